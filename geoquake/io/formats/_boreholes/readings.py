"""The penetration tests, water level and geological ages in a borehole's XML.

Whatever had to be interpreted is added to ``notes``, as one of the remarks in `messages`.
"""

import math
import re
import statistics
from typing import NamedTuple
from xml.etree.ElementTree import Element

from geoquake._folding import plain
from geoquake.io._columns.values import UNKNOWN, number
from geoquake.io.formats._boreholes import messages

# Blows are counted over 30 cm, so a test stands for the depth 15 cm below its start.
_DRIVE_CM = 30
_MAX_N = 300
# Blows that drove the rod no distance at all are spread over this.
_LEAST_DRIVE_CM = 0.1
# Driving stops short of 30 cm only from this many blows.
_REFUSAL_BLOWS = 50
# A whole drive of such a length is in cm, and one from the last length up is in mm.
_WHOLE_DRIVE_CM = (30, 60)
_WHOLE_DRIVE_MM = 300
# Version 4 writes this level for a dry hole.
_DRY_LEVEL = -99.99
# No water stands this far above the ground.
_HIGHEST_WATER_M = -50
# The code of the Holocene, by the number of digits in a version's codes.
_HOLOCENE_CODES = {5: "111", 9: "11101"}
_HOLOCENE = re.compile("完新|沖積|現世|holocene")
_OLDER = re.compile("更新|洪積|鮮新|中新|第[三3]|[中古][生世]代|pleistocene|pliocene|miocene|tertiary")
_QUATERNARY = re.compile("第[四4]紀")


class UnreadableError(ValueError):
    """A log cannot be used. The message names the element at fault."""


def text_of(parent: Element, name: str) -> str:
    """The text of the first element of some name, at any depth; empty if there is none."""
    return (parent.findtext(f".//{name}") or "").strip()


def number_of(parent: Element, name: str) -> float:
    """The number in an element; NaN for one that is absent, blank or marked as unknown."""
    text = plain(text_of(parent, name))
    try:
        return math.nan if text in UNKNOWN else number(text)
    except ValueError:
        raise UnreadableError(f'<{name}>: "{text[:40]}" is not a number. Correct it.') from None


def _total(test: Element, quantity: str) -> float:
    """A test's blows or penetration: the total, or else the sum over the parts of the drive."""
    total = number_of(test, f"標準貫入試験_合計{quantity}")
    if not math.isnan(total):
        return total
    parts = [number_of(test, part.tag) for part in test if re.fullmatch(rf"標準貫入試験_\d+_\d+{quantity}", part.tag)]
    known = [part for part in parts if part >= 0]
    # Without the penetration of each part, its blows might be those of a third of the drive.
    has_penetrations = any(part.tag.endswith("0貫入量") and part.text for part in test)
    return sum(known) if known and has_penetrations else math.nan


def scaled_n_value(blows: float, driven_cm: float) -> float:
    """The N value of some blows that drove the rod some distance: the blows that a whole drive would take."""
    return min(blows * _DRIVE_CM / max(driven_cm, _LEAST_DRIVE_CM), _MAX_N)


def _n_value(blows: float, driven_cm: float, remark: str) -> float:
    if blows > 0 and driven_cm >= 0:
        return scaled_n_value(blows, driven_cm)
    # The rod would not go in, or bounced.
    if re.search("貫入不能|反発", remark):
        return _MAX_N
    if blows > 0:
        return min(blows, _MAX_N)
    # No blows mean soil so soft that the rod sank, but only if it did go in. A row of zeros is an empty form.
    return 0.0 if "自沈" in remark or (blows == 0 and driven_cm > 0) else math.nan


class PenetrationTest(NamedTuple):
    """A standard penetration test, at the middle of its drive."""

    depth_m: float
    n_value: float


class _Drive(NamedTuple):
    """A test as the log has it."""

    start_m: float
    blows: float
    penetration: float
    """In cm or mm."""
    remark: str


def _drive(test: Element) -> _Drive:
    return _Drive(
        start_m=number_of(test, "標準貫入試験_開始深度"),
        blows=_total(test, "打撃回数"),
        penetration=_total(test, "貫入量"),
        remark=text_of(test, "標準貫入試験_備考"),
    )


def _is_in_other_unit(drives: list[_Drive], in_mm: bool) -> bool:
    """A log that was carried over from another version may have kept that version's unit. A whole drive shows which."""
    whole = [drive.penetration for drive in drives if 0 < drive.blows < _REFUSAL_BLOWS and drive.penetration > 0]
    if not whole:
        return False
    usual = statistics.median(whole)
    if in_mm:
        shortest, longest = _WHOLE_DRIVE_CM
        return shortest <= usual <= longest
    return usual >= _WHOLE_DRIVE_MM


def penetration_tests(root: Element, in_mm: bool, notes: set[str]) -> list[PenetrationTest]:
    """The tests from the top down. ``in_mm`` is whether the log's version gives penetration in mm, and not in cm."""
    drives = [_drive(test) for test in root.iter("標準貫入試験")]
    if _is_in_other_unit(drives, in_mm):
        notes.add(messages.OTHER_UNIT)
        in_mm = not in_mm
    half_drive_m = _DRIVE_CM / 200
    n_by_depth = {}
    for drive in drives:
        driven_cm = drive.penetration / 10 if in_mm else drive.penetration
        n_value = _n_value(drive.blows, driven_cm, drive.remark)
        if drive.start_m >= 0 and n_value >= 0:
            n_by_depth[drive.start_m + half_drive_m] = n_value
    return [PenetrationTest(depth_m, n_value) for depth_m, n_value in sorted(n_by_depth.items())]


class _Level(NamedTuple):
    """One reading of the water. Readings sort by date, and then by their order in the file."""

    date: tuple[int, ...]
    order: int
    depth_m: float
    kind: str
    """Dry, free, apart (confined or perched), or blank."""


def _kind_of_water(reading: Element) -> str:
    # The code's first digit is the fluid in the hole, and its second the water: 1 none, 2 unconfined, 3 confined,
    # 4 perched, 5 flowing. Version 4 has only the remark.
    code = plain(text_of(reading, "孔内水位_水位種別コード"))
    digit = code[1] if re.fullmatch(r"[129]\d", code) else ""
    remark = text_of(reading, "孔内水位_水位種別備考")
    if digit == "1" or re.search("水位?(無|な)し", remark):
        return "dry"
    if digit in ("3", "4", "5") or re.search("被圧|宙水|自噴", remark):
        return "apart"
    return "free" if digit == "2" or "不圧" in remark else ""


def _date(reading: Element) -> tuple[int, ...]:
    """The year, month and day of a reading, which may be in one element or three; empty if it has none."""
    texts = [plain(part.text or "") for part in reading if part.tag.startswith("孔内水位_測定")]
    date = re.match(r"([12]\d{3})\D*(\d\d?)\D*(\d\d?)?", " ".join(texts).strip())
    if not date:
        return ()
    return tuple(int(part or 0) for part in date.groups())


def _levels(root: Element) -> list[_Level]:
    levels = []
    for order, reading in enumerate(root.iter("孔内水位")):
        depth_m = number_of(reading, "孔内水位_孔内水位")
        kind = "dry" if depth_m == _DRY_LEVEL else _kind_of_water(reading)
        levels.append(_Level(_date(reading), order, depth_m, kind))
    return levels


def water_depth(root: Element, length_m: float, notes: set[str]) -> float:
    """The depth of the water in metres, by the latest true reading in a hole of some length; NaN if there is none."""
    levels = _levels(root)
    # Other programs fill the blank with runs of nines, or give the water's elevation.
    wet = [level for level in levels if level.kind != "dry" and _HIGHEST_WATER_M < level.depth_m <= length_m]
    # They also fill it with zero, so a zero that no code vouches for is the last resort, and needs a date.
    sure = [level for level in wet if level.depth_m != 0 or level.kind]
    usable = sure or [level for level in wet if level.date]
    if not usable:
        if any(level.kind == "dry" for level in levels):
            notes.add(messages.DRY_HOLE)
        elif wet:
            notes.add(messages.UNDATED_ZERO_LEVEL)
        elif any(level.depth_m > length_m for level in levels):
            notes.add(messages.LEVEL_BELOW_HOLE)
        return math.nan
    latest = max(usable)
    if not sure:
        notes.add(messages.ONLY_ZERO_LEVEL)
    elif latest.depth_m < 0:
        notes.add(messages.WATER_ABOVE_GROUND)
    elif latest.kind == "apart":
        notes.add(messages.CONFINED_WATER)
    return max(latest.depth_m, 0)


def _alluvium_by_name(name: str) -> float:
    """1 for the name of an age or a formation that is Holocene, 0 for an older one, and NaN if it does not tell."""
    if _HOLOCENE.search(name):
        return 1.0
    if _QUATERNARY.search(name):
        # The Quaternary includes the Holocene, unless it is narrowed down to the Pleistocene.
        is_pleistocene = re.search("更新|洪積", name)
        runs_on_to_quaternary = re.search("[~〜].*第[四4]紀$", name)
        return 0.0 if is_pleistocene and not runs_on_to_quaternary else math.nan
    # Any other epoch (世) or period (紀) is older.
    return 0.0 if _OLDER.search(name) or name.endswith(("世", "紀")) else math.nan


def _alluvium_by_code(code: str) -> float:
    """A code names the era, the period and the epoch digit by digit, and has zeros for what it leaves open."""
    holocene = _HOLOCENE_CODES.get(len(code))
    if holocene is None or not re.fullmatch(r"[1-8]\d+", code):
        return math.nan
    if code.startswith(holocene):
        return 1.0
    may_include_holocene = holocene.startswith(code.rstrip("0"))
    return math.nan if may_include_holocene else 0.0


def _alluvium(age: Element) -> float:
    name = plain(text_of(age, "地質時代_地質時代名") or text_of(age, "地質時代_時代名"))
    by_name = _alluvium_by_name(name)
    if not math.isnan(by_name):
        return by_name
    codes = [plain(text_of(age, f"地質時代_{part}")) for part in ("コード", "形成年代上限", "形成年代下限")]
    by_code = [_alluvium_by_code(code) for code in codes if code.strip("0")]
    if 1 in by_code:
        return 1.0
    # A span is older than alluvium only if both its ends are.
    return 0.0 if by_code and all(answer == 0 for answer in by_code) else math.nan


class AgeSpan(NamedTuple):
    """Depths whose age is known."""

    top_m: float
    bottom_m: float
    alluvium: float
    """1 for alluvium, and 0 for older ground."""


def ages(root: Element) -> list[AgeSpan]:
    """What the stated ages tell, and after that what the formations' names do. Spans may overlap."""
    candidates = [(age, _alluvium(age)) for age in root.iter("地質時代")]
    for tag, name_tag in (("地層岩体区分", "地層岩体名"), ("地層区分", "地層名")):
        for formation in root.iter(tag):
            name = plain(text_of(formation, f"{tag}_{name_tag}"))
            candidates.append((formation, _alluvium_by_name(name)))
    spans = []
    for element, alluvium in candidates:
        if not math.isnan(alluvium):
            top_m = number_of(element, f"{element.tag}_上端深度")
            bottom_m = number_of(element, f"{element.tag}_下端深度")
            spans.append(AgeSpan(top_m, bottom_m, alluvium))
    return spans
