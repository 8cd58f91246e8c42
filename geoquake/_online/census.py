"""e-Stat's census areas and tables of ages."""

import io
from collections.abc import Collection
from pathlib import Path
from typing import cast

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._ledger import Ledger
from geoquake._online.client import Client, Reply
from geoquake._online.places import (
    CITIES_OF_WARDS,
    MUNICIPALITY_DIGITS,
    PREFECTURE_DIGITS,
    Place,
    city_of,
    prefecture_name,
)
from geoquake._online.tiles import JGD2011
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import Plane, corners
from geoquake.io._files.archive import unpacked
from geoquake.io._files.text import read_text
from geoquake.io._layers.source import Layer
from geoquake.io._layers.vector import read_vector
from geoquake.subjects._core.zone_columns import ZONES

_WATER = 8154
_COUNTS = ["JINKO", "SETAI"]


def _municipality_names(codes: pd.Series, names: pd.Series) -> pd.Series:
    """With its city before each ward. Some editions have the ward alone."""
    cities = codes.map({code: CITIES_OF_WARDS.get(city_of(code), "") for code in codes.unique()})
    full_names = [name if name.startswith(city) else city + name for city, name in zip(cities, names, strict=True)]
    return pd.Series(full_names, codes.index, dtype="str")


def read_areas(path: Path) -> gpd.GeoDataFrame:
    """The areas in a zip of boundaries, under e-Stat's column names, with ``municipality``. Empty water is left out."""
    with unpacked(path, "the zip", (".shp",), None) as (shapefile, _):
        frame = read_vector(shapefile, "the shapefile", Layer(path=shapefile), ZONES, Ledger()).frame
    frame = cast(gpd.GeoDataFrame, frame).to_crs(JGD2011)
    codes = frame["KEY_CODE"].astype("str")
    municipality = codes.str[:MUNICIPALITY_DIGITS]
    areas = gpd.GeoDataFrame(
        {
            "KEY_CODE": codes,
            "S_NAME": frame["S_NAME"],
            "municipality": municipality,
            "CITY_NAME": _municipality_names(municipality.fillna(""), frame.get("CITY_NAME", municipality).fillna("")),
            **{name: pd.to_numeric(frame[name]) for name in _COUNTS},
        },
        geometry=frame.geometry.make_valid(method="structure", keep_collapsed=False),
    )
    is_empty_water = (pd.to_numeric(frame.get("HCODE", 0)) == _WATER) & (areas["JINKO"] == 0)
    # Land that no municipality has yet has a shorter code.
    has_municipality = municipality.str.len() == MUNICIPALITY_DIGITS
    return areas[has_municipality & ~is_empty_water].reset_index(drop=True)


def fetch_areas(client: Client, code: str) -> gpd.GeoDataFrame:
    """The areas of a prefecture, or of one municipality."""
    client.progress(f"Census areas of {prefecture_name(code[:PREFECTURE_DIGITS])}")
    with client.reading(client.get(client.sources["census_areas"], code=code)) as path:
        return read_areas(path)


def in_place(areas: gpd.GeoDataFrame, place: Place) -> pd.Series:
    """Which areas are the place's. Of a box, they are those whose middle it holds; or failing any, those it touches."""
    if place.box is not None:
        box = shapely.box(*place.box)
        is_inside = areas.representative_point().within(box)
        chosen = is_inside if is_inside.any() else areas.intersects(box)
        if not chosen.any():
            raise InputError(f"The box {place} has no census area. Is it at sea?")
        # The parts of an area have their people between them.
        return areas["KEY_CODE"].isin(areas["KEY_CODE"][chosen])

    municipality = areas["municipality"]
    city = municipality.map({code: city_of(code) for code in municipality.unique()})
    levels = pd.concat([municipality, city, municipality.str[:PREFECTURE_DIGITS]], axis="columns")
    for code in place.codes:
        if not levels.eq(code).any(axis=None):
            wards = ", ".join(sorted(set(municipality[city == city_of(code)])))
            cure = f"Ask for its whole city, {city_of(code)}, or for the wards as they were then: {wards}."
            raise InputError(f"The census has no municipality {code}. {cure if wards else 'Check the code.'}")
    return levels.isin(place.codes).any(axis="columns")


def widened(shapes: Collection[shapely.Geometry], distance_m: float) -> shapely.Geometry:
    """All that lies within a distance of some shapes in degrees."""
    whole = np.array([shapely.union_all(list(shapes))])
    if not distance_m:
        return cast(shapely.Geometry, whole[0])
    plane = Plane.around(*corners(whole, JGD2011))
    # The outline need not follow every bend of the border.
    rough = shapely.simplify(plane.project(whole, JGD2011), distance_m / 50)
    return cast(shapely.Geometry, plane.unproject(shapely.buffer(rough, distance_m), JGD2011)[0])


def cut_to(areas: gpd.GeoDataFrame, extent: shapely.Geometry) -> gpd.GeoDataFrame:
    """The parts of some areas within an extent. Each keeps the share of its people that it keeps of its land."""
    touched = areas[areas.intersects(extent)]
    whole = touched.geometry.to_numpy()
    parts = shapely.make_valid(shapely.intersection(whole, extent), method="structure", keep_collapsed=False)
    share = shapely.area(parts) / shapely.area(whole)
    counts = {name: (touched[name] * share).round().astype("Int64") for name in _COUNTS}
    cut = touched.assign(**counts).set_geometry(gpd.GeoSeries(parts, touched.index, JGD2011))
    return cut[cut.geom_type.isin(["Polygon", "MultiPolygon"])]


def read_ages(path: Path) -> pd.DataFrame:
    """The table in a zip, as text, with e-Stat's row of labels first."""
    with unpacked(path, "the zip", (".txt", ".csv"), None) as (file, _):
        text = read_text(file)[0]
    table = pd.read_csv(io.StringIO(text), dtype="str", keep_default_na=False)
    if "KEY_CODE" not in table or table.empty:
        raise InputError("it has no KEY_CODE, or no rows")
    return table


def fetch_ages(client: Client, prefecture: str) -> Reply:
    """A prefecture's zip of ages."""
    client.progress(f"Census ages of {prefecture_name(prefecture)}")
    return client.get(client.sources["census_ages"], code=prefecture)


def ages_of(tables: list[pd.DataFrame], municipalities: Collection[str]) -> pd.DataFrame:
    """The rows of some municipalities from their prefectures' tables, under one row of labels."""
    labels = tables[0][tables[0]["KEY_CODE"] == ""].head(1)
    rows = [table[table["KEY_CODE"].str[:MUNICIPALITY_DIGITS].isin(municipalities)] for table in tables]
    return pd.concat([labels, *rows], ignore_index=True)
