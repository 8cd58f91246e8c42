"""Geometry that knows nothing of earthquakes: mesh codes, projections, sampling and graphs."""

from geoquake.geo import mesh

__all__ = ["mesh"]
