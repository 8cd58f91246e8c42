"""All that an insured portfolio holds: the buildings on its roll, and what its towns have besides."""

from dataclasses import dataclass
from typing import Any, Self

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake._notes import Count, term
from geoquake._notes.messages import BUILDING
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT
from geoquake.io._layers.layer import safe_names
from geoquake.io._layers.source import Layer
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects.money import _messages as messages
from geoquake.subjects.money._columns import CLASSES
from geoquake.subjects.money._roll import SHARE_COLUMNS, RollSettings, read_roll, read_towns

_SHOWN_COLUMNS = ("part", "town", "category", "building_class", "value", "mmi_increment")


def _housing(value: float) -> pd.DataFrame:
    """One row for the houses of a town that are not on the roll."""
    shares = {column: float(name == "house") for column, name in zip(SHARE_COLUMNS, CLASSES, strict=True)}
    row = {**shares, "part": "housing", "category": "houses", "building_class": "house", "value": value}
    return pd.DataFrame([row]).assign(estimated="")


def _scaled_from_roll(value: float, town: str, model_town: str, roll: pd.DataFrame, ledger: Ledger) -> pd.DataFrame:
    """Rows for a town's other buildings that are not on the roll, of the classes of those of ``model_town`` that are.

    There is a row for each MMI increment.
    """
    is_model = (roll["town"] == model_town) & (roll["category"] == "other_buildings") & (roll["value"] > 0)
    models = roll[is_model]
    if models.empty:
        raise InputError(
            f'[portfolio.towns]: "{town}" needs a model_town with buildings on the roll, and "{model_town}" has none.'
        )
    if model_town != town:
        # Only a town's own roll says anything of its ground.
        models = models.assign(mmi_increment=np.nan)
    ledger.assume(messages.CLASSES_OF_MODEL_TOWN(town=town, model_town=model_town))

    value_by_class = models[SHARE_COLUMNS].mul(models["value"], axis="index")
    by_increment = value_by_class.groupby(models["mmi_increment"], dropna=False).sum()
    model_value = by_increment.sum(axis="columns")
    shares = by_increment.div(model_value, axis="index")
    rows = shares.assign(value=value * model_value / model_value.sum()).reset_index()
    return rows.assign(part="scaled", category="other_buildings", estimated="building_class")


def _beyond_roll(towns: pd.DataFrame, roll: pd.DataFrame, ledger: Ledger) -> list[pd.DataFrame]:
    """Rows for what each town's totals hold beyond its roll: houses, and other buildings."""
    roll = roll[roll["status"] == "ok"]
    value_on_roll = roll.groupby(["town", "category"])["value"].sum()
    tables = []
    for town in towns.to_dict("records"):
        name = town["town"]
        place = {"town": name, "lon": town["lon"], "lat": town["lat"], "status": "ok"}

        houses_value = town["housing_value"] - value_on_roll.get((name, "houses"), 0)
        if houses_value > 0:
            tables.append(_housing(houses_value).assign(**place))

        others_value = town["building_value"] - value_on_roll.get((name, "other_buildings"), 0)
        if others_value > 0:
            model_town = name if pd.isna(town["model_town"]) else town["model_town"]
            tables.append(_scaled_from_roll(others_value, name, model_town, roll, ledger).assign(**place))
    return tables


def _warn_of_left_out(roll: pd.DataFrame, origin: str, ledger: Ledger) -> None:
    left_out = roll[roll["status"] != "ok"]
    for status, rows in left_out.groupby("status"):
        buildings = Count(len(rows), BUILDING)
        ledger.warn(messages.ROLL_LEFT_OUT(file=origin, buildings=buildings, status=term(str(status))))


@dataclass(frozen=True)
class Holdings:
    """A portfolio as values at places, by class of building.

    Attributes
    ----------
    users_columns
        The roll as the user gave it, without its geometry. It is empty if there is no roll.
    table
        The rows of the roll in their order, and then those that the towns add. Each has its ``part`` (roll, housing or
        scaled), ``town``, ``category`` (houses or other_buildings), ``value``, ``lon``, ``lat``, ``building_class``,
        share in each class, ``mmi_increment``, ``estimated`` and ``status``.
    """

    users_columns: pd.DataFrame
    table: pd.DataFrame

    @classmethod
    def of(cls, roll: Layer | None, towns: Layer | None, settings: RollSettings, ledger: Ledger) -> Self:
        """Read a roll, its towns or both."""
        town_table = None if towns is None else read_towns(towns, settings, ledger)
        tables = []
        if roll is None:
            users_columns = pd.DataFrame()
            roll_table = pd.DataFrame(columns=["town", "category", "value", "status"])
        else:
            raw, roll_table = read_roll(roll, town_table, settings, ledger)
            users_columns = pd.DataFrame(raw.frame).drop(columns="geometry", errors="ignore")
            _warn_of_left_out(roll_table, raw.origin, ledger)
            tables.append(roll_table)
        if town_table is not None:
            tables += _beyond_roll(town_table, roll_table, ledger)
        if not tables:
            raise InputError("[portfolio.towns] has no housing_value, and there is no roll.")

        table = pd.concat(tables, ignore_index=True)
        if "mmi_increment" not in table:
            table["mmi_increment"] = np.nan
        return cls(users_columns.reset_index(drop=True), table)

    @property
    def shares(self) -> FloatArray:
        """The share of each row's value that is in each of `CLASSES`."""
        return floats(self.table[SHARE_COLUMNS])

    def _is_repeated(self, name: str) -> bool:
        """Whether the user has a column of this name that says just what the standard one does."""
        if name not in self.users_columns:
            return False
        return self.users_columns[name].equals(self.table[name][: len(self.users_columns)])

    def to_frame(self, results: Columns, crs: CRS | str) -> gpd.GeoDataFrame:
        """Every row as a point in ``crs``, with the user's columns, the standard ones and the ``results``."""
        table = self.table
        columns: dict[str, Any] = {name: table.get(name) for name in _SHOWN_COLUMNS}
        columns |= results
        columns |= {"estimated": table["estimated"], "status": table["status"]}

        repeated = [name for name in _SHOWN_COLUMNS if self._is_repeated(name)]
        users_columns = self.users_columns.drop(columns=repeated)
        names = safe_names(users_columns.columns, [*columns, "geometry"])
        # The rows that the towns add have none of the user's columns.
        rows = users_columns.set_axis(names, axis="columns").reindex(table.index)

        points = np.asarray(shapely.points(floats(table[["lon", "lat"]])))
        points[table["lon"].isna().to_numpy()] = None
        return gpd.GeoDataFrame(rows.assign(**columns), geometry=points, crs=LONLAT).to_crs(crs)
