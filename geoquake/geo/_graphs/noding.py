"""Lines cut into links that meet only at nodes."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy
import shapely

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, expand, floats, group_first, group_mean, ints
from geoquake.geo._cache import as_tuple, cached
from geoquake.geo._overlay.joins import components, rank_by_position
from geoquake.geo._parallel import by_rows


class Links(NamedTuple):
    """Pieces of lines. Nodes are numbered by position, so the order of the lines leaves no trace."""

    source: IntArray
    geometry: ObjectArray
    start: IntArray
    end: IntArray
    crossings_added: int


class _Stops(NamedTuple):
    """Points on lines, by distance along them."""

    line: IntArray
    measure: FloatArray
    xy: FloatArray


def _shared(key: IntArray) -> BoolArray:
    return np.bincount(key)[key] > 1


def _stops(lines: ObjectArray, line: IntArray, points: ObjectArray) -> _Stops:
    return _Stops(line, shapely.line_locate_point(lines[line], points), shapely.get_coordinates(points))


def _crossings(lines: ObjectArray, tree: shapely.STRtree, level: FloatArray) -> _Stops:
    """Where two lines on one level cross."""
    first, second = tree.query(lines)
    keep = (first < second) & (level[first] == level[second])
    first, second = first[keep], second[keep]
    keep = by_rows(shapely.crosses, lines[first], lines[second])
    first, second = first[keep], second[keep]
    points, pair = shapely.get_parts(shapely.intersection(lines[first], lines[second]), return_index=True)
    return _stops(lines, np.append(first[pair], second[pair]), np.tile(points, 2))


def _touches(
    lines: ObjectArray, tree: shapely.STRtree, level: FloatArray, ends: _Stops, loose: BoolArray, snap_m: float
) -> _Stops:
    """Where a line ends on or just short of another. Only a loose end may step down to the ground."""
    points = shapely.points(ends.xy)
    end, other = tree.query(points, predicate="dwithin", distance=snap_m)
    own = ends.line[end]
    keep = (own != other) & ((level[own] == level[other]) | (loose[end] & (level[other] == 0)))
    return _stops(lines, other[keep], points[end[keep]])


def _number_nodes(xy: FloatArray, snap_m: float) -> tuple[IntArray, FloatArray]:
    """The node of each point, points within the snapping distance being one; and each node's position."""
    spot, spots = pd.factorize(xy[:, 0] + 1j * xy[:, 1])
    near = scipy.spatial.KDTree(np.column_stack([spots.real, spots.imag])).query_pairs(snap_m, output_type="ndarray")
    cluster = components(len(spots), near[:, 0], near[:, 1])
    size = int(cluster.max()) + 1
    x, y = (group_mean(cluster, axis, size) for axis in (spots.real, spots.imag))
    rank = rank_by_position(x, y)
    return rank[cluster[spot]], np.column_stack([x, y])[np.argsort(rank)]


@cached(as_tuple)
def extend_loose_ends(
    lines: ObjectArray, level: FloatArray, reach_m: FloatArray, snap_m: float
) -> tuple[ObjectArray, int]:
    """Lengthen each line that stops within another's ``reach_m`` on its level, up to the nearest such line.

    Also gives the number of ends that were lengthened.
    """
    xy, line = shapely.get_coordinates(lines, return_index=True)
    first = np.diff(line, prepend=-1) != 0
    loose = np.flatnonzero((first | np.roll(first, -1)) & ~_shared(pd.factorize(xy[:, 0] + 1j * xy[:, 1])[0]))
    points = shapely.points(xy[loose])
    end, other = shapely.STRtree(lines).query(points, predicate="dwithin", distance=reach_m.max())
    own, gap = line[loose[end]], np.round(shapely.distance(points[end], lines[other]), 4)
    met = np.isin(end, end[(gap <= snap_m) & (own != other)])
    # A stub that leaves a street ends near it too, but has no business joining it again.
    near = (
        ~met
        & (gap <= reach_m[other])
        & (level[own] == level[other])
        & ~shapely.dwithin(lines[own], lines[other], snap_m)
    )
    nearest = group_first(end[near], len(loose), gap[near])
    joined, target = nearest >= 0, other[near][nearest[nearest >= 0]]
    foot = shapely.get_coordinates(shapely.shortest_line(points[joined], lines[target]))[1::2]
    at = loose[joined]
    order = np.argsort(np.append(np.arange(len(xy)), at + np.where(first[at], -0.25, 0.25)))
    return shapely.linestrings(np.vstack([xy, foot])[order], indices=np.append(line, line[at])[order]), len(at)


@cached(Links)
def split_at_junctions(lines: ObjectArray, level: FloatArray, join_crossings: bool, snap_m: float) -> Links:
    """Cut simple lines wherever they meet.

    Lines meet at a vertex that they share, and where one ends within ``snap_m`` of another. With
    ``join_crossings``, lines on one ``level`` also meet wherever they cross, and lines on different levels
    pass over each other even at a shared vertex.
    """
    xy, line = shapely.get_coordinates(lines, return_index=True)
    first = np.diff(line, prepend=-1) != 0
    is_end = first | np.roll(first, -1)
    walked = np.cumsum(np.where(first, 0, np.hypot(*np.diff(xy, axis=0, prepend=xy[:1]).T)))
    vertices = _Stops(line, walked - walked[first][line], xy)

    spot = pd.factorize(xy[:, 0] + 1j * xy[:, 1])[0]
    is_node = is_end | _shared(spot)
    tree = shapely.STRtree(lines)
    crossings = _Stops(*(part[:0] for part in vertices))  # type: ignore[arg-type]
    ends = is_end & ~_shared(spot)
    if join_crossings:
        storey, storeys = pd.factorize(level[line])
        is_node = np.isin(spot, spot[is_end]) | _shared(pd.factorize(spot * len(storeys) + storey)[0])
        crossings, ends = _crossings(lines, tree, level), is_end
    tips = _Stops(line[ends], vertices.measure[ends], xy[ends])
    touches = _touches(lines, tree, level, tips, ~_shared(spot)[ends], snap_m)

    stops = _Stops(*(np.concatenate(parts) for parts in zip(vertices, touches, crossings, strict=True)))
    is_node = np.append(is_node, np.ones(len(stops.line) - len(line), dtype=bool))
    node = np.full(len(is_node), -1)
    node[is_node], node_xy = _number_nodes(stops.xy[is_node], snap_m)
    stops.xy[is_node] = node_xy[node[is_node]]
    added = np.setdiff1d(node[len(line) + len(touches.line) :], node[: len(line) + len(touches.line)])

    order = np.lexsort((stops.measure, stops.line))
    line, measure, xy, node = stops.line[order], stops.measure[order], stops.xy[order], node[order]
    cuts = np.flatnonzero(node >= 0)
    begin, stop = cuts[:-1], cuts[1:]
    stutter = (node[begin] == node[stop]) & (measure[stop] - measure[begin] <= 4 * snap_m)
    keep = (line[begin] == line[stop]) & ~stutter
    begin, stop = begin[keep], stop[keep]
    link, place = expand(ints(stop - begin + 1))
    geometry = shapely.remove_repeated_points(shapely.linestrings(floats(xy[begin[link] + place]), indices=link))
    # Snapping can swallow a whole line, and its node with it.
    used = np.unique(np.append(node[begin], node[stop]), return_inverse=True)[1]
    return Links(line[begin], geometry, ints(used[: len(begin)]), ints(used[len(begin) :]), len(added))
