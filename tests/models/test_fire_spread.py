"""The formulas of outbreaks, brigades and spread, against another program and by hand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from builders import reference
from geoquake.models import fire, fire_spread

FIREBENCH = reference("hamada_firebench")
# FireBench's downwind has a factor k = 1.5, and a limit of 25 m in calm where the other directions have 5 m.
# geoquake takes each direction against its own value in calm, so these two are put back here.
AGAINST_CALM = {"downwind": (1.5, 25 / 5), "crosswind": (1, 1), "upwind": (1, 1)}


@pytest.mark.parametrize("direction", AGAINST_CALM)
def test_hamadas_speeds_are_those_of_firebench(direction):
    rows = FIREBENCH.dropna(subset=f"{direction}_m_per_h")
    faster, further = AGAINST_CALM[direction]
    onset, through, across = fire_spread.hamada_delay(rows.fire_resistant_share)
    wind = fire_spread.hamada_wind(rows.wind_ms)

    minutes = onset + through * rows.side_m + across * rows.gap_m / (further * getattr(wind.leap, direction))
    m_per_h = 60 * (rows.side_m + rows.gap_m) / minutes * faster * getattr(wind.speed, direction)

    assert len(rows) > 100
    assert_allclose(m_per_h, rows[f"{direction}_m_per_h"], rtol=1e-7)


def test_calm_favours_no_direction():
    assert np.array(fire_spread.hamada_wind(0)).tolist() == [[1, 1, 1], [1, 1, 1]]


def test_firebrands_start_at_5_m_per_s_and_grow_with_the_square_of_the_rest():
    assert_allclose(fire_spread.firebrands([0, 5, 7, 13, 21, np.nan]), [0, 0, 1 / 16, 1, 4, np.nan])


@pytest.mark.parametrize(("breakers", "electricity"), [(0, 0.006), (0.25, 0.00465), (1, 0.0006)])
def test_six_outbreaks_in_ten_are_electrical_and_a_breaker_stops_nine_in_ten_of_those(breakers, electricity):
    assert_allclose(fire.by_cause(0.01, breakers), [0.004, electricity])


@pytest.mark.parametrize(
    ("season", "time", "per_cent"),
    [
        ("winter", "night", 0.0449),
        ("summer", "night", 0.0449),
        ("summer", "noon", 0.0629),
        ("winter", "evening", 0.153),
    ],
)
def test_collapsed_buildings_catch_fire_at_the_councils_rates(season, time, per_cent):
    assert_allclose(fire.in_collapsed([0, 0.4, 1], season, time), np.array([0, 0.4, 1]) * per_cent / 100)


@pytest.mark.parametrize(("wind_ms", "success"), [(0, 0.3), (8, 0.2)])
def test_brigades_with_too_many_fires_put_out_the_cabinet_offices_number(wind_ms, success):
    # 1,000 sources in a town of 100 km², as the Cabinet Office's formula counts them.
    near_water = 1 - (1 - 3.14 * 140**2 / 100e6) ** 1000
    share = fire.brigades(fires=5000, engines=40, portable_pumps=60, water_sources_per_km2=10, wind_ms=wind_ms)
    assert 5000 * share == pytest.approx(success * (40 / 2 + 60 / 4) * near_water, rel=1e-3)


def test_brigades_at_their_capacity_put_out_three_fires_in_four_and_nearly_all_of_fewer():
    # With water everywhere, 20 engines can put out 3 fires.
    shares = fire.brigades([3, 0.3, 0], engines=20, portable_pumps=0, water_sources_per_km2=1e4, wind_ms=0)
    assert_allclose(shares, [0.761594, 1, 1], rtol=1e-6)


@pytest.mark.parametrize("fires", [0, 5])
def test_brigades_with_no_engine_or_no_water_put_out_nothing(fires):
    assert fire.brigades(fires, [0, 9], [0, 9], [16, 0], wind_ms=0).tolist() == [0, 0]


def test_what_is_not_known_gives_no_chance():
    assert np.isnan(fire.by_cause(np.nan)).all()
    assert np.isnan(fire.in_collapsed(np.nan))
    assert np.isnan(fire.brigades(np.nan, 10, 10, 16, 0))
    assert np.isnan(fire.brigades(5, np.nan, 10, 16, 0))
