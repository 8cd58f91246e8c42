"""Estimates against what was observed, for earthquakes left out of a fit."""

import math

import numpy as np
import pandas as pd
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geoquake.present._fonts import allow_japanese

# The counts that the record of real earthquakes holds. They are narrower than a result's totals of the same names.
_OBSERVED = {
    "collapsed": "Homes totally collapsed",
    "half_collapsed": "Homes half collapsed",
    "deaths": "Direct deaths",
    "injured": "Injured",
}
# Of the names, only so many are written: those of the largest counts and of the worst misses.
_NAMED = 3


def _panel(ax: Axes, rows: pd.DataFrame, title: str) -> None:
    largest = max(rows["observed"].max(), rows["high"].max(), 10)
    top = 2 * largest
    line = np.append(0, np.geomspace(0.1, top, 60))
    ax.fill_between(line, line / 2, line * 2, color="0.88", linewidth=0, label="Within a factor of 2")
    ax.plot(line, line, color="0.5", linewidth=0.8)
    ax.vlines(rows["observed"], rows["low"], rows["high"], color="C0", alpha=0.5, label="5 to 95 %")
    ax.plot(rows["observed"], rows["estimate"], "o", color="C0", markersize=4, clip_on=False, label="Estimate")

    largest_counts = rows["observed"].nlargest(_NAMED).index
    worst_misses = rows["error"].abs().nlargest(_NAMED).index
    named = rows.loc[largest_counts.union(worst_misses)]
    for name, observed, estimate in zip(named["id"], named["observed"], named["estimate"], strict=True):
        ax.annotate(
            name, (observed, estimate), xytext=(4, -3), textcoords="offset points", fontsize=7, parse_math=False
        )

    # Straight near zero and logarithmic beyond, since a count can be 0.
    ax.set_xscale("symlog", linthresh=1, linscale=0.5)
    ax.set_yscale("symlog", linthresh=1, linscale=0.5)
    ax.set(xlim=(0, top), ylim=(0, top), title=title, xlabel="Observed", ylabel="Estimated without it", aspect="equal")


def track_record(left_out: pd.DataFrame) -> Figure:
    """A panel for each count, with a point for each earthquake.

    ``left_out`` is a refit's table of that name. Where an earthquake has several rows for a count, the first is
    drawn: that under the best that is known of its shaking.
    """
    rows = left_out.dropna(subset="observed").drop_duplicates(["id", "total"])
    totals = [name for name in _OBSERVED if (rows["total"] == name).any()]
    columns = min(len(totals), 2)
    lines = math.ceil(len(totals) / columns)
    figure = pyplot.figure(figsize=(4.6 * columns, 4.4 * lines), layout="constrained")
    for number, name in enumerate(totals, start=1):
        _panel(figure.add_subplot(lines, columns, number), rows[rows["total"] == name], _OBSERVED[name])
    figure.axes[0].legend(loc="upper left", fontsize=8, frameon=False)
    allow_japanese(figure)
    return figure
