"""CSV and Excel tables, as people save them."""

import csv
import itertools
import re
from collections.abc import Callable, Collection
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from geoquake._folding import key, plain
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.geo._parallel import in_parts
from geoquake.io._columns.names import is_qualifier
from geoquake.io._columns.units import is_unit
from geoquake.io._files.text import note_encoding, read_text
from geoquake.io._layers.source import Layer, Raw
from geoquake.io._tables import messages
from geoquake.io._tables.layout import Layout, split_csv, split_workbook
from geoquake.io._tables.numerals import settle_decimal_commas, typed

T = TypeVar("T")

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
# The columns of a longer table are worked on in threads.
_MANY_ROWS = 50_000
# A file with no letter or digit within this many characters is empty.
_EMPTY_SAMPLE_LETTERS = 100_000
# Units that geoquake takes numbers to be in anyway.
_EXPECTED_UNITS = "人|円|棟|戸|件|世帯|m2?"
_NO_UNIT = ("", "-")


def _read_layout(path: Path, origin: str, spec: Layer, known: Collection[str], section: str, ledger: Ledger) -> Layout:
    if path.suffix.lower().startswith(".xls"):
        return split_workbook(path, origin, spec.layer, known)
    text, encoding = read_text(path, spec.encoding, origin)
    if not re.search(r"\w", text[:_EMPTY_SAMPLE_LETTERS]):
        raise InputError(f"{origin}: the file is empty.")
    if spec.encoding is None:
        note_encoding(text, encoding, section, origin, ledger)
    try:
        return split_csv(text, known)
    except csv.Error as error:
        raise InputError(f"{origin}, {error}. Look for a stray quote or separator there.") from None


def _warn_of_layout(layout: Layout, origin: str, spec: Layer, section: str, ledger: Ledger) -> None:
    """Warn of what a person would see in the table, and its cells do not say."""
    titles = plain(" ".join(itertools.chain(*layout.titles)))
    stated_unit = re.search(r"(?:単位|units?) ?: ?([^\s,)、]+)", titles)
    if stated_unit and not spec.units and not re.fullmatch(_EXPECTED_UNITS, stated_unit[1]):
        ledger.doubt(section, origin, messages.UNIT_ABOVE_HEADER(file=origin, unit=stated_unit[1]))
    if layout.merged:
        ledger.doubt(section, origin, messages.MERGED_CELLS(file=origin, cells=layout.merged[0]))


def _header(column: pa.Array) -> str:
    """A column's name. Some publishers write the header row as a comment, after #."""
    text: str = pc.utf8_trim_whitespace(column[0]).as_py()
    return text.lstrip("# ")


def _row_of_units(columns: list[pa.Array]) -> list[str] | None:
    """The row under the header, if it holds nothing but units, with numbers beneath them."""
    if len(columns[0]) < 3:
        return None
    row = [plain(column[1].as_py() or "").strip("()[]") for column in columns]
    if not all(cell in _NO_UNIT or is_unit(cell) or is_qualifier(cell) for cell in row):
        return None
    beneath = [column[2].as_py() or "" for column, cell in zip(columns, row, strict=True) if cell not in _NO_UNIT]
    return row if any(re.search(r"\d", cell) for cell in beneath) else None


def _trimmed(column: pa.Array) -> pa.Array:
    """Cells without the space around them, and null where nothing is left."""
    text = pc.utf8_trim_whitespace(column)
    is_blank = pc.equal(text, "")
    return pc.if_else(is_blank, None, text) if pc.any(is_blank).as_py() else text


def _each(step: Callable[[pa.Array], T], columns: list[pa.Array]) -> list[T]:
    """Apply a step to each column."""
    if len(columns[0]) <= _MANY_ROWS:
        return list(map(step, columns))
    return in_parts(lambda part: step(columns[part.start]), len(columns), 1)


def _as_frame(names: list[str], columns: list[pa.Array], known: Collection[str], origin: str) -> pd.DataFrame:
    """Typed columns under unique names. One that has no name, or a repeated one, is told apart by its number."""
    series = _each(typed, columns)
    by_name: dict[str, pd.Series] = {}
    for position, (name, column) in enumerate(zip(names, columns, strict=True)):
        if not name and column.null_count == len(column):
            continue
        if name in by_name and key(name) in known:
            raise InputError(f'{origin}: two columns are called "{name}". Rename or remove one.')
        if not name or name in by_name:
            name = f"{name or 'column'}_{position + 1}"
        by_name[name] = series[position]
    return pd.DataFrame(by_name)


def read_table(
    path: Path, origin: str, spec: Layer, known: Collection[str], ledger: Ledger, section: str = "tables"
) -> Raw:
    """Read a CSV file or a workbook. Titles above the header and blank rows are passed over.

    Parameters
    ----------
    path, origin
        The file, and what messages call it.
    spec
        The user's settings for it.
    known
        The keys of the column names that are looked for, which mark the header row.
    section
        Its section of the study.
    """
    layout = _read_layout(path, origin, spec, known, section, ledger)
    _warn_of_layout(layout, origin, spec, section, ledger)
    names = [_header(column) for column in layout.columns]
    units = _row_of_units(layout.columns)
    header_rows = 1 if units is None else 2

    columns = _each(_trimmed, [column[header_rows:] for column in layout.columns])
    is_filled = [np.asarray(pc.is_valid(column)) for column in columns]
    row_is_filled = np.any(is_filled, axis=0)
    if not row_is_filled.all():
        columns = [column.filter(pa.array(row_is_filled)) for column in columns]
    columns = settle_decimal_commas(columns, [key(name) in known for name in names])

    frame = _as_frame(names, columns, known, origin)
    first_line = len(layout.titles) + header_rows + 1
    lines = np.flatnonzero(row_is_filled) + first_line
    stated_units = {name: unit for name, unit in zip(names, units or (), strict=False) if is_unit(unit)}
    return Raw(frame, origin, lines, units=stated_units)
