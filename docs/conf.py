"""Sphinx's settings for the manual, which `make docs` builds.

The source folder is the whole repository, so that the links between the README, the pages and the notebooks are the
same on the site as in a clone.
"""

import shutil
import sys
from pathlib import Path

from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

import geoquake

ROOT = Path(__file__).resolve().parents[1]
# The references go over the same lists of what is public as the tests do.
sys.path += [str(ROOT / "docs" / "_extensions"), str(ROOT / "tests")]

project = "geoquake"
author = "The geoquake developers"
release = geoquake.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "numpydoc", "api_reference", "key_reference"]

root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md", "docs/reference/*.rst", "notebooks/*.ipynb"]
exclude_patterns = [".*", "build", "demo"]
myst_heading_anchors = 3
default_role = "py:obj"

# Each notebook runs in an empty folder. A cell that fails is a warning with its traceback, and so fails the build.
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_show_tb = True
nb_execution_timeout = 300
# The interactive map needs a running Python, so the site fetches no scripts for it.
nb_ipywidgets_js = {}

numpydoc_show_class_members = False
python_use_unqualified_type_names = True
python_maximum_signature_line_length = 100
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"geoquake {release}"
html_show_copyright = False
html_copy_source = False

NOTEBOOKS = sorted((ROOT / "notebooks").glob("*.ipynb"), key=lambda path: int(path.name.partition("-")[0]))


def pages(names: str) -> list[str]:
    """The documents of some pages in ``docs/``."""
    return [f"docs/{name}" for name in names.split()]


# A page that is not named here is a warning, and so fails the build.
CONTENTS = {
    "Using geoquake": pages("download study-file inputs checking outputs publishing python glossary"),
    "Guided tour": [f"notebooks/{path.stem}" for path in NOTEBOOKS],
    "Subjects": pages("shaking ground liquefaction buildings stock fire casualties streets highways water money"),
    "Ways to run": pages("uncertainty rapid after-the-earthquake scale refitting"),
    "Evidence": pages("validation validating-fire models performance"),
    "Reference": pages("reference/keys reference/api upgrading"),
    "Development": [*(path.stem for path in ROOT.glob("CONTRIBUTING.md")), *pages("architecture")],
}


def add_contents(app: Sphinx, document: str, source: list[str]) -> None:
    """Give the README the site's contents, which would be noise in it as plain Markdown."""
    if document != root_doc:
        return
    for caption, documents in CONTENTS.items():
        entries = "\n".join(documents)
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}\n```\n"


def add_index(app: Sphinx, error: Exception | None) -> None:
    """Make the README the page that the site opens with."""
    if error is None and app.builder.name == "html":
        shutil.copy(app.outdir / f"{root_doc}.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    """Connect the steps above to Sphinx."""
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", add_contents)
    app.connect("build-finished", add_index)
