"""The buildings' steps as functions on GeoDataFrames."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._ledger import Ledger, ensure_ledger
from geoquake._settings import parse_settings
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import Plane
from geoquake.hazard._source_facts import INTRASLAB, MAGNITUDE
from geoquake.io._layers.layer import column_or_nan, load, plane_for, require
from geoquake.io._layers.source import Layer
from geoquake.io._tables.statistics import read_housing
from geoquake.io.formats._census import read_census
from geoquake.models.homes import DEFAULT_YEAR
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects._core.sections import Conditions
from geoquake.subjects._core.zone_columns import ZONES
from geoquake.subjects._core.zones import Zones, build_zones
from geoquake.subjects.buildings._columns import BUILDINGS, COMMERCIAL_AREAS, POINTS_OF_INTEREST
from geoquake.subjects.buildings._damage import DamageSettings, Exposure, chosen_curves
from geoquake.subjects.buildings._sinking import Foundations
from geoquake.subjects.buildings._stock import Stock, Surroundings, build_stock

FOR_CASUALTIES = ("p_fall_down", "p_furniture_falls")


def stock_for_step(
    buildings: Any, zones: Any, plane: Plane | None, defaults: Defaults | None, year: int, ledger: Ledger
) -> tuple[Stock, Zones | None]:
    layer = load(buildings, BUILDINGS, ledger)
    plane = plane or plane_for(layer)
    areas = None if zones is None else build_zones(load(zones, ZONES, ledger), plane, ledger)
    when = parse_settings(Conditions, {"year": year}, "conditions")
    return build_stock(layer, plane, defaults or Defaults(), ledger, Surroundings(areas, year=when.year)), areas


def check_index(shaking: pd.DataFrame, features: pd.DataFrame) -> None:
    if not shaking.index.equals(features.index):
        raise InputError("shaking must be on the same index as the buildings.")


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
    stock = stock_for_step(buildings, zones, None, defaults, year, ledger)[0]
    layer = stock.layer
    settings = parse_settings(DamageSettings, {"fragility": fragility}, "building_damage")
    exposure = Exposure.of(stock, chosen_curves(settings, official=False, ledger=ledger), ledger)
    require(shaking, "shaking", exposure.measure)
    check_index(shaking, layer.frame)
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
    return assessed.drop(columns=[name for name in FOR_CASUALTIES if name in assessed and name not in damage])
