"""The manual's study files and Python examples work, and it leaves out no key."""

import re
import tomllib

import pytest
from matplotlib import pyplot
from public_interface import study_keys

import geoquake as gq
from builders import PAGES, blocks


def test_manual_names_every_key_of_the_study_file():
    words = set(re.findall(r"\w+", " ".join(page.read_text(encoding="utf-8") for page in PAGES)))
    assert {key.rpartition(".")[2] for key, _ in study_keys()} - words == set()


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
    gq.write_demo(tmp_path / "demo")
    names = {}
    exec("\n".join(blocks(page, "python")), names)
    pyplot.close("all")
    assert names["gq"] is gq
