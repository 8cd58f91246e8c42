"""The land that a download covers: the place that was asked for, and a margin around it."""

from contextlib import suppress
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import ObjectArray
from geoquake._notes import Words
from geoquake._online import census, messages
from geoquake._online.client import Client
from geoquake._online.places import CITIES_OF_WARDS, PREFECTURE_DIGITS, Place, prefecture_name, prefectures_near
from geoquake.errors import DownloadError
from geoquake.subjects._core.margin import IN_MARGIN

_MOST_NAMED = 3
# About 10 m.
_SLIVER_DEG = 1e-4


@dataclass(frozen=True)
class Territory:
    """A place with its margin.

    Attributes
    ----------
    title
        The place's name.
    middle
        The longitude and latitude of a point well inside it.
    extent
        All that is to be downloaded, in degrees.
    zones
        The census areas in the extent, with ``in_margin``. None for a box whose census could not be had.
    problems, notes
        The census files that could not be had: of the place itself, and of its margin.
    """

    title: str
    middle: tuple[float, float]
    extent: shapely.Geometry
    zones: gpd.GeoDataFrame | None
    problems: tuple[str, ...]
    notes: tuple[Words, ...]

    def people_without(self, points: ObjectArray) -> int:
        """The people of the place's census areas that hold none of some points."""
        if self.zones is None:
            return 0
        own = self.zones[~self.zones[IN_MARGIN]]
        holding, _ = shapely.STRtree(points).query(own.geometry.to_numpy(), predicate="contains")
        return int(own["JINKO"][~own["KEY_CODE"].isin(own["KEY_CODE"].iloc[np.unique(holding)])].sum())


def _joined(tables: list[gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(pd.concat(tables, ignore_index=True)) if tables else gpd.GeoDataFrame(geometry=[])


class _Census:
    """The prefectures' areas as they are downloaded, and the ``errors`` of those that could not be, by their codes."""

    def __init__(self, client: Client) -> None:
        self.errors: dict[str, DownloadError] = {}
        self._client = client
        self._tables: dict[str, gpd.GeoDataFrame] = {}

    @property
    def areas(self) -> gpd.GeoDataFrame:
        return _joined(list(self._tables.values()))

    def _add(self, prefecture: str) -> None:
        try:
            self._tables[prefecture] = census.fetch_areas(self._client, prefecture)
        except DownloadError as error:
            self.errors[prefecture] = error

    def add_own(self, prefecture: str, place: Place) -> None:
        """The whole prefecture's, which the margin needs; or failing that, the place's own, which are smaller files."""
        self._add(prefecture)
        if prefecture not in self.errors:
            return
        own_codes = [code for code in place.codes if code.startswith(prefecture)]
        if prefecture not in own_codes:
            with suppress(DownloadError):
                self._tables[prefecture] = _joined([census.fetch_areas(self._client, code) for code in own_codes])
                return
        raise DownloadError(
            f"{self.errors[prefecture]} . Without the census, the border of the place is not known. Ask for a box to "
            "get the rest."
        )

    def gap_in(self, shape: shapely.Geometry) -> shapely.Geometry:
        """The part of a shape that no area covers so far, without the slivers between areas."""
        areas = self.areas
        touched = areas.geometry.to_numpy()[areas.intersects(shape)]
        if not len(touched):
            return shape
        return shapely.buffer(shapely.difference(shape, shapely.union_all(touched)), -_SLIVER_DEG)

    def cover(self, shape: shapely.Geometry) -> None:
        """Add the prefectures that may reach into a shape, until it is covered or none is left."""
        gap = self.gap_in(shape)
        for prefecture in prefectures_near(shape):
            is_tried = prefecture in self._tables or prefecture in self.errors
            if not is_tried and prefecture in prefectures_near(gap):
                self._add(prefecture)
                gap = self.gap_in(shape)

    def errors_within(self, shape: shapely.Geometry) -> dict[str, DownloadError]:
        """Those of the prefectures that may be what a shape still lacks."""
        near = prefectures_near(self.gap_in(shape)) if self.errors else []
        return {prefecture: error for prefecture, error in self.errors.items() if prefecture in near}


def _title(place: Place, own: gpd.GeoDataFrame) -> str:
    names = CITIES_OF_WARDS | dict(zip(own["municipality"], own["CITY_NAME"], strict=True))
    if place.box is not None:
        parts = [f"{name}の一部" for name in own["CITY_NAME"].unique()]
    else:
        parts = [prefecture_name(code) if len(code) == PREFECTURE_DIGITS else names[code] for code in place.codes]
    return "・".join(parts[:_MOST_NAMED]) + ("ほか" if len(parts) > _MOST_NAMED else "")


def _middle(own: gpd.GeoDataFrame) -> tuple[float, float]:
    """A point in the area that is nearest to the middle of the people. The middle of the land can be at sea."""
    points = shapely.get_coordinates(shapely.point_on_surface(own.geometry.to_numpy()))
    # One more, so that a place where nobody lives has a middle too.
    of_people = np.average(points, axis=0, weights=own["JINKO"].fillna(0) + 1)
    lon, lat = points[np.argmin(np.hypot(*(points - of_people).T))]
    return float(lon), float(lat)


def find_territory(client: Client, place: Place, margin_m: float) -> Territory:
    """Download the census areas in and around a place, and so find its border."""
    known = _Census(client)
    for prefecture in sorted({code[:PREFECTURE_DIGITS] for code in place.codes}):
        known.add_own(prefecture, place)
    box = None if place.box is None else shapely.box(*place.box)
    problems: tuple[str, ...] = ()
    if box is not None:
        known.cover(box)
        problems = tuple(map(str, known.errors_within(box).values()))
        if problems and not known.areas.intersects(box).any():
            middle = (box.centroid.x, box.centroid.y)
            return Territory(str(place), middle, census.widened([box], margin_m), None, problems, ())

    areas = known.areas
    own = areas[census.in_place(areas, place)]
    land = shapely.union_all(own.geometry.to_numpy())
    extent = census.widened([land] if box is None else [land, box], margin_m)
    zones = own.assign(in_margin=False)
    without_census = {}
    if margin_m or box is not None:
        known.cover(extent)
        without_census = known.errors_within(extent)
        areas = known.areas
        around = census.cut_to(areas[~areas["KEY_CODE"].isin(own["KEY_CODE"])], extent)
        zones = _joined([zones, around.assign(in_margin=True)])
    shapely.prepare(extent)
    notes = [
        messages.MARGIN_WITHOUT_CENSUS.filled(prefecture=prefecture_name(prefecture), cause=str(error))
        for prefecture, error in without_census.items()
    ]
    return Territory(_title(place, own), _middle(own), extent, zones, problems, tuple(notes))
