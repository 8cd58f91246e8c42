"""How a layer's columns are found under their many names, and turned into plain values."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, ObjectArray, floats, take
from geoquake._folding import key, plain
from geoquake._ledger import Ledger, counted
from geoquake._settings import suggestion
from geoquake.errors import InputError
from geoquake.io import _values
from geoquake.io._source import Layer, Raw

Shape = Literal["point", "line", "polygon"]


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

    @property
    def names(self) -> list[str]:
        return [self.name, *self.aliases.split()]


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


def _convert(series: pd.Series, column: Column, translations: Mapping[Any, Any]) -> tuple[ObjectArray, BoolArray]:
    """Values, and the rows that could not be understood."""
    if column.limits and not translations and series.dtype.kind in "iuf" and column.parse is not _values.year:
        values = series.to_numpy(dtype=float, na_value=np.nan)
        if series.dtype.itemsize == 4 and series.dtype.kind == "f":
            values = values.astype(np.float32).astype(str).astype(float)
        bad = np.zeros(len(values), dtype=bool)
    else:
        codes, texts = distinct(series)
        folded = [plain(text) for text in texts]
        words = {
            old: new for mark, dialect in column.dialects.items() if mark in folded for old, new in dialect.items()
        }
        words |= {plain(as_text(old)): as_text(new) for old, new in translations.items()}
        parsed, failed = np.full(len(texts), None, dtype=object), np.zeros(len(texts), dtype=bool)
        for position, (text, word) in enumerate(zip(texts, folded, strict=True)):
            if word in words:
                text, word = words[word], plain(words[word])
            if column.parse is None:
                parsed[position] = text or None
            elif word not in _values.UNKNOWN:
                try:
                    parsed[position] = column.parse(word)
                except ValueError:
                    failed[position] = True
        values, bad = (
            take(floats(parsed) if column.limits else parsed, codes, np.nan if column.limits else None),
            take(failed, codes, False),
        )
    if column.limits:
        values = np.where(np.isin(values, (-9999, -999, -99999, *column.unknown)), np.nan, values)
        bad = bad | (values < column.limits[0]) | (values > column.limits[1])
        values[bad] = np.nan
    return values, bad


def understood(values: ObjectArray, column: Column, translations: Mapping[Any, Any], origin: str) -> ObjectArray:
    """Classes that come from no table, such as a raster's, in the column's own words."""
    found, bad = _convert(pd.Series(values, dtype=object), column, translations)
    if bad.any():
        raise InputError(f'{origin}: "{as_text(values[bad][0])}" is not a known {column.name}. {column.expected}')
    return found


def _complaint(raw: Raw, source: str, bad: BoolArray) -> str:
    codes, texts = distinct(raw.frame[source][bad])
    counts = np.bincount(codes)
    shown = [
        f'"{texts[code][:40]}" in {counted(counts[code], "row")} (first: row {raw.rows[bad][np.argmax(codes == code)]})'
        for code in np.argsort(-counts, kind="stable")[:5]
    ]
    more = f" and {counted(len(texts) - 5, 'other value')}" if len(texts) > 5 else ""
    return f'{raw.origin}, column "{source}": cannot use {", ".join(shown)}{more}.'


def find_sources(raw: Raw, spec: Layer, column: Column) -> list[str]:
    """The user's columns that hold one of geoquake's, most trusted first."""
    names = [name for name in raw.frame.columns if isinstance(name, str)]
    if column.name in spec.columns:
        wanted = spec.columns[column.name]
        found = [name for name in names if name == wanted] or [name for name in names if key(name) == key(wanted)]
        if not found:
            raise InputError(
                f'{raw.origin}: no column "{wanted}" to take {column.name} from. {suggestion(wanted, names)}'
            )
        return found[:1]
    free = sorted((name for name in names if name not in spec.columns.values()), key=lambda name: name != column.name)
    return list(dict.fromkeys(name for alias in column.names for name in free if key(name) == key(alias)))


def read_columns(
    raw: Raw, spec: Layer, section: str, columns: tuple[Column, ...], lenient: bool, ledger: Ledger
) -> tuple[pd.DataFrame, dict[str, list[str]]]:
    """The standard columns, and the user's columns that each came from.

    A value that cannot be understood is an error, or with ``lenient`` a warning and a gap.
    """
    table, sources, problems = {}, {}, list[str]()
    for column in columns:
        values = np.full(len(raw.frame), np.nan if column.limits else None, dtype=float if column.limits else object)
        try:
            sources[column.name] = find_sources(raw, spec, column)
        except InputError as error:
            problems.extend(error.problems)
            continue
        for source in sources[column.name]:
            found, bad = _convert(raw.frame[source], column, spec.values.get(column.name, {}))
            gap = pd.isna(values)
            values[gap] = found[gap]
            if (bad := bad & gap).any():
                if lenient:
                    ledger._warn(f"{_complaint(raw, source, bad)} Taken as unknown.")
                else:
                    cure = (
                        f'Correct it, or translate it (to "unknown" if need be) under [{section}.values.{column.name}].'
                    )
                    problems.append(f"{_complaint(raw, source, bad)} {column.expected} {cure}")
        table[column.name] = pd.Series(values, dtype=values.dtype)
    if problems:
        raise InputError(*problems)
    return pd.DataFrame(table, index=pd.RangeIndex(len(raw.frame))), sources
