"""Buildings that liquefaction tilts or sinks."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake.models import liquefaction
from geoquake.models.fragility import Damage
from geoquake.subjects.buildings import _messages as messages
from geoquake.subjects.buildings._attributes import Attributes

_FOUNDATIONS = np.array(["wood_to_1960", "wood_from_1961", "non_wood", "piles"], dtype=object)
_NEWER_WOOD_FROM = 1961


@dataclass(frozen=True)
class Foundations:
    """How the buildings stand up to liquefaction.

    Attributes
    ----------
    p_lost
        Each building's probability of total collapse if its ground liquefies.
    """

    p_lost: FloatArray

    @classmethod
    def of(cls, stock: Attributes, piles_from_storeys: float, ledger: Ledger) -> Self:
        """The foundations of a stock, in which non-wooden buildings of ``piles_from_storeys`` or more have piles."""
        old_wood, new_wood, shallow, on_piles = ledger.use(liquefaction.building_collapse)(foundation=_FOUNDATIONS)
        wooden = new_wood + (old_wood - new_wood) * stock.ages.built_before(_NEWER_WOOD_FROM)
        ledger.assume(messages.ON_PILES(storeys=piles_from_storeys))
        is_tall = stock.storeys >= piles_from_storeys
        return cls(floats(np.select([stock.wood, is_tall], [wooden, on_piles], shallow)))

    def added_to(self, shaken: dict[str, FloatArray], p_liquefaction: ArrayLike) -> dict[str, FloatArray]:
        """The probabilities of damage by shaking and liquefaction together, and of collapse by each.

        Liquefaction takes only what shaking has left, so no building counts twice. Where liquefaction is unknown the
        damage is that of shaking alone, and ``p_collapse_liquefaction`` is NaN.
        """
        p_sinks = floats(p_liquefaction) * self.p_lost
        damage = dict(shaken)
        for state in Damage._fields:
            damage[state] = shaken[state] + (1 - shaken[state]) * np.nan_to_num(p_sinks)
        damage["p_collapse_shaking"] = shaken["p_collapse"]
        damage["p_collapse_liquefaction"] = (1 - shaken["p_collapse"]) * p_sinks
        return damage
