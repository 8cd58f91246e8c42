"""The buildings' results summed over any groups, such as zones, cells or the whole study."""

import itertools
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from geoquake._arrays import FloatArray, IntArray, floats, group_sum, ints
from geoquake.geo._parallel import in_parts
from geoquake.subjects._core.outputs import Columns, Quantity

# With more buildings than this, each quantity is summed on a thread of its own.
_MANY = 200_000
# Counts by zone are shared among sampling points. This many decimals make their parts add up to whole numbers again.
COUNT_DECIMALS = 6
NO_BUILDING_ASSESSED = "no building assessed"


class Groups(NamedTuple):
    """Buildings in groups.

    Attributes
    ----------
    group, size
        Each row's group, or -1 for none; and the number of groups.
    buildings
        The rows' result columns.
    each
        The buildings that each row stands for: 1, or an array for counts by zone.
    """

    group: IntArray
    size: int
    buildings: Mapping[str, Any]
    each: Any = 1.0


def terms(quantities: Iterable[Quantity], buildings: Mapping[str, Any], each: Any = 1.0) -> dict[str, FloatArray]:
    """Each row's part of every quantity that is a sum, and whose columns are there."""
    parts = {}
    for quantity in quantities:
        if quantity.adds_up and all(name in buildings for name in quantity.adds_up):
            columns = [floats(buildings[name]) for name in quantity.adds_up]
            part = columns[0] if quantity.combine is None else quantity.combine(*columns)
            parts[quantity.name] = part if np.ndim(each) == 0 else part * each
    return parts


def _numbers_of_buildings(groups: Groups) -> Columns:
    each = np.broadcast_to(floats(groups.each), len(groups.group))
    unassessed = np.isnan(floats(groups.buildings["p_collapse"]))
    numbers = {}
    for name, weights in (("buildings", each), ("buildings_not_assessed", each * unassessed)):
        # Group -1 goes to the first bin, which is dropped.
        number = np.bincount(groups.group + 1, weights, groups.size + 1)[1:]
        numbers[name] = ints(number) if np.ndim(groups.each) == 0 else np.round(number, COUNT_DECIMALS)
    return numbers


def sum_by(quantities: Iterable[Quantity], groups: Groups) -> Columns:
    """The figures of each group. They are null where no building could be assessed."""
    quantities = list(quantities)
    sums = _numbers_of_buildings(groups)
    parts = terms(quantities, groups.buildings, groups.each)
    columns = list(parts.values())

    def add_up(some: slice) -> list[FloatArray]:
        return [group_sum(groups.group, values, groups.size) for values in columns[some]]

    at_once = 1 if len(groups.group) > _MANY else len(columns)
    summed = itertools.chain(*in_parts(add_up, len(columns), at_once))
    sums |= dict(zip(parts, summed, strict=True))
    for quantity in quantities:
        figure = None if quantity.derive is None else quantity.derive(groups, sums)
        if figure is not None:
            sums[quantity.name] = figure
    return sums


def with_promised(columns: Columns, layer: str, quantities: Iterable[Quantity], size: int) -> Columns:
    """The columns of a layer, with nulls for any that it lacks and that readers rely on."""
    promised = [quantity.name for quantity in quantities if layer in quantity.always_in]
    return columns | {name: np.full(size, np.nan) for name in promised if name not in columns}
