"""Reading a table of the lengths of pipe in each zone."""

from dataclasses import replace

import pandas as pd

from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._columns.common import ZONE_ID
from geoquake.io._columns.schema import Schema, find_sources, numbers
from geoquake.io._layers.layer import check_keys, read_raw, required_values
from geoquake.io._layers.source import Layer, Raw
from geoquake.subjects.water._columns import DIAMETER, JOINTS, LENGTH, MATERIAL, with_joints

_COLUMNS = (
    ZONE_ID,
    MATERIAL,
    DIAMETER,
    JOINTS,
    # A zone's total can be far longer than any one pipe.
    replace(LENGTH, limits=(0, 1e9)),
    numbers("length_km", "延長km", 0, 1e6),
)


def read_pipe_lengths(spec: Layer, ledger: Ledger) -> tuple[Raw, pd.DataFrame]:
    """Read ``[pipe_lengths]``, which has a row for each zone, material and diameter.

    Returns
    -------
    The rows as they were found, and their standard columns with every length in ``length_m``.
    """
    check_keys(spec, "pipe_lengths", _COLUMNS)
    raw = read_raw(spec, Schema("pipe_lengths", (), _COLUMNS), ledger)
    values = required_values(raw, spec, "pipe_lengths", _COLUMNS, ("zone_id",), ledger)
    values = with_joints(values, raw.frame, find_sources(raw, spec, MATERIAL))
    length_km = values.pop("length_km")
    values["length_m"] = values["length_m"].fillna(length_km * 1000)
    if values["length_m"].isna().all():
        raise InputError(f"{raw.origin} has no column length_m or length_km.")
    return raw, values
