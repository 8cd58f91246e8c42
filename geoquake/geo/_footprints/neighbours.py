"""Footprints that stand close together, and the outlines of groups of them."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import FloatArray, IntArray, ObjectArray, floats, ints
from geoquake.geo._cache import as_tuple, cached
from geoquake.geo._footprints.footprints import Footprints
from geoquake.geo._parallel import by_rows, in_parts, joined

_CONVEX_UP_TO = 12
_THINNING_M = 18.0


@cached(as_tuple)
def close_pairs(footprints: Footprints, reach_m: FloatArray) -> tuple[IntArray, IntArray]:
    """Each pair of footprints whose gap is within the mean of their reaches. One with no reach is in no pair."""
    if footprints.many:
        return close_rings(footprints.for_loops, footprints.bounds, reach_m)
    return close_shapes(footprints.shapes, reach_m)


def close_rings(rings: tuple[Any, ...], bounds: FloatArray, reach_m: FloatArray) -> tuple[IntArray, IntArray]:
    """``rings`` is as `Rings.for_loops` gives it."""
    from geoquake.geo._footprints.ring_kernels import BoxTree, within

    half = np.where(reach_m > 0, reach_m / 2, np.nan)
    tree = BoxTree.of(bounds + half[:, np.newaxis] * [-1, -1, 1, 1])

    def job(part: slice) -> tuple[IntArray, IntArray]:
        own, second = tree.query(tree.boxes[part])
        first = tree.rows[part][own]
        first, second = first[first < second], second[first < second]
        close = within(rings[0], rings[1], rings[2], first, second, half[first] + half[second])
        return first[close], second[close]

    first, second = joined(in_parts(job, len(tree.rows)))
    return first, second


def close_shapes(shapes: ObjectArray, reach_m: FloatArray) -> tuple[IntArray, IntArray]:
    rows = np.flatnonzero((reach_m > 0) & ~shapely.is_missing(shapes))
    half = reach_m[rows] / 2
    boxes = shapely.box(*(shapely.bounds(shapes[rows]) + half[:, np.newaxis] * [-1, -1, 1, 1]).T)
    first, second = shapely.STRtree(boxes).query(boxes)
    first, second = first[first < second], second[first < second]
    close = shapely.dwithin(shapes[rows[first]], shapes[rows[second]], half[first] + half[second])
    return rows[first[close]], rows[second[close]]


@cached()
def group_outlines(x: FloatArray, y: FloatArray, side_m: FloatArray, group: IntArray, size: int) -> ObjectArray:
    """A rough outline around each group of buildings: convex for a few, and following the bays of many."""
    cells = pd.DataFrame({"group": group, "x": np.floor(x / _THINNING_M), "y": np.floor(y / _THINNING_M)})
    members = np.bincount(group, minlength=size)
    order = np.lexsort((x, y, group))
    last = np.diff(group[order], append=-1) != 0
    order = order[(members[group] <= _CONVEX_UP_TO)[order] | ~cells.iloc[order].duplicated().to_numpy() | last]
    # A hull needs only the vertices, and a line holds them in far less memory than points do.
    points = shapely.linestrings(np.column_stack([x, y])[order], indices=ints(group[order]))
    hulls, large = shapely.convex_hull(points), members > _CONVEX_UP_TO
    # The ratio is of the longest edge, which is about the group's own width.
    ratios = np.minimum(3 * _THINNING_M / (shapely.length(hulls[large]) / 3 + 1), 1)
    hulls[large] = by_rows(np.frompyfunc(shapely.concave_hull, 2, 1), points[large], ratios, part=500)
    margin = floats(np.bincount(group, side_m, size)) / members / 2
    return np.asarray(
        by_rows(lambda hull, by: shapely.buffer(hull, by, quad_segs=1), hulls, margin * 1.4, part=5000), dtype=object
    )
