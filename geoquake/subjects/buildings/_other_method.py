"""The official method beside the best estimate, or the best estimate beside the official method."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from geoquake._arrays import FloatArray
from geoquake._ledger import Ledger
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._damage import BEST_ESTIMATE, OFFICIAL, Exposure
from geoquake.subjects.buildings._sinking import Foundations

_OTHER_CURVES = {BEST_ESTIMATE: OFFICIAL, OFFICIAL: BEST_ESTIMATE}
# The damage by the other method is handed on in columns that start so, and that are never written.
OTHER = "_other_"
_SUFFIXES = {OFFICIAL: "official", BEST_ESTIMATE: "best_estimate"}


@dataclass(frozen=True)
class OtherMethod:
    """The same buildings, people and shaking under the curves and death rates that the study does not use.

    Its notes would speak of figures that the study does not rest on, so only its models are recorded.
    """

    exposure: Exposure

    @classmethod
    def of(cls, stock: Attributes, own_curves: str, ledger: Ledger) -> Self | None:
        """The counterpart of the curves ``own_curves``; None if they are neither the best estimate nor official."""
        if own_curves not in _OTHER_CURVES:
            return None
        return cls(Exposure.of(stock, _OTHER_CURVES[own_curves], ledger.for_models_only()))

    @property
    def suffix(self) -> str:
        """What the names of its columns end in: official, or best_estimate."""
        return _SUFFIXES[self.exposure.name]

    def damage(
        self, motion: Mapping[str, Any], foundations: Foundations | None, ledger: Ledger
    ) -> dict[str, FloatArray]:
        """Each building's probabilities of damage by these curves, with liquefaction if there are ``foundations``."""
        shaken = self.exposure.damage(motion, ledger.for_models_only())
        return shaken if foundations is None else foundations.added_to(shaken, motion["p_liquefaction"])


def damage_by_other_method(columns: Mapping[str, Any]) -> dict[str, FloatArray]:
    """Among the buildings' columns, the damage by the other method under its usual names; empty if there is none."""
    return {name.removeprefix(OTHER): values for name, values in columns.items() if name.startswith(OTHER)}


def other_suffix(columns: Mapping[str, Any]) -> str:
    """What the other method is called among the buildings' columns: official, or best_estimate."""
    return next(suffix for suffix in _SUFFIXES.values() if f"p_collapse_{suffix}" in columns)
