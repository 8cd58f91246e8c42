import pytest

import geoquake as gq

SHAKING = "[shaking]\npgv_cms = 100\n"
FAULT = (
    "[[earthquake.fault]]\nlon = 139\nlat = 35\nstrike_deg = 0\ndip_deg = 90\nlength_km = 9\nwidth_km = "
    "9\ntop_depth_km = 3\n"
)


def study(folder, text, encoding="utf-8"):
    (folder / "study.toml").write_text(text, encoding)
    return gq.Study.from_file(folder / "study.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp932", "utf-16"])
def test_paths_start_from_the_file_in_any_encoding(tmp_path, encoding):
    (tmp_path / "データ").mkdir()
    (tmp_path / "データ" / "建物.csv").write_text("lon,lat,kind\n139.7,35.7,1\n")
    text = f"{SHAKING}[buildings]\npath = 'データ\\建物.csv'\ncolumns.structure = 'kind'\nvalues.structure.1 = 'rc'\n"
    assert study(tmp_path, text, encoding).run().buildings.structure.tolist() == ["rc"]


def test_fault_of_several_segments(tmp_path):
    assert len(study(tmp_path, "[earthquake]\nmagnitude = 7\n" + FAULT * 2).earthquake.fault) == 2


def test_table_named_without_quotes(tmp_path):
    (tmp_path / "widths.csv").write_text("road_class;width\nprimary;9\n")
    (problem,) = study(tmp_path, f"{SHAKING}[tables]\nstock.street_width = 'widths.csv'\n").check()
    assert "stock.street_width: no column width_m" in problem


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "needs an .earthquake."),
        ("[earthquake]\nmagnitude = 7\n" + FAULT + SHAKING, "not both"),
        (
            "[earthquake]\nmagnitude = 7\n" + FAULT.replace("dip_deg", "dip"),
            r'fault.#1.dip: unknown key. Did you mean "dip_deg"',
        ),
        (SHAKING + "[building]\npath = 'b.csv'", 'study.toml, building: unknown key. Did you mean "buildings"'),
        (SHAKING + "[ground]\nvs30 = { paht = 'a.tif' }", 'Did you mean "path"'),
        (SHAKING + "[evacuation]\nrequired_width_m = -1", "evacuation.required_width_m: should be greater than 0"),
        (SHAKING + "[evacuation]\nrequired_width_m = true", "should be a number"),
        (SHAKING + "[buildings]\npath = 3", "path should be text"),
        (SHAKING + "[buildings]\npath = 'b.csv'\ncrs = 'JGD'", "not a known CRS"),
        (SHAKING + '[buildings]\npath = "C:\\data\\b.csv"', "(?s)line 4.*backslash"),
        ("[shaking]\npgv_cms = 7,3", "decimals with a point"),
        ("version = 2\n" + SHAKING, "up to version 1"),
    ],
)
def test_mistake_is_explained(tmp_path, text, words):
    with pytest.raises(gq.InputError, match=words):
        study(tmp_path, text)
