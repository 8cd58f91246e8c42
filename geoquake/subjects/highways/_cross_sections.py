"""The cross-section of each highway link, with its gaps filled."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from pydantic import Field

from geoquake._ledger import Ledger, counted
from geoquake._settings import NonNegative, Number, Positive
from geoquake.io._layers.layer import Loaded
from geoquake.subjects._core.defaults import Defaults, estimated_column
from geoquake.subjects.streets._links import StreetLayer

_RAISED, _SUNKEN = ("viaduct", "overpass"), ("underpass", "tunnel")


class HighwayLayer(StreetLayer):
    """The ``[highways]`` section: a `StreetLayer`, and how to judge debris on it.

    Attributes
    ----------
    tall_from_storeys
        A building counts as tall from this many storeys.
    sidewalk_width_m
        On each side, where the data does not say or imply it.
    pile_height_m
        How high debris is heaped when it is pushed to the roadside.
    """

    tall_from_storeys: Number = Field(default=4, ge=1)
    sidewalk_width_m: NonNegative = 2.0
    pile_height_m: Positive = 2.0


def with_whole_widths(layer: Loaded, spec: HighwayLayer, defaults: Defaults) -> Loaded:
    """The layer with the width and the level that its cross-section and its kind of section imply."""
    values = layer.values.copy()
    roadway = values["roadway_width_m"].fillna(
        values["lanes"].where(values["oneway"].fillna(0) == 0) * defaults.lane_width_m
    )
    sides = 2 * values["sidewalk_width_m"].fillna(spec.sidewalk_width_m) + values["median_width_m"].fillna(0)
    values["width_m"] = values["width_m"].fillna(roadway + sides)
    for name, kinds in (("bridge", _RAISED), ("tunnel", _SUNKEN)):
        values[name] = values[name].mask(values["section"].isin(kinds), 1.0)
    return layer.with_values(values)


def with_cross_sections(
    links: gpd.GeoDataFrame, spec: HighwayLayer, defaults: Defaults, ledger: Ledger
) -> gpd.GeoDataFrame:
    """The links with lanes and the widths of roadway, sidewalk and median. A divided road has those of both halves."""
    width, halves = links["width_m"].astype(float), 1 + links["carriageway_width_m"].notna()
    lanes, median = links["lanes"] * halves, links["median_width_m"].fillna(0)
    by_sidewalk = width - median - 2 * links["sidewalk_width_m"]
    least = np.minimum(width - median, 2 * defaults.lane_width_m)
    roadway = (
        (links["roadway_width_m"] * halves)
        .fillna(by_sidewalk)
        .fillna(np.maximum(width - median - 2 * spec.sidewalk_width_m, least))
    )
    roadway = roadway.clip(lower=np.minimum(width, 1), upper=width)
    found: dict[str, Any] = {
        "lanes": lanes.fillna(np.maximum(np.floor(roadway / defaults.lane_width_m + 1e-9), 1)),
        "roadway_width_m": roadway,
        "sidewalk_width_m": links["sidewalk_width_m"].fillna(((width - median - roadway) / 2).clip(lower=0)),
        "median_width_m": median,
    }
    filled = {name: (links[name].isna() & width.notna()).to_numpy() for name in found}
    if rows := pd.DataFrame(filled).any(axis="columns").sum():
        ledger.assume(
            f"Cross-section of {counted(rows, 'highway link')}: where not given or implied, sidewalks of "
            f"{spec.sidewalk_width_m:g} m, no median and lanes of at least {defaults.lane_width_m:g} m."
        )
    unclassed = ((links["oneway"].abs() == 1) & links["road_class"].isna()).sum()
    if unclassed:
        ledger.assume(
            f"One-way with no road_class: {counted(unclassed, 'highway link')}. Each counts as a road of its own. "
            "Give a road_class, so that the halves of a divided road are found and count once."
        )
    marks = {"width_m": links["estimated"].str.contains("width_m").to_numpy(dtype=bool)} | filled
    return links.assign(**found, estimated=estimated_column(marks))
