"""Finding an earthquake's bulletins at JMA, or taking those that the user has."""

import json
import re
import shutil
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geoquake._notes import Note
from geoquake._online import messages
from geoquake._online.client import Client
from geoquake._online.folder import Folder
from geoquake._online.reported import Reported
from geoquake.errors import DownloadError, InputError
from geoquake.hazard._earthquake import Earthquake
from geoquake.io._maps.stations import CLASS_RANGES, jma_class
from geoquake.io.formats._jma import STATION_LIST
from geoquake.io.formats._jma_bulletins import STATIONS_JSON, read_bulletin, read_positions, read_revisions

EVENT_ID = r"\d{14}"
# Other bulletins are of distant earthquakes, of swarms and of the Nankai Trough.
_FILE = r"\d{14}_\d{14}_VXSE(?P<kind>51|52|5k|61)_\d+\.json"
_WITH_STATIONS = "5k"
_HYPOCENTRE_ALONE = "52"
_REFINED = "61"
_DAMAGING = CLASS_RANGES["5-lower"][0]
# So long after a damaging earthquake, "latest" still means it and not an aftershock.
_AFTERSHOCKS = timedelta(days=1)


def _least_intensity(text: object) -> float:
    """The lower end of a class as JMA writes it; NaN for anything else."""
    try:
        return CLASS_RANGES[jma_class(str(text).replace("５", "5"))][0]
    except ValueError:
        return float("nan")


def read_list(path: Path) -> pd.DataFrame:
    """JMA's list as ``event``, ``time``, ``intensity``, ``magnitude``, ``file`` and ``kind``, oldest first."""
    rows = pd.DataFrame(json.loads(path.read_bytes()), columns=["eid", "mag", "maxi", "json"]).astype("str")
    table = pd.DataFrame(
        {
            "event": rows["eid"],
            "time": pd.to_datetime(rows["eid"], format="%Y%m%d%H%M%S", errors="coerce"),
            "intensity": rows["maxi"].map(_least_intensity).astype(float),
            "magnitude": pd.to_numeric(rows["mag"], errors="coerce"),
            "file": rows["json"],
            "kind": rows["json"].str.extract(f"^{_FILE}$")["kind"],
        }
    )
    table = table.dropna(subset=["time", "kind"])
    if table.empty:
        raise InputError("it lists no bulletin")
    # A file's name starts with the time at which it was issued.
    return table.sort_values("file", ignore_index=True)


def choose_latest(listed: pd.DataFrame) -> tuple[str, list[Note]]:
    """The newest earthquake, unless a stronger and damaging one came in the day before it; and what to say of that.

    Of two with one intensity, the larger is the stronger.
    """
    events = listed.groupby("event", as_index=False).agg({"time": "first", "intensity": "max", "magnitude": "last"})
    # The magnitude of a great earthquake is not known at first.
    events = events.fillna({"intensity": 0, "magnitude": np.inf})
    events = events.sort_values(["intensity", "magnitude", "time"], ascending=False, ignore_index=True)
    place_of_newest = int(events["time"].argmax())
    newest = events.iloc[place_of_newest]
    stronger = events.iloc[:place_of_newest].query(f"intensity >= {_DAMAGING}")
    if stronger.empty:
        return newest["event"], []
    of_last_day = stronger[stronger["time"] >= newest["time"] - _AFTERSHOCKS]
    if len(of_last_day):
        return of_last_day["event"].iloc[0], [messages.NOT_THE_NEWEST(event=newest["event"])]
    strongest = stronger.iloc[0]
    return newest["event"], [messages.STRONGER_IN_LIST(day=f"{strongest['time']:%Y-%m-%d}", event=strongest["event"])]


def _fetch_latest(client: Client, files: list[str], folder: Folder, event: str, warnings: list[Note]) -> None:
    """Copy into the folder the last of some revisions that can be had. A failure of all is that of the last."""
    errors = []
    for file in reversed(files):
        try:
            reply = client.get(client.sources["jma_bulletin"], file=file)
            with client.reading(reply) as path:
                if read_bulletin(path).event != event:
                    raise InputError("it is of another earthquake")
        except DownloadError as error:
            errors.append((file, error))
            continue
        folder.write(f"{event}/{file}", partial(shutil.copyfile, reply.path))
        warnings += [messages.REVISION_MISSING(file=missing) for missing, _ in errors]
        return
    raise errors[0][1]


def _fetch_event(client: Client, listed: pd.DataFrame, event: str, folder: Folder, warnings: list[Note]) -> None:
    """Copy an earthquake's latest stations and hypocentre into a folder of its id."""
    bulletins = listed[listed["event"] == event]
    if bulletins.empty:
        raise InputError(f"JMA's list, which goes back about a month, has no earthquake {event}.")
    files = {kind: list(rows["file"]) for kind, rows in bulletins.groupby("kind")}
    main = files.get(_WITH_STATIONS) or files.get(_HYPOCENTRE_ALONE)
    if main is None:
        raise DownloadError(
            f"JMA has not yet given the hypocentre or the stations of the earthquake {event}. They usually follow its "
            "first bulletin within a few minutes. Try again."
        )
    _fetch_latest(client, main, folder, event, warnings)
    if _REFINED in files:
        try:
            _fetch_latest(client, files[_REFINED], folder, event, warnings)
        except DownloadError:
            warnings.append(messages.REVISION_MISSING(file=files[_REFINED][-1]))


def _station_list(client: Client, folder: Folder) -> str:
    reply = client.get(client.sources["jma_stations"])
    with client.reading(reply) as path:
        read_positions(path)
    return folder.write(STATIONS_JSON, partial(shutil.copyfile, reply.path)).name


def from_bulletins(client: Client, path: Path, folder: Folder, given: dict[str, Any]) -> Reported:
    """From a file, or a folder of one earthquake's. ``given`` has the user's own keys of ``[earthquake]``."""
    revisions = read_revisions(path)
    hypocentre = revisions.hypocentre
    if hypocentre.time is None:
        raise InputError(f"{hypocentre.path.name} does not say when the earthquake was.")
    in_study = (path.relative_to(folder.path) if path.is_relative_to(folder.path) else path).as_posix()
    sections = {"earthquake": {"bulletin": in_study, **given}}
    reported = Reported(
        Earthquake(bulletin=path, **given), hypocentre.time, hypocentre.region, sections, ["jma_bulletin"]
    )
    if revisions.stations is None:
        return reported

    stations = revisions.stations.stations
    intensity = stations["jma_class"].map(_least_intensity).astype(float)
    reported.worst_shaken = sorted(set(stations["prefecture"][intensity == intensity.max()]))
    reported.shaken = sorted({*reported.worst_shaken, *stations["prefecture"][intensity >= _DAMAGING]})
    has_list_beside = any(revisions.stations.path.with_name(name).exists() for name in (STATIONS_JSON, STATION_LIST))
    if stations["lon"].isna().all() and not has_list_beside:
        sections["stations"] = {"path": in_study, "station_list": _station_list(client, folder)}
        reported.sources.append("jma_stations")
    return reported


def from_list(client: Client, wanted: str, folder: Folder, given: dict[str, Any]) -> Reported:
    """From JMA's list, for ``latest`` or the id of an earthquake."""
    client.progress("JMA's list of earthquakes")
    with client.reading(client.get(client.sources["jma_list"], is_live=True)) as path:
        listed = read_list(path)
    event, warnings = (wanted, []) if re.fullmatch(EVENT_ID, wanted) else choose_latest(listed)
    _fetch_event(client, listed, event, folder, warnings)
    reported = from_bulletins(client, folder.path / event, folder, given)
    reported.warnings += warnings
    return reported
