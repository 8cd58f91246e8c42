import numpy as np
import pytest
import shapely

import geoquake as gq
from builders import layer, lines
from geoquake.geo._overlay.joins import holding_polygon
from geoquake.geo._overlay.outline import near_outline
from geoquake.geo._overlay.sampling import along, lattice


@pytest.mark.parametrize("crs", ["EPSG:6677", "EPSG:4326", "EPSG:3857"])
def test_every_zone_gets_points_that_stand_for_its_area(crs):
    zones = layer([shapely.box(0, 0, 1000, 500), shapely.box(2000, 1, 2300, 1.5), None]).set_axis(
        ["wide", "sliver", "none"]
    )
    found = gq.geo.points_in_zones(zones.to_crs(crs), 50).to_crs(zones.crs)
    assert found.index.value_counts().to_dict() == {"wide": 200, "sliver": 1}
    assert found.area_m2.groupby(level=0).sum().to_dict() == pytest.approx({"wide": 500_000, "sliver": 150}, rel=1e-3)
    assert found.within(zones.geometry[found.index], align=False).all()


def test_links_are_sampled_at_the_middles_of_equal_stretches():
    found = gq.geo.points_along_links(lines([(0, 0), (90, 0)], [(0, 10), (0, 12)]), 25)
    np.testing.assert_allclose(found.geometry.x, [11.25, 33.75, 56.25, 78.75, 0], atol=1e-3)
    np.testing.assert_allclose(found.length_m, [22.5] * 4 + [2], rtol=1e-3)
    assert found.index.tolist() == [0, 0, 0, 0, 1]


def test_too_many_points_are_refused():
    with pytest.raises(gq.InputError, match="limit is 100,000,000"):
        gq.geo.points_in_zones(layer([shapely.box(0, 0, 50_000, 50_000)]), 0.5)


@pytest.mark.parametrize("seed", range(5))
def test_binned_join_agrees_with_testing_every_pair(seed):
    rng = np.random.default_rng(seed)
    discs = shapely.buffer(shapely.points(rng.uniform(0, 1000, (30, 2))), np.sort(rng.uniform(5, 300, 30)))
    x, y = rng.normal(500, 300, (2, 5000))
    inside = shapely.intersects_xy(discs[:, np.newaxis], x, y)
    np.testing.assert_array_equal(holding_polygon(x, y, discs), np.where(inside.any(axis=0), inside.argmax(axis=0), -1))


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
