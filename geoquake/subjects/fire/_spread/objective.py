"""How many fewer buildings burn if some are made fire-proof.

Each objective keeps the trials of one earthquake. When a building is chosen, those that reached it are followed again.
"""

from functools import lru_cache
from typing import Any

import numpy as np
import scipy

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, ints, known_sum, ratio
from geoquake._ledger import Ledger
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.works import Candidates
from geoquake.subjects.fire._chances import log_of_not
from geoquake.subjects.fire._spread.kernels import Burned, Trials, follow, held_back
from geoquake.subjects.fire._spread.spread import Spread
from geoquake.subjects.fire._spread.steps import steps_in
from geoquake.subjects.fire._spread.trials import followed, some_of


class _Fires:
    """The trials of one earthquake, and which of them reach each building before any is chosen.

    ``columns`` are the buildings' results on the median shaking. Only those that are ``counted`` are worth saving.
    """

    def __init__(
        self, spread: Spread, columns: Columns, counted: BoolArray, candidates: Candidates, stream: int, ledger: Ledger
    ) -> None:
        self.candidates = candidates
        self._counted = counted
        self._spread = spread
        self._steps = steps_in(spread.layout, spread.walls(columns, ledger), spread.rules(ledger))
        # Setting one of these to 0 makes a building fire-proof.
        self._leap_m = self._steps.walls.leap_m
        self._leap_before_m = self._leap_m.copy()
        self._p_outbreak = floats(columns["p_outbreak"])
        self._p_put_out = spread.share_put_out(self._p_outbreak, columns.get("p_engine_reaches"), ledger)
        self._fires = spread.fires(self._p_outbreak, self._p_put_out, ledger, stream)
        self._size = len(self._p_outbreak)

        counts = [ints([])]
        buildings = [np.empty(0, np.int32)]
        self._sums_before = np.zeros(self._size)
        for positions, burned in followed(self._steps, self._fires.trials):
            counts.append(np.diff(burned.starts))
            buildings.append(burned.building)
            self._sums_before += np.bincount(burned.building, self._weights(positions, burned), self._size)
        reached = np.concatenate(buildings)
        starts = np.cumsum(np.concatenate([[0], *counts]))
        shape = (len(self._fires.weight), self._size)
        # A column for each building, which has the trials that reach it.
        self._reaching: Any = scipy.sparse.csr_array((np.ones(len(reached), bool), reached, starts), shape).tocsc()
        self._p_before = spread.chance_from(self._sums_before, self._p_outbreak)
        self.before = known_sum(self._p_before[counted])

    def _weights(self, positions: IntArray, burned: Burned) -> FloatArray:
        """What each entry of ``burned`` adds to its building."""
        weights = np.repeat(self._fires.weight[positions], np.diff(burned.starts))
        if self._fires.skipped:
            weights[burned.starts[:-1]] = 0
        return weights

    def _trials_reaching(self, building: int) -> tuple[IntArray, Trials]:
        starts = self._reaching.indptr
        positions = ints(self._reaching.indices[starts[building] : starts[building + 1]])
        return positions, some_of(self._fires.trials, positions)

    def reset(self) -> None:
        """Go back to no building made fire-proof."""
        self._leap_m[:] = self._leap_before_m


class Measured(_Fires):
    """The gains exactly as a what-if finds them. Each takes a search of its own, so this is for few buildings."""

    def reset(self) -> None:
        super().reset()
        self._sums = self._sums_before.copy()
        # A building is taken just after its gain is asked for, so that search is kept.
        self._change = lru_cache(maxsize=1)(self._search_without)

    def _search_without(self, building: int) -> tuple[IntArray, FloatArray]:
        """The buildings whose sums of trials change if one is made fire-proof, and by how much."""
        positions, trials = self._trials_reaching(building)
        before = follow(self._steps, trials)
        leap_m = self._leap_m[building]
        self._leap_m[building] = 0
        after = follow(self._steps, trials)
        self._leap_m[building] = leap_m
        rows, entry = np.unique(np.append(before.building, after.building), return_inverse=True)
        weights = np.append(-self._weights(positions, before), self._weights(positions, after))
        return ints(rows), floats(np.bincount(entry, weights, len(rows)))

    def _gain(self, building: int) -> float:
        rows, change = self._change(building)
        before = self._spread.chance_from(self._sums[rows], self._p_outbreak[rows])
        after = self._spread.chance_from(self._sums[rows] + change, self._p_outbreak[rows])
        return float(np.nansum((before - after)[self._counted[rows]]))

    def gains(self, items: IntArray) -> FloatArray:
        """The buildings that making each of some fire-proof would save."""
        return floats([self._gain(building) for building in items.tolist()])

    def take(self, item: int) -> None:
        """Make a building fire-proof."""
        rows, change = self._change(item)
        self._change.cache_clear()
        self._sums[rows] += change
        self._leap_m[item] = 0


class Planned(_Fires):
    """The gains of all buildings at once: each saves itself, and what fire reaches only by way of it."""

    def __init__(
        self, spread: Spread, columns: Columns, counted: BoolArray, candidates: Candidates, stream: int, ledger: Ledger
    ) -> None:
        super().__init__(spread, columns, counted, candidates, stream, ledger)
        # To keep one more fire from a building that others will burn anyway gains little.
        spared = 1 - (self._p_before if spread.known is None else self._p_outbreak)
        self._worth = np.where(counted, np.nan_to_num(spared), 0)
        escapes = -log_of_not(self._p_outbreak * (1 - self._p_put_out))
        self._own_fires = escapes if spread.known is None else np.zeros(self._size)
        self._tallies_before = np.zeros((3, self._size))
        for positions, burned in followed(self._steps, self._fires.trials):
            self._tally(self._tallies_before, positions, burned, sign=1)

    def _tally(self, tallies: FloatArray, positions: IntArray, burned: Burned, sign: int) -> None:
        """Add to three rows by building: what it holds back, the trials that burn it, and all that those burn."""
        trials = some_of(self._fires.trials, positions)
        behind = held_back(self._steps, trials, burned, self._worth)
        trial = np.repeat(np.arange(len(positions)), np.diff(burned.starts))
        worth = self._worth[burned.building]
        others_burned = np.bincount(trial, worth)[trial] - worth
        weight = sign * self._fires.weight[positions][trial]
        # A trial stands for the fires of many buildings, so the one in which it starts must not have the credit.
        np.add.at(tallies[0], burned.building, sign * self._weights(positions, burned) * behind)
        np.add.at(tallies[1], burned.building, weight)
        np.add.at(tallies[2], burned.building, weight * others_burned)

    def reset(self) -> None:
        super().reset()
        self._tallies = self._tallies_before.copy()

    def gains(self, items: IntArray) -> FloatArray:
        """The buildings that making each of some fire-proof would save. This errs high."""
        holds_back, trials, all_burned = self._tallies[:, items]
        # Its own fires, which would now stay in it, are taken to be as large as those that pass through it.
        gains = holds_back + self._own_fires[items] * ratio(all_burned, trials, 0)
        # Taking away leaves rounding error, which must not look like a gain.
        is_reached = trials > self._tallies_before[1, items] * 1e-9
        return floats(np.where(is_reached & (self._leap_m[items] > 0), gains, 0))

    def take(self, item: int) -> None:
        """Make a building fire-proof."""
        positions, trials = self._trials_reaching(item)
        self._tally(self._tallies, positions, follow(self._steps, trials), sign=-1)
        self._leap_m[item] = 0
        self._tally(self._tallies, positions, follow(self._steps, trials), sign=1)
