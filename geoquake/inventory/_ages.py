"""When buildings were built: a known year, or else a mix of years."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, ints
from geoquake._ledger import Ledger
from geoquake.models import stock

YEARS = np.arange(1800, 2102)


@dataclass(frozen=True)
class Ages:
    """No year is drawn at random: a building of unknown age is each age in part."""

    year: FloatArray
    """NaN where it is unknown."""
    mix: IntArray
    """For each building, its row of ``share_before``."""
    share_before: FloatArray
    """For each mix, the share built before each of `YEARS`."""

    @classmethod
    def national(cls, year: FloatArray, wood: BoolArray, needed: bool, ledger: Ledger) -> Self:
        share_before = ledger._use(stock.share_built_before) if needed else stock.share_built_before
        return cls(year, ints(wood), floats([share_before(year=YEARS, wood=kind) for kind in (False, True)]))

    def built_before(self, year: int) -> FloatArray:
        """Each building's probability of having been built before a year."""
        return floats(np.where(np.isnan(self.year), self.share_before[self.mix, year - YEARS[0]], self.year < year))

    def in_periods(self, starts: FloatArray, rows: IntArray) -> tuple[IntArray, FloatArray]:
        """Shares by period, for periods that begin in the given years; the first also takes all earlier ones.

        Gives a small table of shares, and for each of the buildings ``rows`` its line of that table.
        """
        inner = self.share_before[:, ints(np.clip(np.ceil(starts[1:]), YEARS[0], YEARS[-1])) - YEARS[0]]
        shares = np.vstack([np.eye(len(starts)), np.diff(inner, axis=1, prepend=0, append=1)])
        year = self.year[rows]
        period = np.maximum(np.searchsorted(starts, year, side="right") - 1, 0)
        return ints(np.where(np.isnan(year), len(starts) + self.mix[rows], period)), shares
