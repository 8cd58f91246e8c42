import copy
import hashlib
import inspect
import json
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

import geoquake as gq
from builders import FIXTURES, KOBE_CURVES, TOKYO_QUAKE, houses, layer, lines, points, said, town, write_raster
from geoquake.study._file import sections_class
from geoquake.subjects._list import all_layers

SHAKING = gq.Shaking(pgv_cms=100)


def test_inputs_are_unchanged_and_results_keep_their_index():
    layers = town(0)
    layers["buildings"].index = ["same"] * len(layers["buildings"])
    before = {name: frame.copy() for name, frame in layers.items()}
    result = gq.Study(**layers).run(TOKYO_QUAKE)
    for name, frame in layers.items():
        pd.testing.assert_frame_equal(frame, before[name])
    assert result.buildings.index.equals(layers["buildings"].index)


def test_second_earthquake_reads_nothing_and_leaves_no_trace(tmp_path):
    town(0)["buildings"].to_file(tmp_path / "b.gpkg")
    study = gq.Study(**town(0) | {"buildings": tmp_path / "b.gpkg"}, earthquake=TOKYO_QUAKE)
    first = study.run()
    expected = {name: frame.copy() for name, frame in first.layers.items()}
    (tmp_path / "b.gpkg").unlink()
    first.streets.loc[:, "width_m"] = first.crossings.loc[:, "degree"] = first.buildings.loc[:, "storeys"] = 99
    assert study.run(TOKYO_QUAKE.replace(magnitude=9)).totals["collapsed"] > first.totals["collapsed"]
    for name, frame in study.run().layers.items():
        pd.testing.assert_frame_equal(frame, expected[name])


def test_summary_says_how_much_hangs_on_the_default_ground():
    study = gq.Study(buildings=town(0)["buildings"], earthquake=TOKYO_QUAKE)
    result, firm = study.run(), study.replace(ground={"vs30": 400}).run()
    assert result.totals["collapsed_on_vs30_400"] == pytest.approx(firm.totals["collapsed"])
    assert said(result.assumptions, "Vs30 is 250")
    assert not said(firm.assumptions + firm.warnings, "Vs30")


def test_scattered_study_has_cells_only_where_something_stands():
    result = gq.Study(
        buildings=points([(135.5, 34.7), (139.7671, 35.6812)]), zones=layer([shapely.box(135, 34, 141, 37)], crs=4326)
    ).run(SHAKING)
    assert len(result.shaking) == 2
    assert result.shaking.mesh_code[1] == "5339461132"


@pytest.mark.parametrize("places", [[(174.78, -41.29)], [(127.0, 37.5)], [(179.999, -16.8), (-179.999, -16.8)]])
def test_outside_japan_cells_are_metric(places):
    result = gq.Study(buildings=points(places)).run(SHAKING)
    assert "mesh_code" not in result.shaking
    assert result.shaking.to_crs(f"+proj=laea +lon_0={places[0][0]} +lat_0={places[0][1]}").area[0] == pytest.approx(
        250**2, rel=5e-3
    )
    assert said(result.warnings, "outside Japan")


def test_earthquake_alone_gives_a_shaking_map():
    result = gq.Study(grid={"cell_m": 1000}).run(TOKYO_QUAKE)
    assert result.buildings is None
    assert result.shaking.geometry[result.shaking.pgv_cms.idxmax()].distance(shapely.Point(139.8, 35.9)) < 1e-9
    assert len(gq.Study(grid={"bounds": (139.75, 35.75, 139.7625, 35.7583)}).run(SHAKING).shaking) == 16


def test_grid_past_the_limit_is_refused():
    with pytest.raises(gq.InputError, match="limit"):
        gq.Study(grid={"bounds": (125, 25, 145, 45), "cell_m": 125}).run(SHAKING)


def test_totals_say_what_they_leave_out(tmp_path):
    raster = write_raster(tmp_path / "pgv.tif", [[100]], (139.6, 35.6, 139.8, 35.8))
    buildings = points([(139.7, 35.7), (139.9, 35.7)], structure="wood", year_built=1975)
    result = gq.Study(buildings=buildings, damage=KOBE_CURVES).run(gq.Shaking(path=raster))
    assert result.buildings.status.tolist() == ["ok", "no shaking data"]
    assert (result.totals["collapsed"], result.totals["buildings_not_assessed"]) == pytest.approx((0.3706, 1), abs=1e-4)


def test_zone_with_no_streets_has_null_difficulty_and_the_cut_edge_is_marked():
    layers = town(0)
    layers["zones"].loc[4] = {"zone_id": "far", "geometry": shapely.box(400, 0, 500, 100)}
    result = gq.Study(**layers | {"zones": layers["zones"].set_crs(6677, allow_override=True)}).run(SHAKING)
    assert result.zones.evacuation_difficulty.isna().tolist() == [False] * 4 + [True]
    assert result.zones.status[4] == "no buildings in the data; no streets in the data"
    assert result.crossings.at_edge.sum() == 20
    assert result.crossings.p_reach_best.notna().all()


def test_streets_without_buildings_are_not_called_clear():
    streets = gq.Study(streets=town(0)["streets"]).run(SHAKING).streets
    assert streets.p_blocked.isna().equals(streets.width_m < 12)


def test_one_osm_file_gives_buildings_and_streets():
    result = gq.Study(buildings=FIXTURES / "village.osm", streets=FIXTURES / "village.osm", damage=KOBE_CURVES).run(
        SHAKING
    )
    assert result.buildings.p_collapse.tolist() == pytest.approx([0.3706], abs=1e-4)
    assert (result.streets.p_blocked > 0).sum() == 1


def test_graph_goes_in_and_comes_back(tmp_path):
    graph = nx.Graph(crs="EPSG:6677")
    graph.add_edges_from([((0, 0), (0, 50), {"width_m": 15}), ((0, 50), (60, 50), {"width_m": 4})])
    result = gq.Study(streets=graph, buildings=houses([(30, 58)])).run(SHAKING)
    back = result.to_networkx()
    assert set(back) == set(graph)
    assert back.nodes[60, 50]["p_reach_best"] == pytest.approx(result.route((60, 50)).p_passable.item())
    assert len(gq.Result.from_geopackage(result.to_geopackage(tmp_path / "r.gpkg")).route("[60, 50]")) == 1


def test_own_table_replaces_the_built_in_one(tmp_path):
    name = "fragility.murao_yamazaki_2000"
    gq.models.catalogue()[name].table().assign(lambda_collapse=4.60517).to_csv(tmp_path / "own.csv", index=False)
    result = gq.Study(buildings=houses([(0, 0)]), tables={name: tmp_path / "own.csv"}).run(SHAKING)
    assert result.buildings.p_collapse[0] == pytest.approx(0.5)
    assert result.models.standing[name] == "user"


def test_provenance_has_versions_settings_hashes_and_models_but_no_folders(tmp_path):
    houses([(0, 0)], height_m=7).to_file(tmp_path / "b.gpkg")
    result = gq.Study(buildings=tmp_path / "b.gpkg", zones=town(0)["zones"]).run(TOKYO_QUAKE)
    record = result.provenance.set_index(["kind", "name"])["value"]
    assert record["version", "geoquake"] == gq.__version__
    assert json.loads(record["setting", "earthquake"])["magnitude"] == 7.3
    assert record["input", "b.gpkg"] == "sha256:" + hashlib.sha256((tmp_path / "b.gpkg").read_bytes()).hexdigest()
    assert ("input", "zones (in memory)") in record
    assert result.models.standing["stock.storeys_from_height"] == "stand-in"
    assert str(tmp_path) not in result.provenance.to_csv()


def test_layers_that_do_not_overlap_give_both_extents_and_the_likely_cause():
    study = gq.Study(
        buildings=houses([(-16_000, -28_000)]).to_crs(4326), streets=lines([(-28_000, -16_000), (-28_050, -16_000)])
    )
    (problem,) = study.check()
    assert problem.count("longitude") == 2
    assert "x and y of streets were swapped" in problem


def test_own_table_is_read_however_it_is_typed_and_a_slip_is_reported():
    name = "fragility.murao_yamazaki_2000"
    table = gq.models.catalogue()[name].table()

    def run(own):
        old = houses([(0, 0)], structure="wood", year_built=1940)
        return gq.Study(buildings=old, tables={name: own}).run(gq.Shaking(pgv_cms=np.exp(4.36)))

    typed = table.astype({"lambda_collapse": object}).rename(columns={"from_year": "From year"})
    typed.loc[0, ["structure", "lambda_collapse"]] = "ＷＯＯＤ", "４．３６"
    assert run(typed).totals["collapsed"] == pytest.approx(0.5)
    assert not said(run(typed).warnings, name, "lacks")
    table.loc[0, "structure"] = "wodo"
    assert said(run(table).warnings, name, "lacks: wodo")


@pytest.mark.parametrize(
    "duplicate", [copy.deepcopy, lambda study: pickle.loads(pickle.dumps(study))], ids=["copy", "pickle"]
)
def test_a_copy_of_a_study_that_has_run_gives_the_same_result(duplicate):
    layers = town(0)
    bridge = layers["streets"].geometry.iloc[:8].centroid.to_frame("geometry").assign(year_built=1950)
    study = gq.Study(**layers, bridges=bridge, shaking={"pgv_cms": 150}, what_if={"retrofit": [0]})
    totals = study.run().totals
    assert totals["bridges_closed"] > 0
    assert duplicate(study).run().totals == pytest.approx(totals, nan_ok=True)


def test_a_study_takes_a_path_and_keywords_in_place_of_its_sections(tmp_path):
    path = tmp_path / "study.toml"
    path.write_text("shaking.pgv_cms = 50\ngrid.bounds = [139.7, 35.7, 139.701, 35.701]")
    assert gq.Study(path).run().totals["pgv_cms_max"] == 50
    assert gq.Study(str(path), shaking={"pgv_cms": 80}).run().totals["pgv_cms_max"] == 80
    with pytest.raises(gq.InputError, match=r"Study\(earthquake="):
        gq.Study(gq.Shaking(pgv_cms=50))


def test_help_names_every_section_and_every_layer():
    keywords = set(inspect.signature(gq.Study).parameters) - {"path", "sections"}
    assert keywords == set(sections_class().model_fields)
    assert [name for name in all_layers() if not hasattr(gq.Result, name)] == []
