"""The spread of fire through one town, for any earthquake."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats
from geoquake._ledger import Ledger
from geoquake.geo._footprints.facing import facing
from geoquake.subjects._core.compass import nearest_point
from geoquake.subjects._core.sections import Conditions
from geoquake.subjects.buildings._sampler import building_keys
from geoquake.subjects.buildings._stock import Stock
from geoquake.subjects.fire import _messages as messages
from geoquake.subjects.fire._chances import log_of_not
from geoquake.subjects.fire._outbreaks import Outbreaks
from geoquake.subjects.fire._sections import FireSettings, has_brigades, hours_of
from geoquake.subjects.fire._spread.arrivals import Arrivals, BySteps, step_count
from geoquake.subjects.fire._spread.brigades import Brigades, districts_of, sums_by_district
from geoquake.subjects.fire._spread.kernels import Burned, Trials, add_up
from geoquake.subjects.fire._spread.known import DEFAULT_TRIALS, KnownFires
from geoquake.subjects.fire._spread.steps import Layout, Rules, Walls, steps_in
from geoquake.subjects.fire._spread.town import Construction, Wind, coefficients, rules_in
from geoquake.subjects.fire._spread.trials import Candidates, Sample, followed, some_of, trials_per_square

# The stronger of the two winds in Tokyo's estimates.
PLANNING_WIND = Wind(speed_ms=8.0, from_deg=337.5)
_STEPS_PER_HOUR_OF_KNOWN = 12
# Priorities follow each trial many times over, so they have no more than this many in a square.
_MOST_FOR_PLANNING = 200
# A table by steps has a row for every building, so a larger study than this has one step an hour.
_FINE_STEPS_UP_TO = 100_000
_FINE_STEPS_PER_HOUR = 4


def winds_of(conditions: Conditions, ledger: Ledger) -> tuple[Wind, Wind | None]:
    """The study's wind; and, if it states none and so has calm, the wind to set beside that."""
    from_deg = PLANNING_WIND.from_deg if conditions.wind_from_deg is None else conditions.wind_from_deg
    if conditions.wind_ms is None:
        return Wind(0.0, from_deg), Wind(PLANNING_WIND.speed_ms, from_deg)
    if conditions.wind_ms == 0:
        ledger.assume(messages.STATED_CALM())
    else:
        usual = messages.USUAL_DIRECTION if conditions.wind_from_deg is None else ""
        point = nearest_point(from_deg)
        ledger.assume(messages.WIND(speed_ms=conditions.wind_ms, point=point, from_deg=from_deg, usual=usual))
    return Wind(conditions.wind_ms, from_deg), None


def steps_per_hour(buildings: int) -> int:
    """How finely the times of estimated fires are told apart, in a study with so many buildings."""
    return _FINE_STEPS_PER_HOUR if buildings <= _FINE_STEPS_UP_TO else 1


class Weighted(NamedTuple):
    """Trials, and what each adds to the buildings that it burns, but for the first ``skipped`` of them."""

    trials: Trials
    weight: FloatArray
    skipped: int

    @classmethod
    def of_sample(cls, sample: Sample, p_escapes: FloatArray) -> Self:
        """From each building's chance of a fire that nobody puts out.

        A trial adds nothing to the building in which it starts, since every building's own fires are known exactly.
        """
        weight = -log_of_not(p_escapes[sample.trials.origin]) * sample.stands_for
        counts = np.flatnonzero(weight > 0)
        return cls(some_of(sample.trials, counts), weight[counts], skipped=1)


def add_trials(
    layout: Layout,
    walls: Walls,
    rules: Rules,
    fires: Weighted,
    per_hour: int | None,
    counts: Callable[[IntArray, Burned], BoolArray] | None = None,
) -> tuple[FloatArray, BySteps]:
    """Each building's sum of some trials: in all, and within each step of time unless ``per_hour`` is None.

    ``counts`` is given the positions of some trials and what they burn, and says which to add. By default all are.
    """
    size = len(layout.x)
    total = np.zeros(size)
    by_step = np.zeros((size, 0 if per_hour is None else step_count(rules.hours, per_hour)), np.float32)
    for positions, burned in followed(steps_in(layout, walls, rules), fires.trials):
        weight = fires.weight[positions]
        if counts is not None:
            weight = np.where(counts(positions, burned), weight, 0)
        add_up(burned, weight, fires.skipped, per_hour or 0, total, by_step)
    return total, by_step


def chance_with_own_fires(total: FloatArray, p_outbreak: FloatArray) -> FloatArray:
    """The chance that buildings burn, from their sums of trials of estimated fires; NaN where ``p_outbreak`` is."""
    return floats(p_outbreak - (1 - p_outbreak) * np.expm1(-total))


def with_own_fires(
    total: FloatArray, by_step: BySteps, p_outbreak: FloatArray, hours: float, per_hour: int
) -> Arrivals:
    """The arrivals of estimated fires, from the sums that `add_trials` gives. Those are taken over, and changed."""
    own = -log_of_not(p_outbreak)
    by_step[:, 0] += own
    return Arrivals.of(len(own), np.arange(len(own)), total + own, by_step, hours, per_hour, is_hazard=True)


@dataclass(frozen=True)
class Spread:
    """A town, ready to burn.

    Attributes
    ----------
    wind, other_wind
        As `winds_of` gives them.
    bounds
        The box around each building.
    candidates, per_square, sample
        Where trials of estimated outbreaks can start, how many do in each square, and those trials.
    known
        The known fires, if there are any. There is then no sample.
    brigades, district
        None if there are none; and whose would fight each building's fire.
    """

    settings: FireSettings
    wind: Wind
    other_wind: Wind | None
    layout: Layout
    bounds: FloatArray
    construction: Construction
    candidates: Candidates
    per_square: int
    sample: Sample | None
    known: KnownFires | None
    brigades: Brigades | None
    district: IntArray

    @classmethod
    def of(cls, stock: Stock, outbreaks: Outbreaks, known: KnownFires | None, ledger: Ledger) -> Self:
        """Find which buildings face each other, and choose the trials."""
        settings = outbreaks.settings
        wind, other_wind = winds_of(outbreaks.conditions, ledger)
        construction = Construction.of(stock, _resistance(stock, known), settings.distance_factor, ledger)
        if known is not None:
            known.warn_of_contained(construction.leap_m, ledger)

        footprints = stock.footprints(ledger)
        reach_m = construction.reach_m(rules_in(other_wind or wind, hours_of(settings), ledger))
        keys = building_keys(stock)
        side_m = np.sqrt(construction.footprint_m2)
        layout = Layout(stock.x, stock.y, side_m, keys, facing(footprints, reach_m), footprints.tree)

        buildings = int(stock.usable.sum())
        candidates = Candidates(stock.usable, stock.numbers("lon"), stock.numbers("lat"), keys, outbreaks.proneness())
        per_square = settings.trials or trials_per_square(buildings)
        sample = None if known else Sample.of(candidates, per_square, coefficients(ledger)["pace_range"])
        return cls(
            settings=settings,
            wind=wind,
            other_wind=other_wind,
            layout=layout,
            bounds=footprints.bounds,
            construction=construction,
            candidates=candidates,
            per_square=per_square,
            sample=sample,
            known=known,
            brigades=Brigades.of(settings, buildings, ledger) if has_brigades(settings) else None,
            district=districts_of(stock),
        )

    @property
    def hours(self) -> float:
        """How long the fires are followed."""
        return hours_of(self.settings)

    def fireproofed(self, rows: BoolArray, ledger: Ledger) -> Self:
        """With some buildings made fire-proof. It is too late for one in which a fire is known."""
        if self.known is not None and rows[self.known.building].any():
            ledger.assume(messages.TOO_LATE())
            rows = rows & ~self.known.is_alight(len(rows))
        return replace(self, construction=self.construction.fireproofed(rows))

    def rules(self, ledger: Ledger) -> Rules:
        """What holds for the whole town, in the study's wind."""
        return rules_in(self.wind, self.hours, ledger)

    def walls(self, damage: Mapping[str, Any], ledger: Ledger) -> Walls:
        """How each building takes fire and passes it on, with some damage."""
        return self.construction.walls(floats(damage["p_half_or_worse"]), self.bounds, ledger)

    def share_put_out(self, p_outbreak: FloatArray, p_reached: FloatArray | None, ledger: Ledger) -> FloatArray:
        """The chance that brigades put out a fire in each building.

        ``p_reached`` is the chance that an engine gets to it. Where that is not known, it is taken to.
        """
        if self.brigades is None:
            return np.zeros(len(p_outbreak))
        reached = 1.0 if p_reached is None else np.nan_to_num(p_reached, nan=1.0)
        buildings, fires = sums_by_district(self.district, p_outbreak, reached)
        share = self.brigades.share_put_out(buildings, fires, self.wind.speed_ms, ledger)
        return floats(share[self.district] * reached)

    def fires(self, p_outbreak: FloatArray, p_put_out: FloatArray, ledger: Ledger, stream: int = 0) -> Weighted:
        """The trials of one earthquake. Another ``stream`` gives independent ones, to plan works on."""
        pace_range = coefficients(ledger)["pace_range"]
        if self.known is not None:
            count = self.settings.trials or DEFAULT_TRIALS
            trials = self.known.trials(self.layout.key, p_put_out, count, pace_range, stream)
            return Weighted(trials, np.full(count, 1 / count), skipped=0)
        per_square = min(self.per_square, _MOST_FOR_PLANNING)
        sample = Sample.of(self.candidates, per_square, pace_range, stream) if stream else self.sample
        assert sample is not None
        return Weighted.of_sample(sample, p_outbreak * (1 - p_put_out))

    def _arrivals_of_known(self, known: KnownFires, walls: Walls, fires: Weighted, ledger: Ledger) -> Arrivals:
        """The share of the trials of known fires in which each building has caught, by each step of time."""
        # 1. Follow the trials.
        size = len(self.layout.x)
        steps = steps_in(self.layout, walls, self.rules(ledger))
        parts = list(followed(steps, fires.trials))

        # 2. Known fires reach few of a city's buildings, so only those get a row.
        is_reached = known.is_alight(size)
        for _, burned in parts:
            is_reached[burned.building] = True
        rows = np.flatnonzero(is_reached)
        place_of = (np.cumsum(is_reached) - 1).astype(np.int32)

        # 3. Count the trials that burn each row. Whole counts are exact, so they are divided only at the end.
        per_hour = _STEPS_PER_HOUR_OF_KNOWN
        hits = np.zeros(len(rows))
        by_step = np.zeros((len(rows), step_count(self.hours, per_hour)), np.float32)
        for positions, burned in parts:
            by_row = burned._replace(building=place_of[burned.building])
            weight = np.ones(len(positions))
            add_up(by_row, weight, fires.skipped, per_hour, hits, by_step)
        trials = len(fires.weight)
        arrivals = Arrivals.of(size, rows, hits / trials, by_step, self.hours, per_hour, is_hazard=False)
        np.divide(arrivals.so_far, trials, out=arrivals.so_far)

        # 4. A known fire burns its own building even in the trials in which it is put out.
        own_row = place_of[known.building]
        has_started = arrivals.times_h >= known.hour[:, np.newaxis]
        arrivals.at_end[own_row] = 1
        np.maximum.at(arrivals.so_far, own_row, has_started)
        return arrivals

    def arrivals(self, walls: Walls, p_outbreak: FloatArray, p_put_out: FloatArray, ledger: Ledger) -> Arrivals:
        """When fire comes to each building."""
        fires = self.fires(p_outbreak, p_put_out, ledger)
        if self.known is not None:
            return self._arrivals_of_known(self.known, walls, fires, ledger)
        per_hour = steps_per_hour(int(self.candidates.usable.sum()))
        sums = add_trials(self.layout, walls, self.rules(ledger), fires, per_hour)
        return with_own_fires(*sums, p_outbreak, self.hours, per_hour)

    def chance_from(self, sums: FloatArray, p_outbreak: FloatArray) -> FloatArray:
        """The chance that buildings burn, from their sums of trials and their own fires; NaN if those are unknown."""
        if self.known is not None:
            return floats(np.maximum(sums, p_outbreak))
        return chance_with_own_fires(sums, p_outbreak)

    def p_burn(
        self, damage: Mapping[str, Any], p_outbreak: FloatArray, p_reached: FloatArray | None, ledger: Ledger
    ) -> FloatArray:
        """As `arrivals` has it at the last hour, for a figure that is only set beside the result and needs no times."""
        fires = self.fires(p_outbreak, self.share_put_out(p_outbreak, p_reached, ledger), ledger)
        sums, _ = add_trials(self.layout, self.walls(damage, ledger), self.rules(ledger), fires, None)
        return self.chance_from(sums, p_outbreak)


def has_guessed_class(stock: Stock) -> BoolArray:
    """The buildings whose fire resistance is an estimate, of this step or of an earlier one."""
    return stock.filled["fire_resistance"] | stock.layer.estimated_before("fire_resistance")


def _resistance(stock: Stock, known: KnownFires | None) -> Any:
    """Each building's class. A guess that a building is fire-proof must not put out a known fire in it."""
    resistance = stock.classes("fire_resistance")
    if known is None:
        return resistance
    resistance = resistance.copy()
    is_guess = has_guessed_class(stock) & (resistance == "fire_proof")
    resistance[known.is_alight(len(stock)) & is_guess] = "fire_preventive"
    return resistance
