"""A table of homes by zone, estimated from the zones' people and households."""

from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from geoquake._arrays import FloatArray, IntArray, floats, group_first, group_sum, ints, ratio, take
from geoquake._ledger import Ledger, counted
from geoquake.errors import InputError
from geoquake.io._layers.source import Layer
from geoquake.io._tables.statistics import Housing
from geoquake.models import homes
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.buildings._localities import USUAL_HOUSEHOLD_SIZE, Localities, buildings_per_dwelling

_OKINAWA = "47"
# Scaling by turns has settled to a thousandth well before this.
_SCALING_ROUNDS = 50


class CountLayer(Layer):
    """The ``[building_counts]`` section: a table of counts by zone, or the wish to have one estimated.

    Attributes
    ----------
    from_census
        In place of a path: estimate the homes from the people and households of the zones.
    """

    from_census: bool = False

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.from_census and self.model_fields_set - {"from_census"}:
            others = ", ".join(sorted(self.model_fields_set - {"from_census"}))
            raise ValueError(f"from_census = true takes the place of a table. Remove it, or remove {others}.")
        if not self.from_census:
            # This validator takes the place of the layer's own, which asks for a path.
            check_layer: Any = Layer._one_source
            check_layer(self)
        return self


def no_people(origin: str) -> str:
    return (
        f"[building_counts] from_census needs people or households, and {origin} has none. Name your columns under "
        '[zones], as columns = { population = "...", households = "..." }, or give [census].'
    )


def _scaled_to_towns(
    shares: FloatArray, households: FloatArray, town: IntArray, wanted: FloatArray, per_dwelling: FloatArray
) -> FloatArray:
    """The zones' shares of each kind, scaled until each town has the ``wanted`` shares and each zone sums to 1.

    ``wanted`` has a row for each town, NaN where nothing is known. ``per_dwelling`` weighs the kinds in a town's sums.
    """
    for _ in range(_SCALING_ROUNDS):
        dwellings = shares * households[:, np.newaxis]
        found = np.column_stack([group_sum(town, column, len(wanted)) for column in dwellings.T]) * per_dwelling
        found_shares = ratio(found, found.sum(axis=1, keepdims=True))
        factors = np.vstack([ratio(wanted, found_shares), np.ones(len(homes.KINDS))])
        shares = shares * np.nan_to_num(factors[town], nan=1)
        shares = ratio(shares, shares.sum(axis=1, keepdims=True))
    return shares


def _meeting_statistics(
    shares: FloatArray, households: FloatArray, town: IntArray, housing: Housing, types: pd.DataFrame
) -> FloatArray:
    """The shares, moved to meet the municipalities' dwellings by kind, or else their share of non-wooden buildings."""
    counts = floats(housing.table[list(homes.KINDS)])
    by_kind = ratio(counts, counts.sum(axis=1, keepdims=True))
    shares = _scaled_to_towns(shares, households, town, by_kind, np.ones(len(homes.KINDS)))

    # A share of buildings says nothing of houses against apartments, so those keep their proportions.
    per_dwelling = buildings_per_dwelling(np.eye(len(homes.KINDS)), types).sum(axis=1)
    buildings = shares * households[:, np.newaxis] * per_dwelling
    in_towns = np.column_stack([group_sum(town, column, len(counts)) for column in buildings.T])
    non_wood_share = floats(housing.table["non_wood_share"])[:, np.newaxis]
    non_wood = np.char.endswith(homes.KINDS, "non_wood")
    wanted = np.where(
        non_wood,
        non_wood_share * ratio(in_towns, in_towns[:, non_wood].sum(axis=1, keepdims=True)),
        (1 - non_wood_share) * ratio(in_towns, in_towns[:, ~non_wood].sum(axis=1, keepdims=True)),
    )
    return _scaled_to_towns(shares, households, town, wanted, per_dwelling)


def _note(zones: Zones, households: FloatArray, year: int, ledger: Ledger) -> None:
    ledger.assume(
        f"The buildings are estimated from the zones' people and households, as they stood in {year}. They are "
        "lived-in homes alone: no empty house, shop, school or shed is counted."
    )
    pooled = zones.table[["pool_population", "pool_households"]].to_numpy()[zones.table["pool"]]
    if (np.isnan(pooled[:, 1]) & (pooled[:, 0] > 0)).any():
        ledger.assume(f"Where a zone gives no households, each has {USUAL_HOUSEHOLD_SIZE:g} people.")
    uncounted = np.count_nonzero(np.isnan(households))
    if uncounted:
        ledger.warn(f"No homes were estimated for {counted(uncounted, 'zone')} with neither people nor households.")
    arealess = np.count_nonzero(np.isnan(zones.area_m2) & (households > 0))
    if arealess:
        ledger.warn(
            f"With no area_m2, the density of {counted(arealess, 'zone')} is unknown, and they take the nation's mix "
            "of houses and apartments. That is too few houses for a village and too many for a city."
        )
    if zones.table["municipality"].astype("string").str.startswith(_OKINAWA).any():
        ledger.warn("Most homes in Okinawa are of concrete, which the census does not show. Give [housing].")


def census_counts(zones: Zones, housing: Housing | None, year: int, ledger: Ledger) -> pd.DataFrame:
    """A row for each zone and type of building, laid out as `read_building_counts` gives a user's table.

    The count is NaN for a zone with neither people nor households.
    """
    localities = Localities.of(zones.table, ledger)
    # Zones that share one census count have it by area, and a zone in several parts has one row.
    pool_area = floats(zones.table["pool_area_m2"])[localities.pool]
    by_area = ratio(np.nan_to_num(zones.area_m2), pool_area)
    part = np.where(np.isnan(by_area), localities.pool == np.arange(len(zones)), by_area)
    households = localities.households * part
    if not (households > 0).any():
        raise InputError(no_people(zones.layer.raw.origin))
    _note(zones, households, year, ledger)

    types = ledger.use(homes.typical_buildings)()
    shares = localities.kind_shares(year, ledger)
    if housing is not None:
        town = housing.rows_of(zones.table["municipality"])
        shares = _meeting_statistics(shares, np.nan_to_num(households), town, housing, types)
    counts = buildings_per_dwelling(shares, types) * households[:, np.newaxis]

    wholes = int(zones.whole.max()) + 1
    by_zone = np.column_stack([group_sum(zones.whole, column, wholes) for column in counts.T])
    rows = types.iloc[np.tile(np.arange(len(types)), wholes)].reset_index(drop=True)
    floor_area = rows["dwellings"] * rows["dwelling_m2"]
    return pd.DataFrame(
        {
            "zone_id": take(zones.ids, ints(group_first(zones.whole, wholes)), None).repeat(len(types)),
            "structure": rows["structure"],
            "use": rows["use"],
            "storeys": floats(rows["storeys"]),
            "count": by_zone.ravel(),
            "households": floats(rows["dwellings"]),
            "floor_area_m2": floats(floor_area),
            "footprint_m2": floats(floor_area / rows["storeys"]),
        }
    )
