"""The chart of a table against time, such as hours or days."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from geoquake._settings import suggestion
from geoquake.errors import InputError
from geoquake.present import _messages as messages
from geoquake.present._fonts import allow_japanese
from geoquake.present._language import Language
from geoquake.present._layers import Layers, has_values, spec_of
from geoquake.present._titles import Titles
from geoquake.subjects._core.looks import Course
from geoquake.subjects._list import all_layers

_NOW = "#b10026"
_BEFORE = "#666666"


def courses() -> dict[str, Course]:
    """The declared charts, by the names of their tables."""
    return {name: spec.course for name, spec in all_layers().items() if spec.course is not None}


def course_table(layers: Layers, name: str) -> pd.DataFrame:
    """A table against time, or an error that says why the result lacks it."""
    if name not in layers:
        raise InputError(f"This result has no {name} to show. {spec_of(name).if_absent}".strip())
    return layers[name]


def draw_course(ax: Axes, layers: Layers, name: str, column: str | None, say: Language) -> None:
    """Draw one column against time; by default the first that is declared. A what-if has a line for before it too."""
    course = courses()[name]
    table = course_table(layers, name)
    column = column or course.figures[0]
    if column not in table:
        raise InputError(f'The table {name} has no column "{column}". {suggestion(column, table.columns)}')
    if not has_values(table, column):
        raise InputError(f"The table {name} has no {column} to chart: it was not assessed, or is suppressed.")

    # A figure that is suppressed leaves a gap in the line, so each of the others needs a dot.
    times = table[course.time]
    ax.plot(times, table[column], color=_NOW, marker="o", markersize=3, clip_on=False, label=say(messages.AFTER))
    if has_values(table, f"{column}_change"):
        before = table[column] - table[f"{column}_change"]
        ax.plot(times, before, color=_BEFORE, linestyle="--", label=say(messages.BEFORE))
        ax.legend(frameon=False, reverse=True)

    titles = Titles(name, table)
    ax.set(xlabel=say(titles.title(course.time)), ylabel=say(titles.title(column)))
    ax.set_xlim(times.min(), times.max())
    if table[column].min() >= 0:
        ax.set_ylim(bottom=0)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 3, 6, 10]))
    ax.set_title(say(course.title), fontsize=11)
    ax.grid(color="#e6e6e6")
    allow_japanese(ax)
