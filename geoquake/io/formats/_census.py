"""e-Stat's census tables, of small areas and of the mesh."""

import numpy as np
import pandas as pd

from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._columns.common import PEOPLE, ZONE_ID
from geoquake.io._columns.schema import Column, Schema, read_columns
from geoquake.io._layers.layer import check_keys, read_raw
from geoquake.io._layers.source import Layer
from geoquake.io.formats._estat import SHORTEST_MESH_CODE

_COLUMNS = (ZONE_ID, *PEOPLE, Column("suppressed", "HTKSYORI"), Column("added_to", "HTKSAKI"))


def joinable(codes: pd.Series) -> pd.Series:
    """Area codes in a form that a spreadsheet's loss of leading zeros does not change."""
    return codes.astype("string").str.lstrip("0")


def read_census(spec: Layer, ledger: Ledger) -> pd.DataFrame:
    """People by `joinable` area code. ``added_to`` is the area that holds a suppressed area's people.

    All nested levels are kept: a zone takes the one row of its own code, so nobody is counted twice.
    """
    check_keys(spec, "census", _COLUMNS)
    raw = read_raw(spec, Schema("census", (), _COLUMNS), ledger)
    zero = {column.name: {"-": 0, **spec.values.get(column.name, {})} for column in PEOPLE}
    values, sources = read_columns(raw, spec.replace(values=zero), "census", _COLUMNS, False, ledger)
    if not sources["zone_id"] or not any(sources[column.name] for column in PEOPLE):
        raise InputError(
            f"{raw.origin} needs KEY_CODE, and one of {', '.join(column.name for column in PEOPLE)}. Name yours under "
            '[census]: columns = { population = "T001081001" }.'
        )
    values = values.dropna(subset="zone_id")
    # A secret cell of the mesh keeps its own totals, where a small area has none.
    of_mesh = values["added_to"].astype("string").str.len().fillna(0) >= SHORTEST_MESH_CODE
    hidden = (values.pop("suppressed") == "2") & ~of_mesh.to_numpy(dtype=bool)
    # Some copies write 0 where the original has X.
    values.loc[hidden, [column.name for column in PEOPLE]] = np.nan
    code = values.pop("zone_id").astype("string")
    code = code.where(~code.str.len().isin([4, 8, 10]), "0" + code)
    town = values["added_to"].astype("string").where(hidden)
    town = town.str.zfill(4).where(town.str.len() <= 4, town.str.zfill(6))
    values = values.assign(added_to=joinable(code.str[:5] + town)).set_axis(joinable(code))
    values = values[~values.reset_index().duplicated().to_numpy()]
    if values.index.has_duplicates:
        raise InputError(
            f'{raw.origin} has two different rows for the area "{values.index[values.index.duplicated()][0]}".'
        )
    values.attrs["origin"] = raw.origin
    return values
