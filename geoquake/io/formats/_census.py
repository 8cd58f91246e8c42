"""e-Stat's census tables, of small areas and of the mesh."""

import numpy as np
import pandas as pd

from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._columns.common import PEOPLE, ZONE_ID
from geoquake.io._columns.schema import Column, Schema, read_columns
from geoquake.io._layers.layer import check_keys, read_raw
from geoquake.io._layers.source import Layer
from geoquake.io.formats._estat import SECRET, SHORTEST_MESH_CODE

_COLUMNS = (ZONE_ID, *PEOPLE, Column("suppressed", "HTKSYORI"), Column("added_to", "HTKSAKI"))
_PEOPLE_NAMES = [column.name for column in PEOPLE]
# An area's code is that of its municipality, then of its town, and then of its block (丁目).
_MUNICIPALITY_DIGITS = 5
_TOWN_DIGITS = 4
_TOWN_AND_BLOCK_DIGITS = 6
# Those three levels have 5, 9 and 11 digits, or these where a spreadsheet has dropped a leading zero.
_LENGTHS_WITHOUT_ZERO = (4, 8, 10)


def joinable(codes: pd.Series) -> pd.Series:
    """Area codes in a form that a spreadsheet's loss of leading zeros does not change."""
    return codes.astype("string").str.lstrip("0")


def _is_hidden(values: pd.DataFrame) -> pd.Series:
    """Whether each area's people are in another's row. A secret cell of the mesh keeps its own totals."""
    receiver_digits = values["added_to"].astype("string").str.len().fillna(0)
    is_mesh_cell = (receiver_digits >= SHORTEST_MESH_CODE).to_numpy(dtype=bool)
    return (values["suppressed"] == SECRET) & ~is_mesh_cell


def _by_area_code(values: pd.DataFrame) -> pd.DataFrame:
    """The people of each area by its code, and for a hidden area the whole code of the one that holds them."""
    is_hidden = _is_hidden(values)
    code = values["zone_id"].astype("string")
    code = code.where(~code.str.len().isin(_LENGTHS_WITHOUT_ZERO), "0" + code)
    values = values.drop(columns=["suppressed", "zone_id"])
    # Some copies write 0 where the original has X.
    values.loc[is_hidden, _PEOPLE_NAMES] = np.nan

    # The table names the receiving area by its code within the municipality.
    receiver = values["added_to"].astype("string").where(is_hidden)
    is_town = receiver.str.len() <= _TOWN_DIGITS
    receiver = receiver.str.zfill(_TOWN_DIGITS).where(is_town, receiver.str.zfill(_TOWN_AND_BLOCK_DIGITS))
    receiver_code = code.str[:_MUNICIPALITY_DIGITS] + receiver
    return values.assign(added_to=joinable(receiver_code)).set_axis(joinable(code))


def read_census(spec: Layer, ledger: Ledger) -> pd.DataFrame:
    """People by `joinable` area code. ``added_to`` is the area that holds a suppressed area's people.

    All nested levels are kept: a zone takes the one row of its own code, so nobody is counted twice.
    """
    check_keys(spec, "census", _COLUMNS)
    raw = read_raw(spec, Schema("census", (), _COLUMNS), ledger)
    dash_is_zero = {name: {"-": 0, **spec.values.get(name, {})} for name in _PEOPLE_NAMES}
    values, sources = read_columns(raw, spec.replace(values=dash_is_zero), "census", _COLUMNS, False, ledger)
    if not sources["zone_id"] or not any(sources[name] for name in _PEOPLE_NAMES):
        raise InputError(
            f"{raw.origin} needs KEY_CODE, and one of {', '.join(_PEOPLE_NAMES)}. Name yours under "
            '[census]: columns = { population = "T001081001" }.'
        )
    areas = _by_area_code(values.dropna(subset="zone_id"))
    is_repeat = areas.reset_index().duplicated().to_numpy()
    areas = areas[~is_repeat]
    if areas.index.has_duplicates:
        code = areas.index[areas.index.duplicated()][0]
        raise InputError(f'{raw.origin} has two different rows for the area "{code}".')
    areas.attrs["origin"] = raw.origin
    return areas
