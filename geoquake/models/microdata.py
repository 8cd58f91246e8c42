"""Fire resistance of buildings that a map shows only by size and use.

Shares are fractions here, though the tables hold them in per cent as printed.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats, ratio
from geoquake.models._catalogue import coefficients, model, rows_of

__all__ = ["Resistance", "kato_2006", "non_wood_buildings", "ogawa_2013_low", "ogawa_2013_tall", "region_coefficient"]

_OGAWA = "Ogawa, Akiyama, Sengoku & Shibasaki (2013)"


class Resistance(NamedTuple):
    """Shares of fire-proof and semi-fire-proof buildings. The rest are fire-preventive."""

    fire_proof: FloatArray
    semi_fire_proof: FloatArray


def _by_steps(table: pd.DataFrame, step: str, size: ArrayLike, usage: ArrayLike, commercial: ArrayLike) -> Resistance:
    """The row of each usage and area whose ``step`` column is the last one that ``size`` reaches."""
    usages = table.drop_duplicates("usage")
    kind, sizes, inside = np.broadcast_arrays(rows_of(usages, "usage", usage), floats(size), np.asarray(commercial))
    shares = np.full((*sizes.shape, 2), np.nan)
    for (name, area), rows in table.sort_values(step).groupby(["usage", "commercial"]):
        here = (
            (kind == list(usages["usage"]).index(name))
            & ~np.isnan(sizes)
            & ((inside == (area == "yes")) | (area == "any"))
        )
        printed = floats(rows[["fire_proof", "semi_fire_proof"]])
        whole = printed.sum(axis=1) + floats(rows["fire_preventive"]) if "fire_preventive" in rows else floats(100)
        shares[here] = (printed / whole[..., np.newaxis])[
            np.maximum(np.searchsorted(rows[step], sizes[here], "right") - 1, 0)
        ]
    return Resistance(shares[..., 0], shares[..., 1])


@model(f"{_OGAWA}, Table 2", "published", "Setagaya, Tokyo", note="One printed row sums to 99, and is normalised.")
def ogawa_2013_tall(
    storeys: ArrayLike, usage: ArrayLike, commercial: ArrayLike = False, *, table: pd.DataFrame | None = None
) -> Resistance:
    """Fire resistance of buildings of three storeys or more.

    ``usage`` is house, house_company, building, landmark or other. The printed "5>" is five storeys or more.

    >>> [float(share) for share in ogawa_2013_tall(3, "house")]
    [0.15, 0.6]
    """
    return _by_steps(coefficients(ogawa_2013_tall, table), "from_storeys", storeys, usage, commercial)


@model(
    f"{_OGAWA}, Table 3",
    "published",
    "Setagaya, Tokyo",
    note="The two smallest semi-fire-proof shares of other buildings outside commercial areas look swapped, and are "
    "kept as printed.",
)
def ogawa_2013_low(
    footprint_m2: ArrayLike, usage: ArrayLike, commercial: ArrayLike = False, *, table: pd.DataFrame | None = None
) -> Resistance:
    """Standard fire resistance of buildings of one or two storeys, before the region coefficient.

    ``usage`` is house, building or other.

    >>> [float(share) for share in ogawa_2013_low(80, "house")]
    [0.02, 0.1]
    """
    return _by_steps(coefficients(ogawa_2013_low, table), "from_m2", footprint_m2, usage, commercial)


@model(f"Kato et al. (2006); as Table 1 of {_OGAWA}", "published", "Japan", note="Other uses count as buildings.")
def kato_2006(
    footprint_m2: ArrayLike, usage: ArrayLike, commercial: ArrayLike = False, *, table: pd.DataFrame | None = None
) -> Resistance:
    """The earlier standard shares for one or two storeys, which take no account of commercial areas."""
    return _by_steps(coefficients(kato_2006, table), "from_m2", footprint_m2, usage, commercial)


@model(f"{_OGAWA}, Eqs. 2.2.1 and 2.2.2", "published", "One municipality")
def region_coefficient(buildings: ArrayLike, non_wood_share: ArrayLike, standard_resistant: ArrayLike) -> FloatArray:
    """The factor k that brings the standard shares to a region's own share of non-wooden buildings.

    ``k = n Q / sum(n (r + s))``. ``standard_resistant`` is that sum: the number of the n buildings that the standard
    shares would make fire-proof or semi-fire-proof.

    >>> float(region_coefficient(1000, 0.3, 120))
    2.5
    """
    return ratio(floats(buildings) * floats(non_wood_share), standard_resistant, 0)


@model(
    f"{_OGAWA}, section 2.2.3",
    "published",
    "One municipality",
    note="Fig. 4 is lost. Dwellings per building are taken apart for wood and non-wood, which is a reading of the "
    "text.",
)
def non_wood_buildings(
    wood_dwellings: ArrayLike, non_wood_dwellings: ArrayLike, per_wood: ArrayLike = 1.0, per_non_wood: ArrayLike = 1.0
) -> FloatArray:
    """The share Q of buildings that are not wooden, from counts of dwellings and the dwellings per building, C.

    >>> float(non_wood_buildings(600, 2400, per_wood=6, per_non_wood=24))
    0.5
    """
    wood, non_wood = floats(wood_dwellings) / floats(per_wood), floats(non_wood_dwellings) / floats(per_non_wood)
    return ratio(non_wood, wood + non_wood)
