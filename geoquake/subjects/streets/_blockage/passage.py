"""Whether each link can be passed, given its width, the debris on it, its bridges and any fire beside it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from geoquake._arrays import BoolArray, FloatArray, ObjectArray, floats, ints, known_sum
from geoquake._ledger import Ledger
from geoquake.io._layers.layer import column_or_nan
from geoquake.subjects.streets import _messages as messages
from geoquake.subjects.streets._blockage.by_fire import p_closed_by_fire
from geoquake.subjects.streets._blockage.frontage import Collapses, Frontage
from geoquake.subjects.streets._evacuation.exits import EvacuationSettings
from geoquake.subjects.streets._network.network import Network


class Debris(NamedTuple):
    """The debris on streets or on highways.

    Attributes
    ----------
    columns
        Results per link, with ``p_blocked`` among them.
    why_unknown
        Per link: the status that it gets if its ``p_blocked`` is null.
    """

    columns: dict[str, Any]
    why_unknown: ObjectArray

    @classmethod
    def from_buildings(cls, columns: dict[str, Any], is_covered: BoolArray) -> "Debris":
        """In a study with buildings. ``is_covered`` marks the links that the building data covers."""
        reasons = np.array(["beyond the building data", "roadside buildings not assessed"], dtype=object)
        return cls(columns, reasons[ints(is_covered)])

    @classmethod
    def without_buildings(cls, columns: dict[str, Any]) -> "Debris":
        """In a study with no single buildings."""
        return cls(columns, np.full(len(columns["p_blocked"]), "no building data"))


def debris_on_streets(
    frontage: Frontage,
    damage: Mapping[str, Any],
    settings: EvacuationSettings,
    ledger: Ledger,
    collapses: Collapses | None = None,
) -> dict[str, FloatArray]:
    """Per link: the columns of `Frontage.blockage`, in which a wide street is never blocked."""
    columns = frontage.blockage(damage, settings.required_width_m, ledger, collapses)
    is_wide = frontage.network.width_m >= settings.wide_street_m
    return columns | {name: np.where(is_wide, 0, columns[name]) for name in ("p_blocked_uncapped", "p_blocked")}


def after_bridges(left: FloatArray, p_bridge_closed: FloatArray) -> FloatArray:
    """What remains of the lanes, or the chance of passing, that debris has ``left``.

    A bridge that has surely fallen leaves none, even where the debris is unknown.
    """
    return floats(np.where(p_bridge_closed == 1, 0, left * (1 - p_bridge_closed)))


def _status(network: Network, debris: Debris, p_open: FloatArray) -> ExtensionArray:
    """Per row of the network's table. A row that gave no link keeps the status that says why."""
    by_link = np.array(["ok"], dtype=object).repeat(len(p_open))
    by_link[np.isnan(p_open)] = "bridge not assessed"
    debris_unknown = np.isnan(debris.columns["p_blocked"])
    by_link[debris_unknown] = debris.why_unknown[debris_unknown]

    before = pd.Series(network.links.get("status", "no nodes"), network.links.index, "str")
    status: ExtensionArray = before.array.copy()
    status[network.rows] = by_link
    return status


def with_passage(
    network: Network, debris: Debris, p_bridge_closed: FloatArray | None, required_width_m: float
) -> dict[str, Any]:
    """The columns of debris, and what follows from them for passing, per row of the network's table.

    ``p_bridge_closed`` is per link, or None in a study with no bridges.
    """
    by_link = dict(debris.columns)
    p_open = 1 - by_link["p_blocked"]
    if p_bridge_closed is not None:
        by_link["p_bridge_closed"] = p_bridge_closed
        p_open = after_bridges(p_open, p_bridge_closed)
    if "p_closed_by_fire" in by_link:
        p_open = p_open * (1 - by_link["p_closed_by_fire"])
    too_narrow = network.width_m < required_width_m
    by_link["p_passable"] = np.where(too_narrow, 0, p_open)
    # A field report changes p_passable, and leaves the estimate beside it.
    by_link["p_passable_estimate"] = by_link["p_passable"]

    columns: dict[str, Any] = {name: network.spread(values) for name, values in by_link.items()}
    narrow_by_row = network.spread(too_narrow.astype(float))
    every_row_is_a_link = len(narrow_by_row) == len(too_narrow)
    columns["too_narrow"] = narrow_by_row > 0 if every_row_is_a_link else pd.array(narrow_by_row, "boolean")
    columns["reported"] = pd.Series(np.nan, network.links.index, "str")
    columns["status"] = _status(network, debris, p_open)
    return columns


def passage(
    network: Network,
    frontage: Frontage | None,
    damage: Mapping[str, Any],
    p_bridge_closed: FloatArray | None,
    settings: EvacuationSettings,
    ledger: Ledger,
) -> dict[str, Any]:
    """The result columns of the streets, per row of the network's table.

    With no ``frontage``, as in a study without single buildings, only the wide streets are known to be clear.
    """
    if frontage is None:
        p_blocked = np.where(network.width_m >= settings.wide_street_m, 0, np.nan)
        debris = Debris.without_buildings({"p_blocked_uncapped": p_blocked, "p_blocked": p_blocked})
    else:
        blockage = debris_on_streets(frontage, damage, settings, ledger)
        debris = Debris.from_buildings({"roadside_buildings": frontage.building_count, **blockage}, frontage.known)
    if settings.hour is not None:
        by_fire = p_closed_by_fire(frontage, damage, settings)
        debris.columns["p_closed_by_fire"] = np.where(np.isnan(debris.columns["p_blocked"]), np.nan, by_fire)
        ledger.assume(messages.CLOSED_BY_FIRE(hour=settings.hour))
    return with_passage(network, debris, p_bridge_closed, settings.required_width_m)


def road_km(links: pd.DataFrame) -> FloatArray:
    """What each row adds to the length of road. Each half of a divided road stands for the whole, so counts half."""
    halves = np.where(np.isnan(column_or_nan(links, "carriageway_width_m")), 1, 2)
    return floats(column_or_nan(links, "length_m") / 1000 / halves)


def blocked_km(km: FloatArray, blocked: FloatArray) -> float:
    """The length that debris blocks, of some streets. It is null if there are any and none was assessed."""
    return known_sum(km * blocked) if len(km) else 0.0
