"""The census, spread over the buildings of each zone by floor area."""

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, IntArray, floats, group_count, ratio, take
from geoquake._ledger import Ledger, counted
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects.buildings._uses import residential_share

_CROWDED_M2 = 8.0


def _shared_out(
    total: FloatArray, pool: IntArray, count: FloatArray, known: FloatArray, *weights: FloatArray
) -> FloatArray:
    """Per building: what the known values leave of each pool's total, by the first weight that the pool has any of."""
    gap, size = np.isnan(known) & (pool >= 0), len(total)
    group = np.where(pool >= 0, pool, size)
    left = np.maximum(total - np.bincount(group, np.nan_to_num(known) * count, size + 1)[:size], 0)
    share = np.full(len(pool), np.nan)
    for weight in weights:
        offered = np.where(gap, weight, 0)
        share = np.where(np.isnan(share), ratio(offered, np.bincount(group, offered * count, size + 1)[group]), share)
    return floats(np.where(gap, take(left, pool) * np.nan_to_num(share), known))


def allocate_people(
    rows: pd.DataFrame, zones: pd.DataFrame | None, defaults: Defaults, ledger: Ledger
) -> dict[str, FloatArray]:
    """Residents, households and daytime occupants of each building; null where neither it nor its zone says.

    ``zones`` has each row's ``pool``, and that pool's totals at the row of that number.
    """
    people = {name: floats(rows[name]) for name in ("residents", "households", "day_occupants")}
    home = defaults.at_home_by_day
    if zones is None:
        return people | {"day_occupants": floats(rows["day_occupants"].fillna(rows["residents"]))}
    pool = np.where(rows["usable"], take(zones["pool"], rows["zone"].to_numpy(), -1), -1)
    count, floor = floats(rows["count"]), np.nan_to_num(floats(rows["floor_area_m2"]))
    lived_in = floor * residential_share(rows["use"], floats(rows["storeys"]))
    population = floats(zones["pool_population"])
    given = people["residents"]
    residents = people["residents"] = _shared_out(population, pool, count, given, lived_in, floor)
    people["households"] = _shared_out(
        floats(zones["pool_households"]), pool, count, people["households"], np.nan_to_num(residents), lived_in, floor
    )
    day = floats(zones["pool_day_population"].fillna(zones["pool_population"]))
    at_home = np.where(np.isnan(people["day_occupants"]), np.nan_to_num(residents) * home, 0)
    others = np.bincount(pool + 1, np.nan_to_num(people["day_occupants"]) * count, len(day) + 1)[1:]
    at_home *= take(
        np.clip(ratio(day - others, np.bincount(pool + 1, at_home * count, len(day) + 1)[1:], 1), 0, 1), pool, 1
    )
    at_work = np.where(rows["use"] == "shed", 0, floor - lived_in)
    # Where most uses are estimates the workplaces are not known, and a few would take everyone.
    at_work = np.where(
        take(_mostly(rows["use_known"].to_numpy(), pool, len(day)), pool, False), at_work, at_work + lived_in
    )
    away = day - np.bincount(pool + 1, at_home * count, len(day) + 1)[1:]
    spread = _shared_out(away, pool, count, people["day_occupants"], at_work, floor) + at_home
    people["day_occupants"] = np.where(np.isnan(spread), residents, spread)

    if (allocated := np.isnan(given) & ~np.isnan(residents)).any():
        ledger.assume(
            f"Residents of {counted(round(count[allocated].sum()), 'building')}: their zone's, by residential floor "
            f"area. "
            f"By day {home:.0%} stay at home, and the rest of the day population goes by the other floor area."
        )
        if np.isnan(take(floats(zones["pool_day_population"]), pool[allocated])).any():
            ledger.assume("A zone with no day_population has as many people by day as by night.")
    space = np.bincount(pool + 1, floor * count, len(day) + 1)[1:]
    # Where every building has its households stated, a crowded zone is a dormitory or a care home, not a gap in a map.
    crowded = ((space > 0) & (space < _CROWDED_M2 * population)).sum()
    if crowded and rows["households"].isna().any():
        ledger.warn(
            f"In {counted(crowded, 'zone')} the residents have under {_CROWDED_M2:g} m² of floor each. The buildings "
            "probably cover only part of the zone, and hold all its people."
        )
    return people


def _mostly(flag: np.typing.NDArray[np.bool_], pool: IntArray, size: int) -> np.typing.NDArray[np.bool_]:
    return group_count(pool[flag], size) * 2 > group_count(pool, size)
