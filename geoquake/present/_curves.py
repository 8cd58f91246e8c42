"""Charts of a result: benefit against spending, how often a loss is passed, and the spread of an ensemble."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes

from geoquake.errors import InputError
from geoquake.present._layers import Layers
from geoquake.subjects._core.study_outputs import EXCEEDANCE, PROGRAMME, REALISATIONS
from geoquake.subjects._list import all_goals

_HISTOGRAM_BINS = 40


def _chosen_quantity(asked: str | None, known: Sequence[str], table_name: str) -> str:
    name = asked or known[0]
    if name not in known:
        raise InputError(f'There is no "{name}" among the {table_name}. Known: {", ".join(known)}.')
    return name


def _benefit(programme: pd.DataFrame, column: str | None, ax: Axes) -> None:
    goal = all_goals()[programme["goal"].iloc[0]]
    ax.plot([0, *programme["spent"]], [0, *programme["benefit_so_far"]])
    ax.set(xlabel=f"Spent ({programme['prices'].iloc[0]})", ylabel=goal.benefit.en, xlim=(0, None))


def _exceedance(curves: pd.DataFrame, column: str | None, ax: Axes) -> None:
    name = _chosen_quantity(column, list(curves["name"].unique()), EXCEEDANCE.name)
    curve = curves[curves["name"] == name]
    ax.step(curve["return_period_years"], curve["value"], where="pre")
    ax.set(xscale="log", xlabel="Return period (years)", ylabel=f"{name} ({curve['unit'].iloc[0]})", ylim=(0, None))


def _histogram(realisations: pd.DataFrame, column: str | None, ax: Axes) -> None:
    # The first column numbers the realisations.
    name = _chosen_quantity(column, list(realisations.columns[1:]), REALISATIONS.name)
    ax.hist(realisations[name], bins=_HISTOGRAM_BINS)
    ax.set(xlabel=name, ylabel="Realisations")


CHARTS = {
    "benefit": (PROGRAMME, _benefit),
    "exceedance": (EXCEEDANCE, _exceedance),
    "realisations": (REALISATIONS, _histogram),
}
"""For each chart's name, the table that it shows and the function that draws it."""


def chart(layers: Layers, name: str, column: str | None, ax: Axes) -> None:
    """Draw one of the `CHARTS`. ``column`` chooses the quantity where there are several; by default the first."""
    spec, draw = CHARTS[name]
    table = layers.get(spec.name)
    if table is None or table.empty:
        raise InputError(f"This result has no {spec.name} to chart.")
    draw(table, column, ax)
