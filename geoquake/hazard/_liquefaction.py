"""Where the ground liquefies."""

from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, group_mean, ints, take
from geoquake._ledger import Ledger
from geoquake._settings import Fraction, Number, Positive, Settings
from geoquake.errors import InputError
from geoquake.hazard._classes import rows_by_class
from geoquake.hazard._ground import DEFAULT_VS30, GroundMaps, SiteConditions
from geoquake.io._columns import quantities as _quantities
from geoquake.io._layers.source import Layer
from geoquake.io._maps.class_tables import read_thresholds
from geoquake.io._maps.composite import ClassSource, read_class_map
from geoquake.io._maps.maps import Map, MapSource, read_map
from geoquake.models import liquefaction
from geoquake.models.amplification import LANDFORMS

DEGREES = ("none", "partial", "total")
_COLUMNS = (_quantities.BASE_MAP, _quantities.SUSCEPTIBILITY, *_quantities.WETNESS)
# The maps that each method needs. Those of the ground aside, the first tells the method.
_NEEDS = {
    "thresholds": ("base_map",),
    "hazus": ("susceptibility",),
    "zhu_2015": ("cti",),
    "zhu_2017": ("water_distance_km", "precipitation_mm", "groundwater_depth_m"),
    "zhu_2017_coastal": ("coast_distance_km", "river_distance_km", "precipitation_mm"),
    "matsuoka_2011": (),
}
_HAZUS_GROUNDWATER_M = 1.524


class Liquefaction(Settings):
    """How to assess liquefaction. Maps are given as in `Ground`.

    Attributes
    ----------
    method
        thresholds, hazus, matsuoka_2011, zhu_2015, zhu_2017 or zhu_2017_coastal. By default the one that the given
        maps are for; with none, Matsuoka's on the landforms of the ground or of its terrain.
    base_map, thresholds
        A map of classes, and a table of the motions from which each liquefies in part and in total. A study
        with boreholes makes the table from them.
    susceptibility, groundwater_depth_m
        For Hazus: a map of its classes, and of the depth to groundwater, by default 1.524 m.
    cti, precipitation_mm, water_distance_km, coast_distance_km, river_distance_km
        For Zhu's models, beside the ground's Vs30.
    magnitude
        Moment magnitude, for given shaking whose file does not state it.
    cell_share
        For Matsuoka's: the liquefied share of a cell that holds any liquefaction.
    piles_from_storeys
        A building that is not wooden stands on piles from this many storeys.
    """

    method: Literal["thresholds", "hazus", "matsuoka_2011", "zhu_2015", "zhu_2017", "zhu_2017_coastal"] | None = None
    base_map: ClassSource = None
    thresholds: Layer | None = None
    susceptibility: ClassSource = None
    groundwater_depth_m: MapSource = None
    cti: MapSource = None
    precipitation_mm: MapSource = None
    water_distance_km: MapSource = None
    coast_distance_km: MapSource = None
    river_distance_km: MapSource = None
    magnitude: Number | None = Field(default=None, ge=3, le=10)
    cell_share: Fraction = 0.18
    piles_from_storeys: Positive = 4

    @property
    def _method(self) -> str:
        told = (method for method, needs in _NEEDS.items() if not needs or getattr(self, needs[0]) is not None)
        return self.method or ("thresholds" if self.thresholds is not None else next(told))

    @model_validator(mode="after")
    def _has_its_maps(self) -> Self:
        method = self._method
        if absent := [name for name in _NEEDS[method] if getattr(self, name) is None]:
            raise ValueError(f"the method {method} needs {', '.join(absent)}.")
        return self


@dataclass(frozen=True)
class LiquefactionMaps:
    """A method with its files open."""

    settings: Liquefaction
    maps: dict[str, Map]
    thresholds: pd.DataFrame | None
    """None until boreholes have given them, if the study has no table."""

    @classmethod
    def open(cls, settings: Liquefaction, ground: GroundMaps, ledger: Ledger) -> Self:
        method, maps = settings._method, {}
        used = (*_NEEDS[method], *["groundwater_depth_m"] * (method == "hazus"))
        for column in _COLUMNS:
            if (source := getattr(settings, column.name)) is not None and column.name not in used:
                ledger.warn(f"[liquefaction] {column.name} was not used: the method is {method}.")
            elif source is not None:
                read = read_map if column.limits else read_class_map
                maps[column.name] = read(source, column, f"liquefaction.{column.name}", ledger)
        if method == "matsuoka_2011" and not ground.maps.keys() & {"landform", "terrain.landform"}:
            raise InputError(
                "[liquefaction] needs a base_map, a susceptibility or Zhu's maps; or else [ground] landform, or a "
                "terrain with a landform."
            )
        has_vs30 = "vs30" in ground.maps or ground.terrain is not None or ground.ground._is_unknown()
        if method.startswith("zhu") and not has_vs30:
            raise InputError(f"[liquefaction] {method} needs [ground] vs30 or terrain.")
        table = None
        if method == "thresholds" and settings.thresholds is not None:
            table = read_thresholds(settings.thresholds, ledger)
            rows_by_class(pd.Categorical(maps["base_map"].classes), table)
        return cls(settings, maps, table)

    def at(self, lon: FloatArray, lat: FloatArray, site: SiteConditions, ledger: Ledger) -> "LiquefactionConditions":
        values: dict[str, Any] = {name: found.at(lon, lat, ledger) for name, found in self.maps.items()}
        values |= {name: pd.Categorical(values[name]) for name in ("base_map", "susceptibility") if name in values}
        method = self.settings._method
        if method == "thresholds":
            assert self.thresholds is not None
            classes = values["base_map"]
            rows = rows_by_class(classes, self.thresholds, complete=self.settings.thresholds is not None)
            if absent := [name for name, row in zip(classes.categories, rows, strict=True) if row.empty]:
                ledger.warn(
                    f"No borehole gives thresholds for {', '.join(absent)}: liquefaction is not assessed there."
                )
            for name in self.thresholds.columns[1:3]:
                values[name] = take([row[name].min() for row in rows], ints(classes.codes))
        elif method == "matsuoka_2011":
            values["landform"] = _landforms(site, ~np.isnan(lon), ledger)
        elif method == "hazus" and "groundwater_depth_m" not in values:
            ledger.assume(f"Groundwater is {_HAZUS_GROUNDWATER_M:g} m down, as Hazus assumes (groundwater_depth_m).")
            values["groundwater_depth_m"] = _HAZUS_GROUNDWATER_M
        elif method.startswith("zhu"):
            values["vs30"] = np.nan_to_num(site.values["vs30"], nan=site.ground.fallback_vs30 or np.nan)
            site.note_estimated_vs30(~np.isnan(lon), ledger)
            if site.ground._is_unknown():
                ledger.assume(f"Liquefaction is on a Vs30 of {DEFAULT_VS30:g} m/s, since no ground was given.")
        return LiquefactionConditions(self.settings, values)


def _landforms(site: SiteConditions, placed: BoolArray, ledger: Ledger) -> Any:
    """The given landform of each place, or else the one that GSI's stands for."""
    if "terrain_landform" not in site.values:
        return site.values["landform"]
    implied = site.values["terrain_landform"].set_categories(LANDFORMS).codes
    code = np.full(len(implied), -1)
    if "landform" in site.values:
        code = site.values["landform"].set_categories(LANDFORMS).codes
    if ((code < 0) & (implied >= 0)).any():
        ledger.assume("For liquefaction, GSI's landforms stand for the 24 landforms (terrain.gsi_classes, a stand-in).")
    code = np.where(code < 0, implied, code)
    if ((code < 0) & placed).any():
        ledger.warn(
            "Liquefaction is not assessed where the terrain's landform is unmapped. GSI's coarser scales cover all "
            "of Japan."
        )
    return pd.Categorical.from_codes(code, LANDFORMS)


@dataclass(frozen=True)
class LiquefactionConditions:
    """What decides liquefaction at each of a set of places."""

    settings: Liquefaction
    values: dict[str, Any]

    @property
    def needs_magnitude(self) -> bool:
        return self.settings._method in ("hazus", "zhu_2015")

    def _compared(self, motion: Any) -> FloatArray:
        """0, 1 or 2 for the thresholds that the motion reaches; NaN if either is unknown."""
        partial, total = (name for name in self.values if name.startswith(("partial_", "total_")))
        level = floats(motion[partial.removeprefix("partial_")])
        reached = (level >= self.values[partial]).astype(float) + (level >= self.values[total])
        return floats(np.where(np.isnan(level + self.values[partial]), np.nan, reached))

    def _modelled(self, motion: Any, magnitude: float | None, ledger: Ledger) -> dict[str, Any]:
        method, values = self.settings._method, self.values
        model = ledger.use(getattr(liquefaction, method))
        if method == "matsuoka_2011":
            share = self.settings.cell_share
            ledger.assume(
                f"In a cell that holds liquefaction, {share:.0%} of the area liquefies (cell_share, a stand-in)."
            )
            in_cell = model(jma_intensity=floats(motion["jma_intensity"]), **values)
            return {"p_liquefaction": in_cell * share, "p_liquefaction_in_cell": in_cell}
        if not self.needs_magnitude:
            return {"p_liquefaction": model(pgv_cms=floats(motion["pgv_cms"]), **values)[1]}
        if magnitude is None:
            raise InputError(f"[liquefaction] {method} needs a magnitude, and the shaking states none. Set magnitude.")
        load: dict[str, Any] = {"magnitude": magnitude, "pga_gal": floats(motion["pga_gal"])}
        columns = {"p_liquefaction": model(**load, **values)}
        if method == "hazus":
            moved = ledger.use(liquefaction.hazus_displacement)(susceptibility=values["susceptibility"], **load)
            columns |= dict(zip(liquefaction.Displacement._fields, moved, strict=True))
        return columns

    def liquefy(self, motion: Any, magnitude: float | None, ledger: Ledger) -> dict[str, Any]:
        """Result columns. ``p_liquefaction`` is the chance that the spot itself liquefies."""
        shares = floats(ledger.use(liquefaction.liquefied_share)(liquefaction=np.array(DEGREES, dtype=object)))
        if self.settings._method == "thresholds":
            degree = ints(np.nan_to_num(self._compared(motion), nan=-1))
            columns = {"p_liquefaction": take(shares, degree)}
        else:
            columns = self._modelled(motion, magnitude, ledger)
            p = columns["p_liquefaction"]
            degree = ints(np.where(np.isnan(p), -1, np.digitize(p, shares[1:])))
            ledger.assume(
                f"Liquefaction is called partial from {shares[1]:.0%} of the area, and total from {shares[2]:.0%}."
            )
        return {"liquefaction": pd.Categorical.from_codes(degree, DEGREES), **columns}


def liquefaction_along(field: pd.DataFrame, owner: IntArray, lines: int) -> dict[str, Any]:
    """For each line, the worst degree at its sampling points and the share of its length that liquefies."""
    worst = np.full(lines, -1)
    np.maximum.at(worst, owner, field["liquefaction"].cat.codes.to_numpy())
    return {
        "liquefaction": take(np.array(DEGREES, dtype=object), worst, None),
        "p_liquefaction": group_mean(owner, field["p_liquefaction"], lines),
    }
