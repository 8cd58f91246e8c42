"""Getting one file over HTTP: redirects, limits, resumption and retries."""

import re
import time
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urljoin, urlsplit

import httpx

from geoquake._online.replies import Refused, too_large
from geoquake._version import __version__

ATTEMPTS = 4
FIRST_PAUSE_SECONDS = 0.5
"""Each later pause is twice the one before."""
_LONGEST_PAUSE_SECONDS = 30
_MOST_REDIRECTS = 5
_SHORT_BODY_BYTES = 2**16
# A reply that trickles in more slowly than this has timed out, though no single read has.
_SLOWEST_BYTES_PER_SECOND = 1000
_WORTH_RETRYING = (408, 425, 429, 500, 502, 503, 504)


class Interrupted(Exception):
    """An attempt failed, and another may not. ``pause_s`` is how long the server asked to be left alone."""

    def __init__(self, cause: str, pause_s: float = 0) -> None:
        super().__init__(cause)
        self.pause_s = pause_s


class Unreachable(Interrupted):
    """No connection could be made."""


def open_session(timeout_s: float, connections: int) -> httpx.Client:
    """A client that takes its proxies and certificates from the environment."""
    return httpx.Client(
        # A compressed body is written as it comes, and unpacked later within its limit.
        headers={"User-Agent": f"geoquake/{__version__} (earthquake damage estimates)", "Accept-Encoding": "gzip"},
        timeout=timeout_s,
        limits=httpx.Limits(max_connections=connections),
    )


def routed(url: str, mirror: str | None) -> str:
    """The address to ask. With a mirror, no other host is ever asked.

    >>> routed("https://www.e-stat.go.jp/data?code=13", "http://127.0.0.1:8000")
    'http://127.0.0.1:8000/www.e-stat.go.jp/data?code=13'
    """
    if mirror is None:
        return url
    parts = urlsplit(url)
    if parts[:2] == urlsplit(mirror)[:2]:
        return url
    query = f"?{parts.query}" if parts.query else ""
    return f"{mirror}/{parts.netloc}{parts.path}{query}"


def _pause_asked(response: httpx.Response) -> float:
    seconds = response.headers.get("Retry-After", "")
    return float(seconds) if seconds.isdecimal() else 0


def _discard_short_body(response: httpx.Response) -> None:
    """A connection is used again only once its reply has been read, and a coast has many missing tiles."""
    if int(response.headers.get("Content-Length", _SHORT_BODY_BYTES)) < _SHORT_BODY_BYTES:
        for _ in response.iter_raw():
            pass


def _version_of(response: httpx.Response) -> str | None:
    """The server's mark of this very file, without which its bytes cannot be joined to a later reply's."""
    if "Content-Encoding" in response.headers:
        return None
    tag: str = response.headers.get("ETag", "")
    return tag if tag.startswith('"') else response.headers.get("Last-Modified")


@dataclass
class Transfer:
    """One file on its way into ``draft``.

    Attributes
    ----------
    version
        The server's mark of the file whose start the draft holds; None if the draft cannot be gone on with.
    """

    session: httpx.Client
    url: str
    mirror: str | None
    draft: Path
    max_bytes: float
    timeout_s: float
    version: str | None = None

    @property
    def received(self) -> int:
        """The bytes that need not be asked for again."""
        return self.draft.stat().st_size if self.version and self.draft.exists() else 0

    def run(self) -> bool:
        """Whether the server has the file, which is then whole in the draft. Raises `Refused` or `Interrupted`."""
        for attempt in range(ATTEMPTS - 1):
            try:
                return self._attempt()
            except Interrupted as failure:
                if failure.pause_s > _LONGEST_PAUSE_SECONDS:
                    raise Interrupted(f"{failure}, and asks for a pause of {failure.pause_s:.0f} s") from None
                time.sleep(max(FIRST_PAUSE_SECONDS * 2**attempt, failure.pause_s))
        try:
            return self._attempt()
        except Interrupted as failure:
            raise type(failure)(f"{failure} ({ATTEMPTS} attempts)") from None

    def _attempt(self) -> bool:
        try:
            return self._follow_redirects()
        except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
            raise Unreachable(f"no connection could be made: {str(error) or 'timed out'}") from None
        except httpx.TimeoutException:
            raise Interrupted(f"the server was silent for {self.timeout_s:g} s") from None
        except (httpx.InvalidURL, httpx.UnsupportedProtocol, ValueError) as error:
            raise Refused(f"the address cannot be used: {error}") from None
        except httpx.HTTPError as error:
            raise Interrupted(f"the reply was cut short: {error}") from None

    def _follow_redirects(self) -> bool:
        headers = {}
        if self.received:
            headers = {"Range": f"bytes={self.received}-", "If-Range": str(self.version), "Accept-Encoding": "identity"}
        url = routed(self.url, self.mirror)
        for _ in range(_MOST_REDIRECTS + 1):
            with self.session.stream("GET", url, headers=headers) as response:
                if not response.has_redirect_location:
                    return self._take(response, was_redirected=url != routed(self.url, self.mirror))
                next_url = urljoin(url, response.headers["Location"])
            if url.startswith("https:") and not next_url.startswith("https:"):
                raise Refused("the server redirects to an address that is not secure")
            url = routed(next_url, self.mirror)
        raise Refused("the server redirects without end")

    def _take(self, response: httpx.Response, was_redirected: bool) -> bool:
        status = response.status_code
        answer = f"the server answered {status} {response.reason_phrase}".strip()
        # A portal that sends every request to a missing page says nothing of the file.
        if status == httpx.codes.NOT_FOUND and not was_redirected:
            _discard_short_body(response)
            return False
        if status in _WORTH_RETRYING:
            raise Interrupted(answer, _pause_asked(response))
        if status == httpx.codes.OK:
            self.version = _version_of(response)
            self._write(response, start=0)
            return True
        if not self.received or status not in (
            httpx.codes.PARTIAL_CONTENT,
            httpx.codes.REQUESTED_RANGE_NOT_SATISFIABLE,
        ):
            raise Refused(answer)

        sent = re.fullmatch(r"bytes (\d+)-(\d+)/(\d+)", response.headers.get("Content-Range", ""))
        if sent is None or int(sent[1]) != self.received or _version_of(response) not in (None, self.version):
            self.version = None
            raise Interrupted("the server did not send the rest of the file")
        self._write(response, start=self.received)
        if self.received != int(sent[3]):
            raise Interrupted("the reply was cut short")
        return True

    def _write(self, response: httpx.Response, start: int) -> None:
        if start + int(response.headers.get("Content-Length", 0)) > self.max_bytes:
            raise too_large(self.max_bytes)
        began = time.monotonic()
        with self.draft.open("ab" if start else "wb") as file:
            for block in response.iter_raw():
                file.write(block)
                if file.tell() > self.max_bytes:
                    raise too_large(self.max_bytes)
                allowed_s = self.timeout_s + (file.tell() - start) / _SLOWEST_BYTES_PER_SECOND
                if time.monotonic() - began > allowed_s:
                    raise Interrupted("the reply came too slowly")
