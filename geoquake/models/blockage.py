"""Probability that debris blocks a street."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from geoquake._arrays import FloatArray, floats
from geoquake.errors import InputError
from geoquake.models._catalogue import coefficients, model

__all__ = ["debris_section", "ieda_1997", "moya_2020", "tokyo_2022"]

_MOYA = "Moya, Mas, Yamazaki, Liu & Koshimura (2020), Earthquake Spectra 36(1)"
_SPREAD_M = 1.11
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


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

    ::

        P  = b exp(-y0 / a)
        a  = 4.24 X1^0.404 + 0.356 X2^2.15 + 11.9 X3^18.4 - 2.18
        b  = 1.23 / (1 - 0.160 ln X4 - 0.323 ln X5)^1.37
        y0 = (width - required width) / (1.39 exp(0.00061 length))

    X1 to X5 are ``collapse_ratio`` to ``pre1950_ratio``; all but the storeys are fractions. The printed F is
    ``1 - P``: it rises with width, so it is the chance of staying passable.

    a <= 0 means no debris. X4 and X5 are held at ``min_ratio`` or more, or a district without houses from
    before 1950 could never block. A street that is too narrow to begin with counts as having no width to
    spare, so the result still speaks of debris alone.

    >>> round(float(ieda_1997(6, 3.5, 50, 0.2, 2, 0.6, 0.8, 0.1)), 4)
    0.1895
    """
    x1, x3, x4, x5 = (floats(x) for x in (collapse_ratio, coverage, wood_ratio, pre1950_ratio))
    if any(((x < 0) | (x > 1 + 1e-9)).any() for x in (x1, x3, x4, x5)):
        raise InputError("ieda_1997 takes its ratios and the coverage as fractions of 1, not as percentages.")
    a = 4.24 * x1**0.404 + 0.356 * floats(mean_storeys) ** 2.15 + 11.9 * x3**18.4 - 2.18
    spare = np.maximum(floats(width_m) - floats(required_width_m), 0)
    y0 = spare / (1.39 * np.exp(0.00061 * floats(length_m)))
    with np.errstate(divide="ignore"):
        x4, x5 = np.log(np.maximum(x4, min_ratio)), np.log(np.maximum(x5, min_ratio))
    b = 1.23 / (1 - 0.160 * x4 - 0.323 * x5) ** 1.37
    return floats(np.minimum(b * np.exp(-y0 / np.maximum(a, 1e-12)), 1) * (a > 0))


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

    >>> round(float(tokyo_2022(4, 0.1, 0.2)), 5)
    0.20217
    """
    rows, width = coefficients(tokyo_2022, table).sort_values("from_width_m"), floats(width_m)
    row = np.maximum(np.searchsorted(rows["from_width_m"], width, side="right") - 1, 0)
    d = floats(collapse_ratio) + floats(half_collapse_ratio) / 2 + 0 * width
    return floats(np.clip(floats(rows["slope"])[row] * d + floats(rows["per_cent"])[row] / 100, 0, 1))


def _spill(height_m: ArrayLike, setback_m: ArrayLike) -> tuple[FloatArray, FloatArray]:
    """The chance that a fallen building sheds debris, and how far past the kerb that reaches on average."""
    height = floats(height_m)
    return floats(np.maximum(1 - 1.5 * np.exp(-0.43 * height), 0)), 0.31 * height + 1.10 - floats(setback_m)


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

    Debris from a height of h metres reaches ``0.31 h + 1.10`` on average, normally distributed with a deviation of
    1.11 m. With probability ``1.5 exp(-0.43 h)`` there is none. What lands on the street from the two sides adds.

    >>> round(float(moya_2020(6, 3.5, p_fall=1, height_m=7, setback_m=0.77)), 3)
    0.463
    """
    spare = np.maximum(floats(width_m) - floats(required_width_m), 0)
    (sheds, mean), (other_sheds, other_mean) = (
        _spill(height_m, setback_m),
        _spill(opposite_height_m, opposite_setback_m),
    )
    p, q = floats(p_fall) * sheds, floats(opposite_p_fall) * other_sheds
    alone, other_alone = p * ndtr((mean - spare) / _SPREAD_M), q * ndtr((other_mean - spare) / _SPREAD_M)
    blocked = alone + other_alone - alone * other_alone
    if (q > 0).any():
        # Neither side is enough alone: integrate over what the first side takes, within five deviations of its mean.
        low, high = (np.clip(mean + side * 5 * _SPREAD_M, 0, spare) for side in (-1, 1))
        for node, weight in zip(_NODES, _WEIGHTS, strict=True):
            taken = low + (high - low) * (node + 1) / 2
            density = np.exp(-0.5 * ((taken - mean) / _SPREAD_M) ** 2) / (_SPREAD_M * np.sqrt(2 * np.pi))
            rest = q * ndtr((other_mean - spare + taken) / _SPREAD_M) - other_alone
            blocked = blocked + weight * (high - low) / 2 * p * density * rest
    return floats(np.clip(blocked, 0, 1))


@model(f"geoquake, on the reach of {_MOYA}", "stand-in", "As that reach", note="The heap slopes at 45 degrees.")
def debris_section(height_m: ArrayLike, setback_m: ArrayLike) -> FloatArray:
    """Expected cross-section in m² of a fallen building's debris beyond the kerb: half its reach squared."""
    sheds, mean = _spill(height_m, setback_m)
    z = mean / _SPREAD_M
    square = (mean**2 + _SPREAD_M**2) * ndtr(z) + mean * _SPREAD_M * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    return floats(sheds * np.maximum(square, 0) / 2)
