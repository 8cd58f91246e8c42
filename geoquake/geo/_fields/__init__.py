"""Random fields and kriging."""
