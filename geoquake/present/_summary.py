"""A result's summary, and the list of models, as plain text."""

import math
import textwrap
from collections.abc import Iterable
from typing import Any

import pandas as pd

from geoquake.models import ModelInfo
from geoquake.present._how_read import HEADING, by_file

CHECK_FIRST = "Warnings to check first"
_WIDTH = 100
# Units that the label beside the figure already names.
_COUNTED = (
    "buildings",
    "crossings",
    "cells",
    "sites",
    "stations",
    "people",
    "fires",
    "bridges",
    "reports",
    "repairs",
    "works",
)
# A what-if has these among its totals, and they are too many to show.
CHANGES_OF_RANGES = tuple(f"_{end}_change" for end in ("se", "p05", "p50", "p95", "low", "high"))
_LARGE = ((12, "trillion"), (9, "billion"), (6, "million"))
_STANDINGS = {
    "fitted": "Models that geoquake fitted",
    "unconfirmed": "Unconfirmed models",
    "stand-in": "Stand-in models",
    "user": "Your own models",
}


def figure_text(value: float, unit: str) -> str:
    """A number with no more digits than it deserves."""
    if math.isnan(value):
        return "not assessed"
    if math.isinf(value):
        return "never"
    if "price" in unit:
        scale, word = next(((10.0**power, f" {word}") for power, word in _LARGE if abs(value) >= 10**power), (1, ""))
        return f"{float(f'{value / scale:.3g}'):,g}{word} {unit}" if scale > 1 else f"{value:,.0f} {unit}"
    if unit == "log10":
        return f"{value:.3f}"
    if unit == "share":
        return f"{value * 100:.1f} %"
    digits = 0 if abs(value) >= 100 or (value == int(value) and unit) else 1 if abs(value) >= 1 else 2
    return f"{value:,.{digits}f} {'' if unit in _COUNTED else unit}".strip()


def range_text(row: Any) -> str:
    """A row of an ensemble's table."""
    money = "price" in row.unit
    mean, error, *spread = (
        figure_text(value, "price" if money else "people").removesuffix(" price")
        for value in (row.mean, row.se, row.p05, row.p50, row.p95)
    )
    return f"{mean} ± {error} ({'; '.join(spread)}) {'' if row.unit in _COUNTED else row.unit}".strip()


def _wrapped(text: str, first: str, rest: str) -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent=first, subsequent_indent=rest, break_long_words=False, break_on_hyphens=False
    )


def bullets(heading: str, items: Iterable[str]) -> list[str]:
    """A heading and its items; nothing if there are none."""
    lines = [_wrapped(item, "  - ", "    ") for item in items]
    return ["", heading, *lines] if lines else []


def split_ranges(totals: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, tuple[float, float]]]:
    """The summary's totals without the ends of their ranges, and those ends by the total's name."""
    values = dict(zip(totals["name"], totals["value"], strict=True))
    ranged = [name for name in values if f"{name}_low" in values and f"{name}_high" in values]
    ends = [f"{name}_{end}" for name in ranged for end in ("low", "high")]
    ranges = {name: (values[f"{name}_low"], values[f"{name}_high"]) for name in ranged}
    return totals[~totals["name"].isin(ends)], ranges


def two_figures(value: float) -> float:
    """The end of a range deserves no more."""
    return float(f"{value:.2g}")


def _total_text(row: Any, ranges: dict[str, tuple[float, float]]) -> str:
    figure = figure_text(row.value, row.unit)
    if row.name not in ranges:
        return figure
    low, high = (figure_text(two_figures(end), row.unit) for end in ranges[row.name])
    return f"{figure} (range {low} to {high})"


def how_read_lines(how_read: pd.DataFrame) -> list[str]:
    """A paragraph for each file; nothing if there are none."""
    lines = []
    for file, facts in by_file(how_read):
        lines.append(_wrapped(file, "  - ", "    "))
        lines += [_wrapped(f"{label}: {', '.join(items)}", " " * 6, " " * 8) for label, items in facts.items()]
    return ["", f"{HEADING} (with numbers of rows)", *lines] if lines else []


def summary_text(
    summary: pd.DataFrame, title: str | None, ensemble: pd.DataFrame | None = None, how_read: pd.DataFrame | None = None
) -> str:
    kinds = {kind: summary[summary["kind"] == kind] for kind in ("total", "warning", "assumption", "model")}
    totals, ranges = split_ranges(kinds["total"])
    models = kinds["model"]
    totals = totals[~totals["name"].str.endswith(CHANGES_OF_RANGES)]
    if ensemble is not None:
        totals = totals[~totals["name"].str.endswith(("_mean", "_se", "_p05", "_p50", "_p95"))]
    width = max(map(len, totals["text"]), default=0)
    lines = [title, ""] if title else []
    doubts = [] if how_read is None else list(how_read.loc[how_read["kind"] == "doubt", "note"])
    if doubts:
        lines += [*bullets(CHECK_FIRST, doubts)[1:], ""]
    lines.append("Expected values, for planning. They say nothing about the safety of one building.")
    lines += [f"  {row.text:<{width}}  {_total_text(row, ranges)}" for row in totals.itertuples()]
    if ensemble is not None:
        lines += ["", "Over the realisations: mean ± its sampling error (5, 50 and 95 % values)"]
        lines += [f"  {row.label:<{width}}  {range_text(row)}" for row in ensemble.itertuples()]
    lines += bullets("Warnings", (text for text in kinds["warning"]["text"] if text not in doubts))
    lines += [] if how_read is None else how_read_lines(how_read)
    lines += bullets("Assumptions", kinds["assumption"]["text"])
    for standing, heading in _STANDINGS.items():
        lines += bullets(heading, models.loc[models["text"] == standing, "name"])
    return "\n".join(lines)


def model_text(info: ModelInfo) -> str:
    facts = {"": info.summary, "Source: ": info.citation, "Range: ": info.valid_range, "Note: ": info.note}
    lines = [_wrapped(label + text, "  ", "    ") for label, text in facts.items() if text]
    return "\n".join([f"{info.name}  [{info.standing}]", *lines])
