"""A date and a time, as people and their programs write them.

A form that could mean two times, such as 1/5/2026 or a date with no year, is refused.
"""

import re
from datetime import UTC, datetime, timedelta, timezone

from geoquake.io._columns import values

_JST = timezone(timedelta(hours=9))
_EXCEL_DAY_ZERO = datetime(1899, 12, 30, tzinfo=_JST)
# 1954 to 2119. A smaller number is a year, a row's number or a time with no date.
_EXCEL_DAYS = (20_000, 80_000)
_SECONDS_PER_DAY = 86_400
# Logs that run through the night write 24:00 and 25:30 for the next day's first hours.
_LAST_HOUR = 29
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905

_YEAR = r"(?P<year>\d{4}|(?:令和|平成|昭和|[令平昭rhs])\.? ?(?:\d\d?|元))"
_WEEKDAY = r"\(?(?:[月火水木金土日](?:曜日?)?|(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?)(?:・祝)?\)?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_MONTH_NAME = r"(?P<month>[a-z]{3,9})\.?"
# 2026年1月5日 or 2026/1/5; 20260105; 5 January 2026; January 5, 2026.
_DATES = (
    rf"{_YEAR} ?\D ?(?P<month>\d\d?) ?\D ?(?P<day>\d\d?) ?日?",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    rf"{_DAY}[ -]{_MONTH_NAME},?[ -](?P<year>\d{{4}})",
    rf"{_MONTH_NAME} {_DAY},? (?P<year>\d{{4}})",
)
# 9:30:15 or 9時30分; 9時半 or 9 am; 0930.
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
        return _EXCEL_DAY_ZERO + timedelta(seconds=round(float(text) * _SECONDS_PER_DAY))
    return None


def _is_ambiguous(match: re.Match[str]) -> bool:
    # 1/112:30 is the 1st at 12:30, or the 11th at 2:30.
    day_touches_hour = match.end("day") == match.start("hour")
    if day_touches_hour and len(match["day"] + match["hour"]) < 4:
        return True
    # In 9:30-10:00 and 01-05-09:30 the dash is no minus. A program that writes a zone writes seconds or a T too.
    zone_is_negative = re.fullmatch(r"-\d\d?(:\d\d)?", match["zone"] or "") is not None
    has_seconds = match.groupdict().get("second") is not None
    has_t = re.search(r"\dt\d", match.string) is not None
    return zone_is_negative and not (has_seconds or has_t)


def _parts(text: str) -> dict[str, str | None]:
    """The named parts of the first form that fits."""
    for date in _DATES:
        for clock in _CLOCKS:
            time = rf"[ t_,]*(?P<before>午前|午後|am|pm)? ?{clock} ?(?P<after>[ap]\.?m\.?)? ?(?:頃|ごろ|現在)?"
            match = re.fullmatch(rf"(?:{_WEEKDAY},? )?{date} ?(?:{_WEEKDAY})?(?:{time})? ?\(?{_ZONE}?\)?", text)
            if match and not _is_ambiguous(match):
                return match.groupdict()
    raise ValueError(text)


def _month(text: str) -> int:
    """A month's number, from its digits or from the start of its English name."""
    if text.isdigit():
        return int(text)
    for number, name in enumerate(_MONTHS, start=1):
        if name.startswith(text):
            return number
    raise ValueError(text)


def _hour_of_day(hour: int, half_of_day: str) -> int:
    """An hour that comes with am, pm, 午前 or 午後, on the 24-hour clock."""
    is_afternoon = half_of_day.startswith(("午後", "p"))
    latest = 23 if is_afternoon else 12
    # 午前12時 is noon to some and midnight to others.
    if hour > latest or (hour == 12 and half_of_day == "午前"):
        raise ValueError(hour)
    return hour % 12 + (12 if is_afternoon else 0)


def _since_midnight(parts: dict[str, str | None]) -> timedelta:
    hour = int(parts["hour"] or 0)
    minute = 30 if parts.get("half") else int(parts.get("minute") or 0)
    second = int(parts.get("second") or 0)
    half_of_day = parts["before"] or parts["after"]
    if half_of_day is not None:
        hour = _hour_of_day(hour, half_of_day)
    if hour > _LAST_HOUR or minute > 59 or second > 59:
        raise ValueError(hour, minute, second)
    return timedelta(hours=hour, minutes=minute, seconds=second)


def _zone(text: str | None) -> timezone:
    if text is None or text == "jst":
        return _JST
    stated_offset = re.search(r"([-+])(\d\d?):?(\d\d)?$", text)
    if stated_offset is None:
        return UTC
    sign, hours, minutes = stated_offset.groups()
    offset = timedelta(hours=int(hours), minutes=int(minutes or 0))
    return timezone(-offset if sign == "-" else offset)


def _from_words(text: str) -> datetime:
    parts = _parts(re.sub(r"\s+", " ", text))
    year = int(values.year(str(parts["year"])))
    month = _month(str(parts["month"]))
    day = int(str(parts["day"]))
    midnight = datetime(year, month, day, tzinfo=_zone(parts["zone"]))
    return midnight + _since_midnight(parts)


def iso_time(text: str) -> str:
    """A time in ISO form, in JST. One with no zone is taken to be in JST. ``text`` has been through `plain`.

    >>> iso_time("令和8年1月5日 9:30"), iso_time("46027.395833")
    ('2026-01-05T09:30:00+09:00', '2026-01-05T09:30:00+09:00')
    """
    try:
        time = _from_number(text) or _from_words(text)
        return time.astimezone(_JST).isoformat()
    except OverflowError:
        raise ValueError(text) from None
