"""The sections of the study file for water."""

from typing import ClassVar

from geoquake.io._layers.source import Layer
from geoquake.subjects._core.sections import SharedSections
from geoquake.subjects._core.works import Rows, Works
from geoquake.subjects.water._settings import WaterSettings


class WaterSections(SharedSections):
    """The water supply.

    Parameters
    ----------
    pipes
        Lines with their material and diameter, or an EPANET file.
    pipe_lengths
        A table of the lengths of pipe in each zone, for the pipes that are not drawn.
    valves
        Points that cut the pipes into the segments that are shut for a repair.
    hydrants
        Points whose chance of being cut off is wanted.
    sources
        Reservoirs and works. With them, each junction gets its chance of being cut off.
    water
        The model of damage, and what to assume of the pipes.
    """

    pipes: Layer | None = None
    pipe_lengths: Layer | None = None
    valves: Layer | None = None
    hydrants: Layer | None = None
    sources: Layer | None = None
    water: WaterSettings = WaterSettings()


class WaterWorks(Works):
    """Works on the water supply.

    Parameters
    ----------
    replace_pipes
        The pipes to replace with ductile iron that has earthquake-resistant joints.
    """

    LAYER: ClassVar[str] = "pipes"
    KEYS: ClassVar[tuple[str, ...]] = ("replace_pipes",)

    replace_pipes: Rows = None
