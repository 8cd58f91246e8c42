"""The ground, and how it amplifies motion on bedrock."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake._settings import Number, Settings
from geoquake.io import _quantities
from geoquake.io._maps import Map, MapSource, read_map
from geoquake.models import amplification

DEFAULT_VS30 = 250.0
_COLUMNS = (_quantities.VS30, _quantities.AMPLIFICATION, _quantities.PGA_AMPLIFICATION)


class Ground(Settings):
    """What is known of the ground. With nothing given, Vs30 is 250 m/s everywhere.

    Each map is a number, the path of a raster, polygons or points, a GeoDataFrame, or a dict of `Layer` keys.

    Attributes
    ----------
    vs30
        Mean S-wave velocity of the top 30 m, in m/s.
    amplification, pga_amplification, reference_vs30
        In place of ``vs30``: ratios of surface motion to that on ground of ``reference_vs30``. The first is
        for PGV. Without the second, PGA is amplified as on the Vs30 that the first implies.
    fallback_vs30
        Vs30 where the map has no value. Without it, such places are not assessed.
    """

    vs30: MapSource = None
    amplification: MapSource = None
    pga_amplification: MapSource = None
    reference_vs30: Number = Field(default=400.0, ge=100, le=3000)
    fallback_vs30: Number | None = Field(default=None, ge=30, le=4000)

    @model_validator(mode="after")
    def _amplified_once(self) -> Self:
        if self.vs30 is not None and self.amplification is not None:
            raise ValueError("give vs30 or amplification, not both: the ground would be counted twice.")
        if self.pga_amplification is not None and self.amplification is None:
            raise ValueError("pga_amplification needs amplification, the factor for PGV, beside it.")
        return self

    def _is_unknown(self) -> bool:
        return self.vs30 is None and self.amplification is None


def open_ground(ground: Ground, ledger: Ledger) -> dict[str, Map]:
    """The ground's maps, by their key."""
    return {
        column.name: read_map(source, column, f"ground.{column.name}", ledger)
        for column in _COLUMNS
        if (source := getattr(ground, column.name)) is not None
    }


@dataclass(frozen=True)
class Site:
    """The ground under each of a set of places."""

    ground: Ground
    values: dict[str, FloatArray]

    @classmethod
    def sample(cls, ground: Ground, maps: dict[str, Map], lon: FloatArray, lat: FloatArray, ledger: Ledger) -> Self:
        if ground._is_unknown():
            return cls(ground, {"vs30": np.full(len(lon), DEFAULT_VS30)})
        return cls(ground, {name: floats(found.at(lon, lat, ledger)) for name, found in maps.items()})

    def amplify(self, pga_gal: FloatArray, pgv_cms: FloatArray, ledger: Ledger) -> dict[str, FloatArray]:
        """Surface motion from motion on 600 m/s ground, with the Vs30 where that was what was used."""
        ground = self.ground
        for_pga, for_pgv = (
            ledger._use(amplification.midorikawa_1994),
            ledger._use(amplification.fujimoto_midorikawa_2006),
        )
        if ground._is_unknown():
            ledger._assume(f"No ground was given: Vs30 is {DEFAULT_VS30:g} m/s everywhere. Set [ground] vs30.")
        if "amplification" in self.values:
            reference, factor = ground.reference_vs30, self.values["amplification"]
            ledger._assume(f"The amplification factors are relative to ground of {reference:g} m/s (reference_vs30).")
            vs30, on_pgv = np.full(len(factor), np.nan), for_pgv(vs30=reference) * factor
            if "pga_amplification" in self.values:
                on_pga = for_pga(vs30=reference) * self.values["pga_amplification"]
            else:
                ledger._assume("PGA is amplified as on the Vs30 that each PGV factor implies.")
                on_pga = for_pga(vs30=amplification._vs30_of_factor(factor, reference))
        else:
            vs30 = self.values["vs30"]
            on_pga, on_pgv = for_pga(vs30=vs30), for_pgv(vs30=vs30)
        gap = np.isnan(on_pga * on_pgv) & ~np.isnan(pgv_cms)
        if ground.fallback_vs30 is not None and gap.any():
            fallback = ground.fallback_vs30
            ledger._assume(f"Where the ground map has no value, Vs30 is {fallback:g} m/s (fallback_vs30).")
            vs30 = np.where(gap, fallback, vs30)
            on_pga, on_pgv = (
                np.where(gap, for_pga(vs30=fallback), on_pga),
                np.where(gap, for_pgv(vs30=fallback), on_pgv),
            )
        return {"pga_gal": pga_gal * on_pga, "pgv_cms": pgv_cms * on_pgv, "vs30": vs30}
