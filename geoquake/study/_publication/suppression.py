"""Which areas to hide so that no sum of a few can be read, or worked out from the sums that are shown.

A measure is something that must not be small: buildings, residents, or the buildings that have a part in one figure.
Every array of measures has a column for each.
"""

import numpy as np
import scipy

from geoquake._arrays import BoolArray, FloatArray, IntArray, bools, floats, ints, take

# Residents are shared out in fractions, whose sums are not exact.
_ROUNDING = 1e-6


def are_few(measures: FloatArray, min_count: int) -> BoolArray:
    """Where a measure is neither nothing nor enough."""
    return bools((measures > _ROUNDING) & (measures < min_count - _ROUNDING))


def summed(group: IntArray, measures: FloatArray, size: int) -> FloatArray:
    """The measures of each of ``size`` groups. Group -1 is no group."""
    sums = [np.bincount(group + 1, measure, size + 1)[1:] for measure in measures.T]
    return floats(np.column_stack(sums))


def _fill_up(rest: FloatArray, measures: FloatArray, candidates: IntArray, min_count: int) -> list[int]:
    """The smallest of some areas whose hiding makes a hidden ``rest`` large enough, as far as they can."""
    chosen: list[int] = []
    while are_few(rest, min_count).any():
        lacking = np.argmax(are_few(rest, min_count))
        sizes = measures[candidates, lacking]
        would_help = sizes > _ROUNDING
        if not would_help.any():
            break
        smallest = candidates[np.argmin(np.where(would_help, sizes, np.inf))]
        chosen.append(int(smallest))
        rest = rest + measures[smallest]
        candidates = candidates[candidates != smallest]
    return chosen


def hide_nested(
    measures: FloatArray, municipality: IntArray, zones: BoolArray, municipalities: BoolArray, min_count: int
) -> tuple[BoolArray, BoolArray]:
    """The zones and the municipalities to hide.

    Parameters
    ----------
    measures, municipality
        Of each zone; and its municipality, or -1.
    zones, municipalities
        Those that are hidden already.
    min_count
        What is enough of each measure.
    """
    # 1. Hide the areas that are small themselves.
    of_municipalities = summed(municipality, measures, len(municipalities))
    zones = zones | are_few(measures, min_count).any(axis=1)
    municipalities = municipalities | are_few(of_municipalities, min_count).any(axis=1)

    # 2. A municipality's sum, less its shown zones', is that of its hidden zones. Hide more of them until it is enough.
    rests = summed(np.where(zones, municipality, -1), measures, len(municipalities))
    has_small_rest = are_few(rests, min_count).any(axis=1) & ~municipalities
    for row in np.flatnonzero(has_small_rest):
        shown_zones = np.flatnonzero((municipality == row) & ~zones)
        zones[_fill_up(rests[row], measures, shown_zones, min_count)] = True

    # 3. The total, less all that is shown, is that of the hidden zones in no shown municipality. Hide more such zones
    #    until it is enough. If they run out, hide one more municipality, which brings in its zones.
    while True:
        is_loose = take(municipalities, municipality, True)
        rest = measures[zones & is_loose].sum(axis=0)
        zones[_fill_up(rest, measures, np.flatnonzero(is_loose & ~zones), min_count)] = True

        rest = measures[zones & is_loose].sum(axis=0)
        more = _fill_up(rest, of_municipalities, np.flatnonzero(~municipalities), min_count)
        if not more:
            return zones, municipalities
        municipalities[more[0]] = True


def _firm_groups(first: IntArray, second: IntArray, weight: FloatArray, size: int, min_count: int) -> IntArray:
    """A number for each of ``size`` nodes. Nodes that share one cannot be parted by a cut of less than ``min_count``.

    Each edge joins a ``first`` node to a ``second``, and has a ``weight``.
    """
    group = ints(np.arange(size))
    while True:
        # With the lower end first, all edges between two groups add up in one place of the matrix.
        lower = np.minimum(group[first], group[second])
        higher = np.maximum(group[first], group[second])
        between = scipy.sparse.coo_array((weight, (lower, higher)), (size, size)).tocsr()
        is_firm = between >= min_count - _ROUNDING
        # The stubs lack the boolean matrix, which scipy takes.
        _, component = scipy.sparse.csgraph.connected_components(is_firm, directed=False)  # type: ignore[arg-type]
        merged = ints(component[group])
        if len(np.unique(merged)) == len(np.unique(group)):
            return merged
        group = merged


def _units_in_small_cuts(
    weight: FloatArray, cell: IntArray, unit: IntArray, hidden: BoolArray, min_count: int
) -> IntArray:
    """The units to hide next, for one measure. The arguments are as for `hide_overlapping`."""
    # The nodes are the cells, then the units, then one for all that is in no shown unit.
    cells = int(cell.max()) + 1
    pool = cells + len(hidden)
    is_shown = ~take(hidden, unit, True)
    node = np.where(is_shown, cells + unit, pool)
    group = _firm_groups(cell, node, weight, pool + 1, min_count)

    has_weight = weight > _ROUNDING
    is_exposed = has_weight & (group[cell] != group[node])

    # A piece that is exposed though its unit is hidden is covered by hiding the lightest unit that its cell is tied to.
    uncovered_groups = group[cell[is_exposed & ~is_shown]]
    tied = np.flatnonzero(is_shown & has_weight & np.isin(group[cell], uncovered_groups))
    lightest_first = tied[np.argsort(weight[tied], kind="stable")]
    _, first_of_group = np.unique(group[cell[lightest_first]], return_index=True)
    return np.concatenate([unit[is_exposed & is_shown], unit[lightest_first[first_of_group]]])


def hide_overlapping(
    measures: FloatArray, cell: IntArray, unit: IntArray, hidden: BoolArray, min_count: int
) -> BoolArray:
    """The units to hide, where they cut across cells whose sums are known.

    A piece is what a cell and a unit have in common. Adding some cells and taking away some units leaves the pieces
    that lie in just one of the two. With cells and units as nodes and the pieces as edges, that is a cut. So units are
    hidden, and thereby become one node, until no small cut can be left.

    Parameters
    ----------
    measures, cell, unit
        Of each piece; and its cell, and its unit or -1.
    hidden
        The units that are hidden already.
    min_count
        What is enough of each measure.
    """
    hidden = hidden.copy()
    while True:
        hidden_before = hidden.sum()
        for weight in measures.T:
            hidden[_units_in_small_cuts(weight, cell, unit, hidden, min_count)] = True
        if hidden.sum() == hidden_before:
            return hidden
