"""From any source to a layer with standard columns and usable geometry; and back to the user's rows.

`load` takes three steps: `read_raw` gives the rows as they were found, `understand` places them and reads their
standard columns, and `usable_geometry` repairs their shapes and gives each a status. Throughout, ``spec`` is the
user's settings for the layer, and ``section`` is its section of the study file.
"""

from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, bools, floats
from geoquake._folding import plain
from geoquake._ledger import Fact, Ledger, counted
from geoquake._settings import parse_settings, suggestion
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import Plane, corners
from geoquake.io._columns.conversion import as_objects, distinct
from geoquake.io._columns.schema import Column, Schema, read_columns
from geoquake.io._columns.units import require_unit
from geoquake.io._columns.values import is_range
from geoquake.io._layers.checks import check_layer
from geoquake.io._layers.dispatch import read_source
from geoquake.io._layers.geometry import LEFT_OUT, OK, POSITION_COLUMNS, located, usable_geometry
from geoquake.io._layers.source import Layer, Raw, crs_of, first_headers
from geoquake.io._layers.strays import STRAY, find_strays
from geoquake.io.formats._osm_tags import is_tagged
from geoquake.io.formats._publishers import as_published

# pandas likes its columns in blocks, which for a layer of this many rows costs too much memory.
_MANY_ROWS = 100_000


@dataclass(frozen=True)
class Loaded:
    """A layer that has been read and understood. Every array has one entry per input row."""

    raw: Raw
    frame: gpd.GeoDataFrame
    """The user's rows, untouched."""
    values: pd.DataFrame
    """The standard columns, null where the input does not say."""
    sources: Mapping[str, list[str]]
    """For each standard column, the user's columns that it came from."""
    geometry: ObjectArray
    """Valid geometry in the frame's CRS; None where the status is not ok."""
    status: ObjectArray
    """For each row, "ok" or the reason why it cannot be assessed."""
    name: str = ""
    """Its section of the study."""
    as_read: pd.DataFrame | None = None
    """The standard columns before `with_values` added to them."""

    def with_values(self, values: pd.DataFrame) -> "Loaded":
        """The layer with more of its standard columns filled in. `implied` tells which values are new."""
        return replace(self, values=values, as_read=self.values)

    def implied(self, name: str) -> BoolArray:
        """The rows whose value of a standard column was worked out from their other columns."""
        as_read = self.values if self.as_read is None else self.as_read
        return bools(as_read[name].isna() & self.values[name].notna())

    def on(self, plane: Plane) -> ObjectArray:
        """The geometry in metres, on a plane."""
        return plane.project(self.geometry, self.frame.crs)

    def corners(self) -> tuple[FloatArray, FloatArray]:
        """Longitude and latitude of a few points that span the layer."""
        return corners(self.geometry, self.frame.crs)

    @cached_property
    def _earlier_estimates(self) -> pd.DataFrame | None:
        """For each attribute, whether each row's was estimated; None unless the layer is a result of geoquake's."""
        if "estimated" not in self.frame or "status" not in self.frame:
            return None
        # Each cell lists attributes, separated by commas.
        codes, lists = distinct(self.frame["estimated"])
        by_list = pd.Series(lists, dtype="string").str.get_dummies(",").astype(bool)
        # A row with nothing estimated gives a column with no name.
        by_list = by_list.drop(columns="", errors="ignore")
        if not set(by_list) <= set(self.values):
            # The user's own column happens to have that name.
            return None
        return by_list.reindex(codes, fill_value=False)

    def estimated_before(self, name: str) -> BoolArray:
        """The rows whose value of an attribute is an earlier step's estimate, and so stays marked."""
        if self._earlier_estimates is None or name not in self._earlier_estimates:
            return np.zeros(len(self.frame), dtype=bool)
        return bools(self._earlier_estimates[name])

    def _adds_nothing(self, users_column: pd.Series, result: Any) -> bool:
        """Whether a user's column is an earlier result, or says only what the result of its name says."""
        if self._earlier_estimates is not None:
            return True
        is_known = users_column.notna().to_numpy()
        result_column = pd.Series(_without_index(result))
        return bool(users_column[is_known].tolist() == as_objects(result_column[is_known]).tolist())

    def _users_columns(self, results: Mapping[str, Any], rows: IntArray | None) -> pd.DataFrame:
        """The user's attributes, under names that no result has."""
        attributes = pd.DataFrame(self.frame, copy=False).drop(columns=self.frame.active_geometry_name)
        if rows is not None:
            attributes = attributes.iloc[rows].reset_index(drop=True)
        clashing = [name for name in results if name in attributes]
        redundant = [name for name in clashing if self._adds_nothing(attributes[name], results[name])]
        attributes = attributes.drop(columns=redundant)
        attributes.columns = safe_names(attributes.columns, [*results, "geometry"])
        return attributes

    def _users_shapes(self, crs: Any) -> ObjectArray:
        """A copy of the user's geometry, in ``crs`` if that is given."""
        shapes = self.frame.geometry
        is_in_crs = crs is None or crs_of(shapes).equals(crs)
        copy = shapes.array.copy() if is_in_crs else shapes.to_crs(crs).array
        # geopandas's own array keeps its CRS, and spares a check of every shape. The stubs do not know it for one.
        return cast(ObjectArray, copy)

    def with_results(
        self,
        results: Mapping[str, Any],
        crs: Any = None,
        rows: IntArray | None = None,
        geometry: ObjectArray | None = None,
        fresh: Collection[str] = (),
    ) -> gpd.GeoDataFrame:
        """The user's rows with result columns added. A column of theirs that is in the way gets ``_input``.

        Parameters
        ----------
        results
            The columns to add, by name.
        crs
            That of the output; by default the layer's own.
        rows, geometry
            For an output of pieces of the rows, on a new index: the row that each is from, and its shape in ``crs``.
        fresh
            The names of the results that nothing else keeps, and that so need no copy.
        """
        attributes = self._users_columns(results, rows)
        # Each column is copied once, so that changing a result changes no input and no prepared study.
        columns = {
            name: column if name in fresh else _copied(column)
            for name, column in (*attributes.items(), *results.items())
        }
        if rows is None:
            columns["geometry"] = gpd.GeoSeries(self._users_shapes(crs), attributes.index)
        else:
            columns["geometry"] = gpd.GeoSeries(geometry, attributes.index, crs=crs or self.frame.crs)
        return gpd.GeoDataFrame(columns, attributes.index, copy=len(attributes) < _MANY_ROWS)


def _without_index(column: Any) -> Any:
    """A series as its array, so that pandas places it by position. An array or a scalar is given back as it is."""
    return getattr(column, "array", column)


def _copied(column: Any) -> Any:
    values = _without_index(column)
    return values.copy() if hasattr(values, "copy") else values


def plane_for(*layers: Loaded) -> Plane:
    """A plane in metres that is centred on some layers."""
    lon, lat = np.hstack([layer.corners() for layer in layers])
    return Plane.around(lon, lat)


def safe_names(names: Iterable[Hashable], reserved: list[str]) -> list[str]:
    """Names that clash neither with the reserved ones nor with each other, in upper or lower case."""
    taken = {name.lower() for name in reserved}
    safe = []
    for name in map(str, names):
        while name.lower() in taken:
            name += "_input"
        taken.add(name.lower())
        safe.append(name)
    return safe


def read_raw(spec: Layer, schema: Schema, ledger: Ledger) -> Raw:
    """The rows of any source, with or without positions, and what their publisher's own columns mean."""
    raw = read_source(spec, schema, ledger)
    if len(raw.frame):
        raw = as_published(raw, schema, ledger)
    if len(raw.frame) == 0:
        raise InputError(f"{raw.origin} has no rows.")
    ledger.record(Fact(schema.name, raw.origin, "file", rows=len(raw.frame)))
    return raw


def check_keys(spec: Layer, section: str, columns: tuple[Column, ...]) -> None:
    """Refuse ``columns``, ``values`` and ``units`` settings for columns that the layer does not have."""
    known = dict.fromkeys(column.name for column in columns)
    problems = []
    for setting in ("columns", "values", "units"):
        for name in getattr(spec, setting):
            if name not in known:
                hint = suggestion(name, known)
                problems.append(f'[{section}] {setting}: geoquake has no column "{name}" here. {hint}')
    if problems:
        raise InputError(*problems)
    for name, unit in spec.units.items():
        require_unit(name, unit, f"[{section}] units")


def read_columns_of(
    spec: Layer, section: str, columns: tuple[Column, ...], ledger: Ledger, required: tuple[str, ...] = ()
) -> pd.DataFrame:
    """Read a table with no positions, and give its standard columns as `required_values` does."""
    check_keys(spec, section, columns)
    raw = read_raw(spec, Schema(section, (), columns), ledger)
    return required_values(raw, spec, section, columns, required, ledger)


def required_values(
    raw: Raw, spec: Layer, section: str, columns: tuple[Column, ...], required: tuple[str, ...], ledger: Ledger
) -> pd.DataFrame:
    """The standard columns of a table, of which the ``required`` ones must have a value in every row.

    The result's ``attrs["origin"]`` is what messages call the table.
    """
    values, sources = read_columns(raw, spec, section, columns, lenient=False, ledger=ledger)
    for name in required:
        if not sources[name]:
            raise InputError(
                f"{raw.origin} has no column {name}. It has: {first_headers(raw.frame)}. "
                f'Name yours under [{section}]: columns = {{ {name} = "..." }}.'
            )
        is_blank = values[name].isna().to_numpy()
        if is_blank.any():
            first = raw.rows[is_blank][0]
            raise InputError(f"{raw.origin}: {counted(is_blank.sum(), 'row')} with no {name} (first: row {first}).")
    values.attrs["origin"] = raw.origin
    return values


def _reasons_to_leave_out(raw: Raw, frame: gpd.GeoDataFrame, schema: Schema, ledger: Ledger) -> pd.Series | None:
    """For each row that is not what its layer is about, why; None if all are. The first reason that holds is given."""
    rows_by_reason: dict[str, BoolArray] = {}
    if schema.is_checked:
        rows_by_reason[STRAY] = find_strays(raw, frame, schema.name, ledger)
    for reason, header, excluded in raw.exclusions:
        ledger.record(Fact(schema.name, raw.origin, "used", header, "status"))
        rows_by_reason[reason] = rows_by_reason.get(reason, False) | excluded
    if not any(excluded.any() for excluded in rows_by_reason.values()):
        return None
    reasons = np.select(list(rows_by_reason.values()), list(rows_by_reason), default=np.array(None))
    return pd.Series(reasons, dtype=object)


def understand(
    raw: Raw, spec: Layer, schema: Schema, ledger: Ledger
) -> tuple[gpd.GeoDataFrame, pd.DataFrame, dict[str, list[str]]]:
    """Place the rows and read their standard columns. The faults of both steps are raised together.

    Returns
    -------
    The rows with their geometry; the standard columns, with `LEFT_OUT` if any row is; and for each standard column,
    the user's columns that it came from.
    """
    check_keys(spec, schema.name, (*schema.columns, *POSITION_COLUMNS))
    problems: list[str] = []
    try:
        frame = located(raw, spec, schema.name, ledger)
    except InputError as error:
        problems.extend(error.problems)
    try:
        # OpenStreetMap's tags are free text, which the user cannot be asked to correct.
        lenient = is_tagged(raw.frame)
        values, sources = read_columns(raw, spec, schema.name, schema.columns, lenient, ledger)
    except InputError as error:
        problems.extend(error.problems)
    if problems:
        raise InputError(*problems)

    ledger.record(Fact(schema.name, raw.origin, "file", rows=len(frame), note=crs_of(frame).name))
    if schema.is_checked:
        check_layer(raw, frame, values, sources, schema, ledger)
    reasons = _reasons_to_leave_out(raw, frame, schema, ledger)
    if reasons is not None:
        values = values.assign(**{LEFT_OUT: reasons})
    return frame, values, sources


def load(source: Any, schema: Schema, ledger: Ledger, raw: Raw | None = None) -> Loaded:
    """Read a layer.

    Parameters
    ----------
    source
        A `Layer`, or a path, a frame or a dict of its keys.
    schema
        The kind of layer.
    raw
        Its rows, if a reader for a special format has them already.
    """
    spec = source if isinstance(source, Layer) else parse_settings(Layer, source, schema.name)
    raw = raw or read_raw(spec, schema, ledger)
    frame, values, sources = understand(raw, spec, schema, ledger)
    geometry, status = usable_geometry(frame, values, raw.origin, schema, ledger)

    left_out = pd.Series(status[status != OK]).value_counts().sort_index()
    if left_out.sum() == len(status):
        reasons = ", ".join(f"{reason} ({rows:,})" for reason, rows in left_out.items())
        raise InputError(f"{raw.origin}: no row has a usable geometry, or is one of the {schema.name}: {reasons}.")
    for reason, rows in left_out.items():
        ledger.record(Fact(schema.name, raw.origin, "left_out", rows=rows, note=str(reason)))
    values = values.drop(columns=LEFT_OUT, errors="ignore")
    return Loaded(raw, frame, values, sources, geometry, status, schema.name)


def table_with_results(given: pd.DataFrame, results: Mapping[str, Any]) -> pd.DataFrame:
    """A table of the user's with result columns added. A column of theirs that is in the way gets ``_input``."""
    return given.set_axis(safe_names(given.columns, list(results)), axis="columns").assign(**results)


def require(frame: pd.DataFrame, what: str, *columns: str) -> None:
    """Refuse a frame that lacks columns that an earlier step adds. ``what`` is its name in the error."""
    absent = [name for name in columns if name not in frame]
    if absent:
        raise InputError(f"{what} has no column {', '.join(absent)}.")


def column_or_nan(frame: pd.DataFrame, name: str) -> FloatArray:
    """A numeric column as floats, all NaN if the frame lacks it."""
    if name not in frame:
        return np.full(len(frame), np.nan)
    return floats(frame[name].to_numpy(dtype=float, na_value=np.nan))


def has_ranges(layer: Loaded, name: str) -> bool:
    """Whether any value of a standard column of lengths was written as a range, or as a format's code for one."""
    codes_by_header = {source.name: source.codes for source in layer.raw.sources if source.column == name}
    # The cells of these were not read as lengths: they only imply one.
    implying = {source.name for source in layer.raw.sources if source.cells is not None}
    for header in set(layer.sources[name]) - implying:
        codes = codes_by_header.get(header, {})
        _, texts = distinct(layer.frame[header])
        if any(is_range(codes.get(text, plain(text))) for text in texts):
            return True
    return False
