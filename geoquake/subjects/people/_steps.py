"""Fire and casualties as a function on GeoDataFrames."""

from typing import Any

import geopandas as gpd
import pandas as pd

from geoquake._ledger import Ledger, ensure_ledger
from geoquake._settings import parse_settings
from geoquake.io._layers.layer import column_or_nan, plane_for, require
from geoquake.io._layers.source import crs_of
from geoquake.models.fragility import Damage
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects._core.run import ShakingField
from geoquake.subjects._core.sections import Conditions
from geoquake.subjects.buildings._steps import FOR_CASUALTIES, check_index, stock_for_step
from geoquake.subjects.debris._subject import Materials, debris_of
from geoquake.subjects.fire._fire import ARRIVALS, Fire, p_destroyed
from geoquake.subjects.fire._ignitions import read_ignitions
from geoquake.subjects.fire._messages import IN_CALM
from geoquake.subjects.fire._sections import FireSettings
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

    settings = parse_settings(FireSettings, fire, "fire")
    ignitions = None if settings.ignitions is None else read_ignitions(settings.ignitions, ledger)
    fires = Fire.of(stock, settings, when, ledger, (plane_for(stock.layer), crs_of(buildings)), ignitions)
    motion = {"jma_intensity": column_or_nan(shaking, "jma_intensity")}
    columns |= fires.burn(ShakingField(motion, {"buildings": slice(None)}, gives_intensity=True), columns, ledger)
    columns |= fires.details(columns)
    if columns.pop(ARRIVALS, None) is not None and when.wind_ms is None:
        ledger.assume(IN_CALM())
    columns["p_destroyed"] = p_destroyed(columns)
    people = Occupancy.of(stock, parse_settings(CasualtySettings, casualties, "casualties"), when, ledger)
    columns |= casualties_of(people, columns, ledger)
    columns |= debris_of(Materials.of(stock), columns, ledger)
    marks = {"estimated": stock.estimated(), "status": buildings.get("status", stock.layer.status)}
    return stock.layer.with_results({**stock.columns(), **columns, **marks})
