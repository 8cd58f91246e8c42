import itertools
import tracemalloc

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.special import ndtr

import geoquake as gq
from builders import KOBE_CURVES, TOKYO_QUAKE, houses, jshis_hazard, layer, lines, points, said, town
from geoquake.geo._fields.random_field import RandomField
from geoquake.geo._parallel import one_thread
from geoquake.study._event import shake
from geoquake.study._study import runner_of
from geoquake.subjects._core.realisations import Realisations

WOOD = {"structure": "wood", "year_built": 1975}
MEDIAN = {"ground_motion": False, "realisations": 2000}


def log_motions(study, count=1500):
    """log10 of PGV over its median at each building, in each realisation."""
    runner = runner_of(study)
    run = shake(runner.prepare(study.earthquake), study.earthquake)
    draws = Realisations(run, runner.sections.uncertainty)
    median = run.shaking_of("buildings")
    return np.log10([field.at("buildings")["pgv_cms"] / median.pgv_cms for _, field, _ in draws.fields(count)]), median


@pytest.mark.parametrize("range_km", [0.5, 8, 60, 2000])
def test_the_embedded_covariance_is_the_exponential_at_any_range(range_km):
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(30) * 0.28, np.arange(12) * 0.23))
    field = RandomField.at(x, y, (0.28, 0.23), range_km)
    covariance = np.fft.irfft2(field.root_spectrum**2, field.shape).ravel()[field.node] + field.constant
    np.testing.assert_allclose(covariance, np.exp(-3 * np.hypot(x, y) / range_km), atol=2e-3)


def test_fields_have_the_stated_variance_and_correlation():
    km = np.array([0, 0.5, 3, 12])
    study = gq.Study(
        earthquake=TOKYO_QUAKE,
        buildings=houses([(1000 * x, 0) for x in km]),
        uncertainty={"range_km": 10, "nugget": 0.2},
    )
    logs, median = log_motions(study)
    np.testing.assert_allclose(logs.mean(axis=0), 0, atol=0.015)
    np.testing.assert_allclose(logs.std(axis=0), median.sigma_log10_pgv, rtol=0.06)
    np.testing.assert_allclose(np.corrcoef(logs.T)[0, 1:], 0.16 + 0.84 * 0.8 * np.exp(-3 * km[1:] / 10), atol=0.06)


def test_fields_honour_recordings():
    spots = points([(139.8015625, 35.90104), (139.9015625, 35.90104)])
    stations = {"data": spots[:1].assign(pgv_cms=90), "nugget": 0.01}
    logs, median = log_motions(
        gq.Study(earthquake=TOKYO_QUAKE, buildings=spots, stations=stations, uncertainty={}), 800
    )
    assert median.sigma_log10_pgv[0] < 0.2 * median.sigma_log10_pgv[1]
    np.testing.assert_allclose(logs.std(axis=0), median.sigma_log10_pgv, rtol=0.08)


def test_mean_collapse_is_that_of_the_widened_lognormal():
    village = houses([(30 * k, 0) for k in range(40)], **WOOD)
    result = gq.Study(
        buildings=village, damage=KOBE_CURVES, uncertainty={"sigma_log10_pgv": 0.2, "realisations": 1500}
    ).run(gq.Shaking(pgv_cms=60))
    exact = 40 * ndtr((np.log(60) - 4.73) / np.hypot(0.378, 0.2 * np.log(10)))
    totals = result.totals
    assert totals["collapsed_mean"] == pytest.approx(exact, abs=3 * totals["collapsed_se"])
    assert totals["collapsed_p05"] <= totals["collapsed_p50"] < totals["collapsed_mean"] < totals["collapsed_p95"]
    assert result.buildings.p_collapse_mean.sum() == pytest.approx(totals["collapsed_mean"])


@pytest.fixture(scope="module")
def whole_town():
    inputs = town(3)
    inputs["pipes"] = inputs["streets"][["geometry"]].assign(material="CIP", diameter_mm=100)
    return inputs | {
        "fire": {"distance_factor": 4},
        "repair": {"wood_cost_per_m2": 1, "non_wood_cost_per_m2": 2, "price_year": 2025},
    }


def test_on_the_median_field_means_are_the_expected_values(whole_town):
    result = gq.Study(**whole_town, uncertainty=MEDIAN).run(gq.Shaking(pgv_cms=110, jma_intensity=6.9))
    totals = result.totals
    for name in (
        "collapsed",
        "half_collapsed",
        "burned",
        "deaths",
        "evacuees",
        "debris_t",
        "repair_cost",
        "contents_loss",
        "pipe_repairs",
        "blocked_km",
    ):
        assert totals[f"{name}_mean"] == pytest.approx(totals[name], abs=3.5 * totals[f"{name}_se"], rel=1e-9), name
    assert result.zones.deaths_mean.sum() == pytest.approx(totals["deaths_mean"])
    p = result.buildings.p_collapse
    assert totals["collapsed_se"] * np.sqrt(2000) == pytest.approx(np.sqrt((p * (1 - p)).sum()), rel=0.06)
    found = result.crossings
    assert (found.p_reach_best >= found.p_reach_shortest).all()
    assert totals["residents_cut_off_on_foot_mean"] < totals["residents_cut_off_mean"]


def test_row_order_and_crs_change_no_realisation(whole_town):
    moved = {
        name: part.sample(frac=1, random_state=0).to_crs(4326) if name not in ("fire", "repair") else part
        for name, part in whole_town.items()
    }
    first, second = (
        gq.Study(**inputs, uncertainty={"realisations": 30}).run(TOKYO_QUAKE).realisations
        for inputs in (whole_town, moved)
    )
    pd.testing.assert_frame_equal(first, second, rtol=1e-5)


def test_reach_by_any_route_matches_enumeration():
    paths = [
        [(-40, 0), (0, 0)],
        [(0, 0), (60, 0)],
        [(0, 0), (0, 60), (60, 60)],
        [(60, 0), (60, 60)],
        [(60, 0), (120, 0), (120, 60)],
        [(60, 60), (120, 60)],
        [(120, 60), (180, 60)],
    ]
    homes = houses([(30, 7), (7, 30), (53, 30), (90, 7), (90, 53), (172, 53)], residents=10, **WOOD)
    result = gq.Study(
        streets=lines(*paths, width_m=[15] + [4] * 6), buildings=homes, uncertainty=MEDIAN | {"realisations": 4000}
    ).run(gq.Shaking(pgv_cms=130))
    links, exact = result.streets, pd.Series(0.0, result.crossings.node_id)
    for state in itertools.product([True, False], repeat=len(links)):
        graph = nx.MultiGraph(links[list(state)][["from_node", "to_node"]].itertuples(index=False))
        graph.add_nodes_from(exact.index)
        out = nx.node_connected_component(graph, result.crossings.query("is_destination and degree > 1").node_id.item())
        exact[list(out)] += np.where(state, links.p_passable, 1 - links.p_passable).prod()
    np.testing.assert_allclose(result.crossings.p_reach_any, exact, atol=3 * 0.5 / np.sqrt(4000))
    assert (exact.to_numpy() - result.crossings.p_reach_best).max() > 0.1
    nearest = result.crossings.sindex.nearest(homes.centroid, return_all=False)[1]
    assert result.totals["residents_cut_off_mean"] == pytest.approx(10 * (1 - exact.to_numpy()[nearest]).sum(), abs=1.5)


def test_memory_does_not_grow_with_buildings_times_realisations():
    many, peaks = layer(shapely.points(np.random.default_rng(0).uniform(0, 900, (5000, 2))), **WOOD), []
    for count in (10, 200):
        study = gq.Study(buildings=many, uncertainty={"realisations": count})
        tracemalloc.start()
        # On two threads the peak hangs on which steps happen to overlap.
        with one_thread():
            study.run(TOKYO_QUAKE)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] - peaks[0] < 5000 * 190


def test_annual_risk_integrates_the_six_levels(tmp_path):
    home = houses([(50, 90)], value=1e7, residents=2, **WOOD)
    centre = home.centroid.to_crs(4326)
    path = jshis_hazard(tmp_path / "P.csv", gq.geo.mesh.code(centre.x, centre.y).tolist())
    result = gq.Study(
        buildings=home, zones=layer([shapely.box(0, 50, 99, 140)]), annual_risk={"hazard_map": path}, damage=KOBE_CURVES
    ).run()
    rates = -np.log1p(-np.array([0.02, 0.03, 0.05, 0.06, 0.1, 0.39])) / [50, 30, 50, 30, 50, 50]
    p = ndtr((np.log([80, 56, 55, 41, 40, 20]) - 4.73) / 0.378)
    fine = np.linspace(1e-9, rates[-1], 400_000)
    assert result.totals["annual_collapsed"] == pytest.approx(
        np.trapezoid(np.interp(np.log(fine), np.log(rates), p), fine), rel=1e-4
    )
    assert result.zones.annual_repair_cost[0] == result.buildings.annual_repair_cost[0] > 0
    assert result.buildings.annual_deaths[0] > 0
    assert said(result.assumptions, "101 years", "2,475")


def test_a_table_of_earthquakes_gives_annual_means_and_an_exceedance_curve():
    table = pd.DataFrame(
        {
            "magnitude": [7.3, 6.8],
            "lon": 139.8,
            "lat": 35.9,
            "depth_km": 40,
            "kind": "intraslab",
            "rate_per_year": [0.001, 0.01],
        }
    )
    study = gq.Study(
        buildings=town(0)["buildings"], annual_risk={"earthquakes": table, "realisations": 0}, damage=KOBE_CURVES
    )
    each = [
        study.replace(annual_risk=None).run(TOKYO_QUAKE.replace(magnitude=m)).totals["collapsed"]
        for m in table.magnitude
    ]
    median, drawn = study.run(), study.replace(annual_risk={"earthquakes": table, "realisations": 150}).run()
    assert median.totals["annual_collapsed"] == pytest.approx(table.rate_per_year @ each)
    np.testing.assert_allclose(
        median.exceedance.query("name == 'collapsed'")[["value", "rate_per_year"]], [[each[0], 0.001], [each[1], 0.011]]
    )
    curve = drawn.exceedance.query("name == 'collapsed'")
    assert curve.rate_per_year @ -np.diff(curve.value, append=0) == pytest.approx(drawn.totals["annual_collapsed"])
    assert drawn.totals["annual_collapsed"] > median.totals["annual_collapsed"]
    assert drawn.plot("exceedance").get_xscale() == "log"
