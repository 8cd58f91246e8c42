"""What is known of the zones and municipalities that buildings stand in."""

from dataclasses import dataclass

import pandas as pd

from geoquake._ledger import Ledger
from geoquake.io._tables.statistics import Housing, Periods
from geoquake.models import homes, stock
from geoquake.subjects._core.defaults import Defaults


@dataclass(frozen=True)
class Statistics:
    """The figures by area from which the buildings' gaps are filled.

    Attributes
    ----------
    zones
        `Zones.table`, if the study has zones.
    zone_periods
        The zones' buildings by period of construction, for wood (True) and for the rest.
    housing
        The municipalities' housing statistics.
    year
        The stock is taken as it stood in this year.
    """

    zones: pd.DataFrame | None = None
    zone_periods: dict[bool, Periods] | None = None
    housing: Housing | None = None
    year: int = homes.DEFAULT_YEAR


def follows_census(defaults: Defaults, ledger: Ledger) -> bool:
    """Whether the stock follows place and year. A user who replaces the fixed mix of ages means it to be used."""
    return defaults.stock == "census" and not ledger.replaces(stock.share_built_before)
