"""What a subject gives to the rest of geoquake."""

from abc import ABC, abstractmethod
from typing import ClassVar, Generic, TypeVar

import pandas as pd
from pyproj import CRS

from geoquake._ledger import Ledger
from geoquake.io._columns.schema import Schema
from geoquake.subjects._core.city import City, District, Placement
from geoquake.subjects._core.inputs import Inputs, Reading
from geoquake.subjects._core.outputs import Columns, LayerSpec, Quantity, Total
from geoquake.subjects._core.publishing import Publishing
from geoquake.subjects._core.realisations import Realisations, Sampler
from geoquake.subjects._core.reports import Update
from geoquake.subjects._core.run import Run, ShakingField
from geoquake.subjects._core.sections import Need, SharedSections
from geoquake.subjects._core.signs import Sign
from geoquake.subjects._core.works import Changes, Goal, Works

StateT = TypeVar("StateT")
Layers = dict[str, pd.DataFrame]


class Subject(ABC, Generic[StateT]):
    """One thing that an earthquake does to a city, written once for every way of running a study.

    A subject holds nothing itself. `prepare` gives its *state*, all that no earthquake changes, and the other
    methods are handed that back. Only `prepare` is required: every other method does nothing unless it is overridden.

    Attributes
    ----------
    name
        In messages of progress, and in ``follows``.
    follows
        The names of the subjects whose states or columns it uses. They must come before it in the list.
    sections
        Its sections of the study file.
    needs
        Those of them that mean nothing without another.
    schemas
        Its input layers, which are read for it. Each has the name of its section.
    placed_in_zones
        Those of them whose features are placed in the zones, which must then be polygons.
    layers, quantities
        Its results.
    publishing
        Which of them may be published. By default, only its sums over the buildings.
    signs
        How ``geoquake init`` tells its inputs among a user's files.
    works, goals
        Its keys of ``[what_if]``, and its goals for ``[priorities]``.
    per_building
        Whether it gives columns of the buildings. Only such subjects have an annual risk.
    in_memory_only
        Its sections that a run on Dask leaves out. A subject that needs single buildings, and is not ``per_building``,
        must list its own.
    incomplete_without
        Its sections that a run on Dask leaves out if it leaves out another.
    """

    name: ClassVar[str]
    follows: ClassVar[tuple[str, ...]] = ()
    sections: ClassVar[type[SharedSections]] = SharedSections
    needs: ClassVar[tuple[Need, ...]] = ()
    schemas: ClassVar[tuple[Schema, ...]] = ()
    placed_in_zones: ClassVar[tuple[str, ...]] = ()
    layers: ClassVar[tuple[LayerSpec, ...]] = ()
    quantities: ClassVar[tuple[Quantity, ...]] = ()
    publishing: ClassVar[Publishing] = Publishing()
    signs: ClassVar[tuple[Sign, ...]] = ()
    works: ClassVar[type[Works]] = Works
    goals: ClassVar[tuple[Goal, ...]] = ()
    per_building: ClassVar[bool] = False
    in_memory_only: ClassVar[tuple[str, ...]] = ()
    incomplete_without: ClassVar[tuple[Need, ...]] = ()

    # A city keeps the states by their subjects. A copy of a subject, as in another process, is the same subject.

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other)

    def __hash__(self) -> int:
        return hash(type(self))

    # Before any earthquake.

    def read(self, reading: Reading) -> None:
        """Read its inputs that are no layers, and note any problem that would stop a run."""

    @abstractmethod
    def prepare(self, district: District, ledger: Ledger) -> StateT | None:
        """Its state, or None if the study has no input for it. It may use the states of the subjects before it."""

    def placement(self, state: StateT, district: District) -> Placement:
        """Where it needs shaking."""
        return Placement()

    def on_ground(self, state: StateT, city: City, ledger: Ledger) -> StateT:
        """Its state, once the ground at those places is known."""
        return state

    # One earthquake. Each step is taken by every subject in turn before the next begins.

    def expect(self, state: StateT, field: ShakingField, upstream: Columns, ledger: Ledger) -> Columns:
        """Its expected values for each building, given the ``upstream`` ones of the subjects before it.

        The arrays must be new ones, here and in `detail`, since they go into the result without a copy.
        """
        return {}

    def detail(self, state: StateT, field: ShakingField, columns: Columns, ledger: Ledger) -> Columns:
        """More columns of the buildings, which the result shows but no realisation or annual risk needs."""
        return {}

    def assess(self, state: StateT, run: Run) -> None:
        """Add its layers, its columns of the zones and its totals to a run."""

    def large_layers(self, state: StateT, run: Run) -> Layers:
        """Layers that need only the shaking and the buildings' columns, and take long to put together.

        They are made on another thread while the subjects are assessed, so this must not change the run.
        """
        return {}

    # Ensembles.

    def sampler(self, state: StateT, realisations: Realisations) -> Sampler:
        """Its part in an ensemble."""
        return Sampler()

    def is_fitted(self, state: StateT) -> bool:
        """Whether it uses the fitted models, whose errors in real earthquakes an ensemble can draw."""
        return False

    # What-ifs.

    def improved(self, state: StateT, city: City, changes: Changes) -> StateT:
        """Its state after some works. The subjects before it in the ``city`` have had theirs.

        Preparing afresh is always right. A subject overrides this to carry out its own works, or to save time.
        """
        # The notes stay those of the study as it was.
        scratch = city.ledger.blank()
        fresh = self.prepare(city, scratch)
        assert fresh is not None
        return self.on_ground(fresh, city, scratch)

    def compare(self, state: StateT, after: Run, before: Run) -> Layers:
        """Its layers without the works, for any whose rows the works have changed. It may also warn."""
        return {}

    # Field reports. These work from a result's layers, so there is no state.

    def enter_reports(self, update: Update) -> None:
        """Find which of its features the reports are about."""

    def follow_reports(self, update: Update) -> None:
        """Bring its layers and totals up to date, once every subject has entered the reports."""


class StandAlone(Subject[StateT]):
    """A subject that can bring its own earthquakes, so that a study of it needs none.

    Attributes
    ----------
    alone_sections
        The sections that may make a study file whole with no ``[earthquake]`` or ``[shaking]``.
    """

    alone_sections: ClassVar[tuple[str, ...]]

    @abstractmethod
    def stands_alone(self, sections: SharedSections) -> bool:
        """Whether this study gives it something to work out with no earthquake."""

    @abstractmethod
    def assess_alone(
        self, sections: SharedSections, inputs: Inputs, crs: CRS, ledger: Ledger
    ) -> tuple[Layers, list[Total]]:
        """Its layers and totals."""

    @abstractmethod
    def anchor(self, inputs: Inputs) -> tuple[float, float] | None:
        """The longitude and latitude of one of its places, for a study that has an earthquake and no layer."""
