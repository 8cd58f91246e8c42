"""The state of fire, and each building's chance of burning by any method.

The modules of spread load numba, which is slow. So they are imported only by a study that has that method.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from pyproj import CRS

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import Plane
from geoquake.io._layers.layer import Loaded
from geoquake.models import fire
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.run import ShakingField
from geoquake.subjects._core.sections import Conditions
from geoquake.subjects.buildings._attributes import Attributes
from geoquake.subjects.buildings._stock import Stock
from geoquake.subjects.fire import _messages as messages
from geoquake.subjects.fire._clusters import Clusters
from geoquake.subjects.fire._outbreaks import Outbreaks
from geoquake.subjects.fire._sections import FireSettings, Method, has_brigades, hours_of, keys_of_spread
from geoquake.subjects.streets._evacuation.engines import EngineAccess

if TYPE_CHECKING:
    from geoquake.subjects.fire._spread.spread import Spread

ARRIVALS = "_arrivals"
"""Under this name `Fire.burn` hands on, among its columns, the `Arrivals` that they were taken from."""


def chosen_method(settings: FireSettings, has_footprints: bool) -> Method:
    """The method for single buildings, most of which are footprints or are not."""
    if settings.method is not None:
        return settings.method
    return "spread" if has_footprints or keys_of_spread(settings) else "ogawa_2013"


def _method_for(stock: Attributes, settings: FireSettings) -> Method:
    if isinstance(stock, Stock):
        return chosen_method(settings, bool((stock.outlines.area_m2 > 0).sum() > stock.usable.sum() / 2))
    method = chosen_method(settings, has_footprints=False)
    if method in ("spread", "clusters"):
        asked = f'method = "{method}"' if settings.method else keys_of_spread(settings)[0]
        raise InputError(f"[fire] {asked} needs footprints, and the study has counts by zone.")
    return method


def note_method(method: Method, settings: FireSettings, conditions: Conditions, ledger: Ledger) -> None:
    """Say what a method assumes."""
    if method == "none":
        ledger.warn(messages.NOT_ASSESSED())
    elif method == "ogawa_2013":
        ledger.assume(messages.EVERYDAY_SPREAD())
    elif method == "clusters":
        ledger.assume(messages.CLUSTERS_BURN())
        ledger.warn(messages.CLUSTERS_ARE_TOUCHY())
    else:
        ledger.assume(messages.SPREADS(hours=hours_of(settings)))
        ledger.assume(messages.DAMAGE_LAYS_BARE())
        ledger.assume(messages.BRIGADES_FIGHT() if has_brigades(settings) else messages.NO_BRIGADES())
    if method in ("ogawa_2013", "clusters") and conditions.wind_ms:
        ledger.warn(messages.WIND_UNUSED(method=method))


def p_destroyed(columns: Mapping[str, Any]) -> FloatArray:
    """The chance that each building collapses or burns. One that does both counts once."""
    return floats(1 - (1 - columns["p_collapse"]) * (1 - floats(columns.get("p_burn", 0.0))))


@dataclass(frozen=True)
class Fire:
    """The state of fire.

    Attributes
    ----------
    outbreaks
        None if the study asks for no fire.
    clusters
        None with ``ogawa_2013``.
    spread
        None with any other method.
    access
        How engines get to the buildings; None if there are no brigades or no streets.
    evacuation_hour
        By when the streets need to know which buildings have caught, if they do.
    """

    stock: Attributes
    outbreaks: Outbreaks | None = None
    clusters: Clusters | None = None
    spread: "Spread | None" = None
    access: EngineAccess | None = None
    evacuation_hour: float | None = None

    @classmethod
    def of(
        cls,
        stock: Attributes,
        settings: FireSettings,
        conditions: Conditions,
        ledger: Ledger,
        drawn_on: tuple[Plane, CRS] | None = None,
        ignitions: Loaded | None = None,
    ) -> Self:
        """With no streets. ``drawn_on`` is the stock's plane and the result's CRS, which any ``ignitions`` need."""
        method = _method_for(stock, settings)
        if method == "none":
            note_method(method, settings, conditions, ledger)
            return cls(stock)
        outbreaks = Outbreaks.of(stock, method, settings, conditions, ledger)
        note_method(method, settings, conditions, ledger)
        if method == "ogawa_2013":
            return cls(stock, outbreaks)
        assert isinstance(stock, Stock)
        clusters = Clusters.of(stock, settings.distance_factor, drawn_on, ledger)
        if method == "clusters":
            return cls(stock, outbreaks, clusters)

        from geoquake.subjects.fire._spread.known import KnownFires
        from geoquake.subjects.fire._spread.spread import Spread

        known = None
        if ignitions is not None:
            assert drawn_on is not None
            known = KnownFires.of(ignitions, stock, drawn_on[0], hours_of(settings), ledger)
        return cls(stock, outbreaks, clusters, Spread.of(stock, outbreaks, known, ledger))

    def with_prevention(self, shares: Mapping[str, float]) -> Self:
        """With other values for some keys of ``[fire]`` that act on the outbreaks."""
        assert self.outbreaks is not None
        settings = self.outbreaks.settings.model_copy(update=shares)
        return replace(self, outbreaks=replace(self.outbreaks, settings=settings))

    def start(self, field: ShakingField, damage: Mapping[str, Any], ledger: Ledger) -> Columns:
        """Each building's ``p_outbreak``, and with estimated fires that spread, its causes."""
        assert self.outbreaks is not None
        if self.spread is None or self.spread.known is None:
            return self.outbreaks.chances(floats(field.at("buildings")["jma_intensity"]), damage, ledger)
        is_alight = self.spread.known.is_alight(len(self.stock))
        return {"p_outbreak": np.where(np.isnan(damage["p_collapse"]) & ~is_alight, np.nan, is_alight)}

    def p_engine_reaches(self, field: ShakingField, damage: Mapping[str, Any], ledger: Ledger) -> FloatArray | None:
        """Per building; None if that has no bearing on its fires."""
        return None if self.access is None else self.access.p_reached(field, damage, ledger)

    def _by_spread(
        self, spread: "Spread", p_outbreak: FloatArray, field: ShakingField, damage: Mapping[str, Any], ledger: Ledger
    ) -> Columns:
        p_reached = self.p_engine_reaches(field, damage, ledger)
        p_put_out = spread.share_put_out(p_outbreak, p_reached, ledger)
        arrivals = spread.arrivals(spread.walls(damage, ledger), p_outbreak, p_put_out, ledger)
        columns: Columns = {}
        if p_reached is not None:
            columns["p_engine_reaches"] = np.where(np.isnan(p_outbreak), np.nan, p_reached)
        if spread.brigades is not None:
            columns["p_outbreak_put_out"] = p_outbreak * p_put_out
        return columns | {"p_burn": arrivals.p_burn_at_least(p_outbreak), ARRIVALS: arrivals}

    def burn(self, field: ShakingField, damage: Mapping[str, Any], ledger: Ledger) -> Columns:
        """Each building's ``p_outbreak`` and ``p_burn``, and with spread what they rest on."""
        if self.outbreaks is None:
            return {}
        columns = self.start(field, damage, ledger)
        p_outbreak = columns["p_outbreak"]
        if self.clusters is None:
            resistance = self.stock.classes("fire_resistance")
            return columns | {"p_burn": ledger.use(fire.ogawa_2013)(p_outbreak=p_outbreak, fire_resistance=resistance)}
        if self.spread is None or self.spread.known is None:
            self.clusters.warn_of_unknown(p_outbreak, ledger)
        if self.spread is None:
            return columns | {"p_burn": self.clusters.p_burn(p_outbreak)}
        return columns | self._by_spread(self.spread, p_outbreak, field, damage, ledger)

    def spread_with(self, field: ShakingField, damage: Mapping[str, Any], ledger: Ledger) -> Columns:
        """``p_outbreak`` and ``p_burn`` alone, for a study with spread, if the damage were another."""
        spread = self.spread
        assert spread is not None
        p_outbreak = self.start(field, damage, ledger)["p_outbreak"]
        p_burn = spread.p_burn(damage, p_outbreak, self.p_engine_reaches(field, damage, ledger), ledger)
        return {"p_outbreak": p_outbreak, "p_burn": p_burn}

    def p_burned_by(self, hour: float, burned: Columns) -> FloatArray:
        """Each building's chance of having caught by some hour, from what `burn` gave in a study with spread."""
        assert self.spread is not None
        p = floats(burned[ARRIVALS].p_by(hour))
        known = self.spread.known
        if known is not None:
            # The steps of time would blur an hour that was given.
            p[known.building[known.hour <= hour]] = 1
        return p

    def details(self, burned: Columns) -> Columns:
        """The buildings' clusters and times, from what `burn` gave."""
        columns: Columns = {}
        if ARRIVALS in burned:
            columns["burn_time_h"] = burned[ARRIVALS].median_h(burned["p_burn"])
        if self.spread is not None and self.spread.known is not None:
            # The steps of time blur an hour that was given, so a time within one step of it is put back to it.
            given_h = self.spread.known.first_hour(len(self.stock))
            step_h = burned[ARRIVALS].times_h[1]
            is_given = np.abs(columns["burn_time_h"] - given_h) <= step_h
            columns["burn_time_h"][is_given] = given_h[is_given]
        if self.clusters is not None:
            columns["cluster_id"] = self.clusters.ids.array.copy()
        return columns
