"""The bulletins that JMA issues in the minutes after an earthquake (地震情報), as JSON or XML.

An earthquake has several: the shaking by region (VXSE51), the hypocentre (VXSE52), both with every station (VXSE53 in
XML, VXSE5k in JSON), revisions of that, and hours later a refined hypocentre (VXSE61).
"""

import json
import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._folding import plain
from geoquake._ledger import Ledger
from geoquake._notes import Count, Words
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT
from geoquake.io._files.text import decode
from geoquake.io._files.xml import local_name, parse_xml
from geoquake.io._layers.source import Raw, existing
from geoquake.io.formats import _messages as messages
from geoquake.io.formats._jma import STATION_LIST, read_station_list
from geoquake.io.formats._usgs import read_json

MAX_BYTES = 20 * 10**6
STATIONS_JSON = "stations.json"
JST = timezone(timedelta(hours=9))
_HEAD_BYTES = 2048
# Latitude, longitude and height in metres, each with its sign. The height is left out if it is not known.
_POSITION = re.compile(r"([+-][\d.]+)([+-][\d.]+)([+-][\d.]+)?/?")
_IN_MINUTES = "震源位置（度分）"
_TSUNAMI_WARNING = "0211"
_STATION_COLUMNS = ["station_id", "name", "jma_class", "prefecture", "lon", "lat"]
_MISSHAPEN = (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError, RecursionError)
_MOST_EVENTS_NAMED = 5


@dataclass(frozen=True)
class Bulletin:
    """One bulletin.

    Attributes
    ----------
    event
        JMA's id of the earthquake, which all its bulletins share.
    hypocentre
        Those of ``magnitude``, ``lon``, ``lat`` and ``depth_km`` that it gives.
    is_refined
        Whether they are the refined ones, in minutes of arc.
    stations
        Each one's code, name, class as written, prefecture's code, and position, which XML does not give.
    """

    path: Path
    event: str
    serial: int | None
    issued: datetime
    is_drill: bool
    is_cancelled: bool
    warns_of_tsunami: bool
    time: datetime | None
    region: Words
    hypocentre: dict[str, float]
    is_refined: bool
    stations: pd.DataFrame


def _as_json(element: Element) -> Any:
    """An element as JMA's JSON has it, but for the lists: here every child is in one."""
    if not len(element):
        return (element.text or "").strip()
    children: dict[str, list[Any]] = {}
    for child in element:
        name = "Coordinate_WGS" if child.get("type") == _IN_MINUTES else local_name(child)
        children.setdefault(name, []).append(_as_json(child))
    return children


def _all(node: Any, *names: str) -> Iterator[Any]:
    """Whatever lies along a path of names. JMA writes a list of one item as that item."""
    if isinstance(node, list):
        for item in node:
            yield from _all(item, *names)
    elif not names:
        yield node
    elif isinstance(node, dict) and node.get(names[0]) is not None:
        yield from _all(node[names[0]], *names[1:])


def _text(node: Any, *names: str) -> str:
    return str(next(_all(node, *names), "")).strip()


def _number(text: str) -> float:
    """NaN for the words with which JMA says that it does not know."""
    return float(text) if re.fullmatch(r"[+-]?\d{1,9}(\.\d+)?", text) else math.nan


def _time(text: str) -> datetime:
    time = datetime.fromisoformat(text)
    return time.replace(tzinfo=JST) if time.tzinfo is None else time.astimezone(JST)


def _from_minutes(angle: float) -> float:
    """Degrees, from degrees and minutes that are written as one number.

    >>> _from_minutes(3237.5)
    32.625
    """
    degrees, minutes = divmod(abs(angle), 100)
    return math.copysign(degrees + minutes / 60, angle)


def _hypocentre(quake: Any) -> dict[str, float]:
    refined = _text(quake, "Hypocenter", "Area", "Coordinate_WGS")
    written = refined or _text(quake, "Hypocenter", "Area", "Coordinate")
    position = _POSITION.fullmatch(written)
    if written and position is None:
        raise ValueError(f'"{written}" is not a position such as +32.6+130.7-10000/')
    lat, lon, height_m = (_number(part or "") for part in (position.groups() if position else ("", "", "")))
    if refined:
        lat = _from_minutes(lat)
        lon = _from_minutes(lon)
    stated = {"magnitude": _number(_text(quake, "Magnitude")), "lon": lon, "lat": lat, "depth_km": abs(height_m) / 1000}
    return {name: value for name, value in stated.items() if not math.isnan(value)}


def _stations(body: Any) -> pd.DataFrame:
    rows = []
    for prefecture in _all(body, "Intensity", "Observation", "Pref"):
        for station in _all(prefecture, "Area", "City", "IntensityStation"):
            names = [_text(station, name) for name in ("Code", "Name", "Int")]
            position = [_number(_text(station, "latlon", name)) for name in ("lon", "lat")]
            rows.append([*names, _text(prefecture, "Code").zfill(2), *position])
    return pd.DataFrame(rows, columns=_STATION_COLUMNS)


def _bulletin(path: Path, content: Any) -> Bulletin:
    if not _text(content, "Head", "EventID"):
        raise ValueError("it has no EventID in its Head")
    body = next(_all(content, "Body"), None)
    quake = next(_all(body, "Earthquake"), None)
    serial = _text(content, "Head", "Serial")
    origin_time = _text(quake, "OriginTime") or _text(quake, "ArrivalTime")
    region = _text(quake, "Hypocenter", "Area", "Name")
    return Bulletin(
        path=path,
        event=_text(content, "Head", "EventID"),
        serial=int(serial) if serial.isdecimal() else None,
        # The time in its Head is only to the minute.
        issued=_time(_text(content, "Control", "DateTime") or _text(content, "Head", "ReportDateTime")),
        is_drill=_text(content, "Control", "Status") not in ("", "通常"),
        is_cancelled=_text(content, "Head", "InfoType") == "取消",
        warns_of_tsunami=_TSUNAMI_WARNING in _text(body, "Comments", "ForecastComment", "Code").split(),
        time=_time(origin_time) if origin_time else None,
        region=Words(_text(quake, "Hypocenter", "Area", "enName") or region, region),
        hypocentre=_hypocentre(quake),
        is_refined=bool(_text(quake, "Hypocenter", "Area", "Coordinate_WGS")),
        stations=_stations(body),
    )


def read_bulletin(path: Path) -> Bulletin:
    """One file. Its content says whether it is JSON or XML."""
    if existing(path).stat().st_size > MAX_BYTES:
        raise InputError(f"{path.name} is larger than {MAX_BYTES // 10**6} MB, which no bulletin of JMA is.")
    data = path.read_bytes()
    text, _ = decode(data, None, path.name)
    root = parse_xml(data, path.name) if text.lstrip("\ufeff \t\r\n").startswith("<") else None
    try:
        return _bulletin(path, json.loads(text.lstrip("\ufeff")) if root is None else _as_json(root))
    except _MISSHAPEN as error:
        raise InputError(f"{path.name} is not a JMA earthquake bulletin in JSON or XML: {error}.") from None


def is_bulletin(path: Path) -> bool:
    """Whether a file looks like such a bulletin."""
    if not path.is_file() or path.suffix.lower() not in (".json", ".xml"):
        return False
    with path.open("rb") as file:
        # In UTF-16, every other byte of these words is zero.
        head = file.read(_HEAD_BYTES).replace(b"\0", b"")
    return bool(re.search(rb'"(Control|Head|Body)"\s*:\s*\{|xml\.kishou\.go\.jp/jmaxml1', head))


def bulletins_in(path: Path) -> list[Path]:
    """A file that is a bulletin, or the bulletins in a folder."""
    return [file for file in (sorted(path.iterdir()) if path.is_dir() else [path]) if is_bulletin(file)]


class Revisions(NamedTuple):
    """The bulletins of one earthquake that give its ``hypocentre``, and its ``stations`` if any has them."""

    hypocentre: Bulletin
    stations: Bulletin | None

    @property
    def used(self) -> list[Bulletin]:
        """One or both, the earlier first."""
        by_path = {bulletin.path: bulletin for bulletin in self if bulletin is not None}
        return sorted(by_path.values(), key=lambda bulletin: bulletin.issued)


def read_revisions(path: Path) -> Revisions:
    """A file as it is; or of a folder, the latest stations and the best hypocentre."""
    files = bulletins_in(path) if existing(path).is_dir() else [path]
    if not files:
        raise InputError(f"The folder {path.name} holds no JMA earthquake bulletin in JSON or XML.")
    bulletins = sorted(map(read_bulletin, files), key=lambda bulletin: bulletin.issued)
    events = sorted({bulletin.event for bulletin in bulletins})
    if len(events) > 1:
        raise InputError(
            f"The folder {path.name} has bulletins of {len(events)} earthquakes, such as "
            f"{', '.join(events[:_MOST_EVENTS_NAMED])}. Name one file, or give each earthquake a folder."
        )
    if bulletins[-1].is_cancelled:
        raise InputError(f"{bulletins[-1].path.name}: JMA has cancelled (取消) its bulletin of this earthquake.")
    located = [bulletin for bulletin in bulletins if "lon" in bulletin.hypocentre]
    if not located:
        raise InputError(
            f"{bulletins[-1].path.name} gives no hypocentre. JMA's first bulletins (震度速報) have the shaking by "
            "region alone: use the one that follows in a few minutes, 震源・震度情報 (VXSE5k or VXSE53)."
        )
    best = max(reversed(located), key=lambda bulletin: bulletin.is_refined)
    with_stations = [bulletin for bulletin in bulletins if len(bulletin.stations)]
    return Revisions(best, with_stations[-1] if with_stations else None)


def later_beside(bulletin: Bulletin) -> Bulletin | None:
    """The latest revision in the same folder, if one is later. JMA puts the earthquake's id in each name of JSON."""
    later = []
    for path in bulletin.path.parent.iterdir():
        if bulletin.event in path.name and is_bulletin(path):
            with suppress(InputError):
                later.append(read_bulletin(path))
    later = [other for other in later if other.event == bulletin.event and other.issued > bulletin.issued]
    return max(later, key=lambda other: other.issued, default=None)


def _plain_names(names: pd.Series) -> pd.Series:
    """A bulletin marks the stations that are not JMA's own with a star, and the list does not."""
    return names.astype(str).map(plain).str.rstrip("*")


def read_positions(path: Path) -> pd.DataFrame:
    """JMA's ``stations.json``: ``lon`` and ``lat`` by a station's name. It has no codes."""
    try:
        table = pd.DataFrame(read_json(path))
        positions = table[["lon", "lat"]].apply(pd.to_numeric, errors="coerce").set_axis(_plain_names(table["name"]))
    except _MISSHAPEN as error:
        raise InputError(f"{path.name} is not JMA's list of stations, with name, lon and lat: {error}.") from None
    return pd.DataFrame(positions[~positions.index.duplicated()])


def _listed_positions(bulletin: Bulletin, station_list: Path | None, ledger: Ledger) -> pd.DataFrame:
    beside = [bulletin.path.with_name(name) for name in (STATIONS_JSON, STATION_LIST)]
    station_list = station_list or next((path for path in beside if path.exists()), None)
    if station_list is None:
        raise InputError(
            f"{bulletin.path.name} does not say where its stations are. Put JMA's {STATIONS_JSON} beside it (`geoquake "
            "sources` prints its address), or name both under [stations], as path and station_list."
        )
    ledger.note_file(existing(station_list))
    if station_list.suffix.lower() == ".json":
        return read_positions(station_list).reindex(_plain_names(bulletin.stations["name"]))
    return read_station_list(station_list).reindex(bulletin.stations["station_id"])


def read_recordings(path: Path, station_list: Path | None, ledger: Ledger) -> Raw:
    """The stations of a bulletin, or of the latest in a folder. ``station_list`` places those of XML."""
    bulletin = read_revisions(path).stations
    if bulletin is None:
        raise InputError(f"{path.name} has no stations. They are in the bulletin 震源・震度情報 (VXSE5k or VXSE53).")
    ledger.note_file(bulletin.path)
    stations = bulletin.stations
    positions = stations
    if station_list is not None or stations["lon"].isna().all():
        positions = _listed_positions(bulletin, station_list, ledger)
    is_placed = positions[["lon", "lat"]].notna().all(axis="columns").to_numpy()
    if not is_placed.all():
        ledger.warn(
            messages.UNPLACED_STATIONS(file=bulletin.path.name, stations=Count((~is_placed).sum(), messages.STATION))
        )
    points = gpd.GeoSeries(gpd.points_from_xy(positions["lon"], positions["lat"])).where(is_placed)
    frame = gpd.GeoDataFrame(stations[["station_id", "name", "jma_class"]], geometry=points, crs=LONLAT)
    return Raw(frame, bulletin.path.name, np.arange(1, len(frame) + 1))
