"""The line under a report's title: the earthquake, or the shaking that was given."""

from collections.abc import Mapping
from typing import Any

from geoquake._notes import Figure, Listed, Words
from geoquake.present import _messages as messages
from geoquake.present._language import Language, Value


def _kind_of_source(quake: Mapping[str, Any]) -> Words:
    if quake.get("fault") or "rupture" in quake:
        return messages.WITH_FAULT
    # A result that does not have the key was made when every such earthquake was a point.
    return messages.AS_POINT if quake.get("point_source", True) else messages.WITH_UNKNOWN_FAULT


def _earthquake_in_words(quake: Mapping[str, Any]) -> Listed:
    scale = "MJ" if quake["scale"] == "jma" else "Mw"
    parts: list[Figure] = [f"{scale} {quake['magnitude']:g}", Value(quake["kind"])]
    if "lon" in quake and "lat" in quake:
        parts.append(messages.EPICENTRE.filled(lon=quake["lon"], lat=quake["lat"]))
    if "depth_km" in quake:
        parts.append(messages.DEPTH.filled(depth_km=quake["depth_km"]))
    parts.append(_kind_of_source(quake))
    return Listed(tuple(parts))


def scenario(settings: Mapping[str, Any], say: Language) -> str:
    """From the settings that a result was run with."""
    if settings.get("earthquake") is not None:
        return say(_earthquake_in_words(settings["earthquake"]))
    shaking = settings.get("shaking")
    if not shaking:
        return ""
    plain = [f"{key} = {value}" for key, value in shaking.items() if isinstance(value, str | int | float)]
    return say(messages.GIVEN_SHAKING.filled(settings=", ".join(plain)))
