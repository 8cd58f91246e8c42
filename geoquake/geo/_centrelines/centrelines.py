"""A street graph from road surfaces: spurs pruned, each crossing one node, and a node wherever the width changes."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy
import shapely

from geoquake._arrays import FloatArray, IntArray, ObjectArray, floats, ints
from geoquake.geo._cache import cached
from geoquake.geo._centrelines.skeleton import TILE_M, medial_axis
from geoquake.geo._centrelines.width_runs import stretches
from geoquake.geo._overlay.joins import components, rank_by_position

_SEAM_M, _NEARLY_M = 0.02, 0.75
# A branch that reaches less than this beyond the road that it leaves is a doorway or a notch.
_SHORTEST_BRANCH_M = 3.0
_HEADING_OVER_M = 6.0


class Centrelines(NamedTuple):
    """Links, with their nodes numbered by position."""

    geometry: ObjectArray
    start: IntArray
    end: IntArray
    width_m: FloatArray


@dataclass(eq=False)
class _Edge:
    ends: list[int]
    path: FloatArray
    """Rows of x, y and the distance to the kerb."""

    @property
    def measure(self) -> FloatArray:
        return np.append(0, np.cumsum(np.hypot(*np.diff(self.path[:, :2], axis=0).T)))

    @property
    def length(self) -> float:
        return float(self.measure[-1])

    def at(self, distance: FloatArray) -> FloatArray:
        measure = self.measure
        return np.column_stack([np.interp(distance, measure, column) for column in self.path.T])

    def leaving(self, side: int) -> "_Edge":
        return self if side == 0 else _Edge(self.ends[::-1], self.path[::-1])


def _clearance(radius: float) -> float:
    """How far from a junction the axis is bent and widened by it."""
    return 1.2 * radius + 0.5


class _Axis:
    """The pieces of axis as a graph. An arm is an edge with the side of it that meets a node."""

    def __init__(self, pieces: list[FloatArray]) -> None:
        tips = floats([piece[side, :2] for piece in pieces for side in (0, -1)])
        near = scipy.spatial.KDTree(tips).query_pairs(_SEAM_M, output_type="ndarray")
        node = components(len(tips), *near.T)
        # Two tiles can differ by a sample, and then their pieces only nearly meet.
        loose = np.flatnonzero(np.bincount(node)[node] == 1)
        near = np.vstack([near, loose[scipy.spatial.KDTree(tips[loose]).query_pairs(_NEARLY_M, output_type="ndarray")]])
        self.arms: dict[int, list[tuple[_Edge, int]]] = {}
        for piece, ends in zip(pieces, components(len(tips), *near.T).reshape(-1, 2).tolist(), strict=True):
            edge = _Edge(ends, piece)
            if ends[0] != ends[1] or edge.length > 1:
                self._add(edge)

    def _add(self, edge: _Edge) -> None:
        for side, node in enumerate(edge.ends):
            self.arms.setdefault(node, []).append((edge, side))

    def _remove(self, edge: _Edge) -> None:
        for side, node in enumerate(edge.ends):
            self.arms[node].remove((edge, side))

    def edges(self) -> list[_Edge]:
        return [edge for arms in self.arms.values() for edge, side in arms if side == 0]

    def join_through(self) -> None:
        """Make one edge of two that meet where nothing else does."""
        for arms in self.arms.values():
            if len(arms) == 2 and arms[0][0] is not arms[1][0]:
                first, second = (edge.leaving(side) for edge, side in arms)
                for edge, _ in list(arms):
                    self._remove(edge)
                self._add(_Edge([first.ends[1], second.ends[1]], np.vstack([first.path[::-1], second.path[1:]])))

    def prune(self) -> bool:
        """Take the shortest spur off each junction that has one. Says whether any went."""
        pruned = False
        for arms in self.arms.values():
            spurs = []
            for edge, side in arms if len(arms) > 2 else ():
                if len(self.arms[edge.ends[1 - side]]) == 1:
                    root, tip = edge.leaving(side).path[[0, -1], 2]
                    # One that tapers to nothing runs into a sharp corner.
                    if (beyond := edge.length + tip - root) < max(_SHORTEST_BRANCH_M, 2 * root * (tip < 0.75), tip):
                        spurs.append((beyond, edge))
            if spurs:
                self._remove(min(spurs, key=lambda spur: spur[0])[1])
                pruned = True
        return pruned

    def trim_dead_ends(self) -> None:
        """Cut off the hook where a dead end's axis turns into the sharper of its two corners."""
        for (edge, side), *others in filter(None, self.arms.values()):
            arm = edge.leaving(side)
            if not others and arm.length > 2:
                measure, radius = arm.measure, arm.path[:, 2]
                level = np.interp(measure + 2, measure, radius) - radius < 0.3
                first = min(int(level.argmax()), len(measure) - 2)
                edge.path = arm.path[first:][:: -1 if side else 1]

    def meeting(self, arms: list[tuple[_Edge, int]]) -> tuple[FloatArray, float]:
        """Where the arms would meet if they ran on straight, and how far the worst of them passes from there."""
        roots = floats([edge.leaving(side).path[0] for edge, side in arms])
        middle, lines = roots[:, :2].mean(axis=0), []
        for (edge, side), root in zip(arms, roots, strict=True):
            arm, start = edge.leaving(side), _clearance(root[2])
            stop = min(
                start + _HEADING_OVER_M, arm.length - _clearance(arm.path[-1, 2]) * (len(self.arms[arm.ends[1]]) > 1)
            )
            if stop > start + 1:
                near, far = arm.at(floats([start, stop]))
                normal = floats([near[1] - far[1], far[0] - near[0]]) / max(np.hypot(*(far - near)[:2]), 1e-9)
                lines.append((*normal, normal @ (near[:2] - middle), far[2]))
        if len(lines) < 2:
            return middle, np.inf
        normals, offsets, weights = floats(lines)[:, :2], *floats(lines)[:, 2:].T
        weighted = normals.T * weights / weights.sum()
        shift = np.linalg.solve(weighted @ normals + 0.002 * np.eye(2), weighted @ offsets)
        if np.hypot(*shift) > 1.5 * roots[:, 2].max():
            return middle, np.inf
        return middle + shift, float(np.abs(normals @ shift - offsets).max())

    def merge_crossings(self) -> None:
        """Make one node of two junctions that are the halves of one crossing."""
        for edge in sorted(self.edges(), key=lambda edge: edge.length):
            (first, second), radii = edge.ends, edge.path[[0, -1], 2]
            if edge.length > 1.5 * radii.sum() or min(len(self.arms[first]), len(self.arms[second])) < 3:
                continue
            outer = [arm for node in (first, second) for arm in self.arms[node] if arm[0] is not edge]
            if first == second or edge.length < max(2, radii.max() / 3) or self.meeting(outer)[1] < 1:
                self._remove(edge)
                for other, side in self.arms.pop(second) if first != second else ():
                    other.ends[side] = first
                    self.arms[first].append((other, side))

    def position(self, arms: list[tuple[_Edge, int]]) -> FloatArray:
        if len(arms) > 2:
            return self.meeting(arms)[0]
        arm = arms[0][0].leaving(arms[0][1])
        tip, behind = arm.at(floats([0, _HEADING_OVER_M]))
        # The axis stops half a width short of a dead end.
        return floats(
            tip[:2] + (len(arms) == 1) * 0.95 * tip[2] * (tip - behind)[:2] / max(np.hypot(*(tip - behind)[:2]), 1e-9)
        )


def _links(edge: _Edge, junction: list[bool], tips: list[FloatArray]) -> list[tuple[FloatArray, float]]:
    """An edge's stretches of even width. Within a junction each runs straight, and as wide as it is outside."""
    measure = edge.measure
    start, stop = junction[0] * _clearance(edge.path[0, 2]), measure[-1] - junction[1] * _clearance(edge.path[-1, 2])
    if stop - start < 1:
        return [
            (
                floats([tips[0], *edge.at(measure[-1:] / 2)[: edge.ends[0] == edge.ends[1], :2], tips[1]]),
                2 * edge.path[:, 2].min(),
            )
        ]
    found = stretches(2 * edge.at(np.arange(start + 0.5, stop))[:, 2])
    cuts = [*(start + first for first, _ in found), stop]
    paths = [
        edge.at(floats([low, *measure[(measure > low) & (measure < high)], high]))[:, :2]
        for low, high in pairwise(cuts)
    ]
    paths[0] = np.vstack([tips[0], paths[0]])
    paths[-1] = np.vstack([paths[-1], tips[1]])
    return [(path, width) for path, (_, width) in zip(paths, found, strict=True)]


@cached(Centrelines)
def centrelines(polygons: ObjectArray, tile_m: float = TILE_M) -> Centrelines | None:
    """The streets of some road surfaces, in metres; None if they are too small or too round to hold any."""
    if not (pieces := medial_axis(polygons, tile_m)):
        return None
    axis = _Axis(pieces)
    axis.join_through()
    while axis.prune():
        axis.join_through()
    axis.trim_dead_ends()
    axis.merge_crossings()
    axis.join_through()
    places = {node: axis.position(arms) for node, arms in axis.arms.items() if arms}
    links = [
        link
        for edge in axis.edges()
        if edge.length > 1 or len(axis.arms[edge.ends[0]]) > 1
        for link in _links(edge, [len(axis.arms[node]) > 2 for node in edge.ends], [places[node] for node in edge.ends])
    ]
    if not links:
        return None
    lines = shapely.simplify([shapely.LineString(path) for path, _ in links], 0.25)
    spots, node = np.unique(floats([path[[0, -1]] for path, _ in links]) @ [1, 1j], return_inverse=True)
    start, end = ints(rank_by_position(spots.real, spots.imag)[node.reshape(-1, 2)]).T
    return Centrelines(lines, start, end, np.round([width for _, width in links], 1))
