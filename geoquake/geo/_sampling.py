"""Points that stand for a polygon or a line."""

from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, IntArray, ObjectArray, expand, floats, group_count, ints
from geoquake.errors import InputError

MAX_SAMPLES = 100_000_000


class Samples(NamedTuple):
    """Points, each with the position of the feature that it stands for."""

    owner: IntArray
    x: FloatArray
    y: FloatArray


def _within_limit(counts: FloatArray) -> IntArray:
    if not counts.sum() <= MAX_SAMPLES:
        raise InputError(
            f"That needs {counts.sum():,.0f} sampling points, and the limit is {MAX_SAMPLES:,}. Use a wider spacing."
        )
    return ints(counts)


def lattice(polygons: ObjectArray, spacing_m: ArrayLike) -> Samples:
    """Points of a square lattice inside each polygon. One too thin to catch any gets a point all the same."""
    parts, owner = shapely.get_parts(polygons, return_index=True)
    parts, owner = parts[~shapely.is_empty(parts)], owner[~shapely.is_empty(parts)]
    step = np.broadcast_to(floats(spacing_m), len(polygons))[owner]
    west, south, east, north = shapely.bounds(parts).T / step
    first_x, first_y = np.floor(west), np.floor(south)
    across, up = ints(np.floor(east) - first_x + 1), ints(np.floor(north) - first_y + 1)
    part, place = expand(_within_limit(floats(across) * up))
    x = (first_x[part] + place % across[part] + 0.5) * step[part]
    y = (first_y[part] + place // across[part] + 0.5) * step[part]
    shapely.prepare(parts)
    inside = shapely.intersects_xy(parts[part], x, y)
    caught = owner[part[inside]]
    slivers = np.intersect1d(owner, np.flatnonzero(group_count(caught, len(polygons)) == 0))
    spare = shapely.get_coordinates(shapely.point_on_surface(polygons[slivers]))
    return Samples(np.append(caught, slivers), np.append(x[inside], spare[:, 0]), np.append(y[inside], spare[:, 1]))


def along(lines: ObjectArray, spacing_m: float) -> Samples:
    """The middles of equal stretches of each line, none longer than the spacing."""
    length = np.nan_to_num(shapely.length(lines))
    stretches = _within_limit(np.where(length > 0, np.maximum(np.ceil(length / spacing_m - 1e-6), 1), 0))
    owner, place = expand(stretches)
    points = shapely.line_interpolate_point(lines[owner], (place + 0.5) / stretches[owner], normalized=True)
    x, y = shapely.get_coordinates(points).T
    return Samples(owner, x, y)
