"""Average annual loss and deaths, and how often each size of loss is passed."""

from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import group_sum, known_sum
from geoquake.hazard._hazard import Event
from geoquake.hazard._scatter import Uncertainty
from geoquake.study._draft import Draft
from geoquake.study._ensemble import tally_realisations
from geoquake.study._inputs import Progress
from geoquake.subjects._core.sums import terms
from geoquake.subjects.buildings._damage import BEST_ESTIMATE

_MEASURES = {
    "collapsed": "Total collapses",
    "burned": "Buildings burned",
    "deaths": "Deaths",
    "repair_cost": "Repair of buildings",
    "contents_loss": "Household contents lost",
}


def _exceedance(outcomes: pd.DataFrame, draft: Draft) -> pd.DataFrame:
    """For each measure, the yearly rate of reaching each of its values."""
    curves = []
    for name in (name for name in _MEASURES if name in outcomes):
        rate = outcomes.groupby(name)["rate"].sum()[::-1].cumsum()
        rate = rate[(rate.index > 0) & (rate > 0)]
        curve = {
            "value": rate.index,
            "unit": draft.unit_of(name),
            "rate_per_year": rate.to_numpy(),
            "return_period_years": 1 / rate.to_numpy(),
        }
        curves.append(pd.DataFrame({"name": name, **curve}))
    return pd.concat(curves, ignore_index=True)


def add_annual_risk(draft: Draft, progress: Progress) -> None:
    prepared, ledger = draft.prepared, draft.ledger
    settings = prepared.sections.annual_risk
    stock = prepared.stock
    if settings is None:
        return
    if stock is None:
        ledger.warn("[annual_risk] was not assessed: it needs [buildings] or [building_counts].")
        return
    sources, scratch = prepared.inputs.tables["annual_risk"], ledger.fork()
    count = 0 if settings.earthquakes is None or settings.realisations < 2 else settings.realisations
    # A year's risk is mostly in the scatter, so holding the scenario's shaking at its median does not hold these.
    drawing = (prepared.sections.uncertainty or Uncertainty()).replace(realisations=max(count, 2), ground_motion=True)
    annual: dict[str, Any] = {}
    outcomes = []
    for number, (name, source, weight) in enumerate(sources):
        progress(f"Annual risk: {name} ({number + 1:,} of {len(sources):,})")
        event = Event.open(source, None, scratch)
        one = Draft(prepared, scratch, event, prepared.spots.field(event, scratch))
        if count:
            tally = tally_realisations(one, drawing, lambda step: None, stream=10 + number, buildings_only=True)[0]
            means = tally.building_means()
            totals = tally.totals()
        else:
            means = terms(prepared.chain.assess(one.shaking_of("buildings"), event.gives_intensity, scratch))
            totals = pd.DataFrame([{key: known_sum(values * prepared.count) for key, values in means.items()}])
        annual = {key: annual.get(key, 0) + weight * means[key] for key in _MEASURES if key in means}
        outcomes.append(totals[list(annual)].assign(event=name, rate=weight / len(totals)))
    ledger.models |= scratch.models
    for text in scratch.warnings:
        ledger.warn(text)
    every = pd.concat(outcomes, ignore_index=True)
    for key, values in annual.items():
        draft.total(f"annual_{key}", known_sum(values * prepared.count), draft.unit_of(key), f"{_MEASURES[key]} a year")
        if prepared.zones is not None:
            by_zone = group_sum(stock.zone, values * prepared.count, len(prepared.zones))
            draft.zones[f"annual_{key}"] = draft.with_empty_zones(key, by_zone)
    if "buildings" in draft.layers:
        draft.add_columns("buildings", {f"annual_{key}": values for key, values in annual.items()})
    gaps = round(stock.numbers("count")[np.isnan(annual["collapsed"]) & stock.usable].sum())
    if gaps:
        ledger.warn(f"The annual risk leaves out {gaps:,} of the buildings, which lack shaking or ground data.")
    by_source = every.groupby("event", sort=False).agg({"rate": "sum"} | dict.fromkeys(annual, "mean"))
    draft.layers["annual_sources"] = (
        by_source.rename(columns={"rate": "weight_per_year"})
        .reset_index()
        .assign(**draft.price_columns(len(by_source)))
    )
    if settings.earthquakes is None:
        ledger.assume(
            "Annual figures integrate the six J-SHIS levels, straight in log rate between them. Shaking more "
            "frequent than "
            "once in 101 years adds nothing, and rarer than once in 2,475 no more than that level. Both understate "
            "them."
        )
        return
    draft.layers["exceedance"] = _exceedance(every, draft)
    ledger.assume(
        f"Annual figures are of the {len(sources):,} earthquakes listed, and of no others"
        + (f", each drawn {count:,} times." if count else ".")
    )
    if not count:
        ledger.warn(
            "Each earthquake has its median shaking, which understates annual figures"
            + (" of fire and contents" if prepared.chain.exposure.name == BEST_ESTIMATE else "")
            + ". Set realisations under [annual_risk]."
        )
