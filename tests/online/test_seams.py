"""Shapes that GDAL has cut into tiles come back as they were."""

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely

import geoquake as gq
from geoquake._online import map_tiles
from geoquake._online.client import Client
from geoquake._online.tiles import Tile, covering, require_tiles
from publishers import layouts
from publishers.server import Mirror

# Where four tiles meet, in Mercator's metres.
CORNER = np.array(Tile(16, 58193, 25802).bounds[:2])


def near_corner(shapes, **columns):
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(list(shapes)).translate(*CORNER), crs=3857)


def read(replies, area, layer, zoom=16):
    with Mirror(replies) as mirror, Client(gq.Connection(mirror=mirror.url), lambda step: None) as client:
        tiles = require_tiles(client, client.sources["map_tiles"], covering(area, zoom))
        return map_tiles.read_tiles(client, tiles, layer)


def through_tiles(features, layer, fringe):
    tiles = layouts.vector_tiles({layer.name: features}, fringe=fringe)
    return read(tiles.get, shapely.box(*features.to_crs(6668).total_bounds), layer).to_crs(3857)


@pytest.mark.parametrize("fringe", [0, 80])
def test_footprints_of_any_size_and_angle_are_whole_again(fringe):
    rng = np.random.default_rng(1)
    # Along both seams, and one of 800 m by 30 m that crosses two.
    spots = [(step, rng.uniform(-6, 6)) for step in range(-300, 301, 30)]
    spots += [(rng.uniform(-6, 6), step) for step in range(-300, 301, 30) if step]
    shapes = [shapely.affinity.rotate(shapely.box(x - 9, y - 4, x + 9, y + 4), rng.uniform(0, 180)) for x, y in spots]
    shapes.append(shapely.box(-100, 400, 700, 430))
    given = near_corner(shapes, ftCode=[3101] * len(shapes))
    found = through_tiles(layouts.with_outlines(given), map_tiles.BUILDINGS, fringe)
    assert len(found) == len(given)
    assert set(found.geom_type) == {"Polygon"}
    for shape in given.geometry:
        assert (found.symmetric_difference(shape).area / shape.area).min() < 0.05


def test_a_courtyard_and_a_horseshoe_are_one_each_and_a_terrace_stays_separate_houses():
    courtyard = shapely.box(-20, 100, 20, 140).difference(shapely.box(-10, 110, 10, 130))
    horseshoe = shapely.box(-20, 200, 20, 240).difference(shapely.box(-30, 210, 10, 230))
    terrace = [shapely.box(-5, y, 5, y + 6) for y in (20, 26, 32)]
    found = through_tiles(near_corner([courtyard, horseshoe, *terrace], ftCode=[3101] * 5), map_tiles.BUILDINGS, 80)
    assert sorted(found.area) == pytest.approx([60, 60, 60, 1000, 1200], rel=0.04)


@pytest.mark.parametrize("fringe", [0, 80])
def test_streets_that_cross_seams_at_any_angle_are_one_line_each(fringe):
    angles = np.radians([5, 12, 30, 60, 90, 120, 171])
    lines = [
        shapely.LineString(
            [(x - 40 * np.cos(angle), -39 * np.sin(angle)), (x + 37 * np.cos(angle), 41 * np.sin(angle))]
        )
        for x, angle in zip(range(-400, 700, 150), angles, strict=False)
    ]
    lines += [shapely.LineString([(0, 100), (0, 300)]), shapely.LineString([(-50, 500), (900, 520)])]
    given = near_corner([*lines, lines[0]], ftCode=2701, rnkWidth=[*range(5), *range(4), 0], lvOrder=0)
    found = through_tiles(given, map_tiles.STREETS, fringe)
    assert sorted(found.length) == pytest.approx(sorted(shapely.length(lines)), abs=0.5)


def test_a_street_that_changes_its_width_at_a_seam_stays_two_that_touch():
    halves = [shapely.LineString([(-50, 100), (0, 110)]), shapely.LineString([(0, 110), (50, 100)])]
    found = through_tiles(near_corner(halves, ftCode=2701, rnkWidth=[1, 2]), map_tiles.STREETS, 80)
    assert sorted(found["rnkWidth"]) == [1, 2]
    assert found.geometry[0].touches(found.geometry[1])


def test_gsis_own_tiles_give_one_network_and_no_footprint_cut_at_a_seam(shared):
    def saved(path):
        return (shared / "services" / path).read_bytes()

    four_tiles = shapely.union_all([layouts.tile_box(14, x, y) for x in (14547, 14548) for y in (6450, 6451)])
    area = four_tiles.buffer(-1e-4)
    links = gq.inventory.street_links(read(saved, area, map_tiles.STREETS, zoom=14)).dropna(subset="from_node")
    largest = max(nx.connected_components(nx.Graph(zip(links["from_node"], links["to_node"], strict=True))), key=len)
    inner = links[links.within(four_tiles.buffer(-0.002))]
    assert inner["length_m"][inner["from_node"].isin(largest)].sum() / inner["length_m"].sum() > 0.995

    # What the tile's fringe shows whole, on the seam between two tiles, is one footprint of the result.
    buildings = read(saved, area, map_tiles.BUILDINGS, zoom=14).to_crs(3857)
    tile = Tile(14, 14547, 6450)
    raw = gpd.read_file(
        shared / f"services/{layouts.GSI}/experimental_bvmap/14/14547/6450.pbf", layer="building", CLIP="NO"
    )
    _, south, east, north = tile.bounds
    seam = shapely.LineString([(east, south + 50), (east, north - 50)])
    on_seam = raw[(raw.geom_type == "Polygon") & raw.intersects(seam) & (raw.bounds["maxx"] < east + 45)]
    assert len(on_seam) > 20
    for piece in on_seam.geometry:
        assert (buildings.intersection(piece).area / piece.area).max() > 0.9
    assert buildings.intersects(seam).sum() <= len(on_seam) + 10
