"""From a study's inputs to a city that is ready for any earthquake."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from pyproj import CRS

from geoquake._arrays import ints
from geoquake._ledger import Ledger
from geoquake._notes import Count
from geoquake._notes.messages import ZONE
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT, Plane
from geoquake.geo._overlay.sampling import Samples
from geoquake.io._layers.source import crs_of
from geoquake.study._file import StudySections
from geoquake.subjects._core.area import Area, Box, zone_samples
from geoquake.subjects._core.city import XY, City, District, Placement
from geoquake.subjects._core.inputs import Inputs, Progress
from geoquake.subjects._core.messages import TOTALS_OF_PLACE
from geoquake.subjects._core.subject import Subject
from geoquake.subjects._core.zones import Zones, build_zones
from geoquake.subjects._list import SUBJECTS


class Frame(NamedTuple):
    """Where a study is.

    Attributes
    ----------
    plane, crs, zones
        As a `District` has them.
    to_cover
        Points that the cells must cover, besides those of the subjects that are prepared.
    """

    plane: Plane
    crs: CRS
    zones: Zones | None
    to_cover: tuple[XY, ...] = ()


def _note_place(zones: Zones, ledger: Ledger) -> None:
    """Say what the totals of a study with a margin are for, or refuse one that has nothing else."""
    in_place = ~zones.margin.zones
    if not (zones.layer.status[in_place] == "ok").any():
        raise InputError(
            f"{zones.layer.raw.origin}: every usable zone has yes in in_margin, so there is no place to give totals "
            "for. Put no in the zones of the place, or remove the column."
        )
    ledger.assume(TOTALS_OF_PLACE(zones=Count(len(np.unique(zones.whole[in_place])), ZONE)))


def zones_of(inputs: Inputs, plane: Plane, ledger: Ledger) -> Zones | None:
    """The study's zones with their census, if it has any."""
    if "zones" not in inputs.layers:
        return None
    zones = build_zones(inputs.layers["zones"], plane, ledger, inputs.tables.get("census"))
    if zones.margin.exists:
        _note_place(zones, ledger)
    return zones


def _frame(sections: StudySections, inputs: Inputs, box: Box | None, ledger: Ledger) -> Frame:
    corners: list[Any] = [layer.corners() for layer in inputs.layers.values()]
    if box:
        corners.append((box[0::2], box[1::2]))
    plane = Plane.around(*np.hstack(corners))
    drawn_in = next((crs_of(layer.frame).to_2d() for layer in inputs.layers.values()), CRS(LONLAT))
    return Frame(plane, sections.output.crs or drawn_in, zones_of(inputs, plane, ledger))


def _zone_points(zones: Zones | None, cell_m: float) -> tuple[Samples, Placement]:
    if zones is None:
        return Samples(ints([]), np.empty(0), np.empty(0)), Placement()
    points, fill_cells = zone_samples(zones.shapes, cell_m)
    return points, Placement({"zones": (points.x, points.y)}, [(points.x[fill_cells], points.y[fill_cells])])


def _all_points(placements: list[Placement]) -> dict[str, XY]:
    points: dict[str, XY] = {}
    for placement in placements:
        for name, position in placement.points.items():
            if name in points:
                raise TypeError(f'Two subjects call their points "{name}".')
            points[name] = position
    return points


def prepare_city(
    sections: StudySections,
    inputs: Inputs,
    box: Box | None,
    progress: Progress,
    frame: Frame | None = None,
    leave_out: Collection[Subject[Any]] = (),
) -> City:
    """Prepare every subject, and sample the ground wherever any needs shaking.

    Parameters
    ----------
    box
        Degrees to cover besides the layers.
    frame, leave_out
        For a run on Dask: what is settled already, and the subjects that the workers assess.
    """
    ledger = inputs.ledger.fork()
    frame = frame or _frame(sections, inputs, box, ledger)
    zone_points, of_zones = _zone_points(frame.zones, sections.grid.cell_m)
    district = District(
        tuple(SUBJECTS), sections, inputs, frame.plane, frame.crs, frame.zones, zone_points, {}, progress
    )

    placements = [Placement(to_cover=frame.to_cover), of_zones]
    for subject in district.subjects:
        state = None if subject in leave_out else subject.prepare(district, ledger)
        if state is not None:
            district.states[subject] = state
            placements.append(subject.placement(state, district))

    to_cover = [xy for placement in placements for xy in placement.to_cover]
    area = Area.of(frame.plane, sections.grid.cell_m, _all_points(placements), to_cover, box)
    progress("Sampling the ground")
    city = City.of(district, area, inputs.site_model.at(area.places, ledger), ledger)
    for subject, state in city.states.items():
        city.states[subject] = subject.on_ground(state, city, ledger)
    return city
