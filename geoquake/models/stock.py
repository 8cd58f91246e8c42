"""Stand-ins for what open data leaves out about buildings and streets."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake.errors import InputError
from geoquake.models._catalogue import coefficients, model
from geoquake.models._lookup import lookup

__all__ = ["share_built_before", "storeys_from_height", "street_width"]


@model("geoquake; checked on PLATEAU buildings that have both height and storeys", "stand-in", "Heights to the ridge")
def storeys_from_height(
    height_m: ArrayLike, storey_height_m: float = 3.0, roof_m: float = 1.5, two_storeys_from_m: float = 5.0
) -> FloatArray:
    """Storeys of a building whose height includes its roof.

    ``round((height - roof) / storey height)``, and at least 1. It is a stand-in, which was checked on those buildings
    of Japan's PLATEAU city models that have both height and storeys.

    Parameters
    ----------
    height_m
        The height to the ridge, in m.
    storey_height_m
        The height of one storey, in m; 3 by default.
    roof_m
        The height of the roof, in m; 1.5 by default.
    two_storeys_from_m
        The height in m from which a building has at least two storeys; 5 by default. A low house with a flat roof has
        no roof to allow for.

    Returns
    -------
    A whole number of storeys, or NaN where the height is missing.

    Examples
    --------
    >>> storeys_from_height([3.5, 5.5, 7.8, 9.7, 16]).tolist()
    [1.0, 2.0, 2.0, 3.0, 5.0]
    """
    height = floats(height_m)
    # The margin keeps a height of exactly 9 m on one side whatever its last binary digit.
    rounded = np.floor((height - roof_m) / storey_height_m + 0.5 + 1e-6)
    fewest = np.where(height >= two_storeys_from_m, 2, 1)
    return floats(np.maximum(rounded, fewest))


@model("geoquake; roughly Japan's national building stock", "stand-in", "Japan")
def share_built_before(year: ArrayLike, wood: ArrayLike, *, table: pd.DataFrame | None = None) -> FloatArray:
    """Share of wooden or of other buildings that were built before 1 January of a year.

    A stand-in for the ages of Japan's buildings. Each row of the table is a period, whose share is spread evenly over
    its years.

    Parameters
    ----------
    year
        The year.
    wood
        Whether the share is of the wooden buildings, or of the others.
    table
        Periods in place of the built-in ones. Their shares are scaled to sum to 1 for wood and for non_wood.

    Returns
    -------
    A share from 0 to 1.

    Examples
    --------
    >>> round(float(share_built_before(1981, wood=True)), 2)
    0.3
    """
    rows = coefficients(share_built_before, table)

    def share_of(structure: str) -> FloatArray:
        periods = rows[rows["structure"] == structure]
        span_years = floats(periods["to_year"] - periods["from_year"] + 1)
        share = floats(periods["share"])
        if (span_years < 1).any() or (share < 0).any() or share.sum() <= 0:
            raise InputError(
                f"The age table needs rows for {structure}, each with from_year <= to_year and a share of 0 or more."
            )
        # The periods go along a last axis.
        years_into_period = floats(year)[..., np.newaxis] - floats(periods["from_year"])
        part_elapsed = np.clip(years_into_period / span_years, 0, 1)
        return floats(part_elapsed @ share / share.sum())

    return floats(np.where(np.asarray(wood), share_of("wood"), share_of("non_wood")))


@model("geoquake; typical widths in Japanese cities", "stand-in", "OpenStreetMap road classes")
def street_width(road_class: ArrayLike, *, table: pd.DataFrame | None = None) -> FloatArray:
    """Whole width of a street in metres, from its OpenStreetMap class; NaN for a class not in the table.

    These are stand-ins, typical of Japanese cities.

    Parameters
    ----------
    road_class
        The value of OpenStreetMap's ``highway`` tag.
    table
        Each class's width, in place of the built-in ones.

    Returns
    -------
    The width, in m.

    Examples
    --------
    >>> street_width(["primary", "residential"]).tolist()
    [16.0, 4.5]
    """
    widths = coefficients(street_width, table)
    classes = np.asarray(road_class, dtype=object)
    is_listed = pd.Series(classes.ravel()).isin(widths["road_class"]).to_numpy()
    # OpenStreetMap has no closed list of classes, so an unknown one counts as missing and is no error.
    listed_classes = np.where(is_listed.reshape(classes.shape), classes, np.array(None))
    return lookup(widths, "road_class", listed_classes)["width_m"]
