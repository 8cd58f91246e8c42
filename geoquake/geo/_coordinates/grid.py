"""The cells of a study: Japan's standard mesh, or metric squares elsewhere. Only cells in use exist."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, IntArray, ObjectArray, floats, ints
from geoquake.errors import InputError
from geoquake.geo import mesh
from geoquake.geo._coordinates.projection import LONLAT, Plane, move, move_points

# Drawn through the sea between Japan and its neighbours.
_JAPAN = shapely.Polygon(
    [
        (122.5, 23.5), (122.5, 25.5), (127.5, 32.5), (129.0, 34.5), (129.5, 34.9), (133.0, 37.0), (139.0, 43.0),
        (140.5, 45.7), (149.0, 45.7), (155.0, 24.0), (136.0, 20.0),
    ]
)  # fmt: skip
shapely.prepare(_JAPAN)
_MESH_LEVELS: dict[float, mesh.Level] = {125: 6, 250: 5, 500: 4, 1000: 3, 2000: "2km", 5000: "5km", 10000: 2}
MESH_SIZES_M: dict[Any, int] = {level: int(size) for size, level in _MESH_LEVELS.items()} | {1: 80_000}
_OFFSET = 2**30


def in_japan(lon: FloatArray, lat: FloatArray) -> bool:
    """Whether all the points that have a position are in Japan."""
    return bool((shapely.contains_xy(_JAPAN, lon, lat) | np.isnan(lon)).all())


@dataclass(frozen=True)
class Grid:
    """A regular grid whose cells are named by one integer key. Key -1 is no cell."""

    crs: str
    step_x: float
    step_y: float
    cell_m: float
    level: mesh.Level | None

    @classmethod
    def for_plane(cls, plane: Plane, cell_m: float, japan: bool) -> Self:
        if not japan:
            zone = int((plane.lon + 180) // 6) % 60 + 1
            return cls(f"EPSG:{(32600 if plane.lat >= 0 else 32700) + zone}", cell_m, cell_m, cell_m, None)
        if cell_m not in _MESH_LEVELS:
            sizes = ", ".join(f"{size:g}" for size in _MESH_LEVELS)
            raise InputError(f"grid.cell_m: Japan's standard mesh has no {cell_m:g} m cell. It has {sizes}.")
        return cls.standard(cell_m)

    @classmethod
    def standard(cls, cell_m: float) -> Self:
        return cls(LONLAT, cell_m / 80_000, cell_m / 120_000, cell_m, _MESH_LEVELS.get(cell_m, 1))

    @classmethod
    def of_pixels(cls, box: tuple[float, ...], pixel_m: float) -> Self:
        """Pixels for a box in degrees. In Japan they divide the 1 km cell, at 5 m into 190 rows and 230 columns."""
        lon, lat = floats([box[0] + box[2]]) / 2, floats([box[1] + box[3]]) / 2
        japan = in_japan(lon, lat)
        if not japan or pixel_m in _MESH_LEVELS or pixel_m > 1000:
            return cls.for_plane(Plane.around(lon, lat), pixel_m, japan)
        return cls(LONLAT, 1 / 80 / round(1150 / pixel_m), 1 / 120 / round(950 / pixel_m), pixel_m, None)

    def keys(self, lon: ArrayLike, lat: ArrayLike) -> IntArray:
        x, y = (floats(lon), floats(lat)) if self.crs == LONLAT else move_points(lon, lat, LONLAT, self.crs)
        known = ~(np.isnan(x) | np.isnan(y))
        # The nudge keeps a point on a cell's edge in the same cell after any reprojection.
        column, row = (ints(np.floor(np.where(known, v, 0) + 1e-6)) for v in (x / self.step_x, y / self.step_y))
        return ints(np.where(known, ((row + _OFFSET) << 31) + column + _OFFSET, -1))

    def span(self, box: tuple[float, ...], limit: int, cure: str) -> tuple[range, range]:
        """The rows and columns that reach into a box in degrees: west, south, east, north."""
        outline = shapely.segmentize(shapely.box(*box), 0.05)
        west, south, east, north = shapely.bounds(outline if self.crs == LONLAT else move(outline, LONLAT, self.crs))
        left, right = np.floor(west / self.step_x + 1e-6), np.ceil(east / self.step_x - 1e-6)
        bottom, top = np.floor(south / self.step_y + 1e-6), np.ceil(north / self.step_y - 1e-6)
        if not (count := (right - left) * (top - bottom)) <= limit:
            raise InputError(
                f"The area to map needs {count:,.0f} cells of {self.cell_m:g} m, and the limit is {limit:,}. {cure}"
            )
        return range(int(bottom), int(max(top, bottom + 1))), range(int(left), int(max(right, left + 1)))

    def block(self, rows: range, columns: range) -> IntArray:
        """The cells in some rows and columns, row by row."""
        return ints(((ints(rows)[:, np.newaxis] + _OFFSET) << 31) + ints(columns) + _OFFSET).ravel()

    def covering(self, box: tuple[float, ...], limit: int) -> IntArray:
        """The cells that reach into a box in degrees."""
        return self.block(*self.span(box, limit, "Under [grid], set smaller bounds or a larger cell_m."))

    def rows_and_columns(self, keys: IntArray) -> tuple[IntArray, IntArray]:
        return (keys >> 31) - _OFFSET, keys % 2**31 - _OFFSET

    def centres(self, keys: IntArray) -> tuple[FloatArray, FloatArray]:
        row, column = self.rows_and_columns(keys)
        x, y = (np.where(keys < 0, np.nan, v) for v in ((column + 0.5) * self.step_x, (row + 0.5) * self.step_y))
        return (x, y) if self.crs == LONLAT else move_points(x, y, self.crs, LONLAT)

    def polygons(self, keys: IntArray, crs: Any) -> ObjectArray:
        row, column = self.rows_and_columns(keys)
        x, y = self.step_x, self.step_y
        return move(shapely.box(column * x, row * y, (column + 1) * x, (row + 1) * y), self.crs, crs)

    def codes(self, keys: IntArray) -> ObjectArray:
        """Mesh codes; None outside Japan."""
        if self.level is None:
            return np.full(len(keys), None, dtype=object)
        return mesh.code(*self.centres(keys), self.level)


@dataclass(frozen=True)
class Places:
    """Points, each with the cell that it stands in. A point with no position has cell -1."""

    lon: FloatArray
    lat: FloatArray
    cell: IntArray
    keys: IntArray
    """The grid's key for each cell."""
    cell_lon: FloatArray
    cell_lat: FloatArray

    @classmethod
    def on_grid(cls, lon: FloatArray, lat: FloatArray, grid: Grid) -> Self:
        key = grid.keys(lon, lat)
        keys = np.unique(key[key >= 0])
        return cls(lon, lat, ints(np.where(key < 0, -1, np.searchsorted(keys, key))), keys, *grid.centres(keys))

    @classmethod
    def exact(cls, lon: FloatArray, lat: FloatArray) -> Self:
        """Points that are each the centre of a cell of their own."""
        own = np.arange(len(lon))
        return cls(lon, lat, ints(np.where(np.isnan(lon), -1, own)), own, lon, lat)
