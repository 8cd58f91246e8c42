"""PLATEAU's CityGML and GSI's fundamental data (基盤地図情報), streamed from a file, a folder or a zip."""

import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path, PurePosixPath
from typing import Any
from xml.etree.ElementTree import Element

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from geoquake._arrays import FloatArray
from geoquake.errors import InputError
from geoquake.io._archive import files_in
from geoquake.io._source import Raw
from geoquake.io._xml import local_name, parse_xml, stream_elements

_FEATURES = {"buildings": ("Building", "BldA"), "streets": ("Road",)}
_PACKAGE = {"buildings": ("bldg", "BldA"), "streets": ("tran",)}
_FIELDS = {
    name: name
    for name in (
        "buildingID", "usage", "measuredHeight", "storeysAboveGround", "yearOfConstruction", "buildingStructureType",
        "fireproofStructureType", "totalFloorArea", "function", "sectionType",
    )
} | {"city": "municipality", "class": "building_class", "type": "building_class"}  # fmt: skip
# The outline comes from the first of these that a feature has.
_OUTLINES = (
    "lod0FootPrint", "lod0RoofEdge", "area", "lod1Solid", "lod1MultiSurface", "GroundSurface", "lod2Solid",
    "lod2MultiSurface", "lod3MultiSurface",
)  # fmt: skip
_HEAD_BYTES = 32_768
_KINDS = re.compile(rb"<(?:\w+:)?CityModel\b|fgd\.gsi\.go\.jp/spec")


def _ring(boundary: Element, dimensions: int) -> FloatArray:
    lists = [part for part in boundary.iter() if local_name(part) in ("posList", "pos")]
    width = int(lists[0].get("srsDimension", dimensions)) if lists else dimensions
    points = np.array(" ".join(part.text or "" for part in lists).split(), dtype=float).reshape(-1, width)
    if width not in (2, 3) or not np.isfinite(points).all():
        raise ValueError("a position is not two or three numbers")
    return points


def _outline(holders: list[Element], dimensions: int) -> Any:
    """The surfaces seen from above. Of a solid with a flat bottom, that is all that is needed."""
    polygons = []
    for holder in holders:
        surfaces = [
            [_ring(boundary, dimensions) for boundary in surface if local_name(boundary) in ("exterior", "interior")]
            for surface in holder.iter()
            if local_name(surface) in ("Polygon", "PolygonPatch")
        ]
        surfaces = [rings for rings in surfaces if rings and len(rings[0]) >= 4]
        if local_name(holder).endswith("Solid") and surfaces and all(rings[0].shape[1] == 3 for rings in surfaces):
            lowest = min(rings[0][:, 2].min() for rings in surfaces)
            surfaces = [rings for rings in surfaces if rings[0][:, 2].max() < lowest + 0.01] or surfaces
        polygons += [
            shapely.Polygon(rings[0][:, :2], [hole[:, :2] for hole in rings[1:] if len(hole) >= 4])
            for rings in surfaces
        ]
    if len(polygons) < 2:
        return polygons[0] if polygons else None
    return shapely.union_all(shapely.make_valid(polygons, method="structure", keep_collapsed=False))


def _feature(element: Element, label: Callable[[str, str], str]) -> dict[str, Any]:
    row: dict[str, Any] = {"gml_id": next((value for key, value in element.items() if key.endswith("}id")), None)}
    holders: dict[str, list[Element]] = {}
    for part in element.iter():
        if (name := local_name(part)) in _OUTLINES:
            holders.setdefault(name, []).append(part)
        elif name in _FIELDS and (text := (part.text or "").strip()):
            row.setdefault(_FIELDS[name], text if name == "city" else label(part.get("codeSpace", ""), text))
    dimensions = 2 if local_name(element) == "BldA" else 3
    outlines = (_outline(holders[name], dimensions) for name in _OUTLINES if name in holders)
    return row | {"geometry": next((outline for outline in outlines if outline is not None), None)}


def _code_lists(path: Path) -> Callable[[str, str], str]:
    """A code's label in the data set's own lists, or else the code. Only the name of a list is taken from the file."""
    near = (folder / "codelists" for folder in (path, *path.absolute().parents[:3]))
    home = path if path.suffix.lower() == ".zip" else next((folder for folder in near if folder.is_dir()), None)

    @cache
    def labels(name: str) -> dict[str, str]:
        for found, read in files_in(home, (".xml",), lambda member: member.name == name) if home and name else ():
            entries = (
                {local_name(part): (part.text or "").strip() for part in entry}
                for entry in parse_xml(read(-1), found.name).iter()
            )
            return {
                entry["name"]: entry["description"] for entry in entries if entry.get("description") and "name" in entry
            }
        return {}

    return lambda space, code: labels(space.rpartition("/")[2]).get(code, code)


def _crs(head: bytes, origin: str) -> CRS | None:
    if not (found := re.search(rb"""srsName=["']([^"']*)""", head)):
        return None
    name = found[1].decode("ascii", "replace")
    gsi = {"jgd2000": 4612, "jgd2011": 6668, "jgd2024": 6668}
    codes = [code for datum, code in gsi.items() if datum in name] or re.findall(r"\d{4,5}", name)
    try:
        return CRS(f"EPSG:{codes[0]}").to_2d()
    except (CRSError, IndexError):
        raise InputError(f'{origin}: its srsName "{name}" is not a known CRS.') from None


def _is_wanted(layer: str, name: PurePosixPath) -> bool:
    """In a whole PLATEAU or GSI package, a file's name says what it holds."""
    package = re.search(r"^\d{6,8}_([a-z]+)_|^FG-GML-\d+-([A-Za-z]+)-", name.name)
    return "codelists" not in name.parts and (not package or (package[1] or package[2]) in _PACKAGE[layer])


def layers_in(head: bytes) -> list[str]:
    """The layers that a file holds, by its first bytes."""
    tags = set(re.findall(rb"<(?:\w+:)?(Building|BldA|Road)\s", head)) if _KINDS.search(head) else set()
    return [layer for layer, features in _FEATURES.items() if tags & {feature.encode() for feature in features}]


def _frames(path: Path, layer: str, encoding: str | None) -> Iterator[gpd.GeoDataFrame]:
    label = _code_lists(path)
    many = path.is_dir() or path.suffix.lower() == ".zip"
    for name, member in files_in(path, (".gml", ".xml"), partial(_is_wanted, layer) if many else None):
        if not _KINDS.search(head := member(_HEAD_BYTES)):
            continue
        rows: list[dict[str, Any]] = []
        for element in stream_elements(member, _FEATURES[layer], name.name, encoding):
            try:
                rows.append(_feature(element, label))
            except (ValueError, shapely.errors.GEOSException) as error:
                raise InputError(
                    f"{name.name}, feature {len(rows) + 1}: its geometry cannot be read: {error}."
                ) from None
        crs = _crs(head, name.name)
        frame = gpd.GeoDataFrame(
            pd.DataFrame(rows, columns=None if rows else ["geometry"]), geometry="geometry", crs=crs
        )
        if crs is None or crs.axis_info[0].direction == "north":
            frame = frame.set_geometry(frame.geometry.transform(lambda xy: xy[:, ::-1]))
        yield frame


def read_gml(path: Path, layer: str, encoding: str | None) -> Raw | None:
    """The buildings or road surfaces in all the files; None if there is no CityGML or GSI file."""
    frames = list(_frames(path, layer, encoding)) if layer in _FEATURES else []
    if not frames:
        return None
    if not (frames := [frame for frame in frames if len(frame)]):
        raise InputError(f"{path.name} holds no {layer}: it has no <{'> or <'.join(_FEATURES[layer])}>.")
    crs = frames[0].crs
    frame = pd.concat(
        [one.to_crs(crs) if crs and one.crs else one.set_crs(crs, allow_override=True) for one in frames],
        ignore_index=True,
    )
    if layer == "streets":
        frame = frame.rename(columns={"building_class": "class"})
    return Raw(frame, path.name, np.arange(1, len(frame) + 1))
