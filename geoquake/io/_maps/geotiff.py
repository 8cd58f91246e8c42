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
_WINDOW = 512
_UNITS = {"pga_gal": "gal", "pgv_cms": "cm/s"}
_COLOURS = ((222, 235, 247), (253, 174, 97), (215, 48, 39), (102, 189, 99), (69, 117, 180), (166, 118, 29))

Windows = Iterator[tuple[Any, FloatArray, FloatArray]]


@contextmanager
def _writing(
    path: Path, grid: Grid, box: tuple[float, ...], inputs: Iterable[Path], **profile: Any
) -> Iterator[tuple[Any, Windows]]:
    """The open file, and each of its windows with the longitudes and latitudes of the pixel centres."""
    import rasterio
    from rasterio.windows import Window

    if path.suffix.lower() not in (".tif", ".tiff"):
        raise OutputError(f"{path.name}: a GeoTIFF's name must end in .tif.")
    rows, columns = grid.span(box, MAX_PIXELS, "Set smaller bounds or a larger pixel_m.")
    corner = rasterio.Affine(grid.step_x, 0, columns[0] * grid.step_x, 0, -grid.step_y, rows.stop * grid.step_y)

    def windows() -> Windows:
        for top in range(0, len(rows), _WINDOW):
            for left in range(0, len(columns), _WINDOW):
                down, across = rows[::-1][top : top + _WINDOW], columns[left : left + _WINDOW]
                yield Window(left, top, len(across), len(down)), *grid.centres(grid.block(down, across))

    options = {"crs": grid.crs, "transform": corner, "tiled": True, "compress": "deflate", "bigtiff": "if_safer"}
    with (
        replacing(path, inputs) as draft,
        rasterio.open(draft, "w", "GTiff", len(columns), len(rows), **options, **profile) as raster,
    ):
        yield raster, windows()


def write_numbers(
    path: Path,
    grid: Grid,
    box: tuple[float, ...],
    at: Callable[[FloatArray, FloatArray], Mapping[str, Any]],
    bands: Sequence[str],
    inputs: Iterable[Path],
) -> None:
    """A named band for each quantity, with NaN for no value."""
    with _writing(path, grid, box, inputs, count=len(bands), dtype="float32", nodata=math.nan) as (raster, windows):
        raster.descriptions, raster.units = tuple(bands), tuple(_UNITS.get(band, "") for band in bands)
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
    """Classes numbered from 1, with their names in the band's tags, and 0 for none. Gives each one's pixels."""
    counts = dict.fromkeys(known, 0)
    with _writing(path, grid, box, inputs, count=1, dtype="uint16", nodata=0, photometric="palette") as opened:
        raster, windows = opened
        raster.write_colormap(1, {code + 1: _COLOURS[code % len(_COLOURS)] for code in range(255)})
        for window, lon, lat in windows:
            codes, names = pd.factorize(np.asarray(at(lon, lat), dtype=object), sort=True)
            for name, count in zip(names, np.bincount(codes[codes >= 0]), strict=True):
                counts[name] = counts.get(name, 0) + int(count)
            if len(counts) >= 2**16:
                raise OutputError(f"{path.name}: a map can hold at most {2**16 - 1:,} classes.")
            pixels = take(pd.Index(list(counts), dtype=object).get_indexer(names) + 1, codes, 0)
            raster.write(pixels.reshape(window.height, window.width).astype("uint16"), 1, window=window)
        raster.update_tags(1, **{f"{CLASS_TAG}{code}": name for code, name in enumerate(counts, start=1)})
    return counts
