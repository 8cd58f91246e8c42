"""Single values, as people write them.

Each parser takes text that has been through `plain`. It returns NaN or None for a value that is stated to
be unknown, and raises ValueError for one that it cannot understand.
"""

import math
import re
from collections.abc import Callable, Mapping

from geoquake._folding import key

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
_ERAS = {"明治": 1868, "大正": 1912, "昭和": 1926, "平成": 1989, "令和": 2019}
_ERAS |= {name[0]: year for name, year in _ERAS.items()} | dict(zip("mtshr", _ERAS.values(), strict=True))
_ERA_YEAR = rf"(?<![a-z])({'|'.join(_ERAS)})\.?\s*(\d{{1,2}}|元)(?!\d)"
# What Excel and databases write for an empty date.
_NO_DATE = re.compile(r"0001[-/]|9999[-/]|1899[-/]12[-/]3[01]|1900[-/]0?1[-/]0?0(?!\d)")
_METRES_PER = {"": 1, "m": 1, "meter": 1, "metre": 1, "メートル": 1, "cm": 0.01, "mm": 0.001, "km": 1000}
_METRES_PER |= dict.fromkeys(("'", "′", "ft", "foot", "feet"), 0.3048)
_RANGE_MARK = r"(?<!e)[-~〜–]|以上|\bto\b"


def number(text: str) -> float:
    """
    >>> number("1,234"), number("4,5"), number("1 234.5")
    (1234.0, 4.5, 1234.5)
    """
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}([, '’]\d{3})+(\.\d+)?", text):
        text = re.sub("[, '’]", "", text)
    elif re.fullmatch(r"[-+]?(\d+|\d{1,3}([. ]\d{3})+),\d+", text):
        text = re.sub("[. ]", "", text).replace(",", ".")
    if not re.fullmatch(rf"[-+]?{_DIGITS}(e[-+]?\d+)?", text) or not math.isfinite(value := float(text)):
        raise ValueError(text)
    return value


def quantity(units: str) -> Callable[[str], float]:
    """A parser of numbers that may carry one of ``units``, a regular expression, before or after."""
    return lambda text: number(re.sub(rf"^(?:{units})\s*|\s*(?:{units})$", "", text))


def _items(text: str) -> list[str]:
    """The members of ``a;b``, or of a list that was saved as text."""
    if text.startswith("[") and text.endswith("]"):
        items = [re.sub(r"""^(['"])(.*)\1$""", r"\2", item.strip()) for item in text[1:-1].split(", ")]
    else:
        items = [item.strip() for item in re.split("[;|]", text)]
    return [item for item in items if item not in UNKNOWN]


def least(parse: Callable[[str], float]) -> Callable[[str], float]:
    """A parser that also takes a list, and gives its minimum."""
    return lambda text: min(map(parse, _items(text)), default=math.nan)


def _one_length(text: str, unit_if_none: str = "") -> float:
    if feet := re.fullmatch(rf"({_DIGITS})\s*['′]\s*({_DIGITS})\s*(?:\"|′′|'')", text):
        return (float(feet[1]) + float(feet[2]) / 12) * 0.3048
    digits, unit = re.split(r"(?=[^\d.]*$)", text, maxsplit=1)
    unit = unit.strip().removesuffix("s") or unit_if_none
    if unit not in _METRES_PER:
        raise ValueError(text)
    return number(digits) * _METRES_PER[unit]


def is_range(text: str) -> bool:
    return bool(re.search(rf"\d.*(?:{_RANGE_MARK}|未満|以下)|^[~〜<]", text))


def length_m(text: str) -> float:
    """A length in metres. A range gives its midpoint, and one that is open above gives its lower end.

    >>> length_m("3.0m〜5.5m"), length_m("4,5"), round(length_m("12'"), 2), length_m("13m以上")
    (4.25, 4.5, 3.66, 13.0)
    """
    text = re.sub(r"^(?:~(?=[\d. ]+$)|約|ca\.?)\s*", "", text)
    if not is_range(text):
        return _one_length(text)
    ends = [end.strip() for end in re.split(rf"(?:{_RANGE_MARK}|<)+", re.sub("未満|以下", "", text))]
    if len(ends) > 2:
        raise ValueError(text)
    low, high = ["", *ends][-2:]
    if not high:
        return _one_length(low)
    return (_one_length(low or "0", re.sub(r"^.*\d\s*", "", high)) + _one_length(high)) / 2


def storeys(text: str) -> float:
    """
    >>> storeys("2階"), storeys("地上3階地下1階"), storeys("平屋")
    (2.0, 3.0, 1.0)
    """
    if re.fullmatch("平[屋家]建?て?", text):
        return 1.0
    text = re.sub(r"[ /、,]*地下\d+階?建?て?|地上", "", text).strip(" /、")
    text = re.sub("^[一二三四五六七八九](?=階)", lambda digit: str("一二三四五六七八九".index(digit[0]) + 1), text)
    return quantity("階建?て?|f|stor(?:ey|ie|y)s?|floors?")(text)


def _era_year(text: str) -> float:
    """The year of a date that starts with its era. A decade or a range gives its middle.

    >>> _era_year("昭和50年代"), _era_year("昭和56年~平成12年"), _era_year("s46~55"), _era_year("s56-06-01")
    (1980.0, 1990.0, 1975.0, 1981.0)
    """
    found = re.findall(_ERA_YEAR, text)[:2]
    in_same_era = re.search(r"\d年?[~〜](\d{1,2})年?$", text)
    if in_same_era and len(found) == 1:
        found.append((found[0][0], in_same_era[1]))
    years = [_ERAS[era] + (1 if count == "元" else int(count)) - 1 for era, count in found]
    return float(sum(years) // len(years) + 5 * text.endswith("年代"))


def year(text: str) -> float:
    """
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
    if decade := re.fullmatch(r"(\d{3}0)(s|年代)", text):
        return float(decade[1]) + 5
    if packed := re.fullmatch(r"([12]\d{3})(0[1-9]|1[0-2])([0-3]\d)?", text):
        return float(packed[1])
    try:
        return number(text)
    except ValueError:
        years = [int(found) for found in re.findall(r"(?<![\d.:+])[12]\d{3}(?!\d)|(?<=\d\.)[12]\d{3}$", text)]
    if not 1 <= len(years) <= 2:
        raise ValueError(text)
    return float(sum(years) // len(years))


def flag(text: str) -> float:
    """1 or 0, from a closed list of words for each.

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
    own = dict.fromkeys(yes.split(), "yes") | dict.fromkeys(no.split(), "no")

    def word(item: str) -> str:
        return "yes" if re.fullmatch(f"[^非無].*(?:{ending})", item) else own.get(item, item)

    return lambda text: flag(";".join(map(word, _items(text))))


def direction(text: str) -> float:
    """1 for one-way as drawn, -1 for one-way against it, 0 for both ways, or for parts that differ."""
    found = {_DIRECTIONS[item] if item in _DIRECTIONS else flag(item) for item in _items(text)}
    if not found:
        return math.nan
    return found.pop() if len(found) == 1 else 0.0


def split_unit(text: str) -> tuple[str, str]:
    """A number's digits and what follows them; both empty if the text is not of that form.

    >>> split_unit("1,500万円"), split_unit("250 m/s"), split_unit("wood")
    (('1,500', '万円'), ('250', 'm/s'), ('', ''))
    """
    found = re.fullmatch(r"([\d.,]+) ?(\D.*)", text)
    return ("", "") if found is None else (found[1], found[2])


def states_unit(text: str) -> bool:
    """Whether a number is followed by a unit, as in 4 m or 12'."""
    return bool(re.search(r"\d\s*(?!e[-+]?\d|to\b|以|未)(?:[^\W\d]|['′\"%])(?!\d{3})", text))


def words(text: str) -> str | None:
    """One word, or the members of a list joined by semicolons."""
    return ";".join(sorted(set(_items(text)))) or None


def category(spellings: Mapping[str, str]) -> Callable[[str], str | None]:
    """A parser for categories, each given with its other spellings separated by spaces."""
    known = {key(word): name for name, others in spellings.items() for word in (name, *others.split())}

    def parse(text: str) -> str | None:
        if key(text) not in known:
            raise ValueError(text)
        return None if known[key(text)] == "unknown" else known[key(text)]

    return parse


def municipality(text: str) -> str:
    """A municipality's five digits, from a code that has lost its leading zero or has its check digit; or its name.

    >>> municipality("4101"), municipality("131202"), municipality("練馬区")
    ('04101', '13120', '練馬区')
    """
    return text.zfill(5)[:5] if re.fullmatch("[0-9]{4,6}", text) else text


def share_or_flag(text: str) -> float:
    return flag(text) if text in _YES or text in _NO else number(text)
