"""A table of the lengths of pipe in each zone."""

from dataclasses import replace

import pandas as pd

from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._columns.common import ZONE_ID
from geoquake.io._columns.schema import Schema, find_sources, numbers
from geoquake.io._layers.layer import check_keys, read_raw, required_values
from geoquake.io._layers.source import Layer, Raw
from geoquake.subjects.water._columns import DIAMETER, JOINTS, LENGTH, MATERIAL, with_joints

_LENGTHS = (
    ZONE_ID,
    MATERIAL,
    DIAMETER,
    JOINTS,
    replace(LENGTH, limits=(0, 1e9)),
    numbers("length_km", "延長km", 0, 1e6),
)


def read_pipe_lengths(spec: Layer, ledger: Ledger) -> tuple[Raw, pd.DataFrame]:
    """A row per zone, material and diameter."""
    check_keys(spec, "pipe_lengths", _LENGTHS)
    raw = read_raw(spec, Schema("pipe_lengths", (), _LENGTHS), ledger)
    values = required_values(raw, spec, "pipe_lengths", _LENGTHS, ("zone_id",), ledger)
    values = with_joints(values, raw.frame, find_sources(raw, spec, MATERIAL))
    values["length_m"] = values["length_m"].fillna(values.pop("length_km") * 1000)
    if values["length_m"].isna().all():
        raise InputError(f"{raw.origin} has no column length_m or length_km.")
    return raw, values
