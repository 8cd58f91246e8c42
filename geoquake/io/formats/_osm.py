"""OpenStreetMap files."""

import mmap
import re
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
from defusedxml import DefusedXmlException

from geoquake._arrays import bools
from geoquake._ledger import Fact, Ledger
from geoquake._notes import Count, Message, Noun
from geoquake.errors import InputError
from geoquake.io._columns.schema import Schema
from geoquake.io._files.xml import refusal
from geoquake.io._layers.source import Exclusion, Raw
from geoquake.io._layers.vector import reading
from geoquake.io.formats import _messages as messages

SUFFIXES = (".osm", ".pbf")
# An editor keeps what was deleted in its file until it is uploaded, and GDAL reads it like the rest.
_DELETED = re.compile(rb"""(?:action=["']delete|visible=["']false)["']""")
_KIND_AND_ID = re.compile(rb"""<(node|way|relation)\b.*?\sid=["'](-?\d+)""", re.DOTALL)


def _has(tag: str, value: str = "%") -> str:
    """SQL for a tag that GDAL gives no column of its own, with any value by default."""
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


class _NodesPassedOver(NamedTuple):
    """Nodes that bear on a layer and are not read into it."""

    where: str
    """The SQL that selects them."""
    reason: str
    warning: Message
    noun: Noun


_NODES_PASSED_OVER = {
    "buildings": _NodesPassedOver(
        f"{_has('building')} AND NOT {_has('building', 'entrance')} AND NOT {_has('building', 'no')}",
        "mapped as a node",
        messages.BUILDINGS_AS_NODES,
        messages.BUILDING_NODE,
    ),
    "streets": _NodesPassedOver(
        "barrier IS NOT NULL AND barrier NOT IN ('kerb', 'entrance', 'toll_booth', 'no')",
        "a barrier on a node",
        messages.BARRIERS_OPEN,
        messages.BARRIER_NODE,
    ),
}


def _deleted(path: Path, origin: str) -> set[str]:
    """What an XML file marks as deleted, each like way 12. A file that declares entities is refused."""
    if path.suffix.lower() != ".osm" or not path.stat().st_size:
        return set()
    deleted = set()
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        if data.find(b"<!ENTITY") >= 0:
            raise refusal(DefusedXmlException(), origin)
        # A match that is still held would keep the mapping from closing.
        marks = [match.start() for match in _DELETED.finditer(data)]
        for mark in marks:
            start_tag = data[data.rfind(b"<", 0, mark) : data.find(b">", mark)]
            element = _KIND_AND_ID.match(start_tag)
            if element:
                deleted.add(b" ".join(element.groups()).decode())
    return deleted


def _features(path: Path, gdal_layer: str, where: str) -> gpd.GeoDataFrame:
    """Some features of one of GDAL's layers, with the kind of ``element`` that each is."""
    # GDAL's own index needs ids in rising order, which files saved by an editor do not have.
    frame: gpd.GeoDataFrame = pyogrio.read_dataframe(
        path, layer=gdal_layer, where=where, on_invalid="fix", USE_CUSTOM_INDEXING="NO"
    )
    if gdal_layer != "multipolygons":
        return frame.assign(element="node" if gdal_layer == "points" else "way")
    # An area is a relation, which has an osm_id, or else a closed way.
    way_id = frame.pop("osm_way_id")
    return frame.assign(osm_id=frame["osm_id"].fillna(way_id), element=np.where(way_id.isna(), "relation", "way"))


def _note_nodes_passed_over(path: Path, origin: str, layer: str, ledger: Ledger) -> None:
    nodes = _NODES_PASSED_OVER.get(layer)
    if nodes is None:
        return
    count = len(_features(path, "points", nodes.where))
    if count:
        ledger.record(Fact(layer, origin, "left_out", rows=count, note=nodes.reason))
        ledger.warn(nodes.warning(file=origin, nodes=Count(count, nodes.noun)))


def _along_edges(squares: gpd.GeoDataFrame, origin: str, ledger: Ledger) -> gpd.GeoDataFrame:
    """Streets that are mapped as areas, as the lines around them."""
    ledger.assume(messages.SQUARES_ALONG_EDGES(file=origin, squares=Count(len(squares), messages.SQUARE)))
    return squares.set_geometry(squares.geometry.boundary)


def read_osm(path: Path, origin: str, schema: Schema, ledger: Ledger) -> Raw:
    """The features of an OpenStreetMap file, in XML or PBF, that belong in the layer of ``schema``."""
    layer = schema.name
    if layer not in _SELECTIONS:
        raise InputError(f"{origin}: an OpenStreetMap file can give {', '.join(_SELECTIONS)}, not {layer}.")
    selections = _SELECTIONS[layer]
    main_gdal_layer = next(iter(selections))
    with reading(origin, ledger):
        deleted = _deleted(path, origin)
        parts = {gdal_layer: _features(path, gdal_layer, where) for gdal_layer, where in selections.items()}
        extent = pyogrio.read_info(path, layer=main_gdal_layer)["total_bounds"]
        _note_nodes_passed_over(path, origin, layer, ledger)
    if all(part.empty for part in parts.values()):
        raise InputError(f"{origin} holds no {layer} (features where {selections[main_gdal_layer]}).")
    if layer == "streets" and len(parts["multipolygons"]):
        parts["multipolygons"] = _along_edges(parts["multipolygons"], origin, ledger)

    frame = pd.concat([part for part in parts.values() if len(part)], ignore_index=True)
    kind_and_id = frame.pop("element") + " " + frame["osm_id"]
    is_deleted = bools(kind_and_id.isin(deleted))
    exclusions = (Exclusion("deleted", "osm_id", is_deleted),) if is_deleted.any() else ()
    frame = frame.drop(columns="z_order", errors="ignore").dropna(axis="columns", how="all")
    row_names = np.asarray("osm_id " + frame["osm_id"], dtype=object)
    return Raw(frame, origin, row_names, joins_at_vertices=True, extent=extent, exclusions=exclusions)
