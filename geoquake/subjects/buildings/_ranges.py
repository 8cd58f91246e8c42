"""The range that the record of real earthquakes gives to the totals of a single run, and to its municipalities."""

import math
from collections.abc import Iterable

import numpy as np
import pandas as pd

from geoquake._notes import Words
from geoquake.hazard._earthquake import Earthquake
from geoquake.models import fragility, record
from geoquake.subjects._core.outputs import Columns, Quantity, Total
from geoquake.subjects._core.run import Run
from geoquake.subjects.buildings import _messages as messages
from geoquake.subjects.buildings._damage import BEST_ESTIMATE
from geoquake.subjects.buildings._sections import BuildingSections

_LOW = Words("{label}: low end of the range", "{label}（幅の下端）")
_HIGH = Words("{label}: high end of the range", "{label}（幅の上端）")


def _has_a_record(run: Run) -> bool:
    """Only the best estimate has one. Curves of the user's have none, unless their errors come with them."""
    if run.city.sections.of(BuildingSections).curves(run.ledger) != BEST_ESTIMATE:
        return False
    return not run.ledger.replaces(fragility.geoquake_2026) or run.ledger.replaces(record.errors)


def _is_predicted(run: Run) -> bool:
    return isinstance(run.event.source, Earthquake) and run.event.correction is None


def add_ranges(run: Run, quantities: Iterable[Quantity], at_most: str) -> None:
    """Add ``_low`` and ``_high`` for some totals.

    Parameters
    ----------
    quantities
        Those of `geoquake.models.record.RANGED` that the study's models have a record for.
    at_most
        The total that none can pass: the buildings, or their occupants. What was not assessed does not count.
    """
    totals = {total.name: total.value for total in run.totals}
    known = [quantity for quantity in quantities if not math.isnan(totals.get(quantity.name, math.nan))]
    if not known or not _has_a_record(run):
        return

    is_predicted = _is_predicted(run)
    shaking = "predicted" if is_predicted else "recorded"
    errors = run.ledger.use(record.errors)()
    ceiling = totals[at_most] - totals.get(f"{at_most}_not_assessed", 0)
    for quantity in known:
        name = quantity.name
        low, high = record.count_range(totals[name], errors[f"{name}_{shaking}"], name, errors["earthquakes"])
        run.ranged[name] = at_most
        run.totals += [
            Total(f"{name}_low", float(low), quantity.unit, _LOW.filled(label=quantity.label)),
            Total(f"{name}_high", min(float(high), ceiling), quantity.unit, _HIGH.filled(label=quantity.label)),
        ]
    run.ledger.assume(messages.RANGES(which=messages.WITHOUT_STATIONS if is_predicted else messages.WITH_STATIONS))


def municipal_ranges(table: pd.DataFrame, run: Run) -> Columns:
    """``_low`` and ``_high`` of each municipality, for the totals that have a range.

    The record is of whole earthquakes, and a part errs more. As a stand-in for that, a municipality takes the error of
    an earthquake with no stations, whether or not this one has any.
    """
    columns = {}
    for name, at_most in run.ranged.items():
        errors = run.ledger.use(record.errors)()
        low, high = record.count_range(table[name], errors[f"{name}_predicted"], name, errors["earthquakes"])
        ceiling = table[at_most] - table.get(f"{at_most}_not_assessed", 0)
        columns[f"{name}_low"] = low
        columns[f"{name}_high"] = np.minimum(high, ceiling)
    if columns and not _is_predicted(run):
        run.ledger.assume(messages.MUNICIPAL_RANGES())
    return columns
