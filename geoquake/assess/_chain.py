"""From the shaking at each building to everything that follows from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake.assess._casualties import Occupancy
from geoquake.assess._damage import Exposure
from geoquake.assess._fire import Fuel
from geoquake.assess._sinking import Foundations


@dataclass(frozen=True)
class Chain:
    """A stock made ready for every assessment of its buildings."""

    exposure: Exposure
    foundations: Foundations | None
    fuel: Fuel | None
    occupancy: Occupancy

    def damage(self, motion: Mapping[str, Any], ledger: Ledger) -> dict[str, FloatArray]:
        shaken = self.exposure.damage(floats(motion[self.exposure.measure]), ledger)
        if self.foundations is None:
            return shaken._asdict()
        return self.foundations.added_to(shaken, floats(motion["p_liquefaction"]))

    def assess(self, motion: Mapping[str, Any], ledger: Ledger) -> dict[str, FloatArray]:
        """The result columns of the buildings."""
        found = self.damage(motion, ledger)
        if self.fuel is not None:
            found |= self.fuel.burn(floats(motion["jma_intensity"]), ledger)
        return found | self.occupancy.consequences(found, ledger)
