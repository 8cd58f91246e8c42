"""The losses of buildings in money, as a function on GeoDataFrames."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._ledger import Ledger, ensure_ledger
from geoquake._notes import Count
from geoquake._notes.messages import BUILDING
from geoquake._settings import parse_settings
from geoquake.errors import InputError
from geoquake.io._layers.layer import Loaded, column_or_nan, require, safe_names
from geoquake.models.homes import DEFAULT_YEAR
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.prices import prices_of
from geoquake.subjects._core.run import ShakingField
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._steps import check_index, stock_for_step
from geoquake.subjects.money import _messages as messages
from geoquake.subjects.money._columns import read_incomes
from geoquake.subjects.money._contents import measure_of_contents
from geoquake.subjects.money._contents_subject import CONTENTS
from geoquake.subjects.money._repair import RepairSettings, building_values, repair_costs
from geoquake.subjects.money._sections import MoneySections

# A column that shows an earlier assessment, and the names of all that assessment's columns.
_EARLIER_RESULTS = {
    "repair_prices": re.compile(r"repair_(cost|prices)"),
    "contents_prices": re.compile(r"contents_(value|loss|prices|(loss|ratio)_\w+)(?<!_input)"),
}


def _without_earlier_losses(buildings: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Any loss that is not worked out again would stand beside figures of other shaking or other prices."""
    earlier = []
    for prices, pattern in _EARLIER_RESULTS.items():
        if prices in buildings:
            earlier += [name for name in buildings.columns if pattern.fullmatch(str(name))]
    return buildings.drop(columns=earlier)


def _making_way_for(losses: Columns, layer: Loaded) -> Loaded:
    """The layer with ``_input`` after any column of the user's that has the name of a loss.

    The buildings are an earlier step's result, so such a column would otherwise be taken for a result, and replaced.
    """
    clashing = [name for name in losses if name in layer.frame]
    taken = [str(name) for name in layer.frame.columns]
    new_names = dict(zip(clashing, safe_names(clashing, taken), strict=True))
    return replace(layer, frame=layer.frame.rename(columns=new_names))


def _repair_columns(stock: Attributes, buildings: pd.DataFrame, settings: RepairSettings, ledger: Ledger) -> Columns:
    """The cost of repairs; nothing if no building has a value."""
    value = building_values(stock, settings, ledger)
    if value is None:
        return {}
    require(buildings, "buildings (see building_damage)", "p_collapse", "p_half_or_worse")
    names = [name for name in ("p_collapse", "p_half_or_worse", "p_burn") if name in buildings]
    damage = {name: column_or_nan(buildings, name) for name in names}
    if "p_burn" not in damage:
        ledger.assume(messages.REPAIRS_WITHOUT_FIRE())
    unvalued = (np.isnan(value) & ~np.isnan(damage["p_collapse"])).sum()
    if unvalued:
        ledger.warn(messages.VALUE_UNKNOWN(buildings=Count(unvalued, BUILDING)))
    return {**repair_costs(value, damage, ledger), "repair_prices": prices_of(settings)}


def _contents_columns(stock: Attributes, shaking: pd.DataFrame, sections: MoneySections, ledger: Ledger) -> Columns:
    """The value and the loss of contents; nothing if no building has households."""
    settings = sections.contents
    tables = {} if settings.income is None else {"income": read_incomes(settings.income, ledger)}
    state = CONTENTS.for_stock(stock, sections, tables, ledger)
    if state is None:
        return {}

    # A table with both measures does not tell which of them was given, as a study's shaking does.
    gives_intensity = "jma_intensity" in shaking and "pgv_cms" not in shaking
    measure = measure_of_contents(settings, gives_intensity)
    require(shaking, "shaking", measure)
    if settings.intensity is None and not gives_intensity:
        ledger.assume(messages.INTENSITY_FROM_PGV())

    field = ShakingField({measure: column_or_nan(shaking, measure)}, {"buildings": slice(None)}, gives_intensity)
    columns = CONTENTS.expect(state, field, {}, ledger)
    columns |= CONTENTS.detail(state, field, columns, ledger)
    return columns | {"contents_prices": prices_of(settings)}


def building_losses(
    buildings: gpd.GeoDataFrame,
    shaking: pd.DataFrame,
    zones: Any = None,
    *,
    repair: Mapping[str, Any] | None = None,
    contents: Mapping[str, Any] | None = None,
    defaults: Defaults | None = None,
    year: int = DEFAULT_YEAR,
    ledger: Ledger | None = None,
) -> gpd.GeoDataFrame:
    """The expected cost of repairing each building, and the loss of its households' contents.

    Repairs are assessed if any building has a value, and contents if any has households. With neither it is an error.

    Parameters
    ----------
    buildings
        The result of `building_damage`; or that of `fire_and_casualties`, so that repairs include fire. A building is
        worth its ``value``, or else its floor area at the costs in ``repair``.
    shaking
        On the same index, as `geoquake.hazard.shaking_at` gives it. Contents go by its ``pgv_cms``, or by its
        ``jma_intensity`` if it has no PGV. If the shaking was given as JMA intensity, a study goes by that: pass
        ``contents={"intensity": "jma"}`` to do the same.
    zones
        Polygons with a census, whose households are shared among the buildings that have no ``households``.
    repair
        The keys of ``[repair]``: ``wood_cost_per_m2``, ``non_wood_cost_per_m2``, ``currency`` and ``price_year``.
    contents
        The keys of ``[contents]``, such as ``income_mix``, ``price_factor`` and ``by_type``.
    defaults
        What to assume where the data is silent.
    year
        As for `building_damage`.
    ledger
        Collects the assumptions and warnings, and holds any replaced models. Without one, warnings are raised through
        Python.

    Returns
    -------
    geopandas.GeoDataFrame
        The buildings, on the same index, with ``repair_cost``, and with ``contents_value`` and ``contents_loss``.
        ``repair_prices`` and ``contents_prices`` give the currency and price year of each. A building whose value,
        households or shaking is unknown has a null, and never a zero.

    Examples
    --------
    >>> import geopandas as gpd, geoquake as gq
    >>> point = gpd.points_from_xy([139.7], [35.7], crs="EPSG:6668")
    >>> house = {"structure": ["wood"], "year_built": 1975, "storeys": 2, "value": 20e6, "households": 1}
    >>> houses = gpd.GeoDataFrame(house, geometry=point)
    >>> shaking = gq.hazard.shaking_at(houses, gq.Shaking(pgv_cms=100))
    >>> damaged = gq.assess.building_damage(houses, shaking, fragility="murao_yamazaki_2000")
    >>> losses = building_losses(damaged, shaking, repair={"price_year": 2025})
    >>> round(losses["repair_cost"].item() / 1e6, 1), losses["repair_prices"].item()
    (11.9, 'JPY, 2025 prices')
    """
    ledger = ensure_ledger(ledger)
    keys = {name: section for name, section in (("repair", repair), ("contents", contents)) if section is not None}
    sections = parse_settings(MoneySections, keys, "building_losses")
    check_index(shaking, buildings)
    stock, _ = stock_for_step(_without_earlier_losses(buildings), zones, None, defaults, year, ledger)

    losses = _repair_columns(stock, buildings, sections.repair, ledger)
    losses |= _contents_columns(stock, shaking, sections, ledger)
    if not losses:
        raise InputError(
            "building_losses: no building has a value or households. Give them a column value, or repair the costs of "
            "a square metre; and a column households, or zones that have them."
        )
    marks = {"estimated": stock.estimated(), "status": buildings.get("status", stock.layer.status)}
    layer = _making_way_for(losses, stock.layer)
    return layer.with_results({**stock.columns(), **losses, **marks})
