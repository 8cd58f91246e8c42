import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from geoquake import InputError
from geoquake.models.blockage import ieda_1997

SHARE = st.floats(0, 1)


def test_check_values():
    assert_allclose(
        ieda_1997([4, 6, 8, 11], 3.5, 50, 0.2, 2, 0.6, 0.8, 0.1), [0.44992, 0.18950, 0.07981, 0.02182], atol=6e-6
    )
    assert_allclose(ieda_1997([4, 6, 8], 3.5, 100, 0.3, 2, 0.6, 0.8, 0.2), [0.5673, 0.2891, 0.1473], atol=6e-5)


@given(st.floats(1, 2000), SHARE, st.floats(1, 40), SHARE, SHARE, SHARE)
def test_wider_street_is_never_more_likely_to_block(length, collapse, storeys, coverage, wood, old):
    p = ieda_1997(np.linspace(1, 30, 100), 3.5, length, collapse, storeys, coverage, wood, old)
    assert (np.diff(p) <= 0).all()
    assert ((p >= 0) & (p <= 1)).all()


@given(st.floats(1, 12), st.floats(1, 10), SHARE)
def test_more_collapse_never_blocks_less(width, storeys, coverage):
    assert (np.diff(ieda_1997(width, 3.5, 50, np.linspace(0, 1, 200), storeys, coverage, 0.8, 0.1)) >= 0).all()


def test_low_buildings_with_little_collapse_leave_no_debris():
    assert (ieda_1997([3, 3.5, 4], 3.5, 50, 0.1, 1, 0.5, 1, 0.1) == 0).all()


def test_district_without_old_houses_can_still_block():
    assert ieda_1997(4, 3.5, 50, 0.3, 2, 0.6, 0.8, 0) == ieda_1997(4, 3.5, 50, 0.3, 2, 0.6, 0.8, 0.01) > 0.1


def test_missing_collapse_ratio_is_not_a_clear_street():
    assert np.isnan(ieda_1997(4, 3.5, 50, np.nan, 2, 0.6, 0.8, 0.1))


def test_percentages_are_refused():
    with pytest.raises(InputError, match="fractions"):
        ieda_1997(4, 3.5, 50, 20, 2, 60, 80, 10)
