"""Stand-ins for what open data leaves out about buildings and streets."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake.errors import InputError
from geoquake.models._catalogue import coefficients, lookup, model

__all__ = ["share_built_before", "storeys_from_height", "street_width"]


@model("geoquake; checked on PLATEAU buildings that have both height and storeys", "stand-in", "Heights to the ridge")
def storeys_from_height(
    height_m: ArrayLike, storey_height_m: float = 3.0, roof_m: float = 1.5, two_storeys_from_m: float = 5.0
) -> FloatArray:
    """Storeys of a building whose height includes its roof.

    ``round((height - roof) / storey height)``, but two from ``two_storeys_from_m``: low houses with flat
    roofs have no roof to allow for.

    >>> storeys_from_height([3.5, 5.5, 7.8, 9.7, 16]).tolist()
    [1.0, 2.0, 2.0, 3.0, 5.0]
    """
    height = floats(height_m)
    # The margin keeps a height of exactly 9 m on one side whatever its last binary digit.
    rounded = np.floor((height - roof_m) / storey_height_m + 0.5 + 1e-6)
    return floats(np.maximum(rounded, np.where(height >= two_storeys_from_m, 2, 1)))


@model("geoquake; roughly Japan's national building stock", "stand-in", "Japan")
def share_built_before(year: ArrayLike, wood: ArrayLike, *, table: pd.DataFrame | None = None) -> FloatArray:
    """Share of wooden or of other buildings that were built before 1 January of a year.

    Each row of the table is a period, whose share is spread evenly over its years. Shares are scaled to sum
    to 1 for wood and for non_wood.

    >>> round(float(share_built_before(1981, wood=True)), 2)
    0.3
    """
    rows = coefficients(share_built_before, table)

    def before(group: str) -> FloatArray:
        periods = rows[rows["structure"] == group]
        span = floats(periods["to_year"] - periods["from_year"] + 1)
        share = floats(periods["share"])
        if (span < 1).any() or (share < 0).any() or share.sum() <= 0:
            raise InputError(
                f"The age table needs rows for {group}, each with from_year <= to_year and a share of 0 or more."
            )
        elapsed = (floats(year)[..., np.newaxis] - floats(periods["from_year"])) / span
        return floats(np.clip(elapsed, 0, 1) @ share / share.sum())

    return floats(np.where(np.asarray(wood), before("wood"), before("non_wood")))


@model("geoquake; typical widths in Japanese cities", "stand-in", "OpenStreetMap road classes")
def street_width(road_class: ArrayLike, *, table: pd.DataFrame | None = None) -> FloatArray:
    """Whole width of a street in metres, from its OpenStreetMap class; NaN for a class not in the table.

    >>> street_width(["primary", "residential"]).tolist()
    [16.0, 4.5]
    """
    rows = coefficients(street_width, table)
    classes = np.asarray(road_class, dtype=object)
    listed = pd.Series(classes.ravel()).isin(rows["road_class"]).to_numpy().reshape(classes.shape)
    return lookup(rows, "road_class", np.where(listed, classes, np.array(None)))["width_m"]
