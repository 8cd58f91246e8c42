"""Asking the publishers for files, through the cache."""

import math
import os
import threading
import time
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeVar
from urllib.parse import urlsplit

from shapely.errors import ShapelyError

from geoquake._online.cache import Cache, Record
from geoquake._online.replies import Refused, check_reply
from geoquake._online.sources import BYTES_PER_MB, Source, is_web_address, read_sources
from geoquake._settings import PathOrData, Positive, Settings
from geoquake.errors import DownloadError, InputError, OutputError
from geoquake.io._files.hashes import hash_path
from geoquake.subjects._core.inputs import Progress

if TYPE_CHECKING:
    import httpx

T = TypeVar("T")

CONNECTIONS = 4
# The start of a smaller file is not worth keeping for another run.
_WORTH_RESUMING_BYTES = 2**20
_SECONDS_BETWEEN_COUNTS = 2
# What looking into a reply raises when it is not laid out as expected. An InputError is a ValueError.
_MISSHAPEN = (ValueError, KeyError, IndexError, TypeError, AttributeError, OverflowError, RuntimeError, ShapelyError)


class Connection(Settings):
    """How `download` and `rapid` reach the publishers. Proxies come from the environment, as ``HTTPS_PROXY``.

    Parameters
    ----------
    mirror
        A server to ask in their place. ``https://HOST/PATH`` is then asked for as ``MIRROR/HOST/PATH``.
    cache
        The folder that keeps what has been downloaded. By default it is ``GEOQUAKE_CACHE`` in the environment, or else
        the system's place for caches.
    addresses
        A TOML file with other addresses for some sources. ``geoquake sources`` prints the usual ones in that form.
    offline
        Whether to use the cache alone, and never wait for the network.
    refresh
        Whether to ask again for what the cache has.
    timeout_s
        How long a server may be silent, in seconds; 20 by default.

    Examples
    --------
    >>> connection = Connection(cache="downloads", offline=True)
    """

    mirror: str | None = None
    cache: PathOrData = None
    addresses: PathOrData = None
    offline: bool = False
    refresh: bool = False
    timeout_s: Positive = 20.0


class Reply(NamedTuple):
    """A whole file in the cache."""

    source: Source
    path: Path
    record: Record


def failure(source: Source, url: str, cause: object) -> DownloadError:
    """The error for a file that could not be had, with the way to get it by hand."""
    return DownloadError(
        f"{source.what.en} could not be downloaded from {url} : {str(cause).rstrip('.')}. "
        f"To get the data by hand, try that address in a browser, or start from {source.by_hand}"
    )


def _checked_mirror(mirror: str | None) -> str | None:
    if mirror is not None and (not is_web_address(mirror) or "?" in mirror):
        raise InputError(f'The mirror should be an address such as "http://127.0.0.1:8000", not "{mirror}".')
    return mirror and mirror.rstrip("/")


class Client:
    """Gives files from the cache, or else from their publishers. Use it in a ``with`` block.

    Attributes
    ----------
    used
        By the name of each source that gave a file: the record of its oldest one.
    """

    def __init__(self, connection: Connection, progress: Progress) -> None:
        if connection.offline and connection.refresh:
            raise InputError("Nothing can be refreshed offline. Give one of the two.")
        folder = connection.cache or os.environ.get("GEOQUAKE_CACHE")
        self.cache = Cache(Path(folder) if folder else None)
        self.sources = read_sources(connection.addresses)
        self.progress = progress
        self.used: dict[str, Record] = {}
        self._connection = connection
        self._mirror = _checked_mirror(connection.mirror)
        self._session: httpx.Client | None = None
        self._refreshed: set[str] = set()
        self._why_unreachable: dict[str, str] = {}
        self._lock = threading.Lock()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._session is not None:
            self._session.close()

    def _open_session(self) -> "httpx.Client":
        # httpx is loaded only if the cache lacks something.
        from geoquake._online.transfer import open_session

        with self._lock:
            try:
                self._session = self._session or open_session(self._connection.timeout_s, CONNECTIONS)
            except (ValueError, ImportError, OSError) as error:
                raise Refused(f"the environment's proxy or certificates cannot be used: {error}") from None
            return self._session

    def _has_file(self, url: str) -> bool:
        record = self.cache.find(url)
        return record is not None and record.sha256 is not None

    def _download(self, source: Source, url: str, sha256: str | None) -> Record:
        from geoquake._online.transfer import Interrupted, Transfer, Unreachable

        host = urlsplit(url).netloc
        if host in self._why_unreachable:
            raise Refused(self._why_unreachable[host])
        max_bytes = source.max_mb * BYTES_PER_MB
        with self.cache.draft() as draft:
            transfer = Transfer(self._open_session(), url, self._mirror, draft, max_bytes, self._connection.timeout_s)
            transfer.version = self.cache.take_up(url, draft)
            try:
                exists = transfer.run()
            except (Interrupted, KeyboardInterrupt) as error:
                if transfer.received >= _WORTH_RESUMING_BYTES:
                    self.cache.set_aside(url, draft, str(transfer.version))
                if isinstance(error, KeyboardInterrupt):
                    raise
                if isinstance(error, Unreachable):
                    self._why_unreachable[host] = str(error)
                raise Refused(str(error)) from None
            if not exists and self._has_file(url):
                raise Refused("the server no longer has the file (404). The cache keeps its copy")
            if not exists:
                return self.cache.keep(url, self._mirror, None)
            check_reply(draft, source.kind, max_bytes)
            if sha256 is not None and hash_path(draft) != sha256:
                raise Refused("the file does not have the SHA-256 that its publisher states")
            return self.cache.keep(url, self._mirror, draft)

    def _record(self, source: Source, url: str, is_live: bool, sha256: str | None) -> Record:
        is_outdated = is_live or (self._connection.refresh and url not in self._refreshed)
        kept = None if is_outdated else self.cache.find(url)
        # What another server answered stands only if this one cannot give the file.
        if kept is not None and (kept.mirror == self._mirror or self._connection.offline):
            return kept
        if self._connection.offline:
            raise Refused("it needs the network, and this is offline" if is_live else "it is not in the cache")
        try:
            record = self._download(source, url, sha256)
        except Refused:
            if kept is None:
                raise
            return kept
        self._refreshed.add(url)
        return record

    def find(self, source: Source, *, is_live: bool = False, sha256: str | None = None, **blanks: Any) -> Reply | None:
        """A file, or None if its publisher says that there is none. Any other failure is a `DownloadError`.

        Parameters
        ----------
        is_live
            Whether the file changes by the minute, so that the cache's copy will never do.
        sha256
            The hash that its publisher states.
        **blanks
            What to fill the source's address with.
        """
        url = source.url.format(**blanks)
        try:
            record = self._record(source, url, is_live, sha256)
        except Refused as cause:
            raise failure(source, url, cause) from None
        except OSError as error:
            raise OutputError(
                f"The cache {self.cache.folder} cannot be written: {error.strerror or error}. "
                "Check that the disk has room, or choose another folder with --cache."
            ) from None
        if record.sha256 is None:
            return None
        with self._lock:
            earlier = self.used.get(source.name, record)
            self.used[source.name] = min(earlier, record, key=lambda one: one.retrieved)
        return Reply(source, self.cache.path(url), record)

    def get(self, source: Source, *, is_live: bool = False, sha256: str | None = None, **blanks: Any) -> Reply:
        """A file that has to be there. The parameters are those of `find`."""
        reply = self.find(source, is_live=is_live, sha256=sha256, **blanks)
        if reply is None:
            raise self.absent(source, [blanks], "the server has no such file (404)")
        return reply

    def absent(self, source: Source, requests: Sequence[Mapping[str, Any]], cause: str) -> DownloadError:
        """The error for files that should exist. Their absence is forgotten, so that the next run asks again."""
        urls = [source.url.format(**blanks) for blanks in requests]
        for url in urls:
            self.cache.forget(url)
        return failure(source, urls[0], cause)

    def find_all(self, requests: Sequence[tuple[Source, Mapping[str, Any]]]) -> list[Reply | None]:
        """`find` for many sources with their blanks, a few at a time. The first failure stops the rest."""
        replies: list[Reply | None] = []
        with ThreadPoolExecutor(CONNECTIONS) as pool:
            tasks = [pool.submit(self.find, source, **blanks) for source, blanks in requests]
            try:
                for task in self._counting(tasks, f"Downloading: {requests[0][0].what.en}" if requests else ""):
                    replies.append(task.result())
            finally:
                pool.shutdown(cancel_futures=True)
        return replies

    def _counting(self, items: Collection[T], step: str) -> Iterator[T]:
        """Each item, while the progress says every few seconds how many have been done."""
        last_said = -math.inf
        for number, item in enumerate(items, start=1):
            if time.monotonic() - last_said > _SECONDS_BETWEEN_COUNTS:
                self.progress(f"{step}, {number:,} of {len(items):,}")
                last_said = time.monotonic()
            yield item

    @contextmanager
    def reading(self, reply: Reply) -> Iterator[Path]:
        """For the block that parses a reply. One that is not as expected is a failure, and leaves the cache."""
        try:
            yield reply.path
        except _MISSHAPEN as error:
            self.cache.forget(reply.record.url)
            cause = f"it has no {error}" if isinstance(error, KeyError) else error
            raise failure(reply.source, reply.record.url, f"the reply is not laid out as expected: {cause}") from None

    def read_all(self, replies: Collection[Reply], read: Callable[[Reply], T]) -> list[T]:
        """What some replies hold. All are read though one fails, so that no bad one stays in the cache."""
        contents = []
        errors = []
        step = f"Reading: {next(iter(replies)).source.what.en}" if replies else ""
        for reply in self._counting(replies, step):
            try:
                with self.reading(reply):
                    contents.append(read(reply))
            except DownloadError as error:
                errors.append(error)
        if errors:
            raise errors[0]
        return contents
