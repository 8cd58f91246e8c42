"""What a street faces: the first footprint to either side, at short intervals."""

from typing import NamedTuple

import numpy as np
import shapely

from geoquake._arrays import (
    FloatArray,
    IntArray,
    ObjectArray,
    expand,
    floats,
    group_count,
    group_first,
    ints,
    objects,
    offsets,
    take,
)
from geoquake.geo._cache import cached
from geoquake.geo._footprints.footprints import Footprints
from geoquake.geo._overlay.sampling import along
from geoquake.geo._parallel import in_parts, joined
from geoquake.geo._planar import ComplexArray, as_complex, heading

# A line's heading at a section is taken from this share of the stretch behind it to as much ahead.
_HEADING_SHARE = 0.4


class Sections(NamedTuple):
    """Cross-sections of lines. ``footprint`` and ``distance_m`` have a row for the left and one for the right."""

    line: IntArray
    """The line that each section is on."""
    stretch_m: FloatArray
    """The length of line that it stands for."""
    footprint: IntArray
    """The first footprint to that side; -1 where there is none within reach."""
    distance_m: FloatArray
    """How far off that is: 0 where the line runs through the footprint, and NaN where there is none."""


def _walls(polygons: ObjectArray) -> tuple[ComplexArray, ComplexArray, IntArray]:
    """Where each wall starts, the vector along it, and each polygon's number of walls. The inside is on the left."""
    parts, owner_of_part = shapely.get_parts(shapely.orient_polygons(polygons), return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    xy, ring_of_corner = shapely.get_coordinates(rings, return_index=True)
    corner = as_complex(xy)
    # The step from the last corner of one ring to the first of the next is no wall.
    is_wall = np.diff(ring_of_corner) == 0
    owner_of_wall = owner_of_part[part_of_ring[ring_of_corner[:-1][is_wall]]]
    return corner[:-1][is_wall], np.diff(corner)[is_wall], group_count(owner_of_wall, len(polygons))


def _as_lines(origin: ComplexArray, vector: ComplexArray) -> ObjectArray:
    ends = np.stack([origin, origin + vector], axis=1)
    return objects(shapely.linestrings(ends.real, ends.imag))


def _first_hits(origin: ComplexArray, vector: ComplexArray, tree: shapely.STRtree) -> tuple[IntArray, FloatArray]:
    """The first footprint on each ray from ``origin`` to ``origin + vector``, and the share of the ray before it."""
    # 1. Pair each ray with the footprints whose boxes it meets.
    ray, footprint = tree.query(_as_lines(origin, vector))
    nearby, footprint = np.unique(footprint, return_inverse=True)

    # 2. Pair it with each of their walls.
    wall_start, wall_vector, wall_count = _walls(tree.geometries[nearby])
    pair, place = expand(wall_count[footprint])
    wall = offsets(wall_count)[footprint[pair]] + place
    ray = ray[pair]

    # 3. Find where the two lines meet, as a share of each, by cross products. Parallel lines give no finite share.
    cross = (np.conj(vector[ray]) * wall_vector[wall]).imag
    to_wall = np.conj(wall_start[wall] - origin[ray])
    with np.errstate(divide="ignore", invalid="ignore"):
        on_ray = (to_wall * wall_vector[wall]).imag / cross
        on_wall = (to_wall * vector[ray]).imag / cross
    hits = np.flatnonzero((on_ray >= 0) & (on_ray <= 1) & (on_wall >= 0) & (on_wall <= 1))

    # 4. Take each ray's nearest hit. Shares are rounded, so that noise does not choose between two walls at one spot.
    nearest = group_first(ray[hits], len(origin), np.round(on_ray[hits], 7))
    first_hit = take(hits, nearest, -1)
    first_footprint = take(nearby[footprint[pair]], first_hit, -1)
    # A ray that meets a wall from the inside began within the footprint.
    share = take(np.where(cross > 0, 0, on_ray), first_hit)
    return ints(first_footprint), floats(share)


@cached(Sections)
def cross_sections(
    lines: ObjectArray, reach_m: FloatArray, footprints: Footprints, spacing_m: float, squares: bool = True
) -> Sections:
    """Look left and right from the middle of each stretch of some lines, for the first footprint.

    Parameters
    ----------
    lines, footprints
        Both on the same plane.
    reach_m
        For each line, how far to look.
    spacing_m
        The greatest length of a stretch.
    squares
        If false, buildings that are only points are looked past.
    """
    shapes = footprints.near(lines, reach_m)
    if not squares:
        shapes[footprints.is_point] = None
    tree = shapely.STRtree(shapes)

    line, x, y = along(lines, spacing_m)
    stretches = group_count(line, len(lines))
    stretch_m = shapely.length(lines)[line] / stretches[line]
    middle_m = (expand(stretches)[1] + 0.5) * stretch_m
    forward = heading(lines[line], middle_m - _HEADING_SHARE * stretch_m, middle_m + _HEADING_SHARE * stretch_m)

    # All the rays to the left, and then all those to the right.
    to_left = 1j * forward * reach_m[line]
    vector = np.append(to_left, -to_left)
    origin = np.tile(x + 1j * y, 2)
    footprint, share = joined(in_parts(lambda part: _first_hits(origin[part], vector[part], tree), len(vector)))
    distance_m = np.round(share.reshape(2, -1) * reach_m[line], 4)
    return Sections(line, stretch_m, footprint.reshape(2, -1), distance_m)
