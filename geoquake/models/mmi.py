"""Modified Mercalli intensity straight from magnitude and distance."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, ObjectArray, floats
from geoquake.errors import InputError
from geoquake.models._catalogue import model
from geoquake.models._missing import where_known

__all__ = ["Intensity", "allen_2012", "dowrick_rhoades_2005", "elliptical"]


class Intensity(NamedTuple):
    """A predicted Modified Mercalli intensity.

    Attributes
    ----------
    mmi
        The mean.
    sigma
        The total standard deviation, in units of MMI.
    """

    mmi: FloatArray
    sigma: FloatArray


def _shallow_mmi(
    mw: FloatArray, distance: FloatArray, depth: FloatArray, kind: ObjectArray, rake: FloatArray
) -> FloatArray:
    """Model 1 of Dowrick & Rhoades, on average ground. Each flag counts as 0 or 1, as in the paper."""
    crustal = kind == "crustal"
    interface = kind == "interface"
    volcanic = kind == "volcanic"
    reverse = interface | (crustal & (rake > 45) & (rake < 135))
    strike_slip = crustal & ((np.abs(rake) <= 45) | (np.abs(rake) >= 135))

    magnitude_term = (1.23 + 0.042 * reverse + 0.292 * volcanic) * mw
    decay = -3.613 + 0.100 * strike_slip - 1.76 * volcanic
    distance_term = decay * np.log10(distance**3 + 10.28**3) / 3
    return floats(4.74 + magnitude_term + distance_term + 0.007 * depth - 0.42 * interface)


def _site_term(vs30: FloatArray, mmi: FloatArray) -> FloatArray:
    """What the ground adds to the MMI of average ground, by Dowrick & Rhoades."""
    site_classes = [vs30 < 180, vs30 <= 360, vs30 <= 760, vs30 <= 1500, vs30 > 1500]
    in_weak_shaking = np.select(site_classes, [1, 0.5, 0, -0.5, -1], np.nan)
    # Soft ground yields in strong shaking: this falls from 1 at MMI 7 to -0.25 at 9.5.
    remaining = 1 - 0.5 * (np.clip(mmi, 7, 9.5) - 7)
    return floats(in_weak_shaking * remaining)


@model(
    "Dowrick & Rhoades (2005), Bull. NZSEE 38(4), models 1 and 3",
    "published",
    "New Zealand",
    note="The isoseismals are circles: the paper's ellipticity was not found.",
)
def dowrick_rhoades_2005(
    magnitude: ArrayLike,
    distance_km: ArrayLike,
    depth_km: ArrayLike,
    kind: ArrayLike = "crustal",
    rake_deg: ArrayLike = 0.0,
    vs30: ArrayLike = 500.0,
) -> Intensity:
    """MMI from moment magnitude, distance to the rupture and depth. The default Vs30 is average ground.

    Dowrick & Rhoades (2005), for New Zealand. Model 1 is for shallow earthquakes, and model 3 for those in the slab::

        1:  MMI = 4.74 + (1.23 + 0.042 R + 0.292 V) Mw + (-3.613 + 0.100 S - 1.76 V) log D + 0.007 h - 0.42 I
            D   = (r^3 + 10.28^3)^(1/3)
        3:  MMI = 3.76 + 1.48 Mw - 3.50 log r + 0.0031 h

    R, S, V and I are 1 for a reverse or interface, a strike-slip, a volcanic and an interface earthquake, and
    otherwise 0. The intensity is the same in every direction.

    Parameters
    ----------
    magnitude
        Mw: moment magnitude.
    distance_km
        r: the distance to the rupture, in km.
    depth_km
        h: the depth of the source, in km.
    kind
        crustal (the default), interface, intraslab or volcanic.
    rake_deg
        The rake of a crustal earthquake, in degrees. Between 45 and 135 it is reverse, and within 45 of 0 (the default)
        or 180 it is strike-slip.
    vs30
        Vs30 of the site, in m/s; 500 by default. Soft ground adds up to a unit at MMI 7, and nothing at 9.

    Returns
    -------
    The mean MMI, and its total standard deviation.

    Examples
    --------
    >>> dowrick_rhoades_2005(7.5, [10, 50], 10).mmi.round(3).tolist()
    [10.148, 8.062]
    """
    mw = floats(magnitude)
    distance = floats(distance_km)
    depth = floats(depth_km)
    kinds = np.asarray(kind)
    if not np.isin(kinds, ["crustal", "interface", "intraslab", "volcanic"]).all():
        raise InputError("kind is crustal, interface, intraslab or volcanic.")

    in_slab = kinds == "intraslab"
    if_shallow = _shallow_mmi(mw, distance, depth, kinds, floats(rake_deg))
    if_in_slab = 3.76 + 1.48 * mw - 3.50 * np.log10(np.maximum(distance, 1)) + 0.0031 * depth
    on_average_ground = np.where(in_slab, if_in_slab, if_shallow)
    mean = on_average_ground + _site_term(floats(vs30), on_average_ground)
    # Each model has a deviation between earthquakes, and one within them.
    sigma = np.where(in_slab, np.hypot(0.27, 0.42), np.hypot(0.21, 0.38))
    return Intensity(floats(mean), floats(where_known(sigma, mean)))


@model(
    "Allen, Wald & Worden (2012), J. Seismology 16",
    "published",
    "Active crust",
    {"magnitude": (5, 7.9), "distance_km": (0, 300)},
    "The range is unconfirmed. It is about two units below Dowrick & Rhoades.",
)
def allen_2012(magnitude: ArrayLike, distance_km: ArrayLike, hypocentral: bool = False) -> Intensity:
    """MMI from moment magnitude and the distance to the rupture, or to the hypocentre. It has no site term.

    Allen, Wald & Worden (2012), for active crust. By the distance to the rupture::

        MMI   = 3.950 + 0.913 Mw - 1.107 ln sqrt(r^2 + (1 + 0.813 exp(Mw - 5))^2)
        sigma = 0.72 + 0.23 / (1 + (r / 44.7)^2)

    By the distance to the hypocentre::

        MMI   = 2.085 + 1.428 Mw - 1.402 ln sqrt(r^2 + (2.042 exp(Mw - 5) - 0.209)^2) + 0.078 ln(max(r, 50) / 50)
        sigma = 0.82 + 0.37 / (1 + (r / 22.9)^2)

    Parameters
    ----------
    magnitude
        Mw: moment magnitude. The equations hold from 5 to 7.9.
    distance_km
        r, in km. They hold up to 300.
    hypocentral
        Whether r is to the hypocentre. By default it is to the rupture.

    Returns
    -------
    The mean MMI, and its total standard deviation.

    Examples
    --------
    >>> allen_2012(7.5, [10, 50]).mmi.round(3).tolist()
    [7.815, 6.441]
    """
    mw = floats(magnitude)
    distance = floats(distance_km)
    if hypocentral:
        saturation_km = 2.042 * np.exp(mw - 5) - 0.209
        beyond_50_km = 0.078 * np.log(np.maximum(distance, 50) / 50)
        mean = 2.085 + 1.428 * mw - 1.402 * np.log(np.hypot(distance, saturation_km)) + beyond_50_km
        sigma = 0.82 + 0.37 / (1 + (distance / 22.9) ** 2)
    else:
        saturation_km = 1 + 0.813 * np.exp(mw - 5)
        mean = 3.950 + 0.913 * mw - 1.107 * np.log(np.hypot(distance, saturation_km))
        sigma = 0.72 + 0.23 / (1 + (distance / 44.7) ** 2)
    return Intensity(mean, where_known(sigma, mean))


def elliptical(
    along_km: ArrayLike,
    across_km: ArrayLike,
    mmi: ArrayLike,
    major_km: ArrayLike,
    minor_km: ArrayLike,
    interpolate: bool = False,
) -> FloatArray:
    """MMI from a map of isoseismals that are nested ellipses with one centre.

    Parameters
    ----------
    along_km, across_km
        Each place's offset from the centre, along the major axis and across it, in km.
    mmi
        The intensity of each ellipse. One of higher intensity must lie inside those of lower.
    major_km, minor_km
        The semi-axes of each ellipse, in km.
    interpolate
        By default a place takes the intensity of the innermost ellipse around it, as in Birss (1985). If true, the
        intensity is straight in log distance from that ellipse to the next one in.

    Returns
    -------
    MMI at each place, or NaN outside all the ellipses.

    Examples
    --------
    >>> elliptical([0, 90, 0, 250], [0, 0, 60, 0], [9, 8], [100, 200], [50, 100]).tolist()
    [9.0, 9.0, 8.0, nan]
    """
    outermost_first = np.argsort(floats(mmi))
    level = floats(mmi)[outermost_first]
    major = floats(major_km)[outermost_first]
    minor = floats(minor_km)[outermost_first]
    if (np.diff(level) <= 0).any() or (np.diff(major) >= 0).any() or (np.diff(minor) >= 0).any():
        raise InputError("Each isoseismal must have an intensity of its own, and lie inside those of lower intensity.")

    # The ellipses go along a last axis. A place's radius is 1 on an ellipse, and less inside it.
    along = floats(along_km)[..., np.newaxis] / major
    across = floats(across_km)[..., np.newaxis] / minor
    radius = np.maximum(np.hypot(along, across), 1e-12)
    # The innermost ellipse around the place, or -1, and the next one in.
    outer = (radius <= 1).sum(axis=-1, keepdims=True) - 1
    inner = np.minimum(outer + 1, len(level) - 1)

    toward_inner = np.zeros(outer.shape)
    if interpolate:
        log_outer = np.log(np.take_along_axis(radius, outer, axis=-1))
        log_inner = np.log(np.take_along_axis(radius, inner, axis=-1))
        is_between = (outer >= 0) & (inner > outer)
        np.divide(log_outer, log_outer - log_inner, out=toward_inner, where=is_between)
    intensity = level[outer] + toward_inner * (level[inner] - level[outer])
    return floats(np.where(outer < 0, np.nan, intensity)[..., 0])
