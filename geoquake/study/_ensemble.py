"""Means and ranges over many realisations."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from geoquake._arrays import FloatArray, floats, take
from geoquake.errors import InputError
from geoquake.geo._graphs.reliability import packed, unpacked
from geoquake.hazard._scatter import Uncertainty
from geoquake.study._draft import Draft
from geoquake.study._inputs import Progress
from geoquake.study._realisations import Realisations, happens
from geoquake.study._water_part import zone_outage
from geoquake.subjects._core.sums import SUMS, terms
from geoquake.subjects.buildings._stock import Stock
from geoquake.subjects.streets._passage import blocked_km, road_km
from geoquake.subjects.streets._reach import REACH_M, Traveller

MAX_ZONE_REALISATIONS = 50_000_000
_BATCH = 64
_OF_BUILDINGS = (
    "collapsed",
    "half_collapsed",
    "burned",
    "deaths",
    "injured",
    "evacuees",
    "debris_t",
    "repair_cost",
    "contents_loss",
)
_PER_BUILDING = ("collapsed", "burned", "deaths", "repair_cost", "contents_loss")
_OTHERS = {
    "pipe_repairs": ("repairs", "Repairs to water pipes"),
    "people_without_water": ("people", "Without water the next day"),
    "blocked_km": ("km", "Streets blocked by debris"),
    "residents_cut_off": ("people", "Residents cut off from fire engines"),
    "residents_cut_off_on_foot": ("people", "Residents cut off on foot"),
}
_STATISTICS = {
    "mean": "mean",
    "se": "sampling error of the mean",
    "p05": "5 % value",
    "p50": "50 % value",
    "p95": "95 % value",
}


def statistics(outcomes: FloatArray) -> dict[str, FloatArray]:
    """Over the first axis."""
    spread = outcomes.std(axis=0, ddof=1) / np.sqrt(len(outcomes))
    return dict(
        zip(
            _STATISTICS, (outcomes.mean(axis=0), spread, *np.quantile(outcomes, [0.05, 0.5, 0.95], axis=0)), strict=True
        )
    )


class Tally:
    """Each realisation's sums by zone, with a last column for what is outside them all; and each building's total."""

    def __init__(self, draws: Realisations, count: int) -> None:
        self.draws, self.count, prepared = draws, count, draws.prepared
        self.columns = 1 + (0 if prepared.zones is None else len(prepared.zones))
        if self.columns * count > MAX_ZONE_REALISATIONS:
            raise InputError(
                f"Zones times realisations can be at most {MAX_ZONE_REALISATIONS:,}, and are {self.columns * count:,}."
            )
        self.zones: dict[str, FloatArray] = {}
        self._building_sums: dict[str, FloatArray] = {}
        self.known: dict[str, Any] = {}
        if (stock := prepared.stock) is not None:
            self.zone = stock.zone % self.columns
            self.summing = csr_array(
                (stock.numbers("count"), (self.zone, np.arange(len(stock)))), (self.columns, len(stock))
            )

    def enter(self, name: str, number: int | slice, sums: FloatArray) -> None:
        if name not in self.zones:
            self.zones[name] = np.empty((self.count, self.columns))
        self.zones[name][number] = sums

    def add_buildings(self, found: dict[str, FloatArray], number: int) -> None:
        for name, values in terms(found).items():
            if name in _OF_BUILDINGS:
                if name not in self.known:
                    self.known[name] = np.isnan(values), np.where(self.summing @ ~np.isnan(values) > 0, 0, np.nan)
                gaps, nothing = self.known[name]
                self.enter(name, number, self.summing @ (np.where(gaps, 0, values) if gaps.any() else values) + nothing)
                if name in _PER_BUILDING:
                    if name not in self._building_sums:
                        self._building_sums[name] = np.zeros(len(values))
                    self._building_sums[name] += values

    def building_means(self) -> dict[str, FloatArray]:
        return {name: sums / self.count for name, sums in self._building_sums.items()}

    def totals(self) -> pd.DataFrame:
        """A row per realisation."""
        return pd.DataFrame(
            {name: pd.DataFrame(sums).sum(axis="columns", min_count=1) for name, sums in self.zones.items()}
        )


class _Streets:
    """Blockage drawn link by link, and searched 64 realisations at a time."""

    def __init__(self, draws: Realisations, tally: Tally, before: "dict[str, Traveller] | None") -> None:
        prepared, stock = draws.prepared, draws.prepared.stock
        self.draws, self.tally, self.network = draws, tally, prepared.networks["streets"]
        x, y, people = (stock.x, stock.y, stock.numbers("residents")) if isinstance(stock, Stock) else np.empty((3, 0))
        widths = {
            "residents_cut_off": prepared.exits.settings.required_width_m,
            "residents_cut_off_on_foot": draws.settings.on_foot_width_m,
        }
        self.travellers = {
            name: Traveller.of(prepared.exits, width, x, y, (before or {}).get(name)) for name, width in widths.items()
        }
        self.people, self.open = (
            people,
            {name: np.zeros((len(self.network.rows), _BATCH), dtype=bool) for name in widths},
        )
        self.km = road_km(self.network.links)[self.network.rows]
        self.got_out = {name: np.zeros(self.network.graph.size) for name in widths}
        self.homes: dict[str, Any] = {}
        self.assessed: dict[str, Any] = {}

    def shake(self, motion: Any, damage: dict[str, FloatArray]) -> None:
        frontage = self.draws.prepared.frontage
        collapses = frontage and frontage.collapses(damage, self.draws.ledger)
        self.p_blocked = {
            name: self.draws.p_blocked(one, damage, None, collapses) for name, one in self.travellers.items()
        }
        self.p_bridge_falls = self.draws.p_bridge_falls(motion)
        if not self.assessed:
            for name in self.travellers:
                self._house_residents(name)

    def _house_residents(self, name: str) -> None:
        """Which crossings are assessed, and each zone's residents at them. That is the same in every realisation."""
        traveller = self.travellers[name]
        known_links = self.draws.known_links(self.p_blocked[name], self.p_bridge_falls)
        self.assessed[name] = traveller.assessed(known_links)
        counted = traveller.counted(known_links)
        housed = np.flatnonzero(take(counted, traveller.home_node, False) & ~np.isnan(self.people))
        if len(housed):
            where = (self.tally.zone[housed], traveller.home_node[housed])
            self.homes[name] = csr_array((self.people[housed], where), (self.tally.columns, self.network.graph.size))
            self.travellers[name] = replace(traveller, counted_before=counted)

    def draw(self, number: int) -> None:
        chance, standing = self.draws.street_chances(self.p_bridge_falls, number)
        for name, one in self.travellers.items():
            self.open[name][:, number % _BATCH] = (chance >= self.p_blocked[name]) & one.fits & standing
        fits = self.travellers["residents_cut_off"].fits
        blocked = happens(self.p_blocked["residents_cut_off"][fits], chance[fits])
        # Streets belong to no zone, so their length stands in the last column.
        by_zone = np.append(np.full(self.tally.columns - 1, np.nan), blocked_km(self.km[fits], blocked))
        self.tally.enter("blocked_km", number, by_zone)
        if (done := number % _BATCH + 1) == _BATCH or number + 1 == self.tally.count:
            for name, one in self.travellers.items():
                out = unpacked(one.out(packed(self.open[name])), done)
                self.got_out[name] += out.sum(axis=1)
                if (homes := self.homes.get(name)) is not None:
                    nothing = np.where(np.diff(homes.indptr) > 0, 0, np.nan)
                    self.tally.enter(
                        name, slice(number + 1 - done, number + 1), (homes @ (~out).astype(float)).T + nothing
                    )


def _without_water(draws: Realisations, expected: dict[str, FloatArray]) -> FloatArray:
    """The people in each zone, and a null for outside them all.

    The outage is a curve of the repair rate, so it is taken at the rate that the shaking makes ``expected``. At the
    drawn rate its mean would not be the figure of a single run.
    """
    if draws.prepared.zones is None:
        return floats([np.nan])
    return np.append(zone_outage(draws.prepared, expected, draws.ledger)["people_without_water"], np.nan)


def tally_realisations(
    draft: Draft, settings: Uncertainty, progress: Progress, stream: int = 0, buildings_only: bool = False
) -> tuple[Tally, _Streets | None]:
    draws, prepared, count = Realisations(draft, settings, stream), draft.prepared, settings.realisations
    tally, ledger, water = Tally(draws, count), draws.ledger, None if buildings_only else prepared.water
    streets = (
        _Streets(draws, tally, prepared.travellers) if "streets" in prepared.networks and not buildings_only else None
    )
    p: dict[str, FloatArray] = {}
    for number, motion, changed in draws.motions(count):
        if number % max(count // 10, 1) == 0:
            progress(f"Realisation {number + 1:,} of {count:,}")
        if changed and prepared.stock is not None:
            here = draws.part(motion, "buildings")
            p = prepared.chain.hazards(here, ledger)
            contents = prepared.chain.contents(here, draws.gives_intensity, ledger, with_value=False)
        if prepared.stock is not None:
            tally.add_buildings(draws.consequences(p, number) | contents, number)
        if streets is not None:
            if changed:
                streets.shake(motion, p)
            streets.draw(number)
        if water is not None:
            if changed:
                expected = water.repairs(motion, ledger)
                without_water = _without_water(draws, water.per_zone(*expected, tally.columns - 1))
            sums = water.per_zone(*draws.repairs(expected, number), tally.columns - 1)
            tally.enter("pipe_repairs", number, sums["pipe_repairs"])
            tally.enter("people_without_water", number, without_water)
    draft.ledger.models |= ledger.models
    return tally, streets


def _add_reach(draft: Draft, streets: _Streets, count: int) -> None:
    found = {name: np.where(streets.assessed[name], out / count, np.nan) for name, out in streets.got_out.items()}
    any_route = found["residents_cut_off"]
    if not streets.draws.varies:
        # The best route alone is known exactly, and is a floor that sampling error should not pass.
        any_route = np.maximum(any_route, floats(draft.layers["crossings"]["p_reach_best"]))
    on_foot = found["residents_cut_off_on_foot"]
    if streets.draws.settings.on_foot_width_m <= draft.prepared.exits.settings.required_width_m:
        # Whoever needs less room can take the same routes.
        on_foot = np.where(on_foot < any_route, any_route, on_foot)
    draft.add_columns("crossings", {"p_reach_any": any_route, "p_reach_any_on_foot": on_foot})
    draft.travellers = streets.travellers
    draft.ledger.assume(
        f"p_reach_any is good to {0.5 / np.sqrt(count):.1%}. Links block independently, given the shaking. Residents "
        f"use their "
        f"nearest crossing within {REACH_M:g} m, and need {streets.draws.settings.on_foot_width_m:g} m on foot."
    )
    homes = streets.homes.get("residents_cut_off")
    if homes is not None:
        traveller = streets.travellers["residents_cut_off"]
        shut = ~streets.network.graph.connected_to(traveller.exits.is_destination, traveller.fits)
        label = "Residents cut off from fire engines before any earthquake"
        draft.total("residents_cut_off_before", (homes @ shut).sum(), "people", label)
    if not np.isnan(streets.people).all():
        beyond = np.nansum(streets.people) - (0 if homes is None else homes.sum())
        draft.total("residents_beyond_streets", beyond, "people", "Residents beyond the streets that were assessed")


def add_ensemble(draft: Draft, progress: Progress) -> None:
    prepared = draft.prepared
    if (settings := prepared.sections.uncertainty) is None:
        return
    tally, streets = tally_realisations(draft, settings, progress)
    if streets is not None:
        _add_reach(draft, streets, settings.realisations)
    if not tally.zones:
        draft.ledger.warn("[uncertainty] has nothing to draw: it needs buildings, streets or pipes.")
        return
    totals, rows = tally.totals().dropna(axis="columns"), []
    for name in totals:
        unit, label = (
            _OTHERS[name]
            if name in _OTHERS
            else (draft.unit_of(name), SUMS[name].label.replace("Of that, lost", "Household contents lost"))
        )
        found = statistics(floats(totals[name]))
        rows.append({"name": name, "label": label, "unit": unit, **{key: float(value) for key, value in found.items()}})
        draft.totals += [
            (f"{name}_{key}", float(value), unit, f"{label}: {_STATISTICS[key]}") for key, value in found.items()
        ]
        if prepared.zones is not None and name != "blocked_km":
            for key, values in statistics(tally.zones[name][:, :-1]).items():
                draft.zones[f"{name}_{key}"] = draft.with_empty_zones(name, values)
    draft.layers["ensemble"] = pd.DataFrame(rows)
    draft.layers["realisations"] = totals.rename_axis("realisation").reset_index()
    if "buildings" in draft.layers:
        draft.add_columns(
            "buildings", {f"{SUMS[name].column}_mean": mean for name, mean in tally.building_means().items()}
        )
    _note(tally.draws, draft)


def _note(draws: Realisations, draft: Draft) -> None:
    settings = draws.settings
    draft.ledger.assume(
        f"Means and ranges are of {settings.realisations:,} realisations (seed {settings.seed}). They cover "
        + ("the scatter of shaking and " if draws.shaking_scatters else "")
        + "which buildings, fires, streets and pipes fail"
        + (
            ", and the errors that the damage curves and casualty rates have shown in real earthquakes."
            if draws.draws_model_error
            else ", but not errors in the models or the inventory."
        )
    )
    if not draws.shaking_scatters:
        return
    if draws.has_fitted_curves:
        draft.ledger.assume(
            "The single figures for collapse are already means over the scatter of shaking. Those for fire, contents "
            "and pipes are for the median shaking, and their means are higher."
        )
    else:
        draft.ledger.assume(
            "The means exceed the figures for the median shaking, often several times, as damage rises steeply."
        )
