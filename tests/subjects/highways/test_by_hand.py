"""Highways of a few links, against values worked out by hand."""

import numpy as np
import pytest
import shapely

import geoquake as gq
from builders import houses, layer, lines

SHAKING = gq.Shaking(pgv_cms=100, jma_intensity=6.3)
ALL_COLLAPSE = {"fragility.murao_yamazaki_2000": lambda pgv_cms, **_: (1 + 0 * pgv_cms, 1 + 0 * pgv_cms)}


def run(source=SHAKING, **sections):
    return gq.Study(**sections).run(source)


def strips(*edges, **columns):
    return layer(shapely.box(edges[:-1], -500, edges[1:], 500), **columns)


def reaching(metres):
    """Moya's model with no chance in it: a fallen building's debris reaches just so far from its wall."""

    def blocked(width_m, required_width_m, p_fall, height_m, setback_m, **opposite):
        return p_fall * (width_m - np.maximum(metres - setback_m, 0) < required_width_m)

    return {"blockage.moya_2020": blocked, "blockage.debris_section": lambda height_m, setback_m: 30 + 0 * height_m}


def test_a_highways_lanes_before_and_after_clearing():
    # Two roadways of 6 m, a median of 2 m and sidewalks of 1 m. A wall runs the whole length, 1 m from the kerb.
    road = lines([(0, 0), (100, 0)], lanes=4, roadway_width_m=12, sidewalk_width_m=1, median_width_m=2)
    link = run(
        highways={"data": road.assign(capacity=4000, traffic=1500), "pile_height_m": 6},
        buildings=layer([shapely.box(-5, 9, 105, 19)], storeys=4),
        blockage={"fallen_share": 1},
        functions=ALL_COLLAPSE | reaching(8.2),
    ).highways.iloc[0]
    # 6.2 m of the roadway are covered, which is measured to the half metre. The third lane keeps nine tenths.
    assert link.blocked_width_pct == pytest.approx(50)
    assert (link.lanes_left, link.capacity_left, link.traffic_unserved) == pytest.approx((2, 2000, 0))
    assert (link.collapsed_tall_buildings, link.p_blocked) == (1, 0)
    # 30 m² heaped 6 m high are 5 m wide, of which the sidewalks take 2.
    assert link.debris_m3 == pytest.approx(3000, rel=1e-3)
    assert (link.width_after_clearing_m, link.lanes_after_clearing) == pytest.approx((9, 3), rel=1e-3)


@pytest.mark.parametrize(("reach_m", "p_blocked"), [(11.4, 0), (11.6, 0.25)])
def test_a_median_is_no_way_past_but_a_sidewalk_is(reach_m, p_blocked):
    road = lines([(0, 0), (100, 0)], lanes=4, roadway_width_m=12, sidewalk_width_m=1, median_width_m=2)
    result = run(
        highways=road,
        buildings=layer([shapely.box(40, 9, 60, 19)]),
        blockage={"fallen_share": 0.25},
        functions=ALL_COLLAPSE | reaching(reach_m),
    )
    # Of 16 m, the median takes 2 and the vehicle 3.5. The wall stands 1 m back.
    assert result.highways.p_blocked[0] == pytest.approx(p_blocked)


def test_a_highway_beside_a_building_that_was_not_assessed_is_not_assessed():
    roads = lines([(0, 0), (80, 0)], [(400, 0), (480, 0)], [(0, 900), (80, 900)], width_m=10, lanes=2)
    shaking = gq.Shaking(pgv_cms=strips(-300, 300, pgv_cms=100))
    found = run(shaking, highways=roads, buildings=houses([(40, 12), (440, 12)])).highways
    assert found.sort_values("link_id").lanes_left.notna().sum() == found.p_blocked.notna().sum() == 1
    assert found.cx[:100, :100].p_blocked.notna().all()


def test_nothing_falls_on_a_highway_in_a_tunnel_but_it_does_on_one_marked_as_no_bridge():
    roads = lines([(0, 0), (80, 0)], [(0, 24), (80, 24)], width_m=10, lanes=2, tunnel=["yes", "no"], bridge="no")
    found = run(highways=roads, buildings=houses([(40, 12)], height_m=12)).highways
    assert (found.debris_m3 > 0).tolist() == [False, True]
