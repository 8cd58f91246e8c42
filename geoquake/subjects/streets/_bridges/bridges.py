"""The bridges of a study: those that are listed, and those that the highways' own columns imply."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import IntArray, ObjectArray, expand, ints
from geoquake._ledger import Ledger
from geoquake._notes import Count, Private
from geoquake._settings import Positive
from geoquake.errors import InputError
from geoquake.geo._coordinates.projection import Plane, centres
from geoquake.geo._overlay.joins import rank_by_position
from geoquake.io._layers.layer import Loaded
from geoquake.io._layers.source import Layer
from geoquake.subjects.streets import _messages as messages
from geoquake.subjects.streets._bridges.joins import links_closed
from geoquake.subjects.streets._columns import BRIDGES
from geoquake.subjects.streets._network.network import Network


class BridgeLayer(Layer):
    """The ``[bridges]`` section: a `~geoquake.Layer` of points, lines or polygons, and how to assess them.

    Parameters
    ----------
    reach_m
        A bridge is joined to the links that it carries or passes over within this distance. In m; 15 by default.
    interpolate
        By default the rates of damage rise smoothly, from JMA intensity 5.75 to 6.25. If false, they rise in one step
        at 6.0. It does not affect a bridge that has a fragility curve of its own.
    """

    reach_m: Positive = 15.0
    interpolate: bool = True


def _listed(layer: Loaded | None, plane: Plane) -> tuple[pd.DataFrame, ObjectArray, ObjectArray]:
    """The standard columns, shapes and statuses of the user's bridges. One with no id is given one."""
    if layer is None:
        no_rows = {column.name: pd.Series(dtype=float if column.limits else object) for column in BRIDGES.columns}
        return pd.DataFrame(no_rows), np.empty(0, dtype=object), np.empty(0, dtype=object)

    values = layer.values.copy()
    shapes = layer.on(plane)
    is_unnamed = values["bridge_id"].isna().to_numpy()
    if is_unnamed.any():
        # By position, so that the order of the rows does not change the ids.
        numbers = rank_by_position(*centres(shapes[is_unnamed])) + 1
        values.loc[is_unnamed, "bridge_id"] = np.char.add("bridge-", numbers.astype(str))
    repeated = values["bridge_id"][values["bridge_id"].duplicated()]
    if len(repeated):
        raise InputError(f'{layer.raw.origin}: two bridges have the id "{repeated.iloc[0]}".')
    return values, shapes, layer.status


def _implied(highways: Network, listed: pd.DataFrame) -> pd.DataFrame:
    """The ``bridge_id``, ``kind`` and ``shape`` of the bridges that highways have, and no listed bridge stands for.

    ``listed`` is what `links_closed` gives for the listed bridges on the highways.
    """
    links = np.arange(len(highways.rows))
    on_listed = np.isin(links, listed["link"][listed["role"] == "carried"])
    under_listed = np.isin(links, listed["link"][listed["role"] == "beneath"])

    # A raised link is a bridge itself.
    raised = links[(highways.column("bridge") > 0) & ~on_listed]
    viaducts = {
        "bridge_id": [f"highway-{link_id}" for link_id in highways.link_id[raised]],
        "kind": "road",
        "shape": highways.lines[raised],
    }

    # An underpass has a bridge over its middle, which carries none of the study's roads.
    is_underpass = (highways.links["section"] == "underpass").to_numpy()[highways.rows]
    sunken = links[is_underpass & ~under_listed]
    over_underpasses = {
        "bridge_id": [f"over-highway-{link_id}" for link_id in highways.link_id[sunken]],
        "kind": "railway",
        "shape": shapely.line_interpolate_point(highways.lines[sunken], 0.5, normalized=True),
    }

    # A link's footbridges are spaced evenly along it.
    count = np.where(under_listed, 0, np.nan_to_num(highways.column("footbridges")))
    spanned, number = expand(ints(count))
    along = (number + 0.5) / count[spanned]
    footbridges = {
        "bridge_id": [
            f"footbridge-{link_id}-{nth}" for link_id, nth in zip(highways.link_id[spanned], number + 1, strict=True)
        ],
        "kind": "footbridge",
        "shape": shapely.line_interpolate_point(highways.lines[spanned], along, normalized=True),
    }
    return pd.concat(map(pd.DataFrame, (viaducts, over_underpasses, footbridges)), ignore_index=True)


def _link_table(
    values: pd.DataFrame, shapes: ObjectArray, networks: Mapping[str, Network], reach_m: float
) -> pd.DataFrame:
    """What `links_closed` gives for each of the networks, with its name as the ``layer``."""
    if not networks:
        return pd.DataFrame({"bridge": ints([]), "link": ints([]), "role": [], "layer": []})
    is_road_bridge = values["kind"].fillna("road").to_numpy() == "road"
    tables = [
        links_closed(shapes, is_road_bridge, network, reach_m).assign(layer=name) for name, network in networks.items()
    ]
    return pd.concat(tables, ignore_index=True)


@dataclass(frozen=True)
class Bridges:
    """The listed bridges, followed by those that the highways imply.

    Attributes
    ----------
    layer
        The listed ones as they were read; None if there is no ``[bridges]``.
    values, shapes, status
        Per bridge: its standard columns, its geometry on the plane, and ``ok`` or why it cannot be assessed.
    links
        A row for each link that a bridge would close: the positions of the ``bridge`` and of the ``link``, the
        ``layer`` that the link is in, and its ``role``.
    """

    layer: Loaded | None
    values: pd.DataFrame
    shapes: ObjectArray
    status: ObjectArray
    links: pd.DataFrame

    @classmethod
    def of(
        cls, layer: Loaded | None, networks: Mapping[str, Network], plane: Plane, reach_m: float, ledger: Ledger
    ) -> Self | None:
        """Gather the bridges and join them to the ``networks``, which are by layer. None if there is no bridge."""
        values, shapes, status = _listed(layer, plane)
        highways = networks.get("highways")
        if highways is not None:
            implied = _implied(highways, _link_table(values, shapes, {"highways": highways}, reach_m))
            if len(implied):
                ledger.assume(messages.IMPLIED_BRIDGES(bridges=Count(len(implied), messages.MORE_BRIDGE)))
                values = pd.concat([values, implied[["bridge_id", "kind"]]], ignore_index=True)
                shapes = np.append(shapes, implied["shape"].to_numpy())
                status = np.append(status, np.full(len(implied), "ok"))
        if not len(values):
            return None

        links = _link_table(values, shapes, networks, reach_m)
        is_unjoined = (status == "ok") & ~np.isin(np.arange(len(values)), links["bridge"])
        if networks and is_unjoined.any():
            unjoined = Count(is_unjoined.sum(), messages.BRIDGE)
            example = Private(messages.SUCH_AS(bridge_id=str(values["bridge_id"][is_unjoined].iloc[0])))
            ledger.warn(messages.UNJOINED_BRIDGES(bridges=unjoined, reach_m=reach_m, example=example))
        return cls(layer, values, shapes, status, links)

    @cached_property
    def _pairs_by_layer(self) -> dict[str, IntArray]:
        return {str(name): ints(pairs[["bridge", "link"]]).T for name, pairs in self.links.groupby("layer")}

    def on(self, network: str) -> IntArray:
        """Two rows: bridges, and the links that they would close in ``streets`` or in ``highways``."""
        return self._pairs_by_layer.get(network, ints([[], []]))

    def to_frame(self, columns: dict[str, Any], plane: Plane, crs: Any) -> gpd.GeoDataFrame:
        """The user's rows and then the implied ones, in ``crs``, with result columns that have an entry per bridge."""
        table = pd.DataFrame({**self.values, **columns})
        listed_count = 0 if self.layer is None else len(self.layer.frame)
        implied_shapes = plane.unproject(self.shapes[listed_count:], crs)
        implied = gpd.GeoDataFrame(table[listed_count:], geometry=implied_shapes, crs=crs)
        if self.layer is None:
            return implied
        listed = self.layer.with_results(dict(table[:listed_count]), crs)
        return pd.concat([listed, implied], ignore_index=True) if len(implied) else listed
