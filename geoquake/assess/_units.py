"""Results for any unit."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import ints
from geoquake._ledger import Ledger, ensure_ledger
from geoquake.errors import InputError
from geoquake.geo import mesh
from geoquake.geo._coordinates.grid import MESH_SIZES_M, Grid
from geoquake.geo._coordinates.projection import LONLAT, Plane, centres, corners
from geoquake.io._layers.layer import column_or_nan, load, require
from geoquake.io._layers.source import NOT_THERE
from geoquake.subjects._core.sums import SUMS, sum_by
from geoquake.subjects._core.zone_columns import ZONES
from geoquake.subjects._core.zones import build_zones

MESH_LEVELS = (1, 2, 3, 4, 5, 6, "2km", "5km")


def aggregate(buildings: gpd.GeoDataFrame, units: Any, *, ledger: Ledger | None = None) -> gpd.GeoDataFrame:
    """The buildings' results summed over any polygons, on their index, or over a level of the standard mesh.

    ``units`` is a path, a GeoDataFrame, or a mesh level: 1 to 6, "2km" or "5km". Each building counts once, by its
    centroid.
    """
    ledger = ensure_ledger(ledger)
    require(buildings, "buildings (see building_damage)", "p_collapse")
    shapes = buildings.geometry.to_numpy()
    shapes = np.where(buildings["status"].isin(NOT_THERE), np.array(None), shapes) if "status" in buildings else shapes
    plane = Plane.around(*corners(shapes, buildings.crs))
    x, y = centres(plane.project(shapes, buildings.crs))
    wanted = [*(total.column for total in SUMS.values()), "cluster_id"]
    columns = {name: column_or_nan(buildings, name) for name in wanted if name in buildings}
    if "occupants" in columns:
        # A stored result of the first release has occupants in buildings that were not assessed.
        columns["occupants"] = np.where(np.isnan(columns["p_collapse"]), np.nan, columns["occupants"])
    prices = {
        name: buildings[name].iloc[0]
        for name in (total.unit for total in SUMS.values())
        if name.endswith("_prices") and name in buildings
    }
    if isinstance(units, int | str) and (units in MESH_LEVELS or isinstance(units, int)):
        level: Any = units
        grid = Grid.standard(MESH_SIZES_M.get(level, 250))
        cell, keys = pd.factorize(grid.keys(*plane.lonlat(x, y)))
        group, codes = pd.factorize(mesh.code(*grid.centres(keys), level), sort=True)
        group = group[cell]
        sums = sum_by(ints(group), len(codes), columns)
        status = np.where(np.isnan(sums["collapsed"]), "no building assessed", "ok")
        cells = gpd.GeoDataFrame(
            {"mesh_code": codes, **sums, **prices, "status": status}, geometry=mesh.polygons(codes), crs=LONLAT
        )
        return cells.to_crs(buildings.crs)
    layer = load(units, ZONES, ledger)
    zones = build_zones(layer, plane, ledger)
    if ((group := zones.holding(x, y)) < 0).all():
        raise InputError(
            f"No building stands in {layer.raw.origin}. Check that it is for the same place, in the right CRS."
        )
    if outside := ((group < 0) & ~np.isnan(x)).sum():
        ledger.warn(f"{outside:,} of the buildings stand outside {layer.raw.origin}, and are in none of its sums.")
    sums = sum_by(group, len(zones), columns)
    status = np.where(np.isnan(sums["collapsed"]) & (layer.status == "ok"), "no building assessed", layer.status)
    return layer.with_results({**zones.columns(), **sums, **prices, "status": status})
