"""What a consequence is given, and what it gives back, in a run on Dask.

No process there holds all buildings. Geometry is worked out by *partition*, a cell of the standard mesh. All else is
worked out by *batch*: some whole municipalities and zones, with no geometry. The workers pass over the batches twice.
The first pass finds the damage. What spreads from building to building, as fire does, is then joined across the
partitions, and the second pass finds what follows from both.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Protocol

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, ints
from geoquake._ledger import Ledger
from geoquake._notes import Words
from geoquake.geo._footprints.rings import Rings
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.run import Run, ShakingField
from geoquake.subjects._core.sections import SharedSections
from geoquake.subjects._core.sums import Groups
from geoquake.subjects._core.work_folder import WorkFolder
from geoquake.subjects.buildings._attributes import Attributes

if TYPE_CHECKING:
    from geoquake.subjects.buildings._consequence import Consequence

# The subfolder of each partition's standard columns, with all that geometry adds to them.
PLACED = "placed"
# The subfolders in which each pass leaves a table for each partition and batch.
FIRST_PASS = "damaged"
SECOND_PASS = "followed"


class Uses(NamedTuple):
    """All that a consequence reads on Dask, besides the sections and the columns of the subjects before it.

    Attributes
    ----------
    attributes
        The columns of the stock's table that it reads in the second pass. It is then given neither the ages nor the
        shaking.
    tables
        The study's tables that it reads.
    """

    attributes: tuple[str, ...] = ()
    tables: tuple[str, ...] = ()


class ShapeCounts(NamedTuple):
    """How many of a study's buildings are footprints, and how many are points."""

    footprints: int
    points: int


@dataclass(frozen=True)
class Batch:
    """The buildings of some whole municipalities and zones, during one pass.

    Attributes
    ----------
    name
        Tells it from the other batches, in the names of files.
    rows
        Which rows of each partition it has, in the order of the stock.
    columns
        The results of the subjects that have had their turn.
    for_partitions
        Columns that are no results, which the first pass leaves for `first_pass_column`.
    """

    name: str
    rows: dict[str, IntArray]
    stock: Attributes
    shaking: ShakingField
    sections: SharedSections
    tables: Mapping[str, Any]
    work: WorkFolder
    columns: Columns = field(default_factory=dict)
    for_partitions: Columns = field(default_factory=dict)


class WorkerJob(Protocol):
    """What a subject's own step knows of the job that a worker is on."""

    @property
    def work(self) -> WorkFolder:
        """Where tasks hand on their work."""


class Partitions(NamedTuple):
    """All partitions, as the driver sees them between the passes.

    Attributes
    ----------
    boxes
        Around the buildings of each, in metres of the plane; None for one in which no building has a position.
    each
        ``each(label, step, arguments)`` has the workers call ``step(job, ledger, *arguments[name])`` for each name,
        and gives what that returned, by name. A step returns what JSON can hold.
    """

    work: WorkFolder
    boxes: Mapping[str, list[float] | None]
    each: Callable[[str, Callable[..., Any], Mapping[str, tuple[Any, ...]]], dict[str, Any]]


class DaskPart:
    """A consequence's part in one run on Dask. It is sent with each task, so it holds little.

    Its methods are called in their order here. Unless they are overridden, they take the subject through ``for_stock``,
    ``expect`` and ``detail`` in the second pass.

    Attributes
    ----------
    has_second_pass
        False for a part that does all in the first pass.
    """

    has_second_pass: ClassVar[bool] = True

    def __init__(self, subject: "Consequence[Any]") -> None:
        self.subject = subject

    def without(self, sections: list[str]) -> Words | None:
        """On the driver: a sentence on what it takes in place of the ``sections`` that are left out, or None."""
        return None

    def first_pass(self, batch: Batch, ledger: Ledger) -> Columns:
        """On a worker: its columns that rest only on the attributes, the shaking and the damage."""
        return {}

    def between_passes(self, partitions: Partitions) -> None:
        """On the driver: settle whatever crosses the borders of partitions."""

    def second_pass(self, batch: Batch, ledger: Ledger) -> Columns:
        """On a worker: the rest of its columns."""
        state = self.subject.for_stock(batch.stock, batch.sections, batch.tables, ledger)
        if state is None:
            return {}
        expected = self.subject.expect(state, batch.shaking, batch.columns, ledger)
        return expected | self.subject.detail(state, batch.shaking, batch.columns | expected, ledger)

    def sum_partition(self, work: WorkFolder, partition: str, areas: str, keys: IntArray, columns: Columns) -> None:
        """On a worker: save what `derived` will need of one partition, besides its sums.

        ``areas`` is cells or zones, and ``keys`` has each building's cell or zone.
        """

    def derived(self, work: WorkFolder, areas: str, by_partition: pd.DataFrame, sums: pd.DataFrame) -> Columns:
        """On the driver: its figures of the cells or zones that are no sums.

        ``by_partition`` has each partition's own figures for each ``key``. ``sums`` has them added up, by key.
        """
        no_rows = Groups(ints([]), len(sums), {})
        arrays = {str(name): column.to_numpy() for name, column in sums.items()}
        return {
            quantity.name: quantity.derive(no_rows, arrays)
            for quantity in self.subject.derived_from_sums
            if quantity.derive is not None and quantity.name in sums
        }

    def summarise(self, work: WorkFolder, run: Run) -> None:
        """On the driver: add to a run that has the totals and the zones' sums."""
        self.subject.summarise(run)


def first_pass_column(work: WorkFolder, partition: str, name: str) -> FloatArray:
    """A column of numbers from the first pass, for every row of a partition."""
    return floats(work.gathered(f"{FIRST_PASS}/{partition}", [name])[name].to_numpy())


def save_outlines(work: WorkFolder, partition: str, rings: Rings, bounds: FloatArray) -> None:
    """Keep the outlines of a partition's buildings and the box around each, in metres of the plane."""
    work.save_arrays(f"rings/{partition}", **rings._asdict(), bounds=bounds)


def stored_rings(work: WorkFolder, partition: str) -> Rings:
    """The outlines of a partition's buildings."""
    return Rings(*(work.array(f"rings/{partition}", name) for name in Rings._fields))


def stored_bounds(work: WorkFolder, partition: str) -> FloatArray:
    """The box around each of a partition's buildings: west, south, east and north."""
    return work.array(f"rings/{partition}", "bounds")


def meets_box(bounds: FloatArray, box: Any) -> BoolArray:
    """Which of some boxes touch one other. Each is west, south, east and north."""
    starts_before_its_end = (bounds[:, :2] <= box[2:]).all(axis=1)
    ends_after_its_start = (bounds[:, 2:] >= box[:2]).all(axis=1)
    return np.asarray(starts_before_its_end & ends_after_its_start)
