"""The result GeoPackage."""
