"""The repair of buildings, as a subject."""

from collections.abc import Mapping
from typing import Any

from geoquake._arrays import FloatArray
from geoquake._ledger import Ledger
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.run import ShakingField
from geoquake.subjects._core.sections import SharedSections
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._consequence import Consequence
from geoquake.subjects.buildings._on_dask import Uses
from geoquake.subjects.money import _outputs as outputs
from geoquake.subjects.money._publishing import REPAIR_PUBLISHING
from geoquake.subjects.money._repair import building_values, repair_costs
from geoquake.subjects.money._sections import MoneySections


class RepairSubject(Consequence[FloatArray]):
    """Its state is each building's value."""

    name = "repair costs"
    sections = MoneySections
    quantities = (outputs.REPAIR_NOT_ASSESSED, outputs.REPAIR_COST)
    publishing = REPAIR_PUBLISHING
    uses = Uses(("value", "floor_area_m2", "structure"))

    def for_stock(
        self, stock: Attributes, sections: SharedSections, tables: Mapping[str, Any], ledger: Ledger
    ) -> FloatArray | None:
        return building_values(stock, sections.of(MoneySections).repair, ledger)

    def expect(self, state: FloatArray, field: ShakingField, upstream: Columns, ledger: Ledger) -> Columns:
        return repair_costs(state, upstream, ledger)


REPAIR = RepairSubject()
