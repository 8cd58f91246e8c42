"""The result GeoPackage."""

import json
from collections.abc import Collection, Iterable, Mapping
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
_STORABLE = {"string", "boolean", "integer", "floating", "mixed-integer-float", "date", "datetime", "bytes"}


def _as_text(value: Any) -> str:
    if isinstance(value, list | tuple | dict | np.ndarray):
        return json.dumps(value.tolist() if isinstance(value, np.ndarray) else value, ensure_ascii=False, default=str)
    return str(value)


def _storable(values: pd.Series | pd.Index) -> pd.Series:
    column = pd.Series(values.array, dtype=values.dtype, copy=False)
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object)
    if column.dtype.kind in "mc" or (column.dtype.kind == "O" and pd.api.types.infer_dtype(column) not in _STORABLE):
        return pd.Series(column.to_numpy(dtype=object)).map(_as_text, na_action="ignore").astype("string")
    return column


def storable(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with names and types that a GeoPackage can hold. An index with a name becomes a column."""
    spatial = isinstance(frame, gpd.GeoDataFrame)
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    own = [(name, column) for name, column in frame.items() if not (spatial and name == "geometry")]
    own += [(name, frame.index.get_level_values(name)) for name in levels]
    names = safe_names([name for name, _ in own], ["fid", "geom", "geometry", ""])
    columns = {name: _storable(column) for name, (_, column) in zip(names, own, strict=True)}
    if spatial:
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
    """Write some layers. Tables of an earlier file there are kept in a copy, unless they are ``replaceable``."""
    _check_name(path, inputs)
    with replacing(path) as draft:
        for name, frame in layers.items():
            write_layer(storable(frame), draft, name)
        if path.exists():
            keep_users_work(path, draft, replaceable)
    # A journal left by a program that had the old file open would be replayed onto the new one.
    for journal in ("-wal", "-shm", "-journal"):
        Path(f"{path.resolve()}{journal}").unlink(missing_ok=True)


def read_geopackage(path: Path) -> dict[str, pd.DataFrame]:
    with reading(existing(path).name, Ledger()):
        names = [str(name) for name, _ in pyogrio.list_layers(path)]
        if not {"summary", "provenance"} <= set(names):
            raise InputError(f"{path.name} is not a geoquake result: it has no summary and provenance tables.")
        layers = {name: _read_layer(path, name) for name in names}
    stated = layers["provenance"].query("name == 'format_version'")["value"]
    if len(stated) != 1 or not str(stated.iloc[0]).isdecimal():
        raise InputError(f"{path.name}: its provenance table does not say which format version it has.")
    if int(stated.iloc[0]) > FORMAT_VERSION:
        raise InputError(
            f"{path.name} has format version {stated.iloc[0]}, and this geoquake reads up to {FORMAT_VERSION}. "
            "Upgrade geoquake."
        )
    # geoquake's own styles are written anew each time. Those that the user saved from QGIS are kept.
    if (styles := layers.pop(STYLES, None)) is not None and (own := styles["styleName"] != STYLE_NAME).any():
        layers[STYLES] = styles[own].assign(update_time=pd.to_datetime(styles["update_time"], utc=True))
    return layers


def _read_layer(path: Path, name: str) -> pd.DataFrame:
    frame = pyogrio.read_dataframe(path, layer=name, use_arrow=True)
    info = pyogrio.read_info(path, layer=name)
    # Whole numbers and flags with gaps would come back as floats and objects.
    for column, kind in zip(info["fields"], info["dtypes"], strict=True):
        if kind.startswith(("int", "bool")) and frame[column].isna().any():
            frame[column] = frame[column].astype("boolean" if kind == "bool" else "Int64")
    return frame
