"""The record of what a computation assumed, warned of and relied on."""

import copy
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, NamedTuple, ParamSpec, TypeVar, cast

import numpy as np
import pandas as pd

from geoquake._arrays import floats
from geoquake._notes import Figure, Listed, Message, Note, Span, messages
from geoquake._settings import suggestion
from geoquake.errors import GeoquakeWarning, InputError
from geoquake.models import ModelInfo, catalogue
from geoquake.models._catalogue import check_table, info_of, new_names

P = ParamSpec("P")
R = TypeVar("R")
FileState = tuple[tuple[int, int], ...]
_MOST_ROWS_NAMED = 10


class Fact(NamedTuple):
    """One thing about how an input was understood: a row of `Result.how_read`."""

    layer: str
    file: str
    kind: Literal["file", "used", "unused", "near_miss", "estimated", "left_out", "doubt"]
    column: str | None = None
    taken_as: str | None = None
    rows: int | None = None
    note: str | None = None


def file_state(path: Path) -> FileState:
    """The size and time of change of a file, or of each file in a folder; nothing if it is gone."""
    try:
        members = sorted(path.rglob("*")) if path.is_dir() else [path]
        return tuple((state.st_size, state.st_mtime_ns) for state in map(Path.stat, members))
    except OSError:
        return ()


class Ledger:
    """Collects assumptions, warnings and the models used, and holds the user's replacements for models.

    A study keeps its own. Pass one to the step functions to see what they assumed.

    Parameters
    ----------
    tables
        Coefficient tables by model name, in place of the built-in ones.
    functions
        Functions by model name. Each is called with the keyword arguments of the model that it replaces.

    Attributes
    ----------
    assumptions : list of str
        Every default that was used.
    warnings : list of str
        What was left out, or used outside its range.
    models : dict
        The `geoquake.models.ModelInfo` of each model that was used, by its name.

    Examples
    --------
    >>> import geopandas as gpd, geoquake as gq
    >>> places = gpd.GeoDataFrame(geometry=gpd.points_from_xy([139.7], [35.7], crs="EPSG:6668"))
    >>> quake = gq.Earthquake(magnitude=7, lon=139.8, lat=35.6, depth_km=20)
    >>> ledger = gq.Ledger()
    >>> shaking = gq.hazard.shaking_at(places, quake, ledger=ledger)
    >>> "ground_motion.si_midorikawa_1999" in ledger.models
    True
    """

    # Every step of geoquake writes to a ledger, so its other members have plain names. They are no part of the
    # public interface: the manual and a notebook's completion leave them out.

    def __init__(
        self,
        tables: Mapping[str, pd.DataFrame] | None = None,
        functions: Mapping[str, Callable[..., Any]] | None = None,
    ) -> None:
        self.assumptions: list[str] = []
        self.warnings: list[str] = []
        self.models: dict[str, ModelInfo] = {}
        # The id and figures behind each of those sentences.
        self.notes: dict[str, Note] = {}
        self.files: dict[Path, FileState] = {}
        self.facts: dict[tuple[str | None, ...], Fact] = {}
        # Whether warnings are also raised through Python.
        self.loud = False
        self.checks_ranges = True
        # What `counting_rows` applies to the figures of each assumption.
        self.without_counts: Callable[[Figure], Figure] | None = None
        self.functions = dict(functions or {})

        known = catalogue()
        for name in [*(tables or {}), *self.functions]:
            if name not in known:
                raise InputError(f'There is no model "{name}" to replace. {suggestion(name, known)}')
        self.tables = {name: check_table(known[name], table) for name, table in (tables or {}).items()}
        for name, table in self.tables.items():
            new_rows = tuple(new_names(known[name], table)[:_MOST_ROWS_NAMED])
            if new_rows:
                self.doubt("tables", name, messages.NEW_TABLE_ROWS(model=name, rows=Listed(new_rows)))

    def __dir__(self) -> list[str]:
        return ["assumptions", "models", "warnings"]

    def _sentence(self, note: Note) -> str:
        sentence = note.say("en")
        self.notes.setdefault(sentence, note)
        return sentence

    def assume(self, note: Note) -> None:
        """Record a default that was used.

        :meta private:
        """
        if self.without_counts is not None:
            note = note.rewritten(self.without_counts)
        sentence = self._sentence(note)
        if sentence not in self.assumptions:
            self.assumptions.append(sentence)

    def warn(self, note: Note) -> None:
        """Record that something was left out, or used outside its range.

        :meta private:
        """
        sentence = self._sentence(note)
        if sentence not in self.warnings:
            self.warnings.append(sentence)
            if self.loud:
                warnings.warn(sentence, GeoquakeWarning, stacklevel=3)

    def withdraw(self, message: Message) -> None:
        """Take back the warnings with one message, since a later step has made them untrue.

        :meta private:
        """
        self.warnings = [sentence for sentence in self.warnings if self.notes[sentence].message != message]

    def doubt(self, layer: str, file: str, note: Note) -> None:
        """Warn that an input may not mean what it was taken for. Such warnings are shown before all others.

        :meta private:
        """
        sentence = self._sentence(note)
        if sentence not in self.warnings:
            earlier_doubts = sum(fact.kind == "doubt" for fact in self.facts.values())
            self.warn(note)
            self.warnings.insert(earlier_doubts, self.warnings.pop())
            self.record(Fact(layer, file, "doubt", note=sentence))

    def record(self, fact: Fact) -> None:
        """Record how an input was understood. A later fact about the same thing takes the earlier one's place.

        :meta private:
        """
        reason = fact.note if fact.kind in ("left_out", "doubt") else None
        self.facts[fact.layer, fact.file, fact.kind, fact.column, fact.taken_as, reason] = fact

    def note_file(self, path: Path) -> None:
        """Note an input file, so that it is hashed and never overwritten, and a change to it is seen.

        :meta private:
        """
        if path not in self.files:
            self.files[path] = file_state(path)

    def fork(self) -> "Ledger":
        """A copy that goes on from here and leaves this one as it is.

        :meta private:
        """
        other = self.blank()
        other.assumptions = list(self.assumptions)
        other.warnings = list(self.warnings)
        other.notes = dict(self.notes)
        other.models = dict(self.models)
        other.files = dict(self.files)
        other.facts = dict(self.facts)
        return other

    def blank(self) -> "Ledger":
        """A ledger with the same replacements for models, in which nothing is recorded yet.

        :meta private:
        """
        other = self.for_models_only()
        other.models = {}
        other.files = {}
        other.loud = self.loud
        return other

    def counting_rows(self, without_counts: Callable[[Figure], Figure]) -> "Ledger":
        """A view for work on sampling points, whose counts would mean nothing as numbers of buildings.

        Each figure of its assumptions is passed through ``without_counts``. Its warnings are left as they are.

        :meta private:
        """
        view = copy.copy(self)
        view.without_counts = without_counts
        return view

    def for_models_only(self) -> "Ledger":
        """A view that records the models used, and drops every note.

        :meta private:
        """
        view = copy.copy(self)
        view.assumptions = []
        view.warnings = []
        view.notes = {}
        view.facts = {}
        view.loud = False
        return view

    def replaces(self, model: Callable[..., Any]) -> bool:
        """Whether the user gave a table or a function in place of a model.

        :meta private:
        """
        name = info_of(model).name
        return name in self.tables or name in self.functions

    def table(self, model: Callable[..., Any]) -> pd.DataFrame:
        """The coefficients in force for a model.

        :meta private:
        """
        info = info_of(model)
        return self.tables[info.name] if info.name in self.tables else info.table()

    def use(self, model: Callable[P, R]) -> Callable[P, R]:
        """The model, or the user's replacement, recording each use and any use outside its range.

        :meta private:
        """
        info = info_of(model)
        own = self.functions.get(info.name)
        if own is not None:
            name = getattr(own, "__qualname__", type(own).__name__)
            self.models[info.name] = as_users(info, f"The user's function {name}")
            return cast(Callable[P, R], own)
        table = self.tables.get(info.name)
        self.models[info.name] = info if table is None else as_users(info, "The user's table")

        def call(*args: P.args, **keys: P.kwargs) -> R:
            if table is not None:
                keys["table"] = table
            elif self.checks_ranges:
                self._check_range(info, keys)
            return model(*args, **keys)

        return call

    def _check_range(self, info: ModelInfo, arguments: Mapping[str, Any]) -> None:
        for name, (low, high) in info.valid.items():
            values = floats(arguments.get(name, np.nan))
            outside = values[(values < low) | (values > high)]
            if outside.size:
                used = Span(outside.min(), outside.max(), ".4g")
                self.warn(messages.OUT_OF_RANGE(model=info.name, argument=name, low=low, high=high, used=used))


def as_users(info: ModelInfo, citation: str) -> ModelInfo:
    """The record of a model whose table or function the user has replaced."""
    return replace(info, citation=citation, standing="user", valid={}, scope="Not stated", note="")


def ensure_ledger(ledger: Ledger | None) -> Ledger:
    """The caller's ledger, or one that raises its warnings through Python, so that none is lost."""
    if ledger is None:
        ledger = Ledger()
        ledger.loud = True
    return ledger


def counted(count: int | np.integer[Any], noun: str) -> str:
    """A count with its noun, for an error: ``1 row``, ``1,204 rows``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
