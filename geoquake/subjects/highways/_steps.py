"""The debris on highways as a function on GeoDataFrames."""

import os
from typing import Any

import geopandas as gpd

from geoquake._ledger import Ledger, ensure_ledger
from geoquake._settings import parse_settings
from geoquake.io._layers.layer import load, plane_for, require
from geoquake.models.homes import DEFAULT_YEAR
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects.buildings._damage import shaken_down
from geoquake.subjects.buildings._steps import stock_for_step
from geoquake.subjects.highways._columns import HIGHWAYS
from geoquake.subjects.highways._corridors import Corridors
from geoquake.subjects.highways._cross_sections import HighwayLayer, with_cross_sections, with_whole_widths
from geoquake.subjects.highways._service import highway_layer
from geoquake.subjects.streets._blockage.frontage import BlockageSettings
from geoquake.subjects.streets._blockage.passage import with_passage
from geoquake.subjects.streets._evacuation.exits import EvacuationSettings
from geoquake.subjects.streets._network.links import build_links
from geoquake.subjects.streets._network.network import Network
from geoquake.subjects.streets._steps import damage_of

# The keys of [blockage] that bear on highways. The others are for the formulas of narrow streets.
_BLOCKAGE_KEYS = ("fallen_share", "roadside_m", "building_reach_m")


def highway_debris(
    highways: gpd.GeoDataFrame | str | os.PathLike[str],
    buildings: gpd.GeoDataFrame,
    zones: gpd.GeoDataFrame | None = None,
    *,
    required_width_m: float = 3.5,
    defaults: Defaults | None = None,
    ledger: Ledger | None = None,
    year: int = DEFAULT_YEAR,
    **settings: Any,
) -> gpd.GeoDataFrame:
    """The debris that buildings shed on highways, and the lanes that are left before and after it is cleared.

    Debris reaches as far as `geoquake.models.blockage.moya_2020` says. Bridges and viaducts are taken to stand: to
    count their fall as well, run a `~geoquake.Study`.

    Parameters
    ----------
    highways
        Centrelines or road polygons, with the columns of ``[highways]``, such as ``lanes`` and ``roadway_width_m``.
        A path will do.
    buildings
        The result of `building_damage`, or any buildings with ``p_collapse``.
    zones
        Polygons. A link with no building near it is clear if its zone has buildings, and is otherwise not assessed.
    required_width_m
        The clear width that a vehicle needs, in m. The default of 3.5 is for a fire engine.
    defaults
        What to assume where the data of the highways or of the buildings is silent.
    ledger
        Collects the assumptions and warnings, and holds any replaced models. Without one, warnings are raised through
        Python.
    year
        Buildings of unknown age are taken as they stood in this year, as in `building_damage`.
    **settings
        The keys of ``[highways]``, such as ``pile_height_m``; and of ``[blockage]``, the keys ``fallen_share``,
        ``roadside_m`` and ``building_reach_m``.

    Returns
    -------
    geopandas.GeoDataFrame
        The columns of a result's layer ``highways``. As there, the highways are cut at their junctions, so there is a
        row per link, on a new index, with the columns of the row that it is from. ``debris_m3`` is the expected volume
        on the link. ``blocked_width_pct``, ``lanes_left`` and ``lanes_after_clearing`` are expected values at its worst
        place. ``p_blocked`` is the probability that a vehicle cannot pass, and ``status`` says why a link has no
        result.

    Examples
    --------
    A road of four lanes, and a tall building beside it that has surely fallen.

    >>> import geopandas as gpd, shapely
    >>> road = gpd.GeoDataFrame({"lanes": [4]}, geometry=[shapely.LineString([(0, 0), (100, 0)])], crs="EPSG:6677")
    >>> tower = gpd.GeoDataFrame(
    ...     {"height_m": [24], "p_collapse": [1]}, geometry=[shapely.box(40, 9, 60, 25)], crs="EPSG:6677"
    ... )
    >>> links = highway_debris(road, tower, fallen_share=1)
    >>> round(links["lanes_left"].item()), links["lanes_after_clearing"].item()
    (2, 4.0)
    """
    ledger = ensure_ledger(ledger)
    defaults = defaults or Defaults()
    blockage_keys = {key: settings.pop(key) for key in _BLOCKAGE_KEYS if key in settings}
    blockage = parse_settings(BlockageSettings, blockage_keys, "highway_debris")
    vehicle = parse_settings(EvacuationSettings, {"required_width_m": required_width_m}, "highway_debris")
    source = "path" if isinstance(highways, str | os.PathLike) else "data"
    section = parse_settings(HighwayLayer, {**settings, source: highways}, "highway_debris")
    require(buildings, "buildings (see building_damage)", "p_collapse")

    layer = with_whole_widths(load(section, HIGHWAYS, ledger), section, defaults)
    plane = plane_for(layer)
    stock, areas = stock_for_step(buildings, zones, plane, defaults, year, ledger)
    links = build_links(layer, section, plane, defaults, layer.frame.crs, ledger, stock.outlines)
    network = Network.of(with_cross_sections(links, section, defaults, ledger), plane)

    corridors = Corridors.of(network, stock, areas, section, blockage, ledger)
    debris = corridors.debris(shaken_down(damage_of(buildings)), vehicle.required_width_m, ledger)
    return highway_layer(network, with_passage(network, debris, None, vehicle.required_width_m))
