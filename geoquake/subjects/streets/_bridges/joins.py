"""The links that each bridge carries or passes over.

Throughout, ``shapes`` has each bridge's point, line or polygon on the plane. ``bridge`` and ``link`` have an entry for
each pair of a bridge and a link within its reach.
"""

import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, bools, floats, group_first, take
from geoquake.subjects.streets._network.network import Network

# A link runs along a bridge if its part on the deck is more than this share of the span, or of the link itself.
_LENGTHWISE_SHARE = 0.7
# How much is taken off the edge of a polygon, and off each end of a line, to leave the part that passes over roads.
_POLYGON_MARGIN_M = 0.5
_LINE_END_M = 1.0


def _link_levels(network: Network) -> FloatArray:
    """Each link's ``road_level``. Where that is 0 or unknown, a bridge is on level 1 and a tunnel on level -1."""
    implied = np.nan_to_num(network.column("bridge")).clip(0, 1) - network.tunnel
    given = np.nan_to_num(network.column("road_level"))
    return floats(np.where(given != 0, given, implied))


def _on_deck(
    shapes: ObjectArray, network: Network, level: FloatArray, bridge: IntArray, link: IntArray, reach_m: float
) -> BoolArray:
    """Per pair: whether the link runs along the bridge. For a point, that is the nearest of the highest links."""
    lines = network.lines[link]
    dimensions = shapely.get_dimensions(shapes)
    # To the centimetre, so that a tie is broken by the link's number and not by rounding error.
    distance_m = np.round(shapely.distance(shapes[bridge], lines), 2)
    nearest_pairs = group_first(bridge, len(shapes), -level[link], distance_m, link)
    is_nearest = np.isin(np.arange(len(link)), nearest_pairs)

    # A line has no width of its own, so its deck extends a third of the reach to each side.
    is_line = dimensions == 1
    decks = np.where(is_line, shapely.buffer(shapes, reach_m / 3, cap_style="flat"), shapes)
    span_m = np.where(is_line, shapely.length(shapes), 2 * shapely.minimum_bounding_radius(shapes))
    on_deck_m = shapely.length(shapely.intersection(lines, decks[bridge]))
    fills_span = on_deck_m > _LENGTHWISE_SHARE * span_m[bridge]
    lies_within = on_deck_m > _LENGTHWISE_SHARE * shapely.length(lines)
    return bools(np.where(dimensions[bridge] == 0, is_nearest, fills_span | lies_within))


def _without_ends(spans: ObjectArray) -> ObjectArray:
    """Lines less their ends, and polygons less their edges. A road that only joins a bridge does not touch these."""
    inner = shapely.buffer(spans, -_POLYGON_MARGIN_M)
    is_line = shapely.get_dimensions(spans) == 1
    ends = shapely.buffer(shapely.boundary(spans[is_line]), _LINE_END_M)
    inner[is_line] = shapely.difference(spans[is_line], ends)
    return inner


def _share_a_node(network: Network, deck_link: IntArray, link: IntArray) -> BoolArray:
    """Per pair: whether the two links meet at a node. A ``deck_link`` of -1 meets nothing."""
    graph = network.graph
    meet = np.zeros(len(link), dtype=bool)
    for deck_end in (take(graph.start, deck_link, -1), take(graph.end, deck_link, -1)):
        meet |= (deck_end == graph.start[link]) | (deck_end == graph.end[link])
    return meet


def _is_underpass(network: Network) -> BoolArray:
    """Per link: whether it is a short way under a bridge, and no real tunnel. Only highways say so."""
    if "section" not in network.links:
        return np.zeros(len(network.rows), dtype=bool)
    return bools(network.tunnel & (network.links["section"].to_numpy()[network.rows] == "underpass"))


def _beneath(
    shapes: ObjectArray, network: Network, level: FloatArray, bridge: IntArray, link: IntArray, on_deck: BoolArray
) -> BoolArray:
    """Per pair: whether the link crosses the bridge and is not above it, so that the deck would fall on it."""
    # The highest link on each bridge gives the level of its deck, and for a point also its line.
    carried = link[on_deck]
    highest = group_first(bridge[on_deck], len(shapes), -level[carried], carried)
    deck_link = take(carried, highest, -1)[bridge]
    is_point = shapely.get_dimensions(shapes)[bridge] == 0
    spans = np.where(is_point, take(network.lines, deck_link, None), shapes[bridge])

    crosses = shapely.intersects(_without_ends(spans), network.lines[link])
    only_joins = is_point & _share_a_node(network, deck_link, link)
    is_no_higher = level[link] <= take(level, deck_link, np.inf)
    in_the_open_below = ~on_deck & ~only_joins & is_no_higher & ~network.tunnel[link]
    return bools(crosses & (in_the_open_below | _is_underpass(network)[link]))


def links_closed(shapes: ObjectArray, is_road_bridge: BoolArray, network: Network, reach_m: float) -> pd.DataFrame:
    """The links that each bridge would close if it fell.

    Parameters
    ----------
    is_road_bridge
        Per bridge. Any other, such as a footbridge, carries no link: one that runs along it lies beneath.
    reach_m
        Only the links within this distance of a bridge are looked at.

    Returns
    -------
    A row per pair: the positions of its ``bridge`` and its ``link``, and the link's ``role``, carried or beneath.
    """
    bridge, link = shapely.STRtree(network.lines).query(shapes, predicate="dwithin", distance=reach_m)
    level = _link_levels(network)
    on_deck = _on_deck(shapes, network, level, bridge, link, reach_m)
    closes = on_deck | _beneath(shapes, network, level, bridge, link, on_deck)
    role = np.where(on_deck & is_road_bridge[bridge], "carried", "beneath")
    return pd.DataFrame({"bridge": bridge, "link": link, "role": role}).loc[closes]
