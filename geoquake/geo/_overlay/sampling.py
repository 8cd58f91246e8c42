"""Points that stand for a polygon or a line."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, IntArray, ObjectArray, expand, floats, group_count, group_first, ints
from geoquake.errors import InputError

MAX_SAMPLES = 100_000_000
_PRECISION_M = 0.02


class Samples(NamedTuple):
    """Points, each with the position of the feature that it stands for."""

    owner: IntArray
    x: FloatArray
    y: FloatArray


def _within_limit(counts: FloatArray) -> IntArray:
    if not counts.sum() <= MAX_SAMPLES:
        raise InputError(
            f"That needs {counts.sum():,.0f} sampling points, and the limit is {MAX_SAMPLES:,}. Use a wider spacing."
        )
    return ints(counts)


def lattice(polygons: ObjectArray, spacing_m: ArrayLike) -> Samples:
    """Points of a square lattice inside each polygon. One too thin to catch any gets a point all the same."""
    parts, owner = shapely.get_parts(polygons, return_index=True)
    parts, owner = parts[~shapely.is_empty(parts)], owner[~shapely.is_empty(parts)]
    step = np.broadcast_to(floats(spacing_m), len(polygons))[owner]
    west, south, east, north = shapely.bounds(parts).T / step
    first_x, first_y = np.floor(west), np.floor(south)
    across, up = ints(np.floor(east) - first_x + 1), ints(np.floor(north) - first_y + 1)
    part, place = expand(_within_limit(floats(across) * up))
    x = (first_x[part] + place % across[part] + 0.5) * step[part]
    y = (first_y[part] + place // across[part] + 0.5) * step[part]
    shapely.prepare(parts)
    inside = shapely.intersects_xy(parts[part], x, y)
    caught = owner[part[inside]]
    slivers = np.intersect1d(owner, np.flatnonzero(group_count(caught, len(polygons)) == 0))
    spare = shapely.get_coordinates(shapely.point_on_surface(polygons[slivers]))
    return Samples(np.append(caught, slivers), np.append(x[inside], spare[:, 0]), np.append(y[inside], spare[:, 1]))


class _Walk:
    """Lines laid end to end, so that a point on any of them is found by one interpolation."""

    def __init__(self, lines: ObjectArray) -> None:
        parts, owner = shapely.get_parts(lines, return_index=True)
        self.xy, part = shapely.get_coordinates(parts, return_index=True)
        step = np.hypot(*np.diff(self.xy, axis=0, prepend=self.xy[:1]).T) * (np.diff(part, prepend=-1) == 0)
        self.length = floats(np.bincount(owner[part], step, len(lines)))
        self.walked, self.start = np.cumsum(step), np.cumsum(self.length) - self.length

    def at(self, line: IntArray, share: FloatArray) -> tuple[FloatArray, FloatArray]:
        if not len(line):
            return np.empty(0), np.empty(0)
        distance = self.start[line] + share * self.length[line]
        return np.interp(distance, self.walked, self.xy[:, 0]), np.interp(distance, self.walked, self.xy[:, 1])

    def stretches(self, spacing_m: float) -> IntArray:
        return _within_limit(np.where(self.length > 0, np.maximum(np.ceil(self.length / spacing_m - 1e-6), 1), 0))


def along(lines: ObjectArray, spacing_m: float) -> Samples:
    """The middles of equal stretches of each line, none longer than the spacing."""
    walk = _Walk(lines)
    stretches = walk.stretches(spacing_m)
    owner, place = expand(stretches)
    return Samples(owner, *walk.at(owner, (place + 0.5) / stretches[owner]))


def along_changes(
    lines: ObjectArray, spacing_m: float, label: Callable[[FloatArray, FloatArray], IntArray]
) -> tuple[Samples, FloatArray]:
    """Points along each line, and the share of it that each stands for.

    Where the ``label`` of two neighbours differs, the place of the change is found to a few centimetres. So the
    shares of each label do not depend on where a line happens to start.
    """
    walk = _Walk(lines)
    stretches = walk.stretches(spacing_m)
    owner, place = expand(stretches + (stretches > 0))
    inset = np.minimum(_PRECISION_M / walk.length[owner], 0.25)
    at = np.clip(place / stretches[owner], inset, 1 - inset)
    found = label(*walk.at(owner, at))
    while True:
        apart = (np.diff(owner) == 0) & (np.diff(at) * walk.length[owner[1:]] > 2 * _PRECISION_M)
        if not len(open_ := np.flatnonzero(apart & (np.diff(found) != 0))):
            break
        middle = (at[open_] + at[open_ + 1]) / 2
        found = np.insert(found, open_ + 1, label(*walk.at(owner[open_], middle)))
        at, owner = np.insert(at, open_ + 1, middle), np.insert(owner, open_ + 1, owner[open_])
    first = np.diff(owner, prepend=-1) != 0
    begins = np.where(first, 0, (at + np.roll(at, 1)) / 2)
    # The points of one label are gathered again into stretches of up to the spacing.
    step = np.floor(begins * stretches[owner] + 0.5)
    kept = np.flatnonzero(
        first | (np.diff(found, prepend=0) != 0) | (np.diff(step, prepend=0) * (step < stretches[owner]) != 0)
    )
    run = np.cumsum(np.isin(np.arange(len(at)), kept)) - 1
    ends = np.where(np.roll(first[kept], -1), 1, np.roll(begins[kept], -1))
    central = group_first(ints(run), len(kept), np.abs(at - ((begins[kept] + ends) / 2)[run]))
    return Samples(owner[central], *walk.at(owner[central], at[central])), floats(ends - begins[kept])
