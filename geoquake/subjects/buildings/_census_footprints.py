"""What the census adds to footprints: which of the low ones are not of wood, and how many are homes."""

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, bools, floats, group_count, ints, ratio, take
from geoquake._draws import first_of_each
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake._notes.messages import BUILDING
from geoquake.models import homes
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects.buildings import _messages as messages
from geoquake.subjects.buildings._classes import Classes, classes_of
from geoquake.subjects.buildings._localities import Localities, buildings_per_dwelling
from geoquake.subjects.buildings._resistance import CENSUS_STRUCTURE_STREAM, race_by_area
from geoquake.subjects.buildings._uses import residential_share


def _pools(rows: pd.DataFrame, localities: Localities, in_zones: BoolArray) -> IntArray:
    """Each building's census area, if its zone is one of those flagged ``in_zones``; otherwise -1."""
    pool_of_zone = np.where(in_zones, localities.pool, -1)
    pool = take(pool_of_zone, ints(rows["zone"]), -1)
    return ints(np.where(rows["usable"], pool, -1))


def _non_wood_share_of_low_homes(localities: Localities, year: int, defaults: Defaults, ledger: Ledger) -> FloatArray:
    """For each zone, the share that is not wooden among the residential buildings that are low enough for wood."""
    types = ledger.use(homes.typical_buildings)()
    most_storeys = max(defaults.wood_max_storeys, types["storeys"].min())
    low_types = types[types["storeys"] <= most_storeys]
    buildings = buildings_per_dwelling(localities.kind_shares(year, ledger), low_types)
    non_wood = buildings[:, bools(low_types["structure"] != "wood")]
    return floats(non_wood.sum(axis=1) / buildings.sum(axis=1))


def with_low_non_wood(
    rows: pd.DataFrame, guessed: BoolArray, localities: Localities, year: int, defaults: Defaults, ledger: Ledger
) -> Classes:
    """The structures, with some of the ``guessed`` wooden ones made non-wood.

    Their share is that among the low homes of the zone, as its census implies it for ``year``. Buildings that resist
    fire go first, and of equals the larger is the likelier.
    """
    structure = classes_of(rows["structure"]).copy()
    pool = _pools(rows, localities, localities.households > 0)
    candidates = np.flatnonzero(guessed & (pool >= 0) & bools(structure == "wood") & bools(rows["use"] != "shed"))
    if not len(candidates):
        return structure

    share = _non_wood_share_of_low_homes(localities, year, defaults, ledger)
    wanted = share * group_count(pool[candidates], len(share))

    burns = bools(rows["fire_resistance"] != "semi_fire_proof")[candidates]
    footprint_m2 = np.nan_to_num(floats(rows["footprint_m2"])[candidates], nan=defaults.footprint_m2)
    finish = race_by_area(rows["key"].to_numpy()[candidates], footprint_m2, defaults.seed, CENSUS_STRUCTURE_STREAM)
    chosen = candidates[first_of_each(pool[candidates], wanted, burns, finish)]
    structure[chosen] = "non_wood"
    if len(chosen):
        ledger.assume(messages.NON_WOOD_BY_DENSITY(buildings=Count(len(chosen), BUILDING)))
    return structure


def share_of_homes(rows: pd.DataFrame, localities: Localities | None, year: int, ledger: Ledger) -> FloatArray:
    """1 for a building that is lived in, 0 for one that is not, and between where its use is an estimate.

    A map shows barns, shops and empty houses like any home. So where a zone has more buildings that look like homes
    than its households would fill, each of them is that share of a home.
    """
    has_residential_use = residential_share(rows["use"], floats(rows["storeys"])) > 0
    is_stated = bools(rows["use_known"] | rows["residents"].notna())
    is_home = np.where(rows["residents"].notna(), rows["residents"] > 0, has_residential_use)
    share = np.where(rows["usable"], is_home, np.nan)
    if localities is None:
        return share

    # Unlike structure, this also holds in a zone where nobody lives: it has no homes.
    pool = _pools(rows, localities, ~np.isnan(localities.households))
    doubtful = (pool >= 0) & is_home & ~is_stated
    if not doubtful.any():
        return share

    types = ledger.use(homes.typical_buildings)()
    per_household = buildings_per_dwelling(localities.kind_shares(year, ledger), types).sum(axis=1)
    homes_needed = localities.households * per_household
    count = floats(rows["count"])
    certain = (pool >= 0) & is_home & is_stated
    left = homes_needed - np.bincount(pool[certain], count[certain], len(homes_needed))
    offered = np.bincount(pool[doubtful], count[doubtful], len(homes_needed))
    share_filled = np.clip(ratio(left, offered, 1), 0, 1)
    share[doubtful] = share_filled[pool[doubtful]]
    ledger.assume(messages.HOMES_BY_HOUSEHOLDS())
    return share
