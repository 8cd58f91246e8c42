"""One earthquake's shaking, and a result while it is being put together."""

import warnings
from dataclasses import dataclass, field
from typing import Any, Self, SupportsFloat

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray
from geoquake._ledger import Ledger
from geoquake.hazard._hazard import Event
from geoquake.io._layers.layer import safe_names
from geoquake.subjects._core.city import City
from geoquake.subjects._core.outputs import Columns, Quantity, Total

_CLOSING_COLUMNS = ("estimated", "status", "geometry")


@dataclass(frozen=True)
class ShakingField:
    """The shaking and liquefaction at every place of a study: the median, or that of one realisation.

    Attributes
    ----------
    columns
        By measure, a value for each place.
    parts
        Which of the places each named set of points is.
    gives_intensity
        Whether JMA intensity was given, rather than worked out from PGV.
    """

    columns: Columns
    parts: dict[str, slice]
    gives_intensity: bool

    @classmethod
    def of(cls, table: pd.DataFrame, parts: dict[str, slice], event: Event) -> Self:
        """From a table with a row for each place."""
        columns = {}
        for name, column in table.items():
            columns[str(name)] = column.array if column.dtype == "category" else column.to_numpy()
        return cls(columns, parts, event.gives_intensity)

    def at(self, part: str) -> Columns:
        """The columns at one set of points."""
        rows = self.parts[part]
        return {name: values[rows] for name, values in self.columns.items()}


@dataclass
class Run:
    """What the subjects have found so far for one earthquake. Each reads from it and adds to it.

    Attributes
    ----------
    shaking
        A row for each place of the city's area.
    buildings
        The buildings' result columns, from every subject's ``expect`` and ``detail``. One whose name starts with an
        underscore is only handed from subject to subject, and is never written.
    layers
        The result's layers and tables. That of the zones is made last, from ``zones`` and ``zone_gaps``.
    zones
        The zones' result columns.
    zone_gaps
        The zones that lack some result, by the reason. The reasons become their ``status``.
    ranged
        The totals that have a range from the record of real earthquakes, each with the sum that it cannot pass.
    kept
        What a subject will want to know of this run when it is ``improved`` for a what-if, under a name of its own.
    extremes_elsewhere
        Tables of the lowest and highest shaking at places that the run lacks: the buildings of a run on Dask.
    """

    city: City
    ledger: Ledger
    event: Event
    shaking: pd.DataFrame
    buildings: Columns = field(default_factory=dict)
    layers: dict[str, pd.DataFrame] = field(default_factory=dict)
    zones: Columns = field(default_factory=dict)
    zone_gaps: dict[str, BoolArray] = field(default_factory=dict)
    totals: list[Total] = field(default_factory=list)
    ranged: dict[str, str] = field(default_factory=dict)
    kept: dict[str, Any] = field(default_factory=dict)
    extremes_elsewhere: list[pd.DataFrame] = field(default_factory=list)

    @classmethod
    def start(cls, city: City, event: Event, ledger: Ledger) -> Self:
        """Shake a city."""
        return cls(city, ledger, event, city.sites.field(event, ledger))

    @property
    def shaking_field(self) -> ShakingField:
        """The shaking, in the form that a realisation's has too."""
        return ShakingField.of(self.shaking, self.city.area.parts, self.event)

    def shaking_of(self, part: str) -> pd.DataFrame:
        """The shaking at one set of points."""
        return self.shaking.iloc[self.city.area.parts[part]].reset_index(drop=True)

    def total(self, quantity: Quantity, value: SupportsFloat, **figures: object) -> None:
        """Add a row to the summary. ``figures`` fill any blanks in its label."""
        self.totals.append(quantity.total(value, self.city.unit_of(quantity), **figures))

    def price_columns(self, size: int) -> Columns:
        """A column with the currency and price year of each kind of money that the buildings have."""
        columns = {}
        for quantity in self.city.quantities.values():
            if quantity.prices_column is not None and quantity.name in self.buildings:
                columns[quantity.prices_column] = pd.Index([self.city.unit_of(quantity)]).array.repeat(size)
        return columns

    def with_empty_zones(self, name: str, values: FloatArray) -> FloatArray:
        """A mean or a yearly figure of the zones' sum ``name``, with 0 in zones that are known to hold nothing."""
        if name not in self.zones:
            return values
        is_empty = (self.zones[name] == 0) & (self.zones.get("buildings") == 0)
        return np.where(np.isnan(values) & is_empty, 0, values)

    def add_columns(self, name: str, columns: Columns) -> None:
        """More results for a layer that is already there, before its closing columns.

        A column of the user's that is in the way gets ``_input``.
        """
        layer = self.layers[name].copy(deep=False)
        layer.columns = pd.Index(safe_names(layer.columns, list(columns)))
        # The bare arrays, so that pandas does not align them on the layer's index.
        arrays = {key: getattr(values, "array", values) for key, values in columns.items()}
        with warnings.catch_warnings():
            # pandas would have a layer of many columns copied into blocks, which costs more than it saves.
            warnings.simplefilter("ignore", pd.errors.PerformanceWarning)
            layer = layer.assign(**arrays)
        closing = [column for column in _CLOSING_COLUMNS if column in layer]
        self.layers[name] = layer[[*layer.columns.drop(closing), *closing]]
