import numpy as np
import pytest
import shapely
from pyproj import Geod

from geoquake.geo._coordinates.projection import Plane
from geoquake.geo._overlay.joins import holding_polygon
from geoquake.geo._overlay.outline import near_outline
from geoquake.geo._overlay.sampling import along, lattice


@pytest.mark.parametrize(("lon", "lat"), [(139.7, 35.7), (127.7, 26.2), (145.5, 43.3)])
def test_lengths_and_areas_are_true_across_a_study_of_all_japan(lon, lat):
    plane, square = Plane.around([127, 146], [26, 44]), np.array([shapely.box(lon, lat, lon + 0.001, lat + 0.001)])
    area, perimeter = Geod(ellps="WGS84").geometry_area_perimeter(square[0])
    flat = plane.project(square, "EPSG:4326")
    assert plane.area_m2(flat)[0] == pytest.approx(area, rel=1e-3)
    assert plane.length_m(flat)[0] == pytest.approx(perimeter, rel=1e-3)


def test_plane_spans_the_antimeridian():
    assert abs(Plane.around([179.9, -179.9], [-17, -17]).lon) == 180


def test_point_on_a_border_or_in_an_overlap_has_one_zone_whatever_the_order():
    zones = np.array([shapely.box(0, 0, 10, 10), shapely.box(10, 0, 20, 10), shapely.box(2, 2, 4, 4)])
    x, y = np.array([10, 3, 50, np.nan]), np.array([5, 3, 50, np.nan])
    assert holding_polygon(x, y, zones).tolist() == [0, 2, -1, -1]
    assert holding_polygon(x, y, zones[::-1]).tolist() == [2, 0, -1, -1]


def test_lattice_counts_area_and_gives_a_sliver_a_point():
    shapes = np.array([shapely.box(0, 0, 100, 50), shapely.box(0, 0.1, 100, 0.2), None])
    samples = lattice(shapes, 10)
    assert np.bincount(samples.owner).tolist() == [50, 1]
    assert shapely.intersects_xy(shapes[samples.owner], samples.x, samples.y).all()


def test_samples_along_a_line_are_the_middles_of_equal_stretches():
    assert along(np.array([shapely.LineString([(0, 0), (30, 0)])]), 12).x.tolist() == [5, 15, 25]


def test_outline_follows_a_bay_but_not_a_park():
    x, y = (axis.ravel().astype(float) for axis in np.mgrid[0:3001:100, 0:3001:100])
    keep = ~((x > 2000) & (y > 2000)) & ~((abs(x - 1000) < 400) & (abs(y - 1000) < 400))
    edge = dict(zip(zip(x[keep], y[keep], strict=True), near_outline(x[keep], y[keep], 30, 400), strict=True))
    assert [edge[0, 1500], edge[2000, 2600], edge[600, 1000], edge[1800, 500]] == [True, True, False, False]
