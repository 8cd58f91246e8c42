"""A rapid estimate of Kumamoto 2026 from its real bulletins: its time with the data cached, and how near it comes.

It rewrites the table in docs/rapid.md. The publishers are a server on loopback, which the tests use too.
"""

import sys
import tempfile
from pathlib import Path

import pandas as pd
from _pages import ROOT, markdown_table, write_part
from _timing import DATA, measure, side_by_side

import geoquake as gq
from geoquake._online.places import city_of

sys.path.append(str(ROOT / "tests"))
from publishers.layouts import JMA
from publishers.server import Mirror
from publishers.shared import SharedReplies

SHOWN = 8
BASELINE = ("-c", "import geopandas, rasterio, scipy.linalg")


def with_range(value: float, low: float, high: float) -> str:
    """An estimate and its range, each to two figures."""
    value, low, high = (f"{float(f'{number:.2g}'):,.0f}" for number in (value, low, high))
    return f"{value} ({low} to {high})"


def beside_observed(result: gq.Result) -> pd.DataFrame:
    """Kumamoto's municipalities, with what was counted in each. The city's wards are added up, ends and all."""
    observed = pd.read_csv(
        DATA / "japan/earthquakes/kumamoto-2026/damage_by_municipality.csv", dtype={"municipality": str}
    )
    estimates = result.municipalities.filter(regex="^(collapsed|deaths)(_low|_high)?$")
    by_city = estimates.groupby(result.municipalities["municipality"].map(city_of)).sum()
    counted = observed.rename(columns={"deaths": "observed_deaths", "total_collapse": "observed_collapsed"})
    return counted.join(by_city, on="municipality").sort_values("observed_collapsed", ascending=False)


def table(towns: pd.DataFrame) -> str:
    """For the manual."""
    rows = []
    for town in towns.head(SHOWN).itertuples():
        collapsed = with_range(town.collapsed, town.collapsed_low, town.collapsed_high)
        deaths = with_range(town.deaths, town.deaths_low, town.deaths_high)
        rows.append([town.name, f"{town.observed_collapsed:,}", collapsed, town.observed_deaths, deaths])
    names = ["observed_collapsed", "collapsed", "observed_deaths", "deaths"]
    for label, part in ((f"The other {len(towns) - SHOWN}", towns[SHOWN:]), ("Kumamoto Prefecture", towns)):
        rows.append([label, *(f"{part[name].sum():,.0f}" for name in names)])

    in_range = []
    ranks = []
    for name in ("collapsed", "deaths"):
        is_within = towns[f"observed_{name}"].between(towns[f"{name}_low"].round(), towns[f"{name}_high"].round())
        in_range += ["", f"{is_within.sum()} of {len(towns)}"]
        ranks += ["", f"{towns[name].corr(towns[f'observed_{name}'], 'spearman'):.2f}"]
    rows += [["Municipalities within their range", *in_range], ["Rank correlation", *ranks]]
    return markdown_table(["", "Homes collapsed", "Estimate", "Direct deaths", "Estimate"], rows)


def main() -> None:
    """Fill a cache, then time and compare."""
    bulletin = next((DATA / "services" / JMA).glob("*VXSE5k_2.json"))
    with tempfile.TemporaryDirectory() as folder, Mirror(SharedReplies(DATA)) as mirror:
        output = Path(folder, "rapid.gpkg")
        command = (
            "-m",
            "geoquake",
            "rapid",
            bulletin,
            "-o",
            output,
            "--mirror",
            mirror.url,
            "--cache",
            f"{folder}/cache",
        )
        measure(*command)
        requests = len(mirror.requests)
        costs = side_by_side({"rapid": command, "imports": BASELINE}, repeats=5)
        print(f"Ratio {costs['rapid'].seconds / costs['imports'].seconds:.1f}, against a target of 8.")
        print(f"{requests} requests at first, and {len(mirror.requests) - requests} since.")
        result = gq.Result.from_geopackage(output)
        print(f"{len(result.zones):,} census areas in {len(result.municipalities)} municipalities.")
        text = table(beside_observed(result))
        print(text)
        write_part("docs/rapid.md", "rapid", text)

        for source in (bulletin.with_name(next(bulletin.parent.glob("*VXSE5k_1.json")).name), "latest"):
            totals = gq.rapid(source, mirror=mirror.url, cache=f"{folder}/cache").totals
            print(f"{Path(source).name}: {totals['collapsed']:,.0f} collapsed, {totals['deaths']:,.0f} deaths")


if __name__ == "__main__":
    main()
