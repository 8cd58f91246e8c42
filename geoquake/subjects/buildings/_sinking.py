"""Buildings that liquefaction tilts or sinks."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake.models import liquefaction
from geoquake.models.fragility import Damage
from geoquake.subjects.buildings._attributes import Attributes

_FOUNDATIONS = np.array(["wood_to_1960", "wood_from_1961", "non_wood", "piles"], dtype=object)


@dataclass(frozen=True)
class Foundations:
    """Each building's chance of being lost if its ground liquefies."""

    p_lost: FloatArray

    @classmethod
    def of(cls, stock: Attributes, piles_from_storeys: float, ledger: Ledger) -> Self:
        old, new, shallow, piled = ledger.use(liquefaction.building_collapse)(foundation=_FOUNDATIONS)
        wooden = new + (old - new) * stock.ages.built_before(1961)
        ledger.assume(f"Non-wooden buildings of {piles_from_storeys:g} storeys or more stand on piles (a stand-in).")
        return cls(floats(np.select([stock.wood, stock.storeys >= piles_from_storeys], [wooden, piled], shallow)))

    def added_to(self, shaken: dict[str, FloatArray], p_liquefaction: ArrayLike) -> dict[str, FloatArray]:
        """Damage from both causes. Liquefaction takes only what shaking has left, so no building counts twice."""
        sinks = floats(p_liquefaction) * self.p_lost
        both = {name: shaken[name] + (1 - shaken[name]) * np.nan_to_num(sinks) for name in Damage._fields}
        by_cause = {
            "p_collapse_shaking": shaken["p_collapse"],
            "p_collapse_liquefaction": (1 - shaken["p_collapse"]) * sinks,
        }
        return shaken | both | by_cause
