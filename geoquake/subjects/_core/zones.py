"""Zones, such as Chocho-moku: their people, and which of them holds a point.

Rows are grouped in two ways. A *whole* is a zone with all its parts: the rows that have one id. A *pool* is the rows
that have one census count between them: a whole, and any zone whose people the census adds to it for privacy.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Final

import numpy as np
import pandas as pd
import shapely
from pandas.api.extensions import ExtensionArray

from geoquake._arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    ObjectArray,
    bools,
    floats,
    group_first,
    group_sum,
    ints,
    ratio,
)
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake._notes.messages import ROW, ZONE
from geoquake.errors import InputError
from geoquake.geo import mesh
from geoquake.geo._coordinates.projection import Plane, centres
from geoquake.geo._overlay.joins import holding_polygon, rank_by_position
from geoquake.io._columns.common import AGE_GROUPS, PEOPLE
from geoquake.io._layers.layer import Loaded
from geoquake.io._tables.statistics import Periods, read_periods
from geoquake.io.formats._census import joinable
from geoquake.subjects._core import messages
from geoquake.subjects._core.defaults import estimated_column
from geoquake.subjects._core.margin import IN_MARGIN, Margin

# Columns that a result shows even if no zone has a value.
_ALWAYS = ("zone_id", "name", "population", "day_population", "households")
# The age groups that hold everyone once. Any further group is a part of one of these.
_MAIN_AGE_GROUPS = list(AGE_GROUPS[:3])
# A long edge along a parallel, as of a mesh cell, is a curve on the plane. It is cut into pieces of this length.
_LONGEST_EDGE_DEG = 0.002
# e-Stat's codes of small areas have 9 or 11 digits, and start with the five of the municipality.
_SMALL_AREA_CODE = r"[0-4]\d{8}(\d\d)?"
_TOWN_CODE_DIGITS = 5
# The code of a finer mesh cell starts with that of the 1 km cell that holds it.
_KM_MESH_LEVEL: Final = 3
_KM_MESH_DIGITS = 8


def people_of_known_age(table: pd.DataFrame) -> pd.Series:
    """The sum of each zone's age groups; null if it lacks one of them."""
    return table[_MAIN_AGE_GROUPS].sum(axis="columns", min_count=len(_MAIN_AGE_GROUPS))


@dataclass(frozen=True)
class Zones:
    """The zones, with one entry per input row. A zone in several parts has a row for each, with the same id.

    Attributes
    ----------
    layer
        The input that they came from.
    shapes
        Their geometry on the study's plane, in m.
    area_m2
        That of the polygon. A point has the one that its row states, or else NaN.
    ids
        Each row's ``zone_id``, given or made up.
    whole
        The same number for all parts of a zone, counted from 0.
    table
        The standard columns with the census joined. ``pool`` is the number of the row that stands for each row's pool.
        That row has the pool's totals, in ``pool_population``, ``pool_day_population``, ``pool_households`` and
        ``pool_area_m2``.
    periods
        Buildings by period of construction, for wood (True) and for the rest, if the zones count them.
    filled
        For each column that has estimates, the rows in which it is one.
    """

    layer: Loaded
    shapes: ObjectArray
    area_m2: FloatArray
    ids: ObjectArray
    whole: IntArray
    table: pd.DataFrame
    periods: dict[bool, Periods]
    filled: dict[str, BoolArray]

    def __len__(self) -> int:
        return len(self.ids)

    @cached_property
    def whole_count(self) -> int:
        """The number of zones, counting one in several parts once."""
        return int(self.whole.max()) + 1

    def holding(self, x: FloatArray, y: FloatArray) -> IntArray:
        """The row that holds each point, or -1. A point counts once, however zones touch or overlap."""
        polygons = np.where(self.is_point, np.array(None), self.shapes)
        return holding_polygon(x, y, polygons, self.whole)

    @cached_property
    def is_point(self) -> BoolArray:
        """The zones that are given as points, and so hold nothing."""
        return bools(shapely.get_dimensions(self.shapes) == 0)

    @cached_property
    def margin(self) -> Margin:
        """Which rows are margin. A blank is of the place."""
        return Margin(bools(self.table[IN_MARGIN] == 1))

    def ids_of(self, rows: IntArray) -> ExtensionArray:
        """The ``zone_id`` of some rows; null for -1."""
        return pd.Index(self.ids).array.take(rows, allow_fill=True)

    @cached_property
    def people(self) -> FloatArray:
        """Each row's residents."""
        return self.shared("population")

    def shared(self, name: str) -> FloatArray:
        """Each row's part of its pool's ``population``, ``day_population`` or ``households``.

        Rows keep their own figures if those add up to the pool's. Otherwise they have it in proportion to their area.
        """
        pool = ints(self.table["pool"])
        total = floats(self.table[f"pool_{name}"])[pool]
        area_m2 = np.nan_to_num(self.area_m2)
        by_area = total * ratio(area_m2, np.bincount(pool, area_m2)[pool])
        stated = floats(self.table[name])
        adds_up = np.isclose(np.bincount(pool, stated)[pool], total)
        return floats(np.where(adds_up, stated, by_area))

    def age_shares(self) -> dict[str, FloatArray]:
        """Each age group's share of the people in each row's pool, for the groups that any zone has."""
        table = self.table
        people = table["population"].fillna(people_of_known_age(table))
        counts = table[list(AGE_GROUPS)].assign(all=people)
        pooled = counts.groupby(table["pool"]).transform("sum", min_count=1)
        return {name: floats(pooled[name] / pooled["all"]) for name in AGE_GROUPS if table[name].notna().any()}

    def columns(self) -> dict[str, Any]:
        """The standard columns for output."""
        names = [name for name in self.layer.values.columns if name in _ALWAYS or self.table[name].notna().any()]
        columns: dict[str, Any] = {name: self.table[name] for name in names if name != IN_MARGIN}
        columns |= self.margin.column(~self.margin.zones)
        if self.filled:
            columns["estimated"] = estimated_column(self.filled)
        return columns


def _census_rows(codes: pd.Series, census: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """The census's row for each zone's code; null, with a warning, where it has none."""
    origin = census.attrs["origin"]
    is_listed = codes.isin(census.index)
    if not is_listed.any():
        raise InputError(
            f'{origin}: no KEY_CODE matches the zones. It has "{census.index[-1]}", and they "{codes.iloc[0]}".'
        )
    unlisted = (~is_listed).sum()
    if unlisted:
        ledger.warn(messages.NO_CENSUS_ROW(file=origin, zones=Count(unlisted, ZONE)))
    return census.reindex(codes).reset_index(drop=True)


def _join_census(table: pd.DataFrame, is_main: BoolArray, census: pd.DataFrame, ledger: Ledger) -> dict[str, BoolArray]:
    """Fill the gaps in ``table`` from the census, and pool each suppressed zone with the one that counts its people.

    A zone's figures go to its part that ``is_main``. Gives, by column, the rows whose value is an estimate.
    """
    codes = joinable(table["zone_id"])
    counts = _census_rows(codes, census, ledger)
    is_suppressed = counts["added_to"].notna()
    # A suppressed zone has the age structure of the zone that its people are added to.
    hosts = census.reindex(counts["added_to"]).reset_index(drop=True)
    for_ages = counts.mask(is_suppressed, hosts, axis="index")
    has_population = table["population"].notna()

    filled = {}
    for column in PEOPLE:
        name = column.name
        values = counts[name].where(is_main | counts[name].isna(), 0)
        if name in AGE_GROUPS:
            # A zone's own population stands. The census, which may add a neighbour to it, gives the shares.
            by_share = for_ages[name] / for_ages["population"] * table["population"]
            values = by_share.where(has_population).fillna(values)
            is_estimate = table[name].isna() & has_population & values.notna()
            filled[name] = is_estimate.to_numpy() & is_suppressed.to_numpy()
        table[name] = table[name].fillna(values)

    pool_by_code = pd.Series(table["pool"][is_main].to_numpy(), codes[is_main]).groupby(level=0).first()
    host_pool = pool_by_code.reindex(counts["added_to"]).to_numpy(dtype=float)
    joins_host = ~has_population.to_numpy() & ~np.isnan(host_pool)
    if joins_host.any():
        table.loc[joins_host, "pool"] = ints(host_pool[joins_host])
        ledger.assume(messages.SUPPRESSED_ZONES(zones=Count(joins_host.sum(), ZONE)))
    return {name: rows for name, rows in filled.items() if rows.any()}


def _add_pool_totals(table: pd.DataFrame, whole: IntArray, ledger: Ledger) -> None:
    """Add the pools' people and households to ``table``. A figure that every part of a zone repeats counts once."""
    for name in ("population", "day_population", "households"):
        parts = table[name].groupby(whole)
        all_parts_have_it = parts.transform("count") == parts.transform("size")
        all_parts_agree = all_parts_have_it & (parts.transform("nunique") == 1)
        is_repeat = all_parts_agree & (table[name] > 0) & (parts.cumcount() > 0)
        if is_repeat.any():
            ledger.assume(messages.SAME_IN_ALL_PARTS(column=name))
        table[f"pool_{name}"] = group_sum(ints(table["pool"]), table[name].mask(is_repeat), len(table))


def _are_mesh_cells(codes: pd.Series, shapes: ObjectArray, plane: Plane) -> BoolArray:
    """The zones whose id is the code of the mesh cell that they lie in. Such a code looks like a small area's."""
    lon, lat = plane.lonlat(*centres(shapes))
    has_mesh_code = (lon > 100) & (lon < 180) & (lat > 0) & (lat < 66)
    rows = np.flatnonzero(codes.notna().to_numpy() & has_mesh_code)
    claimed = codes.str[:_KM_MESH_DIGITS].to_numpy(dtype=object)[rows]
    is_cell = np.zeros(len(codes), dtype=bool)
    is_cell[rows] = mesh.code(lon[rows], lat[rows], _KM_MESH_LEVEL) == claimed
    return is_cell


def _towns_in_ids(layer: Loaded, ids: ObjectArray, shapes: ObjectArray, plane: Plane) -> ObjectArray:
    """The municipality of each zone whose id is one of e-Stat's codes; None for the others."""
    codes = pd.Series(ids, dtype="string")
    # A code of even length may have lost its leading zero. That is believed only of e-Stat's own column.
    padded = codes.where(codes.str.len() % 2 == 1, "0" + codes)
    is_believed = (padded == codes) | ("KEY_CODE" in layer.sources["zone_id"])
    is_small_area = padded.str.fullmatch(_SMALL_AREA_CODE) & is_believed
    towns = padded.str[:_TOWN_CODE_DIGITS].where(is_small_area)
    towns = towns.mask(_are_mesh_cells(codes.where(towns.notna()), shapes, plane))
    return np.where(towns.notna(), towns.to_numpy(dtype=object), np.array(None))


def _ids(layer: Loaded, shapes: ObjectArray, ledger: Ledger) -> ObjectArray:
    """Each row's id. Rows that have none are numbered by their position, so that their order plays no part."""
    ids = np.array(layer.values["zone_id"], dtype=object)
    unnamed = pd.isna(ids)
    if unnamed.any():
        number = rank_by_position(*centres(shapes[unnamed])) + 1
        ids[unnamed] = np.char.add("zone-", number.astype(str))
        ledger.assume(messages.NUMBERED_ZONES(zones=Count(unnamed.sum(), ZONE)))
    return ids


def _warn_of_shared_ids(layer: Loaded, ids: ObjectArray, ledger: Ledger) -> None:
    """Warn of a short code that is repeated from one municipality to the next: its rows would be parts of one zone."""
    rows = pd.DataFrame({"id": ids, "municipality": layer.values["municipality"]}).dropna().drop_duplicates()
    shared = rows["id"][rows["id"].duplicated()]
    if len(shared):
        origin = layer.raw.origin
        ledger.doubt("zones", origin, messages.ZONE_ID_IN_SEVERAL_TOWNS(file=origin, zone_id=str(shared.min())))


def _on_plane(layer: Loaded, plane: Plane) -> ObjectArray:
    crs = layer.frame.crs
    assert crs is not None
    shapes = shapely.segmentize(layer.geometry, _LONGEST_EDGE_DEG) if crs.is_geographic else layer.geometry
    return plane.project(shapes, crs)


def build_zones(layer: Loaded, plane: Plane, ledger: Ledger, census: pd.DataFrame | None = None) -> Zones:
    """Put a layer of zones on the plane, and settle their ids, municipalities and people.

    ``census`` is a table from `read_census`, which fills the gaps in the zones' own figures.
    """
    shapes = _on_plane(layer, plane)
    area_m2 = np.where(shapely.get_dimensions(shapes) == 0, layer.values["area_m2"], plane.area_m2(shapes))

    ids = _ids(layer, shapes, ledger)
    id_codes, distinct_ids = pd.factorize(ids, sort=True)
    whole = ints(id_codes)
    repeats = len(ids) - len(distinct_ids)
    if repeats:
        ledger.assume(messages.REPEATED_ZONE_ID(file=layer.raw.origin, rows=Count(repeats, ROW)))
    _warn_of_shared_ids(layer, ids, ledger)

    # The largest part of a zone stands for it.
    main_part = group_first(whole, len(distinct_ids), -np.nan_to_num(area_m2))[whole]
    table = layer.values.assign(zone_id=ids, pool=main_part)
    towns = _towns_in_ids(layer, ids, shapes, plane)
    table["municipality"] = table["municipality"].where(table["municipality"].notna(), towns)

    filled = {}
    if census is not None:
        filled = _join_census(table, main_part == np.arange(len(table)), census, ledger)
    _add_pool_totals(table, whole, ledger)
    table["pool_area_m2"] = group_sum(ints(table["pool"]), area_m2, len(table))
    periods = read_periods(layer.raw, "zones", ledger)
    return Zones(layer, shapes, area_m2, ids, whole, table, periods, filled)
