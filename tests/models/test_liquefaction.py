import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from builders import reference
from geoquake.models import amplification, liquefaction, soil

G = 980.665
LAYER = {"pga_gal": 0.3 * G, "depth_m": 5, "total_stress_kpa": 90, "effective_stress_kpa": 50.8, "fines_pct": 20}


def test_hazus_matches_openquake():
    t = reference("hazus_liquefaction")
    p = liquefaction.hazus(t.susceptibility, t.mw, t.pga_g * G, t.groundwater_depth_m)
    moved = liquefaction.hazus_displacement(t.susceptibility, t.mw, t.pga_g * G)
    np.testing.assert_allclose(p, t.p_liquefaction, rtol=1e-3, atol=1e-12)
    np.testing.assert_allclose(moved.lateral_spread_m, t.lateral_spread_m, rtol=1e-3, atol=1e-12)
    np.testing.assert_allclose(moved.settlement_m, t.settlement_if_liquefied_m, rtol=1e-3)


def test_zhu_2015_matches_openquake():
    t = reference("zhu_2015_liquefaction")
    np.testing.assert_allclose(liquefaction.zhu_2015(t.mw, t.pga_g * G, t.cti, t.vs30_m_s), t.p_liquefaction, rtol=1e-3)


def test_zhu_2017_matches_openquake():
    t = reference("zhu_2017_liquefaction")
    general = liquefaction.zhu_2017(t.pgv_cm_s, t.vs30_m_s, t.precip_mm, t.dist_water_km, t.water_table_depth_m)
    coastal = liquefaction.zhu_2017_coastal(t.pgv_cm_s, t.vs30_m_s, t.precip_mm, t.dist_coast_km, t.dist_river_km)
    np.testing.assert_allclose(general, [t.p_general, t.extent_general_pct / 100], rtol=1e-3)
    np.testing.assert_allclose(coastal, [t.p_coastal, t.extent_coastal_pct / 100], rtol=1e-3)


def test_landforms_go_by_name_or_code_and_the_sea_has_none():
    np.testing.assert_allclose(liquefaction.matsuoka_2011([12, "delta", 0], [6.96, 7.906, 7]), [0.5, 0.5, np.nan])
    assert amplification.yamazaki_2000(np.arange(1, 25)).pgv[[0, 8, 10, 19]].tolist() == [1, 2.5, 1.48, 2.12]


@pytest.mark.parametrize(
    ("method", "n_value", "motion_type", "fl"),
    [("2012", 10, 1, 0.576), ("2012", 10, 2, 0.923), ("2017", 10, 1, 0.616), ("2017", 5, 1, 0.452)],
)
def test_fl_check_values(method, n_value, motion_type, fl):
    found = getattr(soil, f"road_association_{method}")(n_value=n_value, motion_type=motion_type, **LAYER)
    assert found == pytest.approx(fl, abs=5e-4)


def test_gravel_ignores_fines_and_loses_strength_with_grain_size():
    clean = soil.road_association_2017(n_value=10, **LAYER | {"fines_pct": 0})
    assert soil.road_association_2017(n_value=10, d50_mm=2, **LAYER) == pytest.approx(clean)
    assert soil.road_association_2017(n_value=10, d50_mm=8, **LAYER) < clean


@given(st.floats(0, 60), st.floats(0, 20), st.floats(0, 100), st.sampled_from([1, 2]))
def test_denser_sand_is_never_weaker(n_value, more, fines, motion_type):
    for method in (soil.road_association_2012, soil.road_association_2017):
        loose, dense = method(
            n_value=[n_value, n_value + more], motion_type=motion_type, **LAYER | {"fines_pct": fines}
        )
        assert dense >= loose * (1 - 1e-12)


def test_pl_runs_from_0_to_100():
    assert soil.iwasaki_1980([0, 1, 3, 0], [0, 0, 0, 20], [30, 20, 20, 25]).tolist() == [100, 0, 0, 0]
