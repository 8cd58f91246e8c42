"""Which areas to hide so that no sum of a few can be read, or worked out from the sums that are shown.

A measure is something that must not be small: buildings, residents, or the buildings that have a part in one figure.
Every array of measures has a column for each.
"""

import numpy as np
import scipy

from geoquake._arrays import BoolArray, FloatArray, IntArray, bools, floats, ints

# Residents are shared out in fractions, whose sums are not exact.
_ROUNDING = 1e-6


def are_few(measures: FloatArray, min_count: int) -> BoolArray:
    """Where a measure is neither nothing nor enough."""
    return bools((measures > _ROUNDING) & (measures < min_count - _ROUNDING))


def summed(group: IntArray, measures: FloatArray, size: int) -> FloatArray:
    """The measures of each group. Group -1 is no group."""
    return floats(np.column_stack([np.bincount(group + 1, column, size + 1)[1:] for column in measures.T]))


def _fill_up(rest: FloatArray, measures: FloatArray, candidates: IntArray, min_count: int) -> list[int]:
    """The smallest of some areas whose hiding makes a hidden ``rest`` large enough, as far as they can."""
    chosen: list[int] = []
    while are_few(rest, min_count).any():
        lacking = measures[candidates, np.argmax(are_few(rest, min_count))]
        if not (lacking > _ROUNDING).any():
            break
        smallest = candidates[np.argmin(np.where(lacking > _ROUNDING, lacking, np.inf))]
        chosen.append(int(smallest))
        rest = rest + measures[smallest]
        candidates = candidates[candidates != smallest]
    return chosen


def hide_nested(
    measures: FloatArray, town: IntArray, hidden: BoolArray, hidden_towns: BoolArray, min_count: int
) -> tuple[BoolArray, BoolArray]:
    """The zones and the municipalities to hide.

    A municipality's sum less its zones' is the sum of its hidden zones, and the total less all that is shown is that
    of the rest. So each of those must be large enough too.

    Parameters
    ----------
    measures, town
        Of each zone; and its municipality, or -1.
    hidden, hidden_towns
        Those that are hidden already.
    """
    of_towns = summed(town, measures, len(hidden_towns))
    hidden = hidden | are_few(measures, min_count).any(axis=1)
    hidden_towns = hidden_towns | are_few(of_towns, min_count).any(axis=1)

    rests = summed(np.where(hidden, town, -1), measures, len(hidden_towns))
    for number in np.flatnonzero(are_few(rests, min_count).any(axis=1) & ~hidden_towns):
        hidden[_fill_up(rests[number], measures, np.flatnonzero((town == number) & ~hidden), min_count)] = True

    while True:
        loose = np.append(hidden_towns, True)[town]
        rest = measures[hidden & loose].sum(axis=0)
        hidden[_fill_up(rest, measures, np.flatnonzero(loose & ~hidden), min_count)] = True
        rest = measures[hidden & loose].sum(axis=0)
        more_towns = _fill_up(rest, of_towns, np.flatnonzero(~hidden_towns), min_count)[:1]
        if not more_towns:
            return hidden, hidden_towns
        hidden_towns[more_towns] = True


def _groups(first: IntArray, second: IntArray, weight: FloatArray, size: int, min_count: int) -> IntArray:
    """A number for each node. Nodes have the same one if no cut of less than ``min_count`` can part them."""
    group = np.arange(size)
    while True:
        ends = (np.minimum(group[first], group[second]), np.maximum(group[first], group[second]))
        between = scipy.sparse.coo_array((weight, ends), (size, size)).tocsr()
        merged = scipy.sparse.csgraph.connected_components(between >= min_count - _ROUNDING, directed=False)[1][group]
        if len(np.unique(merged)) == len(np.unique(group)):
            return ints(merged)
        group = merged


def hide_overlapping(
    measures: FloatArray, cell: IntArray, unit: IntArray, hidden: BoolArray, min_count: int
) -> BoolArray:
    """The units to hide, where they cut across cells whose sums are known.

    Adding some cells and taking away some units leaves the pieces that lie in just one of the two. With cells and
    units as nodes and the pieces as edges, that is a cut. So units are hidden, and thereby become one node, until no
    small cut can be left.

    Parameters
    ----------
    measures, cell, unit
        Of each piece; and its cell, and its unit or -1.
    hidden
        The units that are hidden already.
    """
    cells = int(cell.max()) + 1
    pool = cells + len(hidden)
    hidden = hidden.copy()
    while True:
        before = hidden.sum()
        for weight in measures.T:
            shown = ~np.append(hidden, True)[unit]
            node = np.where(shown, cells + unit, pool)
            group = _groups(cell, node, weight, pool + 1, min_count)
            weak = (weight > _ROUNDING) & (group[cell] != group[node])
            hidden[unit[weak & shown]] = True
            # A few in hidden units are protected by hiding the smallest unit that their cell is tied to.
            tied = shown & (weight > _ROUNDING) & np.isin(group[cell], group[cell[weak & ~shown]])
            order = np.flatnonzero(tied)[np.argsort(weight[tied], kind="stable")]
            hidden[unit[order[np.unique(group[cell[order]], return_index=True)[1]]]] = True
        if hidden.sum() == before:
            return hidden
