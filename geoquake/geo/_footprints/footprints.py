"""The outlines of buildings in metres. Of a large stock, only those that are asked for become shapely objects."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from geoquake._arrays import BoolArray, FloatArray, ObjectArray, floats
from geoquake.geo._cache import digest
from geoquake.geo._coordinates.projection import Plane, ground_area_m2
from geoquake.geo._footprints.rings import LoopRings, projected_rings
from geoquake.geo._planar import boxes_of, widened

if TYPE_CHECKING:
    from geoquake.geo._footprints.ring_kernels import BoxTree

# With fewer buildings than this, loading the compiled loops takes longer than they save.
_MANY = 40_000


class Footprints:
    """The outlines of a stock of buildings, on a study's plane.

    Parameters
    ----------
    geometry, crs
        Each building's polygon or point, or None; and the CRS that they are in.
    plane
        The plane to put them on.
    side_m
        For each building, the side of the square that is its outline if it is only a point.

    Attributes
    ----------
    rings
        The outlines, as flat arrays.
    bounds
        Rows of west, south, east and north.
    x, y
        The centroids.
    area_m2
        The areas on the ground; 0 for a building that is only a point.
    is_point
        Whether each is only a point.
    many
        Whether there are enough of them to use the compiled loops.
    """

    def __init__(self, geometry: ObjectArray, crs: Any, plane: Plane, side_m: FloatArray) -> None:
        self._geometry = geometry
        self._crs = crs
        self._plane = plane
        self.rings, measures = projected_rings(geometry, crs, plane, side_m)
        self._ring_sign = measures.ring_sign
        self.bounds = measures.bounds
        self.x = floats(measures.centre[:, 0].copy())
        self.y = floats(measures.centre[:, 1].copy())
        self.area_m2 = ground_area_m2(measures.area, measures.bounds)
        self.is_point: BoolArray = measures.area == 0
        self.many = len(geometry) >= _MANY

    def __len__(self) -> int:
        return len(self.x)

    @cached_property
    def digest(self) -> str:
        """What stands for these outlines in the name of an entry of the cache."""
        return digest(*self.rings, self.is_point)

    @cached_property
    def for_loops(self) -> LoopRings:
        """The outlines as the compiled loops take them."""
        return self.rings.for_loops(self._ring_sign)

    @cached_property
    def tree(self) -> "BoxTree":
        """An index of the outlines' boxes."""
        from geoquake.geo._footprints.ring_kernels import BoxTree

        return BoxTree.of(self.bounds)

    def _shapes(self, wanted: BoolArray) -> ObjectArray:
        shapes = np.full(len(self), None)
        drawn = wanted & ~self.is_point
        shapes[drawn] = self._plane.project(self._geometry[drawn], self._crs)
        squares = wanted & self.is_point
        shapes[squares] = boxes_of(self.bounds[squares])
        return shapes

    @cached_property
    def shapes(self) -> ObjectArray:
        """All the outlines as shapely polygons. For a large stock, `near` takes far less memory."""
        return self._shapes(np.ones(len(self), dtype=bool))

    def near(self, others: ObjectArray, reach_m: FloatArray | float, squares: bool = True) -> ObjectArray:
        """A new array of the outlines, in which those that are far from some other geometries may be None.

        Parameters
        ----------
        others
            Geometries on the plane.
        reach_m
            How far from them the outlines are needed: one distance, or one for each geometry.
        squares
            If false, a building that is only a point stays a point.
        """
        if self.many:
            _, within_reach = self.tree.query(widened(shapely.bounds(others), reach_m))
            wanted = np.zeros(len(self), dtype=bool)
            wanted[within_reach] = True
            shapes = self._shapes(wanted)
        else:
            wanted = np.ones(len(self), dtype=bool)
            shapes = self.shapes.copy()
        if not squares:
            points = wanted & self.is_point
            shapes[points] = shapely.points(self.x[points], self.y[points])
        return shapes
