"""The building stock, with storeys, structure and age filled in where the data lacks them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import BoolArray, FloatArray, ObjectArray, bools, floats
from geoquake._ledger import Ledger, counted
from geoquake.geo._projection import Plane, centres
from geoquake.inventory._ages import Ages
from geoquake.inventory._defaults import Defaults, estimated_column
from geoquake.io._layer import Loaded
from geoquake.models import stock


@dataclass(frozen=True)
class Stock:
    """One entry per input row. Rows that are not ``usable`` keep what was given, and nothing is estimated."""

    layer: Loaded
    defaults: Defaults
    shapes: ObjectArray
    x: FloatArray
    y: FloatArray
    usable: BoolArray
    footprint_m2: FloatArray
    storeys: FloatArray
    structure: ObjectArray
    ages: Ages
    filled: dict[str, BoolArray]

    @property
    def wood(self) -> BoolArray:
        return bools(self.structure == "wood")

    def columns(self) -> dict[str, Any]:
        """The standard columns for output."""
        return {
            **self.layer.values,
            "structure": self.structure,
            "storeys": self.storeys,
            "year_built": self.ages.year,
            "footprint_m2": self.footprint_m2,
        }

    def estimated(self) -> ObjectArray:
        return estimated_column({name: gap | self.layer.estimated_before(name) for name, gap in self.filled.items()})

    def footprints(self, ledger: Ledger) -> ObjectArray:
        """Outlines in metres. A point becomes a square."""
        points = np.flatnonzero(shapely.get_dimensions(self.shapes) == 0)
        outlines = self.shapes.copy()
        if len(points):
            default = self.defaults.footprint_m2
            ledger._assume(
                f"Footprint of {counted(len(points), 'building')} given as points: a square of footprint_m2, "
                f"or of {default:g} m² where that is unknown."
            )
            half = np.sqrt(np.nan_to_num(self.footprint_m2[points], nan=default)) / 2
            x, y = self.x[points], self.y[points]
            outlines[points] = shapely.box(x - half, y - half, x + half, y + half)
        return outlines


def _storeys(values: pd.DataFrame, gap: BoolArray, defaults: Defaults, ledger: Ledger) -> FloatArray:
    storeys, height = floats(values["storeys"]).copy(), floats(values["height_m"])
    if (measured := gap & ~np.isnan(height)).any():
        storeys[measured] = ledger._use(stock.storeys_from_height)(
            height_m=height[measured],
            storey_height_m=defaults.storey_height_m,
            roof_m=defaults.roof_m,
            two_storeys_from_m=defaults.two_storeys_from_m,
        )
        ledger._assume(
            f"Storeys of {counted(measured.sum(), 'building')}: from the height, at {defaults.storey_height_m:g} m "
            f"a storey under a roof of {defaults.roof_m:g} m."
        )
    if (blank := gap & np.isnan(height)).any():
        storeys[blank] = defaults.storeys
        ledger._assume(f"Storeys of {counted(blank.sum(), 'building')} with no height: {defaults.storeys:g}.")
    return storeys


def _structure(
    values: pd.DataFrame,
    gap: BoolArray,
    storeys: FloatArray,
    footprint_m2: FloatArray,
    defaults: Defaults,
    ledger: Ledger,
) -> ObjectArray:
    structure = np.array(values["structure"], dtype=object)
    if not gap.any():
        return structure
    if defaults.structure is not None:
        structure[gap], rule = defaults.structure, str(defaults.structure)
    else:
        floor_area = floats(values["floor_area_m2"].fillna(pd.Series(storeys * footprint_m2)))
        large = (
            (storeys > defaults.wood_max_storeys)
            | (floats(values["height_m"]) > defaults.wood_max_height_m)
            | (floor_area > defaults.wood_max_floor_area_m2)
        )
        structure[gap & large], structure[gap & ~large] = "non_wood", "wood"
        rule = (
            f"wood ({(gap & ~large).sum():,}) unless over {defaults.wood_max_storeys:g} storeys, "
            f"{defaults.wood_max_height_m:g} m or {defaults.wood_max_floor_area_m2:,g} m² of floor"
        )
    ledger._assume(f"Structure of {counted(gap.sum(), 'building')}: {rule}.")
    return structure


def _ages(values: pd.DataFrame, gap: BoolArray, wood: BoolArray, defaults: Defaults, ledger: Ledger) -> Ages:
    year = floats(values["year_built"])
    if defaults.year_built is not None:
        year = np.where(gap, defaults.year_built, year)
    mixed = bool(gap.any()) and defaults.year_built is None
    ages = Ages.national(year, wood, mixed, ledger)
    if mixed:
        old = ages.built_before(1981)[gap].mean()
        ledger._assume(
            f"Age of {counted(gap.sum(), 'building')}: the mix of periods in stock.share_built_before, "
            f"{old:.0%} of it before 1981. Their damage is the mean over that mix."
        )
    elif gap.any():
        ledger._assume(f"Age of {counted(gap.sum(), 'building')}: built in {defaults.year_built}.")
    return ages


def build_stock(layer: Loaded, plane: Plane, defaults: Defaults, ledger: Ledger) -> Stock:
    values, shapes = layer.values, layer.on(plane)
    usable = bools(~shapely.is_missing(shapes))
    filled = {name: usable & values[name].isna().to_numpy() for name in ("structure", "storeys", "year_built")}
    drawn = plane.area_m2(shapes)
    footprint = floats(np.where(drawn > 0, drawn, values["footprint_m2"]))
    storeys = _storeys(values, filled["storeys"], defaults, ledger)
    structure = _structure(values, filled["structure"], storeys, footprint, defaults, ledger)
    ages = _ages(values, filled["year_built"], structure == "wood", defaults, ledger)
    return Stock(layer, defaults, shapes, *centres(shapes), usable, footprint, storeys, structure, ages, filled)
