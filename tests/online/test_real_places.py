"""Nakano and Kumamoto 2026, from the saved replies and from replies made of the public data."""

import geopandas as gpd
import networkx as nx
import pandas as pd
import pytest
from typer.testing import CliRunner

import geoquake as gq
from builders import ROOT, blocks, printed
from geoquake.cli import app
from publishers import layouts
from publishers.server import Mirror
from publishers.shared import SharedReplies

# Cutting tiles is slow, so the margin here is narrower than the usual one. benchmarks/download.py has that.
MARGIN_M = 200


@pytest.fixture(scope="module")
def replies(shared):
    ward = gpd.read_file(shared / "japan/estat-boundary/h27ka13114.shp").to_crs(6677)
    return SharedReplies(shared, ward.buffer(MARGIN_M + 50).to_crs(6668).union_all())


@pytest.fixture
def mirror(replies):
    with Mirror(replies) as server:
        yield server


def test_nakano_goes_from_its_name_to_a_japanese_report_by_the_manuals_commands(mirror, shared, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in blocks(ROOT / "docs/download.md", "console")[0].splitlines():
        _, *arguments = line.removeprefix("$ ").split("#")[0].split()
        if arguments[0] == "download":
            arguments += ["--mirror", mirror.url, "--margin", str(MARGIN_M)]
        done = CliRunner().invoke(app, arguments)
        assert done.exit_code == 0, done.output
    page = (tmp_path / "nakano/result.html").read_text(encoding="utf-8")
    assert all(words in page for words in ('lang="ja"', "中野区", "国土地理院ベクトルタイル提供実験", "e-Stat"))

    result = gq.Result.from_geopackage(tmp_path / "nakano/result.gpkg")
    census = gpd.read_file(shared / "japan/estat-boundary/h27ka13114.shp")
    assert result.totals["residents"] == pytest.approx(census["JINKO"].sum(), abs=0.01)
    footprints = gpd.read_parquet(shared / "japan/tokyo23/buildings/13114.parquet")
    own = result.buildings[~result.buildings["in_margin"]]
    assert result.totals["buildings"] == pytest.approx(len(footprints), rel=0.01)
    assert own.to_crs(6677).area.sum() == pytest.approx(footprints.to_crs(6677).area.sum(), rel=0.01)

    links = result.streets.dropna(subset="from_node")
    largest = max(nx.connected_components(nx.Graph(zip(links["from_node"], links["to_node"], strict=True))), key=len)
    inside = links[~links["in_margin"]]
    # Before it is cut into tiles, GSI's own data has 0.05 % of its length in stray pieces.
    assert inside["length_m"][inside["from_node"].isin(largest)].sum() / inside["length_m"].sum() > 0.999


def test_kumamotos_bulletin_gives_its_municipalities_on_one_printed_page(mirror, shared, tmp_path):
    result = gq.rapid(shared / "services" / layouts.JMA, mirror=mirror.url, language="ja")
    table = result.municipalities.set_index("municipality")
    observed = pd.read_csv(
        shared / "japan/earthquakes/kumamoto-2026/damage_by_municipality.csv", dtype={"municipality": str}
    )
    observed = observed.set_index("municipality")
    people = table.filter(like="people_jma_").sum(axis="columns")
    towns = observed.index.drop("43100")
    assert list(people[towns]) == pytest.approx(list(observed["population_2015"][towns]))
    assert set(table["collapsed"].nlargest(2).index) == set(observed["total_collapse"].nlargest(2).index)
    assert table["name"]["43101"] == "熊本市中央区"

    for language in ("ja", "en"):
        _, page_count = printed(result.to_report(tmp_path / f"{language}.html", language, one_page=True))
        assert page_count == 1
