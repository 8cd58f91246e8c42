"""Which polygon holds a point, and which feature is nearest. No answer depends on the order of rows."""

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geoquake._arrays import FloatArray, IntArray, ObjectArray, group_first, ints, take
from geoquake.geo._projection import centres

# A point this near a border is on it, whichever side a reprojection has put it.
_BORDER_M = 0.001


def rank_by_position(x: FloatArray, y: FloatArray, *first: FloatArray | IntArray) -> IntArray:
    """Each feature's place when sorted by ``first``, then south to north and west to east."""
    # Not a round step, so that round coordinates do not sit where the rounding turns.
    order = np.lexsort((np.floor(x * 97 + 0.31), np.floor(y * 97 + 0.31), *reversed(first)))
    return ints(np.argsort(order))


def holding_polygon(x: FloatArray, y: FloatArray, polygons: ObjectArray, *tie_break: IntArray) -> IntArray:
    """Position of the polygon that holds each point, or -1. Of several, the smallest holds it."""
    points = shapely.points(x, y)
    points[np.isnan(x)] = None
    grown = shapely.buffer(polygons, _BORDER_M, join_style="mitre")
    polygon, point = shapely.STRtree(points).query(grown, predicate="intersects")
    size = np.round(np.log1p(shapely.area(polygons)), 5)
    rank = rank_by_position(*centres(polygons), size, *tie_break)
    return ints(take(polygon, group_first(point, len(x), rank[polygon]), -1))


def components(size: int, first: IntArray, second: IntArray) -> IntArray:
    """Label of the connected set that each of ``size`` items is in, given the pairs that are joined."""
    joined = coo_array((np.ones(len(first), dtype=bool), (first, second)), shape=(size, size))
    return ints(connected_components(joined, directed=False)[1])
