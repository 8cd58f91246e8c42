"""The steps of one run, in order."""

from geoquake.geo._parallel import run_concurrently
from geoquake.study._annual import add_annual_risk
from geoquake.study._areas import add_areas
from geoquake.study._changes import add_changes
from geoquake.study._ensemble import add_ensemble
from geoquake.study._event import Source, shake
from geoquake.study._file import PrioritySettings, StudySections
from geoquake.study._priorities import add_programme
from geoquake.study._what_if import chosen_changes
from geoquake.subjects._core.city import City
from geoquake.subjects._core.inputs import Progress
from geoquake.subjects._core.run import Run
from geoquake.subjects._core.subject import Layers
from geoquake.subjects._core.works import Works
from geoquake.subjects._list import all_layers


def assess_subjects(run: Run, progress: Progress) -> None:
    """Take every subject of a shaken city through its steps."""
    states = run.city.states
    field = run.shaking_field
    run.buildings |= run.city.expect(field, run.ledger)
    for subject, state in states.items():
        run.buildings |= subject.detail(state, field, run.buildings, run.ledger)

    def assess_each() -> None:
        for subject, state in states.items():
            progress(f"Assessing {subject.name}")
            subject.assess(state, run)

    def large_layers() -> Layers:
        layers: Layers = {}
        for subject, state in states.items():
            layers |= subject.large_layers(state, run)
        return layers

    _, large = run_concurrently(assess_each, large_layers)
    layers = run.layers | large
    declared = {name: layers[name] for name in all_layers() if name in layers}
    run.layers = declared | layers


def _assess(city: City, source: Source, progress: Progress) -> Run:
    sections = city.sections.of(StudySections)
    progress("Shaking")
    run = shake(city, source)
    assess_subjects(run, progress)
    if sections.uncertainty is not None:
        add_ensemble(run, sections.uncertainty, progress)
    if sections.annual_risk is not None:
        add_annual_risk(run, sections.annual_risk, progress)
    add_areas(run)
    return run


def run_study(
    city: City, source: Source, what_if: Works | None, priorities: PrioritySettings | None, progress: Progress
) -> Run:
    """All that a study asks for. With a what-if, the run is that of the city after the works."""
    run = _assess(city, source, progress)
    if what_if is not None:
        ledger = city.ledger.fork()
        changes = chosen_changes(run, what_if, ledger)
        run = _assess(city.improved(changes, ledger), source, progress)
        add_changes(run, changes)
    if priorities is not None:
        add_programme(run, priorities, progress)
    return run
