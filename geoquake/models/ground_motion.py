"""Peak ground motion from magnitude and distance."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake.models._catalogue import coefficients, lookup, model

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


class PeakMotion(NamedTuple):
    """Medians of the larger horizontal component."""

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

    ``log Y = a Mw + h D + d + e - log(X + c 10^(0.5 Mw)) - k X``, with X the shortest distance to the
    fault, D its depth, and d set by ``kind``: crustal, interface or intraslab.

    >>> round(float(si_midorikawa_1999(7, 10, 10).pgv_cms) * 1.41, 4)
    45.8994
    """
    mw, distance = np.minimum(floats(magnitude), 8.3), floats(distance_km)
    rows = coefficients(si_midorikawa_1999, table)

    def median(measure: str) -> FloatArray:
        c = lookup(rows[rows["measure"] == measure], "kind", kind)
        source = c["a"] * mw + c["h"] * floats(depth_km) + c["d"] + c["e"]
        return floats(10 ** (source - c["k"] * distance) / (distance + c["c"] * 10 ** (0.5 * mw)))

    return PeakMotion(median("pga"), median("pgv"))


@model(f"Japan's national seismic hazard maps, for {_SI_MIDORIKAWA}", "published", "As the median")
def si_midorikawa_1999_sigma(distance_km: ArrayLike, pgv_cms: ArrayLike, kind: ArrayLike = "crustal") -> FloatArray:
    """Total standard deviation of log10 PGV.

    Crustal: 0.23 to 20 km and 0.20 beyond 30 km, linear in log distance between. Subduction: 0.20 to a PGV
    of 25 cm/s on 600 m/s ground and 0.15 above 50, linear between.

    >>> float(si_midorikawa_1999_sigma(10, 30))
    0.23
    """
    near = np.interp(np.log(np.maximum(floats(distance_km), 1)), np.log([20, 30]), [0.23, 0.20])
    strong = np.interp(floats(pgv_cms), [25, 50], [0.20, 0.15])
    return floats(np.where(np.asarray(kind) == "crustal", near, strong))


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

    ``log Y = b0 + b1 MJ - log r + b2 r + b3 h``, with r the shortest distance to the rupture and h the
    depth. The equation grows without limit as r falls, so r is held at ``min_distance_km`` or more.

    >>> round(float(molas_yamazaki_1995(7.3, 20, 20).pga_gal), 2)
    263.31
    """
    distance = np.maximum(floats(distance_km), min_distance_km)

    def median(measure: str) -> FloatArray:
        c = lookup(coefficients(molas_yamazaki_1995, table), "measure", measure)
        exponent = c["b0"] + c["b1"] * floats(magnitude) + c["b2"] * distance + c["b3"] * floats(depth_km)
        return floats(10**exponent / distance)

    return PeakMotion(median("pga"), median("pgv"))


@model("Molas & Yamazaki (1995), BSSA 85(5)", "unconfirmed", "As the median")
def molas_yamazaki_1995_sigma(pgv_cms: ArrayLike) -> FloatArray:
    """Total standard deviation of log10 PGV, which is 0.257 at any PGV."""
    return 0.257 + 0 * floats(pgv_cms)


@model("geoquake; near Molas & Yamazaki's 0.103 of 0.257", "stand-in", "Either ground-motion model")
def between_event_share() -> float:
    """The deviation from one earthquake to the next, over the total deviation."""
    return 0.4
