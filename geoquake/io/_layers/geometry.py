"""Geometry from table columns, and the checks that every layer's geometry and CRS go through."""

import re
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray
from pyproj import CRS
from pyproj.exceptions import CRSError

from geoquake._arrays import BoolArray, FloatArray, ObjectArray, bools
from geoquake._ledger import Fact, Ledger, counted
from geoquake._notes import Count
from geoquake._notes.messages import ROW
from geoquake.errors import InputError
from geoquake.geo import mesh
from geoquake.geo._coordinates.projection import LONLAT
from geoquake.geo._parallel import by_rows
from geoquake.io._columns.conversion import as_objects
from geoquake.io._columns.schema import Column, Schema, find_sources, numbers, read_columns
from geoquake.io._layers import messages
from geoquake.io._layers.datum import note_datum
from geoquake.io._layers.source import Layer, Raw, first_headers

OK = "ok"
LEFT_OUT = "left_out"
"""The name of a column beside the standard ones: for a row that is not what its layer is about, the reason."""

# These take metres as well as degrees, since the CRS is not known until they are read.
LON = numbers("lon", "longitude lng long 経度 東経 x座標_経度 easting", -1e8, 1e8)
LAT = numbers("lat", "latitude 緯度 北緯 y座標_緯度 northing", -1e8, 1e8)
# Unlike those, these names say neither that they are degrees nor which of them is east.
_X = numbers("lon", "x x座標", -1e8, 1e8)
_Y = numbers("lat", "y y座標", -1e8, 1e8)
WKT = Column("geometry", "wkt geom the_geom wkt_geom")
MESH_CODE = Column("mesh_code", "mesh メッシュコード 地域メッシュコード メッシュ")
POSITION_COLUMNS = (LON, LAT, _X, _Y, WKT, MESH_CODE)

_DIMENSIONS = {"point": 0, "line": 1, "polygon": 2}
# The EPSG codes of the 19 planes on JGD2000, on JGD2011 and on the Tokyo Datum.
_JAPANESE_PLANES = {*range(2443, 2462), *range(6669, 6688), *range(30161, 30180)}


def _mostly(flags: BoolArray | pd.Series) -> bool:
    return bool(2 * flags.sum() > len(flags))


def _has(raw: Raw, spec: Layer, *columns: Column) -> bool:
    return all(find_sources(raw, spec, column) for column in columns)


def _with_geometry(frame: pd.DataFrame, geometry: ObjectArray, crs: Any) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(frame, geometry=gpd.GeoSeries(geometry, index=frame.index, crs=crs))


def _without_srid(cells: ObjectArray) -> tuple[ObjectArray, str | None]:
    """Well-known text without the SRID=4326; that PostGIS puts before it, and that CRS if all rows have the same."""
    first = next((cell for cell in cells if cell is not None), None)
    srid = re.match(r"SRID=(\d{4,5});", first) if isinstance(first, str) else None
    if srid is None:
        return cells, None
    prefix = srid[0]
    code = srid[1]
    if not all(cell is None or str(cell).startswith(prefix) for cell in cells):
        return cells, None
    try:
        CRS.from_epsg(code)
    except CRSError:
        return cells, None
    texts = [None if cell is None else cell.removeprefix(prefix) for cell in cells]
    return np.array(texts, dtype=object), f"EPSG:{code}"


def _from_wkt(raw: Raw, spec: Layer, section: str, ledger: Ledger) -> gpd.GeoDataFrame:
    header = find_sources(raw, spec, WKT)[0]
    cells, stated_crs = _without_srid(as_objects(raw.frame[header]))
    # A plain DataFrame can hold shapely's objects too.
    holds_shapes = shapely.is_geometry(cells).any()
    geometry = cells if holds_shapes else shapely.from_wkt(cells, on_invalid="ignore")
    ledger.record(Fact(section, raw.origin, "used", header, "geometry"))
    return _with_geometry(raw.frame.drop(columns=header), geometry, spec.crs or stated_crs)


def _from_coordinates(raw: Raw, spec: Layer, section: str, ledger: Ledger) -> gpd.GeoDataFrame:
    crs = spec.crs
    named_lon_lat = _has(raw, spec, LON, LAT)
    if not named_lon_lat and crs is not None and CRS(crs).to_epsg() in _JAPANESE_PLANES:
        raise InputError(
            f"{raw.origin}: in Japan's plane coordinates surveyors write X for northing, and GIS programs for "
            f'easting. Say which is east under [{section}]: columns = {{ lon = "Y", lat = "X" }} for the first, '
            'or { lon = "X", lat = "Y" } for the second.'
        )
    columns = (LON, LAT) if named_lon_lat else (_X, _Y)
    xy, _ = read_columns(raw, spec, section, columns, lenient=False, ledger=ledger)
    is_placed = xy.notna().all(axis="columns")
    if crs is None:
        # A spreadsheet's empty position often comes out as 0, 0.
        is_placed &= (xy != 0).any(axis="columns")
    points = np.asarray(shapely.points(xy.to_numpy()))
    geometry = np.where(is_placed, points, np.array(None))

    if crs is None and named_lon_lat:
        cannot_be_degrees = (xy[is_placed].abs() > 360).any(axis="columns")
        # If only some rows cannot be degrees, the fault lies with those, and `_check_range` names them.
        if not _mostly(cannot_be_degrees):
            crs = LONLAT
            ledger.assume(messages.DEGREES_ASSUMED(file=raw.origin))
    return _with_geometry(raw.frame, geometry, crs)


def _from_mesh_codes(raw: Raw, spec: Layer, section: str, ledger: Ledger) -> gpd.GeoDataFrame:
    header = find_sources(raw, spec, MESH_CODE)[0]
    try:
        squares = mesh.polygons(raw.frame[header])
    except InputError as error:
        raise InputError(f'{raw.origin}, column "{header}": {error}') from None
    ledger.record(Fact(section, raw.origin, "used", header, "geometry"))
    return _with_geometry(raw.frame, squares, spec.crs or LONLAT)


def _from_columns(raw: Raw, spec: Layer, section: str, ledger: Ledger) -> gpd.GeoDataFrame:
    """The rows of a plain table, with the geometry that its columns give."""
    if _has(raw, spec, WKT):
        return _from_wkt(raw, spec, section, ledger)
    if _has(raw, spec, LON, LAT) or _has(raw, spec, _X, _Y):
        return _from_coordinates(raw, spec, section, ledger)
    if _has(raw, spec, MESH_CODE):
        return _from_mesh_codes(raw, spec, section, ledger)
    raise InputError(
        f"{raw.origin} has no positions. It needs the columns lon and lat (経度, 緯度), wkt or mesh_code, and has: "
        f'{first_headers(raw.frame)}. Name yours under [{section}]: columns = {{ lon = "...", lat = "..." }}.'
    )


def has_positions(raw: Raw, spec: Layer) -> bool:
    """Whether any row of a table that need not have positions has one."""
    frame = raw.frame
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name is not None:
        bounds = shapely.bounds(frame.geometry.to_numpy())
        return bool(np.isfinite(bounds).any())
    headers = (header for column in POSITION_COLUMNS for header in find_sources(raw, spec, column))
    return any(frame[header].notna().any() for header in headers)


def _check_range(raw: Raw, bounds: FloatArray, crs: CRS, section: str) -> None:
    """Refuse coordinates that are said to be degrees, and cannot be."""
    if not crs.is_geographic:
        return
    largest_x = np.abs(bounds[:, [0, 2]]).max(axis=1)
    largest_y = np.abs(bounds[:, [1, 3]]).max(axis=1)
    off_earth = (largest_x > 360) | (largest_y > 90)
    if not off_earth.any():
        return
    first = int(np.argmax(off_earth))
    if largest_x[first] <= 90 and largest_y[first] <= 180:
        cause = "Longitude and latitude look swapped."
    elif not _mostly(off_earth[np.isfinite(largest_x)]):
        cause = "Correct or remove them: the other rows are in degrees."
    else:
        cause = f'They look like metres, not degrees: state the real CRS under [{section}], as crs = "EPSG:6677".'
    raise InputError(
        f"{raw.origin}: {counted(off_earth.sum(), 'row')} cannot be on the earth (first: row {raw.rows[first]}, at "
        f"longitude {bounds[first, 0]:g}, latitude {bounds[first, 1]:g}). {cause}"
    )


def located(raw: Raw, spec: Layer, section: str, ledger: Ledger) -> gpd.GeoDataFrame:
    """The rows with a geometry column and a CRS that fits their coordinates."""
    frame = raw.frame
    if not isinstance(frame, gpd.GeoDataFrame) or frame.active_geometry_name is None:
        frame = _from_columns(raw, spec, section, ledger)
    if spec.crs is not None:
        if frame.crs is not None and not frame.crs.equals(spec.crs, ignore_axis_order=True):
            ledger.warn(messages.CRS_OVERRIDDEN(file=raw.origin, stated=frame.crs.name, asked=str(spec.crs)))
        frame = frame.set_crs(spec.crs, allow_override=True)

    bounds = shapely.bounds(frame.geometry.to_numpy())
    if not np.isfinite(bounds).all(axis=1).any():
        raise InputError(f"{raw.origin}: no row has a geometry.")
    if frame.crs is None or not (frame.crs.is_geographic or frame.crs.is_projected):
        west, south = np.nanmin(bounds[:, :2], axis=0)
        raise InputError(
            f"{raw.origin} has no CRS, and geoquake does not guess one. Its coordinates start at {west:g}, {south:g}. "
            f'State it under [{section}], such as crs = "EPSG:6668" for degrees or "EPSG:6677" for Tokyo\'s plane.'
        )
    _check_range(raw, bounds, frame.crs, section)
    note_datum(raw.origin, frame.crs, bounds, ledger, section)
    return frame


def _repeats(frame: gpd.GeoDataFrame, geometry: ObjectArray, values: pd.DataFrame) -> NDArray[np.intp]:
    """The positions of the rows that repeat another's outline and standard columns. Points are never repeats."""
    # Comparing whole outlines is slow, so only rows with the same bounds are looked at.
    is_outline = shapely.get_dimensions(geometry) > 0
    bounds = pd.DataFrame(shapely.bounds(geometry))[is_outline]
    suspects = bounds.index[bounds.duplicated(keep=False)]
    if suspects.empty:
        return np.array([], dtype=np.intp)
    outlines = shapely.to_wkb(shapely.normalize(geometry[suspects]), hex=True)
    table = values.iloc[suspects].assign(shape=outlines)

    # Sorted by content, so that the copy that stays does not depend on the order of the rows.
    attributes = pd.DataFrame(frame.iloc[suspects]).drop(columns=frame.active_geometry_name)
    # A frame with no columns cannot be hashed, so a constant one is added.
    content = attributes.assign(_=0).astype(str)
    hashes = pd.util.hash_pandas_object(content, index=False).to_numpy()
    table = table.iloc[np.argsort(hashes, kind="stable")]
    return np.asarray(table.index[table.duplicated()], dtype=np.intp)


def _flatten_collections(geometry: ObjectArray, dimension: NDArray[Any]) -> None:
    """In place, replace each mixed collection by the union of its parts of the highest dimension."""
    is_collection = shapely.get_type_id(geometry) == shapely.GeometryType.GEOMETRYCOLLECTION
    for row in np.flatnonzero(is_collection):
        parts = shapely.get_parts(geometry[row])
        main_parts = parts[shapely.get_dimensions(parts) == dimension[row]]
        geometry[row] = shapely.union_all(shapely.make_valid(main_parts))


def _repair(geometry: ObjectArray, to_check: BoolArray, origin: str, ledger: Ledger) -> NDArray[np.intp]:
    """In place, make some rows' shapes valid. Gives the positions of those of which nothing is left."""
    is_valid = by_rows(shapely.is_valid, geometry)
    broken = np.flatnonzero(to_check & ~is_valid)
    geometry[broken] = shapely.make_valid(geometry[broken], method="structure", keep_collapsed=False)
    lost: NDArray[np.intp] = broken[shapely.is_empty(geometry[broken])]
    repaired = len(broken) - len(lost)
    if repaired:
        ledger.assume(messages.GEOMETRY_REPAIRED(file=origin, rows=Count(repaired, ROW)))
    return lost


def usable_geometry(
    frame: gpd.GeoDataFrame,
    values: pd.DataFrame,
    origin: str,
    schema: Schema,
    ledger: Ledger,
    may_be_empty: bool = False,
) -> tuple[ObjectArray, ObjectArray]:
    """Repair each row's geometry, or say why it cannot be used.

    Parameters
    ----------
    frame, values
        The placed rows and their standard columns, as `understand` gives them.
    origin
        What messages call the layer.
    may_be_empty
        Whether it is no error that every row has the wrong shape, as in one part of a larger layer.

    Returns
    -------
    Valid geometry of the schema's shapes, or None; and each row's status, which is `OK` where it has geometry.
    """
    geometry = frame.geometry.to_numpy().copy()
    status = np.array([OK], dtype=object).repeat(len(geometry))

    def leave_out(rows: BoolArray | NDArray[np.intp], reason: str | ObjectArray) -> None:
        status[rows] = reason
        geometry[rows] = None

    is_kept = bools(np.isfinite(shapely.bounds(geometry)).all(axis=1))
    leave_out(~is_kept, "no geometry")
    if LEFT_OUT in values:
        reasons = as_objects(values[LEFT_OUT])
        is_excluded = pd.notna(reasons)
        leave_out(is_excluded, reasons[is_excluded])
        is_kept &= ~is_excluded

    dimension = shapely.get_dimensions(geometry)
    allowed_dimensions = [_DIMENSIONS[shape] for shape in schema.shapes]
    has_wrong_shape = is_kept & ~np.isin(dimension, allowed_dimensions)
    is_kept &= ~has_wrong_shape
    if has_wrong_shape.any() and not is_kept.any() and not may_be_empty:
        kind = geometry[has_wrong_shape][0].geom_type
        shapes = " or ".join(f"{shape}s" for shape in schema.shapes)
        raise InputError(f"{origin} holds {kind} geometry, but {schema.name} must be {shapes}.")
    leave_out(has_wrong_shape, f"not a {' or '.join(schema.shapes)}")

    _flatten_collections(geometry, dimension)
    lost = _repair(geometry, is_kept & (dimension > 0), origin, ledger)
    leave_out(lost, "invalid geometry")
    if schema.unique_shapes:
        leave_out(_repeats(frame, geometry, values), "duplicate")
    return geometry, status
