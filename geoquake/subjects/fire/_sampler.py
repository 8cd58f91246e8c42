"""Which buildings burn in each realisation."""

import numpy as np

from geoquake._arrays import FloatArray
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.realisations import Realisations, Sampler, happens
from geoquake.subjects._core.run import ShakingField
from geoquake.subjects.buildings._counts import Counts
from geoquake.subjects.buildings._sampler import building_keys
from geoquake.subjects.fire._fire import Fire

OUTBREAKS = 1
"""The purpose of the random numbers that decide where fires break out."""


class FireSampler(Sampler):
    """With clusters, or with no spread beyond that of everyday fires."""

    def __init__(self, fire: Fire, realisations: Realisations) -> None:
        self._fire = fire
        self._realisations = realisations
        self._keys = building_keys(fire.stock)

    def shake(self, field: ShakingField, expected: Columns) -> Columns:
        return self._fire.burn(field, expected, self._realisations.ledger)

    def _whole_clusters(self, breaks_out: FloatArray) -> FloatArray:
        assert self._fire.clusters is not None
        cluster = self._fire.clusters.number
        is_alight = np.zeros(len(breaks_out), dtype=bool)
        is_alight[cluster[breaks_out > 0]] = True
        return np.where(np.isnan(breaks_out), np.nan, is_alight[cluster])

    def draw(self, number: int, expected: Columns, drawn: Columns) -> Columns:
        if self._fire.outbreaks is None:
            return {}
        if isinstance(self._fire.stock, Counts):
            return {name: expected[name] for name in ("p_outbreak", "p_burn")}
        chance = self._realisations.chance(self._keys, OUTBREAKS, number)
        breaks_out = happens(expected["p_outbreak"], chance)
        if self._fire.clusters is None:
            return {"p_outbreak": breaks_out, "p_burn": happens(expected["p_burn"], chance)}
        return {"p_outbreak": breaks_out, "p_burn": self._whole_clusters(breaks_out)}
