"""Reading the layer of known fires."""

import re
from typing import Any

import numpy as np
import shapely

from geoquake._ledger import Ledger, counted
from geoquake.errors import InputError
from geoquake.io._columns import values
from geoquake.io._columns.schema import Column, Schema
from geoquake.io._layers.layer import Loaded, load
from geoquake.subjects.fire import _messages as messages
from geoquake.subjects.fire._sections import MOST_HOURS

_HOUR = Column(
    "hour",
    "hours start_h time_h 経過時間 経過時間h 発災後時間",
    values.quantity("時間"),
    (0, MOST_HOURS),
    expected=f"Expected the hours after the earthquake, from 0 to {MOST_HOURS}, and not the time of day.",
)
IGNITIONS = Schema("fire.ignitions", ("point",), (_HOUR,))
MOST_FIRES = 10_000
_ABOUT_TIME = re.compile("時|time|hour|start", re.IGNORECASE)


def read_ignitions(source: Any, ledger: Ledger) -> Loaded:
    """The layer. A fire with no position is an error, since a forecast without it would mislead."""
    layer = load(source, IGNITIONS, ledger)
    origin = layer.raw.origin
    if len(layer.status) > MOST_FIRES:
        raise InputError(f"{origin} has {len(layer.status):,} fires, and the most is {MOST_FIRES:,}.")
    unplaced = np.flatnonzero(layer.status != "ok")
    if len(unplaced):
        first = unplaced[0]
        raise InputError(
            f"{origin}, row {layer.raw.rows[first]}: {layer.status[first]} ({counted(len(unplaced), 'row')} in all). "
            "Give every fire a position, or remove its row."
        )
    several = np.flatnonzero(shapely.get_num_geometries(layer.geometry) > 1)
    if len(several):
        raise InputError(f"{origin}, row {layer.raw.rows[several[0]]} has several points. Give each fire its own row.")
    unread = [str(name) for name in layer.frame.columns if _ABOUT_TIME.search(str(name))]
    if unread and not layer.sources.get("hour"):
        ledger.doubt(IGNITIONS.name, origin, messages.HOURS_NOT_READ(file=origin, column=unread[0]))
    return layer
