from itertools import pairwise

import numpy as np
import pytest
import shapely

import geoquake as gq
from builders import houses, layer, lines, said
from geoquake.assess import street_blockage
from geoquake.inventory import street_links
from geoquake.models.blockage import ieda_1997


def terrace(p_collapse=0.2, y=8, **columns):
    """Ten 6 x 10 m houses that cover 60 % of the strips of a 50 m street, 6 m wide. 8 are wooden and 1 is old."""
    shapes = [shapely.box(x + 2, side * y - 5, x + 8, side * y + 5) for x in range(0, 50, 10) for side in (1, -1)]
    known = {"structure": ["wood"] * 8 + ["rc"] * 2, "storeys": 2, "year_built": [1940] + [1990] * 9}
    return layer(shapes, **(known | columns), p_collapse=p_collapse)


def blockage(buildings, streets=None, zones=None, **keys):
    streets = lines([(0, 0), (50, 0)], width_m=6) if streets is None else streets
    return street_blockage(street_links(streets), buildings, zones, **keys)


def test_street_built_to_the_check_values_gives_the_check_value():
    link = blockage(terrace()).iloc[0]
    terms = link[["collapse_ratio", "mean_storeys", "coverage", "wood_ratio", "pre1950_ratio", "roadside_buildings"]]
    assert terms.tolist() == pytest.approx([0.2, 2, 0.6, 0.8, 0.1, 10], rel=1e-3)
    assert (link.p_blocked, link.p_passable) == pytest.approx((0.18950, 0.81050), abs=1e-4)


def test_blockage_is_capped_by_the_chance_that_anything_collapses():
    link = blockage(terrace(0.001, storeys=5)).iloc[0]
    assert link.p_blocked == pytest.approx(1 - 0.999**10)
    assert link.p_blocked_uncapped > 0.4
    assert blockage(terrace(0.001, storeys=5), cap=False).p_blocked[0] == link.p_blocked_uncapped


@pytest.mark.parametrize("cuts", [(25,), (1, 13, 37.5)])
def test_cutting_a_street_into_pieces_changes_nothing(cuts):
    pieces = lines(*([(a, 0), (b, 0)] for a, b in pairwise((0, *cuts, 50))), width_m=6)
    assert blockage(terrace(), pieces).p_passable.prod() == pytest.approx(0.81050, abs=1e-4)


def test_share_of_old_buildings_comes_from_the_zone():
    far = houses([(x, 200) for x in range(0, 100, 10)], year_built=1930, p_collapse=0.9)
    buildings = layer([*terrace().geometry, *far.geometry], year_built=[1990] * 10 + [1930] * 10, p_collapse=0.2)
    assert blockage(buildings, zones=layer([shapely.box(-50, -50, 150, 250)])).pre1950_ratio[0] == pytest.approx(0.5)
    assert blockage(buildings, zones=layer([shapely.box(-50, -50, 150, 50)])).pre1950_ratio[0] == 0


def test_roadside_buildings_without_results_take_the_zones_rate():
    buildings = layer([*terrace().geometry, shapely.box(0, 90, 9, 99)], p_collapse=[np.nan] * 10 + [0.3])
    assert blockage(buildings, zones=layer([shapely.box(-50, -50, 150, 150)])).collapse_ratio[0] == pytest.approx(0.3)
    alone = blockage(buildings).iloc[0]
    assert np.isnan(alone.p_blocked)
    assert alone.status == "roadside buildings not assessed"


def test_empty_roadside_is_clear_but_beyond_the_data_is_unknown():
    streets = lines([(0, 60), (50, 60)], [(0, 600), (50, 600)], width_m=6)
    links = blockage(terrace(), streets)
    assert links.p_blocked.fillna(-1).tolist() == [0, -1]
    assert links.status.tolist() == ["ok", "beyond the building data"]


def test_buildings_set_back_beyond_the_strip_do_not_count():
    assert blockage(terrace(y=13.1)).p_blocked[0] == 0
    assert blockage(terrace(y=13.1), roadside_m=7).p_blocked[0] > 0


def test_building_on_the_centreline_counts_and_is_reported():
    ledger = gq.Ledger()
    link = blockage(houses([(25, 0)], size=4, storeys=2, year_built=1940, p_collapse=0.5), ledger=ledger).iloc[0]
    assert link.p_blocked == pytest.approx(ieda_1997(6, 3.5, 50, 0.5, 2, 0, 1, 1).clip(max=0.5), rel=1e-3)
    assert said(ledger.assumptions, "centreline runs through 1 footprint")


def test_wide_street_never_blocks_and_narrow_one_is_shut_apart_from_debris():
    assert blockage(terrace(1.0, y=11), lines([(0, 0), (50, 0)], width_m=12)).p_passable[0] == 1
    lane = lines([(0, 0), (50, 0)], width_m=3)
    engine, walker = (blockage(terrace(0.0), lane, required_width_m=width).iloc[0] for width in (3.5, 1))
    assert (engine.too_narrow, engine.p_blocked, engine.p_passable, walker.p_passable) == (True, 0, 0, 1)


def test_buildings_given_as_points_still_block():
    buildings = terrace(y=6, footprint_m2=36)
    assert blockage(buildings.set_geometry(buildings.centroid)).p_blocked[0] == pytest.approx(0.1895, abs=1e-4)
