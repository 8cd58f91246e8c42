"""Tables with a row, or several, for each class of a map."""

import math

import pandas as pd

from geoquake._folding import plain
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._columns import values as _values
from geoquake.io._columns.schema import Column, numbers
from geoquake.io._layers.layer import read_columns_of
from geoquake.io._layers.source import Layer

THRESHOLD_MEASURES = ("pga_gal", "pgv_cms", "jma_intensity")
_CLASS = Column("class", "microzone base_map 区分 分類")
_FACTORS = (
    _CLASS,
    numbers("pgv_factor", "factor amplification arv 増幅率", 0.05, 30),
    numbers("pga_factor", "pga_amplification", 0.05, 30),
    numbers("bedrock_pgv_cms", "bedrock_pgv", 0.001, 1000),
    numbers("bedrock_pga_gal", "bedrock_pga", 0.001, 6000),
)


def _motion_or_never(text: str) -> float:
    return math.inf if text in ("never", "inf", "なし") else _values.number(text)


_THRESHOLDS = (
    _CLASS,
    *(
        Column(f"{degree}_{measure}", "", _motion_or_never, (0, math.inf), expected='Expected a motion, or "never".')
        for measure in THRESHOLD_MEASURES
        for degree in ("partial", "total")
    ),
)


def read_factors(spec: Layer, ledger: Ledger) -> pd.DataFrame:
    """Amplification by class. A class with several rows has the bedrock motion that each is for."""
    table = read_columns_of(spec, "ground.factors", _FACTORS, ledger, required=("class",))
    origin, table["key"] = table.attrs["origin"], table["class"].map(plain)
    for measure, level in (("pgv", "bedrock_pgv_cms"), ("pga", "bedrock_pga_gal")):
        for _, rows in table.groupby("key"):
            name, rows = rows["class"].iloc[0], rows.dropna(subset=f"{measure}_factor").sort_values(level)
            if rows.empty and measure == "pgv":
                raise InputError(f'{origin}: the class "{name}" has no pgv_factor.')
            if rows[f"{measure}_factor"].nunique() > 1:
                if rows[level].isna().any() or rows[level].duplicated().any():
                    raise InputError(f'{origin}: each {measure}_factor of "{name}" needs a {level} of its own.')
                if not (rows[level] * rows[f"{measure}_factor"]).is_monotonic_increasing:
                    ledger.warn(f'{origin}: in "{name}", stronger {level} gives weaker motion at the surface.')
    return table


def read_thresholds(spec: Layer, ledger: Ledger) -> pd.DataFrame:
    """``class``, and the motions from which it liquefies in part and in total, in one measure."""
    table = read_columns_of(spec, "liquefaction.thresholds", _THRESHOLDS, ledger, required=("class",))
    origin, table = table.attrs["origin"], table.dropna(axis="columns", how="all")
    pairs = [[f"partial_{measure}", f"total_{measure}"] for measure in THRESHOLD_MEASURES]
    if list(table.columns[1:]) not in pairs:
        raise InputError(
            f"{origin} needs one pair of columns: partial_pga_gal and total_pga_gal, or the same for pgv_cms or "
            "jma_intensity."
        )
    partial, total = table.iloc[:, 1], table.iloc[:, 2]
    for fault, rows in {
        'has a blank threshold. Write "never" if it does not liquefy': partial.isna() | total.isna(),
        "has a total threshold below its partial one": total < partial,
        "is in more than one row": table["class"].map(plain).duplicated(),
    }.items():
        if rows.any():
            raise InputError(f'{origin}: the class "{table["class"][rows].iloc[0]}" {fault}.')
    table.attrs["origin"] = origin
    return table
