"""Text that any console can show, such as one in Windows's Japanese code page."""

import unicodedata
from typing import TextIO


def _can_encode(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


def _stand_in(letter: str, encoding: str) -> str:
    """The letter itself, or else its compatibility form, or else its escape."""
    if _can_encode(letter, encoding):
        return letter
    simpler = unicodedata.normalize("NFKC", letter)
    if _can_encode(simpler, encoding):
        return simpler
    return letter.encode("ascii", "backslashreplace").decode()


def for_console(text: str, stream: TextIO | None) -> str:
    """The text with stand-ins for what a stream's encoding lacks: m3 for m³, or else an escape."""
    encoding = getattr(stream, "encoding", None) or "utf-8"
    if _can_encode(text, encoding):
        return text
    return "".join(_stand_in(letter, encoding) for letter in text)
