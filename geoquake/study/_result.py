"""The result of one run."""

import json
import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, Self

import geopandas as gpd
import pandas as pd

from geoquake._console import for_console
from geoquake._ledger import Ledger
from geoquake._settings import parse_settings
from geoquake.errors import InputError, OutputError
from geoquake.io._files.atomic import replacing
from geoquake.io._geopackage.result import read_geopackage, write_geopackage
from geoquake.io._geopackage.users_work import STYLES
from geoquake.io._layers.source import existing
from geoquake.io.formats._epanet.damaged import write_damaged
from geoquake.io.formats._networkx import write_graph
from geoquake.present._summary import summary_text
from geoquake.study._field_reports import with_reports
from geoquake.study._publication.publish import for_publication
from geoquake.subjects._aggregate import aggregate
from geoquake.subjects.money._portfolio import loss_table
from geoquake.subjects.streets._detour import Detour, Roads, find_detour
from geoquake.subjects.streets._evacuation import EvacuationSettings, follow_route
from geoquake.subjects.streets._reopening import rank_reopening
from geoquake.subjects.water._repairs import sample_pipe_damage

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PathLike = str | os.PathLike[str]


def _layer(name: str, doc: str) -> Any:
    return property(lambda result: result.layers.get(name), doc=f"{doc} None if the study had no input for it.")


class Result:
    """Layers, totals and assumptions. ``print(result)`` gives the summary.

    Results come from `Study.run` and `Result.from_geopackage`.
    """

    def __init__(self, layers: Mapping[str, pd.DataFrame], inputs: Iterable[Path] = ()) -> None:
        self._layers, self._inputs = dict(layers), list(inputs)

    shaking: gpd.GeoDataFrame = _layer("shaking", "Shaking per cell.")
    buildings: gpd.GeoDataFrame = _layer("buildings", "The buildings with their damage, on the input's index.")
    zones: gpd.GeoDataFrame = _layer("zones", "The zones with their totals, on the input's index.")
    streets: gpd.GeoDataFrame = _layer("streets", "Street links with their blockage.")
    crossings: gpd.GeoDataFrame = _layer("crossings", "Nodes of the streets with the chance of getting out.")
    sites: gpd.GeoDataFrame = _layer("sites", "Evacuation sites with the crossing that each is joined to.")
    highways: gpd.GeoDataFrame = _layer("highways", "Highway links with their debris and lanes.")
    bridges: gpd.GeoDataFrame = _layer("bridges", "Bridges with their damage.")
    bridge_links: pd.DataFrame = _layer("bridge_links", "The links that each bridge carries or passes over.")
    reports: gpd.GeoDataFrame = _layer("reports", "Every field report, and whether it stands.")
    pipes: gpd.GeoDataFrame = _layer("pipes", "Water pipes with their repairs and retrofit rank, on the input's index.")
    water_nodes: gpd.GeoDataFrame = _layer("water_nodes", "Junctions and fittings with their chance of being cut off.")
    pipe_lengths: pd.DataFrame = _layer("pipe_lengths", "The table of lengths by zone, with each row's repairs.")
    municipalities: pd.DataFrame = _layer("municipalities", "The zones' sums, and household contents, by municipality.")
    portfolio: gpd.GeoDataFrame = _layer("portfolio", "The insured portfolio, with each row's loss in each event.")
    portfolio_losses: pd.DataFrame = _layer("portfolio_losses", "Its totals by event and category.")
    return_periods: pd.DataFrame = _layer("return_periods", "How often the site reaches each intensity.")
    ensemble: pd.DataFrame = _layer(
        "ensemble", "The mean, sampling error and range of each total over the realisations."
    )
    realisations: pd.DataFrame = _layer("realisations", "The totals of each realisation.")
    exceedance: pd.DataFrame = _layer("exceedance", "How often each size of loss is reached.")
    annual_sources: pd.DataFrame = _layer("annual_sources", "The levels or earthquakes behind the annual figures.")
    programme: gpd.GeoDataFrame = _layer("programme", "The chosen works in order, on the index of their layer.")
    clusters: gpd.GeoDataFrame = _layer("clusters", "Groups of buildings that burn together.")
    building_counts: pd.DataFrame = _layer("building_counts", "The table of counts by zone, with each row's damage.")
    units: gpd.GeoDataFrame = _layer("units", "Sums over the polygons or mesh cells of ``[output] units``.")
    stations: gpd.GeoDataFrame = _layer("stations", "Recordings beside their predictions.")
    boreholes: gpd.GeoDataFrame = _layer("boreholes", "Boreholes with their PL.")
    soil_names: pd.DataFrame = _layer("soil_names", "Every soil name in the boreholes, with the class that it got.")
    thresholds: pd.DataFrame = _layer("thresholds", "The liquefaction thresholds that the boreholes gave.")
    how_read: pd.DataFrame = _layer(
        "how_read", "How each input was understood: the columns used and not, estimates, rows left out, and doubts."
    )

    @property
    def layers(self) -> Mapping[str, pd.DataFrame]:
        """Every table of the GeoPackage, by name."""
        return MappingProxyType(self._layers)

    @property
    def summary(self) -> pd.DataFrame:
        """Totals, warnings, assumptions and models, told apart by ``kind``."""
        return self._layers["summary"]

    @property
    def provenance(self) -> pd.DataFrame:
        """Versions, settings, input hashes and models, told apart by ``kind``."""
        return self._layers["provenance"]

    @property
    def totals(self) -> dict[str, float]:
        """The summary's figures by name."""
        rows = self.summary[self.summary["kind"] == "total"]
        return dict(zip(rows["name"], rows["value"].astype(float), strict=True))

    @property
    def assumptions(self) -> list[str]:
        """Every default that was used."""
        return list(self.summary.loc[self.summary["kind"] == "assumption", "text"])

    @property
    def warnings(self) -> list[str]:
        """What was left out, or used outside its range."""
        return list(self.summary.loc[self.summary["kind"] == "warning", "text"])

    @property
    def models(self) -> pd.DataFrame:
        """The models that were used, with standing, citation, range and note."""
        return pd.DataFrame.from_dict(self._records("model"), orient="index")

    def _records(self, kind: str) -> dict[str, Any]:
        rows = self.provenance[self.provenance["kind"] == kind]
        return {name: json.loads(value) for name, value in zip(rows["name"], rows["value"], strict=True)}

    def _need_streets(self) -> None:
        if "streets" not in self._layers:
            raise InputError("This result has no streets.")

    def route(self, node_id: Any, kind: Literal["shortest", "best"] = "shortest") -> gpd.GeoDataFrame:
        """The links from a crossing to its destination, in order. ``best`` is the likeliest to be open."""
        self._need_streets()
        return follow_route(self.streets, self.crossings, node_id, kind)

    @property
    def _evacuation(self) -> EvacuationSettings:
        return parse_settings(EvacuationSettings, self._records("setting").get("evacuation"), "provenance")

    def with_reports(self, *reports: Any, max_distance_m: float = 30.0) -> Self:
        """A copy in which field reports replace estimates, and evacuation follows. No damage is worked out again.

        Each of ``reports`` is a path, a DataFrame or a GeoDataFrame. Changes to the ``reported`` column of the streets,
        highways or bridges count as reports too. A position further than ``max_distance_m`` from any road is not used.
        """
        ledger = Ledger()
        layers = with_reports(self._layers, reports, self._records("setting"), max_distance_m, ledger)
        return type(self)(layers, [*self._inputs, *ledger.files])

    def _roads(self, network: str | None, vehicle_width_m: float | None) -> Roads:
        name = network or ("streets" if "streets" in self._layers else "highways")
        if name not in ("streets", "highways") or name not in self._layers:
            raise InputError(f"This result has no {network or 'streets or highways'} to travel on.")
        if vehicle_width_m is not None and not vehicle_width_m > 0:
            raise InputError(f"The vehicle's width should be greater than 0, not {vehicle_width_m}.")
        return Roads.of(self.with_reports().layers[name], vehicle_width_m or self._evacuation.required_width_m)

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
        """A route that avoids closed links, with up to ``alternatives`` others. "No route" is an answer, not an error.

        ``start`` and ``end`` are each a (lon, lat) pair, a ``node_id`` or the name of an evacuation site. The vehicle
        is by default the study's, and the network the streets if there are any.
        """
        roads = self._roads(network, vehicle_width_m)
        first, last = (roads.nodes(place, self.sites) for place in (start, end))
        return find_detour(roads, first, last, kind, max(alternatives, 0) + 1, one_way)

    def reopening(
        self, *, vehicle_width_m: float | None = None, network: Literal["streets", "highways"] | None = None
    ) -> gpd.GeoDataFrame:
        """The closed links, ranked by the crossings that reopening each reconnects and the detour that it saves."""
        return rank_reopening(self._roads(network, vehicle_width_m))

    def to_networkx(self) -> Any:
        """The streets as a ``networkx.MultiGraph``, with every result column as an attribute."""
        self._need_streets()
        return write_graph(self.streets, self.crossings)

    def aggregate(self, units: Any) -> gpd.GeoDataFrame:
        """The buildings' results summed over any polygons, or over a mesh level: 1 to 6, "2km" or "5km"."""
        if "buildings" not in self._layers:
            raise InputError("This result has no buildings layer to sum.")
        return aggregate(self.buildings, units)

    def for_publication(self, min_count: int = 10) -> Self:
        """A copy with only what is declared safe, and no figure of fewer buildings, households or residents."""
        return type(self)(for_publication(self._layers, self._records("setting"), min_count), self._inputs)

    def portfolio_table(self, relative: bool = False) -> pd.DataFrame:
        """The portfolio's events side by side, each as its mean less and plus one standard deviation."""
        if "portfolio_losses" not in self._layers:
            raise InputError("This result has no portfolio.")
        return loss_table(self.portfolio_losses, relative)

    def to_epanet(self, path: PathLike, seed: int = 0, *, network: PathLike | None = None) -> Any:
        """Write the EPANET network with one drawn state of damage, and return it as a wntr model.

        ``network`` is the undamaged file. A result that was just run knows it; one that was read from disk does not.
        """
        source = (
            Path(network) if network else next((file for file in self._inputs if file.suffix.lower() == ".inp"), None)
        )
        if source is None or "pipes" not in self._layers:
            raise InputError('This needs a result whose pipes came from an EPANET file. Name it as network="...".')
        encoding = self._records("setting").get("pipes", {}).get("encoding")
        return write_damaged(existing(source), Path(path), sample_pipe_damage(self.pipes, seed), encoding)

    def to_geopackage(self, path: PathLike, *, project: bool = True) -> Path:
        """Write every layer with its QGIS style. The file is replaced whole or not at all, and never if it is an input.

        A QGIS ``project`` of the same name goes beside it, unless one that was saved from QGIS is there.
        """
        from geoquake.present._qgis import PROJECT_MARK, project_text, style_table

        path, styles = Path(path), style_table(self._layers)
        # Each table that a result can have is one of its properties.
        tables = [name for name, member in vars(Result).items() if isinstance(member, property)]
        write_geopackage(path, self._layers | ({STYLES: styles} if len(styles) else {}), self._inputs, tables)
        beside = path.with_suffix(".qgs")
        ours = not beside.exists() or (beside.is_file() and PROJECT_MARK.encode() in beside.read_bytes())
        if project and ours and (text := project_text(self._layers, path.name, self._title)):
            with replacing(beside) as draft:
                draft.write_text(text, encoding="utf-8")
        return path

    def to_report(self, path: PathLike, language: Literal["en", "ja"] = "en") -> Path:
        """Write one HTML file that needs no network: figures, maps, the worst zones, gaps and assumptions."""
        from geoquake.present._report import report

        if Path(path).suffix.lower() not in (".html", ".htm"):
            raise OutputError(f"{path}: a report's name must end in .html.")
        page = report(self._layers, self._records("setting"), self.models, language)
        with replacing(Path(path), self._inputs) as draft:
            draft.write_text(page, encoding="utf-8")
        return Path(path)

    @property
    def _title(self) -> str | None:
        title: str | None = self._records("setting").get("title")
        return title

    def _repr_html_(self) -> str:
        from geoquake.present._report import cell

        table = self.portfolio_table().to_html() if "portfolio_losses" in self._layers else ""
        return cell(self._layers, self._title) + table

    @classmethod
    def from_geopackage(cls, path: PathLike) -> Self:
        """Read a result that was saved by this or any earlier release."""
        return cls(read_geopackage(Path(path)))

    def plot(self, layer: str | None = None, column: str | None = None, *, ax: "Axes | None" = None) -> Any:
        """Map one column of a layer and return the axes; with no layer, draw an overview and return its figure.

        Each layer has a usual column. Rows without a result are drawn in grey. ``"benefit"``, ``"exceedance"`` and
        ``"realisations"`` are charts.
        """
        from geoquake.present import _maps

        if layer is None and column is None and ax is None:
            return _maps.overview(self._layers, self._title)
        return _maps.draw(self._layers, layer, column, ax)

    def to_picture(self, path: PathLike) -> Path:
        """Save the overview as PNG, PDF or SVG, by the path's suffix. It needs no display."""
        from geoquake.present import _maps

        figure: Figure = _maps.overview(self._layers, self._title, detached=True)
        with replacing(Path(path), self._inputs) as draft:
            _maps.save(figure, draft)
        return Path(path)

    def __str__(self) -> str:
        return for_console(repr(self), sys.stdout)

    def __repr__(self) -> str:
        text = summary_text(self.summary, self._title, self.ensemble, self.how_read)
        return f"{text}\n\n{self.portfolio_table().to_string()}" if "portfolio_losses" in self._layers else text
