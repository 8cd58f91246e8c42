"""The part of a result that is the same whatever its subjects: its tables, and how it is saved and shown.

What draws is imported where it is used, so that reading a result's figures does not load matplotlib.
"""

import os
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Literal, Self, cast

import geopandas as gpd
import pandas as pd

from geoquake._console import for_console
from geoquake._ledger import Ledger
from geoquake.errors import OutputError
from geoquake.io._files.atomic import replacing
from geoquake.io._geopackage.result import read_geopackage, write_geopackage
from geoquake.io._geopackage.users_work import STYLES
from geoquake.present._cell import cell
from geoquake.present._summary import records, rows_of_kind, summary_text
from geoquake.study._field_reports import with_reports
from geoquake.study._publication.publish import for_publication
from geoquake.subjects._list import all_layers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PathLike = str | os.PathLike[str]

# What a result says of itself, besides the declared layers.
_OWN_TABLES = ("summary", "provenance", "how_read")


class ResultBase:
    """The members of `Result` that name no subject."""

    def __init__(self, layers: Mapping[str, pd.DataFrame], inputs: Iterable[Path] = ()) -> None:
        self._layers = dict(layers)
        self._inputs = list(inputs)

    # A layer can be None. Its property is typed as the layer alone, so that a user's code need not test for that.

    def _table(self, name: str) -> pd.DataFrame:
        return cast(pd.DataFrame, self._layers.get(name))

    def _features(self, name: str) -> gpd.GeoDataFrame:
        return cast(gpd.GeoDataFrame, self._layers.get(name))

    def _records(self, kind: str) -> dict[str, Any]:
        """The settings or the models that the provenance holds, by name."""
        return records(self.provenance, kind)

    @property
    def _title(self) -> str | None:
        title: str | None = self._records("setting").get("title")
        return title

    @property
    def layers(self) -> Mapping[str, pd.DataFrame]:
        """Every layer and table of the GeoPackage, by name."""
        return MappingProxyType(self._layers)

    @property
    def summary(self) -> pd.DataFrame:
        """Totals, warnings, assumptions and models, told apart by ``kind``.

        A total has a ``name``, a ``value`` and a ``unit``. ``text`` is its label, a note's sentence or a model's
        standing, in English. ``message`` holds a label or a note as JSON, from which the report words it in Japanese.
        """
        return self._layers["summary"]

    @property
    def provenance(self) -> pd.DataFrame:
        """Versions, settings, input hashes and models, told apart by ``kind``. Each has a ``name`` and a ``value``."""
        return self._layers["provenance"]

    @property
    def how_read(self) -> pd.DataFrame:
        """How each input was understood: the columns used and not, estimates, rows left out, and doubts.

        None in a result that was published, or saved without it.
        """
        return self._table("how_read")

    @property
    def totals(self) -> dict[str, float]:
        """The summary's figures by name. One that could not be assessed is NaN; `summary` has the units."""
        rows = rows_of_kind(self.summary, "total")
        return dict(zip(rows["name"], rows["value"].astype(float), strict=True))

    @property
    def assumptions(self) -> list[str]:
        """Every default that was used, as a sentence."""
        return list(rows_of_kind(self.summary, "assumption")["text"])

    @property
    def warnings(self) -> list[str]:
        """What was left out, or used outside its range, as sentences. Doubts about the inputs come first."""
        return list(rows_of_kind(self.summary, "warning")["text"])

    @property
    def models(self) -> pd.DataFrame:
        """The models that were used, by name, with standing, citation, range and note."""
        return pd.DataFrame.from_dict(self._records("model"), orient="index")

    @property
    def zones(self) -> gpd.GeoDataFrame:
        """The zones with their totals, on the input's index. None without ``[zones]``."""
        return self._features("zones")

    @property
    def municipalities(self) -> pd.DataFrame:
        """The zones' sums, and household contents, by municipality. None if no municipality is known."""
        return self._table("municipalities")

    @property
    def units(self) -> gpd.GeoDataFrame:
        """Sums over the polygons or mesh cells of ``[output] units``. None without that key."""
        return self._features("units")

    @property
    def ensemble(self) -> pd.DataFrame:
        """The mean, sampling error and range of each total over the realisations. None without ``[uncertainty]``."""
        return self._table("ensemble")

    @property
    def realisations(self) -> pd.DataFrame:
        """The totals of each realisation. None without ``[uncertainty]``."""
        return self._table("realisations")

    @property
    def exceedance(self) -> pd.DataFrame:
        """How often each size of loss is reached. None unless ``[annual_risk]`` lists earthquakes."""
        return self._table("exceedance")

    @property
    def annual_sources(self) -> pd.DataFrame:
        """The levels of hazard or the earthquakes behind the annual figures. None without ``[annual_risk]``."""
        return self._table("annual_sources")

    @property
    def programme(self) -> gpd.GeoDataFrame:
        """The chosen works in order, on the index of their layer. None without ``[priorities]``."""
        return self._features("programme")

    def with_reports(self, *reports: Any, max_distance_m: float = 30.0) -> Self:
        """A copy in which field reports replace estimates, and evacuation follows. No damage is worked out again.

        Changes to the ``reported`` column of the streets, highways or bridges count as reports too.

        Parameters
        ----------
        *reports : path, pandas.DataFrame or geopandas.GeoDataFrame
            Tables of reports. Each row has a ``state``, and a ``link_id``, a ``bridge_id`` or a position.
        max_distance_m
            A position further than this from any road is not used. In metres; 30 by default.

        Returns
        -------
        Result
            With the layer `reports`. This result stays as it is.
        """
        ledger = Ledger()
        layers = with_reports(self._layers, reports, self._records("setting"), max_distance_m, ledger)
        return type(self)(layers, [*self._inputs, *ledger.files])

    def for_publication(self, min_count: int = 10) -> Self:
        """A copy that says nothing of a single building or household.

        Parameters
        ----------
        min_count
            A figure that rests on fewer buildings, households or residents than this is suppressed, as is any from
            which it could be worked out. 10 by default.

        Returns
        -------
        Result
            With only the layers and columns that are declared safe. Suppressed figures are null.
        """
        return type(self)(for_publication(self._layers, self._records("setting"), min_count), self._inputs)

    @classmethod
    def from_geopackage(cls, path: PathLike) -> Self:
        """Read a result that was saved by this or any earlier release.

        Parameters
        ----------
        path
            The ``.gpkg`` file.

        Returns
        -------
        Result
            With every table of the file. The layers have a plain index.
        """
        return cls(read_geopackage(Path(path)))

    def to_geopackage(self, path: PathLike, *, project: bool = True) -> Path:
        """Write every layer with its QGIS style. The file is replaced whole or not at all, and never if it is an input.

        If the file that is replaced holds a table or a style of the user's that would be lost, a copy of it is kept.

        Parameters
        ----------
        path
            Ends in ``.gpkg``.
        project
            Whether a QGIS project of the same name goes beside it; it does by default. One that was saved from QGIS
            is never replaced.

        Returns
        -------
        pathlib.Path
            The GeoPackage.
        """
        from geoquake.present._qgis import style_table

        path = Path(path)
        styles = style_table(self._layers)
        tables = self._layers | {STYLES: styles} if len(styles) else self._layers
        write_geopackage(path, tables, self._inputs, replaceable=[*all_layers(), *_OWN_TABLES])
        if project:
            self._write_project(path)
        return path

    def _write_project(self, geopackage: Path) -> None:
        from geoquake.present._qgis import PROJECT_MARK, project_text

        path = geopackage.with_suffix(".qgs")
        was_written_here = path.is_file() and PROJECT_MARK.encode() in path.read_bytes()
        if path.exists() and not was_written_here:
            return
        text = project_text(self._layers, geopackage.name, self._title)
        if text is not None:
            with replacing(path) as draft:
                draft.write_text(text, encoding="utf-8")

    def to_report(self, path: PathLike, language: Literal["en", "ja"] = "en", *, one_page: bool = False) -> Path:
        """Write one HTML file that needs no network: figures, maps, the worst zones, gaps and assumptions.

        Parameters
        ----------
        path
            Ends in ``.html``.
        language
            ``"en"`` for English, the default, or ``"ja"`` for Japanese.
        one_page
            Whether to give only the main figures and the worst areas, as after a real earthquake.

        Returns
        -------
        pathlib.Path
            The report.
        """
        if Path(path).suffix.lower() not in (".html", ".htm"):
            raise OutputError(f"{path}: a report's name must end in .html.")
        if one_page:
            from geoquake.present._one_page import as_page

            page = as_page(self._layers, language)
        else:
            from geoquake.present._report import report

            page = report(self._layers, self._records("setting"), self.models, language)
        with replacing(Path(path), self._inputs) as draft:
            draft.write_text(page, encoding="utf-8")
        return Path(path)

    def plot(self, layer: str | None = None, column: str | None = None, *, ax: "Axes | None" = None) -> Any:
        """Map one column of a layer, or draw a chart. With no arguments, draw an overview of the main results.

        Rows without a result are drawn in grey.

        Parameters
        ----------
        layer
            A layer's name, or a column's by itself. Or a chart: ``"benefit"`` for a programme's against its spending,
            ``"exceedance"`` for how often each loss is reached, ``"realisations"`` for an ensemble's histogram, or
            the name of a table against time, such as ``"fire_hours"``.
        column
            By default the layer's usual one, such as ``p_collapse`` for the buildings. For a chart it is the
            quantity, by default the first.
        ax
            Where to draw; by default in a new figure.

        Returns
        -------
        matplotlib.axes.Axes or matplotlib.figure.Figure
            The axes of a map or a chart, or the figure of the overview.
        """
        from geoquake.present._maps import draw, overview

        if layer is None and column is None and ax is None:
            return overview(self._layers, self._title)
        return draw(self._layers, layer, column, ax)

    def to_picture(self, path: PathLike) -> Path:
        """Save the overview of the main results. It needs no display.

        Parameters
        ----------
        path
            Ends in ``.png``, ``.pdf``, ``.svg`` or ``.jpg``, which sets the format.

        Returns
        -------
        pathlib.Path
            The picture.
        """
        from geoquake.present._maps import overview, save

        figure = overview(self._layers, self._title, detached=True)
        with replacing(Path(path), self._inputs) as draft:
            save(figure, draft)
        return Path(path)

    def _repr_html_(self) -> str:
        return cell(self._layers, self._title)

    def __repr__(self) -> str:
        return summary_text(self.summary, self._title, self.ensemble, self.how_read)

    def __str__(self) -> str:
        return for_console(repr(self), sys.stdout)
