"""PLATEAU's CityGML and GSI's fundamental data (基盤地図情報), streamed from a file, a folder or a zip."""

import re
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

from geoquake._ledger import Ledger
from geoquake._notes import Count, Private
from geoquake._notes.messages import PRIVATE_NUMBER
from geoquake.errors import InputError
from geoquake.io._files.archive import Member, files_in, readable
from geoquake.io._files.xml import local_name, parse_xml, stream_elements
from geoquake.io._layers.source import Layer, Raw
from geoquake.io.formats import _messages as messages
from geoquake.io.formats._gml_feature import Label, feature_id, feature_row

# The elements that are rows of each layer, and the marks in the names of the files that a package keeps it in.
_FEATURES = {"buildings": ("Building", "BldA"), "streets": ("Road",)}
_PACKAGE = {"buildings": ("bldg", "BldA"), "streets": ("tran", "RdEdg")}
# GSI's names, and those of Germany's surveying authorities (AdV).
_NAMED_SYSTEMS = {
    "jgd2000": 4612, "jgd2011": 6668, "jgd2024": 6668, "crs84": "OGC:CRS84",
    "etrs89_utm32": 25832, "etrs89_utm33": 25833,
}  # fmt: skip
_HEAD_BYTES = 32_768
_CITYGML_OR_GSI = re.compile(rb"<(?:\w+:)?CityModel\b|fgd\.gsi\.go\.jp/spec")
_EPSG_CODE = re.compile(r"EPSG(?:/[\d.]+/|:[\d.]*:|:|\.xml#)(\d{4,5})\b", re.IGNORECASE)
_PACKAGE_FILE = re.compile(r"^\d{6,8}_(?P<plateau>[a-z]+)_|^FG-GML-\d+-(?P<gsi>[A-Za-z]+)-")
# PLATEAU keeps buildings in udx/bldg, and codelists beside udx.
_FOLDERS_UP_TO_CODE_LISTS = 3


def _code_list_home(path: Path) -> Path | None:
    """The zip or the folder that holds a data set's code lists."""
    if path.suffix.lower() == ".zip":
        return path
    for folder in (path, *path.absolute().parents[:_FOLDERS_UP_TO_CODE_LISTS]):
        if (folder / "codelists").is_dir():
            return folder / "codelists"
    return None


def _labels_in(code_list: Element) -> dict[str, str]:
    labels = {}
    for entry in code_list.iter():
        texts = {local_name(part): (part.text or "").strip() for part in entry}
        if texts.get("description") and "name" in texts:
            labels[texts["name"]] = texts["description"]
    return labels


def _labeller(path: Path, ledger: Ledger) -> Label:
    """A function that gives a code's label in the data set's own lists, or else the code."""
    home = _code_list_home(path)

    @cache
    def labels(list_name: str) -> dict[str, str]:
        if home is None or not list_name:
            return {}
        for member_name, read in files_in(home, (".xml",), lambda member: member.name == list_name):
            if home.is_dir():
                # A list that is inside an archive there has no path of its own.
                list_path = home / member_name
                ledger.note_file(list_path if list_path.is_file() else home)
            return _labels_in(parse_xml(read(-1), member_name.name))
        return {}

    def label(code_space: str, code: str) -> str:
        # Only the name of a list is taken from the file, so that it cannot point outside the data set.
        _, _, list_name = code_space.rpartition("/")
        return labels(list_name).get(code, code)

    return label


def _named_crs(head: bytes, origin: str) -> CRS | None:
    """The CRS that a file names. Digits that are not marked as an EPSG code are never taken for one."""
    attribute = re.search(rb"""srsName=["']([^"']*)""", head)
    if not attribute:
        return None
    name = attribute[1].decode("ascii", "replace")
    epsg = _EPSG_CODE.search(name)
    by_mark = next((code for mark, code in _NAMED_SYSTEMS.items() if mark in name.lower()), "")
    try:
        return CRS(f"EPSG:{epsg[1]}" if epsg else by_mark).to_2d()
    except CRSError:
        raise InputError(
            f'{origin}: its srsName "{name}" is not a known CRS. State it beside the path, as crs = "EPSG:25832".'
        ) from None


def _is_wanted(layer: str, name: PurePosixPath) -> bool:
    """Whether a file may hold a layer. In a whole PLATEAU or GSI package, a file's name says what it holds."""
    if "codelists" in name.parts:
        return False
    in_package = _PACKAGE_FILE.search(name.name)
    if not in_package:
        return True
    mark = in_package["plateau"] or in_package["gsi"]
    return mark in _PACKAGE[layer]


def layers_in(head: bytes) -> list[str]:
    """The layers that a file holds, by its first bytes."""
    if not _CITYGML_OR_GSI.search(head):
        return []
    tags = {tag.decode() for tag in re.findall(rb"<(?:\w+:)?(Building|BldA|Road)\s", head)}
    return [layer for layer, features in _FEATURES.items() if not tags.isdisjoint(features)]


def _rows(name: str, member: Member, layer: str, spec: Layer, label: Label, ledger: Ledger) -> list[dict[str, Any]]:
    """The features of one file. One whose coordinates are broken keeps its row, with no geometry."""
    rows: list[dict[str, Any]] = []
    broken: list[tuple[int, str]] = []
    for element in stream_elements(member, _FEATURES[layer], name, spec.encoding):
        try:
            rows.append(feature_row(element, label))
        except (ValueError, shapely.errors.GEOSException) as error:
            rows.append({"gml_id": feature_id(element), "geometry": None})
            broken.append((len(rows), str(error)))
    if not broken:
        return rows
    number, cause = broken[0]
    if len(broken) == len(rows):
        raise InputError(f"{name}, feature {number}: its geometry cannot be read: {cause}.")
    feature = Private(messages.FEATURE_NUMBER(number=number), instead=messages.SOME_FEATURE)
    count = Count(len(broken), PRIVATE_NUMBER)
    ledger.warn(messages.BROKEN_FEATURES(file=name, feature=feature, cause=Private(f": {cause}"), count=count))
    return rows


def _is_north_first(crs: CRS | None, users_crs: Any) -> bool:
    """GML writes coordinates in the order of its CRS's axes. With no CRS they are taken as in Japan: north first."""
    if crs is None and users_crs:
        crs = CRS(users_crs)
    return crs is None or crs.axis_info[0].direction == "north"


def _frame(name: str, member: Member, layer: str, spec: Layer, label: Label, ledger: Ledger) -> gpd.GeoDataFrame:
    """The features of one file, with east as their first coordinate."""
    rows = _rows(name, member, layer, spec, label, ledger)
    try:
        crs = _named_crs(member(_HEAD_BYTES), name)
    except InputError:
        if spec.crs is None:
            raise
        crs = None
    table = pd.DataFrame(rows, columns=None if rows else ["geometry"])
    frame = gpd.GeoDataFrame(table, geometry="geometry", crs=crs)
    if _is_north_first(crs, spec.crs):
        swapped = frame.geometry.transform(lambda xy: xy[:, ::-1])
        frame = frame.set_geometry(swapped)
    return frame


def _frames(path: Path, layer: str, spec: Layer, ledger: Ledger) -> list[gpd.GeoDataFrame]:
    label = _labeller(path, ledger)
    # A single file is read whatever its name says.
    is_collection = path.is_dir() or path.suffix.lower() == ".zip"
    keep = partial(_is_wanted, layer) if is_collection else None
    readers = (
        (name, partial(_frame, name.name, member, layer, spec, label, ledger))
        for name, member in files_in(path, (".gml", ".xml"), keep)
        if _CITYGML_OR_GSI.search(member(_HEAD_BYTES))
    )
    return readable(readers, layer, path.name, ledger)


def _in_crs(frame: gpd.GeoDataFrame, crs: CRS | None) -> gpd.GeoDataFrame:
    if crs and frame.crs:
        return frame.to_crs(crs)
    return frame.set_crs(crs, allow_override=True)  # type: ignore[arg-type]


def read_city_model(path: Path, ledger: Ledger) -> gpd.GeoDataFrame:
    """The buildings of one CityGML file, whatever it is called, with their codes as they are."""
    member = Member("the file", lambda: path.open("rb"))
    return _frame(member.origin, member, "buildings", Layer(path=path), lambda _, code: code, ledger)


def read_gml(path: Path, layer: str, spec: Layer, ledger: Ledger) -> Raw | None:
    """The buildings or road surfaces in all the files, in the first file's CRS; None if none is CityGML or GSI's."""
    if layer not in _FEATURES:
        return None
    frames = _frames(path, layer, spec, ledger)
    if not frames:
        return None
    frames = [frame for frame in frames if len(frame)]
    if not frames:
        fault = f"{path.name} holds no {layer}: it has no <{'> or <'.join(_FEATURES[layer])}>."
        if layer == "streets":
            fault += " GSI's road edges (RdEdg) are no streets: use centrelines or road polygons."
        raise InputError(fault)
    crs = frames[0].crs
    features = pd.concat([_in_crs(frame, crs) for frame in frames], ignore_index=True)
    if layer == "streets":
        features = features.rename(columns={"building_class": "class"})
    return Raw(features, path.name, np.arange(1, len(features) + 1))
