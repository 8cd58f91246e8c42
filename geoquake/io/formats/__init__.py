"""A module for each publisher's format."""
