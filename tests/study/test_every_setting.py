"""No key of the study file is dead. The cases are in `setting_cases`."""

import contextlib

import pandas as pd
import pytest

import geoquake as gq
from geoquake._settings import sections_in
from geoquake.study._file import Sections
from setting_cases import CASES, NEUTRAL
from setting_studies import STUDIES, write_files


def setting(section, name):
    """A key's name in the guard. A key that all layers share counts once."""
    shared = issubclass(section, gq.Layer) and name in gq.Layer.model_fields
    return f"{'Layer' if shared else section.__name__}.{name}"


def settings_in(section):
    for name, field in section.model_fields.items():
        yield setting(section, name)
        for inner in sections_in(field.annotation):
            yield from settings_in(inner)


def settings_along(key):
    """The setting that a dotted key names, and the sections that lead to it."""
    sections = [Sections]
    for name in key.split("."):
        if not name.isdigit():
            section = next(one for one in sections if name in one.model_fields)
            yield setting(section, name)
            # Any map of classes may be a composite, though its annotation does not say so.
            sections = [*sections_in(section.model_fields[name].annotation), gq.Composite]


def with_key(keys, key, value):
    """A copy of nested dicts and lists with one dotted key set."""
    name, _, rest = key.partition(".")
    changed = keys.copy()
    if name.isdigit():
        changed[int(name)] = with_key(keys[int(name)], rest, value)
    else:
        changed[name] = with_key(keys.get(name, {}), rest, value) if rest else value
    return changed


def figures(result, name):
    """The known values of a total or a column. There are none if the result lacks it."""
    table, _, column = name.rpartition(".")
    values = result.layers.get(table, {}).get(column, []) if table else [result.totals.get(name)]
    return [value for value in values if pd.notna(value)]


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("settings")
    write_files(folder)
    known = {}

    def run(study, changes):
        sections = STUDIES[study]
        for key, value in changes:
            sections = with_key(sections, key, value)
        # Many cases start from the same study. Their values live as long as the table, so ids tell them apart.
        identity = (study, *((key, id(value)) for key, value in changes))
        if identity not in known:
            with contextlib.chdir(folder):
                known[identity] = gq.Study(**sections).run()
        return known[identity]

    return run


def test_every_key_of_the_study_file_has_a_case():
    keys = [*NEUTRAL, *(case.key for cases in CASES.values() for case in cases)]
    tried = {name for key in keys for name in settings_along(key)}
    untried = {*settings_in(Sections), *settings_in(gq.Composite)} - tried
    assert not untried, f"Add a case to tests/setting_cases.py for {', '.join(sorted(untried))}."


@pytest.mark.parametrize(
    ("study", "case"), [pytest.param(study, case, id=case.key) for study, cases in CASES.items() for case in cases]
)
def test_a_setting_changes_its_result(run, study, case):
    name, effect = case.effect.split()
    beside = list((case.beside or {}).items())
    before = figures(run(study, beside), name)
    after = figures(run(study, [*beside, (case.key, case.value)]), name)
    assert bool(before) == (effect != "appears")
    assert bool(after) == (effect != "vanishes")
    if effect in ("rises", "falls"):
        sign = 1 if effect == "rises" else -1
        assert sign * (sum(after) - sum(before)) > 1e-6 * sum(before)
    elif effect == "changes":
        assert after != (pytest.approx(before) if isinstance(before[0], float) else before)
    else:
        assert effect in ("appears", "vanishes")


@pytest.mark.parametrize("key", NEUTRAL)
def test_a_choice_of_how_to_work_changes_no_figure(run, key):
    usual = run("town", [])
    other = run("town", [(key, NEUTRAL[key])])
    for name in ("buildings", "streets", "crossings"):
        pd.testing.assert_frame_equal(other.layers[name], usual.layers[name])
