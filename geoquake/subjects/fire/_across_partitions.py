"""Fire clusters in a run on Dask, where a cluster can lie in several partitions.

Each partition finds its own clusters, which it knows by a *label* from 0. The driver joins those that touch across a
border, and gives every cluster a *number* for the whole study.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypedDict

import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import FloatArray, IntArray, floats, ints, take
from geoquake._ledger import Ledger
from geoquake.geo._footprints.neighbours import close_rings
from geoquake.geo._footprints.rings import Rings
from geoquake.geo._overlay.joins import components
from geoquake.geo._parallel import joined
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.work_folder import WorkFolder
from geoquake.subjects.buildings._on_dask import (
    Batch,
    Partitions,
    WorkerJob,
    first_pass_column,
    meets_box,
    stored_bounds,
    stored_rings,
)
from geoquake.subjects.fire._chances import log_no_fire, log_of_not

# So that rounding hides no neighbour at the very edge of the reach.
_MARGIN_M = 0.01


class _Reach(NamedTuple):
    """The box that fire from a partition can reach, and the other partitions with buildings there."""

    box: list[float]
    neighbours: list[str]


class _Clustered(TypedDict):
    """What one partition found.

    Attributes
    ----------
    clusters
        How many it has, counting a building that stands alone as one.
    links
        For each building next door that one of them touches: the label, which neighbour, and the row there.
    """

    clusters: int
    links: list[list[int]]


class WholeClusters(NamedTuple):
    """For each of some buildings, what holds of its whole cluster.

    Attributes
    ----------
    log_no_fire
        The log of the chance that no fire breaks out in it.
    unassessed
        How many of its buildings were not assessed.
    number
        Null for a building that stands alone.
    """

    log_no_fire: FloatArray
    unassessed: FloatArray
    number: Any


def leave_leaps(batch: Batch, leap_m: FloatArray) -> None:
    """In the first pass: hand on how far fire leaps from each building."""
    batch.for_partitions["leap_m"] = leap_m
    batch.work.save(f"leaps/{batch.name}", pd.DataFrame({"longest_m": [np.nanmax(leap_m, initial=0)]}))


def _reaches(boxes: Mapping[str, list[float] | None], leap_m: float) -> dict[str, _Reach]:
    reaches = {name: _Reach([], []) for name in boxes}
    names = np.array([name for name, box in boxes.items() if box is not None], dtype=object)
    around_buildings = floats([box for box in boxes.values() if box is not None])
    within_reach = around_buildings + np.array([-1, -1, 1, 1]) * (leap_m + _MARGIN_M)
    tree = shapely.STRtree(np.asarray(shapely.box(*around_buildings.T)))
    source, target = tree.query(shapely.box(*within_reach.T))
    for position, name in enumerate(names):
        neighbours = names[target[(source == position) & (target != position)]]
        reaches[name] = _Reach(within_reach[position].tolist(), sorted(neighbours))
    return reaches


def _close_pairs(
    work: WorkFolder, partition: str, box: list[float], neighbours: list[str]
) -> tuple[IntArray, IntArray, IntArray]:
    """The pairs that fire can leap between, among a partition's buildings followed by those near it.

    The third array has, for each of those near it, which neighbour it is in and its row there.
    """
    rings = [stored_rings(work, partition)]
    bounds = [stored_bounds(work, partition)]
    leaps = [first_pass_column(work, partition, "leap_m")]
    origins = [np.empty((0, 2), dtype=np.int64)]
    for side, neighbour in enumerate(neighbours):
        bounds_there = stored_bounds(work, neighbour)
        rows = np.flatnonzero(meets_box(bounds_there, box))
        if len(rows):
            rings.append(stored_rings(work, neighbour).take(rows))
            bounds.append(bounds_there[rows])
            leaps.append(first_pass_column(work, neighbour, "leap_m")[rows])
            origins.append(np.column_stack([np.full(len(rows), side), rows]))
    all_rings = Rings(*joined(rings))
    first, second = close_rings(all_rings.for_loops(), np.concatenate(bounds), np.concatenate(leaps))
    return first, second, np.vstack(origins)


def cluster_partition(
    job: WorkerJob, ledger: Ledger, partition: str, box: list[float], neighbours: list[str]
) -> _Clustered:
    """On a worker: find the clusters within a partition, and the buildings next door that they touch."""
    work = job.work
    first, second, origins = _close_pairs(work, partition, box, neighbours)
    p_outbreak = first_pass_column(work, partition, "p_outbreak")
    size = len(p_outbreak)

    # The first of a pair is the lower, so a pair is within the partition if its second is.
    is_within = second < size
    label = components(size, first[is_within], second[is_within])
    work.save_arrays(
        f"clusters/{partition}",
        label=label,
        log_no_fire=log_no_fire(label, p_outbreak),
        unassessed=np.bincount(label, np.isnan(p_outbreak)),
        size=np.bincount(label),
    )

    crosses = (first < size) & ~is_within
    links = np.column_stack([label[first[crosses]], origins[second[crosses] - size]])
    return {"clusters": int(label.max()) + 1, "links": np.unique(links, axis=0).tolist()}


def _touching(
    work: WorkFolder, clustered: Mapping[str, _Clustered], reaches: Mapping[str, _Reach], first: Mapping[str, int]
) -> IntArray:
    """Two rows: the numbers of the clusters that touch across a border. ``first`` is the number of each label 0."""
    pairs = [np.empty((2, 0), dtype=np.int64)]
    for partition, found in clustered.items():
        label, side, row = ints(found["links"]).reshape(-1, 3).T
        for each_side in np.unique(side):
            neighbour = reaches[partition].neighbours[each_side]
            is_there = side == each_side
            label_there = work.array(f"clusters/{neighbour}", "label")[row[is_there]]
            pairs.append(np.array([first[partition] + label[is_there], first[neighbour] + label_there]))
    return np.hstack(pairs)


def _join(work: WorkFolder, clustered: Mapping[str, _Clustered], reaches: Mapping[str, _Reach]) -> None:
    """Give the parts of each cluster that crosses a border one number, and one chance of fire."""
    # The partitions take their numbers one after another, from 1.
    starts = np.cumsum([1, *(found["clusters"] for found in clustered.values())])
    first = dict(zip(clustered, starts[:-1], strict=True))

    numbers, ends = np.unique(_touching(work, clustered, reaches, first), return_inverse=True)
    end, other_end = ends.reshape(2, -1)
    whole = components(len(numbers), end, other_end)

    # The numbers are sorted, so those of one partition stand together.
    edges = np.searchsorted(numbers, starts)
    spans = {partition: slice(edges[at], edges[at + 1]) for at, partition in enumerate(clustered)}
    labels = {partition: numbers[span] - first[partition] for partition, span in spans.items()}

    of_whole = {"number": pd.Series(numbers).groupby(whole).transform("min").to_numpy()}
    for name in ("log_no_fire", "unassessed"):
        of_parts = [work.array(f"clusters/{partition}", name)[label] for partition, label in labels.items()]
        of_whole[name] = np.bincount(whole, np.concatenate(of_parts))[whole]
    for partition, span in spans.items():
        arrays = {name: values[span] for name, values in of_whole.items()}
        work.save_arrays(f"joined/{partition}", **arrays, label=labels[partition], first=first[partition])


def find_clusters(partitions: Partitions) -> None:
    """Between the passes: have each partition find its clusters, and join them across the borders."""
    longest_leap_m = partitions.work.stacked("leaps")["longest_m"].max()
    reaches = _reaches(partitions.boxes, longest_leap_m)
    arguments = {partition: (partition, *reach) for partition, reach in reaches.items()}
    clustered = partitions.each("Finding fire clusters", cluster_partition, arguments)
    _join(partitions.work, clustered, reaches)


def _whole_clusters_in(work: WorkFolder, partition: str, rows: IntArray) -> WholeClusters:
    within = f"clusters/{partition}"
    across = f"joined/{partition}"
    label = work.array(within, "label")[rows]
    joined_row = ints(pd.Index(work.array(across, "label")).get_indexer(pd.Index(label)))
    crosses = joined_row >= 0

    def of_whole(name: str) -> FloatArray:
        return floats(np.where(crosses, take(work.array(across, name), joined_row), work.array(within, name)[label]))

    number = np.where(crosses, take(work.array(across, "number"), joined_row, 0), work.array(across, "first") + label)
    has_neighbours = crosses | (work.array(within, "size")[label] > 1)
    cluster_id = pd.Series(number, dtype="Int64").where(has_neighbours)
    return WholeClusters(of_whole("log_no_fire"), of_whole("unassessed"), cluster_id)


def whole_clusters(batch: Batch) -> WholeClusters:
    """In the second pass: the cluster of each building of a batch."""
    parts = [_whole_clusters_in(batch.work, partition, rows) for partition, rows in batch.rows.items()]
    return WholeClusters(
        np.concatenate([part.log_no_fire for part in parts]),
        np.concatenate([part.unassessed for part in parts]),
        pd.concat([part.number for part in parts]).array,
    )


def save_shared_fires(work: WorkFolder, partition: str, areas: str, keys: IntArray, buildings: Columns) -> None:
    """A row for each cell or zone of each cluster that other partitions share, so that its fire can count once."""
    is_shared = np.isin(buildings["cluster_id"], work.array(f"joined/{partition}", "number"))
    fires = pd.DataFrame(
        {
            "key": keys[is_shared],
            "cluster_id": buildings["cluster_id"][is_shared],
            "p_burn": buildings["p_burn"][is_shared],
        }
    )
    work.save(f"crossing/{areas}/{partition}", fires.dropna().drop_duplicates(["key", "cluster_id"]))


def joined_p_fire(work: WorkFolder, areas: str, by_partition: pd.DataFrame) -> FloatArray:
    """The chance that any building burns in each cell or zone, in the order of their keys."""
    p_fire = floats(by_partition["p_fire"])
    logs = pd.Series(np.where(np.isnan(p_fire), np.nan, log_of_not(p_fire)))
    log_none_burns = logs.groupby(by_partition["key"].to_numpy()).sum(min_count=1)

    shared = work.stacked(f"crossing/{areas}")
    if len(shared):
        # A cluster that several partitions share has been counted by each of them.
        repeated = shared[shared.duplicated(["key", "cluster_id"])]
        surplus = pd.Series(log_of_not(repeated["p_burn"])).groupby(repeated["key"].to_numpy()).sum()
        log_none_burns -= surplus.reindex(log_none_burns.index, fill_value=0)
    return floats(-np.expm1(log_none_burns))
