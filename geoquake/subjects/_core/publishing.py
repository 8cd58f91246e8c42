"""How a subject declares which of its results may be published, and on what terms.

A layer, column or total that no subject declares is left out. The one exception is a `Quantity` that ``adds_up`` over
the buildings, which needs no declaration: it is shown for each area in which enough buildings have a part in it.

Each name in a declaration is a regular expression for the whole name, and most are plain names. A name also stands
for its statistics (``_mean``, ``_p95``), its annual figure (``annual_``) and its change in a what-if (``_change``).
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

import pandas as pd

from geoquake._arrays import BoolArray, FloatArray
from geoquake.io._layers.layer import column_or_nan
from geoquake.subjects._core.building_plan import BuildingPlan

Names = tuple[str, ...]
Parts = Callable[[BuildingPlan, FloatArray], list[FloatArray]]
"""Given the buildings and each one's term of a sum: the terms of other sums that a reader could work out from it."""

_FIGURE_NAME = re.compile(
    r"(?P<annual>annual_)?(?P<figure>.+?)(?:_(?P<statistic>mean|se|p05|p50|p95|low|high))?(?P<change>_change(?:_se)?)?"
)


@cache
def is_among(name: str, names: Names) -> bool:
    """Whether a name is one of those that are declared."""
    return any(re.fullmatch(pattern, name) for pattern in names)


class FigureName(NamedTuple):
    """The name of a column or a total, taken apart.

    Attributes
    ----------
    full
        The whole name.
    figure
        What it is a figure of.
    statistic
        Its ending, if it is a mean, an error or an end of a range.
    is_annual, is_change
        Whether it is an annual risk, and whether it is the change that a what-if makes.
    """

    full: str
    figure: str
    statistic: str | None = None
    is_annual: bool = False
    is_change: bool = False

    @classmethod
    def of(cls, name: str) -> "FigureName":
        """Take a name apart.

        >>> FigureName.of("deaths_p95")[1:]
        ('deaths', 'p95', False, False)
        >>> FigureName.of("annual_collapsed_change")[1:]
        ('collapsed', None, True, True)
        """
        parts = _FIGURE_NAME.fullmatch(name)
        if parts is None:
            return cls(name, name)
        return cls(name, parts["figure"], parts["statistic"], bool(parts["annual"]), bool(parts["change"]))


class AreaFigure(NamedTuple):
    """A figure of zones, municipalities, units and the whole study that is no plain sum over the buildings.

    It is hidden for an area with few buildings, households or residents.

    Attributes
    ----------
    name
        Of its columns and its total.
    sums
        The quantities that it is made of. It is also hidden wherever one of them is.
    groups_of_people
        For a figure that is shared out among groups of a zone's people. Given the zones, it returns a column with the
        size of each group. The figure is also hidden where a group is small.
    """

    name: str
    sums: tuple[str, ...] = ()
    groups_of_people: Callable[[pd.DataFrame], FloatArray] | None = None


@dataclass(frozen=True)
class FullResult:
    """A result that is about to be published.

    Attributes
    ----------
    layers
        All of them, with nothing hidden. The zones of any margin are not among them.
    settings
        The sections that it was run with, as its provenance has them.
    plan
        The buildings that its totals are of; None if it has no single buildings.
    min_count
        The fewest buildings, households or residents that a published figure may rest on.
    plan_with_margin
        Those and the buildings of any margin, for the figures of features that stand there too, such as streets.
    """

    layers: Mapping[str, pd.DataFrame]
    settings: Mapping[str, Any]
    plan: BuildingPlan | None
    min_count: int
    plan_with_margin: BuildingPlan | None


class Rules:
    """A subject's own decisions on one result, for what its declarations cannot say. By default it has none.

    Every subject is asked in turn about each column and total that is not declared open. It is given the decision so
    far, and hands that back for whatever is not its business.
    """

    def __init__(self, result: FullResult) -> None:
        self.result = result

    def hidden_rows(self, layer: str, name: FigureName, hidden: BoolArray | None) -> BoolArray | None:
        """The rows in which a column is hidden; None to leave the column out."""
        return hidden

    def hides_total(self, name: FigureName, is_hidden: bool | None) -> bool | None:
        """Whether a total's value is hidden; None to leave the total out."""
        return is_hidden

    def whole_layers(self) -> tuple[str, ...]:
        """The layers that are published just as they are."""
        return ()

    def study_is_small(self) -> bool:
        """Whether the study is of so few that any figure in a warning or an assumption could point to them."""
        return False


@dataclass(frozen=True)
class Publishing:
    """What may be published of a subject's results. What is *open* owes nothing to any building or household.

    Attributes
    ----------
    open_columns
        By layer. A layer that is not named here is left out.
    open_in_areas
        Columns of the zones, municipalities and units.
    open_everywhere
        Columns of whichever published layer has them.
    open_totals
        Rows of the summary.
    area_figures
        Figures that are shown where enough buildings or people stand behind them.
    counts
        Sums whose value in one realisation tells only how many buildings were hit, and not which.
    study_tables
        Tables in which each row is of the whole study. A column that is not open goes as the total of its name does.
    parts
        By the name of a sum: the parts that it can be split into with the help of other published figures. Enough
        buildings must stand behind each part too.
    rules
        For whatever takes code to decide.
    """

    open_columns: Mapping[str, Names] = field(default_factory=dict)
    open_in_areas: Names = ()
    open_everywhere: Names = ()
    open_totals: Names = ()
    area_figures: tuple[AreaFigure, ...] = ()
    counts: Names = ()
    study_tables: Names = ()
    parts: Mapping[str, tuple[Parts, ...]] = field(default_factory=dict)
    rules: type[Rules] = Rules


def of_known_fires(plan: BuildingPlan, terms: FloatArray) -> list[FloatArray]:
    """A known fire can make nearly all of a sum, so enough buildings must be within its reach."""
    if not (column_or_nan(plan.buildings, "p_outbreak") == 1).any():
        return []
    return [terms * (column_or_nan(plan.buildings, "p_burn") > 0)]


def of_unassessed(plan: BuildingPlan, terms: FloatArray) -> list[FloatArray]:
    """The `Parts` of a sum over all buildings, when the figures that follow from it are of the assessed alone."""
    return [terms * ~plan.assessed]
