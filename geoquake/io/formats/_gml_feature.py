"""One building or road of CityGML or of GSI's fundamental data, as a row."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from geoquake._arrays import FloatArray
from geoquake.io._files.xml import local_name

Label = Callable[[str, str], str]
"""Gives a code's label, from the address of its code list and the code."""

# The column that each element's text goes to.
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
# A triangle, with its first point repeated.
_FEWEST_RING_POINTS = 4
# A surface that rises less than this above a solid's lowest point is part of its bottom.
_FLAT_M = 0.01
_STOREY_M = 3
# Heights and storeys from this up are codes for unknown.
_UNKNOWN_FROM = 999

# A surface's outer ring and then its holes. Each has a row for each point.
_Rings = list[FloatArray]


class _Part(NamedTuple):
    """A BuildingPart."""

    attributes: dict[str, str]
    outline: BaseGeometry | None


def _ring(boundary: Element, dimensions: int) -> FloatArray:
    positions = [part for part in boundary.iter() if local_name(part) in ("posList", "pos")]
    if positions:
        dimensions = int(positions[0].get("srsDimension", dimensions))
    text = " ".join(part.text or "" for part in positions)
    points = np.array(text.split(), dtype=float).reshape(-1, dimensions)
    if dimensions not in (2, 3) or not np.isfinite(points).all():
        raise ValueError("a position is not two or three numbers")
    return points


def _surfaces(holder: Element, dimensions: int) -> list[_Rings]:
    surfaces = []
    for surface in holder.iter():
        if local_name(surface) in ("Polygon", "PolygonPatch"):
            rings = [_ring(side, dimensions) for side in surface if local_name(side) in ("exterior", "interior")]
            if rings and len(rings[0]) >= _FEWEST_RING_POINTS:
                surfaces.append(rings)
    return surfaces


def _bottom(surfaces: list[_Rings]) -> list[_Rings]:
    """The surfaces of a solid's flat bottom, which give its outline; all of them if it has none."""
    if not surfaces or any(rings[0].shape[1] != 3 for rings in surfaces):
        return surfaces
    lowest = min(rings[0][:, 2].min() for rings in surfaces)
    bottom = [rings for rings in surfaces if rings[0][:, 2].max() < lowest + _FLAT_M]
    return bottom or surfaces


def _united(polygons: list[BaseGeometry]) -> BaseGeometry | None:
    if len(polygons) < 2:
        return polygons[0] if polygons else None
    # Seen from above, a wall collapses to a line.
    valid = shapely.make_valid(polygons, method="structure", keep_collapsed=False)
    return shapely.union_all(valid)


def _from_above(holders: list[Element], dimensions: int) -> BaseGeometry | None:
    """The surfaces within some elements, as one shape seen from above."""
    polygons: list[BaseGeometry] = []
    for holder in holders:
        surfaces = _surfaces(holder, dimensions)
        if local_name(holder).endswith("Solid"):
            surfaces = _bottom(surfaces)
        for exterior, *interiors in surfaces:
            holes = [ring[:, :2] for ring in interiors if len(ring) >= _FEWEST_RING_POINTS]
            polygons.append(shapely.Polygon(exterior[:, :2], holes))
    return _united(polygons)


def _outline(element: Element, dimensions: int) -> BaseGeometry | None:
    """A feature's own outline, without its parts and fittings."""
    holders: dict[str, list[Element]] = {}
    for child in element:
        child_name = local_name(child)
        if child_name in _PARTS or child_name.endswith(_FITTINGS):
            continue
        for inner in child.iter():
            name = local_name(inner)
            if name in _OUTLINES:
                holders.setdefault(name, []).append(inner)
    for name in _OUTLINES:
        if name in holders:
            outline = _from_above(holders[name], dimensions)
            if outline is not None:
                return outline
    return None


def _own_properties(element: Element) -> Iterator[Element]:
    for child in element:
        if local_name(child).lower() in _WRAPPERS:
            yield from child.iter()
        else:
            yield child


def _first_within(element: Element, name: str) -> Element | None:
    return next((inner for inner in element.iter() if local_name(inner) == name), None)


def _text_with_unit(element: Element) -> str:
    """An element's text, with its unit if it is a length that is not in metres."""
    text = (element.text or "").strip()
    unit = element.get("uom", "").rpartition(":")[2].lstrip("#")
    # A negative length is a code for unknown, which has to stay as it is.
    if text and unit in _LENGTH_UNITS and not text.startswith("-"):
        return f"{text} {unit}"
    return text


def _attributes(element: Element, label: Label) -> dict[str, str]:
    row: dict[str, str] = {}
    for attribute in _own_properties(element):
        name = local_name(attribute)
        if name == "lfSpanTo":
            # When a feature of GSI's ceased to exist.
            time = _first_within(attribute, "timePosition")
            row[name] = "" if time is None else (time.text or "")
        elif name == "height":
            # CityGML 3 has this in place of measuredHeight.
            name = "measuredHeight"
            value = _first_within(attribute, "value")
            if value is not None:
                attribute = value
        if name not in _FIELDS:
            continue
        text = _text_with_unit(attribute)
        if not text:
            continue
        # A municipality is known by its code, and not by its label.
        if name != "city":
            text = label(attribute.get("codeSpace", ""), text)
        row.setdefault(_FIELDS[name], text)
    return row


def _size(part: _Part) -> float:
    """A number that grows with a part's volume."""
    area = 0.0 if part.outline is None else part.outline.area
    for name, metres_each in (("measuredHeight", 1), ("storeysAboveGround", _STOREY_M)):
        number, _, _ = part.attributes.get(name, "").partition(" ")
        try:
            value = float(number)
        except ValueError:
            continue
        if 0 < value < _UNKNOWN_FROM:
            return area * value * metres_each
    return area


def _is_standing(part: _Part) -> bool:
    is_underground = part.attributes.get("relativeToTerrain") == "entirelyBelowTerrain"
    is_demolished = "yearOfDemolition" in part.attributes or "dateOfDemolition" in part.attributes
    return not is_underground and not is_demolished


def _with_parts(row: dict[str, Any], parts: list[_Part]) -> dict[str, Any]:
    """A building takes what it lacks from its largest part, and its outline from all that stand above ground."""
    standing = [part for part in parts if _is_standing(part)] or parts
    from_largest = dict(max(standing, key=_size).attributes)
    # A part's floor area is not that of the whole.
    if len(parts) > 1:
        from_largest.pop("totalFloorArea", None)
    outlines = [row["geometry"], *(part.outline for part in standing)]
    geometry = _united([outline for outline in outlines if outline is not None])
    return from_largest | row | {"geometry": geometry}


def _building_parts(element: Element) -> Iterator[Element]:
    for child in element:
        if local_name(child) in _PARTS:
            yield from (inner for inner in child.iter() if local_name(inner) == "BuildingPart")


def feature_row(element: Element, label: Label) -> dict[str, Any]:
    """A feature's attributes and ``geometry``. Raises ValueError or a GEOS error if its coordinates are broken."""
    # GSI's buildings are flat.
    dimensions = 2 if local_name(element) == "BldA" else 3
    row: dict[str, Any] = {"gml_id": feature_id(element), **_attributes(element, label)}
    row["geometry"] = _outline(element, dimensions)
    parts = [_Part(_attributes(part, label), _outline(part, dimensions)) for part in _building_parts(element)]
    return _with_parts(row, parts) if parts else row


def feature_id(element: Element) -> str | None:
    """A feature's gml:id, in whichever version of GML."""
    return next((value for key, value in element.items() if key.endswith("}id")), None)
