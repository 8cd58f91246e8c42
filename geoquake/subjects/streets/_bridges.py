"""Bridges, and the links that each carries or passes over."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import BoolArray, FloatArray, IntArray, ObjectArray, expand, floats, group_first, ints, take
from geoquake._ledger import Ledger, counted
from geoquake._settings import Positive
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import Plane, centres
from geoquake.geo._overlay.joins import rank_by_position
from geoquake.io._layers.layer import Loaded
from geoquake.io._layers.source import Layer
from geoquake.subjects.streets._columns import BRIDGES
from geoquake.subjects.streets._network import Network


class BridgeLayer(Layer):
    """The ``[bridges]`` section.

    Attributes
    ----------
    reach_m
        A bridge is joined to the links within this distance.
    interpolate
        Whether damage rises smoothly to intensity 6-upper, or in one step.
    """

    reach_m: Positive = 15.0
    interpolate: bool = True


def _levels(network: Network) -> FloatArray:
    implied = np.nan_to_num(network.column("bridge")).clip(0, 1) - network.tunnel
    level = np.nan_to_num(network.column("road_level"))
    return floats(np.where(level != 0, level, implied))


def _carried(shapes: ObjectArray, network: Network, bridge: IntArray, link: IntArray, reach_m: float) -> BoolArray:
    """Of the links near each bridge, those that run along it; for a point, the nearest of the highest."""
    lines, level, is_point = network.lines[link], _levels(network)[link], shapely.get_dimensions(shapes)[bridge] == 0
    gap = np.round(shapely.distance(shapes[bridge], lines), 2)
    nearest = np.isin(np.arange(len(link)), group_first(bridge, len(shapes), -level, gap, link))
    deck = np.where(shapely.get_dimensions(shapes) == 1, shapely.buffer(shapes, reach_m / 3, cap_style="flat"), shapes)
    span = np.where(
        shapely.get_dimensions(shapes) == 1, shapely.length(shapes), 2 * shapely.minimum_bounding_radius(shapes)
    )
    inside = shapely.length(shapely.intersection(lines, deck[bridge]))
    lengthwise = (inside > 0.7 * span[bridge]) | (inside > 0.7 * shapely.length(lines))
    carried: BoolArray = np.where(is_point, nearest, lengthwise)
    return carried


def _joined(shapes: ObjectArray, carries: BoolArray, network: Network, reach_m: float) -> pd.DataFrame:
    """``bridge``, ``link`` and ``role`` for each link that a bridge would close."""
    bridge, link = shapely.STRtree(network.lines).query(shapes, predicate="dwithin", distance=reach_m)
    on_it = _carried(shapes, network, bridge, link, reach_m)
    is_point, level, graph = shapely.get_dimensions(shapes)[bridge] == 0, _levels(network), network.graph
    deck = take(link[on_it], group_first(bridge[on_it], len(shapes), -level[link[on_it]], link[on_it]), -1)[bridge]
    # Whatever crosses the deck and is not above it lies beneath. Roads that only join its ends do not.
    over = np.where(is_point, take(network.lines, deck, None), shapes[bridge])
    is_line = shapely.get_dimensions(over) == 1
    inner = shapely.buffer(over, -0.5)
    inner[is_line] = shapely.difference(over[is_line], shapely.buffer(shapely.boundary(over[is_line]), 1))
    shares_node = np.any(
        [
            take(mine, deck, -1) == theirs[link]
            for mine in (graph.start, graph.end)
            for theirs in (graph.start, graph.end)
        ],
        axis=0,
    )
    crosses = shapely.intersects(inner, network.lines[link])
    beneath = (
        crosses
        & ~on_it
        & ~(is_point & shares_node)
        & (level[link] <= take(level, deck, np.inf))
        & ~network.tunnel[link]
    )
    beneath |= (
        crosses
        & network.tunnel[link]
        & (
            network.links.get("section", pd.Series(index=network.links.index)).to_numpy()[network.rows][link]
            == "underpass"
        )
    )
    table = pd.DataFrame(
        {"bridge": bridge, "link": link, "role": np.where(on_it & carries[bridge], "carried", "beneath")}
    )
    return table[on_it | beneath]


def _implied(highways: Network, listed: pd.DataFrame) -> pd.DataFrame:
    """The bridges that highways have by their own account, and that no listed bridge stands for."""
    table, links = highways.links.iloc[highways.rows], np.arange(len(highways.rows))
    has = {role: np.isin(links, listed["link"][listed["role"] == role]) for role in ("carried", "beneath")}
    raised = links[(highways.column("bridge") > 0) & ~has["carried"]]
    overhead = np.nan_to_num(highways.column("footbridges")) * ~has["beneath"]
    under, number = expand(ints(overhead))
    sunken = links[(table["section"] == "underpass").to_numpy() & ~has["beneath"]]
    parts = [
        (raised, "road", "highway-{}", highways.lines[raised]),
        (
            sunken,
            "railway",
            "over-highway-{}",
            shapely.line_interpolate_point(highways.lines[sunken], 0.5, normalized=True),
        ),
        (
            under,
            "footbridge",
            "footbridge-{}-",
            shapely.line_interpolate_point(highways.lines[under], (number + 0.5) / overhead[under], normalized=True),
        ),
    ]
    found = pd.concat(
        pd.DataFrame(
            {
                "link": rows,
                "kind": kind,
                "bridge_id": [name.format(link) for link in highways.link_id[rows]],
                "shape": shapes,
            }
        )
        for rows, kind, name, shapes in parts
    ).reset_index(drop=True)
    found.loc[found["kind"] == "footbridge", "bridge_id"] += (number + 1).astype(str).astype(object)
    return found


@dataclass(frozen=True)
class Bridges:
    """The listed bridges, then those that the highways imply."""

    layer: Loaded | None
    values: pd.DataFrame
    shapes: ObjectArray
    status: ObjectArray
    links: pd.DataFrame
    """``bridge``, ``layer``, ``link`` and ``role``, by position."""

    @classmethod
    def of(
        cls, layer: Loaded | None, networks: Mapping[str, Network], plane: Plane, reach_m: float, ledger: Ledger
    ) -> Self | None:
        empty = pd.DataFrame(
            {column.name: pd.Series(dtype=float if column.limits else object) for column in BRIDGES.columns}
        )
        values, shapes = (empty, np.empty(0, dtype=object)) if layer is None else (layer.values.copy(), layer.on(plane))
        status = np.empty(0, dtype=object) if layer is None else layer.status
        if (unnamed := values["bridge_id"].isna().to_numpy()).any():
            values.loc[unnamed, "bridge_id"] = np.char.add(
                "bridge-", (rank_by_position(*centres(shapes[unnamed])) + 1).astype(str)
            )
        if layer is not None and (twice := values["bridge_id"].duplicated()).any():
            raise InputError(f'{layer.raw.origin}: two bridges have the id "{values["bridge_id"][twice].iloc[0]}".')

        def joined(name: str) -> pd.DataFrame:
            carries = values["kind"].fillna("road").to_numpy() == "road"
            return _joined(shapes, carries, networks[name], reach_m).assign(layer=name)

        if "highways" in networks and len(more := _implied(networks["highways"], joined("highways"))):
            ledger.assume(
                f"The highways' viaducts, overpasses, underpasses and footbridges are "
                f"{counted(len(more), 'more bridge')}."
            )
            values = pd.concat([values, more[["bridge_id", "kind"]]], ignore_index=True)
            shapes, status = np.append(shapes, more["shape"].to_numpy()), np.append(status, np.full(len(more), "ok"))
        if not len(values):
            return None
        none = pd.DataFrame({"bridge": ints([]), "link": ints([]), "role": [], "layer": []})
        links = pd.concat([joined(name) for name in networks] or [none], ignore_index=True)
        if networks and (alone := (status == "ok") & ~np.isin(np.arange(len(values)), links["bridge"])).any():
            ledger.warn(
                f"{counted(alone.sum(), 'bridge')} joined to no road within {reach_m:g} m, such as "
                f"{values['bridge_id'][alone].iloc[0]}."
            )
        return cls(layer, values, shapes, status, links)

    @cached_property
    def _pairs(self) -> dict[str, IntArray]:
        return {name: ints(pairs[["bridge", "link"]]).T for name, pairs in self.links.groupby("layer")}

    def on(self, network: str) -> IntArray:
        """Two rows: bridges, and the links of a network that they would close."""
        return self._pairs.get(network, ints([[], []]))

    def to_frame(self, columns: dict[str, Any], plane: Plane, crs: Any) -> gpd.GeoDataFrame:
        """The user's rows and then the implied ones, with result columns."""
        table = pd.DataFrame({**self.values, **columns})
        listed = 0 if self.layer is None else len(self.layer.frame)
        implied = gpd.GeoDataFrame(table[listed:], geometry=plane.unproject(self.shapes[listed:], crs), crs=crs)
        if self.layer is None:
            return implied
        own = self.layer.with_results(dict(table[:listed]), crs)
        return pd.concat([own, implied], ignore_index=True) if len(implied) else own
