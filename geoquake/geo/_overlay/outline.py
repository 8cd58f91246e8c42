"""The edge of the area that a set of points covers."""

import numpy as np
import scipy
import shapely

from geoquake._arrays import BoolArray, FloatArray, bools, ints, objects
from geoquake.geo._cache import cached
from geoquake.geo._overlay.joins import components

# Above this many points, it pays to set aside those that cannot matter before triangulating.
_MANY = 5000
_MAX_CELLS = 50_000_000
# A disc with a radius of this many cells holds the 5 by 5 cells around its centre, wherever in a cell that is.
_CELLS_PER_RADIUS = 4.25
_EMPTY_BLOCK_CELLS = 5
# Side k of a triangle lies between these corners. It faces corner k, and borders on neighbour k.
_CORNERS_OF_SIDE = [[1, 2], [2, 0], [0, 1]]


def near_a_void(xy: FloatArray, radius_m: float, margin_m: float) -> BoolArray:
    """At least the points within the margin of an empty disc of that radius. No other can shape the edge."""
    # 1. Lay a raster over the points, with room for a disc on every side.
    cell_m = radius_m / _CELLS_PER_RADIUS
    reach = int(np.ceil((radius_m + margin_m) / cell_m))
    cell = ints((xy - xy.min(axis=0)) / cell_m) + reach
    shape = cell.max(axis=0) + reach + 1
    if np.prod(shape) > _MAX_CELLS:
        return np.ones(len(xy), dtype=bool)
    column, row = cell.T
    has_point = np.zeros(shape, dtype=bool)
    has_point[column, row] = True

    # 2. Only the middle of an empty block of cells can be the centre of an empty disc.
    may_be_centre = ~scipy.ndimage.maximum_filter(has_point, _EMPTY_BLOCK_CELLS)

    # 3. Keep the points within reach of such a cell.
    within_reach = scipy.ndimage.maximum_filter(may_be_centre, 2 * reach + 1)
    return bools(within_reach[column, row])


@cached()
def near_outline(x: FloatArray, y: FloatArray, margin_m: float, max_gap_m: float) -> BoolArray:
    """Whether each point is within ``margin_m`` of the outer edge of them all.

    The edge follows any bay wider than ``max_gap_m``. An empty space inside, such as a park, is not an edge.
    """
    xy = np.column_stack([x, y])
    if len(xy) <= _MANY:
        return near_edge(xy, margin_m, max_gap_m)
    candidates = near_a_void(xy, max_gap_m / 2, margin_m)
    near = np.zeros(len(xy), dtype=bool)
    near[candidates] = near_edge(xy[candidates], margin_m, max_gap_m)
    return near


def near_edge(xy: FloatArray, margin_m: float, max_gap_m: float) -> BoolArray:
    """As `near_outline`, for rows of x and y, all of which are triangulated."""
    # 1. Triangulate. The world outside counts as one more triangle, numbered last.
    try:
        triangles = scipy.spatial.Delaunay(xy - xy.mean(axis=0))
    except (scipy.spatial.QhullError, ValueError):
        # Too few points, or all in a line: there is no inside.
        return np.ones(len(xy), dtype=bool)
    sides = triangles.simplices[:, _CORNERS_OF_SIDE]
    world = len(sides)
    neighbour = np.where(triangles.neighbors < 0, world, triangles.neighbors)

    # 2. Let the outside flood in through every side that is wider than the gap.
    is_wide = np.linalg.norm(xy[sides[..., 0]] - xy[sides[..., 1]], axis=-1) > max_gap_m
    label = components(world + 1, np.nonzero(is_wide)[0], ints(neighbour[is_wide]))
    is_outside = label == label[world]

    # 3. The corners of the flooded triangles are on the edge.
    near = np.zeros(len(xy), dtype=bool)
    near[triangles.simplices[is_outside[:world]]] = True

    # 4. Add the points within the margin of a side at which the flood stopped.
    is_border = ~is_outside[:world, np.newaxis] & is_outside[neighbour]
    border = shapely.linestrings(xy[sides[is_border]])
    tree = shapely.STRtree(objects(shapely.points(xy)))
    _, beside_border = tree.query(objects(border), predicate="dwithin", distance=margin_m)
    near[beside_border] = True
    return near
