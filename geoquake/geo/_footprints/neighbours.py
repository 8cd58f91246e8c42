"""Footprints that stand close together, and the outlines of groups of them."""

from functools import partial

import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, floats, ints, objects
from geoquake.geo._cache import as_tuple, cached
from geoquake.geo._footprints.footprints import Footprints
from geoquake.geo._footprints.rings import LoopRings
from geoquake.geo._parallel import by_rows, in_parts, joined
from geoquake.geo._planar import boxes_of, widened

# A group of up to this many buildings has a convex outline.
_CONVEX_UP_TO = 12
# Of a larger group, only one building in each square of this side shapes the outline.
_THINNING_M = 18.0
_LONGEST_EDGE_M = 3 * _THINNING_M
# From the centre of a square to its corner, in half sides.
_TO_CORNER = 1.4
_HULLS_PER_PART = 500
_BUFFERS_PER_PART = 5000


@cached(as_tuple)
def close_pairs(footprints: Footprints, reach_m: FloatArray) -> tuple[IntArray, IntArray]:
    """Each pair of footprints whose gap is within the mean of their reaches, as two arrays of rows, the lower first.

    A footprint whose reach is 0 or missing is in no pair.
    """
    if footprints.many:
        return close_rings(footprints.for_loops, footprints.bounds, reach_m)
    return _close_shapes(footprints.shapes, reach_m)


def _each_pair_once(first: IntArray, second: IntArray) -> tuple[IntArray, IntArray]:
    """Drop the pairs of a box with itself, and the mirror image of every other pair."""
    ascending = first < second
    return first[ascending], second[ascending]


def close_rings(rings: LoopRings, bounds: FloatArray, reach_m: FloatArray) -> tuple[IntArray, IntArray]:
    """As `close_pairs`, in compiled loops, for shapes that are given by their rings and their bounds."""
    from geoquake.geo._footprints.ring_kernels import BoxTree, within

    xy, ring_starts, shape_starts, _ = rings
    # Two shapes can be close only if their boxes meet when each is widened by half its reach.
    half_reach = np.where(reach_m > 0, reach_m / 2, np.nan)
    tree = BoxTree.of(widened(bounds, half_reach))

    def job(part: slice) -> tuple[IntArray, IntArray]:
        # Asking in the tree's own order keeps each part of the work within one neighbourhood.
        asked, second = tree.query(tree.boxes[part])
        first, second = _each_pair_once(tree.rows[part][asked], second)
        close = within(xy, ring_starts, shape_starts, first, second, half_reach[first] + half_reach[second])
        return first[close], second[close]

    first, second = joined(in_parts(job, len(tree.rows)))
    return first, second


def _close_shapes(shapes: ObjectArray, reach_m: FloatArray) -> tuple[IntArray, IntArray]:
    """As `close_rings`, with shapely."""
    rows = np.flatnonzero((reach_m > 0) & ~shapely.is_missing(shapes))
    shapes = shapes[rows]
    half_reach = reach_m[rows] / 2
    boxes = boxes_of(widened(shapely.bounds(shapes), half_reach))
    first, second = _each_pair_once(*shapely.STRtree(boxes).query(boxes))
    limit_m = half_reach[first] + half_reach[second]
    # The stub allows only one distance, but shapely takes one for each pair.
    close = shapely.dwithin(shapes[first], shapes[second], limit_m)  # type: ignore[call-overload]
    return rows[first[close]], rows[second[close]]


def _outline_makers(x: FloatArray, y: FloatArray, group: IntArray, is_large: BoolArray) -> IntArray:
    """The buildings that shape the outlines, group by group: all of a small group, and a sample of a large one."""
    order = np.lexsort((x, y, group))
    squares = pd.DataFrame({"group": group, "x": np.floor(x / _THINNING_M), "y": np.floor(y / _THINNING_M)})
    is_first_in_square = ~squares.iloc[order].duplicated().to_numpy()
    # With its last building as well, even a group within one square has the two vertices that a line needs.
    is_last_of_group = np.diff(group[order], append=-1) != 0
    return ints(order[~is_large[group[order]] | is_first_in_square | is_last_of_group])


@cached()
def group_outlines(x: FloatArray, y: FloatArray, side_m: FloatArray, group: IntArray, size: int) -> ObjectArray:
    """A rough outline around each group of buildings: convex for a few, and following the bays of many.

    Parameters
    ----------
    x, y, side_m
        Each building's centre, and the side of a square of its size, in metres.
    group
        Each building's group. Every group has at least two buildings.
    size
        The number of groups.
    """
    members = np.bincount(group, minlength=size)
    is_large = members > _CONVEX_UP_TO

    # 1. The centres of each group as one line: a hull needs only vertices, and points take far more memory.
    makers = _outline_makers(x, y, group, is_large)
    centres = objects(shapely.linestrings(x[makers], y[makers], indices=ints(group[makers])))
    hulls = objects(shapely.convex_hull(centres))

    # 2. A large group's hull is made concave. shapely takes the longest edge to allow as a ratio to the longest
    #    there is, which is about the group's own width.
    width_m = shapely.length(hulls[is_large]) / 3 + 1
    ratios = np.minimum(_LONGEST_EDGE_M / width_m, 1)
    concave_hulls = np.frompyfunc(shapely.concave_hull, 2, 1)
    hulls[is_large] = by_rows(concave_hulls, centres[is_large], ratios, part=_HULLS_PER_PART)

    # 3. Grow the hulls from the buildings' centres out to their corners.
    mean_half_side = floats(np.bincount(group, side_m, size)) / members / 2
    grow = partial(shapely.buffer, quad_segs=1)
    return objects(by_rows(grow, hulls, mean_half_side * _TO_CORNER, part=_BUFFERS_PER_PART))
