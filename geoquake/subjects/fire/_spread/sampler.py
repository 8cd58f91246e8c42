"""The fires of each realisation, each followed through the town."""

import numpy as np

from geoquake._arrays import FloatArray, IntArray
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.realisations import Realisations, Sampler, happens
from geoquake.subjects._core.run import ShakingField
from geoquake.subjects.buildings._subject import BUILDINGS
from geoquake.subjects.fire._fire import Fire
from geoquake.subjects.fire._sampler import OUTBREAKS
from geoquake.subjects.fire._spread.kernels import Trials, follow
from geoquake.subjects.fire._spread.steps import steps_in
from geoquake.subjects.fire._spread.town import coefficients
from geoquake.subjects.fire._spread.trials import from_single_origins
from geoquake.subjects.streets._blockage.by_fire import BURNED_AT_HOUR


class SpreadSampler(Sampler):
    """Outbreaks, the brigades' success and every step of a fire are drawn.

    Whether an engine can reach a building stays as likely as on the median shaking: a search of the streets for each
    realisation would take far longer than its fires.
    """

    def __init__(self, fire: Fire, realisations: Realisations) -> None:
        assert fire.spread is not None
        self._fire = fire
        self._spread = fire.spread
        self._realisations = realisations
        ledger = realisations.ledger
        self._rules = fire.spread.rules(ledger)
        self._pace_range = coefficients(ledger)["pace_range"]
        self._hour = fire.evacuation_hour
        self._p_reached = realisations.at_median.get("p_engine_reaches")
        if self._p_reached is None and fire.access is not None:
            damage = realisations.city.required(BUILDINGS).damage(realisations.median.at("buildings"), ledger)
            self._p_reached = fire.p_engine_reaches(realisations.median, damage, ledger)

    def shake(self, field: ShakingField, expected: Columns) -> Columns:
        ledger = self._realisations.ledger
        p_outbreak = self._fire.start(field, expected, ledger)["p_outbreak"]
        self._steps = steps_in(self._spread.layout, self._spread.walls(expected, ledger), self._rules)
        self._p_put_out = self._spread.share_put_out(p_outbreak, self._p_reached, ledger)
        # The chance of burning takes as long as a whole run, so it is given only where the run's own holds.
        at_median = self._realisations.at_median
        if self._realisations.varies or "p_burn" not in at_median:
            return {"p_outbreak": p_outbreak}
        return {"p_outbreak": p_outbreak, "p_burn": at_median["p_burn"]}

    def _trials(self, origins: IntArray, number: int) -> Trials:
        """The fires that are not put out."""
        realisations = self._realisations
        keys = self._spread.layout.key
        if self._spread.known is not None:
            stream = (realisations.settings.seed, realisations.stream, number)
            return self._spread.known.trials(keys, self._p_put_out, 1, self._pace_range, *stream)
        escaped = origins[realisations.chance(keys[origins], "brigades", number) >= self._p_put_out[origins]]
        return from_single_origins(escaped, realisations.rekeyed(keys[escaped], "spread", number), self._pace_range)

    def _catches_h(self, origins: IntArray, number: int) -> FloatArray:
        """When each building catches; infinite if it does not."""
        spread = self._spread
        size = len(spread.layout.x)
        if spread.known is None:
            catches_h = np.full(size, np.inf)
            catches_h[origins] = 0
        else:
            catches_h = spread.known.first_hour(size)
        trials = self._trials(origins, number)
        if len(trials.origin):
            burned = follow(self._steps, trials)
            np.minimum.at(catches_h, burned.building, burned.hour)
        return catches_h

    def draw(self, number: int, expected: Columns, drawn: Columns) -> Columns:
        chance = self._realisations.chance(self._spread.layout.key, OUTBREAKS, number)
        breaks_out = happens(expected["p_outbreak"], chance)
        catches_h = self._catches_h(np.flatnonzero(breaks_out > 0), number)
        columns = {"p_outbreak": breaks_out, "p_burn": np.where(np.isnan(breaks_out), np.nan, np.isfinite(catches_h))}
        if self._hour is not None:
            columns[BURNED_AT_HOUR] = catches_h <= self._hour
        return columns
