"""What Overture Maps' columns say of its buildings and segments."""

import json
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake.io._columns.cells import column_named, excluding, implying, with_sources, words_in, yes_where
from geoquake.io._columns.uses import USE
from geoquake.io._layers.source import Raw, Source
from geoquake.io.formats import _messages as messages
from geoquake.io.formats._osm_tags import NOT_A_STREET

# Overture gives a segment's flags, widths, levels and limits on access as lists of rules.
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
    if name not in raw.frame:
        return [[]] * len(raw.frame)
    return [_rules(cell) for cell in raw.frame[name]]


def _from_rules(rows: list[list[Rule]], read: Callable[[list[Rule]], Any]) -> pd.Series:
    """A value for each row from its rules; None where it has none."""
    return pd.Series([read(rules) if rules else None for rules in rows], dtype=object)


def _flagged(rows: list[list[Rule]], flag: str) -> pd.Series:
    """Whether each row has a flag along its whole length."""

    def throughout(rules: list[Rule]) -> bool:
        return any(flag in _members(rule.get("values")) and not _is_partial(rule) for rule in rules)

    return _from_rules(rows, throughout).eq(True)


def _least_value(rules: list[Rule]) -> float | None:
    values = [rule["value"] for rule in rules if isinstance(rule.get("value"), int | float)]
    return min(values, default=None)


def _level(rules: list[Rule]) -> float | None:
    return _least_value([rule for rule in rules if not _is_partial(rule)])


def _denials(rules: list[Rule]) -> set[str]:
    """The heading of each rule that denies access: "None" for both ways, and "some" if it has other conditions."""
    denials = set()
    for rule in rules:
        if rule.get("access_type") != "denied":
            continue
        when = rule["when"] if isinstance(rule.get("when"), dict) else {}
        conditions = {name for name, value in when.items() if value is not None}
        if conditions - {"heading"} or _is_partial(rule):
            denials.add("some")
        else:
            denials.add(str(when.get("heading")))
    return denials


def _oneway(rules: list[Rule]) -> str | None:
    """The value that OpenStreetMap's tag oneway would have."""
    denied = _denials(rules)
    if "backward" in denied:
        return "yes"
    return "-1" if "forward" in denied else None


def _has_partial_rule(rules: list[Rule]) -> bool:
    return any(_is_partial(rule) for rule in rules)


def _limits_more_than_direction(rules: list[Rule]) -> bool:
    return bool(_denials(rules) - {"forward", "backward"})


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
    raw = implying(raw, "width_m", "width_rules", _from_rules(widths, _least_value), "the narrowest stretch")
    raw = implying(raw, "road_level", "level_rules", _from_rules(levels, _level))
    raw = implying(raw, "oneway", "access_restrictions", _from_rules(access, _oneway))

    is_flagged_in_part = _from_rules(flags, _has_partial_rule).eq(True)
    is_limited = _from_rules(access, _limits_more_than_direction).eq(True)
    count = (is_flagged_in_part | is_limited).sum()
    if count:
        ledger.warn(messages.RULES_NOT_FOLLOWED(file=raw.origin, segments=Count(count, messages.SEGMENT)))
    return raw


def _known_use(word: str) -> str | None:
    """A building's class, if geoquake knows it as a use."""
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
    is_underground = words_in(raw, underground).isin(["true", "1", "t", "yes"])
    raw = excluding(raw, "underground", underground, is_underground)
    raw = excluding(raw, "part of another building", "type", words_in(raw, "type") == "building_part")
    uses = words_in(raw, "class").astype(str).map(_known_use)
    return implying(raw, "use", column_named(raw, "class"), uses)
