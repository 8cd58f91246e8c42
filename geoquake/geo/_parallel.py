"""Long array jobs in parts, on every core. shapely, PROJ and the compiled loops all let other threads run."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np

R = TypeVar("R")
_MOST_THREADS = 8
_ROWS_PER_PART = 25_000
_CORES = min(os.cpu_count() or 1, _MOST_THREADS)
_THREADS = ContextVar("threads", default=_CORES)


@contextmanager
def one_thread() -> Iterator[None]:
    """Within the block, `in_parts` starts no threads. This is for work that already has a process on each core."""
    token = _THREADS.set(1)
    try:
        yield
    finally:
        _THREADS.reset(token)


def in_parts(job: Callable[[slice], R], size: int, part: int = _ROWS_PER_PART) -> list[R]:
    """Cut ``size`` rows into slices of ``part`` rows, and give the job's result for each slice, in order.

    There is always at least one result: with no rows, the job is given an empty slice.
    """
    starts = range(0, max(size, 1), part)
    slices = [slice(start, min(start + part, size)) for start in starts]
    threads = _THREADS.get()
    if len(slices) == 1 or threads == 1:
        return [job(rows) for rows in slices]
    # A job that works in parts itself must not start more threads.
    pool = ThreadPoolExecutor(threads, initializer=_THREADS.set, initargs=(1,))
    try:
        return list(pool.map(job, slices))
    finally:
        # After an error or Ctrl-C, the slices that have not begun are dropped.
        pool.shutdown(cancel_futures=True)


def by_rows(function: Callable[..., Any], *arrays: Any, part: int = _ROWS_PER_PART) -> Any:
    """``function(*arrays)``, worked out ``part`` rows at a time. The function must treat each row alone."""

    def job(rows: slice) -> Any:
        return function(*(array[rows] for array in arrays))

    return np.concatenate(in_parts(job, len(arrays[0]), part))


def joined(parts: list[Any]) -> list[Any]:
    """Parts that are each a tuple of arrays, as one list of whole arrays."""
    return [np.concatenate(arrays) for arrays in zip(*parts, strict=True)]


def run_concurrently(own: Callable[[], R], other: Callable[[], Any]) -> tuple[R, Any]:
    """The results of two jobs that run at once: ``own`` on this thread, and ``other`` on one where no cache is open."""
    if _THREADS.get() == 1:
        return own(), other()
    with ThreadPoolExecutor(1) as pool:
        started = pool.submit(other)
        return own(), started.result()
