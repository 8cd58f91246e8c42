import json
import subprocess
from collections import Counter
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
from matplotlib.image import imread

import geoquake as gq
from geoquake.present._layers import usual_column
from geoquake.present._styles import NOT_ASSESSED, classes_of

QGIS_PYTHON = "/usr/bin/python3"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """With the demo in it."""
    if (
        not Path(QGIS_PYTHON).exists()
        or subprocess.run([QGIS_PYTHON, "-c", "import qgis.core"], capture_output=True).returncode
    ):
        pytest.skip("QGIS is not installed")
    folder = tmp_path_factory.mktemp("qgis")
    gq.write_demo(folder)
    return folder


def seen_by_qgis(result, path):
    names = [
        name
        for name, layer in result.layers.items()
        if isinstance(layer, gpd.GeoDataFrame) and layer.geometry.notna().any()
    ]
    done = subprocess.run(
        [QGIS_PYTHON, "-I", Path(__file__).with_name("qgis_probe.py"), path, *names],
        env={"QT_QPA_PLATFORM": "offscreen", "HOME": str(path.parent), "LC_ALL": "C.UTF-8"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "Warning" not in done.stderr
    return json.loads(done.stdout.splitlines()[-1])


@pytest.fixture(scope="module")
def opened(folder):
    """The demo with a gap, a report and an odd name, as QGIS sees it after its folder has been moved."""
    result = gq.Study.from_file(folder / "study.toml").run()
    result = result.with_reports(pd.DataFrame({"link_id": [5], "state": ["closed"]}))
    result.buildings.loc[:40, "p_collapse"] = None
    result.sites.loc[0, "status"] = "<script>'\\\"=1+1"
    result.to_geopackage(folder / "before/被害 1.gpkg")
    path = (folder / "before").rename(folder / "after") / "被害 1.gpkg"
    return result, path, seen_by_qgis(result, path)


def test_each_outline_hour_of_catching_and_surrounded_site_has_its_one_colour(folder):
    result = gq.Study.from_file(folder / "fire.toml").run()
    result.sites.loc[0, "surrounded"] = True
    seen = seen_by_qgis(result, result.to_geopackage(folder / "fire.gpkg"))
    assert seen["log"] == []
    maps = {
        "fire_outlines: Where fire has got to, by hour and chance": "hour",
        "ignitions: Hours after the earthquake": "hour",
        "buildings: Hour at which it catches, if it does": "burn_time_h",
        "streets: Probability of closure by fire": "p_closed_by_fire",
    }
    for label, column in maps.items():
        name = label.partition(":")[0]
        classes = classes_of(name, result.layers[name], column)
        assert (classes.index >= 0).all()
        assert seen["project"][label]["colours"] == Counter(classes.colours[index] for index in classes.index)
    assert seen["layers"]["sites"]["colours"]["#c51bc7"] == 1
    assert seen["layers"]["fire_outlines"]["opacity"] == 0.8


def test_each_layer_opens_without_a_warning_and_every_row_has_its_one_colour(opened):
    result, _, seen = opened
    assert seen["log"] == []
    assert len(seen["layers"]) > 10
    for name, found in seen["layers"].items():
        layer = result.layers[name]
        classes = classes_of(name, layer, usual_column(name, layer))
        assert found["colours"] == Counter([*classes.colours, NOT_ASSESSED][index] for index in classes.index), name
        assert (found["valid"], found["crs"]) == (True, f"EPSG:{layer.crs.to_epsg()}")


def test_colours_are_jmas_and_gaps_are_visible(opened):
    result, _, seen = opened
    assert seen["layers"]["shaking"]["colours"]["#ff2800"] == (result.shaking.jma_class == "6-lower").sum()
    assert seen["layers"]["buildings"]["colours"]["#b4b4b4"] == 41
    assert seen["layers"]["streets"]["colours"]["#c51bc7"] == 1
    assert seen["layers"]["streets"]["aliases"]["width_m"] == "Width (m)"
    assert seen["layers"]["zones"]["aliases"]["repair_cost"] == "Repair of buildings (JPY, 2025 prices)"


def test_project_draws_streets_over_buildings_over_shaking(opened):
    _, path, seen = opened
    order = [name.partition(":")[0] for name in seen["project"]]
    assert seen["opened"]
    assert all(layer["valid"] for layer in seen["project"].values())
    assert order.index("sites") < order.index("streets") < order.index("buildings") < order.index("shaking")
    assert (
        seen["project"]["buildings: Probability of total collapse"]["colours"] == seen["layers"]["buildings"]["colours"]
    )
    assert imread(path.with_suffix(".png"))[..., :3].std() > 0.1


def test_what_the_user_saved_in_qgis_survives_an_update(opened):
    path = opened[1]
    project = path.with_suffix(".qgs").read_bytes()
    gq.Result.from_geopackage(path).with_reports().to_geopackage(path)
    styles = pyogrio.read_dataframe(path, layer="layer_styles").query("f_table_name == 'buildings'")
    assert dict(zip(styles.styleName, styles.useAsDefault, strict=True)) == {"geoquake": False, "mine": True}
    assert path.with_suffix(".qgs").read_bytes() == project
