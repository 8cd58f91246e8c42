"""Recordings of one earthquake, from any of the files that hold them."""

from pathlib import Path

from geoquake._ledger import Ledger
from geoquake._settings import PathOrData
from geoquake.errors import InputError
from geoquake.io._columns.quantities import MOTIONS, VS30
from geoquake.io._columns.schema import Column, Schema
from geoquake.io._layers.layer import Loaded, load
from geoquake.io._layers.source import Layer, Raw, existing
from geoquake.io.formats import _jma, _usgs

CLASS_RANGES = {
    "0": (-0.5, 0.5), "1": (0.5, 1.5), "2": (1.5, 2.5), "3": (2.5, 3.5), "4": (3.5, 4.5), "5": (4.5, 5.5),
    "5-lower": (4.5, 5.0), "5-upper": (5.0, 5.5), "6": (5.5, 6.5), "6-lower": (5.5, 6.0), "6-upper": (6.0, 6.5),
    "7": (6.5, 7.0),
}  # fmt: skip
"""The instrumental intensities that each class stands for. Classes 5 and 6 were undivided until 1996."""
_HALVES = {"弱": "-lower", "強": "-upper", "-": "-lower", "+": "-upper", "lower": "-lower", "upper": "-upper"}


def jma_class(text: str) -> str:
    text = text.removeprefix("震度").replace(" ", "")
    name = text[:1] + _HALVES.get(text[1:], text[1:])
    if name not in CLASS_RANGES:
        raise ValueError(text)
    return name


STATIONS = Schema(
    "stations",
    ("point",),
    (
        Column("station_id", "station code id 観測点コード 観測点番号"),
        Column("name", "station_name 観測点名 観測点名称"),
        *(MOTIONS[measure] for measure in ("pgv_cms", "pga_gal", "jma_intensity")),
        Column("jma_class", "震度 震度階級 shindo", jma_class, expected="Expected a class such as 4, 5-lower or 6強."),
        VS30,
    ),
)


class StationLayer(Layer):
    """A file of recordings. ``event`` and ``station_list`` are for a JMA bulletin."""

    event: str | None = None
    station_list: PathOrData = None


def _special(path: Path, spec: StationLayer, ledger: Ledger) -> Raw | None:
    ledger.note_file(existing(path))
    if _jma.is_bulletin(path):
        return _jma.read_recordings(path, spec.event, spec.station_list, ledger)
    return _usgs.read_station_list(path, path.name, ledger) if path.suffix.lower() in (".json", ".geojson") else None


def read_stations(spec: StationLayer, ledger: Ledger) -> Loaded:
    layer = load(spec, STATIONS, ledger, None if spec.path is None else _special(spec.path, spec, ledger))
    if layer.values[["pgv_cms", "pga_gal", "jma_intensity", "jma_class"]].isna().all(axis=None):
        raise InputError(
            f"{layer.raw.origin} has no recording. It needs a column pgv_cms, pga_gal, jma_intensity or jma_class."
        )
    return layer
