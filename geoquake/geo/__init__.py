"""Geometry that knows nothing of earthquakes: mesh codes, projections, sampling and graphs."""

from geoquake.geo import mesh
from geoquake.geo._steps import points_along_links, points_in_zones

__all__ = ["mesh", "points_along_links", "points_in_zones"]
