import networkx as nx
import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

import geoquake as gq
from builders import FIXTURES, PLANE, layer, lines
from geoquake.inventory import street_links

CROSS = ([(-50, 0), (50, 0)], [(0, -50), (0, 50)])


def links_of(streets, **keys):
    return street_links(streets, ledger=gq.Ledger(), **keys)


def graph_of(streets):
    links = links_of(streets).query("status == 'ok'")
    return nx.MultiGraph(list(zip(links.from_node, links.to_node, strict=True)))


@pytest.mark.parametrize(
    ("streets", "degrees"),
    [
        pytest.param(lines(*CROSS), [1, 1, 1, 1, 4], id="unsplit crossing"),
        pytest.param({"data": lines(*CROSS), "junctions": "vertices"}, [1, 1, 1, 1], id="vertices only"),
        pytest.param(lines(*CROSS, bridge=["yes", "no"]), [1, 1, 1, 1], id="flyover"),
        pytest.param(lines(*([a, (0, 0), b] for a, b in CROSS), layer=[1, 0]), [1, 1, 1, 1], id="flyover with vertex"),
        pytest.param(lines(CROSS[0], [(0, 0.05), (0, 50)]), [1, 1, 1, 3], id="undershoot"),
        pytest.param(lines(CROSS[0], [(0, -0.05), (0, 50)]), [1, 1, 1, 3], id="overshoot"),
        pytest.param(lines(CROSS[0], [(0, 2), (0, 50)], width_m=6), [1, 1, 1, 3], id="stops on the other's surface"),
        pytest.param(lines(CROSS[0], [(0, 2), (0, 50)], width_m=3), [1, 1, 1, 1], id="stops beside it"),
        pytest.param(lines(CROSS[0], [(0, 0), (0, 2)], width_m=6), [1, 1, 1, 3], id="stub"),
        pytest.param(lines(CROSS[0], [(50.04, 0.03), (90, 0)]), [1, 1, 2], id="ends apart"),
        pytest.param(lines(CROSS[0], [(0, 0), (0, 50)], bridge=[0, 1]), [1, 1, 1, 3], id="bridge lands on a street"),
        pytest.param(lines(CROSS[0], [(-50, 0), (0, 30), (50, 0)]), [2, 2], id="parallel"),
        pytest.param(lines([(0, 0), (50, 0), (90, 20), (90, -20), (50, 0)]), [1, 3], id="loop"),
        pytest.param(layer([shapely.MultiLineString(CROSS)]), [1, 1, 1, 1, 4], id="multi-part"),
        pytest.param(lines([(x / 10, 0) for x in range(500)]), [1, 1], id="dense vertices"),
    ],
)
def test_topology(streets, degrees):
    assert sorted(degree for _, degree in graph_of(streets).degree) == degrees


@pytest.mark.parametrize("seed", range(4))
def test_random_lines_are_cut_as_shapely_cuts_them(seed):
    streets = lines(*np.random.default_rng(seed).uniform(0, 1000, (25, 2, 2)))
    links = links_of({"data": streets, "snap_m": 1e-4, "loose_end_m": 0})
    expected = shapely.length(shapely.get_parts(shapely.union_all(streets.geometry)))
    assert_allclose(np.sort(links.length_m), np.sort(expected) / 0.9999, atol=1e-3)


def test_every_row_is_in_the_output():
    streets = lines(
        CROSS[0], CROSS[0][::-1], [(0, 9), (0.01, 9)], CROSS[1], [], highway=[*["service"] * 3, "proposed", None]
    )
    assert sorted(links_of(streets).status) == ["duplicate", "no geometry", "not a street", "ok", "too short"]


def test_width_is_given_or_else_by_class_lanes_or_default():
    apart = [[(0, 100 * row), (50, 100 * row)] for row in range(6)]
    streets = lines(
        *apart,
        width=["3.0m〜5.5m", ["6", "5"], "narrow", None, None, None],
        highway=["primary", "primary", "primary", ["tertiary", "footway"], None, None],
        lanes=[None, None, None, None, 2, None],
    )
    links = links_of(streets)
    assert links.width_m.tolist() == [4.25, 5, 16, 2, 6, 4.5]
    assert links.estimated.tolist() == ["", "", *["width_m"] * 4]
    assert links_of(streets, defaults=gq.Defaults(street_width_m={"primary": 25})).width_m[2] == 25


@pytest.mark.parametrize(
    ("columns", "back", "width"),
    [
        ({"highway": "secondary", "oneway": "yes", "width": 7}, True, 14),
        ({"highway": "tertiary", "oneway": "yes", "lanes": 2}, True, 16),
        ({"highway": "secondary", "oneway": ["yes", "-1"], "width": 7}, False, 14),
        ({"highway": "secondary", "oneway": "yes", "width": 7}, False, 7),
        ({"highway": "residential", "oneway": "yes", "width": 4}, True, 4),
    ],
)
def test_two_opposite_carriageways_are_one_street(columns, back, width):
    streets = lines([(0, 0), (200, 0)], [(0, 10), (200, 10)][:: -1 if back else 1], **columns)
    assert links_of(streets).width_m.tolist() == [width, width]


def test_osm_ways_join_at_shared_nodes_only():
    links = links_of(FIXTURES / "village.osm")
    assert sorted(degree for _, degree in graph_of(FIXTURES / "village.osm").degree) == [1] * 6 + [4]
    assert links.groupby("osm_id").width_m.first().to_dict() == {"11": 16, "12": 4.25, "13": 2}


def test_osmnx_graph_keeps_its_nodes_and_counts_two_way_streets_once():
    graph = nx.MultiDiGraph(crs=PLANE)
    graph.add_nodes_from([(70, {"x": 0, "y": 0}), (8, {"x": 100, "y": 0}), (9, {"x": 100, "y": 60})])
    bend = shapely.LineString([(0, 0), (50, 20), (100, 0)])
    graph.add_edge(70, 8, geometry=bend, highway=["residential", "service"], osmid=[1, 2])
    graph.add_edge(8, 70, geometry=bend.reverse(), highway=["residential", "service"], osmid=[1, 2])
    graph.add_edge(8, 9, width="6")
    links = links_of(graph)
    assert [{*pair} for pair in zip(links.from_node, links.to_node, strict=True)] == [{8, 9}, {8, 70}]
    assert links[["width_m", "oneway"]].to_numpy().tolist() == [[6, 1], [3.5, 0]]
    assert links.length_m[1] == pytest.approx(bend.length, rel=1e-3)
