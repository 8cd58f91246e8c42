"""One log in Japan's borehole exchange XML (ボーリング交換用データ), as a place and its layers."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from geoquake._folding import plain
from geoquake.io.formats._boreholes import messages
from geoquake.io.formats._boreholes.readings import (
    AgeSpan,
    PenetrationTest,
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
# A penetration test speaks for the soil this far above and below it.
_REACH_M = 1.5
# Up to this angle from the vertical, a length along the hole is within 6 % of the depth.
_NEAR_VERTICAL_DEG = 20
# However long the hole, a water level of 999 is a filled blank.
_DEEPEST_WATER_M = 998
_TOKYO_DATUM_CODE = 0
_DATUM_CODES = (0, 1, 2, 3)
_KNOWN_VERSIONS = ("2", "3", "4")
# Later versions give penetration in mm.
_VERSIONS_IN_CM = ("1", "2", "3")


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
    """Remarks on what had to be interpreted, from `messages`."""

    def set_aside(self, status: str, fault: str = "") -> None:
        """Mark the log as one that cannot be assessed, and drop all but its name and place."""
        self.status = status
        self.fault = fault
        self.layers = []
        self.groundwater_depth_m = math.nan
        self.notes = set()


class _Stratum(NamedTuple):
    top_m: float
    bottom_m: float
    name: str


class _Slice(NamedTuple):
    """A part of a stratum, with the test that speaks for it if there is one."""

    top_m: float
    bottom_m: float
    depth_m: float = math.nan
    n_value: float = math.nan


def _degrees(root: Element, axis: str, limit: float) -> float:
    degrees, minutes, seconds = (number_of(root, f"{axis}_{unit}") for unit in "度分秒")
    value = degrees + minutes / 60 + seconds / 3600
    if abs(value) > limit or minutes > 60 or seconds > 60:
        raise UnreadableError(f"<{axis}_度>: {degrees:g}° {minutes:g}′ {seconds:g}″ is no position. Correct it.")
    return value


def _read_position(log: Log, root: Element) -> None:
    """Give the log its position, unless that is blank or zero."""
    lon = _degrees(root, "経度", 180)
    lat = _degrees(root, "緯度", 90)
    if math.isnan(lon + lat) or lon == 0 or lat == 0:
        return
    datum = number_of(root, "測地系")
    if datum not in _DATUM_CODES:
        raise UnreadableError(
            "<測地系> does not say which datum the position is on, and they differ by 450 m. "
            "Write 0 for the Tokyo Datum, 1 for JGD2000 or 2 for JGD2011."
        )
    log.lon = lon
    log.lat = lat
    log.on_tokyo_datum = datum == _TOKYO_DATUM_CODE


def _strata(root: Element, notes: set[str]) -> list[_Stratum]:
    """The strata from the surface down. The format gives only where each ends."""
    tag = next((tag for tag in _STRATA if root.find(f".//{tag}") is not None), None)
    if tag is None:
        return []
    bottom_tag, *name_tags = (f"{tag}_{part}" for part in _STRATA[tag])
    name_by_bottom: dict[float, str] = {}
    for stratum in root.iter(tag):
        bottom = number_of(stratum, bottom_tag)
        names = [text_of(stratum, name_tag) for name_tag in name_tags]
        name = "/".join(filter(None, names))
        if bottom > MAX_DEPTH_M:
            raise UnreadableError(f"<{bottom_tag}>: {bottom:g} m is over the limit of {MAX_DEPTH_M} m. Correct it.")
        ends_lower = bottom > max(name_by_bottom, default=0)
        if name and not ends_lower:
            notes.add(messages.STRATA_OUT_OF_ORDER)
        if bottom > 0:
            name_by_bottom[bottom] = name
    boundaries = [0, *sorted(name_by_bottom)]
    return [_Stratum(top, bottom, name_by_bottom[bottom]) for top, bottom in itertools.pairwise(boundaries)]


def _slices(stratum: _Stratum, tests: list[PenetrationTest]) -> Iterator[_Slice]:
    """The parts of a stratum. Each takes the stratum's nearest test, if one is near."""
    within = [test for test in tests if stratum.top_m <= test.depth_m < stratum.bottom_m]
    halfway = [(upper.depth_m + lower.depth_m) / 2 for upper, lower in itertools.pairwise(within)]
    boundaries = [stratum.top_m, *halfway, stratum.bottom_m]
    reached = stratum.top_m
    for test, (top, bottom) in zip(within, itertools.pairwise(boundaries), strict=False):
        top = max(top, test.depth_m - _REACH_M)
        bottom = min(bottom, test.depth_m + _REACH_M)
        if top > reached:
            yield _Slice(reached, top)
        yield _Slice(top, bottom, test.depth_m, test.n_value)
        reached = bottom
    if reached < stratum.bottom_m:
        yield _Slice(reached, stratum.bottom_m)


def _is_vertical(root: Element, has_tests: bool, notes: set[str]) -> bool:
    """Whether lengths along the hole can stand for depths. The format counts its angle from straight down."""
    angle_tag = "掘進角度" if root.find(".//掘進角度") is not None else "角度"
    angle = abs(number_of(root, angle_tag))
    if angle == 0 or math.isnan(angle):
        return True
    if angle <= _NEAR_VERTICAL_DEG:
        notes.add(messages.HOLE_LEANS)
        return True
    # The test's hammer falls freely, so this angle was counted from the horizontal.
    if angle == 90 and has_tests:
        notes.add(messages.ANGLE_FROM_HORIZONTAL)
        return True
    return False


def _length_m(root: Element, strata: list[_Stratum]) -> float:
    """The hole's length: as stated or to the end of its last stratum, whichever is more; 0 if nothing says."""
    stated = [number_of(root, name) for name in ("総掘進長", "総削孔長")]
    bottoms = [stratum.bottom_m for stratum in strata]
    plausible = [length for length in (*stated, *bottoms) if 0 < length <= MAX_DEPTH_M]
    return max(plausible, default=0)


def _layer(part: _Slice, soil_name: str, age_spans: list[AgeSpan]) -> dict[str, Any]:
    middle = (part.top_m + part.bottom_m) / 2
    alluvium = next((span.alluvium for span in age_spans if span.top_m <= middle < span.bottom_m), math.nan)
    return part._asdict() | {"soil_name": soil_name, "alluvium": alluvium}


def _read_ground(log: Log, root: Element) -> None:
    """Give the log its water level and its layers."""
    version, _, _ = plain(root.get("DTD_version", "")).partition(".")
    strata = _strata(root, log.notes)
    if version not in _KNOWN_VERSIONS:
        if not strata:
            raise UnreadableError(f'DTD_version "{version[:20]}" has no strata as versions 2 to 4 write them.')
        log.notes.add(messages.OTHER_VERSION)
    in_mm = version not in _VERSIONS_IN_CM
    tests = penetration_tests(root, in_mm, log.notes)
    if not _is_vertical(root, bool(tests), log.notes):
        log.set_aside("not vertical")
        return
    length_m = min(_length_m(root, strata), _DEEPEST_WATER_M)
    log.groundwater_depth_m = water_depth(root, length_m, log.notes)
    age_spans = ages(root)
    for stratum in strata:
        log.layers += [_layer(part, stratum.name, age_spans) for part in _slices(stratum, tests)]


def read_log(root: Element, borehole_id: str) -> Log:
    """The log under a ``<ボーリング情報>`` element. An unreadable one keeps its name, and its place if it can."""
    log = Log(borehole_id, text_of(root, "ボーリング名") or None)
    try:
        _read_position(log, root)
        _read_ground(log, root)
    except UnreadableError as error:
        log.set_aside("unreadable", f"{borehole_id}, {error}")
    return log
