import numpy as np
import pytest
import shapely

import geoquake as gq
from builders import layer, lines, paved
from geoquake.geo._centrelines.centrelines import centrelines


def turned(roads, degrees):
    return roads.set_geometry(roads.rotate(degrees, origin=(0, 0)))


def degrees_of(links):
    return sorted(np.bincount(np.append(links.from_node, links.to_node)))


def share_right(links, truth):
    """The share of the length whose width is within 0.5 m of that of the true line at the same place."""
    spots = gq.geo.points_along_links(links, 1)
    spot, true = truth.sindex.nearest(spots.geometry, return_all=False)
    assert spots.geometry.iloc[spot].distance(truth.geometry.iloc[true], align=False).quantile(0.99) < 1
    return np.average(
        abs(links.width_m[spots.index].to_numpy() - truth.width_m.to_numpy()[true]) <= 0.5, weights=spots.length_m
    )


@pytest.mark.parametrize("angle", [0, 31, 45])
@pytest.mark.parametrize("width", [2, 3.5, 8, 20])
def test_a_straight_road_is_one_link(angle, width):
    truth = turned(lines([(0, 0), (150, 0)], width_m=width), angle)
    links = gq.inventory.street_links(paved(truth))
    assert len(links) == 1
    assert links.width_m[0] == pytest.approx(width, abs=0.2)
    assert links.length_m[0] == pytest.approx(150, abs=2)


@pytest.mark.parametrize("width", [2, 6, 20])
def test_a_curve_keeps_its_width(width):
    arc = np.linspace(0, 4, 60)
    truth = lines(np.column_stack([np.cos(arc), np.sin(arc)]) * 60, width_m=width)
    links = gq.inventory.street_links(paved(truth))
    assert (len(links), share_right(links, truth)) == (1, 1)


@pytest.mark.parametrize("widths", [(2, 2), (4, 4), (20, 2), (20, 20), (12, 5), (3, 16)])
@pytest.mark.parametrize("angle", [90, 60, 45])
@pytest.mark.parametrize("shape", ["T", "X"])
def test_a_crossing_is_one_node_and_changes_no_width(shape, angle, widths):
    far = 110 * np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
    if shape == "T" and widths[1] > widths[0]:
        widths = widths[::-1]
    truth = turned(lines([(-110, 0), (110, 0)], [-far * (shape == "X"), far], width_m=widths), 17)
    links = gq.inventory.street_links(paved(truth))
    assert degrees_of(links) == ([1, 1, 1, 3] if shape == "T" else [1, 1, 1, 1, 4])
    assert share_right(links, truth) >= 0.95
    assert set(np.round(links.width_m)) == set(widths)


@pytest.mark.parametrize(("narrow", "wide"), [(3, 4.5), (4, 12), (8, 20)])
def test_a_node_stands_where_the_width_changes(narrow, wide):
    truth = lines([(0, 0), (80, 0)], [(80, 0), (180, 0)], width_m=[narrow, wide])
    links = gq.inventory.street_links(paved(truth)).sort_values("width_m")
    np.testing.assert_allclose(links.width_m, [narrow, wide], atol=0.2)
    assert links.length_m.iloc[0] == pytest.approx(80, abs=3)


def test_a_short_bottleneck_is_kept_and_a_doorway_is_no_street():
    road = shapely.box(0, -3, 120, 3) - shapely.box(58, 0, 63, 3) | shapely.box(20, 0, 23, 4.5)
    links = gq.inventory.street_links(layer([road]))
    assert (degrees_of(links), sorted(np.round(links.width_m))) == ([1, 1, 2, 2], [3, 6, 6])


@pytest.mark.parametrize("seed", [0, 3, 11])
def test_a_town_has_its_true_topology_whatever_the_tiles(seed):
    rng, steps = np.random.default_rng(seed), np.arange(5) * 70.0
    paths = [[(x, -50), (x, 330)] for x in steps] + [[(-50, y), (330, y)] for y in steps]
    truth = turned(lines(*paths, width_m=rng.uniform(2, 20, 10)), rng.uniform(0, 90))
    links = gq.inventory.street_links(paved(truth, pieces=seed > 0))
    assert degrees_of(links) == [1] * 20 + [4] * 25
    assert share_right(links, truth) >= 0.95
    small = centrelines(paved(truth).geometry.to_numpy(), tile_m=100)
    assert sorted(np.bincount(np.append(small.start, small.end))) == degrees_of(links)


def test_osaka_runs_from_polygons_through_to_evacuation(shared):
    udx = shared / "japan/plateau/udx"
    result = gq.Study(buildings=udx / "bldg/51357485_bldg_6697_op.gml", streets=udx / "tran").run(
        gq.Shaking(pgv_cms=90)
    )
    surface = gq.io.read_layer(udx / "tran", "streets").to_crs("EPSG:6674").buffer(0.5).union_all()
    streets = result.streets.to_crs("EPSG:6674")
    assert streets.intersection(surface).length.sum() > 0.99 * streets.length.sum()
    assert (streets.length * streets.width_m).sum() == pytest.approx(surface.buffer(-0.5).area, rel=0.15)
    assert result.crossings.p_reach_best.between(0.01, 0.99).any()
