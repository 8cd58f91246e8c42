"""Damage to road bridges."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from geoquake._arrays import FloatArray, floats
from geoquake.models._catalogue import coefficients, model
from geoquake.models._lookup import class_of
from geoquake.models._missing import where_known

__all__ = ["BridgeDamage", "lognormal", "tokyo_2022"]

# JMA intensities. Each of these classes is half a unit wide.
_MIDDLE_OF_6_LOWER = 5.75
_START_OF_6_UPPER = 6.0
_CLASS_WIDTH = 0.5


class BridgeDamage(NamedTuple):
    """The probabilities of damage to a bridge.

    Attributes
    ----------
    p_major
        That it falls, or deforms so far as to close the road.
    p_minor_or_worse
        That it has that or any lesser damage.
    """

    p_major: FloatArray
    p_minor_or_worse: FloatArray


@model(
    "Tokyo Metropolitan Government (2022), from the piers damaged in the Kobe earthquake",
    "published",
    "Japanese road bridges",
    note="The rates do not rise beyond 6-upper, and no bridge designed from 1980 falls.",
)
def tokyo_2022(
    jma_intensity: ArrayLike, year_built: ArrayLike, interpolate: bool = True, *, table: pd.DataFrame | None = None
) -> BridgeDamage:
    """Damage by the year of the design code, from intensity 6-upper.

    Tokyo Metropolitan Government (2022), for Japanese road bridges, from the piers damaged in the Kobe earthquake. Of
    the bridges from before 1980, 8.2 % have major damage and 42.1 % have some. Of later ones, none has major damage and
    16.3 % have some. The rates do not rise beyond 6-upper.

    Parameters
    ----------
    jma_intensity
        JMA intensity at the bridge.
    year_built
        The year of construction, which stands for that of the design code.
    interpolate
        By default the rates rise in a straight line, from nothing in the middle of 6-lower (5.75) to their full value
        in the middle of 6-upper (6.25). If false, they rise in one step at 6.0.
    table
        Each period's rates, in place of the built-in ones.

    Returns
    -------
    The probabilities of major damage, and of minor damage or worse.

    Examples
    --------
    >>> [float(p) for p in tokyo_2022(6.3, 1970)]
    [0.082, 0.421]
    """
    rates = coefficients(tokyo_2022, table).sort_values("from_year")
    intensity = floats(jma_intensity)
    year = floats(year_built)
    if interpolate:
        share_of_rate = np.clip((intensity - _MIDDLE_OF_6_LOWER) / _CLASS_WIDTH, 0, 1)
    else:
        share_of_rate = floats(intensity >= _START_OF_6_UPPER)
    share_of_rate = where_known(share_of_rate, intensity)
    share_of_rate = where_known(share_of_rate, year)
    period = class_of(rates["from_year"], year)
    return BridgeDamage(
        p_major=floats(rates["p_major"])[period] * share_of_rate,
        p_minor_or_worse=floats(rates["p_minor_or_worse"])[period] * share_of_rate,
    )


def lognormal(motion: ArrayLike, median: ArrayLike, beta: ArrayLike) -> FloatArray:
    """A lognormal fragility curve, for a median and a deviation of your own.

    ``P = Phi(ln(motion / median) / beta)``.

    Parameters
    ----------
    motion
        The shaking, in any measure that starts from zero, such as PGV in cm/s.
    median
        The shaking at which half of such bridges are damaged, in the same unit.
    beta
        The standard deviation of the natural logarithm of the shaking that does the damage.

    Returns
    -------
    The probability of that damage or worse.

    Examples
    --------
    >>> lognormal([0, 80], median=80, beta=0.4).tolist()
    [0.0, 0.5]
    """
    above_zero = np.maximum(floats(motion), 1e-300)  # so that it has a logarithm
    return floats(ndtr(np.log(above_zero / floats(median)) / floats(beta)))
