"""Where the ground liquefies."""

from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, group_mean, ints, take
from geoquake._ledger import Ledger
from geoquake._notes import Listed
from geoquake._settings import Fraction, Number, Positive, Settings
from geoquake.errors import InputError
from geoquake.hazard import _messages as messages
from geoquake.hazard._classes import rows_by_class
from geoquake.hazard._ground import DEFAULT_VS30, GroundMaps, SiteConditions, ground_is_unknown
from geoquake.io._columns.quantities import BASE_MAP, SUSCEPTIBILITY, WETNESS
from geoquake.io._layers.source import Layer
from geoquake.io._maps.class_tables import read_thresholds
from geoquake.io._maps.composite import ClassSource, read_class_map
from geoquake.io._maps.maps import Map, MapSource, read_map
from geoquake.models import liquefaction
from geoquake.models.amplification import LANDFORMS

MotionColumns = pd.DataFrame | dict[str, Any]
"""The measures of shaking by name: a field, or the arrays of one realisation."""

DEGREES = ("none", "partial", "total")
LIQUEFACTION_CLASSES = (BASE_MAP.name, SUSCEPTIBILITY.name)
_MAP_COLUMNS = (BASE_MAP, SUSCEPTIBILITY, *WETNESS)
# The maps that each method needs, beside those of the ground. The first belongs to that method alone.
_NEEDED_MAPS: dict[str, tuple[str, ...]] = {
    "thresholds": ("base_map",),
    "hazus": ("susceptibility",),
    "zhu_2015": ("cti",),
    "zhu_2017": ("water_distance_km", "precipitation_mm", "groundwater_depth_m"),
    "zhu_2017_coastal": ("coast_distance_km", "river_distance_km", "precipitation_mm"),
    "matsuoka_2011": (),
}
_OPTIONAL_MAPS = {"hazus": ("groundwater_depth_m",)}
_HAZUS_GROUNDWATER_M = 1.524
# pandas's code for a missing category.
_UNKNOWN = -1


class Liquefaction(Settings):
    """How to assess liquefaction. Each map is given as in `Ground`.

    Parameters
    ----------
    method
        ``"thresholds"``, ``"hazus"``, ``"matsuoka_2011"``, ``"zhu_2015"``, ``"zhu_2017"`` or ``"zhu_2017_coastal"``.
        By default it is the one that the given maps are for. With no map it is Matsuoka's, which works on the
        landforms of the ground or of its terrain. Zhu's methods also use the ground's Vs30.
    base_map
        For ``"thresholds"``: a map of your own classes of ground.
    thresholds
        A table of the motion from which each of those classes liquefies in part and in total: ``class``,
        ``partial_pga_gal`` and ``total_pga_gal``, or the same for ``pgv_cms`` or ``jma_intensity``. By default a study
        makes it from its boreholes.
    susceptibility
        For ``"hazus"``: a map of ``very_high``, ``high``, ``moderate``, ``low``, ``very_low`` and ``none``.
    groundwater_depth_m
        A map of the depth to groundwater, in m. ``"zhu_2017"`` needs it. For ``"hazus"`` it is 1.524 by default.
    cti
        For ``"zhu_2015"``: a map of the compound topographic index, a measure of wetness.
    precipitation_mm
        For both of Zhu's methods of 2017: a map of the mean annual precipitation, in mm.
    water_distance_km
        For ``"zhu_2017"``: a map of the distance to the nearest river or coast, in km.
    coast_distance_km, river_distance_km
        For ``"zhu_2017_coastal"``: maps of the distances to the coast and to the nearest river, in km.
    magnitude
        The moment magnitude for ``"hazus"`` and ``"zhu_2015"`` under given shaking. By default that of the shaking.
        An earthquake's own magnitude always comes first.
    cell_share
        For ``"matsuoka_2011"``, which gives the chance that a 250 m cell holds any liquefaction: the share of such a
        cell that liquefies, from 0 to 1. 0.18 by default, a stand-in.
    piles_from_storeys
        The number of storeys from which a building that is not wooden stands on piles. 4 by default, a stand-in.

    Examples
    --------
    >>> by_hazus = Liquefaction(susceptibility="high", groundwater_depth_m=2)
    >>> by_thresholds = Liquefaction(base_map="base-map.gpkg", thresholds="thresholds.csv")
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

    @model_validator(mode="after")
    def _has_its_maps(self) -> Self:
        method = liquefaction_method(self)
        absent = [name for name in _NEEDED_MAPS[method] if getattr(self, name) is None]
        if absent:
            raise ValueError(f"the method {method} needs {', '.join(absent)}.")
        return self


def liquefaction_method(settings: Liquefaction) -> str:
    """The method that the settings name, or else the one that their maps are for."""
    if settings.method is not None:
        return settings.method
    if settings.thresholds is not None:
        return "thresholds"
    for method, needed in _NEEDED_MAPS.items():
        if needed and getattr(settings, needed[0]) is not None:
            return method
    return "matsuoka_2011"


def _open_maps(settings: Liquefaction, method: str, ledger: Ledger) -> dict[str, Map]:
    """The maps that a method uses. Any other that is given gets a warning."""
    used = (*_NEEDED_MAPS[method], *_OPTIONAL_MAPS.get(method, ()))
    maps = {}
    for column in _MAP_COLUMNS:
        source = getattr(settings, column.name)
        if source is None:
            continue
        if column.name in used:
            read = read_class_map if column.name in LIQUEFACTION_CLASSES else read_map
            maps[column.name] = read(source, column, f"liquefaction.{column.name}", ledger)
        else:
            ledger.warn(messages.MAP_NOT_USED(key=column.name, method=method))
    return maps


def _check_ground(method: str, ground: GroundMaps) -> None:
    """Refuse a method that needs something of the ground that was not given."""
    has_landform = "landform" in ground.maps or "terrain.landform" in ground.maps
    if method == "matsuoka_2011" and not has_landform:
        raise InputError(
            "[liquefaction] needs a base_map, a susceptibility or Zhu's maps; or else [ground] landform, or a "
            "terrain with a landform."
        )
    has_vs30 = "vs30" in ground.maps or ground.terrain is not None or ground_is_unknown(ground.ground)
    if method.startswith("zhu") and not has_vs30:
        raise InputError(f"[liquefaction] {method} needs [ground] vs30 or terrain.")


@dataclass(frozen=True)
class LiquefactionMaps:
    """A method with its files open."""

    settings: Liquefaction
    maps: dict[str, Map]
    thresholds: pd.DataFrame | None
    """None until boreholes have given them, if the study has no table."""

    @classmethod
    def open(cls, settings: Liquefaction, ground: GroundMaps, ledger: Ledger) -> Self:
        """Open the maps and the table that the method uses, and check that the ground has what else it needs."""
        method = liquefaction_method(settings)
        maps = _open_maps(settings, method, ledger)
        _check_ground(method, ground)
        thresholds = None
        if method == "thresholds" and settings.thresholds is not None:
            thresholds = read_thresholds(settings.thresholds, ledger)
            # This refuses a table that lacks a class of the map, before anything is computed.
            rows_by_class(pd.Categorical(maps["base_map"].classes), thresholds, complete=True)
        return cls(settings, maps, thresholds)

    def _thresholds_at(self, classes: "pd.Categorical[str]", ledger: Ledger) -> dict[str, FloatArray]:
        """The partial and the total threshold of each place's class, under their names in the table."""
        assert self.thresholds is not None
        # The user's table must have every class. One that is made from boreholes has only the classes that they lie in.
        is_users = self.settings.thresholds is not None
        rows_of_each = rows_by_class(classes, self.thresholds, complete=is_users)
        absent = tuple(name for name, rows in zip(classes.categories, rows_of_each, strict=True) if rows.empty)
        if absent:
            ledger.warn(messages.CLASSES_WITHOUT_THRESHOLDS(classes=Listed(absent)))
        thresholds = {}
        # The two columns after the class are its partial and its total threshold.
        for column in self.thresholds.columns[1:3]:
            by_class = [rows[column].min() for rows in rows_of_each]
            thresholds[column] = take(by_class, ints(classes.codes))
        return thresholds

    def at(self, lon: FloatArray, lat: FloatArray, site: SiteConditions, ledger: Ledger) -> "LiquefactionConditions":
        """Read the method's maps at some places, and take what else it needs from the ground under them."""
        values: dict[str, Any] = {}
        for name, method_map in self.maps.items():
            sampled = method_map.at(lon, lat, ledger)
            values[name] = pd.Categorical(sampled) if name in LIQUEFACTION_CLASSES else sampled

        method = liquefaction_method(self.settings)
        has_position = ~np.isnan(lon)
        if method == "thresholds":
            values |= self._thresholds_at(values["base_map"], ledger)
        elif method == "matsuoka_2011":
            values["landform"] = _landforms(site, has_position, ledger)
        elif method == "hazus" and "groundwater_depth_m" not in values:
            ledger.assume(messages.HAZUS_GROUNDWATER(depth_m=_HAZUS_GROUNDWATER_M))
            values["groundwater_depth_m"] = _HAZUS_GROUNDWATER_M
        elif method.startswith("zhu"):
            values["vs30"] = _vs30(site, has_position, ledger)
        return LiquefactionConditions(self.settings, values)


def _vs30(site: SiteConditions, has_position: BoolArray, ledger: Ledger) -> FloatArray:
    """The Vs30 of each place, with the ground's fallback in the gaps of its map."""
    site.note_estimated_vs30(has_position, ledger)
    if ground_is_unknown(site.ground):
        ledger.assume(messages.LIQUEFACTION_ON_DEFAULT_VS30(vs30=DEFAULT_VS30))
    fallback_vs30 = site.ground.fallback_vs30 or np.nan
    return floats(np.nan_to_num(site.values["vs30"], nan=fallback_vs30))


def _landforms(site: SiteConditions, has_position: BoolArray, ledger: Ledger) -> "pd.Categorical[str]":
    """Which of the 24 landforms each place is on: the given one, or else the one that GSI's landform stands for."""
    given: pd.Categorical[str] | None = site.values.get("landform")
    if "terrain_landform" not in site.values:
        assert given is not None
        return given
    landforms = pd.Index(list(LANDFORMS))
    implied_codes = site.values["terrain_landform"].set_categories(landforms).codes
    given_codes = np.full(len(implied_codes), _UNKNOWN) if given is None else given.set_categories(landforms).codes

    not_given = given_codes == _UNKNOWN
    if (not_given & (implied_codes != _UNKNOWN)).any():
        ledger.assume(messages.LANDFORMS_FROM_TERRAIN())
    codes = np.where(not_given, implied_codes, given_codes)
    if (has_position & (codes == _UNKNOWN)).any():
        ledger.warn(messages.LANDFORM_UNMAPPED())
    return pd.Categorical.from_codes(codes, landforms)


@dataclass(frozen=True)
class LiquefactionConditions:
    """What decides liquefaction at each of a set of places."""

    settings: Liquefaction
    values: dict[str, Any]
    """The arguments of the method's model by name, apart from the shaking; or the base map and its thresholds."""

    @property
    def needs_magnitude(self) -> bool:
        """Whether the method depends on the earthquake's magnitude."""
        return liquefaction_method(self.settings) in ("hazus", "zhu_2015")

    def _degree_by_thresholds(self, motion: MotionColumns) -> IntArray:
        """Each place's position in `DEGREES`: how many of its two thresholds the motion reaches."""
        # The thresholds are named after their measure, as in partial_pga_gal.
        measure = next(name.removeprefix("partial_") for name in self.values if name.startswith("partial_"))
        level = floats(motion[measure])
        partial = self.values[f"partial_{measure}"]
        total = self.values[f"total_{measure}"]
        reached = ints(level >= partial) + ints(level >= total)
        return ints(np.where(np.isnan(level) | np.isnan(partial), _UNKNOWN, reached))

    def _by_model(self, motion: MotionColumns, magnitude: float | None, ledger: Ledger) -> dict[str, Any]:
        """``p_liquefaction`` by a published model, with whatever else the model gives."""
        method = liquefaction_method(self.settings)
        model = ledger.use(getattr(liquefaction, method))
        if method == "matsuoka_2011":
            cell_share = self.settings.cell_share
            ledger.assume(messages.CELL_SHARE(share=cell_share))
            p_in_cell = model(jma_intensity=floats(motion["jma_intensity"]), **self.values)
            return {"p_liquefaction": p_in_cell * cell_share, "p_liquefaction_in_cell": p_in_cell}
        if method in ("zhu_2017", "zhu_2017_coastal"):
            _, share_of_area = model(pgv_cms=floats(motion["pgv_cms"]), **self.values)
            return {"p_liquefaction": share_of_area}

        if magnitude is None:
            raise InputError(f"[liquefaction] {method} needs a magnitude, and the shaking states none. Set magnitude.")
        pga_gal = floats(motion["pga_gal"])
        columns = {"p_liquefaction": model(magnitude=magnitude, pga_gal=pga_gal, **self.values)}
        if method == "hazus":
            displacement = ledger.use(liquefaction.hazus_displacement)(
                susceptibility=self.values["susceptibility"], magnitude=magnitude, pga_gal=pga_gal
            )
            # A user's function in the model's place may give a plain tuple.
            columns.update(zip(liquefaction.Displacement._fields, displacement, strict=True))
        return columns

    def liquefy(self, motion: MotionColumns, magnitude: float | None, ledger: Ledger) -> dict[str, Any]:
        """The result's columns: ``liquefaction``, a degree, and ``p_liquefaction``, the chance at the place itself.

        Thresholds give the degree, and a model gives the chance. Either leads to the other by the share of the area
        that liquefies at each degree.
        """
        liquefied_share = ledger.use(liquefaction.liquefied_share)
        shares = floats(liquefied_share(liquefaction=np.array(DEGREES, dtype=object)))
        if liquefaction_method(self.settings) == "thresholds":
            degree = self._degree_by_thresholds(motion)
            columns = {"p_liquefaction": take(shares, degree)}
        else:
            columns = self._by_model(motion, magnitude, ledger)
            p_liquefaction = columns["p_liquefaction"]
            _, partial_share, total_share = shares
            reached = np.digitize(p_liquefaction, [partial_share, total_share])
            degree = ints(np.where(np.isnan(p_liquefaction), _UNKNOWN, reached))
            ledger.assume(messages.DEGREES_BY_SHARE(partial=partial_share, total=total_share))
        return {"liquefaction": pd.Categorical.from_codes(degree, pd.Index(list(DEGREES))), **columns}


def liquefaction_along(field: pd.DataFrame, owner: IntArray, lines: int) -> dict[str, Any]:
    """For each line, the worst degree at its sampling points and the share of its length that liquefies.

    ``field`` has a row per sampling point, ``owner`` is the line that each is on, and ``lines`` is how many there are.
    """
    degree = field["liquefaction"].cat.codes.to_numpy()
    worst = np.full(lines, _UNKNOWN)
    np.maximum.at(worst, owner, degree)
    return {
        "liquefaction": take(np.array(DEGREES, dtype=object), worst, None),
        "p_liquefaction": group_mean(owner, field["p_liquefaction"], lines),
    }
