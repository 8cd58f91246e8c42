"""Array types, and reductions over groups in which a missing value is never a zero."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.int64]
BoolArray = NDArray[np.bool_]
ObjectArray = NDArray[Any]


def floats(values: ArrayLike) -> FloatArray:
    return np.asarray(values, dtype=np.float64)


def ints(values: ArrayLike) -> IntArray:
    return np.asarray(values, dtype=np.int64)


def bools(values: ArrayLike) -> BoolArray:
    return np.asarray(values, dtype=np.bool_)


def ratio(numerator: ArrayLike, denominator: ArrayLike, undefined: float = np.nan) -> FloatArray:
    """Divide, giving ``undefined`` where the denominator is zero."""
    top, bottom = np.broadcast_arrays(floats(numerator), floats(denominator))
    return floats(np.divide(top, bottom, out=np.full(top.shape, float(undefined)), where=bottom != 0))


def take(values: ArrayLike, index: IntArray, missing: Any = np.nan) -> NDArray[Any]:
    """``values[index]``, with ``missing`` where the index is -1."""
    return np.append(values, [missing])[index]


def texts(values: Any) -> Any:
    """Categories as plain text, for output. Any other array is given back as it is."""
    if not hasattr(values, "categories"):
        return values
    names = values.categories if len(values.categories) else values.categories.astype("str")
    return names.array.take(values.codes, allow_fill=True)


def group_count(group: IntArray, size: int) -> IntArray:
    """Members of each group. Group -1 is no group."""
    return ints(np.bincount(group[group >= 0], minlength=size))


def group_sum(group: IntArray, values: ArrayLike, size: int) -> FloatArray:
    """Sum of the known values in each group; NaN for a group that has none."""
    numbers, slot = floats(values), ints(group) + 1
    if (gaps := np.isnan(numbers)).any():
        slot[gaps] = 0
    total = floats(np.bincount(slot, numbers, size + 1)[1:])
    if not total.all():
        filled = np.zeros(len(total) + 1, dtype=bool)
        filled[slot] = True
        total[~filled[1:]] = np.nan
    return total


def group_mean(group: IntArray, values: ArrayLike, size: int, weights: ArrayLike = 1.0) -> FloatArray:
    """Weighted mean of the known values in each group; NaN for a group that has none."""
    weighted, slot = floats(values) * floats(weights), ints(group) + 1
    if (gaps := np.isnan(weighted)).any():
        slot[gaps] = 0
    used = np.bincount(slot, np.broadcast_to(floats(weights), slot.shape), size + 1)
    return ratio(np.bincount(slot, weighted, size + 1)[1:], used[1:])


def group_first(group: IntArray, size: int, *keys: NDArray[Any]) -> IntArray:
    """Position of the member of each group that sorts first by ``keys``; -1 for an empty group."""
    order = np.lexsort((*reversed(keys), group))
    leaders = order[np.diff(group[order], prepend=-1) != 0]
    first = np.full(size, -1, dtype=np.int64)
    first[group[leaders]] = leaders
    return first


def cases_of(first: IntArray, firsts: int, second: IntArray, seconds: int) -> tuple[IntArray, IntArray]:
    """Each member's case, and the cases that occur, as ``first * seconds + second``."""
    combined = first * seconds + second
    if firsts * seconds > 8 * len(combined):
        cases, case = np.unique(combined, return_inverse=True)
        return ints(case), ints(cases)
    occurs = np.zeros(firsts * seconds, dtype=bool)
    occurs[combined] = True
    return ints((np.cumsum(occurs) - 1)[combined]), ints(np.flatnonzero(occurs))


def expand(counts: IntArray) -> tuple[IntArray, IntArray]:
    """For groups of the given sizes, each member's group and its position within it."""
    group = np.repeat(np.arange(len(counts)), counts)
    return ints(group), ints(np.arange(len(group)) - (np.cumsum(counts) - counts)[group])


def known_sum(values: ArrayLike) -> float:
    """Sum of the known values; NaN when there are none."""
    numbers = floats(values)
    return float("nan") if np.isnan(numbers).all() else float(np.nansum(numbers))
