"""The programme of works that a budget buys, and its benefit against spending."""

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, floats, ints
from geoquake.errors import InputError
from geoquake.hazard._scatter import Uncertainty
from geoquake.study import _messages as messages
from geoquake.study._file import PrioritySettings, StudySections
from geoquake.study._knapsack import choose, choose_quickly, gains_in_order, in_order
from geoquake.subjects._core import study_outputs as outputs
from geoquake.subjects._core.inputs import Progress
from geoquake.subjects._core.margin import rows_in_place
from geoquake.subjects._core.prices import prices_of
from geoquake.subjects._core.realisations import Realisations
from geoquake.subjects._core.run import Run
from geoquake.subjects._core.works import Candidates, Objective
from geoquake.subjects._list import all_goals, all_layers

# The programme is chosen on random numbers of its own. It is measured on the ensemble's, which a what-if uses too.
_PLANNING_STREAM = 1
_ENSEMBLE_STREAM = 0


def _in_place(candidates: Candidates, run: Run) -> Candidates:
    """Without the rows that are in the margin."""
    counted = rows_in_place(run.layers[candidates.layer], run.layers)
    return candidates._replace(item=np.where(counted, candidates.item, -1))


def _costs(candidates: Candidates, settings: PrioritySettings) -> FloatArray:
    """Of each work. One that is no candidate, or has no known cost, is infinitely dear."""
    cost = floats(
        (settings.cost_each or 0)
        + (settings.cost_per_m or 0) * candidates.length_m
        + (settings.cost_per_m2 or 0) * candidates.area_m2
    )
    is_candidate = np.isin(np.arange(len(cost)), candidates.item)
    return np.where(is_candidate & (cost > 0), cost, np.inf)


def _chosen(objective: Objective, cost: FloatArray, settings: PrioritySettings, is_slow: bool) -> list[int]:
    if settings.strategy == "best":
        search = choose_quickly if is_slow else choose
        return search(objective, cost, settings.budget)
    candidates = objective.candidates
    order_by = candidates.year if settings.strategy == "oldest_first" else candidates.width
    if not np.isfinite(order_by).any():
        raise InputError(
            f"[priorities] {settings.strategy} needs the {candidates.layer}' ages, or the widths of their streets."
        )
    # Ties go in an order that owes nothing to the rows or to the map.
    scramble = pd.util.hash_array(np.round(cost.clip(max=1e18), 1))
    return in_order(np.lexsort((scramble, np.round(order_by, 3))), cost, settings.budget)


def _work_table(chosen: list[int], cost: FloatArray, benefit: FloatArray, settings: PrioritySettings) -> pd.DataFrame:
    """A row for each chosen work, in order, on the index of their items. ``cost`` is of every item."""
    works = {
        "rank": np.arange(len(chosen)) + 1,
        "work": all_goals()[settings.goal].work.en,
        "cost": cost[chosen],
        "benefit": benefit,
        "spent": cost[chosen].cumsum(),
        "benefit_so_far": benefit.cumsum(),
        "goal": settings.goal,
        "prices": prices_of(settings),
    }
    return pd.DataFrame(works, chosen)


def _programme_layer(run: Run, candidates: Candidates, works: pd.DataFrame) -> pd.DataFrame:
    """The rows of each work, in order and on the index of their layer."""
    layer = run.layers[candidates.layer]
    rows = np.flatnonzero(np.isin(candidates.item, works.index))
    rows = rows[np.argsort(works["rank"][candidates.item[rows]].to_numpy(), kind="stable")]
    ids = [name for spec in all_layers().values() for name in spec.ids]
    names = [name for name in dict.fromkeys((*ids, "name", "zone_id")) if name in layer]
    features = layer.iloc[rows][[*names, "geometry"]]
    details = works.loc[candidates.item[rows]].set_axis(features.index)
    # A work of several rows, such as a street of several links, has its cost and benefit in the first.
    details.loc[details["rank"].duplicated().to_numpy(), ["cost", "benefit"]] = 0.0
    return features.assign(**{name: details[name] for name in details.columns})[[*details, *features]]


def add_programme(run: Run, settings: PrioritySettings, progress: Progress) -> None:
    """Choose the works, measure what they gain, and add the layer ``programme`` with its totals."""
    goal = all_goals()[settings.goal]
    drawing = run.city.sections.of(StudySections).uncertainty or Uncertainty(ground_motion=False)
    if goal.averages_model_error:
        drawing = drawing.replace(model_error=False)
    if goal.on_median:
        drawing = drawing.replace(ground_motion=False, model_error=False)

    progress("Choosing the programme")
    planning = Realisations(run, drawing, _PLANNING_STREAM)
    planned = goal.objective(planning, settings, None)
    candidates = _in_place(planned.candidates, run)
    cost = _costs(candidates, settings)
    chosen = _chosen(planned, cost, settings, goal.is_slow)

    progress("Measuring its benefit on fresh random numbers")
    measured = goal.objective(Realisations(run, drawing, _ENSEMBLE_STREAM), settings, ints(chosen))
    benefit = floats(gains_in_order(measured, chosen))
    is_unknown = np.isnan(measured.before)

    run.layers["programme"] = _programme_layer(run, candidates, _work_table(chosen, cost, benefit, settings))
    run.totals += [
        outputs.PROGRAMME_WORKS.total(len(chosen), strategy=settings.strategy, layer=candidates.layer, work=goal.work),
        outputs.PROGRAMME_COST.total(cost[chosen].sum(), prices_of(settings)),
        outputs.PROGRAMME_BEFORE.total(measured.before, goal.unit, goal=goal.label),
        outputs.PROGRAMME_BENEFIT.total(np.nan if is_unknown else benefit.sum(), goal.unit),
    ]

    ledger = run.ledger
    ledger.models |= planning.ledger.models
    shaking = messages.ON_REALISATIONS if planning.shaking_scatters else messages.ON_MEDIAN
    ledger.assume(messages.PROGRAMME(shaking=shaking))
    if is_unknown:
        ledger.warn(messages.BENEFIT_UNKNOWN(goal=goal.name))
    elif not chosen:
        ledger.warn(messages.PROGRAMME_EMPTY())
