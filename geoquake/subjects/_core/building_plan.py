"""Where a result's buildings stand, worked out again from its own layers, since it may have been read from a file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self, cast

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
class BuildingPlan:
    """The buildings of a result on a plane in metres.

    Attributes
    ----------
    buildings
        The rows of the layer that took part in the run.
    plane
        The plane around them.
    outlines
        Their footprints on it.
    """

    buildings: gpd.GeoDataFrame
    plane: Plane
    outlines: Footprints

    @classmethod
    def of(cls, layers: Mapping[str, pd.DataFrame], footprint_m2: float) -> Self | None:
        """None if the result has no single buildings. A point with no area of its own gets ``footprint_m2``."""
        if "buildings" not in layers:
            return None
        layer = cast(gpd.GeoDataFrame, layers["buildings"])
        # The run gave storeys, if only by default, to every building that it could use.
        took_part = ~layer["status"].isin(NOT_THERE) & layer["storeys"].notna()
        has_shape = ~(layer.geometry.isna() | layer.geometry.is_empty)
        buildings = layer[took_part & has_shape]
        if buildings.empty:
            return None

        shapes = np.asarray(buildings.geometry.make_valid())
        plane = Plane.around(*corners(shapes, buildings.crs))
        area_m2 = np.nan_to_num(column_or_nan(buildings, "footprint_m2"), nan=footprint_m2)
        return cls(buildings, plane, Footprints(shapes, buildings.crs, plane, np.sqrt(area_m2)))

    @property
    def assessed(self) -> BoolArray:
        """Which buildings have their damage."""
        return bools(self.buildings["p_collapse"].notna())

    def rows_holding(self, areas: pd.DataFrame, x: FloatArray, y: FloatArray) -> IntArray:
        """The row of a layer of areas that holds each point of the plane, or -1, by the same rule as in the run."""
        scratch = Ledger()
        outlines = areas[[name for name in ("zone_id", "geometry") if name in areas]]
        zones = build_zones(load(outlines, ZONES, scratch), self.plane, scratch)
        return zones.holding(x, y)
