"""The errors that remain when each earthquake is predicted from the others."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, floats
from geoquake.models.record import RANGED, log_error
from geoquake.study._refit.coefficients import ERRORS, FEWEST_COUNTS, Coefficients, matching_factor, with_values
from geoquake.study._refit.past import Past, Tables

_NOT_KNOWN = (np.nan,) * len(RANGED)
_STEP_LOG10 = 0.01
# Some of the curves' width must be left for the differences between buildings.
_MOST_OF_WIDTH = 0.9


class LeftOut(NamedTuple):
    """An earthquake under the coefficients of all the others. Each array is in the order of `RANGED`."""

    observed: FloatArray
    recorded: FloatArray
    predicted: FloatArray
    given_collapse: FloatArray
    """With the shaking scaled to give the collapse that was counted."""
    collapse_error: float
    steepness: float
    """How much that error moves with log10 PGV."""
    common_scatter: float


def left_out(past: Past, tables: Tables) -> LeftOut:
    weaker, stronger = (past.shaken.homes(tables, step)[0] for step in (-_STEP_LOG10, _STEP_LOG10))
    return LeftOut(
        observed=floats(past.observed),
        recorded=floats(_NOT_KNOWN if past.recorded is None else past.recorded.totals(tables)),
        predicted=floats(_NOT_KNOWN if past.predicted is None else past.predicted.totals(tables)),
        given_collapse=floats(past.shaken.totals(tables, matching_factor(past, tables))),
        collapse_error=float(log_error(past.shaken.homes(tables)[0], past.observed.collapsed)),
        steepness=float(log_error(stronger, weaker)) / (2 * _STEP_LOG10),
        common_scatter=past.shaken.common_scatter,
    )


def _rms_error(estimates: FloatArray, observed: FloatArray, total: str) -> float:
    """NaN if there are too few counts."""
    errors = log_error(estimates, observed, total)
    known = errors[~np.isnan(errors)]
    return float(np.sqrt(np.mean(known**2))) if len(known) >= FEWEST_COUNTS else np.nan


def _curve_error(cases: Sequence[LeftOut], found: Coefficients) -> float:
    """The scatter of log10 PGV that explains the errors of collapse, beyond what an ensemble draws anyway."""
    steepness = floats([case.steepness for case in cases])
    errors = floats([case.collapse_error for case in cases])
    drawn = steepness * floats([case.common_scatter for case in cases])
    variance = max(np.sum(errors**2) - np.sum(drawn**2), 0) / max(np.sum(steepness**2), 1e-9)
    return min(float(np.sqrt(variance)), _MOST_OF_WIDTH * found.width / float(np.log(10)))


def error_table(cases: Sequence[LeftOut], found: Coefficients, start: Tables) -> pd.DataFrame:
    """The table of `geoquake.models.record.errors`."""
    observed = floats([case.observed for case in cases])
    values = {"damaging_pgv": _curve_error(cases, found), "earthquakes": len(cases)}
    for column, name in enumerate(RANGED):
        for shaking in ("recorded", "predicted"):
            expected = floats([getattr(case, shaking)[column] for case in cases])
            values[f"{name}_{shaking}"] = _rms_error(expected, observed[:, column], name)
    for name, total in (("death_rate", "deaths"), ("injury_rate", "injured")):
        column = RANGED.index(total)
        values[name] = _rms_error(floats([case.given_collapse[column] for case in cases]), observed[:, column], total)
    return with_values(start[ERRORS], **values)
