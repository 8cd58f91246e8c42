"""The study file as text."""

import re
import tomllib
from pathlib import Path
from typing import Any

from geoquake.errors import InputError
from geoquake.io._files.text import read_text
from geoquake.io._layers.source import existing

_SLIPS = (
    (r'"[^"]*\\', "Inside double quotes a backslash starts an escape: write paths with / or in single quotes."),
    ("[“”‘’]", "Use straight quotes."),
    (r"=\s*-?\d+,\d", "Write decimals with a point."),
    (r"=\s*[^\s\"'\[{\d+-]", "Put text in quotes."),
    ("[\u3000\u00a0\uff01-\uff5e]", "Use ordinary half-width letters, digits and spaces outside quotes."),
)


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(existing(path))[0].replace("\r\n", "\n").replace("\r", "\n")
    # Indentation pasted from a web page, or typed with a Japanese keyboard.
    text = re.sub("(?m)^[ \t\u3000\u00a0]+|[ \t\u3000\u00a0]+$", "", text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(place[1]) - 1] if place else ""
        hint = next((cure for slip, cure in _SLIPS if re.search(slip, line)), "")
        raise InputError(
            f"{path.name} is not valid TOML: {error}. {hint}".strip() + f"\n    {line[:200]}" * bool(line)
        ) from None
