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

from geoquake._arrays import FloatArray, IntArray, ObjectArray, floats, ints, objects
from geoquake.errors import InputError

__all__ = ["bounds", "centre", "code", "polygons"]

Level = Literal[1, 2, 3, 4, 5, 6, "2km", "5km"]

# Every row, column and side here is counted in the smallest cells, those of level 6.
_ROWS_PER_DEGREE = 960
_COLUMNS_PER_DEGREE = 640
_SIDE: dict[Level, int] = {1: 640, 2: 80, "5km": 40, "2km": 16, 3: 8, 4: 4, 5: 2, 6: 1}
# Each of these levels cuts the one before it into quarters, and adds one digit.
_QUARTERED_LEVELS: tuple[Level, ...] = (4, 5, 6)
_LEVEL_OF_LENGTH: dict[int, Level] = {4: 1, 6: 2, 7: "5km", 8: 3, 9: 4, 10: 5, 11: 6}
_LAST_DIGIT_OF_2KM = 5

_WEST_LON = 100
_EAST_LON = 180
_SOUTH_LAT = 20 / 3
_NORTH_LAT = 200 / 3
# A point on an edge that binary cannot hold exactly still belongs to the cell that the edge starts.
_NUDGE = 1e-6


def _check_covered(lon: FloatArray, lat: FloatArray) -> None:
    outside = (lon < _WEST_LON) | (lon >= _EAST_LON) | (lat < _SOUTH_LAT) | (lat >= _NORTH_LAT)
    if outside.any():
        raise InputError(
            f"Longitude {lon[outside][0]:g}, latitude {lat[outside][0]:g} has no mesh code: codes run from 100 to "
            "180 east and from 6.7 to 66.7 north. Are longitude and latitude swapped?"
        )


def _place_in(smallest: IntArray, level: Level, parent: Level) -> IntArray:
    """The row or column, from 0, of a cell of one level within the cell of a coarser level that holds it."""
    return smallest % _SIDE[parent] // _SIDE[level]


def _quarter(row: IntArray, column: IntArray, side: int) -> IntArray:
    """The digit of a quarter: 1 in the south-west, 2 in the south-east, 3 in the north-west and 4 in the north-east."""
    return 1 + 2 * (row // side % 2) + column // side % 2


def _encode(row: IntArray, column: IntArray, level: Level) -> IntArray:
    """Codes as numbers. Each level adds digits to the code of the coarser cell that holds it."""
    # Two digits for the row and two for the column.
    number = row // _SIDE[1] * 100 + column // _SIDE[1]
    if level == 1:
        return number

    # One digit for each, from 0 to 7.
    number = number * 100 + _place_in(row, 2, 1) * 10 + _place_in(column, 2, 1)
    if level == 2:
        return number
    if level == "5km":
        return number * 10 + _quarter(row, column, _SIDE[level])
    if level == "2km":
        # The even digits of the 1 km cell in its south-west corner, and then a 5.
        corner = 2 * _place_in(row, level, 2) * 10 + 2 * _place_in(column, level, 2)
        return number * 1000 + corner * 10 + _LAST_DIGIT_OF_2KM

    # One digit for each, from 0 to 9, and then one for each quartering.
    number = number * 100 + _place_in(row, 3, 2) * 10 + _place_in(column, 3, 2)
    for quartered in _QUARTERED_LEVELS:
        if _SIDE[level] <= _SIDE[quartered]:
            number = number * 10 + _quarter(row, column, _SIDE[quartered])
    return number


def code(lon: ArrayLike, lat: ArrayLike, level: Level = 5) -> ObjectArray:
    """Mesh codes of the cells that hold some points.

    Parameters
    ----------
    lon, lat
        Longitude and latitude, in degrees. Numbers, or arrays that broadcast together.
    level
        The size of cell: 1 (80 km), 2 (10 km), 3 (1 km), 4 (500 m), 5 (250 m), 6 (125 m), ``"5km"`` or ``"2km"``.
        The default is 5.

    Returns
    -------
    numpy.ndarray
        The codes, as text. A point with a missing coordinate gets None.

    Raises
    ------
    geoquake.InputError
        If there is no such level, or a point lies outside 100 to 180 degrees east and 6.7 to 66.7 degrees north.

    Examples
    --------
    >>> from geoquake.geo import mesh
    >>> mesh.code([139.7671], [35.6812], level=3).tolist()
    ['53394611']
    """
    if level not in _SIDE:
        raise InputError(f"There is no mesh level {level!r}. Known: 1 to 6, '2km' and '5km'.")
    all_lon, all_lat = np.broadcast_arrays(floats(lon), floats(lat))
    known = ~(np.isnan(all_lon) | np.isnan(all_lat))
    lon = floats(all_lon[known])
    lat = floats(all_lat[known])
    _check_covered(lon, lat)
    row = ints(np.floor(lat * _ROWS_PER_DEGREE + _NUDGE))
    column = ints(np.floor((lon - _WEST_LON) * _COLUMNS_PER_DEGREE + _NUDGE))
    codes = np.full(known.shape, None, dtype=object)
    codes[known] = _encode(row, column, level).astype(str)
    return codes


def _decode(text: ObjectArray, length: int) -> tuple[IntArray, IntArray, IntArray]:
    """Row, column and side of codes of one length; the side is 0 for a code that cannot exist."""
    characters = text.astype(f"S{length}").view(np.uint8).reshape(-1, length)
    # digits[k] is the k-th digit of every code.
    digits = ints(characters).T - ord("0")
    side = np.full(len(text), _SIDE[_LEVEL_OF_LENGTH[length]])
    valid = np.ones(len(text), dtype=bool)

    # 1. The digits that are rows and columns: those of levels 1, 2 and 3.
    row = (digits[0] * 10 + digits[1]) * _SIDE[1]
    column = (digits[2] * 10 + digits[3]) * _SIDE[1]
    if length >= 6:
        row += digits[4] * _SIDE[2]
        column += digits[5] * _SIDE[2]
        valid &= (digits[4] < 8) & (digits[5] < 8)
    if length >= 8:
        row += digits[6] * _SIDE[3]
        column += digits[7] * _SIDE[3]

    # 2. A 2 km code is as long as one of level 4. It has the same corner as quarter 1 of its 1 km cell.
    if length == 9:
        is_2km = digits[8] == _LAST_DIGIT_OF_2KM
        is_even = (digits[6] % 2 == 0) & (digits[7] % 2 == 0)
        valid &= ~is_2km | is_even
        side[is_2km] = _SIDE["2km"]
        digits[8, is_2km] = 1

    # 3. The digits that are quarters.
    quarters: list[tuple[IntArray, Level]] = list(zip(digits[8:], _QUARTERED_LEVELS, strict=False))
    if length == 7:
        quarters = [(digits[6], "5km")]
    for digit, level in quarters:
        row += (digit - 1) // 2 * _SIDE[level]
        column += (digit - 1) % 2 * _SIDE[level]
        valid &= (digit >= 1) & (digit <= 4)
    return row, column, ints(np.where(valid, side, 0))


def _cells(codes: ArrayLike) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Row, column and side of each code's cell; NaN for a missing code."""
    given = objects(codes)
    series = pd.Series(given.ravel())
    known = series.notna().to_numpy()
    # A column of codes with a gap in it is read as floats.
    text = series[known].astype(str).str.strip().str.removesuffix(".0")
    lengths = np.where(text.str.fullmatch("[0-9]+"), text.str.len(), 0)

    decoded = np.zeros((3, len(text)))
    for length in np.intersect1d(lengths, list(_LEVEL_OF_LENGTH)):
        this_long = lengths == length
        decoded[:, this_long] = _decode(text[this_long].to_numpy(dtype=object), int(length))
    invalid = decoded[2] == 0
    if invalid.any():
        raise InputError(f'"{text[invalid].iloc[0]}" is not a mesh code ({invalid.sum():,} of {len(text):,} are not).')

    cells = np.full((3, given.size), np.nan)
    cells[:, known] = decoded
    row, column, side = cells.reshape((3, *given.shape))
    return row, column, side


def bounds(codes: ArrayLike) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """The edges of mesh cells.

    Parameters
    ----------
    codes
        Mesh codes, as text or numbers, of any mix of levels. One code, or an array of any shape.

    Returns
    -------
    west, south, east, north : numpy.ndarray
        In degrees, each in the shape of ``codes``. They are NaN for a missing code.

    Raises
    ------
    geoquake.InputError
        If a value is neither missing nor a mesh code.

    Examples
    --------
    >>> from geoquake.geo import mesh
    >>> [round(float(edge), 6) for edge in mesh.bounds("5238337032")]
    [138.378125, 34.979167, 138.38125, 34.98125]
    """
    row, column, side = _cells(codes)
    west = _WEST_LON + column / _COLUMNS_PER_DEGREE
    south = row / _ROWS_PER_DEGREE
    east = _WEST_LON + (column + side) / _COLUMNS_PER_DEGREE
    north = (row + side) / _ROWS_PER_DEGREE
    return west, south, east, north


def centre(codes: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """The centres of mesh cells.

    Parameters
    ----------
    codes
        Mesh codes, as text or numbers, of any mix of levels. One code, or an array of any shape.

    Returns
    -------
    lon, lat : numpy.ndarray
        In degrees, each in the shape of ``codes``. They are NaN for a missing code.

    Raises
    ------
    geoquake.InputError
        If a value is neither missing nor a mesh code.

    Examples
    --------
    >>> from geoquake.geo import mesh
    >>> lon, lat = mesh.centre([5339])
    >>> lon.round(3).tolist(), lat.round(3).tolist()
    ([139.5], [35.667])
    """
    west, south, east, north = bounds(codes)
    return (west + east) / 2, (south + north) / 2


def polygons(codes: ArrayLike) -> ObjectArray:
    """Mesh cells as polygons.

    Parameters
    ----------
    codes
        Mesh codes, as text or numbers, of any mix of levels. One code, or an array of any shape.

    Returns
    -------
    numpy.ndarray
        Shapely polygons in degrees, in the shape of ``codes``. A missing code gets None.

    Raises
    ------
    geoquake.InputError
        If a value is neither missing nor a mesh code.

    Examples
    --------
    >>> import geopandas as gpd
    >>> from geoquake.geo import mesh
    >>> cells = gpd.GeoSeries(mesh.polygons(["53394611", "53394612"]), crs="EPSG:6668")
    >>> cells.total_bounds.round(4).tolist()
    [139.7625, 35.675, 139.7875, 35.6833]
    """
    return objects(shapely.box(*bounds(codes)))
