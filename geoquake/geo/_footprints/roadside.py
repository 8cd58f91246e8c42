"""What lies beside a line: footprints in its roadside strips, and the other half of a divided road."""

from typing import NamedTuple

import numpy as np
import shapely

from geoquake._arrays import FloatArray, IntArray, ObjectArray, floats, group_first, ints, take
from geoquake.geo._cache import cached
from geoquake.geo._footprints.footprints import Footprints
from geoquake.geo._footprints.rings import Rings
from geoquake.geo._parallel import in_parts, joined

# Less than this is the noise of a footprint that only touches the strip.
_SLIVER_M2 = 1e-3


class Roadside(NamedTuple):
    """Pairs of a link and a footprint that reaches within the outer edge of its strips."""

    link: IntArray
    footprint: IntArray
    area_m2: FloatArray
    """The footprint's area within that outer edge, including any that lies on the road itself."""
    coverage: FloatArray
    """Per link: the built share of the two strips."""
    on_centreline: IntArray
    """The footprints that a centreline runs through."""


@cached(Roadside)
def roadside(lines: ObjectArray, width_m: FloatArray, depth_m: float, footprints: Footprints) -> Roadside:
    """Overlay footprints with the strips that run ``depth_m`` deep along both sides of each road."""
    if not footprints.many:
        return _beside_shapes(lines, width_m, depth_m, footprints.shapes)
    from geoquake.geo._footprints.ring_kernels import overlaps, run_through

    tree, rings = footprints.tree, footprints.for_loops

    def job(part: slice) -> Roadside:
        road, corridor = _strips(lines[part], width_m[part], depth_m)
        link, footprint = tree.query(shapely.bounds(corridor))
        area = overlaps(rings, footprint, Rings.of(corridor).for_loops(), link)
        link, footprint, area = (values[area > _SLIVER_M2] for values in (link, footprint, area))
        on_road = overlaps(rings, footprint, Rings.of(road).for_loops(), link)
        starts = np.append(0, np.cumsum(shapely.get_num_coordinates(lines[part])))
        crossed = run_through(shapely.get_coordinates(lines[part]), starts, link, *rings[:3], footprint)
        return Roadside(
            link + part.start, footprint, area, _coverage(road, corridor, link, area - on_road), footprint[crossed]
        )

    found = Roadside(*joined(in_parts(job, len(lines), 5000)))
    return found._replace(on_centreline=np.unique(found.on_centreline))


def _strips(lines: ObjectArray, width_m: FloatArray, depth_m: float) -> list[ObjectArray]:
    return [shapely.buffer(lines, width_m / 2 + extra, quad_segs=4, cap_style="flat") for extra in (0, depth_m)]


def _coverage(road: ObjectArray, corridor: ObjectArray, link: IntArray, built_m2: FloatArray) -> FloatArray:
    strips = np.maximum(shapely.area(corridor) - shapely.area(road), _SLIVER_M2)
    return floats(np.clip(np.bincount(link, built_m2, minlength=len(road)) / strips, 0, 1))


def _beside_shapes(lines: ObjectArray, width_m: FloatArray, depth_m: float, footprints: ObjectArray) -> Roadside:
    road, corridor = _strips(lines, width_m, depth_m)
    link, footprint = shapely.STRtree(footprints).query(corridor, predicate="intersects")
    area = shapely.area(shapely.intersection(corridor[link], footprints[footprint]))
    link, footprint, area = (values[area > _SLIVER_M2] for values in (link, footprint, area))

    shapely.prepare(road)
    intrudes = np.flatnonzero(shapely.intersects(road[link], footprints[footprint]))
    on_road = np.zeros(len(link))
    on_road[intrudes] = shapely.area(shapely.intersection(road[link[intrudes]], footprints[footprint[intrudes]]))
    crossed = shapely.intersects(lines[link[intrudes]], footprints[footprint[intrudes]])
    return Roadside(
        link, footprint, area, _coverage(road, corridor, link, area - on_road), np.unique(footprint[intrudes[crossed]])
    )


def _heading(lines: ObjectArray, measure: FloatArray) -> np.typing.NDArray[np.complex128]:
    ahead, behind = (
        shapely.get_coordinates(shapely.line_interpolate_point(lines, np.maximum(measure + step, 0))) @ [1, 1j]
        for step in (2, -2)
    )
    return np.asarray(np.exp(1j * np.angle(ahead - behind)), dtype=np.complex128)


def opposite_line(lines: ObjectArray, group: IntArray, max_gap_m: float) -> tuple[IntArray, FloatArray]:
    """For each line, the nearest of its group that runs the other way beside it (or -1), and the gap."""
    half = shapely.length(lines) / 2
    middle = shapely.line_interpolate_point(lines, half)
    own, other = shapely.STRtree(lines).query(middle, predicate="dwithin", distance=max_gap_m)
    keep = (own != other) & (group[own] == group[other])
    own, other = own[keep], other[keep]
    measure = shapely.line_locate_point(lines[other], middle[own])
    foot = shapely.line_interpolate_point(lines[other], measure)
    heading = _heading(lines, half)[own]
    offset = (shapely.get_coordinates(foot) - shapely.get_coordinates(middle[own])) @ [1, 1j] / heading
    # Within about 25 degrees of opposite, and across the road rather than further along it.
    beside = ((_heading(lines[other], measure) / heading).real < -0.9) & (abs(offset.imag) > 2 * abs(offset.real))
    gap = np.round(abs(offset[beside]), 3)
    nearest = group_first(own[beside], len(lines), gap)
    return ints(take(other[beside], nearest, -1)), floats(take(gap, nearest))
