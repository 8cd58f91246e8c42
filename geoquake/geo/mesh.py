"""Japan's standard regional mesh codes (JIS X 0410), both ways, on whole arrays.

=========  ======  ======
level      size    digits
=========  ======  ======
1          80 km   4
2          10 km   6
``"5km"``  5 km    7
``"2km"``  2 km    9, ending in 5
3          1 km    8
4          500 m   9
5          250 m   10
6          125 m   11
=========  ======  ======

A cell holds its south and west edges. Coordinates are degrees on JGD2000, JGD2011 or WGS 84.
"""

from typing import Literal

import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, IntArray, ObjectArray, floats, ints
from geoquake.errors import InputError

__all__ = ["bounds", "centre", "code", "polygons"]

Level = Literal[1, 2, 3, 4, 5, 6, "2km", "5km"]

# Everything is counted in the smallest cells, of which a degree holds this many.
_PER_LAT, _PER_LON = 960, 640
_SIDE: dict[Level, int] = {1: 640, 2: 80, "5km": 40, "2km": 16, 3: 8, 4: 4, 5: 2, 6: 1}
_LEVEL_OF_LENGTH: dict[int, Level] = {4: 1, 6: 2, 7: "5km", 8: 3, 9: 4, 10: 5, 11: 6}
# A point on an edge that binary cannot hold exactly still belongs to the cell that the edge starts.
_NUDGE = 1e-6


def _side(level: Level) -> int:
    if level not in _SIDE:
        raise InputError(f"There is no mesh level {level!r}. Known: 1 to 6, '2km' and '5km'.")
    return _SIDE[level]


def _quarter(row: IntArray, column: IntArray, side: int) -> IntArray:
    return 1 + 2 * (row // side % 2) + column // side % 2


def code(lon: ArrayLike, lat: ArrayLike, level: Level = 5) -> ObjectArray:
    """Mesh codes of points, as text. A point with a missing coordinate gets None.

    >>> code([139.7671], [35.6812], level=3).tolist()
    ['53394611']
    """
    side = _side(level)
    x, y = np.broadcast_arrays(floats(lon), floats(lat))
    known = ~(np.isnan(x) | np.isnan(y))
    x, y = x[known], y[known]
    if (outside := (x < 100) | (x >= 180) | (y < 20 / 3) | (y >= 200 / 3)).any():
        raise InputError(
            f"Longitude {x[outside][0]:g}, latitude {y[outside][0]:g} has no mesh code: codes run from 100 to "
            "180 east and from 6.7 to 66.7 north. Are longitude and latitude swapped?"
        )
    row, column = ints(np.floor(y * _PER_LAT + _NUDGE)), ints(np.floor((x - 100) * _PER_LON + _NUDGE))
    number = row // 640 * 100 + column // 640
    if side <= 80:
        number = number * 100 + row // 80 % 8 * 10 + column // 80 % 8
    if level == "5km":
        number = number * 10 + _quarter(row, column, side)
    elif level == "2km":
        number = number * 1000 + row % 80 // 16 * 200 + column % 80 // 16 * 20 + 5
    elif side <= 8:
        number = number * 100 + row // 8 % 10 * 10 + column // 8 % 10
        for half in (4, 2, 1):
            if side <= half:
                number = number * 10 + _quarter(row, column, half)
    codes = np.full(known.shape, None, dtype=object)
    codes[known] = number.astype(str)
    return codes


def _decode(text: ObjectArray, length: int) -> tuple[IntArray, IntArray, IntArray]:
    """Row, column and side of codes of one length; the side is 0 for a code that cannot exist."""
    d = ints(text.astype(f"S{length}").view(np.uint8).reshape(-1, length)).T - ord("0")
    row, column = (d[0] * 10 + d[1]) * 640, (d[2] * 10 + d[3]) * 640
    side = np.full(len(text), _SIDE[_LEVEL_OF_LENGTH[length]])
    valid = np.ones(len(text), dtype=bool)
    if length >= 6:
        row, column, valid = row + d[4] * 80, column + d[5] * 80, (d[4] < 8) & (d[5] < 8)
    if length >= 8:
        row, column = row + d[6] * 8, column + d[7] * 8
    if length == 9:
        doubled = d[8] == 5
        valid &= ~doubled | ((d[6] % 2 == 0) & (d[7] % 2 == 0))
        side[doubled], d[8, doubled] = _SIDE["2km"], 1
    for digit, half in zip(d[6:7], (40,), strict=True) if length == 7 else zip(d[8:], (4, 2, 1), strict=False):
        row, column = row + (digit - 1) // 2 * half, column + (digit - 1) % 2 * half
        valid &= (digit >= 1) & (digit <= 4)
    return row, column, ints(side * valid)


def _cells(codes: ArrayLike) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Row, column and side, counted in the smallest cells."""
    given = np.asarray(codes, dtype=object)
    series = pd.Series(given.ravel())
    known = series.notna().to_numpy()
    text = series[known].astype(str).str.strip().str.removesuffix(".0")
    length = np.where(text.str.fullmatch("[0-9]+"), text.str.len(), 0)
    found = np.zeros((3, len(text)))
    for digits in np.intersect1d(length, list(_LEVEL_OF_LENGTH)):
        found[:, length == digits] = _decode(text[length == digits].to_numpy(dtype=object), int(digits))
    if (bad := found[2] == 0).any():
        raise InputError(f'"{text[bad].iloc[0]}" is not a mesh code ({bad.sum():,} of {len(text):,} are not).')
    cells = np.full((3, given.size), np.nan)
    cells[:, known] = found
    row, column, side = cells.reshape((3, *given.shape))
    return row, column, side


def bounds(codes: ArrayLike) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """West, south, east and north edges of cells. Codes are text or numbers, of any mix of levels.

    >>> [round(float(edge), 6) for edge in bounds("5238337032")]
    [138.378125, 34.979167, 138.38125, 34.98125]
    """
    row, column, side = _cells(codes)
    return 100 + column / _PER_LON, row / _PER_LAT, 100 + (column + side) / _PER_LON, (row + side) / _PER_LAT


def centre(codes: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """Longitude and latitude of the centres of cells."""
    west, south, east, north = bounds(codes)
    return (west + east) / 2, (south + north) / 2


def polygons(codes: ArrayLike) -> ObjectArray:
    """Cells as shapely polygons in degrees."""
    return np.asarray(shapely.box(*bounds(codes)), dtype=object)
