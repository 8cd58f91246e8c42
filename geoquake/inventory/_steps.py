"""The inventory steps as functions on GeoDataFrames."""

from typing import Any

import geopandas as gpd

from geoquake._ledger import Ledger, or_loud
from geoquake.inventory._buildings import build_stock
from geoquake.inventory._defaults import Defaults
from geoquake.inventory._links import StreetLayer, build_links
from geoquake.io._layer import load, plane_for
from geoquake.io._schemas import BUILDINGS, STREETS


def complete_buildings(
    buildings: Any, defaults: Defaults | None = None, *, ledger: Ledger | None = None
) -> gpd.GeoDataFrame:
    """Buildings with storeys and structure filled in, on the same index. ``estimated`` lists what was filled.

    An unknown year stays null: such a building is assessed as a mix of ages.
    """
    ledger = or_loud(ledger)
    layer = load(buildings, BUILDINGS, ledger)
    stock = build_stock(layer, plane_for(layer), defaults or Defaults(), ledger)
    return layer.carry({**stock.columns(), "estimated": stock.estimated(), "status": layer.status})


def street_links(streets: Any, defaults: Defaults | None = None, *, ledger: Ledger | None = None) -> gpd.GeoDataFrame:
    """Streets cut at their junctions into links, each with its two nodes, length and width.

    ``streets`` is a path, a GeoDataFrame of lines, a networkx graph, or a dict of the keys of ``[streets]``.
    """
    ledger, spec = or_loud(ledger), StreetLayer._parse(streets, "streets")
    layer = load(spec, STREETS, ledger)
    return build_links(layer, spec, plane_for(layer), defaults or Defaults(), layer.frame.crs, ledger)
