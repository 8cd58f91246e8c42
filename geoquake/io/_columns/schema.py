"""geoquake's standard columns: how they are declared, and how they are read from a file's own."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, ObjectArray
from geoquake._ledger import Fact, Ledger
from geoquake._notes import Count, Figure, Listed, Note, Private
from geoquake._notes.figures import worded
from geoquake._notes.messages import ROW, first_row
from geoquake.errors import InputError
from geoquake.io._columns import messages
from geoquake.io._columns.conversion import as_text, convert, distinct
from geoquake.io._columns.names import near_misses, sources_of, unit_in_name
from geoquake.io._columns.plausible import likely_unit, odd_together, oddity
from geoquake.io._columns.units import Unit, find_unit, own_unit, require_unit
from geoquake.io._columns.values import category, flag, number
from geoquake.io._layers.source import Layer, Raw, Source

Shape = Literal["point", "line", "polygon"]
_MOST_CELLS_QUOTED = 5
_LONGEST_QUOTE = 40


@dataclass(frozen=True)
class Column:
    """One of geoquake's columns. With ``limits`` it holds numbers, and otherwise text."""

    name: str
    aliases: str = ""
    """Other names for it, most trusted first, separated by spaces."""
    parse: Callable[[str], Any] | None = None
    """The parser of one cell, such as those in `values`. None keeps text as it is."""
    limits: tuple[float, float] | None = None
    """The least and the most that a number can be, in the column's unit."""
    unknown: tuple[float, ...] = ()
    """Numbers that stand for unknown, besides the codes that every column has."""
    expected: str = ""
    """A sentence for errors, on what a cell should hold."""
    dialects: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """Translations of cells, each under the telltale value that shows a file to need them."""
    lenient: bool = False
    """Whether a value that is not understood is only a warning."""

    @property
    def names(self) -> list[str]:
        """Its name and its aliases, most trusted first."""
        return [self.name, *self.aliases.split()]

    def unknown_in(self, unit: Unit | None) -> tuple[float, ...]:
        """The numbers that stand for unknown in some unit. In a logarithm, 0 and -1 are numbers like any other."""
        return self.unknown if unit is None or unit.log_base is None else ()


def numbers(
    name: str,
    aliases: str,
    low: float,
    high: float,
    parse: Callable[[str], float] = number,
    unknown: tuple[float, ...] = (),
) -> Column:
    """A column of numbers from ``low`` to ``high``. The other arguments are those of `Column`."""
    expected = f"Expected a number from {low:g} to {high:g}."
    return Column(name, aliases, parse, (low, high), unknown, expected)


def flags(name: str, aliases: str, parse: Callable[[str], float] = flag) -> Column:
    """A column of yes and no, which it holds as 1 and 0."""
    return Column(name, aliases, parse, (0, 1), expected="Expected yes or no, such as 1 and 0, 有 and 無, or ○ and ×.")


def categories(name: str, aliases: str, spellings: Mapping[str, str]) -> Column:
    """A column of classes. ``spellings`` has each class's other spellings, separated by spaces.

    Those of the class "unknown", by default 9999, are read as null.
    """
    classes = [class_name for class_name in spellings if class_name != "unknown"]
    parse = category({"unknown": "9999", **spellings})
    return Column(name, aliases, parse, expected=f"Known: {', '.join(classes)}.")


@dataclass(frozen=True)
class Schema:
    """A kind of layer: its section in the study file, the shapes it can have and its columns."""

    name: str
    shapes: tuple[Shape, ...]
    columns: tuple[Column, ...]
    unique_shapes: bool = False
    """Whether a second row with the same outline and attributes is the same thing entered twice."""
    needs_attributes: bool = False
    """Whether it is a main layer: one that is assessed by its attributes, and can make a study by itself."""
    lists_assets: bool = False
    """Whether it may come from an owner's register, which also keeps what is gone and what is still to come."""
    is_checked: bool = False
    """Whether the layer as a whole is checked for stray rows, and for columns or rows that look misread."""


def understood(values: ObjectArray, column: Column, translations: Mapping[Any, Any], origin: str) -> ObjectArray:
    """Classes that come from no table, such as a raster's, in the column's own words. An unknown one is an error."""
    classes, unusable = convert(pd.Series(values, dtype=object), column, translations)
    if unusable.any():
        first = as_text(values[unusable][0])
        raise InputError(f'{origin}: "{first}" is not a known {column.name}. {column.expected}')
    return classes


def find_sources(raw: Raw, spec: Layer, column: Column) -> list[str]:
    """The names of the user's columns that hold one of geoquake's, most trusted first."""
    return [source.name for source in sources_of(raw, spec, column)]


def _quoted_cells(cells: pd.Series, rows: ObjectArray) -> Figure:
    """The commonest of some cells, each with how many rows have it and the first of them."""
    codes, texts = distinct(cells)
    counts = np.bincount(codes)
    commonest = np.argsort(-counts, kind="stable")[:_MOST_CELLS_QUOTED]
    quotes: list[Note] = []
    for code in commonest:
        first = first_row(rows[np.argmax(codes == code)])
        cell = texts[code][:_LONGEST_QUOTE]
        quotes.append(messages.CELL_IN_ROWS(cell=cell, rows=Count(counts[code], ROW), first=first))
    listed = Listed(tuple(quotes))
    if len(texts) <= _MOST_CELLS_QUOTED:
        return listed
    return messages.CELLS_AND_MORE(cells=listed, more=Count(len(texts) - _MOST_CELLS_QUOTED, messages.OTHER_VALUE))


def _remark(source: Source, unit: Unit | None) -> str | None:
    """What the table of how the inputs were read says of a source."""
    remarks = [source.note] if source.note else []
    if unit is not None and (unit.factor != 1 or unit.log_base):
        remarks.append(f"converted from {unit.name}")
    return "; ".join(remarks) or None


@dataclass(frozen=True)
class _Reader:
    """Reads the standard columns of one layer. The fields are the arguments of `read_columns`."""

    raw: Raw
    spec: Layer
    section: str
    lenient: bool
    ledger: Ledger

    def read(self, column: Column, sources: list[Source]) -> ObjectArray:
        """One standard column. Each source fills the gaps that those before it left."""
        size = len(self.raw.frame)
        values = np.full(size, np.nan) if column.limits else np.full(size, None, dtype=object)
        problems = []
        for source in sources:
            unit = self._unit(source)
            offered, unusable = convert(self._cells(source), column, self._translations(source), unit)
            is_gap = pd.isna(values)
            # A cell does not matter where a more trusted source has the value.
            missed = unusable & is_gap
            if missed.any():
                hint = likely_unit(column.name, offered) if column.limits and unit is None else ""
                if self.lenient or source.lenient or column.lenient:
                    self._warn_of_unusable(source, missed, hint)
                else:
                    problems.append(self._refusal(column, source, missed, hint))

            filled = is_gap & ~unusable & pd.notna(offered)
            values[filled] = offered[filled]
            remark = _remark(source, unit)
            self.ledger.record(
                Fact(self.section, self.raw.origin, "used", source.name, column.name, int(filled.sum()), remark)
            )
        if problems:
            raise InputError(*problems)
        if sources and column.limits:
            self._warn_if_odd(column, sources[0].name, values)
        return values

    def _cells(self, source: Source) -> pd.Series:
        return self.raw.frame[source.name] if source.cells is None else source.cells

    def _translations(self, source: Source) -> dict[Any, Any]:
        """The format's codes, and over them the user's. What a format implies is in geoquake's words already."""
        if source.cells is not None:
            return {}
        return {**source.codes, **self.spec.values.get(source.column, {})}

    def _unit(self, source: Source) -> Unit | None:
        """The unit that the user states, or else that of the table or of the header."""
        if source.cells is not None:
            return None
        if source.column in self.spec.units:
            return require_unit(source.column, self.spec.units[source.column], f"[{self.section}] units")
        if source.name in self.raw.units and own_unit(source.column):
            place = f'{self.raw.origin}, column "{source.name}"'
            return require_unit(source.column, self.raw.units[source.name], place)
        in_header = unit_in_name(source.name, source.column)
        return None if in_header is None else find_unit(source.column, in_header)

    def _quoted(self, source: Source, chosen: BoolArray) -> Figure:
        return _quoted_cells(self._cells(source)[chosen], self.raw.rows[chosen])

    def _warn_of_unusable(self, source: Source, missed: BoolArray, hint: Figure) -> None:
        cells = Private(self._quoted(source, missed), messages.SOME_VALUES)
        note = messages.TAKEN_AS_UNKNOWN(file=self.raw.origin, header=source.name, cells=cells, hint=hint)
        if self.lenient:
            # Odd cells are to be expected in such a layer, and cast no doubt on what the column means.
            self.ledger.warn(note)
        else:
            self.ledger.doubt(self.section, self.raw.origin, note)

    def _refusal(self, column: Column, source: Source, missed: BoolArray, hint: Figure) -> str:
        cells = worded(self._quoted(source, missed), "en")
        cure = f'Correct it, or translate it (to "unknown" if need be) under [{self.section}.values.{column.name}].'
        return (
            f'{self.raw.origin}, column "{source.name}": cannot use {cells}. {column.expected} {cure}'
            f"{worded(hint, 'en')}"
        )

    def _warn_if_odd(self, column: Column, header: str, values: ObjectArray) -> None:
        stated_unit = find_unit(column.name, self.spec.units.get(column.name, ""))
        confirmed = stated_unit is not None and stated_unit.factor == 1
        odd = oddity(column.name, values, self.raw.rows, confirmed)
        if odd is not None:
            note = messages.IN_COLUMN(file=self.raw.origin, header=header, oddity=odd)
            self.ledger.doubt(self.section, self.raw.origin, note)


def _note_unused(raw: Raw, section: str, lacking: list[Column], used: set[str], ledger: Ledger) -> None:
    """Record the file's other columns, and warn of those that look like one that was not found."""
    geometry_name = getattr(raw.frame, "active_geometry_name", None)
    unused = [str(header) for header in raw.frame.columns if header not in used and header != geometry_name]
    for header in unused:
        ledger.record(Fact(section, raw.origin, "unused", header))
    # A header that was no text, such as the number 3, is not in the frame under its text.
    candidates = [header for header in unused if header in raw.frame and header not in raw.unrelated]
    for column in lacking:
        for header in near_misses(column, candidates):
            if raw.frame[header].notna().any():
                ledger.record(Fact(section, raw.origin, "near_miss", header, column.name))
                note = messages.NEAR_MISS(file=raw.origin, column=column.name, header=header)
                ledger.doubt(section, raw.origin, note)


def read_columns(
    raw: Raw, spec: Layer, section: str, columns: tuple[Column, ...], lenient: bool, ledger: Ledger
) -> tuple[pd.DataFrame, dict[str, list[str]]]:
    """Read the standard columns of a layer. The faults of all of them are raised together.

    Parameters
    ----------
    raw, spec
        The rows, and the user's settings for them.
    section
        The layer's section of the study file.
    columns
        The ones to read.
    lenient
        Whether a value that cannot be understood is a warning and a gap. If not, it is an error.
    ledger
        It gets how each column was read, and what looks odd.

    Returns
    -------
    The standard columns, null where the input does not say; and for each, the user's columns that it came from.
    """
    reader = _Reader(raw, spec, section, lenient, ledger)
    table = {}
    headers: dict[str, list[str]] = {}
    problems: list[str] = []
    for column in columns:
        try:
            sources = sources_of(raw, spec, column, columns)
            values = reader.read(column, sources)
        except InputError as error:
            problems.extend(error.problems)
            continue
        # Stating the dtype keeps text as objects, with None for a gap.
        table[column.name] = pd.Series(values, dtype=values.dtype)
        headers[column.name] = [source.name for source in sources]
    if problems:
        raise InputError(*problems)

    frame = pd.DataFrame(table, index=pd.RangeIndex(len(raw.frame)))
    for odd in odd_together(frame, raw.rows):
        ledger.doubt(section, raw.origin, messages.IN_FILE(file=raw.origin, oddity=odd))
    used = set(spec.columns.values()).union(*headers.values())
    lacking = [column for column in columns if not headers[column.name]]
    _note_unused(raw, section, lacking, used, ledger)
    return frame, headers
