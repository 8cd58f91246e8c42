import zipfile

import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose

import geoquake as gq
from builders import houses, layer, said
from geoquake.inventory import complete_buildings
from geoquake.io import read_layer

HOUSES = houses([(0, 0), (20, 0)], **{"名称": ["桜台", "氷川台"], "構造": ["木造", "鉄骨造"]})


def assert_houses(found):
    assert found["名称"].tolist() == ["桜台", "氷川台"]
    assert found.structure.tolist() == ["wood", "steel"]


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "shp", "parquet", "sqlite"])
def test_formats(tmp_path, suffix):
    path = tmp_path / f"建物 1.{suffix}"
    HOUSES.to_parquet(path) if suffix == "parquet" else HOUSES.to_file(path)
    assert_houses(read_layer(path, "buildings"))


@pytest.mark.parametrize("encoding", ["cp932", "utf-8"])
def test_shapefile_without_cpg_in_upper_case_or_zipped(tmp_path, encoding):
    HOUSES.to_file(tmp_path / "b.shp", encoding=encoding)
    (tmp_path / "b.cpg").unlink()
    parts = [path.rename(path.with_suffix(path.suffix.upper())) for path in list(tmp_path.iterdir())]
    with zipfile.ZipFile(tmp_path / "b.zip", "w") as archive:
        for path in parts:
            archive.write(path, f"フォルダ/{path.name}")
    assert_houses(read_layer(tmp_path / "b.SHP", "buildings"))
    assert_houses(read_layer(tmp_path / "b.zip", "buildings"))


def test_zip_that_inflates_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "b.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("b.csv", bytes(80_000_000))
    with pytest.raises(gq.InputError, match="would unpack"):
        read_layer(tmp_path / "b.zip", "buildings")


@pytest.mark.parametrize("name", ["b.gpkg", "b.shp", "b.parquet", "b.zip", "b.xlsx", "b.osm", "b.osm.pbf", "b.geojson"])
def test_damaged_file_is_named(tmp_path, name):
    (tmp_path / name).write_bytes(b"\x01\x02 not what it says")
    with pytest.raises(gq.InputError, match=name):
        read_layer(tmp_path / name, "buildings")


def test_file_with_several_layers_needs_a_choice_unless_one_fits(tmp_path):
    for name in ("east", "west"):
        HOUSES.to_file(tmp_path / "b.gpkg", layer=name)
    with pytest.raises(gq.InputError, match="east, west"):
        read_layer(tmp_path / "b.gpkg", "buildings")
    HOUSES.iloc[:1].to_file(tmp_path / "b.gpkg", layer="buildings")
    assert len(read_layer(tmp_path / "b.gpkg", "buildings")) == 1


@pytest.mark.parametrize(
    "crs", ["EPSG:4612", "EPSG:6668", "EPSG:3857", "EPSG:32654", "+proj=utm +zone=54 +datum=WGS84 +units=ft"]
)
def test_any_crs_gives_metres_on_the_ground(crs):
    assert_allclose(complete_buildings(HOUSES.to_crs(crs)).footprint_m2, 64 / 0.9999**2, rtol=1e-5)


def test_tokyo_datum_is_shifted_and_says_how_well():
    old, ledger = layer([shapely.Point(139.7, 35.7)], crs="EPSG:4301"), gq.Ledger()
    quake = gq.Earthquake(magnitude=7, lon=139.7, lat=35.7, depth_km=0, point_source=True)
    assert gq.hazard.shaking_at(old, quake, cell_m=None, ledger=ledger).distance_km[0] == pytest.approx(0.46, abs=0.02)
    assert said(ledger.assumptions, "Tokyo Datum", "to within")


def test_missing_crs_is_never_guessed():
    bare = HOUSES.set_crs(None, allow_override=True)
    with pytest.raises(gq.InputError, match="no CRS"):
        read_layer(bare, "buildings")
    assert read_layer(gq.Layer(data=bare, crs=6677), "buildings").crs == HOUSES.crs


def test_no_row_vanishes_whatever_its_geometry():
    box = shapely.box(0, 0, 10, 10)
    shapes = {
        "bow tie": (shapely.Polygon([(0, 0), (10, 10), (10, 0), (0, 10)]), "ok", 50),
        "3d": (shapely.force_3d(shapely.box(50, 0, 60, 10), 30), "ok", 100),
        "parts": (shapely.MultiPolygon([box, shapely.box(20, 0, 30, 10)]), "ok", 200),
        "collection": (shapely.GeometryCollection([shapely.box(70, 0, 80, 10), shapely.Point(0, 0)]), "ok", 100),
        "none": (None, "no geometry", np.nan),
        "empty": (shapely.Polygon(), "no geometry", np.nan),
        "flat": (shapely.Polygon([(0, 0), (5, 0), (9, 0)]), "invalid geometry", np.nan),
        "line": (box.exterior, "not a polygon or point", np.nan),
    }
    geometry, status, area = zip(*shapes.values(), strict=True)
    found = complete_buildings(layer(geometry).set_axis(list(shapes)))
    assert found.status.to_dict() == dict(zip(shapes, status, strict=True))
    assert_allclose(found.footprint_m2, area, rtol=1e-3)


def test_same_copy_of_a_duplicate_stays_whatever_the_order():
    twice = houses([(0, 0), (0, 0)], id=["a", "b"])
    status = read_layer(twice, "buildings").status
    assert sorted(status) == ["duplicate", "ok"]
    pd.testing.assert_series_equal(read_layer(twice[::-1], "buildings").status.sort_index(), status)
