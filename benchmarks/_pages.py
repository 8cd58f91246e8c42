"""Writing what a fit finds into the package's tables and the manual's pages."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

from geoquake.models import _catalogue

ROOT = Path(__file__).resolve().parents[1]


def write_table(model: str, table: pd.DataFrame) -> None:
    """Replace a model's built-in coefficients."""
    path = ROOT / "geoquake" / "models" / "tables" / f"{model}.csv"
    table.to_csv(path, index=False, float_format="%.6g", lineterminator="\n")


def reload_tables() -> None:
    """Have the models of this process read their tables again."""
    _catalogue.forget_tables()


def markdown_table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A table as the manual writes them."""
    lines = [f"| {' | '.join(map(str, cells))} |" for cells in (head, *rows)]
    lines.insert(1, "|---" * len(head) + "|")
    return "\n".join(lines)


def write_part(page: str, name: str, text: str) -> None:
    """Replace what stands between the comments ``name: start`` and ``name: end`` in a page."""
    path = ROOT / page
    marked = re.compile(rf"(<!-- {name}: start -->\n).*?(<!-- {name}: end -->)", re.DOTALL)
    content, found = marked.subn(lambda marks: f"{marks[1]}{text}\n{marks[2]}", path.read_text(encoding="utf-8"))
    if found != 1:
        raise SystemExit(f"{page} should have one part marked {name}, and has {found}.")
    path.write_text(content, encoding="utf-8")
