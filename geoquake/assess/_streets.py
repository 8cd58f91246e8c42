"""Whether each street can be passed: its width, and the debris on it."""

from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray
from geoquake._ledger import Ledger
from geoquake.assess._blockage import Frontage
from geoquake.assess._evacuation import EvacuationSettings
from geoquake.inventory._network import Network


def passage(
    network: Network,
    frontage: Frontage | None,
    p_collapse: FloatArray | None,
    settings: EvacuationSettings,
    ledger: Ledger,
) -> dict[str, Any]:
    """Result columns, per row of the network's table."""
    links = len(network.lines)
    if frontage is None or p_collapse is None:
        columns = {name: np.full(links, np.nan) for name in ("p_blocked_uncapped", "p_blocked")}
        why_not = np.full(links, "no building data", dtype=object)
    else:
        columns = {
            "roadside_buildings": frontage.buildings,
            **frontage.blockage(p_collapse, settings.required_width_m, ledger),
        }
        why_not = np.where(frontage.known, "roadside buildings not assessed", "beyond the building data")
    for name in ("p_blocked_uncapped", "p_blocked"):
        columns[name] = np.where(network.width_m >= settings.wide_street_m, 0, columns[name])
    too_narrow = network.width_m < settings.required_width_m
    columns["p_passable"] = np.where(too_narrow, 0, 1 - columns["p_blocked"])

    status = np.array(network.links.get("status", np.full(len(network.links), "no nodes")), dtype=object)
    status[network.rows] = np.where(np.isnan(columns["p_blocked"]), why_not, "ok")
    spread = {name: network.spread(values) for name, values in columns.items()}
    narrow = network.spread(too_narrow.astype(float))
    return {
        **spread,
        "too_narrow": narrow > 0 if len(narrow) == links else pd.array(narrow, "boolean"),
        "status": status,
    }
