"""The files here are synthetic, written from the documented layout."""

import io
import tarfile
import zipfile

import numpy as np
import pytest

import geoquake as gq
from builders import TOKYO_QUAKE, jshis_hazard, points, said

CODES = ["5339461111", "5339461112", "5339461113", "5339461114"]
SPOTS = points(np.column_stack(gq.geo.mesh.centre([*CODES, "5339461121"])))
AMPLIFICATION = (
    "# 表層地盤\n# VER. = 1.0\n#\n# CODE, JCODE, AVS, ARV, AVS_EB, AVS_REF\n"
    "5339461111, 11, 297.6, 1.29, -, 0\n5339461112, 15, 207.5, 1.75, 450.0, 1\n"
    "5339461113, 20, -, -, -, 0\n5339461114, 0, 0.0, 0.0, -, 0\n"
)


@pytest.fixture(params=["csv", "zip", "tar.gz", "folder"])
def amplification(request, tmp_path):
    path, name = tmp_path / f"Z-V4.{request.param}", "Z-V4-JAPAN-AMP-VS400_M250-5339.csv"
    if request.param == "zip":
        lines = AMPLIFICATION.replace("\n", "\r\n").splitlines(keepends=True)
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(f"Z/{name}", "".join(lines[:6]).encode("cp932"))
            archive.writestr("Z/another.csv", "".join(lines[:4] + lines[5:]).encode("cp932"))
    elif request.param == "tar.gz":
        with tarfile.open(path, "w:gz") as bundle:
            entry = tarfile.TarInfo(name)
            entry.size = len(AMPLIFICATION.encode())
            bundle.addfile(entry, io.BytesIO(AMPLIFICATION.encode()))
    else:
        file = path / name if request.param == "folder" else path
        file.parent.mkdir(exist_ok=True)
        file.write_bytes(AMPLIFICATION.encode())
    return path


def test_avs_and_arv_amplify_alike_and_landform_fills_their_gaps(amplification):
    by = {
        key: gq.hazard.shaking_at(SPOTS, TOKYO_QUAKE, gq.Ground(**{key: amplification}))
        for key in ("vs30", "amplification", "landform")
    }
    on_rock = gq.hazard.shaking_at(SPOTS, TOKYO_QUAKE, gq.Ground(vs30=600)).pgv_cms
    np.testing.assert_allclose(by["vs30"].pgv_cms, by["amplification"].pgv_cms, rtol=0.004)
    np.testing.assert_allclose(
        by["landform"].pgv_cms / on_rock, [1.41 * 1.29, 1.41 * 1.75, 2.12, np.nan, np.nan], rtol=0.004
    )
    assert by["vs30"].status.tolist() == ["ok"] * 2 + ["no ground data"] * 3
    assert by["landform"].landform.tolist()[:3] == ["alluvial_fan", "delta", "filled_land"]


@pytest.mark.parametrize(
    ("level", "pgv", "years"),
    [
        ("T50_P39", 20, "101"),
        ("T50_P10", 40, "475"),
        ("T30_P06", 41, "485"),
        ("T50_P05", 55, "975"),
        ("T30_P03", 56, "985"),
        ("t50_p02", 80, "2,475"),
    ],
)
def test_each_level_gives_its_own_surface_motion(tmp_path, level, pgv, years):
    ledger, path = gq.Ledger(), jshis_hazard(tmp_path / "P-Y2024.csv", CODES, missing=CODES[3])
    field = gq.hazard.shaking_at(SPOTS, gq.Shaking(path=path, field=level), ledger=ledger)
    np.testing.assert_array_equal(field.pgv_cms, [pgv] * 3 + [np.nan] * 2)
    assert field.jma_intensity[0] == round(2.68 + 1.72 * np.log10(pgv), 1)
    assert said(ledger.assumptions, f"once in {years} years")


@pytest.mark.parametrize(
    ("field", "words"), [(None, "choose a level"), ("T50_P03", "T50_P02"), ("T50_P02_BV", "bedrock")]
)
def test_a_wrong_level_is_explained(tmp_path, field, words):
    with pytest.raises(gq.InputError, match=words):
        gq.hazard.shaking_at(SPOTS, gq.Shaking(path=jshis_hazard(tmp_path / "p.csv", CODES), field=field))


def test_codes_ending_in_n_are_on_the_tokyo_datum(tmp_path):
    (tmp_path / "old.csv").write_text("# CODE, JCODE, AVS, ARV\n5339461111N, 9, 300, 1.3\n")
    shifted = SPOTS.set_crs("EPSG:4301", allow_override=True).to_crs("EPSG:4326")
    ledger = gq.Ledger()
    assert gq.hazard.values_at(shifted, tmp_path / "old.csv", "vs30", ledger=ledger)[0] == 300
    assert gq.hazard.values_at(SPOTS[:1], tmp_path / "old.csv", "vs30").isna().all()
    assert said(ledger.assumptions, "Tokyo Datum")


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("533946, 9, 300, 1.3", "not a 250 m mesh code"),
        ("5339461111, 9, soft, 1", "soft"),
        ("5339461111, 9", "Expected 4 columns"),
        ("5339461112, 9, 200, 1", "two different values"),
    ],
)
def test_bad_rows_are_named(tmp_path, row, words):
    (tmp_path / "z.csv").write_text(f"# CODE, JCODE, AVS, ARV\n5339461112, 9, 300, 1.3\n{row}\n")
    with pytest.raises(gq.InputError, match=words):
        gq.hazard.values_at(SPOTS, tmp_path / "z.csv", "vs30")
