"""The two kinds of small file that the demo writes: tables, and study files that ship with the package."""

from importlib.resources import files
from pathlib import Path

import pandas as pd

from geoquake.io._files.atomic import replacing


def write_table(folder: Path, name: str, table: pd.DataFrame) -> None:
    """Write ``synthetic-NAME.csv`` in a folder."""
    with replacing(folder / f"synthetic-{name}.csv") as draft:
        table.to_csv(draft, index=False)


def packaged(name: str) -> bytes:
    """The content of one of the demo's study files."""
    return (files("geoquake.demo") / name).read_bytes()


def write_study(path: Path) -> None:
    """Write the demo's study file of that name. One that is there already is kept, so that edits to it survive."""
    if not path.exists():
        with replacing(path) as draft:
            draft.write_bytes(packaged(path.name))
