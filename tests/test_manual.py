"""What users rely on: public names, stored files and the manual's examples."""

import importlib
import inspect
import pkgutil
import re
import tomllib

import pandas as pd
import pyogrio
import pytest
import typer
from matplotlib import pyplot

import geoquake as gq
from builders import FIXTURES, PAGES, ROOT, blocks
from geoquake._settings import _sections
from geoquake.cli import app
from geoquake.demo._write import write_demo
from geoquake.study._file import Sections


def study_keys(section=Sections):
    for name, field in section.model_fields.items():
        yield name
        for inner in _sections(field.annotation) if section is Sections or name != "data" else ():
            yield from (f"{name}.{key}" for key in study_keys(inner))


def described(name, thing):
    if inspect.isfunction(thing):
        return [f"{name}({', '.join(inspect.signature(thing).parameters)})"]
    if not inspect.isclass(thing):
        return [name]
    own = {
        key: value
        for base in thing.__mro__
        if base.__module__.startswith("geoquake")
        for key, value in vars(base).items()
    }
    members = [
        (key, getattr(value, "__func__", value)) for key, value in own.items() if not key.startswith(("_", "model_"))
    ]
    members = [(key, value) for key, value in members if ":meta private:" not in (value.__doc__ or "")]
    return [name, *(line for key, value in members for line in described(f"{name}.{key}", value))]


def public_names():
    modules = ["geoquake", *(found.name for found in pkgutil.walk_packages(gq.__path__, "geoquake."))]
    for module in (importlib.import_module(name) for name in modules if "._" not in name):
        for name in getattr(module, "__all__", ()):
            yield from described(f"{module.__name__}.{name}", getattr(module, name))
    yield from (f"study file: {key}" for key in study_keys())
    for name, command in typer.main.get_command(app).commands.items():
        yield from (f"command: {name} {' '.join(parameter.opts)}" for parameter in command.params)


def test_public_names_are_exactly_the_listed_ones():
    assert sorted(public_names()) == (FIXTURES / "public-names.txt").read_text().splitlines()


@pytest.mark.parametrize("folder", sorted((FIXTURES / "formats").iterdir()), ids=lambda folder: folder.name)
def test_stored_study_and_result_open_whole(folder, tmp_path):
    stored = gq.Result.from_geopackage(folder / "result.gpkg")
    study = gq.Study.from_file(folder / "study.toml")
    rerun = study.run()
    names = set(pyogrio.list_layers(folder / "result.gpkg")[:, 0])
    assert set(pyogrio.list_layers(stored.to_geopackage(tmp_path / "again.gpkg"))[:, 0]) == names
    again = gq.Result.from_geopackage(tmp_path / "again.gpkg")
    # The styles are no data of the result: each save writes them anew.
    for name in names - {"layer_styles"}:
        raw = pyogrio.read_dataframe(folder / "result.gpkg", layer=name)
        for copy in (stored, again):
            pd.testing.assert_frame_equal(copy.layers[name][raw.columns], raw, check_dtype=False, check_exact=True)
        assert set(raw.columns) <= set(rerun.layers[name].columns)


def test_upgrade_page_gives_the_settings_for_the_first_releases_figures():
    folder = FIXTURES / "formats" / "version-1"
    stored = gq.Result.from_geopackage(folder / "result.gpkg")
    settings = tomllib.loads(blocks(ROOT / "docs" / "upgrading.md", "toml")[0])
    study = gq.Study.from_file(folder / "study.toml")
    quake = study.earthquake.replace(point_source=settings.pop("earthquake")["point_source"])
    rerun = study.replace(earthquake=quake, **settings).run()
    # The last two tell of the run, in words that may change.
    for name in stored.layers.keys() - {"summary", "provenance"}:
        figures = stored.layers[name].select_dtypes(["number", "bool"])
        pd.testing.assert_frame_equal(rerun.layers[name][figures.columns], figures, check_dtype=False, obj=name)
    assert {name: rerun.totals[name] for name in stored.totals} == pytest.approx(stored.totals, nan_ok=True)


def test_manual_names_every_key_of_the_study_file():
    words = set(re.findall(r"\w+", " ".join(page.read_text(encoding="utf-8") for page in PAGES)))
    assert {key.rpartition(".")[2] for key in study_keys()} - words == set()


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "toml")], ids=lambda page: page.name)
def test_manuals_study_files_are_valid(page):
    for block in blocks(page, "toml"):
        sections = tomllib.loads(block)
        if "earthquake" in sections:
            sections["earthquake"].setdefault("magnitude", 7)
        assert all(name in repr(gq.Study(**sections)) for name in sections)


@pytest.mark.filterwarnings("ignore::geoquake.GeoquakeWarning")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_manuals_python_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_demo(tmp_path / "demo")
    names = {}
    exec("\n".join(blocks(page, "python")), names)
    pyplot.close("all")
    assert names["gq"] is gq
