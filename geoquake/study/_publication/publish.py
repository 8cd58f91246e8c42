"""A result's layers with each column and total kept, hidden in some rows, or left out."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, bools
from geoquake.errors import InputError
from geoquake.study._publication.decisions import STATISTICS, Decisions
from geoquake.study._publication.declared import AREA_LAYERS
from geoquake.study._publication.summary import public_summary
from geoquake.subjects._core.building_plan import BuildingPlan
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects._core.margin import has_margin, rows_in_place
from geoquake.subjects._core.publishing import FullResult

# These name the buildings or streets that were chosen.
_PRIVATE_SETTINGS = ("what_if", "priorities")
_EXCEEDANCE_COLUMNS = ["name", "value", "unit", "rate_per_year", "return_period_years"]


def _layer(name: str, decisions: Decisions) -> pd.DataFrame:
    """A layer with only its published columns, null where they are hidden, and a ``status`` that says so."""
    full = decisions.result.layers[name]
    hidden: dict[str, BoolArray] = {}
    for column in full.columns:
        rows = decisions.hidden_rows(name, column) if isinstance(column, str) else None
        if rows is not None:
            hidden[column] = rows

    # An index with a name is written as a column, and is the user's.
    no_names: list[Any] = [None] * full.index.nlevels
    public = full[list(hidden)].rename_axis(index=no_names)
    lost_a_value = np.zeros(len(full), dtype=bool)
    for column, rows in hidden.items():
        if rows.any():
            lost_a_value |= rows & bools(full[column].notna())
            public = public.assign(**{column: full[column].mask(rows).array})
    if "status" not in public:
        return public

    # An area can lose some figures and keep others. Any other feature loses all that is not open.
    lost_all = lost_a_value & decisions.areas.too_small.rows[name] if name in AREA_LAYERS else lost_a_value
    status = public["status"].mask(lost_a_value, "partly suppressed").mask(lost_all, "suppressed")
    return public.assign(status=status.array)


def _ensemble(decisions: Decisions) -> pd.DataFrame:
    """The table ``ensemble``, in which each statistic goes as the total of its name does."""
    full = decisions.result.layers["ensemble"]
    is_declared = [decisions.hides_total(f"{name}_mean") is not None for name in full["name"]]
    table = full[bools(is_declared)]

    def masked(column: str, ending: str) -> "pd.Series[Any]":
        is_shown = [decisions.hides_total(f"{name}_{ending}") is False for name in table["name"]]
        return table[column].where(bools(is_shown))

    public = table[["name", "label", "unit"]].copy()
    for statistic in STATISTICS:
        public[statistic] = masked(statistic, statistic)
    for column in ("change", "change_se"):
        if column in table:
            public[column] = masked(column, "change")
    return public


def _exceedance(decisions: Decisions) -> pd.DataFrame:
    """The table ``exceedance``. Losses that come more often than enough collapses do are those of a few buildings."""
    table = decisions.result.layers["exceedance"]
    enough_fall = (table["name"] == "collapsed") & (table["value"] >= decisions.result.min_count)
    is_rare_enough = table["rate_per_year"] <= table["rate_per_year"][enough_fall].max()
    is_count = table["name"].map(decisions.declared.is_count)
    shown = [name for name in table["name"].unique() if decisions.hides_total(name) is False]
    is_kept = (is_count | is_rare_enough) & table["name"].isin(shown)
    return table.loc[bools(is_kept), _EXCEEDANCE_COLUMNS]


def _without_cells(setting: Any) -> Any:
    """A setting without its ``values``, which say what the user's cells mean, and so quote them."""
    if not isinstance(setting, dict):
        return setting
    return {name: _without_cells(inner) for name, inner in setting.items() if name != "values"}


def _provenance(table: pd.DataFrame, settings: Mapping[str, Any]) -> pd.DataFrame:
    is_private = (table["kind"] == "setting") & table["name"].isin(_PRIVATE_SETTINGS)
    public = table[~is_private].copy()
    is_setting = public["kind"] == "setting"
    sections = [_without_cells(settings[name]) for name in public["name"][is_setting]]
    public.loc[is_setting, "value"] = [json.dumps(section, ensure_ascii=False) for section in sections]
    return public


def _without_margin(layers: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The layers with only the place's zones and buildings.

    The totals are sums of those alone. To hide a zone of the margin would not keep one of the place from being worked
    out, so the margin must have no part in choosing what to hide.
    """
    kept = dict(layers)
    for name in ("zones", "buildings"):
        if name in layers:
            kept[name] = layers[name][rows_in_place(layers[name], layers)]
    return kept


def for_publication(
    layers: Mapping[str, pd.DataFrame], settings: Mapping[str, Any], min_count: int
) -> dict[str, pd.DataFrame]:
    """The layers that are safe to publish.

    Parameters
    ----------
    layers
        Of a result.
    settings
        The sections that it was run with, as its provenance has them.
    min_count
        The fewest buildings, households or residents that a published figure may rest on.
    """
    if min_count < 1:
        raise InputError(f"min_count should be 1 or more, not {min_count}.")
    footprint_m2 = settings.get("defaults", {}).get("footprint_m2", Defaults().footprint_m2)
    plan_with_margin = BuildingPlan.of(layers, footprint_m2)
    plan = plan_with_margin
    if has_margin(layers):
        layers = _without_margin(layers)
        plan = BuildingPlan.of(layers, footprint_m2)
    decisions = Decisions(FullResult(layers, settings, plan, min_count, plan_with_margin))

    public = {name: _layer(name, decisions) for name in layers if decisions.declared.has_layer(name)}
    if "ensemble" in layers:
        public["ensemble"] = _ensemble(decisions)
    if "exceedance" in layers:
        exceedance = _exceedance(decisions)
        if len(exceedance):
            public["exceedance"] = exceedance
    for name in decisions.whole_layers():
        public[name] = layers[name]
    public["summary"] = public_summary(decisions)
    public["provenance"] = _provenance(layers["provenance"], settings)
    return public
