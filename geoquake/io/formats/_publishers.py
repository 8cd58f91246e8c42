"""What publishers' own columns say: which rows are not what a layer is about, and what their codes mean.

Each step looks for its publisher's columns, and gives the rows back as they are if it does not find them. So a layer
is understood in the same way after it has been converted to another format.
"""

import re
from dataclasses import replace

import pandas as pd

from geoquake._ledger import Ledger
from geoquake.io._columns.cells import column_named, excluding, implying, with_sources, words_in, yes_where
from geoquake.io._columns.common import LEVELS
from geoquake.io._columns.schema import Schema
from geoquake.io._columns.values import UNKNOWN
from geoquake.io._layers.source import Raw, Source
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
_ENDINGS = (
    "yearOfDemolition",
    "yrDemolitn",
    "yearOfDemo",
    "dateOfDemolition",
    "terminationDate",
    "termDate",
    "lfSpanTo",
)
_STATES = ("status", "state", "lifecycle", "lifecyclestatus", "conditionOfConstruction", "状態", "状況", "現況")
# Regular expressions for the whole of a cell.
_GONE = {
    "demolished": "demolished|ruin|removed|(滅失|解体|除却|撤去|取り?壊し?)(済み?)?",
    "abandoned": "abandoned.*|retired|廃止(済み?|管)?|残置管?|廃道",
    "not built": "proposed|planned|projected|計画中?|未供用",
    "under construction": "under ?construction|建[設築]中",
}
_OTHER_HAZARDS = ("洪水", "高潮", "津波", "内水氾濫", "火山現象", "崖崩れ、土石流及び地滑り")


def _as_city_model(raw: Raw, layer: str, ledger: Ledger) -> Raw:
    if layer in ("streets", "highways"):
        name = column_named(raw, "sectionType", "sectionTyp")
        section = words_in(raw, name)
        raw = implying(raw, "tunnel", name, yes_where(section.isin([*_TUNNELS, *_UNDERPASSES])))
        raw = implying(raw, "bridge", name, yes_where(section.isin(_BRIDGES)))
        # A bridge or an underpass carries a street on. A viaduct or a tunnel passes the streets by.
        level = section.astype(str).map(dict.fromkeys(_VIADUCTS, 1) | dict.fromkeys(_TUNNELS, -1))
        raw = implying(raw, "road_level", name, level)
    if layer == "buildings":
        below = words_in(raw, "relativeToTerrain") == "entirelybelowterrain"
        raw = excluding(raw, "underground", "relativeToTerrain", below)
        above = column_named(raw, "storeysAboveGround", "strysAbvG", "storeysAbo")
        has_cellars = ~words_in(raw, column_named(raw, "storeysBelowGround", "strysBlwG", "storeysBel")).isin(
            [*UNKNOWN, "0", "9999"]
        )
        no_height = words_in(raw, column_named(raw, "measuredHeight", "measurHgt", "measuredHe")).isin([*UNKNOWN, "0"])
        raw = excluding(raw, "underground", above, (words_in(raw, above) == "0") & has_cellars & no_height)
    if layer in ("buildings", "streets", "highways"):
        for name in filter(None, (column_named(raw, ending) for ending in _ENDINGS)):
            year = pd.to_numeric(words_in(raw, name).astype(str).str[:4], errors="coerce")
            # Unknown is written as the year 1, and a later year is a plan.
            raw = excluding(raw, "demolished", name, year.between(1800, DEFAULT_YEAR + 1))
    return raw


def _as_ledger_of_assets(raw: Raw, schema: Schema, ledger: Ledger) -> Raw:
    """An owner's register keeps what is gone, and what is still to come."""
    if schema.lists_assets:
        for name in filter(None, (column_named(raw, state) for state in _STATES)):
            state = words_in(raw, name)
            others = set(state.cat.categories) - {""}
            for status, pattern in _GONE.items():
                words = {word for word in state.cat.categories if re.fullmatch(pattern, word)}
                raw = excluding(raw, status, name, state.isin(words))
                others -= words
            # In English, status and state are as often about something else.
            is_about_use = any(exclusion.name == name for exclusion in raw.exclusions) or not name.isascii()
            if is_about_use and others:
                ledger.assume(f'{raw.origin}, column "{name}": taken as in use: {", ".join(sorted(others)[:10])}.')
    return raw


def _as_list_of_sites(raw: Raw, layer: str, ledger: Ledger) -> Raw:
    if layer != "sites":
        return raw
    # 国土数値情報's P20 has 007 for earthquakes, and 012 for a site whose hazards are not specified.
    if column_named(raw, "P20_007"):
        serves = words_in(raw, "P20_007").isin(["1", "true"]) | words_in(raw, "P20_012").isin(["1", "true"])
        cells = serves.map({True: "yes", False: "no"})
        return implying(raw, "for_earthquake", "P20_007", cells, "or P20_012: no hazard is specified")
    # GSI's list leaves a hazard blank where a site is not for it, even if that is all of them.
    prefix = "災害種別_" if column_named(raw, "災害種別_地震") else ""
    all_blank = all((words_in(raw, prefix + name) == "").all() for name in ("地震", "大規模な火事"))
    if all_blank and any((words_in(raw, prefix + name) != "").any() for name in _OTHER_HAZARDS):
        cells = pd.Series(["no"] * len(raw.frame))
        return implying(raw, "for_earthquake", column_named(raw, f"{prefix}地震"), cells)
    return raw


def _as_ledger_of_roads(raw: Raw, layer: str, ledger: Ledger) -> Raw:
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
    merged = "path" in raw.frame or not is_level.any()
    if merged or not (is_level.all() or is_tagged(raw.frame)):
        return replace(raw, unrelated=raw.unrelated | {name})
    return raw


_STEPS = (
    as_estat,
    as_openstreetmap,
    as_overture,
    as_gsi,
    _as_city_model,
    _as_ledger_of_roads,
    _as_list_of_sites,
    _as_merged_by_qgis,
)


def as_published(raw: Raw, schema: Schema, ledger: Ledger) -> Raw:
    """The rows with all that their publisher's columns say about them."""
    raw = replace(raw, frame=unpack_tags(raw.frame, schema))
    for step in _STEPS:
        raw = step(raw, schema.name, ledger)
    return _as_ledger_of_assets(raw, schema, ledger)
