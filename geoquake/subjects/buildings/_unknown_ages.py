"""Which mix of ages a building of unknown age is given."""

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, bools, floats, ints, take
from geoquake._ledger import Ledger
from geoquake._notes import Count, Note, Span
from geoquake._notes.messages import BUILDING
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects.buildings import _messages as messages
from geoquake.subjects.buildings._ages import NEW_CODE_YEAR, Ages
from geoquake.subjects.buildings._localities import Localities
from geoquake.subjects.buildings._statistics import Statistics, follows_census


def _meeting_statistics(
    ages: Ages, rows: pd.DataFrame, gap: BoolArray, wood: BoolArray, statistics: Statistics, ledger: Ledger
) -> Ages:
    """The ages, moved to meet the zones' shares by period, and where a zone has none, the municipalities'."""
    town_periods = None if statistics.housing is None else statistics.housing.periods
    for periods, area_column, message in (
        (statistics.zone_periods, "zone", messages.AGES_MEET_ZONE),
        (town_periods, "housing_row", messages.AGES_MEET_MUNICIPALITY),
    ):
        if not periods:
            continue
        area = ints(rows[area_column].where(rows["usable"], -1))
        mix_before = ages.mix
        ages = ages.meeting(periods, area, wood)
        moved = (gap & (ages.mix != mix_before)).sum()
        if moved:
            ledger.assume(message(buildings=Count(moved, BUILDING)))
    return ages


def _note_mix(mix: Note, has_mix: BoolArray, ages: Ages, count: FloatArray, ledger: Ledger) -> None:
    """Record which mix the rows ``has_mix`` were given, and how much of it is older than the seismic code."""
    weights = count[has_mix]
    if weights.sum() > 0:
        share_old = np.average(ages.built_before(NEW_CODE_YEAR)[has_mix], weights=weights)
        percent_old = Span.of(100 * share_old, ".0f")
        ledger.assume(messages.MIX_OF_AGES(buildings=Count(has_mix.sum(), BUILDING), mix=mix, percent_old=percent_old))


def estimate_ages(
    rows: pd.DataFrame,
    gap: BoolArray,
    statistics: Statistics,
    localities: Localities | None,
    defaults: Defaults,
    ledger: Ledger,
) -> Ages:
    """The buildings' ages, with a mix for the rows ``gap``. Structures must have been filled in already.

    A building takes the first of these that there is: its own period, its zone's shares by period, its municipality's,
    the mix that its zone's census implies, and the nation's mix.
    """
    year = floats(rows["year_built"])
    wood = bools(rows["structure"] == "wood")
    if defaults.year_built is not None and gap.any():
        ledger.assume(messages.DEFAULT_YEAR_BUILT(buildings=Count(gap.sum(), BUILDING), year=defaults.year_built))
        year = np.where(gap, defaults.year_built, year)
        gap = np.zeros_like(gap)

    # If every age is known, the models of the nation's mix are not among those that the study rests on.
    mix_ledger = ledger if gap.any() else Ledger()
    if follows_census(defaults, ledger):
        ages = Ages.national(year, wood, statistics.year, mix_ledger)
        national_mix = messages.NATIONAL_MIX(year=statistics.year)
    else:
        ages = Ages.fixed(year, wood, mix_ledger)
        national_mix = messages.FIXED_MIX()

    if "period" in rows:
        ages = ages.between(rows["period"], wood)
    # From here on, a step takes only the buildings that are still on the nation's mix.
    ages = _meeting_statistics(ages, rows, gap, wood, statistics, ledger)
    remaining = gap & ages.on_national_mix
    if not remaining.any():
        return ages
    if localities is not None:
        growth_percent = take(localities.growth_percent, ints(rows["zone"]))
        ages = ages.by_growth(np.where(remaining, growth_percent, np.nan), wood, statistics.year, ledger)

    count = floats(rows["count"])
    _note_mix(national_mix, remaining & ages.on_national_mix, ages, count, ledger)
    _note_mix(messages.LOCAL_MIX(year=statistics.year), remaining & ~ages.on_national_mix, ages, count, ledger)
    return ages
