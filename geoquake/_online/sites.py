"""GSI's lists of evacuation sites (指定緊急避難場所) and of shelters (指定避難所)."""

import io
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import pandas as pd
import shapely

from geoquake._online.client import Client
from geoquake._online.places import city_of
from geoquake._online.terrain import read_features
from geoquake._online.tiles import JGD2011, covering, fetch_tiles
from geoquake.io._files.text import read_text

SITE_ZOOM = 10
SITE_LAYERS = {"skhb04": "地震", "skhb06": "大規模な火事"}
"""The tiles of the sites for each hazard, and the column that the lists have for it."""


class Listed(NamedTuple):
    """Some municipalities' points, and the codes of those for which GSI has no list."""

    points: gpd.GeoDataFrame
    unlisted: list[str]


def read_list(path: Path) -> gpd.GeoDataFrame:
    """One municipality's list as points, with all its columns as text. A row with no position has no geometry."""
    table = pd.read_csv(io.StringIO(read_text(path)[0]), dtype="str")
    lon = pd.to_numeric(table.pop("経度"), errors="coerce")
    lat = pd.to_numeric(table.pop("緯度"), errors="coerce")
    points = gpd.GeoSeries.from_xy(lon, lat, crs=JGD2011)
    return gpd.GeoDataFrame(table, geometry=points.where(lon.notna() & lat.notna()))


def _within(tables: list[gpd.GeoDataFrame], extent: shapely.Geometry) -> gpd.GeoDataFrame:
    if not tables:
        return gpd.GeoDataFrame(geometry=[], crs=JGD2011)
    points = gpd.GeoDataFrame(pd.concat(tables, ignore_index=True))
    # A study then says of a row with no position that it has none.
    return points[points.intersects(extent) | points.geometry.isna()].reset_index(drop=True)


def fetch_lists(client: Client, source: str, municipalities: Iterable[str], extent: shapely.Geometry) -> Listed:
    """The ``sites`` or the ``shelters`` of some municipalities, within an extent. A city's wards share one list."""
    codes = sorted({city_of(code) for code in municipalities})
    replies = client.find_all([(client.sources[source], {"code": code}) for code in codes])
    tables = client.read_all(list(filter(None, replies)), lambda reply: read_list(reply.path))
    unlisted = [code for code, reply in zip(codes, replies, strict=True) if reply is None]
    if unlisted == codes:
        # The address may have changed, so the next run asks again.
        for code in codes:
            client.cache.forget(client.sources[source].url.format(code=code))
    return Listed(_within(tables, extent), unlisted)


def fetch_site_tiles(client: Client, extent: shapely.Geometry) -> gpd.GeoDataFrame:
    """The sites for earthquakes and for fires within an extent, from the tiles, in the columns of the lists."""
    tables = []
    for layer, hazard in SITE_LAYERS.items():
        replies = fetch_tiles(client, client.sources["site_tiles"], covering(extent, SITE_ZOOM), layer=layer)
        for features in client.read_all(replies.values(), lambda reply: read_features(reply.path)):
            points = features.reindex(columns=["name", "address", "geometry"])
            tables.append(points.rename(columns={"name": "施設・場所名", "address": "住所"}).assign(**{hazard: "1"}))
    sites = _within(tables, extent)
    if sites.empty:
        return sites
    # A site for both hazards is in both sets of tiles.
    same_site = [sites["施設・場所名"].fillna("").to_numpy(), sites.geometry.to_wkb().to_numpy()]
    merged = pd.DataFrame(sites).groupby(same_site, sort=False).first().reset_index(drop=True)
    return gpd.GeoDataFrame(merged).set_crs(JGD2011, allow_override=True)
