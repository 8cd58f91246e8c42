"""The buildings of a region, from whichever partitions have them, and the ground that a fire in each one needs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from geoquake._arrays import FloatArray, IntArray, floats, ints
from geoquake.geo._footprints.facing import CLEARANCE_M, facing_rings
from geoquake.geo._footprints.ring_kernels import BoxTree
from geoquake.geo._footprints.rings import LoopRings, Rings
from geoquake.geo._parallel import joined
from geoquake.geo._planar import widened
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.work_folder import WorkFolder
from geoquake.subjects.buildings._on_dask import FIRST_PASS, PLACED, meets_box, stored_bounds, stored_rings
from geoquake.subjects.fire._spread.kernels import BRAND_SCATTER
from geoquake.subjects.fire._spread.steps import Layout, Rules
from geoquake.subjects.fire._spread.town import Construction
from geoquake.subjects.fire._spread.trials import Candidates
from geoquake.subjects.fire._spread_on_dask.region import Region

_PARTITIONS = "spread/partitions"
_OF_PLACING = ["x", "y", "lon", "lat", "key"]
# The columns that the first pass leaves. Clusters have the same leap, and the others must not take a result's name.
_CONSTRUCTION = {field.name: f"construction_{field.name}" for field in fields(Construction)} | {"leap_m": "leap_m"}
_PRONENESS = "proneness"
# A building's id is the number of its partition, and then its row there in so many bits.
_ROW_BITS = 32
# A footprint whose box has a longer side than this is *wide*. Its parts may lie kilometres apart.
_WIDE_M = 150.0


def columns_to_leave(construction: Construction, proneness: FloatArray) -> Columns:
    """What a `Halo` needs of the first pass, besides its results."""
    return {name: getattr(construction, field) for field, name in _CONSTRUCTION.items()} | {_PRONENESS: proneness}


def leave_boxes(work: WorkFolder, boxes: Mapping[str, list[float]]) -> None:
    """On the driver: hand on the box around each partition's buildings. The partitions are numbered in this order."""
    work.save_arrays(_PARTITIONS, name=np.array(list(boxes)), box=floats(list(boxes.values())))


def _rows_within(work: WorkFolder, region: Region) -> Iterator[tuple[int, str, IntArray]]:
    """The number and the name of each partition with buildings whose boxes meet a region, and their rows."""
    names = work.array(_PARTITIONS, "name")
    for number in np.flatnonzero(region.meets(work.array(_PARTITIONS, "box"))):
        partition = str(names[number])
        bounds = stored_bounds(work, partition)
        near = np.flatnonzero(meets_box(bounds, region.box))
        rows = near[region.meets(bounds[near])]
        if len(rows):
            yield int(number), partition, rows


def _columns_of(work: WorkFolder, partition: str, rows: IntArray, results: Sequence[str]) -> dict[str, NDArray[Any]]:
    of_first_pass = [*_CONSTRUCTION.values(), _PRONENESS, *results]
    placed = work.load(f"{PLACED}/{partition}", _OF_PLACING).take(rows)
    left = work.gathered(f"{FIRST_PASS}/{partition}", of_first_pass).take(rows)
    columns = {name: placed[name].to_numpy() for name in _OF_PLACING}
    return columns | {name: left[name].to_numpy() for name in of_first_pass}


class Needs(NamedTuple):
    """Boxes, each of one building. Every step of fire from that ``owner`` is right if all that meets them is loaded."""

    owner: IntArray
    box: FloatArray


def _needs_of_wide(building: int, rings: LoopRings, bounds: FloatArray, layout: Layout, step_m: float) -> list[Needs]:
    """What a wide footprint needs, and what those that face it need because they do. Its whole box is too much."""
    xy, ring_starts, shape_starts, _ = rings
    edges = ring_starts[shape_starts[building] : shape_starts[building + 1] + 1]
    corners = xy[edges[0] : edges[-1]]
    firsts = edges[:-1] - edges[0]

    # 1. Its neighbours stand around its rings, and its firebrands fly from its centre.
    of_rings = np.hstack([np.minimum.reduceat(corners, firsts), np.maximum.reduceat(corners, firsts)])
    of_centre = np.tile([layout.x[building], layout.y[building]], 2)
    own = widened(np.vstack([of_rings, of_centre]), step_m)
    needs = [Needs(np.full(len(own), building), own)]

    # 2. A pair is hidden by what comes near one line between its walls. That line strays from the smaller one's box by
    # no more than half its diagonal, and the way from its centre to the other's nearest corner.
    starts, neighbour, _ = layout.facing
    diagonal_m = np.hypot(*(bounds[building, 2:] - bounds[building, :2]))
    for other in neighbour[starts[building] : starts[building + 1]]:
        other_diagonal_m = np.hypot(*(bounds[other, 2:] - bounds[other, :2]))
        if other_diagonal_m <= diagonal_m or (bounds[other, 2:] - bounds[other, :2]).max() <= _WIDE_M:
            to_corner_m = np.hypot(corners[:, 0] - layout.x[other], corners[:, 1] - layout.y[other]).min()
            around_line = widened(bounds[[other, other]], other_diagonal_m / 2 + to_corner_m + CLEARANCE_M)
            needs.append(Needs(ints([building, other]), around_line))
    return needs


def _needs(rings: LoopRings, bounds: FloatArray, layout: Layout, burns: IntArray, step_m: float) -> Needs:
    """Of the buildings that can pass fire on. Only pairs that face each other count: more buildings only hide more."""
    is_wide = (bounds[burns, 2:] - bounds[burns, :2]).max(axis=1) > _WIDE_M
    needs = [Needs(burns[~is_wide], widened(bounds[burns[~is_wide]], step_m))]
    for building in burns[is_wide]:
        needs += _needs_of_wide(building, rings, bounds, layout, step_m)
    return Needs(*joined(needs))


@dataclass(frozen=True)
class Halo:
    """All buildings whose boxes meet a region.

    Attributes
    ----------
    ids
        What each is known by in every halo, in rising order.
    partitions
        Which of them are in each partition.
    columns
        Those of the first pass's results that were asked for, among others.
    """

    ids: IntArray
    partitions: dict[str, slice]
    columns: dict[str, NDArray[Any]]
    bounds: FloatArray
    construction: Construction
    layout: Layout
    needs: Needs

    @classmethod
    def of(cls, work: WorkFolder, region: Region, results: Sequence[str], rules: Rules, reach_m: float) -> Self:
        """Load them, and find which face each other.

        Parameters
        ----------
        results
            The columns of the first pass to load.
        rules, reach_m
            The rules of the strongest wind, and the longest `Construction.reach_m` of the study in it.
        """
        ids = []
        partitions = {}
        parts = []
        outlines = []
        size = 0
        for number, partition, rows in _rows_within(work, region):
            ids.append(number << _ROW_BITS | rows)
            partitions[partition] = slice(size, size + len(rows))
            size += len(rows)
            parts.append(_columns_of(work, partition, rows, results))
            outlines.append((stored_bounds(work, partition)[rows], *stored_rings(work, partition).take(rows)))
        columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        bounds, *of_rings = joined(outlines)
        rings = Rings(*of_rings).for_loops()
        del parts, outlines

        construction = Construction(**{field: columns[name] for field, name in _CONSTRUCTION.items()})
        x = columns["x"]
        y = columns["y"]
        tree = BoxTree.of(bounds)
        facing = facing_rings(rings, tree, bounds, np.column_stack([x, y]), construction.reach_m(rules))
        layout = Layout(x, y, np.sqrt(construction.footprint_m2), columns["key"], facing, tree)

        # A step needs the building that it leads to and whatever could hide that, or the spot where a firebrand lands.
        step_m = max(reach_m + _WIDE_M + CLEARANCE_M, rules.brand_reach_m * (1 + BRAND_SCATTER))
        needs = _needs(rings, bounds, layout, np.flatnonzero(construction.leap_m > 0), step_m)
        return cls(np.concatenate(ids), partitions, columns, bounds, construction, layout, needs)

    @property
    def rows(self) -> IntArray:
        """Each one's row in its partition."""
        return self.ids & ((1 << _ROW_BITS) - 1)

    @property
    def candidates(self) -> Candidates:
        """All of them, since a building with no position is in no region."""
        usable = np.ones(len(self.ids), dtype=bool)
        return Candidates(usable, self.columns["lon"], self.columns["lat"], self.layout.key, self.columns[_PRONENESS])
