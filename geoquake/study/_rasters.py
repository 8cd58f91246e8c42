"""A study's maps, pixel by pixel, as GeoTIFFs."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from geoquake._arrays import FloatArray, ObjectArray
from geoquake._ledger import Ledger
from geoquake.geo._coordinates.grid import Grid, Places
from geoquake.geo._coordinates.projection import LONLAT
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._field import MEASURES
from geoquake.hazard._ground import GROUND_CLASSES
from geoquake.hazard._hazard import Event
from geoquake.hazard._liquefaction import DEGREES
from geoquake.io._maps.geotiff import write_classes, write_numbers
from geoquake.io._maps.maps import Map
from geoquake.subjects._core.city import City

_MAPS_OF_CLASSES = (*GROUND_CLASSES, "base_map", "susceptibility")


def _class_at(class_map: Map, ledger: Ledger, lon: FloatArray, lat: FloatArray) -> ObjectArray:
    return class_map.at(lon, lat, ledger)


def _pixels(cells: Grid, box: tuple[float, ...], pixel_m: float | None, maps: Iterable[Map]) -> Grid:
    """Pixels of the size that was asked for; or else of the finest of the maps; or else the study's own cells."""
    finest_m = min((class_map.pixel_m for class_map in maps if class_map.pixel_m), default=None)
    size_m = pixel_m or finest_m
    return Grid.of_pixels(box, size_m) if size_m else cells


def write_rasters(city: City, event: Event, folder: Path, pixel_m: float | None, ledger: Ledger) -> list[Path]:
    """Write an event's shaking, any estimated Vs30, each map of classes and any liquefaction, and give their paths.

    ``pixel_m`` is the side of a pixel. By default it is that of the finest map of classes, or else of the cells.
    """
    cells = city.area.grid
    site_model = city.inputs.site_model
    box = tuple(shapely.total_bounds(cells.polygons(city.area.keys, LONLAT)))
    class_maps = {name: class_map for name, class_map in site_model.maps() if name in _MAPS_OF_CLASSES}
    pixels = _pixels(cells, box, pixel_m, class_maps.values())

    def shaking_at(lon: FloatArray, lat: FloatArray) -> dict[str, Any]:
        sites = site_model.at(Places.on_grid(lon, lat, cells), ledger)
        return dict(sites.field(event, ledger))

    def liquefaction_at(lon: FloatArray, lat: FloatArray) -> ObjectArray:
        return np.asarray(shaking_at(lon, lat)["liquefaction"], dtype=object)

    # The files of numbers, with their bands.
    numbers: dict[str, list[str]] = {"shaking": list(MEASURES)}
    if site_model.liquefaction:
        numbers["shaking"].append("p_liquefaction")
    if site_model.ground.terrain is not None and isinstance(event.source, Earthquake):
        numbers["vs30"] = ["vs30", "sigma_log10_vs30"]

    # The files of classes, with what gives the class at each place, and the classes that are known beforehand.
    classes: dict[str, tuple[Callable[[FloatArray, FloatArray], ObjectArray], Sequence[str]]] = {}
    for name, class_map in class_maps.items():
        classes[name] = (partial(_class_at, class_map, ledger), class_map.classes)
    if site_model.liquefaction:
        classes["liquefaction"] = (liquefaction_at, DEGREES)

    paths = {name: folder / f"{name}.tif" for name in (*numbers, *classes)}
    for name, bands in numbers.items():
        write_numbers(paths[name], pixels, box, shaking_at, bands, ledger.files)
    for name, (class_at, known) in classes.items():
        write_classes(paths[name], pixels, box, class_at, known, ledger.files)
    return list(paths.values())
