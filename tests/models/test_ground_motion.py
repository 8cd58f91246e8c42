import numpy as np
import pytest
from numpy.testing import assert_allclose

from builders import reference
from geoquake import InputError
from geoquake.models import amplification, ground_motion, magnitude


def test_si_midorikawa_matches_openquake():
    rows = reference("si_midorikawa_1999")
    motion = ground_motion.si_midorikawa_1999(rows.mw, rows.rrup_km, rows.hypo_depth_km, rows.event_type)
    assert_allclose(motion.pgv_cms, rows.pgv600_cm_s, rtol=1e-3)
    assert_allclose(motion.pga_gal, rows.pga_cm_s2, rtol=1e-3)


def test_si_midorikawa_sigma_matches_openquake():
    rows = reference("si_midorikawa_1999")
    sigma = ground_motion.si_midorikawa_1999_sigma(rows.rrup_km, rows.pgv600_cm_s, rows.event_type)
    assert_allclose(sigma * np.log(10), rows.sigma_ln_pgv, rtol=1e-3)


def test_unknown_kind_of_earthquake_is_named():
    with pytest.raises(InputError, match=r"volcanic.*crustal"):
        ground_motion.si_midorikawa_1999(7, 10, 10, "volcanic")


@pytest.mark.parametrize(
    ("mj", "r", "h", "pga", "pgv"),
    [(7.3, 20, 20, 263.31, 34.101), (7.9, 50, 15, 177.82, 28.942), (7, 30, 10, 113.70, 13.586)],
)
def test_molas_yamazaki_check_values(mj, r, h, pga, pgv):
    assert_allclose(ground_motion.molas_yamazaki_1995(mj, r, h), (pga, pgv), rtol=1e-4)


def test_molas_yamazaki_stops_growing_at_the_minimum_distance():
    pga = ground_motion.molas_yamazaki_1995(7.3, [0, 0.1, 10, 11], 10).pga_gal
    assert pga[0] == pga[1] == pga[2] > pga[3]


def test_amplification_reproduces_the_arv_of_jshis_cells():
    arv = amplification.fujimoto_midorikawa_2006([297.6, 207.5, 260.2]) / amplification.fujimoto_midorikawa_2006(400)
    assert_allclose(arv, [1.29, 1.75, 1.44], atol=0.005)


def test_magnitude_conversion_is_reversible():
    assert magnitude.takemura_1990(7.0) == pytest.approx(0.78 * 7 + 1.08)
    assert magnitude.takemura_1990(magnitude.takemura_1990(7.0), to="jma") == pytest.approx(7.0)
