"""Random numbers that belong to a feature, whatever its place in a file.

No generator is run down the rows. Each feature has a key, which is a hash of its position, and a random number is a
hash of that key and of a *stream*: some integers, such as the seed and the realisation, that say what it is drawn for.
"""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, ints

Keys = NDArray[np.uint64]

# The constants of the SplitMix64 generator: its increment, and the shifts and factors of its finaliser.
_INCREMENT = 0x9E3779B97F4A7C15
_ROUNDS = ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB))
_LAST_SHIFT = 31

# Steps of about 1 m. Neither number is round, so that round coordinates do not sit where the rounding turns.
_STEPS_PER_DEGREE = 99_991
_STEP_PHASE = 0.31
# A column and a row share one integer. Each is moved to the middle of its range, so that it is never negative.
_STEP_BITS = 31
_FRACTION_BITS = 52
# A half that floating point holds as a hair less is still rounded up.
_ROUNDING_SLACK = 1e-9


def _hashed(values: ArrayLike) -> Keys:
    """The SplitMix64 finaliser, which gives unrelated results for neighbouring integers."""
    bits = np.array(values, dtype=np.uint64, ndmin=1)
    for shift, factor in _ROUNDS:
        bits ^= bits >> np.uint64(shift)
        bits *= np.uint64(factor)
    return bits ^ (bits >> np.uint64(_LAST_SHIFT))


def _steps(degrees: FloatArray) -> IntArray:
    """A coordinate as a whole, positive number of steps. A missing one counts as 0 degrees."""
    steps = np.floor(np.nan_to_num(degrees) * _STEPS_PER_DEGREE + _STEP_PHASE)
    return ints(steps) + (1 << (_STEP_BITS - 1))


def keys_at(lon: FloatArray, lat: FloatArray, *traits: FloatArray) -> Keys:
    """A key for each feature, from its position to about 1 m.

    Features at one spot are told apart by their rank in ``traits``, such as their area and their year.
    """
    keys = _hashed(_steps(lon) << _STEP_BITS | _steps(lat))
    sharing = np.flatnonzero(pd.Series(keys).duplicated(keep=False))
    if sharing.size:
        their_traits = [trait[sharing] for trait in traits]
        sharing = sharing[np.lexsort((*their_traits, keys[sharing]))]
        shared_keys = keys[sharing]
        rank_at_spot = pd.Series(shared_keys).groupby(shared_keys).cumcount().to_numpy()
        keys[sharing] = _hashed(shared_keys + rank_at_spot.astype(np.uint64))
    return keys


def restreamed(keys: Keys, *stream: int) -> Keys:
    """Other keys for the same features, unrelated from one stream, such as a seed, to another."""
    # The stream is hashed with Python's integers, which are faster than an array of one element.
    salt = 0
    for part in stream:
        salt = (salt + (int(part) + 1) * _INCREMENT) % 2**64
        for shift, factor in _ROUNDS:
            salt ^= salt >> shift
            salt = salt * factor % 2**64
        salt ^= salt >> _LAST_SHIFT
    return _hashed(keys ^ np.uint64(salt))


def uniform(keys: Keys, *stream: int) -> FloatArray:
    """A number strictly between 0 and 1 for each key. The same key and stream always give the same number."""
    top_bits = restreamed(keys, *stream) >> np.uint64(64 - _FRACTION_BITS)
    return floats((top_bits.view(np.int64) + 0.5) / 2**_FRACTION_BITS)


def poisson(mean: FloatArray, chance: FloatArray) -> FloatArray:
    """A Poisson count for each mean, from a `uniform` number in ``chance``; NaN where the mean is missing.

    It is the count whose cumulative probability first passes ``chance``, so that a lower mean never gives more.
    """
    from scipy.special import pdtr, pdtrik

    count = np.where(np.isfinite(mean), 0.0, np.nan)
    above_zero = np.flatnonzero(chance > np.exp(-mean))
    mean = mean[above_zero]
    chance = chance[above_zero]
    # pdtrik inverts a continuous curve by iteration, so its result, rounded up, can be one too high.
    guess = np.maximum(np.ceil(pdtrik(chance, mean)), 1)
    is_too_high = pdtr(guess - 1, mean) >= chance
    count[above_zero] = guess - is_too_high
    return count


def first_of_each(group: IntArray, wanted: FloatArray, *order: NDArray[Any]) -> BoolArray:
    """Choose a number of members from each group.

    Parameters
    ----------
    group
        Each member's group.
    wanted
        For each group, how many to choose. It is rounded, halves up.
    order
        Keys to sort the members by, the foremost first. Those that sort first are chosen.

    Returns
    -------
    Whether each member is chosen.
    """
    ranked = np.lexsort((*reversed(order), group))
    sorted_group = group[ranked]
    rank_in_group = np.arange(len(group)) - np.searchsorted(sorted_group, sorted_group)
    quota = np.floor(wanted + 0.5 + _ROUNDING_SLACK)
    chosen = np.empty(len(group), dtype=bool)
    chosen[ranked] = rank_in_group < quota[sorted_group]
    return chosen
