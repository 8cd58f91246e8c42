"""Liquefaction over an area, from maps of the ground. For one borehole, see `geoquake.models.soil`."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit, ndtr

from geoquake._arrays import FloatArray, floats
from geoquake.models._catalogue import coefficients, lookup, model
from geoquake.models.amplification import _landform_names
from geoquake.models.ground_motion import GAL_PER_G

__all__ = [
    "Displacement",
    "Extent",
    "building_collapse",
    "hazus",
    "hazus_displacement",
    "liquefied_share",
    "matsuoka_2011",
    "zhu_2015",
    "zhu_2017",
    "zhu_2017_coastal",
]

_HAZUS = "FEMA, Hazus earthquake technical manual, ch. 4"
_COUNCIL = "Central Disaster Management Council, damage methods of 2003 to 2005"
_ZHU_2017 = "Zhu, Baise & Thompson (2017), BSSA 107(3)"
_INCH_M = 0.0254


class Displacement(NamedTuple):
    """Permanent movement of ground that liquefies."""

    settlement_m: FloatArray
    lateral_spread_m: FloatArray


class Extent(NamedTuple):
    """The model's probability, and the share of the area that it stands for."""

    probability: FloatArray
    share: FloatArray


@model(_HAZUS, "published", "Geological classes of the western United States")
def hazus(
    susceptibility: ArrayLike,
    magnitude: ArrayLike,
    pga_gal: ArrayLike,
    groundwater_depth_m: ArrayLike,
    *,
    table: pd.DataFrame | None = None,
) -> FloatArray:
    """Probability that a place liquefies, from its susceptibility class.

    ``P = clip(s PGA - t, 0, 1) Pml / (KM Kw)``, with PGA in g, KM a cubic in moment magnitude and
    ``Kw = 0.022 d + 0.93`` for groundwater d feet down. The classes are very_high, high, moderate, low, very_low
    and none.

    >>> round(float(hazus("high", 7, 196.133, 1.524)), 4)
    0.1075
    """
    c = lookup(coefficients(hazus, table), "susceptibility", susceptibility)
    for_magnitude = np.polyval([0.0027, -0.0267, -0.2055, 2.9188], floats(magnitude))
    for_water = 0.022 * floats(groundwater_depth_m) / 0.3048 + 0.93
    given_shaking = np.clip(c["slope"] * floats(pga_gal) / GAL_PER_G - c["offset"], 0, 1)
    return floats(np.minimum(given_shaking * c["susceptible_share"] / (for_magnitude * for_water), 1))


@model(_HAZUS, "published", "Gentle slopes", note="The spread grows without limit beyond four times the threshold.")
def hazus_displacement(
    susceptibility: ArrayLike, magnitude: ArrayLike, pga_gal: ArrayLike, *, table: pd.DataFrame | None = None
) -> Displacement:
    """Settlement and lateral spread, given that the ground liquefies.

    With q the PGA over the class's threshold, the spread in inches is ``12 q - 12`` to q = 2, ``18 q - 24`` to 3
    and ``70 q - 180`` above, times a cubic in moment magnitude.
    """
    c = lookup(coefficients(hazus_displacement, table), "susceptibility", susceptibility)
    q = floats(pga_gal) / GAL_PER_G / c["threshold_g"]
    inches = np.max([0 * q, 12 * q - 12, 18 * q - 24, 70 * q - 180], axis=0)
    spread = inches * np.maximum(np.polyval([0.0086, -0.0914, 0.4698, -0.9835], floats(magnitude)), 0)
    return Displacement(floats((c["settlement_in"] + 0 * spread) * _INCH_M), floats(spread * _INCH_M))


@model("Matsuoka, Wakamatsu & Hashimoto (2011), J. JAEE 11(2)", "unconfirmed", "Japan's 250 m landform cells")
def matsuoka_2011(landform: ArrayLike, jma_intensity: ArrayLike, *, table: pd.DataFrame | None = None) -> FloatArray:
    """Probability that a 250 m cell holds any liquefaction, which is not the liquefied share of its area.

    ``P = Phi((I - mu) / sigma)``. ``landform`` is a name or a code, 1 to 24.

    >>> float(matsuoka_2011("filled_land", 6.96))
    0.5
    """
    c = lookup(coefficients(matsuoka_2011, table), "landform", _landform_names(landform))
    return floats(ndtr((floats(jma_intensity) - c["mu"]) / c["sigma"]))


def _log(values: ArrayLike) -> FloatArray:
    return floats(np.log(np.maximum(floats(values), 1e-300)))


@model("Zhu, Daley, Baise, Thompson, Wald & Knudsen (2015), Earthquake Spectra 31(3)", "published", "Coastal plains")
def zhu_2015(magnitude: ArrayLike, pga_gal: ArrayLike, cti: ArrayLike, vs30: ArrayLike) -> FloatArray:
    """Probability that a place liquefies, from Vs30 and the compound topographic index.

    ``logit P = 24.1 + 2.067 ln(PGA M^2.56 / 10^2.24) + 0.355 CTI - 4.784 ln Vs30``, with PGA in g.
    """
    weighted = floats(pga_gal) / GAL_PER_G * floats(magnitude) ** 2.56 / 10**2.24
    return floats(expit(24.1 + 2.067 * _log(weighted) + 0.355 * floats(cti) - 4.784 * _log(vs30)))


def _extent(logit: FloatArray, pgv_cms: ArrayLike, vs30: ArrayLike, a: float, b: float, c: float) -> Extent:
    probability = expit(logit) * ~((floats(pgv_cms) < 3) | (floats(vs30) > 620))
    return Extent(floats(probability), floats(a / 100 / (1 + b * np.exp(-c * probability)) ** 2))


@model(_ZHU_2017, "published", "Worldwide, at about 1 km")
def zhu_2017(
    pgv_cms: ArrayLike,
    vs30: ArrayLike,
    precipitation_mm: ArrayLike,
    water_distance_km: ArrayLike,
    groundwater_depth_m: ArrayLike,
) -> Extent:
    """Liquefaction from Vs30, yearly rainfall, the distance to a river or coast and the depth to groundwater.

    ``logit P = 8.801 + 0.334 ln PGV - 1.918 ln Vs30 + 0.0005408 rain - 0.2054 distance - 0.0333 depth``, and zero
    below 3 cm/s or above 620 m/s. The share is ``0.4915 / (1 + 42.4 exp(-9.165 P))^2``.
    """
    wetness = 0.0005408 * floats(precipitation_mm) - 0.2054 * floats(water_distance_km)
    logit = 8.801 + 0.334 * _log(pgv_cms) - 1.918 * _log(vs30) + wetness - 0.0333 * floats(groundwater_depth_m)
    return _extent(logit, pgv_cms, vs30, 49.15, 42.4, 9.165)


@model(_ZHU_2017, "published", "Earthquakes near a coast, at about 1 km")
def zhu_2017_coastal(
    pgv_cms: ArrayLike,
    vs30: ArrayLike,
    precipitation_mm: ArrayLike,
    coast_distance_km: ArrayLike,
    river_distance_km: ArrayLike,
) -> Extent:
    """Liquefaction from Vs30, yearly rainfall and the distances to the coast (c) and to a river (r).

    ``logit P = 12.435 + 0.301 ln PGV - 2.615 ln Vs30 + 0.0005556 rain - 0.0287 sqrt(c) + 0.0666 r
    - 0.0369 sqrt(c) r``, and zero below 3 cm/s or above 620 m/s. The share is
    ``0.4208 / (1 + 62.59 exp(-11.43 P))^2``.
    """
    coast, river = np.sqrt(floats(coast_distance_km)), floats(river_distance_km)
    wetness = 0.0005556 * floats(precipitation_mm) - 0.0287 * coast + 0.0666 * river - 0.0369 * coast * river
    return _extent(12.435 + 0.301 * _log(pgv_cms) - 2.615 * _log(vs30) + wetness, pgv_cms, vs30, 42.08, 62.59, 11.43)


@model(_COUNCIL, "unconfirmed", "Japan", note="Taking PL 5 to 15 as partial and above 15 as total is a stand-in.")
def liquefied_share(liquefaction: ArrayLike, *, table: pd.DataFrame | None = None) -> FloatArray:
    """Share of an area that liquefies when its class is none, partial or total.

    >>> liquefied_share(["partial", "total"]).tolist()
    [0.05, 0.18]
    """
    return lookup(coefficients(liquefied_share, table), "liquefaction", liquefaction)["share"]


@model(_COUNCIL, "unconfirmed", "Japanese buildings")
def building_collapse(foundation: ArrayLike, *, table: pd.DataFrame | None = None) -> FloatArray:
    """Probability that a building on liquefied ground is a total loss, by tilting or sinking.

    ``foundation`` is wood_to_1960, wood_from_1961, non_wood or piles.
    """
    return lookup(coefficients(building_collapse, table), "foundation", foundation)["p_collapse"]
