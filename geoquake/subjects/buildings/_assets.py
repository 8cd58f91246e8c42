"""Assets in the user's own classes, and their lognormal curves."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from geoquake._arrays import bools
from geoquake._ledger import Ledger
from geoquake._settings import parse_settings
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT, centres, move_points
from geoquake.io._columns.schema import Column, Schema, find_sources, numbers, read_columns
from geoquake.io._layers.geometry import LAT, LON
from geoquake.io._layers.layer import load, read_columns_of, read_raw
from geoquake.io._layers.source import Layer, Raw

_CLASS = Column("class", "taxonomy")
_ASSETS = Schema("assets", ("point", "polygon"), (_CLASS, numbers("number", "count", 0, 1e9)))
_CURVES = (_CLASS, Column("state", "damage_state"), numbers("median", "", 1e-9, 1e6), numbers("beta", "zeta", 1e-9, 10))


def _are_degrees(values: pd.DataFrame) -> bool:
    """Whether every row has a plausible longitude and latitude. A longitude of 0 is probably a blank."""
    return bool((values["lon"].abs().between(1e-9, 360) & (values["lat"].abs() <= 90)).all())


def _with_positions(raw: Raw, spec: Layer, ledger: Ledger) -> tuple[pd.DataFrame, Mapping[str, list[str]]]:
    """The assets' standard columns with ``lon`` and ``lat``, and the user's columns that each was read from."""
    # A clean table of degrees needs no geometry, which is slow to make. Anything else gets the checks of every layer.
    is_plain_table = spec.crs is None and not hasattr(raw.frame, "crs")
    if is_plain_table and find_sources(raw, spec, LON) and find_sources(raw, spec, LAT):
        values, sources = read_columns(raw, spec, "assets", (LON, LAT, *_ASSETS.columns), False, ledger)
        if _are_degrees(values):
            return values, sources
    layer = load(spec, _ASSETS, ledger, raw)
    lon, lat = move_points(*centres(layer.geometry), layer.frame.crs, LONLAT)
    return layer.values.assign(lon=lon, lat=lat), layer.sources


def read_assets(source: Any, ledger: Ledger) -> pd.DataFrame:
    """A file or a frame of assets as ``lon``, ``lat``, ``class`` and ``number``, on the input's index."""
    spec = parse_settings(Layer, source, "assets")
    raw = read_raw(spec, _ASSETS, ledger)
    values, sources = _with_positions(raw, spec, ledger)
    if not sources["class"]:
        raise InputError(f"{raw.origin} has no column class or taxonomy. It has: {', '.join(map(str, raw.frame))}.")
    codes, classes = pd.factorize(values["class"].to_numpy())
    values["class"] = pd.Categorical.from_codes(codes, pd.Index(classes))
    if not sources["number"]:
        values = values.assign(number=1.0)
    return values.set_axis(raw.frame.index)


def read_curves(source: Any, ledger: Ledger) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A table of curves as medians and deviations, each with a row for every class and a column for every state."""
    spec = parse_settings(Layer, source, "curves")
    required = tuple(column.name for column in _CURVES)
    rows = read_columns_of(spec, "curves", _CURVES, ledger, required)
    origin = rows.attrs["origin"]
    states = list(rows["state"].unique())
    if rows.duplicated(["class", "state"]).any() or len(rows) != len(states) * rows["class"].nunique():
        raise InputError(f"{origin}: every class needs one row for each state ({', '.join(states)}).")
    if {"none", "status"} & set(states):
        raise InputError(f'{origin}: no state can be called "none" or "status", which are columns of the result.')

    medians = rows.pivot(index="class", columns="state", values="median")[states]
    betas = rows.pivot(index="class", columns="state", values="beta")[states]
    is_falling = bools((np.diff(medians, axis=1) < 0).any(axis=1))
    if is_falling.any():
        first_class = medians.index[is_falling][0]
        raise InputError(f'{origin}: the medians of "{first_class}" fall. List states from light to heavy.')
    return medians, betas
