"""Debris, as a subject."""

from collections.abc import Mapping
from typing import Any, NamedTuple, Self

from geoquake._arrays import BoolArray, FloatArray, floats
from geoquake._ledger import Ledger
from geoquake.models import debris
from geoquake.subjects._core.outputs import Columns, Quantity, declared
from geoquake.subjects._core.run import ShakingField
from geoquake.subjects._core.sections import SharedSections
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._consequence import Consequence
from geoquake.subjects.buildings._on_dask import Uses
from geoquake.subjects.debris import _outputs as outputs
from geoquake.subjects.debris._publishing import PUBLISHING


class Materials(NamedTuple):
    """The state of debris: how much there is of each building, and whether it is wood."""

    floor_area_m2: FloatArray
    wood: BoolArray

    @classmethod
    def of(cls, stock: Attributes) -> Self:
        """From the buildings' attributes."""
        return cls(stock.numbers("floor_area_m2"), stock.wood)


def debris_of(materials: Materials, damage: Mapping[str, Any], ledger: Ledger) -> Columns:
    """Each building's debris by weight and by volume, from its columns of damage and fire."""
    weight_t, volume_m3 = ledger.use(debris.tokyo_2022)(
        floor_area_m2=materials.floor_area_m2,
        wood=materials.wood,
        p_collapse=damage["p_collapse"],
        p_half_or_worse=damage["p_half_or_worse"],
        p_burn=floats(damage.get("p_burn", 0.0)),
    )
    return {"debris_t": weight_t, "debris_m3": volume_m3}


class DebrisSubject(Consequence[Materials]):
    """The weight and the volume of what has to be cleared."""

    name = "debris"
    quantities = declared(outputs, Quantity)
    publishing = PUBLISHING
    uses = Uses(("floor_area_m2", "structure"))

    def for_stock(
        self, stock: Attributes, sections: SharedSections, tables: Mapping[str, Any], ledger: Ledger
    ) -> Materials:
        return Materials.of(stock)

    def expect(self, state: Materials, field: ShakingField, upstream: Columns, ledger: Ledger) -> Columns:
        return debris_of(state, upstream, ledger)


DEBRIS = DebrisSubject()
