"""Readers and writers. All knowledge of encodings, column names and codes stops here."""

from typing import TYPE_CHECKING, Any

from geoquake._loading import load
from geoquake.io.formats._jma import read_jma_events

__all__ = ["read_jma_events", "read_layer"]

if TYPE_CHECKING:
    from geoquake.subjects._read_layer import read_layer
else:

    def __getattr__(name: str) -> Any:
        # It knows the subjects' layers, and the subjects import this package, so it is loaded on first use.
        if name == "read_layer":
            return load("subjects._read_layer").read_layer
        raise AttributeError(f"module 'geoquake.io' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
