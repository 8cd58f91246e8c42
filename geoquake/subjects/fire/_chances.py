"""Chances of fire as logarithms, so that independent ones can be added and taken away."""

import numpy as np
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, IntArray, floats

_NEARLY_CERTAIN = 1 - 1e-16


def log_of_not(p: ArrayLike) -> FloatArray:
    """The log of ``1 - p``, kept finite. An unknown ``p`` adds nothing."""
    return floats(np.log1p(-np.minimum(np.fmax(floats(p), 0), _NEARLY_CERTAIN)))


def log_no_fire(group: IntArray, p: FloatArray, size: int = 0) -> FloatArray:
    """For each group, the log of the chance that none of its members has a fire."""
    return floats(np.bincount(group, log_of_not(p), size))
