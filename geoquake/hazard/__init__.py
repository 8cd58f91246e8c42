"""The shaking that an earthquake brings to each place."""

from geoquake.hazard._steps import shaking_at

__all__ = ["shaking_at"]
