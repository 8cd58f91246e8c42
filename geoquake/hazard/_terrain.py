"""The ground as estimated from landform and elevation."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from geoquake._arrays import BoolArray, FloatArray, bools, floats, ints, take
from geoquake._ledger import Ledger
from geoquake._settings import Settings
from geoquake.geo._coordinates.grid import in_japan
from geoquake.geo._coordinates.projection import wrap
from geoquake.hazard._relief import M_PER_DEGREE, REACH_M, RELIEF_RINGS, Relief, between_high_ground
from geoquake.io._columns.quantities import GROUND_TYPE, LANDFORM
from geoquake.io._columns.schema import Column, understood
from geoquake.io._maps.maps import Map, MapSource
from geoquake.io._maps.terrain import read_elevation, read_landform
from geoquake.models import terrain as models

# GSI's groups do not tell a narrow valley from an open plain. A valley is one of these plains between high ground.
_PLAINS = ("lowland", "flood_plain", "back_marsh")
_HIGH_GROUND = (
    "mountain", "mountain_or_hill", "hill", "volcano", "volcanic_hill", "volcanic_footslope", "cliff", "landslide",
    "footslope", "terrace", "cut_land",
)  # fmt: skip


class Terrain(Settings):
    """The maps that Vs30 is estimated from. Either can be left out.

    Attributes
    ----------
    landform
        A raster or polygons of GSI's landform codes, at any of its three scales. Code 0 is unmapped.
    elevation
        Metres above the sea, at 250 m or finer, to 2 km beyond the places of the study.
    """

    landform: MapSource = None
    elevation: MapSource = None

    @model_validator(mode="after")
    def _has_a_map(self) -> Self:
        if self.landform is None and self.elevation is None:
            raise ValueError('give elevation = "...", landform = "...", or both.')
        return self


@dataclass(frozen=True)
class TerrainMaps:
    """The terrain with its files open."""

    landform: Map | None
    elevation: Map | None

    @classmethod
    def open(cls, terrain: Terrain, ledger: Ledger) -> Self:
        landform = None if terrain.landform is None else read_landform(terrain.landform, ledger)
        elevation = None if terrain.elevation is None else read_elevation(terrain.elevation, ledger)
        return cls(landform, elevation)

    @property
    def maps(self) -> dict[str, Map]:
        both = {"terrain.landform": self.landform, "terrain.elevation": self.elevation}
        return {name: found for name, found in both.items() if found is not None}

    def relief(self, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> Relief | None:
        """The shape of the land around each place, if there is a map of elevation."""
        elevation = self.elevation
        if elevation is None:
            return None
        relief = Relief.around(lon, lat, lambda x, y: floats(elevation.at(x, y, ledger)))
        on_land = ~np.isnan(relief.elevation_m)
        if elevation.box is not None and _near_edge(lon[on_land], lat[on_land], elevation.box).any():
            ledger.warn(
                f"{elevation.origin} ends within {REACH_M / 1000:g} km of some places, so their Vs30 is estimated "
                "from only part of the relief around them. Give elevation for a wider area."
            )
        return relief

    def groups(self, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> pd.Categorical:
        """The group of GSI's codes at each place."""
        if self.landform is None:
            return pd.Categorical.from_codes(np.full(len(lon), -1), [])
        return pd.Categorical(self.landform.at(lon, lat, ledger))

    def _with_valleys(self, group: pd.Categorical, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> pd.Categorical:
        """The places' groups, with ``valley_floor`` for a plain between high ground."""

        def is_high(x: FloatArray, y: FloatArray) -> BoolArray:
            return bools(self.groups(x, y, ledger).isin(_HIGH_GROUND))

        group = group.add_categories("valley_floor").copy()
        plain = np.flatnonzero(group.isin(_PLAINS))
        group[plain[between_high_ground(lon[plain], lat[plain], is_high)]] = "valley_floor"
        return group.remove_unused_categories()

    def labels(self, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> dict[str, Any]:
        """Values that are equal for places on the same terrain."""
        group = self.groups(lon, lat, ledger)
        labels = {"terrain.landform": self._with_valleys(group, lon, lat, ledger)}
        if self.elevation is not None:
            labels["terrain.elevation"] = RELIEF_RINGS.cells.keys(lon, lat)
        return labels

    def at(self, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> dict[str, Any]:
        """Vs30, its error and whether it rests on the landform alone; and the classes that the landform implies."""
        relief = self.relief(lon, lat, ledger)
        group = self.groups(lon, lat, ledger)
        lowland = np.zeros(len(lon), dtype=bool)
        classes: dict[str, pd.Categorical] = {}
        if self.landform is not None:
            lowland, classes = _classes(self._with_valleys(group, lon, lat, ledger), ledger)

        vs30, sigma = np.full((2, len(lon)), np.nan)
        if relief is not None:
            vs30[:], sigma[:] = ledger.use(models.vs30_from_relief)(**relief.arguments(lowland))
        by_landform = np.isnan(vs30) & group.notna()
        if by_landform.any():
            vs30[by_landform], sigma[by_landform] = ledger.use(models.vs30_from_landform)(group=group[by_landform])
        estimated = ~np.isnan(vs30)
        if not in_japan(lon[estimated], lat[estimated]):
            ledger.warn("Vs30 from terrain was fitted in Japan, and is used outside it.")
        return classes | {"vs30": vs30, "sigma_log10_vs30": sigma, "vs30_by_landform": by_landform}


def _near_edge(lon: FloatArray, lat: FloatArray, box: tuple[float, ...]) -> BoolArray:
    west, south, east, north = box
    lon = wrap(lon, (west + east) / 2)
    sideways = np.minimum(lon - west, east - lon) * np.cos(np.radians(lat))
    lengthways = np.minimum(lat - south, north - lat)
    return bools(np.minimum(sideways, lengthways) * M_PER_DEGREE < REACH_M)


def _classes(group: pd.Categorical, ledger: Ledger) -> tuple[BoolArray, dict[str, pd.Categorical]]:
    """Which places are lowland, and the landform and the pipes' ground type that each place's group stands for."""
    lowland, landform, ground_type = ledger.use(models.gsi_classes)(group=group.categories.to_numpy(dtype=object))
    codes = ints(group.codes)

    def by_place(names: Any, column: Column) -> pd.Categorical:
        # A table of the user's may hold any name.
        known = understood(np.asarray(names, dtype=object), column, {}, "Table for terrain.gsi_classes")
        return pd.Categorical(known).take(codes, allow_fill=True)

    classes = {
        "terrain_landform": by_place(landform, LANDFORM),
        "terrain_ground_type": by_place(ground_type, GROUND_TYPE),
    }
    return take(floats(lowland), codes, 0) > 0, classes
