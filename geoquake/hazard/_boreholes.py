"""The liquefaction of many boreholes, as one array computation.

FL is a layer's factor of safety against liquefaction. PL, the liquefaction potential index, sums over the top 20 m how
far FL falls below 1, giving more weight to shallow layers.
"""

from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pydantic import Field, model_validator

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, floats, group_count, group_first, ints
from geoquake._ledger import Ledger
from geoquake._notes import Count, Listed, term
from geoquake._settings import Fraction, NonNegative, Number
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT, centres, move
from geoquake.hazard import _messages as messages
from geoquake.hazard._borehole_layers import (
    DEEPEST_WATER_M,
    DEPTH_TOLERANCE_M,
    JUDGED_DEPTH_M,
    critical_pga_gal,
    layer_status,
    stacked_layers,
    with_stresses,
)
from geoquake.hazard._soil_names import soil_names, warn_of_unknown_soils
from geoquake.io._layers.layer import Loaded
from geoquake.io._layers.source import Layer
from geoquake.io.formats._boreholes.table import read_boreholes
from geoquake.models import soil

# Positions that agree to this many decimals of a degree, about a metre, are the same.
_POSITION_DECIMALS = 5
# A borehole with more than this of its wet depth not assessed gets a warning.
_NOTABLE_GAP_M = 0.5
# Keeps a borehole that has no wet depth from getting the status "no layer assessed".
_LEAST_WET_M = 1e-3
_FEW_BOREHOLES = 5
_QUARTILES = {"low": 0.25, "high": 0.75}


class BoreholeSettings(Layer):
    """The ``[boreholes]`` section: a table with a row per layer or test, or XML logs in a file, folder or zip.

    Each layer gets a factor of safety against liquefaction (FL), and each borehole a liquefaction potential index (PL).

    Parameters
    ----------
    edition
        The year of the Japan Road Association's method for FL: 2017 (the default) or 2012.
    motion_type
        1 (the default) for the motion of a plate-boundary earthquake, or 2 for that of an inland one.
    groundwater_depth_m
        The depth of the groundwater, in m, in a log that has no water level. By default such a log is not assessed.
    partial_pl, total_pl
        The PL from which the ground liquefies in part, and in total; 5 and 15 by default.
    quantile
        The share of the boreholes in a class of the base map that must reach such a PL. The acceleration at which they
        do is the class's threshold. 0.5 by default.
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


def _check_positions(layer: Loaded, hole_of_row: IntArray, ids: pd.Index) -> None:
    """Refuse a borehole whose rows are not all at one place."""
    lon, lat = centres(move(layer.geometry, layer.frame.crs, LONLAT))
    positions = pd.DataFrame(np.round(np.column_stack([lon, lat]), _POSITION_DECIMALS))
    has_several = positions.groupby(hole_of_row).nunique().max(axis="columns") > 1
    if has_several.any():
        first_id = ids[int(has_several.argmax())]
        raise InputError(f'{layer.raw.origin}: the rows of "{first_id}" are at different positions.')


def _fill_water_levels(holes: pd.DataFrame, is_readable: pd.Series, default_m: float | None, ledger: Ledger) -> None:
    """Put the default depth of the groundwater, if there is one, in the logs that have none."""
    without_level = holes["groundwater_depth_m"].isna() & is_readable
    if default_m is not None and without_level.any():
        count = Count(without_level.sum(), messages.BOREHOLE)
        ledger.assume(messages.DEFAULT_GROUNDWATER(boreholes=count, depth_m=default_m))
        holes.loc[without_level, "groundwater_depth_m"] = default_m


def _wet_depth_m(holes: pd.DataFrame) -> pd.Series:
    """How much of each borehole's top 20 m the method should judge; NaN with no water level."""
    water_m = holes["groundwater_depth_m"]
    return (JUDGED_DEPTH_M - water_m).mask(water_m > DEEPEST_WATER_M, 0)


def _not_assessed_m(wet_m: pd.Series, layers: pd.DataFrame) -> pd.Series:
    """How much of each borehole's wet depth has no log, soil or N value."""
    # A layer that is known not to liquefy, such as a clay, counts as assessed.
    lacks_data = layers["status"].isin(["soil unknown", "no N value"])
    assessed_by_layer = layers["judged_m"].mask(lacks_data, 0).fillna(0)
    assessed_m = np.bincount(layers["hole"], assessed_by_layer, len(wet_m))
    return (wet_m - assessed_m).clip(0).round(6)


def _hole_status(
    log_status: pd.Series, wet_m: pd.Series, not_assessed_m: pd.Series, layers: pd.DataFrame
) -> ObjectArray:
    """The first reason for which each borehole has no PL, or ok."""
    reasons = {
        "no layers": group_count(ints(layers["hole"]), len(wet_m)) == 0,
        "no water level": wet_m.isna().to_numpy(),
        "no layer assessed": (not_assessed_m >= wet_m.clip(_LEAST_WET_M) - DEPTH_TOLERANCE_M).to_numpy(),
    }
    status = np.array(log_status, dtype=object)
    for reason, applies in reasons.items():
        status[applies & (status == "ok")] = reason
    return status


def _warn_of_gaps(holes: pd.DataFrame, lacks_position: BoolArray, ledger: Ledger) -> None:
    """Warn of the boreholes that are not assessed, have no position, or are assessed only in part."""
    is_assessed = holes["status"] == "ok"
    for status, count in holes["status"][~is_assessed].value_counts().items():
        boreholes = Count(count, messages.BOREHOLE)
        ledger.warn(messages.BOREHOLES_NOT_ASSESSED(boreholes=boreholes, status=term(str(status))))
    if lacks_position.any():
        ledger.warn(messages.BOREHOLES_WITHOUT_POSITION(boreholes=Count(lacks_position.sum(), messages.BOREHOLE)))
    has_gap = is_assessed & (holes["not_assessed_m"] > _NOTABLE_GAP_M)
    if has_gap.any():
        ledger.warn(messages.PL_IS_A_LOWER_BOUND(boreholes=Count(has_gap.sum(), messages.BOREHOLE)))


class _Liquefiable(NamedTuple):
    """The judged parts of the layers that can liquefy."""

    hole: IntArray
    critical_pga_gal: FloatArray
    top_m: FloatArray
    bottom_m: FloatArray


@dataclass(frozen=True)
class Logs:
    """Boreholes and their layers, ready for any acceleration.

    FL is inversely proportional to the acceleration, so one number says all about a layer: the critical acceleration,
    at which its FL is 1.
    """

    settings: BoreholeSettings
    layer: Loaded
    """The input as it was read, with a row per layer or test."""
    first: IntArray
    """For each borehole, its first row in the input; one with a position, if any has."""
    holes: pd.DataFrame
    """A row per borehole, in the order of their ids."""
    layers: pd.DataFrame
    """A row per layer, with ``critical_pga_gal``, and in ``hole`` the position of its borehole."""
    soil_names: pd.DataFrame

    @classmethod
    def open(cls, settings: BoreholeSettings, ledger: Ledger) -> Self:
        """Read the logs, and judge every layer."""
        layer = read_boreholes(settings, ledger)
        origin = layer.raw.origin

        # 1. A row per borehole.
        codes, ids = pd.factorize(layer.values["borehole_id"], sort=True)
        hole_of_row = ints(codes)
        first = group_first(hole_of_row, len(ids), layer.status != "ok")
        _check_positions(layer, hole_of_row, ids)
        hole_columns = layer.values.filter(["borehole_id", "name", "groundwater_depth_m", "log_status", "note"])
        holes = hole_columns.groupby(hole_of_row).first()
        log_status = holes.pop("log_status")
        is_readable = log_status == "ok"
        _fill_water_levels(holes, is_readable, settings.groundwater_depth_m, ledger)

        # 2. A row per layer.
        layers = stacked_layers(layer.values.assign(hole=hole_of_row), origin)
        names = soil_names(layers)
        warn_of_unknown_soils(names, origin, ledger)
        water_m = floats(holes["groundwater_depth_m"])[layers["hole"]]
        layers = with_stresses(layers, water_m, ledger)
        layers["status"] = layer_status(layers, water_m)
        layers["critical_pga_gal"] = critical_pga_gal(layers, settings.edition, settings.motion_type, ledger)

        # 3. What the layers leave unknown of each borehole.
        wet_m = _wet_depth_m(holes)
        holes["not_assessed_m"] = _not_assessed_m(wet_m, layers)
        holes["status"] = _hole_status(log_status, wet_m, holes["not_assessed_m"], layers)
        lacks_position = (layer.status[first] != "ok") & is_readable.to_numpy()
        _warn_of_gaps(holes, lacks_position, ledger)
        return cls(settings, layer, first, holes, layers.reset_index(drop=True), names)

    def positions(self) -> tuple[FloatArray, FloatArray]:
        """The longitude and latitude of each borehole."""
        return centres(move(self.layer.geometry[self.first], self.layer.frame.crs, LONLAT))

    def _liquefiable(self) -> _Liquefiable:
        layers = self.layers[self.layers["status"] == "ok"]
        top_m = floats(layers["judged_top_m"])
        bottom_m = top_m + floats(layers["judged_m"])
        return _Liquefiable(ints(layers["hole"]), floats(layers["critical_pga_gal"]), top_m, bottom_m)

    def pl(self, pga_gal: ArrayLike, ledger: Ledger) -> FloatArray:
        """PL, with a row per borehole and a column per acceleration; NaN for a borehole that is not assessed.

        ``pga_gal`` is one row of accelerations for all the boreholes, or a row for each.
        """
        # Imported here, since it is slow to import and few studies have boreholes.
        from scipy.sparse import csr_array

        hole_count = len(self.holes)
        pga = np.broadcast_to(floats(pga_gal), (hole_count, np.shape(pga_gal)[-1]))
        if (pga < 0).any():
            raise InputError("pga_gal cannot be negative.")
        layers = self._liquefiable()
        critical = layers.critical_pga_gal[:, np.newaxis]
        # With no shaking at all, FL is then very large, and not a division by zero.
        least_pga = 1e-300 + critical * 1e-12
        fl = critical / np.maximum(pga[layers.hole], least_pga)
        pl_by_layer = ledger.use(soil.iwasaki_1980)(
            fl=fl, top_m=layers.top_m[:, np.newaxis], bottom_m=layers.bottom_m[:, np.newaxis]
        )

        # A matrix with a 1 for each borehole and layer of its own sums the layers at every acceleration at once.
        layer_count = len(layers.hole)
        entries = (layers.hole, np.arange(layer_count))
        membership = csr_array((np.ones(layer_count), entries), shape=(hole_count, layer_count))
        pl = np.asarray(membership @ pl_by_layer)

        # An unknown acceleration gives an unknown PL, even in a borehole where nothing can liquefy.
        is_assessed = (self.holes["status"] == "ok").to_numpy()
        is_known = is_assessed[:, np.newaxis] & np.isfinite(pga)
        return floats(np.where(is_known, pl, np.nan))

    def pga_at_pl(self, pl: float, ledger: Ledger) -> FloatArray:
        """The acceleration at which each borehole reaches a PL; infinite for one that never does.

        At an acceleration ``a``, a liquefied layer adds ``weight * (1 - critical / a)`` to PL. With the k weakest
        layers liquefied, PL is therefore ``W - S / a``, for the sums W of their weights and S of weight times critical
        acceleration. The true PL is the largest of these over k, so the answer is the least ``S / (W - PL)``.
        """
        if not 0 <= pl <= 100:
            raise InputError(f"PL runs from 0 to 100, and cannot be {pl}.")
        hole, critical, top_m, bottom_m = self._liquefiable()
        # A layer's weight is all that it can add to PL, which it does at an FL of 0.
        weight = ledger.use(soil.iwasaki_1980)(fl=0.0, top_m=top_m, bottom_m=bottom_m)
        layers = pd.DataFrame({"hole": hole, "critical": critical, "weight": weight, "strength": weight * critical})
        weakest_first = layers.sort_values(["hole", "critical"])
        sums = weakest_first.groupby("hole")[["weight", "strength"]].cumsum()

        spare_weight = (sums["weight"] - pl).where(sums["weight"] > pl)
        candidates = sums["strength"] / spare_weight
        least = candidates.groupby(weakest_first["hole"]).min()
        by_hole = least.reindex(self.holes.index).fillna(np.inf)
        return floats(by_hole.where(self.holes["status"] == "ok"))

    def thresholds(self, classes: ArrayLike, ledger: Ledger) -> pd.DataFrame:
        """The table of liquefaction thresholds, given each borehole's class on the base map.

        It has a row per class, with its two thresholds, how many boreholes they rest on, and their quartiles.
        """
        settings = self.settings
        by_hole = pd.DataFrame(
            {
                "class": np.asarray(classes, dtype=object),
                "partial_pga_gal": self.pga_at_pl(settings.partial_pl, ledger),
                "total_pga_gal": self.pga_at_pl(settings.total_pl, ledger),
            }
        )
        by_class = by_hole.dropna().groupby("class")
        if not len(by_class):
            raise InputError(f"{self.layer.raw.origin}: no borehole that could be assessed lies on the base map.")

        table = by_class.agg(partial(_reached_by_share, share=settings.quantile))
        table["boreholes"] = by_class.size()
        for suffix, share in _QUARTILES.items():
            quartile = by_class.agg(partial(_reached_by_share, share=share))
            table = table.join(quartile.add_suffix(f"_{suffix}"))

        ledger.assume(
            messages.THRESHOLDS_FROM_BOREHOLES(
                quantile=settings.quantile,
                partial_pl=settings.partial_pl,
                total_pl=settings.total_pl,
                motion_type=settings.motion_type,
            )
        )
        poorly_known = tuple(table.index[table["boreholes"] < _FEW_BOREHOLES])
        if poorly_known:
            ledger.warn(messages.FEW_BOREHOLES(classes=Listed(poorly_known), least=_FEW_BOREHOLES))
        return table.reset_index()


def _reached_by_share(pga_gal: pd.Series, share: float) -> float:
    """The least of some boreholes' accelerations by which a share of them have reached a PL."""
    # Not interpolated, since the acceleration is infinite for a borehole that never gets there.
    return float(np.quantile(pga_gal, share, method="inverted_cdf"))
