import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from geoquake import InputError
from geoquake.geo import mesh

SECONDS_HIGH = {1: 2400, 2: 300, "5km": 150, "2km": 60, 3: 30, 4: 15, 5: 7.5, 6: 3.75}


def test_known_corner():
    assert_allclose(mesh.bounds("5238337032")[:2], (138.37813, 34.97917), atol=6e-6)


def test_tokyo_station_at_every_level():
    found = [mesh.code(139.7671, 35.6812, level).item() for level in SECONDS_HIGH]
    assert found == ["5339", "533946", "5339461", "533946005", "53394611", "533946113", "5339461132", "53394611323"]


@given(st.floats(122, 154), st.floats(20, 46), st.sampled_from(list(SECONDS_HIGH)))
def test_cell_holds_its_point_and_its_own_corner(lon, lat, level):
    code = mesh.code([lon], [lat], level)
    west, south, east, north = mesh.bounds(code)
    assert west - 1e-8 <= lon < east
    assert south - 1e-8 <= lat < north
    assert_allclose([north - south, (east - west) / 1.5], SECONDS_HIGH[level] / 3600)
    assert mesh.code(west, south, level) == code == mesh.code(*mesh.centre(code), level)


def test_codes_of_mixed_levels_saved_as_numbers_or_missing():
    west = mesh.bounds([5339, 53394611.0, " 533946 ", None])[0]
    assert_allclose(west, [139, 139.7625, 139.75, np.nan])
    assert mesh.code([np.nan], [35]).tolist() == [None]


@pytest.mark.parametrize("code", ["53398611", "533946116", "533946115", "5339465", "53394", "abc"])
def test_impossible_code_is_refused(code):
    with pytest.raises(InputError, match=code):
        mesh.bounds([code])


def test_swapped_coordinates_are_refused():
    with pytest.raises(InputError, match="swapped"):
        mesh.code(35.7, 139.7)
