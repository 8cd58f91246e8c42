"""The errors that remain when each earthquake is predicted from the others."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, floats
from geoquake.models.record import RANGED, log_error
from geoquake.study._refit.coefficients import ERRORS, FEWEST_COUNTS, Coefficients, matching_factor, with_values
from geoquake.study._refit.past import Past, Shaken, Tables

# Where an earthquake's shaking comes from: its stations or its map, or its source alone.
SHAKINGS = ("recorded", "predicted")
# The step in log10 PGV, to either side, over which the steepness of collapse is measured.
_STEP_LOG10 = 0.01
# Some of the curves' width must be left for the differences between buildings.
_MOST_OF_WIDTH = 0.9


class LeftOut(NamedTuple):
    """An earthquake under the coefficients of all the others. Each array has its totals, in the order of `RANGED`."""

    observed: FloatArray
    recorded: FloatArray
    """The estimates under the shaking that was recorded; NaN if none was."""
    predicted: FloatArray
    """The estimates under the shaking predicted from the source alone; NaN if there is no source."""
    given_collapse: FloatArray
    """The estimates with the shaking scaled to give the collapse that was counted."""
    collapse_error: float
    """The `log_error` of total collapse, under the best that is known of the shaking."""
    steepness: float
    """How much that error moves with log10 PGV."""
    common_scatter: float
    """The deviation of log10 PGV averaged over the damaged area."""


def _estimates(shaken: Shaken | None, tables: Tables) -> FloatArray:
    if shaken is None:
        return np.full(len(RANGED), np.nan)
    return floats(shaken.totals(tables))


def left_out(past: Past, tables: Tables) -> LeftOut:
    """Estimate an earthquake with tables that were fitted without it."""
    shaken = past.shaken
    collapsed = shaken.homes(tables).collapsed
    if_weaker = shaken.homes(tables, -_STEP_LOG10).collapsed
    if_stronger = shaken.homes(tables, _STEP_LOG10).collapsed
    log10_factor = matching_factor(past, tables)
    return LeftOut(
        observed=floats(past.observed),
        recorded=_estimates(past.recorded, tables),
        predicted=_estimates(past.predicted, tables),
        given_collapse=floats(shaken.totals(tables, log10_factor)),
        collapse_error=float(log_error(collapsed, past.observed.collapsed)),
        steepness=float(log_error(if_stronger, if_weaker)) / (2 * _STEP_LOG10),
        common_scatter=shaken.common_scatter,
    )


def _rms_error(estimates: FloatArray, observed: FloatArray, total: str) -> float:
    """The root mean square of `log_error`, or NaN if there are too few counts."""
    errors = log_error(estimates, observed, total)
    known = errors[~np.isnan(errors)]
    if len(known) < FEWEST_COUNTS:
        return np.nan
    return float(np.sqrt(np.mean(known**2)))


def _curve_error(cases: Sequence[LeftOut], fitted: Coefficients) -> float:
    """The scatter of log10 PGV that explains the errors of collapse, beyond what an ensemble draws anyway."""
    steepness = floats([case.steepness for case in cases])
    errors = floats([case.collapse_error for case in cases])
    from_shaking = steepness * floats([case.common_scatter for case in cases])
    unexplained = max(np.sum(errors**2) - np.sum(from_shaking**2), 0)
    variance = unexplained / max(np.sum(steepness**2), 1e-9)
    largest = _MOST_OF_WIDTH * fitted.width / float(np.log(10))
    return min(float(np.sqrt(variance)), largest)


def error_table(cases: Sequence[LeftOut], fitted: Coefficients, start: Tables) -> pd.DataFrame:
    """The table of `geoquake.models.record.errors`. An error with too few counts stays as it is in ``start``."""
    observed = floats([case.observed for case in cases])
    values = {"damaging_pgv": _curve_error(cases, fitted), "earthquakes": len(cases)}
    for column, total in enumerate(RANGED):
        for shaking in SHAKINGS:
            estimates = floats([getattr(case, shaking)[column] for case in cases])
            values[f"{total}_{shaking}"] = _rms_error(estimates, observed[:, column], total)
    for rate, total in (("death_rate", "deaths"), ("injury_rate", "injured")):
        column = RANGED.index(total)
        estimates = floats([case.given_collapse[column] for case in cases])
        values[rate] = _rms_error(estimates, observed[:, column], total)
    return with_values(start[ERRORS], **values)
