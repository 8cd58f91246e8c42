"""The census, spread over the buildings of each zone by floor area.

People are shared out by pool: the rows of the zones that have one census count between them.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, bools, floats, group_count, ratio, take
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake._notes.messages import BUILDING, ZONE
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects.buildings import _messages as messages
from geoquake.subjects.buildings._uses import residential_share

# With less floor than this for each resident, some of a zone's buildings are probably missing from the data.
_CROWDED_M2 = 8.0


@dataclass(frozen=True)
class _Pools:
    """The buildings by pool.

    Attributes
    ----------
    of_row
        Each row's pool, or -1.
    count
        The buildings that each row stands for.
    size
        The number of pools.
    """

    of_row: IntArray
    count: FloatArray
    size: int

    def total(self, per_building: FloatArray) -> FloatArray:
        """Each pool's sum over its buildings."""
        return floats(np.bincount(self.of_row + 1, per_building * self.count, self.size + 1)[1:])

    def mostly(self, flag: BoolArray) -> BoolArray:
        """For each row, whether more than half of the rows in its pool have the flag."""
        is_majority = group_count(self.of_row[flag], self.size) * 2 > group_count(self.of_row, self.size)
        return take(is_majority, self.of_row, False)

    def shared_out(self, totals: FloatArray, known: FloatArray, *weights: FloatArray) -> FloatArray:
        """The ``known`` values per building, with what they leave of each pool's total shared among the gaps.

        A pool shares by the first of the ``weights`` that its gaps have any of.
        """
        gap = np.isnan(known) & (self.of_row >= 0)
        left = np.maximum(totals - self.total(np.nan_to_num(known)), 0)
        share = np.full(len(known), np.nan)
        for weight in weights:
            offered = np.where(gap, weight, 0)
            by_this_weight = ratio(offered, take(self.total(offered), self.of_row, 0))
            share = np.where(np.isnan(share), by_this_weight, share)
        return floats(np.where(gap, take(left, self.of_row) * np.nan_to_num(share), known))


def _at_home_by_day(
    pools: _Pools, day_population: FloatArray, given: FloatArray, residents: FloatArray, share_at_home: float
) -> FloatArray:
    """The residents who stay in each building by day; 0 where its daytime occupants are ``given``."""
    at_home = np.where(np.isnan(given), np.nan_to_num(residents) * share_at_home, 0)
    # No more can stay at home than the given occupants leave of the day population.
    room = day_population - pools.total(np.nan_to_num(given))
    share_with_room = np.clip(ratio(room, pools.total(at_home), 1), 0, 1)
    return floats(at_home * take(share_with_room, pools.of_row, 1))


def _workplace_m2(rows: pd.DataFrame, pools: _Pools, floor_m2: FloatArray, lived_in_m2: FloatArray) -> FloatArray:
    """The floor by which the people who are away from home by day are shared out."""
    workplace_m2 = np.where(rows["use"] == "shed", 0, floor_m2 - lived_in_m2)
    # Where most uses are estimates the workplaces are not known, and a few would take everyone.
    uses_are_known = pools.mostly(bools(rows["use_known"]))
    return np.where(uses_are_known, workplace_m2, workplace_m2 + lived_in_m2)


def _note_allocation(
    allocated: BoolArray, pools: _Pools, zones: pd.DataFrame, defaults: Defaults, ledger: Ledger
) -> None:
    if not allocated.any():
        return
    buildings = Count(round(pools.count[allocated].sum()), BUILDING)
    ledger.assume(messages.RESIDENTS_BY_FLOOR_AREA(buildings=buildings, at_home=defaults.at_home_by_day))
    day_population = take(floats(zones["pool_day_population"]), pools.of_row[allocated])
    if np.isnan(day_population).any():
        ledger.assume(messages.NO_DAY_POPULATION())


def _warn_of_crowding(rows: pd.DataFrame, pool_floor_m2: FloatArray, population: FloatArray, ledger: Ledger) -> None:
    crowded = ((pool_floor_m2 > 0) & (pool_floor_m2 < _CROWDED_M2 * population)).sum()
    # Where every building has its households stated, a crowded zone is a dormitory or a care home, not a gap in a map.
    if crowded and rows["households"].isna().any():
        ledger.warn(messages.CROWDED_ZONES(zones=Count(crowded, ZONE), area_m2=_CROWDED_M2))


def allocate_people(
    rows: pd.DataFrame, zones: pd.DataFrame | None, defaults: Defaults, ledger: Ledger
) -> dict[str, FloatArray]:
    """Each building's ``residents``, ``households`` and ``day_occupants``; NaN where neither it nor its zone says.

    ``zones`` is `Zones.table`. Floor areas and uses must have been filled in already.
    """
    given_residents = floats(rows["residents"])
    given_households = floats(rows["households"])
    if zones is None:
        by_day = floats(rows["day_occupants"].fillna(rows["residents"]))
        return {"residents": given_residents, "households": given_households, "day_occupants": by_day}

    pool = np.where(rows["usable"], take(zones["pool"], rows["zone"].to_numpy(), -1), -1)
    pools = _Pools(pool, floats(rows["count"]), len(zones))
    floor_m2 = np.nan_to_num(floats(rows["floor_area_m2"]))
    lived_in_m2 = floor_m2 * residential_share(rows["use"], floats(rows["storeys"]))

    # By night. In a zone with no homes, people go by all the floor.
    population = floats(zones["pool_population"])
    residents = pools.shared_out(population, given_residents, lived_in_m2, floor_m2)
    pool_households = floats(zones["pool_households"])
    households = pools.shared_out(pool_households, given_households, np.nan_to_num(residents), lived_in_m2, floor_m2)

    # By day, some residents stay at home, and the rest of the day population is at work.
    day_population = floats(zones["pool_day_population"].fillna(zones["pool_population"]))
    given_by_day = floats(rows["day_occupants"])
    at_home = _at_home_by_day(pools, day_population, given_by_day, residents, defaults.at_home_by_day)
    workplace_m2 = _workplace_m2(rows, pools, floor_m2, lived_in_m2)
    at_work = pools.shared_out(day_population - pools.total(at_home), given_by_day, workplace_m2, floor_m2)
    by_day = at_work + at_home
    by_day = np.where(np.isnan(by_day), residents, by_day)

    _note_allocation(np.isnan(given_residents) & ~np.isnan(residents), pools, zones, defaults, ledger)
    _warn_of_crowding(rows, pools.total(floor_m2), population, ledger)
    return {"residents": residents, "households": households, "day_occupants": by_day}
