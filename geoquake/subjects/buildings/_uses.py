"""What buildings are used for: from points of interest, commercial areas and size."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import BoolArray, FloatArray, ObjectArray, floats, group_first, ints, take
from geoquake._ledger import Ledger, counted
from geoquake.geo._coordinates.projection import Plane, centres
from geoquake.geo._footprints.footprints import Footprints
from geoquake.geo._overlay.joins import rank_by_position
from geoquake.io._layers.layer import Loaded
from geoquake.models import fire
from geoquake.subjects._core.defaults import Defaults

_TENANTS = ("shop", "restaurant", "bar", "cabaret", "clinic", "office")
_HOMES = ("house", "apartment", "dormitory")
_OVER_SHOPS = ("house_with_shop", "apartment_with_shop")


def businesses_in(outlines: Footprints, points: Loaded, plane: Plane, reach_m: float, ledger: Ledger) -> ObjectArray:
    """For each building, the business likeliest to catch fire among the points to which it is the nearest."""
    kinds = points.values["business"].to_numpy()
    spots = np.where(pd.notna(kinds), shapely.centroid(points.on(plane)), np.array(None))
    shapes = outlines.near(spots, reach_m + 1, squares=False)
    point, building = shapely.STRtree(shapes).query_nearest(spots, max_distance=reach_m + 1e-6)
    nearest = group_first(point, len(spots), rank_by_position(*centres(shapes[building])))
    point, building = point[nearest[nearest >= 0]], building[nearest[nearest >= 0]]
    ledger.assume(
        f"{counted(len(point), 'point')} of interest, of {len(spots):,}, have a known kind and a building within "
        f"{reach_m:g} m. A building takes the kind likeliest to catch fire."
    )
    danger = fire.tokyo_fire_department_2007(kinds[point], 7.0)
    return take(kinds[point], group_first(ints(building), len(shapes), -danger), None)


def estimate_use(rows: pd.DataFrame, gap: BoolArray, defaults: Defaults, ledger: Ledger) -> Any:
    """``rows`` have their storeys and footprints."""
    use = rows["use"].array.copy()
    if not gap.any():
        return use
    storeys, area, business = floats(rows["storeys"]), floats(rows["footprint_m2"]), rows["business"]
    small = (storeys <= defaults.house_max_storeys) & ~(area > defaults.house_max_footprint_m2)
    tenant = business.isin(_TENANTS).to_numpy()
    for name, where in (
        ("apartment", True),
        ("office", rows["commercial_area"].to_numpy()),
        ("house", small),
        ("shed", (area < defaults.shed_max_footprint_m2) | (rows["building_class"] == "open").to_numpy()),
    ):
        use[gap & where] = name
    known = gap & business.notna().to_numpy()
    use[known] = business[known].to_numpy(dtype=object)
    use[gap & tenant & (storeys > 2)], use[gap & tenant & small] = "apartment_with_shop", "house_with_shop"
    ledger.assume(
        f"Use of {counted(gap.sum(), 'building')}: that of a business in it; else a shed under "
        f"{defaults.shed_max_footprint_m2:g} m², a house to {defaults.house_max_storeys:g} storeys and "
        f"{defaults.house_max_footprint_m2:g} m², and otherwise apartments, or offices in a commercial area."
    )
    return use


def residential_share(use: pd.Series, storeys: FloatArray) -> FloatArray:
    """The share of each building's floor that is lived in. A shop takes the ground floor, or half of the only one."""
    return floats(np.select([use.isin(_HOMES), use.isin(_OVER_SHOPS)], [1, np.maximum(1 - 1 / storeys, 0.5)], 0))
