"""Joins between shapes, and points that stand for them."""
