"""PLATEAU's CityGML and GSI's fundamental data (基盤地図情報), streamed from a file, a folder or a zip."""

import re
from functools import cache, partial
from pathlib import Path, PurePosixPath
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._files.archive import Member, files_in, readable
from geoquake.io._files.xml import local_name, parse_xml, stream_elements
from geoquake.io._layers.source import Layer, Raw
from geoquake.io.formats._gml_feature import Label, feature_id, feature_row

_FEATURES = {"buildings": ("Building", "BldA"), "streets": ("Road",)}
_PACKAGE = {"buildings": ("bldg", "BldA"), "streets": ("tran", "RdEdg")}
# GSI's names, and those of Germany's surveying authorities (AdV).
_NAMED_SYSTEMS = {
    "jgd2000": 4612, "jgd2011": 6668, "jgd2024": 6668, "crs84": "OGC:CRS84",
    "etrs89_utm32": 25832, "etrs89_utm33": 25833,
}  # fmt: skip
_HEAD_BYTES = 32_768
_KINDS = re.compile(rb"<(?:\w+:)?CityModel\b|fgd\.gsi\.go\.jp/spec")


def _code_lists(path: Path, ledger: Ledger) -> Label:
    """A code's label in the data set's own lists, or else the code. Only the name of a list is taken from the file."""
    near = (folder / "codelists" for folder in (path, *path.absolute().parents[:3]))
    home = path if path.suffix.lower() == ".zip" else next((folder for folder in near if folder.is_dir()), None)

    @cache
    def labels(name: str) -> dict[str, str]:
        for found, read in files_in(home, (".xml",), lambda member: member.name == name) if home and name else ():
            if home and home.is_dir():
                ledger.note_file(home / found if (home / found).is_file() else home)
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
    """The CRS that a file names. Digits that are not marked as an EPSG code are never taken for one."""
    found = re.search(rb"""srsName=["']([^"']*)""", head)
    if not found:
        return None
    name = found[1].decode("ascii", "replace")
    epsg = re.search(r"EPSG(?:/[\d.]+/|:[\d.]*:|:|\.xml#)(\d{4,5})\b", name, re.IGNORECASE)
    named = next((code for mark, code in _NAMED_SYSTEMS.items() if mark in name.lower()), None)
    try:
        return CRS(f"EPSG:{epsg[1]}" if epsg else named or "").to_2d()
    except CRSError:
        raise InputError(
            f'{origin}: its srsName "{name}" is not a known CRS. State it beside the path, as crs = "EPSG:25832".'
        ) from None


def _is_wanted(layer: str, name: PurePosixPath) -> bool:
    """In a whole PLATEAU or GSI package, a file's name says what it holds."""
    package = re.search(r"^\d{6,8}_([a-z]+)_|^FG-GML-\d+-([A-Za-z]+)-", name.name)
    return "codelists" not in name.parts and (not package or (package[1] or package[2]) in _PACKAGE[layer])


def layers_in(head: bytes) -> list[str]:
    """The layers that a file holds, by its first bytes."""
    tags = set(re.findall(rb"<(?:\w+:)?(Building|BldA|Road)\s", head)) if _KINDS.search(head) else set()
    return [layer for layer, features in _FEATURES.items() if tags & {feature.encode() for feature in features}]


def _frame(name: str, member: Member, layer: str, spec: Layer, label: Label, ledger: Ledger) -> gpd.GeoDataFrame:
    """The features of one file. One whose coordinates are broken keeps its row, with no geometry."""
    rows: list[dict[str, Any]] = []
    broken = []
    for element in stream_elements(member, _FEATURES[layer], name, spec.encoding):
        try:
            rows.append(feature_row(element, label))
        except (ValueError, shapely.errors.GEOSException) as error:
            rows.append({"gml_id": feature_id(element), "geometry": None})
            broken.append(f"{name}, feature {len(rows)}: its geometry cannot be read: {error}.")
    if broken and len(broken) == len(rows):
        raise InputError(broken[0])
    if broken:
        ledger.warn(f"{broken[0]} Features like it there: {len(broken):,}.")
    try:
        crs = _crs(member(_HEAD_BYTES), name)
    except InputError:
        if spec.crs is None:
            raise
        crs = None
    table = pd.DataFrame(rows, columns=None if rows else ["geometry"])
    frame = gpd.GeoDataFrame(table, geometry="geometry", crs=crs)
    # GML writes coordinates in the order of its CRS's axes, which in Japan is north first.
    axes_of = crs or (spec.crs and CRS(spec.crs))
    if not axes_of or axes_of.axis_info[0].direction == "north":
        frame = frame.set_geometry(frame.geometry.transform(lambda xy: xy[:, ::-1]))
    return frame


def _frames(path: Path, layer: str, spec: Layer, ledger: Ledger) -> list[gpd.GeoDataFrame]:
    label = _code_lists(path, ledger)
    many = path.is_dir() or path.suffix.lower() == ".zip"
    readers = (
        (name, partial(_frame, name.name, member, layer, spec, label, ledger))
        for name, member in files_in(path, (".gml", ".xml"), partial(_is_wanted, layer) if many else None)
        if _KINDS.search(member(_HEAD_BYTES))
    )
    return readable(readers, layer, path.name, ledger)


def read_gml(path: Path, layer: str, spec: Layer, ledger: Ledger) -> Raw | None:
    """The buildings or road surfaces in all the files; None if there is no CityGML or GSI file."""
    frames = _frames(path, layer, spec, ledger) if layer in _FEATURES else []
    if not frames:
        return None
    if not (frames := [frame for frame in frames if len(frame)]):
        edges = " GSI's road edges (RdEdg) are no streets: use centrelines or road polygons." * (layer == "streets")
        raise InputError(f"{path.name} holds no {layer}: it has no <{'> or <'.join(_FEATURES[layer])}>.{edges}")
    crs = frames[0].crs
    frame = pd.concat(
        [one.to_crs(crs) if crs and one.crs else one.set_crs(crs, allow_override=True) for one in frames],
        ignore_index=True,
    )
    if layer == "streets":
        frame = frame.rename(columns={"building_class": "class"})
    return Raw(frame, path.name, np.arange(1, len(frame) + 1))
