"""The pieces of reStructuredText that both references are written with."""

import textwrap
from collections.abc import Iterable
from pathlib import Path

FOLDER = Path(__file__).resolve().parents[1] / "reference"


def heading(title: str, underline: str) -> str:
    """A title over a line of one character."""
    return f"{title}\n{underline * len(title)}"


def directive(name: str, argument: str = "", options: Iterable[str] = (), body: str = "") -> str:
    """A directive, with options such as ``:widths: 1 2``."""
    inside = "\n".join([*options, "", body])
    return f".. {name}:: {argument}\n{textwrap.indent(inside, '   ')}".rstrip()


def write_page(name: str, paragraphs: Iterable[str]) -> None:
    """Write a page into ``docs/reference/``, which git ignores."""
    FOLDER.mkdir(exist_ok=True)
    (FOLDER / f"{name}.rst").write_text("\n\n".join(paragraphs) + "\n", encoding="utf-8")
