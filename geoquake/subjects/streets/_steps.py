"""The streets' steps as functions on GeoDataFrames."""

from typing import Any

import geopandas as gpd
import numpy as np

from geoquake._ledger import Ledger, ensure_ledger
from geoquake._settings import parse_settings
from geoquake.geo._parallel import run_concurrently
from geoquake.io._layers.layer import column_or_nan, load, plane_for, require
from geoquake.models.fragility import Damage
from geoquake.models.homes import DEFAULT_YEAR
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects.buildings._columns import BUILDINGS
from geoquake.subjects.buildings._steps import stock_for_step
from geoquake.subjects.buildings._stock import outlines_of
from geoquake.subjects.streets._blockage import BlockageSettings, Frontage
from geoquake.subjects.streets._columns import SITES, STREETS
from geoquake.subjects.streets._crossings import crossing_layer
from geoquake.subjects.streets._evacuation import EvacuationSettings, Exits
from geoquake.subjects.streets._links import StreetLayer, build_links
from geoquake.subjects.streets._network import Network
from geoquake.subjects.streets._passage import passage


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


def street_blockage(
    links: gpd.GeoDataFrame,
    buildings: gpd.GeoDataFrame,
    zones: gpd.GeoDataFrame | None = None,
    *,
    required_width_m: float = 3.5,
    wide_street_m: float = 12.0,
    defaults: Defaults | None = None,
    ledger: Ledger | None = None,
    year: int = DEFAULT_YEAR,
    **blockage: Any,
) -> gpd.GeoDataFrame:
    """The links with ``p_blocked`` and ``p_passable``, on the same index.

    ``links`` is the result of `geoquake.inventory.street_links`, and ``buildings`` that of `building_damage`.
    ``year`` is as there, and other keywords are the keys of ``[blockage]``.
    """
    ledger, network = ensure_ledger(ledger), Network.of_links(links)
    require(
        buildings, "buildings (see building_damage)", *Damage._fields[: 1 + (blockage.get("model") == "tokyo_2022")]
    )
    widths = parse_settings(
        EvacuationSettings, {"required_width_m": required_width_m, "wide_street_m": wide_street_m}, "street_blockage"
    )
    stock, areas = stock_for_step(buildings, zones, network.plane, defaults, year, ledger)
    frontage = Frontage.of(network, stock, areas, parse_settings(BlockageSettings, blockage, "street_blockage"), ledger)
    damage = {
        name: column_or_nan(buildings, name) for name in (*Damage._fields, "p_collapse_shaking") if name in buildings
    }
    return network.with_results(passage(network, frontage, damage, None, widths, ledger))


def evacuation(
    links: gpd.GeoDataFrame, sites: Any = None, *, ledger: Ledger | None = None, **settings: Any
) -> gpd.GeoDataFrame:
    """A row per crossing, with ``p_reach_shortest`` and ``p_reach_best``.

    ``links`` is the result of `street_blockage`. Other keywords are the keys of ``[evacuation]``; give the
    same widths as there.
    """
    ledger, network = ensure_ledger(ledger), Network.of_links(links)
    require(links, "links (see street_blockage)", "p_passable")
    layer = None if sites is None else load(sites, SITES, ledger)
    parsed = parse_settings(EvacuationSettings, settings, "evacuation")

    def routes() -> dict[str, Any]:
        exits = Exits.of(network, layer, parsed, ledger)
        return exits.reach(network.column("p_passable"), np.zeros(network.graph.size, dtype=bool))

    columns, at_edge = run_concurrently(routes, lambda: network.at_edge)
    return crossing_layer(network, columns | {"at_edge": at_edge})
