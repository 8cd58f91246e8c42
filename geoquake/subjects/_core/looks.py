"""How a subject's layers and columns are drawn, on maps and in QGIS. Every choice here has a default."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Literal, NamedTuple

from geoquake._notes import Words

BLACK = "#3b3b3b"
GREEN = "#1a7f37"
SAFE_TO_DANGEROUS = ("#4575b4", "#91bfdb", "#fed976", "#fd8d3c", "#e31a1c", "#800026")


class Panel(IntEnum):
    """A map's place among the main maps, which the overview, the report and the explorer show."""

    FIRST = 1
    EARLY = 2
    USUAL = 3
    IF_ROOM = 4
    """After the others, and left out of an overview that is full."""
    IF_ALONE = 5
    """Only in a result that has no other main map."""
    NONE = 6


class Map(NamedTuple):
    """A map of a quantity on a layer that usually shows another. The QGIS project has it too, switched off."""

    layer: str
    panel: Panel = Panel.USUAL


@dataclass(frozen=True)
class Graded:
    """Fixed classes of a number, so that the maps of two scenarios can be compared.

    Attributes
    ----------
    bounds
        Where each class but the lowest starts, in rising order.
    colours
        From the safest class to the most dangerous. By default they run from blue to red.
    labels
        From the lowest class. By default they are made from the bounds.
    percent
        Whether the values run from 0 to 1, and are labelled in per cent.
    low_is_worse
        Whether the low values are the dangerous ones.
    """

    bounds: tuple[float, ...]
    colours: tuple[str, ...] = ()
    labels: tuple[Words, ...] = ()
    percent: bool = False
    low_is_worse: bool = False


@dataclass(frozen=True)
class Named:
    """Fixed classes of a column of text: each of its ``values`` with a label and a colour."""

    values: tuple[str, ...]
    labels: tuple[Words, ...]
    colours: tuple[str, ...]


@dataclass(frozen=True)
class Ranked:
    """Classes of a rank, where 1 is the most urgent: the first tenth, the next fifth, and the rest."""


Scale = Graded | Named | Ranked


class Special(NamedTuple):
    """A class for the rows whose ``column`` has one of the ``values``, in place of the class of their figure.

    It is used on the maps of the columns that ``on`` names, where ``*`` stands for any text. With ``below``, it is for
    the rows with a lower number than that instead.
    """

    label: Words
    colour: str
    column: str
    values: tuple[str | bool | float, ...] = ()
    on: tuple[str, ...] = ("*",)
    below: float | None = None


class Mark(NamedTuple):
    """A symbol on a layer's features, on the maps of other layers too.

    Attributes
    ----------
    on
        The columns whose maps have it, where ``*`` stands for any text.
    where
        A column that is true in the rows to mark. By default all are marked.
    """

    label: Words
    shape: Literal["star", "cross"]
    colour: str
    on: tuple[str, ...]
    where: str | None = None


@dataclass(frozen=True)
class Advance:
    """How to draw a layer of outlines, each around all that something has reached by some time, with some chance.

    Attributes
    ----------
    title
        Of its map.
    time, chance
        The columns of the time and of the least chance within the outline.
    ends
        The last time of each class, in rising order. One more class has all later times.
    by_time
        What to call a class, with the blank ``{time}``.
    colours
        For each chance, from the lowest: the colour of each class, from the earliest.
    course
        The table that counts what has been reached by each time. It declares a `Course`.
    origins
        The layer of the points that it starts from, where those are known. They have the column ``time`` too.
    close_ups
        The columns of other layers whose maps show only the area of the outlines, if the origins are known.
    """

    title: Words
    time: str
    chance: str
    ends: tuple[float, ...]
    by_time: Words
    colours: tuple[tuple[float, tuple[str, ...]], ...]
    course: str
    origins: str
    close_ups: tuple[str, ...] = ()


class Course(NamedTuple):
    """The chart of a table with a row for each time, such as an hour or a day.

    Attributes
    ----------
    time
        The column that runs along the chart. The title of its quantity is that of the axis.
    figures
        The columns that can be drawn against it. The first is drawn unless another is asked for.
    """

    title: Words
    time: str
    figures: tuple[str, ...]


@dataclass(frozen=True)
class Look:
    """How a layer is drawn.

    Attributes
    ----------
    panel
        The place of its usual column among the main maps.
    level
        In the QGIS project, a layer lies over those of a lower level. Areas have up to 19, the buildings 20, lines
        from 30, and points from 60.
    visible
        When the QGIS project opens with it switched on.
    point_mm, line_mm
        The diameter of its points and the width of its lines in QGIS.
    backdrop
        A layer that its maps have beneath it, in grey.
    frames
        All maps of a result show the area of one layer: that with the lowest number here.
    own_frame
        Whether its maps show the area of its own assessed rows instead, since they lie far around the study.
    special
        Classes that take the place of a row's own. Of those that fit a row, the last counts.
    mark
        Its symbol on maps.
    advance
        For outlines by time. They are a main map, and switched on in QGIS, only if their origins are known.
    """

    panel: Panel = Panel.USUAL
    level: int = 50
    visible: Literal["always", "without_buildings", "never"] = "always"
    point_mm: float = 2.8
    line_mm: float = 0.5
    backdrop: str | None = None
    frames: int | None = None
    own_frame: bool = False
    special: tuple[Special, ...] = ()
    mark: Mark | None = None
    advance: Advance | None = None
