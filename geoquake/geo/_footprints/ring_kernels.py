"""Compiled loops over `Rings`. Each has a plain shapely twin, which small studies use and the tests compare it with.

The loops take rings as the arrays of `LoopRings`. Shape ``s`` has the rings from ``shape_starts[s]`` up to
``shape_starts[s + 1]``, and ring ``r`` has the corners of ``xy`` from ``ring_starts[r]`` up to ``ring_starts[r + 1]``.
Side ``k`` runs from corner ``k`` to corner ``k + 1``.
"""

from typing import NamedTuple, Self

import numpy as np

from geoquake._arrays import BoolArray, FloatArray, IntArray, ints, offsets
from geoquake.geo._compiled import compiled
from geoquake.geo._footprints.rings import LoopRings

# How many boxes of a `BoxTree` are within one box of the level above.
_FAN = 8
_MOST_LEVELS = 32
_Z_ORDER_STEP_M = 8
# Shifting by these and masking, in turn, moves each of an integer's 31 low bits to twice its place.
_SPREADING_STEPS = (
    (16, 0x0000FFFF0000FFFF),
    (8, 0x00FF00FF00FF00FF),
    (4, 0x0F0F0F0F0F0F0F0F),
    (2, 0x3333333333333333),
    (1, 0x5555555555555555),
)


def _z_order(xy: FloatArray) -> IntArray:
    """An order in which points that are near each other mostly stay together: by the interleaved bits of x and y."""
    bits = ints((xy - xy.min(axis=0, initial=np.inf)) / _Z_ORDER_STEP_M) & 0x7FFFFFFF
    for shift, mask in _SPREADING_STEPS:
        bits = (bits | bits << shift) & mask
    return ints(np.argsort(bits[:, 0] | bits[:, 1] << 1))


def _enclosing(boxes: FloatArray) -> FloatArray:
    """The box around each run of `_FAN` boxes."""
    starts = np.arange(0, len(boxes), _FAN)
    south_west = np.minimum.reduceat(boxes[:, :2], starts)
    north_east = np.maximum.reduceat(boxes[:, 2:], starts)
    return np.hstack([south_west, north_east])


class BoxTree(NamedTuple):
    """A packed R-tree: boxes in Z order, followed by level after level of the boxes around them."""

    rows: IntArray
    """For each box of the lowest level, the row that it was given in."""
    boxes: FloatArray
    """West, south, east and north of the boxes of every level."""
    levels: IntArray
    """The `offsets` of the levels in ``boxes``."""

    @classmethod
    def of(cls, bounds: FloatArray) -> Self:
        """The tree of some rows of west, south, east and north. A row with a NaN is left out."""
        rows = np.flatnonzero(~np.isnan(bounds).any(axis=1))
        rows = rows[_z_order(bounds[rows, :2])]
        levels = [bounds[rows]]
        while len(levels[-1]) > 1:
            levels.append(_enclosing(levels[-1]))
        return cls(rows, np.vstack(levels), offsets([len(level) for level in levels]))

    def query(self, bounds: FloatArray) -> tuple[IntArray, IntArray]:
        """Each pair of a row of ``bounds`` and a row of the tree whose boxes meet."""
        asked, leaf = meeting(self.boxes, self.levels, np.ascontiguousarray(bounds))
        return asked, self.rows[leaf]


@compiled
def meeting(boxes: FloatArray, levels: IntArray, bounds: FloatArray) -> tuple[IntArray, IntArray]:
    """Search the tree depth first, for each row of ``bounds``."""
    # Slicing a list of one integer gives an empty list whose type numba knows.
    asked = [0][:0]
    leaves = [0][:0]
    if not len(boxes):
        return np.array(asked), np.array(leaves)
    # Each entry is a run of sibling boxes that is still to be looked at: their level, and the first one's place in it.
    stack = np.empty((_MOST_LEVELS * _FAN, 2), np.int64)
    top_level = len(levels) - 2
    for row in range(len(bounds)):
        west = bounds[row, 0]
        south = bounds[row, 1]
        east = bounds[row, 2]
        north = bounds[row, 3]
        stack[0, 0] = top_level
        stack[0, 1] = 0
        pending = 1
        while pending:
            pending -= 1
            level = stack[pending, 0]
            first = stack[pending, 1]
            level_size = levels[level + 1] - levels[level]
            for node in range(first, min(first + _FAN, level_size)):
                at = levels[level] + node
                if boxes[at, 0] <= east and boxes[at, 2] >= west and boxes[at, 1] <= north and boxes[at, 3] >= south:
                    if level:
                        stack[pending, 0] = level - 1
                        stack[pending, 1] = node * _FAN
                        pending += 1
                    else:
                        asked.append(row)
                        leaves.append(node)
    return np.array(asked), np.array(leaves)


@compiled
def reaches(
    xy: FloatArray, ring_starts: IntArray, shape_starts: IntArray, shape: int, target: int, limit: float
) -> bool:
    """Whether a corner of a shape is within the limit of the target or inside it, or two of their sides cross."""
    for ring in range(shape_starts[shape], shape_starts[shape + 1]):
        for corner in range(ring_starts[ring], ring_starts[ring + 1] - 1):
            # Everything is measured from this corner. Its own side runs to (run, rise).
            x = xy[corner, 0]
            y = xy[corner, 1]
            run = xy[corner + 1, 0] - x
            rise = xy[corner + 1, 1] - y
            inside = False
            for target_ring in range(shape_starts[target], shape_starts[target + 1]):
                for side in range(ring_starts[target_ring], ring_starts[target_ring + 1] - 1):
                    # The target's side runs from A to B.
                    ax = xy[side, 0] - x
                    ay = xy[side, 1] - y
                    bx = xy[side + 1, 0] - x
                    by = xy[side + 1, 1] - y
                    dx = bx - ax
                    dy = by - ay
                    # How far the corner is along AB and to the left of it, each times the length of AB.
                    along = -ax * dx - ay * dy
                    left = ax * dy - ay * dx
                    squared_length = dx * dx + dy * dy

                    # 1. The corner is near A, or near a point between A and B.
                    if ax * ax + ay * ay <= limit**2:
                        return True
                    if 0 < along < squared_length and left * left <= limit**2 * squared_length:
                        return True

                    # 2. The two sides cross: each has its ends on opposite sides of the other.
                    straddles = (run * ay - rise * ax) * (run * by - rise * bx) < 0
                    if straddles and left * (left - run * dy + rise * dx) < 0:
                        return True

                    # 3. The corner is inside if a ray due east from it crosses an odd number of sides.
                    inside ^= (ay > 0) != (by > 0) and (left > 0) == (dy > 0)
            if inside:
                return True
    return False


@compiled
def within(
    xy: FloatArray, ring_starts: IntArray, shape_starts: IntArray, first: IntArray, second: IntArray, limit: FloatArray
) -> BoolArray:
    """For each pair of shapes ``first[i]`` and ``second[i]``, whether their gap is within ``limit[i]``."""
    close = np.empty(len(first), np.bool_)
    for pair in range(len(first)):
        is_close = reaches(xy, ring_starts, shape_starts, first[pair], second[pair], limit[pair])
        if not is_close:
            is_close = reaches(xy, ring_starts, shape_starts, second[pair], first[pair], limit[pair])
        close[pair] = is_close
    return close


@compiled
def _under_both(
    xy: FloatArray, start: int, stop: int, other_xy: FloatArray, other_start: int, other_stop: int
) -> float:
    """The signed area that two rings share. Each is given by the range of its corners.

    A ring is the sum of the trapezia under its sides, which are added for sides that run one way and taken off for
    those that run the other. So the overlap of two rings is the signed sum of the overlaps of their trapezia, and no
    polygon has to be clipped.
    """
    total = 0.0
    # Any base line gives the same sum. One that is close by keeps the terms small.
    base = xy[start, 1]
    for side in range(start, stop - 1):
        from_x = xy[side, 0]
        to_x = xy[side + 1, 0]
        for other_side in range(other_start, other_stop - 1):
            other_from_x = other_xy[other_side, 0]
            other_to_x = other_xy[other_side + 1, 0]

            # 1. The range of x that both sides span.
            left = max(min(from_x, to_x), min(other_from_x, other_to_x))
            right = min(max(from_x, to_x), max(other_from_x, other_to_x))
            if left < right:
                # 2. The height of each side at both ends of that range.
                slope = (xy[side + 1, 1] - xy[side, 1]) / (to_x - from_x)
                from_y = xy[side, 1] - base
                at_left = from_y + slope * (left - from_x)
                at_right = from_y + slope * (right - from_x)
                other_slope = (other_xy[other_side + 1, 1] - other_xy[other_side, 1]) / (other_to_x - other_from_x)
                other_from_y = other_xy[other_side, 1] - base
                other_at_left = other_from_y + other_slope * (left - other_from_x)
                other_at_right = other_from_y + other_slope * (right - other_from_x)

                # 3. The mean gap between them: that of a trapezium, or of two triangles if they cross.
                gap_left = at_left - other_at_left
                gap_right = at_right - other_at_right
                if gap_left * gap_right >= 0:
                    mean_gap = abs(gap_left + gap_right) / 2
                else:
                    mean_gap = (gap_left * gap_left + gap_right * gap_right) / (2 * abs(gap_left - gap_right))

                # 4. The area under the lower of them, from min(a, b) = (a + b - |a - b|) / 2.
                mean_sum = (at_left + at_right + other_at_left + other_at_right) / 2
                area = (mean_sum - mean_gap) / 2 * (right - left)
                same_way = (to_x > from_x) == (other_to_x > other_from_x)
                total += area if same_way else -area
    return total


@compiled
def overlaps(rings: LoopRings, shape: IntArray, other_rings: LoopRings, other_shape: IntArray) -> FloatArray:
    """For each pair of ``shape[i]`` in one set of rings and ``other_shape[i]`` in another, the area that they share."""
    xy, ring_starts, shape_starts, sign = rings
    other_xy, other_ring_starts, other_shape_starts, other_sign = other_rings
    area = np.zeros(len(shape))
    for pair in range(len(shape)):
        for ring in range(shape_starts[shape[pair]], shape_starts[shape[pair] + 1]):
            start = ring_starts[ring]
            stop = ring_starts[ring + 1]
            for other_ring in range(other_shape_starts[other_shape[pair]], other_shape_starts[other_shape[pair] + 1]):
                other_start = other_ring_starts[other_ring]
                other_stop = other_ring_starts[other_ring + 1]
                shared = _under_both(xy, start, stop, other_xy, other_start, other_stop)
                area[pair] += sign[ring] * other_sign[other_ring] * shared
    return area


@compiled
def run_through(
    line_xy: FloatArray,
    line_starts: IntArray,
    line: IntArray,
    xy: FloatArray,
    ring_starts: IntArray,
    shape_starts: IntArray,
    shape: IntArray,
) -> BoolArray:
    """For each pair of ``line[i]`` and ``shape[i]``, whether the line meets the shape.

    ``line_xy`` has the vertices of all the lines, and ``line_starts`` the `offsets` of each line among them.
    """
    meets = np.zeros(len(line), np.bool_)
    for pair in range(len(line)):
        for vertex in range(line_starts[line[pair]], line_starts[line[pair] + 1] - 1):
            # Everything is measured from this vertex. Its segment runs to (run, rise).
            x = line_xy[vertex, 0]
            y = line_xy[vertex, 1]
            run = line_xy[vertex + 1, 0] - x
            rise = line_xy[vertex + 1, 1] - y
            inside = False
            for ring in range(shape_starts[shape[pair]], shape_starts[shape[pair] + 1]):
                for side in range(ring_starts[ring], ring_starts[ring + 1] - 1):
                    # The shape's side runs from A to B.
                    ax = xy[side, 0] - x
                    ay = xy[side, 1] - y
                    bx = xy[side + 1, 0] - x
                    by = xy[side + 1, 1] - y
                    # How far each end of the segment is to the left of AB, times the length of AB.
                    start_left = ax * by - ay * bx
                    end_left = start_left - run * (by - ay) + rise * (bx - ax)

                    # 1. The segment crosses the side, or ends on it.
                    straddles = (run * ay - rise * ax) * (run * by - rise * bx) < 0
                    meets[pair] |= straddles and start_left * end_left <= 0

                    # 2. The vertex is inside if a ray due east from it crosses an odd number of sides.
                    inside ^= (ay > 0) != (by > 0) and (start_left > 0) == (by > ay)
            meets[pair] |= inside
    return meets
