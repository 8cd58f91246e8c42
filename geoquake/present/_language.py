"""A result's figures, labels and notes as text, in English or in Japanese."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from geoquake._notes import LanguageCode, Words, term
from geoquake._notes.storage import from_json
from geoquake._notes.words import Sayable, language_code
from geoquake.present import _messages as messages
from geoquake.present._first_release import japanese_label, japanese_note

# The words for large sums of money, by their powers of ten. Japanese counts in steps of four.
_LARGE_SUMS = {"en": {12: " trillion", 9: " billion", 6: " million"}, "ja": {12: "兆", 8: "億", 4: "万"}}


@dataclass(frozen=True)
class Value(Sayable):
    """What stands in a result's column, such as a ``status``. Unlike `term`, it loads no messages to say English."""

    text: str

    def say(self, language: LanguageCode) -> str:
        """The value as it is, or its declared translation."""
        return self.text if language == "en" else term(self.text).say(language)


def is_money(unit: str) -> bool:
    """Whether a unit is a currency with its price year."""
    return "price" in unit


def prices_in_words(unit: str) -> Words:
    """A unit of money in both languages: ``JPY, 2025 prices``, or ``JPY, price year not stated``."""
    code, _, stated = unit.rpartition(", ")
    currency = messages.YEN if code == messages.YEN.en else code
    year = stated.removesuffix(" prices")
    start = year.removesuffix("s")
    if year == stated:
        words = messages.PRICES_OF_NO_YEAR.filled(currency=currency)
    elif start != year and start.isdecimal():
        words = messages.PRICES.filled(currency=currency, year=messages.DECADE.filled(start=start))
    else:
        words = messages.PRICES.filled(currency=currency, year=year)
    # A unit of any other form stays as it is.
    return words if words.en == unit else Words(unit, unit)


def two_figures(value: float) -> float:
    """A number rounded to two significant figures. The end of a range deserves no more."""
    return float(f"{value:.2g}")


def _three_figures(value: float) -> str:
    rounded = float(f"{value:.3g}")
    return f"{rounded:,g}"


def _decimals(value: float, unit: str) -> int:
    """How many decimals a figure deserves. One with no unit, such as an intensity, keeps one even if it is whole."""
    if abs(value) >= 100 or (unit and value == int(value)):
        return 0
    return 1 if abs(value) >= 1 else 2


class Language:
    """Words things in one language, ``"en"`` or ``"ja"``. Called with some `Words` or a note, it gives their text."""

    def __init__(self, code: str) -> None:
        # Imported here, so that a command that only lists the models does not load the subjects.
        from geoquake.subjects._list import all_quantities

        self.code = language_code(code)
        self._counted = {quantity.unit for quantity in all_quantities().values() if quantity.counts}

    def __call__(self, words: Sayable) -> str:
        """Their text in this language."""
        return words.say(self.code)

    def summary(self, summary: pd.DataFrame) -> pd.DataFrame:
        """A result's summary, with the ``text`` of its totals, warnings and assumptions in this language."""
        if self.code == "en":
            return summary
        return summary.assign(text=[self._japanese_text(row) for row in summary.itertuples()])

    def _japanese_text(self, row: Any) -> str:
        if row.kind == "model":
            return str(row.text)
        message = from_json(getattr(row, "message", None), row.text)
        if message is not None:
            return self(message)
        return japanese_label(row.name, row.text) if row.kind == "total" else japanese_note(row.text)

    def unit(self, unit: str) -> str:
        """A unit as it stands after a figure: nothing, if the label beside the figure names what is counted."""
        if unit in self._counted:
            return ""
        if is_money(unit):
            return self(prices_in_words(unit))
        return self(messages.UNITS.get(unit, Value(unit)))

    def number(self, value: float, unit: str) -> str:
        """A figure without its unit, and with no more digits than it deserves."""
        if math.isnan(value):
            return self(messages.NOT_ASSESSED)
        if math.isinf(value):
            return self(messages.NEVER)
        if is_money(unit):
            return self._sum_of_money(value)
        if unit == "log10":
            return f"{value:.3f}"
        return f"{value:,.{_decimals(value, unit)}f}"

    def _sum_of_money(self, value: float) -> str:
        for power, word in _LARGE_SUMS[self.code].items():
            if abs(value) >= 10**power:
                return _three_figures(value / 10**power) + word
        return _three_figures(value) if self.code == "ja" else f"{value:,.0f}"

    def figure(self, value: float, unit: str, bare: bool = False) -> str:
        """A figure with its unit. A ``bare`` sum of money leaves its currency to a figure beside it."""
        number = self.number(value, unit)
        if not math.isfinite(value) or unit == "log10" or (bare and is_money(unit)):
            return number
        if unit == "share":
            return f"{value * 100:.1f} %"
        if is_money(unit) and self.code == "ja":
            return number + self.unit(unit)
        return f"{number} {self.unit(unit)}".strip()
