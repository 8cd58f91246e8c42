"""A study's ``[[credits]]`` in words."""

from collections.abc import Mapping
from typing import Any

from geoquake._notes import term
from geoquake.present import _html as html
from geoquake.present import _messages as messages
from geoquake.present._language import Language


def _retrieved(credit: Mapping[str, Any], say: Language) -> str:
    day = credit.get("retrieved", "")
    return say(messages.FROM_MIRROR.filled(day=day)) if credit.get("from_mirror") else str(day)


def credit_table(settings: Mapping[str, Any], say: Language) -> str:
    """As HTML; nothing if the study has no credits."""
    head = [say(words) for words in (messages.DATA, messages.RETRIEVED, messages.SOURCE, messages.TERMS)]
    rows = [
        [say(term(credit["data"])), _retrieved(credit, say), credit["credit"], credit.get("terms", "")]
        for credit in settings.get("credits", ())
    ]
    return html.table(head, rows, "words")


def credit_lines(settings: Mapping[str, Any], say: Language) -> list[str]:
    """Each credit with its date, for a footer."""
    credits = settings.get("credits", ())
    return list(dict.fromkeys(f"{credit['credit']} {_retrieved(credit, say)}".strip() for credit in credits))
