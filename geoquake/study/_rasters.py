"""A study's maps, pixel by pixel, as GeoTIFFs."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import FloatArray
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


def _class_at(found: Map, ledger: Ledger, lon: FloatArray, lat: FloatArray) -> Any:
    return found.at(lon, lat, ledger)


def write_rasters(city: City, event: Event, folder: Path, pixel_m: float | None, ledger: Ledger) -> list[Path]:
    area, land = city.area, city.inputs.site_model
    box = tuple(shapely.total_bounds(area.grid.polygons(area.keys, LONLAT)))
    maps = {name: found for name, found in land.maps() if name in (*GROUND_CLASSES, "base_map", "susceptibility")}
    finest = min((found.pixel_m for found in maps.values() if found.pixel_m), default=None)
    pixels = Grid.of_pixels(box, size) if (size := pixel_m or finest) else area.grid

    def field(lon: FloatArray, lat: FloatArray) -> pd.DataFrame:
        return land.at(Places.on_grid(lon, lat, area.grid), ledger).field(event, ledger)

    def degree(lon: FloatArray, lat: FloatArray) -> Any:
        return np.asarray(field(lon, lat)["liquefaction"], dtype=object)

    written = [folder / "shaking.tif"]
    write_numbers(
        written[0], pixels, box, field, [*MEASURES, *["p_liquefaction"] * bool(land.liquefaction)], ledger.files
    )
    if land.ground.terrain is not None and isinstance(event.source, Earthquake):
        written.append(folder / "vs30.tif")
        write_numbers(written[-1], pixels, box, field, ["vs30", "sigma_log10_vs30"], ledger.files)
    classes: dict[str, Any] = {name: (partial(_class_at, found, ledger), found.classes) for name, found in maps.items()}
    for name, (at, known) in (classes | ({"liquefaction": (degree, DEGREES)} if land.liquefaction else {})).items():
        written.append(folder / f"{name}.tif")
        write_classes(written[-1], pixels, box, at, known, ledger.files)
    return written
