"""Highways and bridges in one run, and their layers."""

from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray
from geoquake.hazard._field import presented
from geoquake.hazard._liquefaction import liquefaction_along
from geoquake.study._draft import Draft
from geoquake.subjects.streets._bridge_damage import bridge_damage, bridge_totals, p_closed_by_bridges
from geoquake.subjects.streets._passage import highway_service, highway_totals, with_passage


def add_bridges(draft: Draft) -> None:
    prepared = draft.prepared
    if (bridges := prepared.bridges) is None:
        return
    shaking, spec = presented(draft.shaking_of("bridges")), prepared.sections.bridges
    found = bridge_damage(bridges.values, shaking, spec is None or spec.interpolate, draft.ledger)
    draft.p_bridge_falls = found["p_major"]
    columns = {
        name: shaking[name] for name in ("pga_gal", "pgv_cms", "jma_intensity", "liquefaction") if name in shaking
    }
    columns |= found | {"p_major_estimate": found["p_major"], "reported": pd.Series(np.nan, shaking.index, "str")}
    columns["status"] = shaking["status"].where(bridges.status == "ok", bridges.status)
    draft.layers["bridges"] = bridges.to_frame(columns, prepared.plane, prepared.crs)
    pairs = bridges.links
    link_id = [prepared.networks[name].link_id[link] for name, link in zip(pairs["layer"], pairs["link"], strict=True)]
    if link_id:
        ids = bridges.values["bridge_id"].to_numpy()[pairs["bridge"]]
        draft.layers["bridge_links"] = pd.DataFrame(
            {"bridge_id": ids, "network": pairs["layer"], "link_id": link_id, "role": pairs["role"]}
        )
    draft.totals += bridge_totals(draft.layers["bridges"])


def bridge_closures(draft: Draft, name: str) -> FloatArray | None:
    """For each link of a network, the chance that a bridge closes it; None in a study with no bridges."""
    if (bridges := draft.prepared.bridges) is None:
        return None
    bridge, link = bridges.on(name)
    return p_closed_by_bridges(link, draft.p_bridge_falls[bridge], len(draft.prepared.networks[name].rows))


def ground_along(draft: Draft, name: str) -> dict[str, Any]:
    """The liquefaction columns of a network's rows, if the study has any."""
    prepared = draft.prepared
    if name not in prepared.area.parts:
        return {}
    network = prepared.networks[name]
    found = liquefaction_along(draft.shaking_of(name), prepared.link_points[name].owner, len(network.rows))
    return {column: network.spread(values) for column, values in found.items()}


def add_highways(draft: Draft) -> None:
    prepared = draft.prepared
    if (network := prepared.networks.get("highways")) is None:
        return
    required, links = prepared.sections.evacuation.required_width_m, len(network.rows)
    if (corridors := prepared.corridors) is None:
        draft.ledger.warn("Debris on highways was not assessed: that needs [buildings].")
        names = (
            "collapsed_tall_buildings",
            "debris_m3",
            "blocked_width_pct",
            "lanes_left",
            "lanes_after_clearing",
            "p_blocked",
        )
        found, why_not = {name: np.full(links, np.nan) for name in names}, np.full(links, "no building data")
    else:
        found = corridors.columns(draft.p_shaken_down, prepared.sections.blockage.fallen_share, required, draft.ledger)
        why_not = np.where(corridors.known, "roadside buildings not assessed", "beyond the building data")
    columns = ground_along(draft, "highways") | with_passage(
        network, found, why_not, bridge_closures(draft, "highways"), required
    )
    layer = network.with_results(columns)
    draft.layers["highways"] = layer = network.with_results(
        columns | highway_service(layer) | {"status": columns["status"]}
    )
    draft.totals += highway_totals(layer)
