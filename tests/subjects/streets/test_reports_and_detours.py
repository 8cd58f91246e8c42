import sqlite3
from contextlib import closing

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from typer.testing import CliRunner

import geoquake as gq
from builders import houses, layer, lines, said, town
from geoquake.cli import app

WEST, EAST = ((point.x, point.y) for point in layer(shapely.points([(0, 0), (200, 0)])).to_crs(4326).geometry)


@pytest.fixture(scope="module")
def ladder():
    """From west to east: directly (200 m), by the north (300 m, one-way east) or by the south (400 m, 4 m wide)."""
    paths = [
        [(-50, 0), (0, 0)],
        [(0, 0), (200, 0)],
        [(0, 0), (0, 50), (200, 50), (200, 0)],
        [(0, 0), (0, -100), (200, -100), (200, 0)],
        [(200, 0), (250, 0)],
    ]
    streets = lines(
        *paths, width_m=[15, 8, 8, 4, 6], oneway=[0, 0, 1, 0, 0], name=["main", "direct", "north", "south", "tail"]
    )
    inputs = {
        "buildings": houses([(100, 10)], structure="wood", year_built=1960),
        "zones": layer([shapely.box(-99, -200, 300, 99)]),
    }
    return gq.Study(
        streets=streets,
        sites=layer([shapely.Point(255, 5)], name="公園"),
        evacuation={"destinations": "wide_streets"},
        **inputs,
    ).run(gq.Shaking(pgv_cms=90))


def about(result, *rows):
    ids = result.streets.set_index("name").link_id
    return pd.DataFrame(
        [(ids[name], *rest) for name, *rest in rows], columns=["link_id", "state", "time"][: len(rows[0])]
    )


def names(detour, route=1):
    return detour.links.query("route == @route").name.tolist()


def test_the_latest_report_wins_and_the_estimate_stays(ladder):
    reports = about(
        ladder,
        ("direct", "open", "2026-01-05 10:00"),
        ("direct", "closed", "2026-01-05T02:00Z"),
        ("north", "通行止め", "2026/1/5 9:00"),
    )
    for order in (reports, reports[::-1]):
        after = ladder.with_reports(order)
        streets = after.streets.set_index("name")
        assert streets.p_passable[["direct", "north"]].tolist() == [0, 0]
        assert after.streets.p_passable_estimate.equals(ladder.streets.p_passable)
        assert after.reports.status.tolist() == ["ok", "superseded", "ok"]
    assert after.crossings.p_reach_shortest.min() == 0
    assert after.crossings.length_best_m.max() == pytest.approx(450, abs=0.1)
    assert after.zones.evacuation_difficulty[0] == after.totals["evacuation_difficulty"] == 0.5
    assert len(after.with_reports(reports).reports) == 3
    assert ladder.streets.reported.isna().all()


def test_withdrawing_brings_back_the_report_before_and_then_the_estimate(ladder):
    reports = about(ladder, ("direct", "open", "2026-01-05 10:00"), ("direct", "closed", "2026-01-05 11:00")).assign(
        report_id=["a", "b"]
    )
    after = ladder.with_reports(reports, pd.DataFrame({"report_id": ["b"], "state": ["withdrawn"]}))
    assert after.streets.set_index("name").p_passable["direct"] == 1
    back = after.with_reports(about(ladder, ("direct", "取消")))
    pd.testing.assert_series_equal(back.streets.p_passable, ladder.streets.p_passable)
    np.testing.assert_allclose(back.crossings.p_reach_shortest, ladder.crossings.p_reach_shortest)


def test_positions_snap_to_the_nearest_link_unless_too_far(ladder):
    spots = layer(shapely.points([(100, 42), (100, -50)]), state="closed").to_crs(4326)
    table = pd.concat(
        [pd.DataFrame({"経度": spots.geometry.x, "緯度": spots.geometry.y}), pd.DataFrame({"link_id": [99]})]
    ).assign(state="closed")
    after = ladder.with_reports(table)
    assert after.streets.dropna(subset="reported").name.tolist() == ["north"]
    assert after.reports.status.tolist() == ["ok", "too far", "no such link"]
    np.testing.assert_allclose(after.reports.distance_m, [8, 50, np.nan], atol=0.02)
    assert said(after.warnings, "1 report not used: over 30 m")


def test_an_edit_to_the_file_is_a_report(ladder, tmp_path):
    path = ladder.to_geopackage(tmp_path / "result.gpkg")
    with closing(sqlite3.connect(path)) as database, database:
        database.create_function("ST_IsEmpty", 1, lambda _: 0)
        for edge in ("MinX", "MaxX", "MinY", "MaxY"):
            database.create_function(f"ST_{edge}", 1, lambda _: 0)
        database.execute("UPDATE streets SET reported = 'closed' WHERE name = 'direct'")
    assert names(gq.Result.from_geopackage(path).detour(WEST, EAST)) == ["north"]
    assert CliRunner().invoke(app, ["update", str(path), "-o", str(path)]).exit_code == 0
    saved = gq.Result.from_geopackage(path)
    assert saved.reports.note.tolist() == ["edited in the layer"]
    saved.streets["reported"] = None
    assert names(saved.detour(WEST, EAST)) == ["direct"]


def test_detours_respect_closures_one_way_streets_and_width(ladder):
    assert names(ladder.detour(WEST, EAST)) == ["direct"]
    assert names(ladder.detour(WEST, EAST, "reliable")) == ["north"]
    closed = ladder.with_reports(about(ladder, ("direct", "closed")))
    out = closed.detour(WEST, EAST, alternatives=5)
    np.testing.assert_allclose(out.routes.extra_m, [100, 200], atol=0.1)
    assert out.closures.name.tolist() == ["direct"]
    assert names(closed.detour("公園", WEST)) == ["tail", "south"]
    assert names(closed.detour(EAST, WEST, one_way=False)) == ["north"]
    none = closed.detour(EAST, WEST, vehicle_width_m=5)
    assert not none.found
    assert "(direct): reported closed" in str(none)


def test_no_route_says_why(ladder):
    apart = gq.Study(streets=lines([(0, 0), (50, 0)], [(150, 0), (200, 0)], width_m=15)).run(gq.Shaking(pgv_cms=50))
    assert "no road in the data joins" in apart.detour(WEST, EAST).reason
    with pytest.raises(gq.InputError, match="within 500 m"):
        ladder.detour(WEST, (139.0, 35.0))


@pytest.mark.parametrize("seed", range(3))
def test_detours_are_those_of_a_plain_search(seed):
    result = gq.Study(**town(seed)).run(gq.Shaking(pgv_cms=130))
    graph = nx.Graph((a, b, link) for a, b, link in result.to_networkx().edges(data=True) if link["p_passable"] > 0.5)
    start = min(graph)
    lengths = nx.single_source_dijkstra_path_length(graph, start, weight="length_m")
    chances = nx.single_source_dijkstra_path_length(graph, start, weight=lambda a, b, link: -np.log(link["p_passable"]))
    for end in list(lengths)[1::6]:
        assert result.detour(start, end).routes.length_m[0] == pytest.approx(lengths[end])
        assert result.detour(start, end, "reliable").routes.p_open[0] == pytest.approx(np.exp(-chances[end]), abs=1e-5)


def test_reopening_ranks_what_is_cut_off_before_what_is_only_longer(ladder):
    ranked = ladder.with_reports(
        about(ladder, ("direct", "closed"), ("south", "closed"), ("tail", "closed"))
    ).reopening()
    assert ranked.name.tolist() == ["tail", "direct", "south"]
    assert ranked.crossings_reconnected.tolist() == [1, 0, 0]
    np.testing.assert_allclose(ranked.detour_m, [np.nan, 100, 0], atol=0.1)


def test_the_commands(ladder, tmp_path):
    path, route = (
        ladder.with_reports(about(ladder, ("direct", "closed"))).to_geopackage(tmp_path / "r.gpkg"),
        tmp_path / "route.gpkg",
    )
    places = ["--from", ",".join(map(str, WEST)), "--to", "公園"]
    assert "350 m, 100 m more" in CliRunner().invoke(app, ["detour", str(path), *places, "-o", str(route)]).output
    assert route.exists()
    assert CliRunner().invoke(app, ["detour", str(path), *places, "-o", str(path)]).exit_code == 1
    assert CliRunner().invoke(app, ["reopening", str(path)]).output.splitlines()[1].endswith("reported closed,0,100")


def test_closing_nerimas_main_road_sends_the_route_around(shared):
    nerima = shared / "japan/nerima"
    result = gq.Study(buildings=nerima / "buildings.gpkg", streets=nerima / "streets.osm").run(gq.Shaking(pgv_cms=50))
    main = result.streets.cx[139.66:139.678, 35.742:35.757].query("carriageway_width_m > 0")
    start, end = (main.geometry.iloc[row].centroid for row in (main.bounds.miny.argmin(), main.bounds.miny.argmax()))
    before = result.detour(start, end, one_way=False)
    assert before.links.length_m[before.links.width_m >= 12].sum() > 0.8 * before.routes.length_m[0]
    middle = before.routes.to_crs(6677).interpolate(0.5, normalized=True)
    cut = main[main.to_crs(6677).dwithin(middle[0], 40)]
    after = result.with_reports(cut[["geometry"]].assign(state="closed")).detour(start, end, one_way=False)
    assert not set(after.links.link_id) & set(cut.link_id)
    assert set(after.closures.link_id) == set(before.links.link_id) & set(cut.link_id)
    assert after.routes.extra_m[0] > 20


@pytest.mark.filterwarnings("ignore::geoquake.GeoquakeWarning")
@pytest.mark.parametrize("side", [200, 2000])
def test_park_is_reached_at_its_nearest_open_gate_not_at_its_middle(side):
    paths = [[(0, 0), (100, 0)], [(0, 0), (0, 80), (100, 80)], [(190, 40), (210, 40)]]
    streets = lines(*paths, width_m=8, name=["south", "north", "stray path"])
    park = layer([shapely.box(105, 40 - side / 2, 105 + side, 40 + side / 2)], name="公園")
    result = gq.Study(streets=streets, sites=park, buildings=houses([(50, 40)])).run(gq.Shaking(pgv_cms=20))
    assert names(result.detour(WEST, "公園")) == names(result.detour("公園", WEST)) == ["south"]
    way = result.with_reports(about(result, ("south", "closed"))).detour(WEST, "公園")
    assert way.routes[["length_m", "extra_m"]].iloc[0].tolist() == pytest.approx([180, 80], abs=0.1)
    assert result.detour("公園", "公園").routes.length_m.tolist() == [0]
