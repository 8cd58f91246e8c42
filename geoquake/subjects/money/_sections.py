"""The sections of the study file for money."""

from geoquake.hazard._return_periods import ReturnPeriodSettings
from geoquake.subjects.buildings._sections import BuildingSections
from geoquake.subjects.money._contents import ContentsSettings
from geoquake.subjects.money._portfolio import Portfolio
from geoquake.subjects.money._regional_loss import RegionalLossSettings
from geoquake.subjects.money._repair import RepairSettings


class MoneySections(BuildingSections):
    """Losses in money.

    Parameters
    ----------
    repair
        What buildings are worth, for the cost of repairing them.
    contents
        What households own.
    regional_loss
        Asks for a first figure for all property, from the zones' people.
    portfolio
        An insured portfolio, and the earthquakes to try it with.
    return_periods
        A site and its sources, for how often it reaches each intensity.
    """

    repair: RepairSettings = RepairSettings()
    contents: ContentsSettings = ContentsSettings()
    regional_loss: RegionalLossSettings | None = None
    portfolio: Portfolio | None = None
    return_periods: ReturnPeriodSettings | None = None
