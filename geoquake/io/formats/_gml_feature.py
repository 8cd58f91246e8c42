"""One building or road of CityGML or of GSI's fundamental data, as a row."""

from collections.abc import Callable, Iterator
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import shapely

from geoquake._arrays import FloatArray
from geoquake.io._files.xml import local_name

Label = Callable[[str, str], str]
"""Gives a code's label, from the address of its code list and the code."""

_FIELDS = {
    name: name
    for name in (
        "buildingID", "usage", "measuredHeight", "storeysAboveGround", "storeysBelowGround", "yearOfConstruction",
        "buildingStructureType", "fireproofStructureType", "totalFloorArea", "function", "sectionType",
        "yearOfDemolition", "dateOfDemolition", "terminationDate", "conditionOfConstruction", "relativeToTerrain",
    )
} | {
    "city": "municipality", "class": "building_class", "type": "building_class",
    "dateOfConstruction": "yearOfConstruction",
}  # fmt: skip
# PLATEAU wraps more of a feature's own attributes in these. Any other child is a thing of its own, such as a porch
# or a shop, whose class and floor area are not the building's.
_WRAPPERS = (
    "buildingdetails", "buildingdetailattribute", "buildingidattribute", "roadstructureattribute",
    "adeofabstractbuilding",
)  # fmt: skip
_PARTS = ("consistsOfBuildingPart", "buildingPart")
_FITTINGS = ("Installation", "Room", "Furniture", "Storey", "BuildingUnit")
# The outline comes from the first of these that a feature has.
_OUTLINES = (
    "lod0FootPrint", "lod0RoofEdge", "area", "lod1Solid", "lod1MultiSurface", "GroundSurface", "lod0MultiSurface",
    "lod2Solid", "lod2MultiSurface", "lod3Solid", "lod3MultiSurface",
)  # fmt: skip
_LENGTH_UNITS = ("ft", "cm", "mm")


def _ring(boundary: Element, dimensions: int) -> FloatArray:
    lists = [part for part in boundary.iter() if local_name(part) in ("posList", "pos")]
    width = int(lists[0].get("srsDimension", dimensions)) if lists else dimensions
    points = np.array(" ".join(part.text or "" for part in lists).split(), dtype=float).reshape(-1, width)
    if width not in (2, 3) or not np.isfinite(points).all():
        raise ValueError("a position is not two or three numbers")
    return points


def _united(polygons: list[Any]) -> Any:
    if len(polygons) < 2:
        return polygons[0] if polygons else None
    return shapely.union_all(shapely.make_valid(polygons, method="structure", keep_collapsed=False))


def _from_above(holders: list[Element], dimensions: int) -> Any:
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
    return _united(polygons)


def _outline(element: Element, dimensions: int) -> Any:
    """A feature's own outline, without its parts and fittings."""
    holders: dict[str, list[Element]] = {}
    for child in element:
        if local_name(child) not in _PARTS and not local_name(child).endswith(_FITTINGS):
            for inner in child.iter():
                if local_name(inner) in _OUTLINES:
                    holders.setdefault(local_name(inner), []).append(inner)
    outlines = (_from_above(holders[name], dimensions) for name in _OUTLINES if name in holders)
    return next((outline for outline in outlines if outline is not None), None)


def _own_properties(element: Element) -> Iterator[Element]:
    for child in element:
        yield from child.iter() if local_name(child).lower() in _WRAPPERS else [child]


def _first_text(element: Element, name: str) -> str | None:
    return next((inner.text for inner in element.iter() if local_name(inner) == name), None)


def _attributes(element: Element, label: Label) -> dict[str, str]:
    row: dict[str, str] = {}
    for part in _own_properties(element):
        name = local_name(part)
        text = (part.text or "").strip()
        if name == "height":
            # CityGML 3 has this in place of measuredHeight.
            name = "measuredHeight"
            part = next((inner for inner in part.iter() if local_name(inner) == "value"), part)
            text = (part.text or "").strip()
        if name == "lfSpanTo":
            row[name] = _first_text(part, "timePosition") or ""
        if name in _FIELDS and text:
            unit = part.get("uom", "").rpartition(":")[2].lstrip("#")
            if unit in _LENGTH_UNITS and not text.startswith("-"):
                text = f"{text} {unit}"
            row.setdefault(_FIELDS[name], text if name == "city" else label(part.get("codeSpace", ""), text))
    return row


def _size(attributes: dict[str, str], outline: Any) -> float:
    """A number that grows with a part's volume."""
    area = 0.0 if outline is None else outline.area
    for name, metres in (("measuredHeight", 1), ("storeysAboveGround", 3)):
        try:
            value = float(attributes.get(name, "").partition(" ")[0])
        except ValueError:
            continue
        if 0 < value < 999:
            return area * value * metres
    return area


def _with_parts(row: dict[str, Any], parts: list[tuple[dict[str, str], Any]]) -> dict[str, Any]:
    """A building takes what it lacks from its largest part, and its outline from all that stand above ground."""
    standing = [
        (attributes, outline)
        for attributes, outline in parts
        if attributes.get("relativeToTerrain") != "entirelyBelowTerrain"
        and not {"yearOfDemolition", "dateOfDemolition"} & attributes.keys()
    ] or parts
    largest = max(standing, key=lambda part: _size(*part))[0]
    # A part's floor area is not that of the whole.
    from_parts = {name: value for name, value in largest.items() if name != "totalFloorArea" or len(parts) == 1}
    outlines = [outline for outline in (row["geometry"], *(outline for _, outline in standing)) if outline is not None]
    return from_parts | row | {"geometry": _united(outlines)}


def feature_row(element: Element, label: Label) -> dict[str, Any]:
    """A feature's attributes and ``geometry``. Raises ValueError or a GEOS error if its coordinates are broken."""
    dimensions = 2 if local_name(element) == "BldA" else 3
    row: dict[str, Any] = {"gml_id": feature_id(element), **_attributes(element, label)}
    row["geometry"] = _outline(element, dimensions)
    parts = [
        (_attributes(part, label), _outline(part, dimensions))
        for child in element
        if local_name(child) in _PARTS
        for part in child.iter()
        if local_name(part) == "BuildingPart"
    ]
    return _with_parts(row, parts) if parts else row


def feature_id(element: Element) -> str | None:
    return next((value for key, value in element.items() if key.endswith("}id")), None)
