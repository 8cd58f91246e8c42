"""Debris on highways, and the lanes that are left."""
