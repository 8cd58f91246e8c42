"""Nakano from its name, with margins of several widths: what comes through the tiles, and what the margin changes.

The publishers are a server on loopback, which the tests use too. Its tiles are cut from the public data of Tokyo.
"""

import sys
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import networkx as nx
from _pages import ROOT, markdown_table, write_part
from _timing import DATA

import geoquake as gq

sys.path.append(str(ROOT / "tests"))
from publishers.server import Mirror
from publishers.shared import SharedReplies

MARGINS_M = (0, 500, 1000, 2000)
USUAL_MARGIN_M = 1000
PLANE = "EPSG:6677"


def compare_with_source(result: gq.Result, ward: gpd.GeoDataFrame) -> None:
    """Print the ward's people, footprints and streets beside those that the tiles were cut from."""
    source = gpd.read_parquet(DATA / "japan/tokyo23/buildings/13114.parquet").to_crs(PLANE)
    found = result.buildings[~result.buildings["in_margin"]].to_crs(PLANE)
    print(f"People: {result.totals['residents']:,.0f} of {ward['JINKO'].sum():,}")
    print(f"Footprints: {len(found):,} of {len(source):,}; {found.area.sum():,.0f} of {source.area.sum():,.0f} m2")
    links = result.streets.dropna(subset="from_node")
    largest = max(nx.connected_components(nx.Graph(zip(links["from_node"], links["to_node"], strict=True))), key=len)
    own = links[~links["in_margin"]]
    print(
        f"Streets in one network: {own['length_m'][own['from_node'].isin(largest)].sum() / own['length_m'].sum():.2%}"
    )


def main() -> None:
    """Download and run with each margin."""
    ward = gpd.read_file(DATA / "japan/estat-boundary/h27ka13114.shp").to_crs(PLANE)
    replies = SharedReplies(DATA, ward.buffer(max(MARGINS_M) + 100).to_crs(6668).union_all())
    rows = []
    with tempfile.TemporaryDirectory() as folder, Mirror(replies) as mirror:
        for margin_m in MARGINS_M:
            start = time.perf_counter()
            mirror.requests.clear()
            place = Path(folder, str(margin_m))
            done = gq.download("中野区", place, margin_m=margin_m, mirror=mirror.url, cache=place / "cache")
            downloaded = time.perf_counter()
            result = gq.Study(done).run()
            if margin_m == USUAL_MARGIN_M:
                print(f"{len(mirror.requests)} requests in {downloaded - start:.0f} s")
                print(f"Run in {time.perf_counter() - downloaded:.0f} s")
                compare_with_source(result, ward)
            totals = result.totals
            counts = (len(result.buildings), totals["collapsed"], totals["burned_in_calm"], totals["burned_in_wind"])
            rows.append(
                [f"{margin_m:,} m", *(f"{count:,.0f}" for count in counts), f"{totals['evacuation_difficulty']:.1%}"]
            )
    head = [
        "Margin",
        "Footprints downloaded",
        "Collapsed",
        "Burned in calm",
        "Burned in 8 m/s",
        "Evacuation difficulty",
    ]
    text = markdown_table(head, rows)
    print(text)
    write_part("docs/download.md", "margins", text)


if __name__ == "__main__":
    main()
