"""Who is in each building when the earthquake strikes."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from geoquake._arrays import BoolArray, FloatArray, IntArray, group_mean, ints, ratio
from geoquake._ledger import Ledger
from geoquake._settings import Fraction, Settings
from geoquake.subjects._core.sections import Conditions
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.people import _messages as messages

# A stand-in for a municipality in which no wooden building has a resident.
RESIDENTS_PER_HOUSE = 2.5


class CasualtySettings(Settings):
    """The ``[casualties]`` section.

    Parameters
    ----------
    method
        geoquake_2026, fitted to real earthquakes; cabinet_office, with rates per building; or ogawa_2013, with those
        rates per person. By default geoquake_2026 with the curves of that name, and cabinet_office with any others.
    injuries
        tokyo_2022 or cabinet_office_2012, in place of the method's own: the fitted ones with geoquake_2026, the
        Cabinet Office's in a study whose ``method`` is cabinet_office, and otherwise Tokyo's.
    evening_day_share
        In the evening, people are this part where they are by day, and for the rest at home.
    """

    method: Literal["geoquake_2026", "cabinet_office", "ogawa_2013"] | None = None
    injuries: Literal["tokyo_2022", "cabinet_office_2012"] | None = None
    evening_day_share: Fraction = 0.6


def _regions(stock: Attributes) -> IntArray:
    """Each building's municipality; or if that is unknown its zone, or else one region for all the rest."""
    towns = stock.classes("municipality")
    return ints(np.where(towns.codes >= 0, towns.codes, len(towns.categories) + 1 + stock.zone))


def _districts(stock: Attributes) -> IntArray:
    """Each building's zone. One that is outside all zones is a district by itself."""
    outside = stock.zone < 0
    return ints(np.where(outside, stock.zone.max() + np.cumsum(outside), stock.zone))


def _mixed(at_night: FloatArray, by_day: FloatArray, day_share: float) -> FloatArray:
    # At either end the other figure is not needed, and may be unknown.
    if day_share == 0:
        return at_night
    if day_share == 1:
        return by_day
    return day_share * by_day + (1 - day_share) * at_night


@dataclass(frozen=True)
class Occupancy:
    """The state of people. Each array has an entry for each building.

    Attributes
    ----------
    count
        The buildings that the row stands for.
    residents, occupants
        Those who live there, and those who are there at the time.
    in_wood
        Those of the occupants who are taken to be under a wooden roof.
    over_daily_mean
        The occupants over their mean of night and day, which is what the rates for fire are of.
    per_wooden_building, per_building
        The residents of the region's average wooden building (NaN where none has any), and of its average building.
    district
        The area whose damage the rates of fire and of injury go by.
    """

    settings: CasualtySettings
    wood: BoolArray
    count: FloatArray
    residents: FloatArray
    occupants: FloatArray
    in_wood: FloatArray
    over_daily_mean: FloatArray
    per_wooden_building: FloatArray
    per_building: FloatArray
    district: IntArray

    @classmethod
    def of(cls, stock: Attributes, settings: CasualtySettings, conditions: Conditions, ledger: Ledger) -> Self:
        """At the study's time of day."""
        residents = stock.numbers("residents")
        by_day = stock.numbers("day_occupants")
        count = stock.numbers("count")
        day_share = {"night": 0, "noon": 1, "evening": settings.evening_day_share}[conditions.time]
        occupants = _mixed(residents, by_day, day_share)
        if np.isnan(occupants).all():
            ledger.warn(messages.NO_PEOPLE())
        elif conditions.time == "evening":
            ledger.assume(messages.EVENING(share=day_share))

        # Where workplaces are not known, those at work or school are spread over the homes. Few of them are really in
        # a wooden house, so a home counts only its own residents who are in.
        at_home = residents * (1 - day_share * (1 - stock.defaults.at_home_by_day))
        in_wood = np.where(stock.numbers("homes") > 0, np.fmin(occupants, at_home), occupants) * stock.wood

        region = _regions(stock)
        region_count = int(region.max()) + 1
        per_wooden = group_mean(np.where(stock.wood, region, -1), residents, region_count, count)[region]
        per_building = group_mean(region, residents, region_count, count)[region]
        daily_mean = np.where(np.isnan(residents + by_day), occupants, (residents + by_day) / 2)
        return cls(
            settings=settings,
            wood=stock.wood,
            count=count,
            residents=residents,
            occupants=occupants,
            in_wood=in_wood,
            over_daily_mean=ratio(occupants, daily_mean, 0),
            per_wooden_building=np.where(per_wooden > 0, per_wooden, np.nan),
            per_building=np.where(per_building > 0, per_building, RESIDENTS_PER_HOUSE),
            district=_districts(stock),
        )

    @property
    def is_unknown(self) -> bool:
        """Whether nobody is known to be in any building."""
        return bool(np.isnan(self.occupants).all())
