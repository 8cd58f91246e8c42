"""What collapse and fire do to the people in each building."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, group_mean, ints, ratio, take
from geoquake._ledger import Ledger
from geoquake._settings import Fraction, Settings
from geoquake.errors import InputError
from geoquake.models import casualties, record
from geoquake.models.casualties import Harm, Injuries
from geoquake.subjects._core.realisations import ModelErrors
from geoquake.subjects._core.sections import Conditions
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._damage import shaken_down
from geoquake.subjects.people import _messages as messages

# A stand-in for a municipality in which no wooden building has a resident.
_RESIDENTS_PER_HOUSE = 2.5


class CasualtySettings(Settings):
    """The ``[casualties]`` section.

    Attributes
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


class Drawn(NamedTuple):
    """What stands behind the outcomes of one realisation.

    A formula that is not straight in damage is taken at the ``expected`` columns, the probabilities that the outcomes
    were drawn from. Taken at the outcomes, its mean would not be the figure of a single run.
    """

    expected: Mapping[str, Any]
    errors: ModelErrors | None


def regions(stock: Attributes) -> IntArray:
    """Each building's municipality; or if that is unknown its zone, or else one region for all the rest."""
    towns = stock.classes("municipality")
    return ints(np.where(towns.codes >= 0, towns.codes, len(towns.categories) + 1 + stock.zone))


def _factor_of_mean_one(sigma_log10: float, z: float) -> float:
    spread = sigma_log10 * np.log(10)
    return float(np.exp(spread * z - spread**2 / 2))


class _Fires(NamedTuple):
    """The casualties of fire, before they are held to the people who are there."""

    expected: Harm
    drawn: Harm | None = None
    rows: IntArray | slice = slice(None)
    """The buildings that both are for. In a realisation those are the few that have a fire."""

    def within(self, kind: str, room: FloatArray) -> FloatArray:
        """One field of `Harm` for every building, cut by as much as it takes for its expected number to fit."""
        expected = getattr(self.expected, kind)
        fitting = floats(np.minimum(expected, room[self.rows]))
        if self.drawn is None:
            return fitting
        people = np.zeros(len(room))
        people[self.rows] = getattr(self.drawn, kind) * ratio(fitting, expected, 1)
        return people


@dataclass(frozen=True)
class Occupancy:
    """Who is in each building when the earthquake strikes."""

    settings: CasualtySettings
    wood: BoolArray
    count: FloatArray
    residents: FloatArray
    occupants: FloatArray
    in_wood: FloatArray
    """Those of the occupants who are taken to be under a wooden roof."""
    over_daily_mean: FloatArray
    per_wooden_building: FloatArray
    """The residents of the region's average wooden building; NaN where none has any."""
    per_building: FloatArray
    district: IntArray
    """Its zone. A building outside all zones is a district by itself."""

    @classmethod
    def of(cls, stock: Attributes, settings: CasualtySettings, conditions: Conditions, ledger: Ledger) -> Self:
        night = stock.numbers("residents")
        day = stock.numbers("day_occupants")
        count = stock.numbers("count")
        by_day = {"night": 0, "noon": 1, "evening": settings.evening_day_share}[conditions.time]
        occupants = night if by_day == 0 else day if by_day == 1 else by_day * day + (1 - by_day) * night
        if np.isnan(occupants).all():
            ledger.warn(messages.NO_PEOPLE())
        elif conditions.time == "evening":
            ledger.assume(
                f"At 18:00, people are {by_day:.0%} where they are by day and otherwise at home, all indoors."
            )

        # Where workplaces are not known, those at work or school are spread over the homes. Few of them are really in
        # a wooden house, so a home counts only its own residents who are in.
        at_home = night * (1 - by_day * (1 - stock.defaults.at_home_by_day))
        in_wood = np.where(stock.numbers("homes") > 0, np.fmin(occupants, at_home), occupants) * stock.wood

        region = regions(stock)
        region_count = int(region.max()) + 1
        per_wooden = group_mean(np.where(stock.wood, region, -1), night, region_count, count)[region]
        per_building = group_mean(region, night, region_count, count)[region]
        daily_mean = np.where(np.isnan(night + day), occupants, (night + day) / 2)
        return cls(
            settings=settings,
            wood=stock.wood,
            count=count,
            residents=night,
            occupants=occupants,
            in_wood=in_wood,
            over_daily_mean=ratio(occupants, daily_mean, 0),
            per_wooden_building=np.where(per_wooden > 0, per_wooden, np.nan),
            per_building=np.where(per_building > 0, per_building, _RESIDENTS_PER_HOUSE),
            district=ints(np.where(stock.zone >= 0, stock.zone, stock.zone.max() + np.cumsum(stock.zone < 0))),
        )

    def method(self, found: Mapping[str, Any], ledger: Ledger) -> str:
        """The method in force. A user who replaces the Cabinet Office's deaths means them to be used."""
        fitted_curves = "p_fall_down" in found and "p_furniture_falls" in found
        if self.settings.method == "geoquake_2026" and not fitted_curves:
            raise InputError(
                '[casualties] method = "geoquake_2026" needs p_fall_down and p_furniture_falls, which only the curves '
                'of that name give. Set [damage] fragility = "geoquake_2026", or choose another method.'
            )
        if self.settings.method is not None:
            return self.settings.method
        fitted = fitted_curves and not ledger.replaces(casualties.cabinet_office_2012)
        return "geoquake_2026" if fitted else "cabinet_office"

    def _fitted(self, found: Mapping[str, Any], errors: ModelErrors | None, ledger: Ledger) -> Harm | None:
        """By shaking, at the fitted rates. None if another method is in force."""
        if self.method(found, ledger) != "geoquake_2026":
            return None
        harm = ledger.use(casualties.geoquake_2026)(
            p_fall_down=found["p_fall_down"],
            p_collapse=shaken_down(found),
            p_furniture_falls=found["p_furniture_falls"],
            occupants=self.occupants,
            in_wood=self.in_wood,
        )
        if errors is None:
            return Harm(*harm)
        sigmas = ledger.use(record.errors)()
        deadlier = _factor_of_mean_one(sigmas["death_rate"], errors.deaths)
        more_hurtful = _factor_of_mean_one(sigmas["injury_rate"], errors.injuries)
        return Harm(np.minimum(harm[0] * deadlier, self.occupants), harm[1] * more_hurtful, harm[2] * more_hurtful)

    def _by_fire(self, found: Mapping[str, Any], expected: Mapping[str, Any], ledger: Ledger) -> _Fires:
        standing = floats(expected.get("p_burn", 0.0)) * (1 - shaken_down(expected))
        in_district = np.bincount(self.district, np.fmax(standing, 0) * self.count)

        def harm_of(outbreaks: Any, burned: FloatArray, rows: IntArray | slice) -> Harm:
            harm = ledger.use(casualties.tokyo_2022_fire)(
                outbreaks=outbreaks, burned=burned, burned_in_district=in_district[self.district[rows]]
            )
            return Harm(*(people * self.over_daily_mean[rows] for people in harm))

        if found is expected or "p_burn" not in found:
            return _Fires(harm_of(expected.get("p_outbreak", 0.0), standing, slice(None)))
        rows = np.flatnonzero((found["p_burn"] > 0) | (found["p_outbreak"] > 0))
        burned = found["p_burn"][rows] * (1 - shaken_down(found)[rows])
        return _Fires(
            harm_of(expected["p_outbreak"][rows], standing[rows], rows),
            harm_of(found["p_outbreak"][rows], burned, rows),
            rows,
        )

    def _deaths(
        self, found: Mapping[str, Any], fires: _Fires, fitted: Harm | None, ledger: Ledger
    ) -> tuple[FloatArray, FloatArray]:
        """By shaking, and by fire."""
        if self.settings.method == "ogawa_2013":
            crushed, burned = ledger.use(casualties.ogawa_2013)(
                p_collapse=shaken_down(found),
                p_burn=floats(found.get("p_burn", 0.0)),
                wood=self.wood,
                occupants=self.occupants,
            )
            return crushed, burned
        if fitted is not None:
            crushed = fitted.deaths
        else:
            if np.isnan(self.per_wooden_building[self.occupants > 0]).any():
                ledger.assume(f"Where no wooden building has residents, the usual one has {_RESIDENTS_PER_HOUSE:g}.")
            crushed = ledger.use(casualties.cabinet_office_2012)(
                p_collapse=shaken_down(found),
                wood=self.wood,
                occupants=self.occupants,
                residents_per_wooden_building=np.nan_to_num(self.per_wooden_building, nan=_RESIDENTS_PER_HOUSE),
            )
        return crushed, fires.within("deaths", self.occupants - crushed)

    def _injuries(
        self, found: Mapping[str, Any], expected: Mapping[str, Any], fitted: Harm | None, ledger: Ledger
    ) -> Injuries:
        """By shaking."""
        if self.settings.injuries == "cabinet_office_2012":
            shaken = shaken_down(found)
            half = found["p_half_or_worse"] - found["p_collapse"]
            return ledger.use(casualties.cabinet_office_2012_injuries)(
                p_collapse=shaken,
                p_half_or_worse=shaken + half,
                occupants=self.occupants,
                residents_per_building=self.per_building,
            )
        if (
            fitted is not None
            and self.settings.injuries is None
            and not ledger.replaces(casualties.tokyo_2022_injuries)
        ):
            return Injuries(fitted.injured, fitted.seriously_injured)
        return self._district_injuries(found, expected, ledger)

    def _district_injuries(self, found: Mapping[str, Any], expected: Mapping[str, Any], ledger: Ledger) -> Injuries:
        """By Tokyo's rates, which go by the damage among a district's wooden buildings, and among its others."""
        group = self.district * 2 + self.wood
        size = int(group.max()) + 1

        def ratios(damage: Mapping[str, Any]) -> tuple[FloatArray, FloatArray]:
            half_collapsed = damage["p_half_or_worse"] - damage["p_collapse"]
            return (
                group_mean(group, shaken_down(damage), size, self.count),
                group_mean(group, half_collapsed, size, self.count),
            )

        collapsed, half = ratios(expected)
        injured, serious = ledger.use(casualties.tokyo_2022_injuries)(
            collapse_ratio=collapsed, half_collapse_ratio=half
        )
        if found is not expected:
            # The rate peaks and then falls, so it is taken at the expected damage and scaled to the drawn.
            drawn_collapsed, drawn_half = ratios(found)
            light = (injured - serious) * ratio(drawn_collapsed + drawn_half / 2, collapsed + half / 2, 1)
            serious = serious * ratio(drawn_collapsed, collapsed, 1)
            injured = light + serious
        return Injuries(take(injured, group) * self.occupants, take(serious, group) * self.occupants)

    def deaths(self, found: Mapping[str, Any], ledger: Ledger) -> FloatArray:
        """The deaths alone, from the columns of damage and fire."""
        if np.isnan(self.occupants).all():
            return np.full(len(self.occupants), np.nan)
        fitted = self._fitted(found, None, ledger)
        crushed, burned = self._deaths(found, self._by_fire(found, found, ledger), fitted, ledger)
        return crushed + burned

    def _people(self, found: Mapping[str, Any], drawn: Drawn, ledger: Ledger) -> dict[str, FloatArray]:
        fitted = self._fitted(found, drawn.errors, ledger)
        fires = self._by_fire(found, drawn.expected, ledger)
        crushed, burned = self._deaths(found, fires, fitted, ledger)
        deaths = crushed + burned
        alive = np.maximum(self.occupants - deaths, 0)
        by_shaking = self._injuries(found, drawn.expected, fitted, ledger)
        injured = np.minimum(by_shaking.injured, alive)
        serious = np.minimum(by_shaking.seriously_injured, alive)
        unburned = 1 - floats(found.get("p_burn", 0.0))
        return {
            # The people in a building that was not assessed are not survivors.
            "occupants": np.where(np.isnan(deaths), np.nan, self.occupants),
            "deaths": deaths,
            "deaths_fire": burned if "p_burn" in found else np.full(len(burned), np.nan),
            "injured": injured + fires.within("injured", alive - injured),
            "seriously_injured": serious + fires.within("seriously_injured", alive - serious),
            "evacuees": ledger.use(casualties.tokyo_2022_evacuees)(
                residents=self.residents,
                p_destroyed=1 - (1 - found["p_collapse"]) * unburned,
                p_half_collapse=(found["p_half_or_worse"] - found["p_collapse"]) * unburned,
            ),
        }

    def casualties(self, found: Mapping[str, Any], ledger: Ledger, drawn: Drawn | None = None) -> dict[str, FloatArray]:
        """The result columns of people, from those of damage and fire."""
        if np.isnan(self.occupants).all():
            return {"deaths": np.full(len(self.occupants), np.nan)}
        return self._people(found, drawn or Drawn(found, None), ledger)
