"""One past earthquake, boiled down so that its totals under any coefficients are quick to work out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, floats, group_mean, group_sum, ints, known_sum
from geoquake._ledger import Ledger
from geoquake.hazard._source_facts import INTRASLAB, MAGNITUDE
from geoquake.models import casualties, fragility
from geoquake.study._draft import Draft
from geoquake.subjects.buildings._damage import CurveGroup, scatter_of

# Buildings are merged when their motions are this near: far finer than any curve can tell apart.
_LOG_PGV_STEP = 0.01
_SIGMA_STEP = 0.005
_REGION_STEP = 0.05
# Weaker shaking than this, in cm/s, does nothing under any plausible curve.
_LEAST_PGV = 1.0
# The cells whose shaking is followed in `common_scatter`, spread over them all by their damage.
_SAMPLED_CELLS = 1500

Tables = Mapping[str, pd.DataFrame]


class _Bins(NamedTuple):
    """The buildings of one structure. Each array has a row for each distinct motion."""

    structure: str
    years: FloatArray
    pgv_cms: FloatArray
    sigma: FloatArray
    lon: FloatArray
    lat: FloatArray
    homes: FloatArray
    """This and the rest have a column for each of ``years``."""
    occupants: FloatArray
    in_wood: FloatArray


class Totals(NamedTuple):
    """Under the names of a study's totals. Collapse is of homes."""

    collapsed: float
    half_collapsed: float
    deaths: float
    injured: float


class Casualties(NamedTuple):
    deaths: float
    injured: float


def _binned(group: CurveGroup, places: pd.DataFrame, shaken: BoolArray) -> _Bins:
    kept = shaken[group.rows]
    rows = places.iloc[group.rows[kept]]
    shares = group.shares[group.line[kept]]
    # Any factor but 1 shows how far into the north-east each building is.
    marker = pd.DataFrame({"name": ["factor"], "value": [np.e]})
    region = np.log(fragility.north_east_factor(rows["lon"], rows["lat"], table=marker))
    steps = np.column_stack(
        [np.log(rows["pgv_cms"]) / _LOG_PGV_STEP, rows["sigma"] / _SIGMA_STEP, region / _REGION_STEP]
    )
    _, example, member = np.unique(np.round(steps), axis=0, return_index=True, return_inverse=True)

    def mean(name: str) -> FloatArray:
        return group_mean(ints(member), rows[name], len(example))[:, np.newaxis]

    def by_period(name: str) -> FloatArray:
        weights = np.nan_to_num(floats(rows[name] * rows["count"]))
        return np.column_stack([np.bincount(member, weights * share, len(example)) for share in shares.T])

    return _Bins(
        structure=group.structure,
        years=group.years,
        pgv_cms=mean("pgv_cms"),
        sigma=mean("sigma"),
        lon=floats(rows["lon"])[example, np.newaxis],
        lat=floats(rows["lat"])[example, np.newaxis],
        homes=by_period("homes"),
        occupants=by_period("occupants"),
        in_wood=by_period("in_wood"),
    )


def _common_scatter(draft: Draft, damage: FloatArray) -> float:
    """The deviation of log10 PGV averaged over the damaged area: the part of the error that an ensemble draws."""
    correction = draft.event.correction
    if correction is None or not np.nansum(damage) > 0:
        return 0.0
    places = draft.prepared.area.places
    cell = places.cell[draft.prepared.area.parts["buildings"]]
    weight = np.nan_to_num(group_sum(cell, damage, len(places.keys)))
    sigma = group_mean(cell, draft.shaking_of("buildings")["sigma_log10_pgv"], len(places.keys))
    marks = (np.arange(_SAMPLED_CELLS) + 0.5) / _SAMPLED_CELLS
    sampled, times = np.unique(np.searchsorted(np.cumsum(weight) / weight.sum(), marks), return_counts=True)

    fit = correction.pgv
    lon = places.cell_lon[sampled]
    lat = places.cell_lat[sampled]
    to_stations = fit.correlation.between(lon, lat, fit.lon, fit.lat)
    covariance = fit.correlation.between(lon, lat, lon, lat) - to_stations @ fit.precision @ to_stations.T
    covariance[np.diag_indices_from(covariance)] += fit.correlation.local
    weights = times / _SAMPLED_CELLS * sigma[sampled] / np.sqrt(np.diag(covariance))
    return float(np.sqrt(weights @ covariance @ weights))


@dataclass(frozen=True)
class Shaken:
    """The buildings and people of a study under one field of shaking."""

    bins: list[_Bins]
    magnitude: float
    intraslab: bool
    by_fire: Casualties
    """These are no part of the fit. NaN in a study with no people."""
    common_scatter: float

    @classmethod
    def of(cls, draft: Draft) -> Self:
        """From a study that has been shaken, and whose curves are the fitted ones."""
        stock = draft.prepared.stock
        chain = draft.prepared.chain
        assert stock is not None
        motion: Any = draft.shaking_of("buildings")
        count = stock.numbers("count")
        places = stock.table[["lon", "lat", "count", "homes"]].assign(
            pgv_cms=floats(motion["pgv_cms"]),
            sigma=scatter_of(motion),
            occupants=chain.occupancy.occupants,
            in_wood=chain.occupancy.in_wood,
        )
        shaken = floats(motion["pgv_cms"]) >= _LEAST_PGV
        found = chain.hazards(motion, draft.ledger.fork())
        fires = {name: found[name] for name in ("p_outbreak", "p_burn") if name in found}
        unharmed = dict.fromkeys(found, np.zeros(len(stock)))
        by_fire = chain.occupancy.consequences(unharmed | fires, Ledger())
        return cls(
            bins=[_binned(group, places, shaken) for group in chain.exposure.groups],
            magnitude=float(motion[MAGNITUDE].iloc[0]) if MAGNITUDE in motion else 7.0,
            intraslab=bool(motion[INTRASLAB].iloc[0]) if INTRASLAB in motion else False,
            by_fire=Casualties(known_sum(by_fire["deaths"] * count), known_sum(by_fire.get("injured", np.nan) * count)),
            common_scatter=_common_scatter(draft, found["p_collapse"] * count),
        )

    def _damage(self, tables: Tables, log10_factor: float) -> list[fragility.DamageAndFall]:
        period = fragility.short_period_factor(
            self.magnitude, self.intraslab, table=tables["fragility.short_period_factor"]
        )
        found = []
        for one in self.bins:
            pgv = one.pgv_cms * period * 10**log10_factor
            if one.structure == "wood":
                pgv = pgv * fragility.north_east_factor(one.lon, one.lat, table=tables["fragility.north_east_factor"])
            curves = tables["fragility.geoquake_2026"]
            found.append(fragility.geoquake_2026(pgv, one.structure, one.years, one.sigma, table=curves))
        return found

    def homes(self, tables: Tables, log10_factor: float = 0.0) -> tuple[float, float]:
        """The homes that collapse, and those that half collapse, with the damaging PGV times a factor.

        Here the ``zeta`` of the curves includes their own error.
        """
        damage = self._damage(tables, log10_factor)
        collapsed = sum((one.homes * p.p_collapse).sum() for one, p in zip(self.bins, damage, strict=True))
        or_worse = sum((one.homes * p.p_half_or_worse).sum() for one, p in zip(self.bins, damage, strict=True))
        return float(collapsed), float(or_worse - collapsed)

    def people(self, tables: Tables, log10_factor: float = 0.0) -> Casualties:
        """Those of shaking alone."""
        deaths = injured = 0.0
        for one, p in zip(self.bins, self._damage(tables, log10_factor), strict=True):
            harm = casualties.geoquake_2026(
                p_fall_down=p.p_fall_down,
                p_collapse=p.p_collapse,
                p_furniture_falls=casualties.furniture_falls(one.pgv_cms, one.sigma),
                occupants=one.occupants,
                in_wood=one.in_wood,
                table=tables["casualties.geoquake_2026"],
            )
            deaths += harm.deaths.sum()
            injured += harm.injured.sum()
        return Casualties(deaths, injured)

    def totals(self, tables: Tables, log10_factor: float = 0.0) -> Totals:
        collapsed, half_collapsed = self.homes(tables, log10_factor)
        by_shaking = self.people(tables, log10_factor)
        deaths = by_shaking.deaths + self.by_fire.deaths
        return Totals(collapsed, half_collapsed, deaths, by_shaking.injured + self.by_fire.injured)


class Past(NamedTuple):
    """An earthquake of the catalogue."""

    name: str
    observed: Totals
    """NaN for what was not counted."""
    recorded: Shaken | None
    """Under the shaking that its stations or its map give, if it has either."""
    predicted: Shaken | None
    """Under the shaking predicted from its source alone, if it has one."""

    @property
    def shaken(self) -> Shaken:
        """Under the best that is known of its shaking."""
        best = self.recorded or self.predicted
        assert best is not None
        return best
