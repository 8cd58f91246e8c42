"""Which buildings collapse."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, IntArray, cases_of, floats, ints
from geoquake._ledger import Ledger, counted
from geoquake._settings import Settings
from geoquake.errors import InputError
from geoquake.inventory._ages import YEARS
from geoquake.inventory._attributes import Attributes
from geoquake.models import fragility
from geoquake.models.fragility import Damage

_MEASURE = {"murao_yamazaki_2000": "pgv_cms", "cabinet_office_2012": "jma_intensity"}


class DamageSettings(Settings):
    """The ``[damage]`` section."""

    fragility: Literal["murao_yamazaki_2000", "cabinet_office_2012"] = "murao_yamazaki_2000"


class _Group(NamedTuple):
    """The buildings of one structure, and how they divide among its curves."""

    structure: str
    rows: IntArray
    years: FloatArray
    line: IntArray
    shares: FloatArray


@dataclass(frozen=True)
class Exposure:
    """A stock sorted by fragility curve, ready for any shaking."""

    model: Callable[..., Any]
    measure: str
    size: int
    groups: list[_Group]

    @classmethod
    def of(cls, stock: Attributes, settings: DamageSettings, ledger: Ledger) -> Self:
        model = getattr(fragility, settings.fragility)
        table = ledger._table(model)
        structure = stock.classes("structure").copy()
        unspecific = stock.usable & (structure == "non_wood")
        if unspecific.any() and "non_wood" not in table["structure"].to_numpy():
            tall = stock.defaults.rc_from_storeys
            structure[unspecific] = np.where(stock.storeys[unspecific] >= tall, "rc", "steel")
            ledger._assume(
                f"Curves for {counted(unspecific.sum(), 'non-wooden building')}: RC from {tall:g} storeys, steel below."
            )
        groups = []
        for name in sorted(structure[stock.usable].unique()):
            rows = np.flatnonzero(stock.usable & (structure == name))
            if f"fragility.{settings.fragility}" in ledger._functions:
                # Where the user's function changes with the year is not known, so it is asked about each.
                in_mix = YEARS[:-1][np.diff(stock.ages.share_before).any(axis=0)]
                years = np.union1d(in_mix, pd.Series(stock.ages.year[rows]).dropna())
            else:
                years = np.unique(table.loc[table["structure"] == name, "from_year"])
                if not len(years):
                    raise InputError(
                        f'The table for fragility.{settings.fragility} has no curve for the structure "{name}".'
                    )
            groups.append(_Group(name, rows, floats(years), *stock.ages.in_periods(floats(years), rows)))
        _note_range(stock, structure, settings, ledger)
        return cls(model, _MEASURE[settings.fragility], len(structure), groups)

    def damage(self, motion: FloatArray, ledger: Ledger) -> Damage:
        """Each building's probabilities under its own motion, averaged over its ages."""
        result = np.full((2, self.size), np.nan)
        for group in self.groups:
            # Many buildings share a motion and a mix of ages: each such case is worked out once.
            level, levels = pd.factorize(motion[group.rows], use_na_sentinel=False)
            case, cases = cases_of(ints(level), len(levels), group.line, len(group.shares))
            arguments = {self.measure: levels[:, np.newaxis], "structure": group.structure, "year_built": group.years}
            for state, by_period in enumerate(ledger._use(self.model)(**arguments)):
                curves = np.broadcast_to(by_period, (len(levels), len(group.years)))
                mixed = np.einsum(
                    "ij,ij->i", curves[cases // len(group.shares)], group.shares[cases % len(group.shares)]
                )
                result[state, group.rows] = np.minimum(mixed, 1)[case]
        result[:, np.isnan(motion)] = np.nan
        return Damage(*result)


def _note_range(stock: Attributes, structure: np.typing.NDArray[Any], settings: DamageSettings, ledger: Ledger) -> None:
    name = f"fragility.{settings.fragility}"
    if name in ledger._functions or name in ledger._tables:
        return
    if settings.fragility == "murao_yamazaki_2000":
        if newer := round(((1 - stock.ages.built_before(1995)) * stock.numbers("count"))[stock.usable].sum()):
            ledger._assume(
                f"The curves end in 1994. The newest one is used for about {counted(newer, 'later building')}, "
                "which overstates their damage."
            )
    elif tall := (stock.usable & (structure != "wood") & (stock.storeys > np.where(structure == "rc", 6, 4))).sum():
        ledger._warn(
            f"{name} holds for steel to 4 storeys and RC to 6, and was used for {counted(tall, 'taller building')}."
        )
