"""Writing a file so that it is either whole or untouched."""

import itertools
import os
import secrets
import shutil
import sqlite3
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pyogrio.errors import DataLayerError, DataSourceError

from geoquake.errors import OutputError

_PREFIX = ".geoquake-"
_LOCK = ".lock"
# A folder that nobody has locked yet may be one that a writer has only just made.
_GRACE_SECONDS = 600
_LOCK_TIMEOUT_SECONDS = 5
_RANDOM_BYTES = 4
_LONGEST_CAUSE = 300


def _held_open(path: Path, afterword: str = "") -> OutputError:
    return OutputError(
        f"{path} cannot be replaced: it is open in another program, such as QGIS or Excel, or is read-only. Close it "
        f"there, or choose another name. It is unchanged.{afterword}"
    )


def check_target(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a path that is a folder or one of the inputs."""
    if path.is_dir():
        raise OutputError(f"{path} is a folder. Give the name of a file.")
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise OutputError(f"{path} is an input of this study, and is never overwritten. Choose another name.")


def check_not_open(path: Path) -> None:
    """Refuse, before a long run, a file that Windows will not let be replaced. Other systems always do."""
    if sys.platform == "win32" and path.is_file():
        try:
            # This changes nothing, and fails just where replacing the file would.
            path.rename(path)
        except PermissionError:
            raise _held_open(path) from None


def name_beside(path: Path, word: str) -> Path:
    """A name in the same folder that no file has yet, such as result.new-1.gpkg for the ``word`` "new"."""
    names = (path.with_name(f"{path.stem}.{word}-{number}{path.suffix}") for number in itertools.count(1))
    return next(name for name in names if not name.exists())


def _is_abandoned(folder: Path) -> bool:
    """Whether the process that wrote in a folder is gone. The system frees its lock however it ended."""
    from filelock import FileLock, Timeout

    members = list(folder.iterdir())
    may_be_starting = folder / _LOCK not in members or len(members) == 1
    if may_be_starting:
        last_change = max(path.stat().st_mtime for path in (folder, *members))
        if time.time() - last_change < _GRACE_SECONDS:
            return False
    try:
        with FileLock(folder / _LOCK, timeout=0):
            return True
    except Timeout:
        return False


@contextmanager
def _scratch_folder(parent: Path) -> Iterator[Path]:
    """A hidden folder that goes when the block ends. Those that killed runs left behind go first."""
    from filelock import FileLock

    random_part = "?" * (2 * _RANDOM_BYTES)  # two hexadecimal digits to a byte
    for earlier in parent.glob(_PREFIX + random_part):
        with suppress(OSError):
            if _is_abandoned(earlier):
                shutil.rmtree(earlier)
    # Not tempfile's, which is private to its maker: on Windows a file keeps that when it is moved out.
    folder = parent / f"{_PREFIX}{secrets.token_hex(_RANDOM_BYTES)}"
    folder.mkdir()
    lock = FileLock(folder / _LOCK)
    try:
        # Some network drives have no locks. A write must not fail for that.
        with suppress(OSError, NotImplementedError):
            lock.acquire(timeout=_LOCK_TIMEOUT_SECONDS)
        yield folder
    finally:
        lock.release()
        shutil.rmtree(folder, ignore_errors=True)


def _move_into_place(draft: Path, target: Path) -> None:
    """Replace the target. If another program holds it open, keep the draft beside it, so that no run is lost."""
    try:
        draft.replace(target)
    except PermissionError:
        if not target.exists():
            raise
        spare = name_beside(target, "new")
        try:
            draft.replace(spare)
        except OSError:
            raise _held_open(target) from None
        raise _held_open(target, f" What was to take its place is in {spare.name}.") from None


@contextmanager
def replacing(path: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """A path to write to, which takes the place of ``path`` once the block has ended well.

    ``inputs`` are files that must never be overwritten. A failure to write becomes an `OutputError`.
    """
    check_target(path, inputs)
    target = path.resolve()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with _scratch_folder(target.parent) as folder:
            draft = folder / target.name
            yield draft
            # Or a power cut could leave the new name on data that never reached the disk.
            with draft.open("r+b") as file:
                os.fsync(file.fileno())
            _move_into_place(draft, target)
    except (OSError, sqlite3.Error, DataSourceError, DataLayerError) as error:
        full_cause = str(getattr(error, "strerror", None) or error)
        cause = full_cause[:_LONGEST_CAUSE].rstrip(".")
        raise OutputError(
            f"{path} could not be written: {cause}. Check that the disk has room and that no other program has "
            "the file open. Any earlier file is unchanged."
        ) from error
