"""Fires after an earthquake: where they start, and how far they spread."""

from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats, ints
from geoquake.models._catalogue import columns, lookup, model, rows_of

__all__ = ["at_least_one", "first_aid", "kato_2006", "night_factor", "ogawa_2013", "tokyo_fire_department_2007"]

_OGAWA = "Ogawa, Akiyama, Sengoku & Shibasaki (2013)"
_COUNCIL = "Central Disaster Management Council (2013), Tokyo inland earthquake method"
_CLASSES = ("5_lower", "5_upper", "6_lower", "6_upper", "7")


def _by_class(curves: FloatArray, row: ArrayLike, jma_intensity: ArrayLike, interpolate: bool) -> FloatArray:
    """Values from rows that run from below 5-lower to 7. Interpolation is between the middles of the classes."""
    intensity = floats(jma_intensity)
    known = np.nan_to_num(intensity)
    if interpolate:
        place = np.clip(np.minimum((known - 4.5) * 4, (known - 4.25) * 2), 0, 5)
    else:
        place = np.clip(np.floor((known - 4) * 2), 0, 5)
    lower, flat = np.minimum(ints(place), 4), np.vstack([curves, np.full(6, np.nan)]).ravel()
    start = ints(row) * 6 + lower
    return floats(flat[start] + (place - lower) * (flat[start + 1] - flat[start]) + 0 * intensity)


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

    The table is in per cent. Its classes are joined by straight lines that never fall, or with
    ``interpolate=False`` kept as the printed steps.

    >>> round(float(tokyo_fire_department_2007("house", 6.25)), 6)
    0.000505
    """
    rows = columns(tokyo_fire_department_2007, table)
    curves = np.column_stack([np.zeros(len(rows["use"])), *(rows[f"{season}_{name}"] for name in _CLASSES)]) / 100
    curves = np.maximum.accumulate(curves, axis=1) if interpolate else curves
    return _by_class(curves, rows_of(rows, "use", use), jma_intensity, interpolate)


@model(_COUNCIL, "stand-in", "Japan", note="The Council's ratios are for collapsed buildings, and are applied to all.")
def night_factor(season: Literal["summer", "winter"] = "winter") -> float:
    """Outbreaks at night over those on a winter evening or a summer day."""
    return 0.0449 / (0.153 if season == "winter" else 0.0629)


@model(_COUNCIL, "published", "Japan")
def first_aid(jma_intensity: ArrayLike, interpolate: bool = True) -> FloatArray:
    """Share of outbreaks that the people on the spot put out: 67 % to 6-lower, 30 % at 6-upper and 15 % at 7.

    >>> first_aid([5.0, 6.25, 7.0]).round(2).tolist()
    [0.67, 0.3, 0.15]
    """
    return _by_class(floats([[0.67, 0.67, 0.67, 0.67, 0.30, 0.15]]), 0, jma_intensity, interpolate)


@model(
    f"{_OGAWA}, Eq. 3.1.1", "published", "Everyday fires in Japan", note="Bare wood takes the fire-preventive value."
)
def ogawa_2013(p_outbreak: ArrayLike, fire_resistance: ArrayLike, *, table: pd.DataFrame | None = None) -> FloatArray:
    """Probability that one building burns: ``p (1 + f)``, with f the chance that a fire in its class spreads.

    >>> round(float(ogawa_2013(0.001, "fire_preventive")), 6)
    0.001218
    """
    spread = lookup(columns(ogawa_2013, table), "fire_resistance", fire_resistance)["p_spread"]
    return floats(np.minimum(floats(p_outbreak) * (1 + spread), 1))


def at_least_one(p_burn: ArrayLike) -> FloatArray:
    """Eq. 3.1.1 for a group, along the last axis: the chance of any fire in it, not the share that burns.

    >>> float(at_least_one([0.5, 0.5]))
    0.75
    """
    return floats(1 - np.prod(1 - floats(p_burn), axis=-1))


@model(
    "Kato et al. (2006), J. Social Safety Science 8",
    "unconfirmed",
    "Japanese towns, with no wind",
    note="The base distances were seen in print. The exponents were not, and the wind correction was not found.",
)
def kato_2006(fire_resistance: ArrayLike, footprint_m2: ArrayLike, *, table: pd.DataFrame | None = None) -> FloatArray:
    """How far fire leaps from a building, in metres: ``base (side / 10)^exponent``, with side the root of the area.

    Two buildings pass on fire when the gap between their walls is within the mean of their limits.

    >>> kato_2006(["bare_wood", "fire_preventive", "semi_fire_proof", "fire_proof"], 100).tolist()
    [12.0, 6.0, 3.0, 0.0]
    """
    c = lookup(columns(kato_2006, table), "fire_resistance", fire_resistance)
    return floats(c["base_m"] * (np.sqrt(floats(footprint_m2)) / 10) ** c["exponent"])
