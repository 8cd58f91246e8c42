"""A collection of borehole logs in XML, as rows of layers. One bad log gets a status and stops nothing."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from pathlib import Path, PurePosixPath
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray
from geoquake._folding import plain
from geoquake._ledger import Ledger
from geoquake._notes import Count, Private, term
from geoquake.errors import InputError
from geoquake.geo._coordinates.grid import in_japan
from geoquake.geo._coordinates.projection import LONLAT, TOKYO_DATUM, move_points
from geoquake.io._files.archive import files_in
from geoquake.io._files.xml import parse_xml
from geoquake.io._layers.datum import note_datum
from geoquake.io._layers.source import Raw
from geoquake.io.formats._boreholes import messages
from geoquake.io.formats._boreholes.log import Log, read_log
from geoquake.io.formats._boreholes.soils import classify

_FAULTS_SHOWN = 5


def _unreadable(borehole_id: str, error: InputError) -> Log:
    return Log(borehole_id, status="unreadable", fault=str(error))


def _logs_in(path: Path, place: PurePosixPath | None, encoding: str | None) -> Iterator[Log | None]:
    """Each log in a file or an archive, which is at ``place`` in a folder. None stands for XML of another kind."""
    for name, read in files_in(path, (".xml",)):
        if place is not None:
            name = place if place.suffix.lower() == ".xml" else place / name
        try:
            root = parse_xml(read(-1), str(name), encoding)
        except InputError as error:
            yield _unreadable(str(name), error)
        else:
            yield read_log(root, str(name)) if root.tag == "ボーリング情報" else None


def _logs_under(folder: Path, encoding: str | None) -> Iterator[Log | None]:
    # macOS leaves a file that starts with ._ beside each real one.
    files = [entry for entry in folder.rglob("*") if entry.is_file() and not entry.name.startswith("._")]
    for path in sorted(files):
        place = PurePosixPath(path.relative_to(folder).as_posix())
        try:
            yield from _logs_in(path, place, encoding)
        except InputError as error:
            yield _unreadable(str(place), error)


def _set_aside_strays(logs: list[Log]) -> None:
    """Among logs in Japan, a position abroad is a slip, and would stretch the study across the sea."""
    placed = [log for log in logs if not np.isnan(log.lon)]
    strays = [log for log in placed if not in_japan(np.array([log.lon]), np.array([log.lat]))]
    if len(strays) < len(placed):
        for log in strays:
            where = f"longitude {log.lon:.4f}, latitude {log.lat:.4f}"
            log.set_aside("unreadable", f"{log.borehole_id}, <経度緯度情報>: {where} is not in Japan. Correct it.")
            log.lon = np.nan
            log.lat = np.nan


def _report(logs: list[Log], origin: str, ledger: Ledger) -> None:
    """Warn of the first few unreadable logs, and of each remark once. It is an error if no log can be read."""
    faults = [log.fault for log in logs if log.status == "unreadable"]
    if len(faults) == len(logs):
        raise InputError(*faults)
    for fault in faults[:_FAULTS_SHOWN]:
        ledger.warn(messages.UNREADABLE_LOG(fault=fault))
    ids_by_remark = defaultdict(list)
    for log in logs:
        for remark in log.notes:
            ids_by_remark[remark].append(log.borehole_id)
    for remark, ids in sorted(ids_by_remark.items()):
        count = Count(len(ids), messages.LOG)
        first = Private(messages.FIRST_LOG(name=ids[0]))
        ledger.warn(messages.LOGS_WITH_REMARK(file=origin, logs=count, first=first, remark=term(remark)))


def _rows(log: Log) -> list[dict[str, Any]]:
    """A row for each layer. A log with none keeps one row, so that it is in the result."""
    hole = {
        "borehole_id": log.borehole_id,
        "name": log.name,
        "lon": log.lon,
        "lat": log.lat,
        "tokyo_datum": log.on_tokyo_datum,
        "groundwater_depth_m": log.groundwater_depth_m,
        "log_status": log.status,
        "note": log.fault or " ".join(sorted(log.notes)) or None,
    }
    if not log.layers:
        return [hole | {"soil_name": None}]
    return [hole | layer for layer in log.layers]


def _positions(table: pd.DataFrame, origin: str, ledger: Ledger) -> tuple[FloatArray, FloatArray]:
    """Each row's longitude and latitude on today's datum."""
    lon = table["lon"].to_numpy(dtype=float, copy=True)
    lat = table["lat"].to_numpy(dtype=float, copy=True)
    on_tokyo = table["tokyo_datum"].to_numpy() & ~np.isnan(lon)
    if on_tokyo.any():
        count = Count(table["borehole_id"][on_tokyo].nunique(), messages.LOG)
        those_logs = messages.SOME_LOGS(file=origin, logs=count)
        note_datum(those_logs, TOKYO_DATUM, np.column_stack([lon, lat])[on_tokyo], ledger)
        lon[on_tokyo], lat[on_tokyo] = move_points(lon[on_tokyo], lat[on_tokyo], TOKYO_DATUM, LONLAT)
    return lon, lat


def _soils(names: pd.Series, translated: Collection[Any]) -> pd.Series:
    """Each name's class. A name that the user translates stays as it is, for the layer's reader to translate."""
    kept = set(map(plain, translated))
    soils = {name: name if plain(name) in kept else classify(name).soil for name in names.dropna().unique()}
    return names.map(soils)


def read_borehole_xml(path: Path, encoding: str | None, ledger: Ledger, translated: Collection[Any] = ()) -> Raw | None:
    """Every log in a file, folder or archive; None if there is no XML. A borehole's id is its file's name.

    ``translated`` are the soil names to which the user gives a class.
    """
    documents = list(_logs_under(path, encoding) if path.is_dir() else _logs_in(path, None, encoding))
    if not documents:
        return None
    logs = [log for log in documents if log is not None]
    if not logs:
        raise InputError(f"{path.name} holds no borehole log: its XML does not start with <ボーリング情報>.")
    passed_over = len(documents) - len(logs)
    if passed_over:
        ledger.assume(messages.OTHER_XML(file=path.name, files=Count(passed_over, messages.FILE)))
    _set_aside_strays(logs)
    _report(logs, path.name, ledger)

    table = pd.DataFrame([row for log in logs for row in _rows(log)])
    lon, lat = _positions(table, path.name, ledger)
    table = table.drop(columns=["lon", "lat", "tokyo_datum"])
    table["soil"] = _soils(table["soil_name"], translated)
    frame = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(lon, lat), crs=LONLAT)
    return Raw(frame, path.name, table["borehole_id"].to_numpy())
