"""Values of a raster at points, read a window at a time."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pyproj import CRS

from geoquake._arrays import FloatArray, floats, ints
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import EARTH_RADIUS_M, LONLAT, move_points, unit_vectors, wrap

SUFFIXES = (".tif", ".tiff", ".asc", ".img", ".vrt", ".nc", ".grd", ".bil", ".flt")
WINDOW = 1024
CLASS_TAG = "class_"


@dataclass(frozen=True)
class Raster:
    """One band of a raster file."""

    path: Path
    band: int
    stated_crs: Any = None
    variable: str | None = None
    """Which of a NetCDF file's variables."""

    def variables(self) -> list[str]:
        """The names of the variables, in a file that has several."""
        with self._dataset(None) as dataset:
            return [] if dataset.count else [name.rpartition(":")[2] for name in dataset.subdatasets]

    def files(self) -> list[Path]:
        """Every file that is read with this one, such as its header, or the tiles of a VRT."""
        with self._dataset(None) as dataset:
            return [Path(name) for name in dataset.files if Path(name).is_file()]

    def nodata(self) -> float | None:
        with self._dataset(self.variable) as dataset:
            return None if dataset.nodata is None else float(dataset.nodata)

    @contextmanager
    def _dataset(self, variable: str | None) -> Iterator[Any]:
        import rasterio

        try:
            with warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning):
                dataset = rasterio.open(self.path if variable is None else f'netcdf:"{self.path}":{variable}')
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

    def describe(self) -> tuple[str | None, list[str | None], tuple[float, ...]]:
        """The band's unit, the names of all bands, and the raster's box in degrees."""
        from rasterio.warp import transform_bounds

        with self.opened() as (dataset, crs):
            west, south, east, north = transform_bounds(crs.to_wkt(), LONLAT, *dataset.bounds)
            box = (west, min(south, north), east + 360 * (east < west), max(south, north))
            unit = dataset.units[self.band - 1] or dataset.tags(self.band).get("units") or dataset.tags().get("units")
            return unit, list(dataset.descriptions), box

    def pixel_m(self) -> float:
        """The longer side of the middle pixel, in metres on the ground."""
        with self.opened() as (dataset, crs):
            column = dataset.width // 2 + np.array([0, 1, 0])
            row = dataset.height // 2 + np.array([0, 0, 1])
            a, b, c, d, e, f = dataset.transform[:6]
        lon, lat = move_points(a * column + b * row + c, d * column + e * row + f, crs, LONLAT)
        corners = unit_vectors(lon, lat) * EARTH_RADIUS_M
        return float(np.linalg.norm(corners[1:] - corners[0], axis=1).max())

    def class_names(self) -> dict[float, str]:
        """The name of each code, in a class map that geoquake wrote."""
        with self.opened() as (dataset, _):
            tags = {tag.removeprefix(CLASS_TAG): name for tag, name in dataset.tags(self.band).items()}
        return {float(code): name for code, name in tags.items() if code.isdecimal()}

    def at(self, lon: FloatArray, lat: FloatArray) -> FloatArray:
        """The pixel under each point; NaN outside the raster and on nodata."""
        values = np.full(len(lon), np.nan)
        with self.opened() as (dataset, crs):
            x, y = move_points(lon, lat, LONLAT, crs)
            if crs.is_geographic:
                x = wrap(x, (dataset.bounds.left + dataset.bounds.right) / 2)
            a, b, c, d, e, f = (~dataset.transform)[:6]
            # The nudge keeps a point on a pixel's edge in the same pixel after any reprojection.
            column, row = np.floor(a * x + b * y + c + 1e-6), np.floor(d * x + e * y + f + 1e-6)
            inside = np.flatnonzero((column >= 0) & (column < dataset.width) & (row >= 0) & (row < dataset.height))
            column, row = ints(column[inside]), ints(row[inside])
            tile = row // WINDOW * dataset.width + column // WINDOW
            order = np.argsort(tile, kind="stable")
            for part in np.split(order, np.flatnonzero(np.diff(tile[order])) + 1) if len(order) else []:
                top, left = int(row[part].min()), int(column[part].min())
                window = ((top, int(row[part].max()) + 1), (left, int(column[part].max()) + 1))
                pixels = dataset.read(self.band, window=window, masked=True)
                values[inside[part]] = pixels[row[part] - top, column[part] - left].astype(float).filled(np.nan)
            return floats(values * dataset.scales[self.band - 1] + dataset.offsets[self.band - 1])
