"""Which footprints face each other, with no third one between them, and across what gap.

The loops take rings as `ring_kernels` describes. Their plain twin is in the tests.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoquake._arrays import FloatArray, IntArray, offsets
from geoquake.geo._cache import cached
from geoquake.geo._compiled import compiled
from geoquake.geo._footprints.footprints import Footprints
from geoquake.geo._footprints.ring_kernels import BoxTree, reaches
from geoquake.geo._footprints.rings import LoopRings
from geoquake.geo._parallel import in_parts, joined
from geoquake.geo._planar import widened

# A third footprint hides two from each other if it comes this near the line between them, so that a row of buildings
# with slits between them is a wall. The number is not round, so that round coordinates sit clear of it.
CLEARANCE_M = 1.13
# So much of each end of that line is left out, or the neighbours that stand flush with either would hide it.
END_M = 1.57
_ROWS_PER_PART = 10_000

Rows = NDArray[np.int32]
Gaps = NDArray[np.float32]


class Facing(NamedTuple):
    """For each footprint, the others that it faces. Each pair stands twice, once from either side.

    Attributes
    ----------
    starts
        The `offsets` of each footprint's entries in the other two arrays.
    neighbour, gap_m
        The row of the other footprint, and the least distance between their walls.
    """

    starts: IntArray
    neighbour: Rows
    gap_m: Gaps


@compiled
def _from_segment(x: float, y: float, ax: float, ay: float, bx: float, by: float) -> tuple[float, float]:
    """The step from a point to the nearest point of the segment from A to B."""
    dx = bx - ax
    dy = by - ay
    along = (x - ax) * dx + (y - ay) * dy
    squared_length = dx * dx + dy * dy
    if along <= 0:
        return ax - x, ay - y
    if along >= squared_length:
        return bx - x, by - y
    share = along / squared_length
    return ax + share * dx - x, ay + share * dy - y


@compiled
def nearest_on_wall(rings: LoopRings, shape: int, x: float, y: float) -> tuple[float, float]:
    """The point of a shape's walls that is nearest to some point."""
    xy, ring_starts, shape_starts, _ = rings
    least = np.inf
    nearest_x = x
    nearest_y = y
    for ring in range(shape_starts[shape], shape_starts[shape + 1]):
        for side in range(ring_starts[ring], ring_starts[ring + 1] - 1):
            dx, dy = _from_segment(x, y, xy[side, 0], xy[side, 1], xy[side + 1, 0], xy[side + 1, 1])
            squared = dx * dx + dy * dy
            if squared < least:
                least = squared
                nearest_x = x + dx
                nearest_y = y + dy
    return nearest_x, nearest_y


@compiled
def _corners_to_walls(rings: LoopRings, shape: int, other: int) -> float:
    """The least squared distance from a corner of one shape to a wall of another."""
    xy, ring_starts, shape_starts, _ = rings
    least = np.inf
    for corner in range(ring_starts[shape_starts[shape]], ring_starts[shape_starts[shape + 1]] - 1):
        x = xy[corner, 0]
        y = xy[corner, 1]
        for ring in range(shape_starts[other], shape_starts[other + 1]):
            for side in range(ring_starts[ring], ring_starts[ring + 1] - 1):
                dx, dy = _from_segment(x, y, xy[side, 0], xy[side, 1], xy[side + 1, 0], xy[side + 1, 1])
                least = min(least, dx * dx + dy * dy)
    return least


@compiled
def _between_boxes(bounds: FloatArray, first: int, second: int) -> float:
    """The gap between two shapes' boxes, which that between the shapes is never less than."""
    dx = max(bounds[first, 0] - bounds[second, 2], bounds[second, 0] - bounds[first, 2], 0.0)
    dy = max(bounds[first, 1] - bounds[second, 3], bounds[second, 1] - bounds[first, 3], 0.0)
    return float(np.sqrt(dx * dx + dy * dy))


@compiled
def _gap(rings: LoopRings, first: int, second: int, may_overlap: bool) -> float:
    xy, ring_starts, shape_starts, _ = rings
    if may_overlap and (
        reaches(xy, ring_starts, shape_starts, first, second, 0.0)
        or reaches(xy, ring_starts, shape_starts, second, first, 0.0)
    ):
        return 0.0
    return float(np.sqrt(min(_corners_to_walls(rings, first, second), _corners_to_walls(rings, second, first))))


@compiled
def _comes_near(rings: LoopRings, shape: int, ax: float, ay: float, bx: float, by: float) -> bool:
    """Whether a wall of a shape crosses the segment from A to B, or comes within the clearance of it."""
    xy, ring_starts, shape_starts, _ = rings
    for ring in range(shape_starts[shape], shape_starts[shape + 1]):
        for side in range(ring_starts[ring], ring_starts[ring + 1] - 1):
            px = xy[side, 0]
            py = xy[side, 1]
            qx = xy[side + 1, 0]
            qy = xy[side + 1, 1]
            # Two segments cross if each has its ends on opposite sides of the other.
            wall_straddles = ((bx - ax) * (py - ay) > (by - ay) * (px - ax)) != (
                (bx - ax) * (qy - ay) > (by - ay) * (qx - ax)
            )
            line_straddles = ((qx - px) * (ay - py) > (qy - py) * (ax - px)) != (
                (qx - px) * (by - py) > (qy - py) * (bx - px)
            )
            if wall_straddles and line_straddles:
                return True
            # If they do not, they are nearest at an end of one. The wall's other end starts the next wall.
            from_corner = _from_segment(px, py, ax, ay, bx, by)
            for dx, dy in (from_corner, _from_segment(ax, ay, px, py, qx, qy), _from_segment(bx, by, px, py, qx, qy)):
                if dx * dx + dy * dy < CLEARANCE_M**2:
                    return True
    return False


@compiled
def _is_hidden(
    rings: LoopRings, bounds: FloatArray, centre: FloatArray, first: int, second: int, around: IntArray
) -> bool:
    """Whether any of the shapes ``around`` stands between two others."""
    # 1. The middle of the space between the two: halfway between each one's point nearest to the other's centre.
    ax, ay = nearest_on_wall(rings, first, centre[second, 0], centre[second, 1])
    bx, by = nearest_on_wall(rings, second, centre[first, 0], centre[first, 1])
    middle_x = (ax + bx) / 2
    middle_y = (ay + by) / 2

    # 2. The line between their walls there, without its ends.
    ax, ay = nearest_on_wall(rings, first, middle_x, middle_y)
    bx, by = nearest_on_wall(rings, second, middle_x, middle_y)
    length = np.sqrt((bx - ax) ** 2 + (by - ay) ** 2)
    if length <= 2 * END_M:
        return False
    end_x = (bx - ax) * END_M / length
    end_y = (by - ay) * END_M / length
    ax += end_x
    ay += end_y
    bx -= end_x
    by -= end_y

    # 3. Whatever comes near that line.
    west = min(ax, bx) - CLEARANCE_M
    south = min(ay, by) - CLEARANCE_M
    east = max(ax, bx) + CLEARANCE_M
    north = max(ay, by) + CLEARANCE_M
    for third in around:
        is_apart = (
            bounds[third, 0] > east or bounds[third, 2] < west or bounds[third, 1] > north or bounds[third, 3] < south
        )
        if not is_apart and third != first and third != second and _comes_near(rings, third, ax, ay, bx, by):
            return True
    return False


@compiled
def _facing_pairs(
    rings: LoopRings,
    bounds: FloatArray,
    centre: FloatArray,
    reach_m: FloatArray,
    rows: IntArray,
    starts: IntArray,
    found: IntArray,
) -> tuple[Rows, Rows, Gaps]:
    """The pairs of some ``rows``. ``found`` has the shapes within the reach of each, from its place in ``starts``."""
    firsts = np.empty(len(found), np.int32)
    seconds = np.empty(len(found), np.int32)
    gaps = np.empty(len(found), np.float32)
    count = 0
    for place, first in enumerate(rows):
        around = found[starts[place] : starts[place + 1]]
        # A pair is looked at once, from the one with the longer reach, which has all that is between them around it.
        rank = (reach_m[first], centre[first, 0], centre[first, 1], first)
        for second in around:
            if not reach_m[second] > 0 or (reach_m[second], centre[second, 0], centre[second, 1], second) >= rank:
                continue
            limit_m = (reach_m[first] + reach_m[second]) / 2
            at_least_m = _between_boxes(bounds, first, second)
            if at_least_m > limit_m:
                continue
            # The gap comes first. A footprint whose parts lie far apart has a whole town in its box, and to look for
            # what hides each of those from it would take hours.
            gap_m = _gap(rings, first, second, at_least_m == 0)
            if gap_m > limit_m:
                continue
            # Walls this close face each other, whatever stands between other parts of the two.
            if gap_m <= 2 * END_M or not _is_hidden(rings, bounds, centre, first, second, around):
                firsts[count] = first
                seconds[count] = second
                gaps[count] = gap_m
                count += 1
    return firsts[:count].copy(), seconds[:count].copy(), gaps[:count].copy()


@compiled
def _from_both_sides(starts: IntArray, first: Rows, second: Rows, gap_m: Gaps) -> tuple[Rows, Gaps]:
    neighbour = np.empty(starts[-1], np.int32)
    gaps = np.empty(starts[-1], np.float32)
    free = starts[:-1].copy()
    for pair in range(len(first)):
        for here, there in ((first[pair], second[pair]), (second[pair], first[pair])):
            neighbour[free[here]] = there
            gaps[free[here]] = gap_m[pair]
            free[here] += 1
    return neighbour, gaps


def facing_rings(
    rings: LoopRings, tree: BoxTree, bounds: FloatArray, centre: FloatArray, reach_m: FloatArray
) -> Facing:
    """As `facing`, for shapes that are given by their rings, the tree of their ``bounds``, and their centres."""
    # Asking in the tree's own order keeps each part of the work within one neighbourhood.
    reaching = tree.rows[reach_m[tree.rows] > 0]

    def job(part: slice) -> tuple[Rows, Rows, Gaps]:
        rows = reaching[part]
        asked, found = tree.query(widened(bounds[rows], reach_m[rows]))
        starts = offsets(np.bincount(asked, minlength=len(rows)))
        return _facing_pairs(rings, bounds, centre, reach_m, rows, starts, found)

    first, second, gap_m = joined(in_parts(job, len(reaching), _ROWS_PER_PART))
    size = len(reach_m)
    starts = offsets(np.bincount(first, minlength=size) + np.bincount(second, minlength=size))
    return Facing(starts, *_from_both_sides(starts, first, second, gap_m))


@cached(Facing)
def facing(footprints: Footprints, reach_m: FloatArray) -> Facing:
    """The footprints that face each other across a gap within the mean of their reaches.

    One whose reach is 0 faces none, but still hides others from each other.
    """
    centre = np.column_stack([footprints.x, footprints.y])
    return facing_rings(footprints.for_loops, footprints.tree, footprints.bounds, centre, reach_m)
