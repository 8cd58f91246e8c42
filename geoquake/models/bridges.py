"""Damage to road bridges."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from geoquake._arrays import FloatArray, floats
from geoquake.models._catalogue import coefficients, model

__all__ = ["BridgeDamage", "lognormal", "tokyo_2022"]


class BridgeDamage(NamedTuple):
    """Probabilities of falling or deforming so far as to close the road, and of that or any lesser damage."""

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

    The rates rise from nothing in the middle of 6-lower to their full value in the middle of 6-upper, or with
    ``interpolate=False`` in one step at 6.0.

    >>> [float(p) for p in tokyo_2022(6.3, 1970)]
    [0.082, 0.421]
    """
    rows, intensity, year = (
        coefficients(tokyo_2022, table).sort_values("from_year"),
        floats(jma_intensity),
        floats(year_built),
    )
    era = np.maximum(np.searchsorted(rows["from_year"], year, side="right") - 1, 0)
    strong = (np.clip((intensity - 5.75) * 2, 0, 1) if interpolate else intensity >= 6) + 0 * (intensity + year)
    return BridgeDamage(*(floats(rows[name])[era] * strong for name in BridgeDamage._fields))


def lognormal(motion: ArrayLike, median: ArrayLike, beta: ArrayLike) -> FloatArray:
    """Your own fragility: ``Phi(ln(motion / median) / beta)``."""
    return floats(ndtr(np.log(np.maximum(floats(motion), 1e-300) / floats(median)) / floats(beta)))
