"""What every task of a run shares, and how a worker carries one out."""

import hashlib
import json
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple, TypedDict, cast

from pyproj import CRS

from geoquake._ledger import Ledger
from geoquake._version import __version__
from geoquake.errors import GeoquakeError, InputError, OutputError
from geoquake.geo._cache import code_digest
from geoquake.geo._coordinates.grid import Grid
from geoquake.geo._coordinates.projection import Plane
from geoquake.geo._parallel import one_thread
from geoquake.hazard._hazard import Event, SiteModel
from geoquake.io._layers.source import Layer
from geoquake.study._dask.notes import TaskNotes, notes_of
from geoquake.study._file import StudySections
from geoquake.subjects._core.outputs import Quantity
from geoquake.subjects._core.work_folder import WorkFolder
from geoquake.subjects.buildings._stock import Surroundings

# The subfolder that has the report of each task that has finished.
DONE = "done"


def release() -> str:
    """Which geoquake this process runs: its version, and a digest of its code and tables."""
    return f"{__version__} ({code_digest()[:12]})"


def other_release(found: str, wanted: str) -> GeoquakeError:
    """The error for a worker whose `release` is not the driver's."""
    return GeoquakeError(
        f"A Dask worker has another geoquake than this run's {wanted}: {found}. Its figures could differ. "
        "Install the same one wherever workers run, and restart them."
    )


class Ticket(NamedTuple):
    """Where workers find a job, the digest that they hold the file to, and the release that they must run."""

    path: Path
    digest: str
    release: str


class Report(TypedDict, total=False):
    """What comes back from a task: what its step returned and noted, or else the ``problems`` in the user's input."""

    result: Any
    notes: TaskNotes
    problems: list[str]


@dataclass(frozen=True)
class Job:
    """A study without its buildings.

    Attributes
    ----------
    buildings
        How to read each piece of them.
    plane, crs
        The plane in metres on which geometry is worked out, and the CRS of the result.
    partitions
        The mesh whose cells are the partitions.
    tables
        Those of the study's tables that the consequences read.
    quantities
        Every subject's figures.
    ledger
        Has the user's replacements for models.
    """

    work: WorkFolder
    sections: StudySections
    buildings: Layer
    plane: Plane
    crs: CRS
    partitions: Grid
    around: Surroundings
    site_model: SiteModel
    event: Event
    tables: dict[str, Any]
    quantities: tuple[Quantity, ...]
    ledger: Ledger

    def publish(self) -> Ticket:
        """Write the job to the work folder, so that a worker reads it once and not with each task."""
        import cloudpickle

        content = cloudpickle.dumps(self)
        with self.work.writing("job") as temporary:
            temporary.write_bytes(content)
        return Ticket(self.work.path / "job", hashlib.sha256(content).hexdigest(), release())


@lru_cache(maxsize=1)
def _published_job(path: Path, digest: str) -> Job:
    content = path.read_bytes() if path.exists() else b""
    # Unpickling runs code, so it is done only with the very bytes that the driver wrote.
    if hashlib.sha256(content).hexdigest() != digest:
        raise OutputError(f"A worker cannot see this run's {path.parent}. All need the same disk, and one run a name.")
    job: Job = pickle.loads(content)
    return job


def earlier_report(work: WorkFolder, task: str) -> Report | None:
    """The report of a task that has finished, in this try or an earlier one; else None."""
    try:
        return cast(Report, dict(json.loads((work.path / DONE / f"{task}.json").read_bytes())))
    except (OSError, ValueError):
        return None


def perform(ticket: Ticket, task: str, step: Callable[..., Any], *arguments: Any) -> Report:
    """On a worker: call ``step(job, ledger, *arguments)``, and record under the name ``task`` that it finished."""
    # A worker can join after the run has asked them all.
    if release() != ticket.release:
        raise other_release(release(), ticket.release)
    job = _published_job(ticket.path, ticket.digest)
    report = earlier_report(job.work, task)
    if report is not None:
        return report

    ledger = job.ledger.blank()
    try:
        with one_thread():
            result = step(job, ledger, *arguments)
    except InputError as error:
        return {"problems": list(error.problems)}

    text = json.dumps({"result": result, "notes": notes_of(ledger)}, default=lambda array: array.tolist())
    with job.work.writing(f"{DONE}/{task}.json") as temporary:
        temporary.write_text(text)
    # Read back from the text, it is just what a later try would find.
    return cast(Report, json.loads(text))
