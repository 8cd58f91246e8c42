"""A Japanese font for pictures, whatever the machine has, and without changing matplotlib's settings."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from matplotlib import font_manager, rcParams
from matplotlib.artist import Artist
from matplotlib.text import Text


@cache
def _japanese_font() -> str:
    """Register the font that comes with matplotlib-fontja, and return its name."""
    # Importing that package would set the font of every other picture too.
    package = find_spec("matplotlib_fontja")
    assert package is not None
    assert package.origin is not None
    file = next(Path(package.origin).parent.rglob("*.ttf"))
    font_manager.fontManager.addfont(file)
    return font_manager.FontProperties(fname=file).get_name()


def allow_japanese(artist: Artist) -> None:
    """Let every text within a figure, or a part of one, fall back on the Japanese font."""
    for text in artist.findobj(Text):
        if not text.get_text().isascii():
            text.set_fontfamily([*rcParams["font.family"], _japanese_font()])
