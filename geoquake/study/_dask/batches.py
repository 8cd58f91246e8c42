"""Which buildings must be assessed together, wherever the mesh cuts them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from geoquake._arrays import IntArray, ints, take
from geoquake.geo._overlay.joins import components
from geoquake.study._dask.job import Job
from geoquake.study._dask.placing import Placed, municipality_names
from geoquake.subjects._core.work_folder import WorkFolder
from geoquake.subjects.buildings._on_dask import PLACED


class Members(NamedTuple):
    """Which buildings are in a batch: those of some whole municipalities and zones.

    Attributes
    ----------
    partitions
        Those that have any of them.
    strays
        The partitions whose buildings in no municipality and no zone belong here.
    """

    name: str
    partitions: list[str]
    towns: list[str]
    zones: list[int]
    strays: list[str]


def _tied_together(job: Job, counts: pd.DataFrame, has_residents: bool) -> IntArray:
    """A group for each row of ``counts``. Rows are tied by their municipality, and by their zone's census count."""
    zones = job.around.zones
    # Zones that share one census count are a pool.
    pool = take(np.empty(0) if zones is None else zones.table["pool"], ints(counts["zone"]), -1)
    # Buildings in no town and no zone share one mean of residents, if any has them. Otherwise nothing ties them.
    of_strays = "strays" if has_residents else "strays of " + counts["partition"]
    by_zone = np.where(counts["is_stray"], of_strays, "pool " + pd.Series(pool).astype(str))

    has_no_town = counts["town"] == ""
    by_town = np.where(has_no_town, by_zone, "town " + counts["town"])
    housing = job.around.housing
    if housing is not None and len(housing.table) == 1:
        # Its only row stands for every building of no known municipality too.
        by_town[has_no_town] = f"town {housing.table.index[0]}"

    # Each row is an edge of a graph, from its town to its pool.
    nodes, names = pd.factorize(np.append(by_town, np.where(pool < 0, by_town, by_zone)))
    town_node, pool_node = ints(nodes).reshape(2, -1)
    return components(len(names), town_node, pool_node)[town_node]


def plan_batches(job: Job, partitions: Mapping[str, Placed], size: int) -> list[Members]:
    """Batches of about ``size`` buildings that cut no municipality, and no zones that share a census count."""
    counts = pd.DataFrame(
        [(partition, *members) for partition, placed in partitions.items() for members in placed["members"]],
        columns=["partition", "town", "zone", "count"],
    )
    counts["is_stray"] = (counts["town"] == "") & (counts["zone"] < 0)
    group = _tied_together(job, counts, any(placed["has_residents"] for placed in partitions.values()))

    # The groups, which are numbered from 0, are laid end to end. Each goes to the batch that its middle falls in.
    buildings = counts["count"].groupby(group).sum()
    middle = buildings.cumsum() - buildings / 2
    batch = (middle // size).to_numpy()[group]
    return [
        Members(
            name=f"{number:05}",
            partitions=sorted(set(rows["partition"])),
            towns=sorted(set(rows["town"]) - {""}),
            zones=sorted(set(rows["zone"]) - {-1}),
            strays=sorted(set(rows["partition"][rows["is_stray"]])),
        )
        for number, (_, rows) in enumerate(counts.groupby(batch))
    ]


def placed_rows(work: WorkFolder, members: Members) -> tuple[pd.DataFrame, dict[str, IntArray]]:
    """The buildings of a batch as they were placed, and which rows of each partition they are."""
    parts = []
    rows = {}
    for partition in members.partitions:
        table = work.load(f"{PLACED}/{partition}")
        town = municipality_names(table["municipality"].to_pandas())
        zone = table["zone"].to_numpy()
        is_member = town.isin(members.towns) | np.isin(zone, members.zones)
        if partition in members.strays:
            is_member |= (town == "") & (zone < 0)
        rows[partition] = np.flatnonzero(is_member)
        parts.append(table.take(rows[partition]).replace_schema_metadata())
    return pa.concat_tables(parts, promote_options="permissive").to_pandas(), rows
