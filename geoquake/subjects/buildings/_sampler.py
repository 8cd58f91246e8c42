"""Which buildings collapse in each realisation, and the sums over buildings of every subject's outcomes."""

from typing import cast

import numpy as np
from scipy.sparse import csr_array

from geoquake._arrays import BoolArray, FloatArray, floats
from geoquake._draws import Keys
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.realisations import Realisations, Sampler, Tally, happens
from geoquake.subjects._core.run import ShakingField
from geoquake.subjects._core.sums import terms
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._counts import Counts
from geoquake.subjects.buildings._vulnerability import Vulnerability

_DAMAGE = 0
# One random number decides them all, so that a building that collapses is also half collapsed or worse.
_STATES = ("p_collapse", "p_half_or_worse", "p_collapse_shaking", "p_fall_down")


def building_keys(stock: Attributes) -> Keys:
    """What each building's random numbers are keyed by."""
    return np.asarray(stock.table["key"], dtype=np.uint64)


class DamageSampler(Sampler):
    """Counts by zone are no single buildings, so they keep their probabilities in every realisation."""

    def __init__(self, buildings: Vulnerability, realisations: Realisations) -> None:
        self._buildings = buildings
        self._realisations = realisations
        self._keys = building_keys(buildings.stock)
        quantities = realisations.city.quantities
        self._drawn = {name: quantity for name, quantity in quantities.items() if quantity.drawn}

        stock = buildings.stock
        # Buildings in no zone have the zone -1, which is the last column of the tally.
        columns = realisations.city.zone_count + 1
        cells = (stock.zone % columns, np.arange(len(stock)))
        self._summing = csr_array((stock.numbers("count"), cells), (columns, len(stock)))
        self._gaps: dict[str, tuple[BoolArray, BoolArray]] = {}

    def shake(self, field: ShakingField, expected: Columns) -> Columns:
        return self._buildings.damage(field.at("buildings"), self._realisations.ledger)

    def draw(self, number: int, expected: Columns, drawn: Columns) -> Columns:
        states = [name for name in _STATES if name in expected]
        outcomes = {name: expected[name] for name in (*states, "p_furniture_falls") if name in expected}
        if not isinstance(self._buildings.stock, Counts):
            chance = self._realisations.chance(self._keys, _DAMAGE, number)
            outcomes |= {name: happens(expected[name], chance) for name in states}
        return outcomes

    def _by_zone(self, name: str, values: FloatArray) -> FloatArray:
        # What was not assessed is the same in every realisation, so it is looked for once.
        if name not in self._gaps:
            unknown = np.isnan(values)
            self._gaps[name] = unknown, self._summing @ ~unknown == 0
        unknown, zone_has_none = self._gaps[name]
        known = np.where(unknown, 0, values) if unknown.any() else values
        sums = cast(FloatArray, self._summing @ known)
        return floats(np.where(zone_has_none, np.nan, sums))

    def count(self, number: int, drawn: Columns, tally: Tally) -> None:
        for name, values in terms(self._drawn.values(), drawn).items():
            quantity = self._drawn[name]
            tally.enter(quantity, number, self._by_zone(name, values))
            if quantity.yearly is not None:
                tally.add_by_building(quantity, values)
