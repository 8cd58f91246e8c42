"""The signs by which ``geoquake init`` tells which section of a study a user's file is for.

Where several signs fit a file, the one of lowest ``rank`` decides, and of those the first in the list of subjects. So
a sign that could also fit another subject's files takes a higher rank than that subject's.
"""

from dataclasses import dataclass

from geoquake.io._columns.schema import Shape


@dataclass(frozen=True)
class LayerSign:
    """How to tell a layer. It must have one of the shapes, and either a telltale column or a word in its name.

    Attributes
    ----------
    section
        Of the study file. A layer of just this name fits too, and before any other sign.
    shapes
        What most of its features may be.
    columns
        Any one of these tells it, under whichever header it is known by.
    words
        A regular expression, looked for in the layer's or file's name, in lower case and without punctuation.
    rank
        The lowest that fits decides.
    covers_district
        Whether such a layer spreads over the whole district, so that its middle is the district's.
    """

    section: str
    shapes: tuple[Shape, ...]
    columns: tuple[str, ...] = ()
    words: str = ""
    rank: int = 0
    covers_district: bool = False


@dataclass(frozen=True)
class TableSign:
    """How to tell a table that has no positions.

    Attributes
    ----------
    section
        Of the study file.
    columns
        It has all of these, under whichever headers they are known by.
    header
        A regular expression. If there is one, a header must match it, in lower case and without punctuation.
    rank
        The lowest that fits decides.
    """

    section: str
    columns: tuple[str, ...] = ()
    header: str = ""
    rank: int = 0


@dataclass(frozen=True)
class FileSign:
    """How to tell a format that only one section takes.

    Attributes
    ----------
    section
        Of the study file.
    suffix
        Of the file's name, in lower case and with its dot.
    what
        What to call such a file.
    needs
        The keys that only the user can add, if there are any.
    """

    section: str
    suffix: str
    what: str
    needs: str = ""


Sign = LayerSign | TableSign | FileSign
