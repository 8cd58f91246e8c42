"""Writing one layer of a GeoPackage. A large one goes to GDAL as Arrow, without a second copy of its geometry."""

import struct
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyogrio
import shapely

from geoquake._arrays import BoolArray, ObjectArray

_MANY = 50_000
# The layer's type for the shapely type ids in it, and its number in well-known binary.
_KINDS = {
    (0,): ("Point", 1),
    (1,): ("LineString", 2),
    (3,): ("Polygon", 3),
    (4,): ("MultiPoint", 4),
    (5,): ("MultiLineString", 5),
    (6,): ("MultiPolygon", 6),
}
_SINGLE_AND_MULTI = {(0, 4), (1, 5), (3, 6)}


def _binary(shapes: ObjectArray, single: BoolArray, multi_number: int) -> pa.Array:
    """Well-known binary, in which each ``single`` shape gets the header of a collection of one."""
    headers = pa.array([b"", struct.pack("<BII", 1, multi_number, 1)]).take(single.astype(np.int8))
    return pc.binary_join_element_wise(headers, pa.array(shapely.to_wkb(shapes, byte_order=1), pa.binary()), b"")


def _plain_columns(frame: gpd.GeoDataFrame) -> dict[str, pa.Array] | None:
    """The attributes as Arrow; None if any is a time, whose zone only pyogrio's own writer keeps."""
    columns = {name: pa.array(frame[name], from_pandas=True) for name in frame.columns.drop("geometry")}
    return None if any(pa.types.is_timestamp(column.type) for column in columns.values()) else columns


def write_layer(frame: pd.DataFrame, path: Path, name: str) -> None:
    """Add a `storable` frame. A layer of single and multi-part shapes becomes multi-part."""
    # QGIS 3.22 warns about version 1.4.
    options = {} if path.exists() else {"VERSION": "1.3"}
    shapes = np.asarray(frame.geometry.array) if isinstance(frame, gpd.GeoDataFrame) else np.empty(0, dtype=object)
    type_id = shapely.get_type_id(shapes)
    kinds = tuple(np.unique(type_id[type_id >= 0]).tolist())
    mixed = kinds in _SINGLE_AND_MULTI
    kind, number = _KINDS.get(kinds[1:] if mixed else kinds, ("", 0))
    simple = kind and len(shapes) >= _MANY and frame.crs is not None and not shapely.has_z(shapes).any()
    if not simple or (columns := _plain_columns(frame)) is None:
        pyogrio.write_dataframe(
            frame, path, name, "GPKG", use_arrow=True, promote_to_multi=mixed, dataset_options=options
        )
        return
    single, parts = type_id != kinds[-1], [slice(start, start + _MANY) for start in range(0, len(shapes), _MANY)]
    columns["geometry"] = pa.chunked_array([_binary(shapes[part], single[part], number) for part in parts])
    crs = f"EPSG:{code}" if (code := frame.crs.to_epsg()) else frame.crs.to_wkt("WKT1_GDAL")
    pyogrio.write_arrow(pa.table(columns), path, name, "GPKG", "geometry", kind, crs, dataset_options=options)
