"""All property lost in each zone, from the earthquake's size and distance and the zone's population."""

from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from geoquake._arrays import FloatArray, IntArray, floats, group_mean
from geoquake._ledger import Ledger
from geoquake._settings import Positive
from geoquake.errors import InputError
from geoquake.geo._coordinates.distance import to_outline_km
from geoquake.hazard._earthquake import Earthquake, magnitude_on
from geoquake.io._maps.maps import MapSource
from geoquake.models import amplification, property_loss
from geoquake.subjects._core.outputs import Columns
from geoquake.subjects._core.prices import Priced, prices_of
from geoquake.subjects.money import _messages as messages

_YEN_PER_HEAD_1970 = 2.77e6
# J-SHIS's landforms from 10 on are lowland, except for 21, the rocky shore.
_ALLUVIAL_LANDFORMS = amplification.LANDFORMS[9:20] + amplification.LANDFORMS[21:]


class RegionalLossSettings(Priced):
    """The ``[regional_loss]`` section: a first figure for all property, after Kuribayashi & Tazaki (1979).

    The assets of a zone are its people times the nation's wealth per head. By default that is the paper's 2.77 million
    yen, of 1970. For another figure give ``national_wealth`` or ``gnp``, with ``national_population`` and
    ``price_year``.

    Parameters
    ----------
    national_wealth
        The value of all the nation's assets, in ``currency``.
    gnp
        The gross national product in yen, from which the wealth is estimated.
    national_population
        The number of people in the nation.
    soft_ground
        A map of the share of the ground that is alluvium, from 0 to 1. By default it follows from the study's
        landforms, or else from its Vs30.
    soft_below_vs30
        Where it follows from Vs30, ground slower than this is alluvium, in m/s; 300 by default, a stand-in.
    """

    national_wealth: Positive | None = None
    gnp: Positive | None = None
    national_population: Positive | None = None
    soft_ground: MapSource = None
    soft_below_vs30: Positive = 300.0

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.national_wealth and self.gnp:
            raise ValueError("give national_wealth or gnp, not both.")
        needed = (self.national_wealth or self.gnp, self.national_population, self.price_year)
        if any(needed) and not all(needed):
            raise ValueError("national_wealth (or gnp), national_population and price_year go together.")
        return self


def regional_prices(settings: RegionalLossSettings) -> str:
    """The currency and price year of the regional loss: the user's, or else those of the paper's assets."""
    return prices_of(settings) if settings.national_population else "JPY, 1970 prices"


def _assets_per_head(settings: RegionalLossSettings, ledger: Ledger) -> float:
    if settings.national_population is None:
        ledger.assume(messages.ASSETS_OF_1970())
        return _YEN_PER_HEAD_1970
    wealth = settings.national_wealth
    if wealth is None:
        assert settings.gnp is not None
        wealth = float(ledger.use(property_loss.national_wealth)(gnp_yen=settings.gnp))
    return wealth / settings.national_population


def soft_share(site: dict[str, Any], settings: RegionalLossSettings, ledger: Ledger) -> FloatArray:
    """1 for each place that is alluvium and 0 for older ground, from the values of the ground's maps in ``site``."""
    if "landform" in site:
        ledger.assume(messages.ALLUVIUM_BY_LANDFORM())
        landform = site["landform"]
        return floats(np.where(pd.isna(landform), np.nan, landform.isin(_ALLUVIAL_LANDFORMS)))
    if "vs30" not in site:
        raise InputError("[regional_loss] needs soft_ground, or [ground] vs30, terrain or landform.")
    ledger.assume(messages.ALLUVIUM_BY_VS30(vs30=settings.soft_below_vs30))
    vs30 = site["vs30"]
    return floats(np.where(np.isnan(vs30), np.nan, vs30 < settings.soft_below_vs30))


def regional_loss(
    quake: Earthquake,
    lon: FloatArray,
    lat: FloatArray,
    soft: FloatArray,
    zone: IntArray,
    people: FloatArray,
    settings: RegionalLossSettings,
    ledger: Ledger,
) -> Columns:
    """Each zone's assets, and their loss at the mean ratio over its sampling points.

    Parameters
    ----------
    lon, lat, soft, zone
        For each sampling point: where it is, its share of alluvium, and its zone.
    people
        The population of each zone.
    """
    if quake.lon is None or quake.lat is None:
        raise InputError("[regional_loss] needs the earthquake's epicentre, lon and lat.")
    # The model ignores depth.
    epicentre = floats([[quake.lon, quake.lat, 0]])
    distance_km = to_outline_km(lon, lat, epicentre)
    loss_ratio_of = ledger.use(property_loss.kuribayashi_tazaki_1979)
    magnitude = magnitude_on(quake, "jma", ledger)
    at_points = loss_ratio_of(magnitude=magnitude, distance_km=distance_km, soft_ground=soft)
    loss_ratio = group_mean(zone, at_points, len(people))

    assets = people * _assets_per_head(settings, ledger)
    radius_km = float(property_loss.damage_radius_km(magnitude))
    ledger.assume(messages.REACH_OF_DAMAGE(radius_km=radius_km))
    return {
        "assets": assets,
        "property_loss_ratio": loss_ratio,
        "property_loss": assets * loss_ratio,
        "property_prices": np.full(len(people), regional_prices(settings)),
    }
