"""Values of a raster at points, read a window at a time."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pyproj import CRS

from geoquake._arrays import FloatArray, IntArray, floats, ints
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import EARTH_RADIUS_M, LONLAT, move_points, unit_vectors, wrap

SUFFIXES = (".tif", ".tiff", ".asc", ".img", ".vrt", ".nc", ".grd", ".bil", ".flt")
# A class map that geoquake wrote has the name of each code in a tag, such as class_1.
CLASS_TAG = "class_"
_WINDOW_PIXELS = 1024
# This share of a pixel keeps a point on a pixel's edge in the same pixel after any reprojection.
_NUDGE = 1e-6


def is_raster(path: Path) -> bool:
    """Whether a file's name is that of a raster."""
    return path.suffix.lower() in SUFFIXES


class Description(NamedTuple):
    """What a raster says of itself."""

    unit: str | None
    """Of the chosen band."""
    band_names: list[str | None]
    box: tuple[float, ...]
    """West, south, east and north in degrees. Across the date line, east is over 180."""


def _by_window(row: IntArray, column: IntArray, width: int) -> list[IntArray]:
    """The positions of some pixels, in a group for each window of the raster that holds any."""
    if not len(row):
        return []
    window = row // _WINDOW_PIXELS * width + column // _WINDOW_PIXELS
    order = np.argsort(window, kind="stable")
    starts = np.flatnonzero(np.diff(window[order])) + 1
    return np.split(order, starts)


@dataclass(frozen=True)
class Raster:
    """One band of a raster file."""

    path: Path
    band: int
    """Counted from 1."""
    stated_crs: Any = None
    """The user's, which stands in place of the file's."""
    variable: str | None = None
    """Which of a NetCDF file's variables."""

    def variables(self) -> list[str]:
        """The names of the variables, in a file that has several."""
        with self._dataset(None) as dataset:
            # A file of several variables has no bands of its own.
            if dataset.count:
                return []
            return [name.rpartition(":")[2] for name in dataset.subdatasets]

    def files(self) -> list[Path]:
        """Every file that is read with this one, such as its header, or the tiles of a VRT."""
        with self._dataset(None) as dataset:
            return [Path(name) for name in dataset.files if Path(name).is_file()]

    def nodata(self) -> float | None:
        """The number that the file declares to stand for no data."""
        with self._dataset(self.variable) as dataset:
            return None if dataset.nodata is None else float(dataset.nodata)

    @contextmanager
    def _dataset(self, variable: str | None) -> Iterator[Any]:
        import rasterio

        address = self.path if variable is None else f'netcdf:"{self.path}":{variable}'
        try:
            with warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning):
                dataset = rasterio.open(address)
            with dataset:
                yield dataset
        except rasterio.errors.RasterioError as error:
            raise InputError(f"{self.path.name} cannot be read as a raster: {error.__cause__ or error}") from None

    @contextmanager
    def opened(self) -> Iterator[tuple[Any, CRS]]:
        """The open data set and its CRS."""
        with self._dataset(self.variable) as dataset:
            if dataset.transform.is_identity:
                raise InputError(f"{self.path.name} is a picture with no position on the earth.")
            if self.stated_crs is None and not dataset.crs:
                raise InputError(f'{self.path.name} has no CRS. State it beside the path: crs = "EPSG:6668".')
            if self.band > dataset.count:
                raise InputError(f"{self.path.name} has no band {self.band}: it has {dataset.count}.")
            yield dataset, CRS(self.stated_crs or dataset.crs.to_wkt())

    def describe(self) -> Description:
        """The band's unit, the names of all bands, and the raster's box in degrees."""
        from rasterio.warp import transform_bounds

        with self.opened() as (dataset, crs):
            west, south, east, north = transform_bounds(crs.to_wkt(), LONLAT, *dataset.bounds)
            if east < west:
                east += 360
            box = (west, min(south, north), east, max(south, north))
            unit = dataset.units[self.band - 1] or dataset.tags(self.band).get("units") or dataset.tags().get("units")
            return Description(unit, list(dataset.descriptions), box)

    def pixel_m(self) -> float:
        """The longer side of the middle pixel, in metres on the ground."""
        with self.opened() as (dataset, crs):
            # One corner of that pixel, and the two next to it.
            column = dataset.width // 2 + np.array([0, 1, 0])
            row = dataset.height // 2 + np.array([0, 0, 1])
            to_map = dataset.transform
        x = to_map.a * column + to_map.b * row + to_map.c
        y = to_map.d * column + to_map.e * row + to_map.f
        lon, lat = move_points(x, y, crs, LONLAT)
        corners = unit_vectors(lon, lat) * EARTH_RADIUS_M
        sides_m = np.linalg.norm(corners[1:] - corners[0], axis=1)
        return float(sides_m.max())

    def class_names(self) -> dict[float, str]:
        """The name of each code, in a class map that geoquake wrote."""
        with self.opened() as (dataset, _):
            tags = {tag.removeprefix(CLASS_TAG): name for tag, name in dataset.tags(self.band).items()}
        return {float(code): name for code, name in tags.items() if code.isdecimal()}

    def at(self, lon: FloatArray, lat: FloatArray) -> FloatArray:
        """The pixel under each point, with the band's scale and offset; NaN outside the raster and on nodata."""
        values = np.full(len(lon), np.nan)
        with self.opened() as (dataset, crs):
            x, y = move_points(lon, lat, LONLAT, crs)
            if crs.is_geographic:
                x = wrap(x, (dataset.bounds.left + dataset.bounds.right) / 2)
            to_pixels = ~dataset.transform
            column = np.floor(to_pixels.a * x + to_pixels.b * y + to_pixels.c + _NUDGE)
            row = np.floor(to_pixels.d * x + to_pixels.e * y + to_pixels.f + _NUDGE)
            inside = np.flatnonzero((column >= 0) & (column < dataset.width) & (row >= 0) & (row < dataset.height))
            column = ints(column[inside])
            row = ints(row[inside])
            for group in _by_window(row, column, dataset.width):
                values[inside[group]] = self._read_pixels(dataset, row[group], column[group])
            return floats(values * dataset.scales[self.band - 1] + dataset.offsets[self.band - 1])

    def _read_pixels(self, dataset: Any, row: IntArray, column: IntArray) -> FloatArray:
        """Some pixels that lie close together, from one reading of the smallest block that holds them."""
        top = int(row.min())
        left = int(column.min())
        window = ((top, int(row.max()) + 1), (left, int(column.max()) + 1))
        block = dataset.read(self.band, window=window, masked=True)
        pixels = block[row - top, column - left]
        return floats(pixels.astype(float).filled(np.nan))
