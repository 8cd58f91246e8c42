"""Lines cut into links that meet only at nodes. All coordinates are in metres.

A line's ``level`` is 0 on the ground, and another number on a bridge or in a tunnel. A *loose* end is one at which no
other vertex lies.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy
import shapely

from geoquake._arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    ObjectArray,
    expand,
    group_first,
    group_mean,
    ints,
    objects,
    run_starts,
)
from geoquake.geo._cache import as_tuple, cached
from geoquake.geo._overlay.joins import components, rank_by_position
from geoquake.geo._parallel import by_rows, joined
from geoquake.geo._planar import step_lengths

# A piece that comes back to its node within this many snapping distances is no loop: it is that node, met twice.
_LONGEST_FALSE_LOOP = 4


class Links(NamedTuple):
    """Pieces of lines. Nodes are numbered by position, so the order of the lines leaves no trace."""

    source: IntArray
    """The line that each link is a piece of."""
    geometry: ObjectArray
    start: IntArray
    end: IntArray
    crossings_added: int
    """How many nodes are there only because two lines cross."""


class _Stops(NamedTuple):
    """Points on lines: the line that each is on, how far along it, and where."""

    line: IntArray
    along_m: FloatArray
    xy: FloatArray

    def only(self, rows: BoolArray | IntArray) -> "_Stops":
        """Some of the stops, by a mask or in a given order."""
        return _Stops(self.line[rows], self.along_m[rows], self.xy[rows])


def _spots(xy: FloatArray) -> tuple[IntArray, FloatArray]:
    """For each point a number that it shares with those at exactly the same spot; and x and y of each such spot."""
    spot, position = pd.factorize(xy[:, 0] + 1j * xy[:, 1])
    return ints(spot), np.column_stack([position.real, position.imag])


def _is_shared(key: IntArray) -> BoolArray:
    """Whether each key occurs more than once."""
    return np.bincount(key)[key] > 1


def _is_end(is_first: BoolArray) -> BoolArray:
    """Whether each vertex is the first or the last of its line."""
    return is_first | np.roll(is_first, -1)


def _nearest_in_reach(
    lines: ObjectArray, level: FloatArray, reach_m: FloatArray, snap_m: float, ends: ObjectArray, line_of_end: IntArray
) -> tuple[BoolArray, IntArray]:
    """Whether each loose end should be lengthened; and for those that should, the line to lengthen it to."""
    end, other = shapely.STRtree(lines).query(ends, predicate="dwithin", distance=reach_m.max())
    own = line_of_end[end]
    gap_m = np.round(shapely.distance(ends[end], lines[other]), 4)
    in_reach = (gap_m <= reach_m[other]) & (level[own] == level[other])
    # An end that touches any other line will be joined to that one as it is.
    is_touching = np.isin(end, end[(gap_m <= snap_m) & (own != other)])
    # A stub that leaves a street ends near it too, but should not join it a second time.
    meet_already = shapely.dwithin(lines[own], lines[other], snap_m)
    eligible = in_reach & ~is_touching & ~meet_already
    nearest = group_first(end[eligible], len(ends), gap_m[eligible])
    has_target = nearest >= 0
    return has_target, other[eligible][nearest[has_target]]


@cached(as_tuple)
def extend_loose_ends(
    lines: ObjectArray, level: FloatArray, reach_m: FloatArray, snap_m: float
) -> tuple[ObjectArray, int]:
    """Lengthen each line that stops within another's ``reach_m`` on its level, up to the nearest such line.

    An end within ``snap_m`` of another line is left as it is.

    Returns
    -------
    The lines, and the number of ends that were lengthened.
    """
    # 1. Find the loose ends.
    xy, line = shapely.get_coordinates(lines, return_index=True)
    is_first = run_starts(line)
    loose = np.flatnonzero(_is_end(is_first) & ~_is_shared(_spots(xy)[0]))
    ends = objects(shapely.points(xy[loose]))

    # 2. Find the point on another line that each should reach.
    has_target, target = _nearest_in_reach(lines, level, reach_m, snap_m, ends, line[loose])
    extensions = shapely.shortest_line(ends[has_target], lines[target])
    new_xy = shapely.get_coordinates(extensions)[1::2]

    # 3. Sort each new vertex in just before its line's first vertex, or just after its last.
    extended = loose[has_target]
    new_place = extended + np.where(is_first[extended], -0.25, 0.25)
    order = np.argsort(np.append(np.arange(len(xy)), new_place))
    xy = np.vstack([xy, new_xy])[order]
    line = np.append(line, line[extended])[order]
    return objects(shapely.linestrings(xy, indices=line)), len(extended)


def _vertices(lines: ObjectArray) -> _Stops:
    xy, line = shapely.get_coordinates(lines, return_index=True)
    is_first = run_starts(line)
    walked_m = np.cumsum(np.where(is_first, 0, step_lengths(xy)))
    return _Stops(line, walked_m - walked_m[is_first][line], xy)


def _stops_at(lines: ObjectArray, line: IntArray, points: ObjectArray) -> _Stops:
    return _Stops(line, shapely.line_locate_point(lines[line], points), shapely.get_coordinates(points))


def _crossings(lines: ObjectArray, tree: shapely.STRtree, level: FloatArray) -> _Stops:
    """Where two lines on one level cross, as a stop on each of them."""
    pairs = tree.query(lines)
    pairs = pairs[:, (pairs[0] < pairs[1]) & (level[pairs[0]] == level[pairs[1]])]
    first, second = pairs[:, by_rows(shapely.crosses, lines[pairs[0]], lines[pairs[1]])]
    points, pair = shapely.get_parts(shapely.intersection(lines[first], lines[second]), return_index=True)
    return _stops_at(lines, np.append(first[pair], second[pair]), np.tile(points, 2))


def _touches(
    lines: ObjectArray, tree: shapely.STRtree, level: FloatArray, ends: _Stops, is_loose: BoolArray, snap_m: float
) -> _Stops:
    """Where a line ends on or just short of another, as a stop on that other."""
    points = objects(shapely.points(ends.xy))
    end, other = tree.query(points, predicate="dwithin", distance=snap_m)
    own = ends.line[end]
    on_one_level = level[own] == level[other]
    # A ramp that ends with nothing to continue it has come down to the ground.
    steps_to_ground = is_loose[end] & (level[other] == 0)
    keep = (own != other) & (on_one_level | steps_to_ground)
    return _stops_at(lines, other[keep], points[end[keep]])


def _stops_and_junctions(
    lines: ObjectArray, level: FloatArray, join_crossings: bool, snap_m: float
) -> tuple[_Stops, BoolArray, int]:
    """The vertices, touches and crossings, in that order; whether each is a node; and where the crossings start."""
    vertices = _vertices(lines)
    spot = _spots(vertices.xy)[0]
    is_end = _is_end(run_starts(vertices.line))
    is_shared = _is_shared(spot)
    tree = shapely.STRtree(lines)
    if join_crossings:
        # A shared vertex joins lines only if they are on one level, or if one of them ends there.
        level_number, levels = pd.factorize(level[vertices.line])
        is_shared_on_level = _is_shared(pd.factorize(spot * len(levels) + level_number)[0])
        is_node = np.isin(spot, spot[is_end]) | is_shared_on_level
        may_touch = is_end
        crossings = _crossings(lines, tree, level)
    else:
        is_node = is_end | is_shared
        may_touch = is_end & ~is_shared
        crossings = vertices.only(ints([]))
    touches = _touches(lines, tree, level, vertices.only(may_touch), ~is_shared[may_touch], snap_m)

    stops = _Stops(*joined([vertices, touches, crossings]))
    # Every touch and every crossing is a node.
    is_node = np.append(is_node, np.ones(len(touches.line) + len(crossings.line), dtype=bool))
    return stops, is_node, len(vertices.line) + len(touches.line)


def _number_nodes(xy: FloatArray, snap_m: float) -> tuple[IntArray, FloatArray]:
    """The node of each point, where points within the snapping distance are one node; and each node's position."""
    spot, spot_xy = _spots(xy)
    close_pairs = scipy.spatial.KDTree(spot_xy).query_pairs(snap_m, output_type="ndarray")
    cluster = components(len(spot_xy), close_pairs[:, 0], close_pairs[:, 1])
    size = int(cluster.max()) + 1
    x = group_mean(cluster, spot_xy[:, 0], size)
    y = group_mean(cluster, spot_xy[:, 1], size)
    node_of_cluster = rank_by_position(x, y)
    return node_of_cluster[cluster[spot]], np.column_stack([x, y])[np.argsort(node_of_cluster)]


def _pieces(stops: _Stops, node: IntArray, snap_m: float) -> tuple[IntArray, IntArray]:
    """The first and the last stop of each piece of line from one node to the next. The stops are in order."""
    cuts = np.flatnonzero(node >= 0)
    first = cuts[:-1]
    last = cuts[1:]
    is_short = stops.along_m[last] - stops.along_m[first] <= _LONGEST_FALSE_LOOP * snap_m
    is_false_loop = (node[first] == node[last]) & is_short
    keep = (stops.line[first] == stops.line[last]) & ~is_false_loop
    return first[keep], last[keep]


@cached(Links)
def split_at_junctions(lines: ObjectArray, level: FloatArray, join_crossings: bool, snap_m: float) -> Links:
    """Cut simple lines wherever they meet.

    Lines meet at a vertex that they share, and where one ends within ``snap_m`` of another. With
    ``join_crossings``, lines on one ``level`` also meet wherever they cross, and lines on different levels
    pass over each other even at a shared vertex.
    """
    # 1. List the points of every line, with a new one wherever another line meets it between its vertices.
    stops, is_node, first_crossing = _stops_and_junctions(lines, level, join_crossings, snap_m)

    # 2. Number the nodes, and move the stops of each node to one position. Any other stop has node -1.
    node = np.full(len(is_node), -1)
    node[is_node], node_xy = _number_nodes(stops.xy[is_node], snap_m)
    stops.xy[is_node] = node_xy[node[is_node]]
    crossings_added = len(np.setdiff1d(node[first_crossing:], node[:first_crossing]))

    # 3. Put the stops in order along their lines, and cut at each node.
    order = np.lexsort((stops.along_m, stops.line))
    stops = stops.only(order)
    node = node[order]
    first, last = _pieces(stops, node, snap_m)
    link, place = expand(last - first + 1)
    geometry = shapely.linestrings(stops.xy[first[link] + place], indices=link)
    geometry = objects(shapely.remove_repeated_points(geometry))

    # 4. Snapping can swallow a whole line, and its node with it. So close the gaps in the numbering.
    _, renumbered = np.unique(np.append(node[first], node[last]), return_inverse=True)
    start, end = ints(renumbered).reshape(2, -1)
    return Links(stops.line[first], geometry, start, end, crossings_added)
