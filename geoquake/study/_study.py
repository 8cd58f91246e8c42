"""A study: layers and settings, prepared once and shaken as often as you like."""

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

from geoquake._settings import parse_settings
from geoquake.errors import InputError
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._given import Shaking
from geoquake.hazard._ground import Ground
from geoquake.hazard._liquefaction import Liquefaction
from geoquake.study._event import open_event
from geoquake.study._file import priorities_class, sections_class, what_if_class
from geoquake.study._result import Result
from geoquake.study._runner import Runner
from geoquake.subjects._core.defaults import Defaults
from geoquake.subjects._core.inputs import Progress, collecting, silent

if TYPE_CHECKING:
    from geoquake.present._explorer import Explorer
    from geoquake.subjects.money._portfolio import Portfolio

PathLike = str | os.PathLike[str]
Keys = Mapping[str, Any]
Input = Any
# The explorer runs the study at every click, so it leaves these out.
_SLOW_SECTIONS = ("uncertainty", "annual_risk", "what_if", "priorities")


class Study:
    """Layers and settings. The first run reads and prepares them; later runs only shake them.

    The keywords are the sections of the study file. A layer is a path, a GeoDataFrame, a `Layer` or, for streets, a
    networkx graph. Any section can be a dict of its keys.

    Parameters
    ----------
    path
        A study file. Any keywords take the place of its sections. To remove one, use `replace`.
    earthquake, shaking
        An `Earthquake`, or in its place the `Shaking` at the surface.
    ground, liquefaction, boreholes, stations
        The ground, how it liquefies, logs of it, and recordings of the earthquake.
    buildings, building_counts
        Footprints or points; or in their place a table of counts by zone.
    zones, census
        Areas to sum the results over, and a table of their people.
    housing, points_of_interest, commercial_areas
        What helps to estimate the buildings' structure, age and use.
    streets, highways, bridges, sites, reports
        Roads, the sites that people evacuate to, and field reports.
    pipes, pipe_lengths, valves, hydrants, sources
        The water supply.
    defaults, conditions
        What to assume where the data is silent; and the season, time of day and year.
    damage, fire, casualties, blockage, evacuation, water, repair, contents
        The settings of each assessment.
    regional_loss, portfolio, return_periods
        More assessments, which are made only if they are given.
    uncertainty, annual_risk, what_if, priorities
        Other ways to run: an ensemble, yearly means, the effect of some works, and the best works for a budget.
    grid, output
        The cells of the shaking; and the result's CRS, units and publication.
    method
        best_estimate (the default), or cabinet_office for the official method.
    title
        For the summary, the maps and the report.
    credits
        Where the data came from, for the report.
    cache
        A folder in which the results of geometry are kept from one run to the next.
    tables, functions
        Your own coefficients, or your own functions, by the name of the model that they replace.
    version
        Of the format of the study file.
    **sections
        Any other keyword is refused, with the name that was probably meant.

    Examples
    --------
    >>> import geopandas as gpd
    >>> houses = gpd.GeoDataFrame(
    ...     {"structure": ["木造"], "year_built": ["昭和50年"]},
    ...     geometry=gpd.points_from_xy([139.67], [35.75], crs="EPSG:6668"),
    ... )
    >>> result = Study(buildings=houses, damage={"fragility": "murao_yamazaki_2000"}).run(Shaking(pgv_cms=100))
    >>> round(float(result.buildings.p_collapse[0]), 4)
    0.3706
    """

    def __init__(
        self,
        path: PathLike | None = None,
        *,
        earthquake: Earthquake | Keys | None = None,
        shaking: Shaking | Keys | None = None,
        ground: Ground | Keys | None = None,
        liquefaction: Liquefaction | Keys | None = None,
        boreholes: Input = None,
        stations: Input = None,
        buildings: Input = None,
        building_counts: Input = None,
        zones: Input = None,
        census: Input = None,
        housing: Input = None,
        points_of_interest: Input = None,
        commercial_areas: Input = None,
        streets: Input = None,
        highways: Input = None,
        bridges: Input = None,
        sites: Input = None,
        reports: Input = None,
        pipes: Input = None,
        pipe_lengths: Input = None,
        valves: Input = None,
        hydrants: Input = None,
        sources: Input = None,
        defaults: Defaults | Keys | None = None,
        conditions: Keys | None = None,
        damage: Keys | None = None,
        fire: Keys | None = None,
        casualties: Keys | None = None,
        blockage: Keys | None = None,
        evacuation: Keys | None = None,
        water: Keys | None = None,
        repair: Keys | None = None,
        contents: Keys | None = None,
        regional_loss: Keys | None = None,
        portfolio: "Portfolio | Keys | None" = None,
        return_periods: Keys | None = None,
        uncertainty: Keys | None = None,
        annual_risk: Keys | None = None,
        what_if: Keys | None = None,
        priorities: Keys | None = None,
        grid: Keys | None = None,
        output: Keys | None = None,
        method: Literal["best_estimate", "cabinet_office"] | None = None,
        title: str | None = None,
        credits: Sequence[Keys] | None = None,
        cache: PathLike | None = None,
        tables: Keys | None = None,
        functions: Mapping[str, Callable[..., Any]] | None = None,
        version: int | None = None,
        **sections: Any,
    ) -> None:
        # The keywords are spelt out for help() and for completion. Each is the section of its name.
        named = {name: keys for name, keys in locals().items() if name not in ("self", "path", "sections")}
        given = {name: keys for name, keys in (named | sections).items() if keys is not None}
        if path is None:
            self._runner = Runner(parse_settings(sections_class(), given, "Study"))
        elif isinstance(path, str | os.PathLike):
            from_file = Runner.from_file(Path(path).absolute())
            self._runner = from_file.replace(given) if given else from_file
        else:
            raise InputError(
                f"A study's first argument is the path of a study file, not {type(path).__name__}. "
                "Give a section by its name, as in Study(earthquake=...)."
            )

    @classmethod
    def from_file(cls, path: PathLike) -> Self:
        """The study that a TOML file describes. ``Study(path)`` is the same.

        Parameters
        ----------
        path
            The study file. The paths in it start from its folder.
        """
        study = cls()
        study._runner = Runner.from_file(Path(path).absolute())
        return study

    @property
    def earthquake(self) -> Earthquake | None:
        """The study's own earthquake. ``study.earthquake.replace(magnitude=7.0)`` makes a variant."""
        return self._runner.sections.earthquake

    def replace(self, **sections: Any) -> Self:
        """A new study with whole sections changed.

        Parameters
        ----------
        **sections
            As for a new study. None removes a section.
        """
        study = type(self)()
        study._runner = self._runner.replace(sections)  # noqa: SLF001 (a study of this very class)
        return study

    def check(self) -> list[str]:
        """Every problem that would stop a run; none if it would succeed.

        The inputs are read and prepared, which a later run does not repeat, and each step is tried with the fewest
        realisations. A study with no earthquake or shaking of its own is tried with one beneath its middle.
        """
        problems: list[str] = []
        with collecting(problems):
            self._runner.try_out()
        return problems

    def run(self, source: Earthquake | Shaking | None = None, *, progress: Progress | None = None) -> Result:
        """Assess an earthquake.

        Parameters
        ----------
        source
            An earthquake or a shaking; by default the study's own.
        progress
            Called with the name of each step as it starts. ``print`` will do.
        """
        sections = self._runner.sections
        if source is None and not sections.has_source and sections.stands_alone:
            return self._runner.run_alone(progress or silent)
        return self._runner.run(source, progress or silent)

    def what_if(
        self, source: Earthquake | Shaking | None = None, *, progress: Progress | None = None, **changes: Any
    ) -> Result:
        """The result after some works, on the same random numbers, with a ``_change`` for each figure.

        Parameters
        ----------
        source, progress
            As for `run`.
        **changes
            The keys of ``[what_if]``. ``retrofit`` and ``fireproof`` name buildings, ``widen`` streets (to
            ``widen_to_m`` metres) and ``replace_pipes`` pipes. Each is some rows of that layer of a result, a mask, a
            list of index labels, or a dict with ``where`` and ``within``. ``breakers_share`` and ``first_aid_share``
            are new values for those keys of ``[fire]``.
        """
        works = parse_settings(what_if_class(), changes, "what_if")
        return self._runner.run(source, progress or silent, what_if=works)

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

        Parameters
        ----------
        goal
            deaths, burned, residents_cut_off or people_without_water.
        budget
            In the currency of the costs.
        source, progress
            As for `run`.
        **costs
            The other keys of ``[priorities]``: at least one of ``cost_each``, ``cost_per_m`` and ``cost_per_m2``.
        """
        settings = parse_settings(priorities_class(), {"goal": goal, "budget": budget, **costs}, "prioritise")
        return self._runner.run(source, progress or silent, priorities=settings)

    def explore(self, *, basemap: bool = True) -> "Explorer":
        """In a notebook: click an epicentre or drag a fault, set magnitude and depth, and see any main result.

        Realisations and priorities are left out.

        Parameters
        ----------
        basemap
            Whether to show OpenStreetMap's map beneath, which the browser fetches.
        """
        from geoquake.present._explorer import Explorer

        slow = [name for name in _SLOW_SECTIONS if getattr(self._runner.sections, name)]
        study = self.replace(**dict.fromkeys(slow)) if slow else self
        quake = self.earthquake or runner_of(study).earthquake_beneath()
        if quake is None:
            raise InputError("There is nothing to explore. Give the study an earthquake or a layer.")
        return Explorer(study.run, quake, basemap)

    def run_on_dask(
        self,
        output: PathLike,
        source: Earthquake | Shaking | None = None,
        *,
        workers: int | None = None,
        scheduler: Any = None,
        mesh: int | str = 2,
        progress: Progress | None = None,
    ) -> Result:
        """Assess more buildings than memory holds. A run that was stopped goes on from its finished partitions.

        Parameters
        ----------
        output
            The GeoPackage for the cells and zones. The buildings go to a folder of GeoParquet of the same name, ending
            in ``.parquet``.
        source, progress
            As for `run`.
        workers
            How many processes to start on this machine; by default one for each core.
        scheduler
            In place of those: the address of a Dask scheduler, or a client.
        mesh
            The level of the standard mesh whose cells are the partitions: 1 to 4, "2km" or "5km".

        Returns
        -------
        Result
            What the GeoPackage holds.
        """
        from geoquake.study._dask.driver import run_on_dask

        runner = self._runner
        source = runner.source(source)
        return run_on_dask(
            runner.sections, runner.file, source, Path(output), scheduler, workers, mesh, progress or silent
        )

    def to_geotiffs(
        self, folder: PathLike, source: Earthquake | Shaking | None = None, *, pixel_m: float | None = None
    ) -> list[Path]:
        """Write ``shaking.tif``, ``liquefaction.tif`` and each map of classes, over the study's area.

        Parameters
        ----------
        folder
            Where to write them.
        source
            As for `run`.
        pixel_m
            The side of a pixel, in metres. By default that of the finest composite, or else of the study's cells.

        Returns
        -------
        list of pathlib.Path
            The files.
        """
        from geoquake.study._rasters import write_rasters

        if pixel_m is not None and not pixel_m >= 1:
            raise InputError(f"pixel_m should be 1 or more, not {pixel_m}.")
        source = self._runner.source(source)
        city = self._runner.prepare(source)
        # No result holds the warnings, so they are raised through Python.
        ledger = city.ledger.fork()
        ledger.loud = True
        event = open_event(self._runner.sections, city.inputs, source, ledger)
        return write_rasters(city, event, Path(folder), pixel_m, ledger)

    def __repr__(self) -> str:
        sections = self._runner.sections
        given = [name for name in type(sections).model_fields if name in sections.model_fields_set]
        return f"<geoquake.Study with {', '.join(given) or 'nothing'}>"


def runner_of(study: Study) -> Runner:
    """What stands behind a study, for the command and for refitting."""
    return study._runner  # noqa: SLF001 (this module's own class)
