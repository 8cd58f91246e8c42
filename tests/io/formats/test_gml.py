import shutil
import zipfile

import numpy as np
import pytest
import shapely

import geoquake as gq
from builders import city_gml, said

OSAKA = "japan/plateau/udx/bldg/51357485_bldg_6697_op.gml"


@pytest.mark.parametrize("uro", ["1.4", "2.0", "3.1"])
@pytest.mark.parametrize("lod0", [True, False])
def test_any_uro_version_with_or_without_lod0(tmp_path, uro, lod0):
    (tmp_path / "a.gml").write_text(city_gml(uro, lod0), encoding="utf-8")
    found = gq.io.read_layer(tmp_path / "a.gml", "buildings")
    assert found.geometry[0].equals(shapely.box(139.7, 35.7, 139.7001, 35.7001))
    assert found.crs == "EPSG:6668"
    assert found[["structure", "use", "height_m"]].iloc[0].tolist() == ["wood", "house", 7.5]
    assert found[["storeys", "year_built", "fire_resistance"]].isna().all(axis=None)


def test_a_packages_own_code_lists_decide(tmp_path):
    codes = "<Dictionary><e><Definition><description>鉄骨造</description><name>601</name></Definition></e></Dictionary>"
    with zipfile.ZipFile(tmp_path / "city.zip", "w") as archive:
        archive.writestr("city/codelists/structure.xml", codes)
        archive.writestr("city/udx/bldg/53394611_bldg_6697_op.gml", city_gml("3.0", True))
        archive.writestr("city/udx/dem/533946_dem_6697_op.gml", "<core:CityModel> broken, and never opened")
    shutil.unpack_archive(tmp_path / "city.zip", tmp_path)
    for source in ("city.zip", "city", "city/udx/bldg/53394611_bldg_6697_op.gml"):
        assert gq.io.read_layer(tmp_path / source, "buildings").structure.tolist() == ["steel"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("</core:CityModel>", "", "not well-formed"),
        ("<core:CityModel", '<!DOCTYPE a [<!ENTITY b "c">]><core:CityModel', "entities"),
        ("35.7001 139.7001 ", "35.7001 east ", "feature 1"),
        ("bldg:Building", "bldg:Tree", "holds no buildings"),
    ],
)
def test_faults_are_named(tmp_path, old, new, words):
    (tmp_path / "a.gml").write_text(city_gml("3.0", True).replace(old, new), encoding="utf-8")
    with pytest.raises(gq.InputError, match=words):
        gq.io.read_layer(tmp_path / "a.gml", "buildings")


def test_the_plateau_samples(shared):
    both = gq.io.read_layer(shared / "japan/plateau", "buildings")
    osaka, shunan = both[both.municipality != "35215"], both[both.municipality == "35215"]
    assert osaka.structure.value_counts().to_dict() == {"wood": 121, "non_wood": 31, "rc": 4}
    assert shunan[["storeys", "year_built", "structure", "fire_resistance"]].isna().sum().tolist() == [27, 81, 82, 109]
    np.testing.assert_allclose(shunan.total_bounds, [131.8032, 34.1008, 131.8123, 34.1083], atol=1e-4)


def test_footprints_from_solids_equal_those_of_lod0(shared, tmp_path):
    (tmp_path / "a.gml").write_text((shared / OSAKA).read_text("utf-8").replace("lod0FootPrint", "hidden"), "utf-8")
    solid, flat = (
        gq.io.read_layer(path, "buildings").to_crs("EPSG:6674") for path in (tmp_path / "a.gml", shared / OSAKA)
    )
    assert solid.symmetric_difference(flat).area.max() < 0.01


def test_gsi_buildings_in_either_encoding(shared, tmp_path):
    text = (shared / "japan/gsi-fgd/BldA.xml").read_text("utf-8")
    (tmp_path / "FG-GML-533945-BldA-20170101-0001.xml").write_text(text.replace("utf-8", "Shift_JIS"), "cp932")
    for source in (shared / "japan/gsi-fgd/BldA.xml", tmp_path):
        found = gq.inventory.complete_buildings(source)
        np.testing.assert_allclose(found.total_bounds, [139.7017, 35.6735, 139.7121, 35.7442], atol=1e-4)
        assert ((found.building_class == "solid") == (found.structure == "non_wood")).all()


def test_only_sites_for_earthquakes_or_fires_are_destinations(shared):
    nerima = shared / "japan/nerima"
    for path, joined in (
        ("tokyo-evacuation/evacuation_area.csv", 12),
        ("gsi-evacuation/emergency_sites_131202.geojson", 1),
    ):
        result = gq.Study(streets=nerima / "streets.osm", sites=shared / "japan" / path).run(gq.Shaking(pgv_cms=50))
        used = result.sites.query("status == 'ok'")
        assert len(used) >= joined
        assert (used.for_earthquake.fillna(0) + used.for_fire.fillna(0) > 0).all()
        assert said(result.sites.status, "not designated")
