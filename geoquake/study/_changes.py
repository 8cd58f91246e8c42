"""The difference that a what-if makes: a ``_change`` beside every figure that it alters."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, floats
from geoquake.study._building_part import cluster_layer
from geoquake.study._draft import Draft
from geoquake.study._ensemble import statistics

# In the main layers, a column that starts so has its _change even if nothing changed, so that a reader can rely on it.
_ALWAYS = (
    "p_",
    "collapsed",
    "half_collapsed",
    "homes_",
    "burned",
    "destroyed",
    "deaths",
    "injured",
    "evacuees",
    "debris",
    "repair_cost",
    "repairs",
    "contents_loss",
    "evacuation_difficulty",
    "pipe_repairs",
    "people_without_water",
    "residents_cut_off",
    "annual_",
)
_ALWAYS_IN = (
    "buildings",
    "zones",
    "units",
    "municipalities",
    "streets",
    "crossings",
    "highways",
    "pipes",
    "water_nodes",
)
_ONLY_IF_CHANGED = ("_se", "_p05", "_p50", "_p95", "_estimate", "_uncapped")
# A curve has other points after the changes, so its rows have nothing to be compared with.
_UNPAIRED = ("exceedance",)
# A smaller share of a figure than this is rounding.
_ROUNDING = 1e-9


def _is_figure(name: str, column: pd.Series) -> bool:
    is_label = name.endswith("_id") or name.startswith("next_link_")
    return column.dtype.kind in "iuf" and not is_label


def _always_compared(name: str) -> bool:
    return name.startswith(_ALWAYS) and not name.removesuffix("_best_estimate").endswith(_ONLY_IF_CHANGED)


def _differs(new: FloatArray, old: FloatArray) -> bool:
    if np.array_equal(new, old, equal_nan=True):
        return False
    return not np.allclose(new, old, rtol=_ROUNDING, atol=0, equal_nan=True)


def _column_changes(new: pd.DataFrame, old: pd.DataFrame, is_main: bool) -> dict[str, FloatArray]:
    """Of two layers with the same rows. A figure that either lacks has a null change."""
    changes = {}
    for name in new:
        if _is_figure(name, new[name]):
            now = floats(new[name])
            earlier = floats(old[name]) if name in old else np.full(len(new), np.nan)
            if (is_main and _always_compared(name)) or _differs(now, earlier):
                # Two infinite figures, such as a shaking that never liquefies, do not differ.
                changes[f"{name}_change"] = np.subtract(now, earlier, out=np.zeros(len(now)), where=now != earlier)
    return changes


def _layer_before(name: str, after: Draft, before: Draft) -> pd.DataFrame:
    """The layer without the changes, on the rows that it has with them."""
    if name == "clusters":
        # Fire-proofing splits clusters, so each is compared with what its own buildings had.
        return cluster_layer(after.prepared, before.buildings)
    old = before.layers.get(name, pd.DataFrame())
    if name == "ensemble" and name in before.layers:
        return old.set_index("name").reindex(after.layers[name]["name"])
    return old


def _add_total_changes(after: Draft, before: Draft) -> None:
    earlier = {name: value for name, value, *_ in before.totals}
    for name, value, unit, label in list(after.totals):
        old = earlier.get(name, np.nan)
        if _differs(floats(value), floats(old)):
            after.total(f"{name}_change", value - old, unit, f"Change: {label[0].lower()}{label[1:]}")


def _add_paired_changes(after: Draft) -> None:
    """The realisations share their random numbers, so the mean change has a far smaller error than either mean."""
    names = [f"{name}_change" for name in after.layers["ensemble"]["name"]]
    paired = statistics(floats(after.layers["realisations"].reindex(columns=names, fill_value=0.0)))
    after.add_columns("ensemble", {"change": paired["mean"], "change_se": paired["se"]})


def add_changes(after: Draft, before: Draft, marks: Mapping[str, Mapping[str, BoolArray]]) -> None:
    """Compare every layer and every total. ``marks`` are, by layer, the rows that each kind of work touched."""
    for name, layer in list(after.layers.items()):
        if name not in _UNPAIRED:
            changes = _column_changes(layer, _layer_before(name, after, before), name in _ALWAYS_IN)
            if changes or name in marks:
                after.add_columns(name, {**marks.get(name, {}), **changes})
    if "ensemble" in after.layers:
        _add_paired_changes(after)
    _add_total_changes(after, before)
    roads = after.layers.keys() & {"streets", "crossings"}
    if any(not after.layers[name]["status"].equals(before.layers[name]["status"]) for name in roads):
        after.ledger.warn(
            "The changes alter which streets or crossings can be assessed. Those have a null _change, but they "
            "move the totals of streets and of evacuation difficulty."
        )
