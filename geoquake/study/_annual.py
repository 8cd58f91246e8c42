"""Average annual losses, and how often each size of loss is passed."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, group_sum, known_sum
from geoquake._notes import Count
from geoquake._notes.messages import PRIVATE_NUMBER
from geoquake.hazard._annual import AnnualRisk, Weighted
from geoquake.hazard._hazard import Event
from geoquake.hazard._scatter import Uncertainty
from geoquake.study import _messages as messages
from geoquake.study._ensemble import draw_realisations
from geoquake.study._file import StudySections
from geoquake.subjects._core.inputs import Progress, silent
from geoquake.subjects._core.outputs import Total
from geoquake.subjects._core.realisations import Realisations
from geoquake.subjects._core.run import Run
from geoquake.subjects._core.sums import terms
from geoquake.subjects.buildings._subject import BUILDINGS
from geoquake.subjects.buildings._vulnerability import Vulnerability

# Each source has a stream of random numbers of its own. Those before this are the ensemble's and the programme's.
_FIRST_STREAM = 10
ByBuilding = dict[str, FloatArray]


def _at_median(event: Run, buildings: Vulnerability) -> tuple[ByBuilding, pd.DataFrame]:
    """Each building's expected losses in one event, and one row of their totals."""
    yearly = [quantity for quantity in event.city.quantities.values() if quantity.yearly is not None]
    losses = terms(yearly, event.city.expect(event.shaking_field, event.ledger))
    counted = event.city.margin.counts(buildings.stock.zone)
    totals = {name: known_sum((loss * buildings.each)[counted]) for name, loss in losses.items()}
    return losses, pd.DataFrame([totals])


def _drawn(event: Run, settings: Uncertainty, stream: int) -> tuple[ByBuilding, pd.DataFrame]:
    """Each building's mean losses in one event, and a row of their totals for each realisation."""
    realisations = Realisations(event, settings, stream)
    states = event.city.states
    samplers = [subject.sampler(state, realisations) for subject, state in states.items() if subject.per_building]
    tally = draw_realisations(realisations, samplers, silent)
    event.ledger.models |= realisations.ledger.models
    means = tally.building_means()
    return means, tally.totals()[list(means)]


def _over_sources(
    run: Run, buildings: Vulnerability, sources: Sequence[Weighted], count: int, progress: Progress
) -> tuple[ByBuilding, pd.DataFrame]:
    """Each building's annual losses, and a row for each outcome with its ``event`` and its yearly ``rate``."""
    scratch = run.ledger.fork()
    # A year's risk is mostly in the scatter, so holding the scenario's shaking at its median does not hold these.
    uncertainty = run.city.sections.of(StudySections).uncertainty or Uncertainty()
    drawing = uncertainty.replace(realisations=max(count, 2), ground_motion=True)
    annual: dict[str, Any] = {}
    outcomes = []
    for number, (name, source, weight) in enumerate(sources):
        progress(f"Annual risk: {name} ({number + 1:,} of {len(sources):,})")
        event = Run.start(run.city, Event.open(source, None, scratch), scratch)
        losses, totals = _drawn(event, drawing, _FIRST_STREAM + number) if count else _at_median(event, buildings)
        annual = {measure: annual.get(measure, 0) + weight * loss for measure, loss in losses.items()}
        outcomes.append(totals.assign(event=name, rate=weight / len(totals)))

    # Every source would add assumptions of its own, so only the warnings are kept.
    run.ledger.models |= scratch.models
    for sentence in scratch.warnings:
        run.ledger.warn(scratch.notes[sentence])
    return annual, pd.concat(outcomes, ignore_index=True)


def _add_annual_figures(run: Run, buildings: Vulnerability, annual: Mapping[str, FloatArray]) -> None:
    city = run.city
    stock = buildings.stock
    counted = city.margin.counts(stock.zone)
    for name, of_one in annual.items():
        quantity = city.quantities[name]
        assert quantity.yearly is not None
        of_row = of_one * buildings.each
        run.totals.append(Total(f"annual_{name}", known_sum(of_row[counted]), city.unit_of(quantity), quantity.yearly))
        if city.zones is not None:
            run.zones[f"annual_{name}"] = run.with_empty_zones(name, group_sum(stock.zone, of_row, city.zone_count))
    if "buildings" in run.layers:
        run.add_columns("buildings", {f"annual_{name}": values for name, values in annual.items()})
    left_out = round(stock.numbers("count")[np.isnan(annual["collapsed"]) & stock.usable & counted].sum())
    if left_out:
        run.ledger.warn(messages.ANNUAL_LEAVES_OUT(buildings=Count(left_out, PRIVATE_NUMBER)))


def _source_table(run: Run, outcomes: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    by_source = outcomes.groupby("event", sort=False).agg({"rate": "sum"} | dict.fromkeys(names, "mean"))
    table = by_source.rename(columns={"rate": "weight_per_year"}).reset_index()
    return table.assign(**run.price_columns(len(table)))


def _exceedance(run: Run, outcomes: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """For each quantity, the yearly rate of reaching each of its values."""
    curves = []
    for name in names:
        # Added up from the largest value down.
        rate = outcomes.groupby(name)["rate"].sum().iloc[::-1].cumsum()
        rate = rate[(rate.index > 0) & (rate > 0)]
        curve = {
            "name": name,
            "value": rate.index,
            "unit": run.city.unit_of(run.city.quantities[name]),
            "rate_per_year": rate.to_numpy(),
            "return_period_years": 1 / rate.to_numpy(),
        }
        curves.append(pd.DataFrame(curve))
    return pd.concat(curves, ignore_index=True)


def add_annual_risk(run: Run, settings: AnnualRisk, progress: Progress) -> None:
    """Add the yearly mean of every quantity that has one, over the study's levels of hazard or its earthquakes."""
    buildings = run.city.state(BUILDINGS)
    if buildings is None:
        run.ledger.warn(messages.ANNUAL_NEEDS_BUILDINGS())
        return
    sources = run.city.inputs.tables["annual_risk"]
    # A hazard map has the scatter in its levels already.
    count = 0 if settings.earthquakes is None or settings.realisations < 2 else settings.realisations
    annual, outcomes = _over_sources(run, buildings, sources, count, progress)
    _add_annual_figures(run, buildings, annual)
    run.layers["annual_sources"] = _source_table(run, outcomes, list(annual))
    if settings.earthquakes is None:
        run.ledger.assume(messages.ANNUAL_OF_LEVELS())
        return

    run.layers["exceedance"] = _exceedance(run, outcomes, list(annual))
    drawn = messages.EACH_DRAWN(count=count) if count else ""
    run.ledger.assume(messages.ANNUAL_OF_EARTHQUAKES(count=len(sources), drawn=drawn))
    if not count:
        # The fitted curves average over the scatter themselves.
        of_what = messages.OF_FIRE_AND_CONTENTS if BUILDINGS.is_fitted(buildings) else ""
        run.ledger.warn(messages.ANNUAL_AT_MEDIAN(of_what=of_what))
