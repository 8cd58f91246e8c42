"""Which buildings collapse."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, IntArray, cases_of, floats, ints
from geoquake._ledger import Ledger, counted
from geoquake._settings import Settings
from geoquake.errors import InputError
from geoquake.hazard._source_facts import DRAWN_ERROR, INTRASLAB, MAGNITUDE
from geoquake.models import casualties, fragility, record
from geoquake.subjects.buildings._ages import YEARS
from geoquake.subjects.buildings._attributes import Attributes

BEST_ESTIMATE = "geoquake_2026"
OFFICIAL = "cabinet_office_2012"
_KOBE = "murao_yamazaki_2000"
_MEASURE = {BEST_ESTIMATE: "pgv_cms", _KOBE: "pgv_cms", OFFICIAL: "jma_intensity"}
# In log10 PGV: what is left near the damage in the earthquakes of the record, once their stations are used.
USUAL_SCATTER = 0.14


class DamageSettings(Settings):
    """The ``[damage]`` section.

    Attributes
    ----------
    fragility
        geoquake_2026, murao_yamazaki_2000 or cabinet_office_2012. By default the curves of the study's ``method``.
    """

    fragility: Literal["geoquake_2026", "murao_yamazaki_2000", "cabinet_office_2012"] | None = None


def chosen_curves(settings: DamageSettings, official: bool, ledger: Ledger) -> str:
    """The name of the curves in force. A user who replaces Murao & Yamazaki's means them to be used."""
    if settings.fragility is not None:
        return settings.fragility
    if official:
        return OFFICIAL
    if ledger.replaces(fragility.murao_yamazaki_2000) and not ledger.replaces(fragility.geoquake_2026):
        return _KOBE
    return BEST_ESTIMATE


def scatter_of(motion: Mapping[str, Any]) -> FloatArray:
    """The deviation of log10 PGV about each place's value. It is 0 in a realisation, whose shaking has been drawn."""
    size = len(motion["pgv_cms"])
    return floats(np.nan_to_num(floats(motion.get("sigma_log10_pgv", np.full(size, np.nan))), nan=USUAL_SCATTER))


def _distinct(arguments: dict[str, FloatArray]) -> tuple[IntArray, dict[str, FloatArray]]:
    """Each row's place among the distinct rows of some columns, and those rows."""
    first, *others = arguments.values()
    level = ints(pd.factorize(first, use_na_sentinel=False)[0])
    for column in others:
        code, values = pd.factorize(column, use_na_sentinel=False)
        level = ints(pd.factorize(level * len(values) + code)[0])
    example = np.empty(level.max() + 1, dtype=np.int64)
    example[level] = np.arange(len(level))
    return level, {name: column[example] for name, column in arguments.items()}


class CurveGroup(NamedTuple):
    """The buildings of one structure, and how they divide among its curves."""

    structure: str
    rows: IntArray
    years: FloatArray
    """The first year of each curve."""
    line: IntArray
    """Each building's row of ``shares``."""
    shares: FloatArray
    """The share that each curve takes, a column to a curve."""


@dataclass(frozen=True)
class Exposure:
    """A stock sorted by fragility curve, ready for any shaking."""

    name: str
    size: int
    groups: list[CurveGroup]
    roof_factor: FloatArray | None
    """For the fitted curves: what each building's region makes of its PGV."""

    @property
    def model(self) -> Callable[..., Any]:
        found: Callable[..., Any] = getattr(fragility, self.name)
        return found

    @property
    def measure(self) -> str:
        return _MEASURE[self.name]

    @classmethod
    def of(cls, stock: Attributes, name: str, ledger: Ledger) -> Self:
        """``name`` is that of a function in `geoquake.models.fragility`."""
        table = ledger.table(getattr(fragility, name))
        structure = stock.classes("structure").copy()
        unspecific = stock.usable & (structure == "non_wood")
        if unspecific.any() and "non_wood" not in table["structure"].to_numpy():
            tall = stock.defaults.rc_from_storeys
            structure[unspecific] = np.where(stock.storeys[unspecific] >= tall, "rc", "steel")
            number = round(stock.numbers("count")[unspecific].sum())
            ledger.assume(
                f"Curves for {counted(number, 'non-wooden building')}: RC from {tall:g} storeys, steel below."
            )
        groups = []
        for kind in sorted(structure[stock.usable].unique()):
            rows = np.flatnonzero(stock.usable & (structure == kind))
            if f"fragility.{name}" in ledger.functions:
                # Where the user's function changes with the year is not known, so it is asked about each.
                in_mix = YEARS[:-1][np.diff(stock.ages.share_before).any(axis=0)]
                years = np.union1d(in_mix, pd.Series(stock.ages.year[rows]).dropna())
            else:
                years = np.unique(table.loc[table["structure"] == kind, "from_year"])
                if not len(years):
                    raise InputError(f'The table for fragility.{name} has no curve for the structure "{kind}".')
            groups.append(CurveGroup(kind, rows, floats(years), *stock.ages.in_periods(floats(years), rows)))
        _note_range(stock, structure, name, ledger)
        return cls(name, len(structure), groups, _roof_factor(stock, ledger) if name == BEST_ESTIMATE else None)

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
            ledger.assume(
                "The shaking has no magnitude, so it is taken to be as damaging as that of a crustal Mw 7. That of a "
                "small or intraslab earthquake is less so: give magnitude and kind under [shaking]."
            )
        if "sigma_log10_pgv" not in motion:
            ledger.assume(
                f"The real shaking is taken to scatter about the given one by {USUAL_SCATTER:g} in log10 PGV, as it "
                "does about a map made from stations. Set sigma_log10_pgv under [shaking], to 0 if it is exact."
            )

        # The curves' own error is drawn in a realisation, and otherwise averaged over, so both have one mean.
        error = ledger.use(record.errors)()["damaging_pgv"]
        if DRAWN_ERROR in motion:
            return {"pgv_cms": pgv * 10 ** (error * motion[DRAWN_ERROR]), "sigma_log10_pgv": scatter_of(motion)}
        return {"pgv_cms": pgv, "sigma_log10_pgv": np.hypot(scatter_of(motion), error)}

    def damage(self, motion: Mapping[str, Any], ledger: Ledger) -> dict[str, FloatArray]:
        """Each building's probabilities under its own motion, averaged over its ages."""
        arguments = self._arguments(motion, ledger)
        found = {state: np.full(self.size, np.nan) for state in fragility.Damage._fields}
        for group in self.groups:
            # Many buildings share a motion and a mix of ages: each such case is worked out once.
            level, levels = _distinct({name: values[group.rows] for name, values in arguments.items()})
            count = len(levels[self.measure])
            case, cases = cases_of(level, count, group.line, len(group.shares))
            level_of_case, line_of_case = np.divmod(cases, len(group.shares))
            by_state = ledger.use(self.model)(
                **{name: values[:, np.newaxis] for name, values in levels.items()},
                structure=group.structure,
                year_built=group.years,
            )
            for state, by_period in zip(fragility.DamageAndFall._fields, by_state, strict=False):
                curves = np.broadcast_to(by_period, (count, len(group.years)))
                mixed = np.einsum("ij,ij->i", curves[level_of_case], group.shares[line_of_case])
                if state not in found:
                    found[state] = np.full(self.size, np.nan)
                found[state][group.rows] = np.minimum(mixed, 1)[case]
        unshaken = np.isnan(arguments[self.measure])
        for values in found.values():
            values[unshaken] = np.nan
        if "p_fall_down" in found:
            toppling = ledger.use(casualties.furniture_falls)(
                pgv_cms=floats(motion["pgv_cms"]), sigma_log10_pgv=scatter_of(motion)
            )
            found["p_furniture_falls"] = np.where(np.isnan(found["p_collapse"]), np.nan, toppling)
        return found


def _roof_factor(stock: Attributes, ledger: Ledger) -> FloatArray:
    in_region = ledger.use(fragility.north_east_factor)(lon=stock.numbers("lon"), lat=stock.numbers("lat"))
    factor = np.where(stock.wood & stock.usable, in_region, 1.0)
    if (factor != 1).any():
        ledger.assume(
            "Wooden houses in Tohoku and Hokkaido are taken to stand more shaking than others, as they have in five "
            "earthquakes. Houses there with heavy tiled roofs may not."
        )
    return factor


def _note_range(stock: Attributes, structure: Any, name: str, ledger: Ledger) -> None:
    if ledger.replaces(getattr(fragility, name)):
        return
    count = stock.numbers("count")
    if name == _KOBE:
        newer = round(((1 - stock.ages.built_before(1995)) * count)[stock.usable].sum())
        if newer:
            ledger.assume(
                f"The curves end in 1994. The newest one is used for about {counted(newer, 'later building')}, "
                "which overstates their damage."
            )
    if name == OFFICIAL:
        too_tall = stock.usable & (structure != "wood") & (stock.storeys > np.where(structure == "rc", 6, 4))
        tall = round(count[too_tall].sum())
        if tall:
            ledger.warn(
                f"fragility.{name} holds for steel to 4 storeys and RC to 6, and was used for "
                f"{counted(tall, 'taller building')}."
            )


def shaken_down(damage: Mapping[str, Any]) -> FloatArray:
    """Each building's collapse by shaking. One that only sinks sheds no debris and kills nobody."""
    return floats(damage.get("p_collapse_shaking", damage["p_collapse"]))
