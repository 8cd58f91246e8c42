"""Text in English and in Japanese. The Japanese is model-translated."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from string import Formatter
from typing import Any, Literal

from geoquake.errors import InputError

LanguageCode = Literal["en", "ja"]

_TERMS: dict[str, str] = {}


def language_code(code: str) -> LanguageCode:
    """The language that a user asked for, if there is wording in it."""
    if code not in ("en", "ja"):
        raise InputError(f'The language is "en" or "ja", not "{code}".')
    return "ja" if code == "ja" else "en"


class Sayable(ABC):
    """Something that has a wording in each language."""

    @abstractmethod
    def say(self, language: LanguageCode) -> str:
        """The wording in one language."""


class _Filler(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        # Text can stand where a number would, as in a published note whose numbers are withheld.
        return value if isinstance(value, str) else format(value, format_spec)


def fill(template: str, figures: Mapping[str, object], language: LanguageCode) -> str:
    """A template with its ``{blanks}`` filled in. A plain number takes the format that its blank gives."""
    worded = {name: figure.say(language) if isinstance(figure, Sayable) else figure for name, figure in figures.items()}
    return _Filler().vformat(template, (), worded)


@dataclass(frozen=True)
class Words(Sayable):
    """A label, a title or a part of a sentence.

    >>> Words("Streets under {width:g} m", "幅員 {width:g} m 未満の道路").filled(width=3.5).ja
    '幅員 3.5 m 未満の道路'
    """

    en: str
    ja: str

    def say(self, language: LanguageCode) -> str:
        """The words in one language."""
        return self.ja if language == "ja" else self.en

    def filled(self, **figures: object) -> "Words":
        """The words with their blanks filled in. For a warning or an assumption, use a `Message`."""
        return Words(fill(self.en, figures, "en"), fill(self.ja, figures, "ja"))


@cache
def load_messages() -> None:
    """Import every module of messages. A stored result can hold notes from code that this process has not run."""
    package = Path(__file__).parents[1]
    for path in sorted(package.rglob("*messages.py")):
        import_module(".".join(path.relative_to(package.parent).with_suffix("").parts))


def declare_terms(japanese: Mapping[str, str]) -> None:
    """Give the Japanese for values that stand in a result's columns or in a study file, such as a ``status``."""
    for english, translation in japanese.items():
        if _TERMS.setdefault(english, translation) != translation:
            raise ValueError(f'The term "{english}" has two translations.')


def term(value: str) -> Words:
    """A value in both languages. One that is not declared, such as a class of the user's, stays as it is."""
    load_messages()
    return Words(str(value), _TERMS.get(value, str(value)))
