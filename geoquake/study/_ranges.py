"""The range that the record of real earthquakes gives to the totals of a single run."""

import math

from geoquake.hazard._earthquake import Earthquake
from geoquake.models import casualties, fragility, record
from geoquake.study._draft import Draft
from geoquake.subjects._core.sums import SUMS
from geoquake.subjects.buildings._damage import BEST_ESTIMATE, chosen_curves


def add_ranges(draft: Draft) -> None:
    """``_low`` and ``_high`` for each total that has a record. Only the best estimate has one.

    Curves of the user's have none, unless their errors come with them.
    """
    sections = draft.prepared.sections
    ledger = draft.ledger
    if chosen_curves(sections.damage, sections._official, ledger) != BEST_ESTIMATE:
        return
    if ledger.replaces(fragility.geoquake_2026) and not ledger.replaces(record.errors):
        return
    totals = {name: value for name, value, *_ in draft.totals}
    names = [name for name in record.RANGED if not math.isnan(totals.get(name, math.nan))]
    fitted_casualties = sections.casualties.method in (None, BEST_ESTIMATE)
    if not fitted_casualties or ledger.replaces(casualties.cabinet_office_2012):
        names = [name for name in names if SUMS[name].unit == "buildings"]
    if not names:
        return

    predicted = isinstance(draft.event.source, Earthquake) and draft.event.correction is None
    errors = ledger.use(record.errors)()
    for name in names:
        total = SUMS[name]
        sigma = errors[f"{name}_predicted" if predicted else f"{name}_recorded"]
        low, high = record.count_range(totals[name], sigma, name, errors["earthquakes"])
        most = totals["occupants"] if total.unit == "people" else totals["buildings"] - totals["buildings_not_assessed"]
        draft.total(f"{name}_low", low, total.unit, f"{total.label}: low end of the range")
        draft.total(f"{name}_high", min(float(high), most), total.unit, f"{total.label}: high end of the range")
    ledger.assume(
        "The totals' ranges are 5 to 95 %, from the errors in real earthquakes "
        + ("when no station corrects the shaking." if predicted else "whose shaking is known from stations.")
        + " Those are errors of whole earthquakes, and a single town can be further out."
    )
