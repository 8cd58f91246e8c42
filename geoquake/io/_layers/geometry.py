"""Geometry from table columns, and the checks that every layer's geometry and CRS go through."""

import re
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from geoquake._arrays import FloatArray, ObjectArray
from geoquake._ledger import Fact, Ledger, counted
from geoquake.errors import InputError
from geoquake.geo import mesh
from geoquake.geo._coordinates.projection import LONLAT
from geoquake.geo._parallel import by_rows
from geoquake.io._columns.schema import Column, Schema, find_sources, numbers, read_columns
from geoquake.io._layers.datum import note_datum
from geoquake.io._layers.source import Layer, Raw

OK = "ok"
LEFT_OUT = "left_out"
"""Beside the standard columns, if any row has one: the reason why it is not what its layer is about."""
LON = numbers("lon", "longitude lng long 経度 東経 x座標_経度 easting", -1e8, 1e8)
LAT = numbers("lat", "latitude 緯度 北緯 y座標_緯度 northing", -1e8, 1e8)
_X, _Y = numbers("lon", "x x座標", -1e8, 1e8), numbers("lat", "y y座標", -1e8, 1e8)
WKT = Column("geometry", "wkt geom the_geom wkt_geom")
MESH_CODE = Column("mesh_code", "mesh メッシュコード 地域メッシュコード メッシュ")
POSITION_COLUMNS = (LON, LAT, _X, _Y, WKT, MESH_CODE)
_DIMENSIONS = {"point": 0, "line": 1, "polygon": 2}
_JAPANESE_PLANES = {*range(2443, 2462), *range(6669, 6688), *range(30161, 30180)}


def _mostly(flags: Any) -> bool:
    return bool(2 * flags.sum() > len(flags))


def _without_srid(cells: ObjectArray) -> tuple[ObjectArray, str | None]:
    """Well-known text without the SRID=4326; that PostGIS puts before it, and that CRS if all rows have the same."""
    first = next((cell for cell in cells if cell is not None), None)
    found = re.match(r"SRID=(\d{4,5});", first) if isinstance(first, str) else None
    if found is None or not all(cell is None or str(cell).startswith(found[0]) for cell in cells):
        return cells, None
    try:
        CRS.from_epsg(found[1])
    except CRSError:
        return cells, None
    return np.array([cell and cell.removeprefix(found[0]) for cell in cells], dtype=object), f"EPSG:{found[1]}"


def _from_columns(raw: Raw, spec: Layer, section: str, ledger: Ledger) -> gpd.GeoDataFrame:
    def has(*columns: Column) -> bool:
        return all(find_sources(raw, spec, column) for column in columns)

    frame, crs = raw.frame, spec.crs
    if has(WKT):
        source = find_sources(raw, spec, WKT)[0]
        cells = frame[source].to_numpy(dtype=object, na_value=None)
        cells, stated = _without_srid(cells)
        crs = crs or stated
        geometry = cells if shapely.is_geometry(cells).any() else shapely.from_wkt(cells, on_invalid="ignore")
        frame = frame.drop(columns=source)
        ledger.record(Fact(section, raw.origin, "used", source, "geometry"))
    elif has(LON, LAT) or has(_X, _Y):
        if not has(LON, LAT) and crs is not None and CRS(crs).to_epsg() in _JAPANESE_PLANES:
            raise InputError(
                f"{raw.origin}: in Japan's plane coordinates surveyors write X for northing, and GIS programs for "
                f'easting. Say which is east under [{section}]: columns = {{ lon = "Y", lat = "X" }} for the first, '
                'or { lon = "X", lat = "Y" } for the second.'
            )
        xy = read_columns(raw, spec, section, (LON, LAT) if has(LON, LAT) else (_X, _Y), False, ledger)[0]
        # A spreadsheet's empty position often comes out as 0, 0.
        placed = xy.notna().all(axis="columns") & ((xy != 0).any(axis="columns") | (crs is not None))
        geometry = np.where(placed, shapely.points(xy.to_numpy()), np.array(None))
        # If only some rows cannot be degrees, the fault lies with those, and `_check_range` names them.
        if crs is None and has(LON, LAT) and not _mostly((xy[placed].abs() > 360).any(axis="columns")):
            crs = LONLAT
            ledger.assume(f"{raw.origin}: longitude and latitude are taken as WGS 84 (JGD2011 is the same here).")
    elif has(MESH_CODE):
        source = find_sources(raw, spec, MESH_CODE)[0]
        try:
            geometry, crs = mesh.polygons(frame[source]), crs or LONLAT
        except InputError as error:
            raise InputError(f'{raw.origin}, column "{source}": {error}') from None
        ledger.record(Fact(section, raw.origin, "used", source, "geometry"))
    else:
        raise InputError(
            f"{raw.origin} has no positions. It needs the columns lon and lat (経度, 緯度), wkt or mesh_code, and has: "
            f"{', '.join(map(str, frame.columns[:20]))}. Name yours under [{section}]: columns = "
            f'{{ lon = "...", lat = "..." }}.'
        )
    return gpd.GeoDataFrame(frame, geometry=gpd.GeoSeries(geometry, index=frame.index, crs=crs))


def has_positions(raw: Raw, spec: Layer) -> bool:
    """Whether any row of a table that need not have positions has one."""
    frame = raw.frame
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name is not None:
        return bool(np.isfinite(shapely.bounds(frame.geometry.to_numpy())).any())
    return any(frame[name].notna().any() for column in POSITION_COLUMNS for name in find_sources(raw, spec, column))


def _check_range(raw: Raw, box: FloatArray, crs: CRS, section: str) -> None:
    """Refuse coordinates that cannot be in the stated CRS."""
    x, y = np.abs(box[:, [0, 2]]).max(axis=1), np.abs(box[:, [1, 3]]).max(axis=1)
    if crs.is_geographic and (bad := (x > 360) | (y > 90)).any():
        first = int(np.argmax(bad))
        if x[first] <= 90 and y[first] <= 180:
            cause = "Longitude and latitude look swapped."
        elif not _mostly(bad[np.isfinite(x)]):
            cause = "Correct or remove them: the other rows are in degrees."
        else:
            cause = f'They look like metres, not degrees: state the real CRS under [{section}], as crs = "EPSG:6677".'
        raise InputError(
            f"{raw.origin}: {counted(bad.sum(), 'row')} cannot be on the earth (first: row {raw.rows[first]}, at "
            f"longitude {box[first, 0]:g}, latitude {box[first, 1]:g}). {cause}"
        )


def located(raw: Raw, spec: Layer, section: str, ledger: Ledger) -> gpd.GeoDataFrame:
    """The rows with a geometry column and a CRS that fits their coordinates."""
    frame = raw.frame
    if not isinstance(frame, gpd.GeoDataFrame) or frame.active_geometry_name is None:
        frame = _from_columns(raw, spec, section, ledger)
    if spec.crs is not None:
        if frame.crs is not None and not frame.crs.equals(spec.crs, ignore_axis_order=True):
            ledger.warn(f'{raw.origin} says it is in "{frame.crs.name}", and was read as {spec.crs} as the study asks.')
        frame = frame.set_crs(spec.crs, allow_override=True)
    box = shapely.bounds(frame.geometry.to_numpy())
    if not np.isfinite(box).all(axis=1).any():
        raise InputError(f"{raw.origin}: no row has a geometry.")
    if frame.crs is None or not (frame.crs.is_geographic or frame.crs.is_projected):
        west, south = np.nanmin(box[:, :2], axis=0)
        raise InputError(
            f"{raw.origin} has no CRS, and geoquake does not guess one. Its coordinates start at {west:g}, {south:g}. "
            f'State it under [{section}], such as crs = "EPSG:6668" for degrees or "EPSG:6677" for Tokyo\'s plane.'
        )
    _check_range(raw, box, frame.crs, section)
    note_datum(raw.origin, frame.crs, box, ledger, section)
    return frame


def _repeats(frame: gpd.GeoDataFrame, geometry: ObjectArray, values: pd.DataFrame) -> np.typing.NDArray[np.intp]:
    """The rows that repeat another's outline and attributes."""
    box = pd.DataFrame(shapely.bounds(geometry))[shapely.get_dimensions(geometry) > 0]
    suspects = box.index[box.duplicated(keep=False)]
    if suspects.empty:
        return np.array([], dtype=np.intp)
    table = values.iloc[suspects].assign(shape=shapely.to_wkb(shapely.normalize(geometry[suspects]), hex=True))
    # Sorted by content, so that the copy that stays does not depend on the order of the rows.
    content = pd.DataFrame(frame.iloc[suspects]).drop(columns=frame.active_geometry_name).assign(_=0).astype(str)
    table = table.iloc[np.argsort(pd.util.hash_pandas_object(content, index=False).to_numpy(), kind="stable")]
    return np.asarray(table.index[table.duplicated()], dtype=np.intp)


def usable_geometry(
    frame: gpd.GeoDataFrame,
    values: pd.DataFrame,
    origin: str,
    schema: Schema,
    ledger: Ledger,
    may_be_empty: bool = False,
) -> tuple[ObjectArray, ObjectArray]:
    """Valid geometry of the schema's shapes (None where there is none), and each row's status."""
    geometry = frame.geometry.to_numpy().copy()
    status = np.array([OK], dtype=object).repeat(len(geometry))
    placed = np.isfinite(shapely.bounds(geometry)).all(axis=1)
    status[~placed], geometry[~placed] = "no geometry", None

    if LEFT_OUT in values:
        reasons = values[LEFT_OUT].to_numpy(dtype=object, na_value=None)
        excluded = pd.notna(reasons)
        status[excluded] = reasons[excluded]
        geometry[excluded] = None
        placed &= ~excluded

    dimension = shapely.get_dimensions(geometry)
    wrong = placed & ~np.isin(dimension, [_DIMENSIONS[shape] for shape in schema.shapes])
    if wrong.any() and (wrong | ~placed).all() and not may_be_empty:
        shapes = " or ".join(f"{shape}s" for shape in schema.shapes)
        raise InputError(f"{origin} holds {geometry[wrong][0].geom_type} geometry, but {schema.name} must be {shapes}.")
    status[wrong], geometry[wrong] = f"not a {' or '.join(schema.shapes)}", None

    for row in np.flatnonzero(shapely.get_type_id(geometry) == shapely.GeometryType.GEOMETRYCOLLECTION):
        parts = shapely.get_parts(geometry[row])
        geometry[row] = shapely.union_all(shapely.make_valid(parts[shapely.get_dimensions(parts) == dimension[row]]))
    broken = np.flatnonzero((status == OK) & (dimension > 0) & ~by_rows(shapely.is_valid, geometry))
    geometry[broken] = shapely.make_valid(geometry[broken], method="structure", keep_collapsed=False)
    lost = broken[shapely.is_empty(geometry[broken])]
    status[lost], geometry[lost] = "invalid geometry", None
    if len(broken) > len(lost):
        ledger.assume(f"{origin}: invalid geometry was repaired in {counted(len(broken) - len(lost), 'row')}.")
    if schema.unique_shapes:
        repeats = _repeats(frame, geometry, values)
        status[repeats], geometry[repeats] = "duplicate", None
    return geometry, status
