"""From the shaking at each building to everything that follows from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake.assess._casualties import Occupancy
from geoquake.assess._damage import Exposure
from geoquake.assess._fire import Fuel
from geoquake.assess._money import Households, repair_costs
from geoquake.assess._sinking import Foundations


@dataclass(frozen=True)
class Chain:
    """A stock made ready for every assessment of its buildings."""

    exposure: Exposure
    foundations: Foundations | None
    fuel: Fuel | None
    occupancy: Occupancy
    value: FloatArray | None
    households: Households | None

    def damage(self, motion: Mapping[str, Any], ledger: Ledger) -> dict[str, FloatArray]:
        shaken = self.exposure.damage(floats(motion[self.exposure.measure]), ledger)
        if self.foundations is None:
            return shaken._asdict()
        return self.foundations.added_to(shaken, floats(motion["p_liquefaction"]))

    def assess(self, motion: Mapping[str, Any], gives_intensity: bool, ledger: Ledger) -> dict[str, FloatArray]:
        """The result columns of the buildings."""
        found = self.damage(motion, ledger)
        if self.fuel is not None:
            found |= self.fuel.burn(floats(motion["jma_intensity"]), ledger)
        return self.follow(found, motion, gives_intensity, ledger)

    def follow(
        self, found: dict[str, FloatArray], motion: Mapping[str, Any], gives_intensity: bool, ledger: Ledger
    ) -> dict[str, FloatArray]:
        """The columns of damage and fire, with all that follows from them."""
        found = found | self.occupancy.consequences(found, ledger)
        if self.value is not None:
            found |= repair_costs(self.value, found, ledger)
        return found if self.households is None else found | self.households.losses(motion, gives_intensity, ledger)
