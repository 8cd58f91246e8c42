"""Whether each street can be passed: its width, and the debris on it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, ObjectArray, floats, ints, known_sum
from geoquake._ledger import Ledger
from geoquake.io._layers.layer import column_or_nan
from geoquake.subjects.streets._blockage import Frontage
from geoquake.subjects.streets._evacuation import EvacuationSettings
from geoquake.subjects.streets._network import Network


def debris_on_streets(
    frontage: Frontage, damage: Mapping[str, Any], settings: EvacuationSettings, ledger: Ledger, collapses: Any = None
) -> dict[str, FloatArray]:
    """Per link. A wide street is never blocked."""
    columns, wide = (
        frontage.blockage(damage, settings.required_width_m, ledger, collapses),
        frontage.network.width_m >= settings.wide_street_m,
    )
    return columns | {name: np.where(wide, 0, columns[name]) for name in ("p_blocked_uncapped", "p_blocked")}


def passage(
    network: Network,
    frontage: Frontage | None,
    damage: Mapping[str, Any],
    p_bridge_closed: FloatArray | None,
    settings: EvacuationSettings,
    ledger: Ledger,
) -> dict[str, Any]:
    """Result columns of the streets, per row of the network's table."""
    if frontage is None:
        unknown = np.where(network.width_m >= settings.wide_street_m, 0, np.nan)
        columns, why_not = (
            {"p_blocked_uncapped": unknown, "p_blocked": unknown},
            np.full(len(unknown), "no building data"),
        )
    else:
        columns = {"roadside_buildings": frontage.buildings, **debris_on_streets(frontage, damage, settings, ledger)}
        why_not = np.array(["beyond the building data", "roadside buildings not assessed"], object)[
            ints(frontage.known)
        ]
    return with_passage(network, columns, why_not, p_bridge_closed, settings.required_width_m)


def after_bridges(left: FloatArray, p_bridge_closed: FloatArray) -> FloatArray:
    """What remains of the lanes, or the chance of passing, that debris has ``left``. A fallen bridge leaves none."""
    return floats(np.where(p_bridge_closed == 1, 0, left * (1 - p_bridge_closed)))


def with_passage(
    network: Network,
    found: dict[str, Any],
    why_not: ObjectArray,
    p_bridge_closed: FloatArray | None,
    required_width_m: float,
) -> dict[str, Any]:
    """Columns per link, ``p_blocked`` among them, as columns per row with what follows for passing."""
    columns, too_narrow = dict(found), network.width_m < required_width_m
    p_open = 1 - columns["p_blocked"]
    if p_bridge_closed is not None:
        columns["p_bridge_closed"] = p_bridge_closed
        p_open = after_bridges(p_open, p_bridge_closed)
    columns["p_passable"] = columns["p_passable_estimate"] = np.where(too_narrow, 0, p_open)
    status = pd.Series(network.links.get("status", "no nodes"), network.links.index, "str").array.copy()
    reason, blind = np.array(["ok"], dtype=object).repeat(len(p_open)), np.isnan(columns["p_blocked"])
    reason[np.isnan(p_open)] = "bridge not assessed"
    reason[blind] = why_not[blind]
    status[network.rows] = reason
    narrow = network.spread(too_narrow.astype(float))
    return {
        **{name: network.spread(values) for name, values in columns.items()},
        "too_narrow": narrow > 0 if len(narrow) == len(too_narrow) else pd.array(narrow, "boolean"),
        "reported": pd.Series(np.nan, network.links.index, "str"),
        "status": status,
    }


def road_km(links: pd.DataFrame) -> FloatArray:
    """What each row adds to the length of road. Each half of a divided road stands for the whole, so counts half."""
    halves = np.where(np.isnan(column_or_nan(links, "carriageway_width_m")), 1, 2)
    return floats(column_or_nan(links, "length_m") / 1000 / halves)


def blocked_km(km: FloatArray, blocked: FloatArray) -> float:
    """The length that debris blocks, of some streets. It is null if there are any and none was assessed."""
    return known_sum(km * blocked) if len(km) else 0.0
