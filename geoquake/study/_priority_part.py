"""The programme of works that a budget buys, and its benefit against spending."""

import numpy as np
import pandas as pd

from geoquake._arrays import floats, ints
from geoquake.errors import InputError
from geoquake.hazard._scatter import Uncertainty
from geoquake.study._draft import Draft
from geoquake.study._inputs import Progress
from geoquake.study._knapsack import choose, gains_in_order, in_order
from geoquake.study._measures import Priorities
from geoquake.study._objectives import CutOff, Deaths, WithoutWater
from geoquake.study._realisations import Realisations

_GOALS: dict[str, tuple[type[Deaths | CutOff | WithoutWater], str, str]] = {
    "deaths": (Deaths, "retrofit", "Deaths"),
    "residents_cut_off": (CutOff, "widen", "Residents cut off"),
    "people_without_water": (WithoutWater, "replace", "People without water"),
}
# The programme is chosen on random numbers of its own. It is measured on the ensemble's, which a what-if uses too.
_PLANNING = 1
_ENSEMBLE = 0
_NAMES = ("building_id", "gml_id", "link_id", "pipe_id", "name", "zone_id")


def add_programme(draft: Draft, settings: Priorities, progress: Progress) -> None:
    kind, work, label = _GOALS[settings.goal]
    drawing = draft.prepared.sections.uncertainty or Uncertainty(ground_motion=False)
    if settings.goal == "deaths":
        # Deaths average over the models' errors exactly, and drawing those would only add noise to the choice.
        drawing = drawing.replace(model_error=False)
    progress("Choosing the programme")
    draws = Realisations(draft, drawing, _PLANNING)
    planned = kind(draws, settings)
    found = planned.candidates
    cost = floats(
        (settings.cost_each or 0)
        + (settings.cost_per_m or 0) * found.length_m
        + (settings.cost_per_m2 or 0) * found.area_m2
    )
    cost[~np.isin(np.arange(len(cost)), found.item) | ~(cost > 0)] = np.inf
    layer = draft.layers[found.layer]
    if settings.strategy == "best":
        chosen = choose(planned, cost, settings.budget)
    else:
        first = found.year if settings.strategy == "oldest_first" else found.width
        if not np.isfinite(first).any():
            raise InputError(
                f"[priorities] {settings.strategy} needs the {found.layer}' ages, or the widths of their streets."
            )
        # Ties go in an order that owes nothing to the rows or to the map.
        scramble = pd.util.hash_array(np.round(cost.clip(max=1e18), 1))
        chosen = in_order(np.lexsort((scramble, np.round(first, 3))), cost, settings.budget)
    progress("Measuring its benefit on fresh random numbers")
    fresh = kind(Realisations(draft, drawing, _ENSEMBLE), settings, ints(chosen))
    benefit = floats(gains_in_order(fresh, chosen))
    steps = pd.DataFrame(
        {"rank": np.arange(len(chosen)) + 1, "work": work, "cost": cost[chosen], "benefit": benefit}, chosen
    )
    steps = steps.assign(
        spent=steps["cost"].cumsum(), benefit_so_far=benefit.cumsum(), goal=settings.goal, prices=settings._prices
    )
    rows = np.flatnonzero(np.isin(found.item, chosen))
    rows = rows[np.argsort(steps["rank"][found.item[rows]].to_numpy(), kind="stable")]
    listed = layer.iloc[rows][[*(name for name in _NAMES if name in layer), "geometry"]]
    details = steps.loc[found.item[rows]].set_axis(listed.index)
    # A street of several links is one work, whose cost and benefit stand in its first row.
    details.loc[details["rank"].duplicated().to_numpy(), ["cost", "benefit"]] = 0.0
    draft.layers["programme"] = listed.assign(**details)[[*details, *listed]]

    prices = settings._prices
    draft.total("programme_works", len(chosen), "works", f"Programme ({settings.strategy}): {found.layer} to {work}")
    draft.total("programme_cost", steps["cost"].sum(), prices, "Its cost")
    draft.total("programme_before", fresh.before, "people", f"{label} without it")
    draft.total("programme_benefit", np.nan if np.isnan(fresh.before) else benefit.sum(), "people", "Fewer with it")
    draft.ledger.models |= draws.ledger.models
    shaking = "realisations of the shaking" if draws.shaking_scatters else "the median shaking"
    draft.ledger.assume(
        f"The programme is chosen on {shaking}, and its benefit is measured on other random numbers. The other "
        "results are without it."
    )
    if np.isnan(fresh.before):
        draft.ledger.warn(f"The programme's benefit is unknown: {settings.goal} could not be assessed anywhere.")
    elif not chosen:
        draft.ledger.warn("The programme is empty: nothing within the budget brings any benefit.")
