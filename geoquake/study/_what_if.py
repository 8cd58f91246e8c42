"""Which rows each work of a what-if is done to."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import BoolArray, bools
from geoquake._ledger import Ledger
from geoquake._notes import Count, Listed, term
from geoquake._notes.messages import ROW
from geoquake._settings import suggestion
from geoquake.errors import InputError
from geoquake.io._columns.schema import Schema
from geoquake.io._layers.layer import load
from geoquake.io._maps.rules import meets
from geoquake.study import _messages as messages
from geoquake.subjects._core.city import City
from geoquake.subjects._core.run import Run
from geoquake.subjects._core.works import Changes, Selection, Works


def layers_of_works(city: City) -> dict[str, str]:
    """For each key of ``[what_if]`` that names rows, the layer that they are of."""
    return {key: subject.works.LAYER for subject in city.subjects for key in subject.works.KEYS}


def _selected(selection: Selection, layer: Any, key: str, ledger: Ledger) -> BoolArray:
    rows = np.ones(len(layer), dtype=bool)
    for name, condition in selection.where.items():
        if name not in layer:
            raise InputError(f'[what_if] {key}: there is no column "{name}". {suggestion(name, layer.columns)}')
        rows &= meets(layer[name], condition, f"[what_if] {key}, {name}")
    if selection.within is not None:
        areas = load(selection.within, Schema("within", ("polygon",), ()), ledger)
        middles = layer.geometry.representative_point().to_crs(areas.frame.crs).to_numpy()
        _, inside = shapely.STRtree(middles).query(areas.geometry, predicate="intersects")
        rows &= np.isin(np.arange(len(layer)), inside)
    return rows


def _masked(mask: Any, layer: pd.DataFrame, key: str) -> BoolArray:
    rows = bools(mask.reindex(layer.index, fill_value=False) if isinstance(mask, pd.Series) else mask)
    if rows.shape != (len(layer),):
        raise InputError(f"{key}: the mask has {rows.size:,} values, and the layer {len(layer):,} rows.")
    return rows


def _labelled(labels: "pd.Index[Any]", layer: pd.DataFrame, key: str) -> BoolArray:
    absent = labels.difference(layer.index)
    if len(absent):
        raise InputError(f"{key}: the layer has no row {absent.tolist()[0]!r}.")
    return bools(layer.index.isin(labels))


def _chosen_rows(choice: Any, layer: pd.DataFrame, key: str, ledger: Ledger) -> BoolArray:
    """The rows of a result's layer that a `Selection`, some of its rows, a mask or a list of index labels names."""
    if isinstance(choice, Selection):
        return _selected(choice, layer, key, ledger)
    if isinstance(choice, pd.DataFrame):
        return _labelled(choice.index, layer, key)
    if np.asarray(choice).dtype == bool:
        return _masked(choice, layer, key)
    return _labelled(pd.Index(np.atleast_1d(choice)), layer, key)


def _given_values(city: City, settings: Works) -> dict[str, float]:
    values = {}
    for subject in city.subjects:
        for key in subject.works.VALUES:
            if getattr(settings, key) is None:
                continue
            if city.state(subject) is None:
                raise InputError(f"[what_if] {key} needs a study that assesses {subject.name}.")
            values[key] = getattr(settings, key)
    return values


def chosen_changes(before: Run, settings: Works, ledger: Ledger) -> Changes:
    """The works of a what-if, as rows of the layers of the run without them."""
    layer_of = layers_of_works(before.city)
    rows = {}
    for key, name in layer_of.items():
        choice = getattr(settings, key)
        if choice is None:
            continue
        if name not in before.layers:
            raise InputError(f"[what_if] {key} needs [{name}].")
        rows[key] = _chosen_rows(choice, before.layers[name], key, ledger)
        if not rows[key].any():
            ledger.warn(messages.CHOOSES_NOTHING(key=key))
    values = _given_values(before.city, settings)
    if not rows and not values:
        keys = [*layer_of, *(key for subject in before.city.subjects for key in subject.works.VALUES)]
        raise InputError(f"[what_if] changes nothing. Give one of {', '.join(keys)}.")
    done = [messages.WORK_DONE(work=term(key), rows=Count(mask.sum(), ROW)) for key, mask in rows.items()]
    done += [messages.VALUE_SET(work=term(key), value=value) for key, value in values.items()]
    ledger.assume(messages.AFTER_CHANGES(works=Listed(tuple(done))))
    return Changes(rows, settings, before, values)
