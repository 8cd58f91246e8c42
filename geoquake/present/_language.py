"""The report's words in English or Japanese. A text with no translation stays as it is."""

import math
import re
import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

from geoquake.errors import InputError
from geoquake.present._summary import figure_text

_LARGE = ((12, "兆"), (8, "億"), (4, "万"))
_BLANKS = {"{}": "(.*?)", "{n}": r"(-?\d[\d.,]*%?)", "(s)": "s?"}
_UNITS = {"days": "日", "years": "年", "t": "トン"}


def _pattern(english: str) -> re.Pattern[str]:
    """The Japanese takes the pattern's blanks by their numbers."""
    return re.compile("".join(_BLANKS.get(part) or re.escape(part) for part in re.split(r"({n?}|\(s\))", english)))


@cache
def _japanese() -> dict[str, Any]:
    book = tomllib.loads((files("geoquake.present") / "japanese.toml").read_text(encoding="utf-8"))
    return book | {"patterns": [(_pattern(english), own) for english, own in book["patterns"].items()]}


class Language:
    """Called with a fixed phrase, it gives that phrase."""

    def __init__(self, code: str) -> None:
        if code not in ("en", "ja"):
            raise InputError(f'The language is "en" or "ja", not "{code}".')
        self._book = _japanese() if code == "ja" else {"phrases": {}, "totals": {}, "patterns": []}
        self._japanese = code == "ja"

    def __call__(self, phrase: str) -> str:
        return str(self._book["phrases"].get(phrase, phrase))

    def total(self, name: str, label: str) -> str:
        stem = name.removesuffix("_change")
        return str(self._book["totals"][stem] + "の変化" * (stem != name)) if stem in self._book["totals"] else label

    def note(self, text: str) -> str:
        """A text with figures or names in it: an assumption, a warning or a legend's label."""
        if text in self._book["phrases"]:
            return self(text)
        for pattern, own in self._book["patterns"]:
            if found := pattern.fullmatch(text):
                return str(own.format(*(self.note(part) if part != text else part for part in found.groups())))
        return text

    def figure(self, value: float, unit: str, bare: bool = False) -> str:
        """``bare`` leaves the currency to a figure beside it."""
        if "price" not in unit or not math.isfinite(value):
            return self(figure_text(value, _UNITS.get(unit, unit) if self._japanese else unit))
        if not self._japanese:
            return figure_text(value, "price").removesuffix(" price") if bare else figure_text(value, unit)
        scale, word = next(((10**power, word) for power, word in _LARGE if abs(value) >= 10**power), (1, ""))
        amount = f"{float(f'{value / scale:.3g}'):,g}{word}"
        return amount if bare else amount + self.note(unit)
