"""Polygons as flat arrays of corners, which take a fifth of the memory and can go through compiled loops."""

from typing import Any, NamedTuple, Self

import numpy as np
import shapely

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, expand, floats, ints, offsets, run_starts
from geoquake.geo._cache import as_tuple, cached
from geoquake.geo._coordinates.projection import Plane, centres, move_points, move_xy
from geoquake.geo._parallel import in_parts, joined
from geoquake.geo._planar import has_parts_or_holes

_UNIT_SQUARE = floats([[1, -1], [1, 1], [-1, 1], [-1, -1], [1, -1]]) / 2

# The corners, the `offsets` of each ring among them, the `offsets` of each shape among the rings, and each ring's
# sign.
LoopRings = tuple[FloatArray, IntArray, IntArray, FloatArray]


class Measures(NamedTuple):
    """What `Rings.measures` finds. The first three are for each shape, and are NaN for a missing one."""

    bounds: FloatArray
    centre: FloatArray
    area: FloatArray
    ring_sign: FloatArray
    """For each ring, the factor that makes its signed area count: positively for a shell, negatively for a hole."""


def _members(counts: IntArray, groups: IntArray) -> IntArray:
    """Of groups of the given sizes laid end to end, the positions of the members of some, in the order asked for."""
    chosen, place = expand(counts[groups])
    return ints(offsets(counts)[groups][chosen] + place)


class Rings(NamedTuple):
    """Shapes, each made of rings, each made of corners. Every ring ends with its first corner again."""

    xy: FloatArray
    """All the corners, ring after ring."""
    corners: IntArray
    """For each ring, its number of corners."""
    hole: BoolArray
    """For each ring, whether it is a hole."""
    rings: IntArray
    """For each shape, its number of rings; 0 for a missing shape."""

    @classmethod
    def of(cls, polygons: ObjectArray) -> Self:
        """The rings of some polygons or multipolygons."""
        # 1. Most shapes are a single ring. Only the others are taken apart, which is slow.
        compound = np.flatnonzero(has_parts_or_holes(polygons))
        parts, owner_of_part = shapely.get_parts(polygons[compound], return_index=True)
        compound_rings, part_of_ring = shapely.get_rings(parts, return_index=True)

        # 2. Count the rings of every shape.
        coordinates = shapely.get_num_coordinates(polygons)
        rings = ints(coordinates > 0)
        rings[compound] = np.bincount(owner_of_part[part_of_ring], minlength=len(compound))

        # 3. Describe each ring as if it were a whole shape, and then correct those that are not.
        corners = ints(np.repeat(coordinates, rings))
        hole = np.zeros(rings.sum(), dtype=bool)
        corrected = _members(rings, compound)
        corners[corrected] = shapely.get_num_coordinates(compound_rings)
        hole[corrected] = ~run_starts(part_of_ring)
        return cls(shapely.get_coordinates(polygons), corners, hole, rings)

    @classmethod
    def squares(cls, centre: FloatArray, side: FloatArray) -> Self:
        """A square about each row of x and y."""
        count = len(centre)
        xy = centre[:, np.newaxis] + _UNIT_SQUARE * side[:, np.newaxis, np.newaxis]
        corners = np.full(count, len(_UNIT_SQUARE))
        return cls(xy.reshape(-1, 2), corners, np.zeros(count, dtype=bool), np.ones(count, dtype=np.int64))

    def take(self, rows: IntArray) -> Self:
        """Some of the shapes, in the given order."""
        ring = _members(self.rings, rows)
        corner = _members(self.corners, ring)
        return type(self)(self.xy[corner], self.corners[ring], self.hole[ring], self.rings[rows])

    def _shoelace(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The terms of the shoelace formula.

        They are each corner, measured from its ring's first so that large coordinates lose no precision; twice the
        area that the side after that corner sweeps, as seen from there; and each ring's `Measures.ring_sign`.
        """
        ring_starts = offsets(self.corners)[:-1]
        local = self.xy - np.repeat(self.xy[ring_starts], self.corners, axis=0)
        x, y = local.T
        # Every ring begins and ends at 0, 0, so the step from one ring to the next sweeps nothing.
        swept = np.zeros(len(local))
        swept[:-1] = x[:-1] * y[1:] - y[:-1] * x[1:]
        winding = np.sign(np.add.reduceat(swept, ring_starts))
        return local, swept, winding * np.where(self.hole, -1, 1)

    def _bounds(self) -> FloatArray:
        is_drawn = self.rings > 0
        first_ring = offsets(self.rings)[:-1][is_drawn]
        first_corner = offsets(self.corners)[first_ring]
        bounds = np.full((len(self.rings), 4), np.nan)
        bounds[is_drawn, :2] = np.minimum.reduceat(self.xy, first_corner)
        bounds[is_drawn, 2:] = np.maximum.reduceat(self.xy, first_corner)
        return bounds

    def measures(self) -> Measures:
        """Each shape's bounds, centroid and area."""
        size = len(self.rings)
        shape_of_ring, _ = expand(self.rings)
        ring_starts = offsets(self.corners)[:-1]
        local, swept, sign = self._shoelace()
        bounds = self._bounds()

        # 1. A shape's area is the sum of its rings', with the holes negative.
        ring_area = sign * np.add.reduceat(swept, ring_starts) / 2
        area = np.bincount(shape_of_ring, ring_area, size)

        # 2. Each ring's first moment of area: about its own first corner, then about its shape's south-west corner.
        side_moment = (local + np.roll(local, -1, axis=0)) * swept[:, np.newaxis]
        moment = np.add.reduceat(side_moment, ring_starts) / 6
        first_corner = self.xy[ring_starts] - bounds[shape_of_ring, :2]
        moment = moment * sign[:, np.newaxis] + first_corner * ring_area[:, np.newaxis]

        # 3. The centroid is the moment over the area.
        centre = np.empty((size, 2))
        for axis in (0, 1):
            shape_moment = np.bincount(shape_of_ring, moment[:, axis], size)
            centre[:, axis] = bounds[:, axis] + np.divide(shape_moment, area, out=np.zeros(size), where=area > 0)
        return Measures(bounds, centre, floats(np.where(self.rings > 0, area, np.nan)), sign)

    def for_loops(self, sign: FloatArray | None = None) -> LoopRings:
        """The rings as the compiled loops take them. ``sign`` is their `Measures.ring_sign`, if it is at hand."""
        if sign is None:
            _, _, sign = self._shoelace()
        return self.xy, offsets(self.corners), offsets(self.rings), sign


def _projected_part(geometry: ObjectArray, crs: Any, plane: Plane, side_m: FloatArray) -> tuple[Any, ...]:
    is_point = shapely.get_dimensions(geometry) == 0
    rings = Rings.of(np.where(is_point, np.array(None), geometry))
    rings = rings._replace(xy=move_xy(rings.xy, crs, plane.crs))
    point_x, point_y = centres(geometry[is_point])
    point_xy = np.column_stack(move_points(point_x, point_y, crs, plane.crs))
    if is_point.any():
        # The squares are put after all the shapes, and then each is taken into its point's row.
        squares = Rings.squares(point_xy, side_m[is_point])
        row_of_square = len(geometry) + np.cumsum(is_point) - 1
        order = np.where(is_point, row_of_square, np.arange(len(geometry)))
        rings = Rings(*joined([rings, squares])).take(order)
    measures = rings.measures()
    measures.centre[is_point] = point_xy
    measures.area[is_point] = 0
    return *rings, *measures


@cached(as_tuple)
def _projected_arrays(geometry: ObjectArray, crs: Any, plane: Plane, side_m: FloatArray) -> tuple[Any, ...]:
    """The fields of `Rings` and then those of `Measures`, in one tuple, as the cache needs them."""
    parts = in_parts(lambda rows: _projected_part(geometry[rows], crs, plane, side_m[rows]), len(geometry))
    return tuple(joined(parts))


def projected_rings(geometry: ObjectArray, crs: Any, plane: Plane, side_m: FloatArray) -> tuple[Rings, Measures]:
    """Geometries as rings on the plane, with their measures. A point becomes a square of ``side_m``, with area 0."""
    arrays = _projected_arrays(geometry, crs, plane, side_m)
    ring_fields = len(Rings._fields)
    return Rings(*arrays[:ring_fields]), Measures(*arrays[ring_fields:])
