"""The buildings' results for any unit of area."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, IntArray, ints
from geoquake._ledger import Ledger, ensure_ledger
from geoquake._notes import Count
from geoquake._notes.messages import PRIVATE_NUMBER
from geoquake.errors import InputError
from geoquake.geo import mesh
from geoquake.geo._coordinates.grid import MESH_SIZES_M, Grid
from geoquake.geo._coordinates.projection import LONLAT, Plane, centres, corners
from geoquake.io._layers.layer import column_or_nan, load, require
from geoquake.io._layers.source import NOT_THERE
from geoquake.subjects._core import messages
from geoquake.subjects._core.margin import IN_MARGIN
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.sums import NO_BUILDING_ASSESSED, Groups, sum_by
from geoquake.subjects._core.zone_columns import ZONES
from geoquake.subjects._core.zones import build_zones
from geoquake.subjects._list import all_quantities

MESH_LEVELS = (1, 2, 3, 4, 5, 6, "2km", "5km")


def _figures(buildings: gpd.GeoDataFrame, group: IntArray, size: int) -> Columns:
    """The sums of each group, and the prices of any that are money."""
    quantities = all_quantities().values()
    wanted = {name for quantity in quantities for name in quantity.adds_up} | {"cluster_id", "burn_time_h"}
    columns = {name: column_or_nan(buildings, name) for name in wanted if name in buildings}
    if "occupants" in columns:
        # A stored result of the first release has occupants in buildings that were not assessed.
        columns["occupants"] = np.where(np.isnan(columns["p_collapse"]), np.nan, columns["occupants"])
    stated = [quantity.prices_column for quantity in quantities if quantity.prices_column is not None]
    prices = {name: buildings[name].iloc[0] for name in stated if name in buildings}
    return sum_by(quantities, Groups(group, size, columns)) | prices


def _by_mesh(buildings: gpd.GeoDataFrame, lon: FloatArray, lat: FloatArray, level: Any) -> gpd.GeoDataFrame:
    # A level that does not exist is refused by mesh.code.
    grid = Grid.standard(MESH_SIZES_M.get(level, 250))
    # Codes are slow to make, so they are made once for each cell.
    cell, keys = pd.factorize(grid.keys(lon, lat))
    row_of_cell, codes = pd.factorize(mesh.code(*grid.centres(keys), level), sort=True)
    figures = _figures(buildings, ints(row_of_cell[cell]), len(codes))
    status = np.where(np.isnan(figures["collapsed"]), NO_BUILDING_ASSESSED, "ok")
    table = {"mesh_code": codes, **figures, "status": status}
    cells = gpd.GeoDataFrame(table, geometry=mesh.polygons(codes), crs=LONLAT)
    assert buildings.crs is not None
    return cells.to_crs(buildings.crs)


def aggregate(buildings: gpd.GeoDataFrame, units: Any, *, ledger: Ledger | None = None) -> gpd.GeoDataFrame:
    """The buildings' results summed over any polygons, or over the cells of the standard mesh.

    Each building counts once, by its centroid. Those that are true in ``in_margin`` are left out.

    Parameters
    ----------
    buildings
        The layer of a result, or what `building_damage` or a later step gives.
    units
        Polygons, as a path or a GeoDataFrame; or a mesh level: 1 to 6, "2km" or "5km".
    ledger
        Takes the assumptions and warnings.

    Returns
    -------
    geopandas.GeoDataFrame
        The polygons on their own index, or the cells that hold a building, with the sums that a zone has.
    """
    ledger = ensure_ledger(ledger)
    require(buildings, "buildings (see building_damage)", "p_collapse")
    if IN_MARGIN in buildings and buildings[IN_MARGIN].dtype == bool:
        buildings = buildings[~buildings[IN_MARGIN]]
        if buildings.empty:
            raise InputError("Every building is in the margin, so the place has none to sum. Check in_margin.")
    shapes = buildings.geometry.to_numpy()
    if "status" in buildings:
        shapes = np.where(buildings["status"].isin(NOT_THERE), np.array(None), shapes)
    plane = Plane.around(*corners(shapes, buildings.crs))
    x, y = centres(plane.project(shapes, buildings.crs))
    if isinstance(units, int) or (isinstance(units, str) and units in MESH_LEVELS):
        return _by_mesh(buildings, *plane.lonlat(x, y), units)

    layer = load(units, ZONES, ledger)
    polygons = build_zones(layer, plane, ledger)
    unit = polygons.holding(x, y)
    if (unit < 0).all():
        raise InputError(
            f"No building stands in {layer.raw.origin}. Check that it is for the same place, in the right CRS."
        )
    outside = ((unit < 0) & ~np.isnan(x)).sum()
    if outside:
        ledger.warn(messages.OUTSIDE_UNITS(buildings=Count(outside, PRIVATE_NUMBER), file=layer.raw.origin))
    figures = _figures(buildings, unit, len(polygons))
    status = np.where(np.isnan(figures["collapsed"]) & (layer.status == "ok"), NO_BUILDING_ASSESSED, layer.status)
    return layer.with_results({**polygons.columns(), **figures, "status": status})
