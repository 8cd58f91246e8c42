"""Liquefaction over an area, from maps of the ground. For one borehole, see `geoquake.models.soil`."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import expit, ndtr

from geoquake._arrays import FloatArray, floats
from geoquake.models._catalogue import coefficients, model
from geoquake.models._lookup import lookup
from geoquake.models._missing import where_known, zero_where
from geoquake.models.amplification import landform_names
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
_FOOT_M = 0.3048
# In the models of Zhu et al. (2017), nothing liquefies in weaker shaking or on stiffer ground.
_LEAST_PGV_CMS = 3
_MOST_VS30 = 620


class Displacement(NamedTuple):
    """Permanent movement of ground that liquefies.

    Attributes
    ----------
    settlement_m, lateral_spread_m
        How far it sinks, and how far it moves sideways, in m.
    """

    settlement_m: FloatArray
    lateral_spread_m: FloatArray


class Extent(NamedTuple):
    """How much of an area liquefies.

    Attributes
    ----------
    probability
        The model's probability of liquefaction, from 0 to 1.
    share
        The share of the area that liquefies at that probability, from 0 to 1.
    """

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

    FEMA's Hazus, for the geological classes of the western United States::

        P  = clip(s PGA - t, 0, 1) Pml / (KM Kw)
        KM = 0.0027 M^3 - 0.0267 M^2 - 0.2055 M + 2.9188
        Kw = 0.022 d + 0.93

    There PGA is in g, and d is in feet. The class gives s, t and Pml, the share of its ground that can liquefy.

    Parameters
    ----------
    susceptibility
        very_high, high, moderate, low, very_low or none.
    magnitude
        M: moment magnitude.
    pga_gal
        Surface PGA, in gal.
    groundwater_depth_m
        d: the depth to groundwater, in m.
    table
        Each class's s, t and Pml, in place of the built-in ones.

    Returns
    -------
    A probability.

    Examples
    --------
    >>> round(float(hazus("high", 7, 196.133, 1.524)), 4)
    0.1075
    """
    of_class = lookup(coefficients(hazus, table), "susceptibility", susceptibility)
    for_magnitude = np.polyval([0.0027, -0.0267, -0.2055, 2.9188], floats(magnitude))
    for_water = 0.022 * floats(groundwater_depth_m) / _FOOT_M + 0.93
    given_shaking = np.clip(of_class["slope"] * floats(pga_gal) / GAL_PER_G - of_class["offset"], 0, 1)
    probability = given_shaking * of_class["susceptible_share"] / (for_magnitude * for_water)
    return floats(np.minimum(probability, 1))


@model(_HAZUS, "published", "Gentle slopes", note="The spread grows without limit beyond four times the threshold.")
def hazus_displacement(
    susceptibility: ArrayLike, magnitude: ArrayLike, pga_gal: ArrayLike, *, table: pd.DataFrame | None = None
) -> Displacement:
    """Settlement and lateral spread, given that the ground liquefies.

    FEMA's Hazus, for gentle slopes. Settlement is a constant of the class. With q the PGA over the class's threshold,
    the spread in inches is ``12 q - 12`` from q = 1 to 2, ``18 q - 24`` to 3, and ``70 q - 180`` above, without limit.
    That is multiplied by ``0.0086 M^3 - 0.0914 M^2 + 0.4698 M - 0.9835``.

    Parameters
    ----------
    susceptibility
        very_high, high, moderate, low, very_low or none.
    magnitude
        M: moment magnitude.
    pga_gal
        Surface PGA, in gal.
    table
        Each class's threshold in g and settlement in inches, in place of the built-in ones.

    Returns
    -------
    The settlement and the lateral spread, in m.

    Examples
    --------
    Very susceptible ground sinks by a foot:

    >>> round(float(hazus_displacement("very_high", 7, 300).settlement_m), 4)
    0.3048
    """
    of_class = lookup(coefficients(hazus_displacement, table), "susceptibility", susceptibility)
    q = floats(pga_gal) / GAL_PER_G / of_class["threshold_g"]
    # Each line is steeper than the one before, so the highest is the one that holds.
    below_threshold = where_known(0.0, q)
    unscaled_in = np.max([below_threshold, 12 * q - 12, 18 * q - 24, 70 * q - 180], axis=0)
    for_magnitude = np.maximum(np.polyval([0.0086, -0.0914, 0.4698, -0.9835], floats(magnitude)), 0)
    spread_in = unscaled_in * for_magnitude
    settlement_in = where_known(of_class["settlement_in"], spread_in)
    return Displacement(floats(settlement_in * _INCH_M), floats(spread_in * _INCH_M))


@model("Matsuoka, Wakamatsu & Hashimoto (2011), J. JAEE 11(2)", "unconfirmed", "Japan's 250 m landform cells")
def matsuoka_2011(landform: ArrayLike, jma_intensity: ArrayLike, *, table: pd.DataFrame | None = None) -> FloatArray:
    """Probability that a 250 m cell holds any liquefaction, which is not the liquefied share of its area.

    Matsuoka, Wakamatsu & Hashimoto (2011), for Japan's map of landforms: ``P = Phi((I - mu) / sigma)``.

    Parameters
    ----------
    landform
        A name in `geoquake.models.amplification.LANDFORMS`, or its code from 1 to 24.
    jma_intensity
        I: JMA intensity in the cell.
    table
        Each landform's mu and sigma, in place of the built-in ones.

    Returns
    -------
    A probability.

    Examples
    --------
    >>> float(matsuoka_2011("filled_land", 6.96))
    0.5
    """
    curve = lookup(coefficients(matsuoka_2011, table), "landform", landform_names(landform))
    return floats(ndtr((floats(jma_intensity) - curve["mu"]) / curve["sigma"]))


def _ln(values: ArrayLike) -> FloatArray:
    """The natural logarithm, which stays finite at zero."""
    return floats(np.log(np.maximum(floats(values), 1e-300)))


@model("Zhu, Daley, Baise, Thompson, Wald & Knudsen (2015), Earthquake Spectra 31(3)", "published", "Coastal plains")
def zhu_2015(magnitude: ArrayLike, pga_gal: ArrayLike, cti: ArrayLike, vs30: ArrayLike) -> FloatArray:
    """Probability that a place liquefies, from Vs30 and the compound topographic index.

    Zhu et al. (2015), for coastal plains, with PGA in g::

        logit P = 24.1 + 2.067 ln(PGA M^2.56 / 10^2.24) + 0.355 CTI - 4.784 ln Vs30

    Parameters
    ----------
    magnitude
        M: moment magnitude.
    pga_gal
        Surface PGA, in gal.
    cti
        The compound topographic index, which is high where water gathers.
    vs30
        Vs30 of the site, in m/s.

    Returns
    -------
    A probability.
    """
    weighted_pga_g = floats(pga_gal) / GAL_PER_G * floats(magnitude) ** 2.56 / 10**2.24
    logit = 24.1 + 2.067 * _ln(weighted_pga_g) + 0.355 * floats(cti) - 4.784 * _ln(vs30)
    return floats(expit(logit))


def _extent(logit: FloatArray, pgv_cms: ArrayLike, vs30: ArrayLike, a: float, b: float, c: float) -> Extent:
    """The probability, and the share of the area, which in per cent is ``a / (1 + b exp(-c P))^2``."""
    is_ruled_out = (floats(pgv_cms) < _LEAST_PGV_CMS) | (floats(vs30) > _MOST_VS30)
    probability = zero_where(is_ruled_out, expit(logit))
    share = a / 100 / (1 + b * np.exp(-c * probability)) ** 2
    return Extent(probability, floats(share))


@model(_ZHU_2017, "published", "Worldwide, at about 1 km")
def zhu_2017(
    pgv_cms: ArrayLike,
    vs30: ArrayLike,
    precipitation_mm: ArrayLike,
    water_distance_km: ArrayLike,
    groundwater_depth_m: ArrayLike,
) -> Extent:
    """Liquefaction from Vs30, yearly rainfall, the distance to a river or coast and the depth to groundwater.

    Zhu, Baise & Thompson (2017), for anywhere in the world, on cells of about 1 km::

        logit P = 8.801 + 0.334 ln PGV - 1.918 ln Vs30 + 0.0005408 rain - 0.2054 distance - 0.0333 depth
        share   = 0.4915 / (1 + 42.4 exp(-9.165 P))^2

    Parameters
    ----------
    pgv_cms
        Surface PGV, in cm/s. Below 3, P is zero.
    vs30
        Vs30 of the site, in m/s. Above 620, P is zero.
    precipitation_mm
        The mean precipitation of a year, in mm.
    water_distance_km
        The distance to the nearest river or coast, in km.
    groundwater_depth_m
        The depth to groundwater, in m.

    Returns
    -------
    The probability P, and the share of the area that liquefies.
    """
    wetness = 0.0005408 * floats(precipitation_mm) - 0.2054 * floats(water_distance_km)
    logit = 8.801 + 0.334 * _ln(pgv_cms) - 1.918 * _ln(vs30) + wetness - 0.0333 * floats(groundwater_depth_m)
    return _extent(logit, pgv_cms, vs30, a=49.15, b=42.4, c=9.165)


@model(_ZHU_2017, "published", "Earthquakes near a coast, at about 1 km")
def zhu_2017_coastal(
    pgv_cms: ArrayLike,
    vs30: ArrayLike,
    precipitation_mm: ArrayLike,
    coast_distance_km: ArrayLike,
    river_distance_km: ArrayLike,
) -> Extent:
    """Liquefaction from Vs30, yearly rainfall and the distances to the coast (c) and to a river (r).

    Zhu, Baise & Thompson (2017), for earthquakes near a coast, on cells of about 1 km::

        logit P = 12.435 + 0.301 ln PGV - 2.615 ln Vs30 + 0.0005556 rain
                  - 0.0287 sqrt(c) + 0.0666 r - 0.0369 sqrt(c) r
        share   = 0.4208 / (1 + 62.59 exp(-11.43 P))^2

    Parameters
    ----------
    pgv_cms
        Surface PGV, in cm/s. Below 3, P is zero.
    vs30
        Vs30 of the site, in m/s. Above 620, P is zero.
    precipitation_mm
        The mean precipitation of a year, in mm.
    coast_distance_km, river_distance_km
        c and r: the distances to the coast and to the nearest river, in km.

    Returns
    -------
    The probability P, and the share of the area that liquefies.
    """
    root_coast = np.sqrt(floats(coast_distance_km))
    river = floats(river_distance_km)
    wetness = 0.0005556 * floats(precipitation_mm) - 0.0287 * root_coast + 0.0666 * river - 0.0369 * root_coast * river
    logit = 12.435 + 0.301 * _ln(pgv_cms) - 2.615 * _ln(vs30) + wetness
    return _extent(logit, pgv_cms, vs30, a=42.08, b=62.59, c=11.43)


@model(_COUNCIL, "unconfirmed", "Japan", note="Taking PL 5 to 15 as partial and above 15 as total is a stand-in.")
def liquefied_share(liquefaction: ArrayLike, *, table: pd.DataFrame | None = None) -> FloatArray:
    """Share of an area that liquefies when its class is none, partial or total.

    The Central Disaster Management Council's methods of 2003 to 2005, for Japan, give the share by the liquefaction
    potential index PL. Here partial stands for a PL of 5 to 15, and total for one above 15.

    Parameters
    ----------
    liquefaction
        none, partial or total.
    table
        Each class's share, in place of the built-in ones.

    Returns
    -------
    A share from 0 to 1.

    Examples
    --------
    >>> liquefied_share(["partial", "total"]).tolist()
    [0.05, 0.18]
    """
    return lookup(coefficients(liquefied_share, table), "liquefaction", liquefaction)["share"]


@model(_COUNCIL, "unconfirmed", "Japanese buildings")
def building_collapse(foundation: ArrayLike, *, table: pd.DataFrame | None = None) -> FloatArray:
    """Probability that a building on liquefied ground is a total loss, by tilting or sinking.

    The rates of the Central Disaster Management Council's methods of 2003 to 2005, for Japanese buildings.

    Parameters
    ----------
    foundation
        wood_to_1960, wood_from_1961, non_wood (without piles) or piles.
    table
        Each class's rate, in place of the built-in ones.

    Returns
    -------
    The probability of total collapse, given that the ground under the building liquefies.

    Examples
    --------
    >>> building_collapse(["wood_to_1960", "piles"]).tolist()
    [0.133, 0.0]
    """
    return lookup(coefficients(building_collapse, table), "foundation", foundation)["p_collapse"]
