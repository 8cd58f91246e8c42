"""The shaking and liquefaction that an earthquake brings to each place."""

from geoquake.hazard._steps import shaking_at, values_at

__all__ = ["shaking_at", "values_at"]
