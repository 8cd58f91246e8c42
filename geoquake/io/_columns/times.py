"""A date and a time, as people and their programs write them.

A form that could mean two times, such as 1/5/2026 or a date with no year, is refused.
"""

import re
from datetime import UTC, datetime, timedelta, timezone

from geoquake.io._columns import values as _values

_JST = timezone(timedelta(hours=9))
_EXCEL_DAY_ZERO = datetime(1899, 12, 30, tzinfo=_JST)
# 1954 to 2119. A smaller number is a year, a row's number or a time with no date.
_EXCEL_DAYS = (20_000, 80_000)
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905

_YEAR = r"(?P<year>\d{4}|(?:令和|平成|昭和|[令平昭rhs])\.? ?(?:\d\d?|元))"
_WEEKDAY = r"\(?(?:[月火水木金土日](?:曜日?)?|(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?)(?:・祝)?\)?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_MONTH_NAME = r"(?P<month>[a-z]{3,9})\.?"
_DATES = (
    rf"{_YEAR} ?\D ?(?P<month>\d\d?) ?\D ?(?P<day>\d\d?) ?日?",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    rf"{_DAY}[ -]{_MONTH_NAME},?[ -](?P<year>\d{{4}})",
    rf"{_MONTH_NAME} {_DAY},? (?P<year>\d{{4}})",
)
_CLOCKS = (
    r"(?P<hour>\d\d?) ?[:時] ?(?P<minute>\d\d?) ?分?(?::?(?P<second>\d\d?)(?:[.,]\d+)?秒?)?",
    r"(?P<hour>\d\d?)(?:時(?P<half>半)?|(?= ?[ap]\.?m))",
    r"(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)?",
)
_ZONE = r"(?P<zone>z|jst|(?:utc ?|gmt ?)?[-+]\d\d?(?::?\d\d)?|utc|gmt)"


def _from_number(text: str) -> datetime | None:
    """Excel's days since 1900, or Unix time in seconds or milliseconds, as survey apps give it."""
    if re.fullmatch(r"1\d{9}(\.\d+)?", text):
        return datetime.fromtimestamp(int(float(text)), UTC)
    if re.fullmatch(r"1\d{12}", text):
        return datetime.fromtimestamp(int(text) // 1000, UTC)
    if re.fullmatch(r"\d{5}(\.\d+)?", text) and _EXCEL_DAYS[0] <= float(text) < _EXCEL_DAYS[1]:
        return _EXCEL_DAY_ZERO + timedelta(seconds=round(float(text) * 86_400))
    return None


def _is_ambiguous(found: re.Match[str]) -> bool:
    # 1/112:30 is the 1st at 12:30, or the 11th at 2:30.
    runs_on = found.end("day") == found.start("hour") and len(found["day"] + found["hour"]) < 4
    # In 9:30-10:00 and 01-05-09:30 the dash is no minus. A program that writes a zone writes seconds or a T too.
    dashed = re.fullmatch(r"-\d\d?(:\d\d)?", found["zone"] or "") is not None
    by_program = found.groupdict().get("second") is not None or re.search(r"\dt\d", found.string) is not None
    return runs_on or (dashed and not by_program)


def _parts(text: str) -> dict[str, str | None]:
    """The named parts of the first form that fits."""
    for date in _DATES:
        for clock in _CLOCKS:
            time = rf"[ t_,]*(?P<before>午前|午後|am|pm)? ?{clock} ?(?P<after>[ap]\.?m\.?)? ?(?:頃|ごろ|現在)?"
            found = re.fullmatch(rf"(?:{_WEEKDAY},? )?{date} ?(?:{_WEEKDAY})?(?:{time})? ?\(?{_ZONE}?\)?", text)
            if found and not _is_ambiguous(found):
                return found.groupdict()
    raise ValueError(text)


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return [name.startswith(text) for name in _MONTHS].index(True) + 1


def _clock(parts: dict[str, str | None]) -> timedelta:
    """The time since midnight. Logs that run through the night write 24:00 and 25:30 for the next day's first hours."""
    hour = int(parts["hour"] or 0)
    minute = 30 if parts.get("half") else int(parts.get("minute") or 0)
    second = int(parts.get("second") or 0)
    half_of_day = parts["before"] or parts["after"]
    if half_of_day is not None:
        afternoon = half_of_day.startswith(("午後", "p"))
        # 午前12時 is noon to some and midnight to others.
        if (hour > 12 and not afternoon) or hour > 23 or (hour == 12 and half_of_day == "午前"):
            raise ValueError(hour)
        hour = hour % 12 + 12 * afternoon
    if hour > 29 or minute > 59 or second > 59:
        raise ValueError(hour, minute, second)
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _zone(text: str | None) -> timezone:
    if text in (None, "jst"):
        return _JST
    found = re.search(r"([-+])(\d\d?):?(\d\d)?$", text or "")
    if found is None:
        return UTC
    offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
    return timezone(-offset if found[1] == "-" else offset)


def _from_words(text: str) -> datetime:
    parts = _parts(re.sub(r"\s+", " ", text))
    year = int(_values.year(str(parts["year"])))
    midnight = datetime(year, _month(str(parts["month"])), int(str(parts["day"])), tzinfo=_zone(parts["zone"]))
    return midnight + _clock(parts)


def iso_time(text: str) -> str:
    """A time in ISO form, in JST. One with no zone is taken to be in JST. ``text`` has been through `plain`.

    >>> iso_time("令和8年1月5日 9:30"), iso_time("46027.395833")
    ('2026-01-05T09:30:00+09:00', '2026-01-05T09:30:00+09:00')
    """
    try:
        return (_from_number(text) or _from_words(text)).astimezone(_JST).isoformat()
    except OverflowError:
        raise ValueError(text) from None
