"""What a street faces: the first footprint to either side, at short intervals."""

from typing import NamedTuple

import numpy as np
import shapely

from geoquake._arrays import FloatArray, IntArray, ObjectArray, expand, floats, group_count, group_first, ints, take
from geoquake.geo._cache import cached
from geoquake.geo._footprints.footprints import Footprints
from geoquake.geo._overlay.sampling import along
from geoquake.geo._parallel import in_parts, joined


class Sections(NamedTuple):
    """Cross-sections of lines. ``footprint`` and ``distance_m`` have a row for the left and one for the right."""

    line: IntArray
    stretch_m: FloatArray
    footprint: IntArray
    """-1 where there is none within reach."""
    distance_m: FloatArray
    """0 where the line runs through the footprint, and NaN where there is none."""


def _first_hits(
    origin: np.typing.NDArray[np.complex128], ray: np.typing.NDArray[np.complex128], tree: shapely.STRtree
) -> tuple[IntArray, FloatArray]:
    """The first footprint on each ray, and the share of the ray before it."""
    tips = np.stack([origin, origin + ray], axis=1)
    which, footprint = tree.query(shapely.linestrings(np.stack([tips.real, tips.imag], axis=-1)))
    used, footprint = np.unique(footprint, return_inverse=True)
    parts, owner = shapely.get_parts(shapely.orient_polygons(tree.geometries[used]), return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    corner, joined = xy @ [1, 1j], np.diff(ring) == 0
    start, side = corner[:-1][joined], np.diff(corner)[joined]
    walls = group_count(owner[part[ring[:-1][joined]]], len(used))
    pair, place = expand(walls[footprint])
    wall, which = (np.cumsum(walls) - walls)[footprint[pair]] + place, which[pair]
    turn, offset = (np.conj(ray[which]) * side[wall]).imag, np.conj(start[wall] - origin[which])
    with np.errstate(divide="ignore", invalid="ignore"):
        on_ray, on_wall = (offset * side[wall]).imag / turn, (offset * ray[which]).imag / turn
    hit = np.flatnonzero((on_ray >= 0) & (on_ray <= 1) & (on_wall >= 0) & (on_wall <= 1))
    first = take(hit, group_first(which[hit], len(origin), np.round(on_ray[hit], 7)), -1)
    # A ray that meets a wall from the inside began within the footprint.
    return ints(take(used[footprint[pair]], first, -1)), floats(take(np.where(turn > 0, 0, on_ray), first))


@cached(Sections)
def cross_sections(
    lines: ObjectArray, reach_m: FloatArray, footprints: Footprints, spacing_m: float, squares: bool = True
) -> Sections:
    """Look left and right from each line, as far as its reach. Without ``squares``, points are looked past."""
    shapes = footprints.near(lines, reach_m)
    shapes[footprints.is_point & (not squares)] = None
    line, x, y = along(lines, spacing_m)
    count = group_count(line, len(lines))
    stretch = shapely.length(lines)[line] / count[line]
    middle = (expand(count)[1] + 0.5) * stretch
    ahead, behind = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines[line], middle + step * stretch)) @ [1, 1j]
        for step in (0.4, -0.4)
    )
    left = 1j * np.exp(1j * np.angle(ahead - behind)) * reach_m[line]
    origin, ray, tree = np.tile(x + 1j * y, 2), np.append(left, -left), shapely.STRtree(shapes)
    footprint, share = joined(in_parts(lambda part: _first_hits(origin[part], ray[part], tree), len(ray)))
    return Sections(line, stretch, footprint.reshape(2, -1), np.round(share.reshape(2, -1) * reach_m[line], 4))
