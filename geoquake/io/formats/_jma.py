"""JMA's intensity bulletins (地震月報 震度データ) and their station list."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT
from geoquake.io._files.archive import Member, files_in
from geoquake.io._files.text import decode
from geoquake.io._layers.source import Raw, existing

STATION_LIST = "code_p.dat"
# A hypocentre's record starts with its type and its year.
_HYPOCENTRE = re.compile(rb"[ABD]\d{4}")
_HYPOCENTRE_MARK_BYTES = 5
# A station's record starts with its code.
_STATION_CODE_BYTES = 7
_CLASSES = {b"A": "5-lower", b"B": "5-upper", b"C": "6-lower", b"D": "6-upper"}
_CLASSES |= {str(number).encode(): str(number) for number in range(1, 8)}
_LISTED_STATION = re.compile(
    r"(?P<code>\d{7})\t(?P<name>[^\t]*)\t(?P<lat_deg>\d\d)(?P<lat_min>\d\d)\t(?P<lon_deg>\d{3})(?P<lon_min>\d\d)\b"
)
_HUNDREDTHS_OF_MINUTE_PER_DEGREE = 6000
_EVENTS_SUGGESTED = 4


class _Event(NamedTuple):
    """The records of one earthquake."""

    hypocentre: bytes
    stations: list[tuple[int, bytes]]
    """Each station's record, after the number of its line."""


def _field(record: bytes, first: int, last: int, scale: float = 1) -> float:
    """The number from byte ``first`` to ``last``, counted from 1, divided by ``scale``; NaN if there is none."""
    text = record.ljust(last)[first - 1 : last]
    digits = text.strip()
    if not digits.isdigit():
        return math.nan
    # The decimal point is implied, and blank decimals are zeros.
    width = len(text.lstrip())
    return int(digits.ljust(width, b"0")) / scale


def _bulletins(path: Path) -> Iterator[Member]:
    for _, read in files_in(path, (".dat",)):
        if _HYPOCENTRE.match(read(_HYPOCENTRE_MARK_BYTES)):
            yield read


def is_bulletin(path: Path) -> bool:
    """Whether a file is an intensity bulletin, or is an archive or a folder that holds one."""
    return any(True for _ in _bulletins(path))


def _events(path: Path) -> Iterator[_Event]:
    data = b"\n".join(read(-1) for read in _bulletins(existing(path)))
    if not data:
        raise InputError(f"{path.name} is not a JMA intensity bulletin, such as i2001.dat.")
    # Every bulletin starts with a hypocentre.
    first, *records = data.splitlines()
    event = _Event(first, [])
    for line_number, record in enumerate(records, start=2):
        if record[:_STATION_CODE_BYTES].isdigit():
            event.stations.append((line_number, record))
        elif _HYPOCENTRE.match(record):
            # Hypocentres that follow each other share their stations, and JMA adopts the first.
            if event.stations:
                yield event
                event = _Event(record, [])
        elif record.strip(b" \x1a"):
            raise InputError(f"{path.name}, line {line_number}: this is neither a hypocentre nor a station record.")
    yield event


def _event_id(event: _Event) -> str:
    """The origin time, as digits from the year to hundredths of a second."""
    return event.hypocentre[1:17].decode("ascii", "replace").strip()


def _summary(event: _Event) -> dict[str, Any]:
    record = event.hypocentre
    return {
        "event": _event_id(event),
        "region": record[68:90].decode("cp932", "replace").strip(),
        "magnitude": _field(record, 53, 54, scale=10),
        "scale": "moment" if record[54:55] == b"W" else "jma",
        "lon": _field(record, 33, 36) + _field(record, 37, 40, _HUNDREDTHS_OF_MINUTE_PER_DEGREE),
        "lat": _field(record, 22, 24) + _field(record, 25, 28, _HUNDREDTHS_OF_MINUTE_PER_DEGREE),
        "depth_km": _field(record, 45, 49, scale=100),
        "stations": len(event.stations),
    }


def read_jma_events(path: str | Path) -> pd.DataFrame:
    """List the earthquakes in an intensity bulletin of the Japan Meteorological Agency (JMA).

    Use it to find the ``event`` for `geoquake.Earthquake.from_jma`, or for a study's stations.

    Parameters
    ----------
    path
        A bulletin (地震月報 震度データ) such as ``i2001.dat``, or an archive or a folder of them.

    Returns
    -------
    pandas.DataFrame
        A row for each earthquake, in the order of the file, with these columns:

        - ``event``: the origin time in JST, as digits from the year on.
        - ``region``: JMA's name for where the epicentre is.
        - ``magnitude``, and its ``scale``: ``jma`` or ``moment``.
        - ``lon`` and ``lat`` of the epicentre in degrees, and ``depth_km``.
        - ``stations``: the number of stations that reported it.

        A number that the bulletin does not give is NaN.
    """
    return pd.DataFrame([_summary(event) for event in _events(Path(path))])


def find_event(path: Path, event: str | None) -> tuple[dict[str, Any], list[tuple[int, bytes]]]:
    """The one earthquake whose origin time starts with the digits of ``event``.

    Returns
    -------
    Its row of `read_jma_events`, and its stations' records, each after the number of its line.
    """
    digits = re.sub(r"\D", "", event or "")
    candidates = list(_events(path))
    matches = [candidate for candidate in candidates if _event_id(candidate).startswith(digits)]
    if len(matches) == 1:
        return _summary(matches[0]), matches[0].stations
    most_felt_first = sorted(matches or candidates, key=lambda candidate: -len(candidate.stations))
    suggested = map(_summary, most_felt_first[:_EVENTS_SUGGESTED])
    shown = "; ".join(f'"{row["event"]}" (M{row["magnitude"]:g}, {row["region"]})' for row in suggested)
    at_time = f' at "{event}"' if event else ""
    raise InputError(
        f"{path.name} has {len(matches):,} earthquakes{at_time}. Choose one by its time in JST, as event = "
        f'"2001-03-24 15:27". The most widely felt: {shown}.'
    )


def read_station_list(path: Path) -> pd.DataFrame:
    """The ``name``, ``lon`` and ``lat`` of each station, by its code."""
    stations = {}
    for name, read in files_in(existing(path), (".dat", ".txt", ".tsv")):
        text = decode(read(-1), None, name.name)[0]
        for line in text.splitlines():
            station = _LISTED_STATION.match(line)
            if not station:
                continue
            # The minutes are rounded, so a station is within about 1 km of its listed place.
            lat = int(station["lat_deg"]) + int(station["lat_min"]) / 60
            lon = int(station["lon_deg"]) + int(station["lon_min"]) / 60
            # Zeros stand for a position that is not known.
            position = (lon, lat) if lon else (math.nan, math.nan)
            stations[station["code"]] = (station["name"], *position)
    if not stations:
        raise InputError(f"{path.name} is not JMA's list of stations, {STATION_LIST}.")
    return pd.DataFrame.from_dict(stations, orient="index", columns=["name", "lon", "lat"])


def _pga_gal(record: bytes) -> float:
    north_south = _field(record, 37, 41, scale=10)
    east_west = _field(record, 44, 48, scale=10)
    return float(np.fmax(north_south, east_west))


def read_recordings(path: Path, event: str | None, station_list: Path | None, ledger: Ledger) -> Raw:
    """One earthquake's stations. PGA is the larger horizontal component.

    ``event`` is as for `find_event`. The ``station_list`` is by default the one beside the bulletin.
    """
    _, numbered_records = find_event(path, event)
    line_numbers = [line_number for line_number, _ in numbered_records]
    records = [record for _, record in numbered_records]
    station_list = station_list or path.with_name(STATION_LIST)
    if not station_list.exists():
        raise InputError(
            f"{path.name} names its stations by code alone. Put JMA's {STATION_LIST} beside it, or give station_list."
        )
    ledger.note_file(station_list)
    codes = [record[:_STATION_CODE_BYTES].decode() for record in records]
    places = read_station_list(station_list).reindex(codes)
    table = {
        "station_id": codes,
        "name": places["name"].to_numpy(),
        "jma_class": [_CLASSES.get(record[18:19]) for record in records],
        "jma_intensity": [_field(record, 21, 22, scale=10) for record in records],
        "pga_gal": [_pga_gal(record) for record in records],
    }
    frame = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(places["lon"], places["lat"]), crs=LONLAT)
    return Raw(frame, path.name, np.array(line_numbers))
