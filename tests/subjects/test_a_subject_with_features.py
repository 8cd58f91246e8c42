"""A subject with a layer of its own, and the mistakes that are caught in one. Its curve is synthetic."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
import pytest
import shapely

import geoquake as gq
from builders import layer
from geoquake._arrays import group_sum, known_sum
from geoquake._notes import Words, declare_terms
from geoquake.geo._coordinates.projection import centres
from geoquake.io._columns.schema import Schema, numbers
from geoquake.subjects._core.city import Placement
from geoquake.subjects._core.outputs import LayerSpec, Quantity
from geoquake.subjects._core.realisations import Sampler, happens
from geoquake.subjects._core.sections import SharedSections
from geoquake.subjects._core.subject import Subject
from geoquake.subjects._core.works import Rows, Works
from geoquake.subjects._list import SUBJECTS
from geoquake.subjects.fire._subject import FIRE

declare_terms({"guy": "支線の設置"})

P_SNAPS = Quantity("p_snaps", title=Words("Probability that the pole snaps", "電柱が折れる確率"))
SNAPPED = Quantity("poles_snapped", label=Words("Poles snapped", "折れた電柱"), drawn=True, headline=True)


class PoleSections(SharedSections):
    poles: gq.Layer | None = None


class PoleWorks(Works):
    LAYER: ClassVar[str] = "poles"
    KEYS: ClassVar[tuple[str, ...]] = ("guy",)

    guy: Rows = None


@dataclass(frozen=True)
class Poles:
    layer: Any
    position: tuple
    zone: np.ndarray
    snaps_at_cms: np.ndarray

    def p_snaps(self, field):
        return np.minimum(field.at("poles")["pgv_cms"] / self.snaps_at_cms, 1)


class PoleSampler(Sampler):
    def __init__(self, poles, realisations):
        self.poles = poles
        self.realisations = realisations
        self.keys = realisations.keys_at(*poles.position)

    def shake(self, field, expected):
        self.p_snaps = self.poles.p_snaps(field)
        return {}

    def count(self, number, drawn, tally):
        snapped = happens(self.p_snaps, self.realisations.chance(self.keys, "poles", number))
        # The tally's last column is for the zone -1: outside them all.
        tally.enter(SNAPPED, number, group_sum(self.poles.zone % tally.columns, snapped, tally.columns))


class PoleSubject(Subject):
    name = "poles"
    sections = PoleSections
    schemas = (Schema("poles", ("point",), (numbers("snaps_at_cms", "", 1, 1000),), needs_attributes=True),)
    placed_in_zones = ("poles",)
    layers = (LayerSpec("poles", "p_snaps"),)
    quantities = (P_SNAPS, SNAPPED)
    works = PoleWorks

    def prepare(self, district, ledger):
        given = district.inputs.layers.get("poles")
        if given is None:
            return None
        position = centres(given.on(district.plane))
        return Poles(given, position, district.zone_of(*position), given.values["snaps_at_cms"].to_numpy())

    def placement(self, state, district):
        return Placement({"poles": state.position}, [state.position])

    def assess(self, state, run):
        p_snaps = state.p_snaps(run.shaking_field)
        run.layers["poles"] = state.layer.with_results({"p_snaps": p_snaps, "status": state.layer.status}, run.city.crs)
        run.total(SNAPPED, known_sum(p_snaps))
        if run.city.zones is not None:
            run.zones[SNAPPED.name] = group_sum(state.zone, p_snaps, run.city.zone_count)

    def sampler(self, state, realisations):
        return PoleSampler(state, realisations)

    def improved(self, state, city, changes):
        if not changes.include(PoleWorks):
            return state
        return replace(state, snaps_at_cms=np.where(changes.rows["guy"], 2 * state.snaps_at_cms, state.snaps_at_cms))


POLES = layer(shapely.points([(30 * step, 5) for step in range(10)]), snaps_at_cms=400)
WEST = layer([shapely.box(-10, -10, 100, 10)], zone_id="west")


@pytest.fixture
def subjects():
    usual = list(SUBJECTS)
    yield SUBJECTS
    SUBJECTS[:] = usual


def study(**sections):
    return gq.Study(shaking={"pgv_cms": 100}, poles=POLES, **sections)


def test_its_features_are_assessed_and_summed(subjects):
    subjects.append(PoleSubject())
    assert study().run().totals["poles_snapped"] == pytest.approx(10 / 4)
    assert study(zones=WEST).run().zones["poles_snapped"].tolist() == pytest.approx([4 / 4])


def test_its_features_are_drawn(subjects):
    subjects.append(PoleSubject())
    totals = study(zones=WEST, uncertainty={"realisations": 400, "ground_motion": False}).run().totals
    binomial_error = np.sqrt(10 * 0.25 * 0.75 / 400)
    assert totals["poles_snapped_mean"] == pytest.approx(2.5, abs=4 * binomial_error)
    assert totals["poles_snapped_se"] == pytest.approx(binomial_error, rel=0.15)


def test_its_works_are_a_key_of_what_if(subjects, tmp_path):
    subjects.append(PoleSubject())
    result = study().what_if(guy=[0, 1])
    assert result.totals["poles_snapped_change"] == pytest.approx(-2 / 8)
    assert result.layers["poles"]["guy"].sum() == 2
    assert "支線の設置 2行" in result.to_report(tmp_path / "report.html", "ja").read_text(encoding="utf-8")


class UnlistedWorks(PoleWorks):
    KEYS: ClassVar[tuple[str, ...]] = ()


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        ({"quantities": (P_SNAPS, SNAPPED, Quantity("deaths"))}, 'quantity "deaths"'),
        ({"layers": (LayerSpec("zones"),)}, 'layer "zones"'),
        ({"follows": ("rivers",)}, "after rivers"),
        ({"works": UnlistedWorks}, "guy.*KEYS"),
        ({"improved": Subject.improved}, "improved"),
        ({"sampler": Subject.sampler}, "poles_snapped.*sampler"),
        ({"placement": lambda self, state, district: Placement({"zones": state.position})}, 'points "zones"'),
    ],
    ids=lambda value: next(iter(value)) if isinstance(value, dict) else "",
)
def test_a_mistake_that_would_pass_in_silence_is_named(subjects, mistake, words):
    subjects.append(type("Mistaken", (PoleSubject,), mistake)())
    with pytest.raises(TypeError, match=words):
        study(zones=WEST).run()


def test_a_subject_cannot_come_before_one_that_it_follows(subjects):
    subjects.remove(FIRE)
    subjects.append(FIRE)
    with pytest.raises(TypeError, match=r"people.*after fire"):
        gq.Study()
