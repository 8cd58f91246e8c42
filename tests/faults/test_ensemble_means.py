"""On the median field, the mean of the realisations is the figure of the single run."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from every_figure import TOTALS, figures, village

import geoquake as gq
from builders import KOBE_CURVES, TOKYO_QUAKE, houses, layer, lines, said
from geoquake.study._study import runner_of
from geoquake.subjects.people._casualties import Drawn, casualties_of
from geoquake.subjects.people._subject import PEOPLE

DRAWS = 128
# The only figures that need realisations, and so have no single value.
DRAWN_ONLY = {"residents_cut_off", "residents_cut_off_on_foot"}
FIRST_RELEASE = {"damage": KOBE_CURVES, "defaults": {"stock": "fixed"}}
# Fires must be common enough to draw.
MANY_FIRES = {"unknown_use_rate": 0.01}
# Moderate damage is where the rate of injuries bends.
SHAKING = gq.Shaking(pgv_cms=70, jma_intensity=6.9)


def stock_of(kind):
    inputs = village()
    if kind == "no zones":
        return {"buildings": inputs["buildings"], "pipes": inputs["pipes"]}
    if kind == "counts":
        counts = pd.DataFrame({"zone_id": ["a1", "a2"], "structure": "wood", "count": [12, 900]})
        return {"zones": inputs["zones"], "building_counts": counts}
    if kind == "census":
        zones = inputs["zones"].assign(population=[0, 30], households=[0, 12])
        return {"zones": zones, "building_counts": {"from_census": True}}
    return inputs


@pytest.mark.parametrize("method", [{}, FIRST_RELEASE], ids=["fitted", "first release"])
@pytest.mark.parametrize("kind", ["everything", "no zones", "counts", "census"])
def test_every_mean_is_its_single_figure(kind, method):
    count = 3 if kind in ("counts", "census") else DRAWS  # counts are never drawn one by one
    uncertainty = {"ground_motion": False, "realisations": count}
    found = figures(gq.Study(**stock_of(kind), **method, fire=MANY_FIRES, uncertainty=uncertainty).run(SHAKING))
    means = [(table, name.removesuffix("_mean")) for table, name in found if name.endswith("_mean")]
    assert (TOTALS, "injured") in means
    for table, name in means:
        if name in DRAWN_ONLY:
            continue
        single = found[table, name]
        mean = found[table, f"{name}_mean"]
        assert (np.isnan(mean) == np.isnan(single)).all(), (table, name)
        if (table, f"{name}_se") in found:
            assert not (abs(mean - single) > 4 * found[table, f"{name}_se"] + 1e-9 * abs(single)).any(), (table, name)
        else:
            # Rows have no error of their own, so they are held to the mean total that they add up to.
            totals = [values[0] for (kind, total), values in found.items() if kind == TOTALS and "_mean" in total]
            assert np.isclose(np.nansum(mean), totals).any(), (table, name)


@pytest.mark.parametrize(
    "settings",
    [{}, {"injuries": "tokyo_2022"}, {"injuries": "cabinet_office_2012"}, {"method": "ogawa_2013"}],
)
@pytest.mark.parametrize("count", [1, 3000], ids=["two houses", "a conflagration"])
def test_over_all_outcomes_every_consequence_has_exactly_its_single_figure(settings, count):
    """Two houses in one cluster, with each of their 64 outcomes weighed by its probability."""
    homes = houses([(0, 0), (9, 0)], structure="wood", residents=[0.5, 4])
    study = gq.Study(buildings=homes, zones=layer([shapely.box(-9, -9, 30, 9)]), casualties=settings)
    occupancy = replace(runner_of(study).prepare(SHAKING).required(PEOPLE), count=np.full(2, count))
    worse = {"p_half_or_worse": [0.7, 0.5], "p_collapse": [0.4, 0.2], "p_fall_down": [0.1, 0.05]}
    p = {name: np.array(values) for name, values in worse.items()}
    p |= {"p_outbreak": np.full(2, 0.1), "p_burn": np.full(2, 1 - 0.9**2), "p_furniture_falls": np.full(2, 0.5)}
    p_state = -np.diff([[1, 1], *worse.values(), [0, 0]], axis=0)

    single = casualties_of(occupancy, p, gq.Ledger())
    mean = dict.fromkeys(single, 0)
    ledger = gq.Ledger()
    for states in itertools.product(range(4), repeat=2):
        for lit in itertools.product([0.0, 1.0], repeat=2):
            outcome = p | {name: 1.0 * (np.array(states) > at) for at, name in enumerate(worse)}
            outcome |= {"p_outbreak": np.array(lit), "p_burn": np.full(2, max(lit))}
            weight = p_state[states, [0, 1]].prod() * np.where(lit, 0.1, 0.9).prod()
            for name, values in casualties_of(occupancy, outcome, ledger, Drawn(p, None)).items():
                mean[name] += weight * values
    for name in single:
        np.testing.assert_allclose(mean[name], single[name], rtol=1e-9, err_msg=name)


def test_residents_beyond_a_bridge_that_was_not_assessed_are_not_cut_off():
    streets = lines([(-80, 0), (0, 0)], [(0, 0), (250, 0)], [(250, 0), (330, 0)], width_m=[14, 7, 7])
    homes = houses([(120, 25), (320, 14)], residents=[None, 60], structure="rc", year_built=2005)
    cover = shapely.box(-150, -150, 500, 150) - shapely.box(70, -9, 90, 9)
    result = gq.Study(
        buildings=homes,
        streets=streets,
        bridges=layer([shapely.Point(80, 0)], year_built=2010),
        uncertainty={"ground_motion": False, "realisations": 4},
    ).run(gq.Shaking(pgv_cms=layer([cover], pgv_cms=10)))
    beyond = result.crossings.geometry.x > 100
    for name in ("p_reach_best", "p_reach_any", "p_reach_any_on_foot"):
        assert result.crossings[name].isna().equals(beyond.rename(name))
    assert (result.totals["residents_beyond_streets"], result.totals["bridges_not_assessed"]) == (60, 1)
    assert "residents_cut_off_mean" not in result.totals


def test_annual_risk_keeps_its_scatter_when_the_scenario_is_held_at_its_median():
    table = pd.DataFrame([TOKYO_QUAKE.model_dump(include={"magnitude", "lon", "lat", "depth_km"})])
    annual = {"earthquakes": table.assign(rate_per_year=0.01), "realisations": 12}
    study = gq.Study(buildings=village()["buildings"], annual_risk=annual, **FIRST_RELEASE)
    held = study.replace(uncertainty={"ground_motion": False, "realisations": 2}).run().totals
    yearly = {name: value for name, value in study.run().totals.items() if name.startswith("annual_")}
    assert len(yearly) == 5
    assert {name: held[name] for name in yearly} == yearly


def test_annual_risk_warns_of_a_listed_earthquake_beyond_the_models_range():
    table = pd.DataFrame({"magnitude": [7, 5, 5.5], "lon": 139.8, "lat": 35.9, "depth_km": 40, "rate_per_year": 0.01})
    study = gq.Study(buildings=houses([(0, 0)]), annual_risk={"earthquakes": table, "realisations": 0})
    assert said(study.run(TOKYO_QUAKE).warnings, "magnitude 5.8 to 8.3", "used at 5 to 5.5.")
