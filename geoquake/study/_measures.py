"""The settings for improving a city: what if, and what first."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import WrapValidator, model_validator

from geoquake._settings import Positive, Settings
from geoquake.io._layers.source import Layer
from geoquake.subjects._core.prices import Priced


class Selection(Settings):
    """The rows that meet each condition ``where``, written as in a rule table, and lie ``within`` some polygons."""

    where: Mapping[str, Any] = {}
    within: Layer | None = None


def _rows_or_selection(given: Any, as_selection: Callable[[Any], Any]) -> Any:
    if isinstance(given, str):
        raise ValueError('choose rows like { where = { structure = "wood" } } or { within = "area.gpkg" }.')
    return as_selection(given) if isinstance(given, Mapping) else given


if TYPE_CHECKING:
    Rows = Any
else:
    Rows = Annotated[Selection | None, WrapValidator(_rows_or_selection)]


class WhatIf(Settings):
    """The ``[what_if]`` section. Each change names rows of a result layer."""

    _LAYERS: ClassVar[dict[str, str]] = {
        "retrofit": "buildings",
        "fireproof": "buildings",
        "widen": "streets",
        "replace_pipes": "pipes",
    }

    retrofit: Rows = None
    fireproof: Rows = None
    widen: Rows = None
    widen_to_m: Positive = 6.0
    replace_pipes: Rows = None


class Priorities(Priced):
    """The ``[priorities]`` section.

    Attributes
    ----------
    goal
        deaths (by retrofitting buildings), residents_cut_off (by widening streets) or people_without_water (by
        replacing pipes).
    budget, cost_each, cost_per_m, cost_per_m2
        The costs add up: for each building, street or pipe; per metre of street or pipe; and per square metre of floor,
        or of road that is added.
    strategy
        best, or for comparison oldest_first or narrowest_first.
    """

    goal: Literal["deaths", "residents_cut_off", "people_without_water"]
    budget: Positive
    cost_each: Positive | None = None
    cost_per_m: Positive | None = None
    cost_per_m2: Positive | None = None
    widen_to_m: Positive = 6.0
    strategy: Literal["best", "oldest_first", "narrowest_first"] = "best"

    @model_validator(mode="after")
    def _has_a_cost(self) -> Self:
        unfit = {"deaths": "cost_per_m", "people_without_water": "cost_per_m2"}.get(self.goal)
        if unfit and getattr(self, unfit):
            raise ValueError(f"{unfit} does not apply to the goal {self.goal}.")
        if not (self.cost_each or self.cost_per_m or self.cost_per_m2):
            raise ValueError("give cost_each, cost_per_m or cost_per_m2.")
        return self
