"""Japanese for the rows of a summary that have only their English text, as the first release stored them.

This is the one place where a sentence is matched. Every later row has its ``message``, so nothing is added here.
"""

import re
import tomllib
from functools import cache
from importlib.resources import files

# What the marks in a pattern stand for: any text, a number, and the ending of a plural.
_MARKS = {"{}": "(.*?)", "{n}": r"(-?\d[\d.,]*%?)", "(s)": "s?"}
_ANY_MARK = r"({n?}|\(s\))"


@cache
def _tables() -> dict[str, dict[str, str]]:
    return tomllib.loads((files("geoquake.present") / "_first_release.toml").read_text(encoding="utf-8"))


def _compiled(english: str) -> re.Pattern[str]:
    parts = [_MARKS.get(part) or re.escape(part) for part in re.split(_ANY_MARK, english)]
    return re.compile("".join(parts))


@cache
def patterns() -> list[tuple[re.Pattern[str], str]]:
    """Each English pattern with its Japanese, which takes the pattern's blanks by their numbers."""
    return [(_compiled(english), japanese) for english, japanese in _tables()["patterns"].items()]


def japanese_note(sentence: str) -> str:
    """A warning or an assumption in Japanese. One that fits no pattern stays as it is."""
    phrases = _tables()["phrases"]
    if sentence in phrases:
        return phrases[sentence]
    for pattern, japanese in patterns():
        match = pattern.fullmatch(sentence)
        if match:
            # A blank can hold a phrase or a pattern of its own, such as "3 buildings".
            blanks = [blank if blank == sentence else japanese_note(blank) for blank in match.groups()]
            return japanese.format(*blanks)
    return sentence


def japanese_label(name: str, english: str) -> str:
    """The label of the total ``name`` in Japanese, or else the ``english`` one."""
    labels = _tables()["totals"]
    stem = name.removesuffix("_change")
    if stem not in labels:
        return english
    return labels[stem] if stem == name else f"{labels[stem]}の変化"
