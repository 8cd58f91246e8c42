import numpy as np
import pytest
import shapely
from pyproj import Geod

from geoquake.geo._coordinates.projection import Plane


@pytest.mark.parametrize(("lon", "lat"), [(139.7, 35.7), (127.7, 26.2), (145.5, 43.3)])
def test_lengths_and_areas_are_true_across_a_study_of_all_japan(lon, lat):
    plane, square = Plane.around([127, 146], [26, 44]), np.array([shapely.box(lon, lat, lon + 0.001, lat + 0.001)])
    area, perimeter = Geod(ellps="WGS84").geometry_area_perimeter(square[0])
    flat = plane.project(square, "EPSG:4326")
    assert plane.area_m2(flat)[0] == pytest.approx(area, rel=1e-3)
    assert plane.length_m(flat)[0] == pytest.approx(perimeter, rel=1e-3)


def test_plane_spans_the_antimeridian():
    assert abs(Plane.around([179.9, -179.9], [-17, -17]).lon) == 180
