"""The list of every soil name in some boreholes, with the class that it got."""

import pandas as pd

from geoquake._ledger import Ledger, counted
from geoquake.io.formats._boreholes.soils import SOILS, classify

_NAMES_SHOWN = 10


def _basis(name: str, soil: str) -> str:
    if not name:
        return "no name"
    read = classify(name)
    return read.basis if soil == (read.soil or "") else "your translation"


def soil_names(layers: pd.DataFrame) -> pd.DataFrame:
    """A row per name: those with no class first, and the thickest first within each class.

    ``layers`` has ``hole``, ``soil_name``, ``soil``, ``top_m`` and ``bottom_m``.
    """
    layers = layers.assign(soil_name=layers["soil_name"].fillna(""), thickness_m=layers["bottom_m"] - layers["top_m"])
    table = layers.groupby("soil_name", as_index=False).agg(
        soil=("soil", "first"), boreholes=("hole", "nunique"), thickness_m=("thickness_m", "sum")
    )
    table.insert(2, "basis", list(map(_basis, table["soil_name"], table["soil"].fillna(""))))
    table["thickness_m"] = table["thickness_m"].round(3)
    table["rank"] = pd.Categorical(table["soil"], SOILS).codes
    table = table.sort_values(["rank", "thickness_m", "soil_name"], ascending=[True, False, True], ignore_index=True)
    return table.drop(columns="rank")


def warn_of_unknown_soils(names: pd.DataFrame, origin: str, ledger: Ledger) -> None:
    """``names`` is the table from `soil_names`."""
    unknown = names[names["basis"] == "not known"]
    if unknown.empty:
        return
    share = unknown["thickness_m"].sum() / max(names["thickness_m"].sum(), 1e-9)
    shown = ", ".join(unknown["soil_name"][:_NAMES_SHOWN])
    ledger.warn(
        f"{origin}: the soil is not known for {counted(len(unknown), 'name')}, {share:.1%} of the logged thickness, "
        f"such as {shown}. The table soil_names lists all. Give their classes under [boreholes.values.soil]."
    )
