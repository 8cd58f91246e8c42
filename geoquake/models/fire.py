"""Fires after an earthquake: where they start, which are put out, and how far they leap."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats, ints, ratio
from geoquake.models._catalogue import columns, model
from geoquake.models._lookup import lookup, rows_of
from geoquake.models._missing import where_known

__all__ = [
    "Causes",
    "at_least_one",
    "brigades",
    "by_cause",
    "first_aid",
    "in_collapsed",
    "kato_2006",
    "night_factor",
    "ogawa_2013",
    "tokyo_fire_department_2007",
]

_OGAWA = "Ogawa, Akiyama, Sengoku & Shibasaki (2013)"
_COUNCIL = "Central Disaster Management Council (2013), Tokyo inland earthquake method"
_CLASSES = ("5_lower", "5_upper", "6_lower", "6_upper", "7")
# A curve has a value for anything below 5-lower, and then one for each of those classes.
_POINTS = 1 + len(_CLASSES)
# The Council's outbreaks in 100 collapsed buildings.
_IN_COLLAPSED = {"night": 0.0449, "summer": 0.0629, "winter": 0.153}
_HOSE_REACH_KM = 0.14


class Causes(NamedTuple):
    """The chance of an outbreak in a building that stands, by its cause.

    Attributes
    ----------
    stoves : ndarray
        Stoves, and every other cause but electricity.
    electricity : ndarray
        Electric heaters, appliances and wiring.
    """

    stoves: FloatArray
    electricity: FloatArray


def _position_on_curve(intensity: FloatArray, interpolate: bool) -> FloatArray:
    """An intensity as a position among a curve's points: 0 below 5-lower, 1 at 5-lower, and so on to 5 at 7."""
    if interpolate:
        # The points stand in the middles of the classes, half a unit apart from 4.75 on. Nothing happens below 4.5,
        # where 5-lower starts, so the first step is a quarter of a unit.
        position = np.minimum((intensity - 4.5) * 4, (intensity - 4.25) * 2)
    else:
        position = np.floor((intensity - 4) * 2)
    return np.clip(position, 0, _POINTS - 1)


def _by_class(curves: FloatArray, row: ArrayLike, jma_intensity: ArrayLike, interpolate: bool) -> FloatArray:
    """The value of each building's curve at its intensity. ``row`` picks the curve, and -1 gives NaN."""
    intensity = floats(jma_intensity)
    position = _position_on_curve(np.nan_to_num(intensity), interpolate)
    point_below = np.minimum(ints(position), _POINTS - 2)
    # One index into the curves laid end to end is quicker than two. Row -1 lands on the NaN at the end.
    points = np.vstack([curves, np.full(_POINTS, np.nan)]).ravel()
    index = ints(row) * _POINTS + point_below
    below = points[index]
    value = below + (position - point_below) * (points[index + 1] - below)
    return floats(where_known(value, intensity))


@model(
    f"Tokyo Fire Department (2007); as Table 6 of {_OGAWA}",
    "published",
    "Tokyo, on a summer day or a winter evening",
    note="The clinic's 0.106 % at 6-upper in summer is taken to be a misprint of 0.0106 %.",
)
def tokyo_fire_department_2007(
    use: ArrayLike,
    jma_intensity: ArrayLike,
    season: Literal["summer", "winter"] = "winter",
    interpolate: bool = True,
    *,
    table: pd.DataFrame | None = None,
) -> FloatArray:
    """Probability that a fire breaks out in a building. It is zero below intensity 5-lower.

    Tokyo Fire Department (2007), as Table 6 of Ogawa, Akiyama, Sengoku & Shibasaki (2013). It has a rate for each use
    and class of intensity, for Tokyo on a summer day and on a winter evening.

    Parameters
    ----------
    use
        house, apartment, dormitory, hotel, shop, department_store, restaurant, bar, cabaret, theater, public_bath,
        office, factory, hospital, clinic, nursery_school, kindergarten, school or university.
    jma_intensity
        JMA intensity at the building.
    season
        ``"winter"``, the default, or ``"summer"``.
    interpolate
        By default the middles of the classes are joined by straight lines that never fall. If false, the rates are
        kept as the printed steps.
    table
        Rates in place of the built-in ones, in per cent as printed.

    Returns
    -------
    A probability from 0 to 1, before anyone puts the fire out.

    Examples
    --------
    >>> round(float(tokyo_fire_department_2007("house", 6.25)), 6)
    0.000505
    """
    rates = columns(tokyo_fire_department_2007, table)
    below_5_lower = np.zeros(len(rates["use"]))
    per_cent = [rates[f"{season}_{name}"] for name in _CLASSES]
    curves = np.column_stack([below_5_lower, *per_cent]) / 100
    if interpolate:
        curves = np.maximum.accumulate(curves, axis=1)
    return _by_class(curves, rows_of(rates, "use", use), jma_intensity, interpolate)


@model(_COUNCIL, "stand-in", "Japan", note="The Council's ratios are for collapsed buildings, and are applied to all.")
def night_factor(season: Literal["summer", "winter"] = "winter") -> float:
    """Outbreaks at night over those on a winter evening or a summer day.

    `tokyo_fire_department_2007` has no rates for the night, so this stands in. The Central Disaster Management Council
    (2013) gives rates for collapsed buildings in Japan, in the proportions 0.0449 at night, 0.0629 on a summer day and
    0.153 on a winter evening.

    Parameters
    ----------
    season
        Whose rates are to be scaled: ``"winter"``, the default, or ``"summer"``.

    Returns
    -------
    A factor on the probability of an outbreak.

    Examples
    --------
    >>> round(night_factor("winter"), 2)
    0.29
    """
    return _IN_COLLAPSED["night"] / _IN_COLLAPSED["winter" if season == "winter" else "summer"]


@model(_COUNCIL, "published", "Japan, on a winter night, a summer day or a winter evening")
def in_collapsed(
    p_collapse: ArrayLike,
    season: Literal["summer", "winter"] = "winter",
    time: Literal["night", "noon", "evening"] = "evening",
) -> FloatArray:
    """Probability that a building collapses onto a stove or a heater and catches fire.

    The Central Disaster Management Council (2013) has 0.0449 % of collapsed buildings on a winter night, 0.0629 % on a
    summer day and 0.153 % on a winter evening.

    Parameters
    ----------
    p_collapse
        The probability of total collapse.
    season, time
        Any night takes the first rate. Otherwise the season chooses.

    Returns
    -------
    A probability from 0 to 1.

    Examples
    --------
    >>> round(float(in_collapsed(0.5)), 6)
    0.000765
    """
    per_cent = _IN_COLLAPSED["night" if time == "night" else season]
    return floats(p_collapse) * per_cent / 100


@model(
    "Tokyo Fire Department, for the share of electricity; Tokyo's estimate of 2022, p. 347, for the breakers",
    "published",
    "Tokyo",
    note="The share is that of all Tokyo's outbreaks, and is applied to every use, season and intensity.",
)
def by_cause(p_outbreak: ArrayLike, breakers_share: ArrayLike = 0.0) -> Causes:
    """Outbreaks in standing buildings by cause, less those that seismic breakers prevent.

    About 60 % are electrical. A seismic breaker (感震ブレーカー) cuts the power when the ground shakes, and one in ten
    fails to.

    Parameters
    ----------
    p_outbreak
        The probability of an outbreak with no breakers, as `tokyo_fire_department_2007` gives it.
    breakers_share
        The share of buildings that have a seismic breaker, from 0 to 1.

    Returns
    -------
    The probability for each cause.

    Examples
    --------
    >>> [round(float(p), 5) for p in by_cause(0.001, breakers_share=0.5)]
    [0.0004, 0.00033]
    """
    electrical_share = 0.6
    prevented = 0.9 * floats(breakers_share)
    p = floats(p_outbreak)
    return Causes(stoves=p * (1 - electrical_share), electricity=p * electrical_share * (1 - prevented))


@model(_COUNCIL, "published", "Japan")
def first_aid(jma_intensity: ArrayLike, interpolate: bool = True) -> FloatArray:
    """Share of outbreaks that the people on the spot put out: 67 % to 6-lower, 30 % at 6-upper and 15 % at 7.

    This is first-aid firefighting (初期消火) in Japan, by the Central Disaster Management Council (2013).

    Parameters
    ----------
    jma_intensity
        JMA intensity at the building.
    interpolate
        By default the middles of the classes are joined by straight lines. If false, they are kept as steps.

    Returns
    -------
    A share from 0 to 1.

    Examples
    --------
    >>> first_aid([5.0, 6.25, 7.0]).round(2).tolist()
    [0.67, 0.3, 0.15]
    """
    put_out = floats([[0.67, 0.67, 0.67, 0.67, 0.30, 0.15]])
    return _by_class(put_out, 0, jma_intensity, interpolate)


@model(
    "Cabinet Office, in its estimates of earthquake damage",
    "unconfirmed",
    "Japanese cities, in the first hour",
    note="The formula is recalled. Its step at full capacity, and its two values for wind, are joined smoothly here.",
)
def brigades(
    fires: ArrayLike,
    engines: ArrayLike,
    portable_pumps: ArrayLike,
    water_sources_per_km2: ArrayLike,
    wind_ms: ArrayLike,
) -> FloatArray:
    """Share of a district's fires that its brigades put out before they spread.

    They can put out ``C = k (engines / 2 + portable pumps / 4) W`` fires. ``W`` is the share of the town within 140 m
    of a source of water, if those are scattered at random. ``k`` is 0.3 in calm and falls by a third with every 8 m/s.
    Of ``F`` fires the share put out is ``tanh(C / F)``: about ``C / F`` when there are many, and nearly all when few.

    Parameters
    ----------
    fires
        F: the expected number of fires that they are called to.
    engines, portable_pumps
        The fire engines and portable pumps of the regular and the volunteer brigades together.
    water_sources_per_km2
        Cisterns, pools and rivers' intakes. Hydrants do not count, since an earthquake breaks the mains.
    wind_ms
        The mean speed of the wind, in m/s.

    Returns
    -------
    A share from 0 to 1.

    Examples
    --------
    >>> round(float(brigades(fires=60, engines=40, portable_pumps=0, water_sources_per_km2=16, wind_ms=0)), 3)
    0.063
    """
    teams = floats(engines) / 2 + floats(portable_pumps) / 4
    near_water = -np.expm1(-np.pi * _HOSE_REACH_KM**2 * floats(water_sources_per_km2))
    success = 0.3 * (2 / 3) ** (floats(wind_ms) / 8)
    capacity = teams * near_water * success
    return floats(np.where(capacity == 0, 0, np.tanh(ratio(capacity, fires, np.inf))))


@model(
    f"{_OGAWA}, Eq. 3.1.1", "published", "Everyday fires in Japan", note="Bare wood takes the fire-preventive value."
)
def ogawa_2013(p_outbreak: ArrayLike, fire_resistance: ArrayLike, *, table: pd.DataFrame | None = None) -> FloatArray:
    """Probability that one building burns: ``p (1 + f)``, with f the chance that a fire in its class spreads.

    Ogawa, Akiyama, Sengoku & Shibasaki (2013), Eq. 3.1.1. f comes from everyday fires in Japan, so the model knows
    nothing of a fire that runs through a whole block.

    Parameters
    ----------
    p_outbreak
        p: the probability that a fire breaks out in the building.
    fire_resistance
        fire_proof, semi_fire_proof, fire_preventive or bare_wood. The last two have the same f.
    table
        Each class's f, in place of the built-in ones.

    Returns
    -------
    A probability, held to 1 at most.

    Examples
    --------
    >>> round(float(ogawa_2013(0.001, "fire_preventive")), 6)
    0.001218
    """
    p_spread = lookup(columns(ogawa_2013, table), "fire_resistance", fire_resistance)["p_spread"]
    return floats(np.minimum(floats(p_outbreak) * (1 + p_spread), 1))


def at_least_one(p_burn: ArrayLike) -> FloatArray:
    """Probability that any building of a group burns, which is not the share of them that burn.

    Ogawa, Akiyama, Sengoku & Shibasaki (2013), Eq. 3.1.1: ``P = 1 - prod(1 - p)``, for buildings that burn
    independently.

    Parameters
    ----------
    p_burn
        Each building's probability of burning. The buildings of a group are along the last axis.

    Returns
    -------
    A probability for each group.

    Examples
    --------
    >>> float(at_least_one([0.5, 0.5]))
    0.75
    """
    p_none_burns = np.prod(1 - floats(p_burn), axis=-1)
    return floats(1 - p_none_burns)


@model(
    "Kato et al. (2006), J. Social Safety Science 8",
    "unconfirmed",
    "Japanese towns, with no wind",
    note="The base distances were seen in print. The exponents were not, and the wind correction was not found.",
)
def kato_2006(fire_resistance: ArrayLike, footprint_m2: ArrayLike, *, table: pd.DataFrame | None = None) -> FloatArray:
    """How far fire leaps from a building, in metres: ``base (side / 10)^exponent``, with side the root of the area.

    Kato et al. (2006), for Japanese towns with no wind. Two buildings pass on fire when the gap between their walls is
    within the mean of their two distances.

    Parameters
    ----------
    fire_resistance
        fire_proof, semi_fire_proof, fire_preventive or bare_wood.
    footprint_m2
        The area that the building covers, in m².
    table
        Each class's base and exponent, in place of the built-in ones.

    Returns
    -------
    The distance, in m.

    Examples
    --------
    >>> kato_2006(["bare_wood", "fire_preventive", "semi_fire_proof", "fire_proof"], 100).tolist()
    [12.0, 6.0, 3.0, 0.0]
    """
    of_class = lookup(columns(kato_2006, table), "fire_resistance", fire_resistance)
    side_m = np.sqrt(floats(footprint_m2))
    return floats(of_class["base_m"] * (side_m / 10) ** of_class["exponent"])
