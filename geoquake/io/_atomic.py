"""Writing a file so that it is either whole or untouched."""

import os
import sqlite3
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from pyogrio.errors import DataLayerError, DataSourceError

from geoquake.errors import OutputError


def check_target(path: Path, inputs: Iterable[Path] = ()) -> None:
    """Refuse a path that is a folder or one of the inputs."""
    if path.is_dir():
        raise OutputError(f"{path} is a folder. Give the name of a file.")
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise OutputError(f"{path} is an input of this study, and is never overwritten. Choose another name.")


@contextmanager
def replacing(path: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """A path to write to, which takes the place of ``path`` once the block has ended well."""
    check_target(path, inputs)
    target = path.resolve()
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".geoquake-", dir=target.parent) as folder:
            draft = Path(folder, target.name)
            yield draft
            with draft.open("r+b") as file:
                os.fsync(file.fileno())
            draft.replace(target)
    except (OSError, sqlite3.Error, DataSourceError, DataLayerError) as error:
        cause = str(getattr(error, "strerror", None) or error)[:300].rstrip(".")
        raise OutputError(
            f"{path} could not be written: {cause}. Check that the disk has room and that no other program has "
            "the file open. Any earlier file is unchanged."
        ) from error
