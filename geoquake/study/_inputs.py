"""Reading everything that a study names, and finding every problem in one pass."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geoquake._folding import key
from geoquake._ledger import Ledger
from geoquake._notes.messages import rows_not_assessed
from geoquake.errors import InputError
from geoquake.hazard._annual import annual_sources
from geoquake.hazard._boreholes import Logs
from geoquake.hazard._given import open_shaking
from geoquake.hazard._ground import Ground, GroundMaps
from geoquake.hazard._hazard import SiteModel
from geoquake.hazard._liquefaction import LiquefactionMaps
from geoquake.hazard._stations import Recordings
from geoquake.io._layers.layer import Loaded, load
from geoquake.io._layers.source import Layer, existing
from geoquake.io._tables.table import read_table
from geoquake.io.formats._census import read_census
from geoquake.models import catalogue
from geoquake.study._file import StudySections
from geoquake.study._overlap import overlap_problems
from geoquake.subjects._core.inputs import Inputs, Progress, Reading, collecting
from geoquake.subjects._core.zone_columns import ZONES
from geoquake.subjects._list import SUBJECTS, all_schemas

# With more than this share of a layer's rows unplaced, its totals say little.
_MANY_UNPLACED = 0.1


def _coefficients(name: str, source: Any, ledger: Ledger) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        return source
    if not isinstance(source, Path):
        raise InputError(f"[tables] {name}: expected the path of a CSV file, not {source!r}.")
    ledger.note_file(existing(source))
    known = {key(column) for column in catalogue()[name].table()} if name in catalogue() else set()
    return read_table(source, source.name, Layer(path=source), known, ledger).frame


def _new_ledger(sections: StudySections, study_file: Path | None, problems: list[str]) -> Ledger:
    """A ledger with those of the user's tables and functions that can be used."""
    scratch = Ledger()
    tables = {}
    for name, source in sections.tables.items():
        with collecting(problems):
            table = _coefficients(name, source, scratch)
            # Making a ledger checks the table.
            Ledger({name: table})
            tables[name] = table
    ledger = Ledger(tables)
    with collecting(problems):
        ledger = Ledger(tables, sections.functions)
    for path in [*filter(None, [study_file]), *scratch.files]:
        ledger.note_file(path)
    return ledger


def _warn_of_rows_left_out(layer: Loaded, ledger: Ledger) -> None:
    origin = layer.raw.origin
    for status, rows in zip(*np.unique(layer.status[layer.status != "ok"], return_counts=True), strict=True):
        first = layer.raw.rows[np.argmax(layer.status == status)]
        note = rows_not_assessed(origin, status, rows, first)
        if "geometry" in status and rows > _MANY_UNPLACED * len(layer.status):
            ledger.doubt(layer.name, origin, note)
        else:
            ledger.warn(note)


def _read_layers(reading: Reading, progress: Progress) -> None:
    schemas = all_schemas()
    # A zone that has to hold nothing can be a point.
    if any(getattr(reading.sections, name) for subject in SUBJECTS for name in subject.placed_in_zones):
        schemas["zones"] = ZONES
    for name, schema in schemas.items():
        source = getattr(reading.sections, name)
        if source is not None:
            progress(f"Reading {name}")
            with collecting(reading.problems):
                reading.layers[name] = load(source, schema, reading.ledger)
                _warn_of_rows_left_out(reading.layers[name], reading.ledger)


def _read_ground(reading: Reading) -> tuple[SiteModel, Logs | None, pd.DataFrame | None]:
    """The site model, the boreholes, and the thresholds of liquefaction that they give."""
    sections = reading.sections
    ledger = reading.ledger
    earlier_problems = len(reading.problems)

    site_model = SiteModel(GroundMaps(Ground(), {}))
    with collecting(reading.problems):
        site_model = SiteModel(GroundMaps.open(sections.ground, ledger))
        if sections.liquefaction is not None:
            liquefaction = LiquefactionMaps.open(sections.liquefaction, site_model.ground, ledger)
            site_model = SiteModel(site_model.ground, liquefaction)
    logs = None
    if sections.boreholes is not None:
        with collecting(reading.problems):
            logs = Logs.open(sections.boreholes, ledger)

    thresholds = None
    maps = site_model.liquefaction
    if maps is not None and len(reading.problems) == earlier_problems:
        with collecting(reading.problems):
            if logs is not None and maps.thresholds is None and "base_map" in maps.maps:
                thresholds = logs.thresholds(maps.maps["base_map"].at(*logs.positions(), ledger), ledger)
            site_model = site_model.with_thresholds(thresholds)
    return site_model, logs, thresholds


def read_inputs(sections: StudySections, study_file: Path | None, progress: Progress) -> Inputs:
    """Read all inputs, or raise one error that holds every problem."""
    problems: list[str] = []
    ledger = _new_ledger(sections, study_file, problems)
    reading = Reading(sections, ledger, problems)

    _read_layers(reading, progress)
    reading.table("census", sections.census, read_census)
    reading.table("annual_risk", sections.annual_risk, annual_sources)
    for subject in SUBJECTS:
        subject.read(reading)
    if isinstance(sections.output.units, Layer):
        # They are read again at the end of the run. A fault in them should not wait until then.
        with collecting(problems):
            load(sections.output.units, ZONES, ledger)

    progress("Reading the ground")
    site_model, logs, thresholds = _read_ground(reading)
    recordings = None
    if sections.stations is not None:
        with collecting(problems):
            recordings = Recordings.open(sections.stations, site_model.ground, ledger)
    shaking = {}
    if sections.shaking is not None:
        with collecting(problems):
            shaking = open_shaking(sections.shaking, ledger)

    if reading.layers:
        maps = [*dict(site_model.maps()).values(), *shaking.values()]
        problems.extend(overlap_problems(list(reading.layers.values()), maps))
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return Inputs(reading.layers, reading.tables, site_model, shaking, recordings, logs, thresholds, ledger)
