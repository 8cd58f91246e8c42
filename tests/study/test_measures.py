import itertools

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely

import geoquake as gq
from builders import TOKYO_QUAKE, houses, layer, lines, town

STRONG = gq.Shaking(pgv_cms=110)


def subsets_within(cost, budget):
    every = np.array(list(itertools.product([False, True], repeat=len(cost))))
    return every[every @ cost <= budget]


@pytest.fixture(scope="module")
def inputs():
    found = town(1)
    return found | {
        "pipes": found["streets"][["geometry"]].assign(material="CIP", diameter_mm=100),
        "fire": {"distance_factor": 3},
    }


def test_what_if_is_the_study_with_its_inputs_changed(inputs):
    buildings, study = inputs["buildings"], gq.Study(**inputs)
    base = study.run(STRONG)
    old, west = buildings.year_built < 1981, layer([shapely.box(-9, -9, 100, 300)])
    after = study.what_if(
        STRONG, retrofit={"where": {"year_built": "<1981"}}, fireproof={"within": west}, replace_pipes=[0, 3]
    )
    changed = base.buildings[["structure", "fire_resistance", "geometry"]].assign(
        height_m=buildings.height_m, year_built=buildings.year_built.mask(old, 2020)
    )
    changed.loc[buildings.centroid.x <= 100, "fire_resistance"] = "fire_proof"
    pipes = inputs["pipes"].assign(material=np.where(inputs["pipes"].index.isin([0, 3]), "DIP(NS)", "CIP"))
    direct = gq.Study(**inputs | {"buildings": changed, "pipes": pipes}).run(STRONG)
    for name in ("collapsed", "burned", "deaths", "pipe_repairs", "people_without_water"):
        np.testing.assert_allclose(after.zones[name], direct.zones[name], rtol=1e-9, err_msg=name)
        assert after.totals[f"{name}_change"] == pytest.approx(direct.totals[name] - base.totals[name])
    assert after.buildings.retrofit.equals(old)
    assert (after.buildings.p_collapse_change[~old] == 0).all()
    assert study.run(STRONG).totals == pytest.approx(base.totals, nan_ok=True)


@pytest.mark.parametrize("model", ["ieda_1997", "moya_2020"])
def test_on_the_same_random_numbers_no_realisation_gets_worse(inputs, model):
    study = gq.Study(
        **inputs,
        ground={"vs30": 170},
        earthquake=TOKYO_QUAKE,
        blockage={"model": model},
        uncertainty={"realisations": 40},
    )
    before = study.run()
    after = study.what_if(
        widen=before.streets.query("width_m < 5"),
        widen_to_m=8,
        retrofit=before.buildings.structure == "wood",
        replace_pipes=[1],
    )
    change = (after.realisations - before.realisations)[["collapsed", "residents_cut_off", "pipe_repairs"]]
    assert (change <= 1e-9).all(axis=None)
    assert (change.sum() < 0).all()
    assert after.ensemble.set_index("name").change["collapsed"] == pytest.approx(change.collapsed.mean())
    assert (after.crossings.p_reach_any_change >= 0).all()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "changes nothing"),
        ({"widen": [9999]}, "no row 9999"),
        ({"retrofit": {"where": {"structur": "wood"}}}, 'mean "structure"'),
    ],
)
def test_a_bad_choice_is_named(inputs, changes, words):
    with pytest.raises(gq.InputError, match=words):
        gq.Study(**inputs).what_if(STRONG, **changes)


@pytest.mark.parametrize("seed", range(3))
def test_retrofits_are_within_5_per_cent_of_the_best_set(seed):
    rng = np.random.default_rng(seed)
    homes = houses(
        [(40 * k, 0) for k in range(12)],
        structure="wood",
        year_built=rng.integers(1940, 1990, 12),
        residents=rng.integers(1, 9, 12),
        floor_area_m2=rng.uniform(50, 400, 12),
    )
    study = gq.Study(buildings=homes)
    gain = -study.what_if(STRONG, retrofit=homes).buildings.deaths_change.to_numpy()
    result = study.prioritise("deaths", 700, STRONG, cost_per_m2=1)
    assert result.totals["programme_cost"] <= 700
    assert result.totals["programme_benefit"] == pytest.approx(gain[result.programme.index].sum())
    assert result.totals["programme_benefit"] >= 0.95 * (subsets_within(homes.floor_area_m2, 700) @ gain).max()
    assert (result.programme.benefit / result.programme.cost).is_monotonic_decreasing


@pytest.mark.parametrize("seed", range(3))
def test_pipes_are_within_5_per_cent_of_the_best_set(seed):
    rng = np.random.default_rng(seed)
    length, zone = rng.uniform(100, 900, 11), np.arange(11) % 3
    pipes = lines(
        *[[(0, 100 * z + k), (m, 100 * z + k)] for k, (m, z) in enumerate(zip(length, zone, strict=True))],
        material=rng.choice(["CIP", "DIP", "ACP"], 11),
        diameter_mm=100,
        length_m=length,
    )
    people = rng.integers(100, 900, 3)
    zones = layer([shapely.box(-9, 100 * z - 9, 999, 100 * z + 50) for z in range(3)], population=people)
    result = gq.Study(pipes=pipes, zones=zones).prioritise("people_without_water", 2200, STRONG, cost_per_m=1)

    def without_water(renewed):
        rate = np.bincount(zone, result.pipes.repairs * ~renewed) / np.bincount(zone, length / 1000)
        return people @ gq.models.pipes.kawakami_1996(rate)

    before, chosen = without_water(np.zeros(11, dtype=bool)), pipes.index.isin(result.programme.index)
    assert result.totals["programme_benefit"] == pytest.approx(before - without_water(chosen), rel=1e-4)
    assert before - without_water(chosen) >= 0.95 * (before - min(map(without_water, subsets_within(length, 2200))))


@pytest.mark.parametrize("seed", range(2))
def test_widenings_are_within_5_per_cent_of_the_best_set(seed):
    rng = np.random.default_rng(seed)
    paths = [
        [(-40, 0), (0, 0)],
        [(0, 0), (60, 0)],
        [(0, 0), (0, 60), (60, 60)],
        [(60, 0), (60, 60)],
        [(60, 0), (120, 0), (120, 60)],
        [(60, 60), (120, 60)],
        [(120, 60), (180, 60)],
    ]
    homes = houses(
        [(40, 7), (7, 40), (53, 45), (100, 7), (100, 53), (172, 53)],
        residents=rng.integers(5, 50, 6),
        structure="wood",
        year_built=1945,
    )
    study = gq.Study(
        streets=lines(*paths, width_m=[15, *rng.choice([3.6, 4, 4.5], 6)]),
        buildings=homes,
        uncertainty={"ground_motion": False, "realisations": 1500},
    )
    plain = study.replace(uncertainty=None)
    result, wide = (
        study.prioritise("residents_cut_off", 200, STRONG, cost_per_m=1, widen_to_m=9),
        plain.what_if(STRONG, widen=np.ones(7, dtype=bool), widen_to_m=9),
    )
    links, people = (
        result.streets,
        pd.Series(
            homes.residents.to_numpy(),
            result.crossings.node_id[result.crossings.sindex.nearest(homes.centroid, return_all=False)[1]],
        ),
    )
    states, exit_node = (
        np.array(list(itertools.product([False, True], repeat=7))),
        result.crossings.query("is_destination and degree > 1").node_id.item(),
    )
    graphs = (
        nx.MultiGraph([(exit_node, exit_node), *links[state][["from_node", "to_node"]].itertuples(index=False)])
        for state in states
    )
    stranded = [people[~people.index.isin(nx.node_connected_component(graph, exit_node))].sum() for graph in graphs]

    def cut_off(widened):
        p = np.where(widened, wide.streets.p_passable, links.p_passable)
        return np.where(states, p, 1 - p).prod(axis=1) @ stranded

    before, gain = cut_off(False), cut_off(False) - cut_off(links.link_id.isin(result.programme.link_id))
    assert gain >= 0.95 * (before - min(map(cut_off, subsets_within(links.length_m, 200))))
    assert result.totals["programme_benefit"] == pytest.approx(gain, rel=0.15)


def test_the_chosen_programme_beats_the_fixed_orders_and_is_drawn(inputs):
    study = gq.Study(**inputs | town(1, blocks=9))
    for goal, keys in (("deaths", {"cost_per_m2": 1}), ("residents_cut_off", {"cost_per_m": 4})):
        best, *fixed = (
            study.prioritise(goal, 2000, STRONG, strategy=name, **keys)
            for name in ("best", "oldest_first", "narrowest_first")
        )
        assert best.totals["programme_benefit"] > max(other.totals["programme_benefit"] for other in fixed)
    assert best.plot("benefit").lines[0].get_ydata()[-1] == pytest.approx(best.totals["programme_benefit"])
    assert best.plot("programme").get_title() == "Rank in the programme"
