"""How fast fire crosses a town of like houses, and what stops it."""

import numpy as np
import pytest
from subjects.fire.towns import STRONG, burn, fires_at, lots, wooden

MIDDLE = fires_at((0, 0))
COMPASS = np.arange(0, 360, 45)


def speeds(wind_ms=0, from_deg=None, resistance="bare_wood"):
    """In m/h towards each point of the compass, among houses of 10 m with gaps of 3 m."""
    xy = np.array(lots(25, 25, 13, west=-156, south=-156))
    town = wooden(xy, fire_resistance=resistance)
    hours = burn(town, wind_ms, from_deg, ignitions=MIDDLE, trials=60).buildings.burn_time_h.to_numpy()
    distance_m = np.hypot(*xy.T)
    bearing = np.degrees(np.arctan2(*xy.T)).round(3) % 360
    measured = [(bearing == towards) & (distance_m > 35) & (distance_m < 160) for towards in COMPASS]
    return np.array([1 / np.polyfit(distance_m[rows], hours[rows], 1)[0] for rows in measured])


@pytest.fixture(scope="module")
def in_calm():
    return speeds()


def test_in_calm_fire_runs_at_the_20_to_40_m_per_h_of_kobe_and_wajima(in_calm):
    assert ((in_calm > 20) & (in_calm < 40)).all()


def test_in_calm_fire_is_round(in_calm):
    assert in_calm.max() / in_calm.min() < 1.2


def test_walls_that_resist_fire_slow_it(in_calm):
    assert (speeds(resistance="fire_preventive") < 0.7 * in_calm).all()


@pytest.mark.parametrize(("from_deg", "towards_deg"), [(0, 180), (90, 270), (225, 45), (315, 135)])
def test_fire_is_fastest_towards_where_the_wind_blows(in_calm, from_deg, towards_deg):
    in_wind = speeds(8, from_deg)
    assert COMPASS[np.argmax(in_wind)] == towards_deg
    assert in_wind.max() > 1.5 * in_wind[from_deg // 45]
    assert in_wind.max() > 1.8 * in_calm.mean()


def p_beyond(gap_m, wind_ms=0, from_deg=270, between=(), hours=24):
    """The chance that a fire in one block gets to the block ``gap_m`` east of it, past some fire-proof buildings."""
    block = lots(4, 7)
    town = wooden([*block, *lots(4, 7, west=46 + gap_m), *between])
    town.loc[2 * len(block) :, "fire_resistance"] = "fire_proof"
    p_burn = burn(town, wind_ms, from_deg, STRONG, ignitions=fires_at((12, 36)), hours=hours).buildings.p_burn
    assert p_burn[: len(block)].min() > 0.95
    assert (p_burn[2 * len(block) :] == 0).all()
    return p_burn[len(block) : 2 * len(block)].max()


def test_a_lane_does_not_stop_fire():
    assert p_beyond(4) > 0.99


@pytest.mark.parametrize(("gap_m", "wind_ms"), [(15, 0), (22, 5), (60, 5)])
def test_a_wide_street_or_a_park_stops_fire_in_a_weak_wind(gap_m, wind_ms):
    assert p_beyond(gap_m, wind_ms) == 0


# Buildings of 10 m with slits of 2 m, which are in line with the middles of the houses on either side.
SLITTED_ROW = lots(1, 8, west=47, south=-6)


def test_a_fire_proof_row_with_slits_stops_a_fire_that_would_cross_the_empty_ground():
    assert p_beyond(12, 5) > 0.9
    assert p_beyond(12, 5, between=SLITTED_ROW) == 0


@pytest.mark.parametrize(("gap_m", "between"), [(12, SLITTED_ROW), (40, ()), (60, ())], ids=["row", "street", "park"])
def test_firebrands_cross_in_a_strong_wind_and_only_with_it(gap_m, between):
    assert p_beyond(gap_m, 15, 270, between) > 0.2
    assert p_beyond(gap_m, 15, 90, between) == 0


def test_firebrands_do_not_fly_across_the_wind_or_beyond_their_reach():
    assert p_beyond(60, 15, from_deg=0) == 0
    assert p_beyond(160, 15) == 0
