"""The ground as estimated from landform and elevation."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pydantic import model_validator

from geoquake._arrays import BoolArray, FloatArray, bools, floats, ints, take
from geoquake._ledger import Ledger
from geoquake._settings import Settings
from geoquake.geo._coordinates.grid import in_japan
from geoquake.geo._coordinates.projection import wrap
from geoquake.hazard import _messages as messages
from geoquake.hazard._relief import M_PER_DEGREE, REACH_M, RELIEF_RINGS, Relief, between_high_ground
from geoquake.io._columns.quantities import GROUND_TYPE, LANDFORM
from geoquake.io._columns.schema import Column, understood
from geoquake.io._maps.maps import Map, MapSource
from geoquake.io._maps.terrain import read_elevation, read_landform
from geoquake.models.terrain import gsi_classes, vs30_from_landform, vs30_from_relief

# GSI's groups do not tell a narrow valley from an open plain. A valley is one of these plains between high ground.
_PLAINS = ("lowland", "flood_plain", "back_marsh")
_HIGH_GROUND = (
    "mountain", "mountain_or_hill", "hill", "volcano", "volcanic_hill", "volcanic_footslope", "cliff", "landslide",
    "footslope", "terrace", "cut_land",
)  # fmt: skip


class Terrain(Settings):
    """The maps that Vs30 is estimated from. Either can be left out.

    Parameters
    ----------
    landform
        A raster or polygons of the landform codes of the Geospatial Information Authority of Japan (GSI), at any of
        its three scales. Code 0 is unmapped.
    elevation
        A map of metres above the sea, with pixels of 250 m or finer. It should reach 2 km beyond the study.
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
        """Open whichever of the two maps is given."""
        landform = None if terrain.landform is None else read_landform(terrain.landform, ledger)
        elevation = None if terrain.elevation is None else read_elevation(terrain.elevation, ledger)
        return cls(landform, elevation)

    @property
    def maps(self) -> dict[str, Map]:
        """The maps that are given, by their keys under ``[ground]``."""
        both = {"terrain.landform": self.landform, "terrain.elevation": self.elevation}
        return {name: terrain_map for name, terrain_map in both.items() if terrain_map is not None}

    def relief(self, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> Relief | None:
        """The shape of the land around each place, if there is a map of elevation."""
        elevation = self.elevation
        if elevation is None:
            return None
        relief = Relief.around(lon, lat, lambda x, y: floats(elevation.at(x, y, ledger)))
        on_land = ~np.isnan(relief.elevation_m)
        if elevation.box is not None and _near_edge(lon[on_land], lat[on_land], elevation.box).any():
            ledger.warn(messages.ELEVATION_ENDS_NEARBY(file=elevation.origin, reach_km=REACH_M / 1000))
        return relief

    def groups(self, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> "pd.Categorical[str]":
        """The group of GSI's landform at each place, such as ``terrace``; null where it is not mapped."""
        if self.landform is None:
            no_groups: pd.Index[Any] = pd.Index([])
            return pd.Categorical.from_codes(np.full(len(lon), -1), no_groups)
        return pd.Categorical(self.landform.at(lon, lat, ledger))

    def _with_valleys(
        self, group: "pd.Categorical[str]", lon: FloatArray, lat: FloatArray, ledger: Ledger
    ) -> "pd.Categorical[str]":
        """The places' groups, with ``valley_floor`` for a plain between high ground."""

        def is_high(x: FloatArray, y: FloatArray) -> BoolArray:
            return bools(self.groups(x, y, ledger).isin(_HIGH_GROUND))

        group = group.add_categories(["valley_floor"]).copy()
        on_plain = np.flatnonzero(group.isin(_PLAINS))
        in_valley = between_high_ground(lon[on_plain], lat[on_plain], is_high)
        group[on_plain[in_valley]] = "valley_floor"
        return group.remove_unused_categories()

    def labels(self, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> dict[str, Any]:
        """For each map, values that are equal for places to which it gives the same terrain."""
        group = self.groups(lon, lat, ledger)
        labels: dict[str, Any] = {"terrain.landform": self._with_valleys(group, lon, lat, ledger)}
        if self.elevation is not None:
            labels["terrain.elevation"] = RELIEF_RINGS.cells.keys(lon, lat)
        return labels

    def at(self, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> dict[str, Any]:
        """What the terrain says of the ground at some places.

        That is ``vs30``, its error ``sigma_log10_vs30``, and in ``vs30_by_landform`` whether it rests on the landform
        alone. With a map of landforms, there are also ``terrain_landform`` and ``terrain_ground_type``.
        """
        relief = self.relief(lon, lat, ledger)
        group = self.groups(lon, lat, ledger)
        lowland = np.zeros(len(lon), dtype=bool)
        classes: dict[str, Any] = {}
        if self.landform is not None:
            with_valleys = self._with_valleys(group, lon, lat, ledger)
            lowland, classes = _implied_classes(with_valleys, ledger)

        vs30, sigma = np.full((2, len(lon)), np.nan)
        if relief is not None:
            measures: dict[str, Any] = relief.arguments(lowland)
            vs30[:], sigma[:] = ledger.use(vs30_from_relief)(**measures)
        # The landform alone is a poorer guide, and only fills the gaps in the elevation.
        by_landform = np.isnan(vs30) & group.notna()
        if by_landform.any():
            vs30[by_landform], sigma[by_landform] = ledger.use(vs30_from_landform)(group=group[by_landform])
        estimated = ~np.isnan(vs30)
        if not in_japan(lon[estimated], lat[estimated]):
            ledger.warn(messages.TERRAIN_OUTSIDE_JAPAN())
        return classes | {"vs30": vs30, "sigma_log10_vs30": sigma, "vs30_by_landform": by_landform}


def _near_edge(lon: FloatArray, lat: FloatArray, box: tuple[float, ...]) -> BoolArray:
    """Whether the relief around each place reaches beyond a map's box."""
    west, south, east, north = box
    lon = wrap(lon, (west + east) / 2)
    to_west_or_east = np.minimum(lon - west, east - lon) * np.cos(np.radians(lat))
    to_south_or_north = np.minimum(lat - south, north - lat)
    to_edge_m = np.minimum(to_west_or_east, to_south_or_north) * M_PER_DEGREE
    return bools(to_edge_m < REACH_M)


def _implied_classes(group: "pd.Categorical[str]", ledger: Ledger) -> tuple[BoolArray, dict[str, Any]]:
    """Which places are lowland, and the landform and the ground type that each place's group stands for."""
    distinct_groups = group.categories.to_numpy(dtype=object)
    lowland, landform, ground_type = ledger.use(gsi_classes)(group=distinct_groups)
    codes = ints(group.codes)

    def by_place(names: ArrayLike, column: Column) -> "pd.Categorical[str]":
        # A table of the user's may hold any name.
        known = understood(np.asarray(names, dtype=object), column, {}, "Table for terrain.gsi_classes")
        return pd.Categorical(known).take(codes, allow_fill=True)

    classes = {
        "terrain_landform": by_place(landform, LANDFORM),
        "terrain_ground_type": by_place(ground_type, GROUND_TYPE),
    }
    is_lowland = take(floats(lowland), codes, missing=0) > 0
    return is_lowland, classes
