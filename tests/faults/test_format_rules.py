"""A format means what its own specification says, and one bad member of a collection stops nothing."""

import gzip
import io
import json
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import geoquake as gq
from builders import gml_file, gml_surface, houses, layer, osm_file, points, read, said
from geoquake.geo import mesh
from geoquake.io._maps.stations import StationLayer, read_stations
from geoquake.study._recognise import recognise

HOUSE = gml_surface("lod0FootPrint", 0, 0, 9, 9)
CELLS = ["5339454411", "5339454412"]
IN_CELLS = points(np.column_stack(mesh.centre(CELLS)), structure="wood")
MESH_TABLE = (
    "KEY_CODE,HTKSYORI,HTKSAKI,GASSAN,T001142001,T001142019,T001142034\n"
    ",,,,　人口（総数）,　６５歳以上人口　総数,　世帯総数\n"
    f"{CELLS[0]},1,,{CELLS[1]},100,26,40\n{CELLS[1]},2,{CELLS[0]},,4,*,2\n"
)


def zipped(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name.replace("_", "."), data)
    return buffer.getvalue()


def test_zip_of_zips_is_read_whole(tmp_path):
    tiles = [
        zipped(a_gml=gml_file(tmp_path / "a.gml", gml_surface("lod0FootPrint", x, 0, x + 9, 9)).read_bytes())
        for x in (0, 50)
    ]
    (tmp_path / "pack.zip").write_bytes(zipped(one_zip=tiles[0], two_zip=tiles[1]))
    assert len(read(tmp_path / "pack.zip", "buildings")[0]) == 2
    (tmp_path / "table.zip").write_bytes(zipped(inner_zip=zipped(b_csv="lon,lat\n139.7,35.7\n")))
    assert len(read(tmp_path / "table.zip", "buildings")[0]) == 1


def test_archives_too_deep_or_too_large_are_refused(tmp_path):
    (tmp_path / "deep.zip").write_bytes(zipped(a_zip=zipped(b_zip=zipped(c_csv="lon,lat\n139.7,35.7\n"))))
    with pytest.raises(gq.InputError, match="more than 2 deep"):
        read(tmp_path / "deep.zip", "buildings")
    (tmp_path / "large.csv.gz").write_bytes(gzip.compress(bytes(2**26 + 2**23), 6))
    with pytest.raises(gq.InputError, match="would unpack"):
        read(tmp_path / "large.csv.gz", "buildings")


def test_gzip_is_read_by_what_it_holds(tmp_path):
    features = json.loads(houses([(0, 0), (30, 0)], height=[6.5, 9.0]).to_crs(4326).to_json(drop_id=True))["features"]
    (tmp_path / "part.csv.gz").write_bytes(gzip.compress("\n".join(map(json.dumps, features)).encode()))
    assert read(tmp_path / "part.csv.gz", "buildings")[0].height_m.tolist() == [6.5, 9]
    (tmp_path / "table.csv.gz").write_bytes(gzip.compress(b"lon,lat,height\n139.7,35.7,6\n"))
    assert read(tmp_path / "table.csv.gz", "buildings")[0].height_m.tolist() == [6]


def test_bad_feature_or_file_is_counted_and_the_rest_is_read(tmp_path):
    (tmp_path / "gml").mkdir()
    gml_file(tmp_path / "gml/a.gml", HOUSE, HOUSE.replace("9 9", "9 nine"))
    cut = gml_file(tmp_path / "gml/b.gml", HOUSE)
    cut.write_text(cut.read_text()[:-30])
    found, ledger = read(tmp_path / "gml", "buildings")
    assert found.status.tolist() == ["ok", "no geometry"]
    assert "All of b.gml is left out" in ledger.warnings[0]
    assert said(ledger.warnings, "a.gml, feature 2")


def test_jshis_scenario_gives_its_surface_intensity(tmp_path):
    path = tmp_path / "S-V3-F000001-MAP-CASE1.csv"
    path.write_text(f"# synthetic\n# CODE, BV, BI, EB, AMP, SI\n{CELLS[0]},40,5.4,600,0.7,6.1\n")
    for shaking in (gq.Shaking(path=path), gq.Shaking(jma_intensity=path)):
        assert gq.hazard.shaking_at(IN_CELLS[:1], shaking, ledger=gq.Ledger()).jma_intensity.item() == 6.1
    assert recognise(path)[0].section == "shaking"
    with pytest.raises(gq.InputError, match="only SI"):
        gq.hazard.shaking_at(IN_CELLS, gq.Shaking(path=path, field="BV"))


@pytest.mark.parametrize("how", ["joined", "alone", "named"])
def test_secret_cell_of_the_mesh_census_keeps_its_people_and_is_in_no_municipality(tmp_path, how):
    (table := tmp_path / "tblT001142Q5339.txt").write_text(MESH_TABLE, encoding="cp932")
    inputs = {
        "joined": {"zones": layer(mesh.polygons(CELLS), crs=6668, KEY_CODE=CELLS), "census": table},
        "alone": {"zones": table},
        "named": {"zones": {"path": table, "columns": {"mesh_code": "KEY_CODE", "population": "T001142001"}}},
    }
    result = gq.Study(buildings=IN_CELLS, **inputs[how]).run(gq.Shaking(pgv_cms=80))
    assert result.zones.zone_id.tolist() == CELLS
    assert result.buildings.residents.tolist() == [100, 4]
    assert result.zones.age_65_plus.tolist() == pytest.approx([25, 1])
    assert "municipality" not in result.zones


def test_openstreetmap_file_with_entities_is_refused(tmp_path):
    way = ([(0, 0), (99, 0)], {"highway": "&kind;"})
    path = osm_file(tmp_path / "map.osm", [way], prolog='<!DOCTYPE osm [<!ENTITY kind "residential">]>')
    with pytest.raises(gq.InputError, match="declares XML entities"):
        read(path, "streets")


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("Дом Иванова", "cp1251"), ("北京市朝阳区", "gbk"), ("서울특별시청", "cp949"), ("Σπίτι", "cp1253")],
)
def test_other_code_page_is_queried_and_reads_once_it_is_stated(tmp_path, name, encoding):
    (path := tmp_path / "b.csv").write_bytes(f"name,lon,lat,storeys\n{name},139.7,35.7,2\n".encode(encoding))
    assert said(read(path, "buildings")[1].warnings, "gives text like", "encoding =")
    assert read(path, "buildings", encoding=encoding)[0].name.item() == name


def test_stray_byte_in_utf8_is_queried_and_plain_japanese_or_french_is_not(tmp_path):
    path = tmp_path / "b.csv"
    path.write_bytes("name,lon,lat,storeys\ncafé".encode() + b"\xa0,139.7,35.7,2\n")
    assert said(read(path, "buildings")[1].warnings, "gives text like")
    for name, encoding in (("練馬区役所ﾋﾞﾙ", "cp932"), ("さくら荘", "euc_jp"), ("Hôtel élégant", "cp1252")):
        path.write_bytes(f"name,lon,lat,storeys\n{name},139.7,35.7,2\n".encode(encoding))
        assert read(path, "buildings")[1].warnings == []


@pytest.mark.parametrize("stated", ["SJIS", "Shift_JIS", "932", "System", "UTF-8"])
def test_shapefile_from_japanese_windows_is_cp932_whatever_its_cpg_calls_it(tmp_path, stated):
    houses([(0, 0)], 名称="髙①", **{"延床面積㎡": 500}).to_file(tmp_path / "b.shp", encoding="cp932")
    (tmp_path / "b.cpg").write_text(stated)
    assert read(tmp_path / "b.shp", "buildings")[0].loc[0, ["名称", "floor_area_m2"]].tolist() == ["髙①", 500]


def test_geojson_saved_in_cp932_is_read(tmp_path):
    text = houses([(0, 0)], 構造="鉄骨造").to_crs(4326).to_json(ensure_ascii=False)
    (tmp_path / "b.geojson").write_text(text, encoding="cp932")
    assert read(tmp_path / "b.geojson", "buildings")[0].structure.item() == "steel"


def test_station_is_dropped_for_a_flag_on_a_recorded_channel_and_not_on_a_derived_one(tmp_path):
    def station(code, **flags):
        channels = [{"name": name, "amplitudes": [{"name": "pgv", "flag": flag}]} for name, flag in flags.items()]
        facts = {"station_type": "seismic", "code": code, "pgv": 90, "channels": channels}
        return {"properties": facts, "geometry": {"type": "Point", "coordinates": [139.7, 35.7]}}

    features = [
        station("a", H1="0", H2="0,0", GREATER_OF_TWO_HORIZONTALS="UnknownOrientation,0"),
        station("b", H1="Outlier", H2="0"),
        station("c", ROTD50="Outlier"),
    ]
    (path := tmp_path / "stationlist.json").write_text(json.dumps({"features": features}))
    found = read_stations(StationLayer(path=path), ledger := gq.Ledger())
    pd.testing.assert_series_equal(found.values.pgv_cms, pd.Series([90, np.nan, np.nan], name="pgv_cms"))
    assert said(ledger.warnings, "flags", "2 stations")


def test_shapefile_with_a_part_missing_or_cut_short_is_refused(tmp_path):
    houses([(30 * step, 0) for step in range(20)], storeys=2).to_file(tmp_path / "b.shp")
    table = tmp_path / "b.dbf"
    table.write_bytes(table.read_bytes()[:-50])
    with pytest.raises(gq.InputError, match=r"20 shapes, and its \.dbf file 17 rows"):
        read(tmp_path / "b.shp", "buildings")
    (tmp_path / "b.shx").unlink()
    with pytest.raises(gq.InputError, match=r"no \.shx file"):
        read(tmp_path / "b.shp", "buildings")


def test_what_only_a_person_would_see_in_a_workbook_is_queried(tmp_path):
    book = openpyxl.Workbook()
    for row in (["台帳（単位：千円）"], ["経度", "緯度", "構造"], [139.7, 35.7, "RC"], [139.701, 35.7]):
        book.active.append(row)
    book.active.merge_cells("C3:C4")
    book.save(tmp_path / "b.xlsx")
    warnings = read(tmp_path / "b.xlsx", "buildings")[1].warnings
    assert said(warnings, "千円", "not applied")
    assert said(warnings, "merged", "C3:C4")


def test_thousands_are_not_taken_for_decimals_in_silence(tmp_path):
    (path := tmp_path / "z.csv").write_text(f'mesh,人口,丁目\n{CELLS[0]},"12,345","1,2"\n', encoding="utf-8")
    assert read(path, "zones")[0].population.item() == 12_345
    path.write_text(f"mesh;人口\n{CELLS[0]};12.345\n", encoding="utf-8")
    assert said(read(path, "zones")[1].warnings, "three decimals")


def test_postgis_text_brings_its_crs():
    assert read(pd.DataFrame({"geom": ["SRID=6677;POINT(10 20)"]}), "buildings")[0].crs == "EPSG:6677"
