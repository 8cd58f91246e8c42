"""OpenStreetMap files, and the tags that GDAL packs into one column."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio

from geoquake._arrays import BoolArray, bools
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._schema import Schema
from geoquake.io._source import Raw
from geoquake.io._vector import reading

SUFFIXES = (".osm", ".pbf")
_NO_STREET = (
    "proposed",
    "planned",
    "construction",
    "abandoned",
    "disused",
    "razed",
    "no",
    "platform",
    "raceway",
    "bus_stop",
    "rest_area",
    "services",
)
_OTHER_LINES = ("railway", "waterway", "barrier", "aerialway", "man_made", "other_tags")
# GDAL's layer, and the features of it that are wanted.
_SELECTIONS = {
    "buildings": ("multipolygons", "building IS NOT NULL AND building <> 'no'"),
    "streets": ("lines", "highway IS NOT NULL"),
    "highways": ("lines", "highway IN ('motorway', 'trunk', 'primary', 'secondary') OR highway LIKE '%link'"),
    "bridges": (
        "lines",
        'highway IS NOT NULL AND other_tags LIKE \'%"bridge"=>%\' AND other_tags NOT LIKE \'%"bridge"=>"no"%\'',
    ),
    "zones": ("multipolygons", "boundary IS NOT NULL"),
    "points_of_interest": (
        "points",
        " OR ".join(f"other_tags LIKE '%\"{tag}\"=>%'" for tag in ("amenity", "shop", "tourism")),
    ),
    "commercial_areas": ("multipolygons", "landuse IN ('commercial', 'retail')"),
    "sites": ("points", 'other_tags LIKE \'%"emergency"=>"assembly_point"%\''),
}


def read_osm(path: Path, origin: str, schema: Schema, ledger: Ledger) -> Raw:
    if schema.name not in _SELECTIONS:
        raise InputError(f"{origin}: an OpenStreetMap file can give {', '.join(_SELECTIONS)}, not {schema.name}.")
    layer, where = _SELECTIONS[schema.name]
    with reading(origin, ledger):
        # GDAL's own index needs ids in rising order, which files saved by an editor do not have.
        frame = pyogrio.read_dataframe(path, layer=layer, where=where, on_invalid="fix", USE_CUSTOM_INDEXING="NO")
        extent = pyogrio.read_info(path, layer=layer)["total_bounds"]
    if frame.empty:
        raise InputError(f"{origin} holds no {schema.name} (features where {where}).")
    if "osm_way_id" in frame:
        frame["osm_id"] = frame["osm_id"].fillna(frame.pop("osm_way_id"))
    frame = frame.drop(columns="z_order", errors="ignore").dropna(axis="columns", how="all")
    return Raw(frame, origin, np.asarray("osm_id " + frame["osm_id"], dtype=object), from_osm=True, extent=extent)


def is_tagged(frame: pd.DataFrame) -> bool:
    """Whether the columns are OpenStreetMap's, in which anyone may have typed anything."""
    return not {"osm_id", "osmid", "other_tags", "highway", "building:levels"}.isdisjoint(frame.columns)


def unpack_tags(frame: pd.DataFrame, schema: Schema) -> pd.DataFrame:
    """The frame with a column for each tag in ``other_tags`` that the schema can use."""
    if "other_tags" not in frame:
        return frame
    packed = frame["other_tags"].astype("string")
    tags = {}
    for name in (name for column in schema.columns for name in column.names if name not in frame):
        marker = f'"{name}"=>"'
        if name.isascii() and packed.str.contains(marker, regex=False).any():
            tags[name] = packed.str.extract(re.escape(marker) + r'((?:[^"\\]|\\.)*)"')[0].str.replace('\\"', '"')
    return frame.assign(**tags)


def not_streets(frame: pd.DataFrame, road_class: pd.Series) -> BoolArray:
    """Rows of OpenStreetMap data that nobody can travel along: plans, platforms, railways, fences."""
    other = frame[[name for name in _OTHER_LINES if name in frame]].notna().any(axis="columns").to_numpy()
    return bools(road_class.isin(_NO_STREET) | (road_class.isna() & other & is_tagged(frame)))
