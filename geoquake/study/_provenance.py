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
from geoquake.io._files.hashes import hash_path
from geoquake.io._geopackage.result import FORMAT_VERSION
from geoquake.io.formats._networkx import is_graph, read_graph
from geoquake.study._file import StudySections

_LIBRARIES = ("numpy", "scipy", "pandas", "geopandas", "shapely", "pyproj", "pyogrio", "rasterio", "networkx")


def _hash_frame(frame: pd.DataFrame) -> str:
    crs = getattr(frame, "crs", "")
    digest = hashlib.sha256(str(crs).encode())
    for name, column in frame.items():
        # pandas cannot hash shapes, nor cells such as lists.
        if isinstance(column, gpd.GeoSeries):
            column = column.to_wkb()
        elif column.dtype == object:
            column = column.astype(str)
        of_rows = pd.util.hash_pandas_object(column).to_numpy()
        digest.update(str(name).encode() + of_rows.tobytes())
    return digest.hexdigest()


def _tables_in_memory(setting: object, key: str) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each table or graph within a setting, under its dotted key. ``key`` is that of the setting itself."""
    if isinstance(setting, pd.DataFrame):
        yield key, setting
    elif is_graph(setting):
        yield key, read_graph(setting, key).frame
    elif isinstance(setting, BaseModel | Mapping):
        for name, inner in dict(setting).items():
            # A layer's data goes by the name of the layer.
            inner_key = key if name == "data" else f"{key}.{name}".lstrip(".")
            yield from _tables_in_memory(inner, inner_key)


def input_hashes(settings: BaseModel | None, files: Iterable[Path]) -> dict[Path | str, str]:
    """SHA-256 of each file, and of each table that was given in memory."""
    hashes: dict[Path | str, str] = {path: hash_path(path) for path in files}
    for key, frame in _tables_in_memory(settings, ""):
        hashes[f"{key} (in memory)"] = _hash_frame(frame)
    return hashes


def _relative(path: Path, folder: Path) -> str:
    """A result is passed around, and should not tell of its maker's folders."""
    is_inside = path.is_relative_to(folder) and ".." not in path.relative_to(folder).parts
    return path.relative_to(folder).as_posix() if is_inside else path.name


def _for_json(setting: object, folder: Path) -> Any:
    """A setting as plain values. What has none, such as a table or a function, is only named."""
    if isinstance(setting, BaseModel | Mapping):
        return {str(name): _for_json(inner, folder) for name, inner in dict(setting).items() if inner is not None}
    if isinstance(setting, list | tuple):
        return [_for_json(inner, folder) for inner in setting]
    if isinstance(setting, Path):
        return _relative(setting, folder)
    if isinstance(setting, pd.DataFrame | pd.Series | pd.Index | np.ndarray) or is_graph(setting):
        return f"{type(setting).__name__} in memory"
    if isinstance(setting, str | int | float):
        return setting
    return getattr(setting, "__qualname__", str(setting))


@cache
def _versions() -> dict[str, str]:
    return {
        "geoquake": __version__,
        "python": platform.python_version(),
        "gdal": pyogrio.__gdal_version_string__,
        **{name: version(name) for name in _LIBRARIES},
    }


def provenance(sections: StudySections, hashes: Mapping[Path | str, str], ledger: Ledger, folder: Path) -> pd.DataFrame:
    """A result's table ``provenance``, of ``kind``, ``name`` and ``value``. Settings and models have JSON as a value.

    Parameters
    ----------
    sections
        That the study was run with.
    hashes
        From `input_hashes`.
    ledger
        Of the run, for the models that it used.
    folder
        The study's. A path within it is given from there, and any other by its last part alone.
    """
    rows = [("format", "format_version", str(FORMAT_VERSION))]
    for name, number in _versions().items():
        rows.append(("version", name, number))
    for name, section in _for_json(sections, folder).items():
        rows.append(("setting", name, json.dumps(section, ensure_ascii=False)))
    for source, digest in hashes.items():
        rows.append(("input", _for_json(source, folder), f"sha256:{digest}"))
    for name, info in sorted(ledger.models.items()):
        facts = {"standing": info.standing, "citation": info.citation, "range": info.valid_range, "note": info.note}
        rows.append(("model", name, json.dumps(facts, ensure_ascii=False)))
    return pd.DataFrame(rows, columns=["kind", "name", "value"])
