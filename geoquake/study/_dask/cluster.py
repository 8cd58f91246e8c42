"""Getting tasks done by Dask, and skipping those that an earlier try finished."""

import logging
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import Any

from geoquake.errors import GeoquakeError, InputError
from geoquake.study._dask.job import Job, other_release, perform, release
from geoquake.subjects._core.inputs import Progress


@contextmanager
def connected(scheduler: Any, workers: int | None) -> Iterator[Any]:
    """A client: the user's own, one on their scheduler, or one on a new cluster that only this machine can reach."""
    try:
        from distributed import Client, LocalCluster
    except ImportError:
        raise GeoquakeError('A run on Dask needs the extra: pip install ".[dask]" in geoquake\'s folder.') from None
    if scheduler is not None and workers is not None:
        raise InputError("Give the number of workers for a local cluster, or a scheduler, not both.")
    if workers is not None and workers < 1:
        raise InputError(f"There must be at least 1 worker, not {workers}.")
    with ExitStack() as stack:
        if scheduler is None:
            local = LocalCluster(
                n_workers=workers or os.cpu_count() or 1,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                worker_dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.ERROR,
            )
            scheduler = stack.enter_context(local)
        try:
            yield (
                scheduler
                if isinstance(scheduler, Client)
                else stack.enter_context(Client(scheduler, set_as_default=False))
            )
        except TimeoutError as error:
            raise GeoquakeError(f"The Dask scheduler does not answer: {error}") from None


@dataclass
class Tasks:
    """Runs the steps of one job."""

    client: Any
    job: Job
    progress: Progress
    facts: list[dict[str, Any]] = field(default_factory=list)
    """Of every task so far."""

    def __post_init__(self) -> None:
        self._check_releases()
        self._ticket = self.job.publish()

    def _check_releases(self) -> None:
        """A worker that cannot answer has a geoquake from before this question, or none."""
        answers = self.client.run(release, on_error="return")
        for address, found in answers.items():
            # A worker that has just died has no release to speak of, and gets no task.
            if found != release() and not isinstance(found, OSError):
                which = found if isinstance(found, str) else "an earlier one, or none"
                raise other_release(f"{which}, at {address}", release())

    def each(self, label: str, step: Callable[..., Any], arguments: Mapping[str, tuple[Any, ...]]) -> dict[str, Any]:
        """What the step found for each name. Every fault in the input is raised together."""
        from distributed import KilledWorker, as_completed

        tasks = {name: f"{step.__name__}-{name}" for name in arguments}
        found = {name: facts for name, task in tasks.items() if (facts := self.job.work.finished(task)) is not None}
        self.progress(f"{label}: {len(found):,} of {len(tasks):,}" + " were done before" * bool(found))
        futures = {
            self.client.submit(perform, self._ticket, task, step, *arguments[name], pure=False): name
            for name, task in tasks.items()
            if name not in found
        }
        try:
            for future in as_completed(list(futures), loop=self.client.loop):
                found[futures[future]] = future.result()
                if len(found) % -(-len(tasks) // 10) == 0:
                    self.progress(f"{label}: {len(found):,} of {len(tasks):,}")
        except KilledWorker:
            raise GeoquakeError(
                f"{label}: workers kept dying, most likely for lack of memory. Try fewer workers or a finer mesh."
            ) from None
        except Exception:
            # An earlier release that joined late cannot read its task, and says so in words of no use.
            self._check_releases()
            raise
        finally:
            self.client.cancel(list(futures))
        if problems := dict.fromkeys(problem for name in tasks for problem in found[name].get("problems", ())):
            raise InputError(*problems)
        self.facts += [found[name] for name in tasks]
        return {name: found[name] for name in tasks}
