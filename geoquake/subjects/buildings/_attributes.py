"""The buildings' attributes with every gap filled. No geometry is needed here, and no municipality needs another."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, bools, floats, ints, take
from geoquake._ledger import Ledger, counted
from geoquake.io._columns.common import STRUCTURES
from geoquake.io._columns.uses import BUSINESSES, FIRE_RESISTANCES, USES
from geoquake.io._tables.statistics import Housing, Periods
from geoquake.models import homes, stock
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects.buildings._ages import Ages
from geoquake.subjects.buildings._census_footprints import share_of_homes, with_low_non_wood
from geoquake.subjects.buildings._localities import Localities
from geoquake.subjects.buildings._residents import allocate_people
from geoquake.subjects.buildings._resistance import estimate_construction
from geoquake.subjects.buildings._uses import estimate_use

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
    year: int = homes.DEFAULT_YEAR
    """The stock is taken as it stood in this year."""


@dataclass(frozen=True)
class Attributes:
    """One entry per building. Rows that are not ``usable`` keep what was given, and nothing is estimated."""

    table: pd.DataFrame
    """The standard columns, with ``usable``, ``lon``, ``lat``, ``zone``, ``count``, ``key``, ``commercial_area`` and
    ``homes``."""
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
        storeys[measured] = ledger.use(stock.storeys_from_height)(
            height_m=height[measured],
            storey_height_m=defaults.storey_height_m,
            roof_m=defaults.roof_m,
            two_storeys_from_m=defaults.two_storeys_from_m,
        )
        ledger.assume(
            f"Storeys of {counted(measured.sum(), 'building')}: from the height, at {defaults.storey_height_m:g} m "
            f"a storey under a roof of {defaults.roof_m:g} m."
        )
    if (blank := gap & np.isnan(height)).any():
        storeys[blank] = defaults.storeys
        ledger.assume(f"Storeys of {counted(blank.sum(), 'building')} with no height: {defaults.storeys:g}.")
    return storeys


def _floor_area(rows: pd.DataFrame, gap: BoolArray, defaults: Defaults, ledger: Ledger) -> FloatArray:
    if bare := (gap & rows["footprint_m2"].isna()).sum():
        ledger.assume(f"Floor area of {counted(bare, 'row')} with no footprint: {defaults.footprint_m2:g} m² a storey.")
    return floats(rows["floor_area_m2"].mask(gap, rows["storeys"] * rows["footprint_m2"].fillna(defaults.footprint_m2)))


def _by_census(defaults: Defaults, ledger: Ledger) -> bool:
    """Whether the stock follows place and year. A user who replaces the fixed mix of ages means it to be used."""
    return defaults.stock == "census" and not ledger.replaces(stock.share_built_before)


def _ages(
    rows: pd.DataFrame,
    gap: BoolArray,
    statistics: Statistics,
    localities: Localities | None,
    defaults: Defaults,
    ledger: Ledger,
) -> Ages:
    year = floats(rows["year_built"])
    wood = bools(rows["structure"] == "wood")
    if defaults.year_built is not None and gap.any():
        ledger.assume(f"Age of {counted(gap.sum(), 'building')}: built in {defaults.year_built}.")
        year = np.where(gap, defaults.year_built, year)
        gap = np.zeros_like(gap)

    # From the widest knowledge to the nearest: each step takes only buildings that are still on the nation's mix.
    by_census = _by_census(defaults, ledger)
    noting = ledger if gap.any() else Ledger()
    ages = Ages.national(year, wood, statistics.year, noting) if by_census else Ages.fixed(year, wood, noting)
    if "period" in rows:
        ages = ages.between(rows["period"], wood)
    for periods, column, source in (
        (statistics.zone_periods, "zone", "their zone's shares"),
        (statistics.housing and statistics.housing.periods, "housing_row", "their municipality's shares"),
    ):
        if periods:
            before, ages = ages, ages.meeting(periods, ints(rows[column].where(rows["usable"], -1)), wood)
            if moved := (gap & (ages.mix != before.mix)).sum():
                ledger.assume(f"Age of {counted(moved, 'building')}: the mix of periods that meets {source}.")
    unknown = gap & ages.on_national_mix
    if not unknown.any():
        return ages
    if localities is not None:
        growth = take(localities.growth_percent, ints(rows["zone"]))
        ages = ages.by_growth(np.where(unknown, growth, np.nan), wood, statistics.year, ledger)
    national = (
        f"the mix of periods that stood in Japan in {statistics.year}"
        if by_census
        else "the mix of periods in stock.share_built_before"
    )
    for taking, source in (
        (unknown & ages.on_national_mix, national),
        (unknown & ~ages.on_national_mix, f"the mix of periods in {statistics.year} that their zone's census implies"),
    ):
        count = floats(rows["count"])[taking]
        if count.sum() > 0:
            old = np.average(ages.built_before(1981)[taking], weights=count)
            ledger.assume(
                f"Age of {counted(taking.sum(), 'building')}: {source}, {old:.0%} of it before 1981. Their damage is "
                "the mean over that mix."
            )
    return ages


def _housing_rows(rows: pd.DataFrame, housing: Housing, ledger: Ledger) -> IntArray:
    found = housing.rows_of(rows["municipality"])
    bare = (found < 0) & rows["usable"].to_numpy()
    if bare.any():
        names = ", ".join(map(str, rows["municipality"][bare].dropna().unique()[:5])) or "no municipality is known"
        count = round(rows["count"][bare].sum())
        ledger.warn(f"{housing.origin} has no row for {counted(count, 'building')} ({names}).")
    return found


def _warn_of_later(rows: pd.DataFrame, year: int, ledger: Ledger) -> None:
    later = (rows["usable"] & (rows["year_built"] > year)).sum()
    if later and year < homes.DEFAULT_YEAR:
        ledger.warn(
            f"The study is of {year}, and has {counted(later, 'later building')}. They are assessed as they are "
            "today, since what stood in their place is not known."
        )


def complete(given: pd.DataFrame, statistics: Statistics, defaults: Defaults, ledger: Ledger) -> Attributes:
    """Fill the gaps in a table with the columns of `Attributes.table`."""
    rows = given.assign(**{name: pd.Categorical(given[name], classes) for name, classes in _CLASSES.items()})
    rows["municipality"] = pd.Categorical(rows["municipality"])
    housing = statistics.housing
    if housing is not None:
        rows["housing_row"] = _housing_rows(rows, housing, ledger)
    localities = None
    if statistics.zones is not None and _by_census(defaults, ledger):
        localities = Localities.of(statistics.zones, ledger)
    _warn_of_later(rows, statistics.year, ledger)

    gaps = {name: bools(rows["usable"] & rows[name].isna()) for name in _MARKED}
    rows["storeys"] = _storeys(rows, gaps["storeys"], defaults, ledger)
    rows["floor_area_m2"] = _floor_area(rows, gaps["floor_area_m2"], defaults, ledger)
    rows["use"] = estimate_use(rows, gaps["use"], defaults, ledger)
    rows["use_known"] = ~gaps["use"]

    # A row of counts stands for many buildings, so a draw cannot meet a share with it.
    single = bool((rows["count"] == 1).all())
    rows["structure"], rows["fire_resistance"] = estimate_construction(
        rows, housing if single else None, defaults, ledger
    )
    if localities is not None and single and defaults.structure is None:
        guessed = gaps["structure"]
        if housing is not None:
            guessed = guessed & ~take(housing.table.notna().any(axis="columns"), ints(rows["housing_row"]), False)
        rows["structure"] = with_low_non_wood(rows, guessed, localities, statistics.year, defaults, ledger)
    rows["homes"] = share_of_homes(rows, localities, statistics.year, ledger)

    ages = _ages(rows, gaps["year_built"], statistics, localities, defaults, ledger)
    people = allocate_people(rows, statistics.zones, defaults, ledger)
    filled = gaps | {name: gaps[name] & ~np.isnan(values) for name, values in people.items()}
    return Attributes(rows.assign(year_built=ages.year, **people), defaults, ages, filled)
