"""What is left of damaged buildings."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake.models._catalogue import columns, lookup, model

__all__ = ["Debris", "tokyo_2022"]


class Debris(NamedTuple):
    """Expected weight and volume."""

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

    A building that burns leaves the debris of a fire alone, whatever the shaking did to it.

    >>> float(tokyo_2022(100, True, p_collapse=1, p_half_or_worse=1).debris_t)
    60.0
    """
    c = lookup(columns(tokyo_2022, table), "kind", ["wood", "non_wood", "burned"])
    burned = floats(floor_area_m2) * floats(p_burn)
    broken = (floats(floor_area_m2) - burned) * (floats(p_collapse) + floats(p_half_or_worse)) / 2
    weight, volume = (
        broken * np.where(np.asarray(wood), unit[0], unit[1]) + burned * unit[2]
        for unit in (c["t_per_m2"], c["t_per_m2"] * c["m3_per_t"])
    )
    return Debris(weight, volume)
