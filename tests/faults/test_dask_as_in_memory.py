"""Dask has the totals and warnings of a run in memory, or names what it left out. The cluster is on loopback."""

import re

import numpy as np
import pandas as pd
import pytest
import shapely
from every_figure import assert_same_figures, figures, village

import geoquake as gq
from builders import TOKYO_QUAKE, houses, layer, said
from geoquake.errors import GeoquakeError
from geoquake.study._dask.cluster import connected
from geoquake.study._dask.job import Ticket, perform

EITHER_METHOD = pytest.mark.parametrize("method", ["clusters", "spread"])


@pytest.fixture(scope="module")
def client():
    with connected(None, 1) as found:
        yield found


def assert_as_in_memory(study, client, folder):
    """Against the same study less the sections that Dask names. Gives Dask's result."""
    found = study.run_on_dask(folder / "r.gpkg", scheduler=client, mesh=4)
    named = [text for text in found.warnings if text.startswith("Not assessed on Dask")]
    expected = study.replace(**dict.fromkeys(re.findall(r"\[(\w+)\]", " ".join(named)))).run()
    assert sorted(set(found.warnings) - set(named)) == sorted(expected.warnings)
    buildings = pd.read_parquet(folder / "r.parquet").sort_values("building_id")
    on_dask = figures(gq.Result({**found.layers, "buildings": buildings}))
    in_memory = figures(gq.Result({**expected.layers, "units": expected.aggregate(5)}))
    assert said(found.assumptions, "no layer of clusters")
    in_memory = {key: values for key, values in in_memory.items() if key[0] not in ("clusters", "fire_outlines")}
    # Dask's buildings keep every column of the user's as _input, and have standard columns that are empty too.
    extra = [key for key in on_dask.keys() - in_memory if key[1].endswith("_input") or np.isnan(on_dask[key]).all()]
    on_dask = {key: values for key, values in on_dask.items() if key[0] != "buildings" or key not in extra}
    # These come from sums by steps of time, which are kept in single precision.
    for key in in_memory.keys() & {("buildings", "burn_time_h"), ("fire_hours", "burned")}:
        np.testing.assert_allclose(on_dask.pop(key), in_memory.pop(key), rtol=1e-4, atol=1e-9)
    assert_same_figures(on_dask, in_memory)
    # Dask reads the files of a folder one by one, and says where it has put the buildings.
    unshared = set(expected.assumptions) ^ set(found.assumptions)
    assert not [text for text in unshared if "taken together" not in text and not text.startswith("On Dask")]
    assert list(found.models.index) == list(expected.models.index)
    return found


@pytest.fixture
def terrace():
    """One cluster across three partitions. Some houses lack a value, an outline or a zone."""
    homes = houses([(12 * k - 100, 20) for k in range(70)], structure="wood", fire_resistance="bare_wood")
    homes = homes.assign(building_id=range(70), value=[1e7, None] * 35, business="restaurant")
    homes.loc[[60, 7], "geometry"] = None
    boxes = [shapely.box(-150, 0, 300, 50), shapely.box(300, 0, 600, 50)]
    return homes, layer(boxes, population=[90, None], households=[40, None], municipality=["west", "east"])


@EITHER_METHOD
def test_gaps_in_the_buildings_and_the_default_ground_are_as_in_memory(terrace, client, tmp_path, method):
    homes, zones = terrace
    homes.to_parquet(tmp_path / "b.parquet")
    study = gq.Study(
        earthquake=TOKYO_QUAKE,
        buildings=tmp_path / "b.parquet",
        zones=zones,
        bridges=village()["bridges"],
        contents={"by_type": True},
        fire={"method": method},
    )
    totals = assert_as_in_memory(study, client, tmp_path).totals
    assert {"buildings_repair_not_assessed", "buildings_casualties_not_assessed", "bridges_closed"} < set(totals)
    assert {"collapsed_on_vs30_400", "buildings_outside_zones"} < set(totals)


@EITHER_METHOD
def test_gaps_and_extremes_of_the_ground_are_as_in_memory(terrace, client, tmp_path, method):
    homes, zones = terrace
    (tmp_path / "in").mkdir()
    homes[:30].to_parquet(tmp_path / "in/a.parquet")
    homes[30:].to_file(tmp_path / "in/b.gpkg")
    # The softest patch holds a house, and no centre of a cell.
    edges = [(-400, -55, 95), (-55, -45, 70), (-45, 450, 200), (450, 560, 1700)]
    ground = layer([shapely.box(west, -400, east, 400) for west, east, _ in edges], vs30=[row[2] for row in edges])
    study = gq.Study(
        earthquake=TOKYO_QUAKE,
        ground={"vs30": ground},
        liquefaction={"method": "hazus", "susceptibility": ground[:3].assign(susceptibility="high")},
        buildings=tmp_path / "in",
        fire={"method": method},
        zones=zones,
    )
    warnings = assert_as_in_memory(study, client, tmp_path).warnings
    for words in ("used at 70 to 1700", "share a cluster", "Liquefaction is unknown", "first: row a.parquet 8"):
        assert said(warnings, words)


def test_a_study_of_everything_is_as_in_memory_but_for_what_is_named(client, tmp_path):
    inputs = village()
    (tmp_path / "in").mkdir()
    inputs["buildings"].assign(building_id=range(24)).to_file(tmp_path / "in/homes.geojson")
    inputs["zones"].to_file(tmp_path / "in/other.geojson")
    inputs["buildings"] = {"path": tmp_path / "in", "layer": "homes"}
    study = gq.Study(**inputs, earthquake=TOKYO_QUAKE, ground={"vs30": 200}, regional_loss={}, uncertainty={})
    found = assert_as_in_memory(study, client, tmp_path)
    assert said(
        found.warnings, "[streets], [highways], [uncertainty], [bridges]", "engines are taken to reach every fire"
    )


def test_a_study_with_an_hour_of_evacuation_runs_and_no_engines_are_spoken_of_without_brigades(client, tmp_path):
    inputs = village()
    inputs["buildings"].to_parquet(tmp_path / "b.parquet")
    study = gq.Study(
        buildings=tmp_path / "b.parquet",
        streets=inputs["streets"],
        evacuation={"hour": 2},
        fire={"brigades": False},
        shaking={"pgv_cms": 100},
    )
    found = study.run_on_dask(tmp_path / "r.gpkg", scheduler=client)
    assert said(found.warnings, "Not assessed on Dask: [streets]. Run a city")
    assert found.totals["burned"] == pytest.approx(study.run().totals["burned"])


def test_known_fires_are_refused_before_any_work(tmp_path):
    houses([(0, 0)]).to_parquet(tmp_path / "b.parquet")
    study = gq.Study(buildings=tmp_path / "b.parquet", fire={"ignitions": layer([shapely.Point(0, 0)])})
    steps = []
    with pytest.raises(gq.InputError, match=r"Dask cannot follow the known fires.*in memory"):
        study.run_on_dask(tmp_path / "r.gpkg", TOKYO_QUAKE, workers=1, progress=steps.append)
    assert not steps


def wooden(homes):
    return homes.assign(building_id=range(len(homes)), structure="wood", fire_resistance="bare_wood")


def shaken_only_west_of(x):
    """A field that leaves the east so still that nothing there has a fire of its own."""
    return {"pgv_cms": layer([shapely.box(-9e3, -9e3, x, 9e3), shapely.box(x, -9e3, 9e4, 9e3)], pgv_cms=[120, 8])}


@pytest.mark.parametrize("conditions", [{"wind_ms": 14, "wind_from_deg": 270}, {}], ids=["gale", "no wind stated"])
def test_fires_that_run_through_many_partitions_are_as_in_memory(client, tmp_path, conditions):
    xy = np.mgrid[:3600:11, :44:11].reshape(2, -1).T
    homes = wooden(houses(xy + np.random.default_rng(0).uniform(-1, 1, xy.shape)))
    # Those of no municipality are in several batches, and still share their brigades.
    homes.assign(municipality=np.where(xy[:, 0] < 200, "west", None)).to_parquet(tmp_path / "b.parquet")
    study = gq.Study(
        buildings=tmp_path / "b.parquet",
        shaking=shaken_only_west_of(900),
        conditions=conditions,
        fire={"hours": 48, "trials": 8, "engines": 2},
    )
    found = assert_as_in_memory(study, client, tmp_path)
    assert ("burned_in_wind" in found.totals) == (not conditions)
    if conditions:
        buildings = pd.read_parquet(tmp_path / "r.parquet").sort_values("building_id")
        far_east = buildings[xy[:, 0] > 3000]
        assert far_east.p_outbreak.max() < 1e-9
        assert far_east.p_burn.median() > 1e-3


def test_fire_passes_through_a_footprint_whose_parts_lie_far_apart_as_in_memory(client, tmp_path):
    hamlet = np.mgrid[:50:10, :30:10].reshape(2, -1).T
    homes = houses(np.vstack([hamlet, hamlet + np.array([6000, 0])]))
    both = shapely.MultiPolygon([shapely.box(x - 4, 25, x + 4, 33) for x in (20, 6020)])
    wooden(layer([*homes.geometry, both])).to_parquet(tmp_path / "b.parquet")
    study = gq.Study(
        buildings=tmp_path / "b.parquet",
        shaking=shaken_only_west_of(900),
        conditions={"wind_ms": 14, "wind_from_deg": 270},
        fire={"hours": 72, "trials": 50, "brigades": False},
    )
    assert_as_in_memory(study, client, tmp_path)
    far_hamlet = pd.read_parquet(tmp_path / "r.parquet").query("15 <= building_id < 30")
    assert (far_hamlet.p_burn > far_hamlet.p_outbreak + 1e-5).all()


def test_the_wind_does_not_turn_with_the_file_that_comes_first(client, tmp_path):
    hamlet = np.mgrid[:60:12, :60:12].reshape(2, -1).T
    homes = wooden(houses(np.vstack([hamlet, hamlet + np.array([60_000, 0])])))
    (tmp_path / "in").mkdir()
    homes[:25].to_parquet(tmp_path / "in/a.parquet")
    homes[25:].to_parquet(tmp_path / "in/b.parquet")
    study = gq.Study(
        buildings=tmp_path / "in", shaking={"pgv_cms": 100}, conditions={"wind_ms": 8}, fire={"trials": 50}
    )
    assert_as_in_memory(study, client, tmp_path)


def test_a_stopped_run_starts_afresh_when_only_a_shapefiles_attributes_have_changed(client, tmp_path):
    def stop(step):
        if step.startswith("Counting casualties"):
            raise KeyboardInterrupt

    homes = houses([(0, 0), (30, 0)], structure="wood")
    homes.to_file(tmp_path / "b.shp")
    study = gq.Study(buildings=tmp_path / "b.shp", shaking={"pgv_cms": 100})
    with pytest.raises(KeyboardInterrupt):
        study.run_on_dask(tmp_path / "r.gpkg", scheduler=client, progress=stop)
    homes.assign(structure="rc").to_file(tmp_path / "b.shp")
    study.run_on_dask(tmp_path / "r.gpkg", scheduler=client)
    assert set(pd.read_parquet(tmp_path / "r.parquet").structure) == {"rc"}


@pytest.mark.parametrize("answer", ["0.0.9 (0123456789ab)", ModuleNotFoundError("geoquake")])
def test_a_worker_with_another_geoquake_stops_the_run(client, tmp_path, monkeypatch, answer):
    houses([(0, 0)]).to_parquet(tmp_path / "b.parquet")
    monkeypatch.setattr(client, "run", lambda *_, **__: {"worker-1": answer})
    with pytest.raises(GeoquakeError, match=r"another geoquake.*at worker-1.*Install the same"):
        gq.Study(buildings=tmp_path / "b.parquet").run_on_dask(tmp_path / "r.gpkg", TOKYO_QUAKE, scheduler=client)
    assert not (tmp_path / "r.gpkg").exists()


def test_a_worker_that_turns_out_to_have_another_geoquake_does_no_task(tmp_path):
    with pytest.raises(GeoquakeError, match=r"another geoquake than this run's 0\.0\.9"):
        perform(Ticket(tmp_path / "job", "", "0.0.9"), "task", print)


def test_buildings_are_understood_as_in_memory(terrace, client, tmp_path):
    homes, zones = terrace
    homes = homes.assign(is_underground=np.arange(70) == 3, 築年数=30, **{"height (ft)": 24}).to_crs(4326)
    homes.loc[5, "geometry"] = shapely.Point(0, 0)
    homes.to_parquet(tmp_path / "b.parquet")
    study = gq.Study(earthquake=TOKYO_QUAKE, buildings=tmp_path / "b.parquet", zones=zones)
    found = assert_as_in_memory(study, client, tmp_path).how_read
    assert {"underground", "far from the other rows", "converted from ft"} < set(found.note)
    tables = [table.sort_values(list(table.columns), ignore_index=True) for table in (found, study.run().how_read)]
    pd.testing.assert_frame_equal(*tables)
