"""From buildings, their damage and the wind to the numbers that the compiled loops take."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from geoquake._arrays import BoolArray, FloatArray, bools, floats, ratio
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.models import fire_spread
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.fire._leaps import footprint_m2, leap_m
from geoquake.subjects.fire._spread.steps import Rules, Walls

_MINUTES_PER_HOUR = 60
_FULL_CIRCLE_DEG = 360
_LEAST_FACTOR = 0.01


class Wind(NamedTuple):
    """A mean speed in m/s, and the direction that it comes from, in degrees clockwise from north."""

    speed_ms: float
    from_deg: float


def coefficients(ledger: Ledger) -> dict[str, float]:
    """Those of ``fire_spread.geoquake_2026``. A user's own are checked, since the loops would run on with any."""
    values = ledger.use(fire_spread.geoquake_2026)()
    is_sound = (
        0 <= values["sure_within"] < values["never_beyond"]
        and values["slowness"] > 0
        and values["pace_range"] > 0
        and min(values["brands_per_building"], values["brand_reach_m"]) >= 0
    )
    if not (is_sound and np.isfinite(list(values.values())).all()):
        raise InputError(
            "The table for fire_spread.geoquake_2026 needs sure_within below never_beyond, a slowness and a "
            "pace_range above 0, and no negative or empty gap, number of firebrands or reach."
        )
    return values


def _checked(model: str, values: Any, least: float) -> FloatArray:
    """What a model gave. The loops would run wild on anything else that a user's function might give."""
    numbers = floats(values)
    if not (np.isfinite(numbers) & (numbers >= least)).all():
        raise InputError(f"The function for fire_spread.{model} must give finite numbers of at least {least:g}.")
    return numbers


def rules_in(wind: Wind, hours: float, ledger: Ledger) -> Rules:
    """What holds for the whole town in one wind."""
    values = coefficients(ledger)
    leap, speed = _checked("hamada_wind", ledger.use(fire_spread.hamada_wind)(wind_ms=wind.speed_ms), _LEAST_FACTOR)
    of_itoigawa = _checked("firebrands", ledger.use(fire_spread.firebrands)(wind_ms=wind.speed_ms), 0)
    brands = values["brands_per_building"] * of_itoigawa
    downwind, crosswind, upwind = (float(factor) ** values["wind_exponent"] for factor in speed)
    from_rad = np.radians(wind.from_deg % _FULL_CIRCLE_DEG)
    return Rules(
        hours=float(hours),
        sure_within=float(values["sure_within"]),
        never_beyond=float(values["never_beyond"]),
        east=float(-np.sin(from_rad)),
        north=float(-np.cos(from_rad)),
        leap=(float(leap[0]), float(leap[1]), float(leap[2])),
        speed=(downwind, crosswind, upwind),
        brands=float(brands),
        brand_reach_m=float(values["brand_reach_m"]),
    )


@dataclass(frozen=True)
class Construction:
    """What each building is like before the earthquake.

    Attributes
    ----------
    leap_m, bare_leap_m
        Kato's limit for its own class, and for bare wood of its size. The first is 0 for one that does not burn.
    is_protected
        Whether its walls resist fire: any class but bare wood.
    is_wood
        Whether damage would lay a wooden frame bare.
    footprint_m2
        The area that it covers.
    """

    leap_m: FloatArray
    bare_leap_m: FloatArray
    is_protected: BoolArray
    is_wood: BoolArray
    footprint_m2: FloatArray

    @classmethod
    def of(cls, stock: Attributes, resistance: Any, distance_factor: float, ledger: Ledger) -> Self:
        """From the buildings' attributes, with these classes of fire ``resistance``."""
        all_bare = resistance.copy()
        all_bare[:] = "bare_wood"
        return cls(
            leap_m=np.where(stock.usable, leap_m(stock, resistance, distance_factor, ledger), 0),
            bare_leap_m=leap_m(stock, all_bare, distance_factor, ledger),
            is_protected=bools(resistance != "bare_wood"),
            is_wood=stock.wood,
            footprint_m2=footprint_m2(stock),
        )

    def fireproofed(self, rows: BoolArray) -> Self:
        """With some buildings made fire-proof."""
        return replace(self, leap_m=np.where(rows, 0, self.leap_m))

    def _leap_m(self, laid_bare: FloatArray | float) -> FloatArray:
        gain_m = np.maximum(self.bare_leap_m - self.leap_m, 0) * laid_bare
        return floats(np.where(self.is_wood & (self.leap_m > 0), self.leap_m + gain_m, self.leap_m))

    def reach_m(self, rules: Rules) -> FloatArray:
        """The widest gap that fire could cross to or from a building like each, whatever its damage."""
        return self._leap_m(1.0) * rules.never_beyond * max(rules.leap)

    def walls(self, p_half_or_worse: FloatArray, bounds: FloatArray, ledger: Ledger) -> Walls:
        """After an earthquake. ``bounds`` has the box around each building.

        A wooden building that is half collapsed or worse has lost its mortar and its tiles, and burns as bare wood.
        Each building is taken between the two states by its chance of that. One that was not assessed counts as whole.
        """
        laid_bare = np.where(self.is_wood, np.clip(np.nan_to_num(p_half_or_worse), 0, 1), 0)
        leap = self._leap_m(laid_bare)
        delay = ledger.use(fire_spread.hamada_delay)(protected_share=self.is_protected * (1 - laid_bare))
        hours_per_minute = coefficients(ledger)["slowness"] / _MINUTES_PER_HOUR
        of_each = np.full(len(leap), hours_per_minute)
        onset_h, through_h, across_h = (_checked("hamada_delay", minutes, 0) * of_each for minutes in delay)

        box_m2 = (bounds[:, 2] - bounds[:, 0]) * (bounds[:, 3] - bounds[:, 1])
        lands_on_roof = np.fmin(ratio(self.footprint_m2, box_m2, 1), 1)
        # A roof is taken to resist firebrands as its walls resist heat: a stand-in.
        catches = np.fmin(ratio(leap, self.bare_leap_m, 0), 1)
        return Walls(leap, onset_h, through_h, across_h, lands_on_roof * catches)
