"""Maps of classes: given as they are, or composed from thematic maps by rules."""

import itertools
import os
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, ValidationInfo, WrapValidator

from geoquake._arrays import FloatArray, ObjectArray
from geoquake._ledger import Ledger, ensure_ledger
from geoquake._notes import Count, Listed
from geoquake._settings import Number, Settings
from geoquake.geo._coordinates.grid import Grid
from geoquake.io._columns.conversion import as_text
from geoquake.io._columns.schema import Column, numbers, understood
from geoquake.io._layers.source import Layer
from geoquake.io._maps import messages
from geoquake.io._maps.geotiff import write_classes
from geoquake.io._maps.maps import Map, MapLayer, read_map
from geoquake.io._maps.rules import Rules, Uncovered

_MOST_COMBINATIONS_WARNED_OF = 10
# A thematic map may hold any quantity, so its numbers have no real limit.
_LARGEST_NUMBER = 1e30
_PATH_MARKS = frozenset("./\\")


class Composite(Settings):
    """A map of classes, made by laying thematic maps over each other.

    The area is divided into pixels. Each takes the value of every layer at its centre, and a table of rules turns
    those values into a class. A composite can stand wherever a study takes a map of classes.

    Parameters
    ----------
    layers
        Rasters, polygons or points, by name. A vector layer needs a column of that name, unless the rules ask of it
        only ``any`` or ``missing``.
    rules
        A table with a column for each layer, and ``class``. The first row that a pixel meets gives its class. A cell
        is a value, alternatives (``hill|terrace``), a range (``<10``, ``10 to 20``, ``>=20``), ``any`` for any
        value, ``missing`` for none, or blank for no condition. ``10 to 20`` includes 10, and not 20.
    pixel_m
        The size of a pixel in metres, from 1 to 10,000; 5 by default. In Japan pixels divide the standard mesh, and
        5 gives Ogawa & Sekine's 190 by 230 to the 1 km cell.

    Examples
    --------
    >>> import geopandas as gpd, pandas as pd, shapely, geoquake as gq
    >>> outline = shapely.box(139.70, 35.70, 139.71, 35.71)
    >>> sand = gpd.GeoDataFrame({"sand_m": [12.0]}, geometry=[outline], crs="EPSG:6668")
    >>> rules = pd.DataFrame({"sand_m": ["<10", ">=10"], "class": ["thin sand", "thick sand"]})
    >>> base_map = gq.Composite(layers={"sand_m": sand}, rules=rules, pixel_m=50)
    >>> list(base_map.layers)
    ['sand_m']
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
        """Write the map as a GeoTIFF, a window at a time, so that it need not fit in memory.

        Classes are numbered from 1, with their names in the band's tags, and 0 is no class. geoquake reads such a
        file back as a map of those classes.

        Parameters
        ----------
        path
            The file to write. Its name ends in ``.tif`` or ``.tiff``.
        bounds
            West, south, east and north, in degrees. By default the map covers all the layers.
        ledger
            Collects the assumptions and warnings. Without one, warnings are raised through Python.

        Returns
        -------
        pandas.DataFrame
            The number of ``pixels`` of each ``class``, and then of each combination of values that no rule covers,
            which is described under ``not_covered``.
        """
        ledger = ensure_ledger(ledger)
        overlay = _Overlay.open(self, "Composite", ledger)
        gaps = _Gaps()

        def classes_at(lon: FloatArray, lat: FloatArray) -> ObjectArray:
            classes, uncovered = overlay.classify(lon, lat, ledger)
            gaps.add(uncovered)
            return classes

        box = bounds or overlay.box
        pixels = write_classes(Path(path), overlay.grid, box, classes_at, overlay.classes, ledger.files)
        gaps.warn(overlay.rules.origin, ledger)
        class_rows = [(name, None, count) for name, count in pixels.items()]
        gap_rows = [(None, combination, count) for combination, count in gaps.pixels.most_common()]
        return pd.DataFrame([*class_rows, *gap_rows], columns=["class", "not_covered", "pixels"])


class _Gaps:
    """The pixels that no rule covers, added up over the windows of a map."""

    def __init__(self) -> None:
        # Both are by the combination in English, as the table of pixels shows it.
        self.pixels: Counter[str] = Counter()
        self._combinations: dict[str, Listed] = {}

    def add(self, uncovered: Uncovered) -> None:
        """Count those of one window."""
        in_window = {}
        for combination, count in uncovered:
            english = combination.say("en")
            self._combinations[english] = combination
            in_window[english] = count
        self.pixels.update(in_window)

    def warn(self, origin: str, ledger: Ledger) -> None:
        """Warn of them, if there are any. ``origin`` is the table of rules."""
        if not self.pixels:
            return
        commonest, _ = self.pixels.most_common(1)[0]
        total = Count(self.pixels.total(), messages.PIXEL)
        ledger.warn(messages.PIXELS_NOT_COVERED(file=origin, pixels=total, combination=self._combinations[commonest]))


@dataclass(frozen=True)
class _Overlay:
    """A composite whose rules and maps have been read."""

    rules: Rules
    maps: dict[str, Map]
    grid: Grid
    box: tuple[float, ...]
    """West, south, east and north of all the maps together."""

    @classmethod
    def open(cls, composite: Composite, section: str, ledger: Ledger) -> Self:
        """Read the rules, and then each map as numbers or as text, whichever the rules ask of it."""
        rules = Rules.read(composite.rules, list(composite.layers), f"{section}.rules", ledger)
        maps = {}
        for name, spec in composite.layers.items():
            of_numbers = rules.asks_for_numbers(name)
            column = numbers(name, "", -_LARGEST_NUMBER, _LARGEST_NUMBER) if of_numbers else Column(name)
            outline_will_do = rules.asks_only_presence(name)
            maps[name] = read_map(spec, column, f"{section}.layers.{name}", ledger, outline_will_do)
        boxes = np.array([theme.extent for theme in maps.values()])
        west, south = boxes[:, :2].min(axis=0)
        east, north = boxes[:, 2:].max(axis=0)
        box = (west, south, east, north)
        return cls(rules, maps, Grid.of_pixels(box, composite.pixel_m), box)

    @property
    def classes(self) -> tuple[str, ...]:
        """Each class once, in the order of the rules."""
        return tuple(dict.fromkeys(self.rules.classes))

    def classify(self, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> tuple[ObjectArray, Uncovered]:
        """The class of each place, and the combinations that no rule covers."""
        values = {name: theme.at(lon, lat, ledger) for name, theme in self.maps.items()}
        return self.rules.apply(values)


def _class_source(given: Any, as_layer: Callable[[Any], Any], info: ValidationInfo) -> Any:
    """A setting as a composite, as the name or code of one class, or else as a layer."""
    if isinstance(given, Composite):
        return given
    if isinstance(given, Mapping) and given.keys() & {"rules", "layers"}:
        return Composite.model_validate(given, context=info.context)
    is_code = type(given) is int
    is_name = isinstance(given, str) and _PATH_MARKS.isdisjoint(given)
    if is_code or is_name:
        return as_text(given)
    return as_layer(given)


if TYPE_CHECKING:
    ClassSource = Any
else:
    ClassSource = Annotated[MapLayer | None, WrapValidator(_class_source)]


def _uniform_map(text: str, column: Column, section: str) -> Map:
    name = understood(np.array([text], dtype=object), column, {}, section)[0]

    def at(lon: FloatArray, lat: FloatArray, ledger: Ledger) -> ObjectArray:
        return np.where(np.isnan(lon), np.array(None), name)

    return Map(section, at)


def _composite_map(composite: Composite, column: Column, section: str, ledger: Ledger) -> Map:
    overlay = _Overlay.open(composite, section, ledger)
    origin = overlay.rules.origin
    known_classes = understood(overlay.rules.classes, column, {}, origin)
    overlay = replace(overlay, rules=replace(overlay.rules, classes=known_classes))

    def at(lon: FloatArray, lat: FloatArray, ledger: Ledger) -> ObjectArray:
        # Each place takes its pixel's class, as it would from the saved map.
        pixel_lon, pixel_lat = overlay.grid.centres(overlay.grid.keys(lon, lat))
        classes, uncovered = overlay.classify(pixel_lon, pixel_lat, ledger)
        for combination, _ in itertools.islice(uncovered, _MOST_COMBINATIONS_WARNED_OF):
            ledger.warn(messages.PLACES_NOT_COVERED(file=origin, combination=combination, column=column.name))
        return classes

    return Map(section, at, overlay.box, classes=overlay.classes, pixel_m=composite.pixel_m)


def read_class_map(source: Composite | MapLayer | str, column: Column, section: str, ledger: Ledger) -> Map:
    """Open a map of classes: one class for everywhere, a file, or a composite.

    ``column`` says which classes there are, and ``section`` is the map's place in the study file, for messages.
    """
    if isinstance(source, MapLayer):
        return read_map(source, column, section, ledger)
    if isinstance(source, str):
        return _uniform_map(source, column, section)
    return _composite_map(source, column, section, ledger)
