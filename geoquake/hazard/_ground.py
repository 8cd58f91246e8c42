"""The ground, and how it amplifies motion on bedrock."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from geoquake._arrays import BoolArray, FloatArray, floats
from geoquake._ledger import Ledger
from geoquake._settings import Number, Settings
from geoquake.hazard import _messages as messages
from geoquake.hazard._classes import rows_by_class, warn_of_other_classes
from geoquake.hazard._terrain import Terrain, TerrainMaps
from geoquake.io._columns.quantities import AMPLIFICATION, GROUND_TYPE, LANDFORM, MICROZONE, PGA_AMPLIFICATION, VS30
from geoquake.io._layers.source import Layer
from geoquake.io._maps.class_tables import read_factors
from geoquake.io._maps.composite import ClassSource, read_class_map
from geoquake.io._maps.maps import Map, MapSource, read_map
from geoquake.models import amplification

DEFAULT_VS30 = 250.0
_NUMBER_COLUMNS = (VS30, AMPLIFICATION, PGA_AMPLIFICATION)
_CLASS_COLUMNS = (MICROZONE, LANDFORM, GROUND_TYPE)
GROUND_CLASSES = tuple(column.name for column in _CLASS_COLUMNS)
# Keeps the logarithm of no motion at all finite.
_LEAST_MOTION = 1e-9


class Ground(Settings):
    """What is known of the ground. With nothing given, Vs30 is 250 m/s everywhere.

    Each map is a number for everywhere; the path of a raster, polygons or points; a GeoDataFrame; or a dict of
    `Layer` keys. A map of classes can also be one class for everywhere, or a `Composite`.

    Give at most one of ``vs30``, ``amplification`` and ``microzone``. Where it has no value, ``terrain`` is used,
    then ``landform``, and last ``fallback_vs30``.

    Parameters
    ----------
    vs30
        A map of the mean S-wave velocity of the top 30 m, in m/s.
    amplification
        A map of the ratio of PGV at the surface to PGV on ground of ``reference_vs30``.
    pga_amplification
        The same for PGA, beside ``amplification``. By default PGA is amplified as on the Vs30 that the ratio for PGV
        implies.
    microzone
        A map of your own classes of ground. It needs ``factors``.
    factors
        A table of those ratios for each microzone, with the columns ``class``, ``pgv_factor`` and optionally
        ``pga_factor``. For a ratio that depends on the motion, give a class several rows, each with its
        ``bedrock_pgv_cms`` or ``bedrock_pga_gal``.
    terrain
        Maps from which Vs30 is estimated: ``{"landform": ..., "elevation": ...}``, or one of the two. The first holds
        the landform codes of the Geospatial Information Authority of Japan (GSI), and the second metres above the sea.
    landform
        A map of the 24 landforms of J-SHIS, by code or by name, each of which has its own amplification.
    ground_type
        A map of the ground classes of the Japan Water Works Association: ``alluvial_plain``, ``terrace``, ``valley``,
        ``disturbed_hill`` or ``stiff``. It plays no part in the shaking.
    reference_vs30
        The Vs30 of the ground that the ratios are relative to, in m/s; 400 by default, as in J-SHIS.
    fallback_vs30
        The Vs30 where no map has a value, in m/s. By default such places are not assessed.

    Examples
    --------
    >>> soft = Ground(vs30=180)
    >>> mapped = Ground(vs30="vs30.tif", fallback_vs30=300)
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
        given = [name for name in ("vs30", "amplification", "microzone") if getattr(self, name) is not None]
        if len(given) > 1:
            raise ValueError(f"give {given[0]} or {given[1]}, not both: the ground would be counted twice.")
        if self.pga_amplification is not None and self.amplification is None:
            raise ValueError("pga_amplification needs amplification, the factor for PGV, beside it.")
        if (self.microzone is None) != (self.factors is None):
            raise ValueError("microzone, a map of classes, and factors, their table, go together.")
        return self


def ground_is_unknown(ground: Ground) -> bool:
    """Whether nothing that amplifies motion was given, so that `DEFAULT_VS30` holds everywhere."""
    sources = (ground.vs30, ground.amplification, ground.microzone, ground.terrain, ground.landform)
    return all(source is None for source in sources)


@dataclass(frozen=True)
class GroundMaps:
    """The ground with its files open."""

    ground: Ground
    maps: dict[str, Map]
    """Every map by its key, with those of the terrain."""
    factors: pd.DataFrame | None = None
    terrain: TerrainMaps | None = None

    @classmethod
    def open(cls, ground: Ground, ledger: Ledger) -> Self:
        """Open each map and table that the settings give."""
        maps: dict[str, Map] = {}
        for column in (*_NUMBER_COLUMNS, *_CLASS_COLUMNS):
            source = getattr(ground, column.name)
            if source is not None:
                read = read_class_map if column.name in GROUND_CLASSES else read_map
                maps[column.name] = read(source, column, f"ground.{column.name}", ledger)
        # A file of landforms may give Vs30 too, as that of J-SHIS does.
        if "landform" in maps and maps["landform"].vs30 is not None:
            maps.setdefault("vs30", maps["landform"].vs30)

        factors = None
        if ground.factors is not None:
            factors = read_factors(ground.factors, ledger)
            _check_factors(factors, ground, maps["microzone"], ledger)

        terrain = None
        if ground.terrain is not None:
            terrain = TerrainMaps.open(ground.terrain, ledger)
            maps |= terrain.maps
        return cls(ground, maps, factors, terrain)

    def at(self, lon: FloatArray, lat: FloatArray, ledger: Ledger) -> "SiteConditions":
        """Read every map at some places."""
        terrain_maps = {} if self.terrain is None else self.terrain.maps
        values: dict[str, Any] = {}
        for name, ground_map in self.maps.items():
            if name not in terrain_maps:
                sampled = ground_map.at(lon, lat, ledger)
                values[name] = pd.Categorical(sampled) if name in GROUND_CLASSES else sampled
        if ground_is_unknown(self.ground):
            values["vs30"] = np.full(len(lon), DEFAULT_VS30)
        if self.terrain is not None:
            from_terrain = self.terrain.at(lon, lat, ledger)
            values |= _preferring_given(values.get("vs30"), from_terrain)
        return SiteConditions(self.ground, values, self.factors)


def _check_factors(factors: pd.DataFrame, ground: Ground, microzones: Map, ledger: Ledger) -> None:
    """Refuse a table that lacks a class of the map, and warn of one that has other classes."""
    rows_by_class(pd.Categorical(microzones.classes), factors, complete=True)
    # A raster's classes are not known without reading all its pixels, and are then empty here.
    on_map = microzones.classes or microzones.drawn_classes
    if isinstance(ground.microzone, str):
        on_map = (ground.microzone,)
    warn_of_other_classes(on_map, factors, ledger)


def _preferring_given(given_vs30: FloatArray | None, from_terrain: dict[str, Any]) -> dict[str, Any]:
    """The terrain's values, with its estimate of Vs30 only where none is given. Only an estimate has an error."""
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
    """An array or a Categorical for each map that is given, and all that `TerrainMaps.at` gives."""
    factors: pd.DataFrame | None = None

    def _microzone_factors(self, factor_column: str, motion_column: str, reference_motion: FloatArray) -> FloatArray:
        """Each place's factor, linear in log motion between the rows of its class and constant beyond them."""
        assert self.factors is not None
        microzones = self.values["microzone"]
        factor = np.full(len(reference_motion), np.nan)
        for code, class_rows in enumerate(rows_by_class(microzones, self.factors)):
            rows = class_rows.dropna(subset=factor_column).sort_values(motion_column)
            in_class = microzones.codes == code
            if rows[factor_column].nunique() > 1:
                log_motion = np.log(np.maximum(reference_motion[in_class], _LEAST_MOTION))
                factor[in_class] = np.interp(log_motion, np.log(rows[motion_column]), rows[factor_column])
            elif len(rows):
                factor[in_class] = rows[factor_column].iloc[0]
        return factor

    def _ratios_from_factors(
        self, pga_gal: FloatArray, pgv_cms: FloatArray, ledger: Ledger
    ) -> tuple[FloatArray, FloatArray]:
        """Ratios of surface PGA and PGV to those on bedrock: first up to the reference ground, then by the factors."""
        reference_vs30 = self.ground.reference_vs30
        ledger.assume(messages.REFERENCE_VS30(vs30=reference_vs30))
        pga_to_reference, pgv_to_reference = ratios_on_vs30(reference_vs30, ledger)
        if self.factors is not None:
            pgv_factor = self._microzone_factors("pgv_factor", "bedrock_pgv_cms", pgv_cms * pgv_to_reference)
            pga_factor = self._microzone_factors("pga_factor", "bedrock_pga_gal", pga_gal * pga_to_reference)
        else:
            pgv_factor = floats(self.values["amplification"])
            pga_factor = np.full(len(pgv_factor), np.nan)
            if "pga_amplification" in self.values:
                pga_factor = floats(self.values["pga_amplification"])

        pga_ratio = pga_to_reference * pga_factor
        only_for_pgv = np.isnan(pga_factor) & ~np.isnan(pgv_factor)
        if only_for_pgv.any():
            ledger.assume(messages.PGA_FACTOR_IMPLIED())
            implied_vs30 = amplification.vs30_of_factor(pgv_factor[only_for_pgv], reference_vs30)
            pga_ratio[only_for_pgv], _ = ratios_on_vs30(implied_vs30, ledger)
        return pga_ratio, pgv_to_reference * pgv_factor

    def note_estimated_vs30(self, used: BoolArray, ledger: Ledger) -> None:
        """Record that Vs30 is estimated from the terrain, and with what error, if it is at any ``used`` place."""
        if "sigma_log10_vs30" not in self.values:
            return
        sigma = self.values["sigma_log10_vs30"]
        estimated = used & ~np.isnan(sigma)
        by_landform = self.values["vs30_by_landform"]
        places_of_message = {
            messages.VS30_FROM_TERRAIN: estimated & ~by_landform,
            messages.VS30_FROM_LANDFORM: estimated & by_landform,
        }
        for message, places in places_of_message.items():
            # A note for each error, and no Span of them all, reads the same however the places are partitioned.
            for error in np.sort(pd.unique(sigma[places])):
                ledger.assume(message(sigma=float(error)))

    def amplify(self, pga_gal: FloatArray, pgv_cms: FloatArray, ledger: Ledger) -> dict[str, FloatArray]:
        """Surface ``pga_gal`` and ``pgv_cms`` from those on bedrock, and the ``vs30`` wherever one was used.

        Each source of amplification fills the gaps that those before it leave. What none reaches is NaN.
        """
        values = self.values
        has_motion = ~np.isnan(pgv_cms)
        pga_ratio, pgv_ratio, vs30 = np.full((3, len(pgv_cms)), np.nan)
        if ground_is_unknown(self.ground):
            ledger.assume(messages.NO_GROUND(vs30=DEFAULT_VS30))

        # 1. The user's own factors.
        if "amplification" in values or self.factors is not None:
            pga_ratio, pgv_ratio = self._ratios_from_factors(pga_gal, pgv_cms, ledger)

        # 2. Vs30, given or estimated from the terrain.
        if "vs30" in values:
            gap = np.isnan(pgv_ratio)
            vs30[gap] = values["vs30"][gap]
            self.note_estimated_vs30(gap & has_motion, ledger)
            pga_ratio[gap], pgv_ratio[gap] = ratios_on_vs30(vs30[gap], ledger)

        # 3. The landform.
        if "landform" in values:
            gap = np.isnan(pgv_ratio) & pd.notna(values["landform"])
            if gap.any():
                ratios_on_landform = ledger.use(amplification.yamazaki_2000)
                pga_ratio[gap], pgv_ratio[gap] = ratios_on_landform(landform=values["landform"][gap])

        # 4. One Vs30 for all that is left.
        fallback_vs30 = self.ground.fallback_vs30
        if fallback_vs30 is not None:
            gap = np.isnan(pgv_ratio) & has_motion
            if gap.any():
                ledger.assume(messages.FALLBACK_VS30(vs30=fallback_vs30))
                vs30[gap] = fallback_vs30
                pga_ratio[gap], pgv_ratio[gap] = ratios_on_vs30(fallback_vs30, ledger)
        return {"pga_gal": pga_gal * pga_ratio, "pgv_cms": pgv_cms * pgv_ratio, "vs30": vs30}


def ratios_on_vs30(vs30: FloatArray | float, ledger: Ledger) -> tuple[FloatArray, FloatArray]:
    """Ratios of PGA and of PGV on ground of some Vs30, in m/s, to those on bedrock of 600 m/s."""
    pga_ratio = ledger.use(amplification.midorikawa_1994)(vs30=vs30)
    pgv_ratio = ledger.use(amplification.fujimoto_midorikawa_2006)(vs30=vs30)
    return pga_ratio, pgv_ratio
