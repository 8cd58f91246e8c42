"""FL and PL of many boreholes, as one array computation."""

from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from geoquake._arrays import FloatArray, IntArray, ObjectArray, floats, group_count, group_first, ints
from geoquake._ledger import Ledger, counted
from geoquake._settings import Fraction, NonNegative, Number
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT, centres, move
from geoquake.hazard._soil_names import soil_names, warn_of_unknown_soils
from geoquake.io._layers.layer import Loaded
from geoquake.io._layers.source import Layer
from geoquake.io.formats._boreholes.table import read_boreholes
from geoquake.models import soil

_DEPTH_M = 20.0
_WATER_KN_M3 = 9.8
# Stand-ins: soil above the water is this much lighter, and soil of no known name weighs this much.
_DRY_LESS_KN_M3, _UNNAMED_KN_M3 = 2.0, 18.0


class BoreholeSettings(Layer):
    """The ``[boreholes]`` section: a CSV, or the XML logs in a file, folder or zip.

    Attributes
    ----------
    edition, motion_type
        The Road Association's method of 2017 or 2012, for plate-boundary (1) or inland (2) motion.
    groundwater_depth_m
        For a log with no water level. Without it, such a log is not assessed.
    partial_pl, total_pl, quantile
        A class's thresholds are the accelerations at which this share of its boreholes reach those PL values.
    """

    edition: Literal[2012, 2017] = 2017
    motion_type: Literal[1, 2] = 1
    groundwater_depth_m: NonNegative | None = None
    partial_pl: Number = Field(default=5.0, ge=0, lt=100)
    total_pl: Number = Field(default=15.0, ge=0, lt=100)
    quantile: Fraction = 0.5

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.total_pl < self.partial_pl:
            raise ValueError("total_pl cannot be below partial_pl.")
        return self


def _stacked(values: pd.DataFrame, origin: str) -> pd.DataFrame:
    """The layers from the top down. A test with no top and bottom stands for half the way to its neighbours."""
    rows = values.assign(
        order=values["depth_m"].fillna((values["top_m"].fillna(values["bottom_m"]) + values["bottom_m"]) / 2)
    )
    rows = rows.dropna(subset="order").sort_values(["hole", "order"], kind="stable")
    holes = rows.groupby("hole")
    halfway = (rows["order"] + holes["order"].shift(-1)) / 2
    bottom = rows["bottom_m"].fillna(holes["top_m"].shift(-1)).fillna(halfway).fillna(rows["order"] + 0.5)
    above = bottom.groupby(rows["hole"]).shift().fillna(0)
    rows = rows.assign(top_m=rows["top_m"].fillna(above), bottom_m=bottom, above_m=above)
    if (overlap := rows["top_m"] < above - 1e-6).any():
        first = rows[overlap].iloc[0]
        raise InputError(f'{origin}: two layers of "{first["borehole_id"]}" overlap at {first["top_m"]:g} m.')
    return rows


def _with_stresses(rows: pd.DataFrame, water_m: FloatArray, ledger: Ledger) -> pd.DataFrame:
    """The layers with their gaps filled, the depth at which each is judged, and the stresses there."""
    typical = ledger.use(soil.typical_properties) if rows["soil"].notna().any() else soil.typical_properties
    usual = pd.DataFrame(typical(soil=rows["soil"].to_numpy()), rows.index)
    usual = usual.fillna({"d50_mm": 0.25, "unit_weight_kn_m3": _UNNAMED_KN_M3})
    for name in usual:
        if gaps := rows[name].isna().sum():
            ledger.assume(f"{name} of {counted(gaps, 'borehole layer')}: a stand-in, by the soil's name if it has one.")
    wet = floats(rows["unit_weight_kn_m3"].fillna(usual["unit_weight_kn_m3"]))
    lighter = _DRY_LESS_KN_M3 * floats(rows["unit_weight_kn_m3"].isna())
    # A gap between two layers weighs what the lower one does.
    above, top, bottom = (floats(rows[name]) for name in ("above_m", "top_m", "bottom_m"))
    judged_top, judged_bottom = np.clip(np.maximum(top, water_m), 0, _DEPTH_M), np.minimum(bottom, _DEPTH_M)
    depth = floats(rows["depth_m"].fillna(pd.Series((judged_top + judged_bottom) / 2, rows.index)))
    depth = np.where(judged_bottom > judged_top, np.clip(depth, judged_top, judged_bottom), np.nan)

    def weight_to(level: FloatArray) -> FloatArray:
        return floats(wet * (level - above) - lighter * np.clip(np.minimum(level, water_m) - above, 0, None))

    whole = pd.Series(weight_to(bottom), rows.index)
    total = floats(whole.groupby(rows["hole"]).cumsum() - whole) + weight_to(depth)
    return rows.fillna(usual).assign(
        judged_top_m=judged_top,
        judged_m=np.maximum(judged_bottom - judged_top, 0),
        judged_at_m=depth,
        total_stress_kpa=total,
        effective_stress_kpa=np.maximum(total - _WATER_KN_M3 * (depth - water_m), 1e-3),
    )


def _why_not(rows: pd.DataFrame, water_m: FloatArray) -> ObjectArray:
    """Why each layer has no FL; ok for those that have one."""
    reasons = {
        "no water level": np.isnan(water_m),
        "below 20 m": rows["top_m"] >= _DEPTH_M,
        "above the water": rows["judged_m"] <= 0,
        "water below 10 m": water_m > 10,
        "not alluvium": rows["alluvium"] == 0,
        "too fine": (rows["fines_pct"] > 35) & ~(rows["plasticity_index"] <= 15),
        "too coarse": (rows["d50_mm"] > 10) | (rows["d10_mm"] > 1),
        "soil unknown": rows["fines_pct"].isna(),
        "no N value": rows["n_value"].isna(),
    }
    return np.select(list(reasons.values()), list(reasons), "ok").astype(object)


@dataclass(frozen=True)
class Logs:
    """Boreholes and their layers. FL falls as one over the acceleration, so each layer is one number."""

    settings: BoreholeSettings
    layer: Loaded
    first: IntArray
    """For each borehole, its first row in the input."""
    holes: pd.DataFrame
    layers: pd.DataFrame
    """With ``hole``, and in ``critical_pga_gal`` the acceleration at which FL is 1."""
    soil_names: pd.DataFrame

    @classmethod
    def open(cls, settings: BoreholeSettings, ledger: Ledger) -> Self:
        layer = read_boreholes(settings, ledger)
        hole, ids = pd.factorize(layer.values["borehole_id"], sort=True)
        first = group_first(ints(hole), len(ids), layer.status != "ok")
        places = pd.DataFrame(np.round(np.column_stack(centres(move(layer.geometry, layer.frame.crs, LONLAT))), 5))
        if (moved := places.groupby(hole).nunique().max(axis="columns") > 1).any():
            raise InputError(f'{layer.raw.origin}: the rows of "{ids[moved.argmax()]}" are at different positions.')
        of_hole = layer.values.filter(["borehole_id", "name", "groundwater_depth_m", "log_status", "note"])
        holes = of_hole.groupby(hole).first()
        log_status = holes.pop("log_status")
        default = settings.groundwater_depth_m
        dry = holes["groundwater_depth_m"].isna() & (log_status == "ok")
        if default is not None and dry.any():
            ledger.assume(f"Groundwater in {counted(dry.sum(), 'borehole')} with no level: {default:g} m down.")
            holes.loc[dry, "groundwater_depth_m"] = default
        rows = _stacked(layer.values.assign(hole=hole), layer.raw.origin)
        names = soil_names(rows)
        warn_of_unknown_soils(names, layer.raw.origin, ledger)
        water = floats(holes["groundwater_depth_m"])[rows["hole"]]
        rows = _with_stresses(rows, water, ledger)
        rows["status"] = status = _why_not(rows, water)
        terms = {
            name: floats(rows[name])
            for name in ("total_stress_kpa", "effective_stress_kpa", "n_value", "fines_pct", "d50_mm")
        }
        at_one_gal = ledger.use(getattr(soil, f"road_association_{settings.edition}"))(
            pga_gal=1.0, depth_m=floats(rows["judged_at_m"]), motion_type=settings.motion_type, **terms
        )
        rows["critical_pga_gal"] = np.where(status == "ok", at_one_gal, np.nan)
        if rows["alluvium"].isna().any():
            ledger.assume("A borehole layer of unknown age is alluvium.")
        cleared = rows["judged_m"].where(~np.isin(status, ["soil unknown", "no N value"]), 0).fillna(0)
        saturated = (_DEPTH_M - holes["groundwater_depth_m"]).where(~(holes["groundwater_depth_m"] > 10), 0)
        holes["not_assessed_m"] = (saturated - np.bincount(rows["hole"], cleared, len(ids))).clip(0).round(6)
        holes["status"] = np.select(
            [
                log_status != "ok",
                group_count(ints(rows["hole"]), len(ids)) == 0,
                saturated.isna(),
                holes["not_assessed_m"] >= saturated.clip(1e-3) - 1e-6,
            ],
            [log_status, "no layers", "no water level", "no layer assessed"],
            "ok",
        ).astype(object)
        for reason, count in holes["status"][holes["status"] != "ok"].value_counts().items():
            ledger.warn(f"{counted(count, 'borehole')} not assessed: {reason}.")
        unplaced = ((layer.status[first] != "ok") & (log_status == "ok")).sum()
        if unplaced:
            ledger.warn(f"There is no position for {counted(unplaced, 'borehole')}.")
        if short := ((holes["not_assessed_m"] > 0.5) & (holes["status"] == "ok")).sum():
            ledger.warn(
                f"PL is a lower bound in {counted(short, 'borehole')}: part of the top 20 m has no log, soil or N "
                f"value "
                "(not_assessed_m)."
            )
        return cls(settings, layer, first, holes, rows.reset_index(drop=True), names)

    def positions(self) -> tuple[FloatArray, FloatArray]:
        return centres(move(self.layer.geometry[self.first], self.layer.frame.crs, LONLAT))

    def _judged(self) -> tuple[IntArray, FloatArray, FloatArray, FloatArray]:
        """Hole, critical acceleration, top and bottom of the layers that can liquefy."""
        rows = self.layers[self.layers["status"] == "ok"]
        top = floats(rows["judged_top_m"])
        return ints(rows["hole"]), floats(rows["critical_pga_gal"]), top, top + floats(rows["judged_m"])

    def pl(self, pga_gal: ArrayLike, ledger: Ledger) -> FloatArray:
        """PL with a row per borehole, for accelerations with a row per borehole or one for all."""
        from scipy.sparse import csr_array

        hole, critical, top, bottom = self._judged()
        pga = np.broadcast_to(floats(pga_gal), (len(self.holes), np.shape(pga_gal)[-1]))
        if (pga < 0).any():
            raise InputError("pga_gal cannot be negative.")
        fl = critical[:, np.newaxis] / np.maximum(pga[hole], 1e-300 + critical[:, np.newaxis] * 1e-12)
        parts = ledger.use(soil.iwasaki_1980)(fl=fl, top_m=top[:, np.newaxis], bottom_m=bottom[:, np.newaxis])
        summing = csr_array((np.ones(len(hole)), (hole, np.arange(len(hole)))), shape=(len(self.holes), len(hole)))
        return floats(
            np.where((self.holes["status"] == "ok").to_numpy()[:, np.newaxis], summing @ parts + 0 * pga, np.nan)
        )

    def pga_at_pl(self, pl: float, ledger: Ledger) -> FloatArray:
        """The acceleration at which each borehole reaches a PL; infinite for one that never does.

        With the k weakest layers liquefied, PL is ``W - S / a`` for the sums W of their weights and S of weight times
        critical acceleration. The true PL is the largest of these, so the answer is the least ``S / (W - PL)``.
        """
        if not 0 <= pl <= 100:
            raise InputError(f"PL runs from 0 to 100, and cannot be {pl}.")
        hole, critical, top, bottom = self._judged()
        weight = ledger.use(soil.iwasaki_1980)(fl=0.0, top_m=top, bottom_m=bottom)
        table = pd.DataFrame({"hole": hole, "critical": critical, "w": weight, "s": weight * critical})
        table = table.sort_values(["hole", "critical"])
        sums = table.groupby("hole")[["w", "s"]].cumsum()
        least = (sums["s"] / (sums["w"] - pl).where(sums["w"] > pl)).groupby(table["hole"]).min()
        return floats(least.reindex(self.holes.index).fillna(np.inf).where(self.holes["status"] == "ok"))

    def thresholds(self, classes: Any, ledger: Ledger) -> pd.DataFrame:
        """The table of thresholds, from each borehole's class on the base map."""
        settings = self.settings
        reached = {
            f"{degree}_pga_gal": self.pga_at_pl(getattr(settings, f"{degree}_pl"), ledger)
            for degree in ("partial", "total")
        }
        groups = pd.DataFrame({"class": np.asarray(classes, dtype=object), **reached}).dropna().groupby("class")
        if not len(groups):
            raise InputError(f"{self.layer.raw.origin}: no borehole that could be assessed lies on the base map.")
        table = groups.agg(lambda values: np.quantile(values, settings.quantile, method="inverted_cdf"))
        table["boreholes"] = groups.size()
        for name, share in (("low", 0.25), ("high", 0.75)):
            quartile = groups.agg(lambda values, share=share: np.quantile(values, share, method="inverted_cdf"))
            table = table.join(quartile.add_suffix(f"_{name}"))
        ledger.assume(
            f"A class of the base map liquefies in part where {settings.quantile:.0%} of its boreholes reach PL "
            f"{settings.partial_pl:g}, and in total at PL {settings.total_pl:g}, under type {settings.motion_type} "
            f"motion."
        )
        if len(few := table.index[table["boreholes"] < 5]):
            ledger.warn(f"The thresholds of {', '.join(few)} rest on fewer than 5 boreholes.")
        return table.reset_index()
