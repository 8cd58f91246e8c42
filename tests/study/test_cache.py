import os
import pickle

import numpy as np
import pandas as pd
import pytest
import shapely

import geoquake as gq
from builders import TOKYO_QUAKE, said, town
from geoquake.geo import _cache


def run(folder, layers=None, quake=TOKYO_QUAKE, **settings):
    """The result, and the numbers of steps that were found and built."""
    steps = []
    result = gq.Study(**layers or town(0), cache=folder, **settings).run(quake, progress=steps.append)
    return result, *(int(word) for word in steps[-1].replace(",", "").split() if word.isdecimal())


def assert_same(result, expected):
    for name in expected.layers.keys() - {"provenance"}:
        pd.testing.assert_frame_equal(result.layers[name], expected.layers[name])


def test_another_earthquake_skips_all_geometry(tmp_path):
    *_, built = run(tmp_path)
    other = TOKYO_QUAKE.replace(magnitude=6.8)
    result, found, built_again = run(tmp_path, quake=other)
    assert found >= built > 6
    assert built_again == 0
    assert_same(result, gq.Study(**town(0)).run(other))


def test_changed_input_or_setting_is_never_answered_from_the_cache(tmp_path):
    run(tmp_path)
    moved = town(0)
    moved["buildings"].loc[3, "geometry"] = shapely.affinity.translate(moved["buildings"].geometry[3], 7)
    for layers, settings in ((moved, {}), (town(0), {"fire": {"distance_factor": 2}, "blockage": {"roadside_m": 9}})):
        result, found, built = run(tmp_path, layers, **settings)
        assert min(found, built) > 0
        assert_same(result, gq.Study(**layers, **settings).run(TOKYO_QUAKE))


def test_damaged_entries_are_rebuilt(tmp_path):
    expected, _, built = run(tmp_path)
    entries = sorted(tmp_path.iterdir())
    contents = [entry.read_bytes() for entry in entries]
    for number, (entry, data) in enumerate(zip(entries, contents, strict=True)):
        flipped = data[:200] + bytes([data[200] ^ 1]) + data[201:]
        entry.write_bytes([b"", data[: len(data) // 2], flipped, contents[number - 1]][number % 4])
    result, _, rebuilt = run(tmp_path)
    assert rebuilt == built
    assert_same(result, expected)


class Touches:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return self.path.touch, ()


def test_loading_runs_no_code_even_under_a_right_checksum(tmp_path):
    expected = run(tmp_path / "cache")[0]
    np.savez(tmp_path / "objects.npz", part_0=np.array([Touches(tmp_path / "ran")]))
    payloads = [(tmp_path / "objects.npz").read_bytes(), pickle.dumps(Touches(tmp_path / "ran"))]
    for number, entry in enumerate((tmp_path / "cache").iterdir()):
        entry.write_bytes(_cache._checksum(entry, payloads[number % 2]) + payloads[number % 2])
    assert_same(run(tmp_path / "cache")[0], expected)
    assert not (tmp_path / "ran").exists()


def test_only_long_unused_entries_are_removed(tmp_path):
    for name in ("old.geoquake", "notes.txt"):
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (0, 0))
    run(tmp_path)
    assert [(tmp_path / name).exists() for name in ("old.geoquake", "notes.txt")] == [False, True]


def test_cache_that_cannot_be_written_only_warns(tmp_path):
    (tmp_path / "file").touch()
    assert said(run(tmp_path / "file")[0].warnings, "could not be written")
    with pytest.raises(gq.InputError, match="name of a folder"):
        gq.Study(cache=True)


def test_changing_a_result_leaves_the_prepared_study_alone():
    study = gq.Study(**town(0))
    first = study.run(TOKYO_QUAKE)
    for layer in first.layers.values():
        for name in layer.select_dtypes(["float", "geometry"]):
            layer.loc[layer.index[:3], name] = None
    assert_same(study.run(TOKYO_QUAKE), gq.Study(**town(0)).run(TOKYO_QUAKE))
