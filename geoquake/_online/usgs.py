"""An earthquake from the USGS's catalogue, with the stations and the fault of its ShakeMap."""

import base64
import re
import shutil
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from geoquake._ledger import Ledger
from geoquake._notes import Words, term
from geoquake._online import messages
from geoquake._online.client import Client
from geoquake._online.folder import Folder
from geoquake._online.reported import Reported
from geoquake._online.sources import is_web_address
from geoquake.errors import DownloadError, InputError
from geoquake.hazard._earthquake import Earthquake, likely_kind
from geoquake.io.formats._jma_bulletins import JST
from geoquake.io.formats._usgs import read_json, read_rupture, read_shakemap, read_station_list

EVENT_ID = r"[a-z]{2}[a-z0-9_]*\d[a-z0-9_]*"
_LARGEST_FILE_MB = 200
# With fewer instruments this near, the ShakeMap's grid is the better guide: it has the felt reports too.
_FEWEST_STATIONS = 10
_NEAR_KM = 200
_MISSHAPEN = (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError, OSError)


class ShakeMapFile(NamedTuple):
    """Where one file of a ShakeMap is, and its hash if that is stated."""

    url: str
    sha256: str | None


class Event(NamedTuple):
    """``hypocentre`` has keys of ``[earthquake]``, and ``files`` those of the preferred ShakeMap by their names."""

    id: str
    place: str
    time: datetime
    updated: datetime
    hypocentre: dict[str, Any]
    files: dict[str, ShakeMapFile]
    shakemap_updated: datetime | None


def _time(milliseconds: float) -> datetime:
    return datetime.fromtimestamp(milliseconds / 1000, JST)


def _hexadecimal(sha256: str | None) -> str | None:
    """The USGS writes a hash in base 64."""
    if not sha256 or re.fullmatch("[0-9a-f]{64}", sha256):
        return sha256 or None
    return base64.b64decode(sha256).hex()


def _event(content: Any) -> Event:
    properties = content["properties"]
    lon, lat, depth_km = map(float, content["geometry"]["coordinates"])
    # A depth is from sea level, and can be a little above it.
    hypocentre = {"magnitude": float(properties["mag"]), "lon": lon, "lat": lat, "depth_km": max(depth_km, 0)}
    products = (properties.get("products") or {}).get("shakemap") or []
    standing = [product for product in products if product.get("status") != "DELETE" and product.get("contents")]
    preferred: Any = max(standing, key=lambda product: (product["preferredWeight"], product["updateTime"]), default={})
    files = {
        name.removeprefix("download/"): ShakeMapFile(file["url"], _hexadecimal(file.get("sha256")))
        for name, file in preferred.get("contents", {}).items()
        if is_web_address(file.get("url")) and file["url"].startswith("https://")
    }
    return Event(
        id=str(content["id"]),
        place=str(properties.get("place") or content["id"]),
        time=_time(properties["time"]),
        updated=_time(properties.get("updated") or properties["time"]),
        hypocentre=hypocentre,
        files=files,
        shakemap_updated=_time(preferred["updateTime"]) if preferred else None,
    )


def read_event(path: Path) -> Event:
    """A reply of the catalogue to a query for one event."""
    content = read_json(path)
    try:
        return _event(content)
    except _MISSHAPEN as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path.name} is neither a JMA bulletin nor a USGS event: {cause}.") from None


def fetch_event(client: Client, event: str) -> Event:
    """By its id. An event is revised for days, so the cache's copy is never used."""
    with client.reading(client.get(client.sources["usgs_event"], is_live=True, event=event)) as path:
        return read_event(path)


def _fetch_file(
    client: Client, event: Event, name: str, check: Callable[[Path], object], folder: Folder, reported: Reported
) -> Path | None:
    """Copy one file of the ShakeMap into the folder. None if there is no such file, or it cannot be used."""
    if name not in event.files:
        return None
    url, sha256 = event.files[name]
    source = client.sources["usgs_event"].at(url, Path(name).suffix.lstrip("."), _LARGEST_FILE_MB)
    client.progress(f"The ShakeMap's {name}")
    try:
        reply = client.get(source, sha256=sha256)
        path = folder.write(name, partial(shutil.copyfile, reply.path))
        with client.reading(reply):
            check(path)
    except DownloadError as error:
        reported.warnings.append(messages.SHAKEMAP_FILE_MISSING(file=name, cause=str(error)))
        return None
    return path


def _instruments_near(path: Path, quake: Earthquake) -> int:
    # A list of felt reports alone is refused.
    with suppress(InputError):
        stations = read_station_list(path, path.name, Ledger())
        if stations is not None:
            points: Any = stations.frame.dropna(subset=["pgv_cms", "pga_gal"], how="all").geometry
            return int((quake.distance_km(points.x, points.y) <= _NEAR_KM).sum())
    return 0


def from_event(client: Client, event: Event, folder: Folder, given: dict[str, Any]) -> Reported:
    """Conditioned on its stations if it has enough; or else on its ShakeMap's grid; or else from its source alone."""
    keys = event.hypocentre | given
    keys.setdefault("kind", likely_kind(keys["magnitude"], keys["depth_km"]))
    reported = Reported(
        Earthquake(**keys), event.time, Words(event.place, event.place), {"earthquake": keys}, ["usgs_event"]
    )
    reported.assumptions.append(
        messages.FROM_USGS(event=event.id, updated=f"{event.updated:%Y-%m-%d %H:%M}", kind=term(keys["kind"]))
    )
    fetch = partial(_fetch_file, client, event, folder=folder, reported=reported)
    rupture = fetch("rupture.json", read_rupture)
    if rupture is not None:
        reported.quake = Earthquake(**keys, rupture=rupture)
        reported.sections["earthquake"] = keys | {"rupture": rupture.name}

    updated = f"{event.shakemap_updated or event.updated:%Y-%m-%d %H:%M}"
    stations = fetch("stationlist.json", read_json)
    if stations is not None and _instruments_near(stations, reported.quake) >= _FEWEST_STATIONS:
        reported.sections["stations"] = {"path": stations.name}
        reported.assumptions.append(messages.SHAKEMAP_STATIONS(updated=updated))
        return reported
    grid = fetch("grid.xml", read_shakemap)
    if grid is None:
        reported.warnings.append(messages.NO_SHAKEMAP())
    else:
        reported.sections = {"shaking": {"path": grid.name, "magnitude": keys["magnitude"], "kind": keys["kind"]}}
        reported.assumptions.append(messages.SHAKEMAP_GRID(updated=updated))
    return reported
