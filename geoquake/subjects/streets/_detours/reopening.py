"""Which closed links to reopen first."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, floats
from geoquake.geo._overlay.joins import components
from geoquake.subjects.streets._detours.roads import Roads, cheapest, total_along


def _gains(roads: Roads, is_closed: BoolArray) -> tuple[FloatArray, FloatArray]:
    """For each closed link: the crossings that reopening its street reconnects, and the detour in m that it saves.

    A street is the links from one junction to the next. The detour is NaN where there is no way round.
    """
    network = roads.network
    ends = network.graph
    street = ends.chains()
    # An island is the crossings that open links join to each other.
    island = components(ends.size, ends.start[roads.open], ends.end[roads.open])
    island_size = np.bincount(island)
    graph = roads.graph(one_way=False)
    cost = np.where(roads.open, network.length_m, np.inf)

    def gain(links: pd.DataFrame) -> tuple[float, float]:
        if not links["fits"].all():
            # The vehicle could not pass even then.
            return 0, np.nan
        nodes = pd.concat([links["start"], links["end"]])
        joined_sizes = island_size[np.unique(island[nodes])]
        reconnected = joined_sizes.sum() - joined_sizes.max()

        # The street's two ends are the nodes that only one of its links has. A ring has none.
        tips = nodes.drop_duplicates(keep=False).tolist()
        way_round = None
        if len(tips) == 2 and island[tips[0]] == island[tips[1]]:
            way_round = cheapest(graph, cost, tips[0], tips[1])
        if way_round is None:
            return reconnected, np.nan
        return reconnected, max(total_along(way_round, cost) - links["length_m"].sum(), 0)

    table = pd.DataFrame(
        {"street": street, "start": ends.start, "end": ends.end, "length_m": network.length_m, "fits": roads.fits}
    )
    closed_streets = table[np.isin(street, street[is_closed])].groupby("street")
    by_street = {number: gain(links) for number, links in closed_streets}
    by_link = floats([by_street[number] for number in street[is_closed]]).reshape(-1, 2)
    return by_link[:, 0], by_link[:, 1]


def rank_reopening(roads: Roads) -> gpd.GeoDataFrame:
    """The closed links, by the crossings that reopening joins to the rest, and then by the detour that it saves.

    The closed links between one junction and the next are reopened together. A detour is weighed by the link's
    ``traffic``, where that is known.
    """
    network = roads.network
    is_closed = roads.fits & ~roads.open
    reconnected, detour_m = _gains(roads, is_closed)
    vehicles = np.nan_to_num(network.column("traffic")[is_closed], nan=1)
    vehicle_m = np.nan_to_num(detour_m) * vehicles

    # Negated, so that the greatest gain sorts first. Links with equal gains share a rank.
    sort_keys = pd.Series(list(zip(-reconnected, -vehicle_m, strict=True)), dtype=object)
    place, _ = pd.factorize(sort_keys, sort=True)
    table = network.links.iloc[network.rows[is_closed]].assign(
        closure=roads.closure[is_closed], crossings_reconnected=reconnected, detour_m=detour_m, rank=place + 1
    )
    return table.sort_values(["rank", "link_id"])
