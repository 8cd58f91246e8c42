"""The streets' steps as functions on GeoDataFrames."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray
from geoquake._ledger import Ledger, ensure_ledger
from geoquake._settings import parse_settings
from geoquake.geo._parallel import run_concurrently
from geoquake.io._layers.layer import column_or_nan, load, plane_for, require
from geoquake.models.homes import DEFAULT_YEAR
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects.buildings._columns import BUILDINGS
from geoquake.subjects.buildings._steps import stock_for_step
from geoquake.subjects.buildings._stock import outlines_of
from geoquake.subjects.streets._blockage.frontage import BlockageSettings, Frontage
from geoquake.subjects.streets._blockage.passage import passage
from geoquake.subjects.streets._columns import SITES, STREETS
from geoquake.subjects.streets._evacuation.crossings import crossing_layer
from geoquake.subjects.streets._evacuation.exits import EvacuationSettings, Exits
from geoquake.subjects.streets._network.links import StreetLayer, build_links
from geoquake.subjects.streets._network.network import Network

_DAMAGE_COLUMNS = ("p_collapse", "p_half_or_worse", "p_collapse_shaking")


def damage_of(buildings: pd.DataFrame) -> dict[str, FloatArray]:
    """Those columns of assessed buildings that debris is worked out from."""
    return {name: column_or_nan(buildings, name) for name in _DAMAGE_COLUMNS if name in buildings}


def street_links(
    streets: Any, defaults: Defaults | None = None, *, buildings: Any = None, ledger: Ledger | None = None
) -> gpd.GeoDataFrame:
    """Cut streets at their junctions into links, each with its two nodes, its length and its width.

    Parameters
    ----------
    streets
        A path, a GeoDataFrame of centrelines or of road polygons, a networkx graph, or a dict of the keys of
        ``[streets]``.
    defaults
        What to assume where the data gives no width. By default it is estimated from the road's class, or else from
        its lanes.
    buildings
        Footprints. If they are given, the gaps between them refine the widths that are estimated.
    ledger
        Collects the assumptions and warnings, and holds any replaced models. Without one, warnings are raised through
        Python.

    Returns
    -------
    geopandas.GeoDataFrame
        A row per link, on a new index, with the columns of the street that it is from. It adds ``link_id``,
        ``from_node``, ``to_node``, ``length_m`` and ``width_m``, and ``estimated``, which marks a width that was not
        given. Any lines that gave no link come last, each with a ``status`` that says why.

    Examples
    --------
    Two streets that cross make four links.

    >>> import geopandas as gpd, shapely
    >>> lines = [shapely.LineString([(0, 50), (100, 50)]), shapely.LineString([(50, 0), (50, 100)])]
    >>> streets = gpd.GeoDataFrame({"width_m": [6, 4]}, geometry=lines, crs="EPSG:6677")
    >>> street_links(streets)["length_m"].round().tolist()
    [50.0, 50.0, 50.0, 50.0]
    """
    ledger = ensure_ledger(ledger)
    settings = parse_settings(StreetLayer, streets, "streets")
    layer = load(settings, STREETS, ledger)
    plane = plane_for(layer)
    footprints = None
    if buildings is not None:
        footprints = outlines_of(load(buildings, BUILDINGS, ledger), plane, Defaults())
    return build_links(layer, settings, plane, defaults or Defaults(), layer.frame.crs, ledger, footprints)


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
    """Each link's probability of being blocked by the debris of the buildings beside it.

    Parameters
    ----------
    links
        The result of `geoquake.inventory.street_links`.
    buildings
        The result of `building_damage`, or any buildings with ``p_collapse``. The model ``"tokyo_2022"`` also needs
        ``p_half_or_worse``.
    zones
        Polygons. If they are given, the share of old buildings is that of each zone, and not of the whole area.
    required_width_m
        The clear width that the traveller needs, in m. The default of 3.5 is for a fire engine.
    wide_street_m
        A street of this width or more is never blocked. In m; 12 by default.
    defaults
        What to assume where the buildings' data is silent.
    ledger
        Collects the assumptions and warnings, and holds any replaced models. Without one, warnings are raised through
        Python.
    year
        Buildings of unknown age are taken as they stood in this year, as in `building_damage`.
    **blockage
        The keys of ``[blockage]``, such as ``model="moya_2020"``.

    Returns
    -------
    geopandas.GeoDataFrame
        The links on the same index. ``p_blocked`` is the probability that debris leaves less than the required width.
        ``p_passable`` is that of getting through, which is 0 on a link that is ``too_narrow`` to begin with. The terms
        of the formula are given too, and a ``status`` that says why a link has no result.

    Examples
    --------
    One house stands beside the street, so the street is blocked no more often than that house collapses.

    >>> import geopandas as gpd, geoquake as gq, shapely
    >>> street = gpd.GeoDataFrame({"width_m": [4]}, geometry=[shapely.LineString([(0, 0), (40, 0)])], crs="EPSG:6677")
    >>> house = gpd.GeoDataFrame(
    ...     {"storeys": [2], "p_collapse": [0.2]}, geometry=[shapely.box(10, 3, 20, 12)], crs="EPSG:6677"
    ... )
    >>> links = street_blockage(gq.inventory.street_links(street), house)
    >>> 0 < links["p_blocked"].item() <= 0.2
    True
    """
    ledger = ensure_ledger(ledger)
    network = Network.of_links(links)
    needed = ["p_collapse", "p_half_or_worse"] if blockage.get("model") == "tokyo_2022" else ["p_collapse"]
    require(buildings, "buildings (see building_damage)", *needed)
    widths = {"required_width_m": required_width_m, "wide_street_m": wide_street_m}
    traveller = parse_settings(EvacuationSettings, widths, "street_blockage")
    stock, areas = stock_for_step(buildings, zones, network.plane, defaults, year, ledger)
    settings = parse_settings(BlockageSettings, blockage, "street_blockage")
    frontage = Frontage.of(network, stock, areas, settings, ledger)
    return network.with_results(passage(network, frontage, damage_of(buildings), None, traveller, ledger))


def evacuation(
    links: gpd.GeoDataFrame, sites: Any = None, *, ledger: Ledger | None = None, **settings: Any
) -> gpd.GeoDataFrame:
    """The probability of reaching a wide street or an evacuation site, from each crossing.

    Parameters
    ----------
    links
        The result of `street_blockage`, or any result of `geoquake.inventory.street_links` with a ``p_passable``.
    sites
        Evacuation sites, as points or polygons: a path, a GeoDataFrame or a `~geoquake.Layer`. Without them, the
        destinations are the wide streets.
    ledger
        Collects the assumptions and warnings. Without one, warnings are raised through Python.
    **settings
        The keys of ``[evacuation]``. Give the same ``required_width_m`` and ``wide_street_m`` as to `street_blockage`.

    Returns
    -------
    geopandas.GeoDataFrame
        A point for each crossing, with its ``node_id``. ``p_reach_shortest`` is the probability that its shortest route
        is open, and ``p_reach_best`` the same for its likeliest route. Each route also has its length and its first
        link. ``access`` says whether there was a way out before the earthquake, and ``status`` why a crossing has no
        result.

    Examples
    --------
    A wide street, and a lane off it that is open four times in five.

    >>> import geopandas as gpd, shapely
    >>> lines = [shapely.LineString([(0, 0), (100, 0)]), shapely.LineString([(100, 0), (100, 60)])]
    >>> links = street_links(gpd.GeoDataFrame({"width_m": [15, 4]}, geometry=lines, crs="EPSG:6677"))
    >>> links["p_passable"] = links["width_m"].map({15: 1, 4: 0.8})
    >>> sorted(evacuation(links)["p_reach_shortest"].round(2))
    [0.8, 1.0, 1.0]
    """
    ledger = ensure_ledger(ledger)
    network = Network.of_links(links)
    require(links, "links (see street_blockage)", "p_passable")
    layer = None if sites is None else load(sites, SITES, ledger)
    parsed = parse_settings(EvacuationSettings, settings, "evacuation")

    def routes() -> dict[str, Any]:
        exits = Exits.of(network, layer, parsed, ledger)
        return exits.reach(network.column("p_passable"), at_edge=np.zeros(network.graph.size, dtype=bool))

    # The edge of the data is slow to find, so that is done beside the search, and its column is put in afterwards.
    columns, at_edge = run_concurrently(routes, lambda: network.at_edge)
    return crossing_layer(network, columns | {"at_edge": at_edge})
