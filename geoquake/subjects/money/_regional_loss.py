"""All property lost in each zone, from the earthquake's size and distance and the zone's population."""

from typing import Any, Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from geoquake._arrays import FloatArray, floats, group_mean
from geoquake._ledger import Ledger
from geoquake._settings import Positive
from geoquake.errors import InputError
from geoquake.geo._coordinates.distance import to_outline_km
from geoquake.hazard._earthquake import Earthquake, magnitude_on
from geoquake.io._maps.maps import MapSource
from geoquake.models import amplification, property_loss
from geoquake.subjects._core.prices import Priced, prices_of

_YEN_PER_HEAD_1970 = 2.77e6
_ALLUVIAL = amplification.LANDFORMS[9:20] + amplification.LANDFORMS[21:]


class RegionalLossSettings(Priced):
    """The ``[regional_loss]`` section.

    Attributes
    ----------
    national_wealth, gnp, national_population
        Assets per head are the nation's wealth, or that which its GNP in yen implies, over its population. With
        neither, they are the paper's 2.77 million yen of 1970.
    soft_ground
        A map of the share of alluvium, from 0 to 1. By default it follows from the study's landforms or Vs30.
    soft_below_vs30
        Ground slower than this is alluvium.
    """

    national_wealth: Positive | None = None
    gnp: Positive | None = None
    national_population: Positive | None = None
    soft_ground: MapSource = None
    soft_below_vs30: Positive = 300.0

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.national_wealth and self.gnp:
            raise ValueError("give national_wealth or gnp, not both.")
        needed = (self.national_wealth or self.gnp, self.national_population, self.price_year)
        if any(needed) and not all(needed):
            raise ValueError("national_wealth (or gnp), national_population and price_year go together.")
        return self

    @property
    def _prices(self) -> str:
        return prices_of(self) if self.national_population else "JPY, 1970 prices"

    def _per_head(self, ledger: Ledger) -> float:
        if self.national_population is None:
            ledger.assume("Assets are 2.77 million yen a head, as in 1970. Set national_wealth under [regional_loss].")
            return _YEN_PER_HEAD_1970
        wealth = self.national_wealth or float(ledger.use(property_loss.national_wealth)(gnp_yen=self.gnp or 0))
        return wealth / self.national_population


def soft_share(site: dict[str, Any], settings: RegionalLossSettings, ledger: Ledger) -> FloatArray:
    """Whether each place is alluvium, from the ground that the study has."""
    if "landform" in site:
        ledger.assume("For the regional loss, the lowland landforms are alluvium and the others are older ground.")
        return floats(np.where(pd.isna(site["landform"]), np.nan, site["landform"].isin(_ALLUVIAL)))
    if "vs30" not in site:
        raise InputError("[regional_loss] needs soft_ground, or [ground] vs30, terrain or landform.")
    ledger.assume(f"For the regional loss, ground under {settings.soft_below_vs30:g} m/s is alluvium (a stand-in).")
    return floats((site["vs30"] < settings.soft_below_vs30) + 0 * site["vs30"])


def regional_loss(
    quake: Earthquake,
    lon: FloatArray,
    lat: FloatArray,
    soft: FloatArray,
    zone: Any,
    people: FloatArray,
    settings: RegionalLossSettings,
    ledger: Ledger,
) -> dict[str, Any]:
    """Per zone, from the mean over its sampling points."""
    if quake.lon is None or quake.lat is None:
        raise InputError("[regional_loss] needs the earthquake's epicentre, lon and lat.")
    distance = to_outline_km(lon, lat, floats([[quake.lon, quake.lat, 0]]))
    model, magnitude = ledger.use(property_loss.kuribayashi_tazaki_1979), magnitude_on(quake, "jma", ledger)
    share = group_mean(zone, model(magnitude=magnitude, distance_km=distance, soft_ground=soft), len(people))
    assets = people * settings._per_head(ledger)
    radius = float(property_loss.damage_radius_km(magnitude))
    ledger.assume(f"The regional loss covers the zones given. Damage can reach {radius:,.0f} km from the epicentre.")
    return {
        "assets": assets,
        "property_loss_ratio": share,
        "property_loss": assets * share,
        "property_prices": np.full(len(people), settings._prices),
    }
