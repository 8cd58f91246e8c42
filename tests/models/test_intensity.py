import numpy as np
import pytest
from numpy.testing import assert_allclose

from geoquake.models import intensity

MOTIONS = np.geomspace(0.01, 900, 20_001)


def test_check_values():
    assert_allclose(intensity.fujimoto_midorikawa_2005([10, 50, 100]), [4.392, 5.810, 6.356], atol=6e-4)
    assert_allclose(intensity.midorikawa_1999([10, 50, 100]), [4.400, 5.602, 6.120], atol=6e-4)
    assert_allclose(intensity.worden_2012([10, 100]), [6.05, 9.21], atol=1e-6)
    assert intensity.fujimoto_midorikawa_2005(1) == pytest.approx(2.165)
    assert_allclose(intensity.worden_2012([10, 100], "pga"), [1.78 + 1.55, -1.60 + 7.40])


@pytest.mark.parametrize(
    "relation", [intensity.fujimoto_midorikawa_2005, intensity.tong_yamazaki_1996, intensity.worden_2012]
)
def test_intensity_never_falls_as_motion_rises(relation):
    assert (np.diff(relation([0, *MOTIONS])) >= 0).all()


@pytest.mark.parametrize("name", ["fujimoto_midorikawa_2005", "tong_yamazaki_1996", "worden_2012"])
def test_inverse_gives_the_intensity_back(name):
    levels = np.linspace(1.5, 7.4, 60)
    assert_allclose(getattr(intensity, name)(getattr(intensity, f"{name}_inverse")(levels)), levels)


def test_classes_start_at_their_lower_bounds_and_missing_has_none():
    found = intensity.jma_class([0.49, 4.99, 5.0, 5.5, 6.0, 6.49, np.nan]).tolist()
    assert found == ["0", "5-lower", "5-upper", "6-lower", "6-upper", "6-upper", None]
