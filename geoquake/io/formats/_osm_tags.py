"""What OpenStreetMap's tags say that a feature is, whichever file they come in."""

import re

import pandas as pd

from geoquake._arrays import BoolArray, bools
from geoquake._ledger import Ledger, counted
from geoquake.io._columns.cells import column_named, excluding, implying, with_sources, words_in, yes_where
from geoquake.io._columns.common import GEOFABRIK_DIRECTIONS
from geoquake.io._columns.schema import Schema
from geoquake.io._layers.source import Raw, Source

NOT_A_STREET = "not a street"
_NO_STREET = (
    "proposed", "planned", "construction", "abandoned", "disused", "razed", "no", "platform", "raceway", "bus_stop",
    "rest_area", "services",
)  # fmt: skip
# Tags that make a feature something else, in an export of everything.
_OTHER_AREAS = ("leisure", "landuse", "natural", "amenity", "boundary", "place", "waterway", "highway")
_OTHER_LINES = (
    "railway",
    "barrier",
    "aerialway",
    "man_made",
    "route",
    "power",
    "building",
    "other_tags",
    *_OTHER_AREAS,
)
_TRAVELLERS = ("foot", "vehicle", "motor_vehicle", "motorcar", "emergency", "psv", "bus")
_ALLOWED = ("yes", "designated", "permissive", "destination", "private", "permit")
_SIZE_LIMITS = ("maxwidth", "maxheight", "maxweight")
_NOT_STANDING = {
    "construction": "under construction",
    "proposed": "not built",
    "ruins": "demolished",
    "demolished": "demolished",
    "destroyed": "demolished",
    "collapsed": "demolished",
    "no": "not a building",
    "bridge": "not a building",
    "ship": "not a building",
    "houseboat": "not a building",
}
_OTHER_HAZARDS = tuple(f"assembly_point:{name}" for name in ("flood", "tsunami", "landslide", "storm_surge", "volcano"))
# Tags that are no column of geoquake's, but bear on what a feature is.
_TELLING = {
    "buildings": ("location", "parking", "layer", "building:levels:underground"),
    "streets": ("junction", "access", "area", *_TRAVELLERS, *_SIZE_LIMITS),
    "highways": ("junction", "access", *_TRAVELLERS),
    "sites": _OTHER_HAZARDS,
}


def is_tagged(frame: pd.DataFrame) -> bool:
    """Whether the columns are OpenStreetMap's, in which anyone may have typed anything."""
    return not {"osm_id", "osmid", "other_tags", "highway", "building:levels"}.isdisjoint(frame.columns)


def unpack_tags(frame: pd.DataFrame, schema: Schema) -> pd.DataFrame:
    """The frame with a column for each tag in ``other_tags`` that the schema can use."""
    if "other_tags" not in frame:
        return frame
    packed = frame["other_tags"].astype("string")
    tags = {}
    for name in (*(name for column in schema.columns for name in column.names), *_TELLING.get(schema.name, ())):
        marker = f'"{name}"=>"'
        if name.isascii() and packed.str.contains(marker, regex=False).any():
            found = packed.str.extract(re.escape(marker) + r'((?:[^"\\]|\\.)*)"')[0].str.replace('\\"', '"')
            # GDAL gives a tag a column of its own for one kind of shape, and packs it for another.
            tags[name] = frame[name].fillna(found) if name in frame else found
    return frame.assign(**tags)


def _has_any(raw: Raw, tags: tuple[str, ...]) -> BoolArray:
    return bools(raw.frame[[name for name in tags if name in raw.frame]].notna().any(axis="columns"))


def _restrictions(raw: Raw, is_street: pd.Series, ledger: Ledger) -> None:
    """Say which rules of the road are known, and not followed."""
    restricted = words_in(raw, "access").isin(["private", "no", "permit", "customers"])
    for traveller in _TRAVELLERS:
        restricted |= words_in(raw, traveller).isin(["no", "private"])
    for limit in _SIZE_LIMITS:
        restricted |= ~words_in(raw, limit).isin(["", "none", "default"])
    count = (restricted & is_street).sum()
    if count:
        ledger.warn(
            f"{raw.origin}: access is private, or limited to some travellers or sizes, on {counted(count, 'way')}. "
            "They are taken as open to all who fit, as in an emergency."
        )


def _streets(raw: Raw, ledger: Ledger) -> Raw:
    class_column = column_named(raw, "highway", "fclass", "road_class")
    kind = words_in(raw, class_column)
    no_street = kind.isin(_NO_STREET) | ((kind == "") & _has_any(raw, _OTHER_LINES) & is_tagged(raw.frame))
    raw = excluding(raw, NOT_A_STREET, class_column or column_named(raw, *_OTHER_LINES), no_street)

    closed = words_in(raw, "access") == "no"
    for traveller in _TRAVELLERS:
        closed &= ~words_in(raw, traveller).isin(_ALLOWED)
    raw = excluding(raw, "closed to all", "access", closed)
    _restrictions(raw, ~no_street & ~closed, ledger)

    circles = words_in(raw, "junction").isin(["roundabout", "circular"])
    raw = implying(raw, "oneway", "junction", yes_where(circles), "a roundabout is one-way")
    # Others borrow OpenStreetMap's classes for centrelines that stand for both directions.
    if column_named(raw, "osm_id", "osmid"):
        raw = implying(raw, "oneway", class_column, yes_where(kind == "motorway"), "a motorway is one-way")
    if class_column == "fclass" and "oneway" in raw.frame:
        raw = with_sources(raw, Source("oneway", "oneway", GEOFABRIK_DIRECTIONS))
    return raw


def _buildings(raw: Raw, ledger: Ledger) -> Raw:
    # Geofabrik's shapefiles have the value of the tag building under type.
    kind_column = column_named(raw, "building") or ("type" if {"fclass", "type"} <= set(raw.frame) else None)
    kind = words_in(raw, kind_column)
    for word, status in _NOT_STANDING.items():
        raw = excluding(raw, status, kind_column, kind == word)
    if kind_column == "building" and (kind != "").any():
        raw = excluding(raw, "not a building", kind_column, (kind == "") & _has_any(raw, _OTHER_AREAS))

    no_storey_above = words_in(raw, "building:levels") == "0"
    evidence = {
        "location": words_in(raw, "location") == "underground",
        "parking": (words_in(raw, "parking") == "underground") & kind.isin(["parking", "yes"]),
        "building:levels:underground": no_storey_above & ~words_in(raw, "building:levels:underground").isin(["", "0"]),
    }
    rises = ~words_in(raw, "building:levels").isin(["", "0"]) | (words_in(raw, "height") != "")
    below = words_in(raw, "layer").astype(str).str.startswith("-") & ~rises
    for name, rows in evidence.items():
        raw = excluding(raw, "underground", name, rows & ~rises if name == "parking" else rows)
        below &= ~rows
    if below.any():
        ledger.warn(
            f"{raw.origin}: a negative layer and no height may mean that {counted(below.sum(), 'building')} lie "
            "underground. They are assessed as standing on it."
        )
    return raw


def _sites(raw: Raw) -> Raw:
    """An assembly point is for the hazards that it names. One that names none is for any."""
    hazards = ("assembly_point:earthquake", "assembly_point:fire", *_OTHER_HAZARDS)
    tagged = column_named(raw, *hazards)
    for_some = pd.concat([words_in(raw, hazard) == "yes" for hazard in hazards], axis="columns").any(axis="columns")
    cells = for_some.map({True: "no", False: "yes"})
    return implying(raw, "for_earthquake", tagged, cells, "a site that names no hazard is for any")


def _zones(raw: Raw, ledger: Ledger) -> None:
    levels = sorted(set(words_in(raw, "admin_level")) - {""})
    if len(levels) > 1:
        ledger.doubt(
            "zones",
            raw.origin,
            f"{raw.origin} has boundaries of several levels (admin_level {', '.join(levels)}), which lie inside each "
            "other. A building counts in only one. Keep one level.",
        )


def as_openstreetmap(raw: Raw, layer: str, ledger: Ledger) -> Raw:
    """The rows with what their tags imply, if they are OpenStreetMap's."""
    if layer in ("streets", "highways") and (is_tagged(raw.frame) or column_named(raw, "fclass", "road_class")):
        return _streets(raw, ledger)
    if layer == "buildings" and (is_tagged(raw.frame) or "building" in raw.frame):
        return _buildings(raw, ledger)
    if layer == "sites":
        return _sites(raw)
    if layer == "zones":
        _zones(raw, ledger)
    return raw
