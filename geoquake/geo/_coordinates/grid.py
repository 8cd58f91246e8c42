"""The cells of a study: Japan's standard mesh, or metric squares elsewhere. Only cells in use exist."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, IntArray, ObjectArray, floats, ints, objects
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
# The standard mesh is named as if a degree were this long: its "1 km" cell is 1/80 by 1/120 of a degree.
_NOMINAL_M_PER_LON = 80_000
_NOMINAL_M_PER_LAT = 120_000
# The size of that cell, as it is taken for dividing it into pixels.
_KM_CELL_WIDTH_M = 1150
_KM_CELL_HEIGHT_M = 950

# A key holds a row above a column of this many bits. An offset is added to both, so that neither is negative.
_COLUMN_BITS = 31
_OFFSET = 2**30
# This share of a cell keeps a point on a cell's edge in the same cell after any reprojection.
_NUDGE = 1e-6
# The sides of a box get a vertex this often, since they are curved in another CRS.
_OUTLINE_STEP_DEG = 0.05


def in_japan(lon: FloatArray, lat: FloatArray) -> bool:
    """Whether all the points that have a position are in Japan."""
    inside = shapely.contains_xy(_JAPAN, lon, lat)
    return bool((inside | np.isnan(lon)).all())


def _utm_crs(lon: float, lat: float) -> str:
    zone = int((lon + 180) // 6) % 60 + 1
    hemisphere = 32600 if lat >= 0 else 32700
    return f"EPSG:{hemisphere + zone}"


def _key(row: IntArray, column: IntArray) -> IntArray:
    return ints(((row + _OFFSET) << _COLUMN_BITS) + column + _OFFSET)


@dataclass(frozen=True)
class Grid:
    """A regular grid whose cells are named by one integer key. Key -1 is no cell.

    Attributes
    ----------
    crs
        The CRS in which the cells are rectangles. Rows and columns are counted from its origin.
    step_x, step_y
        The width and height of a cell, in the units of that CRS.
    cell_m
        The nominal size of a cell.
    level
        The level of Japan's standard mesh that the cells are, if they are any.
    """

    crs: str
    step_x: float
    step_y: float
    cell_m: float
    level: mesh.Level | None

    @classmethod
    def for_plane(cls, plane: Plane, cell_m: float, japan: bool) -> Self:
        """The grid of a study: the standard mesh in Japan, and elsewhere squares in the plane's UTM zone."""
        if not japan:
            return cls(_utm_crs(plane.lon, plane.lat), cell_m, cell_m, cell_m, None)
        if cell_m not in _MESH_LEVELS:
            sizes = ", ".join(f"{size:g}" for size in _MESH_LEVELS)
            raise InputError(f"grid.cell_m: Japan's standard mesh has no {cell_m:g} m cell. It has {sizes}.")
        return cls.standard(cell_m)

    @classmethod
    def standard(cls, cell_m: float) -> Self:
        """Japan's standard mesh, at one of the sizes in `MESH_SIZES_M`."""
        level = _MESH_LEVELS.get(cell_m, 1)
        return cls(LONLAT, cell_m / _NOMINAL_M_PER_LON, cell_m / _NOMINAL_M_PER_LAT, cell_m, level)

    @classmethod
    def of_pixels(cls, box: tuple[float, ...], pixel_m: float) -> Self:
        """Pixels for a box in degrees. In Japan they divide the 1 km cell, at 5 m into 190 rows and 230 columns."""
        lon = floats([box[0] + box[2]]) / 2
        lat = floats([box[1] + box[3]]) / 2
        japan = in_japan(lon, lat)
        if not japan or pixel_m in _MESH_LEVELS or pixel_m > 1000:
            return cls.for_plane(Plane.around(lon, lat), pixel_m, japan)
        km_cell = cls.standard(1000)
        columns = round(_KM_CELL_WIDTH_M / pixel_m)
        rows = round(_KM_CELL_HEIGHT_M / pixel_m)
        return cls(LONLAT, km_cell.step_x / columns, km_cell.step_y / rows, pixel_m, None)

    def keys(self, lon: ArrayLike, lat: ArrayLike) -> IntArray:
        """The key of the cell that holds each point; -1 for a point with no position."""
        if self.crs == LONLAT:
            x = floats(lon)
            y = floats(lat)
        else:
            x, y = move_points(lon, lat, LONLAT, self.crs)
        known = ~(np.isnan(x) | np.isnan(y))

        def whole_cells(coordinate: FloatArray, step: float) -> IntArray:
            return ints(np.floor(np.where(known, coordinate, 0) / step + _NUDGE))

        column = whole_cells(x, self.step_x)
        row = whole_cells(y, self.step_y)
        return ints(np.where(known, _key(row, column), -1))

    def span(self, box: tuple[float, ...], limit: int, cure: str) -> tuple[range, range]:
        """The rows and the columns that reach into a box.

        Parameters
        ----------
        box
            West, south, east and north, in degrees.
        limit
            The most cells that are allowed.
        cure
            The last sentence of the error, if the box needs more.
        """
        west, south, east, north = box
        outline = objects(shapely.segmentize(shapely.box(west, south, east, north), _OUTLINE_STEP_DEG))
        if self.crs != LONLAT:
            outline = move(outline, LONLAT, self.crs)
        min_x, min_y, max_x, max_y = shapely.bounds(outline)
        left = np.floor(min_x / self.step_x + _NUDGE)
        right = np.ceil(max_x / self.step_x - _NUDGE)
        bottom = np.floor(min_y / self.step_y + _NUDGE)
        top = np.ceil(max_y / self.step_y - _NUDGE)
        count = (right - left) * (top - bottom)
        # Written so that a count of NaN is refused too.
        if not count <= limit:
            raise InputError(
                f"The area to map needs {count:,.0f} cells of {self.cell_m:g} m, and the limit is {limit:,}. {cure}"
            )
        # A box with no width or height still has a cell.
        rows = range(int(bottom), int(max(top, bottom + 1)))
        columns = range(int(left), int(max(right, left + 1)))
        return rows, columns

    def block(self, rows: range, columns: range) -> IntArray:
        """The keys of the cells in some rows and columns, row by row."""
        return _key(ints(rows)[:, np.newaxis], ints(columns)).ravel()

    def covering(self, box: tuple[float, ...], limit: int) -> IntArray:
        """The keys of the cells that reach into a box in degrees. More than ``limit`` of them is an error."""
        rows, columns = self.span(box, limit, "Under [grid], set smaller bounds or a larger cell_m.")
        return self.block(rows, columns)

    def rows_and_columns(self, keys: IntArray) -> tuple[IntArray, IntArray]:
        """The row and the column of each cell."""
        row = (keys >> _COLUMN_BITS) - _OFFSET
        column = keys % (1 << _COLUMN_BITS) - _OFFSET
        return row, column

    def centres(self, keys: IntArray) -> tuple[FloatArray, FloatArray]:
        """Longitude and latitude of each cell's centre; NaN for key -1."""
        row, column = self.rows_and_columns(keys)
        x = np.where(keys < 0, np.nan, (column + 0.5) * self.step_x)
        y = np.where(keys < 0, np.nan, (row + 0.5) * self.step_y)
        if self.crs == LONLAT:
            return x, y
        return move_points(x, y, self.crs, LONLAT)

    def polygons(self, keys: IntArray, crs: Any) -> ObjectArray:
        """The cells as polygons in ``crs``."""
        row, column = self.rows_and_columns(keys)
        cells = shapely.box(
            column * self.step_x, row * self.step_y, (column + 1) * self.step_x, (row + 1) * self.step_y
        )
        return move(cells, self.crs, crs)

    def codes(self, keys: IntArray) -> ObjectArray:
        """Each cell's mesh code; None if the grid is not the standard mesh."""
        if self.level is None:
            return np.full(len(keys), None, dtype=object)
        lon, lat = self.centres(keys)
        return mesh.code(lon, lat, self.level)


@dataclass(frozen=True)
class Places:
    """Points, with the cells that they stand in.

    Attributes
    ----------
    lon, lat
        For each point, its position in degrees.
    cell
        For each point, the position of its cell in ``keys``; -1 for a point with no position.
    keys
        For each cell that holds a point, the grid's key, in ascending order.
    cell_lon, cell_lat
        For each of those cells, its centre in degrees.
    """

    lon: FloatArray
    lat: FloatArray
    cell: IntArray
    keys: IntArray
    cell_lon: FloatArray
    cell_lat: FloatArray

    @classmethod
    def on_grid(cls, lon: FloatArray, lat: FloatArray, grid: Grid) -> Self:
        """Points in the cells of a grid."""
        point_key = grid.keys(lon, lat)
        keys = np.unique(point_key[point_key >= 0])
        cell = ints(np.where(point_key < 0, -1, np.searchsorted(keys, point_key)))
        cell_lon, cell_lat = grid.centres(keys)
        return cls(lon, lat, cell, keys, cell_lon, cell_lat)

    @classmethod
    def exact(cls, lon: FloatArray, lat: FloatArray) -> Self:
        """Points that are each the centre of a cell of their own."""
        keys = np.arange(len(lon))
        cell = ints(np.where(np.isnan(lon), -1, keys))
        return cls(lon, lat, cell, keys, lon, lat)
