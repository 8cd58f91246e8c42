"""Fire and casualties as a function on GeoDataFrames."""

from typing import Any

import geopandas as gpd
import pandas as pd

from geoquake._ledger import Ledger, ensure_ledger
from geoquake._settings import parse_settings
from geoquake.io._layers.layer import column_or_nan, require
from geoquake.models.fragility import Damage
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects._core.sections import Conditions
from geoquake.subjects.buildings._steps import FOR_CASUALTIES, check_index, stock_for_step
from geoquake.subjects.debris._subject import Materials, debris_of
from geoquake.subjects.fire._fuel import FireSettings, Fuel
from geoquake.subjects.fire._subject import p_destroyed
from geoquake.subjects.people._casualties import casualties_of
from geoquake.subjects.people._occupancy import CasualtySettings, Occupancy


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
    """What fire and collapse do to each building and to its people.

    Parameters
    ----------
    buildings
        The result of `building_damage`.
    shaking
        On the same index, with ``jma_intensity``, as `geoquake.hazard.shaking_at` gives it.
    zones
        Polygons with a population, for the buildings that have no residents of their own.
    conditions, fire, casualties
        Dicts of the keys of those sections of the study file.
    defaults
        What to assume where the data is silent.
    ledger
        Takes the assumptions and warnings, and holds any replaced models.

    Returns
    -------
    geopandas.GeoDataFrame
        The buildings on the same index, with ``p_burn``, ``deaths``, ``injured``, ``evacuees`` and ``debris_t``.
    """
    ledger = ensure_ledger(ledger)
    when = parse_settings(Conditions, conditions, "conditions")
    require(buildings, "buildings (see building_damage)", *Damage._fields)
    require(shaking, "shaking", "jma_intensity")
    check_index(shaking, buildings)
    stock, _ = stock_for_step(buildings, zones, None, defaults, when.year, ledger)
    names = [name for name in (*Damage._fields, "p_collapse_shaking", *FOR_CASUALTIES) if name in buildings]
    columns: dict[str, Any] = {name: column_or_nan(buildings, name) for name in names}

    fuel = Fuel.of(stock, parse_settings(FireSettings, fire, "fire"), when, ledger)
    if fuel is not None:
        columns |= fuel.burn(column_or_nan(shaking, "jma_intensity"), ledger)
        if fuel.cluster is not None:
            columns["cluster_id"] = fuel.cluster_ids()
    columns["p_destroyed"] = p_destroyed(columns)
    people = Occupancy.of(stock, parse_settings(CasualtySettings, casualties, "casualties"), when, ledger)
    columns |= casualties_of(people, columns, ledger)
    columns |= debris_of(Materials.of(stock), columns, ledger)
    marks = {"estimated": stock.estimated(), "status": buildings.get("status", stock.layer.status)}
    return stock.layer.with_results({**stock.columns(), **columns, **marks})
