"""A street graph from road surfaces: spurs pruned, each crossing one node, and a node wherever the width changes."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from geoquake._arrays import FloatArray, IntArray, ObjectArray, floats, ints
from geoquake.geo._cache import cached
from geoquake.geo._centrelines.axis_graph import SHORTEST_M, AxisGraph, Edge, clearance_m
from geoquake.geo._centrelines.skeleton import TILE_M, medial_axis
from geoquake.geo._centrelines.width_runs import stretches
from geoquake.geo._overlay.joins import rank_by_position
from geoquake.geo._planar import as_complex

# How far simplifying may move a centreline.
_TOLERANCE_M = 0.25


class Centrelines(NamedTuple):
    """Links, each from its ``start`` node to its ``end`` node. Nodes are numbered by position."""

    geometry: ObjectArray
    start: IntArray
    end: IntArray
    width_m: FloatArray


class _Link(NamedTuple):
    xy: FloatArray
    width_m: float


def _straight_link(edge: Edge, start_xy: FloatArray, end_xy: FloatArray) -> _Link:
    """An edge that lies wholly within its junctions, at its narrowest width."""
    vertices = [start_xy, end_xy]
    if edge.ends[0] == edge.ends[1]:
        # A loop needs its middle too, or it would have no length.
        (middle,) = edge.at(floats([edge.length_m / 2]))
        vertices.insert(1, middle[:2])
    return _Link(floats(vertices), 2 * edge.path[:, 2].min())


def _links(edge: Edge, axis: AxisGraph, positions: dict[int, FloatArray]) -> list[_Link]:
    """An edge's stretches of even width. Within a junction each runs straight, and as wide as it is outside."""
    start_node, end_node = edge.ends

    # 1. The part of the edge that is clear of its junctions.
    along_m = edge.along_m
    start_m = clearance_m(edge.start_radius) if axis.is_junction(start_node) else 0.0
    stop_m = along_m[-1]
    if axis.is_junction(end_node):
        stop_m -= clearance_m(edge.end_radius)
    if stop_m - start_m < SHORTEST_M:
        return [_straight_link(edge, positions[start_node], positions[end_node])]

    # 2. Read its width in the middle of every metre, and cut it where that changes.
    radius = edge.at(np.arange(start_m + 0.5, stop_m))[:, 2]
    even = stretches(2 * radius)
    cuts_m = [start_m + stretch.start_m for stretch in even]
    paths = []
    for from_m, to_m in pairwise([*cuts_m, stop_m]):
        between_m = along_m[(along_m > from_m) & (along_m < to_m)]
        paths.append(edge.at(floats([from_m, *between_m, to_m]))[:, :2])

    # 3. Run the first and the last stretch on to the nodes.
    paths[0] = np.vstack([positions[start_node], paths[0]])
    paths[-1] = np.vstack([paths[-1], positions[end_node]])
    return [_Link(path, stretch.width_m) for path, stretch in zip(paths, even, strict=True)]


def _numbered(links: list[_Link]) -> Centrelines:
    """The links as lines, with one node wherever their ends coincide."""
    lines = shapely.simplify([shapely.LineString(link.xy) for link in links], _TOLERANCE_M)
    ends = as_complex(floats([link.xy[[0, -1]] for link in links]))
    spots, spot_of_end = np.unique(ends, return_inverse=True)
    node_of_spot = rank_by_position(spots.real, spots.imag)
    start, end = ints(node_of_spot[spot_of_end.reshape(-1, 2)]).T
    return Centrelines(lines, start, end, np.round([link.width_m for link in links], 1))


@cached(Centrelines)
def centrelines(polygons: ObjectArray, tile_m: float = TILE_M) -> Centrelines | None:
    """The streets of some road surfaces, in metres; None if they are too small or too round to hold any."""
    # 1. Find the medial axis, and join up its pieces.
    pieces = medial_axis(polygons, tile_m)
    if not pieces:
        return None
    axis = AxisGraph(pieces)
    axis.join_through()

    # 2. Remove what is no street: the spurs into doorways and corners, and the hooks at dead ends.
    while axis.prune():
        axis.join_through()
    axis.trim_dead_ends()

    # 3. The axis of a crossing is usually two junctions close together. Make them one.
    axis.merge_crossings()
    axis.join_through()

    # 4. Place the nodes, and cut each edge into links of even width.
    positions = {node: axis.position(node) for node, arms in axis.arms.items() if arms}
    links = []
    for edge in axis.edges():
        if edge.length_m > SHORTEST_M or not axis.is_dead_end(edge.ends[0]):
            links += _links(edge, axis, positions)
    return _numbered(links) if links else None
