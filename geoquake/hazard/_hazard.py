"""All that turns a source into shaking and liquefaction at a set of places."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, IntArray, ints
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.geo._coordinates.grid import Grid, Places
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._field import earthquake_field, given_field
from geoquake.hazard._given import Shaking, given_magnitude, open_shaking
from geoquake.hazard._ground import GROUND_CLASSES, GroundMaps, SiteConditions
from geoquake.hazard._liquefaction import LiquefactionConditions, LiquefactionMaps
from geoquake.hazard._stations import Correction, Recordings
from geoquake.io._maps.maps import Map


@dataclass(frozen=True)
class Event:
    """A source with its files open: the maps of given shaking, or an earthquake's correction by recordings."""

    source: Earthquake | Shaking
    maps: dict[str, Map]
    correction: Correction | None = None

    @classmethod
    def open(cls, source: Earthquake | Shaking, recordings: Recordings | None, ledger: Ledger) -> Self:
        if isinstance(source, Shaking):
            if recordings is not None:
                ledger.warn(
                    "[stations] was not used: recordings correct an earthquake's prediction, not given shaking."
                )
            return cls(source, open_shaking(source, ledger))
        if source.rupture is not None:
            ledger.note_file(source.rupture)
        return cls(source, {}, None if recordings is None else recordings.correction(source, ledger))

    @property
    def gives_intensity(self) -> bool:
        """Whether JMA intensity is given, rather than worked out from PGV."""
        return "jma_intensity" in self.maps

    def magnitude(self, stated: float | None, ledger: Ledger) -> float | None:
        if isinstance(self.source, Earthquake):
            return self.source._magnitude_on("moment", ledger)
        return stated or given_magnitude(self.source, self.maps)


@dataclass(frozen=True)
class SiteModel:
    """The ground and liquefaction maps, open."""

    ground: GroundMaps
    liquefaction: LiquefactionMaps | None = None

    def maps(self) -> Iterator[tuple[str, Map]]:
        yield from self.ground.maps.items()
        yield from self.liquefaction.maps.items() if self.liquefaction else ()

    def with_thresholds(self, table: pd.DataFrame | None) -> Self:
        """With the table from boreholes, where the method needs one and the user gave none."""
        if (
            (found := self.liquefaction) is None
            or found.settings._method != "thresholds"
            or found.thresholds is not None
        ):
            return self
        if table is None:
            raise InputError(
                "[liquefaction] base_map needs thresholds: give their table, or [boreholes] to make it from."
            )
        return replace(self, liquefaction=replace(found, thresholds=table))

    def labels(self, lon: FloatArray, lat: FloatArray, grid: Grid, ledger: Ledger) -> IntArray:
        """Numbers that are equal for places in one cell on the same ground. A map that varies smoothly is left out."""
        terrain = self.ground.terrain
        stepped = {} if terrain is None else terrain.labels(lon, lat, ledger)
        for name, found in self.maps():
            if name not in stepped and not found.smooth:
                stepped[name] = found.at(lon, lat, ledger)
        table = pd.DataFrame({"cell": grid.keys(lon, lat), **stepped})
        return ints(pd.util.hash_pandas_object(table, index=False).to_numpy() >> np.uint64(24))

    def at(self, places: Places, ledger: Ledger) -> "Sites":
        site = self.ground.at(places.lon, places.lat, ledger)
        soil = None if self.liquefaction is None else self.liquefaction.at(places.lon, places.lat, site, ledger)
        return Sites(places, site, soil)


@dataclass(frozen=True)
class Sites:
    """Places with what lies under them, ready for any event."""

    places: Places
    site: SiteConditions
    soil: LiquefactionConditions | None = None

    def field(self, event: Event, ledger: Ledger) -> pd.DataFrame:
        """One row per place: shaking, the ground's classes and liquefaction."""
        if isinstance(event.source, Earthquake):
            field = earthquake_field(event.source, self.places, self.site, event.correction, ledger)
            if "sigma_log10_vs30" in self.site.values:
                # Where a factor amplified the motion, the estimate was not used, and the field has no Vs30.
                sigma = np.where(field["vs30"].isna(), np.nan, self.site.values["sigma_log10_vs30"])
                field.insert(list(field.columns).index("vs30") + 1, "sigma_log10_vs30", sigma)
        else:
            field = given_field(event.source, event.maps, self.places, ledger)
        field = field.assign(**{name: self.site.values[name] for name in GROUND_CLASSES if name in self.site.values})
        if (soil := self.soil) is None:
            return field
        magnitude = event.magnitude(soil.settings.magnitude, ledger) if soil.needs_magnitude else None
        classes = {name: soil.values[name] for name in ("base_map", "susceptibility") if name in soil.values}
        return field.assign(**classes, **soil.liquefy(field, magnitude, ledger))
