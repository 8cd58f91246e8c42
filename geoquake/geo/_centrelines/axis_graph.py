"""The medial axis as a graph, with the steps that tidy it into a network of streets.

A *radius* is the distance from the axis to the kerb, which is half the road's width. An *arm* is an edge as seen from
one of its two nodes.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from geoquake._arrays import FloatArray, IntArray, floats
from geoquake.geo._overlay.joins import components

# An edge or a stretch that is shorter than this is noise.
SHORTEST_M = 1
# The ends of two pieces are one node if they are this close, or if both are loose and nearly meet.
_SEAM_M = 0.02
_NEARLY_M = 0.75

# A branch that reaches less than this beyond the road that it leaves is a doorway or a notch.
_SHORTEST_BRANCH_M = 3.0
# A branch that tapers to a smaller radius than this runs into a sharp corner.
_POINTED_RADIUS_M = 0.75
# The hook at a dead end is where the radius grows by at least this much over this length.
_HOOK_GROWTH_M = 0.3
_HOOK_OVER_M = 2
# The axis stops a radius short of a dead end. It is lengthened by this share of that, so as to stay on the road.
_DEAD_END_SHARE = 0.95

_HEADING_OVER_M = 6.0
# A slight pull towards the middle of a junction, which settles where arms that are parallel meet.
_PULL_TO_MIDDLE = 0.002
# A point further than this many radii from a junction is no part of it.
_JUNCTION_RADII = 1.5
# Two junctions are one crossing if they are this close, or if all their arms pass within this of one point.
_ONE_CROSSING_M = 2
_GREATEST_MISS_M = 1
_LEAST_LENGTH_M = 1e-9


@dataclass(eq=False)
class Edge:
    """The axis between two nodes."""

    ends: list[int]
    """The node at its start, and the node at its end."""
    path: FloatArray
    """Rows of x, y and radius."""

    @property
    def along_m(self) -> FloatArray:
        """The distance of each vertex from the start."""
        dx, dy = np.diff(self.path[:, :2], axis=0).T
        return np.append(0, np.cumsum(np.hypot(dx, dy)))

    @property
    def length_m(self) -> float:
        """The length of the path."""
        return float(self.along_m[-1])

    @property
    def start_radius(self) -> float:
        """The radius at the first vertex."""
        return float(self.path[0, 2])

    @property
    def end_radius(self) -> float:
        """The radius at the last vertex."""
        return float(self.path[-1, 2])

    def at(self, distance_m: FloatArray) -> FloatArray:
        """Rows of x, y and radius at some distances from the start."""
        along_m = self.along_m
        return np.column_stack([np.interp(distance_m, along_m, column) for column in self.path.T])


class Arm(NamedTuple):
    """An edge at one of its nodes: its start if ``side`` is 0, and its end if ``side`` is 1."""

    edge: Edge
    side: int

    @property
    def far_node(self) -> int:
        """The edge's other node."""
        return self.edge.ends[1 - self.side]

    def outwards(self) -> Edge:
        """The edge, turned if need be so that it starts at this node."""
        if self.side == 0:
            return self.edge
        return Edge(self.edge.ends[::-1], self.edge.path[::-1])


def clearance_m(radius: float) -> float:
    """How far from a junction of this radius the axis is bent and widened by it."""
    return 1.2 * radius + 0.5


def _distance(first: FloatArray, second: FloatArray) -> float:
    """Between two rows of a path. It is never quite 0, so that it can be divided by."""
    dx, dy, _ = second - first
    return max(float(np.hypot(dx, dy)), _LEAST_LENGTH_M)


def _nodes_of(pieces: list[FloatArray]) -> IntArray:
    """For each piece, the node at its start and the node at its end."""
    tips = floats([piece[[0, -1], :2] for piece in pieces]).reshape(-1, 2)
    touching = scipy.spatial.KDTree(tips).query_pairs(_SEAM_M, output_type="ndarray")
    node = components(len(tips), touching[:, 0], touching[:, 1])
    # Two tiles can differ by a sample, and then their pieces only nearly meet.
    loose = np.flatnonzero(np.bincount(node)[node] == 1)
    nearly = scipy.spatial.KDTree(tips[loose]).query_pairs(_NEARLY_M, output_type="ndarray")
    pairs = np.vstack([touching, loose[nearly]])
    return components(len(tips), pairs[:, 0], pairs[:, 1]).reshape(-1, 2)


def _spur_reach_m(branch: Edge) -> float | None:
    """How far a dead-end branch reaches beyond the road that it leaves, if that is too little for a street."""
    reach_m = branch.length_m + branch.end_radius - branch.start_radius
    needed_m = max(_SHORTEST_BRANCH_M, branch.end_radius)
    if branch.end_radius < _POINTED_RADIUS_M:
        # The corner of a wide road draws a long spur, so the branch must outreach that road's width.
        needed_m = max(needed_m, 2 * branch.start_radius)
    return reach_m if reach_m < needed_m else None


class AxisGraph:
    """The pieces of a medial axis, joined at their ends.

    Attributes
    ----------
    arms
        The arms at each node. A node whose edges have all been removed stays, with none.
    """

    def __init__(self, pieces: list[FloatArray]) -> None:
        self.arms: dict[int, list[Arm]] = {}
        for piece, ends in zip(pieces, _nodes_of(pieces).tolist(), strict=True):
            edge = Edge(ends, piece)
            if ends[0] != ends[1] or edge.length_m > SHORTEST_M:
                self._add(edge)

    def _add(self, edge: Edge) -> None:
        for side, node in enumerate(edge.ends):
            self.arms.setdefault(node, []).append(Arm(edge, side))

    def _remove(self, edge: Edge) -> None:
        for side, node in enumerate(edge.ends):
            self.arms[node].remove(Arm(edge, side))

    def edges(self) -> list[Edge]:
        """Every edge, once."""
        return [arm.edge for arms in self.arms.values() for arm in arms if arm.side == 0]

    def is_dead_end(self, node: int) -> bool:
        """Whether a node has one arm."""
        return len(self.arms[node]) == 1

    def is_junction(self, node: int) -> bool:
        """Whether a node has three arms or more."""
        return len(self.arms[node]) > 2

    def join_through(self) -> None:
        """Make one edge of two that meet where nothing else does."""
        for arms in self.arms.values():
            if len(arms) != 2 or arms[0].edge is arms[1].edge:
                continue
            first, second = arms
            self._remove(first.edge)
            self._remove(second.edge)
            inwards = first.outwards().path[::-1]
            onwards = second.outwards().path[1:]
            self._add(Edge([first.far_node, second.far_node], np.vstack([inwards, onwards])))

    def prune(self) -> bool:
        """Take the shortest spur off each junction that has one, and say whether any went."""
        pruned = False
        for node, arms in self.arms.items():
            if not self.is_junction(node):
                continue
            reach_of_spur: dict[Edge, float] = {}
            for arm in arms:
                reach_m = _spur_reach_m(arm.outwards()) if self.is_dead_end(arm.far_node) else None
                if reach_m is not None:
                    reach_of_spur[arm.edge] = reach_m
            if reach_of_spur:
                self._remove(min(reach_of_spur, key=lambda spur: reach_of_spur[spur]))
                pruned = True
        return pruned

    def trim_dead_ends(self) -> None:
        """Cut off the hook where a dead end's axis turns into the sharper of its two corners."""
        for node, arms in self.arms.items():
            if not self.is_dead_end(node):
                continue
            (arm,) = arms
            from_tip = arm.outwards()
            along_m = from_tip.along_m
            if along_m[-1] <= _HOOK_OVER_M:
                continue
            radius = from_tip.path[:, 2]
            growth_m = np.interp(along_m + _HOOK_OVER_M, along_m, radius) - radius
            first_level = int((growth_m < _HOOK_GROWTH_M).argmax())
            # At least two vertices must remain.
            trimmed = from_tip.path[min(first_level, len(along_m) - 2) :]
            arm.edge.path = trimmed if arm.side == 0 else trimmed[::-1]

    def _straight_line(self, leaving: Edge, origin: FloatArray) -> tuple[float, float, float, float] | None:
        """The line that an edge follows once it is clear of the junction that it leaves; None if it is too short.

        The line is given as x and y of its unit normal, its distance from ``origin`` along that, and its radius.
        """
        start_m = clearance_m(leaving.start_radius)
        clear_to_m = leaving.length_m
        if not self.is_dead_end(leaving.ends[1]):
            clear_to_m -= clearance_m(leaving.end_radius)
        stop_m = min(start_m + _HEADING_OVER_M, clear_to_m)
        if stop_m <= start_m + SHORTEST_M:
            return None
        near, far = leaving.at(floats([start_m, stop_m]))
        normal = floats([near[1] - far[1], far[0] - near[0]]) / _distance(near, far)
        return normal[0], normal[1], float(normal @ (near[:2] - origin)), far[2]

    def _meeting(self, arms: list[Arm]) -> tuple[FloatArray, float]:
        """Where some arms would meet if they ran on straight, and how far the worst of them passes from there.

        If they meet nowhere near, it is the middle of their roots, and infinity.
        """
        # 1. The straight line of each arm that has one.
        leaving = [arm.outwards() for arm in arms]
        roots = floats([edge.path[0] for edge in leaving])
        middle = roots[:, :2].mean(axis=0)
        candidates = [self._straight_line(edge, middle) for edge in leaving]
        lines = floats([line for line in candidates if line is not None])
        if len(lines) < 2:
            return middle, np.inf

        # 2. The point that is nearest to them all, by least squares in which a wider road weighs more.
        normals = lines[:, :2]
        offsets = lines[:, 2]
        weights = lines[:, 3]
        weighted = normals.T * weights / weights.sum()
        shift = floats(np.linalg.solve(weighted @ normals + _PULL_TO_MIDDLE * np.eye(2), weighted @ offsets))
        if np.hypot(shift[0], shift[1]) > _JUNCTION_RADII * roots[:, 2].max():
            return middle, np.inf
        misses_m = np.abs(normals @ shift - offsets)
        return middle + shift, float(misses_m.max())

    def _is_within_a_crossing(self, edge: Edge) -> bool:
        first, second = edge.ends
        if not (self.is_junction(first) and self.is_junction(second)):
            return False
        length_m = edge.length_m
        if length_m > _JUNCTION_RADII * (edge.start_radius + edge.end_radius):
            return False
        widest = max(edge.start_radius, edge.end_radius)
        if first == second or length_m < max(_ONE_CROSSING_M, widest / 3):
            return True
        outer_arms = [arm for arm in self.arms[first] + self.arms[second] if arm.edge is not edge]
        _, worst_miss_m = self._meeting(outer_arms)
        return worst_miss_m < _GREATEST_MISS_M

    def merge_crossings(self) -> None:
        """Make one node of two junctions that are the halves of one crossing, the closest first."""
        for edge in sorted(self.edges(), key=lambda edge: edge.length_m):
            if not self._is_within_a_crossing(edge):
                continue
            self._remove(edge)
            kept, merged = edge.ends
            if kept != merged:
                for arm in self.arms.pop(merged):
                    arm.edge.ends[arm.side] = kept
                    self.arms[kept].append(arm)

    def position(self, node: int) -> FloatArray:
        """x and y of a node: where a junction's arms meet, or where the road of a dead end stops."""
        arms = self.arms[node]
        if self.is_junction(node):
            return self._meeting(arms)[0]
        tip, behind = arms[0].outwards().at(floats([0, _HEADING_OVER_M]))
        if not self.is_dead_end(node):
            # The node of a road that is a closed ring.
            return floats(tip[:2])
        extension = _DEAD_END_SHARE * tip[2] * (tip - behind)[:2] / _distance(behind, tip)
        return floats(tip[:2] + extension)
