"""Answers of geometry kept on disk, each under a digest of its question and of the code that answered it.

So no entry can be stale. A file holds plain arrays and well-known binary after a checksum, and nothing that runs.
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
from pathlib import Path
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np
import pyproj
import scipy
import shapely

P = ParamSpec("P")
R = TypeVar("R")
_SUFFIX = ".geoquake"
_UNUSED_SECONDS = 30 * 86_400


@dataclass
class Cache:
    """A folder of entries, and what happened to it in one run."""

    folder: Path
    found: int = 0
    built: int = 0
    trouble: str | None = None


_ACTIVE: ContextVar[Cache | None] = ContextVar("cache", default=None)


@contextmanager
def caching(folder: Path | None) -> Iterator[Cache | None]:
    """Within the block, the `cached` functions use the folder. Entries that no run has used for 30 days go."""
    token = _ACTIVE.set(store := None if folder is None else Cache(folder))
    try:
        yield store
    finally:
        _ACTIVE.reset(token)
    with suppress(OSError):
        for entry in folder.glob(f"*{_SUFFIX}") if folder else ():
            if entry.stat().st_mtime < time.time() - _UNUSED_SECONDS:
                entry.unlink()


@cache
def code_digest() -> str:
    """Of geoquake's own source and tables, and the libraries that its geometry rests on."""
    files = sorted(path for kind in ("*.py", "*.csv") for path in Path(__file__).parents[1].rglob(kind))
    sources = b"".join(path.read_bytes() for path in files)
    libraries = (np.__version__, scipy.__version__, shapely.__version__, shapely.geos_version, pyproj.proj_version_str)
    return f"{hashlib.sha256(sources).hexdigest()} {libraries}"


def digest(*values: Any) -> str:
    """Of arrays of numbers or of geometries, objects with a ``digest`` of their own, and plain values."""
    found = hashlib.sha256()
    for value in values:
        if isinstance(value, np.ndarray) and value.dtype == object:
            kind, count = shapely.get_type_id(value), shapely.get_num_coordinates(value)
            # Coordinates alone do not say where the rings and parts of these begin.
            nested = value[(kind > 3) | (shapely.get_num_interior_rings(value) > 0)]
            found.update(
                digest(kind, count, shapely.get_coordinates(value)).encode() + b"".join(shapely.to_wkb(nested))
            )
        elif isinstance(value, np.ndarray):
            found.update(f"{value.dtype} {value.shape}".encode())
            found.update(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
        elif isinstance(value, pyproj.CRS):
            found.update(value.to_wkt().encode())
        else:
            found.update(f"{getattr(value, 'digest', value)!r};".encode())
    return found.hexdigest()


def _packed(parts: tuple[Any, ...]) -> bytes:
    arrays: dict[str, Any] = {}
    for number, part in enumerate(map(np.asarray, parts)):
        if part.dtype == object:
            shapes = [b"" if shape is None else shape for shape in shapely.to_wkb(part)]
            arrays[f"sizes_{number}"] = np.array(list(map(len, shapes)), dtype=np.int64)
            part = np.frombuffer(b"".join(shapes), np.uint8)
        arrays[f"part_{number}"] = part
    np.savez(buffer := io.BytesIO(), **arrays)
    return buffer.getvalue()


def _unpacked(content: bytes) -> list[Any]:
    parts: list[Any] = []
    with np.load(io.BytesIO(content), allow_pickle=False) as arrays:
        while (name := f"part_{len(parts)}") in arrays:
            part = arrays[name]
            if (sizes := f"sizes_{len(parts)}") in arrays:
                data, ends = part.tobytes(), np.cumsum(arrays[sizes]).tolist()
                shapes = [data[start:end] or None for start, end in zip([0, *ends], ends, strict=False)]
                part = shapely.from_wkb(np.array(shapes, dtype=object))
            parts.append(part if part.ndim else part.item())
    return parts


def _checksum(path: Path, content: bytes) -> bytes:
    found = hashlib.sha256(path.name.encode())
    found.update(content)
    return found.digest()


def _load(path: Path) -> list[Any] | None:
    try:
        with path.open("rb") as file:
            checksum, content = file.read(32), file.read()
        parts = _unpacked(content) if checksum == _checksum(path, content) else None
    except (OSError, ValueError):
        return None
    with suppress(OSError):
        os.utime(path)
    return parts


def _save(store: Cache, path: Path, parts: tuple[Any, ...]) -> None:
    content, draft = _packed(parts), path.with_stem(uuid.uuid4().hex)
    try:
        store.folder.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            file.writelines([_checksum(path, content), content])
        draft.replace(path)
    except OSError as error:
        store.trouble = error.strerror or str(error)
        with suppress(OSError):
            draft.unlink()


def cached(rebuild: Callable[..., Any] | None = None) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Mark a function of its arguments alone. It returns one array, or a tuple whose parts ``rebuild`` takes."""

    def mark(function: Callable[P, R]) -> Callable[P, R]:
        @wraps(function)
        def call(*args: P.args, **keys: P.kwargs) -> R:
            if (store := _ACTIVE.get()) is None:
                return function(*args, **keys)
            name = digest(code_digest(), function.__qualname__, *args, *keys, *keys.values())
            path = store.folder / f"{name}{_SUFFIX}"
            if (parts := _load(path)) is not None:
                store.found += 1
                return cast(R, parts[0] if rebuild is None else rebuild(*parts))
            with caching(None):
                answer = function(*args, **keys)
            if answer is not None:
                store.built += 1
                _save(store, path, (answer,) if rebuild is None else tuple(cast(Any, answer)))
            return answer

        return call

    return mark


def as_tuple(*parts: Any) -> tuple[Any, ...]:
    return parts
