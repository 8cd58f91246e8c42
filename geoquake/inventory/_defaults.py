"""What is assumed where the data is silent."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
from pydantic import Field

from geoquake._arrays import BoolArray, ObjectArray
from geoquake._settings import NonNegative, Number, Positive, Settings


class Defaults(Settings):
    """Values for the gaps in buildings and streets. All are stand-ins, and each use is listed in the summary.

    Attributes
    ----------
    storey_height_m, roof_m, two_storeys_from_m
        Storeys from height: see `geoquake.models.stock.storeys_from_height`.
    storeys
        For a building with neither storeys nor height.
    wood_max_storeys, wood_max_height_m, wood_max_floor_area_m2
        A building of unknown structure is wooden unless it passes one of these.
    structure
        One structure for all unknown ones, in place of that rule.
    rc_from_storeys
        A ``non_wood`` building takes the RC curves from this many storeys, and the steel ones below.
    year_built
        One year for all unknown ones, in place of the mix of ages in ``stock.share_built_before``.
    footprint_m2
        For a building that is only a point.
    street_width_m
        Widths by road class, on top of those in ``stock.street_width``.
    lane_width_m, width_m
        For a street with lanes but no class, and for one with neither.
    """

    storey_height_m: Positive = 3.0
    roof_m: NonNegative = 1.5
    two_storeys_from_m: Positive = 5.0
    storeys: Number = Field(default=2, ge=1)
    wood_max_storeys: NonNegative = 3
    wood_max_height_m: NonNegative = 13.0
    wood_max_floor_area_m2: NonNegative = 3000.0
    structure: Literal["wood", "rc", "steel", "light_steel", "non_wood"] | None = None
    rc_from_storeys: Positive = 4
    year_built: int | None = Field(default=None, ge=1800, le=2100)
    footprint_m2: Positive = 65.0
    street_width_m: Mapping[str, Positive] = {}
    lane_width_m: Positive = 3.0
    width_m: Positive = 4.5


def estimated_column(filled: Mapping[str, BoolArray]) -> ObjectArray:
    """Each row's filled-in attributes, joined by commas."""
    names = list(filled)
    pattern, row = np.unique(
        sum(mask.astype(np.int64) << bit for bit, mask in enumerate(filled.values())), return_inverse=True
    )
    lists = [",".join(name for bit, name in enumerate(names) if bits >> bit & 1) for bits in pattern]
    return np.array(lists, dtype=object)[row]
