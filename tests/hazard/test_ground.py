import numpy as np
import pytest
import shapely
from numpy.testing import assert_allclose

import geoquake as gq
from builders import TOKYO_QUAKE, layer, points, write_raster
from geoquake.hazard import shaking_at

PLACES = points([(139.65, 35.7), (139.75, 35.7), (139.95, 35.7)])
BOX = (139.6, 35.6, 139.8, 35.8)


def on(**ground):
    return shaking_at(PLACES, TOKYO_QUAKE, gq.Ground(**ground), ledger=gq.Ledger())


def test_raster_polygons_and_points_give_the_same_ground(tmp_path):
    halves = [shapely.box(139.6, 35.6, 139.7, 35.8), shapely.box(139.7, 35.6, 139.8, 35.8)]
    (tmp_path / "vs.csv").write_text("経度,緯度,AVS30\n139.66,35.7,150\n139.74,35.7,500\n", encoding="cp932")
    for source in (
        write_raster(tmp_path / "vs.tif", [[150, 500]], BOX),
        layer(halves, crs="EPSG:4326", vs30=[150, 500]).to_crs("EPSG:3857"),
        {"path": tmp_path / "vs.csv", "max_distance_m": 2000},
    ):
        field = on(vs30=source)
        assert_allclose(field.vs30, [150, 500, np.nan])
        assert_allclose(field.pgv_cms, on(vs30=600).pgv_cms * (600 / field.vs30) ** 0.852)
        assert field.status.tolist() == ["ok", "ok", "no ground data"]


def test_ground_by_mesh_code(tmp_path):
    (tmp_path / "vs.csv").write_text("mesh_code,vs30\n533946,222\n")
    assert_allclose(on(vs30=tmp_path / "vs.csv").vs30, [np.nan, 222, np.nan])


def test_nodata_is_null_unless_a_fallback_is_given(tmp_path):
    raster = write_raster(tmp_path / "vs.tif", [[-1, 500]], BOX, nodata=-1)
    assert on(vs30=raster).pgv_cms.isna().tolist() == [True, False, True]
    assert_allclose(on(vs30=raster, fallback_vs30=300).vs30, [300, 500, 300])


def test_raster_in_another_crs_is_sampled_at_the_right_place(tmp_path):
    raster = write_raster(tmp_path / "vs.tif", [[150, 500]], (-22_000, -40_000, -2_000, -20_000), crs="EPSG:6677")
    assert_allclose(on(vs30=raster).vs30, [150, 500, np.nan])


def test_factor_equal_to_the_arv_of_a_vs30_gives_that_vs30s_motion(tmp_path):
    raster = write_raster(tmp_path / "arv.tif", [[(400 / 200) ** 0.852]], (139, 35, 140, 36))
    assert_allclose(on(amplification=raster)[["pga_gal", "pgv_cms"]], on(vs30=200)[["pga_gal", "pgv_cms"]], rtol=1e-6)


def test_pga_factor_is_used_when_given():
    assert_allclose(on(amplification=1, pga_amplification=1.5).pga_gal, 1.5 * on(vs30=400).pga_gal)


@pytest.mark.parametrize(
    ("ground", "words"),
    [
        ({"vs30": 200, "amplification": 2}, "twice"),
        ({"vs30": 0.25}, "30 to 4000"),
        ({"vs30": PLACES}, "no column vs30"),
    ],
)
def test_bad_ground_is_explained(ground, words):
    with pytest.raises(gq.InputError, match=words):
        on(**ground)
