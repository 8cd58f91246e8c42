"""What publishers' own columns say: which rows are not what a layer is about, and what their codes mean.

Each step looks for its publisher's columns, and gives the rows back as they are if it does not find them. So a layer
is understood in the same way after it has been converted to another format.
"""

import re
from dataclasses import replace

import pandas as pd

from geoquake._ledger import Ledger
from geoquake._notes import Listed, Private
from geoquake.io._columns.cells import column_named, excluding, implying, with_sources, words_in, yes_where
from geoquake.io._columns.common import LEVELS
from geoquake.io._columns.schema import Schema
from geoquake.io._columns.values import UNKNOWN
from geoquake.io._layers.source import Raw, Source
from geoquake.io.formats import _messages as messages
from geoquake.io.formats._estat import as_estat
from geoquake.io.formats._gsi import as_gsi
from geoquake.io.formats._osm_tags import as_openstreetmap, is_tagged, unpack_tags
from geoquake.io.formats._overture import as_overture
from geoquake.models.homes import DEFAULT_YEAR

# PLATEAU's sectionType, by code and by label.
_TUNNELS = ("6", "トンネル")
_VIADUCTS = ("2", "高架橋")
_BRIDGES = ("3", "7", "橋梁", "橋・高架", "橋・橋梁", *_VIADUCTS)
_UNDERPASSES = ("5", "アンダーパス")
# Columns with the date at which a feature ceased to exist, also as shapefiles shorten their names.
_ENDINGS = (
    "yearOfDemolition",
    "yrDemolitn",
    "yearOfDemo",
    "dateOfDemolition",
    "terminationDate",
    "termDate",
    "lfSpanTo",
)
# An unknown date is written as the year 1, and one in the future is a plan.
_PAST_YEARS = (1800, DEFAULT_YEAR + 1)
# Columns in which a register says whether a thing is in use.
_STATES = ("status", "state", "lifecycle", "lifecyclestatus", "conditionOfConstruction", "状態", "状況", "現況")
# Regular expressions for the whole of a cell.
_GONE = {
    "demolished": "demolished|ruin|removed|(滅失|解体|除却|撤去|取り?壊し?)(済み?)?",
    "abandoned": "abandoned.*|retired|廃止(済み?|管)?|残置管?|廃道",
    "not built": "proposed|planned|projected|計画中?|未供用",
    "under construction": "under ?construction|建[設築]中",
}
_MOST_STATES_NAMED = 10
_OTHER_HAZARDS = ("洪水", "高潮", "津波", "内水氾濫", "火山現象", "崖崩れ、土石流及び地滑り")


def _columns_present(raw: Raw, names: tuple[str, ...]) -> list[str]:
    """Those of some columns that the rows have, as the file spells them."""
    spelt = [column_named(raw, name) for name in names]
    return [name for name in spelt if name]


def _with_section_types(raw: Raw) -> Raw:
    name = column_named(raw, "sectionType", "sectionTyp")
    section = words_in(raw, name)
    raw = implying(raw, "tunnel", name, yes_where(section.isin([*_TUNNELS, *_UNDERPASSES])))
    raw = implying(raw, "bridge", name, yes_where(section.isin(_BRIDGES)))
    # A bridge or an underpass carries a street on. A viaduct or a tunnel passes the streets by.
    level_of = dict.fromkeys(_VIADUCTS, 1) | dict.fromkeys(_TUNNELS, -1)
    return implying(raw, "road_level", name, section.astype(str).map(level_of))


def _without_underground(raw: Raw) -> Raw:
    is_below = words_in(raw, "relativeToTerrain") == "entirelybelowterrain"
    raw = excluding(raw, "underground", "relativeToTerrain", is_below)

    storeys_column = column_named(raw, "storeysAboveGround", "strysAbvG", "storeysAbo")
    cellars_column = column_named(raw, "storeysBelowGround", "strysBlwG", "storeysBel")
    height_column = column_named(raw, "measuredHeight", "measurHgt", "measuredHe")
    has_no_storeys = words_in(raw, storeys_column) == "0"
    has_cellars = ~words_in(raw, cellars_column).isin([*UNKNOWN, "0", "9999"])
    has_no_height = words_in(raw, height_column).isin([*UNKNOWN, "0"])
    return excluding(raw, "underground", storeys_column, has_no_storeys & has_cellars & has_no_height)


def _without_demolished(raw: Raw) -> Raw:
    for name in _columns_present(raw, _ENDINGS):
        dates = words_in(raw, name).astype(str)
        year = pd.to_numeric(dates.str[:4], errors="coerce")
        raw = excluding(raw, "demolished", name, year.between(*_PAST_YEARS))
    return raw


def _as_city_model(raw: Raw, layer: str, ledger: Ledger) -> Raw:
    """The attributes of CityGML, as PLATEAU has them, and of GSI's fundamental data."""
    if layer in ("streets", "highways"):
        return _without_demolished(_with_section_types(raw))
    if layer == "buildings":
        return _without_demolished(_without_underground(raw))
    return raw


def _as_register_of_assets(raw: Raw, ledger: Ledger) -> Raw:
    """An owner's register keeps what is gone, and what is still to come."""
    for name in _columns_present(raw, _STATES):
        state = words_in(raw, name)
        in_use = set(state.cat.categories) - {""}
        for status, pattern in _GONE.items():
            words = {word for word in state.cat.categories if re.fullmatch(pattern, word)}
            raw = excluding(raw, status, name, state.isin(words))
            in_use -= words
        # In English, status and state are as often about something else.
        is_about_use = any(exclusion.name == name for exclusion in raw.exclusions) or not name.isascii()
        if is_about_use and in_use:
            named = Listed(tuple(sorted(in_use)[:_MOST_STATES_NAMED]))
            states = Private(named, instead=messages.SOME_VALUES)
            ledger.assume(messages.TAKEN_AS_IN_USE(file=raw.origin, column=name, states=states))
    return raw


def _as_list_of_sites(raw: Raw, layer: str, ledger: Ledger) -> Raw:
    """The national lists of evacuation sites say which hazards each is for."""
    if layer != "sites":
        return raw
    # 国土数値情報's P20 has 007 for earthquakes, and 012 for a site whose hazards are not specified.
    if column_named(raw, "P20_007"):
        serves = words_in(raw, "P20_007").isin(["1", "true"]) | words_in(raw, "P20_012").isin(["1", "true"])
        cells = serves.map({True: "yes", False: "no"})
        return implying(raw, "for_earthquake", "P20_007", cells, "or P20_012: no hazard is specified")

    prefix = "災害種別_" if column_named(raw, "災害種別_地震") else ""

    def any_site_is_for(hazards: tuple[str, ...]) -> bool:
        return any((words_in(raw, prefix + hazard) != "").any() for hazard in hazards)

    # GSI's list leaves a hazard blank where a site is not for it, even if that is all of them.
    if not any_site_is_for(("地震", "大規模な火事")) and any_site_is_for(_OTHER_HAZARDS):
        cells = pd.Series(["no"] * len(raw.frame))
        return implying(raw, "for_earthquake", column_named(raw, f"{prefix}地震"), cells)
    return raw


def _as_register_of_roads(raw: Raw, layer: str, ledger: Ledger) -> Raw:
    """A single digit under 幅員区分 is a class that only its office knows, so it is refused until it is translated."""
    name = column_named(raw, "幅員区分")
    if layer not in ("streets", "highways") or name is None:
        return raw
    return with_sources(raw, Source("width_m", name, dict.fromkeys("123456789", "a class")))


def _as_merged_by_qgis(raw: Raw, layer: str, ledger: Ledger) -> Raw:
    """When QGIS merges files it writes each one's name under layer, and its place under path."""
    name = column_named(raw, "layer")
    if layer not in ("streets", "highways") or name is None:
        return raw
    cells = words_in(raw, name).astype(str)
    is_level = pd.to_numeric(cells[cells != ""], errors="coerce").between(*LEVELS)
    is_merged = "path" in raw.frame or not is_level.any()
    # Among OpenStreetMap's tags a few odd values are to be expected.
    holds_levels = is_level.all() or is_tagged(raw.frame)
    if is_merged or not holds_levels:
        return replace(raw, unrelated=raw.unrelated | {name})
    return raw


_STEPS = (
    as_estat,
    as_openstreetmap,
    as_overture,
    as_gsi,
    _as_city_model,
    _as_register_of_roads,
    _as_list_of_sites,
    _as_merged_by_qgis,
)


def as_published(raw: Raw, schema: Schema, ledger: Ledger) -> Raw:
    """The rows with all that their publisher's columns say about them."""
    raw = replace(raw, frame=unpack_tags(raw.frame, schema))
    for step in _STEPS:
        raw = step(raw, schema.name, ledger)
    if schema.lists_assets:
        raw = _as_register_of_assets(raw, ledger)
    return raw
