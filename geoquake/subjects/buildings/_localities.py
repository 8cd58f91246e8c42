"""What the census of a zone tells of its homes: how many are houses, and how old they are."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from geoquake._arrays import FloatArray, IntArray, floats, group_mean, group_sum, ints, ratio
from geoquake._ledger import Ledger
from geoquake.models import homes
from geoquake.subjects._core.zones import people_of_known_age
from geoquake.subjects.buildings._ages import YEARS

# Japan's people over its households in the census of 2015, for a zone that gives only one of the two.
USUAL_HOUSEHOLD_SIZE = 2.38
# The year of the survey that `homes.house_share` was fitted to.
_HOUSE_SHARE_YEAR = 2018
# Their places among `homes.KINDS`.
_HOUSES = slice(0, 2)
_APARTMENTS = slice(2, 4)
_M2_PER_KM2 = 1e6


def _national_dwellings(year: int, ledger: Ledger) -> FloatArray:
    """Japan's dwellings of each of `homes.KINDS`."""
    standing = ledger.use(homes.standing)
    return floats([standing(kind=kind, year_built=YEARS, year=year).sum() for kind in homes.KINDS])


def _aged_share(zones: pd.DataFrame, pool: IntArray) -> FloatArray:
    """The share of the old among the people of known age, or else among all."""
    people = people_of_known_age(zones).fillna(zones["population"])
    aged = group_sum(pool, zones["age_65_plus"], len(zones))
    return ratio(aged, group_sum(pool, people, len(zones)))[pool]


def _towns(zones: pd.DataFrame, pool: IntArray) -> IntArray:
    """A number for each zone's municipality. A zone in none is a town by itself."""
    town, codes = pd.factorize(zones["municipality"])
    return ints(np.where(town >= 0, town, len(codes) + pool))


@dataclass(frozen=True)
class Localities:
    """The census of each row of the zones. Rows that share one census count have the same figures, those of them all.

    A figure is NaN where the zone has neither people nor households, or no area.

    Attributes
    ----------
    pool
        The same number for the rows that share a count.
    households, household_size, people_per_km2
        A zone that gives only its people, or only its households, has households of the usual size.
    growth_percent
        The yearly growth of its households that the census implies.
    aged_share
        The share of its people who are 65 or older.
    """

    pool: IntArray
    households: FloatArray
    household_size: FloatArray
    people_per_km2: FloatArray
    growth_percent: FloatArray
    aged_share: FloatArray

    @classmethod
    def of(cls, zones: pd.DataFrame, ledger: Ledger) -> Self:
        """The localities of `Zones.table`."""
        pool = ints(zones["pool"])
        people = floats(zones["pool_population"])[pool]
        households = floats(zones["pool_households"])[pool]
        people = np.where(np.isnan(people), households * USUAL_HOUSEHOLD_SIZE, people)
        households = np.where(np.isnan(households), people / USUAL_HOUSEHOLD_SIZE, households)
        size = ratio(people, households, USUAL_HOUSEHOLD_SIZE)
        density = ratio(people, floats(zones["pool_area_m2"])[pool] / _M2_PER_KM2)
        aged = _aged_share(zones, pool)

        # A town's figures count each census area once, however many rows it has.
        town = _towns(zones, pool)
        stands_for_pool = pool == np.arange(len(pool))
        counted_in = np.where(stands_for_pool & (people > 0), town, -1)
        town_count = int(town.max()) + 1
        log_density = np.log(np.where(density > 0, density, np.nan))
        town_density = np.exp(group_mean(counted_in, log_density, town_count, np.nan_to_num(people)))
        town_size = ratio(group_sum(counted_in, people, town_count), group_sum(counted_in, households, town_count))

        growth = np.full(len(zones), np.nan)
        if (people > 0).any():
            growth = ledger.use(homes.household_growth)(
                people_per_km2=town_density[town], household_size=town_size[town], aged_share=aged
            )
        return cls(pool, households, size, density, growth, aged)

    def kind_shares(self, year: int, ledger: Ledger) -> FloatArray:
        """Each zone's shares of `homes.KINDS`, a column to a kind. A zone of unknown density has the nation's."""
        nation = _national_dwellings(year, ledger)
        at_survey = _national_dwellings(_HOUSE_SHARE_YEAR, ledger)
        houses = nation[_HOUSES].sum()
        apartments = nation[_APARTMENTS].sum()
        surveyed = ledger.use(homes.house_share)(people_per_km2=self.people_per_km2, household_size=self.household_size)
        # Every zone moves with the nation, in which apartments gain on houses year by year.
        drift = np.log(houses / apartments) - np.log(at_survey[_HOUSES].sum() / at_survey[_APARTMENTS].sum())
        detached = expit(logit(surveyed) + drift)
        detached = np.where(np.isnan(detached), houses / nation.sum(), detached)[:, np.newaxis]
        of_houses = detached * nation[_HOUSES] / houses
        of_apartments = (1 - detached) * nation[_APARTMENTS] / apartments
        return floats(np.hstack([of_houses, of_apartments]))


def buildings_per_dwelling(kind_shares: FloatArray, types: pd.DataFrame) -> FloatArray:
    """For each zone, and each row of `homes.typical_buildings`, the buildings that one household makes."""
    kind = pd.Index(homes.KINDS).get_indexer(pd.Index(types["kind"]))
    return floats(kind_shares[:, kind] * floats(types["share"]) / floats(types["dwellings"]))
