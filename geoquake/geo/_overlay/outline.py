"""The edge of the area that a set of points covers."""

import numpy as np
import scipy
import shapely

from geoquake._arrays import BoolArray, FloatArray, bools, ints
from geoquake.geo._cache import cached
from geoquake.geo._overlay.joins import components

_MANY, _MAX_CELLS = 5000, 50_000_000


def _near_a_void(xy: FloatArray, radius_m: float, margin_m: float) -> BoolArray:
    """At least the points within the margin of an empty disc of that radius. No other can shape the edge."""
    # Such a disc holds the five by five cells around its centre.
    side = radius_m / 4.25
    reach = int(np.ceil((radius_m + margin_m) / side))
    cell = ints((xy - xy.min(axis=0)) / side) + reach
    if np.prod(shape := cell.max(axis=0) + reach + 1) > _MAX_CELLS:
        return np.ones(len(xy), dtype=bool)
    taken = np.zeros(shape, dtype=bool)
    taken[cell[:, 0], cell[:, 1]] = True
    void = ~scipy.ndimage.maximum_filter(taken, 5)
    return bools(scipy.ndimage.maximum_filter(void, 2 * reach + 1)[cell[:, 0], cell[:, 1]])


@cached()
def near_outline(x: FloatArray, y: FloatArray, margin_m: float, max_gap_m: float) -> BoolArray:
    """The points within ``margin_m`` of the outer edge of them all.

    The edge follows any bay wider than ``max_gap_m``. An empty space inside, such as a park, is not an edge.
    """
    xy, near = np.column_stack([x, y]), np.zeros(len(x), dtype=bool)
    rows = _near_a_void(xy, max_gap_m / 2, margin_m) if len(x) > _MANY else ~near
    near[rows] = near_edge(xy[rows], margin_m, max_gap_m)
    return near


def near_edge(xy: FloatArray, margin_m: float, max_gap_m: float) -> BoolArray:
    try:
        mesh = scipy.spatial.Delaunay(xy - xy.mean(axis=0))
    except (scipy.spatial.QhullError, ValueError):
        # Too few points, or all in a line: there is no inside.
        return np.ones(len(xy), dtype=bool)
    # Side k of a triangle faces its corner k and its neighbour k. The world outside is one more triangle.
    sides = mesh.simplices[:, [[1, 2], [2, 0], [0, 1]]]
    world = len(sides)
    neighbour = np.where(mesh.neighbors < 0, world, mesh.neighbors)
    wide = np.linalg.norm(xy[sides[..., 0]] - xy[sides[..., 1]], axis=-1) > max_gap_m
    label = components(world + 1, np.nonzero(wide)[0], neighbour[wide])
    outside = label == label[world]

    near = np.zeros(len(xy), dtype=bool)
    near[mesh.simplices[outside[:world]]] = True
    border = shapely.linestrings(xy[sides[~outside[:world, np.newaxis] & outside[neighbour]]])
    near[shapely.STRtree(shapely.points(xy)).query(border, predicate="dwithin", distance=margin_m)[1]] = True
    return near
