"""The folder through which the tasks of a run on Dask hand on their work."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.feather
from numpy.typing import NDArray


@dataclass(frozen=True)
class WorkFolder:
    """Intermediate tables and arrays, by name. Each file appears whole or not at all, so a task can safely run twice.

    A name is a path within the folder, without its suffix.
    """

    path: Path

    @classmethod
    def within(cls, parent: Path, key: str) -> Self:
        """The folder of one run. What an earlier try left in ``parent`` is kept only if it had the same ``key``."""
        for stale in set(parent.glob("*")) - {parent / key}:
            shutil.rmtree(stale, ignore_errors=True)
        return cls(parent / key)

    @contextmanager
    def writing(self, file: str) -> Iterator[Path]:
        """A temporary path to write to, which becomes ``file`` once the block has ended."""
        target = self.path / file
        target.parent.mkdir(parents=True, exist_ok=True)
        temporary = self.path / f"{uuid.uuid4().hex}.part{target.suffix}"
        yield temporary
        temporary.replace(target)

    def save(self, name: str, table: pd.DataFrame | pa.Table) -> None:
        """Write a table, without its index."""
        if isinstance(table, pd.DataFrame):
            table = pa.Table.from_pandas(table, preserve_index=False, nthreads=1)
        with self.writing(f"{name}.arrow") as temporary:
            pyarrow.feather.write_feather(table, temporary, compression="lz4")

    def load(self, name: str, columns: list[str] | None = None) -> pa.Table:
        """A table, or only some of its columns."""
        return pyarrow.feather.read_table(self.path / f"{name}.arrow", columns)

    def names(self, folder: str) -> list[str]:
        """The names of the tables in a subfolder, in order."""
        return sorted(f"{folder}/{path.stem}" for path in (self.path / folder).glob("*.arrow"))

    def stacked(self, folder: str) -> pd.DataFrame:
        """The tables of sums in a subfolder, one under another. With none, an empty table that has only ``key``."""
        tables = [self.load(name).to_pandas() for name in self.names(folder)]
        return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame({"key": []})

    def gathered(self, folder: str, columns: list[str] | None = None) -> pa.Table:
        """The rows that several tasks wrote for one partition, in the order of their column ``row``."""
        wanted = None if columns is None else ["row", *columns]
        parts = [self.load(name, wanted) for name in self.names(folder)]
        return pa.concat_tables(parts, promote_options="permissive").sort_by("row")

    def save_arrays(self, folder: str, **arrays: Any) -> None:
        """Write each array to a file of its own in a subfolder."""
        for name, values in arrays.items():
            with self.writing(f"{folder}/{name}.npy") as temporary:
                np.save(temporary, values, allow_pickle=False)

    def array(self, folder: str, name: str) -> NDArray[Any]:
        """An array, mapped from its file so that only the parts in use are read."""
        return np.asarray(np.load(self.path / folder / f"{name}.npy", mmap_mode="r", allow_pickle=False))
