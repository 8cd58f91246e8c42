"""When buildings were built: a known year, or else a mix of years."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, ints, ratio
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._tables.statistics import FIRST_YEAR, LAST_YEAR, Periods
from geoquake.models import homes, stock

YEARS = np.arange(FIRST_YEAR, LAST_YEAR + 2)
# A strengthened home meets the code of 1981, and counts as built in that code's first whole year.
_NEW_CODE_YEAR = 1981
# Places whose yearly growth is within this many points of each other share one mix of ages.
_GROWTH_STEP = 0.02


def _standing_mixes(year: int, wood: bool, growth_percent: FloatArray | None, ledger: Ledger) -> FloatArray:
    """The share built before each of `YEARS`: a row for each growth, or with None one row for the nation."""
    kinds = [kind for kind in homes.KINDS if kind.endswith("non_wood") != wood]
    standing = ledger.use(homes.standing)
    dwellings = floats([standing(kind=kind, year_built=YEARS, year=year) for kind in kinds]).sum(axis=0, keepdims=True)
    if not dwellings.sum() > 0:
        raise InputError(f"homes.standing has no {' or '.join(kinds)} in {year}. Check [conditions] year.")
    if growth_percent is not None:
        weight = ledger.use(homes.age_weight)(growth_percent=growth_percent[:, np.newaxis], age_years=year - YEARS)
        dwellings = dwellings * weight
    if wood:
        strengthened = dwellings * (YEARS < _NEW_CODE_YEAR) * ledger.use(homes.retrofitted_share)(year=year)
        dwellings = dwellings - strengthened
        dwellings[:, _NEW_CODE_YEAR + 1 - FIRST_YEAR] += strengthened.sum(axis=1)
    built_by = np.cumsum(dwellings, axis=1)
    before = np.hstack([np.zeros((len(dwellings), 1)), built_by[:, :-1]])
    return floats(before / built_by[:, -1:])


@dataclass(frozen=True)
class Ages:
    """No year is drawn at random: a building of unknown age is each age in part."""

    year: FloatArray
    """NaN where it is unknown."""
    mix: IntArray
    """For each building, its row of ``share_before``. Rows 0 and 1 are the nation's non-wood and wood."""
    share_before: FloatArray
    """For each mix, the share built before each of `YEARS`."""

    @classmethod
    def fixed(cls, year: FloatArray, wood: BoolArray, ledger: Ledger) -> Self:
        """With one mix for all places and times."""
        share_before = ledger.use(stock.share_built_before)
        return cls(year, ints(wood), floats([share_before(year=YEARS, wood=kind) for kind in (False, True)]))

    @classmethod
    def national(cls, year: FloatArray, wood: BoolArray, as_of: int, ledger: Ledger) -> Self:
        """With the mix that stood in Japan in the year ``as_of``."""
        return cls(year, ints(wood), np.vstack([_standing_mixes(as_of, kind, None, ledger) for kind in (False, True)]))

    def by_growth(self, growth_percent: FloatArray, wood: BoolArray, as_of: int, ledger: Ledger) -> Self:
        """With those still on the nation's mix made older where their place shrinks, and newer where it grows."""
        for kind in (False, True):
            rows = np.flatnonzero(self.on_national_mix & (wood == kind) & ~np.isnan(growth_percent))
            if len(rows):
                line, steps = pd.factorize(np.round(growth_percent[rows] / _GROWTH_STEP))
                self = self._with(rows, ints(line), _standing_mixes(as_of, kind, steps * _GROWTH_STEP, ledger))
        return self

    @property
    def on_national_mix(self) -> BoolArray:
        return np.isnan(self.year) & (self.mix < 2)

    def _within(self, wood: bool, first: FloatArray, last: FloatArray) -> FloatArray:
        """A mix for each period, shaped like the nation's inside it, or even where the nation has none."""
        curve = self.share_before[int(wood)] + 1e-9 * (YEARS - FIRST_YEAR)
        low, high = (
            curve[ints(np.clip(year, FIRST_YEAR, LAST_YEAR + 1)) - FIRST_YEAR, np.newaxis] for year in (first, last + 1)
        )
        return floats(np.clip(ratio(curve - low, high - low, 1), 0, 1))

    def _with(self, rows: IntArray, line: IntArray, mixes: FloatArray) -> Self:
        mix = self.mix.copy()
        mix[rows] = len(self.share_before) + line
        return replace(self, mix=mix, share_before=np.vstack([self.share_before, mixes]))

    def between(self, spans: pd.Series, wood: BoolArray) -> Self:
        """With the buildings held to their periods, each written as first-last."""
        for kind in (False, True):
            rows = np.flatnonzero(spans.notna() & (wood == kind))
            line, found = pd.factorize(spans.iloc[rows])
            ends = floats([span.split("-") for span in found]).reshape(-1, 2)
            self = self._with(rows, ints(line), self._within(kind, *ends.T))
        return self

    def meeting(self, periods: dict[bool, Periods], area: IntArray, wood: BoolArray) -> Self:
        """With each area's shares met: buildings of unknown age make up what those of known age leave."""
        for kind, (first, last, counts) in periods.items():
            counts = np.nan_to_num(counts)
            rows = np.flatnonzero((wood == kind) & np.append(counts.sum(axis=1) > 0, False)[area])
            line, areas = pd.factorize(area[rows])
            shares, year = ratio(counts[areas], counts[areas].sum(axis=1, keepdims=True)), self.year[rows]
            known, dated = np.zeros(shares.shape), ~np.isnan(year)
            np.add.at(known, (line[dated], np.maximum(np.searchsorted(first, year[dated], "right") - 1, 0)), 1)
            left = (
                np.maximum(shares * np.bincount(line, minlength=len(areas))[:, np.newaxis] - known, 0) + 1e-12 * shares
            )
            mixes = left / left.sum(axis=1, keepdims=True) @ self._within(kind, first, last)
            open_ = self.on_national_mix[rows]
            self = self._with(rows[open_], ints(line[open_]), mixes)
        return self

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
