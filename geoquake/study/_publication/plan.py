"""Where a result's buildings stand, worked out again from its own layers."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, bools
from geoquake._ledger import Ledger
from geoquake.geo._coordinates.projection import Plane, corners
from geoquake.geo._footprints.footprints import Footprints
from geoquake.io._layers.layer import column_or_nan, load
from geoquake.io._layers.source import NOT_THERE
from geoquake.subjects._core.zone_columns import ZONES
from geoquake.subjects._core.zones import build_zones


@dataclass(frozen=True)
class Plan:
    """The buildings' outlines on a plane."""

    buildings: gpd.GeoDataFrame
    plane: Plane
    outlines: Footprints

    @classmethod
    def of(cls, layers: Mapping[str, pd.DataFrame], footprint_m2: float) -> Self | None:
        """None if the result has no single buildings. A point with no area of its own gets ``footprint_m2``."""
        buildings = layers.get("buildings")
        if buildings is None:
            return None
        buildings = buildings[~buildings["status"].isin(NOT_THERE) & buildings["storeys"].notna()]
        buildings = buildings[~(buildings.geometry.isna() | buildings.geometry.is_empty)]
        shapes = buildings.geometry.make_valid().to_numpy()
        plane = Plane.around(*corners(shapes, buildings.crs))
        side_m = np.sqrt(np.nan_to_num(column_or_nan(buildings, "footprint_m2"), nan=footprint_m2))
        return cls(buildings, plane, Footprints(shapes, buildings.crs, plane, side_m))

    @property
    def assessed(self) -> BoolArray:
        return bools(self.buildings["p_collapse"].notna())

    def rows_holding(self, areas: gpd.GeoDataFrame, x: FloatArray, y: FloatArray) -> IntArray:
        """The row of some areas that holds each point of the plane, or -1, by the rule of the run."""
        scratch = Ledger()
        outlines = areas[[name for name in ("zone_id", "geometry") if name in areas]]
        return build_zones(load(outlines, ZONES, scratch), self.plane, scratch).holding(x, y)
