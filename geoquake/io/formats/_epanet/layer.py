"""An EPANET network as a layer of pipes, with the graph that they form."""

import math
from collections import defaultdict
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoquake._ledger import Ledger, counted
from geoquake.errors import InputError
from geoquake.io._layers.source import Raw
from geoquake.io.formats._epanet.file import US_FLOW_UNITS, EpanetFile
from geoquake.io.formats._epanet.network import Link, Network

DIAMETER_LIMITS_MM = (10, 6000)

_Point = tuple[float, float]
_M_PER_FOOT = 0.3048
_MM_PER_INCH = 25.4


def _some(names: list[str], noun: str) -> str:
    return f"{counted(len(names), noun)} (first: {names[0]})"


def _is_placeholder(at_origin: list[str], spots: dict[str, _Point], pipes: list[Link]) -> bool:
    """Whether 0, 0 stands for no position, as in files that wntr wrote.

    It is a position if one node has it, and that node's pipes are drawn to about the scale of the others.
    """
    own: list[float] = []
    others: list[float] = []
    for pipe in pipes:
        if pipe.length > 0 and all(end in spots for end in pipe.ends):
            scale = math.dist(*(spots[end] for end in pipe.ends)) / pipe.length
            (own if at_origin[0] in pipe.ends else others).append(scale)
    if len(at_origin) > 1 or not own:
        return True
    return bool(others) and min(own) > 10 * float(np.median(others))


def _positions(network: Network, pipes: list[Link], ledger: Ledger) -> dict[str, _Point]:
    file = network.file
    spots = {
        line.words[0]: (line.value(1, "x"), line.value(2, "y"))
        for line in file.lines("COORDINATES")
        if line.words[0] in network.nodes
    }
    at_origin = [name for name, spot in spots.items() if spot == (0, 0)]
    if at_origin and _is_placeholder(at_origin, spots, pipes):
        spots = {name: spot for name, spot in spots.items() if spot != (0, 0)}
    if not any(all(end in spots for end in pipe.ends) for pipe in pipes):
        map_file = file.option("MAP")
        cure = f"Copy them in from {map_file.words[1]}." if map_file else "Export the network with its map."
        raise InputError(f"{file.origin}: no pipe has [COORDINATES] for both its ends, so none can be placed. {cure}")
    unplaced = [name for name in network.nodes if name not in spots]
    if unplaced:
        ledger.warn(
            f"{file.origin}: the coordinates of {_some(unplaced, 'node')} are missing or 0, 0. "
            "Pipes that end there are not assessed."
        )
    return spots


def _lines(file: EpanetFile, pipes: list[Link], spots: dict[str, _Point]) -> list[shapely.LineString | None]:
    bends = defaultdict(list)
    for line in file.lines("VERTICES"):
        bends[line.words[0]].append((line.value(1, "x"), line.value(2, "y")))
    lines = []
    for pipe in pipes:
        start, end = map(spots.get, pipe.ends)
        lines.append(shapely.LineString([start, *bends[pipe.name], end]) if start and end else None)
    return lines


def _pipe_table(file: EpanetFile, pipes: list[Link], ledger: Ledger) -> pd.DataFrame:
    in_us_units = file.flow_units in US_FLOW_UNITS
    if file.option("UNIT") is None:
        ledger.warn(
            f"{file.origin} states no Units under [OPTIONS], so it is in GPM as EPANET assumes: lengths in feet and "
            "diameters in inches. If they are in metres and millimetres, add Units LPS."
        )
    cut_short = [pipe.name for pipe in pipes if len(pipe.line.words) < 5]
    if cut_short:
        ledger.warn(
            f"{file.origin} lacks the length or diameter of {_some(cut_short, 'pipe')}. "
            "As in EPANET, they are 330 and 10 in the file's units."
        )
    tags = {line.words[1]: line.words[2] for line in file.lines("TAGS") if line.starts(0, "LINK") and line.words[2:]}
    stated_mm = np.array([pipe.diameter * (_MM_PER_INCH if in_us_units else 1) for pipe in pipes])
    smallest, largest = DIAMETER_LIMITS_MM
    table = pd.DataFrame(
        {
            "pipe_id": [pipe.name for pipe in pipes],
            "diameter_mm": stated_mm.clip(smallest, largest).round(1),
            "length_m": [pipe.length * (_M_PER_FOOT if in_us_units else 1) for pipe in pipes],
            "tag": [tags.get(pipe.name) for pipe in pipes],
            "flow": [pipe.flow for pipe in pipes],
        }
    )
    # Models join nodes by dummy pipes of any size, and EPANET sets no bounds.
    unreal = table["pipe_id"][(stated_mm < smallest) | (stated_mm > largest)].tolist()
    if unreal:
        ledger.warn(
            f"{file.origin}: the diameter of {_some(unreal, 'pipe')} is not from {smallest:g} to {largest:g} mm, and "
            "is taken as the nearer of the two. Unless they are dummies, check Units under [OPTIONS]."
        )
    return table


def _note_flow(network: Network, inflows: list[str], ledger: Ledger) -> None:
    origin = network.file.origin
    links = network.links.values()
    notes = {
        "Closed, and opened by no control, so carrying no water": [link for link in links if link.flow == "closed"],
        "Closed at the start, but counted as open since a control, rule or pattern opens them": [
            link for link in links if link.state == "CLOSED" and link.flow != "closed"
        ],
        "Passing water one way only, as pumps, check valves and pressure valves do": [
            link for link in links if link.flow == "forward"
        ],
    }
    for note, found in notes.items():
        if found:
            ledger.assume(f"{origin}: {note}: {_some([link.name for link in found], 'link')}.")
    if inflows:
        ledger.assume(f"{origin}: Sources, since their demand is negative: {_some(inflows, 'node')}.")
    ledger.assume(
        f"{origin}: Reservoirs and tanks never run dry, and pumps and valves never fail. "
        "Demands, pressures and existing leakage play no part in being cut off."
    )


def _link_table(links: list[Link]) -> pd.DataFrame:
    return pd.DataFrame([(*link.ends, link.flow) for link in links], columns=["start", "end", "flow"])


def read_epanet(path: Path, origin: str, encoding: str | None, ledger: Ledger) -> Raw:
    """A row per pipe. Pumps and control valves never fail, and reservoirs, tanks and inflows are the sources."""
    file = EpanetFile.open(path, origin, encoding)
    network = Network.of(file)
    if file.unknown_sections:
        ledger.warn(f"{origin}: {', '.join(file.unknown_sections[:10])} is no section of EPANET's, and was not read.")
    pipes = [link for link in network.links.values() if link.line.section == "PIPES"]
    others = [link for link in network.links.values() if link.line.section != "PIPES"]
    spots = _positions(network, pipes, ledger)
    frame = gpd.GeoDataFrame(_pipe_table(file, pipes, ledger), geometry=_lines(file, pipes, spots))
    inflows = network.inflows()
    _note_flow(network, inflows, ledger)
    nodes = pd.DataFrame(spots.values(), list(spots), ["x", "y"]).reindex(list(network.nodes))
    stores = [line.words[0] for line in file.lines("RESERVOIRS", "TANKS")]
    nodes["source"] = nodes.index.isin([*stores, *inflows])
    rows = frame["pipe_id"].to_numpy(dtype=object)
    return Raw(frame, origin, rows, _link_table(pipes), network={"nodes": nodes, "sound": _link_table(others)})
