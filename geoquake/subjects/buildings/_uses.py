"""What buildings are used for: from points of interest, commercial areas and size."""

import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import BoolArray, FloatArray, ObjectArray, floats, group_first, ints, take
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake._notes.messages import BUILDING, POINT
from geoquake.geo._coordinates.projection import Plane, centres
from geoquake.geo._footprints.footprints import Footprints
from geoquake.geo._overlay.joins import rank_by_position
from geoquake.io._layers.layer import Loaded
from geoquake.models import fire
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects.buildings import _messages as messages
from geoquake.subjects.buildings._classes import Classes, classes_of

# Businesses that commonly have homes above them.
_TENANTS = ("shop", "restaurant", "bar", "cabaret", "clinic", "office")
_HOMES = ("house", "apartment", "dormitory")
_OVER_SHOPS = ("house_with_shop", "apartment_with_shop")
# A large building with a tenant and more storeys than this has apartments above the tenant.
_MOST_STOREYS_OF_A_SHOP = 2
# The JMA intensity at which the businesses' rates of fire are compared.
_RANKING_INTENSITY = 7.0
# A building at exactly the reach must not be lost to rounding.
_ROUNDING_M = 1e-6


def businesses_in(outlines: Footprints, points: Loaded, plane: Plane, reach_m: float, ledger: Ledger) -> ObjectArray:
    """Each building's kind of business, or None.

    A point of interest belongs to the nearest building within ``reach_m``. A building with several takes the kind
    that is likeliest to catch fire.
    """
    kinds = points.values["business"].to_numpy()
    positions = np.where(pd.notna(kinds), shapely.centroid(points.on(plane)), np.array(None))
    shapes = outlines.near(positions, reach_m + 1, squares=False)
    point, building = shapely.STRtree(shapes).query_nearest(positions, max_distance=reach_m + _ROUNDING_M)

    # Of buildings that are equally near, position chooses one, so that the order of the rows does not.
    chosen_pair = group_first(point, len(positions), rank_by_position(*centres(shapes[building])))
    chosen_pair = chosen_pair[chosen_pair >= 0]
    point = point[chosen_pair]
    building = building[chosen_pair]
    ledger.assume(
        messages.BUSINESSES_FROM_POINTS(matched=Count(len(point), POINT), total=Count(len(positions)), reach_m=reach_m)
    )

    fire_rate = fire.tokyo_fire_department_2007(kinds[point], _RANKING_INTENSITY)
    likeliest = group_first(ints(building), len(shapes), -fire_rate)
    return take(kinds[point], likeliest, None)


def estimate_use(rows: pd.DataFrame, gap: BoolArray, defaults: Defaults, ledger: Ledger) -> Classes:
    """The buildings' uses, with an estimate in the rows ``gap``. Storeys must have been filled in already."""
    use = classes_of(rows["use"]).copy()
    if not gap.any():
        return use
    storeys = floats(rows["storeys"])
    footprint_m2 = floats(rows["footprint_m2"])
    # An unknown footprint does not rule out a house.
    is_house_sized = (storeys <= defaults.house_max_storeys) & ~(footprint_m2 > defaults.house_max_footprint_m2)
    is_shed = (footprint_m2 < defaults.shed_max_footprint_m2) | (rows["building_class"] == "open").to_numpy()

    # Each rule overrides those before it. First come size and place.
    use[gap] = "apartment"
    use[gap & rows["commercial_area"].to_numpy()] = "office"
    use[gap & is_house_sized] = "house"
    use[gap & is_shed] = "shed"

    # Then the business in the building, which may have homes above it.
    business = rows["business"]
    has_business = gap & business.notna().to_numpy()
    use[has_business] = business[has_business].to_numpy(dtype=object)
    has_tenant = gap & business.isin(_TENANTS).to_numpy()
    use[has_tenant & (storeys > _MOST_STOREYS_OF_A_SHOP)] = "apartment_with_shop"
    use[has_tenant & is_house_sized] = "house_with_shop"

    ledger.assume(
        messages.ESTIMATED_USE(
            buildings=Count(gap.sum(), BUILDING),
            shed_m2=defaults.shed_max_footprint_m2,
            house_storeys=defaults.house_max_storeys,
            house_m2=defaults.house_max_footprint_m2,
        )
    )
    return use


def residential_share(use: pd.Series, storeys: FloatArray) -> FloatArray:
    """The share of each building's floor that is lived in. A shop takes the ground floor, or half of the only one."""
    above_shop = np.maximum(1 - 1 / storeys, 0.5)
    return floats(np.select([use.isin(_HOMES), use.isin(_OVER_SHOPS)], [1, above_shop], 0))
