"""Roads and evacuation brought up to date with field reports, from a result's own layers."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, bools, floats
from geoquake._notes import Count, term
from geoquake._settings import parse_settings
from geoquake.errors import InputError
from geoquake.geo._overlay.joins import holding_polygon
from geoquake.io._columns.conversion import as_objects
from geoquake.io._columns.schema import understood
from geoquake.subjects._core.margin import rows_in_place
from geoquake.subjects._core.reports import Update
from geoquake.subjects.streets import _messages as messages
from geoquake.subjects.streets import _outputs as outputs
from geoquake.subjects.streets._blockage.passage import after_bridges
from geoquake.subjects.streets._bridges.damage import p_closed_by_bridges
from geoquake.subjects.streets._evacuation.crossings import evacuation_totals
from geoquake.subjects.streets._evacuation.exits import (
    NO_CROSSING_ASSESSED,
    EvacuationSettings,
    Exits,
    no_crossing_assessed,
    zone_difficulty,
)
from geoquake.subjects.streets._network.network import Network
from geoquake.subjects.streets._reports.files import STATE, read_reports
from geoquake.subjects.streets._reports.log import USED_STATUSES, in_force, judged, standing, with_batch
from geoquake.subjects.streets._reports.targets import ID_OF, with_targets


def _evacuation_settings(update: Update) -> EvacuationSettings:
    keys: Mapping[str, Any] | None = update.settings.get("evacuation")
    return parse_settings(EvacuationSettings, keys, "provenance")


def _edits(layers: dict[str, Any]) -> pd.DataFrame:
    """Reports for the rows whose ``reported`` someone has changed, as in QGIS."""
    edits = []
    for name in (name for name in ID_OF if name in layers):
        layer = layers[name]
        cells = as_objects(layer["reported"])
        states = understood(cells, STATE, {}, f'{name}, column "reported"')
        typed = pd.Series(states, layer.index, dtype=object).fillna("withdrawn")
        logged = standing(layers.get("reports"), name, layer)["state"].fillna("withdrawn")
        reports = {ID_OF[name]: layer[ID_OF[name]], "state": typed, "network": name, "note": "edited in the layer"}
        edits.append(pd.DataFrame(reports)[typed != logged])
    return pd.concat(edits, ignore_index=True)


def enter_in_log(update: Update) -> None:
    """Add to the layer of reports any edits to ``reported``, and then each source."""
    layers = update.layers
    if not ID_OF.keys() & layers.keys():
        raise InputError("This result has no streets, highways or bridges for reports to be about.")
    edits = _edits(layers)
    batches = [edits, *update.sources] if len(edits) else update.sources
    if not batches:
        return
    log = layers.get("reports")
    for source in batches:
        reports = with_targets(read_reports(source, update.ledger), layers, update.reach_m)
        log = with_batch(log, reports.to_crs(layers["shaking"].crs))
    assert log is not None
    layers["reports"] = judged(log)
    update.is_new = True


def _bridges_of(layers: dict[str, Any], name: str) -> tuple[FloatArray, FloatArray]:
    """For each link: the chance that a bridge closes it, and the place in the log of the last report of one fallen."""
    road = layers[name]
    fell_at = np.full(len(road), -1.0)
    if "bridge_links" not in layers:
        return np.zeros(len(road)), fell_at
    pairs = layers["bridge_links"][layers["bridge_links"]["network"] == name]
    bridges = layers["bridges"].assign(order=standing(layers["reports"], "bridges", layers["bridges"])["order"])
    bridges = bridges.set_index("bridge_id").loc[pairs["bridge_id"]]
    link = pd.Index(road["link_id"]).get_indexer(pairs["link_id"])
    np.fmax.at(fell_at, link, floats(bridges["order"].where(bridges["reported"] == "closed")))
    return p_closed_by_bridges(link, bridges["p_major"], len(road)), fell_at


def reported_road(update: Update, name: str) -> gpd.GeoDataFrame:
    """The layer of streets or of highways, in which a report that stands takes the place of the estimate."""
    road: gpd.GeoDataFrame = update.layers[name]
    p_bridge_closed, fell_at = _bridges_of(update.layers, name)
    if "bridge_links" in update.layers:
        road = road.assign(p_bridge_closed=np.where(road["from_node"].isna(), np.nan, p_bridge_closed))

    reports = standing(update.layers["reports"], name, road)
    is_too_tight = reports["clear_width_m"] < _evacuation_settings(update).required_width_m
    seen_open = (reports["state"] == "open") & ~is_too_tight
    # A link that was seen open is closed again by a later report of its bridge.
    report_stands = reports["order"].notna() & ((reports["order"] > fell_at) | ~seen_open)
    estimate = after_bridges(1 - floats(road["p_blocked"]), p_bridge_closed)
    if "p_closed_by_fire" in road:
        estimate = estimate * (1 - floats(road["p_closed_by_fire"]))
    too_narrow = road["too_narrow"].fillna(False).to_numpy(dtype=bool)
    return road.assign(
        reported=reports["state"].astype("str").where(reports["state"].notna()),
        reported_at=reports["time"],
        reported_width_m=reports["clear_width_m"],
        p_passable=np.where(too_narrow, 0, np.where(report_stands, seen_open, estimate)),
    )


def _zone_status(status: "pd.Series[str]", unassessed: BoolArray) -> "pd.Series[Any]":
    """The zones' status, in which only the ``unassessed`` ones lack their crossings."""
    restated = []
    for text, lacks_crossings in zip(status, unassessed, strict=True):
        reasons = [reason for reason in text.split("; ") if reason != "ok"]
        if not lacks_crossings:
            reasons = [reason for reason in reasons if reason != NO_CROSSING_ASSESSED]
        elif NO_CROSSING_ASSESSED not in reasons and text != "suppressed":
            reasons.append(NO_CROSSING_ASSESSED)
        restated.append("; ".join(reasons) or "ok")
    return pd.Series(restated, status.index, status.dtype)


def follow_evacuation(update: Update) -> None:
    """Find the routes again, over the streets as they now are."""
    layers = update.layers
    settings = _evacuation_settings(update)
    network = Network.of_links(layers["streets"])
    stored = layers["crossings"].set_index("node_id", drop=False).loc[network.node_id]
    exits = Exits(network, settings, bools(stored["is_destination"]), stored["access"].to_numpy(dtype=object), None)
    crossings = exits.reach(network.column("p_passable"), bools(stored["at_edge"]))
    fresh = {name: getattr(column, "array", column) for name, column in crossings.items()}
    layers["crossings"] = stored.reset_index(drop=True).assign(**fresh)
    update.totals += evacuation_totals(crossings, rows_in_place(stored, layers), settings.route)

    zones = layers.get("zones")
    if zones is not None:
        shapes = network.plane.project(zones.geometry.make_valid().to_numpy(), zones.crs)
        zone = holding_polygon(network.x, network.y, shapes, pd.factorize(zones["zone_id"], sort=True)[0])
        difficulty = zone_difficulty(zone, len(zones), crossings, settings.route)
        status = _zone_status(zones["status"], no_crossing_assessed(difficulty))
        layers["zones"] = zones.assign(**difficulty, status=status)


def note_reports(update: Update) -> None:
    """Count the reports, and warn of those that were not used and of the figures that none can bring up to date."""
    layers = update.layers
    crossings = layers.get("crossings", pd.DataFrame())
    drawn = [name for name in crossings if name.startswith("p_reach_any")]
    if crossings[drawn].notna().any(axis=None):
        layers["crossings"] = crossings.assign(**dict.fromkeys(drawn, np.nan))
        update.warnings.append(messages.DRAWN_BEFORE_REPORTS())
    is_what_if = any("p_passable_change" in layers.get(name, ()) for name in ID_OF)
    if is_what_if or "programme" in layers:
        update.warnings.append(messages.CHANGES_IGNORE_REPORTS())

    log = layers["reports"]
    update.totals.append(outputs.REPORTS.total(in_force(log).sum()))
    update.outdated.append(messages.REPORTS_UNUSED)
    for status, unused in log[~log["status"].isin(USED_STATUSES)].groupby("status"):
        reason = messages.TOO_FAR(reach_m=update.reach_m) if status == "too far" else term(status)
        update.warnings.append(messages.REPORTS_UNUSED(reports=Count(len(unused), messages.REPORT), reason=reason))
