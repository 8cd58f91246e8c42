"""What is not a building above ground, or not a way to travel, gets a status; and what is dropped is counted."""

import json

import numpy as np
import pytest
import shapely

import geoquake as gq
from builders import gml_file, gml_surface, houses, layer, lines, osm_file, read, said
from geoquake.study._recognise import recognise

SHAKING = gq.Shaking(pgv_cms=30)
ROAD = {"highway": "residential", "width": 8}
SQUARE = [(0, 0), (30, 30), (60, 0), (30, -30), (0, 0)]


def outline(x, size=10):
    return [(x, 20), (x + size, 20), (x + size, 20 + size), (x, 20 + size), (x, 20)]


def parallel(count):
    return [[(0, 40 * row), (100, 40 * row)] for row in range(count)]


def tag(name, text):
    return f"<{name}>{text}</{name}>"


def test_square_joins_the_streets_that_end_on_it(tmp_path):
    ways = [([(-50, 0), (0, 0)], ROAD), ([(60, 0), (110, 0)], ROAD), (SQUARE, {"highway": "pedestrian", "area": "yes"})]
    result = gq.Study(streets=osm_file(tmp_path / "map.osm", ways), evacuation={"required_width_m": 1}).run(SHAKING)
    west, east = result.crossings.node_id[result.crossings.degree == 1]
    assert result.detour(west, east).routes.length_m.item() == pytest.approx(100 + 60 * 2**0.5, abs=0.1)
    assert said(result.assumptions, "squares")


def test_roundabouts_and_motorways_are_one_way_unless_tagged_otherwise(tmp_path):
    tags = [{"junction": "roundabout"}, {"highway": "motorway"}, {"highway": "motorway", "oneway": "no"}, {}]
    path = osm_file(tmp_path / "map.osm", [(line, ROAD | more) for line, more in zip(parallel(4), tags, strict=True)])
    np.testing.assert_array_equal(read(path, "streets")[0].oneway, [1, 1, 0, np.nan])


def test_detour_goes_round_a_roundabout_the_right_way(tmp_path):
    ways = [(SQUARE, ROAD | {"junction": "roundabout"}), ([(-50, 0), (0, 0)], ROAD), ([(30, -30), (30, -80)], ROAD)]
    result = gq.Study(streets=osm_file(tmp_path / "map.osm", ways)).run(SHAKING)
    ends = result.crossings[result.crossings.degree == 1]
    west, south = ends.node_id.iloc[np.argsort(ends.geometry.x)]
    assert result.detour(west, south).routes.length_m.item() == pytest.approx(100 + 90 * 2**0.5, abs=0.1)


def test_closed_and_deleted_ways_are_left_out_and_other_limits_are_reported(tmp_path):
    tags = [{}, {"access": "no"}, {"access": "no", "foot": "yes"}, {"@action": "delete"}, {"highway": "steps"}]
    ways = [(line, ROAD | more) for line, more in zip(parallel(5), tags, strict=True)]
    result = gq.Study(streets=osm_file(tmp_path / "map.osm", ways, {(0, 0): {"barrier": "bollard"}})).run(SHAKING)
    left_out = result.how_read.query("kind == 'left_out'").set_index("note").rows
    assert left_out.to_dict() == {"a barrier on a node": 1, "closed to all": 1, "deleted": 1}
    assert result.totals["streets_km"] == pytest.approx(0.3, abs=1e-3)
    assert all(said(result.warnings, words) for words in ("access is private", "bollards", "Steps that are"))


def test_assembly_points_are_nodes_or_areas_and_serve_the_hazards_that_they_name(tmp_path):
    site = {"emergency": "assembly_point"}
    nodes = {
        (100, 5): site | {"name": "flood", "assembly_point:flood": "yes"},
        (90, 5): site | {"name": "not quakes", "assembly_point:earthquake": "no"},
        (80, 5): site | {"name": "any"},
    }
    park = (outline(0), site | {"name": "park", "leisure": "park", "assembly_point:earthquake": "yes"})
    path = osm_file(tmp_path / "map.osm", [(parallel(1)[0], ROAD), park], nodes)
    sites = gq.Study(streets=path, sites=path).run(SHAKING).sites
    assert set(sites.name[sites.status == "ok"]) == {"any", "park"}


def test_openstreetmap_buildings_that_do_not_stand_above_ground_get_a_status(tmp_path):
    tags = {
        "ok": {"building": "house"},
        "underground": {"building": "train_station", "location": "underground"},
        "under construction": {"building": "construction"},
        "demolished": {"building": "ruins"},
    }
    ways = [(outline(20 * step), own) for step, own in enumerate(tags.values())]
    found, ledger = read(osm_file(tmp_path / "map.osm", ways, {(0, 0): {"building": "house"}}), "buildings")
    assert found.status.tolist() == list(tags)
    assert said(ledger.warnings, "mapped as a node", "1 node")


def test_overture_segments_have_their_classes_and_railways_are_no_streets():
    segments = lines(*parallel(4), subtype=["road"] * 3 + ["rail"])
    segments["class"] = ["primary", "residential", "steps", "standard_gauge"]
    links = gq.inventory.street_links(segments, ledger=gq.Ledger()).set_index("class")
    assert links.width_m[["primary", "residential", "steps"]].tolist() == [16, 4.5, 2]
    assert links.status["standard_gauge"] == "not a street"


@pytest.mark.parametrize("saved", [list, json.dumps])
def test_overture_rules_are_followed_or_reported(saved):
    def rules(*cells):
        return [saved(cell) if cell else None for cell in cells]

    segments = lines(*parallel(3), subtype="road", **{"class": "residential"})
    segments["road_flags"] = rules(
        [{"values": ["is_tunnel"], "between": None}],
        [{"values": ["is_under_construction"]}],
        [{"values": ["is_bridge"], "between": [0.2, 0.4]}],
    )
    segments["width_rules"] = rules([{"value": 7, "between": [0, 0.5]}, {"value": 5, "between": [0.5, 1]}], [], [])
    segments["access_restrictions"] = rules([{"access_type": "denied", "when": {"heading": "backward"}}], [], [])
    found, ledger = read(segments, "streets")
    assert found.loc[0, ["tunnel", "width_m", "oneway"]].tolist() == [1, 5, 1]
    assert found.status.tolist() == ["ok", "not a street", "ok"]
    assert said(ledger.warnings, "only a stretch", "1 segment")


def test_underground_building_is_in_no_total_on_any_unit():
    both = houses([(0, 0), (30, 0)], is_underground=[False, True], num_floors=2)
    result = gq.Study(buildings=both).run(gq.Shaking(pgv_cms=80))
    assert result.buildings.status.tolist() == ["ok", "underground"]
    assert result.totals["collapsed"] == result.buildings.p_collapse[0]
    assert result.aggregate(3).buildings.sum() == 1


def test_register_keeps_what_is_gone_out_of_the_study():
    pipes = lines(*parallel(3), 状態=["供用中", "廃止済み", "計画"], 口径=150)
    found, ledger = read(pipes, "pipes")
    assert found.status.tolist() == ["ok", "abandoned", "not built"]
    assert said(ledger.assumptions, "taken as in use: 供用中")


@pytest.mark.parametrize("order", [1, -1])
def test_building_of_parts_is_as_its_largest_part_on_the_outline_of_all(tmp_path, order):
    porch = tag("measuredHeight", 3) + tag("storeysAboveGround", 1) + gml_surface("lod0FootPrint", 0, 0, 4, 4)
    tower = tag("measuredHeight", 31) + tag("storeysAboveGround", 10) + gml_surface("lod1Solid", 4, 0, 24, 20)
    parts = "".join(tag("consistsOfBuildingPart", tag("BuildingPart", part)) for part in (porch, tower)[::order])
    found, _ = read(gml_file(tmp_path / "b.gml", parts, tag("storeysAboveGround", 12) + parts), "buildings")
    assert found.storeys.tolist() == [10, 12]
    assert found.height_m.tolist() == [31, 31]
    assert found.area.tolist() == [416, 416]


def test_only_a_buildings_own_attributes_are_its_own(tmp_path):
    shop = tag("largeCustomerFacilityAttribute", tag("Attribute", tag("class", 1) + tag("totalFloorArea", 9000)))
    stairs = tag("outerBuildingInstallation", tag("class", 1000) + gml_surface("lod1MultiSurface", 0, 0, 50, 50))
    height = '<measuredHeight uom="ft">25</measuredHeight>'
    path = gml_file(tmp_path / "b.gml", shop + stairs + height + gml_surface("lod2MultiSurface", 0, 0, 10, 10))
    found = read(path, "buildings")[0].iloc[0]
    assert found[["building_class", "floor_area_m2"]].isna().all()
    assert found.height_m == pytest.approx(7.62)
    assert found.geometry.area == 100


def test_city_models_demolished_and_buried_buildings_get_a_status(tmp_path):
    said_of = ["", tag("yearOfDemolition", 2019), tag("relativeToTerrain", "entirelyBelowTerrain")]
    features = [text + gml_surface("lod0FootPrint", 20 * at, 0, 20 * at + 9, 9) for at, text in enumerate(said_of)]
    found, _ = read(gml_file(tmp_path / "b.gml", *features), "buildings")
    assert found.status.tolist() == ["ok", "demolished", "underground"]


@pytest.mark.parametrize(("section", "junctions"), [("トンネル", 0), ("2", 0), ("橋梁", 1), ("土工区間", 1)])
def test_road_polygon_that_passes_by_makes_no_junction(tmp_path, section, junctions):
    lane = gml_surface("lod1MultiSurface", -100, -3, 100, 3)
    other = gml_surface("lod1MultiSurface", -8, -100, 8, 100) + tag(
        "roadStructureAttribute", tag("sectionType", section)
    )
    result = gq.Study(streets=gml_file(tmp_path / "tran.gml", lane, other, kind="Road")).run(SHAKING)
    assert (result.crossings.degree == 4).sum() == junctions
    assert said(result.warnings, "above or below") == (not junctions)
    assert said(result.warnings, "taken to meet") == (section == "橋梁")


@pytest.mark.parametrize(
    ("name", "columns"), [("a", {"ftCode": 2201}), ("a", {"type": "真幅道路"}), ("道路縁", {"id": [1, 2]})]
)
def test_edges_of_roads_are_not_taken_for_streets(tmp_path, name, columns):
    lines([(0, 7), (100, 7)], [(0, -7), (100, -7)], **columns).to_file(path := tmp_path / f"{name}.gpkg")
    with pytest.raises(gq.InputError, match="edges of roads"):
        read(path, "streets")
    assert recognise(path)[0].section is None


def test_gsi_codes_tell_centrelines_bridges_tunnels_steps_and_motorways():
    roads = lines(*parallel(6), ftCode=[2701, 2703, 2704, 2731, 2701, 2201], rnkWidth=1, motorway=[9, 9, 0, 9, 1, 9])
    found, _ = read(roads, "streets")
    assert found.index[found.bridge == 1].tolist() == [1]
    assert found.index[found.tunnel == 1].tolist() == [2]
    assert found.road_class.dropna().to_dict() == {3: "steps", 4: "motorway"}
    assert found.status.tolist() == ["ok"] * 5 + ["not a centreline"]


def test_polygons_among_lines_are_counted():
    mixed = layer([*map(shapely.LineString, parallel(2)), shapely.box(0, 0, 9, 9)], width=6)
    result = gq.Study(streets=mixed).run(SHAKING)
    assert result.how_read.query("kind == 'left_out'")[["note", "rows"]].to_numpy().tolist() == [["not a line", 1]]


def test_mean_that_shut_crossings_fill_is_called_too_high():
    paths = [[(0, 0), (0, 100)], [(0, 0), (3000, 0)], [(3000, 0), (3000, 100)], [(3000, 0), (3100, 0)]]
    study = gq.Study(streets=lines(*paths, width=[15, 5, 2, 5]))
    assert said(study.run(SHAKING).warnings, "33% of the assessed crossings", "20% of all")


def test_export_of_all_tags_has_only_its_buildings_and_streets_assessed():
    areas = houses([(0, 0), (30, 0)], building=["house", None], leisure=[None, "park"])
    assert read(areas, "buildings")[0].status.tolist() == ["ok", "not a building"]
    ways = lines(*parallel(2), highway=["residential", None], route=[None, "ferry"])
    assert read(ways, "streets")[0].status.tolist() == ["ok", "not a street"]


def test_route_that_stops_short_of_its_end_says_so():
    result = gq.Study(streets=lines([(-100, 0), (0, 0)], [(0, 0), (200, 0)], width=[15, 5])).run(SHAKING)
    start, end = layer(shapely.points([(-100, 0), (200, 0)])).to_crs(4326).geometry
    with pytest.warns(gq.GeoquakeWarning, match="stops 200 m from"):
        assert result.detour(start, end, vehicle_width_m=8).routes.length_m.item() == pytest.approx(100, abs=0.1)
