"""A what-if is the difference of two studies, and a programme gains what the what-if of its works does."""

import numpy as np
import pandas as pd
import pytest
import shapely
from every_figure import TOTALS, assert_same_figures, differ, figures, village

import geoquake as gq
from builders import TOKYO_QUAKE, houses, layer, lines, said

STRONG = gq.Shaking(pgv_cms=110, pga_gal=700)
LIQUEFACTION = {"method": "hazus", "susceptibility": "very_high", "magnitude": 7.3}
MEDIAN = {"ground_motion": False, "realisations": 70}
WORKS = {
    "retrofit": {"retrofit": {"where": {"structure": "wood"}}},
    "fireproof": {"fireproof": [1, 5, 9]},
    "widen": {"widen": {"where": {"width_m": "<4.6"}}, "widen_to_m": 12},
    "replace_pipes": {"replace_pipes": [0, 3]},
}


@pytest.fixture(scope="module")
def study():
    table = pd.DataFrame({"magnitude": [7.3], "lon": 139.83, "lat": 35.98, "depth_km": 12, "rate_per_year": 0.01})
    return gq.Study(
        **village(),
        sources=layer([shapely.Point(0, 0)]),
        water={"crews": 2},
        liquefaction=LIQUEFACTION,
        uncertainty=MEDIAN | {"realisations": 6},
        annual_risk={"earthquakes": table, "realisations": 0},
        output={"units": 6},
    )


@pytest.fixture(scope="module")
def before(study):
    return figures(study.run(STRONG))


@pytest.mark.parametrize("work", WORKS)
def test_every_figure_that_changes_has_its_change(study, before, work):
    after = figures(study.what_if(STRONG, **WORKS[work]))
    # The points of a curve, and clusters that were split, are other rows than before.
    unpaired = {"exceedance", "clusters"} if work == "fireproof" else {"exceedance"}
    changed = [key for key in before if key[0] not in unpaired and differ(after[key], before[key]).any()]
    assert len(changed) > 10
    for table, name in changed:
        expected = after[table, name] - before[table, name]
        np.testing.assert_allclose(after[table, f"{name}_change"], expected, atol=1e-9, err_msg=f"{table} {name}")


@pytest.mark.parametrize("method", ["spread", "clusters"])
def test_a_split_cluster_is_compared_with_what_its_buildings_had(method):
    terrace = houses([(10 * k, 0) for k in range(9)], structure="wood", fire_resistance="bare_wood")
    study = gq.Study(buildings=terrace, fire={"method": method})
    p_burn = study.run(STRONG).buildings.p_burn
    # The larger cluster comes first.
    earlier = [p_burn[5:].mean(), p_burn[:3].mean()]
    clusters = study.what_if(STRONG, fireproof=[3, 4]).clusters
    assert len(clusters) == 2
    np.testing.assert_allclose(clusters.p_burn_change, clusters.p_burn - earlier)


def test_a_retrofitted_building_is_a_new_one_in_every_figure():
    inputs = village()
    old = inputs["buildings"].year_built < 1965
    after = figures(gq.Study(**inputs, liquefaction=LIQUEFACTION).what_if(STRONG, retrofit=old))
    inputs["buildings"].loc[old, "year_built"] = 2020
    rebuilt = figures(gq.Study(**inputs, liquefaction=LIQUEFACTION).run(STRONG))
    del rebuilt["buildings", "year_built"]
    assert (after["streets", "pre1950_ratio_change"] < 0).any()
    assert_same_figures({key: after[key] for key in rebuilt}, rebuilt)


def test_the_users_columns_survive_a_what_if():
    homes = village()["buildings"].assign(retrofit="planned", Deaths_Change=7)
    after = gq.Study(buildings=homes).what_if(STRONG, retrofit={"where": {"retrofit": "planned"}}).buildings
    assert (set(after.retrofit_input), set(after.Deaths_Change_input)) == ({"planned"}, {7})


def test_widening_can_make_the_first_destination():
    inputs = village()
    study = gq.Study(buildings=inputs["buildings"], streets=inputs["streets"].assign(width_m=4), uncertainty=MEDIAN)
    after = study.what_if(STRONG, widen=[0], widen_to_m=12)
    assert after.totals["residents_cut_off_mean"] > 0
    assert np.isnan([after.totals["residents_cut_off_mean_change"], after.totals["evacuation_difficulty_change"]]).all()
    assert said(after.warnings, "alter which streets or crossings")
    assert not said(after.warnings, "no destination")


def test_residents_whose_new_way_out_was_not_assessed_are_no_gain():
    streets = lines([(-50, 0), (0, 0)], [(0, 0), (900, 0)], [(900, 0), (950, 0)], width_m=[15, 3, 5])
    study = gq.Study(buildings=houses([(940, 30)], residents=9), streets=streets, uncertainty=MEDIAN)
    after = study.what_if(STRONG, widen={"where": {"width_m": "<4"}})
    assert after.crossings.p_reach_any.isna().sum() == 2
    assert after.totals["residents_cut_off_mean"] == 9


def assert_programme_is_its_what_if(study, goal, budget, source, **keys):
    plan = study.prioritise(goal, budget, source, cost_each=1, **keys)
    work = {"deaths": "retrofit", "residents_cut_off": "widen", "people_without_water": "replace_pipes"}[goal]
    after = figures(study.what_if(source, **{work: plan.programme}, **keys))
    name = goal if goal == "deaths" else f"{goal}_mean"
    assert plan.totals["programme_benefit"] > 0
    assert plan.totals["programme_before"] == pytest.approx(plan.totals[name], rel=1e-4)
    assert plan.totals["programme_benefit"] == pytest.approx(-after[TOTALS, f"{name}_change"][0], rel=1e-4)
    return plan


@pytest.mark.parametrize(
    ("goal", "keys", "scatters"),
    [
        ("deaths", {}, False),
        ("people_without_water", {}, False),
        ("people_without_water", {}, True),
        ("residents_cut_off", {"widen_to_m": 7}, True),
        ("residents_cut_off", {"widen_to_m": 12}, False),
    ],
)
def test_a_programme_gains_what_the_what_if_of_its_works_does(goal, keys, scatters):
    inputs = village()
    needed = {"deaths": ["buildings"], "people_without_water": ["pipes", "zones"]}.get(goal, ["buildings", "streets"])
    study = gq.Study(
        **{name: inputs[name] for name in needed},
        ground={"vs30": 130},
        uncertainty={"ground_motion": scatters, "realisations": 12},
    )
    assert_programme_is_its_what_if(study, goal, 2, TOKYO_QUAKE if scatters else STRONG, **keys)


@pytest.mark.parametrize("width_m", [6, 12], ids=["a site", "a wide street"])
def test_a_programme_finds_the_street_whose_widening_makes_a_destination(width_m):
    paths = [(-50, 0), (0, 0)], [(0, 0), (400, 0)], [(400, 0), (450, 0)], [(400, 0), (400, -50)]
    homes = houses([(x, 7) for x in (*range(20, 200, 12), 445)], structure="wood", year_built=1940)
    sites = layer([shapely.Point(400, -60)]) if width_m == 6 else None
    study = gq.Study(
        buildings=homes.assign(residents=np.where(homes.centroid.x > 400, 80, 0)),
        streets=lines(*paths, width_m=[15, 3, 4, 3]),
        sites=sites,
        evacuation={"site_reach_m": 20, "destinations": "wide_streets" if sites is None else "both"},
        uncertainty=MEDIAN,
    )
    plan = study.prioritise("residents_cut_off", 60, STRONG, cost_per_m=1, widen_to_m=width_m)
    after = study.what_if(STRONG, widen=plan.programme, widen_to_m=width_m)
    assert plan.totals["programme_benefit"] == pytest.approx(-after.totals["residents_cut_off_mean_change"])
    assert plan.totals["programme_benefit"] > 20
