"""The table of publishers' addresses, and the user's changes to it."""

import tomllib
from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path
from string import Formatter
from urllib.parse import urlsplit

from geoquake._notes import Words
from geoquake._settings import suggestion
from geoquake.errors import InputError
from geoquake.io._files.toml import read_toml

BYTES_PER_MB = 10**6


@dataclass(frozen=True)
class Source:
    """One row of ``sources.toml``, which says what each attribute holds."""

    name: str
    url: str
    kind: str
    max_mb: float
    what: Words
    credit: str
    terms: str
    by_hand: str

    def at(self, url: str, kind: str, max_mb: float) -> "Source":
        """A file of the same publisher, whose whole address a reply has given."""
        without_blanks = url.replace("{", "%7B").replace("}", "%7D")
        return replace(self, url=without_blanks, kind=kind, max_mb=max_mb)


def is_web_address(text: object) -> bool:
    """Whether something is an http or https address with a host."""
    try:
        parts = urlsplit(text) if isinstance(text, str) else None
        return parts is not None and parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False


def _blanks(url: str) -> set[str]:
    return {name for _, name, _, _ in Formatter().parse(url) if name is not None}


def _with_address(source: Source, url: object, origin: str) -> Source:
    if not is_web_address(url):
        raise InputError(f'{origin}, {source.name}: expected an address that starts with "https://", not {url!r}.')
    try:
        has_same_blanks = _blanks(str(url)) == _blanks(source.url)
    except ValueError:
        has_same_blanks = False
    if not has_same_blanks:
        raise InputError(f"{origin}, {source.name}: the address needs the same {{blanks}} as {source.url}")
    return replace(source, url=str(url))


def read_sources(addresses: Path | None = None) -> dict[str, Source]:
    """Every source by its name. ``addresses`` is a TOML file of the user's, with a new address for some names."""
    table = tomllib.loads((files("geoquake._online") / "sources.toml").read_text("utf-8"))
    sources = {name: Source(name, **row | {"what": Words(**row["what"])}) for name, row in table.items()}
    if addresses is None:
        return sources
    for name, url in read_toml(addresses).items():
        if name not in sources:
            raise InputError(f'{addresses.name}: there is no source "{name}". {suggestion(name, sources)}')
        sources[name] = _with_address(sources[name], url, addresses.name)
    return sources
