"""Vs30 and ground classes from the shape of the land.

GSI is the Geospatial Information Authority of Japan (国土地理院), which maps the country's elevation and landforms.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, ObjectArray, floats, take
from geoquake.models._catalogue import coefficients, model
from geoquake.models._lookup import lookup, rows_of

__all__ = ["Classes", "Estimate", "gsi_classes", "vs30_from_landform", "vs30_from_relief"]

_FITTED = (
    "Fitted by benchmarks/_terrain_fit.py to the Vs30 of Japanese strong-motion stations in USGS station lists, "
    "on GSI's elevation and landform"
)
_NOT_MEASURED = "Most of the stations' Vs30 was probably read from a map of landforms, and not measured."


class Estimate(NamedTuple):
    """An estimate of Vs30.

    Attributes
    ----------
    vs30
        The median, in m/s.
    sigma_log10
        The standard deviation of its log10.
    """

    vs30: FloatArray
    sigma_log10: FloatArray


class Classes(NamedTuple):
    """What one of GSI's landforms stands for in the other models.

    Attributes
    ----------
    lowland
        1 for young, loose ground, and 0 for any other.
    landform
        A name in `geoquake.models.amplification.LANDFORMS`.
    ground_type
        The type of ground for `geoquake.models.pipes.jwwa_1998_factors`.
    """

    lowland: FloatArray
    landform: ObjectArray
    ground_type: ObjectArray


def relief_terms(elevation_m: ArrayLike, local_relief_m: ArrayLike, wide_relief_m: ArrayLike) -> dict[str, FloatArray]:
    """What each coefficient of `vs30_from_relief` multiplies."""
    # Under about 1 m of elevation and 3 m of relief, an elevation model shows little but its own noise.
    return {
        "elevation": np.log10(1 + np.maximum(floats(elevation_m), 0)),
        "local_relief": np.log10(1 + floats(local_relief_m) / 3),
        "wide_relief": np.log10(1 + floats(wide_relief_m) / 3),
    }


@model(_FITTED, "fitted", "Japan", note=_NOT_MEASURED)
def vs30_from_relief(
    elevation_m: ArrayLike,
    local_relief_m: ArrayLike,
    wide_relief_m: ArrayLike,
    *,
    table: pd.DataFrame | None = None,
) -> Estimate:
    """Vs30 from elevation and from the relief around a place.

    ``log10 Vs30 = a + b log10(1 + E) + c log10(1 + L / 3) + d log10(1 + W / 3)``, up to the Vs30 of the stiffest
    station. Rivers leave coarser sediment the higher they are, eroded ground is old, and near mountains the rock
    is shallow. The coefficients are fitted to Japan's strong-motion stations.

    Parameters
    ----------
    elevation_m
        E, in m. Ground below the sea counts as 0. For a lowland, give the elevation of the valley floor.
    local_relief_m
        L, in m: the mean, over the land within 500 m, of how far it lies below E, or above E + 20 m. The scarps
        that line the soft valleys of a terrace are lower than that, and so do not count.
    wide_relief_m
        W, in m: the standard deviation of elevation within 2 km. Outside a lowland, give at least half of
        E or of 20 m, whichever is less.
    table
        Coefficients in place of the built-in ones.

    Returns
    -------
    Vs30 in m/s, and the error of its log10 at stations left out of the fit.

    Examples
    --------
    >>> vs30_from_relief([0, 40, 1500], [0, 2, 80], [0, 10, 250]).vs30.round(-1).tolist()
    [160.0, 290.0, 780.0]
    """
    one_row = coefficients(vs30_from_relief, table)
    coefficient = {name: float(column.iloc[0]) for name, column in one_row.items()}
    terms = relief_terms(elevation_m, local_relief_m, wide_relief_m)
    log_vs30 = coefficient["intercept"] + sum(coefficient[name] * term for name, term in terms.items())
    vs30 = floats(np.minimum(10**log_vs30, coefficient["max_vs30"]))
    sigma_log10 = np.where(np.isnan(vs30), np.nan, coefficient["sigma_log10"])
    return Estimate(vs30, sigma_log10)


@model(
    _FITTED,
    "fitted",
    "Japan",
    note=f"{_NOT_MEASURED} A group with no station takes the mean of the lowlands, or of the other ground.",
)
def vs30_from_landform(group: ArrayLike, *, table: pd.DataFrame | None = None) -> Estimate:
    """Vs30 from GSI's landform alone, for places with no elevation.

    Each group has the geometric mean of the Japanese strong-motion stations on it. Where it has few, that is drawn
    towards the mean of all lowlands, or of all other ground.

    Parameters
    ----------
    group
        The name of a group of GSI's codes, as in the table.
    table
        Each group's Vs30 and error, in place of the built-in ones.

    Returns
    -------
    The group's Vs30 in m/s, and the error of its log10.

    Examples
    --------
    >>> vs30_from_landform(["former_water", "terrace"]).vs30.round(-1).tolist()
    [220.0, 340.0]
    """
    of_group = lookup(coefficients(vs30_from_landform, table), "group", group)
    return Estimate(of_group["vs30"], of_group["sigma_log10"])


@model(
    "geoquake",
    "stand-in",
    "Japan",
    note="GSI does not tell loam from gravel terraces, nor deltas from back marshes.",
)
def gsi_classes(group: ArrayLike, *, table: pd.DataFrame | None = None) -> Classes:
    """Which of the 24 landforms, and which ground type for pipes, each group of GSI's codes stands for.

    The correspondence is a stand-in. GSI does not tell loam from gravel terraces, nor deltas from back marshes.

    Parameters
    ----------
    group
        The name of a group of GSI's codes, as in the table. ``valley_floor`` is a plain between higher ground.
    table
        A correspondence in place of the built-in one.

    Returns
    -------
    Whether the group is a lowland, its landform and its ground type; missing where the group is.

    Examples
    --------
    >>> gsi_classes(["former_water", "terrace"]).landform.tolist()
    ['filled_land', 'loam_terrace']
    """
    classes = coefficients(gsi_classes, table)
    rows = rows_of(classes, "group", group)

    def names(column: str) -> ObjectArray:
        return take(classes[column].to_numpy(dtype=object), rows, None)

    lowland = floats(take(floats(classes["lowland"]), rows))
    return Classes(lowland, names("landform"), names("ground_type"))
