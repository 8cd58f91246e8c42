"""The links of highways, each with a cross-section: its lanes, and the widths of its roadway, sidewalks and median."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from pydantic import Field

from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake._settings import NonNegative, Number, Positive
from geoquake.io._layers.layer import Loaded
from geoquake.subjects._core.defaults import Defaults, estimated_column
from geoquake.subjects.highways import _messages as messages
from geoquake.subjects.streets._network.links import StreetLayer

_RAISED_SECTIONS = ("viaduct", "overpass")
_SUNKEN_SECTIONS = ("underpass", "tunnel")
_NARROWEST_ROADWAY_M = 1
# So that rounding error takes no lane from a roadway that is a whole number of lanes wide.
_LANE_TOLERANCE = 1e-9


class HighwayLayer(StreetLayer):
    """The ``[highways]`` section: a layer of main roads, with the keys of ``[streets]`` and these for its debris.

    Parameters
    ----------
    tall_from_storeys
        A building of this many storeys or more counts in a link's ``collapsed_tall_buildings``; 4 by default.
    sidewalk_width_m
        The width of the sidewalk on each side, where the data does not give or imply it. In m; 2 by default.
    pile_height_m
        How high debris is heaped when it is pushed to the roadside, which decides the width that clearing wins back.
        In m; 2 by default.
    """

    tall_from_storeys: Number = Field(default=4, ge=1)
    sidewalk_width_m: NonNegative = 2.0
    pile_height_m: Positive = 2.0


def with_whole_widths(layer: Loaded, settings: HighwayLayer, defaults: Defaults) -> Loaded:
    """The layer with what its other columns imply: the whole width, and whether it is a bridge or a tunnel.

    This comes before the lines are cut into links, since widths and levels decide where they join.
    """
    values = layer.values.copy()
    # A one-way line may be half of a divided road, so its lanes do not give the whole width.
    two_way_lanes = values["lanes"].where(values["oneway"].fillna(0) == 0)
    roadway_m = values["roadway_width_m"].fillna(two_way_lanes * defaults.lane_width_m)
    sidewalk_m = values["sidewalk_width_m"].fillna(settings.sidewalk_width_m)
    beside_roadway_m = 2 * sidewalk_m + values["median_width_m"].fillna(0)
    values["width_m"] = values["width_m"].fillna(roadway_m + beside_roadway_m)
    values["bridge"] = values["bridge"].mask(values["section"].isin(_RAISED_SECTIONS), 1.0)
    values["tunnel"] = values["tunnel"].mask(values["section"].isin(_SUNKEN_SECTIONS), 1.0)
    return layer.with_values(values)


def _cross_sections(links: gpd.GeoDataFrame, settings: HighwayLayer, defaults: Defaults) -> dict[str, Any]:
    """The four columns of the cross-section, with their gaps filled."""
    width_m = links["width_m"].astype(float)
    # Each half of a divided road stands for the whole.
    carriageways = 1 + links["carriageway_width_m"].notna()
    median_m = links["median_width_m"].fillna(0)
    less_median_m = width_m - median_m

    # The roadway is as given, or else what the sidewalks leave. Assumed sidewalks give way to two lanes.
    given_m = links["roadway_width_m"] * carriageways
    between_given_sidewalks_m = less_median_m - 2 * links["sidewalk_width_m"]
    two_lanes_m = less_median_m.clip(upper=2 * defaults.lane_width_m)
    between_assumed_sidewalks_m = (less_median_m - 2 * settings.sidewalk_width_m).clip(lower=two_lanes_m)
    roadway_m = given_m.fillna(between_given_sidewalks_m).fillna(between_assumed_sidewalks_m)
    roadway_m = roadway_m.clip(lower=width_m.clip(upper=_NARROWEST_ROADWAY_M), upper=width_m)

    lanes_that_fit = np.maximum(np.floor(roadway_m / defaults.lane_width_m + _LANE_TOLERANCE), 1)
    left_on_each_side_m = ((less_median_m - roadway_m) / 2).clip(lower=0)
    return {
        "lanes": (links["lanes"] * carriageways).fillna(lanes_that_fit),
        "roadway_width_m": roadway_m,
        "sidewalk_width_m": links["sidewalk_width_m"].fillna(left_on_each_side_m),
        "median_width_m": median_m,
    }


def with_cross_sections(
    links: gpd.GeoDataFrame, settings: HighwayLayer, defaults: Defaults, ledger: Ledger
) -> gpd.GeoDataFrame:
    """The links with a whole cross-section, and what was filled in under ``estimated``.

    Each half of a divided road has the lanes and the roadway of both.
    """
    columns = _cross_sections(links, settings, defaults)
    is_link = links["width_m"].notna()
    is_filled = {name: (links[name].isna() & is_link).to_numpy() for name in columns}
    incomplete = pd.DataFrame(is_filled).any(axis="columns").sum()
    if incomplete:
        ledger.assume(
            messages.CROSS_SECTION_ASSUMED(
                links=Count(incomplete, messages.HIGHWAY_LINK),
                sidewalk_m=settings.sidewalk_width_m,
                lane_m=defaults.lane_width_m,
            )
        )

    unclassed = ((links["oneway"].abs() == 1) & links["road_class"].isna()).sum()
    if unclassed:
        ledger.assume(messages.ONE_WAY_WITHOUT_CLASS(links=Count(unclassed, messages.HIGHWAY_LINK)))

    width_is_estimate = links["estimated"].str.contains("width_m").to_numpy(dtype=bool)
    return links.assign(**columns, estimated=estimated_column({"width_m": width_is_estimate} | is_filled))
