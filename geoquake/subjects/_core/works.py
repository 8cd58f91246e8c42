"""Works that improve a city: those that a what-if names, and those that priorities choose among."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, NamedTuple, Protocol

from pydantic import WrapValidator

from geoquake._arrays import BoolArray, FloatArray, IntArray
from geoquake._notes import Words
from geoquake._settings import Positive, Settings
from geoquake.io._layers.source import Layer
from geoquake.subjects._core.prices import Priced

if TYPE_CHECKING:
    from geoquake.subjects._core.realisations import Realisations
    from geoquake.subjects._core.run import Run


class Selection(Settings):
    """Some rows of a result's layer.

    Parameters
    ----------
    where
        Conditions by column, written as in a rule table, such as ``{ structure = "wood", year_built = "<1981" }``.
        A row must meet them all.
    within
        Polygons that a row must lie in.
    """

    where: Mapping[str, Any] = {}
    within: Layer | None = None


def _rows_or_selection(given: Any, as_selection: Callable[[Any], Any]) -> Any:
    if isinstance(given, str):
        raise ValueError('choose rows like { where = { structure = "wood" } } or { within = "area.gpkg" }.')
    return as_selection(given) if isinstance(given, Mapping) else given


if TYPE_CHECKING:
    Rows = Any
else:
    # From Python, rows can also be a mask, index labels or a part of the layer.
    Rows = Annotated[Selection | None, WrapValidator(_rows_or_selection)]


class Works(Settings):
    """A subject's keys of ``[what_if]``. A subclass has a field of type `Rows` for each kind of work."""

    LAYER: ClassVar[str] = ""
    """The layer whose rows they name."""
    KEYS: ClassVar[tuple[str, ...]] = ()
    """The fields that name rows."""
    VALUES: ClassVar[tuple[str, ...]] = ()
    """The fields that are a work in themselves: a new value for something that holds everywhere."""


@dataclass(frozen=True)
class Changes:
    """Works to carry out.

    Attributes
    ----------
    rows
        For each key of ``[what_if]`` that is given, a mask over the rows of its layer.
    settings
        The whole section, for the keys that name no rows.
    before
        The run without the changes, if there has been one.
    values
        The keys that are given, of those that are a work in themselves.
    """

    rows: Mapping[str, BoolArray]
    settings: Works = field(default_factory=Works)
    before: "Run | None" = None
    values: Mapping[str, float] = field(default_factory=dict)

    def include(self, works: type[Works]) -> bool:
        """Whether any of a subject's kinds of work is among them."""
        return any(key in self.rows for key in works.KEYS)


class Budget(Priced):
    """The keys of ``[priorities]`` besides its goal.

    Parameters
    ----------
    budget
        The most that the works may cost together.
    cost_each, cost_per_m, cost_per_m2
        The costs, which add up: for each work; per metre of its length; and per square metre of floor, or of road
        that is added.
    widen_to_m
        The width that a widened street gets, in metres.
    strategy
        best, or for comparison oldest_first or narrowest_first.
    """

    budget: Positive
    cost_each: Positive | None = None
    cost_per_m: Positive | None = None
    cost_per_m2: Positive | None = None
    widen_to_m: Positive = 6.0
    strategy: Literal["best", "oldest_first", "narrowest_first"] = "best"


class Candidates(NamedTuple):
    """Works that can be bought. ``item`` is the one that each row of the ``layer`` belongs to, or -1.

    The other arrays have an entry for each item: its size for the costs, and its age and width for the strategies.
    """

    layer: str
    item: IntArray
    length_m: FloatArray
    area_m2: FloatArray
    year: FloatArray
    width: FloatArray


class Objective(Protocol):
    """What each work would gain towards a goal, given those already chosen. Nothing in a margin counts.

    Attributes
    ----------
    before
        The people or buildings that suffer with no works; NaN if nothing could be assessed.
    candidates
        What was not assessed is no candidate.
    """

    before: float
    candidates: Candidates

    def reset(self) -> None:
        """Go back to nothing chosen."""

    def gains(self, items: IntArray) -> FloatArray:
        """What each of some items would add by itself to those chosen."""

    def take(self, item: int) -> None:
        """Choose an item."""


@dataclass(frozen=True)
class Goal:
    """A goal of ``[priorities]``.

    Attributes
    ----------
    name
        As the study file has it.
    description
        For the reference of the study file.
    work
        What is done to each chosen row, as the programme states it.
    label, benefit
        Those who suffer, and the axis of a chart of how many fewer do.
    objective
        It is made twice: with None, to choose among all works; and with the chosen ones, to measure them.
    unit
        What they are counted in.
    unfit_cost
        The key of a cost that has no meaning for these works.
    averages_model_error
        Whether the objective is already a mean over the models' errors, so that drawing them would only add noise.
    on_median
        Whether the objective keeps to the median shaking, even in a study with an ensemble.
    is_slow
        Whether choosing a work takes so long that the search is not to be repeated from many starts.
    """

    name: str
    description: str
    work: Words
    label: Words
    benefit: Words
    objective: "Callable[[Realisations, Budget, IntArray | None], Objective]"
    unit: str = "people"
    unfit_cost: str | None = None
    averages_model_error: bool = False
    on_median: bool = False
    is_slow: bool = False
