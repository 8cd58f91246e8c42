"""Means and ranges over many realisations."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake.hazard._scatter import Uncertainty
from geoquake.study import _messages as messages
from geoquake.subjects._core.inputs import Progress
from geoquake.subjects._core.outputs import Columns, Total
from geoquake.subjects._core.realisations import Realisations, Sampler, Tally
from geoquake.subjects._core.run import Run
from geoquake.subjects._core.study_outputs import STATISTICS

_PROGRESS_STEPS = 10


def statistics(outcomes: FloatArray) -> dict[str, FloatArray]:
    """The mean, its standard error and three percentiles over the first axis, named as in `STATISTICS`."""
    p05, p50, p95 = np.quantile(outcomes, [0.05, 0.5, 0.95], axis=0)
    error = outcomes.std(axis=0, ddof=1) / np.sqrt(len(outcomes))
    return {"mean": outcomes.mean(axis=0), "se": error, "p05": p05, "p50": p50, "p95": p95}


def draw_realisations(realisations: Realisations, samplers: Sequence[Sampler], progress: Progress) -> Tally:
    """Take some subjects' samplers through every realisation."""
    count = realisations.settings.realisations
    tally = Tally(realisations.city.margin, count)
    expected: Columns = {}
    for number, field, changed in realisations.fields(count):
        if number % max(count // _PROGRESS_STEPS, 1) == 0:
            progress(f"Realisation {number + 1:,} of {count:,}")
        if changed:
            expected = {}
            for sampler in samplers:
                expected |= sampler.shake(field, expected)
        drawn: Columns = {}
        for sampler in samplers:
            drawn |= sampler.draw(number, expected, drawn)
        for sampler in samplers:
            sampler.count(number, drawn, tally)
    return tally


def _add_statistics(run: Run, tally: Tally) -> None:
    city = run.city
    totals = tally.totals().dropna(axis="columns")
    rows = []
    for name in map(str, totals):
        label = city.quantities[name].label_alone
        unit = city.unit_of(city.quantities[name])
        overall = {ending: float(value) for ending, value in statistics(floats(totals[name])).items()}
        rows.append({"name": name, "label": label.en, "unit": unit, **overall})
        for ending, value in overall.items():
            run.totals.append(Total(f"{name}_{ending}", value, unit, STATISTICS[ending].filled(label=label)))
        if city.zones is not None and name not in tally.unzoned:
            # The last column is for all that is outside the zones.
            for ending, values in statistics(tally.by_zone[name][:, :-1]).items():
                run.zones[f"{name}_{ending}"] = run.with_empty_zones(name, values)
    run.layers["ensemble"] = pd.DataFrame(rows)
    run.layers["realisations"] = totals.rename_axis("realisation").reset_index()

    if "buildings" in run.layers:
        means = tally.building_means()
        run.add_columns("buildings", {f"{city.quantities[name].adds_up[0]}_mean": means[name] for name in means})


def _note_what_is_covered(realisations: Realisations, ledger: Ledger) -> None:
    scatters = realisations.shaking_scatters
    ledger.assume(
        messages.ENSEMBLE(
            count=realisations.settings.realisations,
            seed=realisations.settings.seed,
            shaking=messages.AND_SCATTER if scatters else "",
            models=messages.WITH_MODEL_ERRORS if realisations.draws_model_error else messages.WITHOUT_MODEL_ERRORS,
        )
    )
    if scatters:
        ledger.assume(messages.ALREADY_MEANS() if realisations.has_fitted_models else messages.MEANS_EXCEED())


def add_ensemble(run: Run, settings: Uncertainty, progress: Progress) -> None:
    """Draw the realisations, and add their statistics to the totals, the zones and the buildings."""
    realisations = Realisations(run, settings)
    samplers = [subject.sampler(state, realisations) for subject, state in run.city.states.items()]
    tally = draw_realisations(realisations, samplers, progress)
    run.ledger.models |= realisations.ledger.models
    for sampler in samplers:
        sampler.finish(run, tally)
    if not tally.by_zone:
        run.ledger.warn(messages.NOTHING_TO_DRAW())
        return
    _add_statistics(run, tally)
    _note_what_is_covered(realisations, run.ledger)
