"""GeoTIFFs on a grid, computed and written a window at a time."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, ObjectArray, take
from geoquake.errors import OutputError
from geoquake.geo._coordinates.grid import Grid
from geoquake.io._files.atomic import replacing
from geoquake.io._maps.raster import CLASS_TAG

MAX_PIXELS = 2_000_000_000
_WINDOW_PIXELS = 512
# A class's code has 16 bits, and 0 is no class.
_MAX_CLASSES = 2**16 - 1
_COLOURED_CLASSES = 255
_UNITS = {"pga_gal": "gal", "pgv_cms": "cm/s"}
_COLOURS = ((222, 235, 247), (253, 174, 97), (215, 48, 39), (102, 189, 99), (69, 117, 180), (166, 118, 29))

# Each of rasterio's windows, with the longitudes and latitudes of its pixels' centres, row by row from the north.
Windows = Iterator[tuple[Any, FloatArray, FloatArray]]


def _windows(grid: Grid, rows: range, columns: range) -> Windows:
    from rasterio.windows import Window

    # A grid counts its rows from the south, and a raster from the north.
    from_north = rows[::-1]
    for top in range(0, len(rows), _WINDOW_PIXELS):
        for left in range(0, len(columns), _WINDOW_PIXELS):
            down = from_north[top : top + _WINDOW_PIXELS]
            across = columns[left : left + _WINDOW_PIXELS]
            lon, lat = grid.centres(grid.block(down, across))
            yield Window(left, top, len(across), len(down)), lon, lat


@contextmanager
def _writing(
    path: Path, grid: Grid, box: tuple[float, ...], inputs: Iterable[Path], **profile: Any
) -> Iterator[tuple[Any, Windows]]:
    """The open file and its windows. ``profile`` goes to rasterio."""
    import rasterio

    if path.suffix.lower() not in (".tif", ".tiff"):
        raise OutputError(f"{path.name}: a GeoTIFF's name must end in .tif.")
    rows, columns = grid.span(box, MAX_PIXELS, "Set smaller bounds or a larger pixel_m.")
    west = columns[0] * grid.step_x
    north = rows.stop * grid.step_y
    transform = rasterio.Affine(grid.step_x, 0, west, 0, -grid.step_y, north)
    options = {"crs": grid.crs, "transform": transform, "tiled": True, "compress": "deflate", "bigtiff": "if_safer"}
    with (
        replacing(path, inputs) as draft,
        rasterio.open(draft, "w", "GTiff", len(columns), len(rows), **options, **profile) as raster,
    ):
        yield raster, _windows(grid, rows, columns)


def write_numbers(
    path: Path,
    grid: Grid,
    box: tuple[float, ...],
    at: Callable[[FloatArray, FloatArray], Mapping[str, Any]],
    bands: Sequence[str],
    inputs: Iterable[Path],
) -> None:
    """Write a named band for each quantity, with NaN for no value.

    Parameters
    ----------
    path
        The file to write.
    grid, box
        The pixels, and the west, south, east and north that they cover, in degrees.
    at
        Gives each quantity at some longitudes and latitudes.
    bands
        The quantities to write.
    inputs
        Files that must not be overwritten.
    """
    with _writing(path, grid, box, inputs, count=len(bands), dtype="float32", nodata=math.nan) as (raster, windows):
        raster.descriptions = tuple(bands)
        raster.units = tuple(_UNITS.get(band, "") for band in bands)
        for window, lon, lat in windows:
            values = at(lon, lat)
            pixels = np.array([values[band] for band in bands], dtype="float32")
            raster.write(pixels.reshape(len(bands), window.height, window.width), window=window)


def write_classes(
    path: Path,
    grid: Grid,
    box: tuple[float, ...],
    at: Callable[[FloatArray, FloatArray], ObjectArray],
    known: Sequence[str],
    inputs: Iterable[Path],
) -> dict[str, int]:
    """Write classes numbered from 1, with their names in the band's tags, and 0 for none.

    Parameters
    ----------
    path, grid, box, inputs
        As for `write_numbers`.
    at
        Gives the class at some longitudes and latitudes.
    known
        The classes that take the first numbers. Any others follow as they are met.

    Returns
    -------
    The number of pixels of each class, in the order of their codes.
    """
    counts = dict.fromkeys(known, 0)
    colours = {index + 1: _COLOURS[index % len(_COLOURS)] for index in range(_COLOURED_CLASSES)}
    with _writing(path, grid, box, inputs, count=1, dtype="uint16", nodata=0, photometric="palette") as opened:
        raster, windows = opened
        raster.write_colormap(1, colours)
        for window, lon, lat in windows:
            classes = np.asarray(at(lon, lat), dtype=object)
            name_of_pixel, names = pd.factorize(classes, sort=True)
            pixels_of_name = np.bincount(name_of_pixel[name_of_pixel >= 0])
            for name, count in zip(names, pixels_of_name, strict=True):
                counts[name] = counts.get(name, 0) + int(count)
            if len(counts) > _MAX_CLASSES:
                raise OutputError(f"{path.name}: a map can hold at most {_MAX_CLASSES:,} classes.")
            names_so_far = pd.Index(list(counts), dtype=object)
            code_of_name = names_so_far.get_indexer(names) + 1  # type: ignore[arg-type]
            pixels = take(code_of_name, name_of_pixel, 0)
            raster.write(pixels.reshape(window.height, window.width).astype("uint16"), 1, window=window)
        tags = {f"{CLASS_TAG}{code}": name for code, name in enumerate(counts, start=1)}
        raster.update_tags(1, **tags)
    return counts
