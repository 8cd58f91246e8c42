"""Household contents, for buildings or for zones."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from geoquake._arrays import FloatArray, IntArray, cases_of, floats, ints, ratio, take
from geoquake._ledger import Ledger
from geoquake._settings import NonNegative, Positive
from geoquake.io._layers.source import Layer
from geoquake.models import contents
from geoquake.subjects._core.prices import Priced
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._uses import residential_share

# One floor of each band, and one income of each class.
_FLOORS, _INCOMES = np.array([1.0, 3, 6]), np.array([2e6, 7e6, 12e6])
_MANY = 20_000
Shares = tuple[NonNegative, NonNegative, NonNegative]


class ContentsSettings(Priced):
    """The ``[contents]`` section.

    Attributes
    ----------
    price_factor
        Multiplies the ownership table, to bring it to ``currency`` and ``price_year``.
    income, income_mix
        A table of households or shares by municipality, and the low, middle and high shares wherever it has none.
    floor_mix
        For zones with no buildings: the shares of households on floors 1 to 2, 3 to 5, and 6 or above.
    intensity
        ``"pgv"`` takes the intensity from PGV by the paper's own relation, and ``"jma"`` takes the study's. By
        default the study's if that was given directly.
    by_type
        Whether each building, and not only each zone, gets the loss of each type.
    """

    price_year: int | str | None = "1990s"
    price_factor: Positive = 1.0
    income: Layer | None = None
    income_mix: Shares = (0.45, 0.45, 0.10)
    floor_mix: Shares = (0.75, 0.17, 0.08)
    intensity: Literal["pgv", "jma"] | None = None
    by_type: bool = False

    @model_validator(mode="after")
    def _labelled(self) -> Self:
        if self.price_factor != 1 and self.price_year == "1990s" and self.currency == "JPY":
            raise ValueError("price_factor needs the price_year, or the currency, that it leads to.")
        if not (sum(self.income_mix) and sum(self.floor_mix)):
            raise ValueError("the three shares of a mix cannot all be zero.")
        return self


@dataclass(frozen=True)
class Households:
    """Households at places, each with its shares by band of floors and its mix of incomes."""

    settings: ContentsSettings
    on_floors: FloatArray
    """Three rows: the households in each band."""
    mix: IntArray
    mixes: FloatArray

    @classmethod
    def at(
        cls, on_floors: FloatArray, towns: Any, income: pd.DataFrame | None, settings: ContentsSettings, ledger: Ledger
    ) -> Self:
        towns, mixes = pd.Categorical(towns), floats([settings.income_mix])
        mix = np.zeros(len(towns), dtype=np.int64)
        if income is not None:
            mix, mixes = (
                take(income.index.get_indexer(towns.categories) + 1, ints(towns.codes), 0),
                np.vstack([mixes, income]),
            )
        if ((mix == 0) & (on_floors.sum(axis=0) > 0)).any():
            shares = ", ".join(f"{share / sum(settings.income_mix):.0%}" for share in settings.income_mix)
            ledger.assume(
                f"Where [contents] has no income table, low, middle and high incomes are {shares} (a stand-in)."
            )
        ledger.assume(
            "Contents losses are from shaking alone, and are overestimated at low intensity, as their authors found."
        )
        return cls(settings, on_floors, ints(mix), mixes / mixes.sum(axis=1, keepdims=True))

    @classmethod
    def of(
        cls, stock: Attributes, income: pd.DataFrame | None, settings: ContentsSettings, ledger: Ledger
    ) -> Self | None:
        """Households spread evenly over a building's floors, above any shop. None if no building has any."""
        if np.isnan(households := stock.numbers("households")).all():
            return None
        top = np.ceil(stock.storeys)
        lived_in = residential_share(stock.table["use"], stock.storeys)
        below = (lived_in > 0) & (lived_in < 1) & (top > 1)
        floors = floats([np.minimum(top, 2) - below, np.clip(top - 2, 0, 3), np.maximum(top - 5, 0)])
        return cls.at(households * floors / floors.sum(axis=0), stock.classes("municipality"), income, settings, ledger)

    def _per_household(self, intensity: FloatArray, ledger: Ledger) -> FloatArray:
        """By intensity, band, income and type."""
        model = ledger.use(contents.saeki_2000)
        each = model(
            jma_intensity=intensity[:, np.newaxis, np.newaxis],
            floor=_FLOORS[:, np.newaxis],
            income_yen=_INCOMES,
            by_type=True,
        )
        return each * self.settings.price_factor

    def types(self, ledger: Ledger) -> list[str]:
        return list(ledger.table(contents.saeki_2000)["type"])

    def owned(self, ledger: Ledger) -> FloatArray:
        """What a household of each mix owns, by type."""
        return floats(self.mixes @ self._per_household(floats([np.inf]), ledger)[0, 0])

    def cases(self, motion: Mapping[str, Any], direct: bool, ledger: Ledger) -> tuple[IntArray, FloatArray]:
        """Each place's case, and a household's loss by case, band and type. Many places are one case."""
        from_pgv = (self.settings.intensity or ("jma" if direct else "pgv")) == "pgv"
        level, levels = pd.factorize(floats(motion["pgv_cms" if from_pgv else "jma_intensity"]), use_na_sentinel=False)
        levels = ledger.use(contents.tong_1996)(pgv_cms=levels) if from_pgv else levels
        if len(levels) > _MANY:
            # A smooth map gives every building its own. A ten-thousandth of a unit changes a loss by 0.02 % at most.
            coarse, levels = pd.factorize(np.round(levels, 4), use_na_sentinel=False)
            level = coarse[level]
        case, cases = cases_of(ints(level), len(levels), self.mix, len(self.mixes))
        by_income = self._per_household(levels, ledger)[cases // len(self.mixes)]
        return ints(case), np.einsum("cbit,ci->cbt", by_income, self.mixes[cases % len(self.mixes)])

    def losses(
        self, motion: Mapping[str, Any], direct: bool, ledger: Ledger, with_value: bool = True
    ) -> dict[str, FloatArray]:
        case, each = self.cases(motion, direct, ledger)
        loss = sum(homes * band[case] for homes, band in zip(self.on_floors, each.sum(axis=2).T, strict=True))
        if not with_value:
            return {"contents_loss": loss}
        return {
            "contents_value": self.on_floors.sum(axis=0) * self.owned(ledger).sum(axis=1)[self.mix] + 0 * loss,
            "contents_loss": loss,
        }

    def by_type(
        self, group: IntArray, size: int, count: Any, cases: tuple[IntArray, FloatArray], ledger: Ledger
    ) -> dict[str, FloatArray]:
        """Value, loss and loss ratio of each group, in all and for each type."""
        from scipy.sparse import coo_array

        case, each = cases
        known = np.flatnonzero((group >= 0) & ~np.isnan(self.on_floors.sum(axis=0) + each[:, 0, 0][case]))
        weights, group = (self.on_floors * count).take(known, axis=1), group[known]
        loss = sum(
            coo_array((weights[band], (group, case[known])), (size, len(each))) @ np.nan_to_num(each[:, band])
            for band in range(3)
        )
        value = coo_array((weights.sum(axis=0), (group, self.mix[known])), (size, len(self.mixes))) @ self.owned(ledger)
        loss, value = (
            np.where(np.bincount(group, minlength=size)[:, np.newaxis] > 0, table, np.nan) for table in (loss, value)
        )
        columns = {
            "contents_value": value.sum(axis=1),
            "contents_loss": loss.sum(axis=1),
            "contents_loss_ratio": ratio(loss.sum(axis=1), value.sum(axis=1)),
        }
        for prefix, table in (("contents_loss", loss), ("contents_ratio", ratio(loss, value))):
            columns |= {f"{prefix}_{name}": column for name, column in zip(self.types(ledger), table.T, strict=True)}
        return columns
