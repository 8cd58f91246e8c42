"""Classes and colours for result columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from geoquake._arrays import IntArray, ints
from geoquake._notes.words import Sayable
from geoquake.errors import InputError
from geoquake.present import _messages as messages
from geoquake.present._language import Value
from geoquake.present._layers import advance_of, is_among, spec_of
from geoquake.subjects._core.looks import GREEN, SAFE_TO_DANGEROUS, Advance, Graded, Named, Ranked, Special
from geoquake.subjects._core.outputs import Quantity
from geoquake.subjects._list import all_quantities

NOT_ASSESSED = "#b4b4b4"

_PROBABILITIES = Graded((0.01, 0.03, 0.1, 0.3, 0.6), SAFE_TO_DANGEROUS, percent=True)
_SHARES = Graded((0.05, 0.1, 0.25, 0.5, 0.75), SAFE_TO_DANGEROUS, percent=True)
# The bounds of a what-if's change, as parts of the largest; and its colours, from less through none to more.
_CHANGE_BOUNDS = (-0.3, -0.03, 0.03, 0.3)
_CHANGE_COLOURS = ("#2166ac", "#92c5de", "#eeeeee", "#f4a582", "#b2182b")
_MOST_CATEGORIES = 20
# The next colour of the palette tab10 is a grey, which would look like a row that was not assessed.
_FEW_CATEGORIES = 7


@dataclass(frozen=True)
class Classes:
    """The classes of one map. Later ones are drawn on top.

    Attributes
    ----------
    index
        Each row's class, or -1 if it has no result.
    labels, colours
        Of each class.
    filters
        Each class as a QGIS expression.
    """

    index: IntArray
    labels: Sequence[Sayable]
    colours: Sequence[str]
    filters: Sequence[str]


def _field(name: object) -> str:
    """A column's name in a QGIS expression."""
    escaped = str(name).replace('"', '""')
    return f'"{escaped}"'


def _literal(value: str | bool | float) -> str:
    """A value in a QGIS expression."""
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if not isinstance(value, str):
        return repr(value)
    escaped = value.replace("\\", "\\\\").replace("'", "''")
    return f"'{escaped}'"


def _labels_of_bounds(scale: Graded) -> list[Sayable]:
    factor = 100 if scale.percent else 1
    unit = " %" if scale.percent else ""
    edges = [f"{bound * factor:,.10g}" for bound in scale.bounds]
    inner = [messages.BETWEEN.filled(low=low, high=high, unit=unit) for low, high in pairwise(edges)]
    return [messages.UNDER.filled(high=edges[0], unit=unit), *inner, messages.OR_MORE.filled(low=edges[-1], unit=unit)]


def _blue_to_red(count: int) -> list[str]:
    # The last of the palette, a dark red, is kept for scales that need all six colours.
    steps = np.linspace(0, len(SAFE_TO_DANGEROUS) - 2, count).round().astype(int)
    return [SAFE_TO_DANGEROUS[step] for step in steps]


def _graded(values: pd.Series, scale: Graded) -> Classes:
    numbers = values.to_numpy(dtype=float, na_value=np.nan)
    index = np.digitize(numbers, scale.bounds)
    labels = list(scale.labels) or _labels_of_bounds(scale)
    colours = scale.colours or _blue_to_red(len(labels))

    field = _field(values.name)
    edges = [repr(float(bound)) for bound in scale.bounds]
    inner = [f"{field} >= {low} AND {field} < {high}" for low, high in pairwise(edges)]
    filters = [f"{field} < {edges[0]}", *inner, f"{field} >= {edges[-1]}"]

    if scale.low_is_worse:
        # The dangerous classes come last, so that they are drawn on top.
        index = len(scale.bounds) - index
        labels.reverse()
        filters.reverse()
    return Classes(ints(np.where(np.isnan(numbers), -1, index)), labels, colours, filters)


def _named(values: pd.Series, names: Sequence[str], labels: Sequence[Sayable], colours: Sequence[str]) -> Classes:
    index = pd.Index(list(names), dtype="string").get_indexer(pd.Index(values.astype("string")))
    filters = [f"{_field(values.name)} = {_literal(name)}" for name in names]
    return Classes(ints(index), labels, colours, filters)


def _categories(values: pd.Series) -> Classes:
    """A class for each text that occurs."""
    names = sorted(values.dropna().astype("string").unique())
    if len(names) > _MOST_CATEGORIES:
        raise InputError(f'"{values.name}" has {len(names):,} different values, too many to tell apart on a map.')
    palette = colormaps["tab10" if len(names) <= _FEW_CATEGORIES else "tab20"]
    colours = [GREEN if name == "ok" else to_hex(palette(number)) for number, name in enumerate(names)]
    labels = [Value(name or "none") for name in names]
    return _named(values, names, labels, colours)


def _scale_of_ranks(ranks: pd.Series) -> Graded:
    # However few the ranks, each of the first two classes has one.
    in_first_tenth = max(round(ranks.count() / 10), 1)
    in_three_tenths = max(round(ranks.count() * 0.3), 2)
    return Graded((in_first_tenth + 1, in_three_tenths + 1), low_is_worse=True)


def _scale_of_changes(changes: pd.Series) -> Graded:
    largest = changes.abs().max()
    size = largest if largest > 0 else 1
    bounds = tuple(float(f"{part * size:.1g}") for part in _CHANGE_BOUNDS)
    return Graded(bounds, _CHANGE_COLOURS)


def _scale_of_values(values: pd.Series) -> Graded:
    """Round bounds over the values but their top hundredth, which would leave all others in one class."""
    known = values.replace(np.inf, np.nan).dropna()
    low = float(known.min()) if len(known) else 0.0
    high = float(known.quantile(0.99)) if len(known) else 1.0
    ticks = MaxNLocator(6).tick_values(low, high) if high > low else []
    bounds = tuple(ticks[1:-1]) or (high,)
    # The very start of the ramp is too pale to see on white.
    shades = colormaps["YlOrRd"](np.linspace(0.12, 1, len(bounds) + 1))
    return Graded(bounds, tuple(to_hex(shade) for shade in shades))


def _scale_of_numbers(values: pd.Series, quantity: Quantity) -> Graded:
    if isinstance(quantity.scale, Graded):
        return quantity.scale
    if isinstance(quantity.scale, Ranked):
        return _scale_of_ranks(values)
    if quantity.name.endswith("_change"):
        return _scale_of_changes(values)
    if quantity.name.startswith("p_"):
        return _PROBABILITIES
    return _SHARES if quantity.unit == "share" else _scale_of_values(values)


def _classes_of_advance(outlines: pd.DataFrame, advance: Advance) -> Classes:
    """A class for each chance and span of time. The likelier and the earlier lie within the others, and so on top."""
    times = outlines[advance.time]
    last = float(times.max())
    # No class is named for a later time than was followed.
    ends = [*(end for end in advance.ends if end < last), last]
    spans = list(enumerate(pairwise([-1, *ends])))
    time = _field(advance.time)

    index = np.full(len(outlines), -1)
    labels: list[Sayable] = []
    colours = []
    filters = []
    for chance, shades in advance.colours:
        for place, (start, end) in reversed(spans):
            index[(outlines[advance.chance] == chance) & (times > start) & (times <= end)] = len(labels)
            labels.append(messages.WITH_CHANCE.filled(percent=100 * chance, time=advance.by_time.filled(time=end)))
            colours.append(shades[place])
            filters.append(f"{_field(advance.chance)} = {chance} AND {time} > {start} AND {time} <= {end}")
    return Classes(ints(index), labels, colours, filters)


def _classify(values: pd.Series, quantity: Quantity) -> Classes:
    if isinstance(quantity.scale, Named):
        return _named(values, quantity.scale.values, quantity.scale.labels, quantity.scale.colours)
    if values.dtype.kind not in "fiu":
        return _categories(values)
    return _graded(values, _scale_of_numbers(values, quantity))


def _with_special(classes: Classes, frame: pd.DataFrame, special: Special) -> Classes:
    """The classes with one more, whose rows are taken out of the others."""
    if special.below is None:
        fits = frame[special.column].isin(special.values)
        condition = f"IN ({', '.join(map(_literal, special.values))})"
    else:
        fits = frame[special.column].astype(float) < special.below
        condition = f"< {special.below}"
    test = f"coalesce({_field(special.column)} {condition}, FALSE)"
    index = np.where(fits, len(classes.labels), classes.index)
    others = [f"{earlier} AND NOT {test}" for earlier in classes.filters]
    return Classes(ints(index), [*classes.labels, special.label], [*classes.colours, special.colour], [*others, test])


def classes_of(layer: str, frame: pd.DataFrame, column: str) -> Classes:
    """The classes of the map of one column of a layer. No row is in two."""
    advance = advance_of(layer, column)
    if advance is not None:
        return _classes_of_advance(frame, advance)
    quantity = all_quantities().get(column) or Quantity(column)
    classes = _classify(frame[column], quantity)
    for special in (*spec_of(layer).look.special, *quantity.special):
        if special.column != column and special.column in frame and is_among(column, special.on):
            classes = _with_special(classes, frame, special)
    return classes
