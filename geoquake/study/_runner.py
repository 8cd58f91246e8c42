"""What stands behind a `Study`: its sections, and whatever it has read and prepared so far."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from pyproj import CRS

from geoquake._ledger import Ledger, file_state
from geoquake._notes import Listed
from geoquake._settings import parse_settings
from geoquake.errors import InputError
from geoquake.geo._cache import caching
from geoquake.geo._coordinates.projection import LONLAT, wrap
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._given import Shaking, open_shaking
from geoquake.io._files.hashes import hash_path
from geoquake.io._files.toml import read_toml
from geoquake.study import _messages as messages
from geoquake.study._event import Source
from geoquake.study._file import OutputSettings, StudySections, sections_class, stand_alone_subjects
from geoquake.study._how_read import how_read_table
from geoquake.study._inputs import read_inputs
from geoquake.study._preparation import prepare_city
from geoquake.study._provenance import input_hashes, provenance
from geoquake.study._result import Result
from geoquake.study._run import run_study
from geoquake.study._summary import summary_table
from geoquake.study._trial import for_trial
from geoquake.subjects._core.area import Box, default_box
from geoquake.subjects._core.city import City
from geoquake.subjects._core.inputs import Inputs, Progress, collecting, silent
from geoquake.subjects._core.outputs import Total
from geoquake.subjects._core.subject import Layers
from geoquake.subjects._list import all_schemas

# A box this wide lies in one cell.
_ONE_PLACE_DEG = 1e-6


def _box_at_anchor(inputs: Inputs) -> Box | None:
    """For a study with no layer: a place of a subject that needs none."""
    for subject in stand_alone_subjects():
        anchor = subject.anchor(inputs)
        if anchor is not None:
            lon, lat = anchor
            return lon, lat, lon + _ONE_PLACE_DEG, lat + _ONE_PLACE_DEG
    return None


def _as_asked(result: Result, output: OutputSettings) -> Result:
    return result.for_publication(output.min_count) if output.publish else result


class Runner:
    """Reads and prepares a study on first need, and again if one of its files has changed.

    Attributes
    ----------
    file, file_hash
        The study file that the sections came from, if any, and its SHA-256.
    """

    def __init__(self, sections: StudySections, file: Path | None = None, file_hash: str | None = None) -> None:
        self.sections = sections
        self.file = file
        self.file_hash = file_hash
        self._hashes: dict[Path | str, str] = {}
        self._inputs: Inputs | None = None
        self._city: City | None = None

    @classmethod
    def from_file(cls, file: Path) -> Self:
        """Of a study file, whose paths start from its folder."""
        keys = read_toml(file)
        alone = [name for subject in stand_alone_subjects() for name in subject.alone_sections]
        problems = []
        if not keys.keys() & {"earthquake", "shaking", "annual_risk", *alone}:
            problems.append(f"{file.name}: a study needs an [earthquake] or a [shaking] section.")
        with collecting(problems):
            sections = parse_settings(sections_class(), keys, file.name, file.parent)
        if problems:
            raise InputError(*problems)
        return cls(sections, file, hash_path(file))

    def __reduce__(self) -> tuple[Any, ...]:
        # What was read holds open maps, which cannot be pickled. A copy reads and prepares afresh.
        return type(self), (self.sections, self.file, self.file_hash)

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """With whole sections changed, or removed by None. Nothing that was read is kept."""
        keys = {name: section for name, section in (dict(self.sections) | dict(changes)).items() if section is not None}
        return type(self)(parse_settings(sections_class(), keys, "Study"), self.file, self.file_hash)

    def _changed_files(self, ledger: Ledger) -> list[Path]:
        """The inputs that are no longer as they were read. One that is gone, or the study file itself, is as it was."""
        return [
            path for path, state in ledger.files.items() if path != self.file and file_state(path) not in (state, ())
        ]

    def read(self, progress: Progress = silent) -> Inputs:
        """The inputs. Each hash is taken as its input is read."""
        if self._inputs is None or self._changed_files(self._inputs.ledger):
            self._inputs = None
            self._city = None
            inputs = read_inputs(self.sections, self.file, progress)
            self._hashes = input_hashes(self.sections, (path for path in inputs.ledger.files if path != self.file))
            self._inputs = inputs
        return self._inputs

    @property
    def ledger(self) -> Ledger:
        """What reading and preparing have noted so far."""
        return self.read().ledger if self._city is None else self._city.ledger

    def prepare(self, source: Source, progress: Progress = silent) -> City:
        """The city. ``source`` matters only to a study with no layers, whose area follows it."""
        inputs = self.read(progress)
        box: Box | None = self.sections.grid.bounds
        if box is None and not inputs.layers:
            box = _box_at_anchor(inputs)
        schemas = all_schemas()
        if box is None and not any(schemas[name].needs_attributes for name in inputs.layers):
            # No main layer says where the study is, so its area follows the source, and cannot be kept.
            ledger = inputs.ledger.fork()
            if isinstance(source, Earthquake):
                box = default_box(source, {}, ledger)
            else:
                box = default_box(None, open_shaking(source, ledger), ledger)
            return prepare_city(self.sections, replace(inputs, ledger=ledger), box, progress)
        if self._city is None:
            self._city = prepare_city(self.sections, inputs, box, progress)
        return self._city

    def source(self, given: Source | None = None) -> Source:
        """The earthquake or shaking that is given, or else the study's own."""
        sections = self.sections
        source = (sections.earthquake or sections.shaking) if given is None else given
        if source is None and sections.annual_risk is not None:
            # The single figures are then those of the rarest source. The levels of a hazard map end with it.
            listed = self.read().tables["annual_risk"]
            is_map = sections.annual_risk.earthquakes is None
            source = (listed[-1] if is_map else min(listed, key=lambda one: one.weight)).source
        if not isinstance(source, Earthquake | Shaking):
            raise InputError("Give the study, or run(), an Earthquake or a Shaking.")
        return source

    def earthquake_beneath(self) -> Earthquake | None:
        """An earthquake under the middle of the first layer, if there is one."""
        layer = next(iter(self.read().layers.values()), None)
        if layer is None:
            return None
        lon, lat = layer.corners()
        middle = wrap(wrap(lon, lon[0]).mean())
        return Earthquake(magnitude=7, lon=float(middle), lat=float(lat.mean()), depth_km=20)

    def _result(
        self, sections: StudySections, source: Source | None, layers: Layers, totals: Iterable[Total], ledger: Ledger
    ) -> Result:
        """Some layers, with the tables that say what they were made from."""
        for path in self._changed_files(ledger):
            ledger.warn(messages.FILE_CHANGED(file=path.name))
        hashes: dict[Path | str, str] = {self.file: self.file_hash} if self.file and self.file_hash else {}
        hashes |= self._hashes
        hashes |= input_hashes(source, (path for path in ledger.files if path not in hashes))
        tables = {
            "summary": summary_table(totals, ledger),
            "how_read": how_read_table(ledger, layers),
            "provenance": provenance(sections, hashes, ledger, self.file.parent if self.file else Path.cwd()),
        }
        return Result(layers | tables, ledger.files)

    def _assess_alone(self, progress: Progress) -> Result:
        """The result of the subjects that need no earthquake."""
        inputs = self.read(progress)
        ledger = inputs.ledger.fork()
        if inputs.layers:
            ledger.warn(messages.NO_SOURCE(layers=Listed(tuple(inputs.layers))))
        crs = self.sections.output.crs or CRS(LONLAT)
        layers: Layers = {}
        totals: list[Total] = []
        for subject in stand_alone_subjects():
            its_layers, its_totals = subject.assess_alone(self.sections, inputs, crs, ledger)
            layers |= its_layers
            totals += its_totals
        return self._result(self.sections, None, layers, totals, ledger)

    def run_alone(self, progress: Progress) -> Result:
        """A run of a study that has no earthquake or shaking."""
        return _as_asked(self._assess_alone(progress), self.sections.output)

    def run(self, given: Source | None, progress: Progress, trial: bool = False, **asked: Any) -> Result:
        """One run. ``asked`` takes the place of the study's ``what_if``, ``priorities`` or ``output``."""
        source = self.source(given)
        sections = self.sections.model_copy(update=asked)
        with caching(sections.cache) as cache:
            city = self.prepare(source, progress)
            run = run_study(for_trial(city) if trial else city, source, sections.what_if, sections.priorities, progress)
        if cache is not None:
            progress(f"Steps of geometry: {cache.found} from the cache, {cache.built} worked out")
            if cache.trouble:
                run.ledger.warn(messages.CACHE_NOT_WRITTEN(folder=cache.folder.name, cause=str(cache.trouble)))

        result = self._result(sections.with_source(source), source, run.layers, run.totals, run.ledger)
        reports = getattr(sections, "reports", None)
        if reports is not None:
            result = result.with_reports(reports, max_distance_m=reports.max_distance_m)
        return _as_asked(result, sections.output)

    def try_out(self, progress: Progress = silent) -> Result | None:
        """A run with the fewest realisations; None if there is nothing to run yet. Raises what a whole run would."""
        sections = self.sections
        self.read(progress)
        if not sections.has_source and sections.stands_alone:
            return self._assess_alone(progress)
        source = self.source() if sections.has_source else self.earthquake_beneath()
        if source is None:
            return None
        # A result that is to be published says nothing of the inputs, which is what a trial is for.
        output = sections.output.replace(publish=False)
        problems: list[str] = []
        with collecting(problems):
            return self.run(source, progress, trial=True, output=output)
        if sections.what_if is not None and sections.priorities is not None:
            # A fault in the first keeps the second from being reached.
            with collecting(problems):
                self.run(source, progress, trial=True, output=output, what_if=None)
        raise InputError(*dict.fromkeys(problems))
