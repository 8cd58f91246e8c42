"""Peak ground motion from magnitude and distance."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake.models._catalogue import coefficients, model
from geoquake.models._lookup import lookup
from geoquake.models._missing import where_known

__all__ = [
    "PeakMotion",
    "between_event_share",
    "molas_yamazaki_1995",
    "molas_yamazaki_1995_sigma",
    "si_midorikawa_1999",
    "si_midorikawa_1999_sigma",
]

GAL_PER_G = 980.665

_SI_MIDORIKAWA = "Si & Midorikawa (1999), J. Struct. Constr. Eng. AIJ 523"
# Japan's national hazard maps let shaking grow no further.
_LARGEST_MAGNITUDE = 8.3


class PeakMotion(NamedTuple):
    """Medians of the larger horizontal component of the shaking.

    Attributes
    ----------
    pga_gal
        Peak ground acceleration, in gal.
    pgv_cms
        Peak ground velocity, in cm/s.
    """

    pga_gal: FloatArray
    pgv_cms: FloatArray


@model(
    _SI_MIDORIKAWA,
    "published",
    valid={"magnitude": (5.8, 8.3), "distance_km": (0, 300), "depth_km": (6, 120)},
    note="Magnitude is capped at 8.3, as in Japan's national hazard maps.",
)
def si_midorikawa_1999(
    magnitude: ArrayLike,
    distance_km: ArrayLike,
    depth_km: ArrayLike,
    kind: ArrayLike = "crustal",
    *,
    table: pd.DataFrame | None = None,
) -> PeakMotion:
    """PGA on ordinary soil and PGV on 600 m/s ground, from moment magnitude.

    Si & Midorikawa (1999), for Japan: ``log Y = a Mw + h D + d + e - log(X + c 10^(0.5 Mw)) - k X``.

    Parameters
    ----------
    magnitude
        Mw: moment magnitude. The equation holds from 5.8 to 8.3, and a larger one counts as 8.3.
    distance_km
        X: the shortest distance to the fault, in km. It holds up to 300.
    depth_km
        D: the mean depth of the fault, in km. It holds from 6 to 120.
    kind
        crustal (the default), interface or intraslab. It sets d.
    table
        Coefficients in place of the built-in ones.

    Returns
    -------
    The median PGA in gal, and PGV in cm/s.

    Examples
    --------
    Times 1.41, PGV is that on 400 m/s ground:

    >>> round(float(si_midorikawa_1999(7, 10, 10).pgv_cms) * 1.41, 4)
    45.8994
    """
    mw = np.minimum(floats(magnitude), _LARGEST_MAGNITUDE)
    distance = floats(distance_km)
    rows = coefficients(si_midorikawa_1999, table)

    def median(measure: str) -> FloatArray:
        c = lookup(rows[rows["measure"] == measure], "kind", kind)
        source_term = c["a"] * mw + c["h"] * floats(depth_km) + c["d"] + c["e"]
        # This keeps the motion finite at the fault itself.
        saturation_km = c["c"] * 10 ** (0.5 * mw)
        return floats(10 ** (source_term - c["k"] * distance) / (distance + saturation_km))

    return PeakMotion(median("pga"), median("pgv"))


@model(f"Japan's national seismic hazard maps, for {_SI_MIDORIKAWA}", "published", "As the median")
def si_midorikawa_1999_sigma(distance_km: ArrayLike, pgv_cms: ArrayLike, kind: ArrayLike = "crustal") -> FloatArray:
    """Total standard deviation of log10 PGV.

    That which Japan's national hazard maps use with `si_midorikawa_1999`. For a crustal earthquake it is 0.23 up to
    20 km and 0.20 beyond 30 km, and linear in log distance between. For a subduction earthquake it is 0.20 up to a PGV
    of 25 cm/s and 0.15 above 50, and linear between.

    Parameters
    ----------
    distance_km
        The shortest distance to the fault, in km.
    pgv_cms
        The median PGV on 600 m/s ground, in cm/s.
    kind
        crustal (the default), interface or intraslab.

    Returns
    -------
    The deviation, between earthquakes and between sites together.

    Examples
    --------
    >>> float(si_midorikawa_1999_sigma(10, 30))
    0.23
    """
    log_distance = np.log(np.maximum(floats(distance_km), 1))
    if_crustal = np.interp(log_distance, np.log([20, 30]), [0.23, 0.20])
    if_subduction = np.interp(floats(pgv_cms), [25, 50], [0.20, 0.15])
    return floats(np.where(np.asarray(kind) == "crustal", if_crustal, if_subduction))


@model(
    "Molas & Yamazaki (1995), BSSA 85(5); as Eq. 1 of Ogawa & Sekine (2004)",
    "published",
    valid={"magnitude": (4, 7.8), "depth_km": (0, 200)},
    note="The range is unconfirmed. The minimum distance, 10 km by default, is a stand-in.",
)
def molas_yamazaki_1995(
    magnitude: ArrayLike,
    distance_km: ArrayLike,
    depth_km: ArrayLike,
    min_distance_km: float = 10.0,
    *,
    table: pd.DataFrame | None = None,
) -> PeakMotion:
    """PGA and PGV at an average JMA station, from JMA magnitude.

    Molas & Yamazaki (1995), for Japan, as Eq. 1 of Ogawa & Sekine (2004): ``log Y = b0 + b1 MJ - log r + b2 r + b3 h``.

    Parameters
    ----------
    magnitude
        MJ: JMA magnitude. The equation holds from 4 to 7.8.
    distance_km
        r: the shortest distance to the rupture, in km.
    depth_km
        h: the depth, in km. It holds down to 200.
    min_distance_km
        The least that r is taken to be, in km; 10 by default. The equation grows without limit as r falls.
    table
        Coefficients in place of the built-in ones.

    Returns
    -------
    The median PGA in gal and PGV in cm/s, at the surface.

    Examples
    --------
    >>> round(float(molas_yamazaki_1995(7.3, 20, 20).pga_gal), 2)
    263.31
    """
    distance = np.maximum(floats(distance_km), min_distance_km)
    rows = coefficients(molas_yamazaki_1995, table)

    def median(measure: str) -> FloatArray:
        c = lookup(rows, "measure", measure)
        exponent = c["b0"] + c["b1"] * floats(magnitude) + c["b2"] * distance + c["b3"] * floats(depth_km)
        return floats(10**exponent / distance)

    return PeakMotion(median("pga"), median("pgv"))


@model("Molas & Yamazaki (1995), BSSA 85(5)", "unconfirmed", "As the median")
def molas_yamazaki_1995_sigma(pgv_cms: ArrayLike) -> FloatArray:
    """Total standard deviation of log10 PGV, which is 0.257 at any PGV.

    It goes with `molas_yamazaki_1995`, and holds where that does.

    Parameters
    ----------
    pgv_cms
        The median PGV, in cm/s. It gives the result its shape, and its gaps.

    Returns
    -------
    The deviation, between earthquakes and between sites together.

    Examples
    --------
    >>> molas_yamazaki_1995_sigma([30, float("nan")]).tolist()
    [0.257, nan]
    """
    return where_known(0.257, floats(pgv_cms))


@model("geoquake; near Molas & Yamazaki's 0.103 of 0.257", "stand-in", "Either ground-motion model")
def between_event_share() -> float:
    """The deviation from one earthquake to the next, over the total deviation.

    This part of the scatter is the same at every site of one earthquake. The value stands in for either ground-motion
    model, and is near Molas & Yamazaki's 0.103 of 0.257.

    Returns
    -------
    A ratio of standard deviations, not of variances.

    Examples
    --------
    >>> between_event_share()
    0.4
    """
    return 0.4
