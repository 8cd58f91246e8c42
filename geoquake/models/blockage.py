"""Probability that debris blocks a street."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from geoquake._arrays import FloatArray, floats
from geoquake.errors import InputError
from geoquake.models._catalogue import coefficients, model
from geoquake.models._lookup import class_of
from geoquake.models._missing import where_known, zero_where

__all__ = ["debris_section", "ieda_1997", "moya_2020", "tokyo_2022"]

_MOYA = "Moya, Mas, Yamazaki, Liu & Koshimura (2020), Earthquake Spectra 36(1)"
# The standard deviation of how far a fallen building's debris reaches.
_REACH_SIGMA_M = 1.11
# Gauss-Legendre points from -1 to 1, and their weights.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
# A share that was summed from parts may pass 1 by a rounding error.
_LARGEST_SHARE = 1 + 1e-9


def _spare_width_m(width_m: ArrayLike, required_width_m: ArrayLike) -> FloatArray:
    """How much of a street debris may take before it is blocked."""
    return np.maximum(floats(width_m) - floats(required_width_m), 0)


@model(
    "Ieda, Mochizuki & Kaminishi (1997), JSCE; as Eq. 3 of Ogawa & Sekine (2004)",
    "published",
    "Streets under 12 m among low buildings, from the Kobe earthquake",
    note="The only printing found cannot be coded as it stands. The reading used here is reasoned from its "
    "numbers and is not confirmed by the authors.",
)
def ieda_1997(
    width_m: ArrayLike,
    required_width_m: ArrayLike,
    length_m: ArrayLike,
    collapse_ratio: ArrayLike,
    mean_storeys: ArrayLike,
    coverage: ArrayLike,
    wood_ratio: ArrayLike,
    pre1950_ratio: ArrayLike,
    min_ratio: float = 0.01,
) -> FloatArray:
    """Probability that debris leaves less than the required width of a street clear.

    Ieda, Mochizuki & Kaminishi (1997), as Eq. 3 of Ogawa & Sekine (2004). It comes from the Kobe earthquake, and holds
    for streets under 12 m among low buildings::

        P  = b exp(-y0 / a)
        a  = 4.24 X1^0.404 + 0.356 X2^2.15 + 11.9 X3^18.4 - 2.18
        b  = 1.23 / (1 - 0.160 ln X4 - 0.323 ln X5)^1.37
        y0 = (width - required width) / (1.39 exp(0.00061 length))

    a is the mean width of the debris in m, and where it is 0 or less there is none. The printed F is ``1 - P``: it
    rises with width, so it is the chance of staying passable.

    Parameters
    ----------
    width_m
        The street's width, in m. A street that is too narrow to begin with counts as having no width to spare, so that
        the result still speaks of debris alone.
    required_width_m
        The width that must stay clear, in m.
    length_m
        The length of the link, in m.
    collapse_ratio
        X1: the share of the district's buildings that totally collapse, from 0 to 1.
    mean_storeys
        X2: their mean number of storeys.
    coverage
        X3: the share of the land that buildings cover, from 0 to 1.
    wood_ratio
        X4: the share of the buildings that are wooden, from 0 to 1.
    pre1950_ratio
        X5: the share that were built before 1950, from 0 to 1.
    min_ratio
        The least that X4 and X5 are taken to be; 0.01 by default. At 0, a district without houses from before 1950
        could never block.

    Returns
    -------
    The probability that the link is blocked.

    Examples
    --------
    >>> round(float(ieda_1997(6, 3.5, 50, 0.2, 2, 0.6, 0.8, 0.1)), 4)
    0.1895
    """
    collapsed = floats(collapse_ratio)
    covered = floats(coverage)
    wooden = floats(wood_ratio)
    old = floats(pre1950_ratio)
    for share in (collapsed, covered, wooden, old):
        if ((share < 0) | (share > _LARGEST_SHARE)).any():
            raise InputError("ieda_1997 takes its ratios and the coverage as fractions of 1, not as percentages.")

    a = 4.24 * collapsed**0.404 + 0.356 * floats(mean_storeys) ** 2.15 + 11.9 * covered**18.4 - 2.18
    with np.errstate(divide="ignore"):
        log_wooden = np.log(np.maximum(wooden, min_ratio))
        log_old = np.log(np.maximum(old, min_ratio))
    b = 1.23 / (1 - 0.160 * log_wooden - 0.323 * log_old) ** 1.37
    y0 = _spare_width_m(width_m, required_width_m) / (1.39 * np.exp(0.00061 * floats(length_m)))
    # b reaches 1.23, so the formula alone can pass 1.
    p_blocked = np.minimum(b * np.exp(-y0 / np.maximum(a, 1e-12)), 1)
    return zero_where(a <= 0, p_blocked)


@model(
    "Tokyo Metropolitan Government (2022), from the Kobe data of Ieda et al. (1997)",
    "published",
    "Streets under 13 m, blocked when 3 m or less stays clear",
    note="The lines for streets under 5.5 m do not start from zero.",
)
def tokyo_2022(
    width_m: ArrayLike, collapse_ratio: ArrayLike, half_collapse_ratio: ArrayLike, *, table: pd.DataFrame | None = None
) -> FloatArray:
    """Share of the links of a width class that are blocked: a straight line in collapse plus half the half collapse.

    Tokyo Metropolitan Government (2022): ``share = slope d + per_cent / 100``, where d is the collapse ratio plus half
    the half-collapse ratio. A link is blocked when 3 m or less stays clear. The classes start at 0, 3.5 and 5.5 m, and
    no street of 13 m or more is blocked. The lines for the two narrow classes are above zero even with no damage.

    Parameters
    ----------
    width_m
        The street's width, in m.
    collapse_ratio, half_collapse_ratio
        The shares of the district's buildings that totally collapse and that half collapse, from 0 to 1.
    table
        Each class's line, in place of the built-in ones.

    Returns
    -------
    A share from 0 to 1.

    Examples
    --------
    >>> round(float(tokyo_2022(4, 0.1, 0.2)), 5)
    0.20217
    """
    lines = coefficients(tokyo_2022, table).sort_values("from_width_m")
    width = floats(width_m)
    width_class = class_of(lines["from_width_m"], width)
    slope = floats(lines["slope"])
    intercept = floats(lines["per_cent"]) / 100
    damage_ratio = floats(collapse_ratio) + floats(half_collapse_ratio) / 2
    share = np.clip(slope[width_class] * damage_ratio + intercept[width_class], 0, 1)
    return floats(where_known(share, width))


class _Spill(NamedTuple):
    """The debris of a building on one side of a street."""

    probability: FloatArray
    """That there is any."""
    reach_m: FloatArray
    """How far past the kerb it then reaches on average. It is negative if that falls short of the street."""


def _spill_if_fallen(height_m: ArrayLike, setback_m: ArrayLike) -> _Spill:
    height = floats(height_m)
    p_debris = np.maximum(1 - 1.5 * np.exp(-0.43 * height), 0)
    return _Spill(floats(p_debris), 0.31 * height + 1.10 - floats(setback_m))


def _spill(p_fall: ArrayLike, height_m: ArrayLike, setback_m: ArrayLike) -> _Spill:
    if_fallen = _spill_if_fallen(height_m, setback_m)
    return _Spill(floats(p_fall) * if_fallen.probability, if_fallen.reach_m)


@model(
    _MOYA,
    "published",
    "Wooden houses that fell in the 2016 Kumamoto earthquake",
    note="Debris is taken to fall toward the street, and taller buildings to follow the same line.",
)
def moya_2020(
    width_m: ArrayLike,
    required_width_m: ArrayLike,
    p_fall: ArrayLike,
    height_m: ArrayLike,
    setback_m: ArrayLike,
    opposite_p_fall: ArrayLike = 0.0,
    opposite_height_m: ArrayLike = 0.0,
    opposite_setback_m: ArrayLike = 0.0,
) -> FloatArray:
    """Probability that a building, and any that faces it, leave less than the required width between them.

    Moya, Mas, Yamazaki, Liu & Koshimura (2020), from the wooden houses that fell in the 2016 Kumamoto earthquake.
    Debris from a height of h metres reaches ``0.31 h + 1.10`` m on average, normally distributed with a deviation of
    1.11 m. With probability ``1.5 exp(-0.43 h)`` there is none. Here it falls toward the street, and what lands from
    the two sides adds.

    Parameters
    ----------
    width_m
        The street's width, in m.
    required_width_m
        The width that must stay clear, in m.
    p_fall
        The probability that the building falls down.
    height_m
        Its height, in m.
    setback_m
        The distance from its wall to the edge of the street, in m.
    opposite_p_fall, opposite_height_m, opposite_setback_m
        The same for the building across the street. By default there is none.

    Returns
    -------
    The probability that the street is blocked at this place.

    Examples
    --------
    >>> round(float(moya_2020(6, 3.5, p_fall=1, height_m=7, setback_m=0.77)), 3)
    0.463
    """
    spare_m = _spare_width_m(width_m, required_width_m)
    near = _spill(p_fall, height_m, setback_m)
    far = _spill(opposite_p_fall, opposite_height_m, opposite_setback_m)
    p_near_alone = near.probability * ndtr((near.reach_m - spare_m) / _REACH_SIGMA_M)
    p_far_alone = far.probability * ndtr((far.reach_m - spare_m) / _REACH_SIGMA_M)
    p_blocked = p_near_alone + p_far_alone - p_near_alone * p_far_alone

    if (far.probability > 0).any():
        # Add the chance that neither side is enough alone, but both together are. That is an integral over the width
        # that the near side takes, within five deviations of its mean.
        least_m = np.clip(near.reach_m - 5 * _REACH_SIGMA_M, 0, spare_m)
        most_m = np.clip(near.reach_m + 5 * _REACH_SIGMA_M, 0, spare_m)
        span_m = most_m - least_m
        for node, weight in zip(_NODES, _WEIGHTS, strict=True):
            taken_m = least_m + span_m * (node + 1) / 2
            z = (taken_m - near.reach_m) / _REACH_SIGMA_M
            density = np.exp(-0.5 * z**2) / (_REACH_SIGMA_M * np.sqrt(2 * np.pi))
            p_far_takes_rest = far.probability * ndtr((far.reach_m - spare_m + taken_m) / _REACH_SIGMA_M)
            p_only_together = p_far_takes_rest - p_far_alone
            p_blocked = p_blocked + weight * span_m / 2 * near.probability * density * p_only_together
    return floats(np.clip(p_blocked, 0, 1))


@model(f"geoquake, on the reach of {_MOYA}", "stand-in", "As that reach", note="The heap slopes at 45 degrees.")
def debris_section(height_m: ArrayLike, setback_m: ArrayLike) -> FloatArray:
    """Expected cross-section in m² of a fallen building's debris beyond the kerb: half its reach squared.

    The heap is taken to slope at 45 degrees, which is a stand-in. The result is the mean of ``max(reach, 0)^2 / 2``
    over the reach past the kerb, as `moya_2020` distributes it, and it holds where that model does.

    Parameters
    ----------
    height_m
        The building's height, in m.
    setback_m
        The distance from its wall to the edge of the street, in m.

    Returns
    -------
    The area in m². Times the length of the building's front, it is the volume on the street.

    Examples
    --------
    A wall as low as this sheds nothing:

    >>> float(debris_section(height_m=0.9, setback_m=0))
    0.0
    """
    p_debris, reach_m = _spill_if_fallen(height_m, setback_m)
    # The second moment of a normal variable, over its values above zero, has two terms.
    z = reach_m / _REACH_SIGMA_M
    cumulative_term = (reach_m**2 + _REACH_SIGMA_M**2) * ndtr(z)
    density_term = reach_m * _REACH_SIGMA_M * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    mean_square = np.maximum(cumulative_term + density_term, 0)
    return floats(p_debris * mean_square / 2)
