"""Fire resistance of buildings that a map shows only by size and use.

From the most resistant to the least, the classes are fire-proof (耐火造), semi-fire-proof (準耐火造) and
fire-preventive (防火造). Shares are fractions here, though the tables hold them in per cent as printed.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats, ratio
from geoquake.models._catalogue import coefficients, model
from geoquake.models._lookup import class_of, rows_of

__all__ = ["Resistance", "kato_2006", "non_wood_buildings", "ogawa_2013_low", "ogawa_2013_tall", "region_coefficient"]

_OGAWA = "Ogawa, Akiyama, Sengoku & Shibasaki (2013)"


class Resistance(NamedTuple):
    """How buildings divide among the classes of fire resistance. Those in neither of these are fire-preventive.

    Attributes
    ----------
    fire_proof, semi_fire_proof
        The share of the buildings in each class, from 0 to 1.
    """

    fire_proof: FloatArray
    semi_fire_proof: FloatArray


def _as_fractions(rows: pd.DataFrame) -> FloatArray:
    """The fire-proof and semi-fire-proof shares of each row, from its per cents."""
    per_cent = floats(rows[["fire_proof", "semi_fire_proof"]])
    if "fire_preventive" not in rows:
        return per_cent / 100
    # Where all three classes are printed, they do not always sum to 100.
    whole = per_cent.sum(axis=1) + floats(rows["fire_preventive"])
    return floats(per_cent / whole[:, np.newaxis])


def _by_size(
    table: pd.DataFrame, size_column: str, size: ArrayLike, usage: ArrayLike, commercial: ArrayLike
) -> Resistance:
    """The shares for each building's usage, kind of area and size. ``size_column`` has where each size class starts."""
    usages = table.drop_duplicates("usage")
    usage_names = list(usages["usage"])
    usage_codes = rows_of(usages, "usage", usage)
    usage_codes, sizes, is_commercial = np.broadcast_arrays(usage_codes, floats(size), np.asarray(commercial))
    has_size = ~np.isnan(sizes)

    shares = np.full((*sizes.shape, 2), np.nan)
    for (usage_name, area), rows in table.sort_values(size_column).groupby(["usage", "commercial"]):
        applies = has_size & (usage_codes == usage_names.index(usage_name))
        if area != "any":
            applies &= is_commercial == (area == "yes")
        size_class = class_of(rows[size_column], sizes[applies])
        shares[applies] = _as_fractions(rows)[size_class]
    return Resistance(shares[..., 0], shares[..., 1])


@model(f"{_OGAWA}, Table 2", "published", "Setagaya, Tokyo", note="One printed row sums to 99, and is normalised.")
def ogawa_2013_tall(
    storeys: ArrayLike, usage: ArrayLike, commercial: ArrayLike = False, *, table: pd.DataFrame | None = None
) -> Resistance:
    """Fire resistance of buildings of three storeys or more.

    Ogawa, Akiyama, Sengoku & Shibasaki (2013), Table 2, from Setagaya in Tokyo. The printed "5>" is read as five
    storeys or more.

    Parameters
    ----------
    storeys
        The number of storeys. Fewer than three count as three.
    usage
        house, house_company, building, landmark or other.
    commercial
        Whether the building is in a commercial area; false by default.
    table
        Shares in place of the built-in ones, in per cent.

    Returns
    -------
    The shares of such buildings that are fire-proof and semi-fire-proof.

    Examples
    --------
    >>> [float(share) for share in ogawa_2013_tall(3, "house")]
    [0.15, 0.6]
    """
    return _by_size(coefficients(ogawa_2013_tall, table), "from_storeys", storeys, usage, commercial)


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

    Ogawa, Akiyama, Sengoku & Shibasaki (2013), Table 3, from Setagaya in Tokyo. For another place, multiply the shares
    by its `region_coefficient`.

    Parameters
    ----------
    footprint_m2
        The area that the building covers, in m². The classes part at 75, 100 and 200.
    usage
        house, building or other.
    commercial
        Whether the building is in a commercial area; false by default.
    table
        Shares in place of the built-in ones, in per cent.

    Returns
    -------
    The shares of such buildings that are fire-proof and semi-fire-proof.

    Examples
    --------
    >>> [float(share) for share in ogawa_2013_low(80, "house")]
    [0.02, 0.1]
    """
    return _by_size(coefficients(ogawa_2013_low, table), "from_m2", footprint_m2, usage, commercial)


@model(f"Kato et al. (2006); as Table 1 of {_OGAWA}", "published", "Japan", note="Other uses count as buildings.")
def kato_2006(
    footprint_m2: ArrayLike, usage: ArrayLike, commercial: ArrayLike = False, *, table: pd.DataFrame | None = None
) -> Resistance:
    """The earlier standard shares for one or two storeys, which take no account of commercial areas.

    Kato et al. (2006), for Japan, as Table 1 of Ogawa, Akiyama, Sengoku & Shibasaki (2013).

    Parameters
    ----------
    footprint_m2
        The area that the building covers, in m². The classes part at 75, 100 and 200.
    usage
        house, building or other. The last two have the same shares.
    commercial
        Whether the building is in a commercial area; false by default. Only a table of your own can make it matter.
    table
        Shares in place of the built-in ones, in per cent.

    Returns
    -------
    The shares of such buildings that are fire-proof and semi-fire-proof.

    Examples
    --------
    >>> [float(share) for share in kato_2006(80, "house")]
    [0.02, 0.15]
    """
    return _by_size(coefficients(kato_2006, table), "from_m2", footprint_m2, usage, commercial)


@model(f"{_OGAWA}, Eqs. 2.2.1 and 2.2.2", "published", "One municipality")
def region_coefficient(buildings: ArrayLike, non_wood_share: ArrayLike, standard_resistant: ArrayLike) -> FloatArray:
    """The factor k that brings the standard shares to a region's own share of non-wooden buildings.

    Ogawa, Akiyama, Sengoku & Shibasaki (2013), Eqs. 2.2.1 and 2.2.2, for the low buildings of one municipality:
    ``k = n Q / sum(n (r + s))``, where r and s are the standard fire-proof and semi-fire-proof shares.

    Parameters
    ----------
    buildings
        n: the number of buildings.
    non_wood_share
        Q: the share of them that are not wooden, from 0 to 1.
    standard_resistant
        The sum: how many of them the standard shares would make fire-proof or semi-fire-proof.

    Returns
    -------
    The factor on both standard shares. It is 0 where the sum is.

    Examples
    --------
    >>> float(region_coefficient(1000, 0.3, 120))
    2.5
    """
    non_wooden = floats(buildings) * floats(non_wood_share)
    return ratio(non_wooden, standard_resistant, undefined=0)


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

    Ogawa, Akiyama, Sengoku & Shibasaki (2013), section 2.2.3, for one municipality. Japan's Housing and Land Survey
    counts dwellings, and each count over its C is a number of buildings: ``Q = non-wooden / (wooden + non-wooden)``.

    Parameters
    ----------
    wood_dwellings, non_wood_dwellings
        The numbers of dwellings in wooden buildings, and in others.
    per_wood, per_non_wood
        C: the dwellings in one building of each kind; 1 by default. Only the ratio of the two matters.

    Returns
    -------
    A share from 0 to 1, or NaN where there are no dwellings.

    Examples
    --------
    >>> float(non_wood_buildings(600, 2400, per_wood=6, per_non_wood=24))
    0.5
    """
    wooden = floats(wood_dwellings) / floats(per_wood)
    non_wooden = floats(non_wood_dwellings) / floats(per_non_wood)
    return ratio(non_wooden, wooden + non_wooden)
