import numpy as np
import pytest
import shapely

import geoquake as gq
from builders import layer, lines
from geoquake.geo._overlay.joins import holding_polygon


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
