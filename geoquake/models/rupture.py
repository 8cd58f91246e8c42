"""The size of the fault that an earthquake of some magnitude breaks."""

from typing import NamedTuple

import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake.models._catalogue import coefficients, model
from geoquake.models._lookup import lookup

__all__ = ["RuptureSize", "typical_size"]


class RuptureSize(NamedTuple):
    """The rectangle of a fault that breaks.

    Attributes
    ----------
    length_km
        Its length along the strike, in km.
    width_km
        Its width down the dip, in km.
    dip_deg
        Its slope from the horizontal, in degrees.
    """

    length_km: FloatArray
    width_km: FloatArray
    dip_deg: FloatArray


@model(
    "Wells & Coppersmith (1994), BSSA 84(4), for the crust; Strasser, Arango & Bommer (2010), SRL 81(6), for the rest",
    "published",
    "Ruptures at depth, of any mechanism",
    note="The dips are stand-ins.",
)
def typical_size(
    magnitude: ArrayLike, kind: ArrayLike = "crustal", *, table: pd.DataFrame | None = None
) -> RuptureSize:
    """Length and width of a rupture: ``log10 km = a + b Mw``.

    Wells & Coppersmith (1994) for the crust, and Strasser, Arango & Bommer (2010) for subduction zones. The sizes are
    those of the rupture at depth, of any mechanism. The dips are stand-ins.

    Parameters
    ----------
    magnitude
        Moment magnitude.
    kind
        crustal (the default), interface or intraslab.
    table
        Coefficients in place of the built-in ones.

    Returns
    -------
    The median length and width in km, and a usual dip in degrees.

    Examples
    --------
    >>> round(float(typical_size(7.0).length_km))
    49
    """
    of_kind = lookup(coefficients(typical_size, table), "kind", kind)
    length = 10 ** (of_kind["length_a"] + of_kind["length_b"] * floats(magnitude))
    width = 10 ** (of_kind["width_a"] + of_kind["width_b"] * floats(magnitude))
    return RuptureSize(floats(length), floats(width), of_kind["dip_deg"])
