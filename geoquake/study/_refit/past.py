"""One past earthquake, boiled down so that its totals under any coefficients are quick to work out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, group_mean, group_sum, ints, known_sum
from geoquake._ledger import Ledger
from geoquake.hazard._source_facts import INTRASLAB, MAGNITUDE
from geoquake.models import casualties, fragility
from geoquake.subjects._core.run import Run
from geoquake.subjects.buildings._damage import CurveGroup, scatter_of
from geoquake.subjects.buildings._subject import BUILDINGS
from geoquake.subjects.fire._subject import FIRE
from geoquake.subjects.people._casualties import casualties_of
from geoquake.subjects.people._subject import PEOPLE

# Buildings are merged when their motions are this near: far finer than any curve can tell apart.
_LOG_PGV_STEP = 0.01
_SIGMA_STEP = 0.005
_REGION_STEP = 0.05
# Weaker shaking than this, in cm/s, does nothing under any plausible curve.
_LEAST_PGV = 1.0
# How many cells stand for the damaged area in `_common_scatter`, whose work grows with the square of their number.
_SAMPLED_CELLS = 1500
# For shaking that comes with no magnitude. At this one, `fragility.short_period_factor` is 1.
_NEUTRAL_MAGNITUDE = 7.0

Tables = Mapping[str, pd.DataFrame]
"""Coefficient tables by model name."""


class _Bins(NamedTuple):
    """The buildings of one structure, merged where they shake alike. Each array but ``years`` has a row to a bin."""

    structure: str
    years: FloatArray
    """The first year of each of the structure's curves."""
    pgv_cms: FloatArray
    sigma: FloatArray
    """The deviation of log10 PGV."""
    lon: FloatArray
    lat: FloatArray
    homes: FloatArray
    """This and the rest have a column for each of ``years``."""
    occupants: FloatArray
    in_wood: FloatArray


class Totals(NamedTuple):
    """What an earthquake did, under the names of a study's totals. Collapse is counted in homes."""

    collapsed: float
    half_collapsed: float
    deaths: float
    injured: float


class Homes(NamedTuple):
    """The homes that totally collapse, and those that half collapse and no worse."""

    collapsed: float
    half_collapsed: float


class Casualties(NamedTuple):
    """The people who die, and those who are injured."""

    deaths: float
    injured: float


def _north_east_weight(lon: pd.Series, lat: pd.Series) -> FloatArray:
    """How far into the north-east each place is, from 0 to 1."""
    # The model gives its factor to the power of this weight, so with a factor of e the weight is the logarithm.
    factor_of_e = pd.DataFrame({"name": ["factor"], "value": [np.e]})
    return np.log(fragility.north_east_factor(lon, lat, table=factor_of_e))


def _binned(group: CurveGroup, buildings: pd.DataFrame, is_shaken: BoolArray) -> _Bins:
    """The shaken buildings of one structure, merged by their PGV, its deviation and their region."""
    kept = is_shaken[group.rows]
    rows = buildings.iloc[group.rows[kept]]
    period_shares = group.shares[group.line[kept]]
    in_steps = np.column_stack(
        [
            np.log(rows["pgv_cms"]) / _LOG_PGV_STEP,
            rows["sigma"] / _SIGMA_STEP,
            _north_east_weight(rows["lon"], rows["lat"]) / _REGION_STEP,
        ]
    )
    _, first_in_bin, bin_of_row = np.unique(np.round(in_steps), axis=0, return_index=True, return_inverse=True)
    bin_count = len(first_in_bin)

    def mean(name: str) -> FloatArray:
        return group_mean(ints(bin_of_row), rows[name], bin_count)[:, np.newaxis]

    def sum_by_period(name: str) -> FloatArray:
        amount = np.nan_to_num(floats(rows[name] * rows["count"]))
        sums = [np.bincount(bin_of_row, amount * share, bin_count) for share in period_shares.T]
        return np.column_stack(sums)

    return _Bins(
        structure=group.structure,
        years=group.years,
        pgv_cms=mean("pgv_cms"),
        sigma=mean("sigma"),
        lon=floats(rows["lon"])[first_in_bin, np.newaxis],
        lat=floats(rows["lat"])[first_in_bin, np.newaxis],
        homes=sum_by_period("homes"),
        occupants=sum_by_period("occupants"),
        in_wood=sum_by_period("in_wood"),
    )


def _sampled_cells(damage: FloatArray) -> tuple[IntArray, FloatArray]:
    """Cells picked at even steps of cumulative damage, and the share of the damage that each stands for."""
    quantiles = (np.arange(_SAMPLED_CELLS) + 0.5) / _SAMPLED_CELLS
    picked = np.searchsorted(np.cumsum(damage) / damage.sum(), quantiles)
    cells, times_picked = np.unique(picked, return_counts=True)
    return cells, times_picked / _SAMPLED_CELLS


def _common_scatter(run: Run, damage: FloatArray) -> float:
    """The deviation of log10 PGV averaged over the damaged area: the part of the error that an ensemble draws.

    ``damage`` is the expected collapse of each row of buildings. With no stations the result is 0.
    """
    correction = run.event.correction
    if correction is None or not np.nansum(damage) > 0:
        return 0.0
    places = run.city.area.places
    cell = places.cell[run.city.area.parts["buildings"]]
    cell_damage = np.nan_to_num(group_sum(cell, damage, len(places.keys)))
    cell_sigma = group_mean(cell, run.shaking_of("buildings")["sigma_log10_pgv"], len(places.keys))
    sampled, damage_share = _sampled_cells(cell_damage)

    # The covariance between those cells that remains once the stations' records are known.
    stations = correction.pgv
    lon = places.cell_lon[sampled]
    lat = places.cell_lat[sampled]
    to_stations = stations.correlation.between(lon, lat, stations.lon, stations.lat)
    explained = to_stations @ stations.precision @ to_stations.T
    covariance = stations.correlation.between(lon, lat, lon, lat) - explained
    covariance[np.diag_indices_from(covariance)] += stations.correlation.local
    # Each cell is rescaled to its own deviation, and weighted by its damage.
    weights = damage_share * cell_sigma[sampled] / np.sqrt(np.diag(covariance))
    return float(np.sqrt(weights @ covariance @ weights))


@dataclass(frozen=True)
class Shaken:
    """The buildings and people of a study under one field of shaking.

    Its methods take the ``tables`` to try, in whose curves ``zeta`` includes their own error, and ``log10_factor``, by
    which the PGV that damages buildings is raised.
    """

    bins: list[_Bins]
    magnitude: float
    intraslab: bool
    by_fire: Casualties
    """These are no part of the fit. NaN in a study with no people."""
    common_scatter: float
    """The deviation of log10 PGV averaged over the damaged area."""

    @classmethod
    def of(cls, run: Run) -> Self:
        """From a study that has been shaken, and whose curves are the fitted ones."""
        vulnerability = run.city.required(BUILDINGS)
        occupancy = run.city.required(PEOPLE)
        stock = vulnerability.stock
        motion: Any = run.shaking_of("buildings")
        # What was observed is set beside the study's totals, which leave out any margin.
        count = np.where(run.city.margin.counts(stock.zone), stock.numbers("count"), 0)
        buildings = stock.table[["lon", "lat", "homes"]].assign(
            count=count,
            pgv_cms=floats(motion["pgv_cms"]),
            sigma=scatter_of(motion),
            occupants=occupancy.occupants,
            in_wood=occupancy.in_wood,
        )
        is_shaken = floats(motion["pgv_cms"]) >= _LEAST_PGV
        scratch = run.ledger.fork()
        damage = vulnerability.damage(motion, scratch)
        hazards = damage | run.city.required(FIRE).burn(run.shaking_field, damage, scratch)

        # The casualties of fire alone are those with every other hazard set to zero.
        unharmed = dict.fromkeys(hazards, np.zeros(len(stock)))
        fires = {name: hazards[name] for name in ("p_outbreak", "p_burn") if name in hazards}
        per_building = casualties_of(occupancy, unharmed | fires, Ledger())
        by_fire = Casualties(
            deaths=known_sum(per_building["deaths"] * count),
            injured=known_sum(per_building.get("injured", np.nan) * count),
        )
        return cls(
            bins=[_binned(group, buildings, is_shaken) for group in vulnerability.exposure.groups],
            magnitude=float(motion[MAGNITUDE].iloc[0]) if MAGNITUDE in motion else _NEUTRAL_MAGNITUDE,
            intraslab=bool(motion[INTRASLAB].iloc[0]) if INTRASLAB in motion else False,
            by_fire=by_fire,
            common_scatter=_common_scatter(run, hazards["p_collapse"] * count),
        )

    def _damage(self, tables: Tables, log10_factor: float) -> list[tuple[_Bins, fragility.DamageAndFall]]:
        """Each structure's bins, with their probabilities of damage by period."""
        curves = tables["fragility.geoquake_2026"]
        for_source = fragility.short_period_factor(
            self.magnitude, self.intraslab, table=tables["fragility.short_period_factor"]
        )
        by_structure = []
        for bins in self.bins:
            pgv = bins.pgv_cms * for_source * 10**log10_factor
            if bins.structure == "wood":
                pgv = pgv * fragility.north_east_factor(bins.lon, bins.lat, table=tables["fragility.north_east_factor"])
            damage = fragility.geoquake_2026(pgv, bins.structure, bins.years, bins.sigma, table=curves)
            by_structure.append((bins, damage))
        return by_structure

    def homes(self, tables: Tables, log10_factor: float = 0.0) -> Homes:
        """The homes that collapse, and those that half collapse."""
        by_structure = self._damage(tables, log10_factor)
        collapsed = sum((bins.homes * damage.p_collapse).sum() for bins, damage in by_structure)
        half_or_worse = sum((bins.homes * damage.p_half_or_worse).sum() for bins, damage in by_structure)
        return Homes(float(collapsed), float(half_or_worse - collapsed))

    def people(self, tables: Tables, log10_factor: float = 0.0) -> Casualties:
        """The casualties of shaking alone."""
        deaths = 0.0
        injured = 0.0
        for bins, damage in self._damage(tables, log10_factor):
            harm = casualties.geoquake_2026(
                p_fall_down=damage.p_fall_down,
                p_collapse=damage.p_collapse,
                p_furniture_falls=casualties.furniture_falls(bins.pgv_cms, bins.sigma),
                occupants=bins.occupants,
                in_wood=bins.in_wood,
                table=tables["casualties.geoquake_2026"],
            )
            deaths += harm.deaths.sum()
            injured += harm.injured.sum()
        return Casualties(deaths, injured)

    def totals(self, tables: Tables, log10_factor: float = 0.0) -> Totals:
        """The totals to set beside what was counted. The casualties include those of fire."""
        homes = self.homes(tables, log10_factor)
        by_shaking = self.people(tables, log10_factor)
        return Totals(
            collapsed=homes.collapsed,
            half_collapsed=homes.half_collapsed,
            deaths=by_shaking.deaths + self.by_fire.deaths,
            injured=by_shaking.injured + self.by_fire.injured,
        )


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
