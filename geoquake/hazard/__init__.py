"""The shaking and liquefaction that an earthquake brings to each place."""

from geoquake.hazard._return_periods import return_periods
from geoquake.hazard._steps import shaking_at, values_at

__all__ = ["return_periods", "shaking_at", "values_at"]
