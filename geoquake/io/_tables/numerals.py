"""Telling a table's columns of numbers from those of codes and words."""

import re
from typing import cast

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

# No leading zero and at most 15 digits: anything else is a code, and stays text.
_PLAIN_NUMBER = r"^-?(0|[1-9]\d{0,14})(\.\d+)?([eE][-+]?\d+)?$"
# 1234,5 or 1.234,5, with a point or any kind of space between the thousands.
_COMMA_NUMBER = r"^[-+]?(\d+|\d{1,3}([. \x{a0}\x{202f}]\d{3})+)(,\d+)?$"
_UNGROUPED_COMMA_NUMBER = r"^[-+]?\d+,\d+$"
# Numbers in which MARK cannot be between thousands: 0,123 and 1234,567 and 1,23 and 1,2345.
_ONLY_DECIMAL = r"^[-+]?(0MARK\d+|\d{4,}MARK\d+|[\d.,]*\dMARK(\d{1,2}|\d{4,}))$"
_QUICK_LOOK_ROWS = 100


def _any_holds(column: pa.Array, text: str) -> bool:
    return bool(pc.any(pc.match_substring(column, text)).as_py())


def _proves_decimal_mark(column: pa.Array, mark: str) -> bool:
    """Whether some cell has a comma, or a point, where it can only be the decimal mark."""
    # Looking for the mark is far quicker than matching the pattern.
    if not _any_holds(column, mark):
        return False
    pattern = _ONLY_DECIMAL.replace("MARK", re.escape(mark))
    return bool(pc.any(pc.match_substring_regex(column, pattern)).as_py())


def _with_decimal_points(column: pa.Array) -> pa.Array:
    ungrouped = pc.replace_substring_regex(column, r"[^\d,+-]", "")
    with_points = pc.replace_substring(ungrouped, ",", ".")
    # In a column that has decimal points too, a point is never taken to be between thousands.
    pattern = _UNGROUPED_COMMA_NUMBER if _proves_decimal_mark(column, ".") else _COMMA_NUMBER
    return pc.if_else(pc.match_substring_regex(column, pattern), with_points, column)


def settle_decimal_commas(columns: list[pa.Array], is_known: list[bool]) -> list[pa.Array]:
    """Rewrite decimal commas as points. ``1,234`` alone proves nothing, so the file's other numbers decide.

    ``is_known`` says for each column whether it has one of geoquake's names.
    """
    has_commas = [_proves_decimal_mark(column, ",") for column in columns]
    if not any(has_commas):
        return columns
    # One column that geoquake does not know may be a list, such as 1,2, and speaks only for itself.
    is_sure = sum(has_commas) > 1 or is_known[has_commas.index(True)]
    holds_for_all = is_sure and not any(_proves_decimal_mark(column, ".") for column in columns)
    return [
        _with_decimal_points(column) if proven or holds_for_all else column
        for column, proven in zip(columns, has_commas, strict=True)
    ]


def _all_numbers(column: pa.Array) -> bool:
    return bool(pc.all(pc.match_substring_regex(column, _PLAIN_NUMBER), min_count=0).as_py())


def typed(column: pa.Array) -> pd.Series:
    """A column of text as integers or floats if every filled cell is a plain number, and else as text."""
    is_blank = column.null_count == len(column)
    # Most columns of words show it in their first rows.
    if is_blank or not _all_numbers(column[:_QUICK_LOOK_ROWS]) or not _all_numbers(column):
        return cast(pd.Series, column.to_pandas())
    is_whole = not any(_any_holds(column, mark) for mark in ".eE")
    numbers = column.cast(pa.int64() if is_whole else pa.float64())
    # Whole numbers with gaps would otherwise become floats.
    nullable_type = {pa.int64(): pd.Int64Dtype()}.get if column.null_count else None
    return cast(pd.Series, numbers.to_pandas(types_mapper=nullable_type))
