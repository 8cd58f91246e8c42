"""Which polygon holds a point, and which feature is nearest. No answer depends on the order of rows."""

import numpy as np
import scipy
import shapely

from geoquake._arrays import FloatArray, IntArray, ObjectArray, expand, floats, ints
from geoquake.geo._cache import cached
from geoquake.geo._coordinates.projection import centres
from geoquake.geo._parallel import by_rows

# A point this near a border is on it, whichever side a reprojection has put it.
_BORDER_M = 0.001
_BIN_POINTS = 48


def rank_by_position(x: FloatArray, y: FloatArray, *first: FloatArray | IntArray) -> IntArray:
    """Each feature's place when sorted by ``first``, then south to north and west to east."""
    # Not a round step, so that round coordinates do not sit where the rounding turns.
    order = np.lexsort((np.floor(x * 97 + 0.31), np.floor(y * 97 + 0.31), *reversed(first)))
    return ints(np.argsort(order))


def _points_in(x: FloatArray, y: FloatArray, polygons: ObjectArray) -> tuple[IntArray, IntArray]:
    """Every pair of a polygon and a point in it. Points are binned, and a bin wholly inside needs no more tests."""
    placed = np.flatnonzero(~np.isnan(x + y))
    if not len(placed):
        return placed, placed
    xs, ys = x[placed], y[placed]
    side = max(np.sqrt(np.ptp(xs) * np.ptp(ys) * _BIN_POINTS / len(xs)), (np.ptp(xs) + np.ptp(ys)) / len(xs), 1)
    key = ints((ys - ys.min()) / side) << 31 | ints((xs - xs.min()) / side)
    order = np.argsort(key)
    starts = np.flatnonzero(np.diff(key[order], prepend=-1))
    low, high = ([edge.reduceat(v[order], starts) for v in (xs, ys)] for edge in (np.minimum, np.maximum))
    bins = shapely.box(*(floats(low) - _BORDER_M), *(floats(high) + _BORDER_M))
    tree, polygons = shapely.STRtree(bins), polygons.copy()
    beside = np.isin(np.arange(len(polygons)), tree.query(polygons)[0])
    polygons[~beside] = None
    polygons[beside] = by_rows(
        lambda part: shapely.buffer(part, _BORDER_M, join_style="mitre"), polygons[beside], part=500
    )
    shapely.prepare(polygons)
    polygon, near = tree.query(polygons, predicate="intersects")
    pair, place = expand(ints(np.diff(starts, append=len(xs))[near]))
    inside = shapely.contains_properly(polygons[polygon], bins[near])[pair]
    polygon, point = polygon[pair], placed[order[starts[near][pair] + place]]
    inside[~inside] = shapely.intersects_xy(polygons[polygon[~inside]], x[point[~inside]], y[point[~inside]])
    return polygon[inside], point[inside]


@cached()
def holding_polygon(x: FloatArray, y: FloatArray, polygons: ObjectArray, *tie_break: IntArray) -> IntArray:
    """Position of the polygon that holds each point, or -1. Of several, the smallest holds it."""
    polygon, point = _points_in(x, y, polygons)
    used = np.flatnonzero(np.bincount(polygon, minlength=len(polygons)))
    size = np.round(np.log1p(shapely.area(polygons[used])), 5)
    rank = np.zeros(len(polygons), dtype=np.int64)
    rank[used] = rank_by_position(*centres(polygons[used]), size, *(order[used] for order in tie_break))
    best = np.full(len(x), len(used))
    np.minimum.at(best, point, rank[polygon])
    return ints(np.append(used[np.argsort(rank[used])], -1)[best])


def components(size: int, first: IntArray, second: IntArray) -> IntArray:
    """Label of the connected set that each of ``size`` items is in, given the pairs that are joined."""
    joined = scipy.sparse.coo_array((np.ones(len(first), dtype=bool), (first, second)), shape=(size, size))
    return ints(scipy.sparse.csgraph.connected_components(joined, directed=False)[1])
