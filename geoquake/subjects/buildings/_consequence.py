"""The base of a subject that gives each building a figure, from its shaking, its damage or its fire."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar

from geoquake._ledger import Ledger
from geoquake.subjects._core.city import District
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.realisations import Realisations, Sampler
from geoquake.subjects._core.run import Run, ShakingField
from geoquake.subjects._core.sections import SharedSections
from geoquake.subjects._core.subject import StateT, Subject
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._sections import BuildingSections
from geoquake.subjects.buildings._subject import BUILDINGS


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
    """

    sections: ClassVar[type[SharedSections]] = BuildingSections
    per_building = True

    @abstractmethod
    def for_stock(
        self, stock: Attributes, sections: SharedSections, tables: Mapping[str, Any], ledger: Ledger
    ) -> StateT | None:
        """Its state, from the buildings' attributes and the study's tables; None if it has nothing to assess."""

    def summarise(self, run: Run) -> None:
        """Add whatever follows from the totals and from the zones' sums. This needs no single building."""

    def prepare(self, district: District, ledger: Ledger) -> StateT | None:
        buildings = district.state(BUILDINGS)
        if buildings is None:
            return None
        return self.for_stock(buildings.stock, district.sections, district.inputs.tables, ledger)

    def assess(self, state: StateT, run: Run) -> None:
        self.summarise(run)

    def sampler(self, state: StateT, realisations: Realisations) -> Sampler:
        return _Following(self, state, realisations.ledger)
