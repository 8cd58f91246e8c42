"""Zones, such as Chocho-moku: their people, and which of them holds a point."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import shapely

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
from geoquake._ledger import Ledger, counted
from geoquake.errors import InputError
from geoquake.geo import mesh
from geoquake.geo._coordinates.projection import Plane, centres
from geoquake.geo._overlay.joins import holding_polygon, rank_by_position
from geoquake.io._columns.common import AGE_GROUPS, PEOPLE
from geoquake.io._layers.layer import Loaded
from geoquake.io._tables.statistics import Periods, read_periods
from geoquake.io.formats._census import joinable
from geoquake.subjects._core.defaults import estimated_column

_ALWAYS = ("zone_id", "name", "population", "day_population", "households")


@dataclass(frozen=True)
class Zones:
    """One entry per input row. A zone in several parts has a row for each, with the same id."""

    layer: Loaded
    shapes: ObjectArray
    area_m2: FloatArray
    """That of the polygon. A point has the one that its row states, or else NaN."""
    ids: ObjectArray
    whole: IntArray
    """The same number for all parts of a zone."""
    table: pd.DataFrame
    """The standard columns with the census joined. Rows that share one census count have the same ``pool``, a row
    number, and that row has the ``pool_`` totals."""
    periods: dict[bool, Periods]
    filled: dict[str, BoolArray]

    def __len__(self) -> int:
        return len(self.ids)

    def holding(self, x: FloatArray, y: FloatArray) -> IntArray:
        """The row that holds each point, or -1. A point counts once, however zones touch or overlap."""
        return holding_polygon(x, y, np.where(self.is_point, np.array(None), self.shapes), self.whole)

    @cached_property
    def is_point(self) -> BoolArray:
        return bools(shapely.get_dimensions(self.shapes) == 0)

    def ids_of(self, rows: IntArray) -> Any:
        return pd.Index(self.ids).array.take(rows, allow_fill=True)

    @cached_property
    def people(self) -> FloatArray:
        return self.shared("population")

    def shared(self, name: str) -> FloatArray:
        """Each row's people or households. Rows that share one count have it in proportion to their area."""
        pool, area = ints(self.table["pool"]), np.nan_to_num(self.area_m2)
        own = floats(self.table[name])
        total = floats(self.table[f"pool_{name}"])[pool]
        shared = total * ratio(area, np.bincount(pool, area)[pool])
        return floats(np.where(np.isclose(np.bincount(pool, own)[pool], total), own, shared))

    def age_shares(self) -> dict[str, FloatArray]:
        """Each age group's share of the people, for the groups that any zone has."""
        table = self.table
        people = table["population"].fillna(table[list(AGE_GROUPS[:3])].sum(axis="columns", min_count=3))
        pooled = table[list(AGE_GROUPS)].assign(all=people).groupby(table["pool"]).transform("sum", min_count=1)
        return {name: floats(pooled[name] / pooled["all"]) for name in AGE_GROUPS if table[name].notna().any()}

    def columns(self) -> dict[str, Any]:
        """The standard columns for output."""
        names = [name for name in self.layer.values if name in _ALWAYS or self.table[name].notna().any()]
        marks = {"estimated": estimated_column(self.filled)} if self.filled else {}
        return {name: self.table[name] for name in names} | marks


def _with_census(table: pd.DataFrame, main: BoolArray, census: pd.DataFrame, ledger: Ledger) -> dict[str, BoolArray]:
    """Fill the table's gaps, in the main part of each zone. Gives the values that are estimates."""
    codes, origin = joinable(table["zone_id"]), census.attrs["origin"]
    if not (found := codes.isin(census.index)).any():
        raise InputError(
            f'{origin}: no KEY_CODE matches the zones. It has "{census.index[-1]}", and they "{codes.iloc[0]}".'
        )
    if absent := (~found).sum():
        ledger.warn(f"{origin} has no row for {counted(absent, 'zone')}.")
    own = census.reindex(codes).reset_index(drop=True)
    host = census.reindex(own["added_to"]).reset_index(drop=True)
    hidden, counted_here = own["added_to"].notna().to_numpy(), table["population"].notna()
    filled = {}
    for name in (column.name for column in PEOPLE):
        values = own[name].where(main | own[name].isna(), 0)
        if name in AGE_GROUPS:
            # A zone's own population stands. The table, which may add a neighbour to it, gives the shares.
            source = own.mask(own["added_to"].notna(), host, axis="index")
            values = (source[name] / source["population"] * table["population"]).where(counted_here).fillna(values)
            filled[name] = (table[name].isna() & counted_here & values.notna()).to_numpy() & hidden
        table[name] = table[name].fillna(values)
    pools = pd.Series(table["pool"][main].to_numpy(), codes[main]).groupby(level=0).first()
    receiver = pools.reindex(own["added_to"]).to_numpy(dtype=float)
    if (merged := ~counted_here.to_numpy() & ~np.isnan(receiver)).any():
        table.loc[merged, "pool"] = ints(receiver[merged])
        ledger.assume(
            f"The census suppresses {counted(merged.sum(), 'zone')}. Their people are counted with a neighbour's, and "
            "are shared out over the buildings of both."
        )
    return {name: marks for name, marks in filled.items() if marks.any()}


def _pool_totals(table: pd.DataFrame, whole: IntArray, ledger: Ledger) -> None:
    for name in ("population", "day_population", "households"):
        parts = table[name].groupby(whole)
        repeated = (parts.transform("nunique") == 1) & (table[name] > 0) & table[name].groupby(whole).cumcount().gt(0)
        if (repeated := repeated & (parts.transform("count") == parts.transform("size"))).any():
            ledger.assume(f"Where all parts of a zone have the same {name}, it is that of the whole zone.")
        table[f"pool_{name}"] = group_sum(ints(table["pool"]), table[name].mask(repeated), len(table))


def _are_mesh_cells(codes: pd.Series, shapes: ObjectArray, plane: Plane) -> BoolArray:
    """The zones whose id is the code of the mesh cell that they lie in. Such a code looks like a small area's."""
    lon, lat = plane.lonlat(*centres(shapes))
    # The first eight digits of a finer cell's code are those of the 1 km cell that holds it.
    rows = np.flatnonzero(codes.notna().to_numpy() & (lon > 100) & (lon < 180) & (lat > 0) & (lat < 66))
    found = np.zeros(len(codes), dtype=bool)
    found[rows] = mesh.code(lon[rows], lat[rows], 3) == codes.str[:8].to_numpy(dtype=object)[rows]
    return found


def _warn_of_shared_ids(layer: Loaded, ids: ObjectArray, ledger: Ledger) -> None:
    """A short code is repeated from one municipality to the next, and its rows would be parts of one zone."""
    rows = pd.DataFrame({"id": ids, "municipality": layer.values["municipality"]}).dropna().drop_duplicates()
    shared = rows["id"][rows["id"].duplicated()]
    if len(shared):
        ledger.doubt(
            "zones",
            layer.raw.origin,
            f'{layer.raw.origin}: the zone_id "{shared.min()}" is in several municipalities, and those rows share '
            "their people as one zone. Give each zone an id of its own.",
        )


def build_zones(layer: Loaded, plane: Plane, ledger: Ledger, census: pd.DataFrame | None = None) -> Zones:
    drawn, crs = layer.geometry, layer.frame.crs
    # A long edge along a parallel, as of a mesh cell, is a curve on the plane.
    shapes = plane.project(shapely.segmentize(drawn, 0.002) if crs.is_geographic else drawn, crs)
    ids = np.array(layer.values["zone_id"], dtype=object)
    if (unnamed := pd.isna(ids)).any():
        number = rank_by_position(*centres(shapes[unnamed])) + 1
        ids[unnamed] = np.char.add("zone-", number.astype(str))
        ledger.assume(f"zone_id of {counted(unnamed.sum(), 'zone')}: numbered from south to north.")
    whole, names = pd.factorize(ids, sort=True)
    if parts := len(ids) - len(names):
        ledger.assume(
            f"{layer.raw.origin}: a zone_id is repeated in {counted(parts, 'row')}. Each row counts what stands in "
            "its own part of the zone."
        )
    _warn_of_shared_ids(layer, ids, ledger)
    area = np.where(shapely.get_dimensions(shapes) == 0, layer.values["area_m2"], plane.area_m2(shapes))
    pool = group_first(ints(whole), len(names), -np.nan_to_num(area))[whole]
    table = layer.values.assign(zone_id=ids, pool=pool)
    # e-Stat's codes have 9 or 11 digits, less any leading zero that was lost, and start with the municipality's five.
    codes = pd.Series(ids, dtype="string")
    odd = codes.where(codes.str.len() % 2 == 1, "0" + codes)
    towns = odd.str[:5].where(
        odd.str.fullmatch(r"[0-4]\d{8}(\d\d)?") & ((odd == codes) | ("KEY_CODE" in layer.sources["zone_id"]))
    )
    towns = towns.mask(_are_mesh_cells(codes.where(towns.notna()), shapes, plane))
    table["municipality"] = table["municipality"].where(
        table["municipality"].notna(), towns.to_numpy(dtype=object, na_value=None)
    )
    filled = {} if census is None else _with_census(table, pool == np.arange(len(pool)), census, ledger)
    _pool_totals(table, ints(whole), ledger)
    table["pool_area_m2"] = group_sum(ints(table["pool"]), area, len(table))
    return Zones(layer, shapes, area, ids, ints(whole), table, read_periods(layer.raw, "zones", ledger), filled)
