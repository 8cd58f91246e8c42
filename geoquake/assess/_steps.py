"""The assessments as functions on GeoDataFrames. Keyword settings are the keys of the study file."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._ledger import Ledger, ensure_ledger
from geoquake._settings import parse_settings
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import Plane
from geoquake.geo._parallel import run_concurrently
from geoquake.hazard._source_facts import INTRASLAB, MAGNITUDE
from geoquake.io._layers.layer import column_or_nan, load, plane_for, require
from geoquake.models.fragility import Damage
from geoquake.models.homes import DEFAULT_YEAR
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects._core.zone_columns import ZONES
from geoquake.subjects._core.zones import Zones, build_zones
from geoquake.subjects.buildings._columns import BUILDINGS
from geoquake.subjects.buildings._damage import DamageSettings, Exposure, chosen_curves
from geoquake.subjects.buildings._sinking import Foundations
from geoquake.subjects.buildings._stock import Stock, Surroundings, build_stock
from geoquake.subjects.fire._fuel import Conditions, FireSettings, Fuel
from geoquake.subjects.people._casualties import CasualtySettings, Occupancy
from geoquake.subjects.streets._blockage import BlockageSettings, Frontage
from geoquake.subjects.streets._columns import SITES
from geoquake.subjects.streets._evacuation import EvacuationSettings, Exits
from geoquake.subjects.streets._network import Network
from geoquake.subjects.streets._passage import passage

_FOR_CASUALTIES = ("p_fall_down", "p_furniture_falls")


def _stock(
    buildings: Any, zones: Any, plane: Plane | None, defaults: Defaults | None, year: int, ledger: Ledger
) -> tuple[Stock, Zones | None]:
    layer = load(buildings, BUILDINGS, ledger)
    plane = plane or plane_for(layer)
    areas = None if zones is None else build_zones(load(zones, ZONES, ledger), plane, ledger)
    when = parse_settings(Conditions, {"year": year}, "conditions")
    return build_stock(layer, plane, defaults or Defaults(), ledger, Surroundings(areas, year=when.year)), areas


def _check_index(shaking: pd.DataFrame, features: pd.DataFrame) -> None:
    if not shaking.index.equals(features.index):
        raise InputError("shaking must be on the same index as the buildings.")


def building_damage(
    buildings: gpd.GeoDataFrame,
    shaking: pd.DataFrame,
    *,
    fragility: str | None = None,
    piles_from_storeys: float = 4,
    defaults: Defaults | None = None,
    ledger: Ledger | None = None,
    zones: Any = None,
    year: int = DEFAULT_YEAR,
) -> gpd.GeoDataFrame:
    """Each building's probabilities of damage. Gaps in its attributes are filled and marked.

    Parameters
    ----------
    buildings
        Footprints or points.
    shaking
        On the same index, as `geoquake.hazard.shaking_at` gives it. With ``p_liquefaction``, that damage is added.
    fragility
        geoquake_2026 (the default), murao_yamazaki_2000 or cabinet_office_2012.
    piles_from_storeys
        Non-wooden buildings of this many storeys stand on piles.
    defaults
        What to assume where the data is silent.
    ledger
        Takes the assumptions and warnings, and holds any replaced models.
    zones
        Polygons with a census, from which unknown ages and structures are estimated as in a study.
    year
        Buildings of unknown age are taken as they stood in this year.

    Returns
    -------
    The buildings with ``p_collapse`` and ``p_half_or_worse``, on the same index. The default curves add
    ``p_fall_down`` and ``p_furniture_falls``.
    """
    ledger = ensure_ledger(ledger)
    stock = _stock(buildings, zones, None, defaults, year, ledger)[0]
    layer = stock.layer
    settings = parse_settings(DamageSettings, {"fragility": fragility}, "building_damage")
    exposure = Exposure.of(stock, chosen_curves(settings, official=False, ledger=ledger), ledger)
    require(shaking, "shaking", exposure.measure)
    _check_index(shaking, layer.frame)
    motion = column_or_nan(shaking, exposure.measure)
    status = np.where(stock.usable & np.isnan(motion), "no shaking data", layer.status)
    read = (exposure.measure, "sigma_log10_pgv", MAGNITUDE, INTRASLAB)
    damage = exposure.damage({name: column_or_nan(shaking, name) for name in read if name in shaking}, ledger)
    if "p_liquefaction" in shaking:
        damage = Foundations.of(stock, piles_from_storeys, ledger).added_to(
            damage, column_or_nan(shaking, "p_liquefaction")
        )
    marks = {"homes": stock.numbers("homes"), "estimated": stock.estimated(), "status": status}
    assessed = layer.with_results({**stock.columns(), exposure.measure: motion, **damage, **marks})
    # Those of an earlier assessment would give the casualties of other curves.
    return assessed.drop(columns=[name for name in _FOR_CASUALTIES if name in assessed and name not in damage])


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
    ledger, when = ensure_ledger(ledger), parse_settings(Conditions, conditions, "conditions")
    require(buildings, "buildings (see building_damage)", *Damage._fields)
    require(shaking, "shaking", "jma_intensity")
    _check_index(shaking, buildings)
    stock = _stock(buildings, zones, None, defaults, when.year, ledger)[0]
    names = [name for name in (*Damage._fields, "p_collapse_shaking", *_FOR_CASUALTIES) if name in buildings]
    found: dict[str, Any] = {name: column_or_nan(buildings, name) for name in names}
    if (fuel := Fuel.of(stock, parse_settings(FireSettings, fire, "fire"), when, ledger)) is not None:
        found |= fuel.burn(column_or_nan(shaking, "jma_intensity"), ledger)
        found |= {} if fuel.cluster is None else {"cluster_id": fuel.cluster_ids()}
    found |= Occupancy.of(stock, parse_settings(CasualtySettings, casualties, "casualties"), when, ledger).consequences(
        found, ledger
    )
    marks = {"estimated": stock.estimated(), "status": buildings.get("status", stock.layer.status)}
    return stock.layer.with_results({**stock.columns(), **found, **marks})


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
    stock, areas = _stock(buildings, zones, network.plane, defaults, year, ledger)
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


def crossing_layer(network: Network, columns: dict[str, Any]) -> gpd.GeoDataFrame:
    table = {name: getattr(column, "array", column) for name, column in columns.items()}
    return gpd.GeoDataFrame(table, geometry=network.points.copy())
