"""Trying every source once, with a small sample and the reader that a download would use."""

import tempfile
from collections.abc import Callable, Iterator, Sized
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import shapely

from geoquake._online import census, jma, map_tiles, plateau, sites, terrain, usgs
from geoquake._online.client import Client, Connection
from geoquake._online.places import read_municipalities
from geoquake._online.tiles import Tile, covering
from geoquake.errors import DownloadError, InputError
from geoquake.io.formats._jma_bulletins import read_bulletin, read_positions
from geoquake.subjects._core.inputs import silent

# Nakano, in Tokyo, has some of everything.
_MUNICIPALITY = "13114"
_POINT = shapely.Point(139.6638, 35.7074)
_TOHOKU_2011 = "official20110311054624120_30"


class Outcome(NamedTuple):
    """How one source did: what it gave, or else why it failed."""

    source: str
    works: bool
    detail: str


def _tile(zoom: int) -> Tile:
    return covering(_POINT, zoom)[0]


def _buildings_and_streets(path: Path) -> Sized:
    buildings, streets = (
        map_tiles.read_tile(path, _tile(map_tiles.ZOOM), layer) for layer in (map_tiles.BUILDINGS, map_tiles.STREETS)
    )
    if buildings.empty or streets["rnkWidth"].isna().all():
        raise InputError("it has no footprints, or no centrelines with a class of width")
    return [*buildings.index, *streets.index]


def _sample(client: Client, name: str, read: Callable[[Path], Sized], **blanks: Any) -> str:
    reply = client.get(client.sources[name], **blanks)
    with client.reading(reply) as path:
        rows = len(read(path))
        if not rows:
            raise InputError("it holds nothing")
    return f"{reply.record.size:,} bytes, {rows:,} rows"


def _sample_bulletin(client: Client) -> str:
    with client.reading(client.get(client.sources["jma_list"])) as path:
        files = jma.read_list(path)["file"]
    with_stations = files[files.str.contains("VXSE5k")]
    if with_stations.empty:
        raise DownloadError("JMA's list has no bulletin with stations to try.")
    return _sample(client, "jma_bulletin", lambda path: read_bulletin(path).stations, file=with_stations.iloc[-1])


def _trials(client: Client) -> dict[str, Callable[[], str]]:
    samples: dict[str, tuple[Callable[[Path], Sized], dict[str, Any]]] = {
        "municipalities": (read_municipalities, {}),
        "census_areas": (census.read_areas, {"code": _MUNICIPALITY}),
        "census_ages": (census.read_ages, {"code": _MUNICIPALITY[:2]}),
        "map_tiles": (_buildings_and_streets, _tile(map_tiles.ZOOM)._asdict()),
        "elevation": (terrain.read_elevation_tile, _tile(terrain.OF_TOWN.zoom)._asdict()),
        "landform": (terrain.read_landform_tile, _tile(terrain.OF_TOWN.landform_zooms[-1])._asdict()),
        "sites": (sites.read_list, {"code": _MUNICIPALITY}),
        "site_tiles": (terrain.read_features, _tile(sites.SITE_ZOOM)._asdict() | {"layer": "skhb04"}),
        "shelters": (sites.read_list, {"code": _MUNICIPALITY}),
        "plateau": (plateau.read_catalogue, {"meshes": plateau.meshes_of(_POINT.buffer(1e-4))[0]}),
        "jma_list": (jma.read_list, {}),
        "jma_stations": (read_positions, {}),
        "usgs_event": (lambda path: usgs.read_event(path).files, {"event": _TOHOKU_2011}),
    }
    trials: dict[str, Callable[[], str]] = {
        name: partial(_sample, client, name, read, **blanks) for name, (read, blanks) in samples.items()
    }
    return trials | {"jma_bulletin": partial(_sample_bulletin, client)}


def check_sources(connection: Connection) -> Iterator[Outcome]:
    """The outcome of each source as it is tried. The cache is neither used nor changed."""
    with tempfile.TemporaryDirectory() as folder, Client(connection.replace(cache=folder), silent) as client:
        trials = _trials(client)
        for name in client.sources:
            try:
                yield Outcome(name, True, trials[name]())
            except DownloadError as error:
                yield Outcome(name, False, str(error))
