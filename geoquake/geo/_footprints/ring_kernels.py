"""Compiled loops over `Rings`. Each has a plain shapely twin, which small studies use and the tests compare it with."""

from typing import Any, NamedTuple, Self

import numpy as np

from geoquake._arrays import FloatArray, IntArray, ints
from geoquake.geo._graphs.kernels import compiled

_FAN = 8


class BoxTree(NamedTuple):
    """Boxes in Z order, followed by level after level of the boxes around them."""

    rows: IntArray
    boxes: FloatArray
    levels: IntArray

    @classmethod
    def of(cls, bounds: FloatArray) -> Self:
        rows = np.flatnonzero(~np.isnan(bounds).any(axis=1))
        spots = ints((bounds[rows, :2] - bounds[rows, :2].min(axis=0, initial=np.inf)) / 8) & 0x7FFFFFFF
        for shift, mask in ((16, 0x0000FFFF0000FFFF), (8, 0x00FF00FF00FF00FF), (4, 0x0F0F0F0F0F0F0F0F),
                            (2, 0x3333333333333333), (1, 0x5555555555555555)):  # fmt: skip
            spots = (spots | spots << shift) & mask
        rows = rows[np.argsort(spots[:, 0] | spots[:, 1] << 1)]
        levels = [bounds[rows]]
        while len(below := levels[-1]) > 1:
            starts = np.arange(0, len(below), _FAN)
            levels.append(
                np.hstack([np.minimum.reduceat(below[:, :2], starts), np.maximum.reduceat(below[:, 2:], starts)])
            )
        return cls(rows, np.vstack(levels), ints(np.cumsum([0, *map(len, levels)])))

    def query(self, bounds: FloatArray) -> tuple[IntArray, IntArray]:
        """Each pair of one of ``bounds`` and a row whose box meets it."""
        own, found = _meeting(self.boxes, self.levels, np.ascontiguousarray(bounds))
        return own, self.rows[found]


@compiled
def _meeting(boxes: Any, levels: Any, bounds: Any) -> Any:
    own, found, stack = [0][:0], [0][:0], np.empty((32 * _FAN, 2), np.int64)
    for row in range(len(bounds) if len(boxes) else 0):
        west, south, east, north = bounds[row, 0], bounds[row, 1], bounds[row, 2], bounds[row, 3]
        stack[0, 0], stack[0, 1], top = len(levels) - 2, 0, 1
        while top:
            top -= 1
            level, first = stack[top, 0], stack[top, 1]
            for node in range(first, min(first + _FAN, levels[level + 1] - levels[level])):
                at = levels[level] + node
                if boxes[at, 0] <= east and boxes[at, 2] >= west and boxes[at, 1] <= north and boxes[at, 3] >= south:
                    if level:
                        stack[top, 0], stack[top, 1] = level - 1, node * _FAN
                        top += 1
                    else:
                        own.append(row)
                        found.append(node)
    return np.array(own), np.array(found)


@compiled
def _reaches(xy: Any, starts: Any, firsts: Any, own: int, other: int, limit: float) -> bool:
    """Whether a corner of one shape is within the limit of the other or inside it, or two sides cross."""
    for ring in range(firsts[own], firsts[own + 1]):
        for corner in range(starts[ring], starts[ring + 1] - 1):
            x, y, inside = xy[corner, 0], xy[corner, 1], False
            run, rise = xy[corner + 1, 0] - x, xy[corner + 1, 1] - y
            for loop in range(firsts[other], firsts[other + 1]):
                for side in range(starts[loop], starts[loop + 1] - 1):
                    ax, ay, bx, by = xy[side, 0] - x, xy[side, 1] - y, xy[side + 1, 0] - x, xy[side + 1, 1] - y
                    dx, dy = bx - ax, by - ay
                    length, along, turn = dx * dx + dy * dy, -ax * dx - ay * dy, ax * dy - ay * dx
                    if ax * ax + ay * ay <= limit**2 or (0 < along < length and turn * turn <= limit**2 * length):
                        return True
                    if (run * ay - rise * ax) * (run * by - rise * bx) < 0 and turn * (turn - run * dy + rise * dx) < 0:
                        return True
                    inside ^= (ay > 0) != (by > 0) and (turn > 0) == (dy > 0)
            if inside:
                return True
    return False


@compiled
def within(xy: Any, starts: Any, firsts: Any, first: Any, second: Any, limit: Any) -> Any:
    """For each pair of shapes, whether their gap is within its limit."""
    close = np.empty(len(first), np.bool_)
    for pair in range(len(first)):
        one, other = first[pair], second[pair]
        close[pair] = _reaches(xy, starts, firsts, one, other, limit[pair]) or _reaches(
            xy, starts, firsts, other, one, limit[pair]
        )
    return close


@compiled
def _under_both(xy: Any, start: int, stop: int, other: Any, other_start: int, other_stop: int) -> float:
    """The signed overlap of two rings: over each pair of sides, the area that lies under both."""
    total, base = 0.0, xy[start, 1]
    for side in range(start, stop - 1):
        ax, bx = xy[side, 0], xy[side + 1, 0]
        for wall in range(other_start, other_stop - 1):
            cx, dx = other[wall, 0], other[wall + 1, 0]
            left, right = max(min(ax, bx), min(cx, dx)), min(max(ax, bx), max(cx, dx))
            if left < right:
                slope, tilt = (
                    (xy[side + 1, 1] - xy[side, 1]) / (bx - ax),
                    (other[wall + 1, 1] - other[wall, 1]) / (dx - cx),
                )
                p, q = xy[side, 1] - base + slope * (left - ax), xy[side, 1] - base + slope * (right - ax)
                r, s = other[wall, 1] - base + tilt * (left - cx), other[wall, 1] - base + tilt * (right - cx)
                u, v = p - r, q - s
                apart = abs(u + v) / 2 if u * v >= 0 else (u * u + v * v) / (2 * abs(u - v))
                lower = ((p + q + r + s) / 2 - apart) / 2 * (right - left)
                total += lower if (bx > ax) == (dx > cx) else -lower
    return total


@compiled
def overlaps(one: Any, first: Any, other: Any, second: Any) -> Any:
    """For each pair of a shape from one set of rings and one from another, the area that they share."""
    (xy, starts, firsts, sign), (other_xy, other_starts, other_firsts, other_sign) = one, other
    area = np.zeros(len(first))
    for pair in range(len(first)):
        for ring in range(firsts[first[pair]], firsts[first[pair] + 1]):
            for loop in range(other_firsts[second[pair]], other_firsts[second[pair] + 1]):
                shared = _under_both(
                    xy, starts[ring], starts[ring + 1], other_xy, other_starts[loop], other_starts[loop + 1]
                )
                area[pair] += sign[ring] * other_sign[loop] * shared
    return area


@compiled
def run_through(path: Any, path_starts: Any, line: Any, xy: Any, starts: Any, firsts: Any, shape: Any) -> Any:
    """For each pair of a line and a shape, whether the line meets the shape."""
    met = np.zeros(len(line), np.bool_)
    for pair in range(len(line)):
        for corner in range(path_starts[line[pair]], path_starts[line[pair] + 1] - 1):
            x, y, inside = path[corner, 0], path[corner, 1], False
            run, rise = path[corner + 1, 0] - x, path[corner + 1, 1] - y
            for ring in range(firsts[shape[pair]], firsts[shape[pair] + 1]):
                for side in range(starts[ring], starts[ring + 1] - 1):
                    ax, ay, bx, by = xy[side, 0] - x, xy[side, 1] - y, xy[side + 1, 0] - x, xy[side + 1, 1] - y
                    turn = ax * by - ay * bx
                    beyond = turn - run * (by - ay) + rise * (bx - ax)
                    met[pair] |= (run * ay - rise * ax) * (run * by - rise * bx) < 0 and turn * beyond <= 0
                    inside ^= (ay > 0) != (by > 0) and (turn > 0) == (by > ay)
            met[pair] |= inside
    return met
