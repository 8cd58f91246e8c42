"""Reading TOML, with a hint at the cure for the slips that people make in a study file."""

import re
import tomllib
from pathlib import Path
from typing import Any

from geoquake.errors import InputError
from geoquake.io._files.text import read_text
from geoquake.io._layers.source import existing

_LONGEST_LINE_SHOWN = 200
# What a line that cannot be parsed may hold, and the cure. The first that fits is shown.
_SLIPS = (
    (r'"[^"]*\\', "Inside double quotes a backslash starts an escape: write paths with / or in single quotes."),
    ("[“”‘’]", "Use straight quotes."),
    (r"=\s*-?\d+,\d", "Write decimals with a point."),
    (r"=\s*[^\s\"'\[{\d+-]", "Put text in quotes."),
    ("[\u3000\u00a0\uff01-\uff5e]", "Use ordinary half-width letters, digits and spaces outside quotes."),
)


def _explained(error: tomllib.TOMLDecodeError, text: str, origin: str) -> InputError:
    """The parser's error, with the line that it is about and the likely cure."""
    place = re.search(r"at line (\d+)", str(error))
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    cures = (cure for slip, cure in _SLIPS if re.search(slip, line))
    problem = f"{origin} is not valid TOML: {error}. {next(cures, '')}".strip()
    if line:
        problem += f"\n    {line[:_LONGEST_LINE_SHOWN]}"
    return InputError(problem)


def read_toml(path: Path) -> dict[str, Any]:
    """The keys of a TOML file, whatever its encoding and line endings."""
    text, _ = read_text(existing(path))
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Indentation pasted from a web page, or typed with a Japanese keyboard.
    text = re.sub("(?m)^[ \t\u3000\u00a0]+|[ \t\u3000\u00a0]+$", "", text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _explained(error, text, path.name) from None
