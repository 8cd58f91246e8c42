"""A table of rules that turns the values of several maps into a class."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, IntArray, ObjectArray, floats, ints, take
from geoquake._folding import plain
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._columns import values as _values
from geoquake.io._columns.schema import Column, Schema, as_text, find_sources
from geoquake.io._layers.layer import read_raw
from geoquake.io._layers.source import Layer

_CLASS = Column("class", "result 区分 分類")
_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*"
_PRESENCE = ("any", "missing")


class _Span(NamedTuple):
    """The numbers from ``low`` up to, but not including, ``high``."""

    low: float
    high: float


def _above(text: str) -> float:
    return math.nextafter(float(text), math.inf)


def _span(text: str) -> _Span | None:
    """
    >>> _span("10 to 20"), _span("20以上"), _span("valley")
    (_Span(low=10.0, high=20.0), _Span(low=20.0, high=inf), None)
    """
    if found := re.fullmatch(rf"{_NUMBER}(?:to|[-~〜]|以上){_NUMBER}(?:未満)?", text):
        return _Span(float(found[1]), float(found[2]))
    if found := re.fullmatch(rf"(?P<sign>[<>]=?|[≤≦≥≧])?{_NUMBER}(?(sign)|(以上|以下|未満|超))", text):
        sign, number = found["sign"] or found[3], found[2]
        edge = _above(number) if sign in (">", "超", "<=", "≤", "≦", "以下") else float(number)
        return _Span(edge, math.inf) if sign in (">", "超", ">=", "≥", "≧", "以上") else _Span(-math.inf, edge)
    return None


def _options(cell: Any) -> list[str]:
    """The alternatives that a cell allows. None at all allows anything."""
    words = [] if pd.isna(cell) else [word.strip() for word in re.split("[|;]", plain(as_text(cell)))]
    return [] if "*" in words else [word for word in words if word]


@dataclass(frozen=True)
class _Conditions:
    """What each rule asks of one map."""

    options: list[list[str]]
    spans: dict[str, _Span]
    """Each option as a range, if the map is one of numbers."""

    @classmethod
    def of(cls, cells: pd.Series, where: str) -> Self:
        options = [_options(cell) for cell in cells]
        words = {word for cell in options for word in cell} - set(_PRESENCE)
        spans = {word: span for word in words if (span := _span(word))}
        for word in sorted(words - set(spans)) if spans else ():
            try:
                spans[word] = _Span(_values.number(word), _above(str(_values.number(word))))
            except ValueError:
                raise InputError(f'{where}: "{word}" is not a number or a range, as the other cells are.') from None
        if backwards := [word for word, span in spans.items() if span.low >= span.high]:
            raise InputError(f'{where}: the range "{backwards[0]}" holds no number.')
        return cls(options, spans)

    def cases(self, values: ObjectArray) -> tuple[IntArray, list[str], BoolArray]:
        """Each value's case; each case in words; and for each rule and case, whether the rule allows it."""
        if self.spans:
            edges = np.unique([-math.inf, math.inf, *(end for span in self.spans.values() for end in span)])
            case = np.where(pd.isna(values), -1, np.searchsorted(edges[1:-1], floats(values), side="right"))
            labels = [f"{low:g} to {high:g}" for low, high in pairwise(edges)]
            labels = [label.replace("-inf to", "under").replace("to inf", "or more") for label in labels]
            holds = [{word for word, span in self.spans.items() if span.low <= low < span.high} for low in edges[:-1]]
        else:
            case, found = pd.factorize(values)
            labels = [as_text(value) for value in found]
            holds = [{plain(label)} for label in labels]
        holds = [*(words | {"any"} for words in holds), {"missing"}]
        allowed = np.array([[not cell or not words.isdisjoint(cell) for words in holds] for cell in self.options])
        return ints(case) % len(holds), [*labels, "missing"], allowed


@dataclass(frozen=True)
class Rules:
    """The first rule that a place meets gives its class."""

    origin: str
    classes: ObjectArray
    conditions: dict[str, _Conditions]

    @classmethod
    def read(cls, spec: Layer, maps: list[str], section: str, ledger: Ledger) -> Self:
        columns = (_CLASS, *map(Column, maps))
        raw = read_raw(spec, Schema(section, (), columns), ledger)
        found = {column.name: find_sources(raw, spec, column) for column in columns}
        if absent := [name for name, sources in found.items() if not sources]:
            raise InputError(
                f"{raw.origin} has no column {', '.join(absent)}. Rules need a column for each layer, and class."
            )
        cells = {name: raw.frame[sources[0]] for name, sources in found.items()}
        if (blank := cells["class"].isna().to_numpy()).any():
            raise InputError(f"{raw.origin}, row {raw.rows[blank][0]}: the rule has no class.")
        if ignored := [str(name) for name in raw.frame if [name] not in found.values()]:
            ledger.warn(f"{raw.origin}: no layer is called {' or '.join(ignored)}, so that column is not a condition.")
        conditions = {name: _Conditions.of(cells[name], f'{raw.origin}, column "{name}"') for name in maps}
        return cls(raw.origin, np.array([as_text(cell) for cell in cells["class"]], dtype=object), conditions)

    def asks_only_presence(self, name: str) -> bool:
        return all(word in _PRESENCE for cell in self.conditions[name].options for word in cell)

    def apply(self, values: Mapping[str, ObjectArray]) -> tuple[ObjectArray, Iterator[tuple[str, int]]]:
        """Each place's class, and the combinations that no rule covers with their counts, commonest first.

        A place where no map has a value is outside the composite.
        """
        cases = {name: self.conditions[name].cases(column) for name, column in values.items()}
        combination: Any = 0
        for case, labels, _ in cases.values():
            combination = pd.factorize(combination * len(labels) + case)[0]
        _, example, counts = np.unique(combination, return_index=True, return_counts=True)
        meets = np.all([allowed[:, case[example]] for case, _, allowed in cases.values()], axis=0)
        inside = np.any([case[example] < len(labels) - 1 for case, labels, _ in cases.values()], axis=0)
        rule = np.where(meets.any(axis=0) & inside, meets.argmax(axis=0), -1)
        uncovered = (
            (", ".join(f"{name} {labels[case[example[k]]]}" for name, (case, labels, _) in cases.items()), counts[k])
            for k in np.argsort(-counts, kind="stable")
            if rule[k] < 0 and inside[k]
        )
        return take(self.classes, rule, None)[combination], uncovered


def meets(values: pd.Series, cell: Any, where: str) -> BoolArray:
    """Whether each value meets one condition, written as a cell of a rule or as a list of alternatives."""
    conditions = _Conditions.of(pd.Series([as_text(cell)]), where)
    if conditions.spans and values.dtype.kind not in "fiub":
        raise InputError(f"{where}: a range needs a column of numbers.")
    case, _, allowed = conditions.cases(
        values.to_numpy(dtype=float, na_value=np.nan)
        if conditions.spans
        else values.to_numpy(dtype=object, na_value=None)
    )
    return np.asarray(allowed[0, case], dtype=bool)
