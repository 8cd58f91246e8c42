"""Small pieces of plane geometry on arrays, which the rest of the folder shares.

Points and directions are often held as complex numbers, ``x + iy``. Then ``abs(a)`` is a length, ``1j * a`` is a
quarter turn to the left, ``(conj(a) * b).imag`` is the cross product, and a point can be sorted as one value.
"""

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from geoquake._arrays import BoolArray, FloatArray, ObjectArray, bools, floats, objects

ComplexArray = NDArray[np.complex128]

_OUTWARDS = np.array([-1, -1, 1, 1])


def as_complex(xy: FloatArray) -> ComplexArray:
    """Points with x and y on the last axis, as complex numbers."""
    return np.asarray(xy @ [1, 1j], dtype=np.complex128)


def heading(lines: ObjectArray, from_m: FloatArray, to_m: FloatArray) -> ComplexArray:
    """The unit vector from one point to another on each line. The points are given by their distances along it."""
    behind = as_complex(shapely.get_coordinates(shapely.line_interpolate_point(lines, from_m)))
    ahead = as_complex(shapely.get_coordinates(shapely.line_interpolate_point(lines, to_m)))
    # Going by the angle gives a direction even where the two points are the same.
    return np.asarray(np.exp(1j * np.angle(ahead - behind)), dtype=np.complex128)


def step_lengths(xy: FloatArray) -> FloatArray:
    """The distance of each point from the one before it; 0 for the first."""
    dx, dy = np.diff(xy, axis=0, prepend=xy[:1]).T
    return floats(np.hypot(dx, dy))


def widened(bounds: FloatArray, margin: ArrayLike) -> FloatArray:
    """Rows of west, south, east and north, with a margin on every side: one for all the rows, or one for each."""
    return floats(bounds + floats(margin)[..., np.newaxis] * _OUTWARDS)


def boxes_of(bounds: FloatArray) -> ObjectArray:
    """Rows of west, south, east and north, as polygons."""
    west, south, east, north = bounds.T
    return objects(shapely.box(west, south, east, north))


def has_parts_or_holes(geometry: ObjectArray) -> BoolArray:
    """Whether each geometry is more than one run of coordinates: a collection of any kind, or a polygon with a hole."""
    is_collection = shapely.get_type_id(geometry) > shapely.GeometryType.POLYGON
    return bools(is_collection | (shapely.get_num_interior_rings(geometry) > 0))
