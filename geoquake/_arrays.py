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
    numbers = floats(values)
    known = (group >= 0) & ~np.isnan(numbers)
    total = np.bincount(group[known], numbers[known], minlength=size)
    return floats(np.where(group_count(group[known], size) > 0, total, np.nan))


def group_mean(group: IntArray, values: ArrayLike, size: int, weights: ArrayLike = 1.0) -> FloatArray:
    """Weighted mean of the known values in each group; NaN for a group that has none."""
    weighted = floats(values) * floats(weights)
    used = np.where(np.isnan(weighted), np.nan, weights)
    return ratio(group_sum(group, weighted, size), group_sum(group, used, size))


def group_first(group: IntArray, size: int, *keys: NDArray[Any]) -> IntArray:
    """Position of the member of each group that sorts first by ``keys``; -1 for an empty group."""
    order = np.lexsort((*reversed(keys), group))
    leaders = order[np.diff(group[order], prepend=-1) != 0]
    first = np.full(size, -1, dtype=np.int64)
    first[group[leaders]] = leaders
    return first


def expand(counts: IntArray) -> tuple[IntArray, IntArray]:
    """For groups of the given sizes, each member's group and its position within it."""
    group = np.repeat(np.arange(len(counts)), counts)
    return ints(group), ints(np.arange(len(group)) - (np.cumsum(counts) - counts)[group])


def known_sum(values: ArrayLike) -> float:
    """Sum of the known values; NaN when there are none."""
    numbers = floats(values)
    return float("nan") if np.isnan(numbers).all() else float(np.nansum(numbers))
