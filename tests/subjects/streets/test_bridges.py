"""Bridges, and the roads that they close."""

import numpy as np
import pandas as pd
import pytest
import shapely

import geoquake as gq
from builders import layer, lines, town
from geoquake.models import bridges
from geoquake.models.fragility import Damage

SHAKING = gq.Shaking(pgv_cms=100, jma_intensity=6.3)
HALF_COLLAPSE = {"fragility.murao_yamazaki_2000": lambda pgv_cms, **_: Damage(0.5 + 0 * pgv_cms, 0.7 + 0 * pgv_cms)}


def run(**sections):
    return gq.Study(functions=HALF_COLLAPSE, **sections).run(SHAKING)


def test_kobe_rates_by_era_and_own_curves():
    np.testing.assert_allclose(
        bridges.tokyo_2022([6.0, 6.0, 5.9], [1979, 1980, 1960], False), [[0.082, 0, 0], [0.421, 0.163, 0]]
    )
    spans = layer(
        shapely.points([(0, 0), (100, 0), (200, 0)]),
        架設年=["昭和40年", None, "1990"],
        median_pgv_cms=[None, None, 100],
        beta=0.5,
    )
    found = run(bridges=spans).bridges
    assert found.p_major.tolist() == pytest.approx([0.082, 0.082, 0.5])
    assert found.estimated.tolist() == ["", "year_built", ""]


@pytest.mark.parametrize(
    "deck",
    [shapely.Point(2, 1), shapely.LineString([(-20, 0), (20, 0)]), shapely.box(-20, -7, 20, 7)],
    ids=lambda deck: deck.geom_type,
)
def test_a_fallen_bridge_closes_its_road_and_the_one_beneath(deck):
    paths = [[(-80, 0), (-20, 0)], [(-20, 0), (20, 0)], [(20, 0), (80, 0)], [(0, -50), (0, 50)], [(20, 0), (20, 50)]]
    roads = lines(*paths, width_m=14, bridge=[0, 1, 0, 0, 0], name=["west", "deck", "east", "under", "side"])
    result = run(streets=roads, bridges=layer([deck], bridge_id="B"))
    assert result.streets.set_index("name").p_passable.to_dict() == pytest.approx(
        {"west": 1, "deck": 0.918, "east": 1, "under": 0.918, "side": 1}
    )
    assert sorted(result.bridge_links.role) == ["beneath", "carried"]
    fallen = result.with_reports(pd.DataFrame({"bridge_id": ["B"], "state": ["落橋"]}))
    assert sorted(fallen.streets.query("p_passable == 0").name) == ["deck", "under"]


def test_highways_imply_their_viaducts_and_footbridges():
    roads = lines(
        [(0, 0), (200, 0)],
        [(100, -60), (100, 60)],
        [(0, 900), (200, 900)],
        width_m=18,
        section=["高架", "平面", "平面"],
        footbridges=[0, 0, 2],
    )
    result = run(buildings=town(0)["buildings"], highways=roads)
    np.testing.assert_allclose(
        result.highways.sort_values("length_m", kind="stable").p_bridge_closed, [0.082, 0.082, 1 - 0.918**2]
    )
    assert result.highways.query("section == 'viaduct'").debris_m3.item() == 0
    assert result.bridges.kind.tolist() == ["road", "footbridge", "footbridge"]
