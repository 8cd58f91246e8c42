"""A result's layers with each column and total kept, hidden in some rows, or left out, as it is declared."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, bools
from geoquake.errors import InputError
from geoquake.io._layers.layer import column_or_nan
from geoquake.study._publication import declared as _declared
from geoquake.study._publication.areas import Areas, Drawn
from geoquake.study._publication.declared import is_among, is_open, sums_behind, taken_apart
from geoquake.study._publication.notes import public_note
from geoquake.study._publication.plan import Plan
from geoquake.study._publication.roads import Links, Routes
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects.streets._blockage import BlockageSettings

Layers = Mapping[str, pd.DataFrame]
_AREAS = ("zones", "municipalities", "units")
_PERCENTILES = ("p05", "p50", "p95")
_ROAD_TOTALS = {"blocked_km": "streets", "highway_lane_km_lost": "highways"}
# These name the buildings or streets that were chosen.
_PRIVATE_SETTINGS = ("what_if", "priorities")


def _drawn(name: str) -> Drawn:
    """The realisations behind a figure, if it is of the values of the buildings that they hit and not their number."""
    figure, statistic, _ = taken_apart(name)
    if is_among(figure, _declared.COUNTS):
        return None
    if name.startswith("annual_"):
        return "annual"
    return "ensemble" if statistic in ("mean", "se", *_PERCENTILES) else None


def _without_translations(setting: Any) -> Any:
    """A setting without its ``values``, which quote the user's cells."""
    if not isinstance(setting, dict):
        return setting
    return {name: _without_translations(inner) for name, inner in setting.items() if name != "values"}


def _provenance(table: pd.DataFrame, settings: Mapping[str, Any]) -> pd.DataFrame:
    public = table[~((table["kind"] == "setting") & table["name"].isin(_PRIVATE_SETTINGS))].copy()
    is_setting = public["kind"] == "setting"
    public.loc[is_setting, "value"] = [
        json.dumps(_without_translations(settings[name]), ensure_ascii=False) for name in public["name"][is_setting]
    ]
    return public


class _Publisher:
    """Decides on each figure of one result."""

    def __init__(self, layers: Layers, settings: Mapping[str, Any], min_count: int) -> None:
        self.layers = layers
        self.min_count = min_count
        totals = layers["summary"][layers["summary"]["kind"] == "total"]
        self.totals = dict(zip(totals["name"], totals["value"].astype(float), strict=True))

        plan = Plan.of(layers, settings.get("defaults", {}).get("footprint_m2", Defaults().footprint_m2))
        roadside_m = settings.get("blockage", {}).get("roadside_m", BlockageSettings().roadside_m)
        self.areas = Areas(layers, self.totals, plan, min_count)
        self.links = {
            name: Links(layers[name], plan, roadside_m, min_count) for name in _declared.DEBRIS if name in layers
        }
        self.routes = Routes(layers, self.links["streets"]) if "crossings" in layers else None
        zones = layers.get("zones", pd.DataFrame())
        self.no_evacuation = np.zeros(len(zones), dtype=bool)
        self.no_evacuation_total = False
        if self.routes is not None:
            self.no_evacuation, self.no_evacuation_total = self.routes.hidden_means(zones, plan)

    def _is_of_few_draws(self, name: str, value: Any, collapsed: Any) -> Any:
        """Whether a percentile is of a draw in which so few buildings fell that it could be one's own value."""
        figure, statistic, _ = taken_apart(name)
        if statistic not in _PERCENTILES or not _drawn(name) or not sums_behind(figure):
            return False
        return (value != 0) & ~(np.asarray(collapsed) >= self.min_count)

    def _hidden_in_areas(self, layer: str, column: str) -> BoolArray | None:
        figure, statistic, change = taken_apart(column)
        sums = sums_behind(figure)
        is_evacuation = is_among(figure, _declared.EVACUATION)
        if sums is None or (is_evacuation and change):
            return None
        frame = self.layers[layer]
        hidden = self.areas.hidden(sums, change, _drawn(column)).rows[layer]
        if is_evacuation and layer == "zones":
            hidden = hidden | self.no_evacuation
        if layer == "municipalities" and figure.startswith(("contents_", "households")):
            hidden = hidden | self.areas.towns_unlike_their_zones()
        collapsed = column_or_nan(frame, f"collapsed_{statistic}")
        return bools(hidden | self._is_of_few_draws(column, column_or_nan(frame, column), collapsed))

    def _hidden_rows(self, layer: str, column: str) -> BoolArray | None:
        """The rows in which a column is hidden; None if it is not declared."""
        frame = self.layers[layer]
        if is_open(layer, column):
            return np.zeros(len(frame), dtype=bool)
        if layer in _AREAS:
            return self._hidden_in_areas(layer, column)
        if layer in self.links and is_among(column, _declared.DEBRIS[layer]):
            # What was seen of a link takes the estimate's place, and owes nothing to it.
            seen = frame["reported"].notna().to_numpy() & (column == "p_passable")
            return bools(self.links[layer].hidden & ~seen)
        if layer == "crossings" and self.routes is not None and is_among(column, _declared.ROUTES):
            return self.routes.hides_any_route if column.startswith("p_reach_any") else self.routes.hidden
        if layer == "annual_sources" or (layer == "realisations" and is_among(column, _declared.COUNTS)):
            hidden = self.hides_total(f"annual_{column}" if layer == "annual_sources" else column)
            return None if hidden is None else np.full(len(frame), hidden)
        return None

    def layer(self, name: str) -> pd.DataFrame:
        frame = self.layers[name]
        decided = {column: self._hidden_rows(name, column) for column in frame.columns if isinstance(column, str)}
        hidden = {column: rows for column, rows in decided.items() if rows is not None}
        # An index with a name is written as a column, and is the user's.
        public = frame[list(hidden)].rename_axis(index=[None] * frame.index.nlevels)
        lost = np.zeros(len(frame), dtype=bool)
        for column in (column for column, rows in hidden.items() if rows.any()):
            lost |= hidden[column] & frame[column].notna().to_numpy()
            public = public.assign(**{column: frame[column].mask(hidden[column]).array})
        if "status" not in public:
            return public
        whole = self.areas.hidden().rows[name] if name in _AREAS else lost
        status = public["status"].mask(lost, "partly suppressed").mask(lost & whole, "suppressed")
        return public.assign(status=status.array)

    def hides_total(self, name: str) -> bool | None:
        """Whether a total is hidden; None if it is not declared."""
        figure, statistic, change = taken_apart(name)
        if is_among(figure, _declared.OPEN_TOTALS):
            return False
        if figure in _ROAD_TOTALS:
            return None if change else self.links[_ROAD_TOTALS[figure]].hides_total
        if figure.startswith("portfolio_loss"):
            return self.roll_is_small()
        if figure.startswith("programme_"):
            return bool(0 < self.totals["programme_works"] < self.min_count)
        if figure in ("buildings_outside_zones", "collapsed_outside_zones"):
            return self.areas.hidden(("collapsed",), change).outside_zones
        sums = sums_behind(figure)
        is_evacuation = is_among(figure, _declared.EVACUATION)
        if sums is None or (is_evacuation and change):
            return None
        value = self.totals.get(name, np.nan)
        is_few_people = figure.startswith("residents") and statistic is None and 0 < value < self.min_count
        return bool(
            self.areas.hidden(sums, change, _drawn(name)).total
            or (is_evacuation and self.no_evacuation_total)
            or is_few_people
            or self._is_of_few_draws(name, value, self.totals.get(f"collapsed_{statistic}", np.nan))
        )

    def roll_is_small(self) -> bool:
        """Whether any category of an insured portfolio rests on a few rows of its roll."""
        rows = self.layers.get("portfolio")
        if rows is None:
            return False
        roll = rows[(rows["part"] == "roll") & (rows["value"] > 0)]
        return bool((roll.groupby(["category", roll["status"] == "ok"]).size() < self.min_count).any())

    def ensemble(self) -> pd.DataFrame:
        table = self.layers["ensemble"]
        table = table[[self.hides_total(f"{name}_mean") is not None for name in table["name"]]]
        public = table[["name", "label", "unit"]].copy()
        for statistic in ("mean", "se", *_PERCENTILES):
            public[statistic] = table[statistic].mask(
                [self.hides_total(f"{name}_{statistic}") for name in table["name"]]
            )
        for column in (column for column in ("change", "change_se") if column in table):
            public[column] = table[column].mask(
                [self.hides_total(f"{name}_change") is not False for name in table["name"]]
            )
        return public

    def exceedance(self) -> pd.DataFrame:
        """Losses that come more often than enough collapses do are those of a few buildings."""
        table = self.layers["exceedance"]
        enough = table["rate_per_year"][(table["name"] == "collapsed") & (table["value"] >= self.min_count)].max()
        kept = table["name"].map(lambda name: is_among(name, _declared.COUNTS)) | (table["rate_per_year"] <= enough)
        shown = [name for name in table["name"].unique() if self.hides_total(name) is False]
        return table.loc[
            kept & table["name"].isin(shown), ["name", "value", "unit", "rate_per_year", "return_period_years"]
        ]

    def summary(self) -> pd.DataFrame:
        table = self.layers["summary"].copy()
        decided = {name: self.hides_total(name) for name in self.totals}
        is_total = table["kind"] == "total"
        table.loc[is_total & table["name"].map(decided).eq(True), "value"] = np.nan
        table = table[~(is_total & table["name"].map(decided).isna())]

        is_note = table["kind"].isin(["warning", "assumption"])
        small = self.areas.hidden().total or self.roll_is_small()
        table.loc[is_note, "text"] = [public_note(text, self.min_count, small) for text in table["text"][is_note]]
        note = (
            f"Single buildings are left out. Figures that rest on fewer than {self.min_count} buildings, households "
            "or residents are suppressed, with enough others that they cannot be worked out."
        )
        last = pd.DataFrame([{"kind": "assumption", "text": note}])
        return pd.concat([table, last], ignore_index=True).drop_duplicates(ignore_index=True)


def for_publication(layers: Layers, settings: Mapping[str, Any], min_count: int) -> dict[str, pd.DataFrame]:
    """The layers that are safe to publish, from those of a result and the ``settings`` that it was run with."""
    if min_count < 1:
        raise InputError(f"min_count should be 1 or more, not {min_count}.")
    publisher = _Publisher(layers, settings, min_count)
    public = {name: publisher.layer(name) for name in layers if name in _declared.OPEN}
    if "ensemble" in layers:
        public["ensemble"] = publisher.ensemble()
    exceedance = publisher.exceedance() if "exceedance" in layers else ()
    if len(exceedance):
        public["exceedance"] = exceedance
    if "portfolio_losses" in layers and not publisher.roll_is_small():
        public["portfolio_losses"] = layers["portfolio_losses"]
    return public | {"summary": publisher.summary(), "provenance": _provenance(layers["provenance"], settings)}
