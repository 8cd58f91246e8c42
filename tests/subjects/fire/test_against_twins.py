"""Small towns against every outcome of their steps, and a larger one against plain random fires."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from shapely import box
from subjects.fire.towns import HARMLESS, STRONG, WOOD, burn, fire_in, fires_at, lots, mixed_town, study, wooden
from subjects.fire.twin import FIT, Town, p_in_time

from builders import layer

# Too weak a wind for firebrands, which cannot be enumerated.
WIND = (4.5, 250)
HAMLET = layer(
    [
        box(0, 0, 10, 9),
        box(15, -1, 22, 8),
        box(4, 15, 18, 22),
        box(28.5, 0, 40, 13),
        box(33, 17, 39, 24),
        box(-9, 1, -2, 9),
        box(48, 2, 56, 10),
    ],
    **WOOD
    | {
        "structure": ["wood", "wood", "wood", "wood", "steel", "rc", "wood"],
        "fire_resistance": ["裸木造", "防火造", "準耐火", "裸木造", "準耐火", "耐火", "防火造"],
        "year_built": [1960, 1975, 1990, 1965, 1985, 2000, 2010],
    },
)
TRIALS = 40_000
# Four standard errors of a chance of a half.
SAMPLING = 4 * 0.5 / np.sqrt(TRIALS)


def outcomes(result):
    town = Town(result.buildings, *WIND)
    chances = [chance for chance, _ in town.steps.values()]
    assert sum(0.1 < chance < 0.9 for chance in chances) >= 8, "too few steps are in doubt to test anything"
    return town.every_outcome()


def median_hours(p_by, hours):
    """When each building's chance comes to half of what it is in the end."""
    times_h = np.linspace(0, hours, 61)
    curves = np.transpose([p_by(hour) for hour in times_h])
    return [np.interp(curve[-1] / 2, curve, times_h) if curve[-1] > 0 else np.nan for curve in curves]


@pytest.mark.parametrize(("starts", "hours"), [({0: 0}, 4), ({0: 0}, 1.3), ({6: 0, 2: 0.75}, 2.5)], ids=str)
def test_known_fires_burn_as_the_sum_over_every_outcome(starts, hours):
    fires = layer(HAMLET.centroid[list(starts)], hour=list(starts.values()))
    result = burn(HAMLET, *WIND, STRONG, ignitions=fires, hours=hours, trials=TRIALS)
    weight, between_h = outcomes(result)

    def p_by(hour):
        # All the fires share one pace, so the one that needs the least decides.
        return weight @ np.max([p_in_time(between_h[:, row], hour - start) for row, start in starts.items()], axis=0)

    found = result.buildings
    assert_allclose(found.p_burn, p_by(hours), atol=SAMPLING)
    is_likely = found.p_burn.to_numpy() > 0.05
    assert_allclose(found.burn_time_h[is_likely], np.array(median_hours(p_by, hours))[is_likely], atol=0.05)
    assert found.burn_time_h.isna().equals(found.p_burn == 0)
    course = result.layers["fire_hours"]
    assert course.hour.tolist() == [*range(int(np.ceil(hours))), hours]
    assert_allclose(course.burned, [p_by(hour).sum() for hour in course.hour], atol=3 * SAMPLING)


@pytest.mark.parametrize("brigades", [{"brigades": False}, {"engines": 0.2, "portable_pumps": 0}], ids=str)
def test_estimated_outbreaks_burn_as_the_sum_over_every_outcome(brigades):
    hours = 2.5
    uses = ["house", "hotel", "restaurant", "shop", "factory", "hotel", "house"]
    result = burn(HAMLET.assign(use=uses), *WIND, STRONG, hours=hours, trials=100_000, **brigades)
    weight, between_h = outcomes(result)
    found = result.buildings
    p_own = found.p_outbreak.to_numpy()
    p_escapes = p_own - np.asarray(found.get("p_outbreak_put_out", 0))

    def p_by(hour):
        p_reaches = np.tensordot(weight, p_in_time(between_h, hour), 1)
        p_from = p_escapes[:, np.newaxis] * p_reaches
        np.fill_diagonal(p_from, p_own)
        return 1 - (1 - p_from).prod(axis=0)

    assert_allclose(found.p_burn, p_by(hours), rtol=0.02)
    assert_allclose(found.burn_time_h, median_hours(p_by, hours), atol=0.08)
    course = result.layers["fire_hours"]
    assert_allclose(course.burned, [p_by(hour).sum() for hour in course.hour], rtol=0.01)


def test_a_town_in_a_gale_burns_as_plain_random_fires_with_firebrands_do():
    # Two blocks with 35 m between them, which only firebrands cross.
    west = mixed_town(1, across=5)
    east = mixed_town(2, across=5).translate(105, 10)
    columns = west.drop(columns="geometry")
    buildings = layer([*west.geometry, *east], **{name: [*values, *values] for name, values in columns.items()})
    origin = int(np.flatnonzero(west.fire_resistance == "bare_wood")[1])
    hours = 2
    result = burn(buildings, 25, 260, STRONG, ignitions=fire_in(buildings, origin), hours=hours, trials=20_000)

    town = Town(result.buildings, 25, 260)
    rng = np.random.default_rng(0)
    catches_h = np.array([town.one_fire(origin, rng) for _ in range(800)])
    p_burn = (catches_h <= hours).mean(axis=0)
    assert 0.1 < p_burn[25:].mean() < 0.8
    assert_allclose(result.buildings.p_burn, p_burn, atol=4 * 0.5 / np.sqrt(800))
    for hour, burned in result.layers["fire_hours"].to_numpy():
        counts = (catches_h <= hour).sum(axis=1)
        assert burned == pytest.approx(counts.mean(), abs=4 * counts.std() / np.sqrt(800) + 1e-6)


@pytest.mark.parametrize(
    ("resistance", "p_catches"), [("bare_wood", 1), ("fire_preventive", 0.5 * 6 ** (0.322 - 0.442)), ("fire_proof", 0)]
)
def test_a_firebrand_lights_a_roof_as_often_as_it_lands_there_and_the_roof_catches(resistance, p_catches):
    # The hall takes every brand that flies 40 to 100 m, and the leap is too short for anything else to reach it.
    pair = layer([box(-5, -5, 5, 5), box(40, -30, 100, 30)], **WOOD | {"fire_resistance": ["bare_wood", resistance]})
    found = burn(pair, 13, 270, ignitions=fires_at((0, 0)), distance_factor=0.1, trials=TRIALS).buildings
    p_lands = (1 - 40 / FIT["brand_reach_m"]) ** 2 - (1 - 100 / FIT["brand_reach_m"]) ** 2
    assert found.p_burn[1] == pytest.approx(FIT["brands_per_building"] * p_lands * p_catches, rel=0.1)


def test_a_front_of_thousands_of_buildings_loses_none_of_them():
    # One long building touches 4,500 huts, and all of them wait to catch at once. No fire leaps from hut to hut.
    count = 4500
    huts = wooden(lots(count, 1, 3, west=1.5, south=-0.9), side_m=2)
    buildings = layer([box(0, 0, 3 * count, 3), *huts.geometry], **WOOD | {"use": "house"})
    quick = pd.DataFrame({"name": list(FIT), "value": list((FIT | {"slowness": 0.01}).values())})
    fire = {"ignitions": fires_at((count, 2)), "trials": 3, "distance_factor": 0.01, "hours": 2}
    found = study(buildings, fire=fire, tables={"fire_spread.geoquake_2026": quick}).run(HARMLESS).buildings
    assert (found.p_burn == 1).all()
