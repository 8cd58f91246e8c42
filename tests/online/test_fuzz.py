"""Whatever a publisher's reply has had done to it, reading it gives a result or a DownloadError."""

import json
import zipfile
from contextlib import suppress
from io import BytesIO

import pytest
import shapely
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import geoquake as gq
from geoquake._online import census, jma, map_tiles, plateau, sites, terrain, usgs
from geoquake._online.client import Client
from geoquake._online.places import read_municipalities
from geoquake._online.tiles import covering
from publishers import country, layouts

HERE = shapely.Point(country.lonlat(100, 100))
TILE = covering(HERE, 16)[0]
CATALOGUE = {"cities": [{"year": 2025, "files": {"bldg": [{"code": "53393517", "url": "https://a/b", "fileSize": 9}]}}]}
EDITS = st.lists(
    st.tuples(
        st.floats(0, 0.999), st.sampled_from([b"", b"0", b"9" * 20, b"-", b'"', b"\xff", b"\x00", b",", b"\n", None])
    ),
    min_size=1,
    max_size=3,
)


def sample(pattern, zoom=16):
    return country.replies(pattern.format(**covering(HERE, zoom)[0]._asdict()))


def both_layers(path):
    return [map_tiles.read_tile(path, TILE, layer) for layer in (map_tiles.BUILDINGS, map_tiles.STREETS)]


READERS = {
    "municipalities": (lambda: sample(layouts.NAMES), read_municipalities),
    "census_areas": (lambda: sample(layouts.areas_path("13")), census.read_areas),
    "census_ages": (lambda: sample(layouts.ages_path("13")), census.read_ages),
    "map_tiles": (lambda: sample(layouts.GSI + "/experimental_bvmap/{z}/{x}/{y}.pbf"), both_layers),
    "elevation": (lambda: sample("dem_png/{z}/{x}/{y}", 12), terrain.read_elevation_tile),
    "landform": (lambda: sample("landformclassification1/{z}/{x}/{y}", 14), terrain.read_landform_tile),
    "sites": (lambda: sample(layouts.sites_path("13901")), sites.read_list),
    "plateau": (lambda: json.dumps(CATALOGUE).encode(), plateau.read_catalogue),
    "jma_list": (lambda: sample(f"{layouts.JMA}/list.json"), lambda path: jma.choose_latest(jma.read_list(path))),
    "usgs_event": (
        lambda: layouts.usgs_event("a1", (139, 35, 9), 7, {"grid.xml": b""})[layouts.usgs_path("a1")],
        usgs.read_event,
    ),
}


def mangled(data, edits):
    """In a zip it is the members that are changed, or its checksums would turn every case away."""
    if data.startswith(b"PK"):
        with zipfile.ZipFile(BytesIO(data)) as archive:
            members = {name: archive.read(name) for name in sorted(archive.namelist())}
        chosen = list(members)[int(edits[0][0] * 1000) % len(members)]
        return layouts.zipped(members | {chosen: mangled(members[chosen], edits)})
    for place, new in edits:
        at = int(place * len(data))
        data = data[:at] if new is None else data[:at] + new + data[at + 1 :]
    return data


def read(mirror, name, body):
    mirror.replies = lambda path: body
    with Client(gq.Connection(mirror=mirror.url, refresh=True), lambda step: None) as client:
        source = client.sources[name]
        with client.reading(client.get(source.at("https://sample/a", source.kind, source.max_mb))) as path:
            return READERS[name][1](path)


@pytest.mark.parametrize("name", READERS)
def test_the_samples_themselves_are_read(mirror, name):
    assert len(read(mirror, name, READERS[name][0]())) > 0


@pytest.mark.parametrize("name", READERS)
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=40)
@given(edits=EDITS)
def test_a_mangled_reply_gives_a_result_or_a_download_error(mirror, name, edits):
    with suppress(gq.DownloadError):
        assert read(mirror, name, mangled(READERS[name][0](), edits)) is not None
