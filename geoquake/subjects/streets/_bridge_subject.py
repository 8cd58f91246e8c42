"""Bridges, as a subject. It follows streets and highways in the list, since it needs the links of both."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger
from geoquake.geo._coordinates.projection import centres
from geoquake.hazard._field import presented
from geoquake.subjects._core.city import XY, City, District, Placement
from geoquake.subjects._core.margin import rows_in_place, sum_in_place
from geoquake.subjects._core.outputs import Columns, LayerSpec, Quantity, Total, declared
from geoquake.subjects._core.reports import Update
from geoquake.subjects._core.run import Run, ShakingField
from geoquake.subjects._core.sections import Need
from geoquake.subjects._core.subject import Layers, Subject
from geoquake.subjects._core.works import Changes
from geoquake.subjects.streets import _bridge_outputs as outputs
from geoquake.subjects.streets import _columns as columns
from geoquake.subjects.streets._bridges.bridges import BridgeLayer, Bridges
from geoquake.subjects.streets._bridges.damage import p_closed_by_bridges, p_damage, result_columns
from geoquake.subjects.streets._network.road import Road
from geoquake.subjects.streets._publishing import BRIDGE_PUBLISHING
from geoquake.subjects.streets._reports.log import standing
from geoquake.subjects.streets._sections import StreetSections
from geoquake.subjects.streets._signs import BRIDGE_SIGNS


@dataclass(frozen=True)
class BridgeStock:
    """The state of the bridges. ``interpolate`` is as under ``[bridges]``."""

    bridges: Bridges
    interpolate: bool

    @cached_property
    def position(self) -> XY:
        """The middle of each bridge."""
        return centres(self.bridges.shapes)

    def damage(self, field: ShakingField, ledger: Ledger) -> Columns:
        """Each bridge's probabilities of damage."""
        return p_damage(self.bridges.values, field.at("bridges"), self.interpolate, ledger)

    def p_closed(self, road: Road, p_major: FloatArray) -> FloatArray:
        """For each link of a road, the chance that a bridge on or over it has fallen."""
        bridge, link = self.bridges.on(road.name)
        return p_closed_by_bridges(link, p_major[bridge], len(road.network.rows))


def _totals(layers: Layers) -> list[Total]:
    layer = layers["bridges"]
    counted = rows_in_place(layer, layers)
    p_major = floats(layer["p_major"])
    return [
        outputs.BRIDGES.total(counted.sum()),
        outputs.NOT_ASSESSED.total(np.isnan(p_major[counted]).sum()),
        outputs.CLOSED.total(sum_in_place(p_major, counted)),
    ]


def _link_table(bridges: Bridges, city: City) -> pd.DataFrame:
    pairs = bridges.links
    networks = {road.name: road.network for road in city.states_of_kind(Road)}
    link_id = [networks[name].link_id[link] for name, link in zip(pairs["layer"], pairs["link"], strict=True)]
    bridge_id = bridges.values["bridge_id"].to_numpy()[pairs["bridge"]]
    return pd.DataFrame({"bridge_id": bridge_id, "network": pairs["layer"], "link_id": link_id, "role": pairs["role"]})


class BridgeSubject(Subject[BridgeStock]):
    """The bridges that are listed, and those that highways have by their own account."""

    name = "bridges"
    follows = ("streets", "highways")
    sections = StreetSections
    schemas = (columns.BRIDGES,)
    layers = declared(outputs, LayerSpec)
    quantities = declared(outputs, Quantity)
    publishing = BRIDGE_PUBLISHING
    signs = BRIDGE_SIGNS
    # Highways imply bridges of their own, so without them the totals of bridges would be other ones.
    incomplete_without = (Need("bridges", "highways"),)

    def prepare(self, district: District, ledger: Ledger) -> BridgeStock | None:
        # With no [bridges], those of the highways have the defaults of that section.
        settings = district.sections.of(StreetSections).bridges or BridgeLayer.model_construct()
        networks = {road.name: road.network for road in district.states_of_kind(Road)}
        bridges = Bridges.of(district.inputs.layers.get("bridges"), networks, district.plane, settings.reach_m, ledger)
        return None if bridges is None else BridgeStock(bridges, settings.interpolate)

    def placement(self, state: BridgeStock, district: District) -> Placement:
        return Placement({"bridges": state.position}, [state.position])

    def assess(self, state: BridgeStock, run: Run) -> None:
        bridges = state.bridges
        shaking = presented(run.shaking_of("bridges"))
        damage = state.damage(run.shaking_field, run.ledger)
        status = shaking["status"].where(bridges.status == "ok", bridges.status)
        in_margin = run.city.margin.column(run.city.counts_at(*state.position))
        results = in_margin | result_columns(shaking, damage, status)
        run.layers["bridges"] = bridges.to_frame(results, run.city.plane, run.city.crs)
        if len(bridges.links):
            run.layers["bridge_links"] = _link_table(bridges, run.city)
        run.totals += _totals(run.layers)

    def improved(self, state: BridgeStock, city: City, changes: Changes) -> BridgeStock:
        return state

    def enter_reports(self, update: Update) -> None:
        layer = update.layers.get("bridges")
        if layer is not None and update.is_new:
            reports = standing(update.layers["reports"], "bridges", layer)
            seen = reports["state"].map({"open": 0.0, "closed": 1.0}).astype(float)
            update.layers["bridges"] = layer.assign(
                p_major=seen.fillna(layer["p_major_estimate"]), reported=reports["state"], reported_at=reports["time"]
            )

    def follow_reports(self, update: Update) -> None:
        if "bridges" in update.layers:
            update.totals += _totals(update.layers)


BRIDGES = BridgeSubject()


def p_bridge_closed(road: Road, run: Run) -> FloatArray | None:
    """For each link of a road, the chance that a bridge closes it; None in a study with no bridges."""
    stock = run.city.state(BRIDGES)
    if stock is None:
        return None
    return stock.p_closed(road, stock.damage(run.shaking_field, run.ledger)["p_major"])
