"""Whatever is done to a file, geoquake's own parsers give a result or an InputError."""

import gzip
import json
import re
from contextlib import suppress

import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import geoquake as gq
from builders import TOKYO_QUAKE, borehole_xml, city_gml, jshis_hazard, lines, osm_file, points, shakemap_grid
from geoquake.io._maps.stations import StationLayer, read_stations
from geoquake.io._tables.record import read_record
from geoquake.io.formats._jma_bulletins import read_positions
from geoquake.subjects.fire._ignitions import read_ignitions
from publishers import layouts

HERE = points([(139.7, 35.7)])
CODE = str(gq.geo.mesh.code([139.7], [35.7], 5)[0])
ODD = [
    "",
    " ",
    "-1",
    "0",
    "nan",
    "inf",
    "1e999",
    "1e30",
    "9" * 25,
    "1.5",
    "あ",
    "<",
    '"',
    ",",
    "\n",
    "[]",
    "{}",
    "null",
    "２",
    "²",
]
EDITS = st.lists(
    st.tuples(st.floats(0, 0.999), st.sampled_from([*ODD, "twice", "stop"]), st.booleans()), min_size=1, max_size=3
)
RING = [[139.6, 35.6, 2], [139.8, 35.6, 2], [139.8, 35.6, 15], [139.6, 35.6, 15], [139.6, 35.6, 2]]
RUPTURE = {
    "metadata": {"mag": 7, "lon": 139.7, "lat": 35.6, "depth": 10},
    "features": [{"geometry": {"type": "MultiPolygon", "coordinates": [[RING]]}}],
}
STATION = {
    "id": "A",
    "geometry": {"type": "Point", "coordinates": [139.7, 35.7]},
    "properties": {
        "station_type": "seismic",
        "code": "A",
        "name": "A",
        "pga": 12.5,
        "pgv": 20,
        "vs30": 300,
        "channels": [],
    },
}
LANDFORM = {
    "type": "Feature",
    "properties": {"code": "10701"},
    "geometry": {"type": "Polygon", "coordinates": [[[139, 35], [140, 35], [140, 36], [139, 36], [139, 35]]]},
}
SEGMENT = {
    "type": "Feature",
    "geometry": {"type": "LineString", "coordinates": [[139.7, 35.7], [139.71, 35.7]]},
    "properties": {
        "subtype": "road",
        "class": "primary",
        "road_flags": [{"values": ["is_bridge"], "between": [0, 1]}],
        "width_rules": [{"value": 7.5}],
        "access_restrictions": [{"access_type": "denied", "when": {"heading": "forward"}}],
    },
}
MESH_CENSUS = (
    "KEY_CODE,HTKSYORI,HTKSAKI,T001142001,T001142019\n,,,人口（総数）,６５歳以上人口　総数\n"
    "5339454411,1,,100,26\n5339454412,2,5339454411,4,*\n"
)
BULLETIN = "".join(
    f"{record:<96}\r\n"
    for record in (
        "A2001032415275450 007 340795 012 1324161 014 464608167D   111 6 1",
        "1234567 241527583 B 52 280120 1234 N 1000 E 0900 Z 0500",
    )
)
VXSE = layouts.bulletin([(139.7, 35.7, "6+"), (139.8, 35.7, "震度５弱以上未入電")], "+3537.5+13940.7-16000/")
STATIONS_JSON = '[{"name": "観測点0", "lon": "139.7", "lat": "35.7"}]'


def shake(**keys):
    return gq.hazard.shaking_at(HERE, gq.Shaking(**keys))


def felt_at_one_station(path):
    """The bulletin in XML has no positions, so a list of stations goes beside it."""
    path.with_name("stations.json").write_text(STATIONS_JSON, encoding="utf-8")
    return gq.hazard.shaking_at(HERE, gq.Earthquake(bulletin=path))


def bulletin(path):
    path.with_name("code_p.dat").write_text("1234567\tname\t3542\t13942\t199604011200\t\r\n")
    gq.io.read_jma_events(path)
    return read_stations(StationLayer(path=path, event="2001-03-24"), gq.Ledger())


PARSERS = {
    "a.gml": (lambda path: city_gml("3.0", False), lambda path: gq.io.read_layer(path, "buildings")),
    "BED.xml": (lambda path: borehole_xml("4.00"), lambda path: gq.Boreholes(path).pl([300])),
    "grid.xml": (lambda path: shakemap_grid(4), lambda path: shake(path=path)),
    "P.csv": (lambda path: jshis_hazard(path, [CODE]).read_text(), lambda path: shake(path=path, field="T50_P02")),
    "Z.csv": (
        lambda path: f"# CODE, JCODE, AVS, ARV\n{CODE},9,250,1.5\n",
        lambda path: gq.hazard.values_at(HERE, path, "vs30"),
    ),
    "rupture.json": (
        lambda path: json.dumps(RUPTURE),
        lambda path: gq.hazard.shaking_at(HERE, gq.Earthquake(rupture=path)),
    ),
    "stationlist.json": (
        lambda path: json.dumps({"features": [STATION]}),
        lambda path: read_stations(StationLayer(path=path), gq.Ledger()),
    ),
    "earthquakes.csv": (
        lambda path: "id,study,total_collapse,half_collapse,direct_deaths,injured\na,a.toml,120,1300,2,45\n",
        lambda path: read_record(gq.Layer(path=path), gq.Ledger()),
    ),
    "map.osm": (
        lambda path: osm_file(
            path, [([(0, 0), (99, 0)], {"highway": "road", "layer": 1, "@action": "modify"})]
        ).read_text(),
        lambda path: gq.io.read_layer(path, "streets"),
    ),
    "segment.geojson": (lambda path: json.dumps(SEGMENT), lambda path: gq.io.read_layer(path, "streets")),
    "tblT001142Q5339.txt": (lambda path: MESH_CENSUS, lambda path: gq.io.read_layer(path, "zones")[:1]),
    "units.csv.gz": (
        lambda path: "lon,lat,height,高さ(cm),延床面積\ndeg,deg,ft,,坪\n139.7,35.7,24,700,30\n",
        lambda path: gq.io.read_layer(path, "buildings"),
    ),
    "S.csv": (lambda path: f"# CODE,BV,BI,EB,AMP,SI\n{CODE},40,5.4,600,0.7,6.1\n", lambda path: shake(path=path)),
    "fires.csv": (
        lambda path: "lon,lat,hour\n139.7,35.7,1.5\n",
        lambda path: read_ignitions(gq.Layer(path=path), gq.Ledger()).values,
    ),
    "i2001.dat": (lambda path: BULLETIN, bulletin),
    "VXSE5k.json": (lambda path: json.dumps(VXSE, ensure_ascii=False), felt_at_one_station),
    "VXSE53.xml": (lambda path: layouts.as_xml(VXSE), felt_at_one_station),
    "stations.json": (lambda path: STATIONS_JSON, read_positions),
    # One polygon of GSI's landform. Like the others, it gets up to three edits in each of 100 examples.
    "landform.geojson": (
        lambda path: json.dumps(LANDFORM),
        lambda path: gq.hazard.shaking_at(HERE, TOKYO_QUAKE, {"terrain": {"landform": path}}),
    ),
}


def mangled(text, edits):
    tokens = re.findall(r"[\d.]{1,6}|[^\W\d]+|[\s\S]", text)
    for place, new, only_numbers in edits:
        spots = [at for at, token in enumerate(tokens) if token[:1].isdigit() or not only_numbers] or [0]
        at = spots[int(place * len(spots))]
        tokens[at : None if new == "stop" else at + 1] = [{"twice": 2 * tokens[at], "stop": ""}.get(new, new)]
    return "".join(tokens)


def write(path, text):
    data = text.encode("cp932" if path.name in ("BED.xml", "i2001.dat") else "utf-8", "replace")
    path.write_bytes(gzip.compress(data) if path.suffix == ".gz" else data)
    return path


@pytest.mark.parametrize("name", PARSERS)
def test_the_samples_themselves_are_read(tmp_path, name):
    make, read = PARSERS[name]
    found = read(write(tmp_path / name, make(tmp_path / name)))
    assert len(getattr(found, "frame", found)) == 1


@pytest.mark.filterwarnings("ignore::geoquake.GeoquakeWarning")
@pytest.mark.parametrize("name", PARSERS)
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=100)
@given(edits=EDITS)
def test_mangled_file_gives_a_result_or_an_input_error(tmp_path, name, edits):
    make, read = PARSERS[name]
    with suppress(gq.InputError):
        assert read(write(tmp_path / name, mangled(make(tmp_path / name), edits))) is not None


@pytest.mark.parametrize(
    ("kind", "column", "low", "high"), [("streets", "width_m", 0.1, 300), ("bridges", "year_built", 600, 2100)]
)
@given(
    parts=st.lists(
        st.sampled_from([*ODD, "m", "'", "〜", "-", ";", "昭和", "H", "元", "年", "56", "1981", "."]), max_size=5
    )
)
def test_any_width_or_year_is_in_range_or_refused(kind, column, low, high, parts):
    with suppress(gq.InputError):
        value = gq.io.read_layer(lines([(0, 0), (9, 9)], **{column: "".join(parts)}), kind)[column].item()
        assert pd.isna(value) or low <= value <= high
