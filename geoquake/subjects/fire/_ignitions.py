"""Reading the layer of known fires."""

from typing import Any

import numpy as np
import shapely

from geoquake._ledger import Ledger, counted
from geoquake.errors import InputError
from geoquake.io._columns import values
from geoquake.io._columns.schema import Schema, numbers
from geoquake.io._layers.layer import Loaded, load
from geoquake.subjects.fire._sections import MOST_HOURS

IGNITIONS = Schema(
    "fire.ignitions",
    ("point",),
    (numbers("hour", "hours start_h time_h 経過時間 出火時間", 0, MOST_HOURS, values.quantity("時間")),),
)
MOST_FIRES = 10_000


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
    return layer
