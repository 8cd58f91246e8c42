"""The goal of fewer deaths, by retrofitting buildings."""

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, IntArray, floats, known_sum
from geoquake._ledger import Ledger
from geoquake._notes import Words
from geoquake.subjects._core.city import City
from geoquake.subjects._core.realisations import Realisations
from geoquake.subjects._core.run import ShakingField
from geoquake.subjects._core.works import Budget, Candidates, Changes, Goal
from geoquake.subjects.buildings._priorities import mean_years, stock_with_residents
from geoquake.subjects.buildings._subject import BUILDINGS
from geoquake.subjects.fire._subject import FIRE
from geoquake.subjects.people._casualties import deaths_of
from geoquake.subjects.people._occupancy import Occupancy
from geoquake.subjects.streets._subject import STREETS


def _expected_deaths(city: City, field: ShakingField, ledger: Ledger) -> FloatArray:
    motion = field.at("buildings")
    hazards = city.required(BUILDINGS).damage(motion, ledger) | city.required(FIRE).burn(motion, ledger)
    occupancy = next(city.states_of_kind(Occupancy))
    return deaths_of(occupancy, hazards, ledger)


def _narrowest_street_m(city: City, buildings: int) -> FloatArray:
    """For each building, the least width of the streets that it stands beside; infinite if it is beside none."""
    width_m = np.full(buildings, np.inf)
    streets = city.state(STREETS)
    if streets is not None and streets.frontage is not None:
        frontage = streets.frontage
        of_street = floats(pd.Series(frontage.network.width_m).groupby(frontage.street).min())
        np.minimum.at(width_m, frontage.pair_building, of_street[frontage.pair_street])
    return width_m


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
            before += _expected_deaths(city, field, realisations.ledger) / count
            after += _expected_deaths(retrofitted, field, realisations.ledger) / count

        self.before = known_sum(before)
        self._gain = before - after
        self.candidates = Candidates(
            layer="buildings",
            item=np.where(np.isnan(self._gain), -1, np.arange(len(stock))),
            length_m=np.zeros(len(stock)),
            area_m2=stock.numbers("floor_area_m2"),
            year=mean_years(stock),
            width=_narrowest_street_m(city, len(stock)),
        )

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
