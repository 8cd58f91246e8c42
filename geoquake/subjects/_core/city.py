"""All of a study that no earthquake changes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeVar, cast

import numpy as np
import shapely
from pyproj import CRS

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray
from geoquake._ledger import Ledger
from geoquake.geo._coordinates.projection import Plane, centres
from geoquake.geo._overlay.sampling import Samples
from geoquake.hazard._hazard import Sites
from geoquake.subjects._core.area import Area
from geoquake.subjects._core.inputs import Inputs, Progress, silent
from geoquake.subjects._core.margin import NO_MARGIN, Margin
from geoquake.subjects._core.outputs import Columns, Quantity
from geoquake.subjects._core.prices import prices_of
from geoquake.subjects._core.sections import SharedSections
from geoquake.subjects._core.works import Changes
from geoquake.subjects._core.zones import Zones

if TYPE_CHECKING:
    from geoquake.subjects._core.run import ShakingField
    from geoquake.subjects._core.subject import Subject

StateT = TypeVar("StateT")
XY = tuple[FloatArray, FloatArray]


class Placement(NamedTuple):
    """Where a subject's features stand, in metres of the study's plane.

    Attributes
    ----------
    points
        Sets of points that need shaking, each under the name by which the subject asks for it.
    to_cover
        Points that the cells of the shaking layer must cover.
    """

    points: Mapping[str, XY] = {}
    to_cover: Sequence[XY] = ()


@dataclass(frozen=True)
class District:
    """What a subject is prepared from.

    Attributes
    ----------
    subjects
        The whole list, whether or not the study has inputs for each.
    plane, crs
        The plane in metres on which geometry is worked out, and the CRS of the result's layers.
    zones, zone_points
        The zones if there are any, and points spread through them.
    states
        What each subject has prepared, in the order of the list. One that the study has no input for is absent.
    """

    subjects: "Sequence[Subject[Any]]"
    sections: SharedSections
    inputs: Inputs
    plane: Plane
    crs: CRS
    zones: Zones | None
    zone_points: Samples
    states: "dict[Subject[Any], Any]"
    progress: Progress

    def state(self, subject: "Subject[StateT]") -> StateT | None:
        """What a subject has prepared; None if the study has no input for it."""
        return cast(StateT | None, self.states.get(subject))

    def required(self, subject: "Subject[StateT]") -> StateT:
        """What a subject has prepared, where the study is known to have its input."""
        return cast(StateT, self.states[subject])

    def states_of_kind(self, kind: type[StateT]) -> Iterator[StateT]:
        """The states of one class, whichever subjects they belong to."""
        return (state for state in self.states.values() if isinstance(state, kind))

    @property
    def zone_count(self) -> int:
        """How many zones there are, if any."""
        return 0 if self.zones is None else len(self.zones)

    def zone_of(self, x: FloatArray, y: FloatArray) -> IntArray:
        """The zone that holds each point, or -1."""
        return np.full(len(x), -1) if self.zones is None else self.zones.holding(x, y)

    @property
    def margin(self) -> Margin:
        """Which zones count towards the totals. Every total is limited to what this counts."""
        return NO_MARGIN if self.zones is None else self.zones.margin

    def counts_at(self, x: FloatArray, y: FloatArray) -> BoolArray:
        """Whether each point is in the place, and so counts towards the totals."""
        if not self.margin.exists:
            return np.ones(len(x), dtype=bool)
        return self.margin.counts(self.zone_of(x, y))

    def counts_lines(self, lines: ObjectArray) -> BoolArray:
        """Whether each line on the plane is in the place. It goes by the point halfway along it."""
        if not self.margin.exists:
            return np.ones(len(lines), dtype=bool)
        middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
        return self.counts_at(*centres(middles))

    @cached_property
    def quantities(self) -> dict[str, Quantity]:
        """Every subject's figures, by name."""
        return {quantity.name: quantity for subject in self.subjects for quantity in subject.quantities}

    def unit_of(self, quantity: Quantity) -> str:
        """A quantity's unit in this study. That of money is its currency and price year."""
        return quantity.unit if quantity.priced_by is None else prices_of(getattr(self.sections, quantity.priced_by))


@dataclass(frozen=True)
class City(District):
    """A district with every subject prepared and the ground sampled, ready for any earthquake.

    Attributes
    ----------
    area
        Every place that needs shaking.
    sites
        The ground at each of those places.
    ledger
        What reading and preparing have noted. Each run starts from a copy.
    """

    area: Area
    sites: Sites
    ledger: Ledger

    @classmethod
    def of(cls, district: District, area: Area, sites: Sites, ledger: Ledger) -> Self:
        """A district whose subjects are prepared, with its ground."""
        parts = {field.name: getattr(district, field.name) for field in fields(District)}
        # The progress was of the run that prepared it, and later runs have their own.
        return cls(**parts | {"progress": silent}, area=area, sites=sites, ledger=ledger)

    def expect(self, field: "ShakingField", ledger: Ledger) -> Columns:
        """Every subject's expected values for each building."""
        columns: Columns = {}
        for subject, state in self.states.items():
            columns |= subject.expect(state, field, columns, ledger)
        return columns

    def improved(self, changes: Changes, ledger: Ledger) -> Self:
        """The city after some works. ``ledger`` takes the place of its own."""
        city = replace(self, states={}, ledger=ledger)
        for subject, state in self.states.items():
            city.states[subject] = subject.improved(state, city, changes)
        return city
