"""A result brought up to date with field reports, from its own layers alone."""

from collections.abc import Mapping, Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, bools, floats
from geoquake._ledger import Ledger, counted
from geoquake.errors import InputError
from geoquake.geo._overlay.joins import holding_polygon
from geoquake.io._columns.schema import understood
from geoquake.subjects.streets._bridge_damage import bridge_totals, p_closed_by_bridges
from geoquake.subjects.streets._evacuation import (
    NO_CROSSING_ASSESSED,
    EvacuationSettings,
    Exits,
    evacuation_totals,
    no_crossing_assessed,
    zone_difficulty,
)
from geoquake.subjects.streets._network import Network
from geoquake.subjects.streets._passage import after_bridges, highway_service, highway_totals
from geoquake.subjects.streets._report_files import STATE, read_reports
from geoquake.subjects.streets._reports import ID_OF, added, judged, placed, standing

Layers = dict[str, Any]
_ABOUT = "Field reports: "


def _edits(layers: Layers) -> pd.DataFrame:
    """Reports for the rows whose ``reported`` someone has changed, as in QGIS."""
    found = []
    for name in ID_OF.keys() & layers.keys():
        layer = layers[name]
        typed = understood(
            layer["reported"].to_numpy(dtype=object, na_value=None), STATE, {}, f'{name}, column "reported"'
        )
        typed = pd.Series(typed, layer.index, dtype=object).fillna("withdrawn")
        changed = typed != standing(layers.get("reports"), name, layer)["state"].fillna("withdrawn")
        found.append(
            pd.DataFrame(
                {ID_OF[name]: layer[ID_OF[name]], "state": typed, "network": name, "note": "edited in the layer"}
            )[changed]
        )
    return pd.concat(found, ignore_index=True)


def _road(layers: Layers, name: str, required_width_m: float) -> gpd.GeoDataFrame:
    road, log = layers[name], layers.get("reports")
    own, fallen, fell_at = standing(log, name, road), np.zeros(len(road)), np.full(len(road), -1.0)
    if "bridge_links" in layers:
        pairs = layers["bridge_links"][layers["bridge_links"]["network"] == name]
        bridges = layers["bridges"].assign(order=standing(log, "bridges", layers["bridges"])["order"])
        bridges = bridges.set_index("bridge_id").loc[pairs["bridge_id"]]
        link = pd.Index(road["link_id"]).get_indexer(pairs["link_id"])
        fallen = p_closed_by_bridges(link, bridges["p_major"], len(road))
        np.fmax.at(fell_at, link, floats(bridges["order"].where(bridges["reported"] == "closed")))
        road = road.assign(p_bridge_closed=np.where(road["from_node"].isna(), np.nan, fallen))
    narrow = road["too_narrow"].fillna(False).to_numpy(dtype=bool)
    estimate = after_bridges(1 - floats(road["p_blocked"]), fallen)
    seen = (own["state"] == "open") & ~(own["clear_width_m"] < required_width_m)
    stands = own["order"].notna() & ((own["order"] > fell_at) | ~seen)
    p_passable = np.where(narrow, 0, np.where(stands, seen, estimate))
    marks = {
        "reported": own["state"].astype("str").where(own["state"].notna()),
        "reported_at": own["time"],
        "reported_width_m": own["clear_width_m"],
    }
    road = road.assign(**marks, p_passable=p_passable)
    return road.assign(**highway_service(road)) if name == "highways" else road


def _zone_status(status: pd.Series, unassessed: BoolArray) -> pd.Series:
    """The zones' status, in which only the ``unassessed`` ones lack their crossings."""
    restated = []
    for text, lacks in zip(status, unassessed, strict=True):
        reasons = [reason for reason in text.split("; ") if reason != "ok"]
        if not lacks:
            reasons = [reason for reason in reasons if reason != NO_CROSSING_ASSESSED]
        elif NO_CROSSING_ASSESSED not in reasons and text != "suppressed":
            reasons.append(NO_CROSSING_ASSESSED)
        restated.append("; ".join(reasons) or "ok")
    return pd.Series(restated, status.index, status.dtype)


def _evacuation(layers: Layers, settings: EvacuationSettings) -> list[tuple[str, float, str, str]]:
    network = Network.of_links(layers["streets"])
    stored = layers["crossings"].set_index("node_id", drop=False).loc[network.node_id]
    exits = Exits(network, settings, bools(stored["is_destination"]), stored["access"].to_numpy(dtype=object), None)
    found = exits.reach(network.column("p_passable"), bools(stored["at_edge"]))
    fresh = {name: getattr(column, "array", column) for name, column in found.items()}
    layers["crossings"] = stored.reset_index(drop=True).assign(**fresh)
    if (zones := layers.get("zones")) is not None:
        shapes = network.plane.project(zones.geometry.make_valid().to_numpy(), zones.crs)
        zone = holding_polygon(network.x, network.y, shapes, pd.factorize(zones["zone_id"], sort=True)[0])
        difficulty = zone_difficulty(zone, len(zones), found, settings.route)
        status = _zone_status(zones["status"], no_crossing_assessed(difficulty))
        layers["zones"] = zones.assign(**difficulty, status=status)
    return evacuation_totals(found, settings.route)


def _leave_out_earlier_draws(layers: Layers) -> None:
    """Null what was drawn for each crossing, and warn of the figures that no report can bring up to date."""
    notes = []
    crossings = layers.get("crossings", pd.DataFrame())
    drawn = [name for name in crossings if name.startswith("p_reach_any")]
    if crossings[drawn].notna().any(axis=None):
        layers["crossings"] = crossings.assign(**dict.fromkeys(drawn, np.nan))
        notes.append(
            "p_reach_any was drawn before the field reports and is left out. Other results of realisations ignore them."
        )
    is_what_if = any("p_passable_change" in layers.get(name, ()) for name in ("streets", "highways"))
    if is_what_if or "programme" in layers:
        notes.append("Each _change, and any programme, rests on the estimates and ignores the field reports.")
    summary = layers["summary"]
    new = [note for note in notes if not (summary["text"] == note).any()]
    if new:
        layers["summary"] = pd.concat([summary, pd.DataFrame({"kind": "warning", "text": new})], ignore_index=True)


def _summary(
    summary: pd.DataFrame, totals: list[tuple[str, float, str, str]], log: pd.DataFrame, reach_m: float
) -> pd.DataFrame:
    in_force = (log["status"] == "ok") & (log["state"] != "withdrawn")
    totals = [*totals, ("reports", in_force.sum(), "reports", "Field reports in force")]
    rows: list[tuple[Any, ...]] = [("total", name, float(value), *rest) for name, value, *rest in totals]
    for status, unused in log[~log["status"].isin(["ok", "superseded", "withdrawn"])].groupby("status"):
        why = f"over {reach_m:g} m from any road" if status == "too far" else status
        rows.append(("warning", None, np.nan, None, f"{_ABOUT}{counted(len(unused), 'report')} not used: {why}."))
    fresh = pd.DataFrame(rows, columns=summary.columns)
    kept = summary[~summary["text"].str.startswith(_ABOUT)].copy()
    updated = fresh[fresh["kind"] == "total"].set_index("name")["value"]
    known = (kept["kind"] == "total") & kept["name"].isin(updated.index)
    kept.loc[known, "value"] = kept["name"][known].map(updated)
    return pd.concat([kept, fresh[~fresh["name"].isin(kept["name"][known])]], ignore_index=True)


def with_reports(
    layers: Mapping[str, Any], sources: Sequence[Any], settings: EvacuationSettings, reach_m: float, ledger: Ledger
) -> Layers:
    """The layers after any edits to ``reported``, and then each source of reports."""
    layers = dict(layers)
    if not ID_OF.keys() & layers.keys():
        raise InputError("This result has no streets, highways or bridges for reports to be about.")
    edits = _edits(layers)
    if not (batches := [edits] * bool(len(edits)) + list(sources)):
        return layers
    log, crs = layers.get("reports"), layers["shaking"].crs
    for source in batches:
        log = added(log, placed(read_reports(source, ledger), layers, reach_m).to_crs(crs))
    layers["reports"] = log = judged(log)
    if (bridges := layers.get("bridges")) is not None:
        own = standing(log, "bridges", bridges)
        p_major = own["state"].map({"open": 0.0, "closed": 1.0}).astype(float).fillna(bridges["p_major_estimate"])
        layers["bridges"] = bridges.assign(p_major=p_major, reported=own["state"], reported_at=own["time"])
    for name in layers.keys() & {"streets", "highways"}:
        layers[name] = _road(layers, name, settings.required_width_m)
    totals = _evacuation(layers, settings) if "streets" in layers else []
    if "bridges" in layers:
        totals += bridge_totals(layers["bridges"])
    if "highways" in layers:
        totals += highway_totals(layers["highways"])
    _leave_out_earlier_draws(layers)
    layers["summary"] = _summary(layers["summary"], totals, log, reach_m)
    return layers
