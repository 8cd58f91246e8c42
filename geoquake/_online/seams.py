"""Joining the pieces into which the edges of tiles cut footprints and streets. A *seam* is such an edge.

Shapes are in Mercator's metres. ``tile`` numbers the tile that each piece came from, and ``kind`` is equal for pieces
whose attributes are.
"""

import geopandas as gpd
import numpy as np
import pandas as pd
import scipy
import shapely

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, bools, floats, ints
from geoquake._online.tiles import side_m
from geoquake.geo._overlay.joins import components

# A vertex this near a seam is on it, but for rounding.
_ON_SEAM_M = 1e-3
# Each tile rounds a street's vertices to its own pixels, so the two ends at a seam can miss each other by a few.
_MISS_PIXELS = 12
_PIXELS = 4096


def _nearest_seam(xy: FloatArray, zoom: int) -> FloatArray:
    return floats(np.round(xy / side_m(zoom)) * side_m(zoom))


def _is_on_seam(xy: FloatArray, zoom: int) -> BoolArray:
    """For each coordinate, x and y apart."""
    return bools(np.abs(xy - _nearest_seam(xy, zoom)) < _ON_SEAM_M)


def snapped(shapes: ObjectArray, zoom: int) -> ObjectArray:
    """Shapes rounded to a millimetre and to the seams, so that what two tiles have in common is exactly equal."""

    def snap(xy: FloatArray) -> FloatArray:
        return floats(np.where(_is_on_seam(xy, zoom), _nearest_seam(xy, zoom), np.round(xy, 3)))

    return np.asarray(shapely.transform(shapes, snap))


def _cut_edges(polygons: ObjectArray, zoom: int) -> tuple[ObjectArray, IntArray]:
    """The edges that lie along a seam, and the polygon that each belongs to."""
    xy, owner = shapely.get_coordinates(shapely.get_exterior_ring(polygons), return_index=True)
    is_along = _is_on_seam(xy[:-1], zoom) & (xy[:-1] == xy[1:])
    start = np.flatnonzero(is_along.any(axis=1) & (owner[:-1] == owner[1:]))
    edges = shapely.linestrings(np.stack([xy[start], xy[start + 1]], axis=1))
    return np.asarray(edges), ints(owner[start])


def join_polygons(pieces: ObjectArray, tile: IntArray, kind: IntArray, zoom: int) -> tuple[ObjectArray, IntArray]:
    """Whole footprints, and a piece of each.

    Two pieces are of one building if their cut edges overlap for most of the shorter one. Neighbours that share a wall
    across the seam overlap there by no more than rounding, and stay apart.
    """
    edges, owner = _cut_edges(pieces, zoom)
    one, other = shapely.STRtree(edges).query(edges, predicate="intersects")
    overlap_m = shapely.length(shapely.intersection(edges[one], edges[other]))
    shorter_m = np.minimum(shapely.length(edges[one]), shapely.length(edges[other]))
    one = owner[one]
    other = owner[other]
    is_match = (overlap_m > shorter_m / 2) & (tile[one] != tile[other]) & (kind[one] == kind[other])
    group = components(len(pieces), one[is_match], other[is_match])

    _, first = np.unique(group, return_index=True)
    whole = pieces[first]
    is_cut = np.bincount(group)[group] > 1
    cut = gpd.GeoDataFrame({"group": group[is_cut]}, geometry=pieces[is_cut]).dissolve("group")
    whole[ints(cut.index)] = cut.geometry.to_numpy()
    return whole, ints(first)


def _mutual_nearest(xy: FloatArray, tile: IntArray, reach_m: float) -> tuple[IntArray, IntArray]:
    """Pairs of points from different tiles, each of which is the other's nearest within reach."""
    pairs = scipy.spatial.KDTree(xy).query_pairs(reach_m, output_type="ndarray")
    pairs = pairs[tile[pairs[:, 0]] != tile[pairs[:, 1]]]
    both_ways = np.vstack([pairs, pairs[:, ::-1]])
    distance_m = np.hypot(*(xy[both_ways[:, 0]] - xy[both_ways[:, 1]]).T)
    furthest_first = both_ways[np.argsort(-distance_m, kind="stable")]
    nearest = np.full(len(xy), -1)
    # The last value assigned to a place stands, and that is the nearest.
    nearest[furthest_first[:, 0]] = furthest_first[:, 1]
    one, other = pairs.T
    is_mutual = (nearest[one] == other) & (nearest[other] == one)
    return ints(one[is_mutual]), ints(other[is_mutual])


def _brought_together(end_xy: FloatArray, tile: IntArray, zoom: int) -> FloatArray:
    """Where ends on a seam lie once each that missed its counterpart in another tile has been moved onto it."""
    spots = pd.DataFrame({"x": end_xy[:, 0], "y": end_xy[:, 1], "tile": tile}).groupby(["x", "y"])["tile"]
    has_met = spots.transform("nunique").to_numpy() > 1
    is_alone = spots.transform("size").to_numpy() == 1

    loose = np.flatnonzero(~has_met)
    reach_m = _MISS_PIXELS * side_m(zoom) / _PIXELS
    one, other = _mutual_nearest(end_xy[loose], tile[loose], reach_m)
    one = loose[one]
    other = loose[other]

    # An end at a junction stays where it is.
    one_moves = is_alone[one]
    other_moves = is_alone[other] & ~one_moves
    moved_xy = end_xy.copy()
    moved_xy[one[one_moves]] = end_xy[other[one_moves]]
    moved_xy[other[other_moves]] = end_xy[one[other_moves]]
    return moved_xy


def _meeting_in_twos(end_xy: FloatArray, line: IntArray) -> tuple[IntArray, IntArray]:
    """The two lines at each spot where just two ends meet. ``line`` has the line of each end."""
    spots = pd.DataFrame({"x": end_xy[:, 0], "y": end_xy[:, 1], "line": line}).groupby(["x", "y"])["line"]
    pairs = spots.agg(["first", "last", "size"]).query("size == 2")
    return ints(pairs["first"]), ints(pairs["last"])


def join_lines(pieces: ObjectArray, tile: IntArray, kind: IntArray, zoom: int) -> tuple[ObjectArray, IntArray]:
    """Whole streets, and a piece of each. Ends that meet at a seam are made to, and are joined if they are alike."""
    xy, line = shapely.get_coordinates(pieces, return_index=True)
    first_vertex = np.searchsorted(line, np.arange(len(pieces)))
    last_vertex = np.append(first_vertex[1:], len(xy)) - 1
    ends = np.append(first_vertex, last_vertex)
    ends = ends[_is_on_seam(xy[ends], zoom).any(axis=1)]
    xy[ends] = _brought_together(xy[ends], tile[line[ends]], zoom)
    moved = np.asarray(shapely.linestrings(xy, indices=line))

    # Where just two ends meet, and their pieces are alike, the tile's edge is all that parts them.
    one, other = _meeting_in_twos(xy[ends], line[ends])
    is_match = (tile[one] != tile[other]) & (kind[one] == kind[other])
    group = components(len(pieces), one[is_match], other[is_match])

    order = np.argsort(group, kind="stable")
    merged = shapely.line_merge(shapely.multilinestrings(moved[order], indices=group[order]))
    whole, its_group = shapely.get_parts(merged, return_index=True)
    _, first = np.unique(group, return_index=True)
    return np.asarray(whole), ints(first[its_group])
