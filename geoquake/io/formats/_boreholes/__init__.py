"""Borehole logs: tables, and Japan's exchange XML."""
