"""The buildings' way through the workers, step by step."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from geoquake._arrays import floats, known_sum
from geoquake._ledger import Fact, Ledger
from geoquake._notes import Listed, Words, term
from geoquake.geo._coordinates.grid import Grid
from geoquake.io._layers.pieces import Piece
from geoquake.study._dask import messages
from geoquake.study._dask.batches import Members, plan_batches
from geoquake.study._dask.cluster import Tasks
from geoquake.study._dask.column_types import ColumnTypes, common_types
from geoquake.study._dask.job import Job
from geoquake.study._dask.notes import record_notes
from geoquake.study._dask.passes import FirstPass, Plan, first_pass, second_pass, upstream_results
from geoquake.study._dask.placing import Placed, check_placed, locate, warn_of_unusable
from geoquake.study._dask.reading import PieceRead, record_how_read, split
from geoquake.study._dask.scope import sections_left_out, subjects_of_workers
from geoquake.study._dask.writing import layout_of, write
from geoquake.subjects.buildings._consequence import Consequence
from geoquake.subjects.buildings._on_dask import DaskPart, Partitions, ShapeCounts
from geoquake.subjects.buildings._subject import BUILDINGS


class Assessed(NamedTuple):
    """What the workers found, besides what they left in the work folder.

    Attributes
    ----------
    results
        The names of the buildings' result columns.
    extremes
        For each batch, the lowest and the highest shaking at its buildings.
    gaps, by_ground
        As `StockSums` has them.
    """

    plan: Plan
    results: list[str]
    extremes: list[pd.DataFrame]
    gaps: dict[str, float]
    by_ground: tuple[float, float] | None


def _warn_of_left_out(job: Job, parts: list[DaskPart], ledger: Ledger) -> None:
    """Name the sections that only a run in memory assesses, and say what the parts take in their place."""
    left_out = sections_left_out(job.sections)
    if not left_out:
        return
    names = Listed(tuple(f"[{name}]" for name in left_out))
    of_parts = [part.without(left_out) for part in parts]
    instead = tuple(sentence for sentence in of_parts if sentence is not None)
    if instead:
        ledger.warn(messages.NOT_ASSESSED_SO(names=names, instead=Listed(instead, between=Words(" ", ""))))
    else:
        ledger.warn(messages.NOT_ASSESSED(names=names))


def _plan(job: Job, partitions: Collection[Placed], ledger: Ledger) -> Plan:
    """The grid, and each consequence's part. Warns of any subject that has none, and of the sections left out."""
    shapes = ShapeCounts(
        footprints=sum(placed["footprints"] for placed in partitions),
        points=sum(placed["points"] for placed in partitions),
    )
    parts = []
    unassessed = []
    for subject in subjects_of_workers():
        part = subject.on_dask(job.sections, shapes, ledger) if isinstance(subject, Consequence) else None
        if part is not None:
            parts.append(part)
        elif subject is not BUILDINGS:
            unassessed.append(term(subject.name))
    _warn_of_left_out(job, parts, ledger)
    if unassessed:
        ledger.warn(messages.NOT_ASSESSED(names=Listed(tuple(unassessed))))

    in_japan = all(placed["in_japan"] for placed in partitions)
    return Plan(Grid.for_plane(job.plane, job.sections.grid.cell_m, in_japan), parts)


def _both_passes(
    tasks: Tasks, plan: Plan, placed: dict[str, Placed], batches: list[Members]
) -> tuple[list[FirstPass], ColumnTypes]:
    """What the first pass found in each batch, and the types of the results of both passes."""
    first = tasks.each("Estimating and shaking", first_pass, {batch.name: (batch, plan) for batch in batches})

    boxes = {partition: contents["box"] for partition, contents in placed.items()}
    for part in plan.parts:
        part.between_passes(Partitions(tasks.job.work, boxes, tasks.each))

    upstream = {name: upstream_results(plan, found) for name, found in first.items()}
    in_any_batch = {name for names in upstream.values() for name in names}
    arguments = {}
    for batch in batches:
        # A batch with no households, say, has no column of their loss. In memory its buildings would have nulls.
        unknown = sorted(in_any_batch.difference(upstream[batch.name]))
        arguments[batch.name] = (batch, plan, upstream[batch.name], unknown, first[batch.name]["classes"])
    second = tasks.each("Counting casualties", second_pass, arguments)
    of_first = [types for found in first.values() for types in found["results"]]
    return list(first.values()), common_types([*of_first, *second.values()])


def _how_read(pieces: Collection[PieceRead], batches: list[FirstPass]) -> list[Fact]:
    facts = [Fact(*fields) for piece in pieces for fields in piece["how_read"]]
    for batch in batches:
        for attribute, rows in batch["estimated"].items():
            facts.append(Fact("buildings", "", "estimated", taken_as=attribute, rows=rows))
    return facts


def _by_ground(batches: list[FirstPass]) -> tuple[float, float] | None:
    pairs = [batch["by_ground"] for batch in batches if batch["by_ground"] is not None]
    if not pairs:
        return None
    on_default, on_firm = floats(pairs).T
    return known_sum(on_default), known_sum(on_firm)


def read_buildings(tasks: Tasks, pieces: list[Piece]) -> list[PieceRead]:
    """Hand the rows of every piece to their partitions. This is the only step that needs no plane."""
    numbered = {str(number): (number, piece) for number, piece in enumerate(pieces)}
    return list(tasks.each("Reading buildings", split, numbered).values())


def assess_buildings(
    tasks: Tasks, path: Path, pieces: list[Piece], read: list[PieceRead], batch_size: int, ledger: Ledger
) -> Assessed:
    """Take the buildings through every later step, and record in the ``ledger`` what the workers noted.

    Parameters
    ----------
    path, pieces
        The file or folder of the buildings, and the parts of it that are each read at once.
    read
        What `read_buildings` found in those.
    batch_size
        About how many buildings a batch should have.
    """
    job = tasks.job
    partitions = sorted({partition for piece in read for partition in piece["partitions"]})
    given_types = common_types(piece["types"] for piece in read)

    placed = tasks.each("Placing them", locate, {partition: (partition, given_types) for partition in partitions})
    warn_of_unusable(placed.values(), pieces, path, ledger)
    check_placed(placed.values(), job)

    plan = _plan(job, placed.values(), ledger)
    batches, result_types = _both_passes(tasks, plan, placed, plan_batches(job, placed, batch_size))

    layout = layout_of(job, given_types, common_types(batch["shown"] for batch in batches), result_types)
    gaps = tasks.each("Writing buildings", write, {partition: (partition, layout, plan) for partition in partitions})

    record_notes(tasks.notes, ledger)
    record_how_read(_how_read(read, batches), path.name, ledger)
    return Assessed(
        plan=plan,
        results=list(result_types),
        extremes=[pd.DataFrame(batch["extremes"]) for batch in batches],
        gaps={str(name): count for name, count in pd.DataFrame(list(gaps.values())).sum().items()},
        by_ground=_by_ground(batches),
    )
