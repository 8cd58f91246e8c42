"""No datum shift is passed over or overstated."""

import pytest
import shapely

import geoquake as gq
from builders import gml_file, gml_surface, layer, points, read, said, write_raster

PLANE_IX_ON_BESSEL = "+proj=tmerc +lat_0=36 +lon_0=139.833333333 +k=0.9999 +ellps=bessel +units=m"
# East first, as in UTM: 8 m square, in Cologne.
IN_COLOGNE = gml_surface("lod0FootPrint", 5_645_000, 356_000, 5_645_008, 356_008)


def test_datum_with_no_known_shift_is_queried():
    ledger = read(layer([shapely.Point(0, 0)], crs=PLANE_IX_ON_BESSEL), "buildings")[1]
    assert said(ledger.warnings, "no known shift", "30161")
    assert (
        read(layer([shapely.Point(0, 0)], crs=PLANE_IX_ON_BESSEL.replace("bessel", "GRS80")), "buildings")[1].warnings
        == []
    )


@pytest.mark.parametrize(("place", "error"), [((124.16, 24.34), "251 m"), ((142.19, 27.09), "hundreds of metres")])
def test_tokyo_datum_on_far_islands_claims_no_accuracy(place, error):
    ledger = read(layer([shapely.Point(place)], crs=4301), "buildings")[1]
    assert said(ledger.warnings, "far island", error)
    assert not said(ledger.assumptions, "to within")


def test_shift_of_any_old_datum_and_of_a_raster_is_stated(tmp_path):
    assert said(read(layer([shapely.Point(2.35, 48.85)], crs=4230), "buildings")[1].assumptions, "European", "shifted")
    write_raster(tmp_path / "vs30.tif", [[250]], (139.6, 35.6, 139.8, 35.8), crs="EPSG:4301")
    gq.hazard.values_at(points([(139.7, 35.7)]), tmp_path / "vs30.tif", "vs30", ledger=(ledger := gq.Ledger()))
    assert said(ledger.assumptions, "Tokyo Datum", "to within")


@pytest.mark.parametrize(
    "name",
    [
        "urn:adv:crs:ETRS89_UTM32*DE_DHHN2016_NH",
        "urn:ogc:def:crs,crs:EPSG:6.12:25832,crs:EPSG:6.12:5783",
        "http://www.opengis.net/def/crs/EPSG/0/25832",
    ],
)
def test_city_model_lands_where_its_crs_says(tmp_path, name):
    found = read(gml_file(tmp_path / "b.gml", IN_COLOGNE, srs=name), "buildings")[0]
    assert found.to_crs(4326).total_bounds[:2] == pytest.approx([6.95, 50.94], abs=0.01)


def test_digits_in_an_unknown_crs_are_no_code_and_the_user_can_state_it(tmp_path):
    path = gml_file(tmp_path / "b.gml", IN_COLOGNE, srs="urn:local:grid2016")
    with pytest.raises(gq.InputError, match="not a known CRS"):
        read(path, "buildings")
    assert read(path, "buildings", crs=25832)[0].to_crs(4326).total_bounds[0] == pytest.approx(6.95, abs=0.01)


def test_column_that_names_the_tokyo_datum_is_queried():
    assert said(read(points([(139.7, 35.7)], 測地系="日本測地系"), "sites")[1].warnings, "450 m off")
    assert read(points([(139.7, 35.7)], 測地系="日本測地系2011"), "sites")[1].warnings == []


def test_crs_of_heights_is_refused():
    with pytest.raises(gq.InputError, match="no place on a map"):
        gq.Study(output={"crs": "EPSG:6695"})
