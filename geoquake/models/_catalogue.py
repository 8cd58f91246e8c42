"""What is known about each model, and access to its coefficient table."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from types import MappingProxyType
from typing import Any, Literal, TypeVar

import numpy as np
import pandas as pd

from geoquake._folding import key, plain
from geoquake.errors import InputError
from geoquake.models._lookup import Columns

Standing = Literal["published", "fitted", "unconfirmed", "stand-in", "user"]
F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True)
class ModelInfo:
    """A model's source, range and standing. `catalogue` has one for each model.

    Attributes
    ----------
    name : str
        ``<topic>.<function>``, by which a study replaces the model or its table.
    summary : str
        What it gives, in one line.
    citation : str
        Where it comes from.
    standing : str
        ``published`` when the numbers were seen in print or in an independent implementation, ``fitted`` when a script
        of geoquake's fitted them to the data that the citation names, ``unconfirmed`` when they could not be checked
        against a source, ``stand-in`` when they only fill a gap, and ``user`` in a result whose study replaced them.
    valid : mapping
        The lowest and highest value for which it holds, by the name of the argument. A study warns of a use outside
        them.
    scope : str
        The places, buildings or earthquakes that it was made for.
    note : str
        What to know before relying on it, such as how a misprint was read.
    has_table : bool
        Whether its coefficients are in a table, which can be replaced.

    Examples
    --------
    >>> info = catalogue()["pipes.jwwa_1998"]
    >>> info.standing, info.valid_range
    ('unconfirmed', 'The Kobe earthquake; pgv_cms 0 to 120')
    """

    name: str
    summary: str
    citation: str
    standing: Standing
    valid: Mapping[str, tuple[float, float]]
    scope: str
    note: str
    has_table: bool

    @property
    def valid_range(self) -> str:
        """Where the model holds, in words: its ``scope``, and then the limits in ``valid``."""
        limits = [f"{name} {low:g} to {high:g}" for name, (low, high) in self.valid.items()]
        return "; ".join(part for part in [self.scope, *limits] if part)

    def table(self) -> pd.DataFrame:
        """A copy of the built-in coefficients, in the layout that a replacement must have.

        Returns
        -------
        The table. Change it, and give it to the model as ``table`` or to a study in ``tables``.

        Raises
        ------
        geoquake.InputError
            If the model has no table.

        Examples
        --------
        >>> list(catalogue()["fire.kato_2006"].table())
        ['fire_resistance', 'base_m', 'exponent']
        """
        if not self.has_table:
            raise InputError(f"{self.name} has no coefficient table. Replace it with a function instead.")
        return _built_in(self.name).copy()


_MODELS: dict[str, ModelInfo] = {}


def _name(function: Callable[..., Any]) -> str:
    topic = function.__module__.rpartition(".")[2]
    return f"{topic}.{function.__name__}"


def model(
    citation: str,
    standing: Standing,
    scope: str = "",
    valid: Mapping[str, tuple[float, float]] | None = None,
    note: str = "",
) -> Callable[[F], F]:
    """A decorator that enters a function in the catalogue. `ModelInfo` says what the arguments mean.

    The first line of the function's docstring becomes its ``summary``. A function with a ``table`` argument has its
    built-in coefficients in ``tables/<topic>.<function>.csv``.
    """

    def enter(function: F) -> F:
        _MODELS[_name(function)] = ModelInfo(
            name=_name(function),
            summary=(function.__doc__ or "").partition("\n")[0],
            citation=citation,
            standing=standing,
            valid=dict(valid or {}),
            scope=scope,
            note=note,
            has_table="table" in inspect.signature(function).parameters,
        )
        return function

    return enter


def catalogue() -> Mapping[str, ModelInfo]:
    """Every model, with its source, range and standing.

    Returns
    -------
    The `ModelInfo` of each model by its name, ``<topic>.<function>``, in alphabetical order.

    Examples
    --------
    >>> catalogue()["ground_motion.si_midorikawa_1999"].valid["magnitude"]
    (5.8, 8.3)
    """
    by_name = dict(sorted(_MODELS.items()))
    return MappingProxyType(by_name)


def info_of(function: Callable[..., Any]) -> ModelInfo:
    """The catalogue's entry for a model's function."""
    return _MODELS[_name(function)]


@cache
def _built_in(name: str) -> pd.DataFrame:
    with (files("geoquake.models") / "tables" / f"{name}.csv").open(encoding="utf-8") as file:
        return pd.read_csv(file, keep_default_na=False, na_values=[""])


def coefficients(function: Callable[..., Any], table: pd.DataFrame | None) -> pd.DataFrame:
    """The given table, or the function's built-in one."""
    return _built_in(_name(function)) if table is None else table


def _as_columns(table: pd.DataFrame) -> Columns:
    arrays = {}
    for name, column in table.items():
        is_numeric = column.dtype.kind in "fiu"
        arrays[str(name)] = np.array(column, float if is_numeric else object)
    return arrays


@cache
def _built_in_columns(name: str) -> Columns:
    return _as_columns(_built_in(name))


def columns(function: Callable[..., Any], table: pd.DataFrame | None) -> Columns:
    """`coefficients` as plain arrays, which are quicker to read, for a model that every realisation calls."""
    return _built_in_columns(_name(function)) if table is None else _as_columns(table)


def forget_tables() -> None:
    """Read the built-in tables afresh at their next use, for a script that has just rewritten their files."""
    _built_in.cache_clear()
    _built_in_columns.cache_clear()


def named_values(function: Callable[..., Any], table: pd.DataFrame | None) -> dict[str, float]:
    """The coefficients of a table with the columns ``name`` and ``value``. A user's table may lack none of them."""
    rows = columns(function, table)
    values = dict(zip(rows["name"], rows["value"].tolist(), strict=True))
    absent = [name for name in columns(function, None)["name"] if name not in values]
    if absent:
        raise InputError(f"The table for {_name(function)} has no row for {', '.join(absent)}.")
    return values


def _spelled_as(known: Iterable[Any]) -> Callable[[Any], Any]:
    """A function that gives a known name for one that differs from it only in case, width, spaces or punctuation."""
    names = list(known)
    by_key = {key(name): name for name in names}
    return lambda name: name if name in names else by_key.get(key(name), name)


def _checked_numbers(cells: pd.Series, built_in: pd.Series, where: str) -> pd.Series:
    """A user's column as numbers. It may have blanks only if the built-in column has some."""
    readable = cells if cells.dtype.kind in "iufb" else cells.map(plain, na_action="ignore")
    numbers = pd.to_numeric(readable, errors="coerce")
    is_faulty = ~np.isfinite(numbers)
    if built_in.isna().any():
        is_faulty &= cells.notna()
    if is_faulty.any():
        row = int(is_faulty.idxmax())
        raise InputError(f'{where}, row {row + 1}: "{cells[row]}" is not a number.')
    is_deviation = str(built_in.name).startswith(("zeta", "sigma"))
    if is_deviation and (numbers <= 0).any():
        raise InputError(f"{where}: a deviation must be above zero.")
    return numbers


def check_table(info: ModelInfo, table: pd.DataFrame) -> pd.DataFrame:
    """The user's table with the built-in one's columns and types, or an error that says what differs."""
    built_in = info.table()
    where = f"Table for {info.name}"
    table = table.rename(columns=_spelled_as(built_in)).reset_index(drop=True)

    absent = [name for name in built_in.columns if name not in table]
    if absent:
        raise InputError(f"{where}: no column {', '.join(absent)}. `geoquake models {info.name}` prints the layout.")
    repeated = table.columns[table.columns.duplicated()].intersection(built_in.columns)
    if len(repeated):
        raise InputError(f'{where}: two columns are called "{repeated[0]}".')
    if table.empty:
        raise InputError(f"{where}: it has no rows.")

    for name in built_in.select_dtypes(exclude="number").columns:
        respell = _spelled_as(built_in[name].dropna())
        table[name] = table[name].map(respell, na_action="ignore")
    for name in built_in.select_dtypes("number").columns:
        table[name] = _checked_numbers(table[name], built_in[name], f'{where}, column "{name}"')
    return table[list(built_in.columns)]


def new_names(info: ModelInfo, table: pd.DataFrame) -> list[str]:
    """The names in the first column of a checked table that the built-in one lacks."""
    built_in = info.table().iloc[:, 0]
    if built_in.dtype.kind in "iuf":
        # The column holds years or sizes, of which a user may choose any.
        return []
    names = table.iloc[:, 0].dropna()
    added = names[~names.isin(built_in)]
    return [str(name) for name in added.unique()]
