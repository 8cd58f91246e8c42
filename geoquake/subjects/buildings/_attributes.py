"""The buildings' attributes with every gap filled. No geometry is needed here, and no municipality needs another."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, bools, floats, ints, take
from geoquake._ledger import Ledger
from geoquake._notes import Count, Figure, Listed, Span
from geoquake._notes.messages import BUILDING, ROW
from geoquake.io._tables.statistics import Housing
from geoquake.models import homes, stock
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects.buildings import _messages as messages
from geoquake.subjects.buildings._ages import Ages
from geoquake.subjects.buildings._census_footprints import share_of_homes, with_low_non_wood
from geoquake.subjects.buildings._classes import Classes, classes_of, with_categories
from geoquake.subjects.buildings._localities import Localities
from geoquake.subjects.buildings._residents import allocate_people
from geoquake.subjects.buildings._resistance import estimate_construction
from geoquake.subjects.buildings._statistics import Statistics, follows_census
from geoquake.subjects.buildings._unknown_ages import estimate_ages
from geoquake.subjects.buildings._uses import estimate_use

# The attributes that the column ``estimated`` can name, in its order.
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
_MOST_TOWNS_NAMED = 5
_TOWN_CODE_DIGITS = 5


@dataclass(frozen=True)
class Attributes:
    """What is known or estimated of each building. A row that is not ``usable`` keeps what was given, and no more.

    Attributes
    ----------
    table
        The standard columns of buildings, and these:

        - ``usable``: whether the row has a position;
        - ``lon``, ``lat``: that position, in degrees;
        - ``zone``: its row of the zones, or -1;
        - ``count``: the buildings that the row stands for;
        - ``key``: what its random numbers are made from;
        - ``commercial_area``: whether it stands in one;
        - ``homes``: how far it counts as a home, from 0 to 1.
    defaults
        The settings with which the gaps were filled.
    ages
        Each building's year, or mix of years.
    filled
        For each attribute, the rows in which it is an estimate.
    """

    table: pd.DataFrame
    defaults: Defaults
    ages: Ages
    filled: dict[str, BoolArray]

    def __len__(self) -> int:
        return len(self.table)

    def numbers(self, name: str) -> FloatArray:
        """A column of numbers."""
        return floats(self.table[name])

    def classes(self, name: str) -> Classes:
        """A column of classes, such as ``structure``."""
        return classes_of(self.table[name])

    @cached_property
    def usable(self) -> BoolArray:
        """The rows that have a position, and so can be assessed."""
        return bools(self.table["usable"])

    @cached_property
    def zone(self) -> IntArray:
        """Each building's row of the zones, or -1."""
        return ints(self.table["zone"])

    @cached_property
    def storeys(self) -> FloatArray:
        """Each building's storeys above the ground."""
        return self.numbers("storeys")

    @cached_property
    def wood(self) -> BoolArray:
        """The wooden buildings."""
        return bools(self.table["structure"] == "wood")


def _storeys(rows: pd.DataFrame, gap: BoolArray, defaults: Defaults, ledger: Ledger) -> FloatArray:
    """The storeys, with those of the rows ``gap`` taken from the height, or else from the defaults."""
    storeys = floats(rows["storeys"]).copy()
    height_m = floats(rows["height_m"])

    by_height = gap & ~np.isnan(height_m)
    if by_height.any():
        storeys[by_height] = ledger.use(stock.storeys_from_height)(
            height_m=height_m[by_height],
            storey_height_m=defaults.storey_height_m,
            roof_m=defaults.roof_m,
            two_storeys_from_m=defaults.two_storeys_from_m,
        )
        buildings = Count(by_height.sum(), BUILDING)
        ledger.assume(
            messages.STOREYS_FROM_HEIGHT(buildings=buildings, storey_m=defaults.storey_height_m, roof_m=defaults.roof_m)
        )

    by_default = gap & np.isnan(height_m)
    if by_default.any():
        storeys[by_default] = defaults.storeys
        ledger.assume(messages.DEFAULT_STOREYS(buildings=Count(by_default.sum(), BUILDING), storeys=defaults.storeys))
    return storeys


def _floor_area(rows: pd.DataFrame, gap: BoolArray, defaults: Defaults, ledger: Ledger) -> FloatArray:
    """The floor areas in m², with those of the rows ``gap`` taken as storeys times footprint."""
    without_footprint = (gap & rows["footprint_m2"].isna()).sum()
    if without_footprint:
        ledger.assume(messages.DEFAULT_FLOOR_AREA(rows=Count(without_footprint, ROW), area_m2=defaults.footprint_m2))
    estimate = rows["storeys"] * rows["footprint_m2"].fillna(defaults.footprint_m2)
    return floats(rows["floor_area_m2"].mask(gap, estimate))


def _town_figure(name: str) -> Figure:
    """A municipality in a note. A code is a `Span`, so that a run's partitions give one note with a range of codes."""
    is_code = len(name) == _TOWN_CODE_DIGITS and name.isascii() and name.isdigit()
    return Span.of(int(name), f"0{_TOWN_CODE_DIGITS}.0f") if is_code else name


def _housing_rows(rows: pd.DataFrame, housing: Housing, ledger: Ledger) -> IntArray:
    """Each building's row of the housing statistics, or -1, with a warning of those that have none."""
    housing_row = housing.rows_of(rows["municipality"])
    has_no_row = (housing_row < 0) & rows["usable"].to_numpy()
    if has_no_row.any():
        names = rows["municipality"][has_no_row].dropna().unique()[:_MOST_TOWNS_NAMED]
        towns = tuple(_town_figure(str(name)) for name in names)
        ledger.warn(
            messages.NO_HOUSING_ROW(
                file=housing.origin,
                buildings=Count(round(rows["count"][has_no_row].sum()), BUILDING),
                municipalities=Listed(towns) if towns else messages.NO_MUNICIPALITY,
            )
        )
    return housing_row


def _warn_of_later(rows: pd.DataFrame, year: int, ledger: Ledger) -> None:
    """Warn if a study of a past year has buildings that did not stand then."""
    later = (rows["usable"] & (rows["year_built"] > year)).sum()
    if later and year < homes.DEFAULT_YEAR:
        ledger.warn(messages.BUILT_AFTER_THE_STUDY(year=year, buildings=Count(later, messages.LATER_BUILDING)))


def _under_housing_statistics(rows: pd.DataFrame, housing: Housing | None) -> BoolArray:
    """The buildings whose municipality has any figure for its structures."""
    if housing is None:
        return np.zeros(len(rows), dtype=bool)
    has_figures = housing.table.notna().any(axis="columns")
    return take(has_figures, ints(rows["housing_row"]), False)


def complete(given: pd.DataFrame, statistics: Statistics, defaults: Defaults, ledger: Ledger) -> Attributes:
    """Fill the gaps in a table that has the columns of `Attributes.table`, apart from ``homes``.

    The order matters, since each estimate rests on those before it: size, use, construction, age and people.
    """
    rows = with_categories(given)
    housing = statistics.housing
    if housing is not None:
        rows["housing_row"] = _housing_rows(rows, housing, ledger)
    localities = None
    if statistics.zones is not None and follows_census(defaults, ledger):
        localities = Localities.of(statistics.zones, ledger)
    _warn_of_later(rows, statistics.year, ledger)

    gaps = {name: bools(rows["usable"] & rows[name].isna()) for name in _MARKED}
    rows["storeys"] = _storeys(rows, gaps["storeys"], defaults, ledger)
    rows["floor_area_m2"] = _floor_area(rows, gaps["floor_area_m2"], defaults, ledger)
    rows["use"] = estimate_use(rows, gaps["use"], defaults, ledger)
    rows["use_known"] = ~gaps["use"]

    # A row of counts stands for many buildings, so a draw cannot meet a share with it.
    are_single = bool((rows["count"] == 1).all())
    housing_to_meet = housing if are_single else None
    rows["structure"], rows["fire_resistance"] = estimate_construction(rows, housing_to_meet, defaults, ledger)
    if localities is not None and are_single and defaults.structure is None:
        guessed = gaps["structure"] & ~_under_housing_statistics(rows, housing)
        rows["structure"] = with_low_non_wood(rows, guessed, localities, statistics.year, defaults, ledger)
    rows["homes"] = share_of_homes(rows, localities, statistics.year, ledger)

    ages = estimate_ages(rows, gaps["year_built"], statistics, localities, defaults, ledger)
    people = allocate_people(rows, statistics.zones, defaults, ledger)
    # People stay unknown where no zone gives any, and then nothing was filled in.
    filled = gaps | {name: gaps[name] & ~np.isnan(values) for name, values in people.items()}
    return Attributes(rows.assign(year_built=ages.year, **people), defaults, ages, filled)
