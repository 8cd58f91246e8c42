"""Runs on a real local cluster, against the same study in memory."""

import json
import os
import signal

import geopandas as gpd
import numpy as np
import pandas as pd
import psutil
import pytest
import shapely
from typer.testing import CliRunner

import geoquake as gq
from builders import TOKYO_QUAKE, houses, layer, said
from geoquake._notes import Count, Message, Span, Words
from geoquake._notes.merging import merged
from geoquake._notes.messages import BUILDING, rows_not_assessed
from geoquake.cli import app
from geoquake.study._dask.cluster import connected
from geoquake.study._dask.notes import notes_of, record_notes
from geoquake.study._study import runner_of
from geoquake.subjects._core.outputs import Quantity
from geoquake.subjects._list import SUBJECTS
from geoquake.subjects.buildings._consequence import Consequence


@pytest.fixture(scope="module")
def client():
    with connected(None, 2) as found:
        yield found


@pytest.fixture(scope="module")
def city(tmp_path_factory):
    """Dense houses over several 500 m cells, in two towns of eight zones, scattered over files of four kinds."""
    folder, rng = tmp_path_factory.mktemp("city"), np.random.default_rng(0)
    xy = np.mgrid[:900:13, :700:13].reshape(2, -1).T + rng.uniform(-2, 2, (3780, 2))
    buildings = houses(xy, storeys=rng.choice([1, 2, 2, 3, 6], len(xy)), id=range(len(xy))).sample(
        frac=0.9, random_state=0
    )
    buildings.iloc[0, 0], buildings.iloc[1, 0] = None, buildings.geometry.iloc[1].centroid
    twin = buildings.iloc[[5]].assign(id=-1)
    (folder / "buildings").mkdir()
    buildings[:1500].to_parquet(folder / "buildings/a.parquet", row_group_size=400)
    buildings[1500:2500].assign(note="kept").to_file(folder / "buildings/b.gpkg")
    pd.concat([buildings[2500:], twin]).to_file(folder / "buildings/c.shp")
    boxes = [shapely.box(x, y, x + 210, y + 350) for x in range(-5, 800, 210) for y in (-5, 345)]
    zones = layer(boxes, municipality=["east", "west"] * 4, population=rng.integers(500, 2000, 8), households=400)
    shops = layer(shapely.points(rng.uniform(0, 900, (600, 2))), business=rng.choice(["restaurant", "shop"], 600))
    return gq.Study(
        earthquake=TOKYO_QUAKE,
        ground={"vs30": 160},
        liquefaction={"method": "hazus", "susceptibility": "high"},
        buildings=folder / "buildings",
        zones=zones,
        housing=pd.DataFrame({"municipality": ["east", "west"], "non_wood_share": [0.3, 0.6]}),
        points_of_interest=shops,
        commercial_areas=layer([shapely.box(300, 200, 600, 500)]),
        repair={"wood_cost_per_m2": 2e5, "non_wood_cost_per_m2": 3e5, "price_year": 2025},
        fire={"method": "clusters"},
    )


def assert_same_columns(found, expected, but=()):
    for name in expected.columns.drop(["geometry", *but], errors="ignore"):
        if expected[name].dtype.kind == "f":
            # The times come from sums in single precision.
            rtol = 1e-4 if name == "burn_time_h" else 1e-7
            np.testing.assert_allclose(found[name].astype(float), expected[name], rtol=rtol, atol=1e-9, err_msg=name)
        else:
            assert (
                found[name].astype("string").fillna("").tolist() == expected[name].astype("string").fillna("").tolist()
            ), name


def assert_as_in_memory(output, expected, key):
    result = gq.Result.from_geopackage(output)
    found, wanted = (
        one.sort_values(key, ignore_index=True)
        for one in (gpd.read_parquet(output.with_suffix(".parquet")), expected.buildings)
    )
    assert_same_columns(found, wanted, but=["cluster_id"])
    assert found.geometry.to_wkb().equals(wanted.geometry.to_wkb())
    if "cluster_id" in wanted:
        assert pd.factorize(found.cluster_id)[0].tolist() == pd.factorize(wanted.cluster_id)[0].tolist()
    if expected.zones is not None:
        assert_same_columns(result.zones, expected.zones)
    if expected.municipalities is not None:
        assert_same_columns(result.municipalities, expected.municipalities)
    assert {"collapsed_official", "homes_collapsed", "collapsed_low"} <= set(result.totals)
    assert_same_columns(result.units, expected.aggregate(5))
    assert result.totals == pytest.approx({name: expected.totals[name] for name in result.totals}, nan_ok=True)
    assert list(result.models.index) == list(expected.models.index)
    return result, found


def test_partitions_give_the_result_in_memory(city, client, tmp_path):
    city.run_on_dask(tmp_path / "r.gpkg", scheduler=client, mesh=4)
    result, found = assert_as_in_memory(tmp_path / "r.gpkg", expected := city.run(), "id")
    parts = [pd.read_parquet(path, columns=["cluster_id"]) for path in (tmp_path / "r.parquet").glob("5*.parquet")]
    assert pd.concat(part.dropna().drop_duplicates() for part in parts).duplicated().sum() > 5
    assert set(found.status) == {"ok", "no geometry", "duplicate"}
    assert_same_columns(result.municipalities, expected.municipalities)
    assert {text for text in expected.assumptions if text.startswith(("Structure", "Use", "Footprint"))} <= set(
        result.assumptions
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["r.gpkg", "r.parquet", "r.qgs"]


def test_spread_in_wind_is_as_in_memory_even_after_a_stop(city, client, tmp_path):
    def stop(step):
        if step.startswith("Following fires: 2 "):
            raise KeyboardInterrupt

    study = city.replace(fire={"method": "spread", "trials": 6}, conditions={"wind_ms": 10})
    with pytest.raises(KeyboardInterrupt):
        study.run_on_dask(tmp_path / "r.gpkg", scheduler=client, mesh=4, progress=stop)
    study.run_on_dask(tmp_path / "r.gpkg", scheduler=client, mesh=4, progress=(steps := []).append)
    assert said(steps, "Following fires", "were done before")
    result, _ = assert_as_in_memory(tmp_path / "r.gpkg", expected := study.run(), "id")
    pd.testing.assert_frame_equal(result.layers["fire_hours"], expected.layers["fire_hours"], rtol=1e-5)


def test_buildings_alone_with_given_shaking_and_no_clusters(city, client, tmp_path):
    bare = gq.Study(
        buildings=runner_of(city).sections.buildings, shaking={"pgv_cms": 90}, fire={"method": "ogawa_2013"}
    )
    bare.run_on_dask(tmp_path / "r.gpkg", scheduler=client, mesh=3)
    assert_as_in_memory(tmp_path / "r.gpkg", bare.run(), "id")


def test_killing_a_worker_mid_run_changes_nothing(city, client, tmp_path):
    pids, killed = list(client.run(os.getpid).values()), []

    def kill(step):
        if step.startswith("Placing them: 1 ") and not killed:
            os.kill(pids[0], signal.SIGKILL)
            killed.append(step)

    city.run_on_dask(tmp_path / "r.gpkg", scheduler=client, mesh=4, progress=kill)
    client.wait_for_workers(2)
    assert killed
    assert pids[0] not in client.run(os.getpid).values()
    assert_as_in_memory(tmp_path / "r.gpkg", city.run(), "id")


def test_stopped_run_resumes_unless_the_study_has_changed(city, client, tmp_path):
    def stop(step):
        if step.startswith("Finding fire clusters: 2 "):
            raise KeyboardInterrupt

    for study, resumed in ((city, True), (city.replace(ground={"vs30": 300}), False)):
        with pytest.raises(KeyboardInterrupt):
            city.run_on_dask(tmp_path / "r.gpkg", scheduler=client, mesh=4, progress=stop)
        study.run_on_dask(tmp_path / "r.gpkg", scheduler=client, mesh=4, progress=(steps := []).append)
        assert said(steps, "Placing them", "were done before") == said(steps, "clusters", "were done before") == resumed
        assert_as_in_memory(tmp_path / "r.gpkg", study.run(), "id")


def test_local_cluster_listens_on_loopback_only(client):
    family = [psutil.Process(), *psutil.Process().children(recursive=True)]
    hosts = {one.laddr.ip for member in family for one in member.net_connections() if one.status == "LISTEN"}
    assert hosts == {"127.0.0.1"}


def test_faults_of_every_file_are_listed_and_nothing_is_overwritten(client, tmp_path):
    (tmp_path / "in").mkdir()
    for name, structure in (("a", "wood"), ("b", "straw"), ("c", "sticks")):
        houses([(0, 0)], structure=structure).to_parquet(tmp_path / f"in/{name}.parquet")
    study = gq.Study(buildings=tmp_path / "in", earthquake=TOKYO_QUAKE)
    with pytest.raises(gq.InputError, match=r"(?s)b.parquet.*straw.*c.parquet.*sticks"):
        study.run_on_dask(tmp_path / "r.gpkg", scheduler=client)
    (tmp_path / "mine.parquet").mkdir()
    for output in ("mine.gpkg", "in/r.gpkg"):
        with pytest.raises(gq.OutputError, match="Choose another"):
            study.run_on_dask(tmp_path / output, scheduler=client)


def test_command_runs_on_the_users_scheduler_and_says_what_it_leaves_out(client, tmp_path):
    houses([(0, 0), (9, 0)]).to_file(tmp_path / "b.gpkg")
    (tmp_path / "s.toml").write_text('shaking.pgv_cms = 80\nbuildings.path = "b.gpkg"\n[uncertainty]')
    done = CliRunner().invoke(app, ["run", str(tmp_path / "s.toml"), "--scheduler", client.scheduler.address])
    assert "Not assessed on Dask: [uncertainty]" in done.output
    assert len(gpd.read_parquet(tmp_path / "result.parquet")) == 2


def test_notes_of_partitions_add_their_counts():
    age = Message(
        "test.age", "Age of {buildings}: {old}% old in {file}.", "{file}: {buildings}の{old}%が古い建物です。"
    )
    notes = [
        age(buildings=Count(1, BUILDING), old=Span.of(30), file="a-1.csv"),
        age(buildings=Count(1200, BUILDING), old=Span.of(34), file="a-1.csv"),
        age(buildings=Count(1, BUILDING), old=Span.of(5), file="a-2.csv"),
    ]
    assert [note.say("en") for note in merged(notes)] == [
        "Age of 1,201 buildings: 30 to 34% old in a-1.csv.",
        "Age of 1 building: 5% old in a-2.csv.",
    ]


def test_notes_come_back_from_tasks_as_json_and_only_doubts_stay_apart():
    tasks = []
    for count, first in ((2, 7), (3, 40)):
        of_task = gq.Ledger()
        of_task.warn(rows_not_assessed("b.gpkg", "duplicate", count, first))
        of_task.doubt("buildings", "b.gpkg", rows_not_assessed("b.gpkg", "no geometry", count, first))
        tasks.append(json.loads(json.dumps(notes_of(of_task))))
    ledger = gq.Ledger()
    record_notes(tasks, ledger)
    assert ledger.warnings == [
        "b.gpkg: 2 rows not assessed: no geometry (first: row 7).",
        "b.gpkg: 3 rows not assessed: no geometry (first: row 40).",
        "b.gpkg: 5 rows not assessed: duplicate (first: row 7).",
    ]


@pytest.fixture
def add_subject():
    """Puts a subject at the end of the list for one test. Its class must be local, so that it is sent to workers."""
    before = list(SUBJECTS)
    yield SUBJECTS.append
    SUBJECTS[:] = before


def test_a_new_consequence_that_says_nothing_of_dask_is_as_in_memory(city, client, tmp_path, add_subject):
    class Glass(Consequence):
        """Synthetic. It reads the ages, an attribute, the shaking, and a column from each pass."""

        name = "glass"
        quantities = (Quantity("panes", "panes", Words("Panes", "窓"), adds_up=("panes",)),)

        def for_stock(self, stock, sections, tables, ledger):
            return stock.storeys * stock.ages.built_before(1981)

        def expect(self, state, field, upstream, ledger):
            broken = state * field.at("buildings")["pgv_cms"] * (1 - upstream["p_burn"])
            return {"panes": broken + upstream["contents_loss"] / 1e6}

    add_subject(Glass())
    study = city.replace(output={"crs": "EPSG:6677"})
    study.run_on_dask(tmp_path / "r.gpkg", scheduler=client, mesh=4)
    result, found = assert_as_in_memory(tmp_path / "r.gpkg", study.run(), "id")
    assert result.totals["panes"] == pytest.approx(found.panes.sum())
    assert result.totals["panes"] > 0
    assert not said(result.warnings, "Not assessed on Dask")


def test_what_a_new_consequence_cannot_do_in_parts_is_named_and_left_out(client, tmp_path, add_subject):
    class Simple(Consequence):
        name = "simple"
        quantities = (Quantity("mean_storeys", derive=lambda groups, sums: np.ones(groups.size)),)

        def for_stock(self, stock, sections, tables, ledger):
            return stock

    class Whole(Simple):
        name = "a step on all buildings"
        quantities = ()

        def expect(self, state, field, upstream, ledger):
            return {"unfinished": upstream["p_collapse"].copy()}

        def assess(self, state, run):
            run.layers["worst"] = pd.DataFrame({"p_collapse": [run.buildings["unfinished"].max()]})

    add_subject(Simple())
    add_subject(Whole())
    houses([(0, 0), (9, 0)]).to_parquet(tmp_path / "b.parquet")
    study = gq.Study(buildings=tmp_path / "b.parquet", earthquake=TOKYO_QUAKE)
    result = study.run_on_dask(tmp_path / "r.gpkg", scheduler=client)
    assert said(result.warnings, "Not assessed on Dask: a step on all buildings.")
    assert said(result.warnings, "Not assessed on Dask: mean_storeys.")
    assert "unfinished" not in pd.read_parquet(tmp_path / "r.parquet")
    assert "mean_storeys" not in result.units


def test_five_wards_in_many_partitions_equal_the_run_in_memory(shared, client, tmp_path):
    wards = shared / "japan/five-wards"
    buildings = gpd.read_parquet(wards / "buildings.parquet")
    buildings.assign(id=range(len(buildings))).to_parquet(tmp_path / "b.parquet")
    housing = pd.DataFrame(
        {"municipality": [13106, 13107, 13114, 13116, 13118], "non_wood_share": np.linspace(0.4, 0.6, 5)}
    )
    study = gq.Study(
        earthquake=TOKYO_QUAKE,
        ground={"vs30": 200},
        buildings=tmp_path / "b.parquet",
        zones=wards / "chocho.gpkg",
        housing=housing,
    )
    study.run_on_dask(tmp_path / "r.gpkg", scheduler=client, mesh="2km")
    assert len(list((tmp_path / "r.parquet").iterdir())) > 25
    assert_as_in_memory(tmp_path / "r.gpkg", study.run(), "id")
