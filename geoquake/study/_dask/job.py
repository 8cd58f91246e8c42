"""What every task of a run shares, and the folder through which tasks hand on their work."""

import hashlib
import json
import pickle
import shutil
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.feather
from pyproj import CRS

from geoquake._ledger import Ledger
from geoquake._version import __version__
from geoquake.errors import GeoquakeError, InputError, OutputError
from geoquake.geo._cache import code_digest
from geoquake.geo._coordinates.grid import Grid
from geoquake.geo._coordinates.projection import Plane
from geoquake.geo._parallel import one_thread
from geoquake.hazard._hazard import Event, SiteModel
from geoquake.study._file import Sections
from geoquake.subjects.buildings._stock import Surroundings

# The buildings that have no position are a partition of their own.
UNPLACED = "unplaced"


def release() -> str:
    """Which geoquake this process runs: its version, and a digest of its code and tables."""
    return f"{__version__} ({code_digest()[:12]})"


class Ticket(NamedTuple):
    """Where workers find a job, the digest that they hold the file to, and the release that they must run."""

    path: Path
    digest: str
    release: str


@dataclass(frozen=True)
class Work:
    """A folder of intermediate files. Each appears whole or not at all, so a task can safely run twice."""

    folder: Path

    @classmethod
    def within(cls, parent: Path, key: str) -> "Work":
        """What an earlier try left is kept only if it had the same key: the same inputs, settings and code."""
        for other in set(parent.glob("*")) - {parent / key}:
            shutil.rmtree(other, ignore_errors=True)
        return cls(parent / key)

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        yield (draft := self.folder / f"{uuid.uuid4().hex}.part{path.suffix}")
        draft.replace(path)

    def save(self, name: str, table: pd.DataFrame | pa.Table) -> None:
        arrow = (
            pa.Table.from_pandas(table, preserve_index=False, nthreads=1) if isinstance(table, pd.DataFrame) else table
        )
        with self.writing(f"{name}.arrow") as draft:
            pyarrow.feather.write_feather(arrow, draft, compression="lz4")

    def arrow(self, name: str, columns: list[str] | None = None) -> pa.Table:
        return pyarrow.feather.read_table(self.folder / f"{name}.arrow", columns)

    def load(self, name: str, columns: list[str] | None = None) -> pd.DataFrame:
        return self.arrow(name, columns).to_pandas()

    def names(self, folder: str) -> list[str]:
        return sorted(f"{folder}/{path.stem}" for path in (self.folder / folder).glob("*.arrow"))

    def stacked(self, folder: str) -> pd.DataFrame:
        """The tables of sums in a folder, one under another."""
        tables = [self.load(name) for name in self.names(folder)]
        return pd.concat(tables or [pd.DataFrame({"key": []})], ignore_index=True)

    def gather(self, folder: str, columns: list[str] | None = None) -> pd.DataFrame:
        """What several tasks wrote for one partition, in the order of its rows."""
        parts = [self.arrow(name, columns and ["row", *columns]) for name in self.names(folder)]
        return pa.concat_tables(parts, promote_options="permissive").sort_by("row").to_pandas()

    def save_arrays(self, folder: str, **arrays: Any) -> None:
        for name, values in arrays.items():
            with self.writing(f"{folder}/{name}.npy") as draft:
                np.save(draft, values, allow_pickle=False)

    def array(self, folder: str, name: str) -> Any:
        return np.asarray(np.load(self.folder / folder / f"{name}.npy", mmap_mode="r", allow_pickle=False))

    def finished(self, task: str) -> dict[str, Any] | None:
        try:
            return dict(json.loads((self.folder / "done" / f"{task}.json").read_bytes()))
        except (OSError, ValueError):
            return None


@dataclass(frozen=True)
class Job:
    """A study without its buildings."""

    work: Work
    sections: Sections
    plane: Plane
    crs: CRS
    partitions: Grid
    around: Surroundings
    land: SiteModel
    event: Event
    tables: dict[str, Any]
    ledger: Ledger

    def publish(self) -> Ticket:
        import cloudpickle

        content = cloudpickle.dumps(self)
        with self.work.writing("job") as draft:
            draft.write_bytes(content)
        return Ticket(self.work.folder / "job", hashlib.sha256(content).hexdigest(), release())


@lru_cache(maxsize=1)
def _job(path: Path, digest: str) -> Job:
    if not path.exists() or hashlib.sha256(content := path.read_bytes()).hexdigest() != digest:
        raise OutputError(f"A worker cannot see this run's {path.parent}. All need the same disk, and one run a name.")
    job: Job = pickle.loads(content)
    return job


def other_release(found: str, wanted: str) -> GeoquakeError:
    return GeoquakeError(
        f"A Dask worker has another geoquake than this run's {wanted}: {found}. Its figures could differ. "
        "Install the same one wherever workers run, and restart them."
    )


def perform(ticket: Ticket, task: str, step: Callable[..., dict[str, Any]], *arguments: Any) -> dict[str, Any]:
    """Run one step on a worker, and record that it finished. The user's faults come back as ``problems``."""
    # A worker can join after the run has asked them all.
    if release() != ticket.release:
        raise other_release(release(), ticket.release)
    job = _job(ticket.path, ticket.digest)
    done = job.work.finished(task)
    if done is not None:
        return done
    ledger = job.ledger.fork()
    ledger.assumptions, ledger.warnings = [], []
    try:
        with one_thread():
            facts = step(job, ledger, *arguments)
    except InputError as error:
        return {"problems": list(error.problems)}
    facts |= {"assumptions": ledger.assumptions, "warnings": ledger.warnings}
    facts["doubts"] = [fact for fact in ledger.facts.values() if fact.kind == "doubt" and fact.note in ledger.warnings]
    facts["models"] = {name: [info.standing, info.citation] for name, info in ledger.models.items()}
    with job.work.writing(f"done/{task}.json") as draft:
        draft.write_text(text := json.dumps(facts, default=lambda value: value.tolist()))
    return dict(json.loads(text))
