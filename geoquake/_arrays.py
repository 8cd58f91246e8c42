"""Array types, and reductions over groups in which a missing value is never a zero.

A grouping is an integer array with one entry per member: the number of that member's group, counted from 0.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
ObjectArray = NDArray[Any]

# Up to this many possible cases per member, flagging those that occur is faster than sorting the members.
_MOST_CASES_PER_MEMBER = 8


def floats(values: ArrayLike) -> FloatArray:
    """The values as an array of floats, copied only if they are not one already."""
    return np.asarray(values, dtype=np.float64)


def ints(values: ArrayLike) -> IntArray:
    """The values as an array of integers, copied only if they are not one already. Fractions are cut off."""
    return np.asarray(values, dtype=np.int64)


def bools(values: ArrayLike) -> BoolArray:
    """The values as an array of booleans, copied only if they are not one already."""
    return np.asarray(values, dtype=np.bool_)


def objects(values: object) -> ObjectArray:
    """The values as an array of objects, such as geometries, copied only if they are not one already."""
    return np.asarray(values, dtype=object)


def ratio(numerator: ArrayLike, denominator: ArrayLike, undefined: float = np.nan) -> FloatArray:
    """Divide, giving ``undefined`` where the denominator is zero."""
    top, bottom = np.broadcast_arrays(floats(numerator), floats(denominator))
    quotient = np.full(top.shape, float(undefined))
    return floats(np.divide(top, bottom, out=quotient, where=bottom != 0))


def take(values: ArrayLike, index: IntArray, missing: Any = np.nan) -> NDArray[Any]:
    """``values[index]``, with ``missing`` where the index is -1."""
    return np.append(values, [missing])[index]


def texts(values: Any) -> Any:
    """A ``pandas.Categorical`` as plain text, for output. Any other array is given back as it is."""
    if not hasattr(values, "categories"):
        return values
    names = values.categories
    if not len(names):
        # With no categories, pandas cannot tell that they would have been text.
        names = names.astype("str")
    return names.array.take(values.codes, allow_fill=True)


def group_count(group: IntArray, size: int) -> IntArray:
    """The number of members in each of ``size`` groups. Group -1 is no group."""
    return ints(np.bincount(group[group >= 0], minlength=size))


def _bins(group: IntArray, values: FloatArray) -> IntArray:
    """Each member's bin for ``np.bincount``: its group plus 1, or bin 0 if it has no group or no value."""
    bins = ints(group) + 1
    missing = np.isnan(values)
    if missing.any():
        bins[missing] = 0
    return bins


def group_sum(group: IntArray, values: ArrayLike, size: int) -> FloatArray:
    """Sum of the known values in each of ``size`` groups; NaN for a group that has none. Group -1 is no group."""
    numbers = floats(values)
    bins = _bins(group, numbers)
    total = floats(np.bincount(bins, numbers, size + 1)[1:])
    # Only a sum of zero can be that of a group with no values.
    if not total.all():
        has_values = np.zeros(len(total) + 1, dtype=bool)
        has_values[bins] = True
        total[~has_values[1:]] = np.nan
    return total


def group_mean(group: IntArray, values: ArrayLike, size: int, weights: ArrayLike = 1.0) -> FloatArray:
    """Weighted mean of the known values in each of ``size`` groups; NaN for a group that has none."""
    weighted = floats(values) * floats(weights)
    bins = _bins(group, weighted)
    member_weights = np.broadcast_to(floats(weights), bins.shape)
    total_weight = np.bincount(bins, member_weights, size + 1)
    total = np.bincount(bins, weighted, size + 1)
    return ratio(total[1:], total_weight[1:])


def run_starts(group: IntArray) -> BoolArray:
    """Whether each member is the first of a run of members that have the same group."""
    return bools(np.diff(group, prepend=-1) != 0)


def group_first(group: IntArray, size: int, *keys: NDArray[Any]) -> IntArray:
    """Position of the member of each of ``size`` groups that sorts first by ``keys``; -1 for an empty group."""
    order = np.lexsort((*reversed(keys), group))
    leaders = order[run_starts(group[order])]
    first = np.full(size, -1, dtype=np.int64)
    first[group[leaders]] = leaders
    return first


def cases_of(first: IntArray, firsts: int, second: IntArray, seconds: int) -> tuple[IntArray, IntArray]:
    """The distinct pairs of two codes, so that a formula is worked out once per pair and not once per member.

    Parameters
    ----------
    first, second
        Each member's two codes, counted from 0.
    firsts, seconds
        How many values each code can have.

    Returns
    -------
    case
        For each member, the position of its pair in ``cases``.
    cases
        The pairs that occur, in order, each as ``first * seconds + second``.
    """
    combined = first * seconds + second
    possible = firsts * seconds
    if possible > _MOST_CASES_PER_MEMBER * len(combined):
        cases, case = np.unique(combined, return_inverse=True)
        return ints(case), ints(cases)
    occurs = np.zeros(possible, dtype=bool)
    occurs[combined] = True
    position = np.cumsum(occurs) - 1
    return ints(position[combined]), ints(np.flatnonzero(occurs))


def offsets(counts: ArrayLike) -> IntArray:
    """For groups of the given sizes laid end to end, where each one starts, and then where the last one ends.

    >>> offsets([2, 0, 3]).tolist()
    [0, 2, 2, 5]
    """
    return ints(np.append(0, np.cumsum(counts)))


def expand(counts: IntArray) -> tuple[IntArray, IntArray]:
    """For groups of the given sizes, each member's group and its position within it.

    >>> group, position = expand(ints([2, 0, 3]))
    >>> group.tolist(), position.tolist()
    ([0, 0, 2, 2, 2], [0, 1, 0, 1, 2])
    """
    group = np.repeat(np.arange(len(counts)), counts)
    group_start = np.cumsum(counts) - counts
    position = np.arange(len(group)) - group_start[group]
    return ints(group), ints(position)


def known_sum(values: ArrayLike) -> float:
    """Sum of the known values; NaN when there are none."""
    numbers = floats(values)
    if np.isnan(numbers).all():
        return float("nan")
    return float(np.nansum(numbers))
