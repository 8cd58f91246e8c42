"""The columns of a field that describe its earthquake, not a place. The damage curves read them; no layer has them."""

MAGNITUDE = "source_magnitude"
"""Moment magnitude."""
INTRASLAB = "source_intraslab"
"""Whether the earthquake is inside a subducting plate."""
DRAWN_ERROR = "source_error"
"""In a realisation only: a standard normal number, for how much more damaging this earthquake is than expected."""
SOURCE_FACTS = (MAGNITUDE, INTRASLAB, DRAWN_ERROR)
