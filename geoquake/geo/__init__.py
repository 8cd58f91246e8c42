"""Geometry that knows nothing of earthquakes: Japan's mesh codes, and points that stand for zones and links."""

from geoquake.geo import mesh
from geoquake.geo._steps import points_along_links, points_in_zones

__all__ = ["mesh", "points_along_links", "points_in_zones"]
