"""EPANET files mean what they mean to EPANET. All networks here are synthetic."""

import itertools
import math
import sys
from contextlib import suppress

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import geoquake as gq
from builders import layer, said
from geoquake.io.formats._epanet import file as epanet_file
from geoquake.io.formats._epanet.damaged import write_damaged

pytestmark = pytest.mark.filterwarnings("ignore::geoquake.GeoquakeWarning", "ignore:Not all curves were used")
# The chance that 1 km of 100 mm cast iron is damaged at 80 cm/s, by the Waterworks Association's curve.
P_KM = 1 - math.exp(-3.11e-3 * 65**1.3)
FEED = "P1 R J1 1000 100 100"
SECTIONS = {
    "JUNCTIONS": "J1 0 1\nJ2 0 1",
    "RESERVOIRS": "R 50",
    "PIPES": f"{FEED}\nP2 J1 J2 1000 100 100",
    "OPTIONS": "Units LPS",
    "COORDINATES": "R 100 100\nJ1 1100 100\nJ2 2100 100",
}


def network(**changes):
    return "".join(f"[{name}]\n{text}\n" for name, text in (SECTIONS | changes).items())


@pytest.fixture
def inp(tmp_path):
    def write(text=None, encoding="utf-8", **changes):
        path = tmp_path / "net.inp"
        path.write_bytes((text or network(**changes)).encode(encoding))
        return path

    return write


def run(path, **sections):
    pipes = {"path": path, "crs": "EPSG:6677"}
    return gq.Study(pipes=pipes, water={"default_material": "cast_iron"}, **sections).run(gq.Shaking(pgv_cms=80))


def read(path, ledger=None):
    return gq.io.read_layer({"path": path, "crs": "EPSG:6677"}, "pipes", ledger=ledger or gq.Ledger())


def cut_off(result):
    return result.water_nodes.set_index("node_id").p_cut_off


def test_a_file_of_version_2_3_is_read_without_wntr(inp, monkeypatch):
    monkeypatch.setitem(sys.modules, "wntr", None)
    result = run(inp(LEAKAGE="P1 1 0.5", OPTIONS="UNITS CMS\nBACKFLOW ALLOWED YES\nPRESSURE BAR"))
    assert result.pipes.length_m.tolist() == [1000, 1000]
    assert cut_off(result)["J1"] == pytest.approx(P_KM)
    assert not result.warnings


@pytest.mark.parametrize(
    ("options", "metric"),
    [("Units SI", True), ("unit cmh", True), ("UNITS GPM\nUNITS MLD", True), ("Units IMGD", False), ("", False)],
)
def test_the_unit_of_flow_sets_those_of_length_and_diameter(inp, options, metric):
    ledger = gq.Ledger()
    pipes = read(inp(OPTIONS=options, PIPES="P1 R J1 1000 40 100"), ledger)
    expected = (1000, 40) if metric else (304.8, 1016)
    assert (pipes.length_m.item(), pipes.diameter_mm.item()) == pytest.approx(expected)
    assert bool(said(ledger.warnings, "states no Units")) == (not options)


def test_a_closed_pipe_to_a_second_source_feeds_nothing_but_is_still_damaged(inp):
    result = run(inp(JUNCTIONS="J1 0 1", RESERVOIRS="R 50\nJ2 50", PIPES=f"{FEED}\nP2 J1 J2 1000 100 100 0 Closed"))
    assert cut_off(result)["J1"] == pytest.approx(P_KM)
    assert result.pipes.p_damage.tolist() == pytest.approx([P_KM, P_KM])
    assert said(result.assumptions, "carrying no water: 1 link (first: P2)")


SHUT = f"{FEED}\nX J1 J2 10 100 100 closed"
OPEN = f"{FEED}\nX J1 J2 10 100 100"
RULE = "RULE 1\nIF SYSTEM TIME > 2\nTHEN LINK P1 STATUS IS OPEN\nAND LINK X STATUS IS OPEN"
ONLY_ASKS = "RULE 1\nIF SYSTEM TIME > 2\nAND LINK X STATUS IS OPEN\nTHEN LINK P1 STATUS = OPEN"


@pytest.mark.parametrize(
    ("changes", "is_fed"),
    [
        ({"PIPES": SHUT}, False),
        ({"PIPES": SHUT, "STATUS": "X open"}, True),
        ({"PIPES": OPEN, "STATUS": "X Closed"}, False),
        ({"PIPES": OPEN, "STATUS": "W Y Closed"}, False),
        ({"PIPES": f"{FEED}\n10 J1 J2 10 100 100", "STATUS": "9 11 Closed"}, False),
        ({"PIPES": OPEN, "STATUS": "X 0"}, True),
        ({"PIPES": OPEN, "CONTROLS": "LINK X CLOSED AT TIME 0"}, False),
        ({"PIPES": OPEN, "CONTROLS": "LINK X CLOSED AT TIME 3"}, True),
        ({"PIPES": SHUT, "CONTROLS": "LINK X OPEN IF NODE J2 BELOW 10"}, True),
        ({"PIPES": SHUT, "CONTROLS": "LINK X OPEN IF NODE J2 BELOW 10 DISABLED"}, False),
        ({"PIPES": SHUT, "RULES": RULE}, True),
        ({"PIPES": SHUT, "RULES": f"{RULE}\nDISABLED"}, False),
        ({"PIPES": SHUT, "RULES": ONLY_ASKS}, False),
        ({"PIPES": f"{FEED}\nX J1 J2 10 100 100 0 CV"}, True),
        ({"PIPES": f"{FEED}\nX J2 J1 10 100 100 0 CV"}, False),
        ({"PUMPS": "X J1 J2 POWER 5"}, True),
        ({"PUMPS": "X J2 J1 POWER 5"}, False),
        ({"PUMPS": "X J1 J2 POWER 5 SPEED 0"}, False),
        ({"PUMPS": "X J1 J2 POWER 5 PATT A", "STATUS": "X 0", "PATTERNS": "A 0 1"}, True),
        ({"VALVES": "X J2 J1 100 PRV 20"}, False),
        ({"VALVES": "X J2 J1 100 PSV 20", "STATUS": "X OPEN"}, True),
        ({"VALVES": "X J2 J1 100 FCV 20"}, True),
        ({"VALVES": "X J1 J2 100 PCV 0 2"}, False),
        ({"VALVES": "X J1 J2 100 TCV 0"}, True),
        ({"PIPES": SHUT, "DEMANDS": "J2 1\nJ2 -3"}, True),
    ],
)  # fmt: skip
def test_water_reaches_a_node_only_where_epanet_lets_it(inp, changes, is_fed):
    nodes = run(inp(**{"PIPES": FEED} | changes)).water_nodes.set_index("node_id")
    assert nodes.status["J2"] == ("ok" if is_fed else "joined to no source")


@pytest.mark.parametrize("seed", range(4))
def test_cut_off_with_closed_and_one_way_pipes_matches_enumeration(inp, seed):
    rng = np.random.default_rng(seed)
    names = ["R", "A", "B", "C", "D"]
    links = [(*rng.choice(names, 2, replace=False), rng.choice(["Open", "CV", "CV", "Closed"])) for _ in range(8)]
    result = run(
        inp(
            JUNCTIONS="\n".join(names[1:]),
            PIPES="\n".join(f"P{n} {a} {b} 1000 100 100 0 {state}" for n, (a, b, state) in enumerate(links)),
            COORDINATES="\n".join(f"{name} {rng.uniform(1, 1500)} {rng.uniform(1, 1500)}" for name in names),
        )
    )
    expected = pd.Series(0.0, names)
    for sound in itertools.product([True, False], repeat=len(links)):
        graph = nx.DiGraph({"R": []})
        for a, b, state in itertools.compress(links, sound):
            graph.add_edges_from({"Open": [(a, b), (b, a)], "CV": [(a, b)], "Closed": []}[state])
        expected[list(set(names) - nx.descendants(graph, "R") - {"R"})] += np.where(sound, 1 - P_KM, P_KM).prod()
    assert cut_off(result).fillna(1)[names].tolist() == pytest.approx(expected.tolist())


@pytest.mark.parametrize(
    ("pipe", "km_at_risk"),
    [
        ("J1 J2 1000 100 100 CV", (2, 2)),
        ("J2 J1 1000 100 100 CV", (2, np.nan)),
        ("J1 J2 1000 100 100 Closed", (1, np.nan)),
    ],
)
def test_a_check_valve_parts_no_valve_segment_and_a_closed_pipe_does(inp, pipe, km_at_risk):
    result = run(inp(PIPES=f"{FEED}\nP2 {pipe}"), valves=layer([shapely.Point(600, 100)]))
    expected = 1 - (1 - P_KM) ** np.array(km_at_risk)
    np.testing.assert_allclose(cut_off(result)[["J1", "J2"]], expected, rtol=1e-3)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp932", "utf-16"])
def test_words_are_split_as_epanet_splits_them(inp, encoding):
    pipes = '"old main" R J1 1000 100 100 ;配水本管です\n配水　2\tJ1\tJ2\t500\t80'
    text = "made by a script\n" + network(
        PIPES=pipes, TAGS='link "old main" DIP', VERTICES="gone 1 1\n配水　2 1500 400"
    )
    text = text.replace("[PIPES]", "[pipes];all") + "[END]\n[PIPES]\nP9 R J2 1 100 1"
    found = read(inp(text.replace("\n", "\r\n"), encoding))
    assert found.pipe_id.tolist() == ["old main", "配水　2"]
    assert found.tag[0] == "DIP"
    assert found.geometry[1].coords[:] == [(1100, 100), (1500, 400), (2100, 100)]


def test_a_comment_in_no_known_encoding_stops_nothing(inp):
    assert len(read(inp(encoding="latin-1", TITLE="a \x8d\xff b"))) == 2


@pytest.mark.parametrize(
    ("changes", "warning", "column", "value"),
    [
        ({"STATSU": "P2 closed"}, "[STATSU] is no section", "flow", "both"),
        ({"PIPES": f"{FEED}\nP2 J1 J2"}, "330 and 10", "length_m", 330),
        ({"PIPES": f"{FEED}\nP2 J1 J2 1 99999 100"}, "dummies", "diameter_mm", 6000),
        ({"COORDINATES": "R 100 100\nJ1 1100 100"}, "1 node (first: J2)", "status", "no geometry"),
        ({"COORDINATES": "R 90000 100\nJ1 91000 100\nJ2 0 0"}, "1 node (first: J2)", "status", "no geometry"),
    ],
)
def test_what_is_odd_is_read_with_a_warning(inp, changes, warning, column, value):
    ledger = gq.Ledger()
    assert read(inp(**changes), ledger)[column][1] == value
    assert said(ledger.warnings, warning)


def test_a_node_may_stand_at_the_origin(inp):
    assert read(inp(COORDINATES="R 0 0\nJ1 1000 0\nJ2 2000 0")).length.tolist() == [1000, 1000]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"PIPES": "P1 R J9 1 100 100"}, r'line 7, in \[PIPES\]: there is no node "J9"'),
        ({"PIPES": "P1 R J1 1,5 100 100"}, 'line 7.*length "1,5" is not a number'),
        ({"PIPES": f"{FEED}\n{FEED}"}, 'line 8.*line 7 has a link "P1" too'),
        ({"PIPES": f"{FEED} 0 shut"}, '"shut" is not a known status'),
        ({"OPTIONS": "Units M3H"}, '"M3H" is not a known unit of flow'),
        ({"STATUS": "P9 closed"}, 'no link "P9"'),
        ({"COORDINATES": "", "OPTIONS": "Map town.map"}, "Copy them in from town.map"),
        ({"PIPES": ""}, "no pipes"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(inp, changes, words):
    with pytest.raises(gq.InputError, match=f"^net.inp.*{words}"):
        read(inp(**changes))


def test_a_file_over_the_limit_is_refused(inp, monkeypatch):
    monkeypatch.setattr(epanet_file, "MAX_BYTES", 50)
    with pytest.raises(gq.InputError, match="over the limit"):
        read(inp())


def damaged(path, leaks=0, breaks=0):
    pytest.importorskip("wntr")
    damage = pd.DataFrame({"pipe_id": ["P1"], "leaks": leaks, "breaks": breaks})
    return write_damaged(path, path.with_name("damaged.inp"), damage)


def simulated(path):
    """EPANET's own results for the file that was written."""
    wntr = pytest.importorskip("wntr")
    model = wntr.network.WaterNetworkModel(str(path.with_name("damaged.inp")))
    return wntr.sim.EpanetSimulator(model).run_sim(str(path.with_name("run")))


HALF = f"{FEED}\nP2 J1 J2 500 100 100"


@pytest.mark.parametrize(
    ("changes", "head_m"),
    [
        ({"PIPES": HALF, "JUNCTIONS": "J1 0 0.001\nJ2 0 0.001", "OPTIONS": "UNITS CMS"}, 48.21),
        ({"PIPES": HALF, "RESERVOIRS": "", "TANKS": "R 50", "OPTIONS": "unit si\nBACKFLOW ALLOWED YES"}, 48.21),
        ({"PIPES": HALF, "RESERVOIRS": "R 40 5 0 10 0 0"}, 43.21),
        ({"PIPES": HALF, "CONTROLS": "LINK P2 CLOSED AT TIME 0 DISABLED"}, 48.21),
        ({"VALVES": "V J1 J2 30 PCV 50 2"}, 47.612),
        ({"VALVES": "V J1 J2 30 PCV 50 2 C", "CURVES": "C 0 0 VALVE\nC 50 20\nC 100 100"}, 43.33),
        ({"VALVES": "V J1 J2 100 PRV 2", "OPTIONS": "UNITS LPS\nPRESSURE BAR"}, 20.405),
        ({"VALVES": "V J1 J2 100 PRV 9", "STATUS": "V 200", "OPTIONS": "UNITS LPS\nPRESSURE KPA"}, 20.404),
    ],
)
def test_the_written_network_has_the_heads_that_epanet_2_3_5_gave_the_original(inp, changes, head_m):
    path = inp(**{"PIPES": FEED} | changes)
    damaged(path)
    assert simulated(path).node["head"]["J2"].iloc[0] == pytest.approx(head_m, abs=0.01)


def test_times_keep_their_units(inp):
    times = "Dura 2 days\nHydr Time 30 min\nStart Clocktime 12:30 AM\nPatt Start 1:30"
    path = inp(TIMES=times, CONTROLS="link P2 closed at time 120 MIN")
    found = damaged(path).options.time
    assert (found.duration, found.hydraulic_timestep, found.start_clocktime) == (172_800, 1800, 1800)
    assert found.pattern_start == 5400
    assert simulated(path).link["status"]["P2"][[3600, 7200]].tolist() == [1, 0]


def test_a_broken_pipe_stays_shut_and_its_rule_still_works_the_others(inp):
    rule = "RULE 1\nIF SYSTEM TIME >= 1\nTHEN PIPE P1 STATUS IS OPEN\nAND PIPE P3 STATUS IS OPEN"
    pipes = f"{HALF}\nP3 R J2 100 100 100 0 Closed"
    path = inp(PIPES=pipes, RULES=rule, CONTROLS="LINK P1 OPEN AT TIME 2", TIMES="Duration 3")
    damaged(path, breaks=1)
    assert simulated(path).link["status"].iloc[-1][["P1", "P3"]].tolist() == [0, 1]


@pytest.mark.parametrize("exponent", [0.5, 1.1])
def test_a_leak_has_the_flow_of_an_orifice_whatever_the_emitter_exponent(inp, exponent):
    options = f"Units LPS\nEmitter Exponent {exponent}"
    path = inp(JUNCTIONS="J1\nJ2", RESERVOIRS="R 15", PIPES=HALF.replace("1000", "0.01"), OPTIONS=options)
    damaged(path, leaks=1)
    orifice = 0.75 * 0.05 * math.pi * 0.05**2 * math.sqrt(2 * 9.81 * 15)
    assert simulated(path).link["flowrate"]["P1"].iloc[0] == pytest.approx(orifice, rel=0.01)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"LEAKAGE": "P1 1 0.5"}, r"without \[LEAKAGE\]"),
        ({"OPTIONS": "Units LPS\nBackflow Allowed No"}, "Backflow Allowed No"),
        ({"MIXING": "gone FIFO"}, r"without \[MIXING\]"),
        ({"PIPES": f'{FEED}\n"P 2" J1 J2 1 100 100'}, "underscores"),
    ],
)
def test_what_the_written_network_lacks_is_warned_of(inp, changes, words):
    pytest.importorskip("wntr")
    path = inp(**changes)
    with pytest.warns(gq.GeoquakeWarning, match=words):
        model = run(path).to_epanet(path.with_name("damaged.inp"))
    assert model.num_pipes == 2


def test_what_wntr_refuses_is_told_in_plain_words(inp):
    with pytest.raises(gq.InputError, match=r"^net.inp: .*cannot take its \[PUMPS\]. Check .* exists.$"):
        damaged(inp(PUMPS="U J1 J2 HEAD absent"))


RICH = network(
    TANKS="T 40 5 0 10 20 0",
    PUMPS="U J2 T HEAD C SPEED 1",
    VALVES="V J1 J2 100 PCV 50 2 C",
    CURVES="C 10 20",
    DEMANDS="J1 2",
    EMITTERS="J1 0.1",
    STATUS="P2 Closed",
    CONTROLS="LINK U OPEN IF NODE T BELOW 3\nLINK V 20 AT CLOCKTIME 3 PM",
    RULES="RULE 1\nIF TANK T LEVEL > 8\nTHEN PUMP U STATUS IS CLOSED",
    TIMES="Duration 2 days",
    VERTICES="P1 500 200",
)
ODD_WORDS = ["", "0", "-1", "1e308", "nan", "x", '"', ";", "\n", "[", "[END]", "[PIPES]", "J1", "1:2:3:4", "\0", "　"]


@pytest.mark.parametrize("act", [read, lambda path: damaged(path, leaks=1)], ids=["read", "write"])
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture], max_examples=60)
@given(edits=st.lists(st.tuples(st.integers(0, 999), st.sampled_from(ODD_WORDS)), max_size=3))
def test_a_mangled_file_gives_a_result_or_an_input_error(inp, act, edits):
    words = RICH.replace("\n", " \n ").split(" ")
    for place, word in edits:
        words[place % len(words)] = word
    with suppress(*[gq.InputError] * bool(edits)):
        assert act(inp(" ".join(words))) is not None
