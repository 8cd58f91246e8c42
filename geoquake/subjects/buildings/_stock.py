"""The building stock: where each building stands, and its attributes with the gaps filled."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, take, texts
from geoquake._draws import keys_at
from geoquake._ledger import Ledger, counted
from geoquake.geo._coordinates.projection import Plane
from geoquake.geo._footprints.footprints import Footprints
from geoquake.geo._overlay.joins import holding_polygon
from geoquake.io._layers.layer import Loaded
from geoquake.io._tables.statistics import Housing
from geoquake.models.homes import DEFAULT_YEAR
from geoquake.subjects._core.defaults import Defaults, estimated_column
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.buildings._attributes import Attributes, Statistics, complete
from geoquake.subjects.buildings._uses import businesses_in

# Columns that a result shows only if some building has a value.
_IF_KNOWN = ("business", "building_class", "municipality", "day_occupants", "households")


@dataclass(frozen=True)
class Surroundings:
    """The other inputs that tell something about buildings."""

    zones: Zones | None = None
    housing: Housing | None = None
    points_of_interest: Loaded | None = None
    commercial_areas: Loaded | None = None
    year: int = DEFAULT_YEAR

    @property
    def statistics(self) -> Statistics:
        if self.zones is None:
            return Statistics(None, None, self.housing, self.year)
        return Statistics(self.zones.table, self.zones.periods, self.housing, self.year)


@dataclass(frozen=True)
class Stock(Attributes):
    """Attributes with the layer that they came from, and their outlines and centres in metres."""

    layer: Loaded
    outlines: Footprints
    x: FloatArray
    y: FloatArray

    def columns(self) -> dict[str, Any]:
        """The standard columns for output."""
        return dict(self._columns)

    @cached_property
    def _columns(self) -> dict[str, Any]:
        names = [name for name in self.layer.values if name not in _IF_KNOWN or self.table[name].notna().any()]
        names += ["commercial_area"] * bool(self.table["commercial_area"].any())
        return {name: texts(self.table[name].array) for name in names}

    @cached_property
    def _estimated(self) -> Any:
        return estimated_column({name: gap | self.layer.estimated_before(name) for name, gap in self.filled.items()})

    def estimated(self) -> Any:
        return self._estimated

    def footprints(self, ledger: Ledger) -> Footprints:
        """The outlines, with a note on any that are squares."""
        note_squares(self.outlines.is_point.sum(), self.defaults, ledger)
        return self.outlines


def note_squares(points: int, defaults: Defaults, ledger: Ledger) -> None:
    if points:
        ledger.assume(
            f"Footprint of {counted(points, 'building')} given as points: a square of footprint_m2, "
            f"or of {defaults.footprint_m2:g} m² where that is unknown."
        )


def outlines_of(layer: Loaded, plane: Plane, defaults: Defaults) -> Footprints:
    side = np.sqrt(layer.values["footprint_m2"].fillna(defaults.footprint_m2).to_numpy())
    return Footprints(layer.geometry, layer.frame.crs, plane, side)


def place(
    values: pd.DataFrame, outlines: Footprints, plane: Plane, around: Surroundings, defaults: Defaults, ledger: Ledger
) -> pd.DataFrame:
    """The standard columns with all that geometry adds: position, area, zone, business and commercial area."""
    x, y, drawn = outlines.x, outlines.y, outlines.area_m2
    zone = np.full(len(x), -1) if around.zones is None else around.zones.holding(x, y)
    rows = values.assign(x=x, y=y, usable=~np.isnan(x), zone=zone, count=1.0, commercial_area=False)
    rows["footprint_m2"] = np.where(drawn > 0, drawn, values["footprint_m2"])
    traits = (rows[name].fillna(-1).to_numpy() for name in ("footprint_m2", "storeys", "height_m", "year_built"))
    lon, lat = plane.lonlat(x, y)
    rows = rows.assign(lon=lon, lat=lat, key=keys_at(lon, lat, *traits))
    if around.zones is not None:
        towns = take(around.zones.table["municipality"].to_numpy(dtype=object), zone, None)
        rows["municipality"] = rows["municipality"].where(rows["municipality"].notna(), towns)
    if around.commercial_areas is not None:
        rows["commercial_area"] = holding_polygon(x, y, around.commercial_areas.on(plane)) >= 0
    if around.points_of_interest is not None:
        found = businesses_in(outlines, around.points_of_interest, plane, defaults.business_reach_m, ledger)
        rows["business"] = rows["business"].where(rows["business"].notna(), found)
    return rows


def build_stock(
    layer: Loaded, plane: Plane, defaults: Defaults, ledger: Ledger, around: Surroundings | None = None
) -> Stock:
    around, outlines = around or Surroundings(), outlines_of(layer, plane, defaults)
    rows = place(layer.values, outlines, plane, around, defaults, ledger)
    found = complete(rows, around.statistics, defaults, ledger)
    filled = found.filled | {"business": (rows["business"].notna() & layer.values["business"].isna()).to_numpy()}
    return Stock(found.table, defaults, found.ages, filled, layer, outlines, outlines.x, outlines.y)
