"""The list of every soil name in some boreholes, with the class that it got."""

import pandas as pd

from geoquake._ledger import Ledger
from geoquake._notes import Count, Listed
from geoquake.hazard import _messages as messages
from geoquake.io.formats._boreholes.soils import SOILS, classify

_NAMES_SHOWN = 10
# Keeps logs of no thickness at all from being divided by zero.
_LEAST_THICKNESS_M = 1e-9


def _basis(name: str, soil: str) -> str:
    """In a few words, how a name came by its class of soil. Either is empty text if there is none."""
    if not name:
        return "no name"
    classified = classify(name)
    is_as_classified = soil == (classified.soil or "")
    return classified.basis if is_as_classified else "your translation"


def soil_names(layers: pd.DataFrame) -> pd.DataFrame:
    """A row per name: those with no class first, and the thickest first within each class.

    ``layers`` has ``hole``, ``soil_name``, ``soil``, ``top_m`` and ``bottom_m``.
    """
    layers = layers.assign(soil_name=layers["soil_name"].fillna(""), thickness_m=layers["bottom_m"] - layers["top_m"])
    table = layers.groupby("soil_name", as_index=False).agg(
        soil=("soil", "first"), boreholes=("hole", "nunique"), thickness_m=("thickness_m", "sum")
    )
    soils = table["soil"].fillna("")
    bases = [_basis(name, soil) for name, soil in zip(table["soil_name"], soils, strict=True)]
    table.insert(2, "basis", bases)
    table["thickness_m"] = table["thickness_m"].round(3)

    # A name with no class has the code -1, and so comes first.
    table["rank"] = pd.Categorical(table["soil"], SOILS).codes
    table = table.sort_values(["rank", "thickness_m", "soil_name"], ascending=[True, False, True], ignore_index=True)
    return table.drop(columns="rank")


def warn_of_unknown_soils(names: pd.DataFrame, origin: str, ledger: Ledger) -> None:
    """Warn of the names that got no class. ``names`` is the table from `soil_names`, and ``origin`` its file."""
    unknown = names[names["basis"] == "not known"]
    if unknown.empty:
        return
    logged_m = max(names["thickness_m"].sum(), _LEAST_THICKNESS_M)
    ledger.warn(
        messages.UNKNOWN_SOILS(
            file=origin,
            names=Count(len(unknown), messages.SOIL_NAME),
            share=unknown["thickness_m"].sum() / logged_m,
            examples=Listed(tuple(unknown["soil_name"].head(_NAMES_SHOWN))),
        )
    )
