"""Random numbers that belong to a feature, whatever its place in a file."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from geoquake._arrays import BoolArray, FloatArray, IntArray, bools, floats, ints

Keys = NDArray[np.uint64]
_GOLDEN = 0x9E3779B97F4A7C15
_ROUNDS = ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB))


def _mixed(values: Any) -> Keys:
    """The SplitMix64 finaliser."""
    z = np.array(values, dtype=np.uint64, ndmin=1)
    for shift, factor in _ROUNDS:
        z ^= z >> np.uint64(shift)
        z *= np.uint64(factor)
    return z ^ (z >> np.uint64(31))


def keys_at(lon: FloatArray, lat: FloatArray, *traits: FloatArray) -> Keys:
    """A key for each feature from its position to about 1 m. Those at one spot are told apart by their traits."""
    # Not a round step, so that round coordinates do not sit where the rounding turns.
    column, row = (ints(np.floor(np.nan_to_num(v) * 99_991 + 0.31)) + 2**30 for v in (lon, lat))
    keys = _mixed(column << 31 | row)
    if (shared := np.flatnonzero(pd.Series(keys).duplicated(keep=False))).size:
        shared = shared[np.lexsort((*(trait[shared] for trait in traits), keys[shared]))]
        rank = pd.Series(keys[shared]).groupby(keys[shared]).cumcount().to_numpy()
        keys[shared] = _mixed(keys[shared] + rank.astype(np.uint64))
    return keys


def restreamed(keys: Keys, *stream: int) -> Keys:
    """Other keys for the same features, unrelated from one stream, such as a seed, to another."""
    salt = 0
    for part in stream:
        salt = (salt + (int(part) + 1) * _GOLDEN) % 2**64
        for shift, factor in _ROUNDS:
            salt = (salt ^ salt >> shift) * factor % 2**64
        salt ^= salt >> 31
    return _mixed(keys ^ np.uint64(salt))


def uniform(keys: Keys, *stream: int) -> FloatArray:
    """A number strictly between 0 and 1 for each key."""
    return floats(((restreamed(keys, *stream) >> np.uint64(12)).astype(np.int64) + 0.5) / 2**52)


def poisson(mean: FloatArray, chance: FloatArray) -> FloatArray:
    """The count whose cumulative probability first passes ``chance``, so that a lower mean never gives more."""
    from scipy.special import pdtr, pdtrik

    count, more = 0 * mean, np.flatnonzero(chance > np.exp(-mean))
    guess = np.maximum(np.ceil(pdtrik(chance[more], mean[more])), 1)
    count[more] = guess - (pdtr(guess - 1, mean[more]) >= chance[more])
    return count


def first_of_each(group: IntArray, wanted: FloatArray, *order: NDArray[Any]) -> BoolArray:
    """The ``wanted`` members of each group, rounded, that sort first by ``order``."""
    ranked = np.lexsort((*reversed(order), group))
    place = np.arange(len(group)) - np.searchsorted(group[ranked], group[ranked])
    chosen = np.empty(len(group), dtype=bool)
    chosen[ranked] = place < np.floor(wanted + 0.5 + 1e-9)[group[ranked]]
    return bools(chosen)
