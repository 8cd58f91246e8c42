"""The edge of the area that a set of points covers."""

import numpy as np
import shapely
from scipy.spatial import Delaunay, QhullError

from geoquake._arrays import BoolArray, FloatArray
from geoquake.geo._joins import components


def near_outline(x: FloatArray, y: FloatArray, margin_m: float, max_gap_m: float) -> BoolArray:
    """The points within ``margin_m`` of the outer edge of them all.

    The edge follows any bay wider than ``max_gap_m``. An empty space inside, such as a park, is not an edge.
    """
    xy = np.column_stack([x, y])
    try:
        mesh = Delaunay(xy - xy.mean(axis=0))
    except (QhullError, ValueError):
        # Too few points, or all in a line: there is no inside.
        return np.ones(len(x), dtype=bool)
    # Side k of a triangle faces its corner k and its neighbour k. The world outside is one more triangle.
    sides = mesh.simplices[:, [[1, 2], [2, 0], [0, 1]]]
    world = len(sides)
    neighbour = np.where(mesh.neighbors < 0, world, mesh.neighbors)
    wide = np.linalg.norm(xy[sides[..., 0]] - xy[sides[..., 1]], axis=-1) > max_gap_m
    label = components(world + 1, np.nonzero(wide)[0], neighbour[wide])
    outside = label == label[world]

    near = np.zeros(len(x), dtype=bool)
    near[mesh.simplices[outside[:world]]] = True
    border = shapely.linestrings(xy[sides[~outside[:world, np.newaxis] & outside[neighbour]]])
    near[shapely.STRtree(shapely.points(xy)).query(border, predicate="dwithin", distance=margin_m)[1]] = True
    return near
