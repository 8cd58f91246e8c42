"""What a user stored survives, a hash is of the bytes that were used, and Windows gets what it needs."""

import hashlib
import io
import os
import re
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pyogrio
import pytest
from typer.testing import CliRunner

import geoquake as gq
from builders import houses, points, write_raster
from geoquake.cli import app
from geoquake.io._files.atomic import replacing

SHAKING = gq.Shaking(pgv_cms=80)


def row_of(count):
    return houses([(30 * step, 0) for step in range(count)], structure="wood", residents=3)


def sql(path, statement, *values):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement, values).fetchall()


def hashes(result):
    return dict(result.provenance.query("kind == 'input'")[["name", "value"]].to_numpy())


def sha256(path):
    return f"sha256:{hashlib.sha256(path.read_bytes()).hexdigest()}"


@pytest.fixture(scope="module")
def result():
    return gq.Study(buildings=row_of(3)).run(SHAKING)


def test_project_saved_into_the_result_survives_an_update_and_a_new_run(result, tmp_path):
    path = result.to_geopackage(tmp_path / "r.gpkg")
    sql(path, "create table qgis_projects(name TEXT PRIMARY KEY, metadata BLOB, content BLOB)")
    sql(path, "insert into qgis_projects values (?, ?, ?)", "mine", "{}", b"\0\1")
    gq.Result.from_geopackage(path).to_geopackage(path)
    result.to_geopackage(path)
    assert sql(path, "select * from qgis_projects") == [("mine", "{}", b"\0\1")]
    assert sorted(file.name for file in tmp_path.iterdir()) == ["r.gpkg", "r.qgs"]


@pytest.mark.parametrize("work", ["layer", "style"])
def test_other_work_in_a_replaced_result_is_kept_in_a_copy(result, tmp_path, work):
    path = result.to_geopackage(tmp_path / "r.gpkg")
    if work == "layer":
        pyogrio.write_dataframe(points([(139.7, 35.7)], note="mine"), path, "survey")
    else:
        sql(path, "update layer_styles set styleName = 'survey' where f_table_name = 'buildings'")
    before = gq.Result.from_geopackage(path)
    with pytest.warns(gq.GeoquakeWarning, match=r"survey.*r\.before-1\.gpkg"):
        result.to_geopackage(path)
    assert gq.Result.from_geopackage(tmp_path / "r.before-1.gpkg").layers.keys() == before.layers.keys()


def test_run_with_fewer_layers_replaces_a_result_without_a_copy(result, tmp_path):
    result.to_geopackage(tmp_path / "r.gpkg")
    result.for_publication().to_geopackage(tmp_path / "r.gpkg")
    assert [file.name for file in tmp_path.glob("*.gpkg")] == ["r.gpkg"]


def test_times_are_written_as_geopackage_wants_them(result, tmp_path):
    times = sql(result.to_geopackage(tmp_path / "r.gpkg"), "select update_time from layer_styles")
    assert {time for (time,) in times} == {"2000-01-01T00:00:00.000Z"}


def test_folder_of_a_killed_write_goes_with_the_next_and_that_of_a_live_one_stays(tmp_path):
    script = (
        "import sys, pathlib; from geoquake.io._files.atomic import replacing\n"
        "with replacing(pathlib.Path(sys.argv[1])) as draft: draft.write_text('half'); print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, tmp_path / "a.txt"], **pipes) as writer:
        writer.stdout.readline()
        with replacing(tmp_path / "b.txt") as draft:
            draft.write_text("whole")
        assert len(list(tmp_path.glob(".geoquake-*"))) == 1
        writer.kill()
    with replacing(tmp_path / "b.txt") as draft:
        draft.write_text("whole")
    assert [file.name for file in tmp_path.iterdir()] == ["b.txt"]


def test_file_that_changes_after_a_check_or_a_run_is_read_again(tmp_path):
    row_of(4).to_file(path := tmp_path / "b.gpkg")
    study = gq.Study(buildings=path, shaking=SHAKING)
    assert study.check() == []
    for count in (25, 7):
        row_of(count).to_file(path)
        result = study.run()
        assert len(result.buildings) == count
        assert hashes(result) == {"b.gpkg": sha256(path)}


def test_hash_of_the_study_file_is_of_the_text_that_was_run(tmp_path):
    row_of(1).to_file(tmp_path / "b.gpkg")
    (path := tmp_path / "study.toml").write_text("[shaking]\npgv_cms = 80\n[buildings]\npath = 'b.gpkg'\n")
    study = gq.Study.from_file(path)
    as_run = sha256(path)
    path.write_text("[shaking]\npgv_cms = 8\n")
    assert hashes(study.run())["study.toml"] == as_run


def test_side_files_of_a_raster_are_hashed(tmp_path):
    write_raster(tmp_path / "pgv.tif", [[80]], (139, 35, 141, 37))
    band = '<PAMDataset><PAMRasterBand band="1"><Scale>0.5</Scale></PAMRasterBand></PAMDataset>'
    (tmp_path / "pgv.tif.aux.xml").write_text(band)
    result = gq.Study(buildings=row_of(1), shaking={"path": tmp_path / "pgv.tif"}).run()
    assert result.totals["pgv_cms_max"] == 40
    assert hashes(result)["pgv.tif.aux.xml"] == sha256(tmp_path / "pgv.tif.aux.xml")


def test_result_is_written_in_a_folder_like_any_other(tmp_path):
    (tmp_path / "plain").mkdir()
    with replacing(tmp_path / "a.txt") as draft:
        draft.write_text("whole")
        assert draft.parent.stat().st_mode == (tmp_path / "plain").stat().st_mode


def test_file_held_open_gets_a_clear_message_and_the_new_result_is_not_lost(result, tmp_path, monkeypatch):
    path = result.to_geopackage(tmp_path / "r.gpkg")
    before = path.read_bytes()
    move = os.replace

    def as_on_windows(source, target):
        if Path(target) == path:
            raise PermissionError(13, "Access is denied")
        move(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(gq.OutputError, match=r"open in another program, such as QGIS.*r\.new-1\.gpkg"):
        result.to_geopackage(path)
    assert path.read_bytes() == before
    assert len(gq.Result.from_geopackage(tmp_path / "r.new-1.gpkg").buildings) == 3


@pytest.mark.parametrize("encoding", ["cp932", "cp1252", "ascii"])
def test_summary_prints_on_any_console(encoding, monkeypatch):
    result = gq.Study(buildings=row_of(3), title="練馬 é").run(SHAKING)
    monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), encoding, write_through=True))
    print(result)
    shown = console.buffer.getvalue().decode(encoding)
    assert re.search(r"Debris, by volume +[\d.,]+ m[3³]", shown)
    assert ("練馬" in shown) == (encoding == "cp932")


@pytest.mark.parametrize("command", [["--help"], ["run", "--help"], ["models"]])
def test_commands_print_on_a_japanese_console(command):
    assert CliRunner(charset="cp932").invoke(app, command, catch_exceptions=False).exit_code == 0


@pytest.mark.parametrize("name", ["buildings", "towns", "new", "roads", "files", "zones"])
def test_backslash_in_a_path_is_explained(tmp_path, name):
    (tmp_path / "study.toml").write_text(f'[shaking]\npgv_cms = 80\n[buildings]\npath = "data\\{name}.geojson"\n')
    with pytest.raises(gq.InputError, match=r"backslash.*single quotes"):
        gq.Study.from_file(tmp_path / "study.toml")
