"""Seismic intensity from peak motion, and back."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, ObjectArray, floats
from geoquake.models._catalogue import model

__all__ = [
    "JMA_CLASSES",
    "fujimoto_midorikawa_2005",
    "fujimoto_midorikawa_2005_inverse",
    "jma_class",
    "midorikawa_1999",
    "tong_yamazaki_1996",
    "tong_yamazaki_1996_inverse",
    "worden_2012",
    "worden_2012_inverse",
]

JMA_CLASSES = ("0", "1", "2", "3", "4", "5-lower", "5-upper", "6-lower", "6-upper", "7")
_JMA_BOUNDS = (0.5, 1.5, 2.5, 3.5, 4.5, 5.0, 5.5, 6.0, 6.5)

_FUJIMOTO = "Fujimoto & Midorikawa (2005), J. Social Safety Science 7"
_TONG = "Tong & Yamazaki (1996), Seisan Kenkyu 48(11)"
_WORDEN = "Worden, Gerstenberger, Rhoades & Wald (2012), BSSA 102(1)"
# Intercept and slope below the break, then above it.
_WORDEN_LINES = {"pga": (1.78, 1.55, -1.60, 3.70), "pgv": (3.78, 1.47, 2.89, 3.16)}


def _log(motion: ArrayLike) -> FloatArray:
    # No motion at all is intensity 0, not minus infinity.
    return floats(np.log10(np.maximum(floats(motion), 1e-6)))


def jma_class(jma_intensity: ArrayLike) -> ObjectArray:
    """The class of an instrumental intensity; None where it is missing.

    >>> jma_class([4.49, 4.5, 6.5]).tolist()
    ['4', '5-lower', '7']
    """
    value = floats(jma_intensity)
    index = np.where(np.isnan(value), -1, np.digitize(value, _JMA_BOUNDS))
    return np.asarray(np.array([*JMA_CLASSES, None], dtype=object)[index], dtype=object)


@model(_FUJIMOTO, "published", "Japan", note="The branch below intensity 4 is unconfirmed.")
def fujimoto_midorikawa_2005(pgv_cms: ArrayLike) -> FloatArray:
    """JMA instrumental intensity from PGV.

    ``I = 2.002 + 2.603 v - 0.213 v^2`` from intensity 4, and ``2.165 + 2.262 v`` below, with v = log PGV.
    The lower branch reaches 4 first and waits there, so that intensity never falls as PGV rises.

    >>> round(float(fujimoto_midorikawa_2005(100)), 3)
    6.356
    """
    v = np.minimum(_log(pgv_cms), 6)
    return floats(np.maximum(2.002 + 2.603 * v - 0.213 * v**2, np.clip(2.165 + 2.262 * v, 0, 4)))


@model(f"{_FUJIMOTO}, solved for PGV", "published", "Japan")
def fujimoto_midorikawa_2005_inverse(jma_intensity: ArrayLike) -> FloatArray:
    """PGV in cm/s from JMA instrumental intensity."""
    i = floats(jma_intensity)
    upper = (2.603 - np.sqrt(np.maximum(2.603**2 - 4 * 0.213 * (i - 2.002), 0))) / (2 * 0.213)
    return floats(10 ** np.where(i >= 4, upper, (i - 2.165) / 2.262))


@model("Midorikawa, Fujimoto & Muramatsu (1999), J. Social Safety Science 1", "published", "Intensity 4 to 7")
def midorikawa_1999(pgv_cms: ArrayLike) -> FloatArray:
    """JMA instrumental intensity from PGV, by the older straight line.

    ``I = 2.68 + 1.72 log PGV``.

    >>> round(float(midorikawa_1999(100)), 2)
    6.12
    """
    return floats(np.maximum(2.68 + 1.72 * _log(pgv_cms), 0))


@model(_TONG, "published", "Japan")
def tong_yamazaki_1996(pga_gal: ArrayLike) -> FloatArray:
    """JMA instrumental intensity from PGA.

    ``I = 0.59 + 1.89 log PGA``.

    >>> round(float(tong_yamazaki_1996(100)), 2)
    4.37
    """
    return floats(np.maximum(0.59 + 1.89 * _log(pga_gal), 0))


@model(f"{_TONG}, solved for PGA", "published", "Japan")
def tong_yamazaki_1996_inverse(jma_intensity: ArrayLike) -> FloatArray:
    """PGA in gal from JMA instrumental intensity."""
    return floats(10 ** ((floats(jma_intensity) - 0.59) / 1.89))


@model(_WORDEN, "published", "California; MMI 1 to 10")
def worden_2012(motion: ArrayLike, measure: Literal["pgv", "pga"] = "pgv") -> FloatArray:
    """Modified Mercalli intensity from PGV in cm/s or PGA in gal.

    Two straight lines in log motion, without the optional magnitude and distance term. The printed break
    is rounded, so the lines are joined where they cross.

    >>> round(float(worden_2012(100)), 2)
    9.21
    """
    low, low_slope, high, high_slope = _WORDEN_LINES[measure]
    y = _log(motion)
    return floats(np.clip(np.maximum(low + low_slope * y, high + high_slope * y), 1, 10))


@model(f"{_WORDEN}, which is reversible", "published", "California", valid={"mmi": (1, 10)})
def worden_2012_inverse(mmi: ArrayLike, measure: Literal["pgv", "pga"] = "pgv") -> FloatArray:
    """PGV in cm/s or PGA in gal from Modified Mercalli intensity."""
    low, low_slope, high, high_slope = _WORDEN_LINES[measure]
    return floats(10 ** np.minimum((floats(mmi) - low) / low_slope, (floats(mmi) - high) / high_slope))
