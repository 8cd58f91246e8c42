"""Polygons as flat arrays of corners, which take a fifth of the memory and can go through compiled loops."""

from typing import Any, NamedTuple, Self

import numpy as np
import shapely

from geoquake._arrays import FloatArray, IntArray, ObjectArray, expand, floats, ints
from geoquake.geo._cache import as_tuple, cached
from geoquake.geo._coordinates.projection import Plane, centres, move_points
from geoquake.geo._parallel import in_parts, joined

_SQUARE = floats([[1, -1], [1, 1], [-1, 1], [-1, -1], [1, -1]]) / 2


def _offsets(counts: IntArray) -> IntArray:
    return ints(np.append(0, np.cumsum(counts)))


class Rings(NamedTuple):
    """Each ring is closed. A shape that is missing has no rings."""

    xy: FloatArray
    corners: IntArray
    """Per ring."""
    hole: np.typing.NDArray[np.bool_]
    rings: IntArray
    """Per shape."""

    @classmethod
    def of(cls, polygons: ObjectArray) -> Self:
        kind = shapely.get_type_id(polygons)
        nested = np.flatnonzero((kind > 3) | (shapely.get_num_interior_rings(polygons) > 0))
        count = shapely.get_num_coordinates(polygons)
        parts, owner = shapely.get_parts(polygons[nested], return_index=True)
        loops, part = shapely.get_rings(parts, return_index=True)
        rings = ints(count > 0)
        rings[nested] = np.bincount(owner[part], minlength=len(nested))
        corners, hole = ints(np.repeat(count, rings)), np.zeros(rings.sum(), dtype=bool)
        at = _offsets(rings)[nested][owner[part]] + expand(rings[nested])[1]
        corners[at], hole[at] = shapely.get_num_coordinates(loops), np.diff(part, prepend=-1) == 0
        return cls(shapely.get_coordinates(polygons), corners, hole, rings)

    def take(self, rows: IntArray) -> Self:
        which, place = expand(self.rings[rows])
        ring = _offsets(self.rings)[rows][which] + place
        which, place = expand(self.corners[ring])
        corner = _offsets(self.corners)[ring][which] + place
        return type(self)(self.xy[corner], self.corners[ring], self.hole[ring], self.rings[rows])

    def _turns(self) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Each corner from its ring's first, twice the area that its side sweeps from there, and each ring's sign."""
        starts = _offsets(self.corners)[:-1]
        local = self.xy - np.repeat(self.xy[starts], self.corners, axis=0)
        swept = np.append(local[:-1, 0] * local[1:, 1] - local[:-1, 1] * local[1:, 0], 0)[: len(local)]
        return local, swept, np.sign(np.add.reduceat(swept, starts)) * np.where(self.hole, -1, 1)

    def measures(self) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
        """Each shape's bounds, centroid and area, NaN where it is missing; and the sign that makes each ring count."""
        (local, swept, sign), starts, size = self._turns(), _offsets(self.corners)[:-1], len(self.rings)
        shape, drawn = expand(self.rings)[0], self.rings > 0
        first = _offsets(self.corners)[_offsets(self.rings)[:-1][drawn]]
        bounds, centre = np.full((size, 4), np.nan), np.full((size, 2), np.nan)
        bounds[drawn] = np.hstack([edge.reduceat(self.xy, first) for edge in (np.minimum, np.maximum)])
        part = sign * np.add.reduceat(swept, starts) / 2
        area = np.bincount(shape, part, size)
        moment = np.add.reduceat((local + np.roll(local, -1, axis=0)) * swept[:, np.newaxis], starts) / 6
        moment = moment * sign[:, np.newaxis] + (self.xy[starts] - bounds[shape, :2]) * part[:, np.newaxis]
        for axis in (0, 1):
            total = np.bincount(shape, moment[:, axis], size)
            centre[:, axis] = bounds[:, axis] + np.divide(total, area, out=np.zeros(size), where=area > 0)
        return bounds, centre, floats(np.where(drawn, area, np.nan)), sign

    def for_loops(self, sign: FloatArray | None = None) -> tuple[FloatArray, IntArray, IntArray, FloatArray]:
        """Corners, where each ring and each shape starts, and the signs."""
        return self.xy, _offsets(self.corners), _offsets(self.rings), self._turns()[2] if sign is None else sign


@cached(as_tuple)
def projected_rings(geometry: ObjectArray, crs: Any, plane: Plane, side_m: FloatArray) -> tuple[Any, ...]:
    """The fields of `Rings` on the plane, then their `Rings.measures`. A point becomes a square."""

    def job(rows: slice) -> tuple[Any, ...]:
        shapes = geometry[rows]
        points = shapely.get_dimensions(shapes) == 0
        drawn = Rings.of(np.where(points, np.array(None), shapes))
        rings = drawn._replace(xy=np.column_stack(move_points(drawn.xy[:, 0], drawn.xy[:, 1], crs, plane.crs)))
        middle = np.column_stack(move_points(*centres(shapes[points]), crs, plane.crs))
        if count := len(middle):
            xy = (middle[:, np.newaxis] + _SQUARE * side_m[rows][points, np.newaxis, np.newaxis]).reshape(-1, 2)
            squares = Rings(xy, np.full(count, 5), np.zeros(count, dtype=bool), np.ones(count, dtype=np.int64))
            order = np.where(points, len(shapes) + np.cumsum(points) - 1, np.arange(len(shapes)))
            rings = Rings(*joined([rings, squares])).take(order)
        bounds, centre, area, sign = rings.measures()
        centre[points], area[points] = middle, 0
        return *rings, bounds, centre, area, sign

    return tuple(joined(in_parts(job, len(geometry))))
