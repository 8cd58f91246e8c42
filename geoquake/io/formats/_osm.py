"""OpenStreetMap files."""

import mmap
import re
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
from defusedxml import DefusedXmlException

from geoquake._arrays import bools
from geoquake._ledger import Fact, Ledger, counted
from geoquake.errors import InputError
from geoquake.io._columns.schema import Schema
from geoquake.io._files.xml import refusal
from geoquake.io._layers.source import Exclusion, Raw
from geoquake.io._layers.vector import reading

SUFFIXES = (".osm", ".pbf")
# An editor keeps what was deleted in its file until it is uploaded, and GDAL reads it like the rest.
_DELETED = re.compile(rb"""(?:action=["']delete|visible=["']false)["']""")


def _has(tag: str, value: str = "%") -> str:
    return f"""other_tags LIKE '%"{tag}"=>"{value}"%'"""


_BUSINESSES = ("amenity", "shop", "tourism")
_ASSEMBLY_POINT = _has("emergency", "assembly_point")
# The features that are wanted of each of GDAL's layers. GDAL makes a polygon of a closed way that is an area.
_SELECTIONS = {
    "buildings": {"multipolygons": "building IS NOT NULL AND building <> 'no'"},
    "streets": {"lines": "highway IS NOT NULL", "multipolygons": _has("highway")},
    "highways": {"lines": "highway IN ('motorway', 'trunk', 'primary', 'secondary') OR highway LIKE '%link'"},
    "bridges": {"lines": f"highway IS NOT NULL AND {_has('bridge')} AND NOT {_has('bridge', 'no')}"},
    "zones": {"multipolygons": "boundary IS NOT NULL"},
    "points_of_interest": {
        "points": " OR ".join(map(_has, _BUSINESSES)),
        "multipolygons": " OR ".join(f"{tag} IS NOT NULL" for tag in _BUSINESSES),
    },
    "commercial_areas": {"multipolygons": "landuse IN ('commercial', 'retail')"},
    "sites": {"points": _ASSEMBLY_POINT, "multipolygons": _ASSEMBLY_POINT},
}
# Nodes that bear on a layer and are not read into it: which they are, and what to say of them.
_NODES_PASSED_OVER = {
    "buildings": (
        f"{_has('building')} AND NOT {_has('building', 'entrance')} AND NOT {_has('building', 'no')}",
        "mapped as a node",
        "{origin}: buildings that are mapped as a node have no outline, and are left out: {count}.",
    ),
    "streets": (
        "barrier IS NOT NULL AND barrier NOT IN ('kerb', 'entrance', 'toll_booth', 'no')",
        "a barrier on a node",
        "{origin}: gates, bollards and other barriers are taken as open: {count}.",
    ),
}


def _deleted(path: Path, origin: str) -> set[str]:
    """What an XML file marks as deleted, each like way 12. A file that declares entities is refused."""
    if path.suffix.lower() != ".osm" or not path.stat().st_size:
        return set()
    found = set()
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        if data.find(b"<!ENTITY") >= 0:
            raise refusal(DefusedXmlException(), origin)
        for mark in [match.start() for match in _DELETED.finditer(data)]:
            start_tag = data[data.rfind(b"<", 0, mark) : data.find(b">", mark)]
            element = re.match(rb"""<(node|way|relation)\b.*?\sid=["'](-?\d+)""", start_tag, re.DOTALL)
            if element:
                found.add(b" ".join(element.groups()).decode())
    return found


def _features(path: Path, layer: str, where: str) -> gpd.GeoDataFrame:
    """Some features of one of GDAL's layers, with the kind of ``element`` that each is."""
    # GDAL's own index needs ids in rising order, which files saved by an editor do not have.
    frame = pyogrio.read_dataframe(path, layer=layer, where=where, on_invalid="fix", USE_CUSTOM_INDEXING="NO")
    if layer != "multipolygons":
        return frame.assign(element="node" if layer == "points" else "way")
    way_id = frame.pop("osm_way_id")
    return frame.assign(osm_id=frame["osm_id"].fillna(way_id), element=np.where(way_id.isna(), "relation", "way"))


def read_osm(path: Path, origin: str, schema: Schema, ledger: Ledger) -> Raw:
    if schema.name not in _SELECTIONS:
        raise InputError(f"{origin}: an OpenStreetMap file can give {', '.join(_SELECTIONS)}, not {schema.name}.")
    selections = _SELECTIONS[schema.name]
    with reading(origin, ledger):
        deleted = _deleted(path, origin)
        parts = {layer: _features(path, layer, where) for layer, where in selections.items()}
        extent = pyogrio.read_info(path, layer=next(iter(selections)))["total_bounds"]
        if schema.name in _NODES_PASSED_OVER:
            where, reason, warning = _NODES_PASSED_OVER[schema.name]
            count = len(_features(path, "points", where))
            if count:
                ledger.record(Fact(schema.name, origin, "left_out", rows=count, note=reason))
                ledger.warn(warning.format(origin=origin, count=counted(count, "node")))
    if all(part.empty for part in parts.values()):
        raise InputError(f"{origin} holds no {schema.name} (features where {next(iter(selections.values()))}).")
    if schema.name == "streets" and len(parts["multipolygons"]):
        squares = parts["multipolygons"]
        parts["multipolygons"] = squares.set_geometry(gpd.GeoSeries(squares.geometry.array.boundary, squares.index))
        ledger.assume(f"{origin}: squares and other street areas are crossed along their edges: {len(squares):,}.")

    frame = pd.concat([part for part in parts.values() if len(part)], ignore_index=True)
    gone = bools((frame.pop("element") + " " + frame["osm_id"]).isin(deleted))
    frame = frame.drop(columns="z_order", errors="ignore").dropna(axis="columns", how="all")
    return Raw(
        frame,
        origin,
        np.asarray("osm_id " + frame["osm_id"], dtype=object),
        joins_at_vertices=True,
        extent=extent,
        exclusions=(Exclusion("deleted", "osm_id", gone),) if gone.any() else (),
    )
