import numpy as np
import pytest
from numpy.testing import assert_allclose

import geoquake as gq
from builders import points, write_raster
from geoquake.hazard import shaking_at

PLACES = points([(139.65, 35.7), (139.75, 35.7), (139.95, 35.7)])
BOX = (139.6, 35.6, 139.8, 35.8)


@pytest.mark.parametrize("given", [{"pgv_cms": 100}, {"jma_intensity": 6.356}, {"mmi": 9.21}, {"pga_gal": 1124.1}])
def test_any_one_measure_gives_the_others(given):
    row = shaking_at(PLACES, gq.Shaking(**given)).iloc[0]
    assert (row.pgv_cms, row.jma_intensity) == pytest.approx((100, 6.356), rel=1e-3)
    assert row[list(given)].tolist() == list(given.values())
    assert row.jma_class == "6-upper"


def test_given_shaking_is_not_amplified():
    assert (shaking_at(PLACES, gq.Shaking(pgv_cms=50), gq.Ground(vs30=120)).pgv_cms == 50).all()


def test_outside_the_raster_or_on_nodata_is_null_not_calm(tmp_path):
    raster = write_raster(tmp_path / "motion.tif", [[0, 80]], BOX, nodata=0)
    field = shaking_at(PLACES, gq.Shaking(path=raster, field="pgv_cms"))
    assert_allclose(field.pgv_cms, [np.nan, 80, np.nan])
    assert field.status.tolist() == ["no shaking data", "ok", "no shaking data"]
    assert field.jma_class.isna().tolist() == [True, False, True]


def test_bands_are_found_by_name(tmp_path):
    raster = write_raster(tmp_path / "motion.tif", [[[300]], [[40]]], BOX, names=["PGA", "PGV"])
    assert shaking_at(PLACES, gq.Shaking(path=raster)).iloc[0][["pga_gal", "pgv_cms"]].tolist() == [300, 40]


@pytest.mark.parametrize(("unit", "value"), [("g", 0.5), ("%g", 50), ("m/s^2", 4.903325)])
def test_stated_unit_is_converted(tmp_path, unit, value):
    raster = write_raster(tmp_path / "pga.tif", [[value]], BOX, unit=unit)
    assert shaking_at(PLACES, gq.Shaking(path=raster)).pga_gal[0] == pytest.approx(490.3325)
    assert shaking_at(PLACES, gq.Shaking(pga_gal=value, unit=unit)).pga_gal[0] == pytest.approx(490.3325)


def test_unstated_unit_is_named_by_its_range(tmp_path):
    with pytest.raises(gq.InputError, match="looks like g"):
        shaking_at(PLACES, gq.Shaking(pga_gal=write_raster(tmp_path / "a.tif", [[0.4]], BOX)))


def test_raster_that_does_not_say_what_it_holds_is_not_guessed(tmp_path):
    with pytest.raises(gq.InputError, match="field"):
        shaking_at(PLACES, gq.Shaking(path=write_raster(tmp_path / "a.tif", [[400]], BOX)))
