"""Recordings of one earthquake, from any of the files that hold them."""

import math
from pathlib import Path

from geoquake._ledger import Ledger
from geoquake._settings import PathOrData
from geoquake.errors import InputError
from geoquake.io._columns.quantities import MOTIONS, VS30
from geoquake.io._columns.schema import Column, Schema
from geoquake.io._layers.layer import Loaded, load
from geoquake.io._layers.source import Layer, Raw, existing
from geoquake.io.formats import _jma, _jma_bulletins, _usgs

NOT_YET_REPORTED = "5-lower or more"
"""JMA's class for a silent station where the shaking must have been strong (震度５弱以上未入電)."""
CLASS_RANGES = {
    "0": (-0.5, 0.5), "1": (0.5, 1.5), "2": (1.5, 2.5), "3": (2.5, 3.5), "4": (3.5, 4.5), "5": (4.5, 5.5),
    "5-lower": (4.5, 5.0), "5-upper": (5.0, 5.5), "6": (5.5, 6.5), "6-lower": (5.5, 6.0), "6-upper": (6.0, 6.5),
    "7": (6.5, 7.0), NOT_YET_REPORTED: (4.5, math.inf),
}  # fmt: skip
"""The instrumental intensities that each class stands for. Classes 5 and 6 were undivided until 1996."""
_HALVES = {"弱": "-lower", "強": "-upper", "-": "-lower", "+": "-upper", "lower": "-lower", "upper": "-upper"}


def jma_class(text: str) -> str:
    """A class of JMA intensity by its name in `CLASS_RANGES`. Raises ValueError for any other text.

    >>> jma_class("震度6強"), jma_class("5-"), jma_class("4")
    ('6-upper', '5-lower', '4')
    """
    text = text.removeprefix("震度").replace(" ", "")
    if text in ("5弱以上未入電", "5弱以上", NOT_YET_REPORTED.replace(" ", "")):
        return NOT_YET_REPORTED
    degree = text[:1]
    half = text[1:]
    name = degree + _HALVES.get(half, half)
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
    """A file of recordings: a table or layer of stations, a JMA intensity bulletin, or ShakeMap's station list.

    Parameters
    ----------
    event
        For a JMA bulletin that holds several earthquakes: the origin time of one in JST, such as
        ``"2001-03-24 15:27"``. Its first digits will do, if no other earthquake shares them.
    station_list
        For a JMA bulletin that does not say where its stations are: JMA's list of them. By default ``code_p.dat``
        beside the bulletin, or for one in XML, ``stations.json``.
    """

    event: str | None = None
    station_list: PathOrData = None


def _read_publishers_format(path: Path, spec: StationLayer, ledger: Ledger) -> Raw | None:
    """The rows of a JMA bulletin or a ShakeMap station list; None for any other file."""
    ledger.note_file(existing(path))
    if _jma_bulletins.bulletins_in(path):
        return _jma_bulletins.read_recordings(path, spec.station_list, ledger)
    if _jma.is_bulletin(path):
        return _jma.read_recordings(path, spec.event, spec.station_list, ledger)
    if path.suffix.lower() in (".json", ".geojson"):
        return _usgs.read_station_list(path, path.name, ledger)
    return None


def read_stations(spec: StationLayer, ledger: Ledger) -> Loaded:
    """The stations with the columns of `STATIONS`. At least one must have recorded something."""
    raw = None if spec.path is None else _read_publishers_format(spec.path, spec, ledger)
    layer = load(spec, STATIONS, ledger, raw)
    recordings = layer.values[["pgv_cms", "pga_gal", "jma_intensity", "jma_class"]]
    if recordings.isna().all(axis=None):
        raise InputError(
            f"{layer.raw.origin} has no recording. It needs a column pgv_cms, pga_gal, jma_intensity or jma_class."
        )
    return layer
