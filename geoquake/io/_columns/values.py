"""Single values, as people write them.

Each parser takes text that has been through `plain`. It returns NaN or None for a value that is stated to
be unknown, and raises ValueError for one that it cannot understand.
"""

import math
import re
from collections.abc import Callable, Mapping

from geoquake._folding import key
from geoquake.io._columns.units import FOOT_M

UNKNOWN = frozenset(
    {"", "-", "--", "–", "—", "―", "ー", "?", "*", "x", "na", "n/a", "#n/a", "nan", "<na>", "nat", "null", "unknown"}
    | {"不明", "不詳", "未詳", "-9999", "-9999.0", "0001", "-999", "-99999"}
)

_YES = frozenset(
    {"yes", "y", "true", "t", "1", "1.0", "on", "ok", "○", "〇", "◯", "◎", "●", "✓", "✔", "レ"}
    | {"有", "有り", "あり", "ある", "はい", "該当", "該当あり", "可", "適", "対応", "指定", "指定あり", "対象"}
)
_NO = frozenset(
    {"no", "n", "false", "f", "0", "0.0", "off", "none", "×", "✕", "✖", "✗"}
    | {
        "無",
        "無し",
        "なし",
        "ない",
        "いいえ",
        "非該当",
        "該当なし",
        "不可",
        "否",
        "不適",
        "非対応",
        "指定なし",
        "対象外",
    }
)
# FT and TF are ArcGIS's: from the first vertex to the last, and back.
_DIRECTIONS = (
    dict.fromkeys(("forward", "ft", "順方向", "一方通行"), 1.0)
    | dict.fromkeys(("-1", "reverse", "backward", "tf", "逆方向"), -1.0)
    | dict.fromkeys(("both", "b", "reversible", "alternating", "両方向", "双方向", "対面通行", "相互通行"), 0.0)
)

_DIGITS = r"(?:\d+\.?\d*|\.\d+)"
# Each Japanese era's name, its initial in Latin letters, and its first year.
_ERA_STARTS = (("明治", "m", 1868), ("大正", "t", 1912), ("昭和", "s", 1926), ("平成", "h", 1989), ("令和", "r", 2019))
_ERAS = {spelling: start for name, initial, start in _ERA_STARTS for spelling in (name, name[0], initial)}
_HALF_A_DECADE = 5
_KANJI_DIGITS = "一二三四五六七八九"
_ERA_YEAR = rf"(?<![a-z])({'|'.join(_ERAS)})\.?\s*(\d{{1,2}}|元)(?!\d)"
# What Excel and databases write for an empty date.
_NO_DATE = re.compile(r"0001[-/]|9999[-/]|1899[-/]12[-/]3[01]|1900[-/]0?1[-/]0?0(?!\d)")
_METRES_PER = {"": 1, "m": 1, "meter": 1, "metre": 1, "メートル": 1, "cm": 0.01, "mm": 0.001, "km": 1000}
_METRES_PER |= dict.fromkeys(("'", "′", "ft", "foot", "feet"), FOOT_M)
_RANGE_MARK = r"(?<!e)[-~〜–]|以上|\bto\b"


def number(text: str) -> float:
    """A finite number, which may have marks between its thousands, or a decimal comma.

    >>> number("1,234"), number("4,5"), number("1 234.5")
    (1234.0, 4.5, 1234.5)
    """
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d+)?", text):
        # 1,234.5: the marks are between thousands.
        text = re.sub("[, '’]", "", text)
    elif re.fullmatch(r"[-+]?(\d+|\d{1,3}([. ]\d{3})+),\d+", text):
        # 1.234,5: the comma is the decimal mark.
        text = re.sub("[. ]", "", text).replace(",", ".")
    if not re.fullmatch(rf"[-+]?{_DIGITS}(e[-+]?\d+)?", text):
        raise ValueError(text)
    value = float(text)
    if not math.isfinite(value):
        raise ValueError(text)
    return value


def quantity(units: str) -> Callable[[str], float]:
    """A parser of numbers that may carry one of ``units``, a regular expression, before or after."""
    unit_at_either_end = rf"^(?:{units})\s*|\s*(?:{units})$"
    return lambda text: number(re.sub(unit_at_either_end, "", text))


def _items(text: str) -> list[str]:
    """The members of ``a;b``, or of a list that was saved as text. Unknown ones are dropped."""
    if text.startswith("[") and text.endswith("]"):
        quoted_items = [item.strip() for item in text[1:-1].split(", ")]
        items = [re.sub(r"""^(['"])(.*)\1$""", r"\2", item) for item in quoted_items]
    else:
        items = [item.strip() for item in re.split("[;|]", text)]
    return [item for item in items if item not in UNKNOWN]


def least(parse: Callable[[str], float]) -> Callable[[str], float]:
    """A parser that also takes a list, and gives its minimum."""
    return lambda text: min(map(parse, _items(text)), default=math.nan)


def _one_length(text: str, unit_if_none: str = "") -> float:
    """A length that is no range, in metres."""
    feet_and_inches = re.fullmatch(rf"({_DIGITS})\s*['′]\s*({_DIGITS})\s*(?:\"|′′|'')", text)
    if feet_and_inches:
        feet, inches = map(float, feet_and_inches.groups())
        return (feet + inches / 12) * FOOT_M
    # The unit is all that follows the last digit.
    digits, unit = re.split(r"(?=[^\d.]*$)", text, maxsplit=1)
    unit = unit.strip().removesuffix("s") or unit_if_none
    if unit not in _METRES_PER:
        raise ValueError(text)
    return number(digits) * _METRES_PER[unit]


def is_range(text: str) -> bool:
    """Whether a length is written as a range or a bound, such as 3-5.5, 3m未満 or <4."""
    return bool(re.search(rf"\d.*(?:{_RANGE_MARK}|未満|以下)|^[~〜<]", text))


def length_m(text: str) -> float:
    """A length in metres. A range gives its midpoint, and one that is open above gives its lower end.

    >>> length_m("3.0m〜5.5m"), length_m("4,5"), round(length_m("12'"), 2), length_m("13m以上")
    (4.25, 4.5, 3.66, 13.0)
    """
    # ~4, 約4m and ca. 4 mean "about".
    text = re.sub(r"^(?:~(?=[\d. ]+$)|約|ca\.?)\s*", "", text)
    if not is_range(text):
        return _one_length(text)
    bounds = re.sub("未満|以下", "", text)
    ends = [end.strip() for end in re.split(rf"(?:{_RANGE_MARK}|<)+", bounds)]
    if len(ends) > 2:
        raise ValueError(text)
    # A lone end, as in 3m未満, is the upper one.
    low = ends[0] if len(ends) == 2 else ""
    high = ends[-1]
    if not high:
        return _one_length(low)
    # In 10-12 ft the unit holds for both ends.
    unit_of_high = re.sub(r"^.*\d\s*", "", high)
    return (_one_length(low or "0", unit_of_high) + _one_length(high)) / 2


def storeys(text: str) -> float:
    """The number of storeys above the ground.

    >>> storeys("2階"), storeys("地上3階地下1階"), storeys("平屋")
    (2.0, 3.0, 1.0)
    """
    if re.fullmatch("平[屋家]建?て?", text):
        return 1.0
    # Basements (地下) do not count.
    text = re.sub(r"[ /、,]*地下\d+階?建?て?|地上", "", text).strip(" /、")
    if re.match(f"[{_KANJI_DIGITS}]階", text):
        digit = _KANJI_DIGITS.index(text[0]) + 1
        text = f"{digit}{text[1:]}"
    return quantity("階建?て?|f|stor(?:ey|ie|y)s?|floors?")(text)


def _era_year(text: str) -> float:
    """The year of a date that starts with its era. A decade or a range gives its middle.

    >>> _era_year("昭和50年代"), _era_year("昭和56年~平成12年"), _era_year("s46~55"), _era_year("s56-06-01")
    (1980.0, 1990.0, 1975.0, 1981.0)
    """
    dates = re.findall(_ERA_YEAR, text)[:2]
    end_in_same_era = re.search(r"\d年?[~〜](\d{1,2})年?$", text)
    if end_in_same_era and len(dates) == 1:
        era, _ = dates[0]
        dates.append((era, end_in_same_era[1]))
    years = [_western_year(era, year_of_era) for era, year_of_era in dates]
    middle = sum(years) // len(years)
    if text.endswith("年代"):
        middle += _HALF_A_DECADE
    return float(middle)


def _western_year(era: str, year_of_era: str) -> int:
    """An era's first year is its year 1, which is written 元."""
    count = 1 if year_of_era == "元" else int(year_of_era)
    return _ERAS[era] + count - 1


def year(text: str) -> float:
    """The Western year of a year or a date, in either calendar. A decade or a range gives its middle.

    >>> year("昭和56年"), year("s56"), year("1981-06-01"), year("令和元年"), year("1970s")
    (1981.0, 1981.0, 1981.0, 2019.0, 1975.0)
    """
    if re.search("before|after|pre|post|以前|以降|[<>]", text):
        # A bound taken for the year would put the building on the wrong side of a change of code.
        raise ValueError(text)
    if _NO_DATE.match(text):
        return math.nan
    if re.match(_ERA_YEAR, text):
        return _era_year(text)
    decade = re.fullmatch(r"(\d{3}0)(s|年代)", text)
    if decade:
        return float(decade[1]) + _HALF_A_DECADE
    # 198106 or 19810601.
    packed_date = re.fullmatch(r"([12]\d{3})(0[1-9]|1[0-2])([0-3]\d)?", text)
    if packed_date:
        return float(packed_date[1])
    try:
        return number(text)
    except ValueError:
        # Four digits that are no part of a longer number, a time or a zone; or that end a date like 1.6.1981.
        written_years = re.findall(r"(?<![\d.:+])[12]\d{3}(?!\d)|(?<=\d\.)[12]\d{3}$", text)
    if not 1 <= len(written_years) <= 2:
        raise ValueError(text)
    return float(sum(map(int, written_years)) // len(written_years))


def flag(text: str) -> float:
    """1 for yes and 0 for no, from a closed list of words for each. A list is yes if any of its members is.

    >>> flag("○"), flag("無し")
    (1.0, 0.0)
    """
    items = _items(text)
    if not items:
        return math.nan
    if not all(item in _YES or item in _NO for item in items):
        raise ValueError(text)
    return float(any(item in _YES for item in items))


def flag_or(yes: str, no: str = "", ending: str = "$^") -> Callable[[str], float]:
    """A parser of flags that also knows some words of its own.

    Parameters
    ----------
    yes, no
        Those words, separated by spaces.
    ending
        A regular expression. A name that ends so, as a bridge's does in 橋, is yes.
    """
    extra_words = dict.fromkeys(yes.split(), "yes") | dict.fromkeys(no.split(), "no")

    def translated(item: str) -> str:
        # 非 and 無 at the start make a word its opposite.
        is_a_name = re.fullmatch(f"[^非無].*(?:{ending})", item)
        return "yes" if is_a_name else extra_words.get(item, item)

    def parse(text: str) -> float:
        items = [translated(item) for item in _items(text)]
        return flag(";".join(items))

    return parse


def direction(text: str) -> float:
    """1 for one-way as drawn, -1 for one-way against it, 0 for both ways, or for parts that differ."""
    directions = {_DIRECTIONS[item] if item in _DIRECTIONS else flag(item) for item in _items(text)}
    if not directions:
        return math.nan
    return directions.pop() if len(directions) == 1 else 0.0


def split_unit(text: str) -> tuple[str, str]:
    """A number's digits and what follows them; both empty if the text is not of that form.

    >>> split_unit("1,500万円"), split_unit("250 m/s"), split_unit("wood")
    (('1,500', '万円'), ('250', 'm/s'), ('', ''))
    """
    match = re.fullmatch(r"([\d.,]+) ?(\D.*)", text)
    return ("", "") if match is None else (match[1], match[2])


def states_unit(text: str) -> bool:
    """Whether a number is followed by a unit, as in 4 m or 12'."""
    # An exponent, a word for a range and a mark between thousands are no units.
    return bool(re.search(r"\d\s*(?!e[-+]?\d|to\b|以|未)(?:[^\W\d]|['′\"%])(?!\d{3})", text))


def words(text: str) -> str | None:
    """One word, or the members of a list joined by semicolons."""
    return ";".join(sorted(set(_items(text)))) or None


def category(spellings: Mapping[str, str]) -> Callable[[str], str | None]:
    """A parser for categories, each given with its other spellings separated by spaces."""
    category_of = {key(word): name for name, synonyms in spellings.items() for word in (name, *synonyms.split())}

    def parse(text: str) -> str | None:
        name = category_of.get(key(text))
        if name is None:
            raise ValueError(text)
        return None if name == "unknown" else name

    return parse


def municipality(text: str) -> str:
    """A municipality's five digits, from a code that has lost its leading zero or has its check digit; or its name.

    >>> municipality("4101"), municipality("131202"), municipality("練馬区")
    ('04101', '13120', '練馬区')
    """
    return text.zfill(5)[:5] if re.fullmatch("[0-9]{4,6}", text) else text


def share_or_flag(text: str) -> float:
    """A share from 0 to 1, which may be written as yes (1) or no (0)."""
    return flag(text) if text in _YES or text in _NO else number(text)
