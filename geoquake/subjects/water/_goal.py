"""The goal of fewer people without water, by replacing pipes."""

import numpy as np

from geoquake._arrays import FloatArray, IntArray, expand, floats, ints, known_sum, ratio
from geoquake._notes import Words
from geoquake.errors import InputError
from geoquake.models import pipes as models
from geoquake.subjects._core.realisations import Realisations
from geoquake.subjects._core.works import Budget, Candidates, Goal
from geoquake.subjects.water._supply import Supply

# Choosing keeps every pipe's saving in each field of shaking, so it takes only this many.
_MOST_FIELDS = 48
# The outage is asked for very often, so it is read from a table at these rates, in repairs per km.
_RATES = np.append(0, np.geomspace(1e-5, 1e3, 8000))


class _FewerWithoutWater:
    """A new pipe lowers the repair rate of its zones, and so their outage.

    A *piece* is the part of one pipe that is in one zone. Rates and savings have a column for each field of shaking.
    """

    def __init__(self, realisations: Realisations, budget: Budget, chosen: IntArray | None) -> None:
        city = realisations.city
        zones = city.zones
        supply = next(city.states_of_kind(Supply), None)
        if supply is None or supply.drawn is None or zones is None or np.isnan(zones.people).all():
            raise InputError("[priorities] needs [pipes], and zones with a population, for this goal.")
        pipes = supply.drawn.pipes
        system = supply.system
        renewed = supply.renewed(np.ones(len(pipes.lines), dtype=bool), city, city.ledger.blank()).system

        # 1. The pieces, in the order of their pipes.
        counts = pipes.point_zone >= 0
        if chosen is not None:
            counts &= np.isin(pipes.points.owner, chosen)
        pieces, piece = np.unique((pipes.points.owner * len(zones) + pipes.point_zone)[counts], return_inverse=True)
        pipe, self._zone = np.divmod(pieces, len(zones))
        self._piece_count = np.bincount(pipe, minlength=len(pipes.lines))
        self._first_piece = np.cumsum(self._piece_count) - self._piece_count

        # 2. In each field, every zone's rate and what replacing each piece takes off it.
        fields = realisations.settings.realisations if realisations.shaking_scatters else 1
        rates = []
        savings = []
        for _, field, _ in realisations.fields(min(fields, _MOST_FIELDS) if chosen is None else fields):
            at_points, of_lengths = system.repairs(field.columns, realisations.ledger)
            sums = system.per_zone(at_points, of_lengths, len(zones))
            saved = np.nan_to_num(at_points - renewed.repairs(field.columns, realisations.ledger)[0])[counts]
            rates.append(sums["repair_rate_per_km"][:-1])
            savings.append(ratio(np.bincount(piece, saved), sums["pipe_km"][self._zone], 0))
        self._rates_before = np.nan_to_num(floats(rates)).T
        self._saving = floats(savings).T

        # 3. Who is without water with no works, and which pipes are worth replacing.
        people = np.where(zones.margin.zones, np.nan, zones.people)
        self._people = np.nan_to_num(people)
        self._outage = realisations.ledger.use(models.kawakami_1996)(repair_rate_per_km=_RATES)
        without_water = people * self._mean_outage(self._rates_before)
        self.before = known_sum(np.where(np.isnan(rates[-1]), np.nan, without_water))
        table = pipes.table
        can_gain = ~table["resistant_joints"] & (self._piece_count > 0) & ~np.isnan(system.per_pipe(at_points))
        self.candidates = Candidates(
            layer="pipes",
            item=np.where(can_gain, np.arange(len(table)), -1),
            length_m=floats(table["length_m"]),
            area_m2=np.zeros(len(table)),
            year=floats(table["year_laid"]),
            width=floats(table["diameter_mm"]),
        )
        self.reset()

    def _mean_outage(self, rates: FloatArray) -> FloatArray:
        return floats(np.interp(rates, _RATES, self._outage).mean(axis=1))

    def reset(self) -> None:
        """Go back to no pipe replaced."""
        self._rates = self._rates_before.copy()

    def gains(self, items: IntArray) -> FloatArray:
        """The people whom replacing each of some pipes would keep supplied."""
        which, place = expand(ints(self._piece_count[items]))
        piece = self._first_piece[items][which] + place
        zone = self._zone[piece]
        rates = self._rates[zone]
        spared = self._mean_outage(rates) - self._mean_outage(rates - self._saving[piece])
        return floats(np.bincount(which, self._people[zone] * spared, len(items)))

    def take(self, item: int) -> None:
        """Replace a pipe."""
        piece = self._first_piece[item] + np.arange(self._piece_count[item])
        self._rates[self._zone[piece]] -= self._saving[piece]


FEWER_WITHOUT_WATER = Goal(
    "people_without_water",
    description="by replacing pipes",
    work=Words("replace", "更新"),
    label=Words("People without water", "断水人口"),
    benefit=Words("Fewer people without water", "断水人口の減少"),
    objective=_FewerWithoutWater,
    unfit_cost="cost_per_m2",
)
