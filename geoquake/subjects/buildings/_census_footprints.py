"""What the census adds to footprints: which of the low ones are not of wood, and how many are homes."""

from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, bools, floats, group_count, ints, ratio, take
from geoquake._draws import first_of_each, uniform
from geoquake._ledger import Ledger, counted
from geoquake.models import homes
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects.buildings._localities import Localities, buildings_per_dwelling
from geoquake.subjects.buildings._uses import residential_share

# The streams 0 to 2 of the same seed draw fire resistance.
_STREAM = 3


def _pools(rows: pd.DataFrame, localities: Localities) -> IntArray:
    """Each building's census area; -1 outside them, and where nobody is known to live."""
    peopled = np.where(localities.households > 0, localities.pool, -1)
    return ints(np.where(rows["usable"], take(peopled, ints(rows["zone"]), -1), -1))


def with_low_non_wood(
    rows: pd.DataFrame, guessed: BoolArray, localities: Localities, year: int, defaults: Defaults, ledger: Ledger
) -> Any:
    """The structures, with as many of the ``guessed`` wooden ones made non-wood as the zone's low homes would be.

    Those that resist fire go first, and of equals the larger is the likelier.
    """
    structure = rows["structure"].array.copy()
    pool = _pools(rows, localities)
    candidates = np.flatnonzero(guessed & (pool >= 0) & bools(structure == "wood") & bools(rows["use"] != "shed"))
    if not len(candidates):
        return structure

    types = ledger.use(homes.typical_buildings)()
    low = types[types["storeys"] <= max(defaults.wood_max_storeys, types["storeys"].min())]
    buildings = buildings_per_dwelling(localities.kind_shares(year, ledger), low)
    share = buildings[:, bools(low["structure"] != "wood")].sum(axis=1) / buildings.sum(axis=1)
    wanted = share * group_count(pool[candidates], len(share))

    burns = bools(rows["fire_resistance"] != "semi_fire_proof")[candidates]
    area = np.nan_to_num(floats(rows["footprint_m2"])[candidates], nan=defaults.footprint_m2)
    # An exponential race: the first to finish are a draw in proportion to area.
    finish = -np.log(uniform(rows["key"].to_numpy()[candidates], defaults.seed, _STREAM)) / area
    chosen = candidates[first_of_each(pool[candidates], wanted, burns, finish)]
    structure[chosen] = "non_wood"
    if len(chosen):
        ledger.assume(
            f"Structure of {counted(len(chosen), 'building')} that could be wood by size: non-wood, drawn to meet the "
            "share that the density of their zone implies."
        )
    return structure


def share_of_homes(rows: pd.DataFrame, localities: Localities | None, year: int, ledger: Ledger) -> FloatArray:
    """1 for a building that is lived in, 0 for one that is not, and between where its use is an estimate.

    A map shows barns, shops and empty houses like any home. So where a zone has more buildings that look like homes
    than its households would fill, each of them is that share of a home.
    """
    lived_in = residential_share(rows["use"], floats(rows["storeys"])) > 0
    stated = bools(rows["use_known"] | rows["residents"].notna())
    is_home = np.where(rows["residents"].notna(), rows["residents"] > 0, lived_in)
    share = np.where(rows["usable"], is_home, np.nan)
    if localities is None:
        return share

    # Unlike structure, this also holds in a zone where nobody lives: it has no homes.
    known = np.where(np.isnan(localities.households), -1, localities.pool)
    pool = ints(np.where(rows["usable"], take(known, ints(rows["zone"]), -1), -1))
    doubtful = (pool >= 0) & is_home & ~stated
    if not doubtful.any():
        return share
    types = ledger.use(homes.typical_buildings)()
    filled = localities.households * buildings_per_dwelling(localities.kind_shares(year, ledger), types).sum(axis=1)
    count = floats(rows["count"])
    certain = (pool >= 0) & is_home & stated
    left = filled - np.bincount(pool[certain], count[certain], len(filled))
    offered = np.bincount(pool[doubtful], count[doubtful], len(filled))
    share[doubtful] = np.clip(ratio(left, offered, 1), 0, 1)[pool[doubtful]]
    ledger.assume("Buildings that only look like homes count as homes as far as their zone's households fill them.")
    return share
