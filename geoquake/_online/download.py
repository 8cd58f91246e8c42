"""From the name of a place to a folder of its open data, with a study that runs."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geoquake._notes import Words
from geoquake._online import messages, region, terrain
from geoquake._online.client import Client, Connection
from geoquake._online.folder import Folder
from geoquake._online.parts import Parts
from geoquake._online.places import PREFECTURE_DIGITS, Place, find_place
from geoquake._online.study_file import DATA_FILES, credit_lines, study_text
from geoquake._online.territory import find_territory
from geoquake._settings import parse_settings, suggestion
from geoquake.errors import DownloadError, GeoquakeWarning, InputError
from geoquake.subjects._core.inputs import Progress, silent
from geoquake.subjects._core.margin import IN_MARGIN

PARTS = ("zones", "buildings", "streets", "ground", "sites")
_PARTS_OF_REGION = ("zones", "ground")
_WIDEST_MARGIN_M = 10_000
_FILE_COLUMN = 15


@dataclass(frozen=True)
class Download:
    """What `download` wrote. ``print`` describes it, and a `Study` takes it in place of the path of its study file.

    Attributes
    ----------
    study : pathlib.Path
        The study file.
    files : tuple of pathlib.Path
        The data files that were written.
    problems : tuple of str
        What could not be downloaded, each with the way to get it by hand. The study runs without it.
    descriptions : dict
        The files with what they hold, and what to know of them, as text under ``"en"`` and ``"ja"``.
    """

    study: Path
    files: tuple[Path, ...]
    problems: tuple[str, ...]
    descriptions: Mapping[str, str]

    def __fspath__(self) -> str:
        return str(self.study)

    def __repr__(self) -> str:
        return "\n".join([self.descriptions["en"], *(f"Missing: {problem}" for problem in self.problems)])


def _chosen_parts(only: str | Iterable[str] | None, plateau: bool) -> tuple[str, ...] | None:
    if only is None:
        return None
    names = tuple(name.strip() for name in (only.split(",") if isinstance(only, str) else only))
    for name in names or ("",):
        if name not in PARTS:
            raise InputError(f'There is no part "{name}" to download. {suggestion(name, PARTS)}')
    if plateau and "buildings" not in names:
        raise InputError("PLATEAU gives the buildings, and they are not among the parts that are asked for.")
    return names


def _fill(parts: Parts, wanted: tuple[str, ...], place: Place, confirm_plateau: Callable[[Words], bool] | None) -> None:
    """``confirm_plateau`` is None if the buildings are to come from GSI."""
    if confirm_plateau is not None:
        # First, so that nobody is asked a question after a long wait.
        parts.add_plateau(confirm_plateau)
    if "zones" in wanted:
        parts.add_zones()
    from_gsi = "buildings" in wanted and confirm_plateau is None
    if from_gsi or "streets" in wanted:
        parts.add_from_tiles(from_gsi, "streets" in wanted)
    if "ground" in wanted:
        parts.add_ground(terrain.OF_REGION if place.is_region else terrain.OF_TOWN)
    if "sites" in wanted:
        parts.add_sites_and_shelters()
    zones = parts.territory.zones
    if set(wanted) == set(_PARTS_OF_REGION) and zones is not None:
        prefectures = sorted(set(zones["municipality"][~zones[IN_MARGIN]].str[:PREFECTURE_DIGITS]))
        parts.notes += region.prepare_for_offline(parts.client, prefectures)


def _finish(parts: Parts) -> Download:
    folder = parts.folder
    territory = parts.territory
    # Several sources can fail for one cause, and two layers from one source have one credit.
    problems = tuple(dict.fromkeys([*territory.problems, *parts.problems]))
    if problems and not parts.written:
        raise DownloadError("\n".join(problems))
    credits = list({keys["data"]: keys for name, keys in folder.credits.items() if folder.has(name)}.values())
    text = study_text(territory.title, territory.middle, folder.hashes, credits, problems)
    folder.write("credits.txt", lambda path: path.write_text(credit_lines(credits), encoding="utf-8"))
    study = folder.write("study.toml", lambda path: path.write_text(text, encoding="utf-8"))

    lines = [messages.DOWNLOADED.filled(place=territory.title, folder=str(folder.path))]
    lines += [
        messages.FILE_LINE.filled(file=path.name.ljust(_FILE_COLUMN), holds=holds)
        for path, holds in parts.written.items()
    ]
    lines += [messages.NOTE_LINE.filled(note=note) for note in (*territory.notes, *parts.notes, *folder.notes)]
    lines.append(messages.NEXT_STEP.filled(study=str(study)))
    descriptions = {"en": "\n".join(line.en for line in lines), "ja": "\n".join(line.ja for line in lines)}
    return Download(study, tuple(parts.written), problems, descriptions)


def download_place(
    place: Any,
    folder: Path,
    only: str | Iterable[str] | None,
    margin_m: float,
    confirm_plateau: Callable[[Words], bool] | None,
    client: Client,
) -> Download:
    """`download`, for the command, which shows its question and its problems in its own way."""
    wanted = _chosen_parts(only, confirm_plateau is not None)
    if not 0 <= margin_m <= _WIDEST_MARGIN_M:
        raise InputError(f"The margin should be from 0 to {_WIDEST_MARGIN_M:,} m, not {margin_m}.")
    found = find_place(place, client)
    if found.is_region:
        # Nothing spreads or travels in a study of the census alone, so it needs no margin.
        wanted = wanted or _PARTS_OF_REGION
        margin_m = margin_m if {"buildings", "streets"} & set(wanted) else 0
    target = Folder(folder, f"{found} with a margin of {margin_m:g} m")
    target.refuse_strangers(DATA_FILES)
    parts = Parts(client, find_territory(client, found, margin_m), target)
    _fill(parts, wanted or PARTS, found, confirm_plateau)
    return _finish(parts)


def download(
    place: Any,
    folder: str | os.PathLike[str],
    *,
    only: str | Iterable[str] | None = None,
    margin_m: float = 1000,
    plateau: bool = False,
    confirm: Callable[[str], bool] | None = None,
    progress: Progress | None = None,
    **connection: Any,
) -> Download:
    """Download the open data of a place in Japan, and write a study of it that is ready to run.

    A source that fails gives a warning, and leaves the others usable. Downloading again fetches only what the cache
    lacks, and never replaces a file that you have edited.

    Parameters
    ----------
    place : str, int or sequence
        The name or the code of a municipality or a prefecture, such as ``"中野区"`` or ``13114``; a list of them; or
        the west, south, east and north of a box, in degrees.
    folder
        Where to write the files. It is made if it does not exist.
    only
        Some of ``zones``, ``buildings``, ``streets``, ``ground`` and ``sites``. By default a prefecture gets zones and
        ground, and any other place all five.
    margin_m
        How far beyond the border to go, in metres, so that fire and evacuation meet no false edge. 1,000 by default.
    plateau
        Whether the buildings are PLATEAU's, which have heights, in place of GSI's. A town's can be several gigabytes.
    confirm
        Is given a sentence with that size before they are downloaded, and returns whether to go on. By default the
        sentence is a warning.
    progress
        Called with the name of each step as it starts. ``print`` will do.
    **connection
        The keys of a `Connection`, such as ``mirror``, ``cache`` and ``offline``.

    Returns
    -------
    Download
        The study file, the data files, and anything that could not be had.

    Raises
    ------
    geoquake.InputError
        If the place is not known, or its name is that of several. The message lists them.
    geoquake.DownloadError
        If the border of the place, or else everything, could not be downloaded.

    Examples
    --------
    >>> import geoquake as gq
    >>> result = gq.Study(gq.download("中野区", "nakano")).run()  # doctest: +SKIP
    """

    def confirm_size(size: Words) -> bool:
        if confirm is not None:
            return confirm(size.en)
        warnings.warn(size.en, GeoquakeWarning, stacklevel=2)
        return True

    with Client(parse_settings(Connection, connection, "download"), progress or silent) as client:
        done = download_place(place, Path(folder), only, margin_m, confirm_size if plateau else None, client)
    for problem in done.problems:
        warnings.warn(problem, GeoquakeWarning, stacklevel=2)
    return done
