"""J-SHIS CSV files: values by 250 m mesh code, under comment lines of which the last is the header."""

import io
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from geoquake._arrays import FloatArray, IntArray, floats, take
from geoquake._ledger import counted
from geoquake.errors import InputError
from geoquake.geo import mesh
from geoquake.geo._coordinates.grid import Grid
from geoquake.geo._coordinates.projection import LONLAT, TOKYO_DATUM, move_points
from geoquake.io._files.archive import files_in

LEVELS = {"T50_P39": 101, "T50_P10": 475, "T30_P06": 485, "T50_P05": 975, "T30_P03": 985, "T50_P02": 2475}
"""The hazard map's probability levels, with their return periods in years."""

_HEADER = re.compile(
    rb"^(?:\xef\xbb\xbf)?[#\" ]*(CODE\"? *,.*\b(?:JCODE|AVS|ARV|BV *, *BI|AVE_SI|T\d\d_\w+)\b.*)$", re.M | re.I
)
_HEAD_BYTES = 16_384
_GRID = Grid.standard(250)


def _names(header: re.Match[bytes]) -> list[str]:
    return [name.strip(' "\r').upper() for name in header[1].decode("latin-1").split(",")]


def columns_of(path: Path) -> list[str]:
    """The columns of a J-SHIS file, archive or folder; none if it is something else."""
    for _, read in files_in(path, (".csv",)):
        if header := _HEADER.search(read(_HEAD_BYTES)):
            return _names(header)
    return []


def _read_part(data: bytes, header: re.Match[bytes], wanted: list[str], origin: str) -> pa.Table:
    body = data[header.end() :]
    if b"#" in body:
        body = re.sub(rb"(?m)^#.*$", b"", body)
    try:
        table = pyarrow.csv.read_csv(
            io.BytesIO(body),
            pyarrow.csv.ReadOptions(column_names=_names(header)),
            convert_options=pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(wanted, pa.string()), include_columns=wanted
            ),
        )
    except pa.ArrowException as error:
        raise InputError(f"{origin} cannot be read as a J-SHIS table: {str(error)[:200]}.") from None
    return pa.table({name: pc.utf8_trim_whitespace(table[name]) for name in wanted})


def _numbers(column: pa.ChunkedArray, name: str, origin: str) -> FloatArray:
    blank = pc.is_in(column, pa.array(["", "-"]))
    try:
        values = floats(pc.if_else(blank, None, column).cast(pa.float64()).to_numpy())
    except pa.ArrowInvalid as error:
        raise InputError(f'{origin}, column "{name}": {error}.') from None
    return floats(np.where(values <= -999, np.nan, values))


@dataclass(frozen=True)
class MeshTable:
    """Some columns of a J-SHIS table."""

    keys: pd.Index
    values: dict[str, FloatArray]
    box: tuple[float, ...]
    tokyo_datum: bool

    @classmethod
    def read(cls, path: Path, columns: list[str]) -> Self:
        """All the files of an archive or folder that have those columns, as one table."""
        wanted, parts, editions = ["CODE", *columns], [], set()
        for name, read in files_in(path, (".csv",)):
            if (header := _HEADER.search(read(_HEAD_BYTES))) and set(wanted) <= set(_names(header)):
                parts.append(_read_part(read(-1), header, wanted, name.name))
                editions.add(re.sub(r"-\d{4}$", "", name.stem))
        table = pa.concat_tables(parts)
        codes = table["CODE"]
        if not len(codes):
            raise InputError(f"{path.name} has no rows.")
        if (bad := pc.index(pc.match_substring_regex(codes, r"^[0-9]{10}N?$"), False).as_py()) >= 0:
            raise InputError(f'{path.name}, data row {bad + 1}: "{codes[bad]}" is not a 250 m mesh code.')
        old = np.asarray(pc.ends_with(codes, "N"))
        if old.any() and not old.all():
            raise InputError(f"{path.name} mixes codes on the Tokyo Datum, which end in N, with others.")
        try:
            lon, lat = mesh.centre(np.asarray(pc.utf8_slice_codeunits(codes, 0, 10)))
        except InputError as error:
            raise InputError(f'{path.name}, column "CODE": {error}') from None
        frame = pd.DataFrame({name: _numbers(table[name], name, path.name) for name in columns})
        frame = frame.assign(key=_GRID.keys(lon, lat))
        if frame["key"].duplicated().any():
            frame = frame.drop_duplicates()
            if clashes := frame["key"].duplicated().sum():
                cure = f" It holds {', '.join(sorted(editions)[:4])}: keep one." if len(editions) > 1 else ""
                raise InputError(f"{path.name} gives two different values for {counted(clashes, 'cell')}.{cure}")
        box = (lon.min() - 1 / 640, lat.min() - 1 / 960, lon.max() + 1 / 640, lat.max() + 1 / 960)
        return cls(pd.Index(frame["key"]), {name: floats(frame[name]) for name in columns}, box, bool(old.any()))

    def _rows(self, lon: FloatArray, lat: FloatArray) -> IntArray:
        if self.tokyo_datum:
            lon, lat = move_points(lon, lat, LONLAT, TOKYO_DATUM)
        return np.asarray(self.keys.get_indexer(_GRID.keys(lon, lat)), dtype=np.int64)

    def at(self, name: str, lon: FloatArray, lat: FloatArray) -> FloatArray:
        return floats(take(self.values[name], self._rows(lon, lat)))
