"""Where a layer comes from, and its rows as they were found."""

import difflib
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self, cast

import geopandas as gpd
import pandas as pd
from pydantic import AfterValidator, field_validator, model_validator
from pyproj import CRS
from pyproj.exceptions import CRSError

from geoquake._arrays import BoolArray, ObjectArray
from geoquake._settings import PathOrData, Settings
from geoquake.errors import InputError
from geoquake.io._files.text import codec_named

_MOST_HEADERS_SHOWN = 20
_FILE_NAME_LIKENESS = 0.75


def _known_crs(crs: Any) -> Any:
    if crs is None:
        return None
    try:
        system = CRS(crs)
    except CRSError:
        raise ValueError(f'{crs!r} is not a known CRS. Write it like "EPSG:6677".') from None
    if not (system.is_geographic or system.is_projected):
        raise ValueError(f'{crs!r} is "{system.name}", which gives no place on a map. Use one like "EPSG:6677".')
    return crs


Crs = Annotated[Any, AfterValidator(_known_crs)]


class Layer(Settings):
    """A file or an object in memory, with what is needed to read it.

    Wherever a layer is expected, a bare path, a GeoDataFrame or a dict of these keys will do. Give either ``path`` or
    ``data``. The other keys are needed only where the file does not speak for itself.

    Parameters
    ----------
    path
        A vector file (such as a GeoPackage, a shapefile, GeoJSON or GeoParquet), a CSV or Excel table, or a folder, zip
        or gzip file that holds them. In a study file, a relative path starts from that file's folder.
    data
        In Python, in place of ``path``: a GeoDataFrame, a DataFrame with coordinates or, for streets, a networkx graph.
    layer
        The name of the layer, the sheet, or the file within a zip or a folder, where there are several. By default
        the only one that fits is read.
    crs
        The coordinate reference system, such as ``"EPSG:6677"``. It overrides the file's own, with a warning. By
        default it is the file's, and a table's columns of longitude and latitude are taken as WGS 84.
    encoding
        The text encoding, such as ``"cp932"`` or ``"utf-8"``. By default it is detected.
    columns
        Your column for each of geoquake's, such as ``{"height_m": "measuredHeight"}``. A column that is not given here
        is found under its usual English and Japanese names.
    values
        For each of geoquake's columns, what your codes mean, such as ``{"structure": {"1": "wood", "9": "unknown"}}``.
        By default no code is translated.
    units
        For each of geoquake's columns, the unit of your numbers, such as ``{"height_m": "ft"}``. By default it is the
        unit that the table states in or under its header, or else geoquake's own.

    Examples
    --------
    >>> import pandas as pd, geoquake as gq
    >>> table = pd.DataFrame({"lon": [139.7], "lat": [35.7], "tall": [25]})
    >>> layer = gq.Layer(data=table, columns={"height_m": "tall"}, units={"height_m": "ft"})
    >>> gq.io.read_layer(layer, "buildings")["height_m"].round(2).tolist()
    [7.62]
    """

    path: PathOrData = None
    data: Any = None
    layer: str | None = None
    crs: Crs = None
    encoding: str | None = None
    columns: Mapping[str, str] = {}
    values: Mapping[str, Mapping[Any, Any]] = {}
    units: Mapping[str, str] = {}

    @model_validator(mode="before")
    @classmethod
    def _from_bare(cls, given: Any) -> Any:
        if isinstance(given, Layer):
            return {key: getattr(given, key) for key in given.model_fields_set}
        if isinstance(given, Mapping):
            return given
        if isinstance(given, str | os.PathLike):
            return {"path": given}
        return {"data": given}

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        check_one_source(self)
        return self

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            return encoding and codec_named(encoding)
        except LookupError:
            raise ValueError(f'"{encoding}" is not a known encoding. Try "cp932" or "utf-8".') from None


def check_one_source(layer: Layer) -> None:
    """For a validator: raise ValueError unless a layer has either a proper path or data."""
    if (layer.path is None) == (layer.data is None):
        raise ValueError('give the file as path = "..." (or in Python, either path or data).')
    if layer.path is not None and not isinstance(layer.path, Path):
        raise ValueError(f"path should be text in quotes, not {type(layer.path).__name__}.")


class Source(NamedTuple):
    """A column of a file as the source of one of geoquake's."""

    column: str
    """The name of geoquake's column."""
    name: str
    """The name of the file's column."""
    codes: Mapping[str, str] = {}
    """What the format's codes mean, in words that geoquake's column knows."""
    cells: pd.Series | None = None
    """What the format implies for each row, to be read in place of the column's own cells."""
    lenient: bool = False
    """Whether a value that is not understood is only a warning."""
    note: str | None = None
    """A remark for the table of how the inputs were read."""


NOT_THERE = (
    "duplicate", "underground", "demolished", "abandoned", "not built", "under construction", "not a building",
    "part of another building", "deleted", "far from the other rows",
)  # fmt: skip
"""The statuses of rows that are no building at their place, and so count in no area."""


class Exclusion(NamedTuple):
    """Rows that, by what a column of theirs says, are not what the layer is about."""

    status: str
    name: str
    """The column that says so."""
    rows: BoolArray


@dataclass
class Raw:
    """Rows as found, before any column is understood."""

    frame: pd.DataFrame
    origin: str
    """What messages call the layer: the name of its file, or its section if it has no file."""
    rows: ObjectArray
    """How the user would name each row: its line in a table, its number in a file, or its index."""
    nodes: pd.DataFrame | None = None
    """The ``start`` and ``end`` node of each row, where the source is a graph."""
    joins_at_vertices: bool = False
    """Whether the format has lines meet only where they share a vertex."""
    extent: tuple[float, float, float, float] | None = None
    """The box that the file says it was cut to, in degrees."""
    network: Mapping[str, pd.DataFrame] | None = None
    """Of an EPANET file: all its ``nodes``, and the ``sound`` links, which never fail, such as pumps and valves."""
    sources: tuple[Source, ...] = ()
    """What the publisher's own columns hold."""
    unrelated: frozenset[str] = frozenset()
    """Columns that have the name of one of geoquake's, and mean something else here."""
    exclusions: tuple[Exclusion, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict)
    """The units that a table states under its header."""


def crs_of(shapes: gpd.GeoDataFrame | gpd.GeoSeries) -> CRS:
    """The CRS of rows that have been placed, and so are known to have one."""
    return cast(CRS, shapes.crs)


def first_headers(frame: pd.DataFrame) -> str:
    """The names of a table's first columns, for an error that says what it has."""
    return ", ".join(map(str, frame.columns[:_MOST_HEADERS_SHOWN]))


def existing(path: Path) -> Path:
    """The path, or an error that points to a file of a similar name."""
    if path.exists():
        return path
    siblings = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
    near = difflib.get_close_matches(path.name, siblings, n=1, cutoff=_FILE_NAME_LIKENESS)
    hint = f'Did you mean "{near[0]}"?' if near else "Paths in a study file start from that file's folder."
    raise InputError(f"{path}: no such file. {hint}")
