"""What collapse and fire do to the people in each building.

Throughout, ``damage`` is the buildings' columns of damage and fire: probabilities in a single run, and outcomes of 1
or 0 in a realisation.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from geoquake._arrays import FloatArray, IntArray, floats, group_mean, ratio, take
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.models import casualties, record
from geoquake.models.casualties import Harm, Injuries
from geoquake.subjects._core.realisations import ModelErrors
from geoquake.subjects.buildings._damage import shaken_down
from geoquake.subjects.people import _messages as messages
from geoquake.subjects.people._occupancy import RESIDENTS_PER_HOUSE, Occupancy

Damage = Mapping[str, Any]


class Drawn(NamedTuple):
    """What stands behind the outcomes of one realisation.

    A formula that is not straight in damage is taken at the ``expected`` columns, the probabilities that the outcomes
    were drawn from. Taken at the outcomes, its mean would not be the figure of a single run.
    """

    expected: Damage
    errors: ModelErrors | None


class _FireHarm(NamedTuple):
    """The casualties of fire, before they are held to the people who are there.

    Both kinds are for the buildings in ``rows``. In a realisation those are the few that have a fire.
    """

    expected: Harm
    drawn: Harm | None = None
    rows: IntArray | slice = slice(None)

    def within(self, kind: str, room: FloatArray) -> FloatArray:
        """One field of `Harm` for every building, cut by as much as it takes for its expected number to fit."""
        expected = getattr(self.expected, kind)
        fitting = floats(np.minimum(expected, room[self.rows]))
        if self.drawn is None:
            return fitting
        people = np.zeros(len(room))
        people[self.rows] = getattr(self.drawn, kind) * ratio(fitting, expected, 1)
        return people


def _half_collapsed(damage: Damage) -> FloatArray:
    return floats(damage["p_half_or_worse"] - damage["p_collapse"])


def _uses_fitted_rates(people: Occupancy, damage: Damage, ledger: Ledger) -> bool:
    """A user who replaces the Cabinet Office's deaths means them to be used."""
    has_fitted_curves = "p_fall_down" in damage and "p_furniture_falls" in damage
    if people.settings.method is None:
        return has_fitted_curves and not ledger.replaces(casualties.cabinet_office_2012)
    is_asked_for = people.settings.method == "geoquake_2026"
    if is_asked_for and not has_fitted_curves:
        raise InputError(
            '[casualties] method = "geoquake_2026" needs p_fall_down and p_furniture_falls, which only the curves '
            'of that name give. Set [damage] fragility = "geoquake_2026", or choose another method.'
        )
    return is_asked_for


def _factor_of_mean_one(sigma_log10: float, z: float) -> float:
    """A lognormal factor, at the standard normal number ``z``."""
    spread = sigma_log10 * np.log(10)
    return float(np.exp(spread * z - spread**2 / 2))


def _fitted_harm(people: Occupancy, damage: Damage, errors: ModelErrors | None, ledger: Ledger) -> Harm | None:
    """By shaking, at the fitted rates. None if another method is in force."""
    if not _uses_fitted_rates(people, damage, ledger):
        return None
    deaths, injured, seriously_injured = ledger.use(casualties.geoquake_2026)(
        p_fall_down=damage["p_fall_down"],
        p_collapse=shaken_down(damage),
        p_furniture_falls=damage["p_furniture_falls"],
        occupants=people.occupants,
        in_wood=people.in_wood,
    )
    if errors is None:
        return Harm(deaths, injured, seriously_injured)
    sigmas = ledger.use(record.errors)()
    deadlier = _factor_of_mean_one(sigmas["death_rate"], errors.deaths)
    more_hurtful = _factor_of_mean_one(sigmas["injury_rate"], errors.injuries)
    return Harm(
        np.minimum(deaths * deadlier, people.occupants), injured * more_hurtful, seriously_injured * more_hurtful
    )


def _fire_harm(people: Occupancy, damage: Damage, expected: Damage, ledger: Ledger) -> _FireHarm:
    # Those in a building that collapses are counted there, whether or not it burns.
    burns_standing = floats(expected.get("p_burn", 0.0)) * (1 - shaken_down(expected))
    burned_in_district = np.bincount(people.district, np.fmax(burns_standing, 0) * people.count)

    def harm_of(outbreaks: Any, burned: FloatArray, rows: IntArray | slice) -> Harm:
        daily_mean = ledger.use(casualties.tokyo_2022_fire)(
            outbreaks=outbreaks, burned=burned, burned_in_district=burned_in_district[people.district[rows]]
        )
        return Harm(*(hurt * people.over_daily_mean[rows] for hurt in daily_mean))

    if damage is expected or "p_burn" not in damage:
        return _FireHarm(harm_of(expected.get("p_outbreak", 0.0), burns_standing, slice(None)))
    rows = np.flatnonzero((damage["p_burn"] > 0) | (damage["p_outbreak"] > 0))
    burned_standing = damage["p_burn"][rows] * (1 - shaken_down(damage)[rows])
    return _FireHarm(
        expected=harm_of(expected["p_outbreak"][rows], burns_standing[rows], rows),
        drawn=harm_of(damage["p_outbreak"][rows], burned_standing, rows),
        rows=rows,
    )


def _official_deaths(people: Occupancy, damage: Damage, ledger: Ledger) -> FloatArray:
    if np.isnan(people.per_wooden_building[people.occupants > 0]).any():
        ledger.assume(messages.USUAL_HOUSE(residents=RESIDENTS_PER_HOUSE))
    return ledger.use(casualties.cabinet_office_2012)(
        p_collapse=shaken_down(damage),
        wood=people.wood,
        occupants=people.occupants,
        residents_per_wooden_building=np.nan_to_num(people.per_wooden_building, nan=RESIDENTS_PER_HOUSE),
    )


def _deaths(
    people: Occupancy, damage: Damage, by_fire: _FireHarm, fitted: Harm | None, ledger: Ledger
) -> tuple[FloatArray, FloatArray]:
    """By shaking, and by fire."""
    if people.settings.method == "ogawa_2013":
        crushed, burned = ledger.use(casualties.ogawa_2013)(
            p_collapse=shaken_down(damage),
            p_burn=floats(damage.get("p_burn", 0.0)),
            wood=people.wood,
            occupants=people.occupants,
        )
        return crushed, burned
    crushed = _official_deaths(people, damage, ledger) if fitted is None else fitted.deaths
    return crushed, by_fire.within("deaths", people.occupants - crushed)


def _tokyo_injuries(people: Occupancy, damage: Damage, expected: Damage, ledger: Ledger) -> Injuries:
    """By Tokyo's rates, which go by the damage among a district's wooden buildings, and among its others."""
    group = people.district * 2 + people.wood
    size = int(group.max()) + 1

    def ratios(columns: Damage) -> tuple[FloatArray, FloatArray]:
        return (
            group_mean(group, shaken_down(columns), size, people.count),
            group_mean(group, _half_collapsed(columns), size, people.count),
        )

    collapsed, half = ratios(expected)
    injured, serious = ledger.use(casualties.tokyo_2022_injuries)(collapse_ratio=collapsed, half_collapse_ratio=half)
    if damage is not expected:
        # The rate peaks and then falls, so it is taken at the expected damage and scaled to the drawn.
        drawn_collapsed, drawn_half = ratios(damage)
        light = (injured - serious) * ratio(drawn_collapsed + drawn_half / 2, collapsed + half / 2, 1)
        serious = serious * ratio(drawn_collapsed, collapsed, 1)
        injured = light + serious
    return Injuries(take(injured, group) * people.occupants, take(serious, group) * people.occupants)


def _injuries(people: Occupancy, damage: Damage, expected: Damage, fitted: Harm | None, ledger: Ledger) -> Injuries:
    """By shaking."""
    chosen = people.settings.injuries
    if chosen == "cabinet_office_2012":
        collapsed = shaken_down(damage)
        return ledger.use(casualties.cabinet_office_2012_injuries)(
            p_collapse=collapsed,
            p_half_or_worse=collapsed + _half_collapsed(damage),
            occupants=people.occupants,
            residents_per_building=people.per_building,
        )
    if fitted is not None and chosen is None and not ledger.replaces(casualties.tokyo_2022_injuries):
        return Injuries(fitted.injured, fitted.seriously_injured)
    return _tokyo_injuries(people, damage, expected, ledger)


def _evacuees(people: Occupancy, damage: Damage, ledger: Ledger) -> FloatArray:
    unburned = 1 - floats(damage.get("p_burn", 0.0))
    return ledger.use(casualties.tokyo_2022_evacuees)(
        residents=people.residents,
        p_destroyed=1 - (1 - damage["p_collapse"]) * unburned,
        p_half_collapse=_half_collapsed(damage) * unburned,
    )


def deaths_of(people: Occupancy, damage: Damage, ledger: Ledger) -> FloatArray:
    """The expected deaths alone."""
    if people.is_unknown:
        return np.full(len(people.occupants), np.nan)
    fitted = _fitted_harm(people, damage, None, ledger)
    crushed, burned = _deaths(people, damage, _fire_harm(people, damage, damage, ledger), fitted, ledger)
    return crushed + burned


def casualties_of(
    people: Occupancy, damage: Damage, ledger: Ledger, drawn: Drawn | None = None
) -> dict[str, FloatArray]:
    """The buildings' columns of people. ``drawn`` is given in a realisation."""
    if people.is_unknown:
        return {"deaths": np.full(len(people.occupants), np.nan)}
    expected, errors = drawn or Drawn(damage, None)
    fitted = _fitted_harm(people, damage, errors, ledger)
    by_fire = _fire_harm(people, damage, expected, ledger)
    crushed, burned = _deaths(people, damage, by_fire, fitted, ledger)
    deaths = crushed + burned

    # Nobody is counted twice: shaking hurts only the living, and fire only those of them who are not hurt yet.
    alive = np.maximum(people.occupants - deaths, 0)
    by_shaking = _injuries(people, damage, expected, fitted, ledger)
    injured = np.minimum(by_shaking.injured, alive)
    serious = np.minimum(by_shaking.seriously_injured, alive)
    return {
        # The people in a building that was not assessed are not survivors.
        "occupants": np.where(np.isnan(deaths), np.nan, people.occupants),
        "deaths": deaths,
        "deaths_fire": burned if "p_burn" in damage else np.full(len(burned), np.nan),
        "injured": injured + by_fire.within("injured", alive - injured),
        "seriously_injured": serious + by_fire.within("seriously_injured", alive - serious),
        "evacuees": _evacuees(people, damage, ledger),
    }
