"""What was released goes on working, and nothing becomes public unnoticed."""

import inspect
import subprocess
import sys
from inspect import Parameter

import pytest
from public_interface import public_members, public_names

import geoquake as gq
from builders import FIXTURES, ROOT

REWRITE = ".venv/bin/python tests/public_interface.py > fixtures/public-names.txt"
BY_POSITION = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
BY_KEYWORD = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
STARRED = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)


def listed(file_name):
    return (FIXTURES / file_name).read_text(encoding="utf-8").splitlines()


def by_name(lines):
    """The text between each line's brackets, or None for what is not called."""
    outlines = {}
    for line in lines:
        name, bracket, outline = line.partition("(")
        outlines[name] = outline.removesuffix(")") if bracket else None
    return outlines


def parameters(outline):
    return list(inspect.signature(eval(f"lambda {outline}: None")).parameters.values())


def names(some_parameters, *kinds):
    return [parameter.name for parameter in some_parameters if parameter.kind in kinds]


def required(some_parameters):
    named = [parameter for parameter in some_parameters if parameter.kind not in STARRED]
    return {parameter.name for parameter in named if parameter.default is Parameter.empty}


def breaks(released_outline, outline):
    """The ways in which a call that worked in the release would now fail, or mean something else."""
    if released_outline is None or outline is None:
        return [] if released_outline == outline else ["only one of the two is called"]
    before = parameters(released_outline)
    now = parameters(outline)
    faults = []

    positions_before = names(before, *BY_POSITION)
    positions_now = names(now, *BY_POSITION)
    if positions_now[: len(positions_before)] != positions_before:
        faults.append("the positional arguments differ")
    took_any_number = names(before, Parameter.VAR_POSITIONAL)
    if took_any_number and (not names(now, Parameter.VAR_POSITIONAL) or positions_now != positions_before):
        faults.append("further positional arguments no longer go where they did")

    keywords_before = set(names(before, *BY_KEYWORD)) - {"self", "cls"}
    keywords_now = set(names(now, *BY_KEYWORD)) - {"self", "cls"}
    faults += [f"{name} is no keyword" for name in sorted(keywords_before - keywords_now)]
    lost_any_keyword = names(before, Parameter.VAR_KEYWORD) and not names(now, Parameter.VAR_KEYWORD)
    if lost_any_keyword and not keywords_now - keywords_before:
        faults.append("no keywords take the place of **")

    faults += [f"{name} is required" for name in sorted(required(now) - required(before))]
    return faults


def test_every_released_name_is_there_and_has_gained_only_optional_arguments():
    released = by_name(listed("released-names.txt"))
    current = by_name(public_names())
    assert released.keys() - current.keys() == set()
    faults = {name: breaks(outline, current[name]) for name, outline in released.items()}
    assert {name: fault for name, fault in faults.items() if fault} == {}


def test_public_names_are_exactly_the_listed_ones():
    assert public_names() == listed("public-names.txt"), f"If the change is meant, run: {REWRITE}"


@pytest.mark.parametrize(
    ("released", "now"),
    [
        ("a, b=...", "a, b=..., c=..., *, d=..."),
        ("a, b", "a, b=..."),
        ("a, *, b=...", "a, b=..."),
        ("a, /", "a"),
        ("a, *, b=..., c=...", "a, *, c=..., b=..."),
        ("self, **sections", "self, file=..., /, *, zones=..., streets=..."),
        ("*reports", "*reports, near=..."),
    ],
)
def test_harmless_change_of_a_signature_passes(released, now):
    assert breaks(released, now) == []


@pytest.mark.parametrize(
    ("released", "now"),
    [
        ("a, b=...", "a"),
        ("a, b=...", "a, c=..."),
        ("a, b", "b, a"),
        ("a, b=...", "a, c=..., b=..."),
        ("a, b=...", "a, *, b=..."),
        ("a", "a, /"),
        ("a, b=...", "a, b"),
        ("a", "a, *, b"),
        ("*, a=...", "**keywords"),
        ("a, **keywords", "a"),
        ("a, **keywords", "a, *, b"),
        ("*reports", "first=..., *reports"),
        ("*reports", "reports=..."),
        (None, "self"),
        ("self", None),
    ],
)
def test_change_that_would_break_a_call_fails(released, now):
    assert breaks(released, now) != []


def test_member_that_is_marked_private_is_not_public():
    assert ":meta private:" in gq.Ledger.assume.__doc__
    assert "assume" not in public_members(gq.Ledger)
    assert "run" in public_members(gq.Study)


@pytest.mark.parametrize("before", ["pass", "gc.disable()", "gc.freeze()"])
def test_loading_leaves_the_collector_as_it_was(before):
    state = "(gc.isenabled(), gc.get_freeze_count() > 0)"
    program = f"import gc, geoquake; {before}; was = {state}; geoquake.models; assert {state} == was"
    assert subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=False).returncode == 0
