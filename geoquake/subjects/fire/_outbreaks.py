"""Where fires break out: at a rate that goes by a building's use, the intensity and whether it collapses."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, floats, ints, take
from geoquake._ledger import Ledger
from geoquake._notes import term
from geoquake.errors import InputError
from geoquake.models import fire
from geoquake.models._catalogue import coefficients
from geoquake.subjects._core.sections import Conditions
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._damage import shaken_down
from geoquake.subjects.fire import _messages as messages
from geoquake.subjects.fire._sections import FireSettings, Method

# The row of the outbreak table that stands in for each use that it lacks.
_STAND_IN_USES = {
    "house_with_shop": "shop",
    "apartment_with_shop": "shop",
    "warehouse": "factory",
    "landmark": "office",
    "other": "office",
}
# It has nothing in it to catch fire, so it needs no row.
_SHED = "shed"
_PUBLISHED_CONDITIONS = (("winter", "evening"), ("summer", "noon"))
_FIVE_LOWER = 4.5
_HIGHEST_INTENSITY = 7.25
# The share of Tokyo's homes that have a seismic breaker, in its estimate of 2022.
_TOKYO_BREAKERS = 0.083


def _outbreak_rows(stock: Attributes, listed: list[str]) -> tuple[IntArray, BoolArray]:
    """Each building's row among the ``listed`` uses, or -1; and whether its business, not its use, chose that."""
    use = stock.classes("use")
    names = [name if name in listed else _STAND_IN_USES.get(name, name) for name in use.categories]
    in_stock = [names[code] for code in np.unique(use.codes[use.codes >= 0])]
    absent = [name for name in in_stock if name not in (*listed, _SHED)]
    if absent:
        raise InputError(f"The table for fire.tokyo_fire_department_2007 has no row for {', '.join(absent)}.")
    rows = pd.Index(listed)
    business = stock.classes("business")
    by_business = take(rows.get_indexer(business.categories), ints(business.codes), -1)
    by_use = take(rows.get_indexer(pd.Index(names)), ints(use.codes), -1)
    return np.where(by_business >= 0, by_business, by_use), by_business >= 0


@dataclass(frozen=True)
class Outbreaks:
    """What would start a fire in each building, ready for any shaking.

    Attributes
    ----------
    kind
        Its row of the outbreak table; null for one with nothing to catch fire.
    flat
        Whether it takes ``unknown_use_rate``.
    """

    method: Method
    settings: FireSettings
    conditions: Conditions
    kind: Any
    flat: BoolArray

    @classmethod
    def of(
        cls, stock: Attributes, method: Method, settings: FireSettings, conditions: Conditions, ledger: Ledger
    ) -> Self:
        """From the buildings' uses."""
        listed = list(ledger.table(fire.tokyo_fire_department_2007)["use"])
        row, has_business = _outbreak_rows(stock, listed)
        flat = stock.filled["use"] & ~has_business & (settings.unknown_use_rate is not None)
        is_published = (conditions.season, conditions.time) in _PUBLISHED_CONDITIONS
        ledger.assume(
            messages.STRIKES(
                season=term(conditions.season),
                time=messages.TIMES[conditions.time],
                adapted="" if is_published else messages.RATES_ADAPTED,
            )
        )
        return cls(method, settings, conditions, pd.Categorical.from_codes(row, pd.Index(listed)), flat)

    def proneness(self) -> FloatArray:
        """How likely each building is to start a fire beside the others. No setting and no earthquake changes it."""
        # It only shares out the trials, so the built-in rates serve even where the user has given others.
        uses = coefficients(fire.tokyo_fire_department_2007, None)["use"]
        rates = pd.Series(fire.tokyo_fire_department_2007(uses, _HIGHEST_INTENSITY), index=pd.Index(uses))
        of_building = take(floats(rates.reindex(self.kind.categories)), ints(self.kind.codes))
        return floats(np.fmax(of_building, rates["house"]))

    def _unchecked(self, jma_intensity: FloatArray, ledger: Ledger) -> FloatArray:
        """The chance of an outbreak with no breakers and no first aid."""
        settings = self.settings
        season = self.conditions.season
        p = ledger.use(fire.tokyo_fire_department_2007)(
            use=self.kind, jma_intensity=jma_intensity, season=season, interpolate=settings.interpolate
        )
        # A shed has no fire, but one that was not shaken stays unknown like any other building.
        p = np.where(self.kind.codes < 0, np.where(np.isfinite(jma_intensity), 0.0, np.nan), p)
        if settings.unknown_use_rate is not None:
            p = np.where(self.flat & (jma_intensity >= _FIVE_LOWER), settings.unknown_use_rate, p)
        if self.conditions.time == "night":
            p = p * ledger.use(fire.night_factor)(season=season)
        return floats(p)

    def _put_out_at_once(self, jma_intensity: FloatArray, ledger: Ledger) -> FloatArray | float:
        if self.settings.first_aid_share is not None:
            return self.settings.first_aid_share
        if self.method == "ogawa_2013":
            # That paper has no first aid.
            return 0.0
        return ledger.use(fire.first_aid)(jma_intensity=jma_intensity, interpolate=self.settings.interpolate)

    def _by_cause(self, jma_intensity: FloatArray, p_collapse: FloatArray, ledger: Ledger) -> dict[str, FloatArray]:
        breakers_share = self.settings.breakers_share
        if breakers_share is None:
            breakers_share = _TOKYO_BREAKERS
            ledger.assume(messages.TOKYO_BREAKERS(share=breakers_share))
        stoves, electricity = ledger.use(fire.by_cause)(
            p_outbreak=self._unchecked(jma_intensity, ledger), breakers_share=breakers_share
        )
        burns_on = 1 - self._put_out_at_once(jma_intensity, ledger)
        # Nobody can give first aid in a house that has collapsed.
        crushed = ledger.use(fire.in_collapsed)(
            p_collapse=p_collapse, season=self.conditions.season, time=self.conditions.time
        )
        # That rate is one for all uses, and would make a restaurant safer for having collapsed.
        crushed = np.maximum(crushed, p_collapse * (stoves + electricity) * burns_on)
        causes = {
            "p_outbreak_stoves": (1 - p_collapse) * stoves * burns_on,
            "p_outbreak_electricity": (1 - p_collapse) * electricity * burns_on,
            "p_outbreak_collapse": crushed * (self.kind.codes >= 0),
        }
        total = floats(sum(causes.values()))
        return {"p_outbreak": total} | {name: np.where(np.isnan(total), np.nan, p) for name, p in causes.items()}

    def chances(self, jma_intensity: FloatArray, damage: Mapping[str, Any], ledger: Ledger) -> dict[str, FloatArray]:
        """Each building's ``p_outbreak``: of a fire that is not put out at once. With spread, its causes too."""
        if self.method == "spread":
            return self._by_cause(jma_intensity, shaken_down(damage), ledger)
        p = self._unchecked(jma_intensity, ledger)
        if self.settings.breakers_share is not None:
            stoves, electricity = ledger.use(fire.by_cause)(p_outbreak=p, breakers_share=self.settings.breakers_share)
            p = stoves + electricity
        return {"p_outbreak": p * (1 - self._put_out_at_once(jma_intensity, ledger))}
