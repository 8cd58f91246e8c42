"""The result of one run, with the members that name a subject, so that they have types and ``help()`` finds them."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, cast

import geopandas as gpd
import pandas as pd

from geoquake._settings import parse_settings
from geoquake.errors import InputError
from geoquake.io._files.atomic import replacing
from geoquake.io._layers.source import existing
from geoquake.io.formats._epanet.damaged import write_damaged
from geoquake.io.formats._networkx import write_graph
from geoquake.study._result_base import PathLike, ResultBase
from geoquake.subjects._aggregate import aggregate
from geoquake.subjects._core.margin import IN_MARGIN, has_margin
from geoquake.subjects.money._portfolio import loss_table
from geoquake.subjects.streets._detours.detour import Detour, find_detour
from geoquake.subjects.streets._detours.reopening import rank_reopening
from geoquake.subjects.streets._detours.roads import Roads
from geoquake.subjects.streets._evacuation.exits import EvacuationSettings, follow_route
from geoquake.subjects.water._repairs import sample_pipe_damage

if TYPE_CHECKING:
    from matplotlib.animation import FuncAnimation


class Result(ResultBase):
    """The layers, totals and assumptions of one run. ``print(result)`` gives the summary.

    Results come from `Study.run` and `Result.from_geopackage`. Each layer is a property, which is None if the study
    had no input for it.

    Parameters
    ----------
    layers
        Every layer and table by name, with ``summary`` and ``provenance`` among them.
    inputs
        The files that the study read. No method writes over one of them.

    Examples
    --------
    >>> import geopandas as gpd, geoquake as gq
    >>> houses = gpd.GeoDataFrame(geometry=gpd.points_from_xy([139.700, 139.701], [35.7, 35.7], crs="EPSG:6668"))
    >>> result = gq.Study(buildings=houses).run(gq.Shaking(pgv_cms=80))
    >>> result.totals["buildings"]
    2.0
    >>> "p_collapse" in result.buildings, result.streets is None
    (True, True)
    """

    @property
    def shaking(self) -> gpd.GeoDataFrame:
        """Shaking and ground in each cell. None if the study has no earthquake and no shaking."""
        return self._features("shaking")

    @property
    def stations(self) -> gpd.GeoDataFrame:
        """Recordings beside their predictions. None without ``[stations]``."""
        return self._features("stations")

    @property
    def boreholes(self) -> gpd.GeoDataFrame:
        """Boreholes with their PL, the index of liquefaction potential. None without ``[boreholes]``."""
        return self._features("boreholes")

    @property
    def soil_names(self) -> pd.DataFrame:
        """Every soil name in the boreholes, with the class that it got. None without ``[boreholes]``."""
        return self._table("soil_names")

    @property
    def thresholds(self) -> pd.DataFrame:
        """The liquefaction thresholds that the boreholes gave to a base map. None if they gave none."""
        return self._table("thresholds")

    @property
    def buildings(self) -> gpd.GeoDataFrame:
        """The buildings with their damage, on the input's index. None without ``[buildings]``."""
        return self._features("buildings")

    @property
    def building_counts(self) -> pd.DataFrame:
        """The table of counts by zone, with each row's damage. None without ``[building_counts]``."""
        return self._table("building_counts")

    @property
    def clusters(self) -> gpd.GeoDataFrame:
        """Groups of buildings close enough to burn together. None with ogawa_2013, with no fire, or on Dask."""
        return self._features("clusters")

    @property
    def fire_hours(self) -> pd.DataFrame:
        """The buildings that have caught fire by each hour. None unless fire was assessed by spread."""
        return self._table("fire_hours")

    @property
    def fire_outlines(self) -> gpd.GeoDataFrame:
        """Where fire has got to by each hour. None unless spread gives some building a chance of 10 % or more."""
        return self._features("fire_outlines")

    @property
    def ignitions(self) -> gpd.GeoDataFrame:
        """The known fires, with the building that each was put in. None without ``ignitions`` in ``[fire]``."""
        return self._features("ignitions")

    @property
    def streets(self) -> gpd.GeoDataFrame:
        """Street links with their blockage. None without ``[streets]``."""
        return self._features("streets")

    @property
    def crossings(self) -> gpd.GeoDataFrame:
        """Nodes of the streets with the chance of getting out. None without ``[streets]``."""
        return self._features("crossings")

    @property
    def sites(self) -> gpd.GeoDataFrame:
        """Evacuation sites with the crossing that each is joined to. None without ``[sites]``."""
        return self._features("sites")

    @property
    def highways(self) -> gpd.GeoDataFrame:
        """Highway links with their debris and lanes. None without ``[highways]``."""
        return self._features("highways")

    @property
    def bridges(self) -> gpd.GeoDataFrame:
        """Bridges with their damage. None if the study has none."""
        return self._features("bridges")

    @property
    def bridge_links(self) -> pd.DataFrame:
        """The links that each bridge carries or passes over. None if the study has no bridges."""
        return self._table("bridge_links")

    @property
    def reports(self) -> gpd.GeoDataFrame:
        """Every field report, and whether it stands. None until there are reports."""
        return self._features("reports")

    @property
    def pipes(self) -> gpd.GeoDataFrame:
        """Water pipes with their repairs and retrofit rank, on the input's index. None without ``[pipes]``."""
        return self._features("pipes")

    @property
    def water_nodes(self) -> gpd.GeoDataFrame:
        """Junctions and fittings with their chance of being cut off. None if no network of pipes was assessed."""
        return self._features("water_nodes")

    @property
    def pipe_lengths(self) -> pd.DataFrame:
        """The table of lengths by zone, with each row's repairs. None without ``[pipe_lengths]``."""
        return self._table("pipe_lengths")

    @property
    def portfolio(self) -> gpd.GeoDataFrame:
        """The insured portfolio, with each row's loss in each event. None without ``[portfolio]``."""
        return self._features("portfolio")

    @property
    def portfolio_losses(self) -> pd.DataFrame:
        """The portfolio's totals by event and category. None without ``[portfolio]``."""
        return self._table("portfolio_losses")

    @property
    def return_periods(self) -> pd.DataFrame:
        """How often the site reaches each intensity. None without ``[return_periods]``."""
        return self._table("return_periods")

    def aggregate(self, units: Any) -> gpd.GeoDataFrame:
        """The buildings' results summed over any polygons, or over the cells of the standard mesh.

        Each building counts once, by its centroid.

        Parameters
        ----------
        units : path, geopandas.GeoDataFrame, int or str
            Polygons; or a mesh level: 1 to 6, ``"2km"`` or ``"5km"``.

        Returns
        -------
        geopandas.GeoDataFrame
            The polygons on their own index, or the cells that hold a building, with the sums that a zone has.
        """
        if "buildings" not in self._layers:
            raise InputError("This result has no buildings layer to sum.")
        # With no margin, a column of that name is the user's own, and must leave no building out.
        buildings = (
            self.buildings if has_margin(self._layers) else self.buildings.drop(columns=IN_MARGIN, errors="ignore")
        )
        return aggregate(buildings, units)

    def animate_fire(self, path: PathLike | None = None, *, language: Literal["en", "ja"] = "en") -> "FuncAnimation":
        """The spread of fire hour by hour: its outlines over the buildings, and the number burned so far.

        It needs `fire_outlines`, which known fires always give, and no display.

        Parameters
        ----------
        path
            Where to save it as well. A name that ends in ``.gif`` gives a picture that loops, and one in ``.html`` a
            page with a slider, which needs no network. An input is never overwritten.
        language
            ``"en"`` for English, the default, or ``"ja"`` for Japanese.

        Returns
        -------
        matplotlib.animation.FuncAnimation
            As the last line of a notebook's cell, it shows itself.

        Raises
        ------
        geoquake.InputError
            If fire was not assessed by spread, or no building's chance of burning is high enough for an outline.
        """
        from geoquake.present._animation import AdvanceAnimation, check_animation_name

        if path is not None:
            check_animation_name(Path(path))
        animation = AdvanceAnimation(self._layers, "fire_outlines", language)
        if path is not None:
            with replacing(Path(path), self._inputs) as draft:
                draft.write_bytes(animation.as_file(Path(path).suffix, self._title))
        return animation

    def _need_streets(self) -> None:
        if "streets" not in self._layers:
            raise InputError("This result has no streets.")

    def route(self, node_id: Any, kind: Literal["shortest", "best"] = "shortest") -> gpd.GeoDataFrame:
        """The way from a crossing to its destination in an evacuation.

        Parameters
        ----------
        node_id
            That of the crossing, as `crossings` has it.
        kind
            ``"shortest"``, the default, or ``"best"``: the route that is likeliest to be open.

        Returns
        -------
        geopandas.GeoDataFrame
            The rows of `streets` along it, in order. A destination's own route has none.
        """
        self._need_streets()
        return follow_route(self.streets, self.crossings, node_id, kind)

    def _roads(self, network: str | None, vehicle_width_m: float | None) -> Roads:
        name = network or ("streets" if "streets" in self._layers else "highways")
        if name not in ("streets", "highways") or name not in self._layers:
            raise InputError(f"This result has no {network or 'streets or highways'} to travel on.")
        if vehicle_width_m is not None and not vehicle_width_m > 0:
            raise InputError(f"The vehicle's width should be greater than 0, not {vehicle_width_m}.")
        # This takes in any edits to the column "reported".
        links = cast(gpd.GeoDataFrame, self.with_reports().layers[name])
        if vehicle_width_m is None:
            evacuation = parse_settings(EvacuationSettings, self._records("setting").get("evacuation"), "provenance")
            vehicle_width_m = evacuation.required_width_m
        return Roads.of(links, vehicle_width_m)

    def detour(
        self,
        start: Any,
        end: Any,
        kind: Literal["shortest", "reliable"] = "shortest",
        *,
        alternatives: int = 0,
        vehicle_width_m: float | None = None,
        one_way: bool = True,
        network: Literal["streets", "highways"] | None = None,
    ) -> Detour:
        """A route that avoids closed links: those reported so, too narrow, or likelier blocked than not.

        Parameters
        ----------
        start, end
            Each a (lon, lat) pair in degrees, a ``node_id`` or the name of an evacuation site.
        kind
            ``"shortest"``, the default, or ``"reliable"``: the route that is likeliest to be open.
        alternatives
            The most other routes to give as well; none by default.
        vehicle_width_m
            In metres; by default the study's ``[evacuation] required_width_m``.
        one_way
            Whether one-way rules hold; they do by default.
        network
            ``"streets"`` or ``"highways"``; by default the streets, if there are any.

        Returns
        -------
        Detour
            The routes with their links. "No route" is an answer, not an error: it names the closures in the way.
        """
        roads = self._roads(network, vehicle_width_m)
        starts = roads.nodes(start, self.sites)
        ends = roads.nodes(end, self.sites)
        route_count = max(alternatives, 0) + 1
        return find_detour(roads, starts, ends, kind, route_count, one_way)

    def reopening(
        self, *, vehicle_width_m: float | None = None, network: Literal["streets", "highways"] | None = None
    ) -> gpd.GeoDataFrame:
        """The closed links, in the order in which reopening them would help most.

        Parameters
        ----------
        vehicle_width_m
            In metres; by default the study's ``[evacuation] required_width_m``.
        network
            ``"streets"`` or ``"highways"``; by default the streets, if there are any.

        Returns
        -------
        geopandas.GeoDataFrame
            The links, ranked by the crossings that reopening joins to the rest, and then by the detour that it saves.
        """
        return rank_reopening(self._roads(network, vehicle_width_m))

    def to_networkx(self) -> Any:
        """The streets as a graph.

        Returns
        -------
        networkx.MultiGraph
            A node for each crossing and an edge for each link, with every result column as an attribute.
        """
        self._need_streets()
        return write_graph(self.streets, self.crossings)

    def to_epanet(self, path: PathLike, seed: int = 0, *, network: PathLike | None = None) -> Any:
        """Write the EPANET network with one drawn state of damage: broken pipes closed, and an emitter for each leak.

        It needs the extra ``water``.

        Parameters
        ----------
        path
            The ``.inp`` file to write.
        seed
            Of the draw; 0 by default. The same seed gives the same damage.
        network
            The undamaged file. A result that was just run knows it; one that was read from disk does not.

        Returns
        -------
        wntr.network.WaterNetworkModel
            The damaged network.
        """
        networks_read = [file for file in self._inputs if file.suffix.lower() == ".inp"]
        undamaged = Path(network) if network else next(iter(networks_read), None)
        if undamaged is None or "pipes" not in self._layers:
            raise InputError('This needs a result whose pipes came from an EPANET file. Name it as network="...".')
        encoding = self._records("setting").get("pipes", {}).get("encoding")
        return write_damaged(existing(undamaged), Path(path), sample_pipe_damage(self.pipes, seed), encoding)

    def portfolio_table(self, relative: bool = False) -> pd.DataFrame:
        """The portfolio's losses in its events, side by side.

        Parameters
        ----------
        relative
            Whether each loss is given as a multiple of the smallest in the table. By default they are money.

        Returns
        -------
        pandas.DataFrame
            A row for each category and a column for each event. A cell is text: the mean less one standard deviation,
            to the mean plus one.
        """
        if "portfolio_losses" not in self._layers:
            raise InputError("This result has no portfolio.")
        return loss_table(self.portfolio_losses, relative)

    def _repr_html_(self) -> str:
        cell = super()._repr_html_()
        return cell + self.portfolio_table().to_html() if "portfolio_losses" in self._layers else cell

    def __repr__(self) -> str:
        text = super().__repr__()
        return f"{text}\n\n{self.portfolio_table().to_string()}" if "portfolio_losses" in self._layers else text
