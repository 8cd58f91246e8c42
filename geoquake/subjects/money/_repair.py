"""The value of each building, and the cost of repairing it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger, counted
from geoquake._settings import Positive
from geoquake.models import damage_cost
from geoquake.subjects._core.prices import Priced
from geoquake.subjects.buildings._attributes import Attributes


class RepairSettings(Priced):
    """The ``[repair]`` section. A building with no ``value`` is worth its floor area at these costs."""

    wood_cost_per_m2: Positive | None = None
    non_wood_cost_per_m2: Positive | None = None


def building_values(stock: Attributes, settings: RepairSettings, ledger: Ledger) -> FloatArray | None:
    """Each building's value; None if no building has one."""
    given = stock.numbers("value")
    unit = np.where(stock.wood, settings.wood_cost_per_m2 or np.nan, settings.non_wood_cost_per_m2 or np.nan)
    value = np.where(np.isnan(given), unit * stock.numbers("floor_area_m2"), given)
    if np.isnan(value).all():
        return None
    if priced := (np.isnan(given) & ~np.isnan(value)).sum():
        ledger.assume(f"Value of {counted(priced, 'building')}: floor area at the costs under [repair].")
    if settings.price_year is None:
        ledger.warn("The buildings' values have no price year. Set price_year under [repair].")
    return floats(value)


def repair_costs(value: FloatArray, found: Mapping[str, Any], ledger: Ledger) -> dict[str, FloatArray]:
    share = ledger.use(damage_cost.by_damage_state)(
        p_collapse=found["p_collapse"], p_half_or_worse=found["p_half_or_worse"], p_burn=found.get("p_burn", 0.0)
    )
    return {"repair_cost": value * share}
