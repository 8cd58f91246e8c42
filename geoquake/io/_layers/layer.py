"""From any source to a layer with standard columns and usable geometry; and back to the user's rows."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, bools
from geoquake._folding import key, plain
from geoquake._ledger import Fact, Ledger, counted
from geoquake._settings import parse_settings, suggestion
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import Plane, corners
from geoquake.io._columns.schema import Column, Schema, distinct, read_columns
from geoquake.io._columns.units import require_unit
from geoquake.io._columns.values import is_range
from geoquake.io._files import archive as _archive
from geoquake.io._layers import pieces as _pieces
from geoquake.io._layers import vector as _vector
from geoquake.io._layers.checks import check_layer
from geoquake.io._layers.geometry import LEFT_OUT, OK, POSITION_COLUMNS, located, usable_geometry
from geoquake.io._layers.source import Layer, Raw, existing
from geoquake.io._layers.strays import STRAY, find_strays
from geoquake.io._tables import table as _table
from geoquake.io.formats import _gml, _networkx, _osm
from geoquake.io.formats._epanet import layer as _epanet
from geoquake.io.formats._osm_tags import is_tagged
from geoquake.io.formats._publishers import as_published

_SUFFIXES = (*_table.SUFFIXES, *_vector.SUFFIXES, *_vector.PARQUET_SUFFIXES, *_osm.SUFFIXES, ".inp")
# pandas likes its columns in blocks, which for a large layer costs too much memory.
_LARGE = 100_000


@dataclass(frozen=True)
class Loaded:
    """A layer that has been read and understood. Every array has one entry per input row."""

    raw: Raw
    frame: gpd.GeoDataFrame
    """The user's rows, untouched."""
    values: pd.DataFrame
    """The standard columns, null where the input does not say."""
    sources: Mapping[str, list[str]]
    geometry: ObjectArray
    """Valid geometry in the frame's CRS; None where the status is not ok."""
    status: ObjectArray
    name: str = ""
    """Its section of the study."""
    as_read: pd.DataFrame | None = None
    """The standard columns before `with_values` added to them."""

    def with_values(self, values: pd.DataFrame) -> "Loaded":
        return replace(self, values=values, as_read=self.values)

    def implied(self, name: str) -> BoolArray:
        """The rows whose value was worked out from their other columns."""
        return bools((self.values if self.as_read is None else self.as_read)[name].isna() & self.values[name].notna())

    def on(self, plane: Plane) -> ObjectArray:
        """The geometry in metres."""
        return plane.project(self.geometry, self.frame.crs)

    def corners(self) -> tuple[FloatArray, FloatArray]:
        return corners(self.geometry, self.frame.crs)

    @cached_property
    def _marks(self) -> pd.DataFrame | None:
        """Which attributes were estimated, if the layer is itself a result of geoquake's."""
        if "estimated" not in self.frame or "status" not in self.frame:
            return None
        codes, lists = distinct(self.frame["estimated"])
        marks = pd.Series(lists, dtype="string").str.get_dummies(",").astype(bool)
        return marks.reindex(codes, fill_value=False) if set(marks) <= set(self.values) else None

    def estimated_before(self, name: str) -> BoolArray:
        """The rows whose value of an attribute is an earlier step's estimate, and so stays marked."""
        if self._marks is None or name not in self._marks:
            return np.zeros(len(self.frame), dtype=bool)
        return bools(self._marks[name])

    def _adds_nothing(self, own: pd.Series, result: Any) -> bool:
        """Whether a user's column is an earlier result, or says only what the result of its name says."""
        known = own.notna().to_numpy()
        new = pd.Series(getattr(result, "array", result))[known].to_numpy(dtype=object, na_value=None)
        return self._marks is not None or own[known].tolist() == new.tolist()

    def with_results(
        self,
        results: Mapping[str, Any],
        crs: Any = None,
        rows: IntArray | None = None,
        geometry: ObjectArray | None = None,
        fresh: Collection[str] = (),
    ) -> gpd.GeoDataFrame:
        """The user's rows with result columns added. A column of theirs that is in the way gets ``_input``.

        With ``rows`` and ``geometry`` (in ``crs``), the output is pieces of those rows, on a new index. The ``fresh``
        results are kept by nothing else, and need no copy.
        """
        own = pd.DataFrame(self.frame, copy=False).drop(columns=self.frame.active_geometry_name)
        if rows is None:
            shapes = self.frame.geometry
            same = crs is None or shapes.crs.equals(crs)
            geometry, crs = (shapes.array.copy(), None) if same else (shapes.to_crs(crs).array, crs)
        else:
            own = own.iloc[rows].reset_index(drop=True)
        own = own.drop(
            columns=[name for name in results if name in own and self._adds_nothing(own[name], results[name])]
        )
        own.columns = safe_names(own.columns, [*results, "geometry"])
        # Each column is copied once, so that changing a result changes no input and no prepared study.
        columns = {
            name: column if name in fresh else _copied(column) for name, column in (*own.items(), *results.items())
        }
        columns["geometry"] = gpd.GeoSeries(geometry, own.index, crs or self.frame.crs)
        return gpd.GeoDataFrame(columns, own.index, copy=len(own) < _LARGE)


def _copied(column: Any) -> Any:
    values = getattr(column, "array", column)
    return values.copy() if hasattr(values, "copy") else values


def plane_for(*layers: Loaded) -> Plane:
    return Plane.around(*np.hstack([layer.corners() for layer in layers]))


def safe_names(names: Any, reserved: list[str]) -> list[str]:
    """Names that clash neither with the reserved ones nor, in any case, with each other."""
    taken = {name.lower() for name in reserved}
    safe = []
    for name in map(str, names):
        while name.lower() in taken:
            name += "_input"
        taken.add(name.lower())
        safe.append(name)
    return safe


def _read_folder(folder: Path, origin: str, spec: Layer, schema: Schema, ledger: Ledger, depth: int) -> Raw:
    members = _pieces.data_files(folder)
    for member in members:
        ledger.note_file(member)
    named = [member for member in members if member.stem == spec.layer]
    if named:
        members = named
        spec = spec.replace(layer=None)
    if len(members) > 1:
        ledger.assume(f"The {len(members):,} files in {origin} are taken together as {schema.name}.")
    readers = {member: partial(_read_file, member, member.name, spec, schema, ledger, depth) for member in members}
    return _pieces.stacked(_archive.readable(readers.items(), schema.name, origin, ledger), origin)


def _read_file(path: Path, origin: str, spec: Layer, schema: Schema, ledger: Ledger, depth: int = 0) -> Raw:
    """The rows of a file or a folder. ``depth`` is the number of archives that it came out of."""
    suffix = path.suffix.lower()
    raw = _gml.read_gml(path, schema.name, spec, ledger)
    if raw is not None:
        return raw
    if path.is_dir() and suffix not in (".gdb", *_vector.PARQUET_SUFFIXES):
        return _read_folder(path, origin, spec, schema, ledger, depth)
    if suffix in (".zip", ".gz"):
        _archive.refuse_nesting(depth, origin)
        with _archive.unpacked(path, origin, _SUFFIXES, spec.layer) as (member, layer):
            return _read_file(member, origin, spec.replace(layer=layer), schema, ledger, depth + 1)
    if suffix in _table.SUFFIXES and not _vector.is_geojson(path):
        known = [name for column in (*schema.columns, *POSITION_COLUMNS) for name in column.names]
        keys = {key(name) for name in (*known, *spec.columns.values())}
        return _table.read_table(path, origin, spec, keys, ledger, schema.name)
    if suffix in _vector.PARQUET_SUFFIXES:
        return _vector.read_parquet(path, origin, ledger)
    if suffix == ".inp":
        return _epanet.read_epanet(path, origin, spec.encoding, ledger)
    if suffix in _osm.SUFFIXES:
        return _osm.read_osm(path, origin, schema, ledger)
    return _vector.read_vector(path, origin, spec, schema, ledger)


def read_raw(spec: Layer, schema: Schema, ledger: Ledger) -> Raw:
    """The rows of any source, with or without positions."""
    if spec.path is not None:
        for path in (existing(spec.path), *_vector.side_files(spec.path).values()):
            ledger.note_file(path)
        raw = _read_file(spec.path, spec.path.name, spec, schema, ledger)
    elif _networkx.is_graph(spec.data):
        raw = _networkx.read_graph(spec.data, schema.name)
    elif isinstance(spec.data, pd.DataFrame | gpd.GeoSeries):
        frame = gpd.GeoDataFrame(geometry=spec.data) if isinstance(spec.data, gpd.GeoSeries) else spec.data.copy()
        if frame.columns.has_duplicates:
            raise InputError(f'{schema.name}: two columns are called "{frame.columns[frame.columns.duplicated()][0]}".')
        raw = Raw(frame, schema.name, frame.index.to_numpy())
    else:
        raise InputError(f"{schema.name}: expected a path or a GeoDataFrame, not {type(spec.data).__name__}.")
    raw = as_published(raw, schema, ledger) if len(raw.frame) else raw
    if len(raw.frame) == 0:
        raise InputError(f"{raw.origin} has no rows.")
    ledger.record(Fact(schema.name, raw.origin, "file", rows=len(raw.frame)))
    return raw


def check_keys(spec: Layer, section: str, columns: tuple[Column, ...]) -> None:
    """Refuse ``columns``, ``values`` and ``units`` settings for columns that the layer does not have."""
    known = dict.fromkeys(column.name for column in columns)
    if problems := [
        f'[{section}] {setting}: geoquake has no column "{name}" here. {suggestion(name, known)}'
        for setting in ("columns", "values", "units")
        for name in getattr(spec, setting)
        if name not in known
    ]:
        raise InputError(*problems)
    for name, unit in spec.units.items():
        require_unit(name, unit, f"[{section}] units")


def read_columns_of(
    spec: Layer, section: str, columns: tuple[Column, ...], ledger: Ledger, required: tuple[str, ...] = ()
) -> pd.DataFrame:
    """The standard columns of a table with no positions. Its ``attrs`` hold its origin."""
    check_keys(spec, section, columns)
    raw = read_raw(spec, Schema(section, (), columns), ledger)
    return required_values(raw, spec, section, columns, required, ledger)


def required_values(
    raw: Raw, spec: Layer, section: str, columns: tuple[Column, ...], required: tuple[str, ...], ledger: Ledger
) -> pd.DataFrame:
    """The standard columns of a table, of which some must have a value in every row."""
    values, sources = read_columns(raw, spec, section, columns, False, ledger)
    for name in required:
        if not sources[name]:
            raise InputError(
                f"{raw.origin} has no column {name}. It has: {', '.join(map(str, raw.frame.columns[:20]))}. "
                f'Name yours under [{section}]: columns = {{ {name} = "..." }}.'
            )
        if (blank := values[name].isna().to_numpy()).any():
            raise InputError(
                f"{raw.origin}: {counted(blank.sum(), 'row')} with no {name} (first: row {raw.rows[blank][0]})."
            )
    values.attrs["origin"] = raw.origin
    return values


def _reasons_to_leave_out(raw: Raw, frame: gpd.GeoDataFrame, schema: Schema, ledger: Ledger) -> pd.Series | None:
    """For each row that is not what its layer is about, why; None if all are."""
    rows = {STRAY: find_strays(raw, frame, schema.name, ledger)} if schema.is_checked else {}
    for status, name, excluded in raw.exclusions:
        ledger.record(Fact(schema.name, raw.origin, "used", name, "status"))
        rows[status] = rows.get(status, False) | excluded
    if not any(excluded.any() for excluded in rows.values()):
        return None
    return pd.Series(np.select(list(rows.values()), list(rows), np.array(None)), dtype=object)


def understand(
    raw: Raw, spec: Layer, schema: Schema, ledger: Ledger
) -> tuple[gpd.GeoDataFrame, pd.DataFrame, dict[str, list[str]]]:
    """The rows with their geometry, the standard columns, and where each came from. All faults are raised together."""
    check_keys(spec, schema.name, (*schema.columns, *POSITION_COLUMNS))
    problems: list[str] = []
    try:
        frame = located(raw, spec, schema.name, ledger)
    except InputError as error:
        problems.extend(error.problems)
    try:
        values, sources = read_columns(raw, spec, schema.name, schema.columns, is_tagged(raw.frame), ledger)
    except InputError as error:
        problems.extend(error.problems)
    if problems:
        raise InputError(*problems)
    ledger.record(Fact(schema.name, raw.origin, "file", rows=len(frame), note=frame.crs.name))
    if schema.is_checked:
        check_layer(raw, frame, values, sources, schema, ledger)
    reasons = _reasons_to_leave_out(raw, frame, schema, ledger)
    return frame, values if reasons is None else values.assign(**{LEFT_OUT: reasons}), sources


def load(source: Any, schema: Schema, ledger: Ledger, raw: Raw | None = None) -> Loaded:
    """Read a layer. ``raw`` is its rows, if a reader for a special format has them already."""
    spec = source if isinstance(source, Layer) else parse_settings(Layer, source, schema.name)
    raw = raw or read_raw(spec, schema, ledger)
    frame, values, sources = understand(raw, spec, schema, ledger)
    geometry, status = usable_geometry(frame, values, raw.origin, schema, ledger)
    left_out = pd.Series(status[status != OK]).value_counts().sort_index()
    if left_out.sum() == len(status):
        reasons = ", ".join(f"{reason} ({rows:,})" for reason, rows in left_out.items())
        raise InputError(f"{raw.origin}: no row has a usable geometry, or is one of the {schema.name}: {reasons}.")
    for reason, rows in left_out.items():
        ledger.record(Fact(schema.name, raw.origin, "left_out", rows=rows, note=reason))
    return Loaded(raw, frame, values.drop(columns=LEFT_OUT, errors="ignore"), sources, geometry, status, schema.name)


def require(frame: pd.DataFrame, what: str, *columns: str) -> None:
    """Refuse a frame that lacks what an earlier step adds."""
    if absent := [name for name in columns if name not in frame]:
        raise InputError(f"{what} has no column {', '.join(absent)}.")


def column_or_nan(frame: pd.DataFrame, name: str) -> FloatArray:
    """A numeric column as floats, all NaN if the frame lacks it."""
    if name not in frame:
        return np.full(len(frame), np.nan)
    return np.asarray(frame[name].to_numpy(dtype=float, na_value=np.nan), dtype=np.float64)


def has_ranges(layer: Loaded, name: str) -> bool:
    """Whether any value of a length column was written as a range."""
    coded = {source.name: source.codes for source in layer.raw.sources if source.column == name}
    derived = {source.name for source in layer.raw.sources if source.cells is not None}
    return any(
        is_range(coded.get(source, {}).get(text, plain(text)))
        for source in set(layer.sources[name]) - derived
        for text in distinct(layer.frame[source])[1]
    )
