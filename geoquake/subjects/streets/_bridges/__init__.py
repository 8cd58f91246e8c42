"""Bridges: the links that each would close, and the chance that it falls."""
