"""All that turns a source into shaking and liquefaction at a set of places.

A `SiteModel` holds the open maps. Read at some places, it gives `Sites`, which do not depend on the earthquake.
`Sites.field` then gives the shaking and liquefaction that any `Event` brings to them.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, IntArray, ints
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.geo._coordinates.grid import Grid, Places
from geoquake.hazard import _messages as messages
from geoquake.hazard._earthquake import Earthquake, magnitude_on
from geoquake.hazard._field import earthquake_field, given_field
from geoquake.hazard._given import Shaking, given_magnitude, open_shaking
from geoquake.hazard._ground import GROUND_CLASSES, GroundMaps, SiteConditions
from geoquake.hazard._liquefaction import (
    LIQUEFACTION_CLASSES,
    LiquefactionConditions,
    LiquefactionMaps,
    MotionColumns,
    liquefaction_method,
)
from geoquake.hazard._stations import Correction, Recordings
from geoquake.io._maps.maps import Map

# A label is the top 40 bits of a 64-bit hash, so it is never negative as a signed integer.
_HASH_BITS_DROPPED = np.uint64(24)


@dataclass(frozen=True)
class Event:
    """A source with its files open: the maps of given shaking, or an earthquake's correction by recordings."""

    source: Earthquake | Shaking
    maps: dict[str, Map]
    correction: Correction | None = None

    @classmethod
    def open(cls, source: Earthquake | Shaking, recordings: Recordings | None, ledger: Ledger) -> Self:
        """Open the maps of given shaking, or fit an earthquake's correction to the recordings if there are any."""
        if isinstance(source, Shaking):
            if recordings is not None:
                ledger.warn(messages.STATIONS_WITH_GIVEN_SHAKING())
            return cls(source, open_shaking(source, ledger))
        if source.rupture is not None:
            ledger.note_file(source.rupture)
        correction = None if recordings is None else recordings.correction(source, ledger)
        return cls(source, {}, correction)

    @property
    def gives_intensity(self) -> bool:
        """Whether JMA intensity is given, rather than worked out from PGV."""
        return "jma_intensity" in self.maps

    def magnitude(self, stated: float | None, ledger: Ledger) -> float | None:
        """The moment magnitude, if it is known. ``stated`` overrides that of given shaking, but not an earthquake's."""
        if isinstance(self.source, Earthquake):
            return magnitude_on(self.source, "moment", ledger)
        return stated or given_magnitude(self.source, self.maps)


@dataclass(frozen=True)
class SiteModel:
    """The maps of the ground and of liquefaction, open."""

    ground: GroundMaps
    liquefaction: LiquefactionMaps | None = None

    def maps(self) -> Iterator[tuple[str, Map]]:
        """Every map, with its key."""
        yield from self.ground.maps.items()
        if self.liquefaction is not None:
            yield from self.liquefaction.maps.items()

    def with_thresholds(self, table: pd.DataFrame | None) -> Self:
        """The model with the thresholds from boreholes, if its method needs a table and the user gave none."""
        liquefaction = self.liquefaction
        if liquefaction is None or liquefaction.thresholds is not None:
            return self
        if liquefaction_method(liquefaction.settings) != "thresholds":
            return self
        if table is None:
            raise InputError(
                "[liquefaction] base_map needs thresholds: give their table, or [boreholes] to make it from."
            )
        return replace(self, liquefaction=replace(liquefaction, thresholds=table))

    def labels(self, lon: FloatArray, lat: FloatArray, grid: Grid, ledger: Ledger) -> IntArray:
        """Numbers that are equal for places in one cell on the same ground. A map that varies smoothly is left out."""
        terrain = self.ground.terrain
        values = {} if terrain is None else terrain.labels(lon, lat, ledger)
        for name, site_map in self.maps():
            if name not in values and not site_map.smooth:
                values[name] = site_map.at(lon, lat, ledger)
        table = pd.DataFrame({"cell": grid.keys(lon, lat), **values})
        hashes = pd.util.hash_pandas_object(table, index=False).to_numpy()
        return ints(hashes >> _HASH_BITS_DROPPED)

    def at(self, places: Places, ledger: Ledger) -> "Sites":
        """Read every map at some places."""
        site = self.ground.at(places.lon, places.lat, ledger)
        if self.liquefaction is None:
            return Sites(places, site)
        return Sites(places, site, self.liquefaction.at(places.lon, places.lat, site, ledger))


@dataclass(frozen=True)
class Sites:
    """Places with what lies under them, ready for any event."""

    places: Places
    site: SiteConditions
    liquefaction: LiquefactionConditions | None = None

    def _shaking(self, event: Event, ledger: Ledger) -> pd.DataFrame:
        if isinstance(event.source, Shaking):
            return given_field(event.source, event.maps, self.places, ledger)
        field = earthquake_field(event.source, self.places, self.site, event.correction, ledger)
        if "sigma_log10_vs30" in self.site.values:
            # Where a factor amplified the motion, the estimate was not used, and the field has no Vs30.
            sigma = np.where(field["vs30"].isna(), np.nan, self.site.values["sigma_log10_vs30"])
            after_vs30 = list(field.columns).index("vs30") + 1
            field.insert(after_vs30, "sigma_log10_vs30", sigma)
        return field

    def liquefy(self, event: Event, motion: MotionColumns, ledger: Ledger) -> dict[str, Any]:
        """The columns of liquefaction under some motion of an event. There are none if it is not assessed."""
        conditions = self.liquefaction
        if conditions is None:
            return {}
        magnitude = None
        if conditions.needs_magnitude:
            magnitude = event.magnitude(conditions.settings.magnitude, ledger)
        return conditions.liquefy(motion, magnitude, ledger)

    def field(self, event: Event, ledger: Ledger) -> pd.DataFrame:
        """One row per place: the event's shaking, the classes of the ground, and liquefaction."""
        ground_classes = _those_present(self.site.values, GROUND_CLASSES)
        field = self._shaking(event, ledger).assign(**ground_classes)
        if self.liquefaction is None:
            return field
        liquefaction_classes = _those_present(self.liquefaction.values, LIQUEFACTION_CLASSES)
        return field.assign(**liquefaction_classes, **self.liquefy(event, field, ledger))


def _those_present(values: dict[str, Any], names: tuple[str, ...]) -> dict[str, Any]:
    return {name: values[name] for name in names if name in values}
