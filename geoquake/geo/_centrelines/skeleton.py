"""The medial axis of road surfaces: the line that keeps the same distance from both kerbs.

The kerbs are sampled every 50 cm and triangulated. The circle through the corners of a Delaunay triangle holds no other
sample, so where it lies on the road it just fits between the kerbs. The centres of such circles form the axis, and
their radii are half the road's width.

The work is done a tile at a time. Samples sit on one lattice for all tiles, so that two tiles find the same axis where
they overlap.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import scipy
import shapely

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, expand, floats, ints, objects
from geoquake.geo._planar import as_complex, widened

TILE_M = 512.0
# Each tile sees this far beyond its edges, so that the axis within it is not bent by the cut.
_HALO_M = 64.0
_STEP_M = 0.5
# Neither the tiles nor the lattice of samples start at a round number, at which kerbs often lie.
_TILE_OFFSET_M = 0.71
_LATTICE_PHASE = 0.137
# Cracks between polygons up to twice this wide, and holes up to this area, are paved over.
_CRACK_M = 0.15
_HOLE_M2 = 8.0

# Two samples that are nearer than this make triangles that rounding turns inside out.
_LEAST_GAP_M = 0.03
# A millimetre of scatter keeps straight kerbs from stalling the triangulation. It is a fast wave of the position, and
# so the same in every tile.
_SCATTER_M = 1e-3
_SCATTER_WAVES = [[131.7, 47.3], [83.1, 171.9]]
_FEWEST_SAMPLES = 8

# A shorter side of a triangle joins neighbouring samples of one kerb, and crosses no road.
_LEAST_CHORD_M = 1.6 * _STEP_M
# From the axis of a road the two kerbs are seen about 180 degrees apart. From a spur into a corner they are not. This
# is the chord, in radii, between samples that are 125 degrees apart.
_FACING_CHORD = 2 * np.sin(np.radians(125 / 2))
_NARROWEST_ROAD_M = 1

# A piece of axis keeps a vertex wherever it leaves the straight, or its radius changes, by about this much.
_TURN_M = 0.1
_RADIUS_STEP_M = 0.07
_HAIR_M = 1e-7


def _clipped(shapes: ObjectArray, box: FloatArray) -> ObjectArray:
    """The parts of the shapes that lie within west, south, east and north."""
    bounds = shapely.bounds(shapes)
    meets = (bounds[:, :2] <= box[2:]).all(axis=1) & (bounds[:, 2:] >= box[:2]).all(axis=1)
    shapes = shapes[meets]
    bounds = bounds[meets]
    sticks_out = (bounds[:, :2] < box[:2]).any(axis=1) | (bounds[:, 2:] > box[2:]).any(axis=1)
    shapes[sticks_out] = shapely.intersection(shapes[sticks_out], shapely.box(*box))
    return shapes[shapely.area(shapes) > 0]


def _tiles(
    shapes: ObjectArray, west: float, south: float, side: float, tile_m: float
) -> Iterator[tuple[ObjectArray, FloatArray]]:
    """For each tile of a square, the parts of the shapes in and around it, and its bounds.

    The square is quartered again and again, so that one vast polygon is not cut whole for every tile.
    """
    tile = floats([west, south, west + side, south + side])
    shapes = _clipped(shapes, widened(tile, _HALO_M))
    if not len(shapes):
        return
    if side <= tile_m:
        yield shapes, tile
        return
    half = side / 2
    for quarter_south in (south, south + half):
        for quarter_west in (west, west + half):
            yield from _tiles(shapes, quarter_west, quarter_south, half, tile_m)


def _paved(shapes: ObjectArray) -> shapely.Geometry:
    """The shapes as one surface. Growing them and shrinking them back closes the cracks."""
    grown = shapely.union_all(shapely.buffer(shapes, _CRACK_M, join_style="mitre"))
    filled = []
    for part in shapely.get_parts(grown):
        blocks = [hole for hole in part.interiors if shapely.Polygon(hole).area > _HOLE_M2]
        filled.append(shapely.Polygon(part.exterior, blocks))
    return shapely.buffer(shapely.multipolygons(filled), -_CRACK_M, join_style="mitre")


def _kerb_samples(surface: shapely.Geometry) -> FloatArray:
    """Rows of x and y: the corners of the surface, and the points where its sides cross the lines of a lattice."""
    # 1. The sides of all its rings.
    xy, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(surface)), return_index=True)
    is_side = np.diff(ring) == 0
    start = xy[:-1][is_side]
    end = xy[1:][is_side]
    vector = end - start

    # 2. Where each side begins and ends on the lattice, along x or y, whichever it runs further in.
    sides = np.arange(len(start))
    main_axis = np.abs(vector).argmax(axis=1)
    from_step = start[sides, main_axis] / _STEP_M + _LATTICE_PHASE
    to_step = end[sides, main_axis] / _STEP_M + _LATTICE_PHASE

    # 3. A sample at each whole step in between.
    first_step = np.floor(np.minimum(from_step, to_step)) + 1
    steps = ints(np.ceil(np.maximum(from_step, to_step)) - first_step).clip(0)
    side, place = expand(steps)
    share = (first_step[side] + place - from_step[side]) / (to_step - from_step)[side]
    samples = np.vstack([start, start[side] + share[:, np.newaxis] * vector[side]])

    # 4. Make them safe to triangulate.
    too_close = scipy.spatial.KDTree(samples).query_pairs(_LEAST_GAP_M, output_type="ndarray")
    samples = np.delete(samples, too_close[:, 1], axis=0)
    return floats(samples + _SCATTER_M * np.sin(samples @ _SCATTER_WAVES))


def _circumcircles(triangles: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The centre and the radius of the circle through the three corners of each triangle."""
    corner = as_complex(triangles[:, 0])
    u = as_complex(triangles[:, 1]) - corner
    v = as_complex(triangles[:, 2]) - corner
    twice_area = (np.conj(u) * v).imag
    # A flat triangle gets a centre that is far away, and so on no road.
    twice_area = np.where(twice_area == 0, 1e-30, twice_area)
    to_centre = 1j * (u * abs(v) ** 2 - v * abs(u) ** 2) / (2 * twice_area)
    centre = corner + to_centre
    return np.column_stack([centre.real, centre.imag]), floats(abs(to_centre))


def _edges_on_road(
    samples: FloatArray, triangles: scipy.spatial.Delaunay, is_on_road: BoolArray
) -> tuple[IntArray, FloatArray]:
    """The pairs of neighbouring triangles whose centres are both on the road, and the length of the side they share."""
    neighbours = triangles.neighbors
    # Neighbour -1 is beyond the triangulation, and so takes the appended value.
    both_on_road = np.append(is_on_road, False)[neighbours] & is_on_road[:, np.newaxis]
    counted_here = neighbours > np.arange(len(neighbours))[:, np.newaxis]
    triangle, corner = np.nonzero(both_on_road & counted_here)
    edges = ints(np.column_stack([triangle, neighbours[triangle, corner]]))

    # The side that is shared with neighbour k lies between the two corners other than k.
    chord = samples[triangles.simplices[triangle, corner - 1]] - samples[triangles.simplices[triangle, corner - 2]]
    chord_m = np.hypot(chord[:, 0], chord[:, 1])
    crosses_road = chord_m >= _LEAST_CHORD_M
    return edges[crosses_road], chord_m[crosses_road]


def _without_spurs(edges: IntArray, is_firm: BoolArray, size: int) -> BoolArray:
    """Which edges between ``size`` nodes remain when loose ends are worn back as far as the first firm edge."""
    first = edges[:, 0]
    second = edges[:, 1]
    remains = np.ones(len(edges), dtype=bool)
    degree = np.bincount(edges.ravel(), minlength=size)
    weak = np.flatnonzero(~is_firm)
    while True:
        is_loose = (degree[first[weak]] == 1) | (degree[second[weak]] == 1)
        if not is_loose.any():
            return remains
        worn = weak[is_loose]
        remains[worn] = False
        np.subtract.at(degree, edges[worn].ravel(), 1)
        weak = weak[~is_loose]


def _thinned(line: shapely.Geometry) -> FloatArray:
    """Only the vertices at which a piece of axis turns or changes its radius. The radius is the line's z."""
    vertices = shapely.get_coordinates(line, include_z=True)
    turns = as_complex(shapely.get_coordinates(shapely.simplify(line, _TURN_M)))
    is_turn = pd.Index(as_complex(vertices[:, :2])).isin(turns)
    radius_changes = np.diff(np.floor(vertices[:, 2] / _RADIUS_STEP_M)) != 0
    is_before_change = np.append(radius_changes, True)
    is_after_change = np.append(True, radius_changes)
    return floats(vertices[is_turn | is_before_change | is_after_change])


def _axis_in_tile(surface: shapely.Geometry, tile: FloatArray) -> list[FloatArray]:
    """The pieces of a surface's axis that lie within the bounds of a tile."""
    # 1. Triangulate the kerbs, near the origin so that no precision is lost.
    samples = _kerb_samples(surface)
    if len(samples) < _FEWEST_SAMPLES:
        return []
    triangles = scipy.spatial.Delaunay(samples - tile[:2])
    centre, radius = _circumcircles(triangles.points[triangles.simplices])
    centre += tile[:2]

    # 2. Join the centres of neighbouring triangles, where both are on the road.
    shapely.prepare(surface)
    is_on_road = shapely.contains_xy(surface, centre[:, 0], centre[:, 1])
    edges, chord_m = _edges_on_road(samples, triangles, is_on_road)
    first, second = edges.T

    # 3. Wear away the spurs that run into corners. An edge is firm if it lies between two kerbs that face each other.
    kerbs_face = chord_m >= _FACING_CHORD * np.maximum(radius[first], radius[second])
    is_axis = _without_spurs(edges, kerbs_face & (chord_m >= _NARROWEST_ROAD_M), len(centre))

    # 4. Each edge belongs to the tile that its middle is in.
    middle = (centre[first] + centre[second]) / 2
    in_tile = (middle >= tile[:2]).all(axis=1) & (middle < tile[2:]).all(axis=1)
    edges_here = edges[is_axis & in_tile]
    edges_elsewhere = edges[is_axis & ~in_tile]
    if not len(edges_here):
        return []

    # 5. Merge the edges into pieces. A piece must end wherever another tile's edge meets it, so the edges there are
    #    first moved a hair apart.
    ends = np.column_stack([centre, radius])[edges_here]
    at_seam = np.isin(edges_here, edges_elsewhere)
    ends[at_seam, 0] += _HAIR_M * np.arange(at_seam.sum())
    merged = shapely.line_merge(shapely.multilinestrings(objects(shapely.linestrings(ends))))
    return [_thinned(line) for line in shapely.get_parts(merged)]


def medial_axis(polygons: ObjectArray, tile_m: float = TILE_M) -> list[FloatArray]:
    """Pieces of axis as rows of x, y and the distance to the kerb. Pieces that continue each other share an end."""
    west, south, east, north = shapely.total_bounds(polygons)
    # A square that covers them all with a little to spare, and can be halved down to exactly a tile.
    tiles_across = max(max(east - west, north - south) / tile_m + 0.01, 1)
    side = tile_m * 2 ** np.ceil(np.log2(tiles_across))
    pieces = []
    for shapes, tile in _tiles(polygons, west - _TILE_OFFSET_M, south - _TILE_OFFSET_M, side, tile_m):
        pieces += _axis_in_tile(_paved(shapes), tile)
    return pieces
