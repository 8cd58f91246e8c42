"""From the cells of one column to plain numbers or text."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geoquake._arrays import BoolArray, FloatArray, ObjectArray, floats, take
from geoquake._folding import plain
from geoquake.io._columns.units import Unit, find_unit
from geoquake.io._columns.values import UNKNOWN, direction, flag, number, split_unit, states_unit, year

if TYPE_CHECKING:
    from geoquake.io._columns.schema import Column

# Under these, a number is a code or a date, and not itself.
_READ_AS_WORDS = (year, flag, direction)
# These stand for unknown in every column of numbers.
_NO_DATA_CODES = (-9999, -999, -99999)


class _Parsed(NamedTuple):
    """For each cell: its value, whether it could not be understood, and whether it states a unit of its own."""

    values: ObjectArray
    failed: BoolArray
    has_unit: BoolArray


def as_text(value: Any) -> str:
    """A cell as the user sees it: 13101.0 is 13101, and a list is its members."""
    if isinstance(value, list | tuple | set | np.ndarray):
        return ";".join(map(as_text, value))
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value).strip()


def as_objects(cells: pd.Series) -> ObjectArray:
    """Cells as Python objects, with None for every kind of null."""
    # The stubs do not allow None as na_value.
    return cast(ObjectArray, cells.to_numpy(dtype=object, na_value=None))  # type: ignore[call-overload]


def distinct(series: pd.Series) -> tuple[NDArray[np.intp], list[str]]:
    """Each row's position among the distinct texts of a column (-1 where it is empty), and those texts."""
    try:
        codes, cells = pd.factorize(series)
    except (TypeError, NotImplementedError):
        # Cells that are lists cannot be hashed.
        texts = series.astype(object).map(as_text, na_action="ignore")
        codes, cells = pd.factorize(texts)
    return codes, [as_text(cell) for cell in cells]


def _in_other_unit(word: str, column: "Column") -> float | None:
    """A number that is followed by any unit of its column, such as 30坪, in the column's own; else None."""
    digits, ending = split_unit(word)
    unit = find_unit(column.name, ending)
    if unit is None:
        return None
    try:
        stated = number(digits)
    except ValueError:
        return None
    return float(unit.convert(floats(stated)))


def _replacements(words: list[str], column: "Column", translations: Mapping[Any, Any]) -> dict[str, str]:
    """The text to read in place of each of some words: by the dialects that the words betray, then by the user."""
    replacements: dict[str, str] = {}
    for telltale, dialect in column.dialects.items():
        if telltale in words:
            replacements.update(dialect)
    for cell, meaning in translations.items():
        replacements[plain(as_text(cell))] = as_text(meaning)
    return replacements


def _parse_texts(series: pd.Series, column: "Column", translations: Mapping[Any, Any]) -> _Parsed:
    """Parse each distinct text once, however many rows have it."""
    codes, texts = distinct(series)
    words = [plain(text) for text in texts]
    replacements = _replacements(words, column, translations)
    parsed = np.full(len(texts), None, dtype=object)
    failed = np.zeros(len(texts), dtype=bool)
    has_unit = np.zeros(len(texts), dtype=bool)
    for position, (text, word) in enumerate(zip(texts, words, strict=True)):
        if word in replacements:
            text = replacements[word]
            word = plain(text)
        if column.parse is None:
            parsed[position] = text or None
        elif word not in UNKNOWN:
            try:
                parsed[position] = column.parse(word)
            except ValueError:
                parsed[position] = _in_other_unit(word, column)
                failed[position] = parsed[position] is None
            has_unit[position] = states_unit(word)
    values = take(floats(parsed), codes, np.nan) if column.limits else take(parsed, codes, None)
    return _Parsed(values, take(failed, codes, False), take(has_unit, codes, False))


def _as_floats(series: pd.Series) -> FloatArray:
    values = series.to_numpy(dtype=float, na_value=np.nan)
    # Every numeric dtype has an itemsize, though the stubs give pandas's own none.
    if series.dtype.kind == "f" and series.dtype.itemsize == 4:  # type: ignore[union-attr]
        # By way of text, a single-precision 4.1 stays 4.1, and does not become 4.099999904632568.
        return values.astype(np.float32).astype(str).astype(float)
    return values


def convert(
    series: pd.Series, column: "Column", translations: Mapping[Any, Any], unit: Unit | None = None
) -> tuple[ObjectArray, BoolArray]:
    """Read some cells as one of geoquake's columns.

    Parameters
    ----------
    translations
        What to read in place of some cells, such as the user's codes.
    unit
        That of the cells that state none; by default the column's own.

    Returns
    -------
    The values, and which of them cannot be used. A number beyond the column's limits is kept, and marked.
    """
    holds_plain_numbers = series.dtype.kind in "iuf" and column.parse not in _READ_AS_WORDS
    if column.limits and holds_plain_numbers and not translations:
        no_rows = np.zeros(len(series), dtype=bool)
        parsed = _Parsed(_as_floats(series), failed=no_rows, has_unit=no_rows)
    else:
        parsed = _parse_texts(series, column, translations)
    if not column.limits:
        return parsed.values, parsed.failed

    is_unknown = np.isin(parsed.values, (*_NO_DATA_CODES, *column.unknown_in(unit)))
    values = np.where(is_unknown, np.nan, parsed.values)
    if unit is not None:
        # A cell that states its unit was converted as it was parsed.
        values = np.where(parsed.has_unit, values, unit.convert(values))
    low, high = column.limits
    return values, parsed.failed | (values < low) | (values > high)
