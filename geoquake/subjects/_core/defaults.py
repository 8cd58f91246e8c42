"""What is assumed where the data is silent."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from geoquake._arrays import BoolArray
from geoquake._settings import Fraction, NonNegative, Number, Positive, Settings


class Defaults(Settings):
    """Values for the gaps in buildings and streets. All are stand-ins, and each use is listed in the summary.

    Attributes
    ----------
    stock
        census, for ages and structures that follow the place and the year; or fixed, for the one mix of ages in
        ``stock.share_built_before``, with wood wherever size allows it.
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
        One year for all unknown ones, in place of a mix of ages.
    footprint_m2
        For a building that is only a point.
    house_max_storeys, house_max_footprint_m2, shed_max_footprint_m2
        A building of unknown use is a shed below the last, and else a house within the first two.
    business_reach_m
        A point of interest belongs to the nearest building within this distance.
    fire_resistance_method, seed
        The standard shares for low buildings, ogawa_2013 or kato_2006, and the seed of the draw from them.
    at_home_by_day
        The share of residents who are at home at noon.
    street_width_m
        Widths by road class, on top of those in ``stock.street_width``.
    lane_width_m, width_m
        For a street with lanes but no class, and for one with neither.
    width_from_gaps, setback_m, gap_width_bounds
        Whether such a width is refined by the gap between facing buildings, less this setback on each side, and
        the least and most times the usual width that this may give.
    """

    stock: Literal["census", "fixed"] = "census"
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
    house_max_storeys: NonNegative = 3
    house_max_footprint_m2: NonNegative = 150.0
    shed_max_footprint_m2: NonNegative = 10.0
    business_reach_m: NonNegative = 10.0
    fire_resistance_method: Literal["ogawa_2013", "kato_2006"] = "ogawa_2013"
    seed: int = Field(default=0, ge=0)
    at_home_by_day: Fraction = 0.4
    street_width_m: Mapping[str, Positive] = {}
    lane_width_m: Positive = 3.0
    width_m: Positive = 4.5
    width_from_gaps: bool = True
    setback_m: NonNegative = 0.5
    gap_width_bounds: tuple[Annotated[Fraction, Field(gt=0)], Annotated[Number, Field(ge=1)]] = (0.7, 1.4)


def estimated_column(filled: Mapping[str, BoolArray]) -> Any:
    """Each row's filled-in attributes, joined by commas."""
    names = list(filled)
    row, pattern = pd.factorize(sum(mask.astype(np.int64) << bit for bit, mask in enumerate(filled.values())))
    return pd.Index(
        [",".join(name for bit, name in enumerate(names) if bits >> bit & 1) for bits in pattern]
    ).array.take(row)
