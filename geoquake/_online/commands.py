"""The commands ``download``, ``rapid`` and ``sources``. Heavy libraries load only when one of them runs."""

import gc
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from geoquake._terminal import explained, say, showing_progress
from geoquake.errors import OutputError

if TYPE_CHECKING:
    from geoquake._notes import Words

_Mirror = Annotated[str | None, typer.Option(metavar="URL", help="A server to ask in place of the publishers.")]
_Cache = Annotated[Path | None, typer.Option(metavar="FOLDER", help="Where downloads are kept. Default: the system's.")]
_Addresses = Annotated[Path | None, typer.Option(metavar="FILE", help="Other addresses, as `geoquake sources` prints.")]
_Offline = Annotated[bool, typer.Option("--offline", help="Use the cache alone.")]
_Refresh = Annotated[bool, typer.Option("--refresh", help="Ask again for what the cache has.")]
_Timeout = Annotated[float, typer.Option(metavar="SECONDS", help="How long a server may be silent.")]
_Language = Annotated[str, typer.Option(metavar="en|ja", help="English or Japanese.")]


def download(
    place: Annotated[
        list[str],
        typer.Argument(metavar="PLACE...", help="Names or codes, as 中野区 or 13114; or WEST,SOUTH,EAST,NORTH."),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FOLDER", help="Where to write the files.")],
    only: Annotated[
        str | None, typer.Option(metavar="PARTS", help="Some of zones,buildings,streets,ground,sites.")
    ] = None,
    margin: Annotated[float, typer.Option(metavar="METRES", help="How far to go beyond the border.")] = 1000,
    plateau: Annotated[bool, typer.Option("--plateau", help="PLATEAU's buildings, with heights. Large.")] = False,
    yes: Annotated[bool, typer.Option("--yes", help="Agree to the size of PLATEAU's files.")] = False,
    lang: _Language = "en",
    mirror: _Mirror = None,
    cache: _Cache = None,
    addresses: _Addresses = None,
    offline: _Offline = False,
    refresh: _Refresh = False,
    timeout: _Timeout = 20,
) -> None:
    """Download a place's open data, and write a study of it."""

    def confirm(size: "Words") -> bool:
        say(size.say(language))
        return yes or (sys.stdin.isatty() and typer.confirm("Download them?"))

    # A spinner would draw over the question.
    with explained(), showing_progress(spins=yes or not plateau) as progress:
        from geoquake._notes.words import language_code
        from geoquake._online.client import Client, Connection
        from geoquake._online.download import download_place

        language = language_code(lang)
        connection = Connection(
            mirror=mirror, cache=cache, addresses=addresses, offline=offline, refresh=refresh, timeout_s=timeout
        )
        with Client(connection, progress) as client:
            done = download_place(place, output, only, margin, confirm if plateau else None, client)
    say(done.descriptions[language])
    for problem in done.problems:
        say(f"Error: {problem}", err=True)
    if done.problems:
        say("The study runs without what is missing. The same command again fetches only that.", err=True)
        raise typer.Exit(1)


def rapid(
    source: Annotated[
        str, typer.Argument(metavar="BULLETIN", help="latest; a JMA bulletin's file, folder or id; or a USGS event.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The GeoPackage to write. The report goes beside it.")
    ] = Path("rapid.gpkg"),
    magnitude: Annotated[float | None, typer.Option(help="A moment magnitude, in place of the agency's.")] = None,
    kind: Annotated[
        str | None, typer.Option(metavar="crustal|interface|intraslab", help="In place of a guess from the depth.")
    ] = None,
    keep: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Keep the study and its data here.")] = None,
    lang: _Language = "en",
    mirror: _Mirror = None,
    cache: _Cache = None,
    addresses: _Addresses = None,
    offline: _Offline = False,
    refresh: _Refresh = False,
    timeout: _Timeout = 20,
) -> None:
    """Estimate what an earthquake has just done, by municipality."""
    with explained(), showing_progress() as progress:
        from geoquake import rapid as estimate
        from geoquake._notes.words import language_code
        from geoquake.io._geopackage.result import check_geopackage_target
        from geoquake.present._one_page import as_text

        # What has been imported stays until the process ends, so the collector need never look at it again.
        gc.freeze()
        language = language_code(lang)
        check_geopackage_target(output, [])
        page = output.with_suffix(".html")
        if page.is_file() and b"geoquake" not in page.read_bytes():
            raise OutputError(f"{page} is no report of geoquake's, and would be replaced. Choose another name with -o.")
        settings: dict[str, Any] = {"magnitude": magnitude, "kind": kind, "keep": keep, "language": language}
        settings |= {"mirror": mirror, "cache": cache, "addresses": addresses, "offline": offline, "refresh": refresh}
        result = estimate(source, progress=progress, timeout_s=timeout, **settings)
        progress(f"Writing {output.name}")
        report = result.to_report(page, language, one_page=True)
        result.to_geopackage(output)
    say(f"{as_text(result.layers, language)}\n\nWrote {output} and {report}")


def sources(
    check: Annotated[bool, typer.Option("--check", help="Fetch a small sample from each, and read it.")] = False,
    mirror: _Mirror = None,
    addresses: _Addresses = None,
    timeout: _Timeout = 20,
) -> None:
    """List the publishers' addresses, or try them all."""
    failures = 0
    with explained():
        from geoquake._online.sources import read_sources

        if not check:
            for source in read_sources(addresses).values():
                say(f'# {source.what.en}. {source.credit}. {source.terms}\n{source.name} = "{source.url}"\n')
            return
        from geoquake._online.check import check_sources
        from geoquake._online.client import Connection

        for outcome in check_sources(Connection(mirror=mirror, addresses=addresses, timeout_s=timeout)):
            say(f"{'ok' if outcome.works else 'FAILED':<8}{outcome.source:<16}{outcome.detail}")
            failures += not outcome.works
    if failures:
        say(f"{failures} failed. If an address has changed, give the new one with --addresses.", err=True)
        raise typer.Exit(1)
