"""Finding the row of a coefficient table that each building, pipe or site takes."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, IntArray, floats, ints, take
from geoquake.errors import InputError

Columns = Mapping[str, Any]
"""A table as plain arrays, by the name of each column."""

_MISSING = -1
_NOT_IN_TABLE = -2


def _factorised(values: ArrayLike) -> tuple[np.ndarray, list[object]]:
    """Each value's position among the distinct values (-1 if it is missing), and those distinct values."""
    if isinstance(values, pd.Categorical):
        return values.codes, values.categories.tolist()
    names = np.asarray(values, dtype=object)
    codes, distinct = pd.factorize(names.ravel())
    return codes.reshape(names.shape), distinct.tolist()


def rows_of(table: pd.DataFrame | Columns, key: str, values: ArrayLike) -> IntArray:
    """The row in which the column ``key`` has each of ``values``. A missing value gives -1; an unknown one fails."""
    known = list(table[key])
    row_of = {name: row for row, name in enumerate(known)}
    repeated = [name for row, name in enumerate(known) if row_of[name] != row]
    if repeated:
        raise InputError(f'The table has {key} "{repeated[0]}" in more than one row.')

    codes, distinct = _factorised(values)
    distinct_rows = [row_of.get(name, _NOT_IN_TABLE) for name in distinct]
    # The code of a missing value, -1, picks the last item.
    rows = ints([*distinct_rows, _MISSING])[codes]
    is_unknown = rows == _NOT_IN_TABLE
    if is_unknown.any():
        first_unknown = distinct[codes[is_unknown][0]]
        raise InputError(f'Unknown {key} "{first_unknown}". Known: {", ".join(map(str, known))}.')
    return ints(rows)


def lookup(table: pd.DataFrame | Columns, key: str, values: ArrayLike) -> dict[str, FloatArray]:
    """Each numeric column of a table, at the rows that `rows_of` finds. A missing value gives NaN."""
    rows = rows_of(table, key, values)
    numeric = {str(name): floats(column) for name, column in table.items() if column.dtype.kind in "fiu"}
    return {name: floats(take(column, rows)) for name, column in numeric.items()}


def class_of(lower_bounds: ArrayLike, values: FloatArray) -> IntArray:
    """The class of each value, among classes that each run from their lower bound to the next one's.

    The bounds are in rising order. A value below them all is in the first class, and NaN in the last.
    """
    return np.maximum(np.searchsorted(floats(lower_bounds), values, side="right") - 1, 0)
