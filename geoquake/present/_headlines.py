"""The table of a result's main figures with their ranges, which opens the report and a notebook's cell."""

from dataclasses import replace
from html import escape
from typing import Any

import pandas as pd

from geoquake._notes import Words
from geoquake.present import _html as html
from geoquake.present import _messages as messages
from geoquake.present._language import Language, two_figures
from geoquake.present._layers import Layers
from geoquake.present._summary import Ranges, split_ranges
from geoquake.subjects._core.outputs import Quantity
from geoquake.subjects._core.study_outputs import PROGRAMME, PROGRAMME_BENEFIT
from geoquake.subjects._list import all_goals, all_quantities

# A result with no headline quantity shows so many of its first totals instead.
_FIRST_TOTALS = 12


def _span(low: float, high: float, unit: str, say: Language) -> str:
    low_text = say.figure(low, unit, bare=True)
    high_text = say.figure(high, unit, bare=True)
    return say(messages.BETWEEN.filled(low=low_text, high=high_text, unit=""))


def _label(quantity: Quantity, total: Any, say: Language) -> str:
    """The total's own label, with its blanks filled in, unless that leans on a line that is not in this table."""
    if total is None or quantity.alone is not None:
        return say(quantity.label_alone)
    return str(total.text)


def _cells(quantity: Quantity, total: Any, statistics: Any, ranges: Ranges, say: Language) -> list[str]:
    """One line. ``total`` is its row of the summary and ``statistics`` that of the ensemble; either may be None."""
    unit = statistics.unit if total is None else total.unit
    cells = [_label(quantity, total, say), "" if total is None else say.figure(total.value, unit)]
    if statistics is not None:
        cells.append(say.figure(statistics.mean, unit, bare=True))
        cells.append(_span(statistics.p05, statistics.p95, unit, say))
    elif quantity.name in ranges:
        low, high = ranges[quantity.name]
        cells.append(_span(two_figures(low), two_figures(high), unit, say))
    return cells


def _with_goal(quantity: Quantity, layers: Layers) -> Quantity:
    """A programme's benefit under the name that its goal gives it, since no line before it here says what it counts."""
    works = layers.get(PROGRAMME.name)
    if quantity.name != PROGRAMME_BENEFIT.name or works is None or works.empty:
        return quantity
    benefit = all_goals()[works["goal"].iloc[0]].benefit
    return replace(quantity, alone=messages.WITH_PROGRAMME.filled(benefit=benefit))


def _about_ranges(layers: Layers, ranges: Ranges) -> Words:
    if "ensemble" in layers:
        return messages.RANGES_OF_ENSEMBLE.filled(count=len(layers["realisations"]))
    return messages.RANGES_OF_RECORD if ranges else messages.NO_RANGES


def headlines(layers: Layers, totals: pd.DataFrame, say: Language) -> str:
    """The table as HTML, with a note on where its ranges come from. ``totals`` are the summary's, in the language."""
    single, ranges = split_ranges(totals)
    by_name = {str(row.name): row for row in single.itertuples()}
    ensemble = {str(row.name): row for row in layers.get("ensemble", pd.DataFrame()).itertuples()}
    note = say(_about_ranges(layers, ranges))

    head = ["", say(messages.ESTIMATE)]
    if ensemble:
        head += [say(messages.MEAN), say(messages.RANGE)]
        # The ensemble's ranges take the place of those from the record of real earthquakes.
        ranges = {}
    elif ranges:
        head.append(say(messages.RANGE))

    present = by_name.keys() | ensemble.keys()
    shown = [quantity for name, quantity in all_quantities().items() if quantity.headline and name in present]
    shown = shown or [Quantity(name) for name in list(by_name)[:_FIRST_TOTALS]]
    rows = []
    for quantity in (_with_goal(quantity, layers) for quantity in shown):
        cells = _cells(quantity, by_name.get(quantity.name), ensemble.get(quantity.name), ranges, say)
        blanks = [""] * (len(head) - len(cells))
        rows.append(cells + blanks)
    return f'{html.table(head, rows)}<p class="note">{escape(note)}</p>'
