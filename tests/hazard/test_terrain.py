"""The ground from terrain. Coordinates are metres on Tokyo's plane."""

import tomllib

import cloudpickle
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Transformer
from scipy.stats import norm
from typer.testing import CliRunner

import geoquake as gq
from builders import PLANE, TOKYO_QUAKE, layer, lines, points, said, town, write_raster
from geoquake.cli import app
from geoquake.geo._coordinates.grid import Grid
from geoquake.hazard._ground import GroundMaps
from geoquake.hazard._hazard import SiteModel
from geoquake.hazard._relief import Relief
from geoquake.io._maps.terrain import GSI_CODES
from geoquake.models import terrain

AREA = (-5000, -5000, 5000, 5000)
TERRACE, FLOOD_PLAIN, FORMER_WATER = 10301, 10701, 10904
TO_LONLAT = Transformer.from_crs(PLANE, 4326, always_xy=True)
TO_PLANE = Transformer.from_crs(4326, PLANE, always_xy=True)
PLACES = st.lists(st.tuples(st.integers(-2500, 2500), st.integers(-2500, 2500)), min_size=1, max_size=12)


def raster(path, surface, pixel_m=50, **keys):
    """A function of x and y, drawn over the area."""
    steps = np.arange(-5000 + pixel_m / 2, 5000, pixel_m)
    x, y = np.meshgrid(steps, steps[::-1])
    return write_raster(path, np.broadcast_to(surface(x, y), x.shape), AREA, PLANE, **keys)


def strips(*edges, **columns):
    """Polygons that run north through the area, between some values of x."""
    return layer(shapely.box(edges[:-1], -5000, edges[1:], 5000), **columns)


def shake(xy, ground, ledger=None, **keys):
    places = layer(shapely.points(xy))
    return gq.hazard.shaking_at(places, TOKYO_QUAKE, ground, ledger=ledger or gq.Ledger(), **keys)


def on_flat(elevation_m, lowland=False):
    """The equation on level ground, from the printed coefficients."""
    c = gq.models.catalogue()["terrain.vs30_from_relief"].table().iloc[0]
    wide_m = 0 if lowland else min(elevation_m, 20) / 2
    return 10 ** c["intercept"] * (1 + elevation_m) ** c["elevation"] * (1 + wide_m / 3) ** c["wide_relief"]


def hills(x, y):
    return 120 + 60 * np.sin(x / 700) + 50 * np.cos(y / 500)


@pytest.fixture(scope="module")
def valley(tmp_path_factory):
    """A terrace at 30 m, cut by a valley 15 m deep and 400 m wide."""
    folder = tmp_path_factory.mktemp("valley")
    return {
        "landform": raster(folder / "landform.tif", lambda x, y: np.where(abs(x) < 200, FLOOD_PLAIN, TERRACE)),
        "elevation": raster(folder / "elevation.tif", lambda x, y: np.where(abs(x) < 200, 15, 30)),
    }


@pytest.fixture(scope="module")
def hilly(tmp_path_factory):
    return raster(tmp_path_factory.mktemp("hills") / "hills.tif", hills, 10)


def test_measures_of_an_even_slope_have_their_closed_forms():
    lon, lat = gq.geo.mesh.centre(gq.geo.mesh.code([139.8], [35.9], 5))
    metres_per_degree = np.radians(6_371_000)
    relief = Relief.around(lon, lat, lambda x, y: 500 + 0.02 * (y - lat[0]) * metres_per_degree)
    assert relief.elevation_m == pytest.approx(500)
    assert relief.floor_m == pytest.approx(490)
    # Of a ring of eight, one point lies a radius downhill and two lie 1 / sqrt(2) of it. No rise reaches 20 m.
    assert relief.local_m == pytest.approx(0.02 * (250 + 500) * (1 + np.sqrt(2)) / 17)
    # On any ring, the mean square of the distance north is half that of the radius.
    squares = 8 * 250**2 + 8 * 500**2 + 16 * 1000**2 + 16 * 2000**2
    assert relief.wide_m == pytest.approx(0.02 * np.sqrt(squares / 2 / 49))


@pytest.mark.parametrize(("wall_m", "counted_m"), [(18, 0), (50, 30)])
def test_only_what_rises_above_a_terraces_scarp_is_local_relief(wall_m, counted_m):
    lon, lat = gq.geo.mesh.centre(gq.geo.mesh.code([139.8], [35.9], 5))
    pit = Relief.around(lon, lat, lambda x, y: np.where(np.hypot(x - lon, y - lat) < 1e-4, 10, 10.0 + wall_m))
    assert pit.local_m == pytest.approx(counted_m * 16 / 17)


@pytest.mark.parametrize(("elevation_m", "counts_as"), [(40, 40), (0, 0), (-3, 0)])
def test_flat_land_has_the_vs30_of_its_elevation(tmp_path, elevation_m, counts_as):
    flat = raster(tmp_path / "flat.tif", lambda x, y: elevation_m)
    found = shake([(0, 0)], {"terrain": {"elevation": flat}})
    assert found.vs30.item() == pytest.approx(on_flat(counts_as))
    assert found.pgv_cms.item() == pytest.approx(shake([(0, 0)], {"vs30": on_flat(counts_as)}).pgv_cms.item())


@pytest.mark.parametrize("maps", [["landform", "elevation"], ["elevation"], ["landform"]])
def test_valley_is_softer_than_the_terrace_beside_it_and_far_from_it(valley, maps):
    floor, *terrace = shake([(0, 0), (450, 0), (2800, 0)], {"terrain": {name: valley[name] for name in maps}}).vs30
    assert floor < min(terrace)


def test_valley_keeps_its_own_level_in_a_cell_whose_centre_is_on_the_terrace(valley):
    # The cell runs from about 94 to 376 m east, and the valley ends at 200.
    both = [(150, 0), (300, 0)]
    assert shake(both, {"terrain": {"elevation": valley["elevation"]}}).vs30.nunique() == 1
    in_valley, on_terrace = shake(both, {"terrain": valley}).vs30
    assert in_valley < 0.95 * on_terrace


def test_high_fill_is_as_soft_as_the_lowland_that_it_stands_on(tmp_path):
    mound = raster(tmp_path / "mound.tif", lambda x, y: np.where(np.hypot(x, y) < 200, 8, 2))
    # The mound adds a little wide relief too, which is left out here.
    name = "terrain.vs30_from_relief"
    tables = {name: gq.models.catalogue()[name].table().assign(wide_relief=0)}
    found = shake([(0, 0)], {"terrain": {"elevation": mound, "landform": FORMER_WATER}}, gq.Ledger(tables))
    assert found.vs30.item() == pytest.approx(on_flat(2, lowland=True))


def test_sea_bed_is_no_relief(tmp_path):
    def beside(sea_m):
        coast = raster(tmp_path / "coast.tif", lambda x, y: np.where(x < 0, 3, sea_m))
        return shake([(-400, 0)], {"terrain": {"elevation": coast}}).vs30.item()

    assert beside(-200) == beside(0)


def test_shore_takes_the_nearest_land_and_the_open_sea_has_no_ground(tmp_path):
    coast = raster(tmp_path / "coast.tif", lambda x, y: np.where(x < 0, 3, -32768), nodata=-32768)
    found = shake([(-900, 0), (300, 0), (1200, 0)], {"terrain": {"elevation": coast}})
    assert found.vs30[:2].tolist() == pytest.approx([on_flat(3)] * 2)
    assert found.status.tolist() == ["ok", "ok", "no ground data"]
    assert found.loc[2, ["vs30", "sigma_log10_vs30", "pgv_cms"]].isna().all()


def test_land_reclaimed_since_the_elevation_was_mapped_takes_its_landforms_vs30(tmp_path):
    coast = raster(tmp_path / "coast.tif", lambda x, y: np.where(x < 0, 3, np.nan))
    ledger = gq.Ledger()
    found = shake([(-900, 0), (1500, 0)], {"terrain": {"elevation": coast, "landform": FORMER_WATER}}, ledger)
    listed = terrain.vs30_from_landform("former_water")
    assert found.vs30.tolist() == pytest.approx([on_flat(3, lowland=True), float(listed.vs30)])
    assert found.sigma_log10_vs30[0] < found.sigma_log10_vs30[1] == listed.sigma_log10
    assert said(ledger.assumptions, "from the landform alone", f"{listed.sigma_log10:.2f}")


@pytest.mark.parametrize("unmapped", [0, np.nan, 9999, 101])
def test_unmapped_landform_leaves_the_estimate_from_elevation(tmp_path, hilly, unmapped):
    blank = raster(tmp_path / "blank.tif", lambda x, y: unmapped, 1000)
    found = shake([(0, 0)], {"terrain": {"elevation": hilly, "landform": blank}})
    pd.testing.assert_frame_equal(found, shake([(0, 0)], {"terrain": {"elevation": hilly}}))


@settings(max_examples=15)
@given(xy=PLACES, seed=st.integers(0, 99))
def test_place_has_the_same_ground_whatever_else_is_asked_for(valley, hilly, xy, seed):
    maps = GroundMaps.open(gq.Ground(terrain=valley | {"elevation": hilly}), gq.Ledger())
    lon, lat = TO_LONLAT.transform(*np.array([*xy, (0, 0)]).T)
    whole = pd.DataFrame(maps.at(lon, lat, gq.Ledger()).values).astype(object)
    elsewhere = cloudpickle.loads(cloudpickle.dumps(maps))
    for part in np.array_split(np.random.default_rng(seed).permutation(len(lon)), 3):
        found = pd.DataFrame(elsewhere.at(lon[part], lat[part], gq.Ledger()).values, part).astype(object)
        pd.testing.assert_frame_equal(found, whole.loc[part])


def test_batches_of_cells_do_not_change_the_answer(hilly, monkeypatch):
    xy = np.random.default_rng(0).uniform(-2500, 2500, (40, 2))
    at_once = shake(xy, {"terrain": {"elevation": hilly}})
    monkeypatch.setattr("geoquake.hazard._relief._POINTS_AT_A_TIME", 200)
    pd.testing.assert_frame_equal(shake(xy, {"terrain": {"elevation": hilly}}), at_once)


def test_resolution_and_crs_of_the_elevation_hardly_matter(tmp_path, hilly):
    # The 250 m cells of the standard mesh, in degrees.
    lon, lat = np.meshgrid(139.775 + (np.arange(40) + 0.5) / 320, 36.05 - (np.arange(48) + 0.5) / 480)
    on_mesh = write_raster(tmp_path / "mesh.tif", hills(*TO_PLANE.transform(lon, lat)), (139.775, 35.95, 139.9, 36.05))
    xy = np.random.default_rng(0).uniform(-2500, 2500, (200, 2))
    fine = shake(xy, {"terrain": {"elevation": hilly}}).vs30
    assert fine.max() > 1.2 * fine.min()
    for other in (raster(tmp_path / "30.tif", hills, 10_000 / 333), on_mesh):
        error = np.log10(shake(xy, {"terrain": {"elevation": other}}).vs30 / fine)
        # A quarter of the estimate's own error, anywhere.
        assert error.abs().max() < 0.033


@pytest.mark.parametrize(
    "codes",
    [[10301, 10701, 10305], ["10301", "3030101", "2010101"], [41, 51, 41], ["4", "5", "4"], [41.0, "10701", 4]],
)
def test_polygons_at_any_scale_give_what_the_raster_does(valley, codes):
    polygons = strips(-5000, -200, 200, 5000, code=codes).to_crs(6668)
    xy = np.random.default_rng(0).uniform(-900, 900, (60, 2))
    found = shake(xy, {"terrain": valley | {"landform": polygons}}, liquefaction={})
    pd.testing.assert_frame_equal(found, shake(xy, {"terrain": valley}, liquefaction={}))


def test_given_vs30_comes_first_then_the_terrain_then_the_fallback(valley):
    ledger = gq.Ledger()
    ground = {"vs30": strips(-5000, 0, vs30=[500]), "terrain": valley, "fallback_vs30": 333}
    found = shake([(-2800, 0), (2800, 0), (9000, 0)], ground, ledger)
    assert found.vs30.tolist() == pytest.approx([500, on_flat(30), 333])
    assert found.sigma_log10_vs30.notna().tolist() == [False, True, False]
    assert list(found).index("sigma_log10_vs30") == list(found).index("vs30") + 1
    assert said(ledger.assumptions, "estimated from the terrain", f"{found.sigma_log10_vs30[1]:.2f} in log10")
    assert ledger.models["terrain.vs30_from_relief"].standing == "fitted"


@pytest.mark.parametrize("given", [{"amplification": 1.7}, {"vs30": 180}])
def test_terrain_behind_a_complete_map_changes_nothing_and_claims_nothing(valley, given):
    ledger = gq.Ledger()
    found = shake([(0, 0)], given | {"terrain": valley}, ledger)
    assert found.pop("sigma_log10_vs30").isna().all()
    pd.testing.assert_frame_equal(found, shake([(0, 0)], given))
    assert not said(ledger.assumptions, "terrain")


def test_landform_is_not_counted_twice(valley):
    ledger = gq.Ledger()
    found = shake([(0, 0)], {"terrain": valley, "landform": "filled_land"}, ledger)
    assert found.pgv_cms.item() == pytest.approx(shake([(0, 0)], {"vs30": found.vs30.item()}).pgv_cms.item())
    assert "amplification.yamazaki_2000" not in ledger.models


def test_liquefaction_takes_the_given_landform_then_gsis_and_else_is_not_assessed(valley):
    ledger = gq.Ledger()
    ground = {
        "landform": strips(-3000, -1000, landform=["gravel_terrace"]),
        "terrain": valley | {"landform": strips(-5000, 1000, code=[FORMER_WATER])},
    }
    found = shake([(-2000, 0), (0, 0), (2000, 0)], ground, ledger, liquefaction={})
    # Matsuoka's curves for a gravel terrace and for filled land.
    expected = norm.cdf(found.jma_intensity, [7.231, 6.960, np.nan], [0.628, 0.761, np.nan])
    assert found.p_liquefaction_in_cell.tolist() == pytest.approx(expected, nan_ok=True)
    assert said(ledger.assumptions, "For liquefaction", "stand-in")
    assert said(ledger.warnings, "Liquefaction is not assessed", "unmapped")


def test_zhus_method_stands_on_the_estimated_vs30(valley):
    found = shake([(2800, 0)], {"terrain": valley}, liquefaction={"cti": 9})
    expected = shake([(2800, 0)], {"vs30": on_flat(30)}, liquefaction={"cti": 9})
    assert found.p_liquefaction.item() == pytest.approx(expected.p_liquefaction.item())


def test_elevation_alone_gives_no_landform_for_liquefaction(hilly):
    with pytest.raises(gq.InputError, match="a terrain with a landform"):
        shake([(0, 0)], {"terrain": {"elevation": hilly}}, liquefaction={})


def repairs(ground, tables=None, **columns):
    """Of one pipe that runs from x = -430 to 570, in even shaking."""
    pipes = lines([(-430, 10), (570, 10)], material="cast_iron", diameter_mm=100, **columns)
    study = gq.Study(pipes=pipes, ground=ground, tables=tables or {})
    return study.run(gq.Shaking(pgv_cms=80)).pipes.repairs.item()


def test_pipes_take_their_ground_type_from_the_landform_unless_they_have_one(valley):
    on_plain = repairs({"ground_type": "alluvial_plain"})
    # JWWA's factors are 3.2 in a valley and 1.5 on a terrace.
    assert repairs({"terrain": valley}) == pytest.approx(on_plain * (0.4 * 3.2 + 0.6 * 1.5), rel=1e-3)
    assert repairs({"terrain": valley}, ground_type="stiff") == pytest.approx(on_plain * 0.4)
    assert repairs({"terrain": valley, "landform": "delta"}) == pytest.approx(on_plain)


def test_plain_at_the_foot_of_a_terrace_is_no_valley():
    foot = {"landform": strips(-5000, 70, 5000, code=[TERRACE, FLOOD_PLAIN])}
    on_plain = repairs({"ground_type": "alluvial_plain"})
    assert repairs({"terrain": foot}) == pytest.approx(on_plain * (0.5 * 1.5 + 0.5), rel=1e-3)


def test_labels_differ_wherever_the_estimated_ground_does(hilly):
    # The plain narrows to a valley in the north.
    plain = layer([shapely.Polygon([(-2500, -2500), (2500, -2500), (0, 2500)]), shapely.box(*AREA)], code=[51, 41])
    site_model = SiteModel(GroundMaps.open(gq.Ground(terrain={"landform": plain, "elevation": hilly}), gq.Ledger()))
    lon, lat = TO_LONLAT.transform(*np.random.default_rng(0).uniform(-1500, 2500, (2, 3000)))
    ground = pd.DataFrame(site_model.ground.at(lon, lat, gq.Ledger()).values)
    labels = site_model.labels(lon, lat, Grid.standard(1000), gq.Ledger())
    assert set(ground.terrain_ground_type) == {"terrace", "valley", "alluvial_plain"}
    assert ground.groupby(labels).nunique().max().max() == 1


def test_correspondence_can_be_replaced_and_its_names_are_checked(valley):
    table = gq.models.catalogue()["terrain.gsi_classes"].table()
    all_stiff = {"terrain.gsi_classes": table.assign(ground_type="stiff")}
    assert repairs({"terrain": valley}, all_stiff) == pytest.approx(repairs({"ground_type": "stiff"}))
    with pytest.raises(gq.InputError, match=r'terrain.gsi_classes: "firm" is not a known ground_type'):
        repairs({"terrain": valley}, {"terrain.gsi_classes": table.assign(ground_type="firm")})


def test_station_stands_on_the_terrain_unless_it_has_a_vs30(valley):
    stations = layer(shapely.points([(2800, 0), (-2800, 0)]), pgv_cms=[30, 40], vs30=[np.nan, 420])
    result = gq.Study(**town(0, 2), ground={"terrain": valley}, stations=stations).run(TOKYO_QUAKE)
    assert result.layers["stations"].vs30.tolist() == pytest.approx([on_flat(30), 420])


@pytest.mark.parametrize(
    ("maps", "words"),
    [
        ({}, 'give elevation = "...", landform = "...", or both'),
        ({"elevaton": 5}, 'Did you mean "elevation"'),
        ({"landform": 10399}, '"10399" is not a known code. Expected one of GSI'),
        ({"landform": strips(0, 9, code=[15])}, r"J-SHIS's 24 landforms.* go under \[ground\] landform"),
        ({"landform": strips(0, 9, landform=["ローム台地"])}, r"ローム台地.* go under \[ground\] landform"),
        ({"landform": strips(0, 9, kind=[41])}, "has no column code"),
        ({"elevation": 12000}, "elevation is 12000. Expected metres above the sea"),
    ],
)
def test_bad_terrain_is_explained(maps, words):
    with pytest.raises(gq.InputError, match=words):
        shake([(0, 0)], {"terrain": maps})


def test_check_finds_the_wrong_file(tmp_path, valley):
    def problems(**maps):
        return gq.Study(**town(0, 2), ground={"terrain": maps}).check()

    (tmp_path / "Z.csv").write_text("# CODE, JCODE, AVS, ARV\n5339452511,9,250,1.5\n")
    undeclared = raster(tmp_path / "sea.tif", lambda x, y: np.where(x < 2000, 3, -32768))
    far = write_raster(tmp_path / "far.tif", np.ones((50, 50)), (135, 34, 135.1, 34.1))
    assert problems(**valley) == []
    assert said(problems(elevation=valley["landform"]), "landform.tif: elevation is 10301")
    assert said(problems(landform=valley["elevation"]), 'elevation.tif: "30" is not a known code')
    assert said(problems(landform=tmp_path / "Z.csv"), "is a J-SHIS file")
    assert said(problems(elevation=undeclared), "declare it as the raster's nodata")
    assert said(problems(elevation=raster(tmp_path / "ft.tif", hills, unit="fathom")), "not a unit of elevation")
    assert said(problems(elevation=far), "far.tif", "do not overlap")


def test_elevation_that_is_coarse_cut_short_or_abroad_is_warned_of(tmp_path, hilly):
    def warnings(place, elevation):
        ledger = gq.Ledger()
        gq.hazard.shaking_at(place, TOKYO_QUAKE, {"terrain": {"elevation": elevation}}, ledger=ledger)
        return ledger.warnings

    middle = layer([shapely.Point(0, 0)])
    assert warnings(middle, hilly) == []
    assert said(warnings(layer([shapely.Point(3500, 0)]), hilly), "hills.tif ends within 2 km")
    assert said(warnings(middle, raster(tmp_path / "km.tif", hills, 1000)), "has pixels of 1,00")
    assert said(warnings(points([(127.0, 37.5)]), 30), "fitted in Japan")


def test_place_with_no_position_has_no_ground(valley):
    places = layer([shapely.Point(0, 0), None])
    found = gq.hazard.shaking_at(places, TOKYO_QUAKE, {"terrain": valley}, liquefaction={}, ledger=gq.Ledger())
    assert found.status.tolist() == ["ok", "no geometry"]
    assert found.sigma_log10_vs30.notna().tolist() == [True, False]


def test_init_writes_a_study_that_runs_on_the_terrain_and_saves_it(tmp_path):
    town(0, 2)["buildings"].to_file(tmp_path / "buildings.gpkg")
    strips(-5000, 50, 5000, code=["41", "51"]).to_crs(4326).to_file(tmp_path / "14-1-2.geojson")
    raster(tmp_path / "dem10.tif", lambda x, y: 12)
    done = CliRunner().invoke(app, ["init", *map(str, tmp_path.iterdir()), "-o", str(tmp_path / "study.toml")])
    assert done.exit_code == 0
    keys = tomllib.loads((tmp_path / "study.toml").read_text("utf-8"))["ground"]
    assert keys == {"terrain": {"landform": {"path": "14-1-2.geojson"}, "elevation": {"path": "dem10.tif"}}}

    study = gq.Study.from_file(tmp_path / "study.toml")
    result = study.run()
    on_terrace = result.buildings.centroid.x < 50
    assert result.buildings.vs30.tolist() == pytest.approx(np.where(on_terrace, on_flat(12), on_flat(12, lowland=True)))
    assert "collapsed_on_vs30_400" not in result.totals
    assert {"14-1-2.geojson", "dem10.tif"} <= set(result.provenance.query("kind == 'input'").name)
    study.to_geotiffs(tmp_path / "out", pixel_m=25)
    with rasterio.open(tmp_path / "out/vs30.tif") as saved:
        assert saved.descriptions == ("vs30", "sigma_log10_vs30")
        assert saved.read(1).min() == pytest.approx(on_flat(12, lowland=True))


def test_tokyos_valleys_are_softer_than_its_terrace_and_its_lowland_is_softest(shared):
    ground = shared / "japan/ground"
    for row in pd.read_csv(ground / "landform_classes.csv").itertuples():
        assert set(map(int, row.gsi_codes.split())) <= set(GSI_CODES[row.name])
    maps = {"landform": ground / "landform_50m.tif", "elevation": ground / "elevation_250m.tif"}

    def vs30(box):
        places = points(np.random.default_rng(0).uniform(box[:2], box[2:], (3000, 2)))
        code = gq.hazard.values_at(places, maps["landform"], "code")
        found = gq.hazard.shaking_at(places, TOKYO_QUAKE, {"terrain": maps})
        return found.vs30.groupby(code).median()

    # The upper Kanda and Zenpukuji, the Shakujii, the lower Kanda, and the Meguro.
    rivers = [
        (139.60, 35.67, 139.68, 35.71),
        (139.62, 35.73, 139.72, 35.76),
        (139.70, 35.70, 139.75, 35.72),
        (139.68, 35.61, 139.73, 35.66),
    ]
    lowland = vs30((139.80, 35.68, 139.87, 35.76))[FLOOD_PLAIN]
    for box in rivers:
        medians = vs30(box)
        assert lowland < medians[FLOOD_PLAIN] < medians[TERRACE]
