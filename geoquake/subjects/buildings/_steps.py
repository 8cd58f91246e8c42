"""The buildings' steps as functions on GeoDataFrames."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, ObjectArray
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

# The columns that only some curves give, and from which casualties are then worked out.
FOR_CASUALTIES = ("p_fall_down", "p_furniture_falls")


def stock_for_step(
    buildings: Any, zones: Any, plane: Plane | None, defaults: Defaults | None, year: int, ledger: Ledger
) -> tuple[Stock, Zones | None]:
    """The stock and the zones for a step function, from whatever the user passed it.

    With no ``plane``, one is chosen around the buildings.
    """
    layer = load(buildings, BUILDINGS, ledger)
    plane = plane or plane_for(layer)
    loaded_zones = None if zones is None else build_zones(load(zones, ZONES, ledger), plane, ledger)
    conditions = parse_settings(Conditions, {"year": year}, "conditions")
    around = Surroundings(loaded_zones, year=conditions.year)
    return build_stock(layer, plane, defaults or Defaults(), ledger, around), loaded_zones


def check_index(shaking: pd.DataFrame, features: pd.DataFrame) -> None:
    """Raise an `InputError` unless the shaking has the same index as the buildings."""
    if not shaking.index.equals(features.index):
        raise InputError("shaking must be on the same index as the buildings.")


def _layer_with(stock: Stock, results: Mapping[str, FloatArray], status: ObjectArray) -> gpd.GeoDataFrame:
    """The user's buildings with their completed attributes and a step's results."""
    marks = {"homes": stock.numbers("homes"), "estimated": stock.estimated(), "status": status}
    return stock.layer.with_results({**stock.columns(), **results, **marks})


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
    """Fill the gaps in buildings' attributes, as a study does before it assesses them.

    Storeys, floor area, use, structure, fire resistance and people are estimated where they are unknown. What is given
    is kept. An unknown year of construction stays null: such a building is assessed as a mix of ages.

    Each input can be a path, a frame or a `geoquake.Layer`, as in the section of a study with its name.

    Parameters
    ----------
    buildings
        Footprints or points.
    defaults
        What to assume where the data is silent. By default, ``Defaults()``.
    zones
        Polygons with people and households, which are shared out over their buildings. Their density also tells of
        the buildings' structure.
    census
        A table of the census by small area, which is joined to the zones by their code.
    housing
        Housing statistics by municipality. Unknown structures are drawn so as to meet them.
    points_of_interest
        Shops and other businesses, each of which gives its kind to the nearest building.
    commercial_areas
        Polygons in which a large building of unknown use is offices, and buildings are likelier to resist fire.
    ledger
        Takes the assumptions and warnings, and holds any replaced models. By default warnings are raised through
        Python.
    year
        The stock is taken as it stood in this year. The default is that of ``[conditions] year``.

    Returns
    -------
    geopandas.GeoDataFrame
        The buildings with the standard columns, on the same index. ``estimated`` lists the attributes that were filled
        in, ``homes`` is how far each building counts as a home (0 to 1), and ``status`` is ``ok`` or why the row was
        left as it is.

    Examples
    --------
    >>> import geopandas as gpd
    >>> points = gpd.points_from_xy([139.700, 139.701], [35.7, 35.7], crs="EPSG:6668")
    >>> buildings = gpd.GeoDataFrame({"height_m": [7.5, 19.5]}, geometry=points)
    >>> complete_buildings(buildings)[["storeys", "structure"]]
       storeys structure
    0      2.0      wood
    1      6.0  non_wood
    """
    ledger = ensure_ledger(ledger)
    layer = load(buildings, BUILDINGS, ledger)
    plane = plane_for(layer)
    if census is not None:
        census = read_census(parse_settings(Layer, census, "census"), ledger)
    if zones is not None:
        zones = build_zones(load(zones, ZONES, ledger), plane, ledger, census)
    if housing is not None:
        housing = read_housing(parse_settings(Layer, housing, "housing"), ledger)
    if points_of_interest is not None:
        points_of_interest = load(points_of_interest, POINTS_OF_INTEREST, ledger)
    if commercial_areas is not None:
        commercial_areas = load(commercial_areas, COMMERCIAL_AREAS, ledger)
    around = Surroundings(zones, housing, points_of_interest, commercial_areas, year)
    stock = build_stock(layer, plane, defaults or Defaults(), ledger, around)
    return _layer_with(stock, {}, layer.status)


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
    """Each building's probabilities of damage under given shaking.

    Gaps in the buildings' attributes are first filled and marked, as by `geoquake.inventory.complete_buildings`.

    Parameters
    ----------
    buildings
        Footprints or points.
    shaking
        The shaking at each building, on the same index, as `geoquake.hazard.shaking_at` gives it. It needs ``pgv_cms``
        (PGV in cm/s), or ``jma_intensity`` for the Cabinet Office's curves. If it has ``p_liquefaction``, the damage by
        liquefaction is added.
    fragility
        The fragility curves: ``"geoquake_2026"`` (the default), ``"murao_yamazaki_2000"`` or ``"cabinet_office_2012"``.
    piles_from_storeys
        Non-wooden buildings of this many storeys or more stand on piles, which matters where the ground liquefies; 4
        by default.
    defaults
        What to assume where the data is silent. By default, ``Defaults()``.
    ledger
        Takes the assumptions and warnings, and holds any replaced models. By default warnings are raised through
        Python.
    zones
        Polygons with a census, from which unknown ages and structures are estimated as in a study.
    year
        Buildings of unknown age are taken as they stood in this year. The default is that of ``[conditions] year``.

    Returns
    -------
    geopandas.GeoDataFrame
        The buildings, on the same index, with ``p_collapse`` (total collapse) and ``p_half_or_worse`` (half or total
        collapse). The default curves add ``p_fall_down`` and ``p_furniture_falls``, from which casualties follow.
        Liquefaction adds ``p_collapse_shaking`` and ``p_collapse_liquefaction``. A building that could not be assessed
        has null probabilities, and its ``status`` says why.

    Examples
    --------
    Under the same shaking, an old wooden house is likelier to collapse than a new one.

    >>> import geopandas as gpd, pandas as pd
    >>> points = gpd.points_from_xy([139.700, 139.701], [35.7, 35.7], crs="EPSG:6668")
    >>> houses = gpd.GeoDataFrame({"structure": "wood", "year_built": [1960, 2010]}, geometry=points)
    >>> old, new = building_damage(houses, pd.DataFrame({"pgv_cms": [100, 100]}))["p_collapse"]
    >>> old > new
    True
    """
    ledger = ensure_ledger(ledger)
    stock, _ = stock_for_step(buildings, zones, None, defaults, year, ledger)
    settings = parse_settings(DamageSettings, {"fragility": fragility}, "building_damage")
    exposure = Exposure.of(stock, chosen_curves(settings, official=False, ledger=ledger), ledger)
    measure = exposure.measure
    require(shaking, "shaking", measure)
    check_index(shaking, stock.layer.frame)

    of_use = (measure, "sigma_log10_pgv", MAGNITUDE, INTRASLAB)
    motion = {name: column_or_nan(shaking, name) for name in of_use if name in shaking}
    damage = exposure.damage(motion, ledger)
    if "p_liquefaction" in shaking:
        foundations = Foundations.of(stock, piles_from_storeys, ledger)
        damage = foundations.added_to(damage, column_or_nan(shaking, "p_liquefaction"))

    status = np.where(stock.usable & np.isnan(motion[measure]), "no shaking data", stock.layer.status)
    assessed = _layer_with(stock, {measure: motion[measure], **damage}, status)
    # Those left by an earlier assessment would give the casualties of other curves.
    stale = [name for name in FOR_CASUALTIES if name in assessed and name not in damage]
    return assessed.drop(columns=stale)
