"""Streets, bridges, field reports and detours on a few links, against values worked out by hand."""

import numpy as np
import pandas as pd
import pytest
import shapely

import geoquake as gq
from builders import houses, layer, lines

SHAKING = gq.Shaking(pgv_cms=100, jma_intensity=6.3)


def run(source=SHAKING, **sections):
    return gq.Study(**sections).run(source)


def lonlat(x, y):
    return layer([shapely.Point(x, y)]).to_crs(4326).geometry[0]


def test_a_bridge_takes_its_worse_curve_and_its_design_year():
    spans = layer(shapely.points([(0, 0), (100, 0), (200, 0)]), year_built=1960, design_year=[None, None, 1990])
    spans = spans.assign(median_pgv_cms=[100, None, None], median_pga_gal=[500 * np.e, 500 * np.e, None], beta=1)
    found = run(gq.Shaking(pgv_cms=100, pga_gal=500, jma_intensity=6.3), bridges=spans).bridges
    assert found.p_major.tolist() == pytest.approx([0.5, 0.158655, 0], abs=1e-6)
    np.testing.assert_allclose(found.p_minor_or_worse, [np.nan, np.nan, 0.163])
    with pytest.raises(gq.InputError, match="needs a beta"):
        run(bridges=spans.assign(beta=None))


def test_a_building_without_a_height_is_three_metres_a_storey_under_its_roof():
    links = gq.inventory.street_links(lines([(0, 0), (40, 0)], width_m=6), ledger=gq.Ledger())
    # At 7.5 m debris reaches 3.425 m on average: the setback of 0.925 m and the 2.5 m to spare.
    house = houses([(20, 7.925)], storeys=2, p_collapse=0.8)
    found = gq.assess.street_blockage(links, house, model="moya_2020", fallen_share=0.5, ledger=gq.Ledger())
    assert found.p_blocked[0] == pytest.approx(0.4 * (1 - 1.5 * np.exp(-0.43 * 7.5)) / 2, abs=2e-4)


def test_a_bare_street_is_clear_in_a_zone_with_buildings_or_within_100_m_of_one():
    streets = lines(*[[(0, y), (20, y)] for y in (-103.5, 104.5, 400)], width_m=6)
    zones = layer([shapely.box(-9, 300, 900, 500)])
    links = gq.inventory.street_links(streets, ledger=gq.Ledger())
    found = gq.assess.street_blockage(links, houses([(10, 0), (800, 400)], p_collapse=0.5), zones, ledger=gq.Ledger())
    np.testing.assert_array_equal(found.p_blocked, [0, np.nan, 0])


def test_old_buildings_are_those_to_1950_and_a_gap_takes_its_streets_collapse():
    links = gq.inventory.street_links(lines([(0, 0), (60, 0)], width_m=4), ledger=gq.Ledger())
    row = houses([(10, 7), (30, 7), (50, 7)], storeys=6, year_built=[1950, 1951, 1951], p_collapse=[0.01, 0.03, None])
    zones = layer([shapely.box(0, 0, 40, 20), shapely.box(40, 0, 60, 20)])
    found = gq.assess.street_blockage(links, row, zones, ledger=gq.Ledger()).iloc[0]
    assert found.pre1950_ratio == pytest.approx(1 / 3, rel=1e-3)
    assert found.p_blocked == pytest.approx(1 - 0.99 * 0.97 * 0.98, rel=1e-3)


@pytest.fixture(scope="module")
def three_ways():
    """From west to east: 200 m direct, 300 m by the north or 400 m by the south, with set chances of debris."""
    paths = [[(0, 0), (200, 0)], [(0, 0), (0, 50), (200, 50), (200, 0)], [(0, 0), (0, -100), (200, -100), (200, 0)]]
    paths += [[(-50, 0), (0, 0)], [(200, 0), (250, 0)]]
    streets = lines(*paths, width_m=[5, 6, 7, 15, 15], name=["direct", "north", "south", "west", "east"])
    by_width = {"blockage.ieda_1997": lambda width_m, **_: np.interp(width_m, [5, 6, 7], [0.5, 0.4, 0.1])}
    buildings = houses([(100, 8), (100, 58), (100, -108)])
    return run(streets=streets, buildings=buildings, blockage={"cap": False}, functions=by_width)


def test_a_link_as_likely_blocked_as_not_is_closed_to_a_detour(three_ways):
    found = three_ways.detour(lonlat(0, 0), lonlat(200, 0), alternatives=1)
    np.testing.assert_allclose(
        found.routes[["route", "length_m", "extra_m", "p_open", "not_assessed_m"]],
        [[1, 300, 100, 0.6, 0], [2, 400, 200, 0.9, 0]],
        rtol=2e-4,
    )
    assert found.closures.closure.tolist() == ["likely blocked"]
    assert str(found).splitlines() == [
        "Route 1: 300 m, 100 m more than in normal times, open with probability 0.60.",
        "Route 2: 400 m, 200 m more than in normal times, open with probability 0.90.",
        "Closed on the normal route:",
        f"  link {found.closures.link_id.item()} (direct): likely blocked",
    ]


def test_a_route_is_drawn_from_its_start_to_its_end(three_ways):
    for start, end in ((0, 200), (200, 0)):
        route = three_ways.detour(lonlat(start, 0), lonlat(end, 0)).routes.geometry.item()
        np.testing.assert_allclose(route.coords, [(start, 0), (start, 50), (end, 50), (end, 0)], atol=0.01)


def test_a_vehicle_fits_a_street_of_its_own_width_and_no_narrower(three_ways):
    ends = (lonlat(0, 0), lonlat(200, 0))
    assert three_ways.detour(*ends, vehicle_width_m=6).links.name.tolist() == ["north"]
    assert three_ways.detour(*ends, vehicle_width_m=6.1).routes.extra_m.tolist() == [0]
    assert "too narrow for the vehicle" in three_ways.detour(*ends, vehicle_width_m=8).reason


@pytest.mark.parametrize(("clear_m", "way", "p_open"), [(3.5, "direct", 1), (3.4, "north", 0.6)])
def test_a_street_seen_open_is_sure_if_the_vehicle_fits_what_is_clear(three_ways, clear_m, way, p_open):
    report = three_ways.streets.query("name == 'direct'")[["link_id"]].assign(state="open", clear_width_m=clear_m)
    found = three_ways.with_reports(report).detour(lonlat(0, 0), lonlat(200, 0))
    assert (found.links.name.item(), found.routes.p_open.item()) == (way, pytest.approx(p_open))


def test_of_two_reports_at_one_time_closed_wins_unless_open_came_later(three_ways):
    link = three_ways.streets.query("name == 'north'").link_id.item()
    both = pd.DataFrame({"link_id": link, "state": ["closed", "open"], "time": "2026-01-05 10:00"})
    for batches, stands in (([both], "closed"), ([both[:1], both[1:]], "open")):
        after = three_ways
        for batch in batches:
            after = after.with_reports(batch)
        assert after.streets.reported.dropna().tolist() == [stands]
        assert after.reports.batch.max() == len(batches)


def test_a_withdrawal_of_nothing_and_an_unknown_bridge_are_marked(three_ways):
    reports = pd.DataFrame({"report_id": ["x", "y"], "bridge_id": [None, "B9"], "state": ["withdrawn", "closed"]})
    found = three_ways.with_reports(reports).reports
    assert dict(zip(found.report_id, found.status, strict=True)) == {"x": "no such report", "y": "no such bridge"}


def test_the_widest_of_two_reports_at_one_time_gives_way_to_the_narrowest(three_ways):
    link = three_ways.streets.query("name == 'north'").link_id.item()
    for widths in ([3, 5], [5, 3]):
        reports = pd.DataFrame({"link_id": link, "state": "open", "time": "2026-01-05 10:00", "clear_width_m": widths})
        assert three_ways.with_reports(reports).streets.reported_width_m.dropna().tolist() == [3]


def test_a_report_with_no_time_is_later_than_the_dated_ones_beside_it(three_ways):
    link = three_ways.streets.query("name == 'north'").link_id.item()
    reports = pd.DataFrame({"link_id": link, "state": ["open", "closed"], "time": [None, "2026-01-05 10:00"]})
    assert three_ways.with_reports(reports).streets.reported.dropna().tolist() == ["open"]


def test_a_position_reaches_both_networks_unless_the_report_names_one():
    road = lines([(0, 0), (100, 0)], width_m=15)
    result = run(streets=road, highways=road, bridges=layer([shapely.Point(50, 0)], bridge_id="B"))
    for network, closed in ((None, ["highways", "streets"]), ("highways", ["highways"]), ("bridges", ["bridges"])):
        report = layer([shapely.Point(50, 20)], state="closed", network=network)
        assert sorted(result.with_reports(report).reports.network) == closed


def test_a_line_with_no_geometry_takes_no_report():
    streets = layer([None, shapely.LineString([(0, 0), (100, 0)])], width_m=15)
    found = run(streets=streets).with_reports(layer([shapely.Point(50, 29), shapely.Point(50, 31)], state="closed"))
    assert found.reports.status.tolist() == ["ok", "too far"]


def test_a_detour_may_not_go_against_a_street_that_is_one_way_from_its_end():
    result = run(streets=lines([(0, 0), (200, 0)], width_m=15, oneway=-1))
    assert result.detour(lonlat(200, 0), lonlat(0, 0)).found
    assert not result.detour(lonlat(0, 0), lonlat(200, 0)).found


def test_reopening_counts_the_crossings_behind_a_closure():
    # Beyond the closed street lies a fork, and so three crossings. On this side there are four.
    paths = [
        [(0, 0), (100, 0)],
        *([(0, 0), (-50, y)] for y in (-50, 0, 50)),
        *([(100, 0), (150, y)] for y in (-50, 50)),
    ]
    result = run(streets=lines(*paths, width_m=15, oneway=1, name=["neck", *"abcde"]))
    closed = result.with_reports(result.streets.query("name in ('neck', 'a')")[["link_id"]].assign(state="closed"))
    found = closed.reopening()
    assert found[["name", "crossings_reconnected", "rank"]].to_numpy().tolist() == [["neck", 3, 1], ["a", 1, 2]]


def test_one_way_streets_can_leave_no_route_even_in_normal_times():
    result = run(streets=lines([(0, 0), (200, 0)], width_m=15, oneway=1))
    assert "one-way" in result.detour(lonlat(200, 0), lonlat(0, 0)).reason


def test_a_route_says_how_much_of_it_was_not_assessed():
    result = run(streets=lines([(0, 0), (100, 0)], [(100, 0), (130, 0)], width_m=[15, 6]))
    found = result.detour(lonlat(0, 0), lonlat(130, 0), "reliable")
    assert str(found) == "Route 1: 130 m, 0 m more than in normal times, 30 m of it not assessed."


def test_with_no_way_left_the_fewest_closures_are_named(three_ways):
    # Opening the short way is one reopening, as is opening either other.
    closed = three_ways.with_reports(three_ways.streets.query("5 < width_m < 8")[["link_id"]].assign(state="closed"))
    found = closed.detour(lonlat(0, 0), lonlat(200, 0))
    assert (found.reason, found.closures.name.tolist()) == ("every way is closed", ["direct"])
    assert found.normal_length_m == pytest.approx(200, rel=2e-4)


def test_a_bridge_as_likely_down_as_not_closes_its_road():
    bridge = layer([shapely.Point(50, 0)], median_pgv_cms=100, beta=0.5)
    result = run(streets=lines([(0, 0), (100, 0)], width_m=15), bridges=bridge)
    assert result.detour(lonlat(0, 0), lonlat(100, 0)).closures.closure.tolist() == ["bridge down"]
    weaker = run(
        gq.Shaking(pgv_cms=100 * np.exp(-0.5)), streets=result.streets[["width_m", "geometry"]], bridges=bridge
    )
    assert weaker.detour(lonlat(0, 0), lonlat(100, 0)).routes.p_open[0] == pytest.approx(0.841345)


def test_reopening_weighs_a_detour_by_its_traffic_and_a_report_leaves_whole_lanes():
    # Two roads of 100 m, each with a way round: 60 m more for the quiet one, and 20 m more for the busy one.
    paths = [[(0, y), (100, y)] for y in (0, 200)]
    paths += [[(0, y), (0, y + out), (100, y + out), (100, y)] for y, out in ((0, 30), (200, 10))]
    paths += [[(x, y), (x + step, y)] for y in (0, 200) for x, step in ((0, -20), (100, 20))]
    roads = lines(*paths, lanes=4, roadway_width_m=12, name=["quiet", "busy", *"abcdef"], traffic=[10, 100] + [1] * 6)
    result = run(highways=roads, streets=lines([(0, 90), (50, 90)], width_m=15))
    direct = result.highways.query("name in ('quiet', 'busy')")[["link_id"]].assign(network="highways")
    ranked = result.with_reports(direct.assign(state="closed")).reopening(network="highways")
    assert ranked[["name", "rank"]].to_numpy().tolist() == [["busy", 1], ["quiet", 2]]
    assert ranked.detour_m.tolist() == pytest.approx([20, 60], rel=1e-3)
    # A lane of 3 m counts while nine tenths of it are clear.
    narrowed = result.with_reports(direct.assign(state="open", clear_width_m=[8.6, 8.8]))
    assert narrowed.highways.lanes_open[direct.index].tolist() == [2, 3]


def test_sites_join_their_nearest_crossing_and_a_park_all_those_at_its_edge():
    streets = lines(*[[(x, 0), (x, -60)] for x in (0, 50, 100, 400)], width_m=[3.5, 6, 6, 3.4])
    park = shapely.Polygon([(0, 10), (50, 15), (100, 16), (100, 90), (0, 90)])
    spots = shapely.points([(100, -90), (400, 5), (0, -65)])
    sites = layer([park, *spots], for_earthquake=[1, 0, 1, 0], for_fire=[0, 1, 0, 0])
    result = run(streets=streets, sites=sites)
    assert result.sites.status.tolist() == [
        "ok",
        "ok",
        "too far from the streets",
        "not designated for earthquakes or fires",
    ]
    np.testing.assert_allclose(result.sites.distance_m, [10, 30, np.nan, np.nan], rtol=1e-3)
    reached = result.crossings.query("is_destination").get_coordinates().round()
    assert sorted(reached.to_numpy().tolist()) == [[0, 0], [50, 0], [100, -60]]


def test_a_site_is_within_reach_to_200_m_and_with_no_flags_every_site_counts():
    sites = layer(shapely.points([(0, 199.5), (0, 200.5)]))
    found = run(streets=lines([(0, 0), (0, -60)], width_m=6), sites=sites).sites
    assert found.status.tolist() == ["ok", "too far from the streets"]


def test_a_zones_difficulty_is_the_mean_over_its_crossings_and_the_part_before_is_apart():
    # From a wide street: a lane that is too narrow, a street with even chances, and one beyond the building data.
    paths = [[(-50, 0), (0, 0)], [(0, 0), (0, 50)], [(0, 0), (50, 0)], [(-50, 0), (-50, -900)]]
    result = run(
        streets=lines(*paths, width_m=[15, 2, 5, 5]),
        buildings=houses([(30, 8)]),
        zones=layer([shapely.box(-9, -9, 99, 99), shapely.box(-99, -999, -9, 99)]),
        blockage={"cap": False},
        functions={"blockage.ieda_1997": lambda width_m, **_: 0.5 + 0 * width_m},
    )
    names = ["crossings", "crossings_not_assessed", "evacuation_difficulty", "evacuation_difficulty_before"]
    np.testing.assert_allclose(result.zones[names], [[3, 0, 1.5 / 3, 1 / 3], [2, 1, 0, 0]])
    assert [result.totals[name] for name in names] == pytest.approx([5, 1, 1.5 / 4, 1 / 4])


def test_the_shortest_and_the_best_route_are_followed_link_by_link(three_ways):
    streets = three_ways.streets.assign(width_m=lambda links: links.width_m.mask(links.name == "east", 6))
    crossings = gq.assess.evacuation(streets, ledger=gq.Ledger())
    result = gq.Result({**three_ways.layers, "streets": streets, "crossings": crossings})
    end = crossings.cx[240:, :].node_id.item()
    assert result.route(end).name.tolist() == ["east", "direct"]
    assert result.route(end, "best").name.tolist() == ["east", "south"]
    assert result.route(crossings.cx[:-40, :].node_id.item()).empty
