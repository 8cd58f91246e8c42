"""The places at which a study needs shaking, and the cells of its shaking layer."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from geoquake._arrays import FloatArray, IntArray, ObjectArray, floats
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.geo._coordinates.grid import Grid, Places, in_japan
from geoquake.geo._coordinates.projection import Plane, wrap
from geoquake.geo._overlay.sampling import Samples, lattice
from geoquake.hazard._earthquake import Earthquake
from geoquake.io._maps.maps import Map

MAX_CELLS = 10_000_000
_MAX_ZONE_POINTS = 1024
_AROUND_SOURCE_KM = 30

Box = tuple[float, ...]


def zone_samples(shapes: ObjectArray, cell_m: float) -> tuple[Samples, np.typing.NDArray[np.bool_]]:
    """Points through each zone, and which of them are close enough together to fill it with cells.

    A vast zone gets a fixed number of points and no cells of its own, so that empty land costs nothing.
    """
    spacing = np.maximum(cell_m / 2, np.round(np.sqrt(np.nan_to_num(shapely.area(shapes)) / _MAX_ZONE_POINTS)))
    samples = lattice(shapes, spacing)
    return samples, (spacing <= cell_m / 2)[samples.owner]


def default_box(quake: Earthquake | None, shaking: dict[str, Map], ledger: Ledger) -> Box:
    """What to cover in a study that has no layers."""
    if quake is None:
        for found in shaking.values():
            if found.box is not None:
                return found.box
        raise InputError("There is nothing to assess. Add [buildings], [zones] or [streets], or set [grid] bounds.")
    lon, lat, _ = np.vstack(quake._outlines()).T
    lon, reach = wrap(lon, lon[0]), _AROUND_SOURCE_KM / 111.2
    sideways = reach / max(np.cos(np.radians(lat[0])), 0.1)
    ledger.assume(f"With no layers, shaking is mapped to {_AROUND_SOURCE_KM} km around the source. Set [grid] bounds.")
    return lon.min() - sideways, max(lat.min() - reach, -90), lon.max() + sideways, min(lat.max() + reach, 90)


@dataclass(frozen=True)
class Area:
    """All places of a study in one set. The cells of the shaking layer come first."""

    grid: Grid
    places: Places
    parts: dict[str, slice]
    keys: IntArray

    @classmethod
    def of(
        cls,
        plane: Plane,
        cell_m: float,
        points: dict[str, tuple[FloatArray, FloatArray]],
        to_cover: list[tuple[FloatArray, FloatArray]],
        box: Box | None,
    ) -> Self:
        """``points`` need shaking, and ``to_cover`` and ``box`` need cells. Points are on the plane."""
        lon, lat = plane.lonlat(*np.hstack([np.empty((2, 0)), *to_cover]))
        spots = {name: plane.lonlat(*xy) for name, xy in points.items()}
        middle = [floats([[box[0] + box[2]], [box[1] + box[3]]]) / 2] if box else []
        grid = Grid.for_plane(plane, cell_m, in_japan(*np.hstack([(lon, lat), *spots.values(), *middle])))
        keys = np.unique(np.append(grid.keys(lon, lat), grid.covering(box, MAX_CELLS) if box else -1))
        keys = keys[keys >= 0]
        spots = {"cells": grid.centres(keys), **spots}
        ends = np.cumsum([0, *(len(lon) for lon, _ in spots.values())])
        parts = {name: slice(start, stop) for name, start, stop in zip(spots, ends, ends[1:], strict=False)}
        all_lon, all_lat = np.hstack(list(spots.values()))
        return cls(grid, Places.on_grid(all_lon, all_lat, grid), parts, keys)
