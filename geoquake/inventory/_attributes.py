"""The buildings' attributes with every gap filled. No geometry is needed here, and no municipality needs another."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, bools, floats, ints, take
from geoquake._ledger import Ledger, counted
from geoquake.inventory._ages import Ages
from geoquake.inventory._defaults import Defaults
from geoquake.inventory._people import allocate_people
from geoquake.inventory._resistance import estimate_construction
from geoquake.inventory._uses import estimate_use
from geoquake.io._schemas import STRUCTURES
from geoquake.io._statistics import Housing, Periods
from geoquake.io._uses import BUSINESSES, FIRE_RESISTANCES, USES
from geoquake.models import stock

_CLASSES = {
    "structure": [name for name in STRUCTURES if name != "unknown"],
    "use": list(USES),
    "business": list(BUSINESSES),
    "fire_resistance": list(FIRE_RESISTANCES),
    "building_class": ["ordinary", "solid", "open"],
}
_MARKED = (
    "structure",
    "storeys",
    "year_built",
    "floor_area_m2",
    "use",
    "fire_resistance",
    "residents",
    "households",
    "day_occupants",
)


@dataclass(frozen=True)
class Statistics:
    """What is known of the zones and municipalities that buildings stand in."""

    zones: pd.DataFrame | None = None
    zone_periods: dict[bool, Periods] | None = None
    housing: Housing | None = None


@dataclass(frozen=True)
class Attributes:
    """One entry per building. Rows that are not ``usable`` keep what was given, and nothing is estimated."""

    table: pd.DataFrame
    """The standard columns, with ``usable``, ``zone``, ``count``, ``key`` and ``commercial_area``."""
    defaults: Defaults
    ages: Ages
    filled: dict[str, BoolArray]

    def __len__(self) -> int:
        return len(self.table)

    def numbers(self, name: str) -> FloatArray:
        return floats(self.table[name])

    def classes(self, name: str) -> Any:
        return self.table[name].array

    @cached_property
    def usable(self) -> BoolArray:
        return bools(self.table["usable"])

    @cached_property
    def zone(self) -> IntArray:
        return ints(self.table["zone"])

    @cached_property
    def storeys(self) -> FloatArray:
        return self.numbers("storeys")

    @cached_property
    def wood(self) -> BoolArray:
        return bools(self.table["structure"] == "wood")


def _storeys(values: pd.DataFrame, gap: BoolArray, defaults: Defaults, ledger: Ledger) -> FloatArray:
    storeys, height = floats(values["storeys"]).copy(), floats(values["height_m"])
    if (measured := gap & ~np.isnan(height)).any():
        storeys[measured] = ledger._use(stock.storeys_from_height)(
            height_m=height[measured],
            storey_height_m=defaults.storey_height_m,
            roof_m=defaults.roof_m,
            two_storeys_from_m=defaults.two_storeys_from_m,
        )
        ledger._assume(
            f"Storeys of {counted(measured.sum(), 'building')}: from the height, at {defaults.storey_height_m:g} m "
            f"a storey under a roof of {defaults.roof_m:g} m."
        )
    if (blank := gap & np.isnan(height)).any():
        storeys[blank] = defaults.storeys
        ledger._assume(f"Storeys of {counted(blank.sum(), 'building')} with no height: {defaults.storeys:g}.")
    return storeys


def _floor_area(rows: pd.DataFrame, gap: BoolArray, defaults: Defaults, ledger: Ledger) -> FloatArray:
    if bare := (gap & rows["footprint_m2"].isna()).sum():
        ledger._assume(
            f"Floor area of {counted(bare, 'row')} with no footprint: {defaults.footprint_m2:g} m² a storey."
        )
    return floats(rows["floor_area_m2"].mask(gap, rows["storeys"] * rows["footprint_m2"].fillna(defaults.footprint_m2)))


def _ages(rows: pd.DataFrame, gap: BoolArray, statistics: Statistics, defaults: Defaults, ledger: Ledger) -> Ages:
    year, wood = floats(rows["year_built"]), bools(rows["structure"] == "wood")
    if defaults.year_built is not None and gap.any():
        ledger._assume(f"Age of {counted(gap.sum(), 'building')}: built in {defaults.year_built}.")
        year, gap = np.where(gap, defaults.year_built, year), np.zeros_like(gap)
    ages = Ages.national(year, wood, bool(gap.any()), ledger)
    if "period" in rows:
        ages = ages.between(rows["period"], wood)
    for periods, column, source in (
        (statistics.zone_periods, "zone", "their zone's shares"),
        (statistics.housing and statistics.housing.periods, "housing_row", "their municipality's shares"),
    ):
        if periods:
            before, ages = ages, ages.meeting(periods, ints(rows[column].where(rows["usable"], -1)), wood)
            if moved := (gap & (ages.mix != before.mix)).sum():
                ledger._assume(f"Age of {counted(moved, 'building')}: the mix of periods that meets {source}.")
    if (national := gap & ages.on_national_mix).any():
        ledger._assume(
            f"Age of {counted(national.sum(), 'building')}: the mix of periods in stock.share_built_before, "
            f"{ages.built_before(1981)[national].mean():.0%} of it before 1981. Their damage is the mean over that mix."
        )
    return ages


def _housing_rows(rows: pd.DataFrame, housing: Housing, ledger: Ledger) -> IntArray:
    towns = rows["municipality"].array
    found = take(housing.table.index.get_indexer(towns.categories), ints(towns.codes), -1)
    if len(housing.table) == 1:
        found[pd.isna(towns)] = 0
    if (bare := (found < 0) & rows["usable"].to_numpy()).any():
        names = ", ".join(map(str, pd.unique(towns[bare].dropna())[:5])) or "no municipality is known"
        ledger._warn(f"{housing.origin} has no row for {counted(bare.sum(), 'building')} ({names}).")
    return ints(found)


def complete(given: pd.DataFrame, statistics: Statistics, defaults: Defaults, ledger: Ledger) -> Attributes:
    """Fill the gaps in a table with the columns of `Attributes.table`."""
    rows = given.assign(**{name: pd.Categorical(given[name], classes) for name, classes in _CLASSES.items()})
    rows["municipality"] = pd.Categorical(rows["municipality"])
    if statistics.housing is not None:
        rows["housing_row"] = _housing_rows(rows, statistics.housing, ledger)
    gaps = {name: bools(rows["usable"] & rows[name].isna()) for name in _MARKED}
    rows["storeys"] = _storeys(rows, gaps["storeys"], defaults, ledger)
    rows["floor_area_m2"] = _floor_area(rows, gaps["floor_area_m2"], defaults, ledger)
    rows["use"], rows["use_known"] = estimate_use(rows, gaps["use"], defaults, ledger), ~gaps["use"]
    rows["structure"], rows["fire_resistance"] = estimate_construction(rows, statistics.housing, defaults, ledger)
    ages = _ages(rows, gaps["year_built"], statistics, defaults, ledger)
    people = allocate_people(rows, statistics.zones, defaults, ledger)
    filled = gaps | {name: gaps[name] & ~np.isnan(values) for name, values in people.items()}
    return Attributes(rows.assign(year_built=ages.year, **people), defaults, ages, filled)
