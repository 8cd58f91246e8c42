"""Writing one layer of a GeoPackage. A large one goes to GDAL as Arrow, without a second copy of its geometry."""

import struct
from pathlib import Path
from typing import cast

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyogrio
import shapely
from pyproj import CRS

from geoquake._arrays import BoolArray, ObjectArray

# A layer of this many rows is large, and its geometry is encoded this many rows at a time.
_MANY = 50_000
# For the shapely type ids in a layer: GDAL's name for its type, and the type's number in well-known binary.
_LAYER_TYPES: dict[tuple[int, ...], tuple[str, int]] = {
    (0,): ("Point", 1),
    (1,): ("LineString", 2),
    (3,): ("Polygon", 3),
    (4,): ("MultiPoint", 4),
    (5,): ("MultiLineString", 5),
    (6,): ("MultiPolygon", 6),
}
_SINGLE_AND_MULTI = {(0, 4), (1, 5), (3, 6)}
_LITTLE_ENDIAN = 1


def _binary(shapes: ObjectArray, is_single: BoolArray, multi_number: int) -> pa.Array:
    """Well-known binary, in which each shape that ``is_single`` gets the header of a collection of one."""
    collection_of_one = struct.pack("<BII", _LITTLE_ENDIAN, multi_number, 1)
    headers = pa.array([b"", collection_of_one]).take(is_single.astype(np.int8))
    bodies = pa.array(shapely.to_wkb(shapes, byte_order=1), pa.binary())
    return pc.binary_join_element_wise(headers, bodies, b"")


def _binary_in_parts(shapes: ObjectArray, is_single: BoolArray, multi_number: int) -> pa.ChunkedArray:
    parts = [slice(start, start + _MANY) for start in range(0, len(shapes), _MANY)]
    return pa.chunked_array([_binary(shapes[part], is_single[part], multi_number) for part in parts])


def _arrow_attributes(frame: pd.DataFrame) -> dict[str, pa.Array] | None:
    """The attributes as Arrow; None if any is a time, whose zone only pyogrio's own writer keeps."""
    columns = {name: pa.array(frame[name], from_pandas=True) for name in frame.columns.drop("geometry")}
    has_times = any(pa.types.is_timestamp(column.type) for column in columns.values())
    return None if has_times else columns


def _crs_for_gdal(crs: CRS) -> str:
    code = crs.to_epsg()
    return f"EPSG:{code}" if code else crs.to_wkt("WKT1_GDAL")


def write_layer(frame: pd.DataFrame, path: Path, name: str) -> None:
    """Add a `storable` frame to a GeoPackage. A layer of single and multi-part shapes becomes multi-part."""
    # QGIS 3.22 warns about version 1.4.
    options = {} if path.exists() else {"VERSION": "1.3"}
    shapes = np.asarray(frame.geometry.array) if isinstance(frame, gpd.GeoDataFrame) else np.empty(0, dtype=object)
    type_of_shape = shapely.get_type_id(shapes)
    # A missing shape has the type -1.
    type_ids = tuple(np.unique(type_of_shape[type_of_shape >= 0]).tolist())
    is_mixed = type_ids in _SINGLE_AND_MULTI
    layer_type = _LAYER_TYPES.get(type_ids[1:] if is_mixed else type_ids)

    is_large = len(shapes) >= _MANY
    if layer_type is not None and is_large and frame.crs is not None and not shapely.has_z(shapes).any():
        columns = _arrow_attributes(frame)
        if columns is not None:
            type_name, type_number = layer_type
            columns["geometry"] = _binary_in_parts(shapes, type_of_shape != type_ids[-1], type_number)
            crs = _crs_for_gdal(cast(CRS, frame.crs))
            table = pa.table(columns)
            pyogrio.write_arrow(table, path, name, "GPKG", "geometry", type_name, crs, dataset_options=options)
            return
    pyogrio.write_dataframe(
        frame, path, name, "GPKG", use_arrow=True, promote_to_multi=is_mixed, dataset_options=options
    )
