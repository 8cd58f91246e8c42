"""What of a study the workers assess, what the driver does, and what a run on Dask leaves out."""

from collections.abc import Mapping
from typing import Any

from geoquake._ledger import Ledger
from geoquake.study._file import StudySections
from geoquake.subjects._core.subject import Subject
from geoquake.subjects._list import SUBJECTS
from geoquake.subjects.buildings._consequence import Consequence
from geoquake.subjects.buildings._on_dask import ShapeCounts

# The ways of running a study that need every building at once.
_RUN_IN_MEMORY = ("uncertainty", "annual_risk", "what_if", "priorities")


def subjects_of_workers() -> list[Subject[Any]]:
    """The subjects that give columns of the buildings. The driver assesses the others."""
    return [subject for subject in SUBJECTS if subject.per_building]


def check_consequences(sections: StudySections) -> None:
    """Ask each consequence for its part in a study of one footprint, so that it can refuse before any work is done."""
    for subject in SUBJECTS:
        if isinstance(subject, Consequence):
            subject.on_dask(sections, ShapeCounts(footprints=1, points=0), Ledger())


def tables_of_workers(tables: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a study's tables that its consequences read; all of them if one has not said which."""
    wanted: set[str] = set()
    for subject in SUBJECTS:
        if isinstance(subject, Consequence):
            wanted.update(tables if subject.uses is None else subject.uses.tables)
    return {name: table for name, table in tables.items() if name in wanted}


def _in_memory_only() -> list[str]:
    """Each subject's main section, then their others, and then the ways of running."""
    main = [name for subject in SUBJECTS for name in subject.in_memory_only[:1]]
    others = [name for subject in SUBJECTS for name in subject.in_memory_only[1:]]
    return [*main, *others, *_RUN_IN_MEMORY]


def _default(sections: StudySections, name: str) -> Any:
    return type(sections).model_fields[name].default


def sections_left_out(sections: StudySections) -> list[str]:
    """The sections that a study gives, and that only a run in memory assesses."""
    # A section that every study has only holds the settings for another, so it is not worth naming.
    optional = [name for name in _in_memory_only() if _default(sections, name) is None]
    left_out = [name for name in optional if getattr(sections, name) is not None]
    for subject in SUBJECTS:
        for name, needed in subject.incomplete_without:
            if needed in left_out and getattr(sections, name) is not None:
                left_out.append(name)
    return left_out


def sections_of_driver(sections: StudySections) -> StudySections:
    """The study without its buildings, and without all that is left out."""
    names = ["buildings", *_in_memory_only(), *sections_left_out(sections)]
    return sections.model_copy(update={name: _default(sections, name) for name in names})
