"""Downloading each part of a place's data into its folder. A part that fails leaves the others as they are."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import geopandas as gpd
import shapely

from geoquake._notes import Words
from geoquake._online import census, map_tiles, messages, plateau, sites, terrain
from geoquake._online import study_file as files
from geoquake._online.client import Client, Reply
from geoquake._online.folder import Folder
from geoquake._online.places import PREFECTURE_DIGITS
from geoquake._online.sources import BYTES_PER_MB
from geoquake._online.territory import Territory
from geoquake._online.tiles import Tile, covering, require_tiles
from geoquake.errors import DownloadError
from geoquake.io._geopackage.layer import write_layer
from geoquake.io._geopackage.result import storable
from geoquake.subjects._core.margin import IN_MARGIN

MOST_MAP_TILES = 20_000
"""About 5,000 km². The largest municipality needs half of that."""


@dataclass
class Parts:
    """The work of one download.

    Attributes
    ----------
    written
        What each new file holds.
    problems, notes
        What could not be had, each with its cure; and what else the user should know.
    """

    client: Client
    territory: Territory
    folder: Folder
    written: dict[Path, Words] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    notes: list[Words] = field(default_factory=list)

    @contextmanager
    def going_on(self) -> Iterator[None]:
        """For a block whose failure to download is a problem to report, and no reason to stop."""
        try:
            yield
        except DownloadError as error:
            self.problems.append(str(error))

    def _write(self, name: str, write: Callable[[Path], object], source: str, holds: Words) -> None:
        self.client.progress(f"Writing {name}")
        self.folder.credits[name] = files.credits_of(self.client, [source])[source]
        self.written[self.folder.write(name, write)] = holds

    def _write_layer(self, name: str, layer: gpd.GeoDataFrame, source: str, holds: Words) -> None:
        if layer.empty:
            self.notes.append(messages.NONE_THERE.filled(file=name))
            return
        rows = storable(layer.reset_index(drop=True))
        self._write(name, partial(write_layer, rows, name=Path(name).stem), source, holds.filled(count=len(layer)))

    def add_zones(self) -> None:
        """The census areas, and their ages."""
        zones = self.territory.zones
        if zones is None:
            return
        own = zones[~zones[IN_MARGIN]]
        holds = messages.OF_ZONES.filled(areas=len(own), people=own["JINKO"].sum(), margin=len(zones) - len(own))
        self._write_layer(files.ZONES, zones, "census_areas", holds)

        tables = []
        for prefecture in sorted(set(zones["municipality"].str[:PREFECTURE_DIGITS])):
            with self.going_on(), self.client.reading(census.fetch_ages(self.client, prefecture)) as path:
                tables.append(census.read_ages(path))
        if not tables:
            return
        ages = census.ages_of(tables, set(zones["municipality"]))
        if ages["KEY_CODE"].isin(zones["KEY_CODE"]).any():
            # With this mark, Excel opens the file as UTF-8.
            write = partial(ages.to_csv, index=False, encoding="utf-8-sig")
            self._write(files.AGES, write, "census_ages", messages.OF_AGES)
        else:
            self.notes.append(messages.NONE_THERE.filled(file=files.AGES))

    def _map_tiles(self) -> dict[Tile, Reply]:
        tiles = covering(self.territory.extent, map_tiles.ZOOM)
        if len(tiles) > MOST_MAP_TILES:
            raise DownloadError(
                f"The buildings and streets of this place are in {len(tiles):,} tiles, and the limit is "
                f"{MOST_MAP_TILES:,}. Ask for a smaller place, or for --only zones,ground."
            )
        return require_tiles(self.client, self.client.sources["map_tiles"], tiles)

    def _write_buildings(self, buildings: gpd.GeoDataFrame, source: str) -> None:
        middles = shapely.point_on_surface(shapely.make_valid(buildings.geometry.to_numpy()))
        is_wanted = shapely.intersects(self.territory.extent, middles) | buildings.geometry.isna()
        self._write_layer(files.BUILDINGS, buildings[is_wanted], source, messages.OF_BUILDINGS)
        lacking = self.territory.people_without(middles)
        if lacking and is_wanted.any():
            self.notes.append(messages.PEOPLE_WITHOUT_BUILDINGS.filled(people=lacking))

    def add_from_tiles(self, buildings: bool, streets: bool) -> None:
        """Either or both of the layers that GSI's vector tiles hold."""
        with self.going_on():
            replies = self._map_tiles()
            if buildings:
                self._write_buildings(map_tiles.read_tiles(self.client, replies, map_tiles.BUILDINGS), "map_tiles")
            if streets:
                lines = map_tiles.read_tiles(self.client, replies, map_tiles.STREETS)
                is_wanted = shapely.intersects(self.territory.extent, lines.geometry.to_numpy())
                self._write_layer(files.STREETS, lines[is_wanted], "map_tiles", messages.OF_STREETS)

    def add_plateau(self, confirm: Callable[[Words], bool]) -> None:
        """PLATEAU's buildings, if the user agrees to their size."""
        with self.going_on():
            listed = plateau.list_files(self.client, self.territory.extent)
            if not listed:
                raise DownloadError("PLATEAU has no buildings of this place. Without --plateau, GSI's are used.")
            size = messages.PLATEAU_SIZE.filled(
                files=len(listed),
                mb=sum(file.size or 0 for file in listed) / BYTES_PER_MB,
                more=messages.AND_UNSTATED if any(file.size is None for file in listed) else "",
            )
            if not confirm(size):
                raise DownloadError(f"{size.en} They were not downloaded. Add --yes to agree, or leave out --plateau.")
            self._write_buildings(plateau.fetch_buildings(self.client, listed), "plateau")

    def add_ground(self, scale: terrain.Scale) -> None:
        """Elevation and landform."""
        area = census.widened([self.territory.extent], terrain.AROUND_M)
        for name, source, fetch, holds in (
            (files.ELEVATION, "elevation", terrain.fetch_elevation, messages.OF_ELEVATION),
            (files.LANDFORM, "landform", terrain.fetch_landform, messages.OF_LANDFORM),
        ):
            with self.going_on():
                mosaic = fetch(self.client, area, scale)
                if mosaic:
                    self._write(name, partial(terrain.write_mosaic, mosaic=mosaic), source, holds)
                else:
                    self.notes.append(messages.NONE_THERE.filled(file=name))

    def _lists(self, source: str) -> sites.Listed:
        zones = self.territory.zones
        return sites.fetch_lists(
            self.client, source, () if zones is None else zones["municipality"], self.territory.extent
        )

    def _note_unlisted(self, name: str, codes: list[str]) -> None:
        if codes:
            self.notes.append(messages.NO_LIST.filled(file=name, codes=", ".join(codes)))

    def _site_tiles(self) -> gpd.GeoDataFrame:
        with self.going_on():
            return sites.fetch_site_tiles(self.client, self.territory.extent)
        return gpd.GeoDataFrame(geometry=[])

    def _add_sites(self) -> None:
        """From the municipalities' lists; or from the tiles, if a list is lacking and they have more."""
        try:
            listed = self._lists("sites")
        except DownloadError as error:
            from_tiles = self._site_tiles()
            if from_tiles.empty:
                raise
            self.notes.append(messages.SITES_FROM_TILES.filled(cause=str(error)))
            self._write_layer(files.SITES, from_tiles, "site_tiles", messages.OF_SITES)
            return
        if listed.unlisted or self.territory.zones is None:
            from_tiles = self._site_tiles()
            if len(from_tiles) > len(listed.points):
                self.notes.append(messages.SITES_FROM_TILES.filled(cause=""))
                self._write_layer(files.SITES, from_tiles, "site_tiles", messages.OF_SITES)
                return
        self._write_layer(files.SITES, listed.points, "sites", messages.OF_SITES)
        self._note_unlisted(files.SITES, listed.unlisted)

    def add_sites_and_shelters(self) -> None:
        """Evacuation sites and shelters."""
        with self.going_on():
            self._add_sites()
        with self.going_on():
            listed = self._lists("shelters")
            self._write_layer(files.SHELTERS, listed.points, "shelters", messages.OF_SHELTERS)
            self._note_unlisted(files.SHELTERS, listed.unlisted)
