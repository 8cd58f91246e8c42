import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose

import geoquake as gq
from builders import layer, lines
from geoquake.assess import evacuation
from geoquake.inventory import street_links

WIDE = [(0, -50), (0, 50)]


def crossings(streets, sites=None, **settings):
    links = street_links(streets).rename(columns={"open": "p_passable"})
    found = evacuation(links, sites, ledger=gq.Ledger(), **settings)
    return found.set_axis([(round(point.x), round(point.y)) for point in found.geometry])


def random_links(seed):
    rng = np.random.default_rng(seed)
    edges = [edge for edge in nx.grid_2d_graph(3, 4).edges if rng.random() < 0.85]
    links = street_links(
        lines(*(np.array(edge) * 50 for edge in edges), width_m=rng.choice([3, 4, 6, 6, 6], len(edges)))
    )
    links.loc[0, "width_m"] = 15
    chances = rng.choice([0, 0.5, 0.9, 1, 1], len(links)) * (links.width_m > 3.5)
    return links.assign(p_passable=chances, length_m=rng.choice([50.0, 100.0], len(links)))


@pytest.mark.parametrize("seed", range(12))
def test_routes_match_trying_every_path_on_both_engines(seed):
    links = random_links(seed)
    graph = nx.from_pandas_edgelist(links[links.width_m > 3.5], "from_node", "to_node", True)
    goals = {links.from_node[0], links.to_node[0]}
    found = evacuation(links)
    pd.testing.assert_frame_equal(found, evacuation(links, engine="networkx"))
    for row in found[~found.is_destination].itertuples():
        paths = nx.all_simple_edge_paths(graph, row.node_id, goals) if row.node_id in graph else []
        routes = [[graph.edges[edge] for edge in path] for path in paths]
        scores = [(sum(e["length_m"] for e in route), -np.prod([e["p_passable"] for e in route])) for route in routes]
        assert row.p_reach_shortest == pytest.approx(-min(scores, default=(0, 0))[1])
        assert row.p_reach_best == pytest.approx(max((-p for _, p in scores), default=0))
    assert (found.p_reach_best >= found.p_reach_shortest).all()


def test_of_parallel_links_each_route_takes_its_own():
    streets = lines(WIDE, [(0, 0), (100, 0)], [(0, 0), (50, 40), (100, 0)], width_m=[15, 4, 4], open=[1, 0.5, 0.9])
    row = crossings(streets).loc[[(100, 0)]].iloc[0]
    assert_allclose(row[["p_reach_shortest", "p_reach_best", "length_best_m"]].tolist(), [0.5, 0.9, 128.08], rtol=1e-3)


def test_narrow_island_and_unknown_are_told_apart():
    streets = lines(
        WIDE, [(0, 0), (50, 0)], [(0, 20), (50, 20)], [(90, 0), (99, 0)], width_m=[15, 2, 5, 5], open=[1, 0, None, 1]
    )
    found = crossings(streets).loc[[(50, 0), (99, 0), (50, 20)]]
    assert found.access.tolist() == ["too_narrow", "disconnected", "open"]
    assert found.p_reach_best.fillna(-1).tolist() == [0, 0, -1]
    assert found.status.tolist() == ["ok", "ok", "every route has a street not assessed"]


def test_one_way_rules_are_ignored():
    streets = lines(WIDE, [(0, 0), (50, 0)], width_m=[15, 5], oneway="yes", open=[1, 0.8])
    assert crossings(streets).p_reach_best[50, 0] == pytest.approx(0.8)


@pytest.mark.parametrize("columns", [{"highway": "motorway"}, {"tunnel": "yes"}])
def test_motorway_or_tunnel_is_no_destination_and_the_study_says_so(columns):
    with pytest.warns(gq.GeoquakeWarning, match="no destination"):
        found = evacuation(street_links(lines(WIDE, width_m=20, p_passable=1.0, **columns)))
    assert found.p_reach_best.isna().all()
    assert set(found.status) == {"no destination"}


def test_sites_take_the_place_of_wide_streets_or_join_them():
    streets = lines(WIDE, [(0, 0), (100, 0)], width_m=[15, 5], open=[1, 0.5])
    sites = layer([shapely.Point(110, 5), shapely.Point(900, 0)])
    assert crossings(streets, sites).query("is_destination").index.tolist() == [(100, 0)]
    assert crossings(streets, sites).p_reach_best[0, 50] == pytest.approx(0.5)
    assert crossings(streets, sites, destinations="both").is_destination.all()
