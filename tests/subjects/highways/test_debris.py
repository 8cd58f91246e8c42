"""Debris from each building's height and setback, against Moya's rule drawn at random."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import geoquake as gq
from builders import houses, lines
from geoquake.models import blockage
from geoquake.models.fragility import Damage

SHAKING = gq.Shaking(pgv_cms=100, jma_intensity=6.3)
HALF_COLLAPSE = {"fragility.murao_yamazaki_2000": lambda pgv_cms, **_: Damage(0.5 + 0 * pgv_cms, 0.7 + 0 * pgv_cms)}


def reaches(height, setback, p_fall, seed, count=400_000):
    """Moya's rule, drawn."""
    rng = np.random.default_rng(seed)
    sheds = (rng.random(count) < p_fall) & (rng.random(count) > 1.5 * np.exp(-0.43 * height))
    return sheds * np.maximum(rng.normal(0.31 * height + 1.1, 1.11, count) - setback, 0)


def run(**sections):
    return gq.Study(functions=HALF_COLLAPSE, **sections).run(SHAKING)


@pytest.mark.parametrize(
    ("width", "left", "right"), [(4, (7, 1), (7, 1)), (8, (7, 0.5), (9, 0)), (20, (30, 0), (25, 2))]
)
def test_moya_is_the_sum_of_two_sides_drawn(width, left, right):
    drawn = (reaches(*left, 0.6, 0) + reaches(*right, 0.4, 1) > width - 3.5).mean()
    assert blockage.moya_2020(width, 3.5, 0.6, *left, 0.4, *right) == pytest.approx(drawn, abs=0.003)
    assert blockage.debris_section(*left) == pytest.approx((reaches(*left, 1, 2) ** 2).mean() / 2, rel=0.01)


@given(st.floats(2, 15), st.floats(0, 5), st.floats(0, 1), st.floats(2, 30), st.floats(0, 5))
def test_a_wider_street_never_blocks_more_by_any_model(width, more, p, height, setback):
    narrow, wide = blockage.moya_2020([width, width + more], 3.5, p, height, setback, p, height, setback)
    assert wide <= narrow + 1e-6
    assert np.diff(blockage.tokyo_2022([width, width + more], p, 0)) <= 0


def test_tokyos_lines():
    np.testing.assert_allclose(
        blockage.tokyo_2022([3, 3.5, 6, 6, 13], [0.2, 0.2, 0.2, 0, 1], 0) * 100, [37.863, 20.217, 2.9554, 0, 0]
    )


def test_a_street_between_two_houses_by_each_model():
    inputs = {"buildings": houses([(20, 8), (20, -9)], height_m=8), "streets": lines([(0, 0), (40, 0)], width_m=7)}
    moya, tokyo = (
        run(**inputs, blockage={"model": name, "fallen_share": 0.8}).streets.p_blocked[0]
        for name in ("moya_2020", "tokyo_2022")
    )
    assert moya == pytest.approx((reaches(8, 0.5, 0.4, 0) + reaches(8, 1.5, 0.4, 1) > 3.5).mean(), abs=0.003)
    assert tokyo == pytest.approx((0.2229 * 60 - 1.5026) / 100)


@pytest.mark.parametrize(("gap", "width"), [(5, 4), (6.6, 5.6), (3, 3.2), (12, 6.3), (40, 4.5)])
def test_width_comes_from_the_gap_within_the_bounds_of_the_class(gap, width):
    rows = houses([(x, side * (gap / 2 + 4) + 0.4) for x in range(5, 60, 9) for side in (1, -1)])
    links = gq.inventory.street_links(lines([(0, 0), (60, 0)], highway="residential"), buildings=rows)
    assert (links.width_m[0], links.estimated[0]) == (pytest.approx(width, abs=0.051), "width_m")


def test_a_highway_beside_one_tower():
    road = lines([(0, 0), (100, 0)], 車線数=4, 車道幅員=12, 歩道幅員=3, capacity=40_000, traffic=38_000)
    towers = houses([(50, 20)], size=20, height_m=30, storeys=9)
    link = run(buildings=towers, highways=road, blockage={"fallen_share": 1}).highways.iloc[0]
    on_roadway = np.minimum(reaches(30, 1 + 3, 0.5, 0), 12)
    assert (link.width_m, link.collapsed_tall_buildings) == (18, 0.5)
    assert link.blocked_width_pct == pytest.approx(100 * on_roadway.mean() / 12, abs=0.3)
    assert link.lanes_left == pytest.approx(np.floor((12 - on_roadway) / 3 + 0.1).mean(), abs=0.02)
    # Frontage is measured by a ray every 2 m.
    assert link.debris_m3 / ((reaches(30, 1, 0.5, 0) ** 2).mean() / 2) == pytest.approx(20, abs=2)
    assert link.width_after_clearing_m == 12
    assert link.traffic_unserved == pytest.approx(38_000 - 10_000 * link.lanes_left)
