"""What may be published: every subject's declarations, with those of the areas and the ways of running a study."""

from collections.abc import Iterable
from itertools import chain

from geoquake.subjects._core.publishing import AreaFigure, FigureName, Names, Parts, Publishing, is_among
from geoquake.subjects._list import SUBJECTS, all_quantities

AREA_LAYERS = ("zones", "municipalities", "units")

_PRICES = "[a-z]+_prices"
_OF_THE_STUDY = Publishing(
    open_columns={
        "realisations": ("realisation",),
        "annual_sources": ("event", "weight_per_year", "return_period_years", _PRICES),
    },
    open_in_areas=("zone_id", "name", "municipality", "mesh_code", "area_m2", _PRICES),
    open_everywhere=("geometry", "status", "estimated"),
    area_figures=(AreaFigure("population"), AreaFigure("day_population"), AreaFigure("households")),
)


def _joined(names: Iterable[Names]) -> Names:
    return tuple(chain.from_iterable(names))


class Declared:
    """The declarations of every subject in the list, as one. What they do not name is left out.

    Attributes
    ----------
    sums
        The quantities that add up over the buildings, by name.
    """

    def __init__(self) -> None:
        self.sums = {name: quantity for name, quantity in all_quantities().items() if quantity.adds_up}
        self._declarations = [_OF_THE_STUDY, *(subject.publishing for subject in SUBJECTS)]
        self._open_everywhere = _joined(declared.open_everywhere for declared in self._declarations)
        self._open_totals = _joined(declared.open_totals for declared in self._declarations)
        self._counts = _joined(declared.counts for declared in self._declarations)
        self._study_tables = _joined(declared.study_tables for declared in self._declarations)
        self._area_figures = [figure for declared in self._declarations for figure in declared.area_figures]

        self._open_columns: dict[str, Names] = {}
        for declared in self._declarations:
            in_areas = dict.fromkeys(AREA_LAYERS, declared.open_in_areas)
            for layer, names in chain(declared.open_columns.items(), in_areas.items()):
                self._open_columns[layer] = self._open_columns.get(layer, ()) + names

    def has_layer(self, layer: str) -> bool:
        """Whether any columns of a layer may be published."""
        return layer in self._open_columns

    def is_open_column(self, layer: str, name: FigureName) -> bool:
        """Whether a column of a published layer is shown in every row."""
        of_layer = self._open_columns[layer]
        if is_among(name.figure, of_layer) or is_among(name.full, of_layer):
            return True
        return is_among(name.figure, self._open_everywhere)

    def is_open_total(self, name: FigureName) -> bool:
        """Whether a total is always shown."""
        return is_among(name.figure, self._open_totals)

    def is_count(self, figure: str) -> bool:
        """Whether a figure's value in one realisation tells only how many buildings were hit, and not which."""
        return is_among(figure, self._counts)

    def is_study_table(self, layer: str) -> bool:
        """Whether each row of a table is of the whole study, so that a column goes as its total does."""
        return is_among(layer, self._study_tables)

    def area_figure(self, figure: str) -> AreaFigure | None:
        """What a figure of an area is made of; None if it is not declared."""
        if figure in self.sums:
            return AreaFigure(figure, sums=(figure,))
        return next((declared for declared in self._area_figures if is_among(figure, (declared.name,))), None)

    def parts_of(self, name: str) -> list[Parts]:
        """The ways in which a sum can be split with the help of other published figures."""
        return [parts for declared in self._declarations for parts in declared.parts.get(name, ())]
