"""An earthquake as an agency has reported it."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from geoquake._notes import Note, Words
from geoquake.hazard._earthquake import Earthquake


@dataclass
class Reported:
    """What a rapid estimate takes from a bulletin or a USGS event.

    Attributes
    ----------
    quake
        The earthquake, for choosing the prefectures near it.
    sections
        The sections of a study that give its shaking, with paths from the study's folder.
    shaken
        The codes of the prefectures that are to be assessed however far away they are.
    worst_shaken
        Those with a station of the highest class. An estimate with none of them would mislead.
    sources
        The names of the sources to credit.
    """

    quake: Earthquake
    time: datetime
    region: Words
    sections: dict[str, dict[str, Any]]
    sources: list[str]
    shaken: list[str] = field(default_factory=list)
    worst_shaken: list[str] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)
    assumptions: list[Note] = field(default_factory=list)
    inputs: list[Path] = field(default_factory=list)
    """The user's own files."""
