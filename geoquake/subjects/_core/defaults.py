"""What is assumed where the data is silent."""

from collections.abc import Mapping
from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray
from pydantic import Field

from geoquake._arrays import BoolArray, ints
from geoquake._settings import Fraction, NonNegative, Number, Positive, Settings


class Defaults(Settings):
    """What is assumed of a building or a street where the data does not say: the ``[defaults]`` section.

    The values are stand-ins, not measurements. Each one that a study uses is listed among its assumptions.

    Parameters
    ----------
    stock
        How unknown ages and structures are estimated. With ``"census"``, the default, they follow the census of the
        building's zone and the year of the study. With ``"fixed"``, every place has the one mix of ages in
        `geoquake.models.stock.share_built_before`, and a building is wooden wherever its size allows.
    storey_height_m
        The height of one storey, in m, for a building that has a height but no storeys; 3 by default.
    roof_m
        The part of that height which is roof, in m; 1.5 by default.
    two_storeys_from_m
        The height in m from which such a building has at least two storeys; 5 by default.
    storeys
        The storeys of a building that has neither storeys nor height; 2 by default.
    wood_max_storeys
        A building of unknown structure is not wooden if it has more storeys than this; 3 by default.
    wood_max_height_m
        Nor is it wooden if it is higher than this, in m; 13 by default.
    wood_max_floor_area_m2
        Nor is it wooden if it has more floor than this, in m²; 3,000 by default.
    structure
        One structure for every building that has none, in place of those rules: ``"wood"``, ``"rc"`` (reinforced
        concrete), ``"steel"``, ``"light_steel"`` or ``"non_wood"``. By default the rules are used.
    rc_from_storeys
        A ``non_wood`` building takes the fragility curves of reinforced concrete from this many storeys, and those of
        steel below; 4 by default. It plays no part if the curves have a class ``non_wood``.
    year_built
        One year of construction, from 1800 to 2100, for every building that has none. By default such a building is
        assessed as a mix of ages.
    footprint_m2
        The footprint, in m², of a building that is a point and states none; 65 by default.
    house_max_storeys
        A building of unknown use can be a house if it has no more storeys than this; 3 by default.
    house_max_footprint_m2
        The largest footprint of such a house, in m²; 150 by default. A larger or taller building is apartments, or
        offices in a commercial area.
    shed_max_footprint_m2
        A building of unknown use is a shed if its footprint is under this, in m²; 10 by default.
    business_reach_m
        A point of interest belongs to the nearest building within this distance, in m; 10 by default.
    fire_resistance_method
        The table of shares from which the unknown fire resistance of a building of one or two storeys is drawn:
        ``"ogawa_2013"``, the default, or ``"kato_2006"``.
    seed
        The seed of the draws of fire resistance and structure; 0 by default.
    at_home_by_day
        The share of residents who are at home at noon, from 0 to 1; 0.4 by default.
    street_width_m
        Widths in m by road class, such as ``{"residential": 4}``, for streets that have none. A class that is not
        named keeps its width in `geoquake.models.stock.street_width`.
    lane_width_m
        The width of a lane, in m, for a street that has lanes but no width or known class; 3 by default.
    width_m
        The width, in m, of a street that has none of the three; 4.5 by default.
    width_from_gaps
        Whether an estimated width is refined by the gap between the buildings that face each other across the
        street; true by default.
    setback_m
        How far those buildings stand back from the street on each side, in m; 0.5 by default.
    gap_width_bounds
        The least and the most that the refined width can be, as multiples of the first estimate; 0.7 and 1.4 by
        default.

    Examples
    --------
    >>> Defaults(storeys=1, year_built=1975).storey_height_m
    3.0
    """

    stock: Literal["census", "fixed"] = "census"
    storey_height_m: Positive = 3.0
    roof_m: NonNegative = 1.5
    two_storeys_from_m: Positive = 5.0
    storeys: Number = Field(default=2, ge=1)
    wood_max_storeys: NonNegative = 3
    wood_max_height_m: NonNegative = 13.0
    wood_max_floor_area_m2: NonNegative = 3000.0
    structure: Literal["wood", "rc", "steel", "light_steel", "non_wood"] | None = None
    rc_from_storeys: Positive = 4
    year_built: int | None = Field(default=None, ge=1800, le=2100)
    footprint_m2: Positive = 65.0
    house_max_storeys: NonNegative = 3
    house_max_footprint_m2: NonNegative = 150.0
    shed_max_footprint_m2: NonNegative = 10.0
    business_reach_m: NonNegative = 10.0
    fire_resistance_method: Literal["ogawa_2013", "kato_2006"] = "ogawa_2013"
    seed: int = Field(default=0, ge=0)
    at_home_by_day: Fraction = 0.4
    street_width_m: Mapping[str, Positive] = {}
    lane_width_m: Positive = 3.0
    width_m: Positive = 4.5
    width_from_gaps: bool = True
    setback_m: NonNegative = 0.5
    gap_width_bounds: tuple[Annotated[Fraction, Field(gt=0)], Annotated[Number, Field(ge=1)]] = (0.7, 1.4)


def estimated_column(filled: Mapping[str, BoolArray]) -> ExtensionArray:
    """The column ``estimated``: for each row, the names of the attributes that were filled in, joined by commas.

    ``filled`` has, for each attribute, the rows in which it is an estimate.
    """
    # One bit to an attribute, so that the text is made once for each combination that occurs.
    bits = sum(is_filled.astype(np.int64) << bit for bit, is_filled in enumerate(filled.values()))
    combination_of_row, combinations = pd.factorize(ints(bits))
    lists = []
    for combination in combinations:
        names = [name for bit, name in enumerate(filled) if combination >> bit & 1]
        lists.append(",".join(names))
    return pd.Index(lists).array.take(combination_of_row)
