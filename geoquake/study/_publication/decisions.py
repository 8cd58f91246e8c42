"""For each column and total of a result: whether it is shown, hidden or left out."""

import numpy as np
from numpy.typing import ArrayLike

from geoquake._arrays import BoolArray, bools, floats
from geoquake.io._layers.layer import column_or_nan
from geoquake.study._publication.areas import Areas, Drawn
from geoquake.study._publication.declared import AREA_LAYERS, Declared
from geoquake.subjects._core.margin import IN_MARGIN, has_margin
from geoquake.subjects._core.publishing import AreaFigure, FigureName, FullResult
from geoquake.subjects._list import SUBJECTS

PERCENTILES = ("p05", "p50", "p95")
STATISTICS = ("mean", "se", *PERCENTILES)

_OUTSIDE_ZONES = ("buildings_outside_zones", "collapsed_outside_zones")
_COLLAPSED = AreaFigure("collapsed", sums=("collapsed",))


class Decisions:
    """Decides on each figure of one result.

    What is declared open is shown. Anything else goes by the rules for areas, and then by each subject's own.

    Attributes
    ----------
    result
        With nothing hidden.
    declared
        What the subjects declare.
    totals
        The result's, by name.
    areas
        Its zones, municipalities and units.
    """

    def __init__(self, result: FullResult) -> None:
        summary = result.layers["summary"]
        totals = summary[summary["kind"] == "total"]
        self.result = result
        self.declared = Declared()
        self.totals = dict(zip(totals["name"], totals["value"].astype(float), strict=True))
        self.areas = Areas(result, self.totals, self.declared)
        self._rules = [subject.publishing.rules(result) for subject in SUBJECTS]

    def hidden_rows(self, layer: str, column: str) -> BoolArray | None:
        """The rows in which a column of a declared layer is hidden; None if the column is left out."""
        name = FigureName.of(column)
        size = len(self.result.layers[layer])
        marks_margin = column == IN_MARGIN and has_margin(self.result.layers)
        if marks_margin or self.declared.is_open_column(layer, name):
            return np.zeros(size, dtype=bool)

        # Each row of these two tables is of the whole study, so a column goes as its total does.
        if layer == "annual_sources" or (layer == "realisations" and self.declared.is_count(column)):
            is_hidden = self.hides_total(f"annual_{column}" if layer == "annual_sources" else column)
            return None if is_hidden is None else np.full(size, is_hidden)

        hidden = self._hidden_in_areas(layer, name) if layer in AREA_LAYERS else None
        if self.declared.is_study_table(layer):
            is_hidden = self.hides_total(column)
            hidden = None if is_hidden is None else np.full(size, is_hidden)
        for rules in self._rules:
            hidden = rules.hidden_rows(layer, name, hidden)
        return hidden

    def hides_total(self, total: str) -> bool | None:
        """Whether a total's value is hidden; None if the total is left out."""
        name = FigureName.of(total)
        if self.declared.is_open_total(name):
            return False
        is_hidden = self._hides_total_of_study(name)
        for rules in self._rules:
            is_hidden = rules.hides_total(name, is_hidden)
        return is_hidden

    def whole_layers(self) -> list[str]:
        """The layers of the result that are published just as they are."""
        return [name for rules in self._rules for name in rules.whole_layers() if name in self.result.layers]

    def study_is_small(self) -> bool:
        """Whether the study is of so few that any figure in a warning or an assumption could point to them."""
        return self.areas.too_small.total or any(rules.study_is_small() for rules in self._rules)

    def _drawn(self, name: FigureName) -> Drawn:
        """The realisations behind a figure, if it is of the values of the buildings hit, and not just their number."""
        if self.declared.is_count(name.figure):
            return None
        if name.is_annual:
            return "annual"
        return "ensemble" if name.statistic in STATISTICS else None

    def _is_of_few_hit(self, name: FigureName, figure: AreaFigure, value: ArrayLike, collapsed: ArrayLike) -> BoolArray:
        """Whether a percentile is of a realisation in which so few buildings fell that it could be one's own value.

        ``collapsed`` is the same percentile of the number that fell.
        """
        if name.statistic not in PERCENTILES or not self._drawn(name) or not figure.sums:
            return bools(False)
        enough_fell = floats(collapsed) >= self.result.min_count
        return bools((floats(value) != 0) & ~enough_fell)

    def _hidden_in_areas(self, layer: str, name: FigureName) -> BoolArray | None:
        figure = self.declared.area_figure(name.figure)
        if figure is None:
            return None
        areas = self.result.layers[layer]
        hidden = self.areas.hidden(figure, name.is_change, self._drawn(name)).rows[layer]
        collapsed = column_or_nan(areas, f"collapsed_{name.statistic}")
        return hidden | self._is_of_few_hit(name, figure, column_or_nan(areas, name.full), collapsed)

    def _hides_total_of_study(self, name: FigureName) -> bool | None:
        """The decision on a total before any subject's own rules."""
        min_count = self.result.min_count
        if name.figure.startswith("programme_"):
            return bool(0 < self.totals["programme_works"] < min_count)
        if name.figure in _OUTSIDE_ZONES:
            return self.areas.hidden(_COLLAPSED, name.is_change).outside_zones
        figure = self.declared.area_figure(name.figure)
        if figure is None:
            return None

        value = self.totals.get(name.full, np.nan)
        collapsed = self.totals.get(f"collapsed_{name.statistic}", np.nan)
        is_of_few_buildings = self.areas.hidden(figure, name.is_change, self._drawn(name)).total
        is_few_residents = name.figure.startswith("residents") and name.statistic is None and 0 < value < min_count
        return bool(is_of_few_buildings or is_few_residents or self._is_of_few_hit(name, figure, value, collapsed))
