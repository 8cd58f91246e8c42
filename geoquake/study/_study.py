"""A study: layers and settings, prepared once and shaken as often as you like."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from geoquake._ledger import Ledger, file_state
from geoquake._settings import parse_settings
from geoquake.errors import InputError
from geoquake.geo._cache import caching
from geoquake.geo._coordinates.projection import LONLAT, wrap
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._given import Shaking, open_shaking
from geoquake.io._files.toml import read_toml
from geoquake.study._draft import summary_table
from geoquake.study._file import Sections
from geoquake.study._how_read import how_read_table
from geoquake.study._inputs import Inputs, Progress, collecting, read_inputs
from geoquake.study._measures import Priorities, WhatIf
from geoquake.study._money_part import portfolio_part
from geoquake.study._prepared import Prepared
from geoquake.study._provenance import hash_path, input_hashes, provenance
from geoquake.study._result import Result
from geoquake.study._run import run_study
from geoquake.study._shaking_part import open_event
from geoquake.study._trial import for_trial
from geoquake.subjects._core.area import default_box

if TYPE_CHECKING:
    from geoquake.present._explorer import Explorer


def _silent(step: str) -> None:
    pass


def _changed(ledger: Ledger, study_file: Path | None) -> list[Path]:
    """The inputs that are no longer as they were read. One that is gone, or the study file itself, is as it was."""
    return [path for path, state in ledger.files.items() if path != study_file and file_state(path) not in (state, ())]


class Study:
    """Layers and settings. The first run reads and prepares them; later runs only shake them.

    The keywords are the sections of the study file: ``earthquake``, ``shaking``, ``ground``, ``buildings``,
    ``zones``, ``streets`` and so on. A layer is a path, a GeoDataFrame, a `Layer` or (for streets) a networkx
    graph. Any section can be a dict of its keys. ``functions`` maps names of models to your own functions.

    >>> import geopandas as gpd
    >>> houses = gpd.GeoDataFrame(
    ...     {"structure": ["木造"], "year_built": ["昭和50年"]},
    ...     geometry=gpd.points_from_xy([139.67], [35.75], crs="EPSG:6668"),
    ... )
    >>> result = Study(buildings=houses, damage={"fragility": "murao_yamazaki_2000"}).run(Shaking(pgv_cms=100))
    >>> round(float(result.buildings.p_collapse[0]), 4)
    0.3706
    """

    def __init__(self, **sections: Any) -> None:
        self._sections = parse_settings(
            Sections, {name: keys for name, keys in sections.items() if keys is not None}, "Study"
        )
        self._file: Path | None = None
        self._file_hash: dict[Path | str, str] = {}
        self._hashes: dict[Path | str, str] = {}
        self._inputs: Inputs | None = None
        self._prepared: Prepared | None = None

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> Self:
        """The study that a TOML file describes. Its paths start from the file's folder."""
        file, study = Path(path).absolute(), cls()
        keys, problems = read_toml(file), list[str]()
        if not keys.keys() & {"earthquake", "shaking", "portfolio", "return_periods", "annual_risk"}:
            problems.append(f"{file.name}: a study needs an [earthquake] or a [shaking] section.")
        with collecting(problems):
            study._sections, study._file = parse_settings(Sections, keys, file.name, file.parent), file
        if problems:
            raise InputError(*problems)
        study._file_hash = {file: hash_path(file)}
        return study

    @property
    def earthquake(self) -> Earthquake | None:
        """The study's own earthquake. ``study.earthquake.replace(magnitude=7.0)`` makes a variant."""
        return self._sections.earthquake

    def replace(self, **sections: Any) -> Self:
        """A new study with whole sections changed, or removed by None."""
        study = type(self)(**(dict(self._sections) | sections))
        study._file = self._file
        study._file_hash = self._file_hash
        return study

    def _read(self, progress: Progress = _silent) -> Inputs:
        """The inputs, read again if a file has changed since. Each hash is taken as its input is read."""
        if self._inputs is None or _changed(self._inputs.ledger, self._file):
            self._inputs = self._prepared = None
            inputs = read_inputs(self._sections, self._file, progress)
            self._hashes = input_hashes(self._sections, (path for path in inputs.ledger.files if path != self._file))
            self._inputs = inputs
        return self._inputs

    def check(self) -> list[str]:
        """Every problem that would stop a run; none if it would succeed.

        The inputs are read and prepared, which a later run does not repeat, and each step is tried with the fewest
        realisations. A study with no earthquake or shaking of its own is tried with one beneath its middle.
        """
        problems: list[str] = []
        with collecting(problems):
            self._try_out(_silent)
        return problems

    def _beneath(self) -> Earthquake | None:
        """An earthquake under the middle of the first layer, if there is one."""
        layer = next(iter(self._read().layers.values()), None)
        if layer is None:
            return None
        lon, lat = layer.corners()
        return Earthquake(magnitude=7, lon=float(wrap(wrap(lon, lon[0]).mean())), lat=float(lat.mean()), depth_km=20)

    def _try_out(self, progress: Progress) -> Result | None:
        """A run with the fewest realisations; None if there is nothing to run yet. Raises what a whole run would."""
        sections = self._sections
        self._read(progress)
        has_source = bool(sections.earthquake or sections.shaking or sections.annual_risk)
        if not has_source and sections._stands_alone:
            return self._run_portfolio(progress)
        source = self._source(None) if has_source else self._beneath()
        if source is None:
            return None
        # A result that is to be published says nothing of the inputs, which is what a trial is for.
        output = sections.output.replace(publish=False)
        try:
            return self._run(source, progress, trial=True, output=output)
        except InputError as error:
            problems = list(error.problems)
        if sections.what_if is not None and sections.priorities is not None:
            # A fault in the first keeps the second from being reached.
            with collecting(problems):
                self._run(source, progress, trial=True, output=output, what_if=None)
        raise InputError(*dict.fromkeys(problems))

    def _source(self, given: Earthquake | Shaking | None) -> Earthquake | Shaking:
        source = self._sections.earthquake or self._sections.shaking if given is None else given
        if source is None and self._sections.annual_risk is not None:
            # The single figures are then those of the rarest source.
            sources = self._read().tables["annual_risk"]
            source = (
                sources[-1]
                if self._sections.annual_risk.earthquakes is None
                else min(sources, key=lambda one: one.weight)
            ).source
        if not isinstance(source, Earthquake | Shaking):
            raise InputError("Give the study, or run(), an Earthquake or a Shaking.")
        return source

    def _prepare(self, source: Earthquake | Shaking, progress: Progress) -> Prepared:
        inputs, box = self._read(progress), self._sections.grid.bounds
        if not inputs.layers and box is None and "portfolio" in inputs.tables:
            west, south = inputs.tables["portfolio"].table[["lon", "lat"]].dropna().iloc[0]
            box = (west, south, west + 1e-6, south + 1e-6)
        if not inputs.layers.keys() - {"sites"} and box is None:
            # With no layers the area follows the source, so nothing can be kept for the next run.
            ledger = inputs.ledger.fork()
            quake, maps = (source, {}) if isinstance(source, Earthquake) else (None, open_shaking(source, ledger))
            around = default_box(quake, maps, ledger)
            return Prepared(self._sections, replace(inputs, ledger=ledger), around, progress)
        if self._prepared is None:
            self._prepared = Prepared(self._sections, inputs, box, progress)
        return self._prepared

    @property
    def _folder(self) -> Path:
        return self._file.parent if self._file else Path.cwd()

    def _run_portfolio(self, progress: Progress) -> Result:
        inputs, sections = self._read(progress), self._sections
        ledger = inputs.ledger.fork()
        if inputs.layers:
            ledger.warn(f"Not assessed, for want of an [earthquake] or [shaking]: {', '.join(inputs.layers)}.")
        layers, totals = portfolio_part(sections, inputs, None, sections.output.crs or LONLAT, ledger)
        return self._result(sections, None, layers, totals, ledger)

    def _result(
        self,
        sections: Sections,
        source: Earthquake | Shaking | None,
        layers: Mapping[str, pd.DataFrame],
        totals: list[tuple[str, float, str, str]],
        ledger: Ledger,
    ) -> Result:
        """Some layers, with the tables that say what they were made from."""
        for path in _changed(ledger, self._file):
            ledger.warn(f"{path.name} changed during the run, so its hash may not be of what was read. Run again.")
        hashes = self._file_hash | self._hashes
        hashes |= input_hashes(source, (path for path in ledger.files if path not in hashes))
        tables = {
            "summary": summary_table(totals, ledger),
            "how_read": how_read_table(ledger, layers),
            "provenance": provenance(sections, hashes, ledger, self._folder),
        }
        return Result({**layers, **tables}, ledger.files)

    def run(self, source: Earthquake | Shaking | None = None, *, progress: Progress | None = None) -> Result:
        """Assess the study's own earthquake or shaking, or the one given.

        ``progress`` is called with the name of each step as it starts; ``print`` will do.
        """
        sections = self._sections
        if (
            source or sections.earthquake or sections.shaking or sections.annual_risk
        ) is None and sections._stands_alone:
            return self._run_portfolio(progress or _silent)
        return self._run(source, progress or _silent)

    def what_if(
        self, source: Earthquake | Shaking | None = None, *, progress: Progress | None = None, **changes: Any
    ) -> Result:
        """The result after some changes, on the same random numbers, with a ``_change`` for each figure.

        ``retrofit`` and ``fireproof`` name buildings, ``widen`` streets (to ``widen_to_m``) and ``replace_pipes``
        pipes. Each is some rows of that layer of a result, a mask, a list of index labels, or a dict with ``where``
        and ``within``.
        """
        return self._run(source, progress or _silent, what_if=parse_settings(WhatIf, changes, "what_if"))

    def prioritise(
        self,
        goal: str,
        budget: float,
        source: Earthquake | Shaking | None = None,
        *,
        progress: Progress | None = None,
        **costs: Any,
    ) -> Result:
        """The result with a ``programme``: the works within a budget that do most for a goal, in order.

        The goal is deaths, residents_cut_off or people_without_water. The keywords are the keys of ``[priorities]``.
        """
        settings = parse_settings(Priorities, {"goal": goal, "budget": budget, **costs}, "prioritise")
        return self._run(source, progress or _silent, priorities=settings)

    def _run(
        self, source: Earthquake | Shaking | None, progress: Progress, trial: bool = False, **asked: Any
    ) -> Result:
        source, sections = self._source(source), self._sections.model_copy(update=asked)
        with caching(sections.cache) as cache:
            prepared, output = self._prepare(source, progress), sections.output
            prepared = for_trial(prepared) if trial else prepared
            draft = run_study(prepared, source, sections.what_if, sections.priorities, progress)
        if cache is not None:
            progress(f"Steps of geometry: {cache.found} from the cache, {cache.built} worked out")
            if cache.trouble:
                draft.ledger.warn(f"The cache {cache.folder.name} could not be written: {cache.trouble}.")
        own = {"earthquake" if isinstance(source, Earthquake) else "shaking": source}
        sections = sections.model_copy(update={"earthquake": None, "shaking": None, **own})
        result = self._result(sections, source, draft.layers, draft.totals, draft.ledger)
        if (reports := self._sections.reports) is not None:
            result = result.with_reports(reports, max_distance_m=reports.max_distance_m)
        return result.for_publication(output.min_count) if output.publish else result

    def explore(self, *, basemap: bool = True) -> "Explorer":
        """In a notebook: click an epicentre or drag a fault, set magnitude and depth, and see any main result.

        The ``basemap`` is OpenStreetMap's, which the browser fetches. Realisations and priorities are left out.
        """
        from geoquake.present._explorer import Explorer

        slow = [
            name for name in ("uncertainty", "annual_risk", "what_if", "priorities") if getattr(self._sections, name)
        ]
        study = self.replace(**dict.fromkeys(slow)) if slow else self
        quake = self.earthquake or study._beneath()
        if quake is None:
            raise InputError("There is nothing to explore. Give the study an earthquake or a layer.")
        return Explorer(study.run, quake, basemap)

    def run_on_dask(
        self,
        output: str | os.PathLike[str],
        source: Earthquake | Shaking | None = None,
        *,
        workers: int | None = None,
        scheduler: Any = None,
        mesh: int | str = 2,
        progress: Progress | None = None,
    ) -> Result:
        """Assess more buildings than memory holds. A run that was stopped goes on from its finished partitions.

        Cells and zones go to the GeoPackage ``output`` and are returned. The buildings go to a folder of GeoParquet of
        the same name, ending in ``.parquet``. ``scheduler`` is an address or a Dask client; without it, ``workers``
        processes start on this machine. ``mesh`` is the level of the partitions.
        """
        from geoquake.study._dask.driver import run_on_dask

        source = self._source(source or self._sections.earthquake or self._sections.shaking)
        return run_on_dask(
            self._sections, self._file, source, Path(output), scheduler, workers, mesh, progress or _silent
        )

    def to_geotiffs(
        self,
        folder: str | os.PathLike[str],
        source: Earthquake | Shaking | None = None,
        *,
        pixel_m: float | None = None,
    ) -> list[Path]:
        """Write ``shaking.tif``, ``liquefaction.tif`` and each map of classes, over the study's area.

        Pixels are those of the finest composite, or else the study's cells.
        """
        from geoquake.study._rasters import write_rasters

        if pixel_m is not None and not pixel_m >= 1:
            raise InputError(f"pixel_m should be 1 or more, not {pixel_m}.")
        source = self._source(source)
        prepared = self._prepare(source, _silent)
        ledger = prepared.ledger.fork()
        ledger.loud = True
        return write_rasters(
            prepared, open_event(prepared.sections, prepared.inputs, source, ledger), Path(folder), pixel_m, ledger
        )

    def __repr__(self) -> str:
        given = [name for name in Sections.model_fields if name in self._sections.model_fields_set]
        return f"<geoquake.Study with {', '.join(given) or 'nothing'}>"
