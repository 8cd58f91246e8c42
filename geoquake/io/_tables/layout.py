"""Splitting a CSV file or a workbook into columns of text, and finding its header among the titles above it.

Throughout, ``known`` holds the keys of the column names that geoquake looks for, which mark the header row.
"""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa
import pyarrow.csv

from geoquake._folding import key
from geoquake.errors import InputError
from geoquake.io._tables.workbook import read_sheets
from geoquake.io.formats._estat import CODED_COLUMN

# The header is looked for within this many rows and letters.
_HEAD_ROWS = 60
_HEAD_LETTERS = 1_000_000
_DELIMITER_SAMPLE_LETTERS = 100_000
# In a tie, the earlier one wins.
_DELIMITERS = "\t;,|"


class Layout(NamedTuple):
    """A table as text, split at its header."""

    titles: Sequence[Sequence[str]]
    """The rows above the header."""
    columns: list[pa.Array]
    """The columns, from the header down."""
    merged: Sequence[str] = ()
    """The ranges below the header, such as A2:A5, that are merged over several rows."""


def _count_filled(row: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _count_known(cells: Iterable[str], known: Collection[str]) -> int:
    keys = {key(cell) for cell in cells}
    return len(keys.intersection(known))


def _find_header(rows: Sequence[Sequence[str]], known: Collection[str]) -> int:
    """The position of the row with the most known column names; failing that, the first that is wider than a title."""
    # e-Stat puts a row of labels, which look like known names, under its header.
    for position, row in enumerate(rows):
        if "KEY_CODE" in row and any(CODED_COLUMN.fullmatch(cell) for cell in row):
            return position
    known_names = [_count_known(row, known) for row in rows]
    if max(known_names) > 0:
        return known_names.index(max(known_names))
    widest = max(map(_count_filled, rows))
    return next(position for position, row in enumerate(rows) if _count_filled(row) > widest / 2)


def _delimiter(sample: str, known: Collection[str]) -> str:
    """The delimiter that shows the most known names in one row, or else gives the most rows of one width."""

    def score(delimiter: str) -> tuple[int, int]:
        reader = csv.reader(io.StringIO(sample), delimiter=delimiter)
        rows = list(itertools.islice(reader, _HEAD_ROWS))
        known_names = max((_count_known(row, known) for row in rows), default=0)
        rows_by_width = Counter(len(row) for row in rows if len(row) > 1)
        return known_names, max(rows_by_width.values(), default=0)

    return max(_DELIMITERS, key=score)


def _as_columns(rows: Sequence[Sequence[str]]) -> list[pa.Array]:
    return [pa.array(column, pa.string()) for column in itertools.zip_longest(*rows, fillvalue="")]


def _first_rows(text: str, delimiter: str) -> tuple[list[list[str]], list[int]]:
    """The rows among which the header is, and where in the text each starts."""
    stream = io.StringIO(text[:_HEAD_LETTERS])
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    rows = []
    starts = [0]
    for row in itertools.islice(reader, _HEAD_ROWS):
        rows.append(row)
        starts.append(stream.tell())
    return rows, starts


def _split_quickly(body: str, delimiter: str, width: int) -> list[pa.Array] | None:
    """The columns, by Arrow's reader; None if the text has quotes or rows of another width."""
    if '"' in body:
        return None
    names = [str(position) for position in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            io.BytesIO(body.encode()),
            pyarrow.csv.ReadOptions(column_names=names),
            pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    return list(table.columns)


def _split_carefully(body: str, delimiter: str, width: int, rows_above: int) -> list[pa.Array]:
    """The columns, by Python's reader, which takes short rows and notices a quote that is never closed."""
    # The strict reader would refuse a space after a closing quote.
    body = re.sub(f'" +(?={re.escape(delimiter)}|$)', '"', body, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    try:
        for row in reader:
            if _count_filled(row[width:]):
                raise csv.Error(f"{len(row)} fields under a header of {width}")
            rows.append(row[:width])
    except csv.Error as error:
        raise csv.Error(f"row {rows_above + len(rows) + 1}: {error}") from None
    return _as_columns(rows)


def split_csv(text: str, known: Collection[str]) -> Layout:
    """Split text with any usual delimiter. Raises `csv.Error`, naming the row, if it is malformed."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    delimiter = _delimiter(text[:_DELIMITER_SAMPLE_LETTERS], known)
    head, starts = _first_rows(text, delimiter)
    header = _find_header(head, known)
    body = text[starts[header] :]
    width = len(head[header])
    columns = _split_quickly(body, delimiter, width)
    if columns is None:
        columns = _split_carefully(body, delimiter, width, rows_above=header)
    return Layout(head[:header], columns)


def split_workbook(path: Path, origin: str, wanted: str | None, known: Collection[str]) -> Layout:
    """Split the ``wanted`` sheet of a workbook, or else its only sheet that has a known column."""
    sheets = read_sheets(path, origin, wanted)
    with_known_names = []
    for name, sheet in sheets.items():
        first_cells = itertools.chain(*sheet.rows[:_HEAD_ROWS])
        if _count_known(first_cells, known):
            with_known_names.append(name)
    names = with_known_names or list(sheets)
    if len(names) > 1:
        raise InputError(f'{origin} has several sheets: {", ".join(names)}. Choose one with layer = "...".')

    sheet = sheets[names[0]]
    header = _find_header(sheet.rows[:_HEAD_ROWS], known)
    # Excel numbers its rows from 1.
    merged_below = [cells for cells, top_row in sheet.merged.items() if top_row > header + 1]
    return Layout(sheet.rows[:header], _as_columns(sheet.rows[header:]), merged_below)
