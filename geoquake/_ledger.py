"""The record of what a computation assumed, warned of and relied on."""

import copy
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal, NamedTuple, ParamSpec, TypeVar, cast

import numpy as np
import pandas as pd

from geoquake._arrays import floats
from geoquake._settings import suggestion
from geoquake.errors import GeoquakeWarning, InputError
from geoquake.models import ModelInfo, catalogue
from geoquake.models._catalogue import check_table, info_of, new_names

P = ParamSpec("P")
R = TypeVar("R")


class Fact(NamedTuple):
    """One thing about how an input was understood: a row of `Result.how_read`."""

    layer: str
    file: str
    kind: Literal["file", "used", "unused", "near_miss", "estimated", "left_out", "doubt"]
    column: str | None = None
    taken_as: str | None = None
    rows: int | None = None
    note: str | None = None


def file_state(path: Path) -> tuple[tuple[int, int], ...]:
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
    """

    def __init__(
        self,
        tables: Mapping[str, pd.DataFrame] | None = None,
        functions: Mapping[str, Callable[..., Any]] | None = None,
    ) -> None:
        self.assumptions: list[str] = []
        self.warnings: list[str] = []
        self.models: dict[str, ModelInfo] = {}
        self._files: dict[Path, tuple[tuple[int, int], ...]] = {}
        self._facts: dict[tuple[str | None, ...], Fact] = {}
        self._loud = self._uncounted = False
        self._checks_ranges = True
        self._functions = dict(functions or {})
        known = catalogue()
        for name in [*(tables or {}), *self._functions]:
            if name not in known:
                raise InputError(f'There is no model "{name}" to replace. {suggestion(name, known)}')
        self._tables = {name: check_table(known[name], table) for name, table in (tables or {}).items()}
        for name, table in self._tables.items():
            if new := new_names(known[name], table):
                self._doubt(
                    "tables",
                    name,
                    f"The table for {name} has rows that the built-in one lacks: {', '.join(new[:10])}. "
                    "If one is mistyped, it is never used.",
                )

    def _assume(self, text: str) -> None:
        if self._uncounted:
            text = re.sub(r" \([\d,]+\)", "", re.sub(r"of [\d,]+ (building|row)s?", "of buildings that lack it", text))
        if text not in self.assumptions:
            self.assumptions.append(text)

    def _warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
            if self._loud:
                warnings.warn(text, GeoquakeWarning, stacklevel=3)

    def _note(self, fact: Fact) -> None:
        """Record how an input was understood. A later fact about the same thing takes the earlier one's place."""
        subject = fact.note if fact.kind in ("left_out", "doubt") else None
        self._facts[fact.layer, fact.file, fact.kind, fact.column, fact.taken_as, subject] = fact

    def _doubt(self, layer: str, file: str, text: str) -> None:
        """Warn that an input may not mean what it was taken for. Such warnings are shown before all others."""
        if text not in self.warnings:
            earlier_doubts = sum(fact.kind == "doubt" for fact in self._facts.values())
            self._warn(text)
            self.warnings.insert(earlier_doubts, self.warnings.pop())
            self._note(Fact(layer, file, "doubt", note=text))

    def _read(self, path: Path) -> None:
        """Note an input file, so that it is hashed and never overwritten, and a change to it is seen."""
        if path not in self._files:
            self._files[path] = file_state(path)

    def _fork(self) -> "Ledger":
        """A copy that goes on from here and leaves this one as it is."""
        other = copy.copy(self)
        other.assumptions, other.warnings = list(self.assumptions), list(self.warnings)
        other.models, other._files = dict(self.models), dict(self._files)
        other._facts = dict(self._facts)
        return other

    def _counting_rows(self) -> "Ledger":
        """A view for work on sampling points, whose counts would mean nothing as numbers of buildings."""
        view = copy.copy(self)
        view._uncounted = True
        return view

    def _for_models_only(self) -> "Ledger":
        """A view that records the models used, and drops every note."""
        view = copy.copy(self)
        view.assumptions = []
        view.warnings = []
        view._facts = {}
        view._loud = False
        return view

    def _replaces(self, model: Callable[..., Any]) -> bool:
        """Whether the user gave a table or a function in place of a model."""
        name = info_of(model).name
        return name in self._tables or name in self._functions

    def _table(self, model: Callable[..., Any]) -> pd.DataFrame:
        """The coefficients in force for a model."""
        info = info_of(model)
        return self._tables[info.name] if info.name in self._tables else info.table()

    def _use(self, model: Callable[P, R]) -> Callable[P, R]:
        """The model, or the user's replacement, recording each use and any use outside its range."""
        info = info_of(model)
        own = self._functions.get(info.name)
        if own is not None:
            name = getattr(own, "__qualname__", type(own).__name__)
            self.models[info.name] = _as_users(info, f"The user's function {name}")
            return cast(Callable[P, R], own)
        table = self._tables.get(info.name)
        self.models[info.name] = info if table is None else _as_users(info, "The user's table")

        def call(*args: P.args, **keys: P.kwargs) -> R:
            if table is not None:
                keys["table"] = table
            elif self._checks_ranges:
                self._check_range(info, keys)
            return model(*args, **keys)

        return call

    def _check_range(self, info: ModelInfo, arguments: Mapping[str, Any]) -> None:
        for name, (low, high) in info.valid.items():
            values = floats(arguments.get(name, np.nan))
            outside = values[(values < low) | (values > high)]
            if outside.size:
                span = " to ".join(dict.fromkeys(f"{end:.4g}" for end in (outside.min(), outside.max())))
                self._warn(f"{info.name} holds for {name} {low:g} to {high:g}, and was used at {span}.")


def _as_users(info: ModelInfo, citation: str) -> ModelInfo:
    return replace(info, citation=citation, standing="user", valid={}, scope="Not stated", note="")


def or_loud(ledger: Ledger | None) -> Ledger:
    """The caller's ledger, or one that raises its warnings through Python, so that none is lost."""
    if ledger is None:
        ledger = Ledger()
        ledger._loud = True
    return ledger


def rows_not_assessed(origin: str, status: str, count: int | np.integer[Any], first_row: object) -> str:
    """The warning for the rows of a file that are left out for one reason."""
    return f"{origin}: {counted(count, 'row')} not assessed: {status} (first: row {first_row})."


def counted(count: int | np.integer[Any], noun: str) -> str:
    """A count with its noun: ``1 row``, ``1,204 rows``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
