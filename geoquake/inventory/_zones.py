"""Zones, such as Chocho-moku, and which of them holds a point."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import FloatArray, IntArray, ObjectArray, ints, take
from geoquake._ledger import Ledger, counted
from geoquake.geo._joins import holding_polygon, rank_by_position
from geoquake.geo._projection import Plane, centres
from geoquake.io._layer import Loaded


@dataclass(frozen=True)
class Zones:
    """One entry per input row. A zone in several parts has a row for each, with the same id."""

    layer: Loaded
    shapes: ObjectArray
    area_m2: FloatArray
    ids: ObjectArray
    whole: IntArray
    """The same number for all parts of a zone."""

    def __len__(self) -> int:
        return len(self.ids)

    def holding(self, x: FloatArray, y: FloatArray) -> IntArray:
        """The row that holds each point, or -1. A point counts once, however zones touch or overlap."""
        return holding_polygon(x, y, self.shapes, self.whole)

    def ids_of(self, rows: IntArray) -> ObjectArray:
        return take(self.ids, rows, None)

    def columns(self) -> dict[str, Any]:
        """The standard columns for output."""
        return {**self.layer.values, "zone_id": self.ids}


def build_zones(layer: Loaded, plane: Plane, ledger: Ledger) -> Zones:
    drawn, crs = layer.geometry, layer.frame.crs
    # A long edge along a parallel, as of a mesh cell, is a curve on the plane.
    shapes = plane.project(shapely.segmentize(drawn, 0.002) if crs.is_geographic else drawn, crs)
    ids = np.array(layer.values["zone_id"], dtype=object)
    if (unnamed := pd.isna(ids)).any():
        number = rank_by_position(*centres(shapes[unnamed])) + 1
        ids[unnamed] = np.char.add("zone-", number.astype(str))
        ledger._assume(f"zone_id of {counted(unnamed.sum(), 'zone')}: numbered from south to north.")
    whole, names = pd.factorize(ids, sort=True)
    if parts := len(ids) - len(names):
        ledger._assume(
            f"{layer.raw.origin}: a zone_id is repeated in {counted(parts, 'row')}. Each row counts what stands in "
            "its own part of the zone."
        )
    return Zones(layer, shapes, plane.area_m2(shapes), ids, ints(whole))
