"""What collapse and fire do to the people in each building, and the debris that they leave."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, group_mean, ints, ratio, take
from geoquake._ledger import Ledger
from geoquake._settings import Fraction, Settings
from geoquake.assess._blockage import shaken_down
from geoquake.assess._fire import Conditions
from geoquake.inventory._attributes import Attributes
from geoquake.models import casualties, debris

# A stand-in for a municipality in which no wooden building has a resident.
_RESIDENTS_PER_HOUSE = 2.5


class CasualtySettings(Settings):
    """The ``[casualties]`` section.

    Attributes
    ----------
    method
        cabinet_office, with rates per building, or ogawa_2013, with the same rates per person.
    evening_day_share
        In the evening, people are this part where they are by day, and for the rest at home.
    """

    method: Literal["cabinet_office", "ogawa_2013"] = "cabinet_office"
    evening_day_share: Fraction = 0.6


def regions(stock: Attributes) -> IntArray:
    """Each building's municipality; or if that is unknown its zone, or else one region for all the rest."""
    towns = stock.classes("municipality")
    return ints(np.where(towns.codes >= 0, towns.codes, len(towns.categories) + 1 + stock.zone))


@dataclass(frozen=True)
class Occupancy:
    """Who is in each building when the earthquake strikes."""

    settings: CasualtySettings
    wood: BoolArray
    count: FloatArray
    floor_area_m2: FloatArray
    residents: FloatArray
    occupants: FloatArray
    over_daily_mean: FloatArray
    per_wooden_building: FloatArray
    district: IntArray
    """Its zone. A building outside all zones is a district by itself."""

    @classmethod
    def of(cls, stock: Attributes, settings: CasualtySettings, conditions: Conditions, ledger: Ledger) -> Self:
        night, day, count = stock.numbers("residents"), stock.numbers("day_occupants"), stock.numbers("count")
        by_day = {"night": 0, "noon": 1, "evening": settings.evening_day_share}[conditions.time]
        occupants = night if by_day == 0 else day if by_day == 1 else by_day * day + (1 - by_day) * night
        region = regions(stock)
        usual = group_mean(np.where(stock.wood, region, -1), night, int(region.max()) + 1, count)[region]
        if np.isnan(occupants).all():
            ledger._warn(
                "Casualties were not assessed: they need a population in the zones, or residents in the buildings."
            )
        else:
            if conditions.time == "evening":
                ledger._assume(
                    f"At 18:00, people are {by_day:.0%} where they are by day and otherwise at home, all indoors."
                )
            if settings.method == "cabinet_office" and not (usual > 0)[occupants > 0].all():
                ledger._assume(f"Where no wooden building has residents, the usual one has {_RESIDENTS_PER_HOUSE:g}.")
        district = np.where(stock.zone >= 0, stock.zone, stock.zone.max() + np.cumsum(stock.zone < 0))
        mean = np.where(np.isnan(night + day), occupants, (night + day) / 2)
        return cls(
            settings, stock.wood, count, stock.numbers("floor_area_m2"), night, occupants, ratio(occupants, mean, 0),
            np.where(usual > 0, usual, _RESIDENTS_PER_HOUSE), ints(district),
        )  # fmt: skip

    def _people(self, found: Mapping[str, Any], p_burn: FloatArray, ledger: Ledger) -> dict[str, FloatArray]:
        use, inside, group = ledger._use, self.occupants, self.district * 2 + self.wood
        shaken = shaken_down(found)
        half = found["p_half_or_worse"] - found["p_collapse"]
        size = int(group.max()) + 1
        rates = use(casualties.tokyo_2022_injuries)(
            collapse_ratio=group_mean(group, shaken, size, self.count),
            half_collapse_ratio=group_mean(group, half, size, self.count),
        )
        standing = p_burn * (1 - shaken)
        nearby = np.bincount(self.district, np.nan_to_num(standing) * self.count)[self.district]
        by_fire = use(casualties.tokyo_2022_fire)(
            outbreaks=found.get("p_outbreak", 0.0), burned=standing, burned_in_district=nearby
        )
        if self.settings.method == "ogawa_2013":
            crushed, burned = use(casualties.ogawa_2013)(
                p_collapse=shaken, p_burn=p_burn, wood=self.wood, occupants=inside
            )
        else:
            crushed = use(casualties.cabinet_office_2012)(
                p_collapse=shaken,
                wood=self.wood,
                occupants=inside,
                residents_per_wooden_building=self.per_wooden_building,
            )
            burned = np.minimum(by_fire[0] * self.over_daily_mean, inside - crushed)
        alive = inside - crushed - burned
        injured, serious = (
            np.minimum(take(rate, group) * inside + more * self.over_daily_mean, alive)
            for rate, more in zip(rates, by_fire[1:], strict=True)
        )
        return {
            "occupants": inside,
            "deaths": crushed + burned,
            "deaths_fire": burned if "p_burn" in found else burned * np.nan,
            "injured": injured,
            "seriously_injured": serious,
            "evacuees": use(casualties.tokyo_2022_evacuees)(
                residents=self.residents,
                p_destroyed=1 - (1 - found["p_collapse"]) * (1 - p_burn),
                p_half_collapse=half * (1 - p_burn),
            ),
        }

    def consequences(self, found: Mapping[str, Any], ledger: Ledger) -> dict[str, FloatArray]:
        """Result columns from those of damage and fire. A building that collapses and burns counts once."""
        p_burn = floats(found.get("p_burn", 0.0))
        left = ledger._use(debris.tokyo_2022)(
            floor_area_m2=self.floor_area_m2,
            wood=self.wood,
            p_collapse=found["p_collapse"],
            p_half_or_worse=found["p_half_or_worse"],
            p_burn=p_burn,
        )
        people = {"deaths": self.occupants} if np.isnan(self.occupants).all() else self._people(found, p_burn, ledger)
        return {
            "p_destroyed": 1 - (1 - found["p_collapse"]) * (1 - p_burn),
            **people,
            **dict(zip(debris.Debris._fields, left, strict=True)),
        }
