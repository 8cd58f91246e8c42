"""The step function for highways."""

import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

import geoquake as gq
from builders import houses, layer, lines, said, town
from geoquake.assess import building_damage, highway_debris

SHAKING = gq.Shaking(pgv_cms=120)


@pytest.mark.parametrize(
    ("of_highways", "of_blockage", "required_width_m"),
    [
        ({}, {}, 3.5),
        (
            {"pile_height_m": 0.05, "sidewalk_width_m": 1, "tall_from_storeys": 2},
            {"fallen_share": 0.9, "roadside_m": 3, "building_reach_m": 700},
            6,
        ),
    ],
    ids=["defaults", "settings"],
)
def test_it_equals_the_layer_of_a_study(of_highways, of_blockage, required_width_m):
    inputs = town(seed=1)
    buildings, zones = inputs["buildings"], inputs["zones"]
    # Two roads that cross, one with no width, one far from every building, and a row with no line.
    paths = [[(0, 50), (250, 50)], [(100, 0), (100, 250)], [(0, 150), (90, 150)], [(0, 900), (90, 900)]]
    roads = layer([*map(shapely.LineString, paths), None], lanes=[2, 2, None, 4, 2], capacity=9000, traffic=8500)
    study = gq.Study(
        buildings=buildings,
        zones=zones,
        highways={"data": roads, **of_highways},
        blockage=of_blockage,
        evacuation={"required_width_m": required_width_m},
    ).run(SHAKING)

    ledger = gq.Ledger()
    damaged = building_damage(buildings, gq.hazard.shaking_at(buildings, SHAKING), zones=zones, ledger=ledger)
    keys = of_highways | of_blockage
    step = highway_debris(roads, damaged, zones, required_width_m=required_width_m, ledger=ledger, **keys)
    assert_geodataframe_equal(step, study.highways)
    assert (step.debris_m3 > 0).sum() == 5
    assert said(ledger.assumptions, "Debris on highways reaches")


def test_a_building_that_only_sinks_sheds_no_debris():
    road = lines([(0, 0), (100, 0)], lanes=2)
    tower = houses([(50, 10)], height_m=20, p_collapse=0.5)
    assert highway_debris(road, tower).debris_m3.item() > 0
    assert highway_debris(road, tower.assign(p_collapse_shaking=0.0)).debris_m3.item() == 0


def test_buildings_without_damage_and_unknown_keys_are_refused():
    road = lines([(0, 0), (100, 0)], lanes=2)
    with pytest.raises(gq.InputError, match=r"see building_damage\) has no column p_collapse"):
        highway_debris(road, houses([(50, 10)]))
    with pytest.raises(gq.InputError, match='Did you mean "pile_height_m"'):
        highway_debris(road, houses([(50, 10)], p_collapse=0.5), pile_height=1)


def test_highways_can_be_a_path(tmp_path):
    road = lines([(0, 0), (100, 0)], width_m=7, lanes=2)
    road.to_file(tmp_path / "road.gpkg")
    homes = houses([(50, 8)], structure="wood", year_built=1960)
    damaged = building_damage(homes, homes[[]].assign(pgv_cms=120), ledger=gq.Ledger())
    from_file, in_memory = (
        highway_debris(given, damaged, ledger=gq.Ledger()) for given in (tmp_path / "road.gpkg", road)
    )
    assert from_file["lanes_left"].item() == in_memory["lanes_left"].item() < 2
