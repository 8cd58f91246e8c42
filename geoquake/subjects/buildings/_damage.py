"""Which buildings collapse."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, IntArray, cases_of, floats, ints
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake._settings import Settings
from geoquake.errors import InputError
from geoquake.hazard._source_facts import DRAWN_ERROR, INTRASLAB, MAGNITUDE
from geoquake.models import casualties, fragility, record
from geoquake.subjects.buildings import _messages as messages
from geoquake.subjects.buildings._ages import YEARS
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._classes import Classes

BEST_ESTIMATE = "geoquake_2026"
OFFICIAL = "cabinet_office_2012"
_KOBE = "murao_yamazaki_2000"
_MEASURE = {BEST_ESTIMATE: "pgv_cms", _KOBE: "pgv_cms", OFFICIAL: "jma_intensity"}
# In log10 PGV: how far the real shaking lay from maps made from stations, in the past earthquakes of the record.
USUAL_SCATTER = 0.14
# The Kobe curves were fitted to buildings from before this year.
_KOBE_YEAR = 1995
# The most storeys that the official curves hold for.
_OFFICIAL_RC_STOREYS = 6
_OFFICIAL_STEEL_STOREYS = 4


class DamageSettings(Settings):
    """How the damage to buildings is worked out: the ``[damage]`` section.

    Parameters
    ----------
    fragility
        The fragility curves, by their name in `geoquake.models.fragility`: ``"geoquake_2026"``,
        ``"murao_yamazaki_2000"`` or ``"cabinet_office_2012"``. By default they are those of the study's ``method``.
    """

    fragility: Literal["geoquake_2026", "murao_yamazaki_2000", "cabinet_office_2012"] | None = None


def chosen_curves(settings: DamageSettings, official: bool, ledger: Ledger) -> str:
    """The name of the curves in force. ``official`` is whether the study's method is the Cabinet Office's."""
    if settings.fragility is not None:
        return settings.fragility
    if official:
        return OFFICIAL
    # A user who replaces Murao & Yamazaki's curves means them to be used.
    if ledger.replaces(fragility.murao_yamazaki_2000) and not ledger.replaces(fragility.geoquake_2026):
        return _KOBE
    return BEST_ESTIMATE


def scatter_of(motion: Mapping[str, Any]) -> FloatArray:
    """The deviation of log10 PGV about each place's value. It is 0 in a realisation, whose shaking has been drawn."""
    if "sigma_log10_pgv" not in motion:
        return np.full(len(motion["pgv_cms"]), USUAL_SCATTER)
    return floats(np.nan_to_num(floats(motion["sigma_log10_pgv"]), nan=USUAL_SCATTER))


def shaken_down(damage: Mapping[str, Any]) -> FloatArray:
    """Each building's probability of collapse by shaking. One that only sinks sheds no debris and kills nobody."""
    return floats(damage.get("p_collapse_shaking", damage["p_collapse"]))


def _distinct(columns: dict[str, FloatArray]) -> tuple[IntArray, dict[str, FloatArray]]:
    """Each row's place among the distinct rows of some columns, and those rows."""
    first, *others = columns.values()
    place = ints(pd.factorize(first, use_na_sentinel=False)[0])
    for column in others:
        # As the scatter is in a realisation, where this runs again and again.
        if column.min() == column.max():
            continue
        code, values = pd.factorize(column, use_na_sentinel=False)
        place = ints(pd.factorize(place * len(values) + code)[0])
    example = np.empty(place.max() + 1, dtype=np.int64)
    example[place] = np.arange(len(place))
    return place, {name: column[example] for name, column in columns.items()}


class CurveGroup(NamedTuple):
    """The buildings of one structure, and how they divide among its curves, of which there is one to a period.

    Attributes
    ----------
    structure
        As the table of curves names it.
    rows
        The buildings.
    years
        The first year of each curve.
    line
        Each building's row of ``shares``.
    shares
        The share that each curve takes, a column to a curve.
    """

    structure: str
    rows: IntArray
    years: FloatArray
    line: IntArray
    shares: FloatArray


def _structures_for(curves: pd.DataFrame, stock: Attributes, ledger: Ledger) -> Classes:
    """The structures, with ``non_wood`` told into RC and steel if the curves have no such class."""
    structure = stock.classes("structure").copy()
    unspecific = stock.usable & (structure == "non_wood")
    if unspecific.any() and "non_wood" not in curves["structure"].to_numpy():
        rc_from_storeys = stock.defaults.rc_from_storeys
        structure[unspecific] = np.where(stock.storeys[unspecific] >= rc_from_storeys, "rc", "steel")
        buildings = Count(round(stock.numbers("count")[unspecific].sum()), messages.NON_WOODEN_BUILDING)
        ledger.assume(messages.CURVES_FOR_NON_WOOD(buildings=buildings, storeys=rc_from_storeys))
    return structure


def _first_years(curves: pd.DataFrame, structure: str, name: str) -> FloatArray:
    """The year in which each of a structure's curves begins."""
    years = np.unique(curves.loc[curves["structure"] == structure, "from_year"])
    if not len(years):
        raise InputError(f'The table for fragility.{name} has no curve for the structure "{structure}".')
    return floats(years)


def _possible_years(stock: Attributes, rows: IntArray) -> FloatArray:
    """Every year in which one of the buildings ``rows`` may have been built."""
    in_any_mix = YEARS[:-1][np.diff(stock.ages.share_before).any(axis=0)]
    known = pd.Series(stock.ages.year[rows]).dropna()
    return floats(np.union1d(in_any_mix, known))


def _roof_factor(stock: Attributes, ledger: Ledger) -> FloatArray:
    """The factor on each building's PGV for its region. It is 1 except for wooden houses in the north-east."""
    in_region = ledger.use(fragility.north_east_factor)(lon=stock.numbers("lon"), lat=stock.numbers("lat"))
    factor = np.where(stock.wood & stock.usable, in_region, 1.0)
    if (factor != 1).any():
        ledger.assume(messages.NORTH_EAST_HOUSES())
    return factor


def _note_range(stock: Attributes, structure: Classes, name: str, ledger: Ledger) -> None:
    """Record the buildings that are newer or taller than those that the built-in curves were fitted to."""
    if ledger.replaces(getattr(fragility, name)):
        return
    count = stock.numbers("count")
    if name == _KOBE:
        p_newer = 1 - stock.ages.built_before(_KOBE_YEAR)
        newer = round((p_newer * count)[stock.usable].sum())
        if newer:
            ledger.assume(messages.NEWER_THAN_CURVES(buildings=Count(newer, messages.LATER_BUILDING)))
    if name == OFFICIAL:
        most_storeys = np.where(structure == "rc", _OFFICIAL_RC_STOREYS, _OFFICIAL_STEEL_STOREYS)
        is_too_tall = stock.usable & (structure != "wood") & (stock.storeys > most_storeys)
        taller = round(count[is_too_tall].sum())
        if taller:
            buildings = Count(taller, messages.TALLER_BUILDING)
            ledger.warn(messages.TALLER_THAN_CURVES(model=f"fragility.{name}", buildings=buildings))


@dataclass(frozen=True)
class Exposure:
    """A stock sorted by fragility curve, ready for any shaking.

    Attributes
    ----------
    name
        That of the curves' function in `geoquake.models.fragility`.
    size
        The number of rows in the stock.
    groups
        The usable buildings, by structure.
    roof_factor
        The factor on each building's PGV for its region. Only the best estimate's curves have one.
    """

    name: str
    size: int
    groups: list[CurveGroup]
    roof_factor: FloatArray | None

    @property
    def model(self) -> Callable[..., Any]:
        """The curves' function."""
        function: Callable[..., Any] = getattr(fragility, self.name)
        return function

    @property
    def measure(self) -> str:
        """The column of shaking that the curves take."""
        return _MEASURE[self.name]

    @classmethod
    def of(cls, stock: Attributes, name: str, ledger: Ledger) -> Self:
        """Sort a stock among the curves of the function ``name`` in `geoquake.models.fragility`."""
        curves = ledger.table(getattr(fragility, name))
        structures = _structures_for(curves, stock, ledger)
        # Where a user's function changes with the year is not known, so it is asked about each year.
        is_users_function = f"fragility.{name}" in ledger.functions
        groups = []
        for structure in sorted(structures[stock.usable].unique()):
            rows = np.flatnonzero(stock.usable & (structures == structure))
            years = _possible_years(stock, rows) if is_users_function else _first_years(curves, structure, name)
            line, shares = stock.ages.in_periods(years, rows)
            groups.append(CurveGroup(structure, rows, years, line, shares))
        _note_range(stock, structures, name, ledger)
        roof_factor = _roof_factor(stock, ledger) if name == BEST_ESTIMATE else None
        return cls(name, len(structures), groups, roof_factor)

    def _arguments(self, motion: Mapping[str, Any], ledger: Ledger) -> dict[str, FloatArray]:
        """What the curves are given for each building."""
        if self.roof_factor is None:
            return {self.measure: floats(motion[self.measure])}
        pgv = floats(motion["pgv_cms"]) * self.roof_factor
        if MAGNITUDE in motion:
            pgv *= ledger.use(fragility.short_period_factor)(
                magnitude=floats(motion[MAGNITUDE]), intraslab=motion.get(INTRASLAB, False)
            )
        else:
            ledger.assume(messages.NO_MAGNITUDE())
        if "sigma_log10_pgv" not in motion:
            ledger.assume(messages.USUAL_SCATTER(sigma=USUAL_SCATTER))

        # The curves' own error is drawn in a realisation, and otherwise averaged over, so both have one mean.
        error = ledger.use(record.errors)()["damaging_pgv"]
        if DRAWN_ERROR in motion:
            return {"pgv_cms": pgv * 10 ** (error * motion[DRAWN_ERROR]), "sigma_log10_pgv": scatter_of(motion)}
        return {"pgv_cms": pgv, "sigma_log10_pgv": np.hypot(scatter_of(motion), error)}

    def _damage_in(self, group: CurveGroup, arguments: dict[str, FloatArray], ledger: Ledger) -> dict[str, FloatArray]:
        """The probabilities of one group's buildings, by state."""
        # Many buildings share a level of motion and a mix of ages: each such case is worked out once.
        level, levels = _distinct({name: values[group.rows] for name, values in arguments.items()})
        level_count = len(levels[self.measure])
        case, cases = cases_of(level, level_count, group.line, len(group.shares))
        level_of_case, line_of_case = np.divmod(cases, len(group.shares))

        # A row for each level, and a column for each period.
        as_columns = {name: values[:, np.newaxis] for name, values in levels.items()}
        by_state = ledger.use(self.model)(**as_columns, structure=group.structure, year_built=group.years)

        damage = {}
        # Only some curves give the last state, which is falling down.
        for state, by_period in zip(fragility.DamageAndFall._fields, by_state, strict=False):
            curves = np.broadcast_to(by_period, (level_count, len(group.years)))
            mean_over_ages = np.einsum("ij,ij->i", curves[level_of_case], group.shares[line_of_case])
            damage[state] = np.minimum(mean_over_ages, 1)[case]
        return damage

    def damage(self, motion: Mapping[str, Any], ledger: Ledger) -> dict[str, FloatArray]:
        """Each building's probabilities of damage, averaged over its ages; NaN where it has no shaking.

        ``motion`` has columns of shaking, with a value for each building.
        """
        arguments = self._arguments(motion, ledger)
        damage = {state: np.full(self.size, np.nan) for state in fragility.Damage._fields}
        for group in self.groups:
            for state, probability in self._damage_in(group, arguments, ledger).items():
                if state not in damage:
                    damage[state] = np.full(self.size, np.nan)
                damage[state][group.rows] = probability

        # A user's function may give a number for unknown shaking.
        has_no_shaking = np.isnan(arguments[self.measure])
        for probability in damage.values():
            probability[has_no_shaking] = np.nan

        if "p_fall_down" in damage:
            p_furniture_falls = ledger.use(casualties.furniture_falls)(
                pgv_cms=floats(motion["pgv_cms"]), sigma_log10_pgv=scatter_of(motion)
            )
            damage["p_furniture_falls"] = np.where(np.isnan(damage["p_collapse"]), np.nan, p_furniture_falls)
        return damage
