import subprocess
import sys

import pytest
from typer.testing import CliRunner

import geoquake as gq
from geoquake.cli import app


def geoquake(*arguments):
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    outcome = geoquake("demo", folder)
    assert outcome.exit_code == 0
    assert "Synthetic" in outcome.stdout
    return folder


@pytest.fixture
def broken(tmp_path):
    (tmp_path / "b.csv").write_text("lon,lat,structure,storeys\n139.7,35.7,straw,many\n")
    (tmp_path / "study.toml").write_text(
        "[shaking]\nmmi = 8\n[buildings]\npath = 'b.csv'\n[zones]\npath = 'gone.shp'\n"
    )
    return tmp_path / "study.toml"


def test_demo_damage_follows_old_houses_and_soft_ground(demo):
    buildings = gq.Result.from_geopackage(demo / "result.gpkg").buildings
    risk = buildings.groupby([buildings.vs30 < 250, buildings.year_built < 1971]).p_collapse.mean()
    assert risk[False, False] < min(risk[False, True], risk[True, False]) < risk[True, True]
    assert (demo / "overview.png").stat().st_size > 100_000


def test_check_says_how_it_understood_the_files(demo):
    outcome = geoquake("check", demo / "study.toml")
    assert outcome.exit_code == 0
    assert "used: width_m (2,638)" in " ".join(outcome.stdout.split())


def test_demo_does_not_replace_an_edited_study(broken):
    before = broken.read_text()
    assert geoquake("demo", broken.parent).exit_code == 1
    assert broken.read_text() == before


def test_check_lists_every_problem_at_once(broken):
    outcome = geoquake("check", broken)
    assert outcome.exit_code == 1
    assert all(word in outcome.stderr for word in ("straw", "many", "gone.shp", "3 problems"))


def test_bad_input_leaves_the_earlier_result_and_no_traceback(broken):
    output = broken.with_name("r.gpkg")
    output.write_bytes(b"earlier")
    outcome = subprocess.run(
        [sys.executable, "-m", "geoquake", "run", broken, "-o", output], capture_output=True, text=True
    )
    assert outcome.returncode == 1
    assert 'Error: b.csv, column "structure"' in outcome.stderr
    assert output.read_bytes() == b"earlier"


@pytest.mark.parametrize(("name", "words"), [("synthetic-district.gpkg", "input"), ("r.shp", ".gpkg"), (".", "folder")])
def test_bad_output_is_refused(demo, name, words):
    outcome = geoquake("run", demo / "study.toml", "-o", demo / name)
    assert outcome.exit_code == 1
    assert words in outcome.stderr


def test_models_lists_standing_and_prints_tables():
    assert "stock.street_width  [stand-in]" in geoquake("models").stdout
    assert "primary,16" in geoquake("models", "stock.street_width").stdout


def test_import_and_help_load_no_heavy_library():
    code = "import sys, geoquake.cli; print({'numpy', 'pandas', 'pydantic', 'shapely'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
