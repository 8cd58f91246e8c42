"""The building stock: where each building stands, and its attributes with the gaps filled."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from geoquake._arrays import FloatArray, take, texts
from geoquake._draws import keys_at
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake._notes.messages import BUILDING
from geoquake.geo._coordinates.projection import Plane
from geoquake.geo._footprints.footprints import Footprints
from geoquake.geo._overlay.joins import holding_polygon
from geoquake.io._layers.layer import Loaded
from geoquake.io._tables.statistics import Housing
from geoquake.models.homes import DEFAULT_YEAR
from geoquake.subjects._core.defaults import Defaults, estimated_column
from geoquake.subjects._core.zones import Zones
from geoquake.subjects.buildings import _messages as messages
from geoquake.subjects.buildings._attributes import Attributes, complete
from geoquake.subjects.buildings._statistics import Statistics
from geoquake.subjects.buildings._uses import businesses_in

# Columns that a result shows only if some building has a value.
_IF_KNOWN = ("business", "building_class", "municipality", "day_occupants", "households")
# These tell apart the buildings that stand at one spot, so that the order of the rows changes no draw.
_TRAITS = ("footprint_m2", "storeys", "height_m", "year_built")


@dataclass(frozen=True)
class Surroundings:
    """The other inputs that tell something about buildings, and the year in which the stock is taken to stand."""

    zones: Zones | None = None
    housing: Housing | None = None
    points_of_interest: Loaded | None = None
    commercial_areas: Loaded | None = None
    year: int = DEFAULT_YEAR

    @property
    def statistics(self) -> Statistics:
        """The part that needs no geometry."""
        if self.zones is None:
            return Statistics(housing=self.housing, year=self.year)
        return Statistics(self.zones.table, self.zones.periods, self.housing, self.year)


@dataclass(frozen=True)
class Stock(Attributes):
    """Single buildings: their attributes, and where they stand.

    Attributes
    ----------
    layer
        The input that they came from.
    outlines
        Their footprints on the study's plane. A building that is given as a point has a square.
    x, y
        Their centres on that plane, in m.
    """

    layer: Loaded
    outlines: Footprints
    x: FloatArray
    y: FloatArray

    def columns(self) -> dict[str, Any]:
        """The standard columns for output."""
        return dict(self._columns)

    @cached_property
    def _columns(self) -> dict[str, Any]:
        names = [name for name in self.layer.values.columns if name not in _IF_KNOWN or self.table[name].notna().any()]
        if self.table["commercial_area"].any():
            names.append("commercial_area")
        return {name: texts(self.table[name].array) for name in names}

    def estimated(self) -> ExtensionArray:
        """The column ``estimated``. What an earlier step estimated stays marked."""
        return self._estimated

    @cached_property
    def _estimated(self) -> ExtensionArray:
        marked = {name: filled | self.layer.estimated_before(name) for name, filled in self.filled.items()}
        return estimated_column(marked)

    def footprints(self, ledger: Ledger) -> Footprints:
        """The outlines, for a step that depends on their shape. It records the assumption of any that are squares."""
        note_squares(self.outlines.is_point.sum(), self.defaults, ledger)
        return self.outlines


def note_squares(points: int, defaults: Defaults, ledger: Ledger) -> None:
    """Record that this many buildings were given as points, and are taken as squares."""
    if points:
        ledger.assume(messages.SQUARE_FOOTPRINTS(buildings=Count(points, BUILDING), area_m2=defaults.footprint_m2))


def outlines_of(layer: Loaded, plane: Plane, defaults: Defaults) -> Footprints:
    """The footprints of a layer of buildings. A point becomes a square of its stated area, or of the default one."""
    area_m2 = layer.values["footprint_m2"].fillna(defaults.footprint_m2).to_numpy()
    return Footprints(layer.geometry, layer.frame.crs, plane, np.sqrt(area_m2))


def place(
    values: pd.DataFrame, outlines: Footprints, plane: Plane, around: Surroundings, defaults: Defaults, ledger: Ledger
) -> pd.DataFrame:
    """The standard columns with all that geometry adds: position, area, zone, business and commercial area."""
    x = outlines.x
    y = outlines.y
    zone = np.full(len(x), -1) if around.zones is None else around.zones.holding(x, y)
    rows = values.assign(x=x, y=y, usable=~np.isnan(x), zone=zone, count=1.0, commercial_area=False)
    drawn_m2 = outlines.area_m2
    rows["footprint_m2"] = np.where(drawn_m2 > 0, drawn_m2, values["footprint_m2"])

    lon, lat = plane.lonlat(x, y)
    traits = (rows[name].fillna(-1).to_numpy() for name in _TRAITS)
    rows = rows.assign(lon=lon, lat=lat, key=keys_at(lon, lat, *traits))

    # What a building says of itself comes before what its surroundings say.
    if around.zones is not None:
        town_of_zone = take(around.zones.table["municipality"].to_numpy(dtype=object), zone, None)
        rows["municipality"] = rows["municipality"].where(rows["municipality"].notna(), town_of_zone)
    if around.commercial_areas is not None:
        rows["commercial_area"] = holding_polygon(x, y, around.commercial_areas.on(plane)) >= 0
    if around.points_of_interest is not None:
        nearby = businesses_in(outlines, around.points_of_interest, plane, defaults.business_reach_m, ledger)
        rows["business"] = rows["business"].where(rows["business"].notna(), nearby)
    return rows


def build_stock(
    layer: Loaded, plane: Plane, defaults: Defaults, ledger: Ledger, around: Surroundings | None = None
) -> Stock:
    """Place a layer of buildings on the plane and among their surroundings, and fill the gaps in their attributes."""
    around = around or Surroundings()
    outlines = outlines_of(layer, plane, defaults)
    rows = place(layer.values, outlines, plane, around, defaults, ledger)
    completed = complete(rows, around.statistics, defaults, ledger)
    business_from_points = rows["business"].notna() & layer.values["business"].isna()
    filled = completed.filled | {"business": business_from_points.to_numpy()}
    return Stock(completed.table, defaults, completed.ages, filled, layer, outlines, outlines.x, outlines.y)
