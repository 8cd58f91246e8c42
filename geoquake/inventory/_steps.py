"""The inventory steps as functions on GeoDataFrames."""

from typing import Any

import geopandas as gpd

from geoquake._ledger import Ledger, ensure_ledger
from geoquake._settings import parse_settings
from geoquake.io._layers.layer import load, plane_for
from geoquake.io._layers.source import Layer
from geoquake.io._tables.statistics import read_housing
from geoquake.io.formats._census import read_census
from geoquake.models.homes import DEFAULT_YEAR
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects._core.zone_columns import ZONES
from geoquake.subjects._core.zones import build_zones
from geoquake.subjects.buildings._columns import BUILDINGS, COMMERCIAL_AREAS, POINTS_OF_INTEREST
from geoquake.subjects.buildings._stock import Surroundings, build_stock, outlines_of
from geoquake.subjects.streets._columns import STREETS
from geoquake.subjects.streets._links import StreetLayer, build_links


def complete_buildings(
    buildings: Any,
    defaults: Defaults | None = None,
    *,
    zones: Any = None,
    census: Any = None,
    housing: Any = None,
    points_of_interest: Any = None,
    commercial_areas: Any = None,
    ledger: Ledger | None = None,
    year: int = DEFAULT_YEAR,
) -> gpd.GeoDataFrame:
    """Buildings with their gaps filled, on the same index. ``estimated`` lists what was filled.

    The other inputs are as in a study, and ``year`` as under ``[conditions]``. An unknown year of construction stays
    null: such a building is assessed as a mix of ages.
    """
    ledger = ensure_ledger(ledger)
    layer = load(buildings, BUILDINGS, ledger)
    plane = plane_for(layer)
    table = None if census is None else read_census(parse_settings(Layer, census, "census"), ledger)
    around = Surroundings(
        None if zones is None else build_zones(load(zones, ZONES, ledger), plane, ledger, table),
        None if housing is None else read_housing(parse_settings(Layer, housing, "housing"), ledger),
        None if points_of_interest is None else load(points_of_interest, POINTS_OF_INTEREST, ledger),
        None if commercial_areas is None else load(commercial_areas, COMMERCIAL_AREAS, ledger),
        year,
    )
    stock = build_stock(layer, plane, defaults or Defaults(), ledger, around)
    marks = {"homes": stock.numbers("homes"), "estimated": stock.estimated(), "status": layer.status}
    return layer.with_results({**stock.columns(), **marks})


def street_links(
    streets: Any, defaults: Defaults | None = None, *, buildings: Any = None, ledger: Ledger | None = None
) -> gpd.GeoDataFrame:
    """Streets cut at their junctions into links, each with its two nodes, length and width.

    ``streets`` is a path, a GeoDataFrame of lines or of road polygons, a networkx graph, or a dict of the keys of
    ``[streets]``. The gaps between ``buildings`` help with widths that it lacks.
    """
    ledger, spec = ensure_ledger(ledger), parse_settings(StreetLayer, streets, "streets")
    layer = load(spec, STREETS, ledger)
    plane = plane_for(layer)
    footprints = None if buildings is None else outlines_of(load(buildings, BUILDINGS, ledger), plane, Defaults())
    return build_links(layer, spec, plane, defaults or Defaults(), layer.frame.crs, ledger, footprints)
