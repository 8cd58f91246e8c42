"""Which polygon holds a point, and which items are joined to each other. No answer depends on the order of rows."""

from functools import partial
from typing import NamedTuple

import numpy as np
import scipy
import shapely

from geoquake._arrays import FloatArray, IntArray, ObjectArray, expand, floats, ints, objects, run_starts, take
from geoquake.geo._cache import cached
from geoquake.geo._coordinates.projection import centres
from geoquake.geo._parallel import by_rows

# A point this near a border is on it, whichever side a reprojection has put it.
_BORDER_M = 0.001
_POINTS_PER_BIN = 48
_POLYGONS_PER_PART = 500
# Positions are compared to about 1 cm. Neither number is round, so that round coordinates do not sit where the
# rounding turns.
_STEPS_PER_M = 97
_STEP_PHASE = 0.31


def rank_by_position(x: FloatArray, y: FloatArray, *first: FloatArray | IntArray) -> IntArray:
    """Each feature's rank, from 0, when sorted by the keys in ``first``, then south to north, then west to east."""

    def in_steps(metres: FloatArray) -> FloatArray:
        return np.floor(metres * _STEPS_PER_M + _STEP_PHASE)

    order = np.lexsort((in_steps(x), in_steps(y), *reversed(first)))
    return ints(np.argsort(order))


class _Bins(NamedTuple):
    """Points gathered by the squares that they stand in."""

    points: IntArray
    """The points' rows, bin after bin."""
    starts: IntArray
    """Where each bin starts in ``points``."""
    boxes: ObjectArray
    """The box around each bin's points, with a margin."""


def _binned(x: FloatArray, y: FloatArray, rows: IntArray) -> _Bins:
    x = x[rows]
    y = y[rows]
    width = np.ptp(x)
    height = np.ptp(y)
    # The second term is for points in a line, which cover no area.
    side_m = max(np.sqrt(width * height * _POINTS_PER_BIN / len(rows)), (width + height) / len(rows), 1)
    square = ints((y - y.min()) / side_m) << 31 | ints((x - x.min()) / side_m)
    order = np.argsort(square)
    starts = np.flatnonzero(run_starts(square[order]))
    x = x[order]
    y = y[order]
    west = np.minimum.reduceat(x, starts) - _BORDER_M
    south = np.minimum.reduceat(y, starts) - _BORDER_M
    east = np.maximum.reduceat(x, starts) + _BORDER_M
    north = np.maximum.reduceat(y, starts) + _BORDER_M
    return _Bins(rows[order], starts, objects(shapely.box(west, south, east, north)))


def _with_border(polygons: ObjectArray, tree: shapely.STRtree) -> ObjectArray:
    """The polygons that come near anything in the tree, grown by `_BORDER_M` and prepared; None for the others."""
    is_near = np.zeros(len(polygons), dtype=bool)
    is_near[tree.query(polygons)[0]] = True
    grow = partial(shapely.buffer, distance=_BORDER_M, join_style="mitre")
    grown = np.full(len(polygons), None)
    grown[is_near] = by_rows(grow, polygons[is_near], part=_POLYGONS_PER_PART)
    shapely.prepare(grown)
    return grown


def _points_in(x: FloatArray, y: FloatArray, polygons: ObjectArray) -> tuple[IntArray, IntArray]:
    """Every pair of a polygon and a point in it."""
    placed = np.flatnonzero(~np.isnan(x + y))
    if not len(placed):
        return placed, placed

    # 1. Bin the points, and pair each polygon with the bins that it meets.
    bins = _binned(x, y, placed)
    tree = shapely.STRtree(bins.boxes)
    polygons = _with_border(polygons, tree)
    polygon, met_bin = tree.query(polygons, predicate="intersects")

    # 2. Where a bin lies wholly inside the polygon, so do all its points.
    bin_size = np.diff(bins.starts, append=len(placed))
    pair, place = expand(ints(bin_size[met_bin]))
    inside = shapely.contains_properly(polygons[polygon], bins.boxes[met_bin])[pair]
    polygon = polygon[pair]
    point = bins.points[bins.starts[met_bin][pair] + place]

    # 3. Test the points of the other bins one by one.
    untested = ~inside
    inside[untested] = shapely.intersects_xy(polygons[polygon[untested]], x[point[untested]], y[point[untested]])
    return polygon[inside], point[inside]


@cached()
def holding_polygon(x: FloatArray, y: FloatArray, polygons: ObjectArray, *tie_break: IntArray) -> IntArray:
    """Position of the polygon that holds each point, or -1. Points and polygons are in metres.

    Of several polygons, the smallest holds the point. Among equals it is the first by ``tie_break``, whose arrays
    have a value for each polygon, and then the first by `rank_by_position`.
    """
    polygon, point = _points_in(x, y, polygons)

    # Rank the polygons that hold any point. Areas are rounded, so that equal ones stay equal in any CRS.
    used = np.flatnonzero(np.bincount(polygon, minlength=len(polygons)))
    size = floats(np.round(np.log1p(shapely.area(polygons[used])), 5))
    centre_x, centre_y = centres(polygons[used])
    tie_keys = [values[used] for values in tie_break]
    rank = np.zeros(len(polygons), dtype=np.int64)
    rank[used] = rank_by_position(centre_x, centre_y, size, *tie_keys)

    # Each point takes the lowest rank among its polygons. One in no polygon keeps the rank after the last.
    best_rank = np.full(len(x), len(used))
    np.minimum.at(best_rank, point, rank[polygon])
    polygon_of_rank = used[np.argsort(rank[used])]
    return ints(take(polygon_of_rank, best_rank, -1))


def components(size: int, first: IntArray, second: IntArray) -> IntArray:
    """Label of the connected set that each of ``size`` items is in, where ``first[i]`` is joined to ``second[i]``."""
    is_joined = np.ones(len(first), dtype=bool)
    matrix = scipy.sparse.coo_array((is_joined, (first, second)), shape=(size, size))
    _, labels = scipy.sparse.csgraph.connected_components(matrix, directed=False)
    return ints(labels)
