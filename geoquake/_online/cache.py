"""The files that have been downloaded, each with a record of its address, size, hash and date."""

import hashlib
import json
import secrets
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path

import platformdirs

from geoquake._version import __version__
from geoquake.io._files.hashes import hash_path

_NAME_DIGITS = 32
# A file that nobody has written to for this long was left by a process that was killed.
_ABANDONED_SECONDS = 24 * 3600


def _name_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:_NAME_DIGITS]


@dataclass(frozen=True)
class Record:
    """What a publisher answered.

    Attributes
    ----------
    url
        The publisher's address, even if a ``mirror`` was asked.
    retrieved
        The day, as 2026-12-20.
    size, sha256
        Of the file. The hash is None if the publisher said that there is no such file.
    """

    url: str
    mirror: str | None
    retrieved: str
    size: int = 0
    sha256: str | None = None


class Cache:
    """A folder of downloads, by default the system's place for caches. Several processes can share it."""

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder or platformdirs.user_cache_path("geoquake")
        self._drafts = self.folder / "unfinished"
        for draft in self._drafts.glob("*.draft*"):
            with suppress(OSError):
                if time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                    draft.unlink()

    def path(self, url: str) -> Path:
        """Where the file from an address is kept."""
        name = _name_of(url)
        return self.folder / "files" / name[:2] / name

    def _record_path(self, url: str) -> Path:
        return self.path(url).with_suffix(".json")

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """A path of this writer's own, which goes when the block ends unless it has been moved."""
        self._drafts.mkdir(parents=True, exist_ok=True)
        path = self._drafts / f"{secrets.token_hex(8)}.draft"
        try:
            yield path
        finally:
            path.unlink(missing_ok=True)

    def find(self, url: str) -> Record | None:
        """The record of an address; None if there is none, or if its file is no longer as it was downloaded."""
        try:
            record = Record(**json.loads(self._record_path(url).read_bytes()))
            if record.sha256 is None:
                return record
            path = self.path(url)
            is_intact = path.stat().st_size == record.size and hash_path(path) == record.sha256
        except (OSError, ValueError, TypeError):
            return None
        return record if is_intact else None

    def keep(self, url: str, mirror: str | None, draft: Path | None) -> Record:
        """Move a finished ``draft`` into the cache; or with None, record that the address has no file."""
        today = date.today().isoformat()
        path = self.path(url)
        path.parent.mkdir(parents=True, exist_ok=True)
        if draft is None:
            record = Record(url, mirror, today)
            path.unlink(missing_ok=True)
        else:
            record = Record(url, mirror, today, draft.stat().st_size, hash_path(draft))
            draft.replace(path)
        with self.draft() as record_draft:
            record_draft.write_text(json.dumps(asdict(record)), encoding="utf-8")
            record_draft.replace(self._record_path(url))
        return record

    def forget(self, url: str) -> None:
        """Drop an address, so that it is asked for again."""
        self._record_path(url).unlink(missing_ok=True)
        self.path(url).unlink(missing_ok=True)

    def set_aside(self, url: str, draft: Path, version: str) -> None:
        """Keep the start of a file for a later run to go on with. ``version`` is the publisher's mark of that file."""
        draft.replace(self._drafts / f"{_name_of(url)}.part")
        (self._drafts / f"{_name_of(url)}.version").write_text(version, encoding="utf-8")

    def take_up(self, url: str, draft: Path) -> str | None:
        """Move to ``draft`` what was set aside of an address, and give its version; None if there is nothing."""
        version_file = self._drafts / f"{_name_of(url)}.version"
        try:
            version = version_file.read_text(encoding="utf-8")
            version_file.unlink()
            version_file.with_suffix(".part").replace(draft)
        except OSError:
            return None
        return version

    def derived(self, name: str, made_from: Iterable[object], write: Callable[[Path], object]) -> Path:
        """A file that ``write`` makes from downloads. It is made again when ``made_from`` or geoquake changes."""
        key = _name_of(repr([__version__, *made_from]))
        folder = self.folder / "derived" / name
        for path in folder.glob(f"{key}-*"):
            if path.name == f"{key}-{hash_path(path)}":
                return path
        with self.draft() as draft:
            write(draft)
            folder.mkdir(parents=True, exist_ok=True)
            path = folder / f"{key}-{hash_path(draft)}"
            draft.replace(path)
        for earlier in folder.iterdir():
            if earlier != path:
                with suppress(OSError):
                    earlier.unlink()
        return path
