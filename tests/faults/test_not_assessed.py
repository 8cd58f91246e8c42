"""What could not be assessed is null in every way of running a study, and is in no total and no ratio."""

import numpy as np
import pandas as pd
import pytest
import shapely
from every_figure import TOTALS, differ, figures, joined, village

import geoquake as gq
from builders import KOBE_CURVES, houses, layer, said

WEST = layer([shapely.box(-300, -300, 500, 400)])
EVERYWHERE = layer([shapely.box(-300, -300, 2500, 400)])
WORKS = {"retrofit": {"where": {"structure": "wood"}}, "widen": {"where": {"width_m": "<5"}}, "replace_pipes": [0, 1]}
# A crossing on a wide street is out whatever the shaking, so it is assessed beyond the map too, and is in these means.
OVER_CROSSINGS = ("evacuation_difficulty", "evacuation_difficulty_before", "evacuation_difficulty_change")
CLEAR_OF_WIDE_STREET = 2022


def study_of(inputs, cover, vs30):
    table = pd.DataFrame({"magnitude": [7.3], "lon": 139.83, "lat": 35.98, "depth_km": 12, "rate_per_year": 0.01})
    return gq.Study(
        **inputs,
        ground={"vs30": cover.assign(vs30=vs30)},
        annual_risk={"earthquakes": table, "realisations": 0},
        uncertainty={"ground_motion": False, "realisations": 8},
        output={"units": 5},
    )


@pytest.fixture(scope="module")
def two():
    """The second village is 2 km east, beyond the map of the ground that covers the first."""
    return joined(village(), village(2000, "b"))


@pytest.fixture(scope="module")
def half_covered(two):
    return study_of(two, WEST, 150).what_if(**WORKS)


@pytest.fixture(scope="module")
def from_shaking(two):
    """For each figure, the values that the shaking decides."""
    soft, firm = (figures(study_of(two, EVERYWHERE, vs30).what_if(**WORKS)) for vs30 in (150, 900))
    shared = [key for key in soft if key in firm and len(soft[key]) == len(firm[key])]
    return {key: differ(soft[key], firm[key]) for key in shared}


def test_beyond_the_map_every_value_that_shaking_decides_is_null(half_covered, from_shaking):
    checked = set()
    for (table, name), values in figures(half_covered).items():
        frame = half_covered.layers.get(table)
        has_places = hasattr(frame, "geometry") or table == "municipalities"
        if has_places and (table, name) in from_shaking:
            east = frame.municipality == "b" if table == "municipalities" else frame.centroid.x > CLEAR_OF_WIDE_STREET
            unknown = values[from_shaking[table, name] & east]
            assert np.isnan(unknown).all(), (table, name)
            checked |= {table} if len(unknown) else set()
    assert checked >= {"buildings", "zones", "streets", "crossings", "highways", "bridges", "pipes", "municipalities"}


def test_every_total_that_shaking_decides_is_that_of_the_covered_part_alone(half_covered, from_shaking):
    alone = study_of(village(), WEST, 150).what_if(**WORKS).totals
    names = [name for (table, name), decided in from_shaking.items() if table == TOTALS and decided[0]]
    assert len(names) > 100
    wrong = [
        name
        for name in names
        if name not in OVER_CROSSINGS and differ(half_covered.totals.get(name, 0), alone.get(name, 0))
    ]
    assert wrong == []


@pytest.mark.parametrize("curves", [None, KOBE_CURVES])
def test_no_ratio_counts_the_buildings_that_were_not_assessed(curves):
    homes = houses([(90 * k, 0) for k in range(8)], residents=3, households=1, structure="wood", year_built=1970)
    study = gq.Study(buildings=homes, zones=layer([shapely.box(-40, -40, 700, 40)]), damage=curves)
    whole, half = (
        study.run(gq.Shaking(pgv_cms=layer([shapely.box(-50, -50, east, 50)], pgv_cms=100))) for east in (800, 300)
    )
    assert half.totals["buildings_not_assessed"] == 4
    ratios = [name for name in whole.zones if "ratio" in name]
    assert "death_ratio" in ratios
    pd.testing.assert_frame_equal(half.zones[ratios], whole.zones[ratios])
    assert half.aggregate(1).death_ratio.item() == pytest.approx(whole.zones.death_ratio.item())
    assert half.totals["occupants"] == 12


@pytest.mark.parametrize("goal", ["deaths", "residents_cut_off", "people_without_water"])
def test_no_programme_buys_what_was_not_assessed(two, goal):
    study = gq.Study(**two, uncertainty={"ground_motion": False, "realisations": 8})
    shaking = gq.Shaking(pgv_cms=WEST.assign(pgv_cms=110))
    programme = study.prioritise(goal, 1000, shaking, cost_each=1, strategy="narrowest_first").programme
    assert len(programme) > 3
    assert (programme.bounds.minx < 1000).all()


def test_a_goal_that_was_assessed_nowhere_has_a_null_benefit():
    inputs = village()
    study = gq.Study(buildings=inputs["buildings"], streets=inputs["streets"].assign(width_m=4))
    result = study.prioritise("residents_cut_off", 10, gq.Shaking(pgv_cms=90), cost_each=1)
    assert np.isnan([result.totals["programme_before"], result.totals["programme_benefit"]]).all()
    assert said(result.warnings, "benefit is unknown")


def test_a_highway_on_a_bridge_that_was_not_assessed_has_null_lanes_until_it_is_reported():
    cover = EVERYWHERE.difference(shapely.box(24, -3, 26, -1)).to_frame("geometry").assign(pgv_cms=60)
    result = gq.Study(**village()).run(gq.Shaking(pgv_cms=cover))
    assert result.highways.lanes_open.isna().all()
    assert result.totals["highways_not_assessed_km"] == pytest.approx(0.1, rel=1e-3)
    totals = result.with_reports(pd.DataFrame({"bridge_id": ["a"], "state": "open"})).totals
    assert (totals["highways_not_assessed_km"], totals["bridges_not_assessed"]) == (0, 0)


def test_a_zones_chance_of_fire_counts_each_cluster_once_wherever_its_fire_starts():
    terraces = [(10 * k, north) for north in (0, 60) for k in range(12)]
    homes = houses([*terraces, (0, 120)], structure="wood", fire_resistance="bare_wood", business="restaurant")
    zones = layer([shapely.box(-9, -9, 15, 130), shapely.box(15, -9, 200, 130)])
    result = gq.Study(buildings=homes, zones=zones, fire={"method": "clusters"}).run(gq.Shaking(jma_intensity=6.8))
    no_outbreak = 1 - result.buildings.p_outbreak
    expected = [1 - no_outbreak.prod(), 1 - no_outbreak[:-1].prod()]
    np.testing.assert_allclose(result.zones.p_fire, expected)
    np.testing.assert_allclose(result.aggregate(zones).p_fire, expected)
