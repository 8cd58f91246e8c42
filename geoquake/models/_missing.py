"""Keeping a result unknown where an input is, for the formulas that would otherwise lose a NaN."""

import numpy as np
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats


def where_known(values: ArrayLike, given: FloatArray) -> FloatArray:
    """``values``, broadcast against an input, with NaN wherever that input is not a finite number.

    A comparison or a search of a table puts NaN into some class like any other number. This takes it out again.
    """
    result = floats(values)
    is_known = np.isfinite(given)
    # Usually all is known and the shapes agree, and a copy can be spared.
    if result.shape != is_known.shape or not is_known.all():
        result = np.where(is_known, result, np.nan)
    # As with arithmetic, scalars in give a scalar out: this unpacks an array of no dimensions.
    return result[()]


def zero_where(condition: ArrayLike, values: FloatArray) -> FloatArray:
    """``values``, with 0 where a condition holds. A value that is unknown stays so."""
    return np.where(np.logical_and(condition, ~np.isnan(values)), 0.0, values)
