"""Points that stand for a polygon or a line. All coordinates are in metres."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geoquake._arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    ObjectArray,
    bools,
    expand,
    floats,
    group_count,
    group_first,
    ints,
    run_starts,
)
from geoquake.errors import InputError
from geoquake.geo._planar import step_lengths

MAX_SAMPLES = 100_000_000
# How closely `along_changes` finds the place of a change.
_PRECISION_M = 0.02
# A line that is a hair longer than a whole number of stretches gets no extra one.
_STRETCH_SLACK = 1e-6

Labeller = Callable[[FloatArray, FloatArray], IntArray]


class Samples(NamedTuple):
    """Points, each with the row of the feature that it stands for in ``owner``."""

    owner: IntArray
    x: FloatArray
    y: FloatArray


def _within_limit(counts: FloatArray) -> IntArray:
    """Counts of points as integers. They are checked as floats, which cannot overflow."""
    total = counts.sum()
    if not total <= MAX_SAMPLES:
        raise InputError(
            f"That needs {total:,.0f} sampling points, and the limit is {MAX_SAMPLES:,}. Use a wider spacing."
        )
    return ints(counts)


def lattice(polygons: ObjectArray, spacing_m: ArrayLike) -> Samples:
    """Points of a square lattice inside each polygon. One too thin to catch any gets a point all the same.

    ``spacing_m`` is one number, or one for each polygon.
    """
    parts, owner = shapely.get_parts(polygons, return_index=True)
    is_drawn = ~shapely.is_empty(parts)
    parts = parts[is_drawn]
    owner = owner[is_drawn]

    # 1. The centres of the squares that each part's box reaches into. Squares are counted from the plane's origin.
    step = np.broadcast_to(floats(spacing_m), len(polygons))[owner]
    first_column, first_row, last_column, last_row = np.floor(shapely.bounds(parts).T / step)
    columns = ints(last_column - first_column + 1)
    rows = ints(last_row - first_row + 1)
    part, place = expand(_within_limit(floats(columns) * rows))
    x = (first_column[part] + place % columns[part] + 0.5) * step[part]
    y = (first_row[part] + place // columns[part] + 0.5) * step[part]

    # 2. Those that are inside the part.
    shapely.prepare(parts)
    inside = shapely.intersects_xy(parts[part], x, y)
    caught_by = owner[part[inside]]

    # 3. One point in each polygon that caught none.
    caught_none = np.flatnonzero(group_count(caught_by, len(polygons)) == 0)
    slivers = np.intersect1d(owner, caught_none)
    sliver_x, sliver_y = shapely.get_coordinates(shapely.point_on_surface(polygons[slivers])).T
    return Samples(np.append(caught_by, slivers), np.append(x[inside], sliver_x), np.append(y[inside], sliver_y))


class _Walk:
    """Lines laid end to end, so that a point on any of them is found by one interpolation."""

    def __init__(self, lines: ObjectArray) -> None:
        parts, owner = shapely.get_parts(lines, return_index=True)
        self._xy, part = shapely.get_coordinates(parts, return_index=True)
        step = step_lengths(self._xy)
        # The jump from one part to the next is no distance.
        step[run_starts(part)] = 0
        self.length = floats(np.bincount(owner[part], step, len(lines)))
        self._walked_to_vertex = np.cumsum(step)
        self._walked_to_line = np.cumsum(self.length) - self.length

    def at(self, line: IntArray, share: FloatArray) -> tuple[FloatArray, FloatArray]:
        """x and y of the points that lie a share of the way, from 0 to 1, along the given lines."""
        if not len(line):
            return np.empty(0), np.empty(0)
        walked = self._walked_to_line[line] + share * self.length[line]
        x = np.interp(walked, self._walked_to_vertex, self._xy[:, 0])
        y = np.interp(walked, self._walked_to_vertex, self._xy[:, 1])
        return x, y

    def stretches(self, spacing_m: float) -> IntArray:
        """Into how many equal stretches each line is cut; none for a line with no length."""
        needed = np.maximum(np.ceil(self.length / spacing_m - _STRETCH_SLACK), 1)
        return _within_limit(np.where(self.length > 0, needed, 0))


def along(lines: ObjectArray, spacing_m: float) -> Samples:
    """The middles of equal stretches of each line, none longer than the spacing."""
    walk = _Walk(lines)
    stretches = walk.stretches(spacing_m)
    owner, place = expand(stretches)
    x, y = walk.at(owner, (place + 0.5) / stretches[owner])
    return Samples(owner, x, y)


def _probes(walk: _Walk, stretches: IntArray, label: Labeller) -> tuple[IntArray, FloatArray, IntArray]:
    """Points that crowd around each change of label: their line, their share of the way along it, and their label."""
    # 1. Probe both ends of every stretch. A line's own ends are moved in a little, since they often lie on a border.
    owner, place = expand(np.where(stretches > 0, stretches + 1, 0))
    inset = np.minimum(_PRECISION_M / walk.length[owner], 0.25)
    share = np.clip(place / stretches[owner], inset, 1 - inset)
    labels = label(*walk.at(owner, share))

    # 2. Probe halfway between any two neighbours whose labels differ, until they are close enough together.
    while True:
        on_one_line = np.diff(owner) == 0
        far_apart = np.diff(share) * walk.length[owner[1:]] > 2 * _PRECISION_M
        before = np.flatnonzero(on_one_line & far_apart & (np.diff(labels) != 0))
        if not len(before):
            return owner, share, labels
        after = before + 1
        halfway = (share[before] + share[after]) / 2
        labels = np.insert(labels, after, label(*walk.at(owner[before], halfway)))
        share = np.insert(share, after, halfway)
        owner = np.insert(owner, after, owner[before])


def _starts_a_stretch(begins: FloatArray, stretches: IntArray) -> BoolArray:
    """Whether each probe begins nearer to a new cut between equal stretches than the probe before it does."""
    nearest_cut = np.floor(begins * stretches + 0.5)
    is_end_of_line = nearest_cut >= stretches
    return bools((np.diff(nearest_cut, prepend=0) != 0) & ~is_end_of_line)


def along_changes(lines: ObjectArray, spacing_m: float, label: Labeller) -> tuple[Samples, FloatArray]:
    """Points along each line, and the share of it that each stands for.

    ``label`` takes x and y, and gives an integer for each point, such as its class of ground. Where the labels of two
    neighbours differ, the place of the change is found to a few centimetres. So the shares of each label do not
    depend on where a line happens to start.
    """
    walk = _Walk(lines)
    stretches = walk.stretches(spacing_m)
    owner, share, labels = _probes(walk, stretches, label)

    # Each probe stands for the line from halfway back to the probe before it.
    starts_line = run_starts(owner)
    begins = np.where(starts_line, 0, (share + np.roll(share, 1)) / 2)

    # The probes of one label are gathered again into runs of about the spacing.
    changes_label = np.diff(labels, prepend=0) != 0
    starts_run = starts_line | changes_label | _starts_a_stretch(begins, stretches[owner])
    run = ints(np.cumsum(starts_run) - 1)
    run_begins = begins[starts_run]
    ends_line = np.roll(starts_line[starts_run], -1)
    run_ends = np.where(ends_line, 1, np.roll(run_begins, -1))

    # The probe nearest to the middle of a run stands for all of it.
    run_middle = (run_begins + run_ends) / 2
    central = group_first(run, len(run_begins), np.abs(share - run_middle[run]))
    x, y = walk.at(owner[central], share[central])
    return Samples(owner[central], x, y), floats(run_ends - run_begins)
