import pytest

from geoquake._online import transfer
from publishers import country
from publishers.server import Mirror


@pytest.fixture(autouse=True)
def _own_cache_and_short_pauses(tmp_path, monkeypatch):
    monkeypatch.setenv("GEOQUAKE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(transfer, "FIRST_PAUSE_SECONDS", 0.001)
    for name in ("http_proxy", "https_proxy", "all_proxy", "no_proxy"):
        monkeypatch.delenv(name, raising=False)
        monkeypatch.delenv(name.upper(), raising=False)


@pytest.fixture
def mirror():
    with Mirror(country.replies) as server:
        yield server
