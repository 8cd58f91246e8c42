"""Probability that debris blocks a street."""

import numpy as np
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake.errors import InputError
from geoquake.models._catalogue import model

__all__ = ["ieda_1997"]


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
