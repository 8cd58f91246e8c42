"""An EPANET input file as lines of words, split as EPANET 2.3 splits them."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from geoquake._folding import plain
from geoquake.errors import InputError
from geoquake.io._files.text import decode, detect_encoding

MAX_BYTES = 2**28
SECTIONS = (
    "TITLE", "PATTERNS", "OPTIONS", "TIMES", "CURVES", "JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES",
    "DEMANDS", "EMITTERS", "LEAKAGE", "STATUS", "CONTROLS", "RULES", "ROUGHNESS", "ENERGY", "QUALITY", "SOURCES",
    "REACTIONS", "MIXING", "REPORT", "COORDINATES", "VERTICES", "LABELS", "BACKDROP", "TAGS",
)  # fmt: skip
US_FLOW_UNITS = ("CFS", "GPM", "MGD", "IMGD", "AFD")
_METRIC_FLOW_UNITS = ("LPS", "LPM", "MLD", "CMH", "CMD", "CMS", "SI")
# Only these blanks end a word, so an id may hold a full-width space. Quotes keep the others in.
_WORD = re.compile(r'"([^"]*)"?|([^ \t]+)')
SECONDS_PER_HOUR = 3600
SECONDS_PER_DAY = 86_400
_SECONDS_PER = {"SEC": 1, "MIN": 60, "HOU": SECONDS_PER_HOUR, "DAY": SECONDS_PER_DAY}
_LARGEST_TIME = 1e9
_MOST_CHARACTERS_QUOTED = 40
# A header is known with or without its plural.
_HEADERS = {name.removesuffix("S"): name for name in (*SECTIONS, "END")}


def shortened(word: str) -> str:
    """A word of the file, cut to a length that a message can quote."""
    return word[:_MOST_CHARACTERS_QUOTED]


def is_number(word: str) -> bool:
    """Whether a word is a finite number."""
    try:
        return math.isfinite(float(word))
    except ValueError:
        return False


@dataclass(frozen=True, slots=True)
class Line:
    """A line that says something. Its methods take the position of a word, and ``what`` that word is for errors."""

    origin: str
    section: str
    number: int
    words: list[str]
    comment: str

    def fault(self, cause: str) -> InputError:
        """An error that names this line, for the caller to raise."""
        return InputError(f"{self.origin}, line {self.number}, in [{self.section}]: {cause}")

    def word(self, position: int, what: str) -> str:
        """A word that has to be there."""
        if position >= len(self.words):
            raise self.fault(f"the {what} is missing. Complete the line, or remove it.")
        return self.words[position]

    def value(self, position: int, what: str, default: float | None = None) -> float:
        """A number. ``default`` stands for it where the line ends sooner."""
        if default is not None and position >= len(self.words):
            return default
        word = self.word(position, what)
        if not is_number(word):
            raise self.fault(f'the {what} "{shortened(word)}" is not a number. Correct it.')
        return float(word)

    def starts(self, position: int, *stems: str) -> str | None:
        """Which of some keywords a word is. EPANET knows a keyword by its first letters, in any case."""
        word = self.words[position].upper() if position < len(self.words) else ""
        return next((stem for stem in stems if word.startswith(stem)), None)

    def keyword(self, position: int, what: str, stems: Iterable[str]) -> str:
        """As `starts`, where the word has to be one of them."""
        word = self.word(position, what)
        stem = self.starts(position, *stems)
        if stem is None:
            raise self.fault(f'"{shortened(word)}" is not a known {what}. Write one of {", ".join(stems)}.')
        return stem

    def seconds(self, position: int) -> int:
        """A time, in hours or as ``h:mm:ss``, with the unit or the AM or PM that may follow it."""
        word = self.word(position, "time")
        parts = word.split(":")
        if len(parts) > 3 or not all(is_number(part) and 0 <= float(part) < _LARGEST_TIME for part in parts):
            raise self.fault(f'"{shortened(word)}" is not a time. Write it in hours, or like 6:30.')
        amount: float = sum(float(part) / 60**power for power, part in enumerate(parts))
        unit = self.starts(position + 1, *_SECONDS_PER, "AM", "PM")
        if unit == "AM":
            return round(amount % 12 * SECONDS_PER_HOUR)
        if unit == "PM":
            return round((amount % 12 + 12) * SECONDS_PER_HOUR)
        return round(amount * _SECONDS_PER[unit or "HOU"])


def _text_of(path: Path, origin: str, encoding: str | None) -> str:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{origin} is over the limit of {MAX_BYTES // 2**20} MiB. Split the network.")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{origin}: cannot be read: {error.strerror}.") from None
    if encoding is not None:
        return decode(data, encoding, origin)[0]
    # EPANET takes any bytes, so a comment in some third encoding must not stop the file. Escapes keep ids distinct.
    text = data.decode(detect_encoding(data), "backslashreplace")
    # Without a byte order mark, and the end-of-file mark of DOS.
    return text.lstrip("\ufeff").rstrip("\x1a")


def _section_named(word: str) -> str:
    """The section that a header opens: one of `SECTIONS`, END, or else the header itself in brackets."""
    within_brackets, _, _ = word[1:].partition("]")
    header = plain(within_brackets).upper()
    return _HEADERS.get(header.removesuffix("S"), f"[{shortened(header)}]")


@dataclass(frozen=True)
class EpanetFile:
    """The lines of each section, up to ``[END]``."""

    origin: str
    sections: dict[str, list[Line]]
    unknown_sections: list[str]
    """Those that EPANET does not have, and that hold something."""

    @classmethod
    def open(cls, path: Path, origin: str, encoding: str | None) -> Self:
        """Read a file. ``origin`` names it in messages, and with no ``encoding`` that is detected."""
        sections: dict[str, list[Line]] = {name: [] for name in SECTIONS}
        unknown: dict[str, None] = {}
        section = None
        texts = re.split(r"\r\n|\r|\n", _text_of(path, origin, encoding))
        for number, text in enumerate(texts, start=1):
            content, _, comment = text.partition(";")
            words = [quoted or bare for quoted, bare in _WORD.findall(content.strip())]
            if not words:
                continue
            if words[0].startswith("["):
                section = _section_named(words[0])
                if section == "END":
                    break
            elif section in sections:
                sections[section].append(Line(origin, section, number, words, comment))
            elif section is not None:
                unknown[section] = None
        return cls(origin, sections, list(unknown))

    def lines(self, *sections: str) -> list[Line]:
        """The lines of some sections, one section after another."""
        return [line for section in sections for line in self.sections[section]]

    def option(self, stem: str) -> Line | None:
        """The last line of ``[OPTIONS]`` that gives a value for a keyword."""
        stated = [line for line in self.lines("OPTIONS") if line.starts(0, stem) and len(line.words) > 1]
        return stated[-1] if stated else None

    @property
    def flow_units(self) -> str:
        """The unit of flow, such as LPS. It also sets the units of length and diameter."""
        line = self.option("UNIT")
        if line is None:
            return "GPM"
        units = line.keyword(1, "unit of flow", (*US_FLOW_UNITS, *_METRIC_FLOW_UNITS))
        return "LPS" if units == "SI" else units

    def controls(self) -> list[Line]:
        """The simple controls that are not disabled."""
        return [line for line in self.lines("CONTROLS") if not line.starts(len(line.words) - 1, "DISABLED")]

    def rule_clauses(self) -> list[tuple[Line, bool]]:
        """The lines of the rules that are not disabled, each with whether it is an action."""
        rules: list[list[tuple[Line, bool]]] = [[]]
        is_action = False
        for line in self.lines("RULES"):
            if line.starts(0, "RULE"):
                rules.append([])
            # AND goes on with whatever came before it.
            if not line.starts(0, "AND"):
                is_action = line.starts(0, "THEN", "ELSE") is not None
            rules[-1].append((line, is_action))
        enabled = [rule for rule in rules if not any(line.starts(0, "DISABLED") for line, _ in rule)]
        return [clause for rule in enabled for clause in rule]
