import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import geoquake as gq
from builders import layer, points, said, write_raster

BOX = (139.7, 35.7, 139.7125, 35.7 + 1 / 120)
RULES = pd.DataFrame(
    [("terrace|hill", None, "firm"), ("lowland", "<10", "shallow"), ("lowland", "10 to 30", "deep")],
    columns=["landform", "alluvium_m", "class"],
)


@pytest.fixture
def composite(tmp_path):
    """One 1 km cell: terrace in its north half, and lowland over 5, 10, 29 and 30 m of alluvium from west to east."""
    west, south, east, north = BOX
    halves = [shapely.box(west, (south + north) / 2, east, north), shapely.box(west, south, east, (south + north) / 2)]
    landform = layer(halves, crs="EPSG:6668", landform=["Terrace", "lowland"])
    depth = write_raster(tmp_path / "depth.tif", [[5, 10, 29, 29, 30]], BOX)
    return gq.Composite(layers={"landform": landform, "alluvium_m": depth}, rules=RULES)


def test_the_papers_pixels_divide_the_mesh_and_are_counted_by_class(composite, tmp_path):
    ledger = gq.Ledger()
    table = composite.to_geotiff(tmp_path / "zones.tif", BOX, ledger=ledger)
    with rasterio.open(tmp_path / "zones.tif") as raster:
        assert raster.shape == (190, 230)
        assert raster.bounds == pytest.approx(BOX)
        assert (raster.read(1)[:95] == 1).all()
    assert table.pixels.tolist() == [95 * 230, 95 * 46, 95 * 138, 95 * 46]
    assert table["class"].tolist()[:3] == ["firm", "shallow", "deep"]
    assert table.not_covered[3] == "landform lowland, alluvium_m 30 or more"
    assert said(ledger.warnings, "4,370 pixels", "30 or more")


def test_saved_map_gives_the_composites_classes_across_windows(composite, tmp_path):
    fine, ledger = composite.replace(pixel_m=1.5), gq.Ledger()
    fine.to_geotiff(tmp_path / "zones.tif", ledger=ledger)
    spots = points(np.random.default_rng(0).uniform(np.array(BOX[:2]) - 0.001, np.array(BOX[2:]) + 0.001, (3000, 2)))
    direct = gq.hazard.values_at(spots, fine, ledger=ledger)
    pd.testing.assert_series_equal(direct, gq.hazard.values_at(spots, tmp_path / "zones.tif"))
    assert set(direct.dropna()) == {"firm", "shallow", "deep"}
    assert said(ledger.warnings, "no rule covers landform lowland, alluvium_m 30 or more")


@pytest.mark.parametrize(
    ("cell", "inside"),
    [
        ("<10", [9]), ("<=10", [9, 10]), ("≧10", [10, 11, 20]), (">10", [11, 20]), ("10以上20未満", [10, 11]),
        ("１０〜２０", [10, 11]), ("10以下", [9, 10]), ("<10|20", [9, 20]), ("11", [11]), ("*", [9, 10, 11, 20]),
    ],
)  # fmt: skip
def test_ranges_hold_their_lower_end(cell, inside):
    spots = points([(139.7 + k / 100, 35.7) for k in range(4)], depth=[9, 10, 11, 20])
    rules = pd.DataFrame({"depth": [cell, None], "class": ["yes", "no"]})
    found = gq.hazard.values_at(spots, gq.Composite(layers={"depth": spots}, rules=rules))
    assert spots.depth[found == "yes"].tolist() == inside


def test_an_outline_with_no_attributes_is_present_or_missing(composite):
    pond = layer([shapely.box(139.7, 35.7, 139.701, 35.701)], crs="EPSG:4326")
    rules = pd.DataFrame({"pond": ["any", "missing"], "landform": [None, "lowland"], "class": ["旧水部", "沖積平地"]})
    made = gq.Composite(layers={"pond": pond, "landform": composite.layers["landform"]}, rules=rules)
    spots = points([(139.7005, 35.7005), (139.705, 35.701)])
    field = gq.hazard.shaking_at(spots, gq.Shaking(pgv_cms=50), gq.Ground(ground_type=made))
    assert field.ground_type.tolist() == ["valley", "alluvial_plain"]


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        (RULES.drop(columns="alluvium_m"), "no column alluvium_m"),
        (RULES.assign(alluvium_m=["deep", "<1", "<2"]), '"deep" is not a number'),
        (RULES.assign(alluvium_m="20 to 10"), "holds no number"),
        (RULES.assign(**{"class": ["a", None, "b"]}), "row 1: the rule has no class"),
    ],
)
def test_bad_rules_are_named(composite, tmp_path, rules, words):
    with pytest.raises(gq.InputError, match=words):
        composite.replace(rules=rules).to_geotiff(tmp_path / "zones.tif")


def test_a_map_past_the_limit_or_onto_an_input_is_refused(composite, tmp_path):
    with pytest.raises(gq.InputError, match="limit is 2,000,000,000"):
        composite.to_geotiff(tmp_path / "zones.tif", (135, 33, 141, 38))
    with pytest.raises(gq.OutputError, match="is an input"):
        composite.to_geotiff(tmp_path / "depth.tif")
    assert [path.name for path in tmp_path.iterdir()] == ["depth.tif"]
