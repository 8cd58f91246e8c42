"""How far geoquake's best estimate has been from real earthquakes, and the ranges that follow from that."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from geoquake._arrays import FloatArray, floats
from geoquake.models._catalogue import model, named_values

__all__ = ["count_range", "errors", "log_error"]

FITTED_TO = "geoquake; fitted to 16 Japanese earthquakes of 1995 to 2026 by benchmarks/refit.py"
RANGED = ("collapsed", "half_collapsed", "deaths", "injured")
"""The totals that have been compared with real earthquakes, and so are given with a range."""
# What `log_error` adds to both the estimate and the count.
_OFFSETS = {"collapsed": 10, "half_collapsed": 10, "deaths": 2, "injured": 10}


@model(FITTED_TO, "fitted", "Totals of whole earthquakes in Japan", note="A part of the shaken area errs more.")
def errors(*, table: pd.DataFrame | None = None) -> dict[str, float]:
    """The root mean squares of `log_error` that remain with each earthquake left out of the fit.

    They hold for the totals of whole earthquakes in Japan. A part of the shaken area errs more.

    Parameters
    ----------
    table
        Values in place of the built-in ones.

    Returns
    -------
    The errors by name, in log10.
        For each of collapsed, half_collapsed, deaths and injured, ``<total>_recorded`` is the error of the total where
        stations corrected the shaking, and ``<total>_predicted`` where none did. An ensemble draws three terms once for
        each earthquake: ``damaging_pgv``, the error of the curves as a factor on PGV, and ``death_rate`` and
        ``injury_rate``, the errors of casualties for a given damage. ``earthquakes`` is how many all these rest on.

    Examples
    --------
    >>> errors()["collapsed_recorded"] < errors()["collapsed_predicted"]
    True
    """
    return named_values(errors, table)


def log_error(estimate: ArrayLike, observed: ArrayLike, total: str = "collapsed") -> FloatArray:
    """How far an estimate is from a count: ``log10((estimate + offset) / (observed + offset))``.

    The offset is 2 for deaths and otherwise 10. It keeps 0 against 5 from outweighing 1,000 against 5,000.

    Parameters
    ----------
    estimate, observed
        In homes or people.
    total
        What is counted: collapsed (the default), half_collapsed, deaths or injured.

    Returns
    -------
    The error, above 0 where the estimate is too high.

    Examples
    --------
    >>> float(log_error(990, 90))
    1.0
    """
    offset = _OFFSETS[total]
    return floats(np.log10((floats(estimate) + offset) / (floats(observed) + offset)))


def count_range(
    estimate: ArrayLike, sigma_log10: ArrayLike, total: str = "collapsed", earthquakes: float = np.inf
) -> tuple[FloatArray, FloatArray]:
    """The 5 % and 95 % values of a count whose `log_error` is normal.

    The ends are ``(estimate + offset) 10^(±t sigma) - offset``, and never below 0. A deviation that was measured on a
    few earthquakes is itself uncertain, so t is the 95 % value of Student's t distribution.
    Below an estimate of 1 the offset shrinks with it, so that shaking which does nothing has no range.

    Parameters
    ----------
    estimate
        In homes or people.
    sigma_log10
        The standard deviation of its `log_error`.
    total
        What is counted: collapsed (the default), half_collapsed, deaths or injured.
    earthquakes
        The number of errors that ``sigma_log10`` was measured on. By default it is infinite: the deviation is exact.

    Returns
    -------
    The lower and the upper value.

    Examples
    --------
    >>> [round(float(end)) for end in count_range(1000, 0.3)]
    [314, 3136]
    """
    offset = _OFFSETS[total] * np.minimum(floats(estimate), 1)
    factor = 10 ** (stdtrit(earthquakes, 0.95) * floats(sigma_log10))
    middle = floats(estimate) + offset
    low = np.maximum(middle / factor - offset, 0)
    high = middle * factor - offset
    return floats(low), floats(high)
