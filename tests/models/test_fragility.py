import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from geoquake import InputError
from geoquake.models.fragility import cabinet_office_2012, murao_yamazaki_2000

STRUCTURES = st.sampled_from(["wood", "rc", "steel", "light_steel"])


@pytest.mark.parametrize(
    ("structure", "years", "expected"),
    [
        ("wood", (1900, 1951), (0.7246, 0.9196)),
        ("wood", (1952, 1961), (0.6801, 0.9026)),
        ("wood", (1962, 1971), (0.6750, 0.9003)),
        ("wood", (1972, 1981), (0.3706, 0.8157)),
        ("wood", (1982, 2020), (0.1496, 0.4959)),
        ("rc", (1930, 1971), (0.2127, 0.4340)),
        ("rc", (1972, 1981), (0.1037, 0.3446)),
        ("rc", (1982, 2020), (0.0385, 0.1791)),
        ("steel", (1930, 1971), (0.4776, 0.6911)),
        ("steel", (1972, 1981), (0.2283, 0.5831)),
        ("steel", (1982, 2020), (0.0784, 0.2904)),
        ("light_steel", (1930, 1971), (0.4316, 0.6507)),
        ("light_steel", (1972, 1981), (0.1057, 0.3434)),
        ("light_steel", (1982, 2020), (0.0750, 0.2177)),
    ],
)
def test_kobe_curves_at_100_cms_at_both_ends_of_each_period(structure, years, expected):
    assert_allclose(np.transpose(murao_yamazaki_2000(100, structure, years)), [expected] * 2, atol=6e-5)


@pytest.mark.parametrize(
    ("year", "collapse", "half"),
    [
        (1962, (0.177, 0.821, 1.000), (0.621, 0.988, 1.000)),
        (1963, (0.140, 0.716, 0.995), (0.567, 0.971, 1.000)),
        (1980, (0.068, 0.524, 0.927), (0.433, 0.898, 0.995)),
        (1981, (0.021, 0.152, 0.544), (0.094, 0.437, 0.834)),
        (2001, (0.011, 0.069, 0.365), (0.031, 0.233, 0.657)),
        (2002, (0.000, 0.027, 0.212), (0.013, 0.141, 0.523)),
    ],
)
def test_cabinet_office_wood_follows_the_chart_readings(year, collapse, half):
    assert_allclose(cabinet_office_2012([6.0, 6.5, 7.0], "wood", year), (collapse, half), atol=0.02)


def test_cabinet_office_non_wood_interpolates_and_holds_above_7():
    assert_allclose(cabinet_office_2012([4.9, 6.3, 7.0, 7.4], "rc", 1975).p_collapse, [0, 0.0495, 0.331, 0.331])


@given(STRUCTURES, st.integers(1900, 2025))
def test_stronger_shaking_never_lowers_a_probability(structure, year):
    for model, motion in (
        (murao_yamazaki_2000, np.linspace(0, 600, 900)),
        (cabinet_office_2012, np.linspace(0, 8, 900)),
    ):
        collapse, half = model(motion, structure, year)
        assert (np.diff([collapse, half]) >= 0).all()
        assert ((collapse >= 0) & (collapse <= half) & (half <= 1)).all()


def test_missing_input_gives_missing_damage():
    damage = murao_yamazaki_2000([np.nan, 50, 50], ["wood", None, "wood"], [1980, 1980, np.nan])
    assert np.isnan(damage).all()


def test_unknown_structure_is_an_error():
    with pytest.raises(InputError, match="adobe"):
        murao_yamazaki_2000(50, "adobe", 1980)
