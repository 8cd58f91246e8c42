"""A prefecture as a rapid estimate needs it: census areas as points, its municipalities' outlines, and its terrain.

What is slow to work out from the downloads is kept in the cache beside them.
"""

import tempfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._ledger import Ledger
from geoquake._notes import Listed, Note, Words
from geoquake._online import census, messages, terrain
from geoquake._online.client import Client, Reply
from geoquake._online.places import prefecture_name
from geoquake._online.tiles import JGD2011, Tile, around_points, require_tiles
from geoquake.errors import DownloadError
from geoquake.geo._coordinates.projection import Plane, corners
from geoquake.io._columns.common import AGE_GROUPS
from geoquake.io._layers.source import Layer
from geoquake.io.formats._census import joinable, read_census

# The outlines are for a map of whole prefectures. This is about 100 m.
_OUTLINE_STEP_DEG = 0.001


class Prefecture(NamedTuple):
    """``areas`` has a row for each census area, with its ``lon`` and ``lat``, and its ages if they are known."""

    code: str
    areas: pd.DataFrame
    outlines: gpd.GeoDataFrame
    elevation: terrain.Mosaic
    landform: terrain.Mosaic

    @property
    def has_ages(self) -> bool:
        """Whether its table of ages could be had."""
        return AGE_GROUPS[0] in self.areas


def _as_points(areas: gpd.GeoDataFrame) -> pd.DataFrame:
    """An area in several parts stands at the middle of the part that has its people."""
    shapes = areas.geometry.to_numpy()
    plane = Plane.around(*corners(shapes, JGD2011))
    middles = shapely.point_on_surface(shapes)
    parts = pd.DataFrame(areas.drop(columns=["geometry", "CITY_NAME"])).assign(
        area_m2=plane.area_m2(plane.project(shapes, JGD2011)), lon=shapely.get_x(middles), lat=shapely.get_y(middles)
    )
    main_first = parts.sort_values(["JINKO", "area_m2"], ascending=False)
    summed = dict.fromkeys(("JINKO", "SETAI", "area_m2"), "sum")
    of_main_part = dict.fromkeys(("S_NAME", "municipality", "lon", "lat"), "first")
    return main_first.groupby("KEY_CODE", as_index=False).agg(of_main_part | summed)


def _outlines(areas: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    whole = areas[["municipality", "CITY_NAME", "geometry"]].dissolve("municipality", as_index=False)
    simpler = whole.set_geometry(whole.geometry.simplify(_OUTLINE_STEP_DEG))
    return simpler.rename(columns={"CITY_NAME": "name"})[["municipality", "name", "geometry"]]


def _age_shares(ages: pd.DataFrame) -> pd.DataFrame:
    """Each age group's share of the people, by `joinable` code."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "ages.csv")
        ages.to_csv(path, index=False, encoding="utf-8-sig")
        people = read_census(Layer(path=path), Ledger())
    shares = people[list(AGE_GROUPS)].div(people["population"].where(people["population"] > 0), axis="index")
    return shares.rename_axis("code")


def _with_ages(client: Client, code: str, areas: pd.DataFrame) -> pd.DataFrame:
    """As they are, if e-Stat has no table."""
    reply = client.find(client.sources["census_ages"], code=code)
    if reply is None:
        return areas

    def write(draft: Path) -> None:
        with client.reading(reply) as path:
            _age_shares(census.read_ages(path)).to_parquet(draft)

    shares = pd.read_parquet(client.cache.derived(f"ages-{code}", [reply.record.sha256], write))
    of_areas = shares.reindex(joinable(areas["KEY_CODE"])).set_axis(areas.index)
    return areas.join(of_areas.mul(areas["JINKO"], axis="index"))


def _landform(client: Client, code: str, tiles: Sequence[Tile]) -> terrain.Mosaic:
    replies = list(require_tiles(client, client.sources["landform"], tiles).values())

    def write(draft: Path) -> None:
        mosaic = terrain.landform_mosaic(client, replies, tiles)
        with draft.open("wb") as file:
            np.savez_compressed(file, tiles=np.array(list(mosaic)), pixels=np.array(list(mosaic.values())))

    made_from = [tiles, *(reply.record.sha256 for reply in replies)]
    with np.load(client.cache.derived(f"landform-{code}", made_from, write)) as stored:
        return {Tile(*tile): pixels for tile, pixels in zip(stored["tiles"].tolist(), stored["pixels"], strict=True)}


def _from_boundaries(client: Client, code: str, reply: Reply) -> tuple[pd.DataFrame, gpd.GeoDataFrame]:
    @cache
    def areas() -> gpd.GeoDataFrame:
        with client.reading(reply) as path:
            return census.read_areas(path)

    def derived(name: str, make: Callable[[gpd.GeoDataFrame], pd.DataFrame]) -> Path:
        return client.cache.derived(f"{name}-{code}", [reply.record.sha256], lambda to: make(areas()).to_parquet(to))

    return pd.read_parquet(derived("points", _as_points)), gpd.read_parquet(derived("outlines", _outlines))


def load_prefecture(client: Client, code: str) -> Prefecture:
    """Its census areas and its elevation are needed. It goes without ages or landform if they cannot be had."""
    client.progress(f"Census areas of {prefecture_name(code)}")
    areas, outlines = _from_boundaries(client, code, client.get(client.sources["census_areas"], code=code))
    tiles = around_points(areas["lon"], areas["lat"], terrain.AROUND_M, terrain.OF_REGION.zoom)
    elevation = terrain.elevation_mosaic(client, require_tiles(client, client.sources["elevation"], tiles))
    with suppress(DownloadError):
        areas = _with_ages(client, code, areas)
    landform = {}
    with suppress(DownloadError):
        landform = _landform(client, code, tiles)
    return Prefecture(code, areas, outlines, elevation, landform)


def names_of(codes: Sequence[str]) -> Listed:
    """Some prefectures, for a note."""
    return Listed(tuple(map(prefecture_name, codes)))


def gaps_in(loaded: Sequence[Prefecture]) -> list[Note]:
    """The warnings for those that lack their ages or their landform."""
    lacking = {
        messages.WITHOUT_AGES: [one.code for one in loaded if not one.has_ages],
        messages.WITHOUT_LANDFORM: [one.code for one in loaded if not one.landform],
    }
    return [message(prefectures=names_of(codes)) for message, codes in lacking.items() if codes]


def prepare_for_offline(client: Client, codes: Sequence[str]) -> list[Words]:
    """Put in the cache all that a rapid estimate of some prefectures needs, and say how that went."""
    notes = []
    ready = []
    for code in codes:
        try:
            ready.append(load_prefecture(client, code))
        except DownloadError as error:
            notes.append(messages.NOT_READY_OFFLINE.filled(cause=str(error)))
    try:
        # A bulletin in XML does not say where its stations are.
        client.get(client.sources["jma_stations"])
    except DownloadError as error:
        notes.append(messages.NOT_READY_OFFLINE.filled(cause=str(error)))
    if ready:
        notes.append(messages.READY_OFFLINE.filled(prefectures=names_of([one.code for one in ready])))
    return notes + [Words(gap.say("en"), gap.say("ja")) for gap in gaps_in(ready)]
