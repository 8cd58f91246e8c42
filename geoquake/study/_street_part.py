"""Blocked streets and evacuation in one run, and their layers."""

from typing import Any

import numpy as np
import pandas as pd

from geoquake._ledger import Ledger, counted
from geoquake.assess._steps import crossing_layer
from geoquake.study._draft import Draft
from geoquake.study._road_part import bridge_closures, ground_along
from geoquake.subjects.streets._evacuation import (
    NO_CROSSING_ASSESSED,
    evacuation_totals,
    no_crossing_assessed,
    zone_difficulty,
)
from geoquake.subjects.streets._passage import blocked_km, passage, road_km

_UNEVEN_SHARE = 0.05


def add_streets(draft: Draft) -> None:
    prepared = draft.prepared
    if (network := prepared.networks.get("streets")) is None:
        return
    settings = prepared.sections.evacuation
    columns = passage(
        network, prepared.frontage, draft.buildings, bridge_closures(draft, "streets"), settings, draft.ledger
    )
    columns = ground_along(draft, "streets") | columns
    draft.layers["streets"] = network.with_results(columns)

    km = road_km(network.links)[network.rows]
    p_blocked = columns["p_blocked"][network.rows]
    draft.p_street_blocked = p_blocked
    narrow = network.width_m < settings.required_width_m
    draft.total("streets_km", km.sum(), "km", "Streets")
    draft.total("streets_not_assessed_km", km[np.isnan(p_blocked)].sum(), "km", "Streets not assessed for debris")
    draft.total("too_narrow_km", km[narrow].sum(), "km", f"Streets under {settings.required_width_m:g} m to begin with")
    draft.total("blocked_km", blocked_km(km[~narrow], p_blocked[~narrow]), "km", "Other streets blocked by debris")
    if prepared.frontage is None:
        draft.ledger.warn("Debris on narrow streets was not assessed: that needs [buildings].")
    _add_evacuation(draft, columns["p_passable"][network.rows])


def _warn_of_uneven_cover(crossings: dict[str, Any], route: str, ledger: Ledger) -> None:
    """A crossing that is shut already has a result even beyond the building data, so these can fill the mean."""
    assessed = ~np.isnan(crossings[f"p_reach_{route}"])
    if not assessed.any():
        return
    shut = crossings["access"] != "open"
    if shut[assessed].mean() - shut.mean() > _UNEVEN_SHARE:
        ledger.warn(
            f"evacuation_difficulty is too high for the streets as a whole: {shut[assessed].mean():.0%} of the "
            f"assessed crossings are shut before any earthquake, against {shut.mean():.0%} of all. Cut the streets to "
            "the area that the buildings cover."
        )


def _add_evacuation(draft: Draft, p_passable: np.typing.NDArray[np.float64]) -> None:
    prepared, exits = draft.prepared, draft.prepared.exits
    route, zones = exits.settings.route, prepared.zones
    crossings = exits.reach(p_passable)
    zone_id = np.full(len(prepared.node_zone), None) if zones is None else zones.ids_of(prepared.node_zone)
    draft.layers["crossings"] = crossing_layer(exits.network, {"node_id": None, "zone_id": zone_id, **crossings})

    draft.totals += evacuation_totals(crossings, route)
    if (narrow := (crossings["access"] == "too_narrow").mean()) > 0.25:
        draft.ledger.warn(
            f"{narrow:.0%} of the crossings have no way out of {exits.settings.required_width_m:g} m even "
            "before an earthquake, as on footpaths and pavements. They count in evacuation_difficulty: compare "
            "it with evacuation_difficulty_before."
        )
    _warn_of_uneven_cover(crossings, route, draft.ledger)
    if islands := (crossings["access"] == "disconnected").sum():
        draft.ledger.warn(
            f"No street joins {counted(islands, 'crossing')} to a destination, often because the data is cut "
            "there or a line stops short. "
            'Their chance of getting out is 0, and their access is "disconnected".'
        )
    if exits.sites is not None:
        draft.layers["sites"] = prepared.inputs.layers["sites"].with_results(exits.sites, prepared.crs)
        draft.total(
            "sites_joined", pd.notna(exits.sites["node_id"]).sum(), "sites", "Evacuation sites joined to the streets"
        )
    if zones is not None:
        difficulty = zone_difficulty(prepared.node_zone, len(zones), crossings, route)
        draft.zones |= difficulty
        draft.zone_gaps["no streets in the data"] = difficulty["crossings"] == 0
        draft.zone_gaps[NO_CROSSING_ASSESSED] = no_crossing_assessed(difficulty)
