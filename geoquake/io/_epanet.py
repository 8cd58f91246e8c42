"""EPANET networks, through wntr."""

import math
import tempfile
import warnings
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake.errors import InputError
from geoquake.io._atomic import replacing
from geoquake.io._source import Raw
from geoquake.io._text import read_text

# A stand-in: a leak opens this share of the pipe's section, with the usual discharge coefficient of an orifice.
_LEAK_SHARE, _DISCHARGE = 0.05, 0.75


def _wntr() -> Any:
    try:
        import wntr
    except ImportError:
        raise InputError('EPANET files need wntr. Install geoquake with its extra: pip install ".[water]".') from None
    return wntr


def open_network(path: Path, encoding: str | None = None) -> Any:
    """The file as a wntr model, whose units are SI whatever the file's are."""
    wntr, text = _wntr(), read_text(path, encoding)[0]
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        copy = Path(folder, "network.inp")
        copy.write_text(text, encoding="utf-8")
        try:
            return wntr.network.WaterNetworkModel(str(copy))
        # wntr's parser raises whatever its failing line happens to.
        except Exception as error:
            cause = " ".join(str(error.__cause__ or error).replace(str(copy), path.name).split())[:300]
            raise InputError(f"{path.name} cannot be read as an EPANET network: {cause}") from None


def read_epanet(path: Path, origin: str, encoding: str | None) -> Raw:
    """A row per pipe. Pumps and control valves never fail, and reservoirs and tanks are the sources."""
    network = open_network(path, encoding)
    pipes = [pipe for _, pipe in network.pipes()]
    if not pipes:
        raise InputError(f"{origin} has no pipes.")
    # wntr puts a node with no coordinates at 0, 0.
    spots = {name: tuple(node.coordinates) for name, node in network.nodes() if any(node.coordinates)}

    def line(pipe: Any) -> Any:
        ends = [spots.get(name) for name in (pipe.start_node_name, pipe.end_node_name)]
        return None if None in ends else shapely.LineString([ends[0], *pipe.vertices, ends[1]])

    table = {
        "pipe_id": [pipe.name for pipe in pipes],
        "diameter_mm": np.round([pipe.diameter * 1000 for pipe in pipes], 1),
        "length_m": [pipe.length for pipe in pipes],
        "tag": [pipe.tag for pipe in pipes],
    }
    others = [link for _, link in (*network.pumps(), *network.valves())]
    ends, sound = (
        pd.DataFrame([(link.start_node_name, link.end_node_name) for link in links], columns=["start", "end"])
        for links in (pipes, others)
    )
    nodes = pd.DataFrame(spots.values(), list(spots), ["x", "y"]).reindex(network.node_name_list)
    nodes["source"] = nodes.index.isin([*network.reservoir_name_list, *network.tank_name_list])
    frame = gpd.GeoDataFrame(table, geometry=[line(pipe) for pipe in pipes])
    return Raw(frame, origin, np.array(table["pipe_id"], dtype=object), ends, network={"nodes": nodes, "sound": sound})


def write_damaged(source: Path, target: Path, damage: pd.DataFrame) -> Any:
    """The network with each broken pipe closed, and each leak an emitter at the ends of its pipe."""
    wntr, network = _wntr(), open_network(source)
    if absent := set(damage["pipe_id"]) - set(network.pipe_name_list):
        raise InputError(f'{source.name} has no pipe "{min(absent)}", so it is not the network of this result.')
    for name, leaks, breaks in damage[["pipe_id", "leaks", "breaks"]].dropna().itertuples(index=False):
        pipe = network.get_link(name)
        if breaks:
            pipe.check_valve, pipe.initial_status = False, wntr.network.LinkStatus.Closed
            for control in [
                key for key, rule in network.controls() if any(act.target()[0] is pipe for act in rule.actions())
            ]:
                network.remove_control(control)
        elif leaks:
            ends = [node for node in (pipe.start_node, pipe.end_node) if node.node_type == "Junction"]
            flow = leaks * _DISCHARGE * _LEAK_SHARE * math.pi * pipe.diameter**2 / 4 * math.sqrt(2 * 9.81)
            for node in ends:
                node.emitter_coefficient = (node.emitter_coefficient or 0) + flow / len(ends)
    hydraulic = network.options.hydraulic
    if hydraulic.demand_model not in ("PDD", "PDA"):
        hydraulic.demand_model, hydraulic.required_pressure = "PDA", 15.0
    hydraulic.unbalanced, hydraulic.unbalanced_value, network.name = "CONTINUE", 10, target.name
    with replacing(target, [source]) as draft:
        # In metric units, since an emitter's coefficient is per root of the pressure and wntr converts only its flow.
        wntr.network.write_inpfile(network, str(draft), units="LPS")
    return network
