"""CSV and Excel tables, as people save them."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from geoquake._folding import key, plain
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.geo._parallel import in_parts
from geoquake.io._columns.names import is_qualifier
from geoquake.io._columns.units import is_unit
from geoquake.io._files.text import note_encoding, read_text
from geoquake.io._layers.source import Layer, Raw
from geoquake.io._tables.workbook import read_sheets
from geoquake.io.formats._estat import CODED_COLUMN

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
_HEAD_ROWS, _LONG = 60, 50_000
# No leading zero and at most 15 digits: anything else is a code, and stays text.
_PLAIN_NUMBER = r"^-?(0|[1-9]\d{0,14})(\.\d+)?([eE][-+]?\d+)?$"
_COMMA_NUMBER = r"^[-+]?(\d+|\d{1,3}([. \x{a0}\x{202f}]\d{3})+)(,\d+)?$"
_ONLY_DECIMAL = r"^[-+]?(0MARK\d+|\d{4,}MARK\d+|[\d.,]*\dMARK(\d{1,2}|\d{4,}))$"


class _Split(NamedTuple):
    """The rows above a table's header, its columns from the header down, and any ranges merged over its rows."""

    titles: Sequence[Sequence[str]]
    columns: list[pa.Array]
    merged: Sequence[str] = ()


def _filled(row: Sequence[str]) -> int:
    return sum(bool(cell.strip()) for cell in row)


def _find_header(rows: Sequence[Sequence[str]], known: Collection[str]) -> int:
    """The row with the most known column names; failing that, the first that is wider than a title."""
    # e-Stat puts a row of labels, which look like known names, under its header.
    for number, row in enumerate(rows):
        if "KEY_CODE" in row and any(CODED_COLUMN.fullmatch(cell) for cell in row):
            return number
    hits = [len({key(cell) for cell in row}.intersection(known)) for row in rows]
    if max(hits) > 0:
        return hits.index(max(hits))
    widest = max(map(_filled, rows))
    return next(number for number, row in enumerate(rows) if _filled(row) > widest / 2)


def _delimiter(head: str, known: Collection[str]) -> str:
    def score(delimiter: str) -> tuple[int, int]:
        rows = list(itertools.islice(csv.reader(io.StringIO(head), delimiter=delimiter), _HEAD_ROWS))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        hits = max((len({key(cell) for cell in row}.intersection(known)) for row in rows), default=0)
        return hits, max(widths.values(), default=0)

    return max("\t;,|", key=score)


def _columns(rows: Sequence[Sequence[str]]) -> list[pa.Array]:
    return [pa.array(column, pa.string()) for column in itertools.zip_longest(*rows, fillvalue="")]


def _split_csv(text: str, known: Collection[str]) -> _Split:
    text = text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
    delimiter = _delimiter(text[:100_000], known)
    stream = io.StringIO(text[:1_000_000])
    head, starts = [], [0]
    for row in itertools.islice(csv.reader(stream, delimiter=delimiter, skipinitialspace=True), _HEAD_ROWS):
        head.append(row)
        starts.append(stream.tell())
    above = _find_header(head, known)
    body, names = text[starts[above] :], [str(number) for number in range(len(head[above]))]
    if '"' not in body:
        try:
            table = pyarrow.csv.read_csv(
                io.BytesIO(body.encode()),
                pyarrow.csv.ReadOptions(column_names=names),
                pyarrow.csv.ParseOptions(delimiter=delimiter, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
            )
            return _Split(head[:above], table.columns)
        except pa.ArrowInvalid:
            pass
    # Quotes and ragged rows need the slower reader, which also notices a quote that is never closed.
    body = re.sub(f'" +(?={re.escape(delimiter)}|$)', '"', body, flags=re.MULTILINE)
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    try:
        for row in reader:
            if _filled(row[len(names) :]):
                raise csv.Error(f"{len(row)} fields under a header of {len(names)}")
            rows.append(row[: len(names)])
    except csv.Error as error:
        raise csv.Error(f"row {above + len(rows) + 1}: {error}") from None
    return _Split(head[:above], _columns(rows))


def _split_workbook(path: Path, origin: str, sheet: str | None, known: Collection[str]) -> _Split:
    sheets = read_sheets(path, origin, sheet)
    heads = {name: {key(cell) for row in found.rows[:_HEAD_ROWS] for cell in row} for name, found in sheets.items()}
    names = [name for name in sheets if not heads[name].isdisjoint(known)] or list(sheets)
    if len(names) > 1:
        raise InputError(f'{origin} has several sheets: {", ".join(names)}. Choose one with layer = "...".')
    rows, merged = sheets[names[0]]
    above = _find_header(rows[:_HEAD_ROWS], known)
    return _Split(rows[:above], _columns(rows[above:]), [cells for cells, top in merged.items() if top > above + 1])


def _warn_of_layout(split: _Split, origin: str, spec: Layer, section: str, ledger: Ledger) -> None:
    """Warn of what a person would see in the table, and its cells do not say."""
    stated = re.search(r"(?:単位|units?) ?: ?([^\s,)、]+)", plain(" ".join(itertools.chain(*split.titles))))
    if stated and not spec.units and not re.fullmatch("人|円|棟|戸|件|世帯|m2?", stated[1]):
        ledger.doubt(
            section,
            origin,
            f'{origin} states the unit "{stated[1]}" above its header, and not for which columns. It was not applied: '
            "give it under units, beside the path.",
        )
    if split.merged:
        ledger.doubt(
            section,
            origin,
            f"{origin} has cells that are merged over several rows, such as {split.merged[0]}. Only the first row has "
            "the value. Unmerge them, and fill in each row.",
        )


def _matches(column: pa.Array, pattern: str) -> pa.Array:
    return pc.match_substring_regex(column, pattern)


def _settle_decimal_commas(columns: list[pa.Array], is_known: list[bool]) -> list[pa.Array]:
    """Rewrite decimal commas as points. ``1,234`` alone proves nothing, so the file's other numbers decide."""

    def proves(column: pa.Array, mark: str) -> bool:
        found = pc.any(pc.match_substring(column, mark)).as_py()
        return bool(found and pc.any(_matches(column, _ONLY_DECIMAL.replace("MARK", re.escape(mark)))).as_py())

    commas = [proves(column, ",") for column in columns]
    if not any(commas):
        return columns
    # One column that geoquake does not know may be a list, such as 1,2, and speaks only for itself.
    is_sure = sum(commas) > 1 or is_known[commas.index(True)]
    everywhere = is_sure and not any(proves(column, ".") for column in columns)
    settled = []
    for column, proven in zip(columns, commas, strict=True):
        if proven or everywhere:
            pointed = pc.replace_substring(pc.replace_substring_regex(column, r"[^\d,+-]", ""), ",", ".")
            grouped = _matches(column, _COMMA_NUMBER if not proves(column, ".") else r"^[-+]?\d+,\d+$")
            column = pc.if_else(grouped, pointed, column)
        settled.append(column)
    return settled


def _typed(column: pa.Array) -> pd.Series:
    numeric = (pc.all(_matches(part, _PLAIN_NUMBER), min_count=0).as_py() for part in (column[:100], column))
    if column.null_count < len(column) and all(numeric):
        whole = not any(pc.any(pc.match_substring(column, mark)).as_py() for mark in ".eE")
        numbers = column.cast(pa.int64() if whole else pa.float64())
        return numbers.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get if column.null_count else None)
    return column.to_pandas()


def _trimmed(column: pa.Array) -> pa.Array:
    text = pc.utf8_trim_whitespace(column)
    return pc.if_else(blank, None, text) if pc.any(blank := pc.equal(text, "")).as_py() else text


def _each(step: Callable[[pa.Array], Any], columns: list[pa.Array]) -> list[Any]:
    if len(columns[0]) <= _LONG:
        return list(map(step, columns))
    return in_parts(lambda part: step(columns[part.start]), len(columns), 1)


def _row_of_units(columns: list[pa.Array]) -> list[str] | None:
    """The row under the header, if it holds nothing but units, with numbers beneath them."""
    if len(columns[0]) < 3:
        return None
    row = [plain(column[1].as_py() or "").strip("()[]") for column in columns]
    beneath = [column[2].as_py() or "" for column, cell in zip(columns, row, strict=True) if cell not in ("", "-")]
    if not all(cell in ("", "-") or is_unit(cell) or is_qualifier(cell) for cell in row):
        return None
    return row if any(re.search(r"\d", cell) for cell in beneath) else None


def read_table(
    path: Path, origin: str, spec: Layer, known: Collection[str], ledger: Ledger, section: str = "tables"
) -> Raw:
    """Read a table for a section of the study. ``known`` holds the keys of column names, which mark the header row."""
    if path.suffix.lower().startswith(".xls"):
        split = _split_workbook(path, origin, spec.layer, known)
    else:
        text, encoding = read_text(path, spec.encoding, origin)
        if not re.search(r"\w", text[:100_000]):
            raise InputError(f"{origin}: the file is empty.")
        if spec.encoding is None:
            note_encoding(text, encoding, section, origin, ledger)
        try:
            split = _split_csv(text, known)
        except csv.Error as error:
            raise InputError(f"{origin}, {error}. Look for a stray quote or separator there.") from None
    _warn_of_layout(split, origin, spec, section, ledger)
    columns = split.columns
    names = [pc.utf8_trim_whitespace(column[0]).as_py().lstrip("# ") for column in columns]
    units = _row_of_units(columns)
    headers = 1 if units is None else 2
    cells = _each(_trimmed, [column[headers:] for column in columns])
    used = np.any([np.asarray(pc.is_valid(column)) for column in cells], axis=0)
    cells = cells if used.all() else [column.filter(pa.array(used)) for column in cells]
    cells = _settle_decimal_commas(cells, [key(name) in known for name in names])
    frame: dict[str, pd.Series] = {}
    typed = _each(_typed, cells)
    for number, (name, column, series) in enumerate(zip(names, cells, typed, strict=True), start=1):
        if name or column.null_count < len(column):
            if name in frame and key(name) in known:
                raise InputError(f'{origin}: two columns are called "{name}". Rename or remove one.')
            frame[name if name and name not in frame else f"{name or 'column'}_{number}"] = series
    stated = {name: unit for name, unit in zip(names, units or (), strict=False) if is_unit(unit)}
    return Raw(pd.DataFrame(frame), origin, np.flatnonzero(used) + len(split.titles) + headers + 1, units=stated)
