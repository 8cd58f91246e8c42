"""When buildings were built: a known year, or else a mix of years.

A mix is a cumulative distribution: the share of its buildings that were built before each of `YEARS`.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, ints, ratio, take
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._tables.statistics import FIRST_YEAR, LAST_YEAR, Periods
from geoquake.models import homes, stock

YEARS = np.arange(FIRST_YEAR, LAST_YEAR + 2)
# The year of Japan's present seismic code.
NEW_CODE_YEAR = 1981
# Places whose yearly growth is within this many points of each other share one mix of ages.
_GROWTH_STEP = 0.02
# Whether each of the nation's mixes is that of wood. They are the first rows of `Ages.share_before`.
_IS_WOOD = (False, True)
# Added to the share of every year, so that a period in which the nation built nothing is spread evenly.
_TRACE_PER_YEAR = 1e-9
# Added in proportion to an area's shares, which then hold where the known ages leave nothing to make up.
_TRACE_OF_SHARES = 1e-12


def _standing_mixes(year: int, wood: bool, growth_percent: FloatArray | None, ledger: Ledger) -> FloatArray:
    """The mixes of the homes that stand in ``year``: a row for each growth, or with None one row for the nation."""
    kinds = [kind for kind in homes.KINDS if kind.endswith("non_wood") != wood]
    standing = ledger.use(homes.standing)
    by_kind = floats([standing(kind=kind, year_built=YEARS, year=year) for kind in kinds])
    dwellings = by_kind.sum(axis=0, keepdims=True)
    if not dwellings.sum() > 0:
        raise InputError(f"homes.standing has no {' or '.join(kinds)} in {year}. Check [conditions] year.")

    if growth_percent is not None:
        weight = ledger.use(homes.age_weight)(growth_percent=growth_percent[:, np.newaxis], age_years=year - YEARS)
        dwellings = dwellings * weight
    if wood:
        # A strengthened home meets the new code, and counts as built in that code's first whole year.
        old_dwellings = dwellings * (YEARS < NEW_CODE_YEAR)
        strengthened = old_dwellings * ledger.use(homes.retrofitted_share)(year=year)
        dwellings = dwellings - strengthened
        dwellings[:, NEW_CODE_YEAR + 1 - FIRST_YEAR] += strengthened.sum(axis=1)

    built_by = np.cumsum(dwellings, axis=1)
    built_before = np.hstack([np.zeros((len(dwellings), 1)), built_by[:, :-1]])
    return floats(built_before / built_by[:, -1:])


def _place_in_years(year: FloatArray) -> IntArray:
    """The position of each year in `YEARS`, or of the nearer end."""
    return ints(np.clip(year, YEARS[0], YEARS[-1])) - FIRST_YEAR


def _period_of(year: FloatArray, starts: FloatArray) -> IntArray:
    """The period that holds each year. The first period also takes all earlier years."""
    return ints(np.maximum(np.searchsorted(starts, year, side="right") - 1, 0))


def _shares_left(counts: FloatArray, starts: FloatArray, area: IntArray, year: FloatArray) -> FloatArray:
    """Each area's shares by period among its buildings of unknown age, once those of known age are taken off.

    ``counts`` are the statistics, with a row for each area and a column for each of the periods that begin in
    ``starts``. ``area`` and ``year`` have an entry for each building.
    """
    shares = ratio(counts, counts.sum(axis=1, keepdims=True))
    wanted = shares * np.bincount(area, minlength=len(counts))[:, np.newaxis]
    is_dated = ~np.isnan(year)
    dated = np.zeros(shares.shape)
    np.add.at(dated, (area[is_dated], _period_of(year[is_dated], starts)), 1)
    left = np.maximum(wanted - dated, 0) + _TRACE_OF_SHARES * shares
    return floats(left / left.sum(axis=1, keepdims=True))


@dataclass(frozen=True)
class Ages:
    """The ages of a stock. No year is drawn at random: a building of unknown age is each age in part.

    Attributes
    ----------
    year
        Each building's year of construction, or NaN.
    mix
        Each building's row of ``share_before``. It counts only where the year is unknown.
    share_before
        A row for each mix, and a column for each of `YEARS`. Rows 0 and 1 are the nation's non-wood and wood.
    """

    year: FloatArray
    mix: IntArray
    share_before: FloatArray

    @classmethod
    def fixed(cls, year: FloatArray, wood: BoolArray, ledger: Ledger) -> Self:
        """Ages in which the unknown ones have one mix for all places and times."""
        share_before = ledger.use(stock.share_built_before)
        mixes = [share_before(year=YEARS, wood=of_wood) for of_wood in _IS_WOOD]
        return cls(year, ints(wood), floats(mixes))

    @classmethod
    def national(cls, year: FloatArray, wood: BoolArray, as_of: int, ledger: Ledger) -> Self:
        """Ages in which the unknown ones have the mix that stood in Japan in the year ``as_of``."""
        mixes = [_standing_mixes(as_of, of_wood, None, ledger) for of_wood in _IS_WOOD]
        return cls(year, ints(wood), np.vstack(mixes))

    @property
    def on_national_mix(self) -> BoolArray:
        """The buildings of unknown age of which nothing more local is known yet."""
        return np.isnan(self.year) & (self.mix < len(_IS_WOOD))

    def by_growth(self, growth_percent: FloatArray, wood: BoolArray, as_of: int, ledger: Ledger) -> Self:
        """The ages, with the nation's mix made older where a place shrinks, and newer where it grows.

        ``growth_percent`` is the yearly growth of households around each building; NaN leaves the building as it is.
        """
        ages = self
        for of_wood in _IS_WOOD:
            rows = np.flatnonzero(self.on_national_mix & (wood == of_wood) & ~np.isnan(growth_percent))
            if len(rows):
                step_of_row, steps = pd.factorize(np.round(growth_percent[rows] / _GROWTH_STEP))
                mixes = _standing_mixes(as_of, of_wood, steps * _GROWTH_STEP, ledger)
                ages = ages.with_mixes(rows, ints(step_of_row), mixes)
        return ages

    def between(self, spans: pd.Series, wood: BoolArray) -> Self:
        """The ages, with each building held within its period. ``spans`` has text such as ``1971-1980``, or null."""
        ages = self
        for of_wood in _IS_WOOD:
            rows = np.flatnonzero(spans.notna() & (wood == of_wood))
            span_of_row, distinct_spans = pd.factorize(spans.iloc[rows])
            ends = floats([span.split("-") for span in distinct_spans])
            first, last = ends.reshape(-1, 2).T
            ages = ages.with_mixes(rows, ints(span_of_row), self._mixes_within(of_wood, first, last))
        return ages

    def meeting(self, periods: dict[bool, Periods], area: IntArray, wood: BoolArray) -> Self:
        """The ages, with each area's shares by period met: the unknown ages make up what the known ones leave.

        ``periods`` has the statistics of wood (True) and of the rest. ``area`` is each building's row of them, or -1.
        """
        ages = self
        for of_wood, (first, last, counts) in periods.items():
            counts = np.nan_to_num(counts)
            has_statistics = take(counts.sum(axis=1) > 0, area, False)
            rows = np.flatnonzero((wood == of_wood) & has_statistics)
            area_of_row, areas = pd.factorize(area[rows])
            shares = _shares_left(counts[areas], first, ints(area_of_row), self.year[rows])
            mixes = shares @ self._mixes_within(of_wood, first, last)
            is_open = self.on_national_mix[rows]
            ages = ages.with_mixes(rows[is_open], ints(area_of_row[is_open]), mixes)
        return ages

    def with_mixes(self, rows: IntArray, mix_of_row: IntArray, mixes: FloatArray) -> Self:
        """The ages, with each of the buildings ``rows`` given its row of some new ``mixes``."""
        mix = self.mix.copy()
        mix[rows] = len(self.share_before) + mix_of_row
        return replace(self, mix=mix, share_before=np.vstack([self.share_before, mixes]))

    def _mixes_within(self, wood: bool, first: FloatArray, last: FloatArray) -> FloatArray:
        """A mix for each period from ``first`` to ``last``, shaped like the nation's inside it."""
        nation = self.share_before[int(wood)] + _TRACE_PER_YEAR * (YEARS - FIRST_YEAR)
        at_start = nation[_place_in_years(first), np.newaxis]
        at_end = nation[_place_in_years(last + 1), np.newaxis]
        return floats(np.clip(ratio(nation - at_start, at_end - at_start, 1), 0, 1))

    def built_before(self, year: int) -> FloatArray:
        """Each building's probability of having been built before a year."""
        by_mix = self.share_before[self.mix, year - FIRST_YEAR]
        return floats(np.where(np.isnan(self.year), by_mix, self.year < year))

    def in_periods(self, starts: FloatArray, rows: IntArray) -> tuple[IntArray, FloatArray]:
        """How the buildings ``rows`` divide among the periods that begin in ``starts``.

        The first period also takes all earlier years.

        Returns
        -------
        Each building's line of a small table, and that table of shares, with a column for each period.
        """
        before_each_border = self.share_before[:, _place_in_years(np.ceil(starts[1:]))]
        of_mixes = np.diff(before_each_border, axis=1, prepend=0, append=1)
        # A building of known age is wholly in one period. The table has a line for each such case, then for each mix.
        shares = np.vstack([np.eye(len(starts)), of_mixes])
        year = self.year[rows]
        line = np.where(np.isnan(year), len(starts) + self.mix[rows], _period_of(year, starts))
        return ints(line), shares
