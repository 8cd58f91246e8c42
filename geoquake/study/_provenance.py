"""What a result was made from: versions, settings, inputs and models."""

import hashlib
import json
import platform
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
from pydantic import BaseModel

from geoquake._ledger import Ledger
from geoquake._version import __version__
from geoquake.io._geopackage.result import FORMAT_VERSION
from geoquake.io.formats._networkx import is_graph, read_graph
from geoquake.study._file import StudySections

_LIBRARIES = ("numpy", "scipy", "pandas", "geopandas", "shapely", "pyproj", "pyogrio", "rasterio", "networkx")


def hash_path(path: Path) -> str:
    if path.is_dir():
        return hashlib.sha256(" ".join(map(hash_path, sorted(path.iterdir()))).encode()).hexdigest()
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _hash_frame(frame: pd.DataFrame) -> str:
    digest = hashlib.sha256(str(getattr(frame, "crs", "")).encode())
    for name, column in frame.items():
        if isinstance(column, gpd.GeoSeries):
            column = column.to_wkb()
        elif column.dtype == object:
            column = column.astype(str)
        digest.update(str(name).encode() + pd.util.hash_pandas_object(column).to_numpy().tobytes())
    return digest.hexdigest()


def _in_memory(value: Any, place: str) -> Iterator[tuple[str, pd.DataFrame]]:
    if isinstance(value, pd.DataFrame):
        yield place, value
    elif is_graph(value):
        yield place, read_graph(value, place).frame
    elif isinstance(value, BaseModel | Mapping):
        for name, inner in dict(value).items():
            yield from _in_memory(inner, place if name == "data" else f"{place}.{name}".lstrip("."))


def input_hashes(settings: BaseModel | None, files: Iterable[Path]) -> dict[Path | str, str]:
    """SHA-256 of each file, and of each table that was given in memory."""
    hashes: dict[Path | str, str] = {path: hash_path(path) for path in files}
    return hashes | {f"{place} (in memory)": _hash_frame(frame) for place, frame in _in_memory(settings, "")}


def _relative(path: Path, folder: Path) -> str:
    """A result is passed around, and should not tell of its maker's folders."""
    inside = path.is_relative_to(folder) and ".." not in path.relative_to(folder).parts
    return path.relative_to(folder).as_posix() if inside else path.name


def _plain(value: Any, folder: Path) -> Any:
    if isinstance(value, BaseModel | Mapping):
        return {str(name): _plain(inner, folder) for name, inner in dict(value).items() if inner is not None}
    if isinstance(value, list | tuple):
        return [_plain(inner, folder) for inner in value]
    if isinstance(value, Path):
        return _relative(value, folder)
    if isinstance(value, pd.DataFrame | pd.Series | pd.Index | np.ndarray) or is_graph(value):
        return f"{type(value).__name__} in memory"
    return value if isinstance(value, str | int | float) else getattr(value, "__qualname__", str(value))


@cache
def _versions() -> dict[str, str]:
    own = {"geoquake": __version__, "python": platform.python_version(), "gdal": pyogrio.__gdal_version_string__}
    return own | {name: version(name) for name in _LIBRARIES}


def provenance(sections: StudySections, hashes: Mapping[Path | str, str], ledger: Ledger, folder: Path) -> pd.DataFrame:
    """A table of ``kind``, ``name`` and ``value``. Settings and models have JSON as their value."""
    rows = [("format", "format_version", str(FORMAT_VERSION))]
    rows += [("version", name, number) for name, number in _versions().items()]
    rows += [("setting", name, json.dumps(keys, ensure_ascii=False)) for name, keys in _plain(sections, folder).items()]
    rows += [("input", _plain(source, folder), f"sha256:{digest}") for source, digest in hashes.items()]
    for name, info in sorted(ledger.models.items()):
        facts = {"standing": info.standing, "citation": info.citation, "range": info.valid_range, "note": info.note}
        rows.append(("model", name, json.dumps(facts, ensure_ascii=False)))
    return pd.DataFrame(rows, columns=["kind", "name", "value"])
