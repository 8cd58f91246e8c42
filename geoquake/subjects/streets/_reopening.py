"""Which closed links to reopen first."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import floats
from geoquake.geo._overlay.joins import components
from geoquake.subjects.streets._detour import Roads, cheapest


def rank_reopening(roads: Roads) -> gpd.GeoDataFrame:
    """The closed links, by the crossings that reopening joins to the rest, and then by the detour that it saves.

    The closed links between one junction and the next are reopened together, and share a rank.
    """
    network, ends = roads.network, roads.network.graph
    street, closed = ends.chains(), roads.fits & ~roads.open
    island = components(ends.size, ends.start[roads.open], ends.end[roads.open])
    size, graph, cost = np.bincount(island), roads.graph(one_way=False), np.where(roads.open, network.length_m, np.inf)
    links = pd.DataFrame(
        {"street": street, "start": ends.start, "end": ends.end, "length": network.length_m, "fits": roads.fits}
    )
    gains = {}
    for number, parts in links[np.isin(street, street[closed])].groupby("street"):
        nodes = pd.concat([parts["start"], parts["end"]])
        joined, tips = size[np.unique(island[nodes])], nodes.drop_duplicates(keep=False).tolist()
        around = (
            cheapest(graph, cost, tips[0], tips[1]) if len(tips) == 2 and island[tips[0]] == island[tips[1]] else None
        )
        saved = np.nan if around is None else max(sum(cost[link] for link, _ in around) - parts["length"].sum(), 0)
        gains[number] = (joined.sum() - joined.max(), saved) if parts["fits"].all() else (0, np.nan)
    table = network.links.iloc[network.rows[closed]].assign(closure=roads.closure[closed])
    table["crossings_reconnected"], table["detour_m"] = (
        floats([gains[number] for number in street[closed]]).reshape(-1, 2).T
    )
    vehicles = np.nan_to_num(network.column("traffic")[closed], nan=1)
    score = pd.Series(
        list(zip(-table["crossings_reconnected"], -table["detour_m"].fillna(0) * vehicles, strict=True)),
        table.index,
        object,
    )
    return table.assign(rank=pd.factorize(score, sort=True)[0] + 1).sort_values(["rank", "link_id"])
