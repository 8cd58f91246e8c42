"""A commented study file for the files that a user has."""

import json
import os
import textwrap
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from geoquake._settings import parse_settings
from geoquake.errors import InputError, OutputError
from geoquake.io._files.atomic import replacing
from geoquake.study._file import STUDY_FILE_VERSION, all_needs, sections_class
from geoquake.study._inputs import read_inputs
from geoquake.study._recognise import Finding, recognise
from geoquake.study._signs import all_signs
from geoquake.subjects._core.inputs import Inputs, silent
from geoquake.subjects._core.signs import LayerSign
from geoquake.subjects._list import all_schemas

_Chosen = Mapping[str, Finding]

_COMMENT_WIDTH = 110
# With more buildings than this, an ensemble takes too long for a first run.
_MOST_BUILDINGS_FOR_RANGES = 100_000
_TOKYO_LON_LAT = (139.7, 35.7)
# A section is not used if the study has the one beside it.
_GIVES_WAY_TO = {"shaking": "earthquake", "building_counts": "buildings", "ground.amplification": "ground.vs30"}

_HEAD = """# Written by geoquake init. Run it with: geoquake run {file}
version = {version}
# title = "My district\""""
_EARTHQUAKE = """# EDIT THIS. It is a placeholder beneath the middle of your data, and no forecast.
[earthquake]
magnitude = 7.0             # moment magnitude, unless scale = "jma"
lon = {lon:.3f}
lat = {lat:.3f}
depth_km = 20
kind = "crustal"            # crustal, interface or intraslab"""
_GROUND = """# The ground matters more than anything else here. Without it, 250 m/s is assumed.
# [ground]
# vs30 = 250                # m/s; or the path of a raster, polygons, points or a J-SHIS file
# terrain = { landform = "landform.tif", elevation = "elevation.tif" }   # or estimate it: GSI's codes, and metres"""
_WIND = """# Without a wind, fire spreads in calm. Official estimates assume about this one.
# [conditions]
# wind_ms = 8
# wind_from_deg = 337.5     # clockwise from north"""
_EVACUATION = '[evacuation]\ndestinations = "both"       # wide streets and the evacuation sites'
_UNCERTAINTY = "[uncertainty]               # for ranges in the summary and the report\nrealisations = 200"


class Started(NamedTuple):
    """What each file was taken for, and the problems that would stop a run."""

    notes: list[str]
    problems: list[str]


class _Entry(NamedTuple):
    """What the user is told of one finding, and its block of the study file."""

    note: str
    block: str


def _comment(text: str) -> str:
    # A file's name or headers can hold characters that TOML does not allow in a comment.
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.fill(
        printable, _COMMENT_WIDTH, initial_indent="# ", subsequent_indent="#   ", break_long_words=False
    )


def _commented_out(block: str) -> str:
    return "\n".join(line if line.startswith("#") else f"# {line}" for line in block.splitlines())


def _path_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:
        # It is on another drive.
        return path.resolve().as_posix()


def _section(finding: Finding, folder: Path) -> str:
    """The TOML that puts a file to use, in a study file in ``folder``."""
    keys = {finding.path_key: _path_from(folder, finding.path), **finding.keys}
    # A string in JSON is one in TOML too.
    lines = [f"{name} = {json.dumps(value, ensure_ascii=False)}" for name, value in keys.items()]
    return "\n".join([f"[{finding.section}]", *lines])


def _choose(findings: list[Finding]) -> _Chosen:
    """For each section, the first file that needs nothing more. A spare is taken only if there is no other."""
    chosen: dict[str, Finding] = {}
    for finding in sorted(findings, key=lambda finding: finding.spare):
        if finding.section and not finding.needs:
            chosen.setdefault(finding.section, finding)
    return chosen


def _why_not_used(finding: Finding, section: str, chosen: _Chosen) -> str:
    """Why a finding's section is written as a comment; empty if it is used."""
    if finding.needs:
        return f"To use it, remove the # and confirm or add {finding.needs}"
    if chosen[section] is not finding:
        return f"{chosen[section].path.name} is used instead. For several files, give their folder"
    for needy, needed in all_needs():
        if needy == section and needed not in chosen:
            return f"It needs [{needed}]"
    rival = _GIVES_WAY_TO.get(section)
    return f"[{rival}] is used instead" if rival in chosen else ""


def _entry(finding: Finding, chosen: _Chosen, folder: Path) -> _Entry:
    name = finding.path.name
    if "layer" in finding.keys:
        name += f", layer {finding.keys['layer']}"
    if finding.section is None:
        note = f"{name}: not recognised ({finding.what.rstrip('.')})."
        return _Entry(note, _comment(note))

    why_not = _why_not_used(finding, finding.section, chosen)
    note = f"{name}: [{finding.section}]"
    section = _section(finding, folder)
    if why_not:
        note += f", not used. {why_not}."
        section = _commented_out(section)
    heading = _comment(f"{name}: {finding.what}. {why_not}")
    return _Entry(note, f"{heading}\n{section}")


def _try_reading(blocks: list[str], target: Path) -> tuple[Inputs | None, list[str]]:
    """The inputs of a study with these blocks; or None, and the problems with them."""
    keys = tomllib.loads("\n".join(blocks))
    try:
        sections = parse_settings(sections_class(), keys, target.name, target.absolute().parent)
        return read_inputs(sections, None, silent), []
    except InputError as error:
        return None, list(error.problems)


def _middle(inputs: Inputs | None) -> tuple[float, float]:
    """The longitude and latitude of the middle of the data, or of Tokyo if there is no telling."""
    if inputs is None:
        return _TOKYO_LON_LAT
    cover_district = {sign.section for sign in all_signs(LayerSign) if sign.covers_district}
    preferred = [name for name in all_schemas() if name in cover_district]
    for name in (*preferred, *inputs.layers):
        if name in inputs.layers:
            lon, lat = inputs.layers[name].corners()
            return float(lon.min() + lon.max()) / 2, float(lat.min() + lat.max()) / 2
    for _, ground_map in inputs.site_model.maps():
        if ground_map.box:
            west, south, east, north = ground_map.box
            return (west + east) / 2, (south + north) / 2
    return _TOKYO_LON_LAT


def _placeholders(chosen: _Chosen, inputs: Inputs | None) -> list[str]:
    """Blocks for the earthquake and the ground, where no file gives them."""
    blocks = []
    if "earthquake" not in chosen and "shaking" not in chosen:
        lon, lat = _middle(inputs)
        blocks.append(_EARTHQUAKE.format(lon=lon, lat=lat))
    if not any(section.startswith(("ground.", "shaking")) for section in chosen):
        blocks.append(_GROUND)
    if "buildings" in chosen:
        blocks.append(_WIND)
    return blocks


def _uncertainty(chosen: _Chosen, inputs: Inputs | None) -> list[str]:
    """The block that asks for ranges, if the study has buildings and predicts its shaking."""
    if inputs is None or "buildings" not in inputs.layers or "shaking" in chosen:
        return []
    is_quick = len(inputs.layers["buildings"].frame) <= _MOST_BUILDINGS_FOR_RANGES
    return [_UNCERTAINTY if is_quick else _commented_out(_UNCERTAINTY)]


def write_study(files: Iterable[Path], target: Path) -> Started:
    """Write a study file at ``target`` for some files or folders. It is written even if it cannot run yet."""
    if target.exists():
        raise OutputError(f"{target} exists, and is never overwritten. Choose another name with -o.")
    findings = [finding for path in dict.fromkeys(files) for finding in recognise(path)]
    if not any(finding.section for finding in findings):
        reasons = [f"{finding.path.name}: {finding.what}" for finding in findings]
        raise InputError("None of the files was recognised.", *reasons)

    chosen = _choose(findings)
    entries = [_entry(finding, chosen, target.absolute().parent) for finding in findings]
    of_files = [entry.block for entry in entries]
    if "sites" in chosen and "streets" in chosen:
        of_files.append(_EVACUATION)
    inputs, problems = _try_reading(of_files, target)

    blocks = [_HEAD.format(file=target.name, version=STUDY_FILE_VERSION)]
    blocks += [_comment(f"TO FIX: {problem}") for problem in problems]
    blocks += _placeholders(chosen, inputs)
    blocks += of_files
    blocks += _uncertainty(chosen, inputs)
    with replacing(target) as draft:
        draft.write_text("\n\n".join(blocks) + "\n", encoding="utf-8")
    return Started([entry.note for entry in entries], problems)
