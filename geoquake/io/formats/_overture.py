"""What Overture Maps' columns say of its buildings and segments."""

import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geoquake._ledger import Ledger, counted
from geoquake.io._columns.cells import column_named, excluding, implying, with_sources, words_in, yes_where
from geoquake.io._columns.uses import USE
from geoquake.io._layers.source import Raw, Source
from geoquake.io.formats._osm_tags import NOT_A_STREET

Rule = dict[str, Any]


def _members(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | np.ndarray) else []


def _rules(cell: Any) -> list[Rule]:
    """A segment's rules of one kind. GeoParquet holds them as a list, and other formats as JSON text."""
    if isinstance(cell, str):
        try:
            cell = json.loads(cell)
        except (ValueError, RecursionError):
            return []
    return [rule for rule in _members(cell) if isinstance(rule, dict)]


def _is_partial(rule: Rule) -> bool:
    """Whether a rule holds for only a stretch of its segment."""
    return _members(rule.get("between")) not in ([], [0, 1])


def _rules_in(raw: Raw, name: str) -> list[list[Rule]]:
    """Each row's rules in a column; none if there is no such column."""
    return list(map(_rules, raw.frame[name])) if name in raw.frame else [[]] * len(raw.frame)


def _from_rules(rows: list[list[Rule]], read: Callable[[list[Rule]], Any]) -> pd.Series:
    """A value for each row from its rules; None where it has none."""
    return pd.Series([read(rules) if rules else None for rules in rows], dtype=object)


def _flagged(rows: list[list[Rule]], flag: str) -> pd.Series:
    def throughout(rules: list[Rule]) -> bool:
        return any(flag in _members(rule.get("values")) and not _is_partial(rule) for rule in rules)

    return _from_rules(rows, throughout).eq(True)


def _narrowest(rules: list[Rule]) -> float | None:
    return min((rule["value"] for rule in rules if isinstance(rule.get("value"), int | float)), default=None)


def _level(rules: list[Rule]) -> float | None:
    return _narrowest([rule for rule in rules if not _is_partial(rule)])


def _denials(rules: list[Rule]) -> set[Any]:
    """The heading of each rule that denies access: None for both ways, and "some" if it has other conditions."""
    found = set()
    for rule in (rule for rule in rules if rule.get("access_type") == "denied"):
        when = rule["when"] if isinstance(rule.get("when"), dict) else {}
        conditions = {name for name, value in when.items() if value is not None}
        found.add("some" if conditions - {"heading"} or _is_partial(rule) else str(when.get("heading")))
    return found


def _oneway(rules: list[Rule]) -> str | None:
    denied = _denials(rules)
    return "yes" if "backward" in denied else "-1" if "forward" in denied else None


def _segments(raw: Raw, ledger: Ledger) -> Raw:
    flags = _rules_in(raw, "road_flags")
    widths = _rules_in(raw, "width_rules")
    levels = _rules_in(raw, "level_rules")
    access = _rules_in(raw, "access_restrictions")

    raw = replace(raw, joins_at_vertices=True)
    raw = with_sources(raw, Source("road_class", "class"))
    raw = excluding(raw, NOT_A_STREET, "subtype", words_in(raw, "subtype").isin(["rail", "water"]))
    raw = excluding(raw, NOT_A_STREET, "road_flags", _flagged(flags, "is_under_construction"))
    raw = excluding(raw, NOT_A_STREET, "road_flags", _flagged(flags, "is_abandoned"))
    raw = implying(raw, "bridge", "road_flags", yes_where(_flagged(flags, "is_bridge")))
    raw = implying(raw, "tunnel", "road_flags", yes_where(_flagged(flags, "is_tunnel")))
    raw = implying(raw, "width_m", "width_rules", _from_rules(widths, _narrowest), "the narrowest stretch")
    raw = implying(raw, "road_level", "level_rules", _from_rules(levels, _level))
    raw = implying(raw, "oneway", "access_restrictions", _from_rules(access, _oneway))

    partly = _from_rules(flags, lambda rules: any(map(_is_partial, rules))).eq(True)
    limited = _from_rules(access, lambda rules: bool(_denials(rules) - {"forward", "backward"}))
    count = (partly | limited.eq(True)).sum()
    if count:
        ledger.warn(
            f"{raw.origin}: limits on access, and flags for only a stretch, such as a bridge or tunnel, are not "
            f"followed on {counted(count, 'segment')}."
        )
    return raw


def _known_use(word: str) -> str | None:
    assert USE.parse is not None
    try:
        return word if USE.parse(word) else None
    except ValueError:
        return None


def as_overture(raw: Raw, layer: str, ledger: Ledger) -> Raw:
    """The rows with what Overture's columns imply, if they have them."""
    if layer in ("streets", "highways") and {"subtype", "class"} <= set(raw.frame.columns):
        is_segment = words_in(raw, "subtype").isin(["road", "rail", "water"]).all()
        return _segments(raw, ledger) if is_segment else raw
    underground = column_named(raw, "is_underground", "is_undergr")
    if layer != "buildings" or underground is None:
        return raw
    raw = excluding(raw, "underground", underground, words_in(raw, underground).isin(["true", "1", "t", "yes"]))
    raw = excluding(raw, "part of another building", "type", words_in(raw, "type") == "building_part")
    return implying(raw, "use", column_named(raw, "class"), words_in(raw, "class").astype(str).map(_known_use))
