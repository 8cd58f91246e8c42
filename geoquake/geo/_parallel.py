"""Long array jobs in parts, on every core. shapely, PROJ and the compiled loops all let other threads run."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np

R = TypeVar("R")
_CORES = min(os.cpu_count() or 1, 8)
_THREADS = ContextVar("threads", default=_CORES)


@contextmanager
def one_thread() -> Iterator[None]:
    """For work that already has a process to each core."""
    token = _THREADS.set(1)
    try:
        yield
    finally:
        _THREADS.reset(token)


def in_parts(job: Callable[[slice], R], size: int, part: int = 25_000) -> list[R]:
    """The job's result for each slice of ``size`` rows, in order. There is always at least one."""
    slices = [slice(start, min(start + part, size)) for start in range(0, max(size, 1), part)]
    if len(slices) == 1 or _THREADS.get() == 1:
        return [job(rows) for rows in slices]
    pool = ThreadPoolExecutor(_THREADS.get(), initializer=_THREADS.set, initargs=(1,))
    try:
        return list(pool.map(job, slices))
    finally:
        pool.shutdown(cancel_futures=True)


def by_rows(function: Callable[..., Any], *arrays: Any, part: int = 25_000) -> Any:
    """A function of arrays that treats each row alone."""
    return np.concatenate(in_parts(lambda rows: function(*(array[rows] for array in arrays)), len(arrays[0]), part))


def joined(parts: list[Any]) -> list[Any]:
    """Parts that are each a tuple of arrays, as one list of whole arrays."""
    return [np.concatenate(arrays) for arrays in zip(*parts, strict=True)]


def run_concurrently(own: Callable[[], R], other: Callable[[], Any]) -> tuple[R, Any]:
    """Two jobs at once. The second is on another thread, where no cache is open."""
    with ThreadPoolExecutor(1) as pool:
        started = pool.submit(other)
        return own(), started.result()
