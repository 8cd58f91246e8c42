"""Small pieces of HTML. Each escapes the text that it is given, since names and titles are the user's."""

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _row(cells: Sequence[str], tag: str) -> str:
    marked = "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells)
    return f"<tr>{marked}</tr>"


def table(head: Sequence[str], rows: Iterable[Sequence[str]], kind: Literal["figures", "words"] = "figures") -> str:
    """A table in the style ``kind``; nothing if it has no rows."""
    body = "\n".join(_row(cells, "td") for cells in rows)
    if not body:
        return ""
    return f'<table class="{kind}"><thead>{_row(head, "th")}</thead><tbody>{body}</tbody></table>'


def bullet_list(items: Iterable[str]) -> str:
    """A list of texts."""
    marked = "".join(f"<li>{escape(item)}</li>" for item in items)
    return f"<ul>{marked}</ul>"


def png_address(figure: "Figure", **options: Any) -> str:
    """A figure as an address that holds the picture itself. The ``options`` are those of ``savefig``."""
    png = io.BytesIO()
    figure.savefig(png, format="png", **options)
    return f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"


def picture(figure: "Figure", description: str) -> str:
    """An image that needs no file."""
    address = png_address(figure, dpi=130, bbox_inches="tight")
    return f'<img alt="{escape(description)}" src="{address}">'
