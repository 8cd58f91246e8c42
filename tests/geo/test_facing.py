"""Which footprints face each other, by hand and against a plain shapely twin."""

import numpy as np
import pytest
import shapely
from shapely import box
from subjects.fire.twin import facing_gaps

from geoquake.geo._coordinates.projection import Plane
from geoquake.geo._footprints.facing import facing
from geoquake.geo._footprints.footprints import Footprints

PLANE = Plane(139.7, 35.7)


def found_gaps(shapes, reach_m):
    shapes = np.array(shapes, dtype=object)
    footprints = Footprints(shapes, PLANE.crs, PLANE, np.full(len(shapes), 8.0))
    starts, neighbour, gap_m = facing(footprints, np.full(len(shapes), reach_m, dtype=float))
    rows = np.repeat(np.arange(len(shapes)), np.diff(starts))
    gaps = dict(zip(zip(rows.tolist(), neighbour.tolist(), strict=True), gap_m.tolist(), strict=True))
    assert len(gaps) == len(gap_m), "a pair stands more than once from one side"
    return gaps


def awkward_town(seed, count=150):
    """Turned boxes and bars, L shapes, courtyards, buildings in two parts and pairs that touch. Many overlap."""
    rng = np.random.default_rng(seed)
    shapes = []
    while len(shapes) < count:
        east, north = rng.uniform(5, 14, 2)
        kinds = [
            [box(0, 0, east, north)],
            [box(0, 0, 4 * east, 3)],
            [box(0, 0, 2 * east, 4).union(box(0, 0, 4.5, 2 * north))],
            [box(0, 0, 2 * east, 2 * north).difference(box(3, 2, 2 * east - 2.5, 2 * north - 3.5))],
            [box(0, 0, east, north).union(box(east + 9, 1, east + 13, 7))],
            [box(0, 0, east, north), box(east, 1, east + 6, 8)],
        ]
        degrees = rng.uniform(0, 360)
        x, y = rng.uniform(0, 280, 2)
        for shape in kinds[rng.integers(len(kinds))]:
            shapes.append(shapely.affinity.translate(shapely.affinity.rotate(shape, degrees, (0, 0)), x, y))
    return np.array(shapes, dtype=object), rng.choice([0, 3.5, 7, 14, 25], len(shapes))


@pytest.mark.parametrize("seed", range(4))
def test_pairs_and_gaps_are_those_of_the_plain_twin(seed):
    shapes, reach_m = awkward_town(seed)
    expected = facing_gaps(shapes, reach_m)
    assert len(expected) > 200
    assert found_gaps(shapes, reach_m) == pytest.approx(expected, abs=1e-4)


def test_the_order_of_the_rows_changes_no_pair():
    shapes, reach_m = awkward_town(9)
    order = np.random.default_rng(0).permutation(len(shapes))
    shuffled = found_gaps(shapes[order], reach_m[order])
    assert {(order[a], order[b]): gap for (a, b), gap in shuffled.items()} == found_gaps(shapes, reach_m)


def test_a_pair_faces_within_the_mean_of_its_reaches_and_no_further():
    pair = [box(0, 0, 10, 10), box(17, 0, 27, 10)]
    assert found_gaps(pair, [12, 2.1]) == pytest.approx({(0, 1): 7, (1, 0): 7})
    assert found_gaps(pair, [12, 1.9]) == {}
    assert found_gaps(pair, [30, 0]) == {}


def test_a_building_with_no_reach_hides_those_on_either_side_of_it():
    ends = [box(0, 0, 10, 10), box(20, 0, 30, 10)]
    assert found_gaps([*ends, box(13, 0, 17, 10)], [20, 20, 0]) == {}
    assert set(found_gaps([*ends, box(13, 8, 17, 18)], [20, 20, 0])) == {(0, 1), (1, 0)}


@pytest.mark.parametrize(("slit_m", "faces"), [(1, False), (2, False), (3, True)])
def test_a_slit_in_a_row_is_a_wall_and_a_lane_is_not(slit_m, faces):
    row = [box(12, -9, 18, 5 - slit_m / 2), box(12, 5 + slit_m / 2, 18, 19)]
    assert ((0, 1) in found_gaps([box(0, 0, 10, 10), box(20, 0, 30, 10), *row], [20, 20, 0, 0])) == faces


def test_a_house_in_a_courtyard_faces_its_walls_and_nothing_outside():
    court = box(0, 0, 30, 30).difference(box(4, 4, 26, 26))
    gaps = found_gaps([court, box(7, 10, 15, 18), box(-12, 10, -2, 18)], 25)
    assert gaps == pytest.approx({(0, 1): 3, (1, 0): 3, (0, 2): 2, (2, 0): 2})


def test_buildings_that_overlap_cross_or_hold_one_another_have_no_gap():
    for other in (box(5, 2, 15, 12), box(4, -9, 6, 19), box(3, 3, 6, 6), box(0, 0, 10, 10), box(10, 0, 20, 10)):
        assert found_gaps([box(0, 0, 10, 10), other], 5) == pytest.approx({(0, 1): 0, (1, 0): 0}, abs=1e-6)


def test_buildings_that_touch_face_each_other_whatever_stands_in_the_yard_between_them():
    wings = box(0, 0, 40, 14).difference(box(5, 5, 35, 14))
    front = box(0, 14, 40, 20)
    store = box(17, 8, 23, 11)
    assert (0, 1) in found_gaps([wings, front, store], [12, 12, 0])


def test_a_point_is_a_square_and_a_row_with_no_position_faces_nothing():
    gaps = found_gaps([box(0, 0, 10, 10), None, shapely.Point(17, 5)], 12)
    assert gaps == pytest.approx({(0, 2): 3, (2, 0): 3}, abs=1e-4)


def test_a_building_in_two_parts_kilometres_apart_faces_only_what_is_near_either():
    scattered = box(0, 0, 10, 10).union(box(3000, 3000, 3010, 3010))
    between = [box(x, y, x + 10, y + 10) for x in range(100, 2900, 70) for y in range(100, 2900, 70)]
    gaps = found_gaps([scattered, box(13, 0, 23, 10), box(2986, 3000, 2996, 3010), *between], 12)
    assert gaps == pytest.approx({(0, 1): 3, (1, 0): 3, (0, 2): 4, (2, 0): 4})
