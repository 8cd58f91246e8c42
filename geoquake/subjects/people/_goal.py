"""The goal of fewer deaths, by retrofitting buildings."""

import numpy as np

from geoquake._arrays import FloatArray, IntArray, floats, known_sum
from geoquake._notes import Words
from geoquake.subjects._core.city import City
from geoquake.subjects._core.realisations import Realisations
from geoquake.subjects._core.run import ShakingField
from geoquake.subjects._core.works import Budget, Changes, Goal
from geoquake.subjects.buildings._priorities import stock_with_residents
from geoquake.subjects.buildings._subject import BUILDINGS
from geoquake.subjects.fire._subject import FIRE
from geoquake.subjects.people._casualties import deaths_of
from geoquake.subjects.people._occupancy import Occupancy
from geoquake.subjects.streets._candidates import buildings_as_candidates


def _expected_deaths(city: City, field: ShakingField, realisations: Realisations) -> FloatArray:
    ledger = realisations.ledger
    damage = city.required(BUILDINGS).damage(field.at("buildings"), ledger)
    fire = city.required(FIRE)
    if fire.spread is None:
        fires = fire.burn(field, damage, ledger)
    else:
        # What a retrofit does to the spread of fire is no gain of that building alone, so the fires stay as they were.
        fires = {name: realisations.at_median[name] for name in ("p_outbreak", "p_burn")}
    occupancy = next(city.states_of_kind(Occupancy))
    return deaths_of(occupancy, damage | fires, ledger)


class _FewerDeaths:
    """Retrofitting one building changes nothing for another, so each has a fixed gain."""

    def __init__(self, realisations: Realisations, budget: Budget, chosen: IntArray | None) -> None:
        city = realisations.city
        stock = stock_with_residents(city)
        retrofitted = city.improved(Changes({"retrofit": stock.usable}), city.ledger)

        count = realisations.settings.realisations if realisations.varies else 1
        before = np.zeros(len(stock))
        after = np.zeros(len(stock))
        for _, field, _ in realisations.fields(count):
            before += _expected_deaths(city, field, realisations) / count
            after += _expected_deaths(retrofitted, field, realisations) / count

        self.before = known_sum(before)
        self._gain = before - after
        self.candidates = buildings_as_candidates(city, stock, ~np.isnan(self._gain))

    def reset(self) -> None:
        """There is nothing to undo."""

    def gains(self, items: IntArray) -> FloatArray:
        """The deaths that retrofitting each of some buildings would prevent."""
        return floats(self._gain[items])

    def take(self, item: int) -> None:
        """No other gain changes."""


FEWER_DEATHS = Goal(
    "deaths",
    description="by retrofitting buildings",
    work=Words("retrofit", "耐震補強"),
    label=Words("Deaths", "死者数"),
    benefit=Words("Fewer deaths", "死者の減少"),
    objective=_FewerDeaths,
    unfit_cost="cost_per_m",
    averages_model_error=True,
)
