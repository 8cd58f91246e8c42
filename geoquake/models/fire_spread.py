"""How fast and how far fire passes from one building to the next."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake.models._catalogue import model, named_values

__all__ = ["ByDirection", "Delay", "WindEffect", "firebrands", "geoquake_2026", "hamada_delay", "hamada_wind"]

_HAMADA = "Hamada (1951), in the form of Hazus; as ELMFIRE and FireBench have it"
# The limit of Hamada's gaps in calm, in m.
_CALM_LIMIT_M = 5.0
_ITOIGAWA_WIND_MS = 13.0
_NO_BRANDS_UP_TO_MS = 5.0


class Delay(NamedTuple):
    """The terms of the time that fire takes from one building to the next: ``onset + through a + across d``.

    Attributes
    ----------
    onset_min : ndarray
        For the fire to take hold, in minutes.
    through_min_per_m : ndarray
        For each metre ``a`` of building that it burns through.
    across_min_per_m : ndarray
        For each metre ``d`` of gap that it crosses.
    """

    onset_min: FloatArray
    through_min_per_m: FloatArray
    across_min_per_m: FloatArray


class ByDirection(NamedTuple):
    """A factor in each of three directions.

    Attributes
    ----------
    downwind, crosswind, upwind : ndarray
        With the wind, at a right angle to it, and against it.
    """

    downwind: FloatArray
    crosswind: FloatArray
    upwind: FloatArray


class WindEffect(NamedTuple):
    """What the wind multiplies, against calm.

    Attributes
    ----------
    leap : ByDirection
        The widest gap that fire crosses. The time to cross a gap is divided by it.
    speed : ByDirection
        The speed of the whole step from one building to the next.
    """

    leap: ByDirection
    speed: ByDirection


@model(_HAMADA, "published", "Japanese towns before 1950", note="Kobe and Wajima burned half as fast as this.")
def hamada_delay(protected_share: ArrayLike) -> Delay:
    """The time that fire takes from one building to the next, in calm.

    Hamada (1951), as Hazus has it: ``T = (1 - f)(3 + 0.375 a + 8 d / D) + f (5 + 0.625 a + 16 d / D)`` minutes, for
    buildings ``a`` metres across with gaps of ``d`` metres. ``D`` is 5 m. `geoquake_2026` says how much longer real
    fires took.

    Parameters
    ----------
    protected_share
        f: 0 for bare wood, and 1 for walls that resist fire.

    Returns
    -------
    The three terms of T.

    Examples
    --------
    >>> onset, through, across = hamada_delay(0)
    >>> round(float(onset + through * 10 + across * 3), 2)
    11.55
    """
    protected = floats(protected_share)
    bare = 1 - protected
    return Delay(
        onset_min=3 * bare + 5 * protected,
        through_min_per_m=0.375 * bare + 0.625 * protected,
        across_min_per_m=(8 * bare + 16 * protected) / _CALM_LIMIT_M,
    )


@model(
    _HAMADA,
    "published",
    "Japanese towns before 1950",
    valid={"wind_ms": (0, 15)},
    note="Each direction is taken against its own value in calm, so that a fire with no wind is round. The range is "
    "that of the fires that geoquake's fit rests on, rounded up.",
)
def hamada_wind(wind_ms: ArrayLike) -> WindEffect:
    """How much further and faster fire spreads in a wind than in calm.

    In Hamada (1951) the limit of the gap is in proportion to ``1 + 0.1 V`` downwind, ``1 + 0.05 V`` across the wind and
    ``1 + 0.04 V`` upwind. The speed is in proportion to ``1 + 0.1 V + 0.007 V²``, ``1 + 0.005 V²`` and
    ``1 + 0.002 V²``.

    Parameters
    ----------
    wind_ms
        V: the mean speed of the wind, in m/s.

    Returns
    -------
    The factors on the leap and on the speed. All are 1 in calm.

    Examples
    --------
    >>> [round(float(factor), 2) for factor in hamada_wind(8).leap]
    [1.8, 1.4, 1.32]
    """
    wind = floats(wind_ms)
    leap = ByDirection(1 + 0.1 * wind, 1 + 0.05 * wind, 1 + 0.04 * wind)
    speed = ByDirection(1 + 0.1 * wind + 0.007 * wind**2, 1 + 0.005 * wind**2, 1 + 0.002 * wind**2)
    return WindEffect(leap, speed)


@model(
    "geoquake",
    "stand-in",
    "Japanese towns",
    note="Only the level at 13 m/s rests on an observation, at Itoigawa in 2016. Wajima had a spot fire in weak wind.",
)
def firebrands(wind_ms: ArrayLike) -> FloatArray:
    """How many firebrands start fires, over those of the Itoigawa fire: ``((V - 5) / 8)²``, and none up to 5 m/s.

    A firebrand (飛び火) is a burning fragment that the wind carries to another roof. Itoigawa's wind was 13 m/s.

    Parameters
    ----------
    wind_ms
        V: the mean speed of the wind, in m/s.

    Returns
    -------
    A factor on ``brands_per_building`` of `geoquake_2026`.

    Examples
    --------
    >>> firebrands([3, 9, 13]).tolist()
    [0.0, 0.25, 1.0]
    """
    excess_ms = np.maximum(floats(wind_ms) - _NO_BRANDS_UP_TO_MS, 0)
    return floats((excess_ms / (_ITOIGAWA_WIND_MS - _NO_BRANDS_UP_TO_MS)) ** 2)


@model(
    "geoquake; fitted to the fires of Sakata 1976, Kobe 1995, Itoigawa 2016 and Wajima 2024 by benchmarks/fit_fire.py",
    "fitted",
    "Close-built wooden towns in Japan",
    note="It rests on four speeds and two stopping gaps, all of fires that were fought.",
)
def geoquake_2026(*, table: pd.DataFrame | None = None) -> dict[str, float]:
    """The coefficients that bring Hamada's delays and Kato's distances to what real fires did.

    Parameters
    ----------
    table
        Values in place of the built-in ones.

    Returns
    -------
    The coefficients by name.
        Fire surely crosses a gap of up to ``sure_within`` times the limit of `geoquake.models.fire.kato_2006`, and
        never one of ``never_beyond`` times it. Its delays are ``slowness`` times those of `hamada_delay`, over the
        speed factor of `hamada_wind` to the power ``wind_exponent``. One fire is up to ``pace_range`` times faster or
        slower than that. At 13 m/s a burning building throws ``brands_per_building`` firebrands that would set bare
        wood alight, up to ``brand_reach_m`` downwind.

    Examples
    --------
    >>> geoquake_2026()["slowness"] > 1
    True
    """
    return named_values(geoquake_2026, table)
