"""A table of homes by zone, estimated from the zones' people and households."""

from typing import Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from geoquake._arrays import FloatArray, IntArray, floats, group_first, group_sum, ints, ratio, take
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake._notes.messages import ZONE
from geoquake.errors import InputError
from geoquake.io._layers.source import Layer, check_one_source
from geoquake.io._tables.statistics import Housing
from geoquake.models import homes
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.buildings import _messages as messages
from geoquake.subjects.buildings._localities import USUAL_HOUSEHOLD_SIZE, Localities, buildings_per_dwelling

# The code of the prefecture, with which those of its municipalities begin.
_OKINAWA = "47"
# Scaling by turns has settled to a thousandth well before this.
_SCALING_ROUNDS = 50


class CountLayer(Layer):
    """Numbers of buildings by zone, in place of single buildings: the ``[building_counts]`` section.

    Give a table with the keys of a `geoquake.Layer`, or have the numbers estimated.

    Parameters
    ----------
    from_census
        Whether to estimate the homes of each zone from its people and households; false by default. It takes the place
        of a table, so it allows no other key.
    """

    from_census: bool = False

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        other_keys = self.model_fields_set - {"from_census"}
        if self.from_census and other_keys:
            others = ", ".join(sorted(other_keys))
            raise ValueError(f"from_census = true takes the place of a table. Remove it, or remove {others}.")
        if not self.from_census:
            # This validator takes the place of the layer's own, which asks for a path.
            check_one_source(self)
        return self


def no_people(origin: str) -> str:
    """The error for zones, read from ``origin``, that have no census to estimate homes from."""
    return (
        f"[building_counts] from_census needs people or households, and {origin} has none. Name your columns under "
        '[zones], as columns = { population = "...", households = "..." }, or give [census].'
    )


def _sums_by(group: IntArray, table: FloatArray, size: int) -> FloatArray:
    """The sums of a table's rows, with a row for each group."""
    return np.column_stack([group_sum(group, column, size) for column in table.T])


def _as_shares(table: FloatArray) -> FloatArray:
    """A table with each row scaled to sum to 1."""
    return ratio(table, table.sum(axis=1, keepdims=True))


def _scaled_to_towns(
    shares: FloatArray, households: FloatArray, town: IntArray, wanted: FloatArray, per_dwelling: FloatArray
) -> FloatArray:
    """The zones' shares of each kind, scaled until each town has the ``wanted`` shares and each zone sums to 1.

    ``wanted`` has a row for each town, NaN where nothing is known. ``per_dwelling`` weighs the kinds in a town's sums.
    """
    for _ in range(_SCALING_ROUNDS):
        dwellings = shares * households[:, np.newaxis]
        in_towns = _sums_by(town, dwellings, len(wanted)) * per_dwelling
        # The last row is for the zones whose town is -1, which stay as they are.
        factors = np.vstack([ratio(wanted, _as_shares(in_towns)), np.ones(len(homes.KINDS))])
        shares = _as_shares(shares * np.nan_to_num(factors[town], nan=1))
    return shares


def _meeting_statistics(
    shares: FloatArray, households: FloatArray, town: IntArray, housing: Housing, types: pd.DataFrame
) -> FloatArray:
    """The shares, moved to meet the municipalities' dwellings by kind, or else their share of non-wooden buildings."""
    counts = floats(housing.table[list(homes.KINDS)])
    shares = _scaled_to_towns(shares, households, town, _as_shares(counts), np.ones(len(homes.KINDS)))

    # A share of buildings says nothing of houses against apartments, so those keep their proportions.
    per_dwelling = buildings_per_dwelling(np.eye(len(homes.KINDS)), types).sum(axis=1)
    buildings = shares * households[:, np.newaxis] * per_dwelling
    in_towns = _sums_by(town, buildings, len(counts))
    non_wood_share = floats(housing.table["non_wood_share"])[:, np.newaxis]
    non_wood = np.char.endswith(homes.KINDS, "non_wood")
    among_non_wood = ratio(in_towns, in_towns[:, non_wood].sum(axis=1, keepdims=True))
    among_wood = ratio(in_towns, in_towns[:, ~non_wood].sum(axis=1, keepdims=True))
    wanted = np.where(non_wood, non_wood_share * among_non_wood, (1 - non_wood_share) * among_wood)
    return _scaled_to_towns(shares, households, town, wanted, per_dwelling)


def _note_limits(zones: Zones, households: FloatArray, year: int, ledger: Ledger) -> None:
    """Record what the estimate assumes, and the zones for which it is poor or impossible."""
    ledger.assume(messages.HOMES_FROM_CENSUS(year=year))
    pool = ints(zones.table["pool"])
    has_people = floats(zones.table["pool_population"])[pool] > 0
    lacks_households = np.isnan(floats(zones.table["pool_households"])[pool])
    if (has_people & lacks_households).any():
        ledger.assume(messages.USUAL_HOUSEHOLDS(people=USUAL_HOUSEHOLD_SIZE))

    without_census = np.count_nonzero(np.isnan(households))
    if without_census:
        ledger.warn(messages.ZONES_WITHOUT_CENSUS(zones=Count(without_census, ZONE)))
    without_area = np.count_nonzero(np.isnan(zones.area_m2) & (households > 0))
    if without_area:
        ledger.warn(messages.ZONES_WITHOUT_AREA(zones=Count(without_area, ZONE)))
    if zones.table["municipality"].astype("string").str.startswith(_OKINAWA).any():
        ledger.warn(messages.OKINAWA())


def _households_by_row(zones: Zones, localities: Localities) -> FloatArray:
    """Each row's part of its census count: by area, or where there is no area, all in the row that holds the count."""
    pool_area_m2 = floats(zones.table["pool_area_m2"])[localities.pool]
    by_area = ratio(np.nan_to_num(zones.area_m2), pool_area_m2)
    stands_for_pool = localities.pool == np.arange(len(zones))
    return floats(localities.households * np.where(np.isnan(by_area), stands_for_pool, by_area))


def _as_table(counts: FloatArray, types: pd.DataFrame, zones: Zones) -> pd.DataFrame:
    """Counts with a column for each type of building, as a table with a row for each whole zone and type."""
    by_zone = _sums_by(zones.whole, counts, zones.whole_count)
    zone_ids = take(zones.ids, group_first(zones.whole, zones.whole_count), None)
    rows = types.iloc[np.tile(np.arange(len(types)), zones.whole_count)].reset_index(drop=True)
    floor_area = rows["dwellings"] * rows["dwelling_m2"]
    return pd.DataFrame(
        {
            "zone_id": zone_ids.repeat(len(types)),
            "structure": rows["structure"],
            "use": rows["use"],
            "storeys": floats(rows["storeys"]),
            "count": by_zone.ravel(),
            "households": floats(rows["dwellings"]),
            "floor_area_m2": floats(floor_area),
            "footprint_m2": floats(floor_area / rows["storeys"]),
        }
    )


def census_counts(zones: Zones, housing: Housing | None, year: int, ledger: Ledger) -> pd.DataFrame:
    """A row for each zone and type of building, laid out as `read_building_counts` gives a user's table.

    The count is NaN for a zone with neither people nor households.
    """
    localities = Localities.of(zones.table, ledger)
    households = _households_by_row(zones, localities)
    if not (households > 0).any():
        raise InputError(no_people(zones.layer.raw.origin))
    _note_limits(zones, households, year, ledger)

    types = ledger.use(homes.typical_buildings)()
    shares = localities.kind_shares(year, ledger)
    if housing is not None:
        town = housing.rows_of(zones.table["municipality"])
        shares = _meeting_statistics(shares, np.nan_to_num(households), town, housing, types)
    counts = buildings_per_dwelling(shares, types) * households[:, np.newaxis]
    return _as_table(counts, types, zones)
