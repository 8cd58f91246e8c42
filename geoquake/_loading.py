"""Importing a part of geoquake on first use."""

import gc
import sys
from importlib import import_module
from types import ModuleType


def load(module: str) -> ModuleType:
    """Import a part of geoquake. That makes many objects and next to no garbage, so the collector is spared them."""
    name = f"geoquake.{module}"
    # A program that manages the collector itself is left to do so.
    if name in sys.modules or not gc.isenabled() or gc.get_freeze_count():
        return import_module(name)
    gc.disable()
    try:
        return import_module(name)
    finally:
        # This files them among the old objects without examining each.
        gc.freeze()
        gc.unfreeze()
        gc.enable()
