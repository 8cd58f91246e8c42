"""Checks of what the subjects declare, for the mistakes that would otherwise change a result in silence."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from geoquake._settings import sections_in
from geoquake.subjects._core import study_outputs
from geoquake.subjects._core.outputs import LayerSpec, Quantity, declared
from geoquake.subjects._core.subject import Subject
from geoquake.subjects._core.works import Selection


def _repeated_names(subjects: Sequence[Subject[Any]]) -> Iterator[str]:
    quantities = [*declared(study_outputs, Quantity), *(one for subject in subjects for one in subject.quantities)]
    layers = [*declared(study_outputs, LayerSpec), *(one for subject in subjects for one in subject.layers)]
    names = Counter([*(("quantity", one.name) for one in quantities), *(("layer", one.name) for one in layers)])
    for (kind, name), times in names.items():
        if times > 1:
            yield f'The {kind} "{name}" is declared twice.'


def _mistakes_of(subject: Subject[Any], earlier: Sequence[Subject[Any]]) -> Iterator[str]:
    for name in subject.follows:
        if not any(other.name == name for other in earlier):
            yield f"{subject.name} must come after {name} in the list."

    works = subject.works
    for key, field in works.model_fields.items():
        if Selection in sections_in(field.annotation) and key not in works.KEYS:
            yield f"{subject.name}: the work {key} is not among the KEYS of {works.__name__}."
    if (works.KEYS or works.VALUES) and type(subject).improved is Subject.improved:
        yield f"{subject.name} has works, and must carry them out in improved."

    if type(subject).sampler is Subject.sampler:
        for quantity in subject.quantities:
            if quantity.drawn:
                yield f"{subject.name}: {quantity.name} is drawn, which needs a sampler."


def check_declarations(subjects: Sequence[Subject[Any]]) -> None:
    """Raise a `TypeError` that names every mistake. These are faults in geoquake's code, not in a user's input."""
    mistakes = list(_repeated_names(subjects))
    for place, subject in enumerate(subjects):
        mistakes += _mistakes_of(subject, subjects[:place])
    if mistakes:
        raise TypeError("\n".join(mistakes))
