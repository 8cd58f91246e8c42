"""The goal of fewer deaths, by retrofitting buildings."""

import numpy as np

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, known_sum, ratio
from geoquake._ledger import Ledger
from geoquake._notes import Words
from geoquake.subjects._core.city import City
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.realisations import Realisations
from geoquake.subjects._core.run import ShakingField
from geoquake.subjects._core.works import Budget, Changes, Goal
from geoquake.subjects.buildings._priorities import stock_with_residents
from geoquake.subjects.buildings._subject import BUILDINGS
from geoquake.subjects.fire._subject import FIRE
from geoquake.subjects.people._casualties import deaths_of
from geoquake.subjects.people._occupancy import Occupancy
from geoquake.subjects.streets._candidates import buildings_as_candidates


def _expected_deaths(city: City, field: ShakingField, fires: Columns | None, ledger: Ledger) -> FloatArray:
    """With those ``fires``, or else with the field's own."""
    damage = city.required(BUILDINGS).damage(field.at("buildings"), ledger)
    fires = fires or city.required(FIRE).burn(field, damage, ledger)
    return deaths_of(next(city.states_of_kind(Occupancy)), damage | fires, ledger)


def _fires_after(retrofitted: City, realisations: Realisations, own_fires_only: bool) -> Columns:
    """Fire that spreads, on the median shaking. With ``own_fires_only``, as much comes from next door as before."""
    ledger = realisations.ledger
    fire = retrofitted.required(FIRE)
    damage = retrofitted.required(BUILDINGS).damage(realisations.median.at("buildings"), ledger)
    if not own_fires_only:
        return fire.spread_with(realisations.median, damage, ledger)
    before = realisations.at_median
    p_outbreak = fire.start(realisations.median, damage, ledger)["p_outbreak"]
    p_spared_by_others = ratio(1 - before["p_burn"], 1 - before["p_outbreak"], 1)
    return {"p_outbreak": p_outbreak, "p_burn": 1 - (1 - p_outbreak) * p_spared_by_others}


def _with_neighbours_gain(gain: FloatArray, is_chosen: BoolArray) -> FloatArray:
    """What the buildings that were not retrofitted gain is shared among those that were, by their own gains."""
    own = np.nansum(gain[is_chosen])
    return floats(gain * ratio(np.nansum(gain), own, 1))


class _FewerDeaths:
    """Each building has a fixed gain.

    Where fire spreads, a retrofit also keeps some fire from the neighbours. That is left out of the choice, and is
    counted when the chosen works are measured. Such fire is slow to work out, so every field has that of the median.
    """

    def __init__(self, realisations: Realisations, budget: Budget, chosen: IntArray | None) -> None:
        city = realisations.city
        stock = stock_with_residents(city)
        spreads = city.required(FIRE).spread is not None
        measures_spread = spreads and chosen is not None
        works = stock.usable if chosen is None or not spreads else np.isin(np.arange(len(stock)), chosen)
        retrofitted = city.improved(Changes({"retrofit": works}), city.ledger)

        fires_before = None
        fires_after = None
        if spreads:
            fires_before = {name: realisations.at_median[name] for name in ("p_outbreak", "p_burn")}
            fires_after = _fires_after(retrofitted, realisations, own_fires_only=not measures_spread)

        count = realisations.settings.realisations if realisations.varies else 1
        before = np.zeros(len(stock))
        after = np.zeros(len(stock))
        for _, field, _ in realisations.fields(count):
            before += _expected_deaths(city, field, fires_before, realisations.ledger) / count
            after += _expected_deaths(retrofitted, field, fires_after, realisations.ledger) / count

        before = np.where(city.margin.counts(stock.zone), before, np.nan)
        self.before = known_sum(before)
        self._gain = _with_neighbours_gain(before - after, works) if measures_spread else before - after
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
