"""Getting tasks done by Dask, and skipping those that an earlier try finished."""

import logging
import math
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from typing import Any, TypeVar

from geoquake.errors import GeoquakeError, InputError
from geoquake.study._dask.job import Job, Report, earlier_report, other_release, perform, release
from geoquake.study._dask.notes import TaskNotes
from geoquake.subjects._core.inputs import Progress

ResultT = TypeVar("ResultT")
_LINES_OF_PROGRESS = 10


def _local_cluster(workers: int | None) -> Any:
    from distributed import LocalCluster

    return LocalCluster(
        n_workers=workers or os.cpu_count() or 1,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.ERROR,
    )


@contextmanager
def connected(scheduler: Any, workers: int | None) -> Iterator[Any]:
    """A client: the user's own, one on their scheduler, or one on a new cluster that only this machine can reach."""
    try:
        from distributed import Client
    except ImportError:
        raise GeoquakeError('A run on Dask needs the extra: pip install ".[dask]" in geoquake\'s folder.') from None
    if scheduler is not None and workers is not None:
        raise InputError("Give the number of workers for a local cluster, or a scheduler, not both.")
    if workers is not None and workers < 1:
        raise InputError(f"There must be at least 1 worker, not {workers}.")

    with ExitStack() as stack:
        if scheduler is None:
            scheduler = stack.enter_context(_local_cluster(workers))
        try:
            if isinstance(scheduler, Client):
                yield scheduler
            else:
                yield stack.enter_context(Client(scheduler, set_as_default=False))
        except TimeoutError as error:
            raise GeoquakeError(f"The Dask scheduler does not answer: {error}") from None


class Tasks:
    """Has the workers of a ``client`` run the steps of one job.

    Attributes
    ----------
    notes
        Of every task so far.
    """

    def __init__(self, client: Any, job: Job, progress: Progress) -> None:
        self.job = job
        self.notes: list[TaskNotes] = []
        self._client = client
        self._progress = progress
        self._check_releases()
        self._ticket = job.publish()

    def go_on_with(self, job: Job) -> None:
        """Give the later steps another job, in the same work folder."""
        self.job = job
        self._ticket = job.publish()

    def _check_releases(self) -> None:
        answers = self._client.run(release, on_error="return")
        for address, answer in answers.items():
            # A worker that has just died has no release to speak of, and gets no task.
            if answer != release() and not isinstance(answer, OSError):
                # One that cannot answer has a geoquake from before this question, or none.
                which = answer if isinstance(answer, str) else "an earlier one, or none"
                raise other_release(f"{which}, at {address}", release())

    def _completed(self, label: str, futures: Mapping[Any, str]) -> Iterator[tuple[str, Report]]:
        """The name and the report of each task, as it ends."""
        from distributed import KilledWorker, as_completed

        try:
            for future in as_completed(list(futures), loop=self._client.loop):
                yield futures[future], future.result()
        except KilledWorker:
            raise GeoquakeError(
                f"{label}: workers kept dying, most likely for lack of memory. Try fewer workers or a finer mesh."
            ) from None
        except Exception:
            # An earlier release that joined late cannot read its task, and says so in words of no use.
            self._check_releases()
            raise

    def _reports(
        self, label: str, step: Callable[..., Any], arguments: Mapping[str, tuple[Any, ...]]
    ) -> dict[str, Report]:
        tasks = {name: f"{step.__name__}-{name}" for name in arguments}
        earlier = {name: earlier_report(self.job.work, task) for name, task in tasks.items()}
        reports = {name: report for name, report in earlier.items() if report is not None}
        resumed = " were done before" if reports else ""
        self._progress(f"{label}: {len(reports):,} of {len(tasks):,}{resumed}")

        futures = {
            self._client.submit(perform, self._ticket, task, step, *arguments[name], pure=False): name
            for name, task in tasks.items()
            if name not in reports
        }
        tasks_per_line = math.ceil(len(tasks) / _LINES_OF_PROGRESS)
        try:
            for name, report in self._completed(label, futures):
                reports[name] = report
                if len(reports) % tasks_per_line == 0:
                    self._progress(f"{label}: {len(reports):,} of {len(tasks):,}")
        finally:
            self._client.cancel(list(futures))
        return {name: reports[name] for name in tasks}

    def each(
        self, label: str, step: Callable[..., ResultT], arguments: Mapping[str, tuple[Any, ...]]
    ) -> dict[str, ResultT]:
        """What ``step(job, ledger, *arguments[name])`` returns for each name, by way of JSON.

        ``label`` names the step in messages of progress. Every fault in the input is raised together.
        """
        reports = self._reports(label, step, arguments)
        problems = [problem for report in reports.values() for problem in report.get("problems", ())]
        if problems:
            raise InputError(*dict.fromkeys(problems))
        self.notes += [report["notes"] for report in reports.values()]
        return {name: report["result"] for name, report in reports.items()}
