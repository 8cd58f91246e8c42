"""Seismic intensity from peak motion, and back."""

from typing import Literal, NamedTuple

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
"""The ten classes of JMA's intensity scale (震度階級), from the weakest to the strongest."""
JMA_BOUNDS = (0.5, 1.5, 2.5, 3.5, 4.5, 5.0, 5.5, 6.0, 6.5)
"""The instrumental intensity at which each class but the first starts."""

_FUJIMOTO = "Fujimoto & Midorikawa (2005), J. Social Safety Science 7"
_TONG = "Tong & Yamazaki (1996), Seisan Kenkyu 48(11)"
_WORDEN = "Worden, Gerstenberger, Rhoades & Wald (2012), BSSA 102(1)"


class _Line(NamedTuple):
    """MMI as a straight line in log10 of the motion."""

    intercept: float
    slope: float


# For weak shaking, and then for strong.
_WORDEN_LINES = {
    "pga": (_Line(1.78, 1.55), _Line(-1.60, 3.70)),
    "pgv": (_Line(3.78, 1.47), _Line(2.89, 3.16)),
}


def _log(motion: ArrayLike) -> FloatArray:
    # No motion at all is intensity 0, not minus infinity.
    return floats(np.log10(np.maximum(floats(motion), 1e-6)))


def jma_class(jma_intensity: ArrayLike) -> ObjectArray:
    """The class of JMA's scale that an instrumental intensity falls in.

    The classes 1 to 4 start at 0.5, 1.5, 2.5 and 3.5. From 5-lower at 4.5 to 7 at 6.5, one starts every half unit.

    Parameters
    ----------
    jma_intensity
        JMA instrumental intensity.

    Returns
    -------
    One of `JMA_CLASSES` for each value, or None where it is missing.

    Examples
    --------
    >>> jma_class([4.49, 4.5, 6.5]).tolist()
    ['4', '5-lower', '7']
    """
    intensity = floats(jma_intensity)
    names = np.array([*JMA_CLASSES, None], dtype=object)
    index = np.where(np.isnan(intensity), -1, np.digitize(intensity, JMA_BOUNDS))
    return np.asarray(names[index], dtype=object)


@model(_FUJIMOTO, "published", "Japan", note="The branch below intensity 4 is unconfirmed.")
def fujimoto_midorikawa_2005(pgv_cms: ArrayLike) -> FloatArray:
    """JMA instrumental intensity from PGV.

    Fujimoto & Midorikawa (2005), for Japan: ``I = 2.002 + 2.603 v - 0.213 v^2`` from intensity 4, and
    ``I = 2.165 + 2.262 v`` below, with ``v = log PGV``. The lower branch reaches 4 first, and is held there until the
    upper one does, so that intensity never falls as PGV rises.

    Parameters
    ----------
    pgv_cms
        Surface PGV, in cm/s.

    Returns
    -------
    JMA intensity, from 0 up.

    Examples
    --------
    >>> round(float(fujimoto_midorikawa_2005(100)), 3)
    6.356
    """
    # The parabola turns down just beyond 6.
    log_pgv = np.minimum(_log(pgv_cms), 6)
    upper_branch = 2.002 + 2.603 * log_pgv - 0.213 * log_pgv**2
    lower_branch = np.clip(2.165 + 2.262 * log_pgv, 0, 4)
    return floats(np.maximum(upper_branch, lower_branch))


@model(f"{_FUJIMOTO}, solved for PGV", "published", "Japan")
def fujimoto_midorikawa_2005_inverse(jma_intensity: ArrayLike) -> FloatArray:
    """PGV in cm/s from JMA instrumental intensity.

    The two branches of `fujimoto_midorikawa_2005`, for Japan, solved for PGV.

    Parameters
    ----------
    jma_intensity
        JMA instrumental intensity.

    Returns
    -------
    Surface PGV, in cm/s.

    Examples
    --------
    >>> round(float(fujimoto_midorikawa_2005_inverse(6.356)))
    100
    """
    intensity = floats(jma_intensity)
    discriminant = np.maximum(2.603**2 - 4 * 0.213 * (intensity - 2.002), 0)
    upper_branch = (2.603 - np.sqrt(discriminant)) / (2 * 0.213)
    lower_branch = (intensity - 2.165) / 2.262
    log_pgv = np.where(intensity >= 4, upper_branch, lower_branch)
    return floats(10**log_pgv)


@model("Midorikawa, Fujimoto & Muramatsu (1999), J. Social Safety Science 1", "published", "Intensity 4 to 7")
def midorikawa_1999(pgv_cms: ArrayLike) -> FloatArray:
    """JMA instrumental intensity from PGV, by the older straight line.

    Midorikawa, Fujimoto & Muramatsu (1999): ``I = 2.68 + 1.72 log PGV``. It holds from intensity 4 to 7.

    Parameters
    ----------
    pgv_cms
        Surface PGV, in cm/s.

    Returns
    -------
    JMA intensity, from 0 up.

    Examples
    --------
    >>> round(float(midorikawa_1999(100)), 2)
    6.12
    """
    return floats(np.maximum(2.68 + 1.72 * _log(pgv_cms), 0))


@model(_TONG, "published", "Japan")
def tong_yamazaki_1996(pga_gal: ArrayLike) -> FloatArray:
    """JMA instrumental intensity from PGA.

    Tong & Yamazaki (1996), for Japan: ``I = 0.59 + 1.89 log PGA``.

    Parameters
    ----------
    pga_gal
        Surface PGA, in gal.

    Returns
    -------
    JMA intensity, from 0 up.

    Examples
    --------
    >>> round(float(tong_yamazaki_1996(100)), 2)
    4.37
    """
    return floats(np.maximum(0.59 + 1.89 * _log(pga_gal), 0))


@model(f"{_TONG}, solved for PGA", "published", "Japan")
def tong_yamazaki_1996_inverse(jma_intensity: ArrayLike) -> FloatArray:
    """PGA in gal from JMA instrumental intensity.

    `tong_yamazaki_1996`, for Japan, solved for PGA: ``log PGA = (I - 0.59) / 1.89``.

    Parameters
    ----------
    jma_intensity
        JMA instrumental intensity.

    Returns
    -------
    Surface PGA, in gal.

    Examples
    --------
    >>> round(float(tong_yamazaki_1996_inverse(4.37)))
    100
    """
    log_pga = (floats(jma_intensity) - 0.59) / 1.89
    return floats(10**log_pga)


@model(_WORDEN, "published", "California; MMI 1 to 10")
def worden_2012(motion: ArrayLike, measure: Literal["pgv", "pga"] = "pgv") -> FloatArray:
    """Modified Mercalli intensity from PGV in cm/s or PGA in gal.

    Worden, Gerstenberger, Rhoades & Wald (2012), for California, without the optional term in magnitude and distance::

        MMI = max(3.78 + 1.47 log PGV,  2.89 + 3.16 log PGV)
        MMI = max(1.78 + 1.55 log PGA, -1.60 + 3.70 log PGA)

    The printed break between the two lines is rounded, so they are joined where they cross.

    Parameters
    ----------
    motion
        Surface PGV in cm/s, or PGA in gal.
    measure
        Which of them it is: ``"pgv"``, the default, or ``"pga"``.

    Returns
    -------
    MMI, held from 1 to 10.

    Examples
    --------
    >>> round(float(worden_2012(100)), 2)
    9.21
    """
    weak, strong = _WORDEN_LINES[measure]
    log_motion = _log(motion)
    mmi = np.maximum(weak.intercept + weak.slope * log_motion, strong.intercept + strong.slope * log_motion)
    return floats(np.clip(mmi, 1, 10))


@model(f"{_WORDEN}, which is reversible", "published", "California", valid={"mmi": (1, 10)})
def worden_2012_inverse(mmi: ArrayLike, measure: Literal["pgv", "pga"] = "pgv") -> FloatArray:
    """PGV in cm/s or PGA in gal from Modified Mercalli intensity.

    The lines of `worden_2012`, for California, which were fitted to be read either way.

    Parameters
    ----------
    mmi
        Modified Mercalli intensity. The lines hold from 1 to 10.
    measure
        Which motion to give: ``"pgv"``, the default, or ``"pga"``.

    Returns
    -------
    Surface PGV in cm/s, or PGA in gal.

    Examples
    --------
    >>> round(float(worden_2012_inverse(9.21)))
    100
    """
    weak, strong = _WORDEN_LINES[measure]
    on_weak_line = (floats(mmi) - weak.intercept) / weak.slope
    on_strong_line = (floats(mmi) - strong.intercept) / strong.slope
    return floats(10 ** np.minimum(on_weak_line, on_strong_line))
