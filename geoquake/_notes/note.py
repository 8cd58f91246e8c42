"""A message with blanks, and the note that it makes with its figures."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Self

from geoquake._notes.figures import Compound, Figure, rewritten
from geoquake._notes.words import LanguageCode, fill, load_messages

_MESSAGES: dict[str, "Message"] = {}


@dataclass(frozen=True)
class Message:
    """A sentence, or a part of one, with ``{blanks}`` for its figures. Calling it with them gives a `Note`.

    Attributes
    ----------
    id
        ``topic.what``. Results store it, so a message whose blanks change their meaning takes a new id.
    en, ja
        The sentence in each language, with the same blanks.
    """

    id: str
    en: str
    ja: str

    def __post_init__(self) -> None:
        if _MESSAGES.setdefault(self.id, self) != self:
            raise ValueError(f'Two messages have the id "{self.id}".')

    def __call__(self, **figures: Figure) -> "Note":
        """The note with these figures."""
        return Note(self, figures)


def known_messages() -> Mapping[str, Message]:
    """Every message, by its id."""
    load_messages()
    return _MESSAGES


@dataclass(frozen=True)
class Note(Compound):
    """A warning or an assumption. It can also be a figure of another note."""

    message: Message
    figures: Mapping[str, Figure]

    def say(self, language: LanguageCode) -> str:
        """The sentence."""
        return fill(self.message.ja if language == "ja" else self.message.en, self.figures, language)

    def parts(self) -> tuple[Figure, ...]:
        """The figures."""
        return tuple(self.figures.values())

    def with_parts(self, parts: Iterable[Figure]) -> Self:
        """The same message with other figures."""
        return replace(self, figures=dict(zip(self.figures, parts, strict=True)))

    def rewritten(self, rewrite: Callable[[Figure], Figure]) -> Self:
        """The note with ``rewrite`` applied to each of its figures, and to those within them."""
        return self.with_parts(rewritten(part, rewrite) for part in self.parts())
