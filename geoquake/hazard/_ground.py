"""The ground, and how it amplifies motion on bedrock."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from geoquake._arrays import BoolArray, FloatArray, floats
from geoquake._ledger import Ledger
from geoquake._settings import Number, Settings
from geoquake.hazard._classes import rows_by_class, warn_of_other_classes
from geoquake.hazard._terrain import Terrain, TerrainMaps
from geoquake.io._columns import quantities as _quantities
from geoquake.io._layers.source import Layer
from geoquake.io._maps.class_tables import read_factors
from geoquake.io._maps.composite import ClassSource, read_class_map
from geoquake.io._maps.maps import Map, MapSource, read_map
from geoquake.models import amplification

DEFAULT_VS30 = 250.0
_NUMBERS = (_quantities.VS30, _quantities.AMPLIFICATION, _quantities.PGA_AMPLIFICATION)
_CLASSES = (_quantities.MICROZONE, _quantities.LANDFORM, _quantities.GROUND_TYPE)
GROUND_CLASSES = tuple(column.name for column in _CLASSES)


class Ground(Settings):
    """What is known of the ground. With nothing given, Vs30 is 250 m/s everywhere.

    Each map is a number, the path of a raster, polygons or points, a GeoDataFrame, or a dict of `Layer` keys. A map
    of classes can also be one class, or a `Composite`.

    Attributes
    ----------
    vs30
        Mean S-wave velocity of the top 30 m, in m/s.
    amplification, pga_amplification, reference_vs30
        In place of ``vs30``: ratios of surface motion to that on ground of ``reference_vs30``. The first is
        for PGV. Without the second, PGA is amplified as on the Vs30 that the first implies.
    microzone, factors
        In place of either: a map of your own classes, and a table of those ratios for each class.
    terrain
        ``{"landform": ..., "elevation": ...}``: maps of GSI's landform codes and of metres above the sea, or one of
        them. Vs30 is estimated from them wherever none of the above has a value.
    landform
        A map of the 24 landforms. It amplifies wherever none of the above has a value.
    ground_type
        A map of the ground classes that pipe damage depends on.
    fallback_vs30
        Vs30 where no map has a value. Without it, such places are not assessed.
    """

    vs30: MapSource = None
    amplification: MapSource = None
    pga_amplification: MapSource = None
    microzone: ClassSource = None
    factors: Layer | None = None
    terrain: Terrain | None = None
    landform: ClassSource = None
    ground_type: ClassSource = None
    reference_vs30: Number = Field(default=400.0, ge=100, le=3000)
    fallback_vs30: Number | None = Field(default=None, ge=30, le=4000)

    @model_validator(mode="after")
    def _amplified_once(self) -> Self:
        if (
            len(given := [name for name in ("vs30", "amplification", "microzone") if getattr(self, name) is not None])
            > 1
        ):
            raise ValueError(f"give {given[0]} or {given[1]}, not both: the ground would be counted twice.")
        if self.pga_amplification is not None and self.amplification is None:
            raise ValueError("pga_amplification needs amplification, the factor for PGV, beside it.")
        if (self.microzone is None) != (self.factors is None):
            raise ValueError("microzone, a map of classes, and factors, their table, go together.")
        return self

    def _is_unknown(self) -> bool:
        sources = (self.vs30, self.amplification, self.microzone, self.terrain, self.landform)
        return all(source is None for source in sources)


@dataclass(frozen=True)
class GroundMaps:
    """The ground with its files open."""

    ground: Ground
    maps: dict[str, Map]
    """Every map, with those of the terrain."""
    factors: pd.DataFrame | None = None
    terrain: TerrainMaps | None = None

    @classmethod
    def open(cls, ground: Ground, ledger: Ledger) -> Self:
        maps = {
            column.name: (read_map if column.limits else read_class_map)(
                source, column, f"ground.{column.name}", ledger
            )
            for column in (*_NUMBERS, *_CLASSES)
            if (source := getattr(ground, column.name)) is not None
        }
        if "landform" in maps and maps["landform"].vs30 is not None:
            maps.setdefault("vs30", maps["landform"].vs30)
        factors = None if ground.factors is None else read_factors(ground.factors, ledger)
        if factors is not None:
            rows_by_class(pd.Categorical(maps["microzone"].classes), factors)
            warn_of_other_classes(_classes_on(ground.microzone, maps["microzone"]), factors, ledger)
        if ground.terrain is None:
            return cls(ground, maps, factors)
        terrain = TerrainMaps.open(ground.terrain, ledger)
        return cls(ground, maps | terrain.maps, factors, terrain)

    def at(self, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> "SiteConditions":
        of_terrain = {} if self.terrain is None else self.terrain.maps
        given = {name: found for name, found in self.maps.items() if name not in of_terrain}
        values: dict[str, Any] = {name: found.at(lon, lat, ledger) for name, found in given.items()}
        values |= {name: pd.Categorical(values[name]) for name in GROUND_CLASSES if name in values}
        if self.ground._is_unknown():
            values["vs30"] = np.full(len(lon), DEFAULT_VS30)
        if self.terrain is not None:
            values |= _behind(values.get("vs30"), self.terrain.at(lon, lat, ledger))
        return SiteConditions(self.ground, values, self.factors)


def _classes_on(source: Any, found: Map) -> tuple[str, ...]:
    """Every class of a map, if they are known without reading all its pixels."""
    return (source,) if isinstance(source, str) else found.classes or found.drawn_classes


def _behind(given_vs30: FloatArray | None, from_terrain: dict[str, Any]) -> dict[str, Any]:
    """The terrain's values, with a given Vs30 in front of its estimate. Only an estimate has an error."""
    if given_vs30 is None:
        return from_terrain
    gap = np.isnan(given_vs30)
    return from_terrain | {
        "vs30": np.where(gap, from_terrain["vs30"], given_vs30),
        "sigma_log10_vs30": np.where(gap, from_terrain["sigma_log10_vs30"], np.nan),
    }


@dataclass(frozen=True)
class SiteConditions:
    """The ground under each of a set of places."""

    ground: Ground
    values: dict[str, Any]
    factors: pd.DataFrame | None = None

    def _by_class(self, measure: str, level: str, on_reference: FloatArray) -> FloatArray:
        """Each place's factor, straight in log motion between its class's rows and constant beyond them."""
        assert self.factors is not None
        factor, zones = np.full(len(on_reference), np.nan), self.values["microzone"]
        for code, rows in enumerate(rows_by_class(zones, self.factors)):
            rows, here = rows.dropna(subset=f"{measure}_factor").sort_values(level), zones.codes == code
            if rows[f"{measure}_factor"].nunique() > 1:
                motion = np.log(np.maximum(on_reference[here], 1e-9))
                factor[here] = np.interp(motion, np.log(rows[level]), rows[f"{measure}_factor"])
            elif len(rows):
                factor[here] = rows[f"{measure}_factor"].iloc[0]
        return factor

    def _from_factors(self, pga_gal: FloatArray, pgv_cms: FloatArray, ledger: Ledger) -> tuple[FloatArray, FloatArray]:
        reference = self.ground.reference_vs30
        ledger.assume(f"The amplification factors are relative to ground of {reference:g} m/s (reference_vs30).")
        to_pga, to_pgv = on_vs30(reference, ledger)
        if self.factors is None:
            for_pgv = floats(self.values["amplification"])
            for_pga = floats(self.values.get("pga_amplification", np.nan * for_pgv))
        else:
            for_pgv = self._by_class("pgv", "bedrock_pgv_cms", pgv_cms * to_pgv)
            for_pga = self._by_class("pga", "bedrock_pga_gal", pga_gal * to_pga)
        on_pga = to_pga * for_pga
        if (implied := np.isnan(for_pga) & ~np.isnan(for_pgv)).any():
            ledger.assume("PGA is amplified as on the Vs30 that each PGV factor implies.")
            on_pga[implied] = on_vs30(amplification._vs30_of_factor(for_pgv[implied], reference), ledger)[0]
        return on_pga, to_pgv * for_pgv

    def note_estimated_vs30(self, used: BoolArray, ledger: Ledger) -> None:
        """Say so, with its error, if the Vs30 of any of the ``used`` places comes from the terrain."""
        if "sigma_log10_vs30" not in self.values:
            return
        sigma = np.where(used, self.values["sigma_log10_vs30"], np.nan)
        by_landform = self.values["vs30_by_landform"]
        notes = {
            "Vs30 is estimated from the terrain": ~by_landform,
            "Where the terrain has no elevation, Vs30 is estimated from the landform alone": by_landform,
        }
        for note, here in notes.items():
            # A note for each error, not for their range, reads the same however the places are partitioned.
            for error in np.sort(pd.unique(sigma[here & ~np.isnan(sigma)])):
                ledger.assume(f"{note}, with an error of {error:.2f} in log10 (sigma_log10_vs30).")

    def amplify(self, pga_gal: FloatArray, pgv_cms: FloatArray, ledger: Ledger) -> dict[str, FloatArray]:
        """Surface motion from motion on 600 m/s ground, with the Vs30 where that was what was used."""
        ground, values = self.ground, self.values
        on_pga, on_pgv, vs30 = np.full((3, len(pgv_cms)), np.nan)
        if ground._is_unknown():
            ledger.assume(f"No ground was given: Vs30 is {DEFAULT_VS30:g} m/s everywhere. Set [ground] vs30.")
        if "amplification" in values or self.factors is not None:
            on_pga, on_pgv = self._from_factors(pga_gal, pgv_cms, ledger)
        if "vs30" in values:
            gap = np.isnan(on_pgv)
            vs30[gap] = values["vs30"][gap]
            self.note_estimated_vs30(gap & ~np.isnan(pgv_cms), ledger)
            on_pga[gap], on_pgv[gap] = on_vs30(vs30[gap], ledger)
        if "landform" in values and (gap := np.isnan(on_pgv) & pd.notna(values["landform"])).any():
            on_pga[gap], on_pgv[gap] = ledger.use(amplification.yamazaki_2000)(landform=values["landform"][gap])
        if ground.fallback_vs30 is not None and (gap := np.isnan(on_pgv) & ~np.isnan(pgv_cms)).any():
            ledger.assume(f"Where the ground map has no value, Vs30 is {ground.fallback_vs30:g} m/s (fallback_vs30).")
            vs30[gap] = ground.fallback_vs30
            on_pga[gap], on_pgv[gap] = on_vs30(ground.fallback_vs30, ledger)
        return {"pga_gal": pga_gal * on_pga, "pgv_cms": pgv_cms * on_pgv, "vs30": vs30}


def on_vs30(vs30: FloatArray | float, ledger: Ledger) -> tuple[FloatArray, FloatArray]:
    """Ratios of surface PGA and PGV to those on 600 m/s ground."""
    use = ledger.use
    return use(amplification.midorikawa_1994)(vs30=vs30), use(amplification.fujimoto_midorikawa_2006)(vs30=vs30)
