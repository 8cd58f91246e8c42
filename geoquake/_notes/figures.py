"""The kinds of figure that a note can hold."""

from abc import abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Self, SupportsFloat

import numpy as np

from geoquake._notes.words import LanguageCode, Sayable, Words

Figure = Sayable | str | float | np.number[Any]


def worded(figure: Figure, language: LanguageCode) -> str:
    """Any figure as text."""
    return figure.say(language) if isinstance(figure, Sayable) else str(figure)


class Compound(Sayable):
    """A figure that holds others."""

    @abstractmethod
    def parts(self) -> tuple[Figure, ...]:
        """The figures within it."""

    @abstractmethod
    def with_parts(self, parts: Iterable[Figure]) -> Self:
        """The same, around other figures."""


def rewritten(figure: Figure, rewrite: Callable[[Figure], Figure]) -> Figure:
    """A figure in which ``rewrite`` has been applied to it and to every figure within it, the innermost first."""
    if isinstance(figure, Compound):
        figure = figure.with_parts(rewritten(part, rewrite) for part in figure.parts())
    return rewrite(figure)


@dataclass(frozen=True)
class Noun:
    """What a `Count` counts.

    Attributes
    ----------
    one, many
        In English.
    japanese
        With ``{}`` for the number.
    is_private
        Whether a few of them could point to a household, so that a small count is never published.
    is_partitioned
        Whether each partition of a run on Dask counts its own. If not, they all count the same ones.
    """

    one: str
    many: str
    japanese: str
    is_private: bool = False
    is_partitioned: bool = True


BARE = Noun("", "", "{}")


@dataclass(frozen=True)
class Count(Sayable):
    """A number of things, with its noun if the sentence does not have it.

    >>> Count(1204, Noun("row", "rows", "{}行")).say("en")
    '1,204 rows'
    """

    number: SupportsFloat
    noun: Noun = BARE
    decimals: int = 0

    def say(self, language: LanguageCode) -> str:
        """The number with its noun."""
        digits = f"{float(self.number):,.{self.decimals}f}"
        if language == "ja":
            return self.noun.japanese.format(digits)
        return f"{digits} {self.noun.one if digits == '1' else self.noun.many}".rstrip()


@dataclass(frozen=True)
class Span(Sayable):
    """A number that comes from the data, or a range of them. The spans of a run's partitions join into one.

    >>> Span(5.25, 8, ".1f").say("en"), Span.of(3).say("en")
    ('5.2 to 8.0', '3')
    """

    low: SupportsFloat
    high: SupportsFloat
    style: str = "g"

    @classmethod
    def of(cls, value: SupportsFloat, style: str = "g") -> Self:
        """One number, in the format ``style``."""
        return cls(value, value, style)

    def say(self, language: LanguageCode) -> str:
        """Both ends, or one if they look the same."""
        ends = dict.fromkeys(format(float(end), self.style) for end in (self.low, self.high))
        return ("～" if language == "ja" else " to ").join(ends)


@dataclass(frozen=True)
class Listed(Compound):
    """Several figures, one after another."""

    items: tuple[Figure, ...]
    between: Words = Words(", ", "、")  # noqa: RUF009 (it is frozen)

    def say(self, language: LanguageCode) -> str:
        """The items, joined."""
        return self.between.say(language).join(worded(item, language) for item in self.items)

    def parts(self) -> tuple[Figure, ...]:
        """The items."""
        return self.items

    def with_parts(self, parts: Iterable[Figure]) -> Self:
        """A list of other items."""
        return replace(self, items=tuple(parts))


@dataclass(frozen=True)
class Private(Compound):
    """What names a row or quotes a cell. A published result has ``instead`` in its place.

    It is an example: notes that differ only here are the same note, and the first one's example is kept.
    """

    detail: Figure
    instead: Figure = ""

    def say(self, language: LanguageCode) -> str:
        """The detail."""
        return worded(self.detail, language)

    def parts(self) -> tuple[Figure, ...]:
        """The detail, and what stands in for it."""
        return self.detail, self.instead

    def with_parts(self, parts: Iterable[Figure]) -> Self:
        """Another detail, and another stand-in."""
        return type(self)(*parts)
