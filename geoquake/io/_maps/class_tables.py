"""Tables with a row, or several, for each class of a map."""

import math

import pandas as pd

from geoquake._folding import plain
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.io._columns.schema import Column, numbers
from geoquake.io._columns.values import number
from geoquake.io._layers.layer import read_columns_of
from geoquake.io._layers.source import Layer
from geoquake.io._maps import messages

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
    return math.inf if text in ("never", "inf", "なし") else number(text)


_THRESHOLDS = (
    _CLASS,
    *(
        Column(f"{degree}_{measure}", "", _motion_or_never, (0, math.inf), expected='Expected a motion, or "never".')
        for measure in THRESHOLD_MEASURES
        for degree in ("partial", "total")
    ),
)


def _check_factors(table: pd.DataFrame, factor: str, bedrock: str, origin: str, ledger: Ledger) -> None:
    """Check each class's values in the column ``factor``, which are for the motions in the column ``bedrock``."""
    for _, rows_of_class in table.groupby("key"):
        name = rows_of_class["class"].iloc[0]
        rows = rows_of_class.dropna(subset=factor).sort_values(bedrock)
        if rows.empty and factor == "pgv_factor":
            raise InputError(f'{origin}: the class "{name}" has no pgv_factor.')
        if rows[factor].nunique() <= 1:
            continue
        if rows[bedrock].isna().any() or rows[bedrock].duplicated().any():
            raise InputError(f'{origin}: each {factor} of "{name}" needs a {bedrock} of its own.')
        at_surface = rows[bedrock] * rows[factor]
        if not at_surface.is_monotonic_increasing:
            ledger.warn(messages.FACTORS_WEAKEN(file=origin, name=name, column=bedrock))


def read_factors(spec: Layer, ledger: Ledger) -> pd.DataFrame:
    """Amplification by class. A class with several rows has the bedrock motion that each is for.

    The column ``key`` is the class as plain text, for matching.
    """
    table = read_columns_of(spec, "ground.factors", _FACTORS, ledger, required=("class",))
    origin = table.attrs["origin"]
    table["key"] = table["class"].map(plain)
    _check_factors(table, "pgv_factor", "bedrock_pgv_cms", origin, ledger)
    _check_factors(table, "pga_factor", "bedrock_pga_gal", origin, ledger)
    return table


def read_thresholds(spec: Layer, ledger: Ledger) -> pd.DataFrame:
    """Three columns: ``class``, and the motions from which it liquefies in part and in total, in one measure."""
    table = read_columns_of(spec, "liquefaction.thresholds", _THRESHOLDS, ledger, required=("class",))
    origin = table.attrs["origin"]
    table = table.dropna(axis="columns", how="all")
    pairs = [[f"partial_{measure}", f"total_{measure}"] for measure in THRESHOLD_MEASURES]
    if list(table.columns[1:]) not in pairs:
        raise InputError(
            f"{origin} needs one pair of columns: partial_pga_gal and total_pga_gal, or the same for pgv_cms or "
            "jma_intensity."
        )
    partial = table.iloc[:, 1]
    total = table.iloc[:, 2]
    faults = {
        'has a blank threshold. Write "never" if it does not liquefy': partial.isna() | total.isna(),
        "has a total threshold below its partial one": total < partial,
        "is in more than one row": table["class"].map(plain).duplicated(),
    }
    for fault, rows in faults.items():
        if rows.any():
            raise InputError(f'{origin}: the class "{table["class"][rows].iloc[0]}" {fault}.')
    table.attrs["origin"] = origin
    return table
