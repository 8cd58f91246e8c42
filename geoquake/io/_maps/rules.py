"""A table of rules that turns the values of several maps into a class."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, IntArray, ObjectArray, bools, floats, ints, take
from geoquake._folding import plain
from geoquake._ledger import Ledger
from geoquake._notes import Listed, Words
from geoquake.errors import InputError
from geoquake.io._columns.conversion import as_text
from geoquake.io._columns.schema import Column, Schema, find_sources
from geoquake.io._columns.values import number
from geoquake.io._layers.layer import read_raw
from geoquake.io._layers.source import Layer
from geoquake.io._maps import messages

_CLASS = Column("class", "result 区分 分類")
# These ask only whether a map has a value.
_PRESENCE = ("any", "missing")
_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+))\s*"
_BETWEEN = re.compile(rf"{_NUMBER}(?:to|[-~〜]|以上){_NUMBER}(?:未満)?")
# A sign before the number, or else a Japanese word after it.
_ONE_SIDED = re.compile(rf"(?P<sign>[<>]=?|[≤≦≥≧])?{_NUMBER}(?(sign)|(以上|以下|未満|超))")

# Each combination of values that no rule covers, in words, with its number of places.
Uncovered = Iterator[tuple[Listed, int]]


class _Range(NamedTuple):
    """The numbers from ``low`` up to, but not including, ``high``."""

    low: float
    high: float


def _just_above(value: float) -> float:
    return math.nextafter(value, math.inf)


def _range(text: str) -> _Range | None:
    """The range that a text gives, if it is one.

    >>> _range("10 to 20"), _range("20以上"), _range("valley")
    (_Range(low=10.0, high=20.0), _Range(low=20.0, high=inf), None)
    """
    between = _BETWEEN.fullmatch(text)
    if between:
        return _Range(float(between[1]), float(between[2]))
    one_sided = _ONE_SIDED.fullmatch(text)
    if not one_sided:
        return None
    sign = one_sided["sign"] or one_sided[3]
    edge = float(one_sided[2])
    if sign in (">", "超"):
        return _Range(_just_above(edge), math.inf)
    if sign in (">=", "≥", "≧", "以上"):
        return _Range(edge, math.inf)
    if sign in ("<=", "≤", "≦", "以下"):
        return _Range(-math.inf, _just_above(edge))
    return _Range(-math.inf, edge)


def _ranges(words: set[str], where: str) -> dict[str, _Range]:
    """Each word as a range, if any of them is one. A bare number among ranges stands for just that number."""
    ranges = {}
    for word in words:
        word_range = _range(word)
        if word_range is not None:
            ranges[word] = word_range
    if not ranges:
        return {}
    for word in sorted(words - set(ranges)):
        try:
            value = number(word)
        except ValueError:
            raise InputError(f'{where}: "{word}" is not a number or a range, as the other cells are.') from None
        ranges[word] = _Range(value, _just_above(value))
    for word, (low, high) in ranges.items():
        if low >= high:
            raise InputError(f'{where}: the range "{word}" holds no number.')
    return ranges


def _range_in_words(low: float, high: float) -> Words:
    if low == -math.inf:
        return messages.UNDER.filled(high=high)
    if high == math.inf:
        return messages.OR_MORE.filled(low=low)
    return messages.BETWEEN.filled(low=low, high=high)


def _options(cell: Any) -> list[str]:
    """The alternatives that a cell allows. None at all allows anything."""
    if pd.isna(cell):
        return []
    text = plain(as_text(cell))
    words = [word.strip() for word in re.split("[|;]", text)]
    if "*" in words:
        return []
    return [word for word in words if word]


class _Cases(NamedTuple):
    """One map's values, sorted into the cases that the rules can tell apart. The last case is "no value"."""

    of_place: IntArray
    labels: list[Words | str]
    allowed: BoolArray
    """For each rule and case, whether the rule allows it."""


@dataclass(frozen=True)
class _Conditions:
    """What each rule asks of one map."""

    options: list[list[str]]
    """The alternatives in each rule's cell."""
    ranges: dict[str, _Range]
    """Each option as a range, if the map is one of numbers."""

    @classmethod
    def of(cls, cells: pd.Series, where: str) -> Self:
        """The conditions in one column of the table. ``where`` names that column in errors."""
        options = [_options(cell) for cell in cells]
        words = {word for cell in options for word in cell}
        return cls(options, _ranges(words - set(_PRESENCE), where))

    def cases(self, values: ObjectArray) -> _Cases:
        """Sort the values at some places into cases: numbers by the ranges' edges, and others by their text."""
        labels: list[Words | str]
        if self.ranges:
            ends = [end for word_range in self.ranges.values() for end in word_range]
            edges = np.unique([-math.inf, math.inf, *ends])
            interval = np.searchsorted(edges[1:-1], floats(values), side="right")
            case = np.where(pd.isna(values), -1, interval)
            labels = [_range_in_words(low, high) for low, high in pairwise(edges)]
            words_met = [self._ranges_holding(low) for low in edges[:-1]]
        else:
            case, distinct_values = pd.factorize(values)
            texts = [as_text(value) for value in distinct_values]
            labels = [*texts]
            words_met = [{plain(text)} for text in texts]

        words_met = [words | {"any"} for words in words_met]
        words_met.append({"missing"})
        labels.append(messages.MISSING)
        allowed = []
        for cell in self.options:
            allowed.append([not cell or not words.isdisjoint(cell) for words in words_met])
        # A place with no value has the case -1 so far, which this makes the last.
        of_place = ints(case) % len(labels)
        return _Cases(of_place, labels, np.array(allowed))

    def _ranges_holding(self, value: float) -> set[str]:
        return {word for word, (low, high) in self.ranges.items() if low <= value < high}


def _combination_in_words(cases: Mapping[str, _Cases], place: int) -> Listed:
    """What each map has at one place, such as "landform hill, sand_m under 5"."""
    parts = []
    for name, of_map in cases.items():
        label = of_map.labels[of_map.of_place[place]]
        parts.append(messages.LAYER_CASE(layer=name, case=label))
    return Listed(tuple(parts))


@dataclass(frozen=True)
class Rules:
    """A table with a rule in each row. The first rule that a place meets gives its class."""

    origin: str
    classes: ObjectArray
    """The class that each rule gives."""
    conditions: dict[str, _Conditions]
    """By the name of the map."""

    @classmethod
    def read(cls, spec: Layer, maps: list[str], section: str, ledger: Ledger) -> Self:
        """Read a table that has a column for each of the ``maps``, and ``class``."""
        columns = (_CLASS, *map(Column, maps))
        raw = read_raw(spec, Schema(section, (), columns), ledger)
        headers = {column.name: find_sources(raw, spec, column) for column in columns}
        absent = [name for name in headers if not headers[name]]
        if absent:
            raise InputError(
                f"{raw.origin} has no column {', '.join(absent)}. Rules need a column for each layer, and class."
            )
        cells = {name: raw.frame[headers[name][0]] for name in headers}
        has_no_class = cells["class"].isna().to_numpy()
        if has_no_class.any():
            raise InputError(f"{raw.origin}, row {raw.rows[has_no_class][0]}: the rule has no class.")
        ignored = tuple(str(header) for header in raw.frame if [header] not in headers.values())
        if ignored:
            ledger.warn(messages.NOT_A_CONDITION(file=raw.origin, columns=Listed(ignored, messages.OR)))
        conditions = {name: _Conditions.of(cells[name], f'{raw.origin}, column "{name}"') for name in maps}
        classes = np.array([as_text(cell) for cell in cells["class"]], dtype=object)
        return cls(raw.origin, classes, conditions)

    def asks_for_numbers(self, name: str) -> bool:
        """Whether the rules hold a map against ranges of numbers."""
        return bool(self.conditions[name].ranges)

    def asks_only_presence(self, name: str) -> bool:
        """Whether the rules ask only where a map has a value, and never which."""
        return all(word in _PRESENCE for cell in self.conditions[name].options for word in cell)

    def apply(self, values: Mapping[str, ObjectArray]) -> tuple[ObjectArray, Uncovered]:
        """Classify some places, from the ``values`` that each map has there.

        Returns
        -------
        Each place's class, and the combinations that no rule covers with their counts, commonest first.
        A place where no map has a value is outside the composite: it has no class, and is not counted.
        """
        cases = {name: self.conditions[name].cases(column) for name, column in values.items()}

        # Millions of places have a few combinations of cases, so the rules are tried on one example of each.
        combination = ints(0)
        for of_map in cases.values():
            combination = pd.factorize(combination * len(of_map.labels) + of_map.of_place)[0]
        _, example, counts = np.unique(combination, return_index=True, return_counts=True)

        allowed_by_map = []
        has_value_by_map = []
        for of_map in cases.values():
            case = of_map.of_place[example]
            allowed_by_map.append(of_map.allowed[:, case])
            has_value_by_map.append(case < len(of_map.labels) - 1)
        meets_rule = np.all(allowed_by_map, axis=0)
        inside = np.any(has_value_by_map, axis=0)
        first_rule = np.where(meets_rule.any(axis=0) & inside, meets_rule.argmax(axis=0), -1)

        def uncovered() -> Uncovered:
            for index in np.argsort(-counts, kind="stable"):
                if first_rule[index] < 0 and inside[index]:
                    yield _combination_in_words(cases, example[index]), counts[index]

        return take(self.classes, first_rule, None)[combination], uncovered()


def meets(values: pd.Series, cell: Any, where: str) -> BoolArray:
    """Whether each value meets one condition, written as a cell of a rule or as a list of alternatives.

    ``where`` names the condition in errors.
    """
    conditions = _Conditions.of(pd.Series([as_text(cell)]), where)
    array: ObjectArray
    if not conditions.ranges:
        array = values.to_numpy(dtype=object, na_value=None)  # type: ignore[call-overload]
    elif values.dtype.kind in "fiub":
        array = values.to_numpy(dtype=float, na_value=np.nan)
    else:
        raise InputError(f"{where}: a range needs a column of numbers.")
    cases = conditions.cases(array)
    return bools(cases.allowed[0, cases.of_place])
