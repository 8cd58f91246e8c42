"""How many buildings the housing statistics say are not wooden, and chances that are scaled to meet that number.

The equations are those of Ogawa, Akiyama, Sengoku & Shibasaki, in `geoquake.models.microdata`.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, group_mean, ints, ratio, take
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake.io._tables.statistics import Housing
from geoquake.models import microdata
from geoquake.subjects.buildings import _messages as messages

# The paper's classes of use for low buildings. Its "building" is a block of apartments.
USAGES = ("house", "building", "other")
TALL_FROM_STOREYS = 3
# The borders of the paper's classes of footprint.
_AREA_STEPS_M2 = (75, 100, 200)
# A stratum has one region outside commercial areas, and one inside.
_REGIONS = 2
# A probability that passes 1 by less than this does so by rounding.
_ROUNDING = 1e-9


def _sums(group: IntArray, values: ArrayLike, size: int) -> FloatArray:
    return floats(np.bincount(group, floats(values), size))


def _scaled(weight: FloatArray, group: IntArray, target: FloatArray, ledger: Ledger) -> FloatArray:
    """Probabilities in proportion to ``weight`` that sum to each group's target. What passes 1 goes to the others."""
    size = len(target)
    is_certain = np.zeros(len(weight), dtype=bool)
    while True:
        uncertain = _sums(group, ~is_certain, size)
        wanted = np.maximum(target - _sums(group, is_certain, size), 0)
        coefficient = ledger.use(microdata.region_coefficient)(
            buildings=uncertain,
            non_wood_share=ratio(wanted, uncertain, 0),
            standard_resistant=_sums(group, weight * ~is_certain, size),
        )
        probability = np.where(is_certain, 1, coefficient[group] * weight)
        if not (probability > 1 + _ROUNDING).any():
            return floats(np.minimum(probability, 1))
        is_certain |= probability > 1


def _shares_by_usage(rows: pd.DataFrame, usage: IntArray, dwellings: pd.DataFrame, ledger: Ledger) -> FloatArray:
    """The non-wooden share of buildings that counts of dwellings imply: a row to a town, a column to a usage."""
    town = ints(rows["housing_row"])
    floor_m2 = floats(rows["floor_area_m2"])
    is_block = usage == USAGES.index("building")
    is_tall = floats(rows["storeys"]) >= TALL_FROM_STOREYS

    # Low blocks stand for the wooden ones, and tall blocks for the rest. Dwellings per building go with floor area,
    # and only the ratio of the two means matters.
    low_block_m2 = group_mean(np.where(is_block & ~is_tall, town, -1), floor_m2, len(dwellings))
    tall_block_m2 = group_mean(np.where(is_block & is_tall, town, -1), floor_m2, len(dwellings))
    times_larger = np.nan_to_num(tall_block_m2 / low_block_m2, nan=1)

    non_wood_share = ledger.use(microdata.non_wood_buildings)
    houses = non_wood_share(wood_dwellings=dwellings["houses_wood"], non_wood_dwellings=dwellings["houses_non_wood"])
    blocks = non_wood_share(
        wood_dwellings=dwellings["apartments_wood"],
        non_wood_dwellings=dwellings["apartments_non_wood"],
        per_non_wood=times_larger,
    )
    # The statistics count only homes. Other buildings take the mean of whichever shares are known.
    others = pd.DataFrame([houses, blocks]).mean()
    return np.column_stack([houses, blocks, others])


@dataclass(frozen=True)
class Targets:
    """The buildings that housing statistics cover, in strata of one municipality and one of `USAGES`.

    Attributes
    ----------
    rows
        Those buildings.
    stratum
        The stratum of each of them.
    non_wood
        For each stratum, the number of buildings that should not be wooden.
    """

    rows: IntArray
    stratum: IntArray
    non_wood: FloatArray

    @classmethod
    def of(cls, rows: pd.DataFrame, usage: IntArray, housing: Housing, ledger: Ledger) -> Self:
        """The targets for a table of buildings. ``usage`` is each building's place in `USAGES`."""
        by_usage = _shares_by_usage(rows, usage, housing.table, ledger)
        of_all = floats(housing.table["non_wood_share"])
        share = np.where(np.isnan(of_all)[:, np.newaxis], by_usage, of_all[:, np.newaxis]).ravel()

        # A share of all buildings makes the municipality one stratum.
        town = ints(rows["housing_row"])
        place_in_town = np.where(np.isnan(take(of_all, town)), usage, 0)
        stratum = np.where(town < 0, -1, town * len(USAGES) + place_in_town)
        covered = np.flatnonzero(rows["usable"].to_numpy() & ~np.isnan(take(share, stratum)))
        buildings = np.bincount(stratum[covered], minlength=len(share))
        return cls(covered, stratum[covered], np.nan_to_num(share) * buildings)

    def total(self, values: FloatArray | BoolArray) -> FloatArray:
        """Each stratum's sum of a value that every building has. For flags, that is a count."""
        return _sums(self.stratum, values[self.rows], len(self.non_wood))

    def among(self, where: BoolArray) -> tuple[IntArray, IntArray]:
        """The covered buildings for which ``where`` is true, and their strata."""
        kept = where[self.rows]
        return self.rows[kept], self.stratum[kept]

    def calibrated(
        self,
        p_resists: FloatArray,
        adjustable: BoolArray,
        footprint_m2: FloatArray,
        commercial: BoolArray,
        ledger: Ledger,
    ) -> FloatArray:
        """The chances of resisting fire, scaled so that each stratum meets its target (Eqs. 2.2.2 and 2.2.3).

        Parameters
        ----------
        p_resists
            Each building's chance by the standard shares, or 1 or 0 where it is settled.
        adjustable
            The buildings whose chances make up what the others leave of the target.
        footprint_m2
            Within a class of footprint, the chance goes with the area.
        commercial
            The buildings that are scaled apart from the rest of their stratum, to the same share.
        """
        members, stratum = self.among(adjustable)
        left = self.non_wood - self.total(np.where(adjustable, 0, p_resists))
        share = np.clip(ratio(left, self.total(adjustable), 0), 0, 1)

        regions = len(share) * _REGIONS
        region = stratum * _REGIONS + commercial[members]
        wanted = np.repeat(share, _REGIONS) * np.bincount(region, minlength=regions)

        area_m2 = footprint_m2[members]
        area_classes = len(_AREA_STEPS_M2) + 1
        area_class = region * area_classes + np.digitize(area_m2, _AREA_STEPS_M2)
        mean_area_m2 = group_mean(area_class, area_m2, regions * area_classes)[area_class]
        weight = p_resists[members] * area_m2 / mean_area_m2

        scaled = p_resists.copy()
        scaled[members] = _scaled(weight, region, wanted, ledger)
        return scaled

    def warn_if_missed(self, is_non_wood: BoolArray, ledger: Ledger) -> None:
        """Warn of the strata that miss their target by more than the one building that rounding explains."""
        miss = self.total(is_non_wood) - self.non_wood
        too_many = miss[miss > 1].sum()
        too_few = -miss[miss < -1].sum()
        if too_many:
            ledger.warn(messages.HOUSING_NOT_MET(difference=Count(round(too_many), messages.MORE_BUILDINGS)))
        if too_few:
            ledger.warn(messages.HOUSING_NOT_MET(difference=Count(round(too_few), messages.FEWER_BUILDINGS)))
