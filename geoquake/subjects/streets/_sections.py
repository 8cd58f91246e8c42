"""The sections of the study file for streets, bridges and evacuation."""

from typing import ClassVar

from geoquake._settings import Positive
from geoquake.io._layers.source import Layer
from geoquake.subjects._core.works import Rows, Works
from geoquake.subjects.buildings._sections import BuildingSections
from geoquake.subjects.streets._blockage.frontage import BlockageSettings
from geoquake.subjects.streets._bridges.bridges import BridgeLayer
from geoquake.subjects.streets._evacuation.exits import EvacuationSettings
from geoquake.subjects.streets._network.links import StreetLayer
from geoquake.subjects.streets._reports.files import ReportLayer


class StreetSections(BuildingSections):
    """Streets, and getting out along them.

    Parameters
    ----------
    streets
        Centrelines, road polygons or a networkx graph.
    bridges
        Bridges, which close the roads on and under them when they fall.
    sites
        Evacuation sites.
    reports
        Field reports of roads and bridges, which take the place of the estimates.
    blockage
        How debris blocks a street.
    evacuation
        Who has to get out, and to where.
    """

    streets: StreetLayer | None = None
    bridges: BridgeLayer | None = None
    sites: Layer | None = None
    reports: ReportLayer | None = None
    blockage: BlockageSettings = BlockageSettings()
    evacuation: EvacuationSettings = EvacuationSettings()


class StreetWorks(Works):
    """Works on streets.

    Parameters
    ----------
    widen
        The links to widen. The buildings beside them stand back with the edge of the street.
    widen_to_m
        The width that they get, in metres. One that is wider already stays as it is.
    """

    LAYER: ClassVar[str] = "streets"
    KEYS: ClassVar[tuple[str, ...]] = ("widen",)

    widen: Rows = None
    widen_to_m: Positive = 6.0
