import json
import tomllib

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import geoquake as gq
from builders import borehole_xml, city_gml, jshis_hazard, paved, shakemap_grid, town, write_raster
from geoquake.cli import app
from geoquake.demo._write import district
from geoquake.study._recognise import recognise


def init(folder, *files):
    done = CliRunner().invoke(app, ["init", *map(str, files), "-o", str(folder / "study.toml")])
    return done, (tomllib.loads((folder / "study.toml").read_text("utf-8")) if done.exit_code == 0 else None)


def test_files_with_meaningless_names_give_a_study_that_runs(tmp_path):
    layers = town(0)
    layers["buildings"][["geometry"]].to_file(tmp_path / "データ 1.shp")
    layers["zones"].to_crs(6668).to_file(tmp_path / "b.geojson")
    layers["streets"].to_parquet(tmp_path / "c.parquet")
    (tmp_path / "notes.csv").write_text("a,b\n1,2\n")
    done, keys = init(tmp_path, *sorted(tmp_path.iterdir()))
    assert [keys[name]["path"] for name in layers] == ["データ 1.shp", "b.geojson", "c.parquet"]
    assert "notes.csv: not recognised" in done.output
    study = gq.Study.from_file(tmp_path / "study.toml").replace(uncertainty=None)
    result = study.run(study.earthquake.replace(point_source=True))
    assert result.totals["deaths"] > 0
    assert result.shaking.distance_km.min() == pytest.approx(20, abs=0.1)
    assert "never overwritten" in init(tmp_path, tmp_path / "b.geojson")[0].output


def test_each_layer_of_a_geopackage_is_told_apart(tmp_path):
    gq.write_demo(tmp_path)
    found = {one.keys["layer"]: one.section for one in recognise(tmp_path / "synthetic-district.gpkg")}
    assert found == {name: name for name in district()} | {"ground": "ground.vs30", "sand": None}


FILES = {
    "x.gml": (lambda path: path.write_text(city_gml("3.0", True)), "buildings"),
    "BED.XML": (lambda path: path.write_text(borehole_xml("4.00"), "cp932"), "boreholes"),
    "grid.xml": (lambda path: path.write_text(shakemap_grid(4)), "shaking"),
    "P.csv": (lambda path: jshis_hazard(path, ["5339459911"]), "shaking"),
    "Z.csv": (lambda path: path.write_text("# CODE, JCODE, AVS, ARV\n5339459911,9,250,1.5\n"), "ground.vs30"),
    "avs30.tif": (lambda path: write_raster(path, np.full((2, 2), 300), (139, 35, 140, 36)), "ground.vs30"),
    "r.json": (lambda path: path.write_text(json.dumps({"metadata": {"mag": 7}, "features": []})), "earthquake"),
    "a.gpkg": (lambda path: paved(town(0)["streets"]).to_file(path), "streets"),
    "b.gpkg": (lambda path: town(0)["streets"].assign(管種="DIP").to_file(path), "pipes"),
    "c.csv": (lambda path: path.write_text("施設名,緯度,経度,地震\n公園,35.7,139.7,1\n", "cp932"), "sites"),
    "d.csv": (lambda path: path.write_text("lon,lat,pga_gal\n139.7,35.7,300\n"), "stations"),
    "e.xlsx": (lambda path: pd.DataFrame({"KEY_CODE": ["01"], "人口": [5]}).to_excel(path, index=False), "census"),
    "f.csv": (lambda path: path.write_text("municipality,non_wood_share\n13120,0.4\n"), "housing"),
    "h.csv": (lambda path: path.write_text("zone_id,material,length_km,population\n1,DIP,2,90\n"), "pipe_lengths"),
    "i.csv": (lambda path: path.write_text("zone_id,structure,count\n1,wood,20\n"), "building_counts"),
    "j.inp": (lambda path: path.write_text("[JUNCTIONS]\n"), "pipes"),
    # Each of these fits the signs of two subjects.
    "road bridges.gpkg": (lambda path: town(0)["streets"].assign(traffic=900).to_file(path), "bridges"),
    "roads.gpkg": (lambda path: town(0)["streets"].assign(traffic=900).to_file(path), "highways"),
    "k.gpkg": (lambda path: town(0)["streets"].assign(capacity=900, diameter_mm=100).to_file(path), "pipes"),
    "l.gpkg": (lambda path: town(0)["zones"].assign(structure="wood").to_file(path), "buildings"),
    "g.gpkg": (lambda path: path.write_bytes(b"cut short"), None),
}


@pytest.mark.parametrize("name", FILES)
def test_kind_of_file_is_recognised(tmp_path, name):
    FILES[name][0](tmp_path / name)
    assert [one.section for one in recognise(tmp_path / name)] == [FILES[name][1]]


def test_what_stops_a_run_is_said_and_written_into_the_study(tmp_path):
    for name, structure in (("a.csv", "straw"), ("b.csv", "wood")):
        (tmp_path / name).write_text(f"lon,lat,structure\n139.7,35.7,{structure}\n")
    done, keys = init(tmp_path, tmp_path / "a.csv", tmp_path / "b.csv")
    assert keys["buildings"] == {"path": "a.csv"}
    assert all(words in done.output for words in ("To fix", "straw", "b.csv: [buildings], not used"))
    assert "# TO FIX: a.csv" in (tmp_path / "study.toml").read_text()


@pytest.mark.parametrize(
    ("files", "sections"),
    [
        (
            "nerima/streets.osm nerima/buildings.gpkg nerima/chocho.gpkg tokyo-evacuation/evacuation_area.csv",
            "streets buildings zones sites",
        ),
        ("plateau/udx/bldg/51357485_bldg_6697_op.gml plateau/udx/tran/51357485_tran_6697_op.gml", "buildings streets"),
        ("estat-boundary/h27ka13114.shp estat-census/age_group_tokyo_2015.csv", "zones census"),
    ],
)
def test_published_files_need_no_edit(shared, tmp_path, files, sections):
    done, keys = init(tmp_path, *(shared / "japan" / name for name in files.split()))
    assert "To fix" not in done.output
    assert all(
        keys[section]["path"].endswith(name) for section, name in zip(sections.split(), files.split(), strict=True)
    )


def test_folder_is_one_layer_only_if_its_files_are_alike(tmp_path):
    layers = town(0)
    layers["buildings"][:50].to_file(tmp_path / "a.shp")
    layers["buildings"][50:].to_parquet(tmp_path / "b.parquet")
    assert [(one.path, one.section) for one in recognise(tmp_path)] == [(tmp_path, "buildings")]
    assert len(gq.io.read_layer(tmp_path, "buildings")) == len(layers["buildings"])
    layers["zones"].to_file(tmp_path / "c.gpkg")
    assert [one.section for one in recognise(tmp_path)] == ["buildings", "buildings", "zones"]
