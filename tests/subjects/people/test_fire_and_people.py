import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

import geoquake as gq
from builders import KOBE_CURVES, TOKYO_QUAKE, houses, layer, said, town

STRONG = gq.Shaking(pgv_cms=100, jma_intensity=6.25)
HOUSE = {
    "structure": "wood",
    "year_built": 1975,
    "storeys": 2,
    "use": "house",
    "fire_resistance": "防火造",
    "residents": 3,
}
P_HOUSE = 0.000505
CLUSTERS = {"method": "clusters"}


def run(buildings, shaking=STRONG, **sections):
    return gq.Study(buildings=buildings, **sections).run(shaking)


def test_fire_crosses_a_gap_within_the_mean_of_the_limits_but_no_fire_proof_wall():
    row = houses([(x, 0) for x in (0, 15.9, 30.3, 45, 56, 67)], size=10, **HOUSE)
    row["fire_resistance"] = ["防火造", "防火造", "準耐火", "防火造", "耐火", "防火造"]
    result = run(row, fire=CLUSTERS)
    assert result.buildings.cluster_id.fillna(0).tolist() == [1, 1, 1, 0, 0, 0]
    p = P_HOUSE * 0.7
    np.testing.assert_allclose(result.buildings.p_burn, [1 - (1 - p) ** 3] * 3 + [p] * 3)
    assert result.clusters.buildings.tolist() == [3]
    assert result.clusters.geometry[0].covers(row.centroid[:3].union_all())


@pytest.mark.parametrize("seed", range(3))
def test_clusters_are_those_of_measuring_every_gap(seed):
    rng = np.random.default_rng(seed)
    shapes = shapely.buffer(shapely.points(rng.uniform(0, 300, (250, 2))), rng.uniform(3, 8, 250), quad_segs=1)
    found = run(
        layer(
            shapes, fire_resistance=rng.choice(["bare_wood", "fire_preventive", "semi_fire_proof", "fire_proof"], 250)
        )
    ).buildings
    limit = gq.models.fire.kato_2006(found.fire_resistance, found.footprint_m2)
    gaps = shapely.distance(*np.meshgrid(shapes, shapes))
    linked = (gaps <= (limit[:, None] + limit) / 2) & (np.outer(limit, limit) > 0)
    expected = {frozenset(group) for group in nx.connected_components(nx.from_numpy_array(linked)) if len(group) > 1}
    assert {frozenset(rows) for rows in found.groupby("cluster_id").groups.values()} == expected


def test_the_papers_equations_by_hand():
    pair = houses([(0, 0), (9, 0)], **HOUSE)
    result = run(
        pair,
        zones=layer([shapely.box(-9, -9, 20, 9)]),
        fire={"method": "ogawa_2013"},
        casualties={"method": "ogawa_2013"},
        damage=KOBE_CURVES,
    )
    burn = P_HOUSE * 1.218
    x, y = burn * 0.046, 0.3706 * 0.068
    zone = result.zones.iloc[0]
    assert (zone.burned, zone.p_fire) == pytest.approx((2 * burn, 1 - (1 - burn) ** 2))
    assert (zone.deaths, zone.death_ratio) == pytest.approx((6 * (x + y - x * y), x + y - x * y), rel=2e-4)


def test_the_cabinet_offices_deaths_and_tokyos_formulas_by_hand():
    found = run(houses([(0, 0)], size=10, **HOUSE), damage=KOBE_CURVES, fire=CLUSTERS).buildings.iloc[0]
    burn, collapse, half = P_HOUSE * 0.7, 0.3706, 0.8157 - 0.3706
    assert found.deaths == pytest.approx(0.0676 * collapse + 0.042 * burn + 0.0218 * burn * (1 - collapse), rel=2e-4)
    assert found.p_destroyed == pytest.approx(collapse + burn - collapse * burn, rel=2e-4)
    assert found.evacuees == pytest.approx(3 * (found.p_destroyed + 0.503 * half * (1 - burn)), rel=2e-4)
    assert found.debris_t == pytest.approx(200 * (0.6 * (collapse + half / 2) * (1 - burn) + 0.23 * burn), rel=1e-3)
    assert found.injured == pytest.approx(3 * 0.0309 * collapse, rel=0.02)


def test_time_and_season_move_people_and_fires():
    pair = houses(
        [(0, 0), (90, 0)], **HOUSE | {"use": ["house", "office"], "residents": [3, 0], "day_occupants": [1, 20]}
    )
    night, noon, evening = (
        run(pair, conditions=keys, fire=CLUSTERS).buildings
        for keys in ({"time": "night"}, {"time": "noon", "season": "summer"}, {})
    )
    assert (night.deaths[1], noon.occupants.tolist(), evening.occupants.tolist()) == (
        0,
        [1, 20],
        pytest.approx([1.8, 12]),
    )
    assert noon.p_outbreak[0] == pytest.approx(0.000058 * 0.7)
    assert night.p_outbreak[0] == pytest.approx(evening.p_outbreak[0] * 0.0449 / 0.153)


def test_no_population_gives_no_deaths_rather_than_zero():
    result = run(houses([(0, 0)]))
    assert result.buildings.deaths.isna().all()
    assert np.isnan(result.totals["deaths"])
    assert result.totals["debris_t"] > 0
    assert said(result.warnings, "Casualties were not assessed")


def test_footprints_and_their_zone_table_agree():
    inputs = town(4) | {"streets": None, "fire": {"method": "ogawa_2013"}}
    inputs["buildings"] = inputs["buildings"].assign(
        year_built=inputs["buildings"].year_built.round(-1), fire_resistance="準耐火", use="house"
    )
    by_building = gq.Study(**inputs).run(STRONG)
    keys = ["zone_id", "structure", "storeys", "year_built", "fire_resistance", "use"]
    table = (
        by_building.buildings.groupby(keys, dropna=False)
        .footprint_m2.agg(count="size", footprint_m2="mean")
        .reset_index()
    )
    by_table = gq.Study(**inputs | {"buildings": None, "building_counts": table}).run(STRONG)
    for name in (
        "buildings",
        "collapsed",
        "half_collapsed",
        "burned",
        "p_fire",
        "residents",
        "deaths",
        "injured",
        "evacuees",
        "debris_t",
    ):
        np.testing.assert_allclose(by_table.zones[name], by_building.zones[name], rtol=1e-5, err_msg=name)
    assert by_table.building_counts.collapsed.sum() == pytest.approx(by_table.totals["collapsed"])


def test_a_zone_table_averages_the_fragility_not_the_shaking():
    halves = layer([shapely.box(0, 0, 500, 500), shapely.box(500, 0, 1000, 500)], pgv_cms=[20, 100])
    table = pd.DataFrame(
        {
            "町丁目コード": ["7", "7", "9"],
            "構造": "木造",
            "階数": "1-2",
            "年代": ["S47~56", "1982年以降", None],
            "棟数": [100, "-", 5],
        }
    )
    zones = layer([shapely.box(0, 0, 1000, 500)], zone_id="007")
    result = gq.Study(zones=zones, building_counts=table, damage=KOBE_CURVES).run(gq.Shaking(pgv_cms=halves))
    assert result.zones.collapsed[0] == pytest.approx(50 * 0.3706, rel=1e-3)
    assert result.building_counts.status.tolist() == ["ok", "ok", "no such zone"]
    assert said(result.warnings, "5 buildings not assessed")


@pytest.mark.parametrize("fire", [{}, CLUSTERS], ids=["spread", "clusters"])
def test_steps_give_what_the_study_does(fire):
    # The step knows no streets, which decide where a fire engine can come.
    inputs = {name: town(0)[name] for name in ("buildings", "zones")}
    town_result = gq.Study(**inputs, ground={"vs30": 180}, fire=fire).run(TOKYO_QUAKE)
    shaking = gq.hazard.shaking_at(inputs["buildings"], TOKYO_QUAKE, gq.Ground(vs30=180))
    found = gq.assess.fire_and_casualties(
        gq.assess.building_damage(inputs["buildings"], shaking, zones=inputs["zones"]),
        shaking,
        inputs["zones"],
        fire=fire,
    )
    np.testing.assert_allclose(
        found[["p_burn", "deaths", "debris_t"]], town_result.buildings[["p_burn", "deaths", "debris_t"]]
    )


@pytest.mark.parametrize(
    "units", [3, 6, "2km", layer([shapely.box(0, 0, 150, 300), shapely.box(100, 0, 300, 300)])], ids=str
)
def test_any_units_add_up_to_the_total(town_result, units):
    sums = town_result.aggregate(units)
    for name in ("buildings", "collapsed", "burned", "deaths", "debris_t"):
        assert sums[name].sum() == pytest.approx(town_result.totals[name])


def test_publication_hides_single_buildings_and_small_counts_for_good():
    inputs = town(0)
    inputs["zones"]["population"] = [3, 150, 90, 300]
    result = gq.Study(**inputs, output={"publish": True, "units": 6}).run(STRONG)
    assert not {"buildings", "clusters"} & set(result.layers)
    assert "collapse_ratio" not in result.streets
    hidden = result.zones.status == "suppressed"
    assert hidden[0]
    assert hidden.sum() == 2
    assert result.zones[hidden][["buildings", "collapsed", "deaths", "death_ratio"]].isna().all(axis=None)
    assert result.units.buildings.min() >= 10
