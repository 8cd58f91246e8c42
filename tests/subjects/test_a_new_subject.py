"""A subject is one module and one entry in the list. This one is synthetic, and its rate is a stand-in."""

import numpy as np
import pyogrio
import pytest

import geoquake as gq
from builders import houses
from geoquake._notes import Message, Words
from geoquake._settings import Fraction, Settings
from geoquake.subjects._core.outputs import LayerSpec, Quantity
from geoquake.subjects._list import SUBJECTS
from geoquake.subjects.buildings._consequence import Consequence
from geoquake.subjects.buildings._sections import BuildingSections
from geoquake.subjects.buildings._subject import single_buildings


class ChimneySettings(Settings):
    share: Fraction = 0.5


class ChimneySections(BuildingSections):
    chimneys: ChimneySettings | None = None


HAVE_CHIMNEYS = Message(
    "chimneys.share",
    "{share:.0%} of wooden buildings have a chimney.",
    "木造建物の {share:.0%} に煙突があるとしました。",
)


class ChimneySubject(Consequence):
    """A chimney falls when its building is half collapsed or worse. The state is each building's chimneys."""

    name = "chimneys"
    sections = ChimneySections
    layers = (LayerSpec("chimneys", "p_chimney_falls"),)
    quantities = (
        Quantity("p_chimney_falls", title=Words("Probability that a chimney falls", "煙突が倒れる確率")),
        Quantity(
            "chimneys_fallen",
            label=Words("Chimneys fallen", "倒れた煙突"),
            adds_up=("p_chimney_falls",),
            drawn=True,
            yearly=Words("Chimneys fallen a year", "年平均の倒れた煙突"),
            headline=True,
        ),
    )

    def for_stock(self, stock, sections, tables, ledger):
        settings = sections.of(ChimneySections).chimneys
        if settings is None:
            return None
        ledger.assume(HAVE_CHIMNEYS(share=settings.share))
        return settings.share * stock.wood

    def expect(self, state, field, upstream, ledger):
        return {"p_chimney_falls": state * upstream["p_half_or_worse"]}

    def assess(self, state, run):
        centres = single_buildings(run.city).layer.frame.centroid.to_frame("geometry")
        run.layers["chimneys"] = centres.assign(p_chimney_falls=run.buildings["p_chimney_falls"])[state > 0]


SHARE = 0.4
TOWN = houses([(20 * column, 30) for column in range(40)], structure=["wood", "rc"] * 20, year_built=1960)
ZONE = TOWN.iloc[:1][["geometry"]].assign(geometry=TOWN.union_all().envelope.buffer(5), zone_id="all")


@pytest.fixture
def study():
    subject = ChimneySubject()
    SUBJECTS.append(subject)
    yield gq.Study(shaking={"pgv_cms": 110}, buildings=TOWN, zones=ZONE, chimneys={"share": SHARE})
    SUBJECTS.remove(subject)


def fallen(result):
    buildings = result.buildings
    return SHARE * buildings["p_half_or_worse"][buildings["structure"] == "wood"].sum()


def test_it_appears_in_the_run(study):
    result = study.run()
    assert fallen(result) > 1
    assert result.totals["chimneys_fallen"] == pytest.approx(fallen(result))
    assert result.zones["chimneys_fallen"].tolist() == pytest.approx([fallen(result)])
    assert result.aggregate(3)["chimneys_fallen"].sum() == pytest.approx(fallen(result))
    assert len(result.layers["chimneys"]) == 20
    assert "40% of wooden buildings have a chimney." in result.assumptions
    assert "Chimneys fallen" in str(result)


def test_its_section_is_checked_and_can_be_left_out(study):
    with pytest.raises(gq.InputError, match=r'chimneys.shares: unknown key. Did you mean "share"'):
        study.replace(chimneys={"shares": 1})
    assert study.check() == []
    assert "chimneys_fallen" not in study.replace(chimneys=None).run().totals


def test_it_appears_in_the_ensemble(study):
    result = study.replace(uncertainty={"realisations": 300, "ground_motion": False}).run()
    row = result.ensemble.set_index("name").loc["chimneys_fallen"]
    assert row["p05"] < row["mean"] < row["p95"]
    assert row["mean"] == pytest.approx(fallen(result), abs=4 * row["se"])
    assert result.buildings["p_chimney_falls_mean"].sum() == pytest.approx(row["mean"])
    assert result.zones["chimneys_fallen_mean"].tolist() == pytest.approx([row["mean"]])


def test_it_appears_in_the_annual_risk(study):
    quake = {"magnitude": 7.0, "lon": 139.84, "lat": 36.0, "depth_km": 10}
    catalogue = TOWN.iloc[:1].drop(columns=TOWN.columns).assign(**quake, rate_per_year=0.01)
    result = study.replace(shaking=None, annual_risk={"earthquakes": catalogue, "realisations": 0}).run()
    assert result.totals["annual_chimneys_fallen"] == pytest.approx(0.01 * fallen(result))


def test_it_appears_in_a_what_if(study):
    before = study.run()
    after = study.what_if(retrofit=np.arange(40) < 20)
    assert fallen(after) < fallen(before)
    assert after.totals["chimneys_fallen_change"] == pytest.approx(fallen(after) - fallen(before))
    assert after.layers["chimneys"]["p_chimney_falls_change"].sum() == pytest.approx(fallen(after) - fallen(before))


@pytest.mark.parametrize(
    ("language", "figure", "picture", "note"),
    [
        ("en", "Chimneys fallen", "Probability that a chimney falls", "40% of wooden buildings"),
        ("ja", "倒れた煙突", "煙突が倒れる確率", "木造建物の 40% に煙突"),
    ],
)
def test_it_appears_in_the_report_of_a_stored_result(study, tmp_path, language, figure, picture, note):
    stored = gq.Result.from_geopackage(study.run().to_geopackage(tmp_path / "result.gpkg"))
    page = stored.to_report(tmp_path / "report.html", language).read_text(encoding="utf-8")
    headlines = page[: page.index("<img")]
    assert figure in headlines
    assert f'alt="{picture}"' in page
    assert note in page


def test_it_appears_in_the_qgis_styles_and_project(study, tmp_path):
    path = study.run().to_geopackage(tmp_path / "result.gpkg")
    style = pyogrio.read_dataframe(path, layer="layer_styles").set_index("f_table_name").loc["chimneys"]
    assert style["description"] == "Probability that a chimney falls"
    assert "p_chimney_falls" in style["styleQML"]
    assert "layername=chimneys" in path.with_suffix(".qgs").read_text(encoding="utf-8")


def test_its_layer_is_not_published_until_it_says_that_it_may_be(study):
    public = study.run().for_publication()
    assert "chimneys" not in public.layers
    assert "zones" in public.layers
