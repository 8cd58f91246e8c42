"""The client against a real server that goes wrong in every way."""

import gzip
import hashlib
import subprocess
import sys
import threading

import numpy as np
import pytest
from loopback_only.sitecustomize import LeftLoopback, check_event

import geoquake as gq
from geoquake._online import transfer
from geoquake._online.client import CONNECTIONS, Client
from publishers import country, layouts
from publishers.server import WEB_PAGE, Mirror, cut_after, instead, status

LARGE = layouts.zipped({"a.bin": np.random.default_rng(0).bytes(3 * 2**20)})
AREAS = country.replies(layouts.areas_path("13"))


def connect(mirror, **keys):
    return Client(gq.Connection(mirror=mirror.url, **keys), lambda step: None)


def fetch(mirror, name="census_areas", **keys):
    with connect(mirror, **keys) as client:
        return client.get(client.sources[name], code="13").path.read_bytes()


def cached_files(tmp_path):
    return [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]


def test_the_mirror_is_asked_for_the_publishers_host_path_and_query_by_geoquake(mirror):
    assert fetch(mirror) == AREAS
    (request,) = mirror.requests
    assert request.path == f"/{layouts.areas_path('13')}"
    assert request.headers["User-Agent"].startswith(f"geoquake/{gq.__version__}")


def test_a_file_is_fetched_once_and_again_only_on_refresh(mirror):
    assert fetch(mirror) == fetch(mirror) == fetch(mirror, offline=True)
    assert len(mirror.requests) == 1
    fetch(mirror, refresh=True)
    assert len(mirror.requests) == 2


@pytest.mark.parametrize("damage", [lambda data: data[:-1], lambda data: data[:99] + b"\xff\x00" + data[101:]])
def test_a_cached_file_of_another_size_or_hash_is_fetched_again(mirror, tmp_path, damage):
    fetch(mirror)
    (file,) = (path for path in cached_files(tmp_path) if not path.suffix)
    file.write_bytes(damage(AREAS))
    with pytest.raises(gq.DownloadError, match="not in the cache"):
        fetch(mirror, offline=True)
    assert fetch(mirror) == AREAS


def test_a_busy_server_is_asked_again_after_pauses_that_double(mirror, monkeypatch):
    pauses = []
    monkeypatch.setattr(transfer.time, "sleep", pauses.append)
    mirror.fail("code=13", status(503), times=3)
    assert fetch(mirror) == AREAS
    assert pauses == [0.001, 0.002, 0.004]


def test_retry_after_is_obeyed_but_not_for_hours(mirror, monkeypatch):
    pauses = []
    monkeypatch.setattr(transfer.time, "sleep", pauses.append)
    mirror.fail("code=13", status(429, Retry_After="7"), times=1)
    mirror.fail("code=13", status(429, Retry_After="7200"))
    with pytest.raises(gq.DownloadError, match="pause of 7200 s"):
        fetch(mirror)
    assert pauses == [7]


def silent(handler, body):
    threading.Event().wait(0.5)


def trickle(handler, body):
    handler.reply(200, b"", length=len(body))
    for byte in body[:30]:
        handler.wfile.write(bytes([byte]))
        threading.Event().wait(0.02)


def endless(handler, body):
    handler.reply(200, b"", length=False)
    for _ in range(60):
        handler.wfile.write(bytes(10**6))


FAILURES = {
    "always busy": (status(500), "answered 500", 4),
    "forbidden": (status(403), "answered 403", 1),
    "silent": (silent, "silent for 0.1 s", 4),
    "trickling": (trickle, "too slowly|silent", 4),
    "a web page": (WEB_PAGE, r"web page \(HTML\), and not the zip", 1),
    "empty": (instead(b""), "is empty", 1),
    "always cut": (cut_after(10), "cut short", 4),
    "short, and says so": (instead(AREAS[:-40]), "not a whole zip", 1),
    "damaged inside": (instead(AREAS[:200] + bytes(8) + AREAS[208:]), "not a whole zip", 1),
    "claims to be huge": (lambda handler, body: handler.reply(200, body, length=10**9), "limit of 50 MB", 1),
    "endless": (endless, "limit of 50 MB", 1),
    "unpacks to be huge": (instead(gzip.compress(bytes(51 * 10**6), 1)), "limit of 50 MB", 1),
    "a zip that does": (instead(layouts.zipped({"a.txt": bytes(70 * 2**20)})), "unpack to more", 1),
    "a path above": (instead(layouts.zipped({"a/../../b.txt": b"x"})), "path outside itself", 1),
    "a path from the root": (instead(layouts.zipped({"/b.txt": b"x"})), "path outside itself", 1),
    "a path on a drive": (instead(layouts.zipped({"C:\\b.txt": b"x"})), "path outside itself", 1),
    "redirects in a circle": (
        lambda handler, body: handler.reply(302, b"", {"Location": handler.path}),
        "without end",
        6,
    ),
    "redirects to a missing page": (status(302, Location="/login"), "answered 404", 2),
}


@pytest.mark.parametrize("name", FAILURES)
def test_a_bad_reply_is_refused_after_bounded_attempts_and_nothing_stays(mirror, tmp_path, name):
    fault, cause, attempts = FAILURES[name]
    mirror.fail("statsId", fault)
    with pytest.raises(gq.DownloadError, match=cause) as error:
        fetch(mirror, "census_ages", timeout_s=0.1 if name in ("silent", "trickling") else 20)
    assert len(mirror.requests) == attempts
    assert f"https://{layouts.ages_path('13')}" in str(error.value)
    assert "by hand" in str(error.value)
    assert cached_files(tmp_path) == []


def test_a_broken_transfer_goes_on_where_it_stopped():
    with Mirror(lambda path: LARGE) as mirror:
        mirror.fail("", cut_after(1000), times=2)
        assert fetch(mirror) == LARGE
    assert [request.headers.get("Range") for request in mirror.requests] == [None, "bytes=1000-", "bytes=2000-"]


@pytest.mark.parametrize("has_changed", [False, True])
def test_a_later_run_goes_on_with_a_large_file_unless_it_has_changed(tmp_path, has_changed):
    with Mirror(lambda path: LARGE) as mirror:
        mirror.fail("", cut_after(2**19), times=4)
        with pytest.raises(gq.DownloadError, match="cut short"):
            fetch(mirror)
        wanted = AREAS if has_changed else LARGE
        mirror.replies = lambda path: wanted
        assert fetch(mirror) == wanted
    assert mirror.requests[-1].headers["Range"] == f"bytes={2**21}-"
    assert list((tmp_path / "cache/unfinished").iterdir()) == []


def test_the_wrong_part_of_a_file_is_not_joined_on():
    def from_the_start(handler, body):
        handler.reply(206, body, {"Content-Range": f"bytes 0-{len(body) - 1}/{len(body)}"})

    with Mirror(lambda path: LARGE) as mirror:
        mirror.faults[""] += [cut_after(1000), from_the_start]
        assert fetch(mirror) == LARGE


@pytest.mark.parametrize("headers", [{}, {"Content-Encoding": "gzip"}])
def test_a_gzipped_body_is_unpacked_whether_or_not_the_server_says_so(mirror, headers):
    mirror.fail("muni.js", lambda handler, body: handler.reply(200, gzip.compress(body), headers))
    assert fetch(mirror, "municipalities") == country.replies(layouts.NAMES)


def test_a_redirect_to_a_publisher_goes_to_the_mirror_too(mirror):
    mirror.fail("statsId", status(301, Location=f"https://{layouts.areas_path('13')}"))
    assert fetch(mirror, "census_ages") == AREAS


@pytest.mark.parametrize("body", [b"\x1a\x03abc\x1a\x03ab", b"\x1a\x83", b"abc"])
def test_a_vector_tile_whose_layers_do_not_add_up_is_not_kept(mirror, tmp_path, body):
    mirror.fail("bvmap", instead(body))
    with connect(mirror) as client, pytest.raises(gq.DownloadError, match="not a whole vector tile"):
        client.get(client.sources["map_tiles"], z=16, x=1, y=1)
    assert cached_files(tmp_path) == []


def test_a_stated_hash_is_checked(mirror):
    with connect(mirror) as client:
        source = client.sources["census_areas"]
        with pytest.raises(gq.DownloadError, match="SHA-256"):
            client.get(source, sha256="0" * 64, code="13")
        assert client.get(source, sha256=hashlib.sha256(AREAS).hexdigest(), code="13").record.size == len(AREAS)


def test_a_proxy_is_taken_from_the_environment(mirror, monkeypatch):
    with Mirror(country.replies, stands_for=mirror.url) as proxy:
        monkeypatch.setenv("HTTP_PROXY", proxy.url)
        assert fetch(mirror) == AREAS
    assert (len(proxy.requests), len(mirror.requests)) == (1, 0)


def test_many_files_share_a_few_connections(mirror):
    with connect(mirror) as client:
        replies = client.find_all([(client.sources["sites"], {"code": code}) for code in range(13850, 13950)])
    assert [number for number, reply in enumerate(replies) if reply] == [51, 52]
    assert len(mirror.connections) <= CONNECTIONS == 4


def test_the_first_failure_stops_the_other_requests(mirror):
    mirror.fail("csv", status(500), times=5000)
    with connect(mirror) as client, pytest.raises(gq.DownloadError):
        client.find_all([(client.sources["sites"], {"code": code}) for code in range(1000)])
    assert len(mirror.requests) < 400


def test_a_host_that_cannot_be_reached_is_given_up_for_the_rest_of_the_run(mirror, monkeypatch):
    pauses = []
    monkeypatch.setattr(transfer.time, "sleep", pauses.append)
    mirror.close()
    with connect(mirror) as client:
        for code in ("13", "11", "14"):
            with pytest.raises(gq.DownloadError, match="no connection could be made"):
                client.get(client.sources["census_areas"], code=code)
    assert len(pauses) == 3


def test_what_one_mirror_lacks_is_asked_of_another_but_not_of_itself_again(mirror):
    def find(server):
        with connect(server) as client:
            return client.find(client.sources["sites"], code="13901")

    with Mirror(lambda path: None) as empty:
        assert find(empty) is find(empty) is None
    assert len(empty.requests) == 1
    assert find(mirror) is not None


def test_one_mirrors_file_gives_way_to_anothers_but_serves_if_that_is_down(mirror):
    with Mirror(lambda path: LARGE) as other:
        assert fetch(other) == LARGE
    assert fetch(mirror) == AREAS
    assert fetch(other) == AREAS


def test_a_refresh_that_finds_nothing_leaves_the_cache_whole(mirror):
    fetch(mirror)
    mirror.fail("code=13", status(404))
    with pytest.raises(gq.DownloadError, match="keeps its copy"):
        fetch(mirror, refresh=True)
    assert fetch(mirror, offline=True) == AREAS


def test_an_address_can_be_replaced(mirror, tmp_path):
    addresses = tmp_path / "addresses.toml"
    addresses.write_text(f'census_ages = "https://{layouts.areas_path("{code}")}"')
    assert fetch(mirror, "census_ages", addresses=addresses) == AREAS


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('census_age = "https://a/{code}"', 'Did you mean "census_ages"'),
        ('census_ages = "file:///a/{code}"', "starts with"),
        ('census_ages = "https://a/{prefecture}"', "same {blanks}"),
        ('census_ages = "https://a/{code"', "same {blanks}"),
        ("census_ages = 3", "starts with"),
    ],
)
def test_a_bad_address_is_refused_before_any_request(mirror, tmp_path, line, words):
    (tmp_path / "addresses.toml").write_text(line)
    with pytest.raises(gq.InputError, match=words):
        fetch(mirror, addresses=tmp_path / "addresses.toml")


def test_a_cache_that_cannot_be_written_is_named(mirror, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(gq.OutputError, match=r"The cache .* cannot be written"):
        fetch(mirror, cache=tmp_path / "file")


def test_the_suite_stops_any_process_that_would_leave_loopback():
    # The guard is only told of such calls. None is made.
    check_event("socket.connect", (None, ("127.0.0.1", 80)))
    with pytest.raises(LeftLoopback):
        check_event("socket.getaddrinfo", ("elsewhere", 443))
    told = "import sys; sys.audit('socket.connect', None, ('elsewhere', 443))"
    assert b"LeftLoopback" in subprocess.run([sys.executable, "-c", told], capture_output=True).stderr
