"""Footprints that stand close together, and the outlines of groups of them."""

import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import FloatArray, IntArray, ObjectArray, floats, ints

_CONVEX_UP_TO = 12
_THINNING_M = 18.0


def close_pairs(shapes: ObjectArray, reach_m: FloatArray) -> tuple[IntArray, IntArray]:
    """Each pair of shapes whose gap is within the mean of their reaches. One with no reach is in no pair."""
    rows = np.flatnonzero((reach_m > 0) & ~shapely.is_missing(shapes))
    half = reach_m[rows] / 2
    boxes = shapely.box(*(shapely.bounds(shapes[rows]) + half[:, np.newaxis] * [-1, -1, 1, 1]).T)
    first, second = shapely.STRtree(boxes).query(boxes)
    first, second = first[first < second], second[first < second]
    close = shapely.dwithin(shapes[rows[first]], shapes[rows[second]], half[first] + half[second])
    return rows[first[close]], rows[second[close]]


def group_outlines(x: FloatArray, y: FloatArray, side_m: FloatArray, group: IntArray, size: int) -> ObjectArray:
    """A rough outline around each group of buildings: convex for a few, and following the bays of many."""
    cells = pd.DataFrame({"group": group, "x": np.floor(x / _THINNING_M), "y": np.floor(y / _THINNING_M)})
    members = np.bincount(group, minlength=size)
    order = np.lexsort((x, y, group))
    order = order[(members[group] <= _CONVEX_UP_TO)[order] | ~cells.iloc[order].duplicated().to_numpy()]
    points = shapely.multipoints(np.column_stack([x, y])[order], indices=ints(group[order]))
    hulls, large = shapely.convex_hull(points), members > _CONVEX_UP_TO
    # The ratio is of the longest edge, which is about the group's own width.
    for number in np.flatnonzero(large):
        hulls[number] = shapely.concave_hull(points[number], min(3 * _THINNING_M / (hulls[number].length / 3 + 1), 1))
    margin = floats(np.bincount(group, side_m, size)) / members / 2
    return np.asarray(shapely.buffer(hulls, margin * 1.4, quad_segs=1), dtype=object)
