"""How much more the surface shakes than ground of 600 m/s."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake.models._catalogue import coefficients, model
from geoquake.models._lookup import lookup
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

# How steeply log PGV falls with log Vs30, in Fujimoto & Midorikawa (2006).
_PGV_SLOPE = 0.852
_SOIL_OVER_ROCK_PGA = 1.4


@model("Fujimoto & Midorikawa (2006), J. JAEE 6(1)", "published", valid={"vs30": (100, 1500)})
def fujimoto_midorikawa_2006(vs30: ArrayLike) -> FloatArray:
    """Ratio of surface PGV to PGV on 600 m/s ground.

    Fujimoto & Midorikawa (2006): ``log ratio = 2.367 - 0.852 log Vs30``. The amplification factor of Japan's national
    hazard maps (J-SHIS's ARV) is this ratio over its value at 400 m/s.

    Parameters
    ----------
    vs30
        Vs30 of the site, in m/s. The equation holds from 100 to 1,500.

    Returns
    -------
    The factor on PGV.

    Examples
    --------
    >>> round(float(fujimoto_midorikawa_2006(400)), 2)
    1.41
    """
    return floats(10**2.367 * floats(vs30) ** -_PGV_SLOPE)


def vs30_of_factor(factor: ArrayLike, reference_vs30: float) -> FloatArray:
    """The Vs30 in m/s at which PGV is ``factor`` times that on the reference ground, by `fujimoto_midorikawa_2006`."""
    return floats(reference_vs30 * floats(factor) ** (-1 / _PGV_SLOPE))


@model(
    "Midorikawa, Matsuoka & Sakugawa (1994), 9th Japan Earthq. Eng. Symp.",
    "published",
    valid={"vs30": (100, 1500)},
    note="Linear: it overstates PGA on soft ground in strong shaking.",
)
def midorikawa_1994(vs30: ArrayLike) -> FloatArray:
    """Ratio of surface PGA to PGA on rock.

    Midorikawa, Matsuoka & Sakugawa (1994): ``log ratio = 1.35 - 0.47 log Vs30``. The ratio is the same at any level of
    shaking, so it overstates strong shaking on soft ground.

    Parameters
    ----------
    vs30
        Vs30 of the site, in m/s. The equation holds from 100 to 1,500.

    Returns
    -------
    The factor on PGA.

    Examples
    --------
    >>> round(float(midorikawa_1994(250)), 2)
    1.67
    """
    return floats(10**1.35 * floats(vs30) ** -0.47)


@model("Si & Midorikawa (1999), J. Struct. Constr. Eng. AIJ 523", "published", "As the median")
def si_midorikawa_bedrock(pga_gal: ArrayLike, pgv_cms: ArrayLike) -> PeakMotion:
    """Si & Midorikawa's medians on bedrock: PGA is that of ordinary soil over 1.4, and PGV is unchanged.

    Their PGV is already that of 600 m/s ground. This step holds wherever their medians do.

    Parameters
    ----------
    pga_gal, pgv_cms
        The medians of `geoquake.models.ground_motion.si_midorikawa_1999`, in gal and in cm/s.

    Returns
    -------
    PGA in gal and PGV in cm/s on bedrock, to which a site's amplification applies.

    Examples
    --------
    >>> float(si_midorikawa_bedrock(140, 20).pga_gal)
    100.0
    """
    return PeakMotion(floats(pga_gal) / _SOIL_OVER_ROCK_PGA, floats(pgv_cms))


@model(
    "Station coefficients of the mountain group in Yamazaki, Wakamatsu, Onishi & Shabestari (2000), "
    "Soil Dyn. Earthq. Eng. 19",
    "unconfirmed",
    "As the median",
    note="Taking mountain stations as 600 m/s ground is a stand-in.",
)
def molas_yamazaki_bedrock(pga_gal: ArrayLike, pgv_cms: ArrayLike, *, table: pd.DataFrame | None = None) -> PeakMotion:
    """Molas & Yamazaki's medians on bedrock.

    Their equation describes an average surface station, whose amplification has to come off before the site's own goes
    on. A median Y becomes ``Y 10^c``, with c the station coefficient of mountain sites, which stand in for 600 m/s
    ground. This step holds wherever their medians do.

    Parameters
    ----------
    pga_gal, pgv_cms
        The medians of `geoquake.models.ground_motion.molas_yamazaki_1995`, in gal and in cm/s.
    table
        c for each measure, in place of the built-in -0.11 for PGA and -0.26 for PGV.

    Returns
    -------
    PGA in gal and PGV in cm/s on bedrock, to which a site's amplification applies.

    Examples
    --------
    >>> round(float(molas_yamazaki_bedrock(100, 100).pgv_cms))
    55
    """
    rows = coefficients(molas_yamazaki_bedrock, table)
    for_pga, for_pgv = lookup(rows, "measure", ["pga", "pgv"])["c"]
    return PeakMotion(floats(pga_gal) * 10**for_pga, floats(pgv_cms) * 10**for_pgv)


class Ratios(NamedTuple):
    """Surface motion over motion on the reference ground.

    Attributes
    ----------
    pga, pgv
        The factors on PGA and on PGV.
    """

    pga: FloatArray
    pgv: FloatArray


def landform_names(landform: ArrayLike) -> ArrayLike:
    """Landforms with each code replaced by its name in `LANDFORMS`. Code 0 is the sea, and becomes missing."""
    if isinstance(landform, pd.Categorical):
        return landform
    given = np.asarray(landform, dtype=object)
    name_of_code = dict(enumerate((None, *LANDFORMS)))
    names = pd.Series(given.ravel(), dtype=object).replace(name_of_code)
    return names.to_numpy().reshape(given.shape)


@model(
    "Yamazaki, Wakamatsu, Onishi & Shabestari (2000), Soil Dyn. Earthq. Eng. 19",
    "unconfirmed",
    "Japan",
    note="The paper has 11 groups. Which of the 24 landforms falls in which, and mountains as 600 m/s ground, "
    "are stand-ins.",
)
def yamazaki_2000(landform: ArrayLike, *, table: pd.DataFrame | None = None) -> Ratios:
    """Ratios of surface PGA and PGV to those on mountain ground, by landform name or code.

    Yamazaki, Wakamatsu, Onishi & Shabestari (2000) give a pair of ratios for each of 11 groups of landforms in Japan.
    The table puts each of the 24 landforms in one of those groups.

    Parameters
    ----------
    landform
        A name in `LANDFORMS`, or its code from 1 to 24. Code 0, the sea, gives NaN.
    table
        Each landform's ratios, in place of the built-in ones.

    Returns
    -------
    The factors on PGA and on PGV.

    Examples
    --------
    >>> yamazaki_2000(["filled_land", 1]).pgv.tolist()
    [2.12, 1.0]
    """
    ratios = lookup(coefficients(yamazaki_2000, table), "landform", landform_names(landform))
    return Ratios(ratios["pga_ratio"], ratios["pgv_ratio"])
