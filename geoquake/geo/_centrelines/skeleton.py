"""The medial axis of road surfaces, worked out a tile at a time.

The outline is sampled every 50 cm, and the centres of its Delaunay circles that lie inside it form the axis. Samples
sit on one lattice for all tiles, so that two tiles find the same axis where they overlap.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import scipy
import shapely

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, expand, floats, ints

TILE_M = 512.0
_HALO_M = 64.0
_STEP_M = 0.5
# Cracks between polygons up to twice this wide, and holes up to this area, are paved over.
_CRACK_M, _HOLE_M2 = 0.15, 8.0
# Along a road the two kerbs are seen about 180 degrees apart. On a spur into a corner they are not.
_FACING = 2 * np.sin(np.radians(125 / 2))


def _tiles(
    shapes: ObjectArray, west: float, south: float, side: float, tile_m: float
) -> Iterator[tuple[ObjectArray, FloatArray]]:
    """The pieces of the shapes around each tile. Halving keeps one vast polygon from being cut whole for each."""
    core = floats([west, south, west + side, south + side])
    reach, boxes = core + _HALO_M * np.array([-1, -1, 1, 1]), shapely.bounds(shapes)
    near = (boxes[:, :2] <= reach[2:]).all(axis=1) & (boxes[:, 2:] >= reach[:2]).all(axis=1)
    shapes, boxes = shapes[near], boxes[near]
    beyond = (boxes[:, :2] < reach[:2]).any(axis=1) | (boxes[:, 2:] > reach[2:]).any(axis=1)
    shapes[beyond] = shapely.intersection(shapes[beyond], shapely.box(*reach))
    if not len(shapes := shapes[shapely.area(shapes) > 0]):
        return
    if side <= tile_m:
        yield shapes, core
        return
    for right, up in ((0, 0), (1, 0), (0, 1), (1, 1)):
        yield from _tiles(shapes, west + right * side / 2, south + up * side / 2, side / 2, tile_m)


def _paved(shapes: ObjectArray) -> shapely.Geometry:
    grown = shapely.union_all(shapely.buffer(shapes, _CRACK_M, join_style="mitre"))
    whole = [
        shapely.Polygon(part.exterior, [hole for hole in part.interiors if shapely.Polygon(hole).area > _HOLE_M2])
        for part in shapely.get_parts(grown)
    ]
    return shapely.buffer(shapely.multipolygons(whole), -_CRACK_M, join_style="mitre")


def _outline_samples(area: shapely.Geometry) -> FloatArray:
    xy, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(area)), return_index=True)
    start, end = xy[:-1][np.diff(ring) == 0], xy[1:][np.diff(ring) == 0]
    steep = ints(np.abs(end - start).argmax(axis=1))[:, np.newaxis]
    a, b = (np.take_along_axis(tip, steep, axis=1)[:, 0] / _STEP_M + 0.137 for tip in (start, end))
    first = np.floor(np.minimum(a, b)) + 1
    edge, place = expand(ints(np.ceil(np.maximum(a, b)) - first).clip(0))
    along = (first[edge] + place - a[edge]) / (b - a)[edge]
    points = np.vstack([start, start[edge] + along[:, np.newaxis] * (end - start)[edge]])
    # Two samples at almost one spot make triangles that rounding turns inside out.
    points = np.delete(points, scipy.spatial.KDTree(points).query_pairs(0.03, output_type="ndarray")[:, 1], axis=0)
    # A millimetre of scatter, the same in every tile, keeps straight kerbs from stalling the triangulation.
    return floats(points + 1e-3 * np.sin(points @ [[131.7, 47.3], [83.1, 171.9]]))


def _circles(corners: FloatArray) -> tuple[FloatArray, FloatArray]:
    a, b, c = (corners[:, k] @ [1, 1j] for k in range(3))
    u, v = b - a, c - a
    twice_area = (np.conj(u) * v).imag
    offset = 1j * (u * abs(v) ** 2 - v * abs(u) ** 2) / (2 * np.where(twice_area == 0, 1e-30, twice_area))
    return np.column_stack([(a + offset).real, (a + offset).imag]), floats(abs(offset))


def _peeled(first: IntArray, second: IntArray, firm: BoolArray, size: int) -> BoolArray:
    """The edges that remain when loose ends are worn back to the first firm edge."""
    kept = np.ones(len(first), dtype=bool)
    degree, weak = np.bincount(np.append(first, second), minlength=size), np.flatnonzero(~firm)
    while (loose := (degree[first[weak]] == 1) | (degree[second[weak]] == 1)).any():
        kept[weak[loose]] = False
        np.subtract.at(degree, np.append(first[weak[loose]], second[weak[loose]]), 1)
        weak = weak[~loose]
    return kept


def _thinned(line: shapely.Geometry) -> FloatArray:
    """Only the vertices at which a piece of axis turns or changes its radius."""
    points = shapely.get_coordinates(line, include_z=True)
    turns = pd.Index(points[:, :2] @ [1, 1j]).isin(shapely.get_coordinates(shapely.simplify(line, 0.1)) @ [1, 1j])
    changes = np.diff(np.floor(points[:, 2] / 0.07)) != 0
    return floats(points[turns | np.append(changes, True) | np.append(True, changes)])


def _axis(area: shapely.Geometry, core: FloatArray) -> list[FloatArray]:
    points = _outline_samples(area)
    if len(points) < 8:
        return []
    mesh = scipy.spatial.Delaunay(points - core[:2])
    centre, radius = _circles(mesh.points[mesh.simplices])
    centre += core[:2]
    shapely.prepare(area)
    inside = np.append(shapely.contains_xy(area, *centre.T), False)
    first, corner = np.nonzero(
        inside[mesh.neighbors] & inside[:-1, np.newaxis] & (mesh.neighbors > np.arange(len(centre))[:, np.newaxis])
    )
    second = mesh.neighbors[first, corner]
    chord = np.hypot(*(points[mesh.simplices[first, corner - 1]] - points[mesh.simplices[first, corner - 2]]).T)
    # Between two neighbouring samples of one kerb there is no road.
    first, second, chord = (values[chord >= 1.6 * _STEP_M] for values in (first, second, chord))
    firm = (chord >= _FACING * np.maximum(radius[first], radius[second])) & (chord >= 1)
    middle = (centre[first] + centre[second]) / 2
    kept = _peeled(ints(first), ints(second), firm, len(centre))
    own = kept & (middle >= core[:2]).all(axis=1) & (middle < core[2:]).all(axis=1)
    if not own.any():
        return []
    ends = np.column_stack([first, second])
    tips = np.column_stack([centre, radius])[ends[own]]
    # Pieces must end wherever another tile's edge meets them, so the edges there are moved a hair apart.
    at_seam = np.isin(ends[own], ends[kept & ~own])
    tips[at_seam, 0] += 1e-7 * np.arange(at_seam.sum())
    edges = shapely.linestrings(tips)
    return [_thinned(line) for line in shapely.get_parts(shapely.line_merge(shapely.multilinestrings(edges)))]


def medial_axis(polygons: ObjectArray, tile_m: float = TILE_M) -> list[FloatArray]:
    """Pieces of axis as rows of x, y and the distance to the kerb. Pieces that continue each other share an end."""
    west, south, east, north = shapely.total_bounds(polygons)
    side = tile_m * 2 ** np.ceil(np.log2(max(max(east - west, north - south) / tile_m + 0.01, 1)))
    tiles = _tiles(polygons, west - 0.71, south - 0.71, side, tile_m)
    return [piece for shapes, core in tiles for piece in _axis(_paved(shapes), core)]
