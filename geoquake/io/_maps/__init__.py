"""Quantities that vary from place to place, from rasters, polygons, points or rules."""
