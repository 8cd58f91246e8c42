"""The difference that a what-if makes: a ``_change`` beside every figure that it alters."""

from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, floats
from geoquake._notes import Words
from geoquake.study._ensemble import statistics
from geoquake.study._what_if import layers_of_works
from geoquake.subjects._core.outputs import Columns, Total
from geoquake.subjects._core.run import Run
from geoquake.subjects._core.subject import Layers
from geoquake.subjects._core.works import Changes
from geoquake.subjects._list import all_layers

# Besides the quantities that are declared as compared.
_ALWAYS_COMPARED = ("p_", "annual_")
_ONLY_IF_CHANGED = ("_se", "_p05", "_p50", "_p95", "_estimate", "_uncapped")
# A curve has other points after the changes, so its rows have nothing to be compared with.
_UNPAIRED = ("exceedance",)
# A smaller share of a figure than this is rounding.
_ROUNDING = 1e-9


def _is_figure(name: str, column: "pd.Series[Any]") -> bool:
    is_label = name.endswith("_id") or name.startswith("next_link_")
    return column.dtype.kind in "iuf" and not is_label


def _differs(new: FloatArray, old: FloatArray) -> bool:
    if np.array_equal(new, old, equal_nan=True):
        return False
    return not np.allclose(new, old, rtol=_ROUNDING, atol=0, equal_nan=True)


def _column_changes(new: pd.DataFrame, old: pd.DataFrame, always: tuple[str, ...]) -> Columns:
    """Of two layers with the same rows. A figure that either lacks has a null change.

    A column whose name starts with one of ``always`` has its change even if that is nothing, so that a reader can
    rely on it.
    """
    changes = {}
    for name in new.columns:
        if not _is_figure(name, new[name]):
            continue
        now = floats(new[name])
        earlier = floats(old[name]) if name in old else np.full(len(new), np.nan)
        is_promised = name.startswith(always) and not name.removesuffix("_best_estimate").endswith(_ONLY_IF_CHANGED)
        if is_promised or _differs(now, earlier):
            # Two infinite figures, such as a shaking that never liquefies, do not differ.
            changes[f"{name}_change"] = np.subtract(now, earlier, out=np.zeros(len(now)), where=now != earlier)
    return changes


def _layers_before(after: Run, before: Run) -> Layers:
    """The layers without the changes, on the rows that they have with them."""
    layers = dict(before.layers)
    for subject, state in after.city.states.items():
        layers |= subject.compare(state, after, before)
    if "ensemble" in before.layers and "ensemble" in after.layers:
        layers["ensemble"] = before.layers["ensemble"].set_index("name").reindex(after.layers["ensemble"]["name"])
    return layers


def _add_paired_changes(after: Run) -> None:
    """The realisations share their random numbers, so the mean change has a far smaller error than either mean."""
    names = [f"{name}_change" for name in after.layers["ensemble"]["name"]]
    paired = statistics(floats(after.layers["realisations"].reindex(columns=names, fill_value=0.0)))
    after.add_columns("ensemble", {"change": paired["mean"], "change_se": paired["se"]})


def _add_total_changes(after: Run, before: Run) -> None:
    earlier = {total.name: total.value for total in before.totals}
    for name, value, unit, label in list(after.totals):
        old = earlier.get(name, np.nan)
        if _differs(floats(value), floats(old)):
            words = Words(f"Change: {label.en[0].lower()}{label.en[1:]}", f"{label.ja}の変化")
            after.totals.append(Total(f"{name}_change", value - old, unit, words))


def add_changes(after: Run, changes: Changes) -> None:
    """Compare every layer and every total with those of the run before, and mark the rows that each work touched."""
    before = changes.before
    assert before is not None
    layer_of = layers_of_works(after.city)
    compared = (*_ALWAYS_COMPARED, *(name for name, quantity in after.city.quantities.items() if quantity.compared))
    main_layers = [name for name, layer in all_layers().items() if layer.compared]
    old_layers = _layers_before(after, before)

    for name, layer in list(after.layers.items()):
        if name in _UNPAIRED:
            continue
        marks = {key: rows for key, rows in changes.rows.items() if layer_of[key] == name}
        old = old_layers.get(name, pd.DataFrame())
        columns = marks | _column_changes(layer, old, compared if name in main_layers else ())
        if columns:
            after.add_columns(name, columns)
    if "ensemble" in after.layers:
        _add_paired_changes(after)
    _add_total_changes(after, before)
