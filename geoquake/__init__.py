"""geoquake: what an earthquake will do to a city.

A `Study` holds a city's layers and settings. Running it with an `Earthquake` gives a `Result`::

    import geoquake as gq

    study = gq.Study.from_file(gq.write_demo("demo"))  # a synthetic district
    result = study.run()
    print(result)
    result.to_geopackage("result.gpkg")

Each step of a study is also a function, in `io`, `inventory`, `hazard` and `assess`. The published formulas are in
`models`. A name is public if it is in the ``__all__`` of a module whose path has no leading underscore.
"""

from typing import TYPE_CHECKING, Any

from geoquake import _loading
from geoquake._version import __version__
from geoquake.errors import DownloadError, GeoquakeError, GeoquakeWarning, InputError, OutputError

if TYPE_CHECKING:
    from geoquake import assess, geo, hazard, inventory, io, models
    from geoquake._ledger import Ledger
    from geoquake._online.client import Connection
    from geoquake._online.download import Download, download
    from geoquake._online.rapid import rapid
    from geoquake.demo._write import write_demo
    from geoquake.hazard._earthquake import Earthquake, Fault
    from geoquake.hazard._given import Shaking
    from geoquake.hazard._ground import Ground
    from geoquake.hazard._isoseismals import Scenario
    from geoquake.hazard._liquefaction import Liquefaction
    from geoquake.hazard._stations import Stations
    from geoquake.io._layers.source import Layer
    from geoquake.io._maps.composite import Composite
    from geoquake.present._explorer import Explorer
    from geoquake.study._boreholes import Boreholes
    from geoquake.study._refit.refit import Refit, refit
    from geoquake.study._result import Result
    from geoquake.study._study import Study
    from geoquake.subjects._core.defaults import Defaults
    from geoquake.subjects.money._portfolio import Portfolio, PortfolioLoss
    from geoquake.subjects.streets._detours.detour import Detour

__all__ = [
    "Boreholes",
    "Composite",
    "Connection",
    "Defaults",
    "Detour",
    "Download",
    "DownloadError",
    "Earthquake",
    "Explorer",
    "Fault",
    "GeoquakeError",
    "GeoquakeWarning",
    "Ground",
    "InputError",
    "Layer",
    "Ledger",
    "Liquefaction",
    "OutputError",
    "Portfolio",
    "PortfolioLoss",
    "Refit",
    "Result",
    "Scenario",
    "Shaking",
    "Stations",
    "Study",
    "__version__",
    "assess",
    "download",
    "geo",
    "hazard",
    "inventory",
    "io",
    "models",
    "rapid",
    "refit",
    "write_demo",
]

# Loaded on first use, so that importing geoquake costs nothing.
_HOMES = {
    "Boreholes": "study._boreholes",
    "Composite": "io._maps.composite",
    "Connection": "_online.client",
    "Defaults": "subjects._core.defaults",
    "Detour": "subjects.streets._detours.detour",
    "Download": "_online.download",
    "Earthquake": "hazard._earthquake",
    "Explorer": "present._explorer",
    "Fault": "hazard._earthquake",
    "Ground": "hazard._ground",
    "Layer": "io._layers.source",
    "Ledger": "_ledger",
    "Liquefaction": "hazard._liquefaction",
    "Portfolio": "subjects.money._portfolio",
    "PortfolioLoss": "subjects.money._portfolio",
    "Refit": "study._refit.refit",
    "Result": "study._result",
    "Scenario": "hazard._isoseismals",
    "Shaking": "hazard._given",
    "Stations": "hazard._stations",
    "Study": "study._study",
    "download": "_online.download",
    "rapid": "_online.rapid",
    "refit": "study._refit.refit",
    "write_demo": "demo._write",
}


if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name in _HOMES:
            return getattr(_loading.load(_HOMES[name]), name)
        if name in __all__:
            return _loading.load(name)
        raise AttributeError(f"module 'geoquake' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
