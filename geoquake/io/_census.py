"""e-Stat's small-area census tables."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from geoquake._folding import key
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._layer import check_keys, read_raw
from geoquake.io._schema import Column, Schema, read_columns
from geoquake.io._schemas import PEOPLE, ZONE_ID
from geoquake.io._source import Layer

_COLUMNS = (ZONE_ID, *PEOPLE, Column("suppressed", "HTKSYORI"), Column("added_to", "HTKSAKI"))
# For a table that has lost its row of labels: the 2015 and 2020 tables of totals, and of ages.
_TOTALS = {"001": "population", "004": "households"}
_AGES = {"001": "population", "017": "age_0_14", "018": "age_15_64", "019": "age_65_plus", "020": "age_75_plus"}
_TABLES = {"T000848": _TOTALS, "T001081": _TOTALS, "T000849": _AGES, "T001082": _AGES}
_LABELS = {key(name): column.name for column in PEOPLE for name in column.names}


def joinable(codes: pd.Series) -> pd.Series:
    """Area codes in a form that a spreadsheet's loss of leading zeros does not change."""
    return codes.astype("string").str.lstrip("0")


def read_census(spec: Layer, ledger: Ledger) -> pd.DataFrame:
    """People by `joinable` area code. ``added_to`` is the area that holds a suppressed area's people.

    All nested levels are kept: a zone takes the one row of its own code, so nobody is counted twice.
    """
    check_keys(spec, "census", _COLUMNS)
    # The header is the row with the code, not the row of labels beneath it.
    raw = read_raw(spec, Schema("census", (), (ZONE_ID,)), ledger)
    frame, coded = raw.frame, [name for name in raw.frame if re.fullmatch(r"T\d{9}", str(name))]
    labelled = bool(coded) and pd.isna(frame.iloc[0, 0])
    names = {
        name: _LABELS.get(key(frame[name].iloc[0])) if labelled else _TABLES.get(name[:7], {}).get(name[7:])
        for name in coded
        if name not in spec.columns.values()
    }
    frame = frame.rename(columns={name: own for name, own in names.items() if own}).iloc[int(labelled) :]
    raw = replace(raw, frame=frame.loc[:, ~frame.columns.duplicated()], rows=raw.rows[int(labelled) :])
    zero = {column.name: {"-": 0, **spec.values.get(column.name, {})} for column in PEOPLE}
    values, sources = read_columns(raw, spec.replace(values=zero), "census", _COLUMNS, False, ledger)
    if not sources["zone_id"] or not any(sources[column.name] for column in PEOPLE):
        raise InputError(
            f"{raw.origin} needs KEY_CODE, and one of {', '.join(column.name for column in PEOPLE)}. Name yours under "
            '[census]: columns = { population = "T001081001" }.'
        )
    values = values.dropna(subset="zone_id")
    hidden = values.pop("suppressed") == "2"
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
