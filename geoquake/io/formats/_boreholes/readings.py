"""The penetration tests, water level and geological ages in a borehole's XML.

Whatever had to be interpreted is added to ``notes``, a set of fixed sentences.
"""

import math
import re
import statistics
from typing import NamedTuple
from xml.etree.ElementTree import Element

from geoquake._folding import plain
from geoquake.io._columns import values as _values

# Blows are counted over 30 cm, so a test stands for the depth 15 cm below its start.
_DRIVE_CM = 30
_MAX_N = 300
# Driving stops short of 30 cm only from this many blows.
_REFUSAL_BLOWS = 50
_HOLOCENE = re.compile("完新|沖積|現世|holocene")
_OLDER = re.compile("更新|洪積|鮮新|中新|第[三3]|[中古][生世]代|pleistocene|pliocene|miocene|tertiary")
_QUATERNARY = re.compile("第[四4]紀")


class UnreadableError(ValueError):
    """A log cannot be used. The message names the element at fault."""


def text_of(parent: Element, name: str) -> str:
    return (parent.findtext(f".//{name}") or "").strip()


def number_of(parent: Element, name: str) -> float:
    """NaN for an element that is absent, blank or marked as unknown."""
    text = plain(text_of(parent, name))
    try:
        return math.nan if text in _values.UNKNOWN else _values.number(text)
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
    return sum(known) if known and any(part.tag.endswith("0貫入量") and part.text for part in test) else math.nan


def _n_value(blows: float, driven_cm: float, remark: str) -> float:
    if blows > 0 and driven_cm >= 0:
        return min(blows * _DRIVE_CM / max(driven_cm, 0.1), _MAX_N)
    if re.search("貫入不能|反発", remark):
        return _MAX_N
    if blows > 0:
        return min(blows, _MAX_N)
    # No blows mean soil so soft that the rod sank, but only if it did go in. A row of zeros is an empty form.
    return 0.0 if "自沈" in remark or (blows == 0 and driven_cm > 0) else math.nan


def penetration_tests(root: Element, in_mm: bool, notes: set[str]) -> list[tuple[float, float]]:
    """Depth and N of each test. ``in_mm`` is whether the log's version gives penetration in mm, and not in cm."""
    tests = [
        (number_of(test, "標準貫入試験_開始深度"), _total(test, "打撃回数"), _total(test, "貫入量"), test)
        for test in root.iter("標準貫入試験")
    ]
    whole_drives = [driven for _, blows, driven, _ in tests if 0 < blows < _REFUSAL_BLOWS and driven > 0]
    # A log that was carried over from another version may have kept that version's unit. A whole drive shows which.
    usual = statistics.median(whole_drives) if whole_drives else math.nan
    if (30 <= usual <= 60) if in_mm else (usual >= 300):
        notes.add("Penetration is read in the unit that makes a whole drive 30 cm, which is not that of its version.")
        in_mm = not in_mm
    found = {}
    for start, blows, driven, test in tests:
        n_value = _n_value(blows, driven / 10 if in_mm else driven, text_of(test, "標準貫入試験_備考"))
        if start >= 0 and n_value >= 0:
            found[start + _DRIVE_CM / 200] = n_value
    return sorted(found.items())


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


def _levels(root: Element) -> list[_Level]:
    levels = []
    for order, reading in enumerate(root.iter("孔内水位")):
        stamp = " ".join(plain(part.text or "") for part in reading if part.tag.startswith("孔内水位_測定"))
        found = re.match(r"([12]\d{3})\D*(\d\d?)\D*(\d\d?)?", stamp.strip())
        date = tuple(int(part or 0) for part in found.groups()) if found else ()
        depth = number_of(reading, "孔内水位_孔内水位")
        # Version 4 writes -99.99 for a dry hole.
        levels.append(_Level(date, order, depth, "dry" if depth == -99.99 else _kind_of_water(reading)))
    return levels


def water_depth(root: Element, length_m: float, notes: set[str]) -> float:
    """The latest true reading in a hole of some length; NaN if there is none."""
    levels = _levels(root)
    # Other programs fill the blank with runs of nines, or give the water's elevation.
    wet = [level for level in levels if level.kind != "dry" and -50 < level.depth_m <= length_m]
    # They also fill it with zero, so a zero that no code vouches for is the last resort, and needs a date.
    sure = [level for level in wet if level.depth_m != 0 or level.kind]
    usable = sure or [level for level in wet if level.date]
    if not usable:
        if any(level.kind == "dry" for level in levels):
            notes.add("The hole is recorded as dry, which gives no water level.")
        elif wet:
            notes.add("A water level of 0 with no date is taken as a blank.")
        elif any(level.depth_m > length_m for level in levels):
            notes.add("A water level below the end of the hole is taken as a blank.")
        return math.nan
    latest = max(usable)
    if not sure:
        notes.add("The only water level is 0, and is taken as water at the surface, though it may stand for a blank.")
    elif latest.depth_m < 0:
        notes.add("The water stands above the ground, and is taken as at it.")
    elif latest.kind == "apart":
        notes.add("The latest water level is of confined or perched water, and is taken as the water table.")
    return max(latest.depth_m, 0)


def _alluvium_by_name(name: str) -> float:
    if _HOLOCENE.search(name):
        return 1.0
    if _QUATERNARY.search(name):
        return 0.0 if re.search("更新|洪積", name) and not re.search("[~〜].*第[四4]紀$", name) else math.nan
    return 0.0 if _OLDER.search(name) or name.endswith(("世", "紀")) else math.nan


def _alluvium_by_code(code: str) -> float:
    """A code names the era, the period and the epoch digit by digit, and has zeros for what it leaves open."""
    holocene = {5: "111", 9: "11101"}.get(len(code))
    if holocene is None or not re.fullmatch(r"[1-8]\d+", code):
        return math.nan
    if code.startswith(holocene):
        return 1.0
    return math.nan if holocene.startswith(code.rstrip("0")) else 0.0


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


def ages(root: Element) -> list[tuple[float, float, float]]:
    """Top, bottom, and 1 for alluvium or 0 for older ground: by the stated ages, and then by the formations' names."""
    spans = [("地質時代", age, _alluvium(age)) for age in root.iter("地質時代")]
    for tag, name in (("地層岩体区分", "地層岩体名"), ("地層区分", "地層名")):
        spans += [(tag, unit, _alluvium_by_name(plain(text_of(unit, f"{tag}_{name}")))) for unit in root.iter(tag)]
    return [
        (number_of(span, f"{tag}_上端深度"), number_of(span, f"{tag}_下端深度"), alluvium)
        for tag, span, alluvium in spans
        if not math.isnan(alluvium)
    ]
