"""The outlines of buildings, and what stands near each other or beside a line."""
