"""How much more the surface shakes than ground of 600 m/s."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake.models._catalogue import coefficients, lookup, model
from geoquake.models.ground_motion import PeakMotion

__all__ = [
    "LANDFORMS",
    "Ratios",
    "fujimoto_midorikawa_2006",
    "midorikawa_1994",
    "molas_yamazaki_bedrock",
    "si_midorikawa_bedrock",
    "yamazaki_2000",
]

LANDFORMS = (
    "mountain", "mountain_footslope", "hill", "volcano", "volcanic_footslope", "volcanic_hill", "rock_terrace",
    "gravel_terrace", "loam_terrace", "valley_bottom", "alluvial_fan", "natural_levee", "back_marsh",
    "former_channel", "delta", "sand_bar", "dune", "interdune_lowland", "drained_land", "filled_land", "rocky_shore",
    "dry_riverbed", "river_channel", "lake",
)  # fmt: skip
"""The classes of Wakamatsu & Matsuoka, in the order of their codes 1 to 24."""

_PGV_SLOPE = 0.852


@model("Fujimoto & Midorikawa (2006), J. JAEE 6(1)", "published", valid={"vs30": (100, 1500)})
def fujimoto_midorikawa_2006(vs30: ArrayLike) -> FloatArray:
    """Ratio of surface PGV to PGV on 600 m/s ground.

    ``log ratio = 2.367 - 0.852 log Vs30``, with Vs30 in m/s. J-SHIS's ARV is this ratio over its value at
    400 m/s.

    >>> round(float(fujimoto_midorikawa_2006(400)), 2)
    1.41
    """
    return floats(10**2.367 * floats(vs30) ** -_PGV_SLOPE)


def _vs30_of_factor(factor: ArrayLike, reference_vs30: float) -> FloatArray:
    """The Vs30 at which PGV is ``factor`` times that on the reference ground."""
    return floats(reference_vs30 * floats(factor) ** (-1 / _PGV_SLOPE))


@model(
    "Midorikawa, Matsuoka & Sakugawa (1994), 9th Japan Earthq. Eng. Symp.",
    "published",
    valid={"vs30": (100, 1500)},
    note="Linear: it overstates PGA on soft ground in strong shaking.",
)
def midorikawa_1994(vs30: ArrayLike) -> FloatArray:
    """Ratio of surface PGA to PGA on rock.

    ``log ratio = 1.35 - 0.47 log Vs30``, with Vs30 in m/s.

    >>> round(float(midorikawa_1994(250)), 2)
    1.67
    """
    return floats(10**1.35 * floats(vs30) ** -0.47)


@model("Si & Midorikawa (1999), J. Struct. Constr. Eng. AIJ 523", "published", "As the median")
def si_midorikawa_bedrock(pga_gal: ArrayLike, pgv_cms: ArrayLike) -> PeakMotion:
    """Si & Midorikawa's medians on bedrock: PGA is that of ordinary soil over 1.4, and PGV is unchanged."""
    return PeakMotion(floats(pga_gal) / 1.4, floats(pgv_cms))


@model(
    "Station coefficients of the mountain group in Yamazaki, Wakamatsu, Onishi & Shabestari (2000), "
    "Soil Dyn. Earthq. Eng. 19",
    "unconfirmed",
    "As the median",
    note="Taking mountain stations as 600 m/s ground is a stand-in.",
)
def molas_yamazaki_bedrock(pga_gal: ArrayLike, pgv_cms: ArrayLike, *, table: pd.DataFrame | None = None) -> PeakMotion:
    """Molas & Yamazaki's medians on bedrock.

    Their equation describes an average surface station, whose amplification has to come off before the
    site's own goes on: ``Y 10^c``, with c the station coefficient of mountain sites.
    """
    c = lookup(coefficients(molas_yamazaki_bedrock, table), "measure", ["pga", "pgv"])["c"]
    return PeakMotion(floats(pga_gal) * 10 ** c[0], floats(pgv_cms) * 10 ** c[1])


class Ratios(NamedTuple):
    """Surface motion over motion on the reference ground."""

    pga: FloatArray
    pgv: FloatArray


def _landform_names(landform: Any) -> Any:
    """Names for any codes among some landforms. Code 0 is the sea, and has none."""
    if isinstance(landform, pd.Categorical):
        return landform
    given = np.asarray(landform, dtype=object)
    names = dict(enumerate((None, *LANDFORMS)))
    return pd.Series(given.ravel(), dtype=object).replace(names).to_numpy().reshape(given.shape)


@model(
    "Yamazaki, Wakamatsu, Onishi & Shabestari (2000), Soil Dyn. Earthq. Eng. 19",
    "unconfirmed",
    "Japan",
    note="The paper has 11 groups. Which of the 24 landforms falls in which, and mountains as 600 m/s ground, "
    "are stand-ins.",
)
def yamazaki_2000(landform: ArrayLike, *, table: pd.DataFrame | None = None) -> Ratios:
    """Ratios of surface PGA and PGV to those on mountain ground, by landform name or code.

    >>> yamazaki_2000(["filled_land", 1]).pgv.tolist()
    [2.12, 1.0]
    """
    c = lookup(coefficients(yamazaki_2000, table), "landform", _landform_names(landform))
    return Ratios(c["pga_ratio"], c["pgv_ratio"])
