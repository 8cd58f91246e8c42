"""The loss of household contents, after Saeki, Tsubokawa & Midorikawa (2000), for buildings or for zones.

A household's loss depends on the intensity, on its *band* of floors (1 to 2, 3 to 5, or 6 and above) and on its class
of income (low, middle or high). It is worked out for each *type* of thing that households own, such as tableware.
"""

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
from geoquake.subjects.money import _messages as messages

# The model takes a floor and an income, so here is one from each band and one from each class.
_FLOOR_IN_BAND = np.array([1.0, 3, 6])
_INCOME_IN_CLASS_YEN = np.array([2e6, 7e6, 12e6])
_TOP_OF_LOW_BAND = 2
_TOP_OF_MIDDLE_BAND = 5
# A smooth map gives every building its own intensity. Beyond this many they are rounded to these decimals, which
# changes a loss by 0.02 % at most.
_MOST_INTENSITIES = 20_000
_INTENSITY_DECIMALS = 4
# The row of `Households.mixes` that is the settings' own.
_DEFAULT_MIX = 0

Shares = tuple[NonNegative, NonNegative, NonNegative]


class ContentsSettings(Priced):
    """The ``[contents]`` section: what households own, and where they live.

    Parameters
    ----------
    price_year
        The year whose prices the results are at; ``"1990s"`` by default, as in the built-in table of what households
        own.
    price_factor
        Multiplies that table, to bring it to ``currency`` and ``price_year``; 1 by default. Any other factor needs one
        of those two to be stated.
    income
        A table with a ``municipality``, and its households or their shares by income: ``low`` (under 4 million yen),
        ``middle`` and ``high`` (over 10 million).
    income_mix
        The shares of low, middle and high incomes wherever that table has no row; 0.45, 0.45 and 0.10 by default, a
        stand-in.
    floor_mix
        In a study with no buildings, the shares of households on floors 1 to 2, 3 to 5, and 6 or above, wherever a zone
        does not give them; 0.75, 0.17 and 0.08 by default, a stand-in.
    intensity
        ``"pgv"`` works the intensity out from PGV by the paper's own relation, and ``"jma"`` takes the study's JMA
        intensity. By default it is ``"jma"`` if the shaking was given as that, and otherwise ``"pgv"``.
    by_type
        Whether each building, and not only each zone, gets the loss of each type of thing; false by default.
    """

    price_year: int | str | None = "1990s"
    price_factor: Positive = 1.0
    income: Layer | None = None
    income_mix: Shares = (0.45, 0.45, 0.10)
    floor_mix: Shares = (0.75, 0.17, 0.08)
    intensity: Literal["pgv", "jma"] | None = None
    by_type: bool = False

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.price_factor != 1 and self.price_year == "1990s" and self.currency == "JPY":
            raise ValueError("price_factor needs the price_year, or the currency, that it leads to.")
        if sum(self.income_mix) == 0 or sum(self.floor_mix) == 0:
            raise ValueError("the three shares of a mix cannot all be zero.")
        return self


def measure_of_contents(settings: ContentsSettings, gives_intensity: bool) -> str:
    """The column of shaking that the losses go by. ``gives_intensity`` is whether it was given as JMA intensity."""
    if settings.intensity is None:
        return "jma_intensity" if gives_intensity else "pgv_cms"
    return "jma_intensity" if settings.intensity == "jma" else "pgv_cms"


def _lived_in_floors(stock: Attributes) -> FloatArray:
    """A row for each band: how many of each building's floors in it are lived in."""
    storeys = np.ceil(stock.storeys)
    lived_in = residential_share(stock.table["use"], stock.storeys)
    has_shop_below = (lived_in > 0) & (lived_in < 1) & (storeys > 1)
    low = np.minimum(storeys, _TOP_OF_LOW_BAND) - has_shop_below
    middle = np.clip(storeys - _TOP_OF_LOW_BAND, 0, _TOP_OF_MIDDLE_BAND - _TOP_OF_LOW_BAND)
    high = np.maximum(storeys - _TOP_OF_MIDDLE_BAND, 0)
    return floats([low, middle, high])


@dataclass(frozen=True)
class Households:
    """The households at some places, by band of floors and by income.

    Attributes
    ----------
    on_floors
        A row for each band, with its households at each place.
    mix
        For each place, its row of ``mixes``.
    mixes
        Rows of the shares of low, middle and high incomes: that of the settings, and then those of municipalities.
    """

    settings: ContentsSettings
    on_floors: FloatArray
    mix: IntArray
    mixes: FloatArray

    @classmethod
    def at(
        cls, on_floors: FloatArray, towns: Any, income: pd.DataFrame | None, settings: ContentsSettings, ledger: Ledger
    ) -> Self:
        """Households whose bands are known.

        Parameters
        ----------
        towns
            The municipality of each place, or null.
        income
            The incomes by municipality, as `read_incomes` gives them.
        """
        towns = pd.Categorical(towns)
        mix = np.full(len(towns), _DEFAULT_MIX)
        mixes = floats([settings.income_mix])
        if income is not None:
            # A town that the table lacks is at -1, and so takes the first mix.
            mix_of_town = income.index.get_indexer(towns.categories) + 1
            mix = take(mix_of_town, ints(towns.codes), _DEFAULT_MIX)
            mixes = np.vstack([mixes, income])

        takes_default = (mix == _DEFAULT_MIX) & (on_floors.sum(axis=0) > 0)
        if takes_default.any():
            low, middle, high = (share / sum(settings.income_mix) for share in settings.income_mix)
            ledger.assume(messages.INCOME_MIX(low=low, middle=middle, high=high))
        ledger.assume(messages.CONTENTS_SCOPE())
        return cls(settings, on_floors, ints(mix), mixes / mixes.sum(axis=1, keepdims=True))

    @classmethod
    def of(
        cls, stock: Attributes, income: pd.DataFrame | None, settings: ContentsSettings, ledger: Ledger
    ) -> Self | None:
        """The households of buildings, spread evenly over their floors above any shop. None if no building has any."""
        households = stock.numbers("households")
        if np.isnan(households).all():
            return None
        floors = _lived_in_floors(stock)
        on_floors = households * floors / floors.sum(axis=0)
        return cls.at(on_floors, stock.classes("municipality"), income, settings, ledger)

    def _loss_per_household(self, intensity: FloatArray, ledger: Ledger) -> FloatArray:
        """An array by intensity, band, class of income and type."""
        loss_yen = ledger.use(contents.saeki_2000)(
            jma_intensity=intensity[:, np.newaxis, np.newaxis],
            floor=_FLOOR_IN_BAND[:, np.newaxis],
            income_yen=_INCOME_IN_CLASS_YEN,
            by_type=True,
        )
        return loss_yen * self.settings.price_factor

    def types(self, ledger: Ledger) -> list[str]:
        """The names of the types of thing, in the order of the arrays here."""
        return list(ledger.table(contents.saeki_2000)["type"])

    def owned(self, ledger: Ledger) -> FloatArray:
        """The value of what one household owns, by mix of incomes and by type."""
        # It is what the household would lose at an infinite intensity, on any floor.
        by_income = self._loss_per_household(floats([np.inf]), ledger)[0, 0]
        return floats(self.mixes @ by_income)

    def _intensities(self, motion: Mapping[str, Any], direct: bool, ledger: Ledger) -> tuple[IntArray, FloatArray]:
        """Each place's position among the distinct intensities, and those intensities."""
        measure = measure_of_contents(self.settings, direct)
        level, distinct = pd.factorize(floats(motion[measure]), use_na_sentinel=False)
        intensities = ledger.use(contents.tong_1996)(pgv_cms=distinct) if measure == "pgv_cms" else distinct
        if len(intensities) > _MOST_INTENSITIES:
            rounded = np.round(intensities, _INTENSITY_DECIMALS)
            rounded_level, intensities = pd.factorize(rounded, use_na_sentinel=False)
            level = rounded_level[level]
        return ints(level), intensities

    def cases(self, motion: Mapping[str, Any], direct: bool, ledger: Ledger) -> tuple[IntArray, FloatArray]:
        """The loss of one household in each *case*: an intensity with a mix of incomes, which many places share.

        Parameters
        ----------
        motion
            The columns of the shaking at the places.
        direct
            Whether the shaking was given as JMA intensity.

        Returns
        -------
        The case of each place, and the loss by case, band and type.
        """
        level, intensities = self._intensities(motion, direct, ledger)
        case, combinations = cases_of(level, len(intensities), self.mix, len(self.mixes))
        level_of_case, mix_of_case = np.divmod(combinations, len(self.mixes))
        by_income = self._loss_per_household(intensities, ledger)[level_of_case]
        # The mean over the incomes (i) of each case (c), for every band (b) and type (t).
        return case, np.einsum("cbit,ci->cbt", by_income, self.mixes[mix_of_case])

    def losses(
        self, motion: Mapping[str, Any], direct: bool, ledger: Ledger, with_value: bool = True
    ) -> dict[str, FloatArray]:
        """The ``contents_loss`` at each place, and ``with_value`` its ``contents_value``. See also `cases`."""
        case, per_household = self.cases(motion, direct, ledger)
        of_all_types = per_household.sum(axis=2)
        loss = np.zeros(len(case))
        for households, loss_by_case in zip(self.on_floors, of_all_types.T, strict=True):
            loss += households * loss_by_case[case]
        if not with_value:
            return {"contents_loss": loss}

        value = self.on_floors.sum(axis=0) * self.owned(ledger).sum(axis=1)[self.mix]
        # What was not assessed has no value either, so that the sums of the two are of the same households.
        return {"contents_value": np.where(np.isnan(loss), np.nan, value), "contents_loss": loss}

    def _sums_by_type(
        self, group: IntArray, size: int, count: Any, cases: tuple[IntArray, FloatArray], ledger: Ledger
    ) -> tuple[FloatArray, FloatArray]:
        """The value and the loss by group and type; NaN for a group in which no place could be assessed."""
        from scipy.sparse import coo_array

        case, per_household = cases
        has_households = ~np.isnan(self.on_floors.sum(axis=0))
        case_has_shaking = ~np.isnan(per_household[:, 0, 0])
        counted = np.flatnonzero((group >= 0) & has_households & case_has_shaking[case])
        households = (self.on_floors * count).take(counted, axis=1)
        group = group[counted]
        case = case[counted]

        # A sparse table of households by group and case spares an array of every place by every type.
        loss = np.zeros((size, per_household.shape[2]))
        for band, in_band in enumerate(households):
            by_case = coo_array((in_band, (group, case)), (size, len(per_household)))
            loss += by_case @ np.nan_to_num(per_household[:, band])
        by_mix = coo_array((households.sum(axis=0), (group, self.mix[counted])), (size, len(self.mixes)))
        value = by_mix @ self.owned(ledger)

        is_assessed = np.bincount(group, minlength=size)[:, np.newaxis] > 0
        return np.where(is_assessed, value, np.nan), np.where(is_assessed, loss, np.nan)

    def by_type(
        self, group: IntArray, size: int, count: Any, cases: tuple[IntArray, FloatArray], ledger: Ledger
    ) -> dict[str, FloatArray]:
        """The value, loss and loss ratio of groups of places, with the loss and the ratio of each type.

        Parameters
        ----------
        group, size
            The group of each place or -1, and the number of groups.
        count
            The buildings that each place stands for: 1, or an array.
        cases
            As `cases` gives them.
        """
        value, loss = self._sums_by_type(group, size, count, cases, ledger)
        whole_value = value.sum(axis=1)
        whole_loss = loss.sum(axis=1)
        columns = {
            "contents_value": whole_value,
            "contents_loss": whole_loss,
            "contents_loss_ratio": ratio(whole_loss, whole_value),
        }
        types = self.types(ledger)
        for prefix, table in (("contents_loss", loss), ("contents_ratio", ratio(loss, value))):
            columns |= {f"{prefix}_{name}": column for name, column in zip(types, table.T, strict=True)}
        return columns
