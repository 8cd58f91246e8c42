"""What OpenStreetMap's tags say that a feature is, whichever file they come in."""

import re

import pandas as pd

from geoquake._arrays import BoolArray, bools
from geoquake._ledger import Ledger
from geoquake._notes import Count, Listed
from geoquake._notes.messages import BUILDING
from geoquake.io._columns.cells import column_named, excluding, implying, with_sources, words_in, yes_where
from geoquake.io._columns.common import GEOFABRIK_DIRECTIONS
from geoquake.io._columns.schema import Schema
from geoquake.io._layers.source import Raw, Source
from geoquake.io.formats import _messages as messages

NOT_A_STREET = "not a street"
# Values of the tag highway.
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
# The status that each value of the tag building gives.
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
_EXTRA_TAGS = {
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
    column_names = [name for column in schema.columns for name in column.names]
    tags = {}
    for name in (*column_names, *_EXTRA_TAGS.get(schema.name, ())):
        marker = f'"{name}"=>"'
        if not name.isascii() or not packed.str.contains(marker, regex=False).any():
            continue
        # The value runs to the first quote that is not escaped.
        escaped = packed.str.extract(re.escape(marker) + r'((?:[^"\\]|\\.)*)"')[0]
        values = escaped.str.replace('\\"', '"')
        # GDAL gives a tag a column of its own for one kind of shape, and packs it for another.
        tags[name] = frame[name].fillna(values) if name in frame else values
    return frame.assign(**tags)


def _has_any(raw: Raw, tags: tuple[str, ...]) -> BoolArray:
    present = [name for name in tags if name in raw.frame]
    return bools(raw.frame[present].notna().any(axis="columns"))


def _warn_of_restrictions(raw: Raw, is_street: pd.Series, ledger: Ledger) -> None:
    """Say which rules of the road are known, and not followed."""
    restricted = words_in(raw, "access").isin(["private", "no", "permit", "customers"])
    for traveller in _TRAVELLERS:
        restricted |= words_in(raw, traveller).isin(["no", "private"])
    for limit in _SIZE_LIMITS:
        restricted |= ~words_in(raw, limit).isin(["", "none", "default"])
    count = (restricted & is_street).sum()
    if count:
        ledger.warn(messages.ACCESS_LIMITED(file=raw.origin, ways=Count(count, messages.WAY)))


def _streets(raw: Raw, ledger: Ledger) -> Raw:
    class_column = column_named(raw, "highway", "fclass", "road_class")
    kind = words_in(raw, class_column)
    is_other_line = (kind == "") & _has_any(raw, _OTHER_LINES) & is_tagged(raw.frame)
    no_street = kind.isin(_NO_STREET) | is_other_line
    raw = excluding(raw, NOT_A_STREET, class_column or column_named(raw, *_OTHER_LINES), no_street)

    closed = words_in(raw, "access") == "no"
    for traveller in _TRAVELLERS:
        closed &= ~words_in(raw, traveller).isin(_ALLOWED)
    raw = excluding(raw, "closed to all", "access", closed)
    _warn_of_restrictions(raw, ~no_street & ~closed, ledger)

    circles = words_in(raw, "junction").isin(["roundabout", "circular"])
    raw = implying(raw, "oneway", "junction", yes_where(circles), "a roundabout is one-way")
    # Others borrow OpenStreetMap's classes for centrelines that stand for both directions.
    if column_named(raw, "osm_id", "osmid"):
        raw = implying(raw, "oneway", class_column, yes_where(kind == "motorway"), "a motorway is one-way")
    if class_column == "fclass" and "oneway" in raw.frame:
        raw = with_sources(raw, Source("oneway", "oneway", GEOFABRIK_DIRECTIONS))
    return raw


def _column_of_building_tag(raw: Raw) -> str | None:
    name = column_named(raw, "building")
    # Geofabrik's shapefiles have the value of that tag under type.
    if name is None and {"fclass", "type"} <= set(raw.frame):
        return "type"
    return name


def _without_underground(raw: Raw, kind: pd.Series, ledger: Ledger) -> Raw:
    """Leave out the buildings that a tag puts underground, and warn of those that only may be."""
    storeys = words_in(raw, "building:levels")
    rises = ~storeys.isin(["", "0"]) | (words_in(raw, "height") != "")
    has_basement = ~words_in(raw, "building:levels:underground").isin(["", "0"])
    is_located_below = words_in(raw, "location") == "underground"
    is_garage_below = (words_in(raw, "parking") == "underground") & kind.isin(["parking", "yes"])
    is_only_basement = (storeys == "0") & has_basement
    raw = excluding(raw, "underground", "location", is_located_below)
    raw = excluding(raw, "underground", "parking", is_garage_below & ~rises)
    raw = excluding(raw, "underground", "building:levels:underground", is_only_basement)

    has_negative_layer = words_in(raw, "layer").astype(str).str.startswith("-")
    is_left_out = is_located_below | is_garage_below | is_only_basement
    doubtful = (has_negative_layer & ~rises & ~is_left_out).sum()
    if doubtful:
        ledger.warn(messages.PERHAPS_UNDERGROUND(file=raw.origin, buildings=Count(doubtful, BUILDING)))
    return raw


def _buildings(raw: Raw, ledger: Ledger) -> Raw:
    kind_column = _column_of_building_tag(raw)
    kind = words_in(raw, kind_column)
    for word, status in _NOT_STANDING.items():
        raw = excluding(raw, status, kind_column, kind == word)
    if kind_column == "building" and (kind != "").any():
        is_other_area = (kind == "") & _has_any(raw, _OTHER_AREAS)
        raw = excluding(raw, "not a building", kind_column, is_other_area)
    return _without_underground(raw, kind, ledger)


def _sites(raw: Raw) -> Raw:
    """An assembly point is for the hazards that it names. One that names none is for any."""
    hazards = ("assembly_point:earthquake", "assembly_point:fire", *_OTHER_HAZARDS)
    hazard_column = column_named(raw, *hazards)
    is_for_hazard = pd.concat([words_in(raw, hazard) == "yes" for hazard in hazards], axis="columns")
    names_a_hazard = is_for_hazard.any(axis="columns")
    cells = names_a_hazard.map({True: "no", False: "yes"})
    return implying(raw, "for_earthquake", hazard_column, cells, "a site that names no hazard is for any")


def _doubt_nested_zones(raw: Raw, ledger: Ledger) -> None:
    levels = sorted(set(words_in(raw, "admin_level")) - {""})
    if len(levels) > 1:
        ledger.doubt("zones", raw.origin, messages.NESTED_BOUNDARIES(file=raw.origin, levels=Listed(tuple(levels))))


def as_openstreetmap(raw: Raw, layer: str, ledger: Ledger) -> Raw:
    """The rows with what their tags imply, if they are OpenStreetMap's."""
    if layer in ("streets", "highways") and (is_tagged(raw.frame) or column_named(raw, "fclass", "road_class")):
        return _streets(raw, ledger)
    if layer == "buildings" and (is_tagged(raw.frame) or "building" in raw.frame):
        return _buildings(raw, ledger)
    if layer == "sites":
        return _sites(raw)
    if layer == "zones":
        _doubt_nested_zones(raw, ledger)
    return raw
