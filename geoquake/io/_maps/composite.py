"""Maps of classes: given as they are, or composed from thematic maps by rules."""

import itertools
import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import pandas as pd
from pydantic import Field, ValidationInfo, WrapValidator

from geoquake._arrays import FloatArray, ObjectArray
from geoquake._ledger import Ledger, counted, ensure_ledger
from geoquake._settings import Number, Settings
from geoquake.geo._coordinates.grid import Grid
from geoquake.io._columns.schema import Column, as_text, numbers, understood
from geoquake.io._layers.source import Layer
from geoquake.io._maps.geotiff import write_classes
from geoquake.io._maps.maps import Map, MapLayer, read_map
from geoquake.io._maps.rules import Rules

_WARNINGS = 10


class Composite(Settings):
    """A map of classes, made by laying thematic maps over each other.

    Attributes
    ----------
    layers
        Rasters, polygons or points by name. A vector layer has a column of that name.
    rules
        A table with a column for each layer, and ``class``. The first row that a pixel meets gives its class. A cell
        is a value, alternatives (``hill|terrace``), a range (``<10``, ``10 to 20``, ``>=20``), ``any`` for any
        value, ``missing`` for none, or blank for no condition.
    pixel_m
        The size of a pixel. In Japan pixels divide the standard mesh, and 5 gives Ogawa & Sekine's 190 by 230 to
        the 1 km cell.
    """

    layers: Mapping[str, MapLayer] = Field(min_length=1)
    rules: Layer
    pixel_m: Number = Field(default=5.0, ge=1, le=10_000)

    def to_geotiff(
        self,
        path: str | os.PathLike[str],
        bounds: tuple[float, float, float, float] | None = None,
        *,
        ledger: Ledger | None = None,
    ) -> pd.DataFrame:
        """Write the map, a window at a time, over ``bounds`` in degrees or else all the layers.

        Gives the pixels of each class, and of each combination that no rule covers.
        """
        ledger = ensure_ledger(ledger)
        overlay, gaps = _Overlay.open(self, "Composite", ledger), Counter[str]()

        def at(lon: FloatArray, lat: FloatArray) -> ObjectArray:
            classes, uncovered = overlay.classify(lon, lat, ledger)
            gaps.update(dict(uncovered))
            return classes

        counts = write_classes(Path(path), overlay.grid, bounds or overlay.box, at, overlay.classes, ledger.files)
        if gaps:
            ledger.warn(
                f"{overlay.rules.origin}: no rule covers {counted(gaps.total(), 'pixel')}, most often with "
                f"{gaps.most_common(1)[0][0]}. They have no class."
            )
        rows = [(name, None, count) for name, count in counts.items()] + [(None, *gap) for gap in gaps.most_common()]
        return pd.DataFrame(rows, columns=["class", "not_covered", "pixels"])


@dataclass(frozen=True)
class _Overlay:
    rules: Rules
    maps: dict[str, Map]
    grid: Grid
    box: tuple[float, ...]

    @classmethod
    def open(cls, composite: Composite, section: str, ledger: Ledger) -> "_Overlay":
        rules, maps = Rules.read(composite.rules, list(composite.layers), f"{section}.rules", ledger), {}
        for name, spec in composite.layers.items():
            column = numbers(name, "", -1e30, 1e30) if rules.conditions[name].spans else Column(name)
            maps[name] = read_map(spec, column, f"{section}.layers.{name}", ledger, rules.asks_only_presence(name))
        boxes = np.array([found.extent for found in maps.values()])
        box = (*boxes[:, :2].min(axis=0), *boxes[:, 2:].max(axis=0))
        return cls(rules, maps, Grid.of_pixels(box, composite.pixel_m), box)

    @property
    def classes(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.rules.classes))

    def classify(
        self, lon: FloatArray, lat: FloatArray, ledger: Ledger
    ) -> tuple[ObjectArray, Iterator[tuple[str, int]]]:
        return self.rules.apply({name: found.at(lon, lat, ledger) for name, found in self.maps.items()})


def _class_source(given: Any, as_layer: Callable[[Any], Any], info: ValidationInfo) -> Any:
    if isinstance(given, Mapping) and given.keys() & {"rules", "layers"}:
        return Composite.model_validate(given, context=info.context)
    if type(given) is int or (isinstance(given, str) and not set(given) & set("./\\")):
        return as_text(given)
    return given if isinstance(given, Composite) else as_layer(given)


if TYPE_CHECKING:
    ClassSource = Any
else:
    ClassSource = Annotated[MapLayer | None, WrapValidator(_class_source)]


def read_class_map(source: Composite | MapLayer | str, column: Column, section: str, ledger: Ledger) -> Map:
    """Open a map of classes: one class for everywhere, a file, or a composite."""
    if isinstance(source, MapLayer):
        return read_map(source, column, section, ledger)
    if isinstance(source, str):
        name = understood(np.array([source], dtype=object), column, {}, section)[0]
        return Map(section, lambda lon, lat, ledger: np.where(np.isnan(lon), np.array(None), name))
    overlay = _Overlay.open(source, section, ledger)
    classes = understood(overlay.rules.classes, column, {}, overlay.rules.origin)
    overlay = replace(overlay, rules=replace(overlay.rules, classes=classes))

    def at(lon: FloatArray, lat: FloatArray, ledger: Ledger) -> ObjectArray:
        # Each place takes its pixel's class, as it would from the saved map.
        found, uncovered = overlay.classify(*overlay.grid.centres(overlay.grid.keys(lon, lat)), ledger)
        for combination, _ in itertools.islice(uncovered, _WARNINGS):
            ledger.warn(f"{overlay.rules.origin}: no rule covers {combination}. Such places have no {column.name}.")
        return found

    return Map(section, at, overlay.box, classes=overlay.classes, pixel_m=source.pixel_m)
