"""Charts of a result: benefit against spending, and how often a loss is passed."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes

from geoquake.errors import InputError

CHARTS = ("benefit", "exceedance", "realisations")
_GOALS = {
    "deaths": "Fewer deaths",
    "residents_cut_off": "Fewer residents cut off",
    "people_without_water": "Fewer people without water",
}


def chart(layers: Mapping[str, pd.DataFrame], name: str, column: str | None, ax: Axes) -> Axes:
    table = layers.get("programme" if name == "benefit" else name)
    if table is None or table.empty:
        raise InputError(f"This result has no {'programme' if name == 'benefit' else name} to chart.")
    if name == "benefit":
        ax.plot([0, *table["spent"]], [0, *table["benefit_so_far"]])
        ax.set(xlabel=f"Spent ({table['prices'].iloc[0]})", ylabel=_GOALS[table["goal"].iloc[0]], xlim=(0, None))
        return ax
    known = list(table["name"].unique() if name == "exceedance" else table.columns[1:])
    if (column := column or known[0]) not in known:
        raise InputError(f'There is no "{column}" among the {name}. Known: {", ".join(known)}.')
    if name == "exceedance":
        curve = table[table["name"] == column]
        ax.step(curve["return_period_years"], curve["value"], where="pre")
        ax.set(
            xscale="log", xlabel="Return period (years)", ylabel=f"{column} ({curve['unit'].iloc[0]})", ylim=(0, None)
        )
    else:
        ax.hist(table[column], bins=40)
        ax.set(xlabel=column, ylabel="Realisations")
    return ax
