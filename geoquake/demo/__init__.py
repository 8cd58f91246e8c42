"""The synthetic district behind ``geoquake demo``."""
