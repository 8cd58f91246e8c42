"""The value of each building, and the cost of repairing it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake._notes.messages import BUILDING
from geoquake._settings import Positive
from geoquake.models import damage_cost
from geoquake.subjects._core.prices import Priced
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.money import _messages as messages


class RepairSettings(Priced):
    """The ``[repair]`` section: what buildings are worth, for the cost of repairing them.

    A building's own ``value`` comes first. One that has none is worth its floor area at these costs.

    Parameters
    ----------
    wood_cost_per_m2, non_wood_cost_per_m2
        The cost of a square metre of floor in a wooden building, and in any other, in ``currency``. By default a
        building of that kind with no ``value`` gets no repair cost.
    """

    wood_cost_per_m2: Positive | None = None
    non_wood_cost_per_m2: Positive | None = None


def building_values(stock: Attributes, settings: RepairSettings, ledger: Ledger) -> FloatArray | None:
    """Each building's own value, or else that of its floor area. None if no building has either."""
    stated_value = stock.numbers("value")
    cost_per_m2 = np.where(stock.wood, settings.wood_cost_per_m2 or np.nan, settings.non_wood_cost_per_m2 or np.nan)
    value = np.where(np.isnan(stated_value), cost_per_m2 * stock.numbers("floor_area_m2"), stated_value)
    if np.isnan(value).all():
        return None
    priced_by_area = (np.isnan(stated_value) & ~np.isnan(value)).sum()
    if priced_by_area:
        ledger.assume(messages.VALUE_FROM_FLOOR_AREA(buildings=Count(priced_by_area, BUILDING)))
    if settings.price_year is None:
        ledger.warn(messages.VALUES_HAVE_NO_YEAR())
    return floats(value)


def repair_costs(value: FloatArray, damage: Mapping[str, Any], ledger: Ledger) -> dict[str, FloatArray]:
    """The column ``repair_cost``, from each building's value and its chances of damage and, if known, of burning."""
    share_of_value = ledger.use(damage_cost.by_damage_state)(
        p_collapse=damage["p_collapse"], p_half_or_worse=damage["p_half_or_worse"], p_burn=damage.get("p_burn", 0.0)
    )
    return {"repair_cost": value * share_of_value}
