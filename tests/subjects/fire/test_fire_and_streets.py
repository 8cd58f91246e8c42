"""Evacuation at some hour of a fire: the streets that it closes, and the sites that it surrounds."""

import itertools

import numpy as np
import pandas as pd
import pytest
import shapely
from subjects.fire.towns import HARMLESS, STRONG, fires_at, lots, study, wooden

import geoquake as gq
from builders import layer, lines, said, town

# A fire starts in a back yard and crosses 7 m, or does not, to a terrace that stands on a lane. The lane leads from a
# wide street to a dead end, where one more house stands.
BACK_YARD = (100, 25)
TERRACE = lots(5, 1, 10.5, west=79, south=8)
HOUSES = wooden([BACK_YARD, *TERRACE, (300, 8)])
FIRE = {"ignitions": fires_at(BACK_YARD), "trials": 2000}


def lane_study(hour, cuts=(), lane_m=5, fire=FIRE, **sections):
    ends = [0, *cuts, 200]
    lane = [[(west, 0), (east, 0)] for west, east in itertools.pairwise(ends)]
    others = [[(0, -50), (0, 0), (0, 50)], [(200, 0), (300, 0)], [(200, 0), (200, -40)]]
    names = ["lane"] * len(lane) + ["wide", "end", "side"]
    streets = lines(*lane, *others, name=names, width_m=[lane_m] * len(lane) + [15, 5, 5])
    # The links of a cut lane differ in kind, so that nothing joins them again.
    streets["highway"] = np.resize(["residential", "unclassified"], len(streets))
    return study(HOUSES, fire=fire, streets=streets, evacuation={"hour": hour}, **sections)


def at_the_dead_end(result, column="p_reach_shortest"):
    return result.crossings[column].iloc[result.crossings.geometry.x.argmax()]


def by_name(result, column):
    return result.streets.groupby("name")[column].max().to_dict()


@pytest.fixture(scope="module")
def late():
    return lane_study(12).run(HARMLESS)


def test_a_street_is_closed_as_often_as_the_buildings_beside_it_burn(late):
    p_burn = late.buildings.p_burn[1:6].max()
    assert 0.3 < p_burn < 0.95
    assert by_name(late, "p_closed_by_fire") == pytest.approx({"lane": p_burn, "wide": 0, "end": 0, "side": 0})
    assert at_the_dead_end(late) == pytest.approx(1 - p_burn, abs=1e-4)
    assert late.totals["closed_by_fire_km"] == pytest.approx(0.2 * p_burn, rel=1e-3)


def test_with_no_hour_or_before_the_fire_comes_no_street_is_closed():
    assert "p_closed_by_fire" not in lane_study(None).run(HARMLESS).streets
    assert at_the_dead_end(lane_study(0).run(HARMLESS)) == pytest.approx(1)


@pytest.mark.parametrize(("hour", "p_closed"), [(0.5, 0), (0.55, 1)])
def test_a_known_fire_closes_its_street_from_its_very_hour(hour, p_closed):
    fire = {"ignitions": fires_at(TERRACE[0], hour=0.55)}
    assert by_name(lane_study(hour, fire=fire).run(HARMLESS), "p_closed_by_fire")["lane"] == p_closed


def test_a_wide_street_stays_open_beside_burning_buildings():
    result = lane_study(12, lane_m=14).run(HARMLESS)
    assert result.streets.set_index("name").roadside_buildings["lane"] == 5
    assert (result.streets.p_closed_by_fire == 0).all()


@pytest.mark.parametrize("cuts", [(100,), (30, 85, 95, 110, 170)], ids=str)
def test_cutting_a_street_into_more_links_changes_no_route(late, cuts):
    result = lane_study(12, cuts).run(HARMLESS)
    assert (result.streets.name == "lane").sum() == len(cuts) + 1
    assert at_the_dead_end(result) == pytest.approx(at_the_dead_end(late), abs=1e-4)


def test_to_set_out_later_never_helps():
    inputs = town(2, blocks=4)
    homes = inputs.pop("buildings").assign(structure="wood", fire_resistance="bare_wood")
    fire = {"ignitions": layer(homes.centroid[[30, 55]]), "distance_factor": 1.5}
    results = [study(homes, 6, 200, fire, **inputs, evacuation={"hour": hour}).run(STRONG) for hour in (0, 1, 2.6, 24)]
    for layer_name, column in (
        ("crossings", "p_reach_shortest"),
        ("crossings", "p_reach_best"),
        ("streets", "p_passable"),
    ):
        assert (np.diff([result.layers[layer_name][column] for result in results], axis=0) <= 1e-6).all(), column
    assert (np.diff([result.totals["evacuation_difficulty"] for result in results]) > 0).all()


def test_a_report_overrides_the_closure_of_its_own_street_and_of_no_other(late):
    link_id = late.streets.set_index("name").link_id

    def report(result, name, state):
        return result.with_reports(pd.DataFrame({"link_id": [link_id[name]], "state": [state]}))

    elsewhere = report(late, "side", "closed")
    assert at_the_dead_end(elsewhere) == pytest.approx(at_the_dead_end(late))
    seen_open = report(late, "lane", "open")
    assert at_the_dead_end(seen_open) == pytest.approx(1)
    assert at_the_dead_end(report(seen_open, "lane", "withdrawn")) == pytest.approx(at_the_dead_end(late))


def test_in_an_ensemble_residents_are_cut_off_just_when_the_drawn_fire_comes_to_the_lane(late):
    result = lane_study(12, uncertainty={"realisations": 200, "ground_motion": False}).run(HARMLESS)
    drawn = result.realisations
    for name in ("residents_cut_off", "residents_cut_off_on_foot"):
        assert (drawn[name] > 0).equals(drawn.burned > 1), name
    assert at_the_dead_end(result, "p_reach_any") == pytest.approx(at_the_dead_end(late), abs=4 * 0.5 / np.sqrt(200))


def test_the_goal_of_fewer_cut_off_refuses_an_hour_since_it_knows_no_fire():
    burning = lane_study(12, uncertainty={"realisations": 60, "ground_motion": False})
    with pytest.raises(gq.InputError, match=r"Remove \[evacuation\] hour"):
        burning.prioritise("residents_cut_off", 200, HARMLESS, cost_per_m=1)


@pytest.mark.parametrize("method", ["clusters", "ogawa_2013", "none"])
def test_an_hour_needs_fire_that_spreads(method):
    faulty = lane_study(2, fire={"method": method})
    with pytest.raises(gq.InputError, match=r'hour needs .*method = "spread"'):
        faulty.run(HARMLESS)
    assert said(faulty.check(), "hour needs")


# A house on each side of a park, too far apart to set each other alight.
AROUND = {"east": (60, 0), "north": (0, 60), "west": (-60, 0), "south": (0, -60)}
PARKS = {"point": shapely.Point(0, 0), "area": shapely.box(-30, -30, 30, 30)}


def park_study(sides, park="point", hour=None, starts_h=0):
    sites = layer([PARKS[park], shapely.Point(900, 20)], name=["park", "far"])
    fire = {"ignitions": fires_at(*(AROUND[side] for side in sides), hour=starts_h), "trials": 5}
    streets = lines([(20, 20), (900, 20)], width_m=6)
    return study(wooden(AROUND.values()), fire=fire, sites=sites, streets=streets, evacuation={"hour": hour})


@pytest.mark.parametrize("park", PARKS)
@pytest.mark.parametrize(
    ("sides", "is_surrounded"),
    [(["east"], False), (["east", "west"], False), (["south", "west", "north"], True)],
    ids=str,
)
def test_a_site_is_surrounded_by_fire_on_three_sides(park, sides, is_surrounded):
    result = park_study(sides, park).run(HARMLESS)
    sites = result.layers["sites"]
    assert sites.surrounded[0] == is_surrounded
    assert result.totals["sites_surrounded"] == is_surrounded
    assert said(result.warnings, "surround", "1 site") == is_surrounded
    # No building is near the other site, so nothing is known of it.
    assert sites[["p_surrounded", "surrounded"]].iloc[1].isna().all()


@pytest.mark.parametrize(("hour", "is_surrounded"), [(2, False), (4, True)])
def test_a_site_is_not_surrounded_until_the_third_side_catches(hour, is_surrounded):
    result = park_study(["south", "west", "north"], hour=hour, starts_h=[0, 1, 3]).run(HARMLESS)
    assert result.layers["sites"].surrounded[0] == is_surrounded
