import numpy as np
import pandas as pd
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

import geoquake as gq
from builders import TOKYO_QUAKE, layer, lines, points, said

HALVES = [shapely.box(-999, -999, 400, 999), shapely.box(400, -999, 2999, 999)]
GROUNDS = layer(HALVES, ground_type=["terrace", "valley"], vs30=[350, 160])
GROUND = gq.Ground(vs30=GROUNDS, ground_type=GROUNDS)
PIPES = lines(
    [(0, 0), (2000, 0)],
    [(0, 0), (0, 600)],
    [(300, 50), (700, 450)],
    [(2500, 0), (3500, 0)],
    material=["CIP", "DIP(NS)", "VP", "SP"],
    diameter_mm=[150, 600, 75, 300],
    year_laid=[1960, 2010, 1985, None],
    owner="city",
).set_axis(list("dcba"))
STATIONS = points([(139.83, 36.0), (139.86, 36.01)], pgv_cms=[70, 90], pga_gal=[500, 640], vs30=300)


@pytest.mark.parametrize(
    ("source", "sections", "water"),
    [
        (TOKYO_QUAKE, {}, {}),
        (TOKYO_QUAKE, {"ground": GROUND, "stations": STATIONS}, {"spacing_m": 60, "weights": {"age": 1}}),
        (TOKYO_QUAKE, {"ground": GROUND, "liquefaction": {"susceptibility": "high"}}, {"model": "ala_2001"}),
        (gq.Shaking(pga_gal=600), {}, {"measure": "pga", "default_ground_type": "terrace"}),
    ],
)
def test_the_step_gives_a_studys_layer_and_its_notes(source, sections, water):
    ledger = gq.Ledger()
    damaged = gq.assess.pipe_damage(PIPES, source, **sections, **water, ledger=ledger)
    result = gq.Study(pipes=PIPES, water=water, **sections).run(source)
    assert damaged.repairs.max() > 0
    assert_geodataframe_equal(damaged, result.pipes)
    assert {note for note in result.assumptions if "ipe" in note} <= set(ledger.assumptions)


def test_the_size_of_the_cells_is_that_of_a_studys_grid():
    coarse = gq.assess.pipe_damage(PIPES, TOKYO_QUAKE, cell_m=1000)
    assert_geodataframe_equal(coarse, gq.Study(pipes=PIPES, grid={"cell_m": 1000}).run(TOKYO_QUAKE).pipes)
    assert coarse.repairs["d"] != gq.assess.pipe_damage(PIPES, TOKYO_QUAKE).repairs["d"]


def test_a_long_pipe_takes_the_shaking_and_the_ground_of_each_stretch():
    pipe = lines([(0, 0), (1000, 0)], material="ACP", diameter_mm=200, length_m=1000)
    shaking = gq.Shaking(pgv_cms=layer(HALVES, pgv_cms=[40, 100]))
    damaged = gq.assess.pipe_damage(pipe, shaking, gq.Ground(ground_type=GROUNDS))
    # Asbestos cement is 1.2 and 200 mm is 0.8. Then 400 m on a terrace (1.5), and 600 m in a valley (3.2).
    repairs = 1.2 * 0.8 * 3.11e-3 * (0.4 * 1.5 * 25**1.3 + 0.6 * 3.2 * 85**1.3)
    assert damaged.repairs.item() == pytest.approx(repairs, rel=1e-4)
    assert damaged.p_damage.item() == pytest.approx(1 - np.exp(-repairs), rel=1e-4)
    assert damaged.pgv_cms.item() == pytest.approx(0.4 * 40 + 0.6 * 100, rel=1e-4)


def test_every_row_comes_back_and_a_state_can_be_drawn_from_them():
    pipes = PIPES.set_geometry(PIPES.geometry.where(PIPES.index != "b"))
    given = pipes.copy()
    damaged = gq.assess.pipe_damage(pipes, gq.Shaking(pgv_cms=layer(HALVES, pgv_cms=100)), ledger=gq.Ledger())
    assert_geodataframe_equal(pipes, given)
    assert damaged.status.to_dict() == {"d": "ok", "c": "ok", "b": "no geometry", "a": "no shaking or ground data"}

    repairs = pd.concat([gq.assess.sample_pipe_damage(damaged, seed)[["leaks", "breaks"]] for seed in range(200)])
    mean = repairs.sum(axis="columns", min_count=1).groupby(level=0).mean()
    assert mean[["a", "b"]].isna().all()
    assert mean["c"] == 0
    # Three standard errors of the mean of 200 draws.
    assert mean["d"] == pytest.approx(2 * 3.11e-3 * 85**1.3, abs=0.3)


def test_gaps_need_a_default_which_is_then_marked():
    bare = PIPES[["geometry"]]
    with pytest.raises(gq.InputError, match="default_material"):
        gq.assess.pipe_damage(bare, TOKYO_QUAKE, ledger=gq.Ledger())
    ledger = gq.Ledger()
    damaged = gq.assess.pipe_damage(bare, TOKYO_QUAKE, default_material="VP", default_diameter_mm=100, ledger=ledger)
    assert damaged.estimated.str.startswith("material,diameter_mm").all()
    assert said(ledger.assumptions, "material of 4 pipes is pvc")


@pytest.mark.parametrize(
    ("source", "keys", "error"),
    [
        (pd.DataFrame({"pgv_cms": 100}, PIPES.index), {}, "an Earthquake or a Shaking, not a DataFrame"),
        (TOKYO_QUAKE, {"model": "jwwa"}, "pipe_damage, model"),
        (TOKYO_QUAKE, {"cell_m": 0}, "pipe_damage, cell_m"),
        (TOKYO_QUAKE, {"weights": {"ages": 1}}, 'Did you mean "age"'),
    ],
)
def test_a_wrong_argument_is_named(source, keys, error):
    with pytest.raises(gq.InputError, match=error):
        gq.assess.pipe_damage(PIPES, source, **keys)


def test_an_epanet_file_is_read_with_its_crs(tmp_path):
    path = tmp_path / "network.inp"
    path.write_text(
        "[RESERVOIRS]\nR 50\n[JUNCTIONS]\nJ 0\n[PIPES]\nP R J 500 150 100\n"
        "[COORDINATES]\nR 10 10\nJ 510 10\n[OPTIONS]\nUnits LPS\n"
    )
    pipes = {"path": path, "crs": "EPSG:6677"}
    damaged = gq.assess.pipe_damage(pipes, gq.Shaking(pgv_cms=100), default_material="cast_iron")
    assert damaged.repairs.item() == pytest.approx(0.5 * 3.11e-3 * 85**1.3)
    assert gq.assess.sample_pipe_damage(damaged).pipe_id.tolist() == ["P"]
