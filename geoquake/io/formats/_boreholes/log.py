"""One log in Japan's borehole exchange XML (ボーリング交換用データ), as a place and its layers."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import Element

from geoquake._folding import plain
from geoquake.io.formats._boreholes.readings import (
    UnreadableError,
    ages,
    number_of,
    penetration_tests,
    text_of,
    water_depth,
)

MAX_DEPTH_M = 5000
# The element of a stratum in each version, with those of its lower end and its names.
_STRATA = {
    "工学的地質区分名現場土質名": ("下端深度", "工学的地質区分名現場土質名"),
    "岩石土区分": ("下端深度", "岩石土名"),
    "土質岩種区分": ("下端深度", "土質岩種区分1", "土質岩種区分2"),
    "地質区分": ("深度", "地質名称1", "地質名称2"),
}
_REACH_M = 1.5
# Up to this angle from the vertical, a length along the hole is within 6 % of the depth.
_NEAR_VERTICAL_DEG = 20


@dataclass
class Log:
    """A borehole. One that cannot be assessed has no layers, and a ``status`` that says why."""

    borehole_id: str
    name: str | None = None
    lon: float = math.nan
    lat: float = math.nan
    on_tokyo_datum: bool = False
    groundwater_depth_m: float = math.nan
    layers: list[dict[str, Any]] = field(default_factory=list)
    status: str = "ok"
    fault: str = ""
    """What is wrong with an unreadable one."""
    notes: set[str] = field(default_factory=set)

    def set_aside(self, status: str, fault: str = "") -> None:
        self.status = status
        self.fault = fault
        self.layers = []
        self.groundwater_depth_m = math.nan
        self.notes = set()


def _degrees(root: Element, axis: str, limit: float) -> float:
    degrees, minutes, seconds = (number_of(root, f"{axis}_{unit}") for unit in "度分秒")
    value = degrees + minutes / 60 + seconds / 3600
    if abs(value) > limit or minutes > 60 or seconds > 60:
        raise UnreadableError(f"<{axis}_度>: {degrees:g}° {minutes:g}′ {seconds:g}″ is no position. Correct it.")
    return value


def _place(log: Log, root: Element) -> None:
    lon = _degrees(root, "経度", 180)
    lat = _degrees(root, "緯度", 90)
    if math.isnan(lon + lat) or lon == 0 or lat == 0:
        return
    datum = number_of(root, "測地系")
    if datum not in (0, 1, 2, 3):
        raise UnreadableError(
            "<測地系> does not say which datum the position is on, and they differ by 450 m. "
            "Write 0 for the Tokyo Datum, 1 for JGD2000 or 2 for JGD2011."
        )
    log.lon = lon
    log.lat = lat
    log.on_tokyo_datum = datum == 0


def _strata(root: Element, notes: set[str]) -> list[tuple[float, float, str]]:
    """Top, bottom and name of each stratum."""
    tag = next((tag for tag in _STRATA if root.find(f".//{tag}") is not None), None)
    if tag is None:
        return []
    end, *name_tags = (f"{tag}_{part}" for part in _STRATA[tag])
    names: dict[float, str] = {}
    for stratum in root.iter(tag):
        bottom = number_of(stratum, end)
        name = "/".join(filter(None, (text_of(stratum, name_tag) for name_tag in name_tags)))
        if bottom > MAX_DEPTH_M:
            raise UnreadableError(f"<{end}>: {bottom:g} m is over the limit of {MAX_DEPTH_M} m. Correct it.")
        if name and (not bottom > 0 or bottom <= max(names, default=0)):
            notes.add("A stratum has no depth, or does not end below the one before it. The rest are taken by depth.")
        if bottom > 0:
            names[bottom] = name
    return [(top, bottom, names[bottom]) for top, bottom in itertools.pairwise([0, *sorted(names)])]


def _slices(top: float, bottom: float, tests: list[tuple[float, float]]) -> Iterator[tuple[float, ...]]:
    """Top, bottom, depth and N of the parts of a stratum. Each takes the stratum's nearest test, if one is near."""
    own = [test for test in tests if top <= test[0] < bottom]
    middles = [top, *((upper[0] + lower[0]) / 2 for upper, lower in itertools.pairwise(own)), bottom]
    reached = top
    for (depth, n_value), (start, end) in zip(own, itertools.pairwise(middles), strict=False):
        start = max(start, depth - _REACH_M)
        end = min(end, depth + _REACH_M)
        if start > reached:
            yield reached, start, math.nan, math.nan
        yield start, end, depth, n_value
        reached = end
    if reached < bottom:
        yield reached, bottom, math.nan, math.nan


def _is_vertical(root: Element, has_tests: bool, notes: set[str]) -> bool:
    """Whether lengths along the hole can stand for depths. The format counts its angle from straight down."""
    angle = abs(number_of(root, "掘進角度" if root.find(".//掘進角度") is not None else "角度"))
    if not angle > 0:
        return True
    if angle <= _NEAR_VERTICAL_DEG:
        notes.add("The hole leans by up to 20 degrees, and lengths along it are taken as depths.")
        return True
    # The test's hammer falls freely, so this angle was counted from the horizontal.
    if angle == 90 and has_tests:
        notes.add("The hole's angle is 90 degrees, which is horizontal, but it has N values and is taken as vertical.")
        return True
    return False


def _fill(log: Log, root: Element) -> None:
    version = plain(root.get("DTD_version", "")).partition(".")[0]
    strata = _strata(root, log.notes)
    if version not in ("2", "3", "4"):
        if not strata:
            raise UnreadableError(f'DTD_version "{version[:20]}" has no strata as versions 2 to 4 write them.')
        log.notes.add("The version is not from 2 to 4, and is read by the elements that it shares with those.")
    tests = penetration_tests(root, version not in ("1", "2", "3"), log.notes)
    if not _is_vertical(root, bool(tests), log.notes):
        log.set_aside("not vertical")
        return
    stated = [number_of(root, name) for name in ("総掘進長", "総削孔長")]
    lengths = [length for length in (*stated, *(bottom for _, bottom, _ in strata)) if 0 < length <= MAX_DEPTH_M]
    log.groundwater_depth_m = water_depth(root, min(max(lengths, default=0), 998), log.notes)
    spans = ages(root)
    for stratum_top, stratum_bottom, name in strata:
        for top, bottom, depth, n_value in _slices(stratum_top, stratum_bottom, tests):
            middle = (top + bottom) / 2
            alluvium = next((flag for upper, lower, flag in spans if upper <= middle < lower), math.nan)
            extent = {"top_m": top, "bottom_m": bottom, "depth_m": depth}
            log.layers.append(extent | {"n_value": n_value, "soil_name": name, "alluvium": alluvium})


def read_log(root: Element, borehole_id: str) -> Log:
    """The log under a ``<ボーリング情報>`` element. An unreadable one keeps its name, and its place if it can."""
    log = Log(borehole_id, text_of(root, "ボーリング名") or None)
    try:
        _place(log, root)
        _fill(log, root)
    except UnreadableError as error:
        log.set_aside("unreadable", f"{borehole_id}, {error}")
    return log
