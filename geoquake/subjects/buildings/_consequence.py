"""The base of a subject that gives each building a figure, from its shaking, its damage or its fire."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

from geoquake._ledger import Ledger
from geoquake.subjects._core.city import District
from geoquake.subjects._core.outputs import Columns, Quantity
from geoquake.subjects._core.realisations import Realisations, Sampler
from geoquake.subjects._core.run import Run, ShakingField
from geoquake.subjects._core.sections import SharedSections
from geoquake.subjects._core.subject import StateT, Subject
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._on_dask import DaskPart, ShapeCounts, Uses
from geoquake.subjects.buildings._sections import BuildingSections
from geoquake.subjects.buildings._subject import BUILDINGS

# A run on Dask takes none of these steps for a consequence, since each needs every building at once.
_STEPS_IN_MEMORY = ("prepare", "placement", "on_ground", "assess", "large_layers")


class _Following(Sampler):
    """Applies a subject's ``expect`` to the outcomes that were drawn before it."""

    def __init__(self, subject: Subject[Any], state: Any, ledger: Ledger) -> None:
        self._subject = subject
        self._state = state
        self._ledger = ledger

    def shake(self, field: ShakingField, expected: Columns) -> Columns:
        self._field = field
        return {}

    def draw(self, number: int, expected: Columns, drawn: Columns) -> Columns:
        return self._subject.expect(self._state, self._field, drawn, self._ledger)


class Consequence(Subject[StateT]):
    """A subclass needs only `for_stock`, ``expect``, and a `Quantity` that ``adds_up`` its column.

    The column then goes into the layer of buildings and is summed by zone, municipality and unit. In a realisation
    ``expect`` is given outcomes of 1 or 0 in place of probabilities. That has the right mean for a formula that is
    straight in each of them; a subject with any other overrides ``sampler``.

    On Dask it is given some whole municipalities at a time, so a building's figure must not rest on any beyond its own.
    An upstream column that none of those buildings has, such as ``repair_cost``, may be absent rather than null.

    Attributes
    ----------
    uses
        What it reads on Dask. With None the stock and the shaking are worked out again for it, which is always right.
        A subject says what it uses to save that time.
    derived_from_sums
        Its quantities whose ``derive`` needs only the sums. On Dask any other is left out with a warning, unless its
        `DaskPart` joins it.
    """

    sections: ClassVar[type[SharedSections]] = BuildingSections
    follows: ClassVar[tuple[str, ...]] = ("buildings", "fire")
    per_building = True
    uses: ClassVar[Uses | None] = None
    derived_from_sums: ClassVar[tuple[Quantity, ...]] = ()

    @abstractmethod
    def for_stock(
        self, stock: Attributes, sections: SharedSections, tables: Mapping[str, Any], ledger: Ledger
    ) -> StateT | None:
        """Its state, from the buildings' attributes and the study's tables; None if it has nothing to assess."""

    def summarise(self, run: Run) -> None:
        """Add whatever follows from the totals and from the zones' sums. This needs no single building."""

    def on_dask(self, sections: SharedSections, shapes: ShapeCounts, ledger: Ledger) -> DaskPart | None:
        """Its part in a run on Dask; None if it cannot be assessed there, which the run then warns of.

        A subject that has a step of its own on all buildings at once must override this to say how it is done in parts.
        """
        has_own_steps = any(getattr(type(self), step) is not getattr(Consequence, step) for step in _STEPS_IN_MEMORY)
        return None if has_own_steps else DaskPart(self)

    def prepare(self, district: District, ledger: Ledger) -> StateT | None:
        buildings = district.state(BUILDINGS)
        if buildings is None:
            return None
        return self.for_stock(buildings.stock, district.sections, district.inputs.tables, ledger)

    def assess(self, state: StateT, run: Run) -> None:
        self.summarise(run)

    def sampler(self, state: StateT, realisations: Realisations) -> Sampler:
        return _Following(self, state, realisations.ledger)
