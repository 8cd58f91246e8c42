"""A cache on disk for slow steps of geometry.

An entry is named by a digest of the function, its arguments and geoquake's own code, so that no entry can be stale.
Its file is a checksum followed by an ``.npz`` archive of plain arrays and well-known binary. Nothing in it can run.
"""

import hashlib
import io
import os
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache, wraps
from itertools import count, pairwise
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np
import pyproj
import scipy
import shapely
from numpy.typing import NDArray

from geoquake._arrays import IntArray, ObjectArray, ints, objects, offsets
from geoquake.geo._planar import has_parts_or_holes

P = ParamSpec("P")
R = TypeVar("R")
_SUFFIX = ".geoquake"
_KEEP_UNUSED_SECONDS = 30 * 86_400
_CHECKSUM_BYTES = 32


@dataclass
class Cache:
    """A folder of entries, and what happened to it in one run.

    Attributes
    ----------
    found, built
        How many results were read from the folder, and how many had to be worked out.
    trouble
        Why an entry could not be written, if one could not.
    """

    folder: Path
    found: int = 0
    built: int = 0
    trouble: str | None = None


_ACTIVE: ContextVar[Cache | None] = ContextVar("cache", default=None)


@contextmanager
def caching(folder: Path | None) -> Iterator[Cache | None]:
    """Within the block, the `cached` functions use this folder, or no cache if it is None.

    After the block, entries that no run has used for 30 days are deleted.
    """
    store = None if folder is None else Cache(folder)
    token = _ACTIVE.set(store)
    try:
        yield store
    finally:
        _ACTIVE.reset(token)
    if folder is not None:
        _delete_unused(folder)


def _delete_unused(folder: Path) -> None:
    oldest_kept = time.time() - _KEEP_UNUSED_SECONDS
    with suppress(OSError):
        for entry in folder.glob(f"*{_SUFFIX}"):
            if entry.stat().st_mtime < oldest_kept:
                entry.unlink()


@cache
def code_digest() -> str:
    """A digest of geoquake's own source and tables, with the versions of the libraries that its geometry rests on."""
    package = Path(__file__).parents[1]
    files = sorted([*package.rglob("*.py"), *package.rglob("*.csv")])
    sources = b"".join(path.read_bytes() for path in files)
    libraries = (np.__version__, scipy.__version__, shapely.__version__, shapely.geos_version, pyproj.proj_version_str)
    return f"{hashlib.sha256(sources).hexdigest()} {libraries}"


def digest(*values: object) -> str:
    """A SHA-256 digest of some values.

    Each is an array of numbers or of geometries, a CRS, an object with a ``digest`` of its own, or a value whose
    ``repr`` says all there is to it.
    """
    hasher = hashlib.sha256()
    for value in values:
        if isinstance(value, np.ndarray) and value.dtype == object:
            kind = shapely.get_type_id(value)
            vertices = shapely.get_num_coordinates(value)
            hasher.update(digest(kind, vertices, shapely.get_coordinates(value)).encode())
            # Coordinates are quick to hash, but they do not say where each ring or part begins.
            hasher.update(b"".join(shapely.to_wkb(value[has_parts_or_holes(value)])))
        elif isinstance(value, np.ndarray):
            hasher.update(f"{value.dtype} {value.shape}".encode())
            hasher.update(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
        elif isinstance(value, pyproj.CRS):
            hasher.update(value.to_wkt().encode())
        else:
            hasher.update(f"{getattr(value, 'digest', value)!r};".encode())
    return hasher.hexdigest()


def _geometries_as_bytes(geometries: ObjectArray) -> tuple[IntArray, NDArray[np.uint8]]:
    """The size of each geometry's well-known binary, which is 0 for a missing one; and all of them end to end."""
    blobs = [b"" if blob is None else blob for blob in shapely.to_wkb(geometries)]
    sizes = ints([len(blob) for blob in blobs])
    return sizes, np.frombuffer(b"".join(blobs), np.uint8)


def _geometries_from_bytes(sizes: IntArray, data: bytes) -> ObjectArray:
    blobs = [data[start:end] or None for start, end in pairwise(offsets(sizes).tolist())]
    return objects(shapely.from_wkb(objects(blobs)))


def _packed(parts: tuple[Any, ...]) -> bytes:
    """An archive with an array ``part_N`` for each part of a result, and ``sizes_N`` beside one of geometries."""
    arrays: dict[str, Any] = {}
    for number, part in enumerate(parts):
        array = np.asarray(part)
        if array.dtype == object:
            arrays[f"sizes_{number}"], array = _geometries_as_bytes(array)
        arrays[f"part_{number}"] = array
    buffer = io.BytesIO()
    np.savez(buffer, **arrays)
    return buffer.getvalue()


def _unpacked(content: bytes) -> list[Any]:
    parts = []
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        for number in count():
            if f"part_{number}" not in arrays:
                break
            array = arrays[f"part_{number}"]
            if f"sizes_{number}" in arrays:
                array = _geometries_from_bytes(arrays[f"sizes_{number}"], array.tobytes())
            # A plain number was stored as an array with no dimensions.
            parts.append(array if array.ndim else array.item())
    return parts


def _checksum(path: Path, content: bytes) -> bytes:
    """It covers the file's name too, so that a sound entry under another's name is not believed."""
    hasher = hashlib.sha256(path.name.encode())
    hasher.update(content)
    return hasher.digest()


def _load(path: Path) -> list[Any] | None:
    """The parts of an entry; None if it is absent or damaged."""
    try:
        with path.open("rb") as file:
            checksum = file.read(_CHECKSUM_BYTES)
            content = file.read()
        parts = _unpacked(content) if checksum == _checksum(path, content) else None
    except (OSError, ValueError):
        return None
    # The time of change serves as the time of last use.
    with suppress(OSError):
        os.utime(path)
    return parts


def _save(store: Cache, path: Path, parts: tuple[Any, ...]) -> None:
    """Write an entry under another name and then rename it, so that no other run can read half of it."""
    content = _packed(parts)
    draft = path.with_stem(uuid.uuid4().hex)
    try:
        store.folder.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            file.write(_checksum(path, content))
            file.write(content)
        draft.replace(path)
    except OSError as error:
        store.trouble = error.strerror or str(error)
        with suppress(OSError):
            draft.unlink()


def cached(rebuild: Callable[..., Any] | None = None) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """A decorator that keeps a function's results in the folder that `caching` has opened.

    The function must depend on nothing but its arguments, and `digest` must understand those. None is not kept.

    Parameters
    ----------
    rebuild
        For a function that returns a tuple, what makes that tuple again from its parts: a ``NamedTuple`` class, or
        `as_tuple`. Leave it out for a function that returns one array.
    """

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        @wraps(function)
        def call(*args: P.args, **keywords: P.kwargs) -> R:
            store = _ACTIVE.get()
            if store is None:
                return function(*args, **keywords)
            name = digest(code_digest(), function.__qualname__, *args, *keywords, *keywords.values())
            path = store.folder / f"{name}{_SUFFIX}"
            parts = _load(path)
            if parts is not None:
                store.found += 1
                return cast(R, parts[0] if rebuild is None else rebuild(*parts))
            # The steps within this one need no entries of their own.
            with caching(None):
                result = function(*args, **keywords)
            if result is not None:
                store.built += 1
                _save(store, path, (result,) if rebuild is None else cast(tuple[Any, ...], result))
            return result

        return call

    return decorate


def as_tuple(*parts: Any) -> tuple[Any, ...]:
    """The ``rebuild`` of a `cached` function that returns a plain tuple."""
    return parts
