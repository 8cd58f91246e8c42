"""What is left of damaged buildings."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake.models._catalogue import columns, model
from geoquake.models._lookup import lookup

__all__ = ["Debris", "tokyo_2022"]


class Debris(NamedTuple):
    """The expected debris of a building.

    Attributes
    ----------
    debris_t
        Its weight, in tonnes.
    debris_m3
        Its volume, in m³.
    """

    debris_t: FloatArray
    debris_m3: FloatArray


@model(
    "Tokyo Metropolitan Government (2022), with unit weights from the Kobe earthquake",
    "unconfirmed",
    "Japanese buildings",
    note="The rule was seen in print, and the unit weights and volumes were not.",
)
def tokyo_2022(
    floor_area_m2: ArrayLike,
    wood: ArrayLike,
    p_collapse: ArrayLike,
    p_half_or_worse: ArrayLike,
    p_burn: ArrayLike = 0.0,
    *,
    table: pd.DataFrame | None = None,
) -> Debris:
    """Debris from floor area: all of it for total collapse, and half for half collapse.

    Tokyo Metropolitan Government (2022), for Japanese buildings. A square metre of wrecked floor leaves 0.6 t if it is
    wooden and 1.0 t if not. A building that burns leaves the debris of a fire alone, 0.23 t, whatever the shaking did
    to it. A tonne takes 1.9 m³, or 0.64 m³ from a building that is neither wooden nor burned.

    Parameters
    ----------
    floor_area_m2
        The area of all the building's floors, in m².
    wood
        Whether it is wooden.
    p_collapse, p_half_or_worse
        Its probabilities of total collapse, and of half collapse or worse.
    p_burn
        The probability that it burns; 0 by default.
    table
        Unit weights and volumes in place of the built-in ones.

    Returns
    -------
    The expected weight in tonnes, and volume in m³.

    Examples
    --------
    >>> float(tokyo_2022(100, True, p_collapse=1, p_half_or_worse=1).debris_t)
    60.0
    """
    units = lookup(columns(tokyo_2022, table), "kind", ["wood", "non_wood", "burned"])
    burned_m2 = floats(floor_area_m2) * floats(p_burn)
    # Total collapse is in both probabilities and half collapse in one, so their mean counts all and half of the floor.
    wrecked_m2 = (floats(floor_area_m2) - burned_m2) * (floats(p_collapse) + floats(p_half_or_worse)) / 2

    def amount(per_m2: FloatArray) -> FloatArray:
        of_wood, of_non_wood, of_burned = per_m2
        total: FloatArray = wrecked_m2 * np.where(np.asarray(wood), of_wood, of_non_wood) + burned_m2 * of_burned
        return total

    m3_per_m2 = units["t_per_m2"] * units["m3_per_t"]
    return Debris(debris_t=amount(units["t_per_m2"]), debris_m3=amount(m3_per_m2))
