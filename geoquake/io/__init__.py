"""Readers and writers. All knowledge of encodings, column names and codes stops here."""

from geoquake.io._jma import read_jma_events
from geoquake.io._layer import read_layer

__all__ = ["read_jma_events", "read_layer"]
