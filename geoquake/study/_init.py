"""A commented study file for the files that a user has."""

import json
import os
import textwrap
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from geoquake._settings import parse_settings
from geoquake.errors import InputError, OutputError
from geoquake.io._files.atomic import replacing
from geoquake.study._file import STUDY_FILE_VERSION, all_needs, sections_class
from geoquake.study._inputs import read_inputs
from geoquake.study._recognise import Finding, recognise
from geoquake.subjects._core.inputs import Inputs

_REALISATIONS_UP_TO = 100_000
_EARTHQUAKE = """# EDIT THIS. It is a placeholder beneath the middle of your data, and no forecast.
[earthquake]
magnitude = 7.0             # moment magnitude, unless scale = "jma"
lon = {:.3f}
lat = {:.3f}
depth_km = 20
kind = "crustal"            # crustal, interface or intraslab"""
_GROUND = """# The ground matters more than anything else here. Without it, 250 m/s is assumed.
# [ground]
# vs30 = 250                # m/s; or the path of a raster, polygons, points or a J-SHIS file
# terrain = { landform = "landform.tif", elevation = "elevation.tif" }   # or estimate it: GSI's codes, and metres"""
_UNCERTAINTY = "[uncertainty]               # for ranges in the summary and the report\nrealisations = 200"


class Started(NamedTuple):
    """What each file was taken for, and the problems that would stop a run."""

    notes: list[str]
    problems: list[str]


def _comment(text: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.fill(printable, 110, initial_indent="# ", subsequent_indent="#   ", break_long_words=False)


def _off(block: str) -> str:
    return "\n".join(line if line.startswith("#") else f"# {line}" for line in block.splitlines())


def _block(finding: Finding, folder: Path) -> str:
    try:
        path = Path(os.path.relpath(finding.path.resolve(), folder.resolve()))
    except ValueError:
        # On another drive.
        path = finding.path.resolve()
    keys: dict[str, Any] = {"rupture" if finding.section == "earthquake" else "path": path.as_posix(), **finding.keys}
    lines = (f"{name} = {json.dumps(value, ensure_ascii=False)}" for name, value in keys.items())
    return "\n".join([f"[{finding.section}]", *lines])


def _why_not(finding: Finding, chosen: dict[str | None, Finding]) -> str:
    """Why a section is written as a comment; empty if it is used."""
    if finding.needs:
        return f"To use it, remove the # and confirm or add {finding.needs}"
    if chosen[finding.section] is not finding:
        return f"{chosen[finding.section].path.name} is used instead. For several files, give their folder"
    if needed := [needed for section, needed in all_needs() if section == finding.section and needed not in chosen]:
        return f"It needs [{needed[0]}]"
    rival = {"shaking": "earthquake", "building_counts": "buildings", "ground.amplification": "ground.vs30"}
    return f"[{other}] is used instead" if (other := rival.get(finding.section or "")) in chosen else ""


def _middle(inputs: Inputs) -> tuple[float, float] | None:
    for name in ("buildings", "zones", "streets", "pipes", *inputs.layers):
        if name in inputs.layers:
            lon, lat = inputs.layers[name].corners()
            return float(lon.min() + lon.max()) / 2, float(lat.min() + lat.max()) / 2
    boxes = [found.box for _, found in inputs.site_model.maps() if found.box]
    return ((boxes[0][0] + boxes[0][2]) / 2, (boxes[0][1] + boxes[0][3]) / 2) if boxes else None


def write_study(files: Iterable[Path], target: Path) -> Started:
    if target.exists():
        raise OutputError(f"{target} exists, and is never overwritten. Choose another name with -o.")
    findings = [finding for path in dict.fromkeys(files) for finding in recognise(path)]
    usable = sorted((one for one in findings if one.section and not one.needs), key=lambda one: one.spare)
    if not (chosen := {one.section: one for one in reversed(usable)}) and not any(one.section for one in findings):
        raise InputError("None of the files was recognised.", *(f"{one.path.name}: {one.what}" for one in findings))
    folder, blocks, notes = target.absolute().parent, [], []
    for finding in findings:
        name = finding.path.name + (f", layer {finding.keys['layer']}" if "layer" in finding.keys else "")
        if finding.section is None:
            notes.append(f"{name}: not recognised ({finding.what.rstrip('.')}).")
            blocks.append(_comment(notes[-1]))
        else:
            why, block = _why_not(finding, chosen), _block(finding, folder)
            notes.append(f"{name}: [{finding.section}]" + (f", not used. {why}." if why else ""))
            blocks.append(_comment(f"{name}: {finding.what}. {why}") + "\n" + (_off(block) if why else block))
    if {"sites", "streets"} <= chosen.keys():
        blocks.append('[evacuation]\ndestinations = "both"       # wide streets and the evacuation sites')
    inputs, problems = None, []
    try:
        sections = parse_settings(sections_class(), tomllib.loads("\n".join(blocks)), target.name, folder)
        inputs = read_inputs(sections, None, lambda step: None)
    except InputError as error:
        problems = list(error.problems)
    top = [
        f"# Written by geoquake init. Run it with: geoquake run {target.name}\n"
        f'version = {STUDY_FILE_VERSION}\n# title = "My district"',
        *(_comment(f"TO FIX: {problem}") for problem in problems),
    ]
    if not chosen.keys() & {"earthquake", "shaking"}:
        top.append(_EARTHQUAKE.format(*(inputs and _middle(inputs)) or (139.7, 35.7)))
    if not any(section and section.startswith(("ground.", "shaking")) for section in chosen):
        top.append(_GROUND)
    if inputs is not None and "buildings" in inputs.layers and "shaking" not in chosen:
        blocks.append(
            _UNCERTAINTY if len(inputs.layers["buildings"].frame) <= _REALISATIONS_UP_TO else _off(_UNCERTAINTY)
        )
    with replacing(target) as draft:
        draft.write_text("\n\n".join([*top, *blocks]) + "\n", encoding="utf-8")
    return Started(notes, problems)
