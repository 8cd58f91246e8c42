"""From the shaking at each building to everything that follows from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake.subjects.buildings._damage import Exposure
from geoquake.subjects.buildings._other_method import OtherMethod, other_columns
from geoquake.subjects.buildings._sinking import Foundations
from geoquake.subjects.fire._fuel import Fuel
from geoquake.subjects.money._contents import Households, repair_costs
from geoquake.subjects.people._casualties import Drawn, Occupancy


@dataclass(frozen=True)
class Chain:
    """A stock made ready for every assessment of its buildings."""

    exposure: Exposure
    foundations: Foundations | None
    fuel: Fuel | None
    occupancy: Occupancy
    value: FloatArray | None
    households: Households | None
    other_method: OtherMethod | None

    def damage(self, motion: Mapping[str, Any], ledger: Ledger) -> dict[str, FloatArray]:
        shaken = self.exposure.damage(motion, ledger)
        return shaken if self.foundations is None else self.foundations.added_to(shaken, motion["p_liquefaction"])

    def hazards(self, motion: Mapping[str, Any], ledger: Ledger, spread: bool = True) -> dict[str, FloatArray]:
        """The probabilities of damage and of fire. Without ``spread``, clusters are left to be burned later."""
        found, fuel = self.damage(motion, ledger), self.fuel
        if fuel is None:
            return found
        if spread or fuel.cluster is None:
            return found | fuel.burn(floats(motion["jma_intensity"]), ledger)
        return found | {"p_outbreak": fuel.outbreaks(floats(motion["jma_intensity"]), ledger)}

    def follow(self, found: dict[str, FloatArray], ledger: Ledger, drawn: Drawn | None = None) -> dict[str, FloatArray]:
        """The columns of damage and fire, with all that follows from them."""
        found = found | self.occupancy.consequences(found, ledger, drawn)
        return found if self.value is None else found | repair_costs(self.value, found, ledger)

    def contents(
        self, motion: Mapping[str, Any], gives_intensity: bool, ledger: Ledger, with_value: bool = True
    ) -> dict[str, FloatArray]:
        return {} if self.households is None else self.households.losses(motion, gives_intensity, ledger, with_value)

    def assess(self, motion: Mapping[str, Any], gives_intensity: bool, ledger: Ledger) -> dict[str, FloatArray]:
        """The result columns of the buildings."""
        return self.follow(self.hazards(motion, ledger), ledger) | self.contents(motion, gives_intensity, ledger)

    def by_other_method(
        self, motion: Mapping[str, Any], own: Mapping[str, Any], ledger: Ledger
    ) -> dict[str, FloatArray]:
        """Collapse and deaths by the other method, if there is one. ``own`` is what `assess` gave."""
        if self.other_method is None:
            return {}
        damage = self.other_method.damage(motion, self.foundations, ledger)
        return other_columns(damage, self.exposure.name, own, self.occupancy, ledger)
