"""Where a layer comes from, and its rows as they were found."""

import difflib
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, NamedTuple, Self

import pandas as pd
from pydantic import AfterValidator, field_validator, model_validator
from pyproj import CRS
from pyproj.exceptions import CRSError

from geoquake._arrays import BoolArray, ObjectArray
from geoquake._settings import PathOrData, Settings
from geoquake.errors import InputError
from geoquake.io._files.text import codec_named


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

    Wherever a layer is expected, a bare path, GeoDataFrame or dict of these keys will do.

    Attributes
    ----------
    path, data
        A file, or else a GeoDataFrame, a DataFrame with coordinates or (for streets) a networkx graph.
    layer
        The layer, sheet or zip member, where the file holds several.
    crs, encoding
        For a file that does not state them.
    columns
        Your column for each of geoquake's: ``{"height_m": "measuredHeight"}``.
    values
        Translations of your codes: ``{"structure": {"1": "wood", "9": "unknown"}}``.
    units
        The unit of your numbers, where it is not geoquake's: ``{"height_m": "ft"}``.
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
        return {"path" if isinstance(given, str | os.PathLike) else "data": given}

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.path is None) == (self.data is None):
            raise ValueError('give the file as path = "..." (or in Python, either path or data).')
        if self.path is not None and not isinstance(self.path, Path):
            raise ValueError(f"path should be text in quotes, not {type(self.path).__name__}.")
        return self

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            return encoding and codec_named(encoding)
        except LookupError:
            raise ValueError(f'"{encoding}" is not a known encoding. Try "cp932" or "utf-8".') from None


class Source(NamedTuple):
    """A column of a file as the source of one of geoquake's."""

    column: str
    """geoquake's."""
    name: str
    """The file's."""
    codes: Mapping[str, str] = {}
    """What the format's codes mean, in words that geoquake's column knows."""
    cells: pd.Series | None = None
    """What the format implies for each row, to be read in place of the column's own cells."""
    lenient: bool = False
    """Whether a value that is not understood is only a warning."""
    note: str | None = None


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
    rows: ObjectArray
    """How the user would name each row: its line in a table, its number in a file, or its index."""
    nodes: pd.DataFrame | None = None
    """The ``start`` and ``end`` node of each row, where the source is a graph."""
    joins_at_vertices: bool = False
    """Whether the format has lines meet only where they share a vertex."""
    extent: tuple[float, float, float, float] | None = None
    """The box that the file says it was cut to, in degrees."""
    network: Mapping[str, pd.DataFrame] | None = None
    """Of an EPANET file: all its ``nodes``, and the ``sound`` links that are not pipes."""
    sources: tuple[Source, ...] = ()
    """What the publisher's own columns hold."""
    unrelated: frozenset[str] = frozenset()
    """Columns that have the name of one of geoquake's, and mean something else here."""
    exclusions: tuple[Exclusion, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict)
    """The units that a table states under its header."""


def existing(path: Path) -> Path:
    """The path, or an error that points to a file of a similar name."""
    if path.exists():
        return path
    siblings = [entry.name for entry in path.parent.iterdir()] if path.parent.is_dir() else []
    near = difflib.get_close_matches(path.name, siblings, n=1, cutoff=0.75)
    hint = f'Did you mean "{near[0]}"?' if near else "Paths in a study file start from that file's folder."
    raise InputError(f"{path}: no such file. {hint}")
