"""What is shown follows what the subjects declare."""

from xml.etree import ElementTree

import pandas as pd
import pyogrio
import pytest
from matplotlib import pyplot

import geoquake as gq
from builders import TOKYO_QUAKE, town
from geoquake._notes import Words
from geoquake.subjects._core.outputs import LayerSpec, Quantity
from geoquake.subjects._core.subject import Subject
from geoquake.subjects._list import SUBJECTS, all_layers, all_quantities

FALLEN = Quantity(
    "walls_fallen",
    "m",
    Words("Garden walls fallen", "倒れた塀"),
    title=Words("Length of wall fallen", "倒れた塀の延長"),
    headline=True,
)


class Walls(Subject[bool]):
    """A made-up subject that declares no more than it must: a metre of wall falls beside each of five buildings."""

    name = "walls"
    layers = (LayerSpec("walls", "walls_fallen"),)
    quantities = (FALLEN,)

    def prepare(self, district, ledger):
        return True

    def assess(self, state, run):
        run.layers["walls"] = town(0)["buildings"][["geometry"]][:5].assign(walls_fallen=1.0)
        run.total(FALLEN, 5)


@pytest.fixture(scope="module")
def result():
    SUBJECTS.append(Walls())
    try:
        yield gq.Study(**town(0), ground={"vs30": 180}).run(TOKYO_QUAKE)
    finally:
        SUBJECTS.pop()
        pyplot.close("all")


def test_new_subject_is_in_the_summary_and_the_overview(result):
    assert ["Garden", "walls", "fallen", "5", "m"] in [line.split() for line in repr(result).splitlines()]
    assert "Length of wall fallen" in [ax.get_title() for ax in result.plot().axes]


@pytest.mark.parametrize("language", ["en", "ja"])
def test_new_subject_has_a_headline_and_a_map_in_the_report(result, tmp_path, language):
    page = result.to_report(tmp_path / "r.html", language).read_text(encoding="utf-8")
    headlines = page[: page.index("<img")]
    assert f"<td>{FALLEN.label.say(language)}</td><td>5 m</td>" in headlines
    assert f'<img alt="{FALLEN.title.say(language)}"' in page


def test_new_subject_has_a_style_and_lies_over_the_buildings_in_the_project(result, tmp_path):
    path = result.to_geopackage(tmp_path / "r.gpkg")
    styles = pyogrio.read_dataframe(path, layer="layer_styles").set_index("f_table_name")
    assert styles.loc["walls", "description"] == "Length of wall fallen"
    project = ElementTree.parse(path.with_suffix(".qgs"))
    shown = [node.get("name") for node in project.iter("layer-tree-layer") if node.get("checked") == "Qt::Checked"]
    assert shown.index("walls: Length of wall fallen") < shown.index("buildings: Probability of total collapse")


@pytest.mark.filterwarnings("error::geoquake.GeoquakeWarning")
def test_declared_layer_is_replaced_and_a_users_table_is_kept(result, tmp_path):
    path = result.to_geopackage(tmp_path / "r.gpkg", project=False)
    without_walls = gq.Result({name: layer for name, layer in result.layers.items() if name != "walls"})
    without_walls.to_geopackage(path, project=False)
    assert list(tmp_path.iterdir()) == [path]

    # The user's table has the name of a property of Result that is no layer.
    pyogrio.write_dataframe(pd.DataFrame({"mine": [1]}), path, layer="totals")
    with pytest.warns(gq.GeoquakeWarning, match="totals"):
        without_walls.to_geopackage(path, project=False)


def test_every_title_has_japanese():
    titles = [quantity.title for quantity in all_quantities().values() if quantity.title is not None]
    assert len(titles) > 40
    assert [title.en for title in titles if title.ja.isascii()] == []


def test_maps_and_backdrops_name_declared_layers():
    named = {layer for quantity in all_quantities().values() for layer, _ in quantity.maps}
    named |= {spec.look.backdrop for spec in all_layers().values() if spec.look.backdrop}
    assert named
    assert named <= set(all_layers())
