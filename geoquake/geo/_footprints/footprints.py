"""The outlines of buildings in metres. Of a large stock, only those that are asked for become shapely objects."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, floats
from geoquake.geo._cache import digest
from geoquake.geo._coordinates.projection import EARTH_RADIUS_M, Plane
from geoquake.geo._footprints.rings import Rings, projected_rings

if TYPE_CHECKING:
    from geoquake.geo._footprints.ring_kernels import BoxTree

# Below this, loading the compiled loops takes longer than they save.
_MANY = 40_000


class Footprints:
    """A building that is only a point has a square of ``side_m`` as its outline, and no area."""

    def __init__(self, geometry: ObjectArray, crs: Any, plane: Plane, side_m: FloatArray) -> None:
        self._geometry, self._crs, self._plane = geometry, crs, plane
        *rings, self.bounds, centre, area, self._sign = projected_rings(geometry, crs, plane, side_m)
        self.rings, self.is_point, self.many = Rings(*rings), area == 0, len(geometry) >= _MANY
        self.x, self.y = floats(centre[:, 0].copy()), floats(centre[:, 1].copy())
        stretch = np.cosh((self.bounds[:, 0] + self.bounds[:, 2]) / 2 / EARTH_RADIUS_M)
        self.area_m2 = floats(np.round(area / stretch**2, 4))

    def __len__(self) -> int:
        return len(self.x)

    @cached_property
    def digest(self) -> str:
        return digest(*self.rings, self.is_point)

    @cached_property
    def for_loops(self) -> tuple[FloatArray, IntArray, IntArray, FloatArray]:
        return self.rings.for_loops(self._sign)

    @cached_property
    def tree(self) -> "BoxTree":
        from geoquake.geo._footprints.ring_kernels import BoxTree

        return BoxTree.of(self.bounds)

    def _shapes(self, wanted: BoolArray) -> ObjectArray:
        shapes, drawn, squares = np.full(len(self), None), wanted & ~self.is_point, wanted & self.is_point
        shapes[drawn] = self._plane.project(self._geometry[drawn], self._crs)
        shapes[squares] = shapely.box(*self.bounds[squares].T)
        return shapes

    @cached_property
    def shapes(self) -> ObjectArray:
        return self._shapes(np.ones(len(self), dtype=bool))

    def near(self, others: ObjectArray, reach_m: FloatArray | float, squares: bool = True) -> ObjectArray:
        """The outlines, in which those beyond the reach of all the others may be None.

        Without ``squares``, a building that is only a point stays a point.
        """
        wanted = np.full(len(self), not self.many)
        if self.many:
            wanted[self.tree.query(shapely.bounds(others) + np.reshape(reach_m, (-1, 1)) * [-1, -1, 1, 1])[1]] = True
        shapes = self._shapes(wanted) if self.many else self.shapes.copy()
        if not squares:
            points = wanted & self.is_point
            shapes[points] = shapely.points(self.x[points], self.y[points])
        return shapes
