"""Evacuation sites, joined to the crossings from which they are reached."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import BoolArray, IntArray, bools, group_first, take
from geoquake.io._layers.layer import Loaded
from geoquake.subjects.streets._network.network import Network

# A park's outline stops at the kerb, and the crossings around it are in the middle of the street.
SITE_FRINGE_M = 15.0


def _for_other_hazards(sites: Loaded) -> BoolArray:
    """The sites that are designated for neither earthquakes nor fires. If the layer never says, every site counts."""
    flags = sites.values[["for_earthquake", "for_fire"]]
    layer_says = flags.notna().any(axis=None)
    is_designated = (flags > 0).any(axis="columns").to_numpy()
    return bools((sites.status == "ok") & layer_says & ~is_designated)


def join_sites(
    network: Network, sites: Loaded, open_nodes: IntArray, reach_m: float
) -> tuple[IntArray, dict[str, Any]]:
    """Join each site to its nearest crossing, and a polygon also to all those around its edge.

    Parameters
    ----------
    open_nodes
        The crossings that a site may be joined to.
    reach_m
        A site that is further than this from all of them is not joined.

    Returns
    -------
    The crossings that count as reaching a site, and the sites' result columns.
    """
    is_unfit = _for_other_hazards(sites)
    shapes = np.where(is_unfit, np.array(None), sites.on(network.plane))
    status = np.where(is_unfit, "not designated for earthquakes or fires", sites.status)

    # Pairs of a site and a crossing within its reach.
    points = network.node_points(open_nodes)
    site, point = shapely.STRtree(points).query(shapes, predicate="dwithin", distance=reach_m)
    node = open_nodes[point]
    # To the millimetre, so that a tie is broken by the crossing's number and not by rounding error.
    distance_m = np.round(shapely.distance(shapes[site], points[point]), 3)

    nearest_pair = group_first(site, len(shapes), distance_m, point)
    nearest = take(node, nearest_pair, -1)
    is_polygon = shapely.get_dimensions(shapes)[site] == 2
    around = node[is_polygon & (distance_m <= SITE_FRINGE_M)]
    columns = {
        **sites.values,
        "node_id": pd.Series(network.node_id).convert_dtypes().reindex(nearest),
        "distance_m": take(distance_m, nearest_pair),
        "status": np.where((nearest < 0) & (status == "ok"), "too far from the streets", status),
    }
    return np.union1d(nearest[nearest >= 0], around), columns
