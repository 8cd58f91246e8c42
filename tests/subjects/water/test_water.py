import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

import geoquake as gq
from builders import TOKYO_QUAKE, layer, lines, said, town

R100 = 3.11e-3 * 85**1.3
SHAKING = gq.Shaking(pgv_cms=100, pga_gal=800)
GROUNDS = layer(
    [shapely.box(-999, -999, 337, 999), shapely.box(337, -999, 1999, 999)],
    ground_type=["台地", "valley"],
    vs30=[350, 160],
)
IRON = {"material": "CIP", "diameter_mm": 150}
LOOP = [
    [(0, 0), (300, 0)],
    [(300, 0), (300, 400)],
    [(300, 400), (0, 400)],
    [(0, 400), (0, 0)],
    [(0, 0), (300, 400)],
    [(300, 400), (800, 400)],
]


def run(source=SHAKING, **sections):
    return gq.Study(**sections).run(source)


def test_each_factor_by_hand_from_japanese_codes():
    pipes = lines(
        *[[(0, y), (1000, y)] for y in range(5)],
        管種=["DIP(K)", "ＶＰ", "石綿管", "SP", "DIP-NS"],
        口径=["φ75", 100, 200, 500, 100],
    )
    found = run(pipes=pipes).pipes
    np.testing.assert_allclose(found.repair_rate_per_km, R100 * np.array([0.3 * 1.6, 1, 1.2 * 0.8, 0.3 * 0.5, 0]))
    np.testing.assert_allclose(found.p_damage, 1 - np.exp(-found.repair_rate_per_km), rtol=1e-3)
    assert found.role.tolist() == ["minor"] * 3 + ["secondary", "minor"]
    assert run(pipes=pipes, water={"measure": "pga"}).pipes.repair_rate_per_km[1] == pytest.approx(1.1594, abs=1e-4)
    assert run(pipes=pipes, water={"model": "ala_2001"}).pipes.repair_rate_per_km[3] == pytest.approx(0.15 * 0.2415)


def test_a_pipe_in_two_grounds_is_weighted_by_length():
    soil = {
        "base_map": GROUNDS.assign(base_map=["a", "b"]),
        "thresholds": pd.DataFrame({"class": ["a", "b"], "partial_pga_gal": [900, 100], "total_pga_gal": 999}),
    }
    found = run(pipes=lines([(0, 0), (1000, 0)], **IRON), ground={"ground_type": GROUNDS}, liquefaction=soil).pipes
    assert found.repair_rate_per_km[0] == pytest.approx(R100 * (0.337 * 1.5 + 0.663 * 3.2 * 2), rel=5e-5)


@pytest.mark.parametrize("seed", range(3))
def test_splitting_a_pipe_changes_no_total(seed):
    cuts = np.sort([0, 1000, *np.random.default_rng(seed).uniform(0, 1000, 9)])
    ground = {"vs30": GROUNDS, "ground_type": GROUNDS}
    whole, split = (
        run(
            TOKYO_QUAKE,
            pipes=lines(*[[(a, a / 3), (b, b / 3)] for a, b in itertools.pairwise(ends)], **IRON),
            ground=ground,
        )
        for ends in ([0, 1000], cuts)
    )
    assert split.totals["pipe_repairs"] == pytest.approx(whole.totals["pipe_repairs"], rel=1e-4)


def test_an_unknown_material_is_an_error_or_a_stated_default():
    pipes = lines([(0, 0), (9, 0)], [(0, 1), (9, 1)], material=["CIP", None], diameter_mm=100)
    assert "default_material" in gq.Study(pipes=pipes).check()[0]
    assert '"bamboo"' in gq.Study(pipes=pipes.assign(material="bamboo")).check()[0]
    result = run(pipes=pipes, water={"default_material": "ACP"})
    assert result.pipes.repair_rate_per_km[1] == pytest.approx(1.2 * R100)
    assert "material" in result.pipes.estimated[1]


def test_link_and_zone_methods_agree_and_no_pipe_counts_twice():
    zones = layer(
        [shapely.box(-9, -9, 150, 500), shapely.box(150, -9, 900, 500)],
        zone_id=["a", "b"],
        population=[100, 200],
        customers=[40, 80],
    )
    pipes = lines(*LOOP, material=["CIP", "DIP"] * 3, diameter_mm=[100, 100, 100, 100, 75, 600])
    clipped = pipes.overlay(zones).assign(length_m=lambda parts: parts.length / 0.9999)[
        ["zone_id", "material", "diameter_mm", "length_m"]
    ]
    by_link = run(pipes=pipes, zones=zones, water={"crews": 2})
    for keys in (
        {"pipes": pipes, "water": {"minors": "zones"}},
        {"pipe_lengths": clipped},
        {"pipes": pipes[:3], "pipe_lengths": clipped},
    ):
        other = run(zones=zones, **keys)
        for name in ("pipe_km", "pipe_repairs", "main_repairs", "people_without_water"):
            np.testing.assert_allclose(other.zones[name], by_link.zones[name], rtol=3e-4, err_msg=name)
    found, totals = by_link.zones, by_link.totals
    assert found.pipe_repairs.sum() == pytest.approx(by_link.pipes.repairs.sum())
    np.testing.assert_allclose(found.people_without_water, [100, 200] / (1 + 0.307 * found.repair_rate_per_km**-1.17))
    np.testing.assert_allclose(found.service_repairs, np.array([40, 80]) * 0.005 * 1.6 * R100)
    assert totals["repair_days"] == pytest.approx(
        3 + (2 * totals["main_repairs"] + (totals["pipe_repairs"] - totals["main_repairs"]) / 2) / 2
    )


def enumerated(p_damage):
    cut_off = dict.fromkeys({end for path in LOOP for end in path}, 0.0)
    for state in itertools.product([True, False], repeat=len(LOOP)):
        graph = nx.Graph(itertools.compress(LOOP, state))
        graph.add_node((0, 0))
        for node in cut_off.keys() - nx.node_connected_component(graph, (0, 0)):
            cut_off[node] += np.where(state, 1 - p_damage, p_damage).prod()
    return cut_off


@pytest.mark.parametrize("spurs", [0, 30])
def test_cut_off_matches_enumeration_exactly_or_within_the_sampling_error(spurs):
    extra = [[(800, 400), (900, 400 + 5 * k)] for k in range(spurs)]
    result = run(pipes=lines(*LOOP, *extra, **IRON), sources=layer([shapely.Point(-1, -1)]), water={"draws": 16384})
    nodes = result.water_nodes.query("kind == 'junction'")
    found = dict(
        zip(zip(nodes.geometry.x.round(), nodes.geometry.y.round(), strict=True), nodes.p_cut_off, strict=True)
    )
    for node, p in enumerated(result.pipes.p_damage[:6].to_numpy()).items():
        assert found[node] == pytest.approx(p, abs=0.012 if spurs else 1e-12)
    assert said(result.assumptions, "16,384 draws" if spurs else "exactly")


def test_valves_make_segments_that_fail_together():
    pipes = lines([(0, 0), (1000, 0)], [(500, 0), (500, 300)], [(0, 900), (50, 900)], **IRON)
    fittings = {
        "sources": [(0, 0)],
        "valves": [(200, 1), (500, 100)],
        "hydrants": [(100, 0), (900, 0), (500, 250), (5, 900), (0, 500)],
    }
    result = run(pipes=pipes, **{name: layer(shapely.points(spots)) for name, spots in fittings.items()})
    hydrants = result.water_nodes.query("kind == 'hydrant'")
    np.testing.assert_allclose(
        hydrants.p_cut_off, 1 - np.exp(-R100 * np.array([0.2, 1.1, 1.3, np.nan, np.nan])), rtol=1e-3
    )
    assert hydrants.status.tolist()[3:] == ["joined to no source", "too far from the pipes"]


def test_the_score_is_its_parts_and_follows_the_weights():
    inputs = town(2)
    count = len(inputs["streets"])
    pipes = inputs["streets"][["geometry"]].assign(
        material=["CIP", "DIP(GX)", "ACP"] * (count // 3), diameter_mm=100, year_laid=1950 + np.arange(count) * 5
    )
    found = run(**inputs, pipes=pipes).pipes
    assert found.filter(like="score_").notna().all(axis=None)
    np.testing.assert_allclose(found.filter(like="score_").sum(axis="columns"), found.retrofit_score)
    assert sorted(found.retrofit_rank) == list(range(1, count + 1))
    assert found.retrofit_rank[found.resistant_joints].min() == count * 2 // 3 + 1
    only_age = dict.fromkeys(["vulnerability", "importance", "building_damage", "street_blockage"], 0)
    assert (
        run(pipes=pipes, water={"weights": only_age})
        .pipes.query("~resistant_joints")
        .retrofit_rank.is_monotonic_increasing
    )


@pytest.mark.parametrize(
    ("name", "crs", "pipes", "km"), [("ky4", "EPSG:3089", 1156, 260.2), ("Net6", "EPSG:6677", 3829, 638.8)]
)
def test_wntrs_networks_run_and_an_exported_state_simulates(name, crs, pipes, km, tmp_path, monkeypatch):
    wntr = pytest.importorskip("wntr")
    monkeypatch.chdir(tmp_path)
    path = wntr.library.model_library.get_filepath(name)
    result = run(gq.Shaking(pgv_cms=40), pipes={"path": path, "crs": crs}, water={"default_material": "cast_iron"})
    assert (len(result.pipes), result.totals["pipes_km"]) == (pipes, pytest.approx(km, abs=0.1))
    assert result.pipes.diameter_mm.median() in (152.4, 203.2, 304.8)
    assert result.water_nodes.p_cut_off.between(0, 1).all()
    assert said(result.warnings, "times as long") == (name == "Net6")
    result.to_epanet("damaged.inp", seed=1)
    pressures = []
    for file in (path, "damaged.inp"):
        network = wntr.network.WaterNetworkModel(file)
        network.options.time.duration = 0
        pressures.append(wntr.sim.EpanetSimulator(network).run_sim().node["pressure"].iloc[0].clip(lower=0).mean())
    assert 0 < pressures[1] < pressures[0]
