"""Modified Mercalli intensity straight from magnitude and distance."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake.errors import InputError
from geoquake.models._catalogue import model

__all__ = ["Intensity", "allen_2012", "dowrick_rhoades_2005", "elliptical"]


class Intensity(NamedTuple):
    """The mean, and the total standard deviation."""

    mmi: FloatArray
    sigma: FloatArray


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

    ``kind`` is crustal, interface, intraslab or volcanic. A crustal rake from 45 to 135 is reverse, and one within
    45 of 0 or 180 strike-slip. Soft ground adds up to a unit at MMI 7, and nothing by 9.

    >>> dowrick_rhoades_2005(7.5, [10, 50], 10).mmi.round(3).tolist()
    [10.148, 8.062]
    """
    mw, r, h, kinds, rake = floats(magnitude), floats(distance_km), floats(depth_km), np.asarray(kind), floats(rake_deg)
    if not np.isin(kinds, ["crustal", "interface", "intraslab", "volcanic"]).all():
        raise InputError("kind is crustal, interface, intraslab or volcanic.")
    crustal, interface, volcanic, deep = (kinds == name for name in ("crustal", "interface", "volcanic", "intraslab"))
    reverse, slip = (
        interface | (crustal & (rake > 45) & (rake < 135)),
        crustal & ((np.abs(rake) <= 45) | (np.abs(rake) >= 135)),
    )
    spreading = (-3.613 + 0.100 * slip - 1.76 * volcanic) * np.log10(r**3 + 10.28**3) / 3
    shallow = 4.74 + (1.23 + 0.042 * reverse + 0.292 * volcanic) * mw + spreading + 0.007 * h - 0.42 * interface
    mean = np.where(deep, 3.76 + 1.48 * mw - 3.50 * np.log10(np.maximum(r, 1)) + 0.0031 * h, shallow)
    speed = floats(vs30)
    softness = np.select(
        [speed < 180, speed <= 360, speed <= 760, speed <= 1500, speed > 1500], [1, 0.5, 0, -0.5, -1], np.nan
    )
    mean = mean + softness * (1 - 0.5 * (np.clip(mean, 7, 9.5) - 7))
    return Intensity(floats(mean), floats(np.where(deep, np.hypot(0.27, 0.42), np.hypot(0.21, 0.38)) + 0 * mean))


@model(
    "Allen, Wald & Worden (2012), J. Seismology 16",
    "published",
    "Active crust",
    {"magnitude": (5, 7.9), "distance_km": (0, 300)},
    "The range is unconfirmed. It is about two units below Dowrick & Rhoades.",
)
def allen_2012(magnitude: ArrayLike, distance_km: ArrayLike, hypocentral: bool = False) -> Intensity:
    """MMI from moment magnitude and the distance to the rupture, or to the hypocentre. It has no site term.

    >>> allen_2012(7.5, [10, 50]).mmi.round(3).tolist()
    [7.815, 6.441]
    """
    mw, r = floats(magnitude), floats(distance_km)
    if hypocentral:
        mean = (
            2.085
            + 1.428 * mw
            - 1.402 * np.log(np.hypot(r, 2.042 * np.exp(mw - 5) - 0.209))
            + 0.078 * np.log(np.maximum(r, 50) / 50)
        )
        return Intensity(mean, 0.82 + 0.37 / (1 + (r / 22.9) ** 2) + 0 * mean)
    mean = 3.950 + 0.913 * mw - 1.107 * np.log(np.hypot(r, 1 + 0.813 * np.exp(mw - 5)))
    return Intensity(mean, 0.72 + 0.23 / (1 + (r / 44.7) ** 2) + 0 * mean)


def elliptical(
    along_km: ArrayLike,
    across_km: ArrayLike,
    mmi: ArrayLike,
    major_km: ArrayLike,
    minor_km: ArrayLike,
    interpolate: bool = False,
) -> FloatArray:
    """MMI within nested ellipses, at an offset from their centre along and across the major axis.

    Each ellipse has an ``mmi`` and two semi-axes. A place takes that of the innermost one around it, as Birss does,
    or with ``interpolate`` a value that is straight in log distance to the next. Outside them all it is NaN.

    >>> elliptical([0, 90, 0, 250], [0, 0, 60, 0], [9, 8], [100, 200], [50, 100]).tolist()
    [9.0, 9.0, 8.0, nan]
    """
    order = np.argsort(floats(mmi))
    level, major, minor = (floats(values)[order] for values in (mmi, major_km, minor_km))
    if (np.diff(level) <= 0).any() or (np.diff(major) >= 0).any() or (np.diff(minor) >= 0).any():
        raise InputError("Each isoseismal must have an intensity of its own, and lie inside those of lower intensity.")
    # 1 on an ellipse, and less inside it.
    reach = np.maximum(
        np.hypot(floats(along_km)[..., np.newaxis] / major, floats(across_km)[..., np.newaxis] / minor), 1e-12
    )
    inside = (reach <= 1).sum(axis=-1, keepdims=True) - 1
    inner = np.minimum(inside + 1, len(level) - 1)
    outer_log, inner_log = (np.log(np.take_along_axis(reach, index, axis=-1)) for index in (inside, inner))
    part = np.divide(
        outer_log,
        outer_log - inner_log,
        out=np.zeros(inside.shape),
        where=interpolate & (inner > inside) & (inside >= 0),
    )
    return floats(np.where(inside < 0, np.nan, level[inside] + part * (level[inner] - level[inside]))[..., 0])
