"""Assets in the user's own classes, and their lognormal curves."""

from typing import Any

import numpy as np
import pandas as pd

from geoquake._ledger import Ledger
from geoquake._settings import parse_settings
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import LONLAT, centres, move_points
from geoquake.io._columns.schema import Column, Schema, find_sources, numbers, read_columns
from geoquake.io._layers.geometry import LAT, LON
from geoquake.io._layers.layer import load, read_columns_of, read_raw
from geoquake.io._layers.source import Layer

_CLASS = Column("class", "taxonomy")
_ASSETS = Schema("assets", ("point", "polygon"), (_CLASS, numbers("number", "count", 0, 1e9)))
_CURVES = (_CLASS, Column("state", "damage_state"), numbers("median", "", 1e-9, 1e6), numbers("beta", "zeta", 1e-9, 10))


def read_assets(source: Any, ledger: Ledger) -> pd.DataFrame:
    """``lon``, ``lat``, ``class`` and ``number``, on the input's index."""
    spec = parse_settings(Layer, source, "assets")
    raw = read_raw(spec, _ASSETS, ledger)
    values = None
    if (
        spec.crs is None
        and not hasattr(raw.frame, "crs")
        and find_sources(raw, spec, LON)
        and find_sources(raw, spec, LAT)
    ):
        values, sources = read_columns(raw, spec, "assets", (LON, LAT, *_ASSETS.columns), False, ledger)
    # A clean table of degrees needs no geometry. Anything else gets the checks of every layer.
    if values is None or not (values["lon"].abs().between(1e-9, 360) & (values["lat"].abs() <= 90)).all():
        layer = load(spec, _ASSETS, ledger, raw)
        lon, lat = move_points(*centres(layer.geometry), layer.frame.crs, LONLAT)
        values, sources = layer.values.assign(lon=lon, lat=lat), dict(layer.sources)
    if not sources["class"]:
        raise InputError(f"{raw.origin} has no column class or taxonomy. It has: {', '.join(map(str, raw.frame))}.")
    values["class"] = pd.Categorical.from_codes(*pd.factorize(values["class"].to_numpy()))
    return (values if sources["number"] else values.assign(number=1.0)).set_axis(raw.frame.index)


def read_curves(source: Any, ledger: Ledger) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Medians and deviations, each with a row for every class and a column for every state."""
    rows = read_columns_of(
        parse_settings(Layer, source, "curves"), "curves", _CURVES, ledger, tuple(c.name for c in _CURVES)
    )
    origin, states = rows.attrs["origin"], list(rows["state"].unique())
    if rows.duplicated(["class", "state"]).any() or len(rows) != len(states) * rows["class"].nunique():
        raise InputError(f"{origin}: every class needs one row for each state ({', '.join(states)}).")
    if {"none", "status"} & set(states):
        raise InputError(f'{origin}: no state can be called "none" or "status", which are columns of the result.')
    medians, betas = (rows.pivot(index="class", columns="state", values=name)[states] for name in ("median", "beta"))
    if (falling := (np.diff(medians, axis=1) < 0).any(axis=1)).any():
        raise InputError(
            f'{origin}: the medians of "{medians.index[falling][0]}" fall. List states from light to heavy.'
        )
    return medians, betas
