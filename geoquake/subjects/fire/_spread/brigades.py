"""The fires that brigades put out before they spread."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from geoquake._arrays import FloatArray, IntArray, floats, ints
from geoquake._ledger import Ledger
from geoquake._notes import Words
from geoquake.errors import InputError
from geoquake.models import fire
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.fire import _messages as messages
from geoquake.subjects.fire._sections import FireSettings

# Stand-ins. The fire agency counted 21,272 engines in 2012. The other two of Japan's figures are recalled.
_JAPANS_ENGINES = 21_272
_JAPANS_PORTABLE_PUMPS = 50_000
_JAPANS_BUILDINGS = 60_000_000
# The Tokyo Fire Department's standard is one in each square of 250 m.
_WATER_SOURCES_PER_KM2 = 16.0


def _per_building(given: float | None, buildings: int, in_japan: int, kind: Words, ledger: Ledger) -> float:
    """The study's engines or pumps over its buildings; or else Japan's."""
    if given is not None:
        ledger.assume(messages.GIVEN_BRIGADES(number=given, kind=kind))
        return given / buildings
    usual = in_japan / _JAPANS_BUILDINGS
    ledger.assume(messages.USUAL_BRIGADES(number=usual * 10_000, kind=kind))
    return usual


@dataclass(frozen=True)
class Brigades:
    """What the brigades have. Each municipality has its share of it, by its buildings, and fights its own fires."""

    engines_per_building: float
    pumps_per_building: float
    water_sources_per_km2: float

    @classmethod
    def of(cls, settings: FireSettings, buildings: int, ledger: Ledger) -> Self:
        """In a study with so many buildings."""
        engines = _per_building(settings.engines, buildings, _JAPANS_ENGINES, messages.ENGINES, ledger)
        pumps = _per_building(settings.portable_pumps, buildings, _JAPANS_PORTABLE_PUMPS, messages.PUMPS, ledger)
        water = settings.water_sources_per_km2
        if water is None:
            water = _WATER_SOURCES_PER_KM2
            ledger.assume(messages.USUAL_WATER(sources=water))
        return cls(engines, pumps, water)

    def share_put_out(self, buildings: FloatArray, fires: FloatArray, wind_ms: float, ledger: Ledger) -> FloatArray:
        """For each municipality, from its buildings and the fires in it that an engine can reach."""
        share = ledger.use(fire.brigades)(
            fires=fires,
            engines=buildings * self.engines_per_building,
            portable_pumps=buildings * self.pumps_per_building,
            water_sources_per_km2=self.water_sources_per_km2,
            wind_ms=wind_ms,
        )
        share = floats(np.broadcast_to(share, len(fires)))
        # A municipality with no fires has no share to speak of.
        if not ((share >= 0) & (share <= 1))[fires > 0].all():
            raise InputError("The function for fire.brigades must give shares from 0 to 1.")
        return np.where(fires > 0, share, 0)


def districts_of(stock: Attributes) -> IntArray:
    """Whose brigades fight each building's fire: its municipality's. Those of no known one share theirs."""
    return ints(stock.classes("municipality").codes) + 1


def sums_by_district(
    district: IntArray, p_outbreak: FloatArray, p_reached: FloatArray | float = 1.0
) -> tuple[FloatArray, FloatArray]:
    """The buildings of each district, and the fires in it that an engine can reach."""
    # The brigades of a building that was not assessed are kept for its own fires.
    buildings = np.bincount(district, ~np.isnan(p_outbreak))
    fires = np.bincount(district, np.nan_to_num(p_outbreak) * p_reached)
    return floats(buildings), floats(fires)
