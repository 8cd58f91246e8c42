"""Tables with no geometry: CSV and Excel, and the kinds of table that several subjects read."""
