"""A result as it shows itself in a notebook's cell."""

from html import escape
from typing import Any

from geoquake.present import _html as html
from geoquake.present import _messages as messages
from geoquake.present._headlines import headlines
from geoquake.present._how_read import by_file
from geoquake.present._language import Language
from geoquake.present._layers import Layers
from geoquake.present._summary import rows_of_kind


def _lists(layers: Layers, say: Language) -> dict[str, list[str]]:
    """Everything besides the headlines, by its heading."""
    summary = layers["summary"]
    totals: Any = rows_of_kind(summary, "total").itertuples()
    models: Any = rows_of_kind(summary, "model").itertuples()
    facts = []
    for file, by_label in by_file(layers.get("how_read"), say):
        facts += [f"{file}. {label.capitalize()}: {', '.join(items)}" for label, items in by_label.items()]
    return {
        "Warnings": list(rows_of_kind(summary, "warning")["text"]),
        "Assumptions": list(rows_of_kind(summary, "assumption")["text"]),
        say(messages.HOW_READ): facts,
        "Models that are not confirmed": [f"{row.name} ({row.text})" for row in models if row.text != "published"],
        say(messages.ALL_FIGURES): [f"{row.text}: {say.figure(row.value, row.unit)}" for row in totals],
        "Layers": [f"{name}: {len(frame):,} rows" for name, frame in layers.items()],
    }


def _folded(heading: str, items: list[str]) -> str:
    tag = "<details open>" if heading == "Warnings" else "<details>"
    return f"{tag}<summary>{heading} ({len(items)})</summary>{html.bullet_list(items)}</details>"


def cell(layers: Layers, title: str | None) -> str:
    """The headline figures and the warnings as HTML, with everything else folded away."""
    say = Language("en")
    heading = f"<b>{escape(title or 'Result')}</b><p>{say(messages.CAUTION)}</p>"
    figures = headlines(layers, rows_of_kind(layers["summary"], "total"), say)
    details = "".join(_folded(name, items) for name, items in _lists(layers, say).items() if items)
    # These classes keep the notebook from reading the text between two dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{heading}{figures}{details}</div>'
