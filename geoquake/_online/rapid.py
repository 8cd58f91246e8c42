"""From a bulletin to damage by municipality: an ordinary study of the census and the terrain, put together at once."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._ledger import Ledger
from geoquake._notes import LanguageCode
from geoquake._notes.words import language_code
from geoquake._online import jma, messages, region, terrain, usgs
from geoquake._online.client import Client, Connection
from geoquake._online.folder import Folder
from geoquake._online.places import prefectures
from geoquake._online.region import Prefecture
from geoquake._online.reported import Reported
from geoquake._online.study_file import ELEVATION, LANDFORM, credits_of, ground_block, section
from geoquake._online.tiles import JGD2011
from geoquake._settings import parse_settings
from geoquake.errors import DownloadError, InputError
from geoquake.hazard._earthquake import Earthquake
from geoquake.io.formats._jma_bulletins import is_bulletin
from geoquake.models.property_loss import damage_radius_km
from geoquake.models.record import RANGED
from geoquake.study._file import STUDY_FILE_VERSION
from geoquake.study._result import Result
from geoquake.study._study import Study, runner_of
from geoquake.subjects._core.inputs import Progress, silent

_USGS_PAGE = rf"https://earthquake\.usgs\.gov/earthquakes/eventpage/(?P<id>{usgs.EVENT_ID})(/\w*)?"
_AREAS = "areas.parquet"
# As in the studies of past earthquakes that the curves were fitted to.
_FURTHEST_KM = 200
_FALLBACK_VS30 = 350
_RANGE_OF_MODELS_KM = 300
_BOX_STEP_DEG = 0.05
_CENSUS_AND_TERRAIN = ("census_areas", "census_ages", "elevation", "landform")


def conditions_at(time: datetime) -> dict[str, object]:
    """The ``[conditions]`` that are nearest to a time in Japan.

    >>> conditions_at(datetime(2026, 7, 28, 16, 27))
    {'year': 2026, 'season': 'summer', 'time': 'evening'}
    """
    if 8 <= time.hour < 16:
        period = "noon"
    elif time.hour >= 22 or time.hour < 6:
        period = "night"
    else:
        period = "evening"
    return {"year": time.year, "season": "summer" if 5 <= time.month <= 10 else "winter", "time": period}


def _find_earthquake(client: Client, source: str | os.PathLike[str], folder: Folder, given: dict[str, Any]) -> Reported:
    text = os.fspath(source)
    path = Path(text).absolute()
    if text == "latest" or (re.fullmatch(jma.EVENT_ID, text) and not path.exists()):
        return jma.from_list(client, text, folder, given)
    event_page = re.fullmatch(_USGS_PAGE, text)
    if event_page:
        return usgs.from_event(client, usgs.fetch_event(client, event_page["id"]), folder, given)
    if re.fullmatch(usgs.EVENT_ID, text) and not path.exists():
        return usgs.from_event(client, usgs.fetch_event(client, text), folder, given)
    if not path.exists():
        raise InputError(
            f'{text}: no such file. Give "latest", a bulletin, JMA\'s 14 digits, or the id of a USGS event.'
        )
    if path.suffix.lower() in (".json", ".geojson") and not is_bulletin(path):
        reported = usgs.from_event(client, usgs.read_event(path), folder, given)
        reported.inputs.append(path)
        return reported
    return jma.from_bulletins(client, path, folder, given)


def _prefectures_to_assess(reported: Reported) -> list[str]:
    quake = reported.quake
    reach_km = min(float(damage_radius_km(quake.magnitude)), _FURTHEST_KM)
    boxes = prefectures().geometry.to_numpy()
    xy, box = shapely.get_coordinates(shapely.segmentize(boxes, _BOX_STEP_DEG), return_index=True)
    is_near = np.isin(np.arange(len(boxes)), box[quake.surface_distance_km(*xy.T) <= reach_km])
    is_near |= shapely.contains_xy(boxes, float(quake.lon or 0), float(quake.lat or 0))
    is_wanted = is_near | prefectures()["code"].isin(reported.shaken)
    if not is_wanted.any():
        raise InputError(
            f"No part of Japan is within {reach_km:.0f} km of this earthquake, the reach of its damage. A rapid "
            "estimate has the census of Japan alone; elsewhere, write a study with your own buildings."
        )
    return sorted(set(prefectures()["code"][is_wanted]))


def _within_reach(prefecture: Prefecture, quake: Earthquake) -> Prefecture:
    """Without the municipalities, such as far islands, that are beyond both the damage and the ground-motion models."""
    areas = prefecture.areas
    reach_km = max(float(damage_radius_km(quake.magnitude)), _RANGE_OF_MODELS_KM)
    is_near = pd.Series(quake.surface_distance_km(areas["lon"], areas["lat"]) <= reach_km, areas.index)
    is_kept = is_near.groupby(areas["municipality"]).transform("any")
    # After a deep earthquake, a prefecture can be shaken and yet be wholly beyond.
    return prefecture._replace(areas=areas[is_kept]) if is_kept.any() else prefecture


def _load(client: Client, reported: Reported) -> tuple[list[Prefecture], dict[str, DownloadError]]:
    codes = _prefectures_to_assess(reported)
    loaded = []
    errors = {}
    for code in codes:
        try:
            loaded.append(region.load_prefecture(client, code))
        except DownloadError as error:
            errors[code] = error
    needed = [code for code in reported.worst_shaken if code in codes] or codes
    if all(code in errors for code in needed):
        names = region.names_of(codes).say("en").replace(", ", " ")
        raise DownloadError(
            f"{errors[needed[0]]} . To be ready for a network that is down, run beforehand: "
            f"geoquake download {names} -o FOLDER"
        )
    return loaded, errors


def _credits(client: Client, reported: Reported) -> list[dict[str, Any]]:
    credits = credits_of(client, [*reported.sources, *_CENSUS_AND_TERRAIN])
    # The user's own copy of a bulletin has no date of download.
    source = client.sources[reported.sources[0]]
    undated = {source.name: {"data": source.what.en, "credit": source.credit, "terms": source.terms}}
    return list((undated | credits).values())


def _write_study(client: Client, reported: Reported, loaded: list[Prefecture], folder: Folder, title: str) -> Path:
    areas = pd.concat([prefecture.areas for prefecture in loaded], ignore_index=True)
    points = gpd.points_from_xy(areas.pop("lon"), areas.pop("lat"), crs=JGD2011)
    folder.write(_AREAS, gpd.GeoDataFrame(areas, geometry=points).to_parquet)
    maps = []
    for name, mosaics in ((ELEVATION, [one.elevation for one in loaded]), (LANDFORM, [one.landform for one in loaded])):
        mosaic = {tile: pixels for of_one in mosaics for tile, pixels in of_one.items()}
        if mosaic:
            folder.write(name, partial(terrain.write_mosaic, mosaic=mosaic, compress=False))
            maps.append(name)

    head = "# Written by geoquake rapid. Add a fault or a moment magnitude once they are known, and run it again."
    blocks = [section(head, {"version": STUDY_FILE_VERSION, "title": title})]
    blocks += [section(f"[{name}]", keys) for name, keys in reported.sections.items()]
    if "earthquake" in reported.sections:
        blocks.append(f"{ground_block(maps)}\nfallback_vs30 = {_FALLBACK_VS30}         # for stations beyond the maps")
    blocks += [
        section("[zones]", {"path": _AREAS}),
        section("[building_counts]", {"from_census": True}),
        section("[conditions]", conditions_at(reported.time)),
        *(section("[[credits]]", keys) for keys in _credits(client, reported)),
    ]
    return folder.write("study.toml", lambda path: path.write_text("\n\n".join(blocks) + "\n", encoding="utf-8"))


def _add_notes(ledger: Ledger, reported: Reported, loaded: list[Prefecture], errors: dict[str, DownloadError]) -> None:
    if errors:
        cause = str(next(iter(errors.values())))
        ledger.doubt(
            "zones", _AREAS, messages.PREFECTURE_MISSING(prefectures=region.names_of(list(errors)), cause=cause)
        )
    for note in [*reported.warnings, *region.gaps_in(loaded)]:
        ledger.warn(note)
    ledger.assume(messages.PREFECTURES_ASSESSED(prefectures=region.names_of([one.code for one in loaded])))
    for note in reported.assumptions:
        ledger.assume(note)


def _with_outlines(table: pd.DataFrame, loaded: list[Prefecture]) -> gpd.GeoDataFrame:
    outlines = pd.concat([prefecture.outlines for prefecture in loaded]).set_index("municipality")
    of_rows = outlines.reindex(table["municipality"])
    main_figures = [name + ending for name in RANGED for ending in ("", "_low", "_high") if name + ending in table]
    in_order = dict.fromkeys(["municipality", "name", *main_figures, *table.columns])
    named = table.assign(name=of_rows["name"].to_numpy())[list(in_order)]
    return gpd.GeoDataFrame(named, geometry=of_rows["geometry"].to_numpy(), crs=JGD2011)


@contextmanager
def _study_folder(keep: str | os.PathLike[str] | None) -> Iterator[Folder]:
    with tempfile.TemporaryDirectory() as temporary:
        path = Path(keep or temporary).absolute()
        if path.is_dir() and any(path.iterdir()):
            raise InputError(f"{keep} is not empty. Give a new folder to keep the study in.")
        try:
            yield Folder(path, "a rapid estimate")
        except DownloadError:
            # All that it holds is from this attempt, and would stand in the way of the next.
            for entry in path.glob("*"):
                if entry.is_dir():
                    shutil.rmtree(entry)
                else:
                    entry.unlink()
            raise


def rapid(
    source: str | os.PathLike[str],
    *,
    magnitude: float | None = None,
    kind: Literal["crustal", "interface", "intraslab"] | None = None,
    keep: str | os.PathLike[str] | None = None,
    language: LanguageCode = "en",
    progress: Progress | None = None,
    **connection: Any,
) -> Result:
    """Estimate what an earthquake in Japan has just done, by municipality, from the census and the terrain.

    What the cache lacks is downloaded. `download` of a prefecture fills the cache beforehand.

    Parameters
    ----------
    source
        ``"latest"`` or the 14 digits of an earthquake in JMA's list, whose latest bulletins are then used; a JMA
        bulletin in JSON or XML, or a folder of one earthquake's; or a USGS event, as its id or its saved GeoJSON.
    magnitude
        A moment magnitude, in place of the agency's.
    kind
        In place of a guess from the depth.
    keep
        A new folder in which to keep the study and its data, so that it can be refined and run again.
    language
        Of the title: ``"en"``, the default, or ``"ja"``.
    progress
        Called with the name of each step as it starts. ``print`` will do.
    **connection
        The keys of a `Connection`, such as ``mirror``, ``cache`` and ``offline``.

    Returns
    -------
    Result
        Its ``municipalities`` have names and outlines, collapse and casualties with their ranges, and people by
        intensity. Its assumptions say which bulletins were used.

    Raises
    ------
    geoquake.DownloadError
        If the earthquake, or the data of where it was strongest, could not be downloaded.

    Examples
    --------
    >>> import geoquake as gq
    >>> gq.rapid("latest").to_report("rapid.html", "ja", one_page=True)  # doctest: +SKIP
    """
    progress = progress or silent
    language = language_code(language)
    given = {name: value for name, value in {"magnitude": magnitude, "kind": kind}.items() if value is not None}
    with Client(parse_settings(Connection, connection, "rapid"), progress) as client, _study_folder(keep) as folder:
        reported = _find_earthquake(client, source, folder, given)
        loaded, errors = _load(client, reported)
        loaded = [_within_reach(prefecture, reported.quake) for prefecture in loaded]
        title = f"{reported.region.say(language)} {reported.time:%Y-%m-%d %H:%M}"
        study = Study(_write_study(client, reported, loaded, folder, title))
        ledger = runner_of(study).read(progress).ledger
        _add_notes(ledger, reported, loaded, errors)
        result = study.run(progress=progress)
    layers = {**result.layers, "municipalities": _with_outlines(result.municipalities, loaded)}
    # The estimated homes by type would double the size of the file. A study that is kept gives them.
    del layers["building_counts"]
    return Result(layers, [*ledger.files, *reported.inputs])
