"""A few pipes, against values worked out by hand."""

import numpy as np
import pandas as pd
import pytest
import shapely

import geoquake as gq
from builders import houses, layer, lines, said

SHAKING = gq.Shaking(pgv_cms=100, jma_intensity=6.3)
R100 = 3.11e-3 * 85**1.3
IRON = {"material": "cast_iron", "diameter_mm": 150}


def run(source=SHAKING, **sections):
    return gq.Study(**sections).run(source)


def strips(*edges, **columns):
    return layer(shapely.box(edges[:-1], -500, edges[1:], 500), **columns)


def test_a_zones_listed_pipes_take_the_mean_rate_over_its_own_ground():
    zones = strips(0, 2000, 3000, zone_id=["a", "b"], population=10)
    listed = pd.DataFrame({"zone_id": ["b", "a"], "length_km": [1, 2], **IRON})
    ground = {"ground_type": strips(-99, 1000, 2000, 3999, ground_type=["stiff", "valley", "terrace"])}
    found = run(
        zones=zones, pipe_lengths=listed, ground=ground, buildings=houses([(500, 0), (1500, 0), (2500, 0)])
    ).zones
    assert (found.pipe_repairs / R100).tolist() == pytest.approx([0.4 + 3.2, 1.5], rel=0.05)


def test_a_pipes_score_is_the_weighted_mean_of_the_parts_that_it_has():
    pipes = lines(*[[(0, y), (100, y)] for y in (0, 50, 100)], material=["cast_iron", "ductile_iron", "ductile_iron"])
    pipes = pipes.assign(diameter_mm=100, year_laid=[1960, 1990, 2000], role=["minor", "secondary", "primary"])
    found = run(pipes=pipes).pipes
    # Vulnerability, age and importance weigh 0.4, 0.1 and 0.2. A minor pipe's importance is its size over 800 mm.
    parts = np.array([[1, 1, 0.125], [0.3, 0.25, 0.75], [0.3, 0, 1]])
    assert found.retrofit_score.tolist() == pytest.approx(parts @ [0.4, 0.1, 0.2] / 0.7)
    assert found.retrofit_rank.tolist() == [1, 3, 2]


def test_a_pipe_with_no_shaking_has_no_repairs_and_no_rank():
    pipes = lines([(500, 0), (600, 0)], [(0, 0), (100, 0)], **IRON)
    found = run(gq.Shaking(pgv_cms=strips(-300, 300, pgv_cms=100)), pipes=pipes).pipes
    assert found[["repairs", "retrofit_score", "retrofit_rank"]].isna().to_numpy().tolist() == [[True] * 3, [False] * 3]
    assert found.retrofit_rank[1] == 1


def test_a_pipes_ground_is_the_maps_then_its_own_then_the_landforms_then_the_default():
    pipes = lines(*[[(x + 300, 0), (x + 400, 0)] for x in range(0, 5000, 1000)], **IRON)
    pipes["ground_type"] = ["stiff", "stiff", None, None, None]
    ground = {
        "ground_type": strips(0, 1000, ground_type="valley"),
        "landform": strips(0, 3000, 4000, landform=["loam_terrace", "delta"]),
    }
    found = run(pipes=pipes, ground=ground, water={"default_ground_type": "disturbed_hill"}).pipes
    assert (found.repair_rate_per_km / R100).tolist() == pytest.approx([3.2, 0.4, 1.5, 1, 1.1])
    assert found.estimated.str.contains("ground_type").tolist() == [False, False, True, True, True]


def test_each_landform_stands_for_a_ground_type():
    forms = ["mountain", "hill", "gravel_terrace", "former_channel", "back_marsh"]
    pipes = lines(*[[(x + 300, 0), (x + 400, 0)] for x in range(0, 5000, 1000)], **IRON)
    result = run(pipes=pipes, ground={"landform": strips(*range(0, 6000, 1000), landform=forms)})
    assert (result.pipes.repair_rate_per_km / R100).tolist() == pytest.approx([0.4, 1.1, 1.5, 3.2, 1])
    assert said(result.assumptions, "follows from the landform")
    assert not said(result.assumptions, "default_ground_type")


def test_a_pipe_scores_for_the_street_above_it_and_the_collapse_in_its_zone():
    # Pipes under a street of 5 m, under one of 7 m, and in a field 40 m from both.
    by_width = {"blockage.ieda_1997": lambda width_m, **_: np.where(width_m < 6, 0.4, 0.1)}
    by_year = {"fragility.murao_yamazaki_2000": lambda year_built, **_: (np.where(year_built < 1981, 0.6, 0.3), 1.0)}
    found = run(
        streets=lines([(0, 0), (100, 0)], [(0, 80), (100, 80)], width_m=[5, 7]),
        buildings=houses([(50, -8), (50, 88)], structure="wood", year_built=[1990, 1960]),
        zones=layer([shapely.box(-9, -20, 109, 50), shapely.box(-9, 50, 109, 99)]),
        pipes=lines(*[[(0, y), (100, y)] for y in (1, 79, 40)], **IRON),
        blockage={"cap": False},
        water={"weights": {"vulnerability": 0, "importance": 0, "building_damage": 1, "street_blockage": 1}},
        functions=by_width | by_year,
    ).pipes
    np.testing.assert_allclose(found.score_street_blockage, [0.5, 0.125, np.nan])
    np.testing.assert_allclose(found.score_building_damage, [0.25, 0.5, 0.5])


def test_alas_ground_failure_takes_the_larger_of_spread_and_settlement():
    shaking = gq.Shaking(pgv_cms=100, pga_gal=500)
    soil = {"susceptibility": "very high", "magnitude": 7}
    found = run(shaking, pipes=lines([(0, 0), (100, 0)], **IRON), liquefaction=soil, water={"model": "ala_2001"})
    models = gq.models.liquefaction
    moved_cm = 100 * max(models.hazus_displacement("very_high", 7, 500))
    failure = models.hazus("very_high", 7, 500, 1.524) * 2.583 * moved_cm**0.319
    assert found.pipes.repair_rate_per_km[0] == pytest.approx(0.2415 + failure)


def test_a_drawn_pipe_comes_off_the_nearest_listed_size_of_its_zone_and_material():
    zones = strips(-500, 1500, 3000, zone_id=["a", "b"])
    listed = pd.DataFrame(
        [("a", "cast_iron", 100), ("a", "cast_iron", 500), ("a", "pvc", 100), ("b", "cast_iron", 100)],
        columns=["zone_id", "material", "diameter_mm"],
    ).assign(length_km=[3, 2, 1, 0.2])
    pipes = lines([(0, 0), (1000, 0)], [(2000, 0), (2500, 0)], **IRON)
    result = run(zones=zones, pipe_lengths=listed, pipes=pipes)
    # The second zone has more drawn than listed. A main of 500 mm breaks half as often.
    assert result.zones.pipe_km.tolist() == pytest.approx([6, 0.5], rel=1e-3)
    assert (result.zones.main_repairs / R100).tolist() == pytest.approx([1, 0], rel=1e-3)
    assert (result.zones.minor_repairs / R100).tolist() == pytest.approx([4, 0.5], rel=1e-3)
    assert result.zones.service_repairs.isna().all()
    assert said(result.assumptions, "1.2 km of [pipe_lengths]")


def test_a_fifth_of_the_drawn_repairs_are_breaks():
    pipes = lines(*[[(0, y), (9, y)] for y in range(400)], pipe_id=range(400), diameter_mm=100, repairs=10.0)
    drawn = gq.assess.sample_pipe_damage(pipes)
    assert (drawn.leaks.mean(), drawn.breaks.mean()) == pytest.approx((8, 2), abs=0.4)
    assert not drawn.equals(gq.assess.sample_pipe_damage(pipes, seed=1))
