"""What may be published of money. Repair costs are a plain sum over the buildings, and need no declaration."""

from functools import cached_property

import numpy as np
import pandas as pd

from geoquake._arrays import BoolArray, bools, group_sum, ints
from geoquake.io._layers.layer import column_or_nan
from geoquake.subjects._core.publishing import AreaFigure, FigureName, Publishing, Rules, of_known_fires, of_unassessed


class ContentsRules(Rules):
    """A municipality's contents go by each building's own municipality, which need not be that of its zone."""

    @cached_property
    def _unlike_their_zones(self) -> BoolArray:
        """The municipalities whose contents are not their zones'. The difference would be that of a few buildings."""
        municipalities = self.result.layers["municipalities"]
        zones = self.result.layers.get("zones", pd.DataFrame())
        if not len(zones):
            return np.zeros(len(municipalities), dtype=bool)

        municipality = np.full(len(zones), -1)
        if "municipality" in zones:
            municipality = ints(pd.Index(municipalities["municipality"]).get_indexer(pd.Index(zones["municipality"])))
        of_zones = group_sum(municipality, column_or_nan(zones, "contents_value"), len(municipalities))
        as_stated = column_or_nan(municipalities, "contents_value")
        return bools(~np.isclose(np.nan_to_num(of_zones), np.nan_to_num(as_stated), rtol=1e-9))

    def hidden_rows(self, layer: str, name: FigureName, hidden: BoolArray | None) -> BoolArray | None:
        """Contents and households are also hidden in the municipalities that differ from their zones."""
        if hidden is not None and layer == "municipalities" and name.figure.startswith(("contents_", "households")):
            return hidden | self._unlike_their_zones
        return hidden


class PortfolioRules(Rules):
    """A portfolio's losses are shown only if each category has enough rows on the roll. The roll never is."""

    @cached_property
    def _roll_is_small(self) -> bool:
        rows = self.result.layers.get("portfolio")
        if rows is None:
            return False
        roll = rows[(rows["part"] == "roll") & (rows["value"] > 0)]
        # The value that was not assessed is stated too, so those rows must be enough by themselves.
        is_assessed = roll["status"] == "ok"
        sizes = roll.groupby(["category", is_assessed]).size()
        return bool((sizes < self.result.min_count).any())

    def hides_total(self, name: FigureName, is_hidden: bool | None) -> bool | None:
        """The loss in each event is hidden if the roll is small."""
        return self._roll_is_small if name.figure.startswith("portfolio_loss") else is_hidden

    def whole_layers(self) -> tuple[str, ...]:
        """The losses by event and category, unless the roll is small."""
        return () if self._roll_is_small else ("portfolio_losses",)

    def study_is_small(self) -> bool:
        """Whether any category rests on a few rows of the roll."""
        return self._roll_is_small


REPAIR_PUBLISHING = Publishing(parts={"repair_cost": (of_known_fires,)})

CONTENTS_PUBLISHING = Publishing(
    # By type of thing.
    area_figures=(AreaFigure(r"contents_(loss|ratio)_\w+", sums=("contents_value", "contents_loss")),),
    parts={"contents_value": (of_unassessed,)},
    rules=ContentsRules,
)

# These follow from a zone's number of people.
REGIONAL_PUBLISHING = Publishing(
    area_figures=(AreaFigure("assets"), AreaFigure("property_loss"), AreaFigure("property_loss_ratio"))
)

PORTFOLIO_PUBLISHING = Publishing(
    open_columns={"return_periods": ("rate_per_year", "return_period_years", "likeliest_magnitude")},
    open_totals=(r"return_period_mmi_\d+",),
    rules=PortfolioRules,
)
