"""The sixteen points of the compass, in both languages."""

from typing import Any

from geoquake._folding import plain
from geoquake._notes import Words

_ENGLISH = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"
_TO_JAPANESE = str.maketrans("NESW", "北東南西")
_POINTS = tuple(Words(name, name.translate(_TO_JAPANESE)) for name in _ENGLISH.split())
_STEP_DEG = 360 / len(_POINTS)


def nearest_point(degrees: float) -> Words:
    """The point nearest to a bearing, which is clockwise from north."""
    return _POINTS[round(degrees / _STEP_DEG) % len(_POINTS)]


def as_degrees(given: Any) -> Any:
    """The bearing of a point such as NNW or 北北西. Anything that is no word is left as it is."""
    if not isinstance(given, str) or any(character.isdigit() for character in given):
        return given
    for place, point in enumerate(_POINTS):
        if plain(given).upper() in (point.en, point.ja):
            return place * _STEP_DEG
    raise ValueError(f'give degrees clockwise from north, or a point such as "NNW" or "北北西", not "{given}".')
