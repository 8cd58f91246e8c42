"""A result while it is being put together."""

import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray
from geoquake._ledger import Ledger
from geoquake.hazard._hazard import Event
from geoquake.io._layers.layer import safe_names
from geoquake.study._prepared import Prepared
from geoquake.subjects._core.sums import SUMS
from geoquake.subjects.streets._blockage import shaken_down
from geoquake.subjects.streets._reach import Traveller

# The ledger's warning of a model beyond its range: all but the values, and then the lowest and any highest.
OUT_OF_RANGE = re.compile(r"(\S+ holds for .*, and was used at )(\S+?)(?: to (\S+))?\.")


@dataclass
class Draft:
    """What the steps of one run have found so far. Each step reads from it and adds to it."""

    prepared: Prepared
    ledger: Ledger
    event: Event
    shaking: pd.DataFrame
    """The field at every place of the study."""
    layers: dict[str, pd.DataFrame] = field(default_factory=dict)
    buildings: dict[str, Any] = field(default_factory=dict)
    """Result columns of the buildings."""
    zones: dict[str, Any] = field(default_factory=dict)
    zone_gaps: dict[str, BoolArray] = field(default_factory=dict)
    """The zones that lack some result, by the reason."""
    p_bridge_falls: FloatArray = field(default_factory=lambda: np.empty(0))
    p_street_blocked: FloatArray | None = None
    travellers: dict[str, Traveller] = field(default_factory=dict)
    totals: list[tuple[str, float, str, str]] = field(default_factory=list)

    def shaking_of(self, part: str) -> pd.DataFrame:
        return self.shaking.iloc[self.prepared.area.parts[part]].reset_index(drop=True)

    @property
    def p_shaken_down(self) -> FloatArray:
        return shaken_down(self.buildings)

    def unit_of(self, name: str) -> str:
        """The unit of one of the buildings' sums."""
        sections, unit = self.prepared.sections, SUMS[name].unit
        return {"repair_prices": sections.repair._prices, "contents_prices": sections.contents._prices}.get(unit, unit)

    def price_columns(self, size: int) -> dict[str, Any]:
        """A column with the currency and price year of each kind of money that the buildings have."""
        money = (name for name, total in SUMS.items() if total.unit.endswith("_prices") and name in self.buildings)
        return {SUMS[name].unit: pd.Index([self.unit_of(name)]).array.repeat(size) for name in money}

    def with_empty_zones(self, name: str, values: FloatArray) -> FloatArray:
        """A mean or a yearly figure of the zones' sum ``name``, with 0 where that sum is a known zero of nothing."""
        if name not in self.zones:
            return values
        return np.where(np.isnan(values) & (self.zones[name] == 0) & (self.zones.get("buildings") == 0), 0, values)

    def add_columns(self, name: str, columns: dict[str, Any]) -> None:
        """More results for a layer that is already there, before its closing columns.

        A column of the user's that is in the way gets ``_input``.
        """
        layer = self.layers[name].copy(deep=False)
        layer.columns = safe_names(layer.columns, list(columns))
        layer = layer.assign(**{key: getattr(values, "array", values) for key, values in columns.items()})
        last = [column for column in ("estimated", "status", "geometry") if column in layer]
        self.layers[name] = layer[[*layer.columns.drop(last), *last]]

    def total(self, name: str, value: Any, unit: str, label: str) -> None:
        self.totals.append((name, float(value), unit, label))


def _with_ranges_joined(warnings: list[str]) -> list[str]:
    """One warning for each limit of a model, however many steps or partitions passed it."""
    values: dict[str, list[float]] = {}
    for text in warnings:
        found = OUT_OF_RANGE.fullmatch(text)
        if found is None:
            values[text] = []
        else:
            values.setdefault(found[1], []).extend(float(end) for end in found.groups()[1:] if end)
    return [
        text + " to ".join(dict.fromkeys(f"{end:.4g}" for end in (min(ends), max(ends)))) + "." if ends else text
        for text, ends in values.items()
    ]


def summary_table(totals: list[tuple[str, float, str, str]], ledger: Ledger) -> pd.DataFrame:
    """Totals, then warnings, assumptions and the models with their standing."""
    rows: list[tuple[Any, ...]] = [("total", *total) for total in totals]
    rows += [("warning", None, np.nan, None, text) for text in _with_ranges_joined(ledger.warnings)]
    rows += [("assumption", None, np.nan, None, text) for text in ledger.assumptions]
    rows += [("model", name, np.nan, None, info.standing) for name, info in sorted(ledger.models.items())]
    return pd.DataFrame(rows, columns=["kind", "name", "value", "unit", "text"])
