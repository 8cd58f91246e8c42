import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from geoquake.models import casualties, catalogue, debris, fire, microdata

OUTBREAKS = catalogue()["fire.tokyo_fire_department_2007"].table()


@pytest.mark.parametrize(
    ("use", "intensity", "season", "per_cent"),
    [
        ("theater", 4.5, "summer", 0.0043),
        ("department_store", 6.9, "summer", 1.82),
        ("clinic", 6.0, "summer", 0.0106),
        ("house", 6.49, "winter", 0.0505),
        ("hotel", 5.2, "winter", 0.0653),
        ("factory", 4.49, "winter", 0),
    ],
)
def test_steps_are_table_6(use, intensity, season, per_cent):
    assert fire.tokyo_fire_department_2007(use, intensity, season, False) == pytest.approx(per_cent / 100)


def test_interpolated_outbreaks_are_continuous_and_never_fall():
    assert len(OUTBREAKS) == 19
    for season in ("summer", "winter"):
        p = fire.tokyo_fire_department_2007(OUTBREAKS[["use"]].to_numpy(), np.arange(4, 7.5, 0.001), season)
        assert 0 <= np.diff(p).min() + 1e-15 <= np.diff(p).max() < 3e-5
    assert np.isnan(fire.tokyo_fire_department_2007(["house", None], [np.nan, 6])).all()


def test_tables_2_and_3_as_printed():
    tall = microdata.ogawa_2013_tall(
        [3, 3, 4, 5, 30], ["building", "other", "house", "landmark", "house"], [False, True, True, False, True]
    )
    np.testing.assert_allclose(tall, [[67 / 99, 0.4, 0.97, 1, 1], [30 / 99, 0.2, 0.03, 0, 0]])
    low = microdata.ogawa_2013_low(
        [74, 75, 250, 50], ["house", "house", "building", "other"], [True, True, False, False]
    )
    np.testing.assert_allclose(low, [[0.02, 0.02, 0.12, 0.03], [0.08, 0.01, 0.12, 0.1]])
    np.testing.assert_allclose(microdata.kato_2006(150, "building", [True, False]), [[0.06] * 2, [0.4] * 2])


def test_tokyos_injury_formulas_by_hand():
    np.testing.assert_allclose(
        casualties.tokyo_2022_injuries([0.1, 0.2, 0.2], [0, 0.2, 0.6]).injured, [0.012, 0.022, 0.01]
    )
    assert casualties.tokyo_2022_fire(0, 100).seriously_injured == pytest.approx(0.053 * 13.08)
    assert casualties.tokyo_2022_fire(2, 1000).injured == pytest.approx(2 * 0.834 + 0.19 * (520.6 - 253.37))


@given(st.floats(0, 1), st.floats(0, 1), st.floats(0, 1))
def test_nobody_dies_twice_and_no_floor_is_debris_twice(collapse, half, burn):
    x, y = 0.046 * burn, 0.068 * collapse
    assert sum(casualties.ogawa_2013(collapse, burn, True, 7)) == pytest.approx(7 * (x + y - x * y))
    assert debris.tokyo_2022(100, True, collapse, max(half, collapse), burn).debris_t <= 60 + 1e-9
    assert debris.tokyo_2022(100, False, collapse, max(half, collapse), 1).debris_t == pytest.approx(23)
