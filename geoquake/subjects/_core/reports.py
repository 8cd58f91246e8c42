"""A result while field reports are being applied to it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from geoquake._ledger import Ledger
from geoquake._notes import Message, Note
from geoquake.subjects._core.outputs import Total


@dataclass
class Update:
    """A result being brought up to date from its own layers alone, since it may have been read from a file.

    Attributes
    ----------
    layers
        The result's layers. A subject puts new ones in the place of its own, and changes none in place.
    settings
        The sections that it was run with, as its provenance has them.
    sources
        The new reports: paths, tables or layers.
    reach_m
        A report further than this from any feature is not used.
    is_new
        Whether any report has been entered.
    totals, warnings
        What the summary gains. A total takes the place of the one of its name.
    outdated
        The messages whose earlier warnings are dropped.
    """

    layers: dict[str, Any]
    settings: Mapping[str, Any]
    sources: Sequence[Any]
    reach_m: float
    ledger: Ledger
    is_new: bool = False
    totals: list[Total] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)
    outdated: list[Message] = field(default_factory=list)
