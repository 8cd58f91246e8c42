"""Each building's chance of having caught fire, by each hour.

Trials of estimated outbreaks add up to a *hazard*: the expected number of fires that reach the building. Those are
independent, so its chance is ``1 - exp(-hazard)``. Trials of known fires are rival futures, and add up to the chance
itself.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geoquake._arrays import FloatArray, IntArray, floats, ratio
from geoquake.geo._parallel import by_rows, in_parts
from geoquake.subjects.fire._chances import log_of_not

BySteps = NDArray[np.float32]


def step_count(hours: float, steps_per_hour: int) -> int:
    """The columns of a table by steps: one for the start, and one for each step of time."""
    return int(np.ceil(hours * steps_per_hour)) + 1


def whole_hours(hours: float) -> FloatArray:
    """0, 1, 2 and so on, and the last hour even if that is no whole one."""
    return floats(np.minimum(np.arange(step_count(hours, 1)), hours))


@dataclass(frozen=True)
class Arrivals:
    """When fire comes to the buildings that it may come to.

    Attributes
    ----------
    size, rows
        The number of buildings, and the ones that the other arrays are of. Fire comes to no other.
    at_end
        Their sum of trials at the last hour, which is more exact than ``so_far``.
    so_far, times_h
        Their sum of trials at each of some times, from 0 to the last hour.
    is_hazard
        Whether the sums are hazards, or chances.
    """

    size: int
    rows: IntArray
    at_end: FloatArray
    so_far: BySteps
    times_h: FloatArray
    is_hazard: bool

    @classmethod
    def of(
        cls,
        size: int,
        rows: IntArray,
        at_end: FloatArray,
        by_step: BySteps,
        hours: float,
        steps_per_hour: int,
        is_hazard: bool,
    ) -> Self:
        """From the sums within each step of time. ``by_step`` is taken over, and changed."""
        np.cumsum(by_step, axis=1, out=by_step)
        times_h = np.minimum(np.arange(by_step.shape[1]) / steps_per_hour, hours)
        return cls(size, rows, at_end, by_step, floats(times_h), is_hazard)

    def _chance(self, sums: ArrayLike) -> FloatArray:
        # A minus sign in place of abs would give -0.0 where nothing burns.
        return floats(np.abs(np.expm1(-floats(sums))) if self.is_hazard else np.minimum(sums, 1))

    def _of_all(self, values: FloatArray, elsewhere: float) -> FloatArray:
        whole = np.full(self.size, elsewhere)
        whole[self.rows] = values
        return whole

    def p_burn(self) -> FloatArray:
        """Each building's chance of having caught by the last hour."""
        return self._of_all(self._chance(self.at_end), 0.0)

    def p_burn_at_least(self, p_outbreak: FloatArray) -> FloatArray:
        """`p_burn` as the result gives it: NaN where ``p_outbreak`` is, and never rounded to less than that."""
        return floats(np.maximum(self.p_burn(), p_outbreak))

    def _p_by(self, hour: float, part: slice) -> FloatArray:
        if hour >= self.times_h[-1]:
            return self._chance(self.at_end[part])
        before = int(np.searchsorted(self.times_h, hour, side="right")) - 1
        share = (hour - self.times_h[before]) / (self.times_h[before + 1] - self.times_h[before])
        sums = self.so_far[part, before] * (1 - share) + self.so_far[part, before + 1] * share
        return self._chance(np.minimum(sums, self.at_end[part]))

    def p_by(self, hour: float) -> FloatArray:
        """Each building's chance of having caught by some hour."""
        return self._of_all(self._p_by(hour, slice(None)), 0.0)

    def burned_by_hour(self, counted: NDArray[np.bool_]) -> FloatArray:
        """The expected number of the ``counted`` buildings that have caught by each of the `whole_hours`."""
        hours = whole_hours(self.times_h[-1])
        is_counted = counted[self.rows]

        def job(part: slice) -> list[float]:
            return [self._p_by(hour, part)[is_counted[part]].sum() for hour in hours]

        return floats(np.sum(in_parts(job, len(self.rows)), axis=0))

    def _first_hour(self, so_far: BySteps, wanted: FloatArray) -> FloatArray:
        """When each row's sum comes to what is ``wanted``, taken as straight between two times."""
        after = np.argmax(so_far >= wanted[:, np.newaxis], axis=1)
        before = np.maximum(after - 1, 0)
        row = np.arange(len(wanted))
        share = ratio(wanted - so_far[row, before], so_far[row, after] - so_far[row, before], 0)
        return floats(self.times_h[before] + share * (self.times_h[after] - self.times_h[before]))

    def hour_of(self, chance: FloatArray | float) -> FloatArray:
        """When each building's chance of having caught comes to some level above 0; NaN if it never does."""
        wanted = np.broadcast_to(chance, self.size)[self.rows]
        if self.is_hazard:
            wanted = -log_of_not(wanted)
        comes = np.flatnonzero((wanted > 0) & (self.so_far[:, -1] >= wanted))
        hours = np.full(len(self.rows), np.nan)
        hours[comes] = by_rows(lambda some: self._first_hour(self.so_far[some], wanted[some]), comes)
        return self._of_all(hours, np.nan)

    def median_h(self, p_burn: FloatArray) -> FloatArray:
        """The median hour at which each building catches, if it does; NaN where the result's ``p_burn`` is 0 or NaN."""
        return floats(np.where(p_burn > 0, self.hour_of(self.p_burn() / 2), np.nan))
