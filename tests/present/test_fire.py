"""The spread of fire on maps, charts, the report and the interactive map, and as an animation."""

import base64
import io
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib import pyplot
from PIL import Image

import geoquake as gq
from builders import TOKYO_QUAKE, houses, layer, lines
from geoquake._notes import Words
from geoquake.present._styles import classes_of
from geoquake.subjects._core.looks import Course
from geoquake.subjects._core.outputs import LayerSpec, Quantity
from geoquake.subjects._core.subject import Subject
from geoquake.subjects._list import SUBJECTS

HOURS = 6
TITLE = "Where fire has got to, by hour and chance"
BLOCK = [(x, y) for x in range(0, 120, 10) for y in range(0, 120, 10)]
FAR_AWAY = (3000, 0)
SHAKING = gq.Shaking(pgv_cms=100)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


def wooden(xy):
    return houses(xy, structure="wood", year_built=1960)


@pytest.fixture(scope="module")
def study():
    """A block of close houses with a fire at hour 0 and one at hour 3, a site in its middle, and a house far away."""
    return gq.Study(
        buildings=wooden([*BLOCK, FAR_AWAY]),
        streets=lines([(-20, -50), (-20, 150)], [(-20, 55), (55, 55)], [(55, 55), (300, 55)], width_m=[15, 2, 2]),
        sites=layer(shapely.points([(55, 55), (300, 55)]), name=["inside", "outside"]),
        fire={"ignitions": layer(shapely.points([(50, 50), (110, 110)]), hour=[0, 3]), "hours": HOURS, "trials": 40},
        conditions={"wind_ms": 0},
        evacuation={"hour": HOURS},
        ground={"vs30": 200},
        title="<b>Block</b>",
    )


@pytest.fixture(scope="module")
def known(study, tmp_path_factory):
    """As it is read back from its GeoPackage."""
    return gq.Result.from_geopackage(study.run(SHAKING).to_geopackage(tmp_path_factory.mktemp("fire") / "r.gpkg"))


@pytest.fixture(scope="module")
def estimated():
    return gq.Study(buildings=wooden(BLOCK), fire={"hours": HOURS, "brigades": False})


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def marked(ax, marker):
    return [tuple(xy) for line in ax.lines if line.get_marker() == marker for xy in line.get_xydata().round()]


def test_chart_has_the_burned_buildings_of_each_hour(known):
    (line,) = known.plot("fire_hours").lines
    assert line.get_xdata().tolist() == list(range(HOURS + 1))
    assert line.get_ydata()[[0, -1]] == pytest.approx([1, known.buildings.p_burn.sum()])


def test_chart_of_a_what_if_has_the_run_without_it_too(estimated):
    ax = estimated.what_if(SHAKING, first_aid_share=0.9).plot("fire_hours")
    after, before = (line.get_ydata() for line in ax.lines)
    assert before == pytest.approx(estimated.run(SHAKING).fire_hours.burned.to_numpy())
    assert (after < before).all()
    assert legend(ax) == ["Without the changes", "With the changes"]


def test_table_against_days_of_another_subject_gets_the_same_chart(known):
    class Wells(Subject):
        name = "wells"
        layers = (LayerSpec("well_days", course=Course(Words("Dry wells", "枯れた井戸"), "well_day", ("dry",))),)
        quantities = (Quantity("well_day", title=Words("Days", "日数")),)

        def prepare(self, district, ledger):
            return None

    SUBJECTS.append(Wells())
    try:
        table = pd.DataFrame({"well_day": [0, 7], "dry": [9, 2]})
        ax = gq.Result({**known.layers, "well_days": table}).plot("well_days")
    finally:
        SUBJECTS.pop()
    assert (ax.get_title(), ax.get_xlabel()) == ("Dry wells", "Days")
    assert ax.lines[0].get_xydata().tolist() == [[0, 9], [7, 2]]


def test_outlines_are_classed_by_chance_and_hour_with_the_earliest_and_likeliest_on_top():
    outlines = pd.DataFrame({"hour": [14, 3, 14, 4, 3, 1], "p_at_least": [0.1, 0.1, 0.5, 0.5, 0.5, 0.5]})
    classes = classes_of("fire_outlines", outlines, "hour")
    named = [(10, 14), (10, 4), (50, 14), (50, 4), (50, 4), (50, 1)]
    assert [classes.labels[index].en for index in classes.index] == [f"≥ {p} % by hour {hour}" for p, hour in named]
    assert (np.diff(classes.index) >= 0).all()
    assert len(set(classes.colours)) == len(classes.colours)


def test_map_of_outlines_frames_the_fire_and_marks_its_origins_and_the_surrounded_site(known):
    ax = known.plot("fire_outlines")
    west, east = ax.get_xlim()
    assert -300 < west < 0 < 110 < east < 400
    assert marked(ax, "*") == [(50, 50), (110, 110)]
    assert marked(ax, "X") == [(55, 55)]
    assert legend(ax)[-2:] in (["known fire", "site surrounded by fire"], ["site surrounded by fire", "known fire"])
    assert marked(known.plot("buildings", "p_collapse"), "*") == []


def test_map_of_sites_tells_the_surrounded_one_apart(known):
    classes = classes_of("sites", known.sites, "status")
    labels = [classes.labels[index].say("en") for index in classes.index]
    assert labels == ["site surrounded by fire", known.sites.status[1]]


def test_building_that_never_burns_is_not_shown_as_unassessed_and_an_early_one_is_on_top():
    buildings = pd.DataFrame({"burn_time_h": [0.5, 30, 0, None, None], "p_burn": [1, 0.2, 0.001, 0, None]})
    classes = classes_of("buildings", buildings, "burn_time_h")
    labels = [classes.labels[index].en for index in classes.index[:-1]]
    assert labels == ["under 1", "24 or more", "chance under 1 %", "does not burn"]
    assert classes.index[0] > classes.index[1]
    assert classes.index[-1] == -1


def test_outlines_are_a_main_map_only_with_known_fires(known, tmp_path):
    def switched_on(result):
        project = ElementTree.parse(result.to_geopackage(tmp_path / "r.gpkg").with_suffix(".qgs"))
        return [node.get("name") for node in project.iter("layer-tree-layer") if node.get("checked") == "Qt::Checked"]

    assert known.plot().axes[0].get_title() == TITLE
    assert f"fire_outlines: {TITLE}" in switched_on(known)
    unknown = gq.Result({name: frame for name, frame in known.layers.items() if name != "ignitions"})
    assert TITLE not in [ax.get_title() for ax in unknown.plot().axes]
    assert f"fire_outlines: {TITLE}" not in switched_on(unknown)


@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.parametrize(
    ("language", "calm", "wind", "chart"),
    [
        ("en", "Burned in calm", "Burned in a wind of 8 m/s", "Burned buildings against time"),
        ("ja", "焼失棟数（無風）", "焼失棟数（風速 8 m/s）", "焼失棟数の推移"),
    ],
)
def test_report_opens_with_calm_and_wind_and_has_the_chart(estimated, tmp_path, language, calm, wind, chart):
    page = estimated.run(SHAKING).to_report(tmp_path / "r.html", language).read_text(encoding="utf-8")
    labels = re.findall("<tr><td>(.*?)</td>", page[: page.index("<img")])
    assert labels[labels.index(calm) + 1] == wind
    assert f'<img alt="{chart}"' in page


def test_headline_of_a_programme_says_what_it_counts(estimated):
    plan = estimated.prioritise("burned", 3, SHAKING, cost_each=1)
    assert "<td>Fewer burned buildings, with the programme</td>" in plan._repr_html_()


def test_explorer_opens_on_the_fire_and_draws_that_of_each_earthquake(study):
    explorer = study.replace(earthquake=TOKYO_QUAKE).explore(basemap=False)
    assert TITLE in explorer._panel.value
    assert "known fire" in explorer._panel.value
    explorer._magnitude.value = 5
    drawn_m2 = shapely.area(explorer._projected["fire_outlines"])
    assert drawn_m2 == pytest.approx(explorer.result.fire_outlines.to_crs(3857).area.to_numpy())


def frames_of(gif):
    with Image.open(gif) as picture:
        for number in range(picture.n_frames):
            picture.seek(number)
            yield np.array(picture.convert("RGB"), dtype=int)


def test_gif_has_a_frame_for_each_hour_in_which_the_fire_only_grows(known, tmp_path):
    known.animate_fire(tmp_path / "fire.gif")
    red = [(frame[..., 0] - frame[..., 2] > 50).sum() for frame in frames_of(tmp_path / "fire.gif")]
    assert len(red) == HOURS + 1
    assert red[0] < red[1] < red[2] < red[-1]


def test_frame_has_the_count_so_far_and_only_the_fires_that_have_started(known):
    scene = known.animate_fire()._scene
    ax = scene.figure.axes[0]
    scene.show(3)
    assert len(marked(ax, "*")) == 2
    scene.show(0)
    assert marked(ax, "*") == [(50, 50)]
    assert ax.get_title() == "Burned buildings by hour 0: 1"


@pytest.mark.filterwarnings("error:Glyph", "error:Animation was deleted")
def test_animation_shows_itself_and_its_page_needs_no_network(known, tmp_path):
    animation = known.animate_fire(tmp_path / "fire.html", language="ja")
    page = (tmp_path / "fire.html").read_text(encoding="utf-8")
    assert page.count("data:image/png") == HOURS + 1
    assert "://" not in page
    assert "&lt;b&gt;Block" in page
    shown = re.search('base64,(.*)"', animation._repr_html_())[1]
    assert len(list(frames_of(io.BytesIO(base64.b64decode(shown))))) == HOURS + 1
    assert not pyplot.get_fignums()


def test_animation_overwrites_no_input_and_refuses_another_format(known, tmp_path):
    path = tmp_path / "input.gif"
    path.write_text("mine")
    with pytest.raises(gq.OutputError, match="is an input"):
        gq.Result(known.layers, [path]).animate_fire(path)
    assert path.read_text() == "mine"
    with pytest.raises(gq.OutputError, match="must end in"):
        known.animate_fire(tmp_path / "fire.mp4")


def test_result_without_spread_or_outlines_says_what_it_needs():
    clusters = gq.Study(buildings=wooden(BLOCK), fire={"method": "clusters"}).run(SHAKING)
    for show in (clusters.animate_fire, lambda: clusters.plot("fire_hours")):
        with pytest.raises(gq.InputError, match='method = "spread"'):
            show()
    lone = gq.Study(buildings=wooden([FAR_AWAY])).run(SHAKING)
    for show in (lone.animate_fire, lambda: lone.plot("fire_outlines")):
        with pytest.raises(gq.InputError, match="10 % or more"):
            show()


def test_demo_has_two_fires_that_spread_and_close_streets(tmp_path):
    result = gq.Study.from_file(gq.write_demo(tmp_path).with_name("fire.toml")).run()
    assert result.ignitions.hour.tolist() == [0, 2]
    assert result.fire_hours.hour.max() == 12
    for fire in result.ignitions.geometry:
        assert (result.buildings.p_burn[result.buildings.distance(fire) < 50] > 0.5).sum() > 10
    assert result.totals["closed_by_fire_km"] > 0
