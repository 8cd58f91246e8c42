"""JMA's intensity bulletins (地震月報 震度データ) and their station list."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT
from geoquake.io._files.archive import files_in
from geoquake.io._files.text import decode
from geoquake.io._layers.source import Raw, existing

STATION_LIST = "code_p.dat"
_HYPOCENTRE = re.compile(rb"[ABD]\d{4}")
_CLASSES = {b"A": "5-lower", b"B": "5-upper", b"C": "6-lower", b"D": "6-upper"}
_CLASSES |= {str(number).encode(): str(number) for number in range(1, 8)}


def _field(record: bytes, first: int, last: int, scale: float = 1) -> float:
    """A number in the given bytes, counted from 1. Its decimals are implied, and blank ones are zeros."""
    text = record.ljust(last)[first - 1 : last]
    return int(text.strip().ljust(len(text.lstrip()), b"0")) / scale if text.strip().isdigit() else math.nan


def _bulletin(path: Path) -> bytes | None:
    found = [read(-1) for _, read in files_in(path, (".dat",)) if _HYPOCENTRE.match(read(5))]
    return b"\n".join(found) or None


def is_bulletin(path: Path) -> bool:
    return any(_HYPOCENTRE.match(read(5)) for _, read in files_in(path, (".dat",)))


def _events(path: Path) -> Iterator[tuple[bytes, list[tuple[int, bytes]]]]:
    """Each hypocentre with its numbered station records. Of hypocentres that share stations, JMA adopts the first."""
    if (data := _bulletin(existing(path))) is None:
        raise InputError(f"{path.name} is not a JMA intensity bulletin, such as i2001.dat.")
    head, stations = None, list[tuple[int, bytes]]()
    for number, record in enumerate(data.splitlines(), start=1):
        if record[:7].isdigit():
            stations.append((number, record))
        elif _HYPOCENTRE.match(record):
            if head is not None and stations:
                yield head, stations
            head, stations = (record if head is None or stations else head), []
        elif record.strip(b" \x1a"):
            raise InputError(f"{path.name}, line {number}: this is neither a hypocentre nor a station record.")
    if head is not None:
        yield head, stations


def _event_id(head: bytes) -> str:
    return head[1:17].decode("ascii", "replace").strip()


def _hypocentre(head: bytes, stations: int) -> dict[str, Any]:
    return {
        "event": _event_id(head),
        "region": head[68:90].decode("cp932", "replace").strip(),
        "magnitude": _field(head, 53, 54, 10),
        "scale": "moment" if head[54:55] == b"W" else "jma",
        "lon": _field(head, 33, 36) + _field(head, 37, 40, 6000),
        "lat": _field(head, 22, 24) + _field(head, 25, 28, 6000),
        "depth_km": _field(head, 45, 49, 100),
        "stations": stations,
    }


def read_jma_events(path: str | Path) -> pd.DataFrame:
    """The earthquakes in a JMA intensity bulletin. ``event`` is the origin time in JST, as digits."""
    return pd.DataFrame([_hypocentre(head, len(stations)) for head, stations in _events(Path(path))])


def find_event(path: Path, event: str | None) -> tuple[dict[str, Any], list[tuple[int, bytes]]]:
    """The one earthquake whose origin time starts with the digits of ``event``."""
    digits, every = re.sub(r"\D", "", event or ""), list(_events(path))
    found = [(head, stations) for head, stations in every if _event_id(head).startswith(digits)]
    if len(found) == 1:
        return _hypocentre(found[0][0], len(found[0][1])), found[0][1]
    largest = [_hypocentre(head, 0) for head, _ in sorted(found or every, key=lambda pair: -len(pair[1]))[:4]]
    shown = "; ".join(f'"{one["event"]}" (M{one["magnitude"]:g}, {one["region"]})' for one in largest)
    matching = f' at "{event}"' if event else ""
    raise InputError(
        f"{path.name} has {len(found):,} earthquakes{matching}. Choose one by its time in JST, as event = "
        f'"2001-03-24 15:27". The most widely felt: {shown}.'
    )


def _positions(path: Path) -> pd.DataFrame:
    rows = {}
    for name, read in files_in(existing(path), (".dat", ".txt", ".tsv")):
        for line in decode(read(-1), None, name.name)[0].splitlines():
            if found := re.match(r"(\d{7})\t([^\t]*)\t(\d\d)(\d\d)\t(\d{3})(\d\d)\b", line):
                # The minutes are rounded, so a station is within about 1 km of its listed place.
                lat, lon = int(found[3]) + int(found[4]) / 60, int(found[5]) + int(found[6]) / 60
                rows[found[1]] = (found[2], lon, lat) if lon else (found[2], math.nan, math.nan)
    if not rows:
        raise InputError(f"{path.name} is not JMA's list of stations, {STATION_LIST}.")
    return pd.DataFrame.from_dict(rows, orient="index", columns=["name", "lon", "lat"])


def read_recordings(path: Path, event: str | None, station_list: Path | None, ledger: Ledger) -> Raw:
    """One earthquake's stations. PGA is the larger horizontal component."""
    _, records = find_event(path, event)
    station_list = station_list or path.with_name(STATION_LIST)
    if not station_list.exists():
        raise InputError(
            f"{path.name} names its stations by code alone. Put JMA's {STATION_LIST} beside it, or give station_list."
        )
    ledger.note_file(station_list)
    codes = [record[:7].decode() for _, record in records]
    places = _positions(station_list).reindex(codes)
    table = {
        "station_id": codes,
        "name": places["name"].to_numpy(),
        "jma_class": [_CLASSES.get(record[18:19]) for _, record in records],
        "jma_intensity": [_field(record, 21, 22, 10) for _, record in records],
        "pga_gal": [np.fmax(_field(record, 37, 41, 10), _field(record, 44, 48, 10)) for _, record in records],
    }
    frame = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(places["lon"], places["lat"]), crs=LONLAT)
    return Raw(frame, path.name, np.array([number for number, _ in records]))
