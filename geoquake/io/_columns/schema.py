"""How a layer's columns are found under their many names, and turned into plain values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, ObjectArray, floats, take
from geoquake._folding import plain
from geoquake._ledger import Fact, Ledger, counted
from geoquake.errors import InputError
from geoquake.io._columns import values as _values
from geoquake.io._columns.names import near_misses, sources_of, unit_in_name
from geoquake.io._columns.plausible import odd_alone, odd_together, unit_hint
from geoquake.io._columns.units import Unit, find_unit, own_unit, require_unit
from geoquake.io._layers.source import Layer, Raw, Source

Shape = Literal["point", "line", "polygon"]
# Under these, a number is a code or a date, and not itself.
_READ_AS_WORDS = (_values.year, _values.flag, _values.direction)


@dataclass(frozen=True)
class Column:
    """One of geoquake's columns. With ``limits`` it holds numbers, and otherwise text."""

    name: str
    aliases: str = ""
    """Other names for it, most trusted first, separated by spaces."""
    parse: Callable[[str], Any] | None = None
    """None keeps text as it is."""
    limits: tuple[float, float] | None = None
    unknown: tuple[float, ...] = ()
    """Numbers that stand for unknown, besides the codes that every column has."""
    expected: str = ""
    dialects: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """Translations that apply when the column holds a telltale value."""
    lenient: bool = False
    """Whether a value that is not understood is only a warning."""

    @property
    def names(self) -> list[str]:
        return [self.name, *self.aliases.split()]

    def unknown_in(self, unit: Unit | None) -> tuple[float, ...]:
        """The numbers that stand for unknown in some unit. In a logarithm, 0 and -1 are numbers like any other."""
        return self.unknown if unit is None or unit.log_base is None else ()


def numbers(
    name: str,
    aliases: str,
    low: float,
    high: float,
    parse: Callable[[str], float] = _values.number,
    unknown: tuple[float, ...] = (),
) -> Column:
    expected = f"Expected a number from {low:g} to {high:g}."
    return Column(name, aliases, parse, (low, high), unknown, expected)


def flags(name: str, aliases: str, parse: Callable[[str], float] = _values.flag) -> Column:
    return Column(name, aliases, parse, (0, 1), expected="Expected yes or no, such as 1 and 0, 有 and 無, or ○ and ×.")


def categories(name: str, aliases: str, spellings: Mapping[str, str]) -> Column:
    expected = f"Known: {', '.join(known for known in spellings if known != 'unknown')}."
    return Column(name, aliases, _values.category({"unknown": "9999", **spellings}), expected=expected)


@dataclass(frozen=True)
class Schema:
    """A kind of layer: its section in the study file, the shapes it can have and its columns."""

    name: str
    shapes: tuple[Shape, ...]
    columns: tuple[Column, ...]
    unique_shapes: bool = False
    """Whether a second row with the same outline and attributes is the same thing entered twice."""
    needs_attributes: bool = False
    """Whether, without its columns, the layer gives results that rest on defaults alone."""
    lists_assets: bool = False
    """Whether it may come from an owner's register, which also keeps what is gone and what is still to come."""
    is_checked: bool = False
    """Whether the layer as a whole is checked for stray rows, and for columns or rows that look misread."""


def as_text(value: Any) -> str:
    """A cell as the user sees it: 13101.0 is 13101, and a list is its members."""
    if isinstance(value, list | tuple | set | np.ndarray):
        return ";".join(map(as_text, value))
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value).strip()


def distinct(series: pd.Series) -> tuple[np.typing.NDArray[np.intp], list[str]]:
    """Each row's position among the distinct texts of a column (-1 where it is empty), and those texts."""
    try:
        codes, found = pd.factorize(series)
    except (TypeError, NotImplementedError):
        codes, found = pd.factorize(series.astype(object).map(as_text, na_action="ignore"))
    return codes, [as_text(value) for value in found]


def _in_other_unit(word: str, column: Column) -> float | None:
    """A number that is followed by any unit of its column, such as 30坪, in the column's own; else None."""
    digits, ending = _values.split_unit(word)
    unit = find_unit(column.name, ending)
    if unit is None:
        return None
    try:
        return float(unit.convert(floats(_values.number(digits))))
    except ValueError:
        return None


def _parsed(
    series: pd.Series, column: Column, translations: Mapping[Any, Any]
) -> tuple[ObjectArray, BoolArray, BoolArray]:
    """Each cell's value, whether it could not be understood, and whether it states a unit of its own."""
    codes, texts = distinct(series)
    folded = [plain(text) for text in texts]
    words = {old: new for mark, dialect in column.dialects.items() if mark in folded for old, new in dialect.items()}
    words |= {plain(as_text(old)): as_text(new) for old, new in translations.items()}
    parsed = np.full(len(texts), None, dtype=object)
    failed = np.zeros(len(texts), dtype=bool)
    with_unit = np.zeros(len(texts), dtype=bool)
    for position, (text, word) in enumerate(zip(texts, folded, strict=True)):
        if word in words:
            text = words[word]
            word = plain(text)
        if column.parse is None:
            parsed[position] = text or None
        elif word not in _values.UNKNOWN:
            try:
                parsed[position] = column.parse(word)
            except ValueError:
                parsed[position] = _in_other_unit(word, column)
                failed[position] = parsed[position] is None
            with_unit[position] = _values.states_unit(word)
    values = take(floats(parsed), codes, np.nan) if column.limits else take(parsed, codes, None)
    return values, take(failed, codes, False), take(with_unit, codes, False)


def convert(
    series: pd.Series, column: Column, translations: Mapping[Any, Any], unit: Unit | None = None
) -> tuple[ObjectArray, BoolArray]:
    """Values, and the rows that could not be understood. A number beyond the column's limits is kept, and marked."""
    if column.limits and not translations and series.dtype.kind in "iuf" and column.parse not in _READ_AS_WORDS:
        values = series.to_numpy(dtype=float, na_value=np.nan)
        if series.dtype.itemsize == 4 and series.dtype.kind == "f":
            values = values.astype(np.float32).astype(str).astype(float)
        bad = with_unit = np.zeros(len(values), dtype=bool)
    else:
        values, bad, with_unit = _parsed(series, column, translations)
    if not column.limits:
        return values, bad
    values = np.where(np.isin(values, (-9999, -999, -99999, *column.unknown_in(unit))), np.nan, values)
    if unit is not None:
        values = np.where(with_unit, values, unit.convert(values))
    return values, bad | (values < column.limits[0]) | (values > column.limits[1])


def understood(values: ObjectArray, column: Column, translations: Mapping[Any, Any], origin: str) -> ObjectArray:
    """Classes that come from no table, such as a raster's, in the column's own words."""
    found, bad = convert(pd.Series(values, dtype=object), column, translations)
    if bad.any():
        raise InputError(f'{origin}: "{as_text(values[bad][0])}" is not a known {column.name}. {column.expected}')
    return found


def _complaint(raw: Raw, source: Source, bad: BoolArray) -> str:
    codes, texts = distinct(_cells(raw, source)[bad])
    counts = np.bincount(codes)
    shown = [
        f'"{texts[code][:40]}" in {counted(counts[code], "row")} (first: row {raw.rows[bad][np.argmax(codes == code)]})'
        for code in np.argsort(-counts, kind="stable")[:5]
    ]
    more = f" and {counted(len(texts) - 5, 'other value')}" if len(texts) > 5 else ""
    return f'{raw.origin}, column "{source.name}": cannot use {", ".join(shown)}{more}.'


def _cells(raw: Raw, source: Source) -> pd.Series:
    return raw.frame[source.name] if source.cells is None else source.cells


def find_sources(raw: Raw, spec: Layer, column: Column) -> list[str]:
    """The names of the user's columns that hold one of geoquake's, most trusted first."""
    return [source.name for source in sources_of(raw, spec, column)]


def _unit(raw: Raw, spec: Layer, section: str, source: Source) -> Unit | None:
    """The unit that the user states, or else that of the table or of the header."""
    if source.cells is not None:
        return None
    if source.column in spec.units:
        return require_unit(source.column, spec.units[source.column], f"[{section}] units")
    if source.name in raw.units and own_unit(source.column):
        return require_unit(source.column, raw.units[source.name], f'{raw.origin}, column "{source.name}"')
    stated = unit_in_name(source.name, source.column)
    return None if stated is None else find_unit(source.column, stated)


def _read_column(
    raw: Raw, spec: Layer, section: str, column: Column, sources: list[Source], lenient: bool, ledger: Ledger
) -> ObjectArray:
    """One standard column. Each source fills the gaps that those before it left."""
    values = np.full(len(raw.frame), np.nan) if column.limits else np.full(len(raw.frame), None, dtype=object)
    problems = []
    for source in sources:
        unit = _unit(raw, spec, section, source)
        translations = {**source.codes, **spec.values.get(column.name, {})} if source.cells is None else {}
        found, bad = convert(_cells(raw, source), column, translations, unit)
        gap = pd.isna(values)
        if (bad & gap).any():
            complaint = _complaint(raw, source, bad & gap)
            hint = unit_hint(column.name, found) if column.limits and unit is None else ""
            if lenient:
                ledger.warn(f"{complaint} Taken as unknown.{hint}")
            elif source.lenient or column.lenient:
                ledger.doubt(section, raw.origin, f"{complaint} Taken as unknown.{hint}")
            else:
                cure = f'Correct it, or translate it (to "unknown" if need be) under [{section}.values.{column.name}].'
                problems.append(f"{complaint} {column.expected} {cure}{hint}")
        filled = gap & ~bad & pd.notna(found)
        values[filled] = found[filled]
        converted = f"converted from {unit.name}" if unit and (unit.factor != 1 or unit.log_base) else None
        note = "; ".join(filter(None, [source.note, converted])) or None
        ledger.record(Fact(section, raw.origin, "used", source.name, column.name, int(filled.sum()), note))
    if problems:
        raise InputError(*problems)
    if sources and column.limits:
        stated = find_unit(column.name, spec.units.get(column.name, ""))
        odd = odd_alone(column.name, values, raw.rows, confirmed=stated is not None and stated.factor == 1)
        if odd is not None:
            ledger.doubt(section, raw.origin, f'{raw.origin}, column "{sources[0].name}": {odd}')
    return values


def _note_unused(raw: Raw, section: str, lacking: list[Column], used: set[str], ledger: Ledger) -> None:
    """Record the file's other columns, and warn of those that look like one that was not found."""
    geometry = getattr(raw.frame, "active_geometry_name", None)
    unused = [str(name) for name in raw.frame.columns if name not in used and name != geometry]
    for name in unused:
        ledger.record(Fact(section, raw.origin, "unused", name))
    candidates = [name for name in unused if name in raw.frame and name not in raw.unrelated]
    for column in lacking:
        for name in near_misses(column, candidates):
            if raw.frame[name].notna().any():
                ledger.record(Fact(section, raw.origin, "near_miss", name, column.name))
                ledger.doubt(
                    section,
                    raw.origin,
                    f'{raw.origin} has no {column.name}, and its column "{name}" was not used. If that holds it, add '
                    f'columns = {{ {column.name} = "{name}" }} beside the path.',
                )


def read_columns(
    raw: Raw, spec: Layer, section: str, columns: tuple[Column, ...], lenient: bool, ledger: Ledger
) -> tuple[pd.DataFrame, dict[str, list[str]]]:
    """The standard columns, and the user's columns that each came from. The ledger gets how they were read.

    A value that cannot be understood is an error, or with ``lenient`` a warning and a gap.
    """
    table = {}
    names: dict[str, list[str]] = {}
    problems: list[str] = []
    for column in columns:
        try:
            sources = sources_of(raw, spec, column, columns)
            values = _read_column(raw, spec, section, column, sources, lenient, ledger)
        except InputError as error:
            problems.extend(error.problems)
            continue
        table[column.name] = pd.Series(values, dtype=values.dtype)
        names[column.name] = [source.name for source in sources]
    if problems:
        raise InputError(*problems)
    frame = pd.DataFrame(table, index=pd.RangeIndex(len(raw.frame)))
    for odd in odd_together(frame, raw.rows):
        ledger.doubt(section, raw.origin, f"{raw.origin}: {odd}")
    used = {name for found in names.values() for name in found} | set(spec.columns.values())
    _note_unused(raw, section, [column for column in columns if not names[column.name]], used, ledger)
    return frame, names
