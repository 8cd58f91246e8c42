"""What lies beside a line: footprints in its roadside strips, and the other half of a divided road.

A link's *road* is its centreline, widened to its width. Its *corridor* is the road with a strip along each side.
"""

from typing import NamedTuple

import numpy as np
import shapely

from geoquake._arrays import FloatArray, IntArray, ObjectArray, floats, group_first, ints, objects, offsets, take
from geoquake.geo._cache import cached
from geoquake.geo._footprints.footprints import Footprints
from geoquake.geo._footprints.rings import Rings
from geoquake.geo._parallel import in_parts, joined
from geoquake.geo._planar import ComplexArray, as_complex, heading

# Less than this is the noise of a footprint that only touches the strip.
_SLIVER_M2 = 1e-3
_LINKS_PER_PART = 5000
# A line's heading at a point is taken from this far behind it to this far ahead.
_HEADING_OVER_M = 2
# Two headings whose cosine is below this are within about 25 degrees of opposite.
_OPPOSITE_COSINE = -0.9


class Roadside(NamedTuple):
    """Pairs of a link and a footprint that reaches into its corridor."""

    link: IntArray
    footprint: IntArray
    area_m2: FloatArray
    """For each pair, the footprint's area within the corridor, including any that lies on the road itself."""
    coverage: FloatArray
    """For each link, the built share of its two strips."""
    on_centreline: IntArray
    """The footprints that a centreline runs through."""


@cached(Roadside)
def roadside(lines: ObjectArray, width_m: FloatArray, depth_m: float, footprints: Footprints) -> Roadside:
    """Overlay footprints with the strips that run ``depth_m`` deep along both sides of each road."""
    if footprints.many:
        return _beside_rings(lines, width_m, depth_m, footprints)
    return _beside_shapes(lines, width_m, depth_m, footprints.shapes)


def _road_and_corridor(lines: ObjectArray, width_m: FloatArray, depth_m: float) -> tuple[ObjectArray, ObjectArray]:
    road = shapely.buffer(lines, width_m / 2, quad_segs=4, cap_style="flat")
    corridor = shapely.buffer(lines, width_m / 2 + depth_m, quad_segs=4, cap_style="flat")
    return objects(road), objects(corridor)


def _without_slivers(link: IntArray, footprint: IntArray, area_m2: FloatArray) -> tuple[IntArray, IntArray, FloatArray]:
    keep = area_m2 > _SLIVER_M2
    return link[keep], footprint[keep], area_m2[keep]


def _coverage(road: ObjectArray, corridor: ObjectArray, link: IntArray, built_m2: FloatArray) -> FloatArray:
    """The built share of each link's strips, from the area that each of its footprints has in them."""
    strips_m2 = np.maximum(shapely.area(corridor) - shapely.area(road), _SLIVER_M2)
    all_built_m2 = np.bincount(link, built_m2, minlength=len(road))
    return floats(np.clip(all_built_m2 / strips_m2, 0, 1))


def _beside_rings(lines: ObjectArray, width_m: FloatArray, depth_m: float, footprints: Footprints) -> Roadside:
    """`roadside` in compiled loops."""
    from geoquake.geo._footprints.ring_kernels import overlaps, run_through

    tree = footprints.tree
    rings = footprints.for_loops
    xy, ring_starts, shape_starts, _ = rings

    def job(part: slice) -> Roadside:
        centrelines = lines[part]
        road, corridor = _road_and_corridor(centrelines, width_m[part], depth_m)

        # 1. The area of each footprint within each corridor.
        link, footprint = tree.query(shapely.bounds(corridor))
        area_m2 = overlaps(rings, footprint, Rings.of(corridor).for_loops(), link)
        link, footprint, area_m2 = _without_slivers(link, footprint, area_m2)

        # 2. What lies on the road itself is not in the strips.
        on_road_m2 = overlaps(rings, footprint, Rings.of(road).for_loops(), link)
        coverage = _coverage(road, corridor, link, area_m2 - on_road_m2)

        # 3. The footprints that the centreline runs through.
        line_xy = shapely.get_coordinates(centrelines)
        line_starts = offsets(shapely.get_num_coordinates(centrelines))
        crossed = run_through(line_xy, line_starts, link, xy, ring_starts, shape_starts, footprint)
        return Roadside(link + part.start, footprint, area_m2, coverage, footprint[crossed])

    whole = Roadside(*joined(in_parts(job, len(lines), _LINKS_PER_PART)))
    return whole._replace(on_centreline=np.unique(whole.on_centreline))


def _beside_shapes(lines: ObjectArray, width_m: FloatArray, depth_m: float, footprints: ObjectArray) -> Roadside:
    """`roadside` with shapely."""
    road, corridor = _road_and_corridor(lines, width_m, depth_m)

    # 1. The area of each footprint within each corridor.
    link, footprint = shapely.STRtree(footprints).query(corridor, predicate="intersects")
    area_m2 = shapely.area(shapely.intersection(corridor[link], footprints[footprint]))
    link, footprint, area_m2 = _without_slivers(link, footprint, area_m2)

    # 2. What lies on the road itself is not in the strips. Few footprints do, so they are picked out first.
    shapely.prepare(road)
    intruding = np.flatnonzero(shapely.intersects(road[link], footprints[footprint]))
    intruded_link = link[intruding]
    intruder = footprint[intruding]
    on_road_m2 = np.zeros(len(link))
    on_road_m2[intruding] = shapely.area(shapely.intersection(road[intruded_link], footprints[intruder]))
    coverage = _coverage(road, corridor, link, area_m2 - on_road_m2)

    # 3. The footprints that the centreline runs through.
    crossed = shapely.intersects(lines[intruded_link], footprints[intruder])
    return Roadside(link, footprint, area_m2, coverage, np.unique(intruder[crossed]))


def _heading_at(lines: ObjectArray, along_m: FloatArray) -> ComplexArray:
    # shapely would measure a negative distance from the far end.
    behind_m = np.maximum(along_m - _HEADING_OVER_M, 0)
    return heading(lines, behind_m, along_m + _HEADING_OVER_M)


def opposite_line(lines: ObjectArray, group: IntArray, max_gap_m: float) -> tuple[IntArray, FloatArray]:
    """For each line, the nearest of its group that runs the other way beside it, and the gap to that in metres.

    They are -1 and NaN where there is no such line within ``max_gap_m`` of the line's middle.
    """
    # 1. Pair each line with the others of its group that pass near its middle.
    half_m = shapely.length(lines) / 2
    middle = shapely.line_interpolate_point(lines, half_m)
    line, candidate = shapely.STRtree(lines).query(middle, predicate="dwithin", distance=max_gap_m)
    keep = (line != candidate) & (group[line] == group[candidate])
    line = line[keep]
    candidate = candidate[keep]

    # 2. The way to the candidate's nearest point. Dividing by the line's heading turns the frame, so that the real
    #    part is along the line and the imaginary part across it.
    along_candidate_m = shapely.line_locate_point(lines[candidate], middle[line])
    foot = shapely.line_interpolate_point(lines[candidate], along_candidate_m)
    forward = _heading_at(lines, half_m)[line]
    to_foot = as_complex(shapely.get_coordinates(foot) - shapely.get_coordinates(middle[line])) / forward

    # 3. Keep those that run the other way, and lie across the road rather than further along it.
    relative_heading = _heading_at(lines[candidate], along_candidate_m) / forward
    is_beside = (relative_heading.real < _OPPOSITE_COSINE) & (abs(to_foot.imag) > 2 * abs(to_foot.real))

    # 4. Take the nearest.
    gap_m = np.round(abs(to_foot[is_beside]), 3)
    nearest = group_first(line[is_beside], len(lines), gap_m)
    return ints(take(candidate[is_beside], nearest, -1)), floats(take(gap_m, nearest))
