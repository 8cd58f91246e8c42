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
from geoquake.subjects.debris._subject import debris_of
from geoquake.subjects.fire._fuel import FireSettings, Fuel
from geoquake.subjects.fire._subject import p_destroyed
from geoquake.subjects.people._casualties import CasualtySettings, Occupancy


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
    check_index(shaking, buildings)
    stock = stock_for_step(buildings, zones, None, defaults, when.year, ledger)[0]
    names = [name for name in (*Damage._fields, "p_collapse_shaking", *FOR_CASUALTIES) if name in buildings]
    found: dict[str, Any] = {name: column_or_nan(buildings, name) for name in names}
    if (fuel := Fuel.of(stock, parse_settings(FireSettings, fire, "fire"), when, ledger)) is not None:
        found |= fuel.burn(column_or_nan(shaking, "jma_intensity"), ledger)
        found |= {} if fuel.cluster is None else {"cluster_id": fuel.cluster_ids()}
    found["p_destroyed"] = p_destroyed(found)
    found |= Occupancy.of(stock, parse_settings(CasualtySettings, casualties, "casualties"), when, ledger).casualties(
        found, ledger
    )
    found |= debris_of(stock, found, ledger)
    marks = {"estimated": stock.estimated(), "status": buildings.get("status", stock.layer.status)}
    return stock.layer.with_results({**stock.columns(), **found, **marks})
