"""A file's [OPTIONS] and [TIMES], in the words that wntr knows."""

from collections.abc import Callable, Iterator
from typing import Any

from geoquake._notes import Figure
from geoquake.io.formats._epanet import messages
from geoquake.io.formats._epanet.file import SECONDS_PER_DAY, SECONDS_PER_HOUR, EpanetFile, Line

Row = list[Any]
"""The words and numbers of one line that is to be written."""

# Each option by the letters that EPANET looks for. Its value follows its words.
_NUMBER_OPTIONS = {
    "VISC": "VISCOSITY", "DIFF": "DIFFUSIVITY", "SPEC": "SPECIFIC GRAVITY", "TRIAL": "TRIALS", "ACCU": "ACCURACY",
    "TOLER": "TOLERANCE", "EMIT": "EMITTER EXPONENT", "CHECKFREQ": "CHECKFREQ", "MAXCHECK": "MAXCHECK",
    "DAMPLIMIT": "DAMPLIMIT", "HEADERROR": "HEADERROR", "FLOWCHANGE": "FLOWCHANGE", "MINI": "MINIMUM PRESSURE",
    "REQ": "REQUIRED PRESSURE", "DEMAND": "DEMAND MULTIPLIER", "PRESSURE": "PRESSURE EXPONENT",
}  # fmt: skip
# Dealt with elsewhere, or of no use to a damaged network: saved hydraulics would be those of the sound one.
_SPENT_OPTIONS = ("UNIT", "UNBA", "HYDR", "MAP", "VERI", "SEGM")
_TIMES = {
    "DURA": "DURATION", "HYDR": "HYDRAULIC", "QUAL": "QUALITY", "RULE": "RULE", "PATT": "PATTERN", "REPO": "REPORT",
}  # fmt: skip
_STATISTICS = {"NO": "NONE", "AVERAGE": "AVERAGED", "MIN": "MINIMUM", "MAX": "MAXIMUM", "RANGE": "RANGE"}
_HALF_DAY_S = SECONDS_PER_DAY // 2
_MOST_CHARACTERS_QUOTED = 60


def clock(seconds: int) -> str:
    """A length of time as ``h:mm:ss``."""
    hours, within_hour = divmod(seconds, SECONDS_PER_HOUR)
    minutes, within_minute = divmod(within_hour, 60)
    return f"{hours}:{minutes:02}:{within_minute:02}"


def time_of_day(seconds: int) -> Row:
    """Seconds since midnight on a 12-hour clock, with AM or PM."""
    is_afternoon, within_half = divmod(seconds % SECONDS_PER_DAY, _HALF_DAY_S)
    # The first hour of each half is called 12.
    if within_half < SECONDS_PER_HOUR:
        within_half += _HALF_DAY_S
    return [clock(within_half), "PM" if is_afternoon else "AM"]


def _quality(line: Line) -> Row:
    # EPANET takes the unit of a chemical as a mere label, and wntr refuses one that it does not know.
    keeps_third_word = line.starts(1, "TRACE") or line.starts(2, "MG", "UG")
    end = 3 if keeps_third_word else 2
    return ["QUALITY", *line.words[1:end]]


def option_rows(
    file: EpanetFile, flow_factor: float, pressure_factor: float, left_out: Callable[[Figure], None]
) -> Iterator[Row]:
    """The lines of [OPTIONS].

    Parameters
    ----------
    flow_factor, pressure_factor
        What flows and pressures are multiplied by, to be in units that wntr knows.
    left_out
        Is called with each option that wntr cannot hold.
    """
    yield ["UNITS", file.flow_units.replace("CMS", "LPS")]
    patterns = {line.words[0] for line in file.lines("PATTERNS")}
    factors = {"FLOWCHANGE": flow_factor, "MINI": pressure_factor, "REQ": pressure_factor}
    for line in file.lines("OPTIONS"):
        if len(line.words) < 2 or line.starts(0, *_SPENT_OPTIONS):
            continue
        stem = line.starts(0, *_NUMBER_OPTIONS, "HEADL", "QUAL", "PATT", "BACK")
        # wntr always lets water flow back through emitters, and the unit of pressure is in the factor.
        allows_backflow = stem == "BACK" and not line.starts(2, "NO")
        is_pressure_unit = stem == "PRESSURE" and not line.starts(1, "EXP")
        if allows_backflow or is_pressure_unit:
            continue
        if stem is None or stem == "BACK":
            text = " ".join(line.words)
            left_out(messages.OPTION(text=text[:_MOST_CHARACTERS_QUOTED]))
        elif stem == "HEADL":
            yield ["HEADLOSS", line.keyword(1, "formula", ("H-W", "D-W", "C-M"))]
        elif stem == "QUAL":
            yield _quality(line)
        elif stem == "PATT":
            if line.words[1] in patterns:
                yield ["PATTERN", line.words[1]]
            elif "1" in patterns:
                # Demands are then constant, where wntr would fall back on pattern 1.
                left_out(messages.ABSENT_PATTERN(name=line.words[1]))
        elif stem == "DEMAND" and line.starts(1, "MODEL"):
            yield ["DEMAND", "MODEL", line.keyword(2, "demand model", ("DDA", "PDA", "PDD"))]
        else:
            name = _NUMBER_OPTIONS[stem].split()
            value = line.value(len(name), "value")
            yield [*name, value * factors.get(stem, 1)]


def _time_row(line: Line) -> Row:
    last = len(line.words) - 1
    if line.starts(0, "STAT"):
        statistic = line.keyword(last, "statistic", _STATISTICS)
        return ["STATISTIC", _STATISTICS[statistic]]
    stem = line.keyword(0, "time option", (*_TIMES, "STAR"))
    # The time ends the line, unless a unit follows it.
    position = last - 1 if line.words[last].isalpha() else last
    seconds = line.seconds(max(position, 1))
    if stem == "STAR":
        return ["START", "CLOCKTIME", *time_of_day(seconds)]
    if stem == "DURA":
        return ["DURATION", clock(seconds)]
    return [_TIMES[stem], "START" if line.starts(1, "STAR") else "TIMESTEP", clock(seconds)]


def time_rows(file: EpanetFile) -> list[Row]:
    """The lines of [TIMES], without the minimum travel time."""
    return [_time_row(line) for line in file.lines("TIMES") if not line.starts(0, "MINI")]
