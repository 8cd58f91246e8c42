"""What result columns are called on maps and in QGIS, with their units."""

import pandas as pd

from geoquake._notes import Words
from geoquake.present import _messages as messages
from geoquake.present._language import prices_in_words
from geoquake.present._layers import advance_of, is_among, spec_of
from geoquake.subjects._list import all_quantities

# The units that a column's name can end in.
_UNITS = {"m": "m", "m2": "m²", "m3": "m³", "km": "km", "mm": "mm", "t": "t", "gal": "gal", "cms": "cm/s", "pct": "%"}
# A column with one of these in its name is no sum of money, even among those that are.
_NOT_MONEY = ("ratio", "prices", "rate")


class Titles:
    """The titles of the columns of one layer, which is given by its name and its rows."""

    def __init__(self, name: str, frame: pd.DataFrame) -> None:
        self._name = name
        self._frame = frame
        self._money = spec_of(name).money
        self._quantities = all_quantities()

    def title(self, column: str) -> Words:
        """A column's title, with its unit or its prices. One that geoquake knows nothing of keeps its name."""
        stem, _, ending = column.rpartition("_")
        if ending in messages.TITLE_ENDINGS:
            of_stem = self.title(stem)
            if of_stem.en != stem:
                return messages.TITLE_ENDINGS[ending].filled(title=of_stem)
        title = self._without_prices(column)
        prices = self._prices(column)
        return title if prices is None else messages.WITH_UNIT.filled(title=title, unit=prices)

    def of_map(self, column: str) -> Words:
        """The title of a column's map."""
        advance = advance_of(self._name, column)
        return self.title(column) if advance is None else advance.title

    def _without_prices(self, column: str) -> Words:
        quantity = self._quantities.get(column)
        if quantity is not None and quantity.title is not None:
            return quantity.title
        stem, _, ending = column.rpartition("_")
        if stem and ending in _UNITS and not stem.endswith("_per"):
            return messages.WITH_UNIT.filled(title=stem.replace("_", " ").capitalize(), unit=_UNITS[ending])
        return Words(column, column)

    def _prices(self, column: str) -> Words | None:
        """The currency and price year of a column of money, from the column that states them."""
        # The prices of repair_cost and annual_repair_cost, for example, are in repair_prices.
        first_word = column.removeprefix("annual_").partition("_")[0]
        stated_in = "prices" if is_among(column, self._money) else f"{first_word}_prices"
        if stated_in not in self._frame or not len(self._frame) or any(word in column for word in _NOT_MONEY):
            return None
        prices = prices_in_words(str(self._frame[stated_in].iloc[0]))
        if "curves" in self._frame and self._frame["curves"].iloc[0] == "stand-in":
            return messages.STAND_IN_CURVES.filled(prices=prices)
        return prices

    def alias(self, column: str) -> str:
        """A column's name in QGIS's table, where no legend says what its numbers are."""
        title = self.title(column).en
        if column.startswith("p_") or self._unit(column.removesuffix("_change")) == "share":
            return f"{title} (0 to 1)"
        if self._unit(column) == "people" and "people" not in title.lower():
            return f"{title} (people)"
        return title

    def _unit(self, column: str) -> str | None:
        return self._quantities[column].unit if column in self._quantities else None
