"""The places at which a study needs shaking, and the cells of its shaking layer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, floats
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.geo._coordinates.grid import Grid, Places, in_japan
from geoquake.geo._coordinates.projection import Plane, wrap
from geoquake.geo._overlay.sampling import Samples, lattice
from geoquake.hazard._earthquake import Earthquake, source_outlines
from geoquake.io._maps.maps import Map
from geoquake.subjects._core import messages

MAX_CELLS = 10_000_000
_MAX_ZONE_POINTS = 1024
_AROUND_SOURCE_KM = 30
_KM_PER_DEGREE = 111.2

Box = tuple[float, ...]
"""West, south, east and north, in degrees."""


def zone_samples(shapes: ObjectArray, cell_m: float) -> tuple[Samples, BoolArray]:
    """Points through each zone, and which of them are close enough together to fill it with cells.

    A vast zone gets a fixed number of points and no cells of its own, so that empty land costs nothing.
    """
    area_m2 = np.nan_to_num(shapely.area(shapes))
    spacing_m = np.maximum(cell_m / 2, np.round(np.sqrt(area_m2 / _MAX_ZONE_POINTS)))
    samples = lattice(shapes, spacing_m)
    is_dense = spacing_m <= cell_m / 2
    return samples, is_dense[samples.owner]


def default_box(quake: Earthquake | None, shaking: Mapping[str, Map], ledger: Ledger) -> Box:
    """What to cover in a study that has no layers: the surroundings of the earthquake, or else the given shaking."""
    if quake is None:
        for motion in shaking.values():
            if motion.box is not None:
                return motion.box
        raise InputError("There is nothing to assess. Add [buildings], [zones] or [streets], or set [grid] bounds.")
    lon, lat, _ = np.vstack(source_outlines(quake)).T
    lon = wrap(lon, lon[0])
    north_south = _AROUND_SOURCE_KM / _KM_PER_DEGREE
    east_west = north_south / max(np.cos(np.radians(lat[0])), 0.1)
    ledger.assume(messages.AREA_AROUND_SOURCE(reach_km=_AROUND_SOURCE_KM))
    south = max(lat.min() - north_south, -90)
    north = min(lat.max() + north_south, 90)
    return lon.min() - east_west, south, lon.max() + east_west, north


def no_overlap(name: str, box: Box, other_name: str, other: Box, cause: str = "") -> str:
    """The error for two inputs that are of different places."""

    def extent(edges: Box) -> str:
        return f"longitude {edges[0]:.4f} to {edges[2]:.4f}, latitude {edges[1]:.4f} to {edges[3]:.4f}"

    cause = cause or "Check that they are for the same place, and that each has the right CRS."
    return f"{name} ({extent(box)}) and {other_name} ({extent(other)}) do not overlap. {cause}"


@dataclass(frozen=True)
class Area:
    """All places of a study in one set.

    Attributes
    ----------
    parts
        Which of the ``places`` each named set of points is. The first, ``cells``, has the centres of the cells.
    keys
        The cells of the shaking layer.
    """

    grid: Grid
    places: Places
    parts: dict[str, slice]
    keys: IntArray

    @classmethod
    def of(
        cls,
        plane: Plane,
        cell_m: float,
        points: Mapping[str, tuple[FloatArray, FloatArray]],
        to_cover: Sequence[tuple[FloatArray, FloatArray]],
        box: Box | None,
    ) -> Self:
        """``points`` need shaking, and ``to_cover`` and ``box`` need cells. Points are on the plane."""
        lon, lat = plane.lonlat(*np.hstack([np.empty((2, 0)), *to_cover]))
        positions = {name: plane.lonlat(*xy) for name, xy in points.items()}
        middle = [floats([[box[0] + box[2]], [box[1] + box[3]]]) / 2] if box else []
        everywhere = np.hstack([(lon, lat), *positions.values(), *middle])
        grid = Grid.for_plane(plane, cell_m, in_japan(*everywhere))

        keys = grid.keys(lon, lat)
        if box:
            keys = np.append(keys, grid.covering(box, MAX_CELLS))
        # A point with no position has the key -1.
        keys = np.unique(keys[keys >= 0])

        positions = {"cells": grid.centres(keys), **positions}
        parts = {}
        start = 0
        for name, (longitudes, _) in positions.items():
            parts[name] = slice(start, start + len(longitudes))
            start += len(longitudes)
        all_lon, all_lat = np.hstack(list(positions.values()))
        return cls(grid, Places.on_grid(all_lon, all_lat, grid), parts, keys)
