"""The official method beside the best estimate, or the best estimate beside the official method."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

from geoquake._arrays import FloatArray
from geoquake._ledger import Ledger
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._damage import BEST_ESTIMATE, OFFICIAL, Exposure
from geoquake.subjects.buildings._sinking import Foundations
from geoquake.subjects.people._casualties import CasualtySettings, Occupancy

_OTHER_CURVES = {BEST_ESTIMATE: OFFICIAL, OFFICIAL: BEST_ESTIMATE}
_SUFFIXES = {OFFICIAL: "official", BEST_ESTIMATE: "best_estimate"}


@dataclass(frozen=True)
class OtherMethod:
    """The same buildings, people, shaking and fires under the curves and death rates that the study does not use.

    Its notes would speak of figures that the study does not rest on, so only its models are recorded.
    """

    exposure: Exposure

    @classmethod
    def of(cls, stock: Attributes, own_curves: str, ledger: Ledger) -> Self | None:
        """None for curves that are neither the best estimate's nor the official ones."""
        if own_curves not in _OTHER_CURVES:
            return None
        return cls(Exposure.of(stock, _OTHER_CURVES[own_curves], ledger.for_models_only()))

    def damage(
        self, motion: Mapping[str, Any], foundations: Foundations | None, ledger: Ledger
    ) -> dict[str, FloatArray]:
        shaken = self.exposure.damage(motion, ledger.for_models_only())
        return shaken if foundations is None else foundations.added_to(shaken, motion["p_liquefaction"])


def other_columns(
    damage: Mapping[str, FloatArray], own_curves: str, own: Mapping[str, Any], occupancy: Occupancy, ledger: Ledger
) -> dict[str, FloatArray]:
    """The buildings' columns for the other method, from its ``damage`` and the fires among the study's ``own``."""
    fires = {name: own[name] for name in ("p_outbreak", "p_burn") if name in own}
    by_default = replace(occupancy, settings=CasualtySettings())
    suffix = _SUFFIXES[_OTHER_CURVES[own_curves]]
    return {
        f"p_collapse_{suffix}": damage["p_collapse"],
        f"deaths_{suffix}": by_default.deaths({**damage, **fires}, ledger.for_models_only()),
    }
