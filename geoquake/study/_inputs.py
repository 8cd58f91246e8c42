"""Reading everything that a study names, and finding every problem in one pass."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geoquake._folding import key
from geoquake._ledger import Ledger
from geoquake._notes.messages import rows_not_assessed
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT, box_around, move_points, wrap
from geoquake.hazard._annual import annual_sources
from geoquake.hazard._boreholes import Logs
from geoquake.hazard._given import open_shaking
from geoquake.hazard._ground import Ground, GroundMaps
from geoquake.hazard._hazard import SiteModel
from geoquake.hazard._liquefaction import LiquefactionMaps
from geoquake.hazard._stations import Recordings
from geoquake.io._columns.schema import Schema
from geoquake.io._layers.layer import Loaded, load
from geoquake.io._layers.source import Layer, existing
from geoquake.io._maps.maps import Map
from geoquake.io._tables.statistics import read_housing
from geoquake.io._tables.table import read_table
from geoquake.io.formats._census import read_census
from geoquake.models import catalogue
from geoquake.study._file import Sections
from geoquake.subjects._core.zone_columns import ZONES
from geoquake.subjects._list import SCHEMAS
from geoquake.subjects.buildings._census_counts import no_people
from geoquake.subjects.buildings._count_table import read_building_counts
from geoquake.subjects.money._columns import read_incomes
from geoquake.subjects.streets._report_files import read_reports
from geoquake.subjects.water._length_table import read_pipe_lengths
from geoquake.subjects.water._pipes import completed

Progress = Callable[[str], None]
# About 1 km: layers this near each other still belong to one study.
_SLACK_DEG = 0.01
# With more than this share of a layer's rows unplaced, its totals say little.
_MANY_UNPLACED = 0.1
_TABLES: dict[str, Callable[[Any, Ledger], Any]] = {
    "census": read_census,
    "annual_risk": annual_sources,
    "pipe_lengths": read_pipe_lengths,
    "reports": read_reports,
    "housing": read_housing,
    "building_counts": read_building_counts,
}


@dataclass(frozen=True)
class Inputs:
    """The layers and maps of a study, and what was noted while reading them."""

    layers: dict[str, Loaded]
    tables: dict[str, Any]
    """The inputs with no geometry, by their section."""
    land: SiteModel
    shaking: dict[str, Map]
    recordings: Recordings | None
    logs: Logs | None
    thresholds: pd.DataFrame | None
    """The statistics of the boreholes on the base map."""
    ledger: Ledger


@contextmanager
def collecting(problems: list[str]) -> Iterator[None]:
    """Note an input error and go on."""
    try:
        yield
    except InputError as error:
        problems.extend(error.problems)


def _coefficients(name: str, source: Any, ledger: Ledger) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        return source
    if not isinstance(source, Path):
        raise InputError(f"[tables] {name}: expected the path of a CSV file, not {source!r}.")
    ledger.note_file(existing(source))
    known = {key(column) for column in catalogue()[name].table()} if name in catalogue() else set()
    return read_table(source, source.name, Layer(path=source), known, ledger).frame


def _apart(box: tuple[float, ...], other: tuple[float, ...]) -> bool:
    west, south, east, north = box
    middle = (other[0] + other[2]) / 2
    turn = float(wrap(middle, (west + east) / 2)) - middle
    gaps = (other[0] + turn - east, west - other[2] - turn, other[1] - north, south - other[3])
    return not max(gaps) <= _SLACK_DEG


def _swapped_box(layer: Loaded) -> tuple[float, ...]:
    west, south, east, north = shapely.total_bounds(layer.geometry)
    return box_around(*move_points([south, north], [west, east], layer.frame.crs, LONLAT))


def no_overlap(name: str, box: tuple[float, ...], other_name: str, other: tuple[float, ...], cause: str = "") -> str:
    def extent(edges: tuple[float, ...]) -> str:
        return f"longitude {edges[0]:.4f} to {edges[2]:.4f}, latitude {edges[1]:.4f} to {edges[3]:.4f}"

    cause = cause or "Check that they are for the same place, and that each has the right CRS."
    return f"{name} ({extent(box)}) and {other_name} ({extent(other)}) do not overlap. {cause}"


def _overlap_problems(layers: list[Loaded], maps: list[Map]) -> Iterator[str]:
    first, home = layers[0], box_around(*layers[0].corners())
    for layer in layers[1:]:
        if _apart(home, box := box_around(*layer.corners())):
            swapped = [one for one, goal in ((layer, home), (first, box)) if not _apart(goal, _swapped_box(one))]
            cause = ""
            if len(swapped) == 1 or (swapped and first.frame.crs == layer.frame.crs):
                which = swapped[0].raw.origin if len(swapped) == 1 else "one of them"
                cause = f"They would if x and y of {which} were swapped: Japanese surveys write X for northing."
            yield no_overlap(first.raw.origin, home, layer.raw.origin, box, cause)
    for found in maps:
        if found.box is not None and _apart(home, found.box):
            yield no_overlap(first.raw.origin, home, found.origin, found.box)


def _schemas(sections: Sections) -> dict[str, Schema]:
    zones_hold_layers = any(getattr(sections, name) for name in ("buildings", "streets", "highways", "pipes"))
    return SCHEMAS | {"zones": ZONES} if zones_hold_layers else SCHEMAS


def _read_land(
    sections: Sections, ledger: Ledger, problems: list[str]
) -> tuple[SiteModel, Logs | None, pd.DataFrame | None]:
    land, logs, thresholds, before = SiteModel(GroundMaps(Ground(), {})), None, None, len(problems)
    with collecting(problems):
        land = SiteModel(GroundMaps.open(sections.ground, ledger))
        if sections.liquefaction is not None:
            land = SiteModel(land.ground, LiquefactionMaps.open(sections.liquefaction, land.ground, ledger))
    if sections.boreholes is not None:
        with collecting(problems):
            logs = Logs.open(sections.boreholes, ledger)
    if len(problems) == before and land.liquefaction is not None:
        with collecting(problems):
            if logs is not None and land.liquefaction.thresholds is None and "base_map" in land.liquefaction.maps:
                thresholds = logs.thresholds(land.liquefaction.maps["base_map"].at(*logs.positions(), ledger), ledger)
            land = land.with_thresholds(thresholds)
    return land, logs, thresholds


def _warn_of_rows_left_out(layer: Loaded, ledger: Ledger) -> None:
    origin = layer.raw.origin
    for status, rows in zip(*np.unique(layer.status[layer.status != "ok"], return_counts=True), strict=True):
        first = layer.raw.rows[np.argmax(layer.status == status)]
        text = rows_not_assessed(origin, status, rows, first)
        if "geometry" in status and rows > _MANY_UNPLACED * len(layer.status):
            ledger.doubt(layer.name, origin, text)
        else:
            ledger.warn(text)


def read_inputs(sections: Sections, origin: Path | None, progress: Progress) -> Inputs:
    """Read all inputs, or raise one error that holds every problem."""
    problems: list[str] = []
    notes, tables = Ledger(), {}
    for name, source in sections.tables.items():
        with collecting(problems):
            table = _coefficients(name, source, notes)
            Ledger({name: table})
            tables[name] = table
    ledger = Ledger(tables)
    with collecting(problems):
        ledger = Ledger(tables, sections.functions)
    for path in [*filter(None, [origin]), *notes.files]:
        ledger.note_file(path)

    layers, shaking = {}, {}
    for name, schema in _schemas(sections).items():
        if (spec := getattr(sections, name)) is not None:
            progress(f"Reading {name}")
            with collecting(problems):
                layers[name] = layer = load(spec, schema, ledger)
                _warn_of_rows_left_out(layer, ledger)
    if (pipes := layers.get("pipes")) is not None:
        with collecting(problems):
            completed(pipes.values, pipes.status == "ok", pipes.raw.rows, pipes.raw.origin, sections.water, Ledger())
    plain_tables = {}
    for name, read in _TABLES.items():
        spec = getattr(sections, name)
        if spec is not None and not (name == "building_counts" and sections._from_census):
            with collecting(problems):
                plain_tables[name] = read(spec, ledger)
    if sections._from_census and sections.census is None and "zones" in layers:
        zones = layers["zones"]
        if not (zones.values[["population", "households"]] > 0).any(axis=None):
            problems.append(no_people(zones.raw.origin))
    if sections.contents.income is not None:
        with collecting(problems):
            plain_tables["income"] = read_incomes(sections.contents.income, ledger)
    if sections.portfolio is not None:
        with collecting(problems):
            plain_tables["portfolio"] = sections.portfolio._open(ledger)
    if isinstance(sections.output.units, Layer):
        with collecting(problems):
            load(sections.output.units, ZONES, ledger)
    progress("Reading the ground")
    land, logs, thresholds = _read_land(sections, ledger, problems)
    recordings = None
    if sections.stations is not None:
        with collecting(problems):
            recordings = Recordings.open(sections.stations, land.ground, ledger)
    if sections.shaking is not None:
        with collecting(problems):
            shaking = open_shaking(sections.shaking, ledger)
    if layers:
        problems.extend(_overlap_problems(list(layers.values()), [*dict(land.maps()).values(), *shaking.values()]))
    if sections.evacuation.destinations in ("sites", "both") and sections.sites is None:
        problems.append(f'[evacuation] destinations = "{sections.evacuation.destinations}" needs a [sites] layer.')
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return Inputs(layers, plain_tables, land, shaking, recordings, logs, thresholds, ledger)
