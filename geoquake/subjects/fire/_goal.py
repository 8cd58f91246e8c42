"""The goal of fewer burned buildings, by making some fire-proof."""

import numpy as np

from geoquake._arrays import IntArray
from geoquake._notes import Words
from geoquake.errors import InputError
from geoquake.subjects._core.realisations import Realisations
from geoquake.subjects._core.works import Budget, Goal, Objective
from geoquake.subjects.buildings._stock import Stock
from geoquake.subjects.fire import _messages as messages
from geoquake.subjects.fire._fire import Fire
from geoquake.subjects.streets._candidates import buildings_as_candidates

_MANY_GUESSES = 0.1


def _fewer_burned(realisations: Realisations, budget: Budget, chosen: IntArray | None) -> Objective:
    fire = next(realisations.city.states_of_kind(Fire), None)
    if fire is None or fire.spread is None:
        raise InputError('[priorities] goal = "burned" needs [buildings], and [fire] method = "spread".')
    from geoquake.subjects.fire._spread.objective import Measured, Planned
    from geoquake.subjects.fire._spread.spread import has_guessed_class

    assert isinstance(fire.stock, Stock)
    columns = realisations.at_median
    # It is too late for a building in which a fire is known.
    can_be_saved = (fire.spread.construction.leap_m > 0) & (columns["p_outbreak"] < 1)
    candidates = buildings_as_candidates(realisations.city, fire.stock, np.asarray(can_be_saved))
    guessed = has_guessed_class(fire.stock)[fire.stock.usable].mean()
    if guessed > _MANY_GUESSES:
        realisations.run_ledger.warn(messages.PROGRAMME_ON_GUESSES(share=guessed))
    kind = Planned if chosen is None else Measured
    counted = realisations.city.margin.counts(fire.stock.zone)
    objective = kind(fire.spread, columns, counted, candidates, realisations.stream, realisations.ledger)
    objective.reset()
    return objective


FEWER_BURNED = Goal(
    "burned",
    description="by making buildings fire-proof",
    work=Words("fireproof", "不燃化"),
    label=Words("Burned buildings", "焼失棟数"),
    benefit=Words("Fewer burned buildings", "焼失棟数の減少"),
    objective=_fewer_burned,
    unit="buildings",
    unfit_cost="cost_per_m",
    on_median=True,
    is_slow=True,
)
