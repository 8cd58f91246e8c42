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

from geoquake._arrays import FloatArray, floats, ints, take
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
_HALF_CELL_LON = 1 / 640
_HALF_CELL_LAT = 1 / 960
_CODE_DIGITS = 10
# J-SHIS writes this, or less, for no value.
_NO_VALUE = -999
_MOST_EDITIONS_NAMED = 4


def _names(header: re.Match[bytes]) -> list[str]:
    return [name.strip(' "\r').upper() for name in header[1].decode("latin-1").split(",")]


def columns_of(path: Path) -> list[str]:
    """The columns of a J-SHIS file, archive or folder; none if it is something else."""
    for _, read in files_in(path, (".csv",)):
        header = _HEADER.search(read(_HEAD_BYTES))
        if header:
            return _names(header)
    return []


def _read_part(data: bytes, header: re.Match[bytes], wanted: list[str], origin: str) -> pa.Table:
    """The ``wanted`` columns of one file, as text."""
    body = data[header.end() :]
    if b"#" in body:
        body = re.sub(rb"(?m)^#.*$", b"", body)
    as_text = dict.fromkeys(wanted, pa.string())
    try:
        read_options = pyarrow.csv.ReadOptions(column_names=_names(header))
        convert_options = pyarrow.csv.ConvertOptions(column_types=as_text, include_columns=wanted)
        table = pyarrow.csv.read_csv(io.BytesIO(body), read_options, convert_options=convert_options)
    except pa.ArrowException as error:
        raise InputError(f"{origin} cannot be read as a J-SHIS table: {str(error)[:200]}.") from None
    return pa.table({name: pc.utf8_trim_whitespace(table[name]) for name in wanted})


def _read_parts(path: Path, wanted: list[str]) -> tuple[pa.Table, set[str]]:
    """The ``wanted`` columns of all the files that have them, and the editions that those files are of."""
    parts = []
    editions = set()
    for name, read in files_in(path, (".csv",)):
        header = _HEADER.search(read(_HEAD_BYTES))
        if header and set(wanted) <= set(_names(header)):
            parts.append(_read_part(read(-1), header, wanted, name.name))
            # A file's name is its edition, and then the code of the first-level mesh that it covers.
            editions.add(re.sub(r"-\d{4}$", "", name.stem))
    return pa.concat_tables(parts), editions


def _check_codes(codes: pa.ChunkedArray, origin: str) -> None:
    if not len(codes):
        raise InputError(f"{origin} has no rows.")
    is_code = pc.match_substring_regex(codes, r"^[0-9]{10}N?$")
    first_bad = pc.index(is_code, False).as_py()
    if first_bad >= 0:
        raise InputError(f'{origin}, data row {first_bad + 1}: "{codes[first_bad]}" is not a 250 m mesh code.')


def _is_on_tokyo_datum(codes: pa.ChunkedArray, origin: str) -> bool:
    marked = np.asarray(pc.ends_with(codes, "N"))
    if marked.any() and not marked.all():
        raise InputError(f"{origin} mixes codes on the Tokyo Datum, which end in N, with others.")
    return bool(marked.any())


def _centres(codes: pa.ChunkedArray, origin: str) -> tuple[FloatArray, FloatArray]:
    digits = np.asarray(pc.utf8_slice_codeunits(codes, 0, _CODE_DIGITS))
    try:
        return mesh.centre(digits)
    except InputError as error:
        raise InputError(f'{origin}, column "CODE": {error}') from None


def _numbers(column: pa.ChunkedArray, name: str, origin: str) -> FloatArray:
    is_blank = pc.is_in(column, pa.array(["", "-"]))
    texts = pc.if_else(is_blank, None, column)
    try:
        values = floats(texts.cast(pa.float64()).to_numpy())
    except pa.ArrowInvalid as error:
        raise InputError(f'{origin}, column "{name}": {error}.') from None
    return floats(np.where(values <= _NO_VALUE, np.nan, values))


def _one_row_per_cell(frame: pd.DataFrame, editions: set[str], origin: str) -> pd.DataFrame:
    """Files may overlap, as long as they agree."""
    if not frame["key"].duplicated().any():
        return frame
    frame = frame.drop_duplicates()
    clashes = int(frame["key"].duplicated().sum())
    if clashes:
        named = ", ".join(sorted(editions)[:_MOST_EDITIONS_NAMED])
        cure = f" It holds {named}: keep one." if len(editions) > 1 else ""
        raise InputError(f"{origin} gives two different values for {counted(clashes, 'cell')}.{cure}")
    return frame


@dataclass(frozen=True)
class MeshTable:
    """Some columns of a J-SHIS table."""

    keys: pd.Index
    """The cell of each row, in the 250 m grid."""
    values: dict[str, FloatArray]
    """By the file's name for the column."""
    box: tuple[float, ...]
    """West, south, east and north, in degrees on the file's own datum."""
    tokyo_datum: bool

    @classmethod
    def read(cls, path: Path, columns: list[str]) -> Self:
        """All the files of an archive or folder that have those columns, as one table."""
        origin = path.name
        table, editions = _read_parts(path, ["CODE", *columns])
        codes = table["CODE"]
        _check_codes(codes, origin)
        tokyo_datum = _is_on_tokyo_datum(codes, origin)
        lon, lat = _centres(codes, origin)

        frame = pd.DataFrame({name: _numbers(table[name], name, origin) for name in columns})
        frame = frame.assign(key=_GRID.keys(lon, lat))
        frame = _one_row_per_cell(frame, editions, origin)
        values = {name: floats(frame[name]) for name in columns}
        box = (
            lon.min() - _HALF_CELL_LON,
            lat.min() - _HALF_CELL_LAT,
            lon.max() + _HALF_CELL_LON,
            lat.max() + _HALF_CELL_LAT,
        )
        return cls(pd.Index(frame["key"]), values, box, tokyo_datum)

    def at(self, name: str, lon: FloatArray, lat: FloatArray) -> FloatArray:
        """One column's value in the cell of each place; NaN where the table has no such cell."""
        if self.tokyo_datum:
            lon, lat = move_points(lon, lat, LONLAT, TOKYO_DATUM)
        rows = self.keys.get_indexer(_GRID.keys(lon, lat))  # type: ignore[arg-type]
        return floats(take(self.values[name], ints(rows)))
