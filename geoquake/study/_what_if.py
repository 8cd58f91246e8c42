"""A prepared study with some buildings, streets or pipes improved."""

import copy
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import BoolArray, bools
from geoquake._ledger import Ledger, counted
from geoquake._settings import suggestion
from geoquake.errors import InputError
from geoquake.io._columns.schema import Schema
from geoquake.io._layers.layer import load
from geoquake.io._maps.rules import meets
from geoquake.study._draft import Draft
from geoquake.study._measures import Selection, WhatIf
from geoquake.study._prepared import Prepared
from geoquake.subjects.buildings._stock import Stock
from geoquake.subjects.fire._fuel import numbered_clusters
from geoquake.subjects.streets._evacuation import Exits, no_destination

_NEWEST = 2020.0


def chosen_rows(choice: Any, layer: gpd.GeoDataFrame, key: str, ledger: Ledger) -> BoolArray:
    """The rows of a result layer that a `Selection`, some of its rows, a mask or a list of index labels names."""
    if isinstance(choice, Selection):
        rows = np.ones(len(layer), dtype=bool)
        for name, cell in choice.where.items():
            if name not in layer:
                raise InputError(f'[what_if] {key}: there is no column "{name}". {suggestion(name, layer.columns)}')
            rows &= meets(layer[name], cell, f"[what_if] {key}, {name}")
        if choice.within is not None:
            areas = load(choice.within, Schema("within", ("polygon",), ()), ledger)
            middles = layer.geometry.representative_point().to_crs(areas.frame.crs).to_numpy()
            rows &= np.isin(
                np.arange(len(layer)), shapely.STRtree(middles).query(areas.geometry, predicate="intersects")[1]
            )
    elif not isinstance(choice, pd.DataFrame) and np.asarray(choice).dtype == bool:
        rows = bools(choice.reindex(layer.index, fill_value=False) if isinstance(choice, pd.Series) else choice)
        if rows.shape != (len(layer),):
            raise InputError(f"{key}: the mask has {rows.size:,} values, and the layer {len(layer):,} rows.")
    else:
        labels = choice.index if isinstance(choice, pd.DataFrame) else pd.Index(np.atleast_1d(choice))
        if len(absent := labels.difference(layer.index)):
            raise InputError(f"{key}: the layer has no row {absent.tolist()[0]!r}.")
        rows = layer.index.isin(labels)
    if not rows.any():
        ledger.warn(f"[what_if] {key} chooses nothing.")
    return rows


def with_buildings(prepared: Prepared, retrofit: BoolArray, fireproof: BoolArray) -> Prepared:
    """Retrofitted buildings count as new wherever age matters. Fire-proofed ones leave their clusters."""
    other, stock, fuel = copy.copy(prepared), prepared.stock, prepared.chain.fuel
    assert isinstance(stock, Stock)
    resistance = stock.classes("fire_resistance").copy()
    resistance[fireproof] = "fire_proof"
    ages = replace(stock.ages, year=np.where(retrofit, np.fmax(stock.ages.year, _NEWEST), stock.ages.year))
    other.stock = replace(stock, table=stock.table.assign(fire_resistance=resistance), ages=ages)
    if prepared.frontage is not None:
        other.frontage = prepared.frontage.with_ages(other.stock)
    if fuel is not None:
        fuel = replace(fuel, resistance=resistance)
        if fuel.pairs is not None and fireproof.any():
            kept = ~fireproof[fuel.pairs[0]] & ~fireproof[fuel.pairs[1]]
            pairs = fuel.pairs[0][kept], fuel.pairs[1][kept]
            fuel = replace(fuel, pairs=pairs, cluster=numbered_clusters(stock, pairs))
            vars(other).pop("cluster_outlines", None)
    # The notes on the stock are those of the study as it was.
    other.set_chain(fuel, prepared.ledger.fork())
    return other


def with_streets(prepared: Prepared, widen: BoolArray, width_m: float) -> Prepared:
    """The buildings beside a widened street stand back with its edge. ``widen`` is per link."""
    other, network = copy.copy(prepared), prepared.networks["streets"]
    width = np.where(widen, np.maximum(network.width_m, width_m), network.width_m)
    wider = replace(network, links=network.links.assign(width_m=network.spread(width)))
    vars(wider)["at_edge"] = network.at_edge
    other.networks = prepared.networks | {"streets": wider}
    sites = prepared.inputs.layers.get("sites")
    settings = prepared.sections.evacuation
    # A site may now be joined to a nearer crossing, and can still be reached from the one that it had.
    other.exits = Exits.of(wider, sites, settings, Ledger(), kept=prepared.exits.is_destination)
    if other.exits.is_destination.any():
        other.ledger = prepared.ledger.fork()
        outdated = no_destination(settings, sites is not None)
        other.ledger.warnings = [text for text in other.ledger.warnings if text != outdated]
    if (frontage := prepared.frontage) is not None:
        if (facades := frontage.facades) is not None:
            facades = replace(facades, distance_m=facades.distance_m + (width - network.width_m)[facades.link] / 2)
        other.frontage = replace(frontage, network=wider, facades=facades)
    return other


def with_pipes(prepared: Prepared, renew: BoolArray) -> Prepared:
    """Replaced pipes are ductile iron with earthquake-resistant joints."""
    assert prepared.water is not None
    other, pipes = copy.copy(prepared), prepared.water.pipes
    assert pipes is not None
    table = pipes.table.copy()
    table.loc[renew, "material"], table.loc[renew, "resistant_joints"] = "ductile_iron", True
    renewed = replace(pipes, table=table)
    other.ledger = prepared.ledger.fork()
    other.assemble_water(renewed, taken_off=pipes)
    other.pipe_ranking = replace(prepared.pipe_ranking, pipes=renewed)
    return other


def improved(before: Draft, settings: WhatIf) -> tuple[Prepared, dict[str, dict[str, BoolArray]]]:
    """The study after the changes, and for each layer the rows that each change touched."""
    prepared, ledger = before.prepared, before.prepared.ledger.fork()
    marks: dict[str, dict[str, BoolArray]] = {}
    for key, name in WhatIf._LAYERS.items():
        if (choice := getattr(settings, key)) is not None:
            if name not in before.layers:
                raise InputError(f"[what_if] {key} needs [{name}].")
            marks.setdefault(name, {})[key] = chosen_rows(choice, before.layers[name], key, ledger)
    if not marks:
        raise InputError(f"[what_if] changes nothing. Give one of {', '.join(WhatIf._LAYERS)}.")
    done = ", ".join(f"{key} {counted(rows.sum(), 'row')}" for layer in marks.values() for key, rows in layer.items())
    ledger.assume(
        f"The results are after these changes: {done}. Each _change is that less the same figure without them."
    )
    prepared = copy.copy(prepared)
    prepared.ledger, prepared.travellers = ledger, before.travellers
    if (own := marks.get("buildings")) is not None:
        nobody = np.zeros(len(before.layers["buildings"]), dtype=bool)
        prepared = with_buildings(prepared, own.get("retrofit", nobody), own.get("fireproof", nobody))
    if "streets" in marks:
        prepared = with_streets(
            prepared, marks["streets"]["widen"][prepared.networks["streets"].rows], settings.widen_to_m
        )
    return (with_pipes(prepared, marks["pipes"]["replace_pipes"]) if "pipes" in marks else prepared), marks
