"""Writing a result's layers and tables as one GeoPackage, and reading them back."""

import json
from collections.abc import Collection, Hashable, Iterable, Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio

from geoquake._ledger import Ledger
from geoquake.errors import InputError, OutputError
from geoquake.io._files.atomic import check_not_open, check_target, replacing
from geoquake.io._geopackage.layer import write_layer
from geoquake.io._geopackage.users_work import STYLE_NAME, STYLES, keep_users_work
from geoquake.io._layers.layer import safe_names
from geoquake.io._layers.source import existing
from geoquake.io._layers.vector import reading

FORMAT_VERSION = 1
# The kinds of object, as pandas names them, that GDAL has a type of field for.
_STORABLE = {"string", "boolean", "integer", "floating", "mixed-integer-float", "date", "datetime", "bytes"}
_RESERVED_NAMES = ["fid", "geom", "geometry", ""]
_JOURNAL_ENDINGS = ("-wal", "-shm", "-journal")


def _as_text(value: Any) -> str:
    """A list or a mapping as JSON, and anything else as it prints."""
    if not isinstance(value, list | tuple | dict | np.ndarray):
        return str(value)
    collection = value.tolist() if isinstance(value, np.ndarray) else value
    return json.dumps(collection, ensure_ascii=False, default=str)


def _has_field_type(column: pd.Series) -> bool:
    if column.dtype.kind == "O":
        return pd.api.types.infer_dtype(column) in _STORABLE
    # Durations and complex numbers have none.
    return column.dtype.kind not in "mc"


def _storable(values: pd.Series | pd.Index) -> pd.Series:
    """A column on a plain index, as text if a GeoPackage has no type for it."""
    column = pd.Series(values.array, dtype=values.dtype, copy=False)
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    if _has_field_type(column):
        return column
    objects = pd.Series(column.to_numpy(dtype=object))
    return objects.map(_as_text, na_action="ignore").astype("string")


def storable(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with names and types that a GeoPackage can hold. An index with a name becomes a column."""
    is_spatial = isinstance(frame, gpd.GeoDataFrame)
    attributes: list[tuple[Hashable, pd.Series | pd.Index]] = [
        (name, column) for name, column in frame.items() if not (is_spatial and name == "geometry")
    ]
    for level, name in enumerate(frame.index.names):
        if name is not None and name not in frame:
            attributes.append((name, frame.index.get_level_values(level)))
    names = safe_names([name for name, _ in attributes], _RESERVED_NAMES)
    columns = {name: _storable(column) for name, (_, column) in zip(names, attributes, strict=True)}
    if is_spatial:
        return gpd.GeoDataFrame(columns | {"geometry": frame.geometry.array}, copy=False)
    return pd.DataFrame(columns, copy=False)


def _check_name(path: Path, inputs: Iterable[Path]) -> None:
    check_target(path, inputs)
    if path.suffix.lower() != ".gpkg":
        raise OutputError(f"{path}: a result is a GeoPackage, so its name must end in .gpkg.")


def check_geopackage_target(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before a run, a path that its result could not be written to."""
    _check_name(path, inputs)
    check_not_open(path)


def write_geopackage(
    path: Path, layers: Mapping[str, pd.DataFrame], inputs: Iterable[Path] = (), replaceable: Collection[str] = ()
) -> None:
    """Write some layers, so that the file is either whole or as it was.

    Parameters
    ----------
    layers
        The layers and tables, by name.
    inputs
        Files that must never be overwritten.
    replaceable
        The tables that geoquake writes. If an earlier file has others that would be lost, a copy of it is kept.
    """
    _check_name(path, inputs)
    with replacing(path) as draft:
        for name, frame in layers.items():
            write_layer(storable(frame), draft, name)
        if path.exists():
            keep_users_work(path, draft, replaceable)
    # A journal left by a program that had the old file open would be replayed onto the new one.
    for ending in _JOURNAL_ENDINGS:
        Path(f"{path.resolve()}{ending}").unlink(missing_ok=True)


def _check_format_version(provenance: pd.DataFrame, origin: str) -> None:
    stated = provenance.query("name == 'format_version'")["value"]
    if len(stated) != 1 or not str(stated.iloc[0]).isdecimal():
        raise InputError(f"{origin}: its provenance table does not say which format version it has.")
    if int(stated.iloc[0]) > FORMAT_VERSION:
        raise InputError(
            f"{origin} has format version {stated.iloc[0]}, and this geoquake reads up to {FORMAT_VERSION}. "
            "Upgrade geoquake."
        )


def _read_layer(path: Path, name: str) -> pd.DataFrame:
    frame: pd.DataFrame = pyogrio.read_dataframe(path, layer=name, use_arrow=True)
    info = pyogrio.read_info(path, layer=name)
    # Whole numbers and flags with gaps would come back as floats and objects.
    for column, dtype in zip(info["fields"], info["dtypes"], strict=True):
        if dtype.startswith(("int", "bool")) and frame[column].isna().any():
            frame[column] = frame[column].astype("boolean" if dtype == "bool" else "Int64")
    return frame


def _as_written(path: Path, names: list[str]) -> list[str]:
    """In the order in which they were written. GDAL lists the layers with geometry before the tables."""
    contents = pyogrio.read_dataframe(path, sql="SELECT table_name FROM gpkg_contents ORDER BY rowid")
    listed = [name for name in contents["table_name"] if name in names]
    return list(dict.fromkeys([*listed, *names]))


def read_geopackage(path: Path) -> dict[str, pd.DataFrame]:
    """The layers and tables of a stored result, by name. Any other file, or one of a later format, is refused."""
    with reading(existing(path).name, Ledger()):
        names = [str(name) for name, _ in pyogrio.list_layers(path)]
        if not {"summary", "provenance"} <= set(names):
            raise InputError(f"{path.name} is not a geoquake result: it has no summary and provenance tables.")
        layers = {name: _read_layer(path, name) for name in _as_written(path, names)}
    _check_format_version(layers["provenance"], path.name)

    # geoquake's own styles are written anew each time. Those that the user saved from QGIS are kept.
    styles = layers.pop(STYLES, None)
    if styles is not None:
        is_users = styles["styleName"] != STYLE_NAME
        if is_users.any():
            update_time = pd.to_datetime(styles["update_time"], utc=True)
            layers[STYLES] = styles[is_users].assign(update_time=update_time)
    return layers
