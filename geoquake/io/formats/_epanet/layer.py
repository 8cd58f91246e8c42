"""An EPANET network as a layer of pipes, with the graph that they form."""

import math
from collections import defaultdict
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._ledger import Ledger
from geoquake._notes import Count, Listed, Note, Noun, Private
from geoquake.errors import InputError
from geoquake.io._layers.source import Raw
from geoquake.io.formats._epanet import messages
from geoquake.io.formats._epanet.file import US_FLOW_UNITS, EpanetFile
from geoquake.io.formats._epanet.network import DEFAULT_DIAMETER, DEFAULT_LENGTH, Link, Network

DIAMETER_LIMITS_MM = (10, 6000)

_Point = tuple[float, float]
_M_PER_FOOT = 0.3048
_MM_PER_INCH = 25.4
# A pipe that is drawn this many times longer than is usual for its length leads to a node that has no real position.
_OUT_OF_SCALE = 10
# A pipe's line has its id, two nodes, length and diameter.
_WORDS_OF_SIZED_PIPE = 5
_MOST_SECTIONS_NAMED = 10


def _some(names: list[str], noun: Noun) -> Note:
    """Such as "3 pipes (first: P12)"."""
    return messages.SOME(count=Count(len(names), noun), first=Private(messages.FIRST(name=names[0])))


def _is_placeholder(at_zero: list[str], positions: dict[str, _Point], pipes: list[Link]) -> bool:
    """Whether 0, 0 stands for no position, as in files that wntr wrote.

    It is a position if one node has it, and that node's pipes are drawn to about the scale of the others.
    """
    if len(at_zero) > 1:
        return True
    scales_at_zero: list[float] = []
    scales_elsewhere: list[float] = []
    for pipe in pipes:
        start, end = pipe.ends
        if pipe.length > 0 and start in positions and end in positions:
            scales = scales_at_zero if at_zero[0] in pipe.ends else scales_elsewhere
            scales.append(math.dist(positions[start], positions[end]) / pipe.length)
    if not scales_at_zero:
        return True
    if not scales_elsewhere:
        return False
    return min(scales_at_zero) > _OUT_OF_SCALE * float(np.median(scales_elsewhere))


def _positions(network: Network, pipes: list[Link], ledger: Ledger) -> dict[str, _Point]:
    """The x and y of each node that has them."""
    file = network.file
    positions = {
        line.words[0]: (line.value(1, "x"), line.value(2, "y"))
        for line in file.lines("COORDINATES")
        if line.words[0] in network.nodes
    }
    at_zero = [name for name, position in positions.items() if position == (0, 0)]
    if at_zero and _is_placeholder(at_zero, positions, pipes):
        positions = {name: position for name, position in positions.items() if position != (0, 0)}
    if not any(all(end in positions for end in pipe.ends) for pipe in pipes):
        map_file = file.option("MAP")
        cure = f"Copy them in from {map_file.words[1]}." if map_file else "Export the network with its map."
        raise InputError(f"{file.origin}: no pipe has [COORDINATES] for both its ends, so none can be placed. {cure}")
    unplaced = [name for name in network.nodes if name not in positions]
    if unplaced:
        ledger.warn(messages.NODES_UNPLACED(file=file.origin, nodes=_some(unplaced, messages.NODE)))
    return positions


def _lines(file: EpanetFile, pipes: list[Link], positions: dict[str, _Point]) -> list[shapely.LineString | None]:
    bends = defaultdict(list)
    for line in file.lines("VERTICES"):
        bends[line.words[0]].append((line.value(1, "x"), line.value(2, "y")))
    lines = []
    for pipe in pipes:
        start, end = map(positions.get, pipe.ends)
        lines.append(shapely.LineString([start, *bends[pipe.name], end]) if start and end else None)
    return lines


def _warn_of_defaults(file: EpanetFile, pipes: list[Link], ledger: Ledger) -> None:
    if file.option("UNIT") is None:
        ledger.warn(messages.NO_UNITS(file=file.origin))
    cut_short = [pipe.name for pipe in pipes if len(pipe.line.words) < _WORDS_OF_SIZED_PIPE]
    if cut_short:
        some = _some(cut_short, messages.PIPE)
        ledger.warn(
            messages.DEFAULT_SIZES(file=file.origin, pipes=some, length=DEFAULT_LENGTH, diameter=DEFAULT_DIAMETER)
        )


def _link_tags(file: EpanetFile) -> dict[str, str]:
    tagged = [line for line in file.lines("TAGS") if line.starts(0, "LINK") and len(line.words) > 2]
    return {line.words[1]: line.words[2] for line in tagged}


def _pipe_table(file: EpanetFile, pipes: list[Link], ledger: Ledger) -> pd.DataFrame:
    in_us_units = file.flow_units in US_FLOW_UNITS
    mm_per_unit = _MM_PER_INCH if in_us_units else 1
    m_per_unit = _M_PER_FOOT if in_us_units else 1
    _warn_of_defaults(file, pipes, ledger)
    tags = _link_tags(file)
    stated_mm = np.array([pipe.diameter * mm_per_unit for pipe in pipes])
    smallest, largest = DIAMETER_LIMITS_MM
    table = pd.DataFrame(
        {
            "pipe_id": [pipe.name for pipe in pipes],
            "diameter_mm": stated_mm.clip(smallest, largest).round(1),
            "length_m": [pipe.length * m_per_unit for pipe in pipes],
            "tag": [tags.get(pipe.name) for pipe in pipes],
            "flow": [pipe.flow for pipe in pipes],
        }
    )
    # Models join nodes by dummy pipes of any size, and EPANET sets no bounds.
    is_unreal = (stated_mm < smallest) | (stated_mm > largest)
    if is_unreal.any():
        some = _some(table["pipe_id"][is_unreal].tolist(), messages.PIPE)
        ledger.warn(messages.UNREAL_DIAMETERS(file=file.origin, pipes=some, smallest=smallest, largest=largest))
    return table


def _note_flow(network: Network, inflows: list[str], ledger: Ledger) -> None:
    """Say where water is taken to come from, and which links do not let it through both ways."""
    origin = network.file.origin
    links = network.links.values()
    links_by_message = {
        messages.ALWAYS_CLOSED: [link.name for link in links if link.flow == "closed"],
        messages.OPENED_LATER: [link.name for link in links if link.state == "CLOSED" and link.flow != "closed"],
        messages.ONE_WAY: [link.name for link in links if link.flow == "forward"],
    }
    for message, names in links_by_message.items():
        if names:
            ledger.assume(message(file=origin, links=_some(names, messages.LINK)))
    if inflows:
        ledger.assume(messages.INFLOWS(file=origin, nodes=_some(inflows, messages.NODE)))
    ledger.assume(messages.ONLY_PIPES_FAIL(file=origin))


def _link_table(links: list[Link]) -> pd.DataFrame:
    return pd.DataFrame([(*link.ends, link.flow) for link in links], columns=["start", "end", "flow"])


def _node_table(network: Network, positions: dict[str, _Point], inflows: list[str]) -> pd.DataFrame:
    """Every node's ``x`` and ``y``, and whether it is a ``source``."""
    placed = pd.DataFrame(positions.values(), index=list(positions), columns=["x", "y"])
    nodes = placed.reindex(list(network.nodes))
    stores = [line.words[0] for line in network.file.lines("RESERVOIRS", "TANKS")]
    nodes["source"] = nodes.index.isin([*stores, *inflows])
    return nodes


def read_epanet(path: Path, origin: str, encoding: str | None, ledger: Ledger) -> Raw:
    """A row per pipe. Pumps and control valves never fail, and reservoirs, tanks and inflows are the sources."""
    file = EpanetFile.open(path, origin, encoding)
    network = Network.of(file)
    if file.unknown_sections:
        sections = Listed(tuple(file.unknown_sections[:_MOST_SECTIONS_NAMED]))
        ledger.warn(messages.UNKNOWN_SECTIONS(file=origin, sections=sections))
    pipes = [link for link in network.links.values() if link.line.section == "PIPES"]
    pumps_and_valves = [link for link in network.links.values() if link.line.section != "PIPES"]
    positions = _positions(network, pipes, ledger)
    table = _pipe_table(file, pipes, ledger)
    frame = gpd.GeoDataFrame(table, geometry=_lines(file, pipes, positions))  # type: ignore[arg-type]
    inflows = network.inflows()
    _note_flow(network, inflows, ledger)
    graph = {"nodes": _node_table(network, positions, inflows), "sound": _link_table(pumps_and_valves)}
    row_names = frame["pipe_id"].to_numpy(dtype=object)
    return Raw(frame, origin, row_names, _link_table(pipes), network=graph)
