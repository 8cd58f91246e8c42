"""A result's summary, and the list of models, as plain text."""

import json
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from geoquake.models import ModelInfo
from geoquake.present import _messages as messages
from geoquake.present._how_read import by_file, doubts_in
from geoquake.present._language import Language, is_money, two_figures

Ranges = Mapping[str, tuple[float, float]]

CHECK_FIRST = messages.CHECK_FIRST.en
# The endings of the totals that say how another one spreads. A what-if has the changes of them too.
OF_ENSEMBLE = ("_mean", "_se", "_p05", "_p50", "_p95")
OF_RECORD = ("_low", "_high")
CHANGES_OF_RANGES = tuple(f"{ending}_change" for ending in (*OF_ENSEMBLE, *OF_RECORD) if ending != "_mean")

_WIDTH = 100
_HEADINGS_OF_STANDINGS = {
    "fitted": "Models that geoquake fitted",
    "unconfirmed": "Unconfirmed models",
    "stand-in": "Stand-in models",
    "user": "Your own models",
}


def rows_of_kind(table: pd.DataFrame, kind: str) -> pd.DataFrame:
    """The rows of one ``kind`` in a result's summary or provenance."""
    return table[table["kind"] == kind]


def records(provenance: pd.DataFrame, kind: str) -> dict[str, Any]:
    """The settings or the models that a result's provenance holds, by name."""
    rows = rows_of_kind(provenance, kind)
    return {name: json.loads(value) for name, value in zip(rows["name"], rows["value"], strict=True)}


def split_ranges(totals: pd.DataFrame) -> tuple[pd.DataFrame, Ranges]:
    """The summary's totals without the ends of their ranges, and those ends by the total's name."""
    values = dict(zip(totals["name"], totals["value"], strict=True))
    ranged = [name for name in values if f"{name}_low" in values and f"{name}_high" in values]
    ends = [name + ending for name in ranged for ending in OF_RECORD]
    ranges = {name: (values[f"{name}_low"], values[f"{name}_high"]) for name in ranged}
    return totals[~totals["name"].isin(ends)], ranges


def _wrapped(text: str, first: str, rest: str) -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent=first, subsequent_indent=rest, break_long_words=False, break_on_hyphens=False
    )


def bullets(heading: str, items: Iterable[str]) -> list[str]:
    """The lines of a list: a blank one, a heading and its items. There are none if it has no items."""
    lines = [_wrapped(item, "  - ", "    ") for item in items]
    return ["", heading, *lines] if lines else []


def how_read_lines(how_read: pd.DataFrame | None) -> list[str]:
    """The lines of a paragraph for each input file, under a heading. There are none if there is no file."""
    lines = []
    for file, facts in by_file(how_read, Language("en")):
        lines.append(_wrapped(file, "  - ", "    "))
        lines += [_wrapped(f"{label}: {', '.join(items)}", " " * 6, " " * 8) for label, items in facts.items()]
    return ["", f"{messages.HOW_READ.en} (with numbers of rows)", *lines] if lines else []


def _total_text(total: Any, ranges: Ranges, say: Language) -> str:
    figure = say.figure(total.value, total.unit)
    if total.name not in ranges:
        return figure
    low, high = (say.figure(two_figures(end), total.unit) for end in ranges[total.name])
    return f"{figure} (range {low} to {high})"


def _statistics_text(row: Any, say: Language) -> str:
    """A row of an ensemble's table, with its unit once at the end."""
    unit = row.unit if is_money(row.unit) else "count"
    mean = say.number(row.mean, unit)
    error = say.number(row.se, unit)
    percentiles = "; ".join(say.number(value, unit) for value in (row.p05, row.p50, row.p95))
    return f"{mean} ± {error} ({percentiles}) {say.unit(row.unit)}".strip()


def _figure_lines(totals: pd.DataFrame, ensemble: pd.DataFrame | None) -> list[str]:
    say = Language("en")
    totals, ranges = split_ranges(totals)
    # The changes of the ranges are too many to show, and an ensemble's figures have lines of their own.
    not_shown = CHANGES_OF_RANGES if ensemble is None else CHANGES_OF_RANGES + OF_ENSEMBLE
    totals = totals[~totals["name"].str.endswith(not_shown)]
    width = max(map(len, totals["text"]), default=0)

    lines = ["Expected values, for planning. They say nothing about the safety of one building."]
    lines += [f"  {total.text!s:<{width}}  {_total_text(total, ranges, say)}" for total in totals.itertuples()]
    if ensemble is not None:
        lines += ["", "Over the realisations: mean ± its sampling error (5, 50 and 95 % values)"]
        lines += [f"  {row.label!s:<{width}}  {_statistics_text(row, say)}" for row in ensemble.itertuples()]
    return lines


def summary_text(
    summary: pd.DataFrame, title: str | None, ensemble: pd.DataFrame | None = None, how_read: pd.DataFrame | None = None
) -> str:
    """What ``print(result)`` shows: doubts about the inputs, the figures, and all that they rest on."""
    doubts = doubts_in(how_read)
    other_warnings = [text for text in rows_of_kind(summary, "warning")["text"] if text not in doubts]
    models = rows_of_kind(summary, "model")

    lines = [title, ""] if title else []
    if doubts:
        # The blank line goes after this list, since it may be the first thing shown.
        lines += [*bullets(CHECK_FIRST, doubts)[1:], ""]
    lines += _figure_lines(rows_of_kind(summary, "total"), ensemble)
    lines += bullets("Warnings", other_warnings)
    lines += how_read_lines(how_read)
    lines += bullets("Assumptions", rows_of_kind(summary, "assumption")["text"])
    for standing, heading in _HEADINGS_OF_STANDINGS.items():
        lines += bullets(heading, models.loc[models["text"] == standing, "name"])
    return "\n".join(lines)


def model_text(info: ModelInfo) -> str:
    """A model's entry in the list of models: its name and standing, what it does, its source and its range."""
    facts = {"": info.summary, "Source: ": info.citation, "Range: ": info.valid_range, "Note: ": info.note}
    lines = [_wrapped(label + text, "  ", "    ") for label, text in facts.items() if text]
    return "\n".join([f"{info.name}  [{info.standing}]", *lines])
