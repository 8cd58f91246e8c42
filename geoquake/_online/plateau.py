"""PLATEAU's buildings: which files a place needs, how large they are, and their footprints."""

import json
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._ledger import Ledger
from geoquake._online.client import Client
from geoquake._online.sources import is_web_address
from geoquake._online.tiles import JGD2011
from geoquake.errors import InputError
from geoquake.geo import mesh
from geoquake.geo._coordinates.grid import Grid
from geoquake.io.formats._gml import read_city_model

_MESHES_AT_A_TIME = 30
_MESH_M = 1000
_MOST_MESHES = 100_000
_LARGEST_FILE_MB = 4000


class CityFile(NamedTuple):
    """The buildings of one cell of the 1 km mesh. ``size`` is in bytes, and None if the catalogue does not say."""

    mesh: str
    year: int
    url: str
    size: int | None


def meshes_of(extent: shapely.Geometry) -> list[str]:
    """The codes of the 1 km cells that an area in degrees reaches into."""
    grid = Grid.standard(_MESH_M)
    codes = np.asarray(grid.codes(grid.covering(tuple(shapely.bounds(extent)), _MOST_MESHES)))
    return sorted(codes[shapely.intersects(extent, mesh.polygons(codes))])


def read_catalogue(path: Path) -> list[CityFile]:
    """The files of buildings in a reply of the catalogue."""
    files = []
    for city in json.loads(path.read_bytes())["cities"]:
        for file in (city.get("files") or {}).get("bldg") or ():
            if not is_web_address(file["url"]) or not file["url"].startswith("https://"):
                raise InputError(f"{file['url']!r} is no https address")
            size = None if file.get("fileSize") is None else int(file["fileSize"])
            files.append(CityFile(str(file["code"]), int(city.get("year") or 0), file["url"], size))
    return files


def list_files(client: Client, extent: shapely.Geometry) -> list[CityFile]:
    """The files that cover an extent, newest edition first."""
    meshes = meshes_of(extent)
    batches = [meshes[start : start + _MESHES_AT_A_TIME] for start in range(0, len(meshes), _MESHES_AT_A_TIME)]
    replies = client.find_all([(client.sources["plateau"], {"meshes": ",".join(batch)}) for batch in batches])
    files = chain.from_iterable(client.read_all(list(filter(None, replies)), lambda reply: read_catalogue(reply.path)))
    # Neighbouring cities can each list a cell. With one edition and one size, it is the same file.
    distinct = {(file.mesh, file.year, file.size or file.url): file for file in files if file.mesh in meshes}
    return sorted(distinct.values(), key=lambda file: (-file.year, file.mesh, file.url))


def _without_repeats(tables: Sequence[gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    """Each building once. One whose middle lies in a footprint from an earlier table is that building again."""
    buildings = gpd.GeoDataFrame(pd.concat(tables, ignore_index=True))
    table = np.repeat(np.arange(len(tables)), [len(one) for one in tables])
    outlines = shapely.make_valid(buildings.geometry.to_numpy())
    inner, outer = shapely.STRtree(outlines).query(shapely.point_on_surface(outlines), predicate="within")
    is_repeat = np.isin(np.arange(len(buildings)), inner[table[outer] < table[inner]])
    return gpd.GeoDataFrame(buildings[~is_repeat])


def fetch_buildings(client: Client, files: Sequence[CityFile]) -> gpd.GeoDataFrame:
    """The footprints in some files, with PLATEAU's own attributes and codes."""
    sources = [client.sources["plateau"].at(file.url, "xml", _LARGEST_FILE_MB) for file in files]
    replies = client.find_all([(source, {}) for source in sources])
    for source, reply in zip(sources, replies, strict=True):
        if reply is None:
            raise client.absent(source, [{}], "the catalogue lists it, and the server has no such file (404)")
    tables = client.read_all(
        list(filter(None, replies)), lambda reply: read_city_model(reply.path, Ledger()).to_crs(JGD2011)
    )
    return _without_repeats(tables)
