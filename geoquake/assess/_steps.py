"""The assessments as functions on GeoDataFrames. Keyword settings are the keys of the study file."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._ledger import Ledger, or_loud
from geoquake.assess._blockage import BlockageSettings, Frontage
from geoquake.assess._casualties import CasualtySettings, Occupancy
from geoquake.assess._damage import DamageSettings, Exposure
from geoquake.assess._evacuation import EvacuationSettings, Exits
from geoquake.assess._fire import Conditions, FireSettings, Fuel
from geoquake.assess._sinking import Foundations
from geoquake.assess._streets import passage
from geoquake.errors import InputError
from geoquake.geo._parallel import meanwhile
from geoquake.geo._projection import Plane
from geoquake.inventory._buildings import Stock, Surroundings, build_stock
from geoquake.inventory._defaults import Defaults
from geoquake.inventory._network import Network
from geoquake.inventory._zones import Zones, build_zones
from geoquake.io._layer import column_or_nan, load, plane_for, require
from geoquake.io._schemas import BUILDINGS, SITES, ZONES
from geoquake.models.fragility import Damage


def _stock(
    buildings: Any, zones: Any, plane: Plane | None, defaults: Defaults | None, ledger: Ledger
) -> tuple[Stock, Zones | None]:
    layer = load(buildings, BUILDINGS, ledger)
    plane = plane or plane_for(layer)
    areas = None if zones is None else build_zones(load(zones, ZONES, ledger), plane, ledger)
    return build_stock(layer, plane, defaults or Defaults(), ledger, Surroundings(areas)), areas


def _check_index(shaking: pd.DataFrame, features: pd.DataFrame) -> None:
    if not shaking.index.equals(features.index):
        raise InputError("shaking must be on the same index as the buildings.")


def building_damage(
    buildings: gpd.GeoDataFrame,
    shaking: pd.DataFrame,
    *,
    fragility: str = "murao_yamazaki_2000",
    piles_from_storeys: float = 4,
    defaults: Defaults | None = None,
    ledger: Ledger | None = None,
) -> gpd.GeoDataFrame:
    """The buildings with ``p_collapse`` and ``p_half_or_worse``, on the same index.

    ``shaking`` is on that index too, as `geoquake.hazard.shaking_at` gives it. If it has ``p_liquefaction``,
    that damage is added. Gaps in the buildings' attributes are filled and marked.
    """
    ledger = or_loud(ledger)
    stock = _stock(buildings, None, None, defaults, ledger)[0]
    layer = stock.layer
    exposure = Exposure.of(stock, DamageSettings._parse({"fragility": fragility}, "building_damage"), ledger)
    require(shaking, "shaking", exposure.measure)
    _check_index(shaking, layer.frame)
    motion = column_or_nan(shaking, exposure.measure)
    status = np.where(stock.usable & np.isnan(motion), "no shaking data", layer.status)
    shaken = exposure.damage(motion, ledger)
    damage = shaken._asdict()
    if "p_liquefaction" in shaking:
        damage = Foundations.of(stock, piles_from_storeys, ledger).added_to(
            shaken, column_or_nan(shaking, "p_liquefaction")
        )
    return layer.carry(
        {**stock.columns(), exposure.measure: motion, **damage, "estimated": stock.estimated(), "status": status}
    )


def fire_and_casualties(
    buildings: gpd.GeoDataFrame,
    shaking: pd.DataFrame,
    zones: Any = None,
    *,
    conditions: Any = None,
    fire: Any = None,
    casualties: Any = None,
    defaults: Defaults | None = None,
    ledger: Ledger | None = None,
) -> gpd.GeoDataFrame:
    """The buildings with ``p_burn``, deaths, injuries, evacuees and debris, on the same index.

    ``buildings`` is the result of `building_damage`. ``zones`` give the residents that it lacks. ``conditions``,
    ``fire`` and ``casualties`` are dicts of the keys of those sections.
    """
    ledger, when = or_loud(ledger), Conditions._parse(conditions, "conditions")
    require(buildings, "buildings (see building_damage)", *Damage._fields)
    require(shaking, "shaking", "jma_intensity")
    _check_index(shaking, buildings)
    stock = _stock(buildings, zones, None, defaults, ledger)[0]
    names = [name for name in (*Damage._fields, "p_collapse_shaking") if name in buildings]
    found: dict[str, Any] = {name: column_or_nan(buildings, name) for name in names}
    if (fuel := Fuel.of(stock, FireSettings._parse(fire, "fire"), when, ledger)) is not None:
        found |= fuel.burn(column_or_nan(shaking, "jma_intensity"), ledger)
        found |= {} if fuel.cluster is None else {"cluster_id": fuel.cluster_ids()}
    found |= Occupancy.of(stock, CasualtySettings._parse(casualties, "casualties"), when, ledger).consequences(
        found, ledger
    )
    marks = {"estimated": stock.estimated(), "status": buildings.get("status", stock.layer.status)}
    return stock.layer.carry({**stock.columns(), **found, **marks})


def street_blockage(
    links: gpd.GeoDataFrame,
    buildings: gpd.GeoDataFrame,
    zones: gpd.GeoDataFrame | None = None,
    *,
    required_width_m: float = 3.5,
    wide_street_m: float = 12.0,
    defaults: Defaults | None = None,
    ledger: Ledger | None = None,
    **blockage: Any,
) -> gpd.GeoDataFrame:
    """The links with ``p_blocked`` and ``p_passable``, on the same index.

    ``links`` is the result of `geoquake.inventory.street_links`, and ``buildings`` that of `building_damage`.
    Other keywords are the keys of ``[blockage]``.
    """
    ledger, network = or_loud(ledger), Network.of_links(links)
    require(
        buildings, "buildings (see building_damage)", *Damage._fields[: 1 + (blockage.get("model") == "tokyo_2022")]
    )
    widths = EvacuationSettings._parse(
        {"required_width_m": required_width_m, "wide_street_m": wide_street_m}, "street_blockage"
    )
    stock, areas = _stock(buildings, zones, network.plane, defaults, ledger)
    frontage = Frontage.of(network, stock, areas, BlockageSettings._parse(blockage, "street_blockage"), ledger)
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
    ledger, network = or_loud(ledger), Network.of_links(links)
    require(links, "links (see street_blockage)", "p_passable")
    layer = None if sites is None else load(sites, SITES, ledger)
    parsed = EvacuationSettings._parse(settings, "evacuation")

    def routes() -> dict[str, Any]:
        exits = Exits.of(network, layer, parsed, ledger)
        return exits.reach(network.column("p_passable"), np.zeros(network.graph.size, dtype=bool))

    columns, at_edge = meanwhile(routes, lambda: network.at_edge)
    return crossing_layer(network, columns | {"at_edge": at_edge})


def crossing_layer(network: Network, columns: dict[str, Any]) -> gpd.GeoDataFrame:
    table = {name: getattr(column, "array", column) for name, column in columns.items()}
    return gpd.GeoDataFrame(table, geometry=network.points.copy())
