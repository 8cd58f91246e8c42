"""What a subject declares about its results: its figures and its layers."""

from collections.abc import Callable
from dataclasses import dataclass, field
from types import ModuleType
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, SupportsFloat, TypeVar

from geoquake._arrays import FloatArray
from geoquake._notes import Message, Words
from geoquake.subjects._core.looks import Course, Look, Map, Scale, Special

if TYPE_CHECKING:
    from geoquake.subjects._core.sums import Groups

DeclaredT = TypeVar("DeclaredT")
Columns = dict[str, Any]
"""Arrays of one length, by name."""


class Total(NamedTuple):
    """A figure for the whole study: a row of the summary."""

    name: str
    value: float
    unit: str
    label: Words


@dataclass(frozen=True)
class Quantity:
    """A figure that results have: as a total, as a column of some layers, or as both.

    Attributes
    ----------
    name
        Of the total and of the columns. A probability's starts with ``p_``. A total with ``not_assessed``, ``outside``,
        ``beyond`` or ``in_margin`` in its name is listed by the report as left out.
    unit
        As the summary states it. A ``share`` runs from 0 to 1, and is shown in per cent.
    label
        Its line in the summary, which may lean on the line before ("Of those, by fire").
    alone
        A label that needs no line before it, if ``label`` does.
    title
        What a map and QGIS call its column, with any unit. Without one, the column keeps its name.
    priced_by
        For money: the section of the study file whose currency and price year are its unit.
    adds_up
        The column of the buildings that it is the sum of. It then stands in every zone, municipality and unit, and
        among the totals, with no more code. With several columns, ``combine`` makes a building's part from them.
    of_zones
        For a column of the zones that is no sum over buildings: how a municipality has it from its zones'.
    derive
        For a figure of a group of buildings that is no sum: it is given the groups and their sums, and returns None
        if they lack what it needs.
    gap
        For a sum: what to say if some buildings lack it.
    always_in
        The layers that have its column, as nulls, even in a study that lacks what it needs.
    drawn
        Whether an ensemble gives its mean and range.
    yearly
        Its label as an annual risk. Such a quantity also gets each building's mean in an ensemble.
    compared
        Whether, in a what-if, columns whose names start so get a ``_change`` even where nothing changed.
    headline
        Whether it is among the first figures of the report.
    in_explorer
        Whether it is among the few figures beside the explorer's map.
    in_zone_table
        Whether it has a column in the report's table of the worst zones.
    ranks_zones
        The worst zones are those with the most of one quantity: of those that have values, that with the lowest
        number here.
    counts
        Whether its unit only repeats what the label names ("Bridges: 12 bridges"), and so is not shown. That then
        holds for every quantity with the same unit.
    scale
        The classes of its maps. By default a probability or a share has fixed ones, and those of any other column
        follow its values.
    special
        Classes that take the place of a row's own on its maps, after any of the layer's.
    maps
        Its maps on layers that usually show another column.
    """

    name: str
    unit: str = ""
    label: Words | None = None
    alone: Words | None = None
    title: Words | None = None
    priced_by: str | None = None
    adds_up: tuple[str, ...] = ()
    combine: Callable[..., FloatArray] | None = None
    of_zones: Literal["sum", "max"] | None = None
    derive: "Callable[[Groups, Columns], FloatArray | None] | None" = None
    gap: "Gap | None" = None
    always_in: tuple[str, ...] = ()
    drawn: bool = False
    yearly: Words | None = None
    compared: bool = False
    headline: bool = False
    in_explorer: bool = False
    in_zone_table: bool = False
    ranks_zones: int | None = None
    counts: bool = False
    scale: Scale | None = None
    special: tuple[Special, ...] = ()
    maps: tuple[Map, ...] = ()

    @property
    def label_alone(self) -> Words:
        """What to call it away from its place in the summary."""
        return self.alone or self.label or self.title or Words(self.name, self.name)

    @property
    def prices_column(self) -> str | None:
        """For money, the column that states its currency and price year."""
        return None if self.priced_by is None else f"{self.priced_by}_prices"

    def total(self, value: SupportsFloat, unit: str | None = None, **figures: object) -> Total:
        """Its row of the summary. ``figures`` fill any blanks in the label."""
        label = self.label or self.label_alone
        return Total(self.name, float(value), self.unit if unit is None else unit, label.filled(**figures))


@dataclass(frozen=True)
class LayerSpec:
    """A layer or a table of a result.

    Attributes
    ----------
    name
        In the result and in its GeoPackage.
    usual_column
        What a map and QGIS show of it, unless asked for another. A ``*`` stands for any text: the first column that
        fits is then the usual one, and each that fits is a main map.
    compared
        Whether a what-if always gives it the ``_change`` columns of the quantities that are ``compared``.
    ids
        The columns that may name its features, which a programme of works repeats.
    money
        The columns that are at the prices stated in its column ``prices``. A ``*`` stands for any text.
    look
        How it is drawn, if it has geometry.
    course
        Its chart, if it is a table against time. The report has it, and `Result.plot` under the table's name.
    if_absent
        Why a result may lack it, and the cure: said to whoever asks to see it.
    """

    name: str
    usual_column: str | None = None
    compared: bool = False
    ids: tuple[str, ...] = ()
    money: tuple[str, ...] = ()
    look: Look = field(default_factory=Look)
    course: Course | None = None
    if_absent: str = ""


class Gap(NamedTuple):
    """The total and the warning for buildings that have their damage, and lack another result.

    The warning has the blank ``{buildings}``.
    """

    total: Quantity
    warning: Message


def declared(module: ModuleType, kind: type[DeclaredT]) -> tuple[DeclaredT, ...]:
    """A module's declarations of one kind, in their order, so that nobody has to keep a list of them."""
    return tuple(value for value in vars(module).values() if isinstance(value, kind))
