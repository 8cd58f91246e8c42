"""Each compiled or thinned path against its plain shapely twin."""

import numpy as np
import pytest
import shapely

import geoquake as gq
from builders import TOKYO_QUAKE, town
from geoquake.geo._coordinates.projection import Plane
from geoquake.geo._footprints.footprints import Footprints
from geoquake.geo._footprints.neighbours import close_pairs
from geoquake.geo._footprints.rays import cross_sections
from geoquake.geo._footprints.ring_kernels import BoxTree
from geoquake.geo._footprints.roadside import roadside
from geoquake.geo._graphs.graph import Graph
from geoquake.geo._overlay.outline import near_a_void, near_edge, near_outline

PLANE = Plane(139.7, 35.7)


def awkward_shapes(seed, count=400):
    """Stars, courtyards, pairs, long crossing bars, one inside another, points and gaps."""
    rng, shapes = np.random.default_rng(seed), []
    for number, (x, y) in enumerate(rng.uniform(0, 400, (count, 2))):
        turn = np.sort(rng.uniform(0, 2 * np.pi, 9))[:: rng.choice([1, -1])]
        star = shapely.Polygon(np.column_stack([np.cos(turn), np.sin(turn)]) * rng.uniform(3, 9, (9, 1)) + (x, y))
        bar = shapely.affinity.rotate(shapely.box(x - 30, y - 0.5, x + 30, y + 0.5), rng.uniform(0, 180))
        block = shapely.box(x - 20, y - 20, x + 20, y + 20)
        pair = shapely.union(shapely.box(x, y, x + 4, y + 4), shapely.box(x + 9, y, x + 12, y + 7))
        others = [bar, block, block.difference(shapely.Point(x, y).buffer(14, 2)), pair, shapely.Point(x, y), None]
        shapes.append(others[number % 20] if number % 20 < 6 else star if star.is_valid else star.convex_hull)
    return np.array(shapes, dtype=object)


def both_ways(shapes):
    plain, fast = (Footprints(shapes, PLANE.crs, PLANE, np.full(len(shapes), 8.0)) for _ in range(2))
    fast.many = True
    return plain, fast


def roads(seed):
    rng = np.random.default_rng(seed)
    lines = shapely.linestrings(rng.uniform(0, 400, (40, 1, 2)) + rng.uniform(-30, 30, (40, 5, 2)).cumsum(axis=1))
    lines[3] = None
    return lines, rng.uniform(2, 12, 40)


@pytest.mark.parametrize("seed", range(3))
def test_rings_measure_as_shapely_does(seed):
    shapes = awkward_shapes(seed)
    found, drawn = both_ways(shapes)[0], shapely.get_dimensions(shapes) == 2
    np.testing.assert_allclose(found.area_m2, shapely.area(shapes), atol=1e-4)
    np.testing.assert_allclose(found.x, shapely.get_x(shapely.centroid(shapes)), atol=1e-6)
    np.testing.assert_allclose(found.y, shapely.get_y(shapely.centroid(shapes)), atol=1e-6)
    np.testing.assert_allclose(found.bounds[drawn], shapely.bounds(shapes[drawn]), atol=1e-6)
    assert shapely.area(found.shapes[found.is_point]) == pytest.approx(64)


@pytest.mark.parametrize("count", [0, 1, 8, 9, 700])
def test_box_tree_finds_what_strtree_finds(count):
    corner = np.random.default_rng(count).uniform(-500, 500, (count + 50, 2))
    boxes = np.hstack([corner, corner + 60])
    expected = shapely.STRtree(shapely.box(*boxes[50:].T)).query(shapely.box(*boxes[:50].T))
    assert set(zip(*BoxTree.of(boxes[50:]).query(boxes[:50]), strict=True)) == set(zip(*expected, strict=True))


@pytest.mark.parametrize("seed", range(3))
def test_compiled_pairs_are_shapelys(seed):
    reach = np.random.default_rng(seed).choice([0, 0.01, 3, 12], 400)
    plain, fast = (set(zip(*close_pairs(one, reach), strict=True)) for one in both_ways(awkward_shapes(seed)))
    assert fast == plain
    assert len(plain) > 300


@pytest.mark.parametrize("seed", range(3))
def test_compiled_roadside_is_shapelys(seed):
    plain, fast = (roadside(*roads(seed), 5.0, one) for one in both_ways(awkward_shapes(seed)))
    areas = [dict(zip(zip(one.link, one.footprint, strict=True), one.area_m2, strict=True)) for one in (plain, fast)]
    assert areas[1] == pytest.approx(areas[0], abs=1e-6)
    np.testing.assert_allclose(fast.coverage, plain.coverage, atol=1e-8)
    assert fast.on_centreline.tolist() == plain.on_centreline.tolist() != []


def test_rays_see_the_same_among_only_the_near_footprints():
    plain, fast = (cross_sections(*roads(0), one, 2.0) for one in both_ways(awkward_shapes(0)))
    np.testing.assert_array_equal(fast.distance_m, plain.distance_m)


@pytest.mark.parametrize("seed", range(3))
def test_thinning_leaves_the_edge_as_it_is(seed):
    rng = np.random.default_rng(seed)
    xy, lakes = rng.uniform(0, 5000, (20_000, 2)), rng.uniform(0, 5000, (14, 1, 2))
    xy = xy[(np.linalg.norm(xy - lakes, axis=2) > rng.uniform(150, 700, (14, 1))).all(axis=0)]
    assert near_a_void(xy, 200, 30).mean() < 0.6
    np.testing.assert_array_equal(near_outline(*xy.T, 30, 400), near_edge(xy, 30, 400))


def test_whole_study_is_the_same_on_the_compiled_paths(monkeypatch, town_result):
    monkeypatch.setattr("geoquake.geo._footprints.footprints._MANY", 0)
    fast = gq.Study(**town(seed=0), ground={"vs30": 180}).run(TOKYO_QUAKE)
    assert fast.totals == pytest.approx(town_result.totals, nan_ok=True)
    np.testing.assert_allclose(fast.streets.p_blocked, town_result.streets.p_blocked, atol=1e-9)


@pytest.mark.parametrize("seed", range(4))
def test_compiled_search_is_networkxs_even_among_ties(monkeypatch, seed):
    monkeypatch.setattr("geoquake.geo._graphs.graph._MANY", 0)
    rng = np.random.default_rng(seed)
    graph = Graph(150, *rng.integers(0, 150, (2, 400)))
    asked = (rng.random(150) < 0.03 * seed, rng.random(400) < 0.8, *rng.integers([[0], [1]], 3, (2, 400)).astype(float))
    np.testing.assert_array_equal(graph.search(*asked, "scipy"), graph.search(*asked, "networkx"))
