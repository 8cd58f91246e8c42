"""An EPANET file of any version, reworded in the narrower dialect that wntr reads rightly.

wntr knows whole keywords only, times in hours only, pressures in metres or psi only, and nothing that came with
EPANET 2.3. Some of the rest it refuses, and some it misreads without a word.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator

import numpy as np

from geoquake._ledger import Ledger
from geoquake._notes import Figure
from geoquake.io.formats._epanet import messages
from geoquake.io.formats._epanet.file import SECTIONS, US_FLOW_UNITS, Line, is_number, shortened
from geoquake.io.formats._epanet.network import NODE_WORDS, Link, Network
from geoquake.io.formats._epanet.options import Row, clock, option_rows, time_of_day, time_rows

# EPANET's own factors.
M_PER_PSI = 0.3048 / 0.4333
_M_PER = {"METERS": 1.0, "FEET": 0.3048, "PSI": M_PER_PSI, "KPA": M_PER_PSI / 6.895, "BAR": M_PER_PSI / 0.068948}
_LPS_PER_CMS = 1000.0
# The loss coefficient of a valve that is shut, which is one that passes no more than this share of its full flow.
_SHUT_LOSS = 1e8
_SHUT_SHARE = 1e-6
_DEFAULT_ROUGHNESS = 130.0

# Whole keywords, by the letters that EPANET looks for.
_PUMP_WORDS = {"HEAD": "HEAD", "POWER": "POWER", "SPEE": "SPEED", "PATT": "PATTERN"}
_SHORT_WORDS = {
    "GLOB": "GLOBAL", "EFFI": "EFFIC", "PATT": "PATTERN", "DEMAN": "DEMAND", "LIMIT": "LIMITING", "ROUG": "ROUGHNESS",
}  # fmt: skip
_RULE_OBJECTS = {"JUNC": "JUNCTION", "RESER": "RESERVOIR"}


def wntr_id(name: str) -> str:
    """An id with underscores for its spaces. wntr knows no quotes, and ends a word at any kind of space."""
    return re.sub(r"\s", "_", name)


def _section_text(name: str, rows: list[Row]) -> str:
    lines = [f"[{name}]"]
    for row in rows:
        lines.append(" ".join(wntr_id(str(word)) for word in row))
    return "\n".join(lines) + "\n"


def _spelt_out(line: Line) -> Row:
    """A line of [ENERGY] or [REACTIONS], with its keywords whole."""
    # Any other word may be an id.
    keyword_positions = [0]
    if line.starts(0, "GLOB"):
        keyword_positions.append(1)
    elif line.starts(0, "PUMP"):
        keyword_positions.append(2)
    row: Row = list(line.words)
    for position in keyword_positions:
        stem = line.starts(position, *_SHORT_WORDS)
        if stem is not None:
            row[position] = _SHORT_WORDS[stem]
    return row


def _map_rows(network: Network) -> dict[str, list[Row]]:
    """Coordinates, vertices and tags, without those of nodes and links that are gone, which EPANET passes over."""
    file = network.file
    tags = []
    for kind, ids in (("NODE", network.nodes), ("LINK", network.links)):
        for line in file.lines("TAGS"):
            if line.starts(0, kind) and len(line.words) > 2 and line.words[1] in ids:
                tags.append([kind, *line.words[1:3]])
    return {
        "COORDINATES": [line.words[:3] for line in file.lines("COORDINATES") if line.words[0] in network.nodes],
        "VERTICES": [line.words[:3] for line in file.lines("VERTICES") if line.words[0] in network.links],
        "TAGS": tags,
    }


class Dialect:
    """The sections of a network for wntr, with the ``closed`` pipes shut for good.

    Flows in CMS become LPS, and pressures metres or psi. What wntr cannot hold is warned of.
    """

    def __init__(self, network: Network, closed: Collection[str], ledger: Ledger) -> None:
        self.network = network
        self.file = network.file
        self.closed = closed
        self.ledger = ledger
        self.in_us_units = self.file.flow_units in US_FLOW_UNITS
        self.flow_factor = _LPS_PER_CMS if self.file.flow_units == "CMS" else 1.0
        self.pressure_factor = self._pressure_factor()
        self.curves: dict[str, list[tuple[float, float]]] = defaultdict(list)
        for line in self.file.lines("CURVES"):
            self.curves[line.words[0]].append((line.value(1, "x"), line.value(2, "y")))

    def sections(self) -> dict[str, str]:
        """The text of each section, in an order in which each needs only those before it."""
        rows: dict[str, list[Row]] = {name: [line.words for line in self.file.lines(name)] for name in SECTIONS}
        # EPANET itself passes over [ROUGHNESS].
        del rows["ROUGHNESS"]
        if any(line.value(1, "leak area") or line.value(2, "expansion", 0.0) for line in self.file.lines("LEAKAGE")):
            self.left_out("[LEAKAGE]")
        del rows["LEAKAGE"]
        rows |= self._nodes()
        rows |= _map_rows(self.network)
        rows["OPTIONS"] = list(option_rows(self.file, self.flow_factor, self.pressure_factor, self.left_out))
        rows["TIMES"] = time_rows(self.file)
        rows["PIPES"] = [self._pipe(link) for link in self._links("PIPES")]
        rows["PUMPS"] = [self._pump(link) for link in self._links("PUMPS")]
        rows["VALVES"] = [self._valve(link) for link in self._links("VALVES")]
        rows["CURVES"] = list(self._curves(rows["PUMPS"]))
        rows["STATUS"] = list(self._status())
        rows["CONTROLS"] = list(self._controls())
        rows["RULES"] = [self._clause(line, is_action) for line, is_action in self.file.rule_clauses()]
        for name in ("ENERGY", "REACTIONS"):
            rows[name] = [_spelt_out(line) for line in self.file.lines(name)]
        return {name: _section_text(name, section_rows) for name, section_rows in rows.items()}

    def left_out(self, what: Figure) -> None:
        """Warn that a section or an option is not in the damaged network."""
        self.ledger.warn(messages.WRITTEN_WITHOUT(file=self.file.origin, what=what))

    def _pressure_factor(self) -> float:
        """What turns the file's pressures into the unit that goes with its unit of flow."""
        usual = "PSI" if self.in_us_units else "METERS"
        units = usual
        for line in self.file.lines("OPTIONS"):
            if line.starts(0, "PRESSURE") and len(line.words) > 1 and not line.starts(1, "EXP"):
                units = line.keyword(1, "unit of pressure", _M_PER)
        if units != usual:
            self.ledger.warn(messages.PRESSURE_UNITS(file=self.file.origin, units=units, usual=usual))
        return _M_PER[units] / _M_PER[usual]

    def _nodes(self) -> dict[str, list[Row]]:
        rows: dict[str, list[Row]] = {name: [] for name in ("JUNCTIONS", "RESERVOIRS", "TANKS", "DEMANDS", "EMITTERS")}
        for line in self.file.lines("JUNCTIONS"):
            demand = line.value(2, "demand", 0.0) * self.flow_factor
            elevation = line.value(1, "elevation", 0.0)
            pattern = line.words[3:4]
            rows["JUNCTIONS"].append([line.words[0], elevation, demand, *pattern])
        # EPANET tells a reservoir from a tank by its line, whichever section that is in.
        for line in self.file.lines("RESERVOIRS", "TANKS"):
            elevation = line.value(1, "elevation")
            if len(line.words) <= 3:
                rows["RESERVOIRS"].append(line.words)
            elif line.value(5, "diameter") == 0 and line.words[7:8] in ([], ["*"]):
                # A tank with neither a diameter nor a curve of volume keeps its level.
                rows["RESERVOIRS"].append([line.words[0], elevation + line.value(2, "level")])
            else:
                rows["TANKS"].append(line.words[:9])
        junctions = {row[0] for row in rows["JUNCTIONS"]}
        for line in self.file.lines("DEMANDS", "EMITTERS"):
            name = line.words[0]
            if name not in self.network.nodes:
                raise line.fault(f'there is no node "{shortened(name)}". Correct its id, or remove the line.')
            if name in junctions:
                category = [f";{line.comment.strip()}"] if line.comment.strip() else []
                flow = line.value(1, "flow") * self.flow_factor
                rows[line.section].append([name, flow, *line.words[2:3], *category])
        return rows

    def _links(self, section: str) -> list[Link]:
        return [link for link in self.network.links.values() if link.line.section == section]

    def _pipe(self, pipe: Link) -> Row:
        line = pipe.line
        roughness = line.value(5, "roughness", _DEFAULT_ROUGHNESS)
        loss = 0.0 if line.starts(6, "OPEN", "CLOSED", "CV") else line.value(6, "minor loss", 0.0)
        state = "CV" if pipe.kind == "CV" else "OPEN"
        if pipe.name in self.closed or pipe.state == "CLOSED":
            state = "CLOSED"
        return [*line.words[:3], pipe.length, pipe.diameter, roughness, loss, state]

    def _pump(self, pump: Link) -> Row:
        line = pump.line
        row: Row = line.words[:3]
        if is_number(line.word(3, "head curve or power")):
            return [*row, *self._pump_of_version_1(line)]
        for position in range(3, len(line.words) - 1, 2):
            stem = line.keyword(position, "property of a pump", _PUMP_WORDS)
            row += [_PUMP_WORDS[stem], line.words[position + 1]]
        return row

    def _pump_of_version_1(self, line: Line) -> Row:
        """The keyword and value for a pump that is given by numbers alone. Its curve is added to the others.

        The numbers are a power; a head and a flow; or a shutoff head and two such pairs.
        """
        number_count = len(line.words) - 3
        if number_count == 1:
            return ["POWER", line.words[3]]
        head_positions = (3,) if number_count == 2 else (4, 6)
        points = [(line.value(position + 1, "flow"), line.value(position, "head")) for position in head_positions]
        if number_count > 2:
            points.insert(0, (0.0, line.value(3, "head")))
        name = f"pump-line-{line.number}"
        self.curves[name] = points
        return ["HEAD", name]

    def _valve(self, valve: Link) -> Row:
        line = valve.line
        setting = line.word(5, "curve") if valve.kind == "GPV" else self._setting(valve, line.value(5, "setting", 0.0))
        # wntr has no positional control valve, so it becomes a throttle.
        kind = "TCV" if valve.kind == "PCV" else valve.kind
        return [*line.words[:3], line.value(3, "diameter"), kind, setting, line.value(6, "minor loss", 0.0)]

    def _setting(self, link: Link, value: float) -> float:
        """A link's setting, in the unit that wntr expects of it."""
        if link.kind == "FCV":
            return value * self.flow_factor
        if link.kind in ("PRV", "PSV", "PBV"):
            return value * self.pressure_factor
        if link.kind == "PCV":
            return self._throttle_loss(link.line, value)
        return value

    def _throttle_loss(self, valve: Line, percent_open: float) -> float:
        """The loss coefficient of a valve that is partly open: its minor loss over its share of the flow, squared."""
        curve = self.curves.get(valve.words[7], []) if len(valve.words) > 7 else []
        openings, flows = zip((0, 0), *curve, (100, 100), strict=True)
        share = float(np.interp(percent_open, openings, flows)) / 100
        if share > _SHUT_SHARE:
            return min(valve.value(6, "minor loss", 0.0) / share**2, _SHUT_LOSS)
        return _SHUT_LOSS

    def _curves(self, pumps: list[Row]) -> Iterator[Row]:
        # Only a curve's use tells whether its x is a flow.
        of_flow = {row[position + 1] for row in pumps for position in range(3, len(row), 2) if row[position] == "HEAD"}
        of_flow |= {valve.line.words[5] for valve in self._links("VALVES") if valve.kind == "GPV"}
        of_flow |= {line.words[-1] for line in self.file.lines("ENERGY") if line.starts(2, "EFFI")}
        for name, points in self.curves.items():
            for x, y in points:
                yield [name, x * self.flow_factor if name in of_flow else x, y]

    def _status_or_setting(self, link: Link, line: Line, position: int) -> str | float:
        """What a line sets a link to. Nothing opens a broken pipe."""
        if link.name in self.closed:
            return "CLOSED"
        if link.kind in ("PIPE", "CV") or not is_number(line.word(position, "status or setting")):
            return link.state_in(line, position)
        return self._setting(link, line.value(position, "setting"))

    def _status(self) -> Iterator[Row]:
        for line in self.file.lines("STATUS"):
            for link in self.network.named_in_status(line):
                # A pipe has its status in its own line.
                if link.line.section != "PIPES":
                    yield [link.name, self._status_or_setting(link, line, len(line.words) - 1)]

    def _controls(self) -> Iterator[Row]:
        for line in self.file.controls():
            if line.starts(0, *NODE_WORDS):
                yield line.words
                continue
            link = self.network.link(line, 1)
            if link.name not in self.closed:
                yield ["LINK", link.name, self._status_or_setting(link, line, 2), *self._trigger(line)]

    def _trigger(self, control: Line) -> Row:
        """The end of a simple control, which says when it acts."""
        if control.starts(4, "TIME"):
            return ["AT", "TIME", clock(control.seconds(5))]
        if control.starts(4, "CLOCKTIME"):
            return ["AT", "CLOCKTIME", *time_of_day(control.seconds(5))]
        name = control.word(5, "node")
        node = self.network.nodes.get(name)
        if node is None:
            raise control.fault(f'there is no node "{shortened(name)}". Correct its id, or remove the line.')
        level = control.value(7, "level")
        # At a junction it is a pressure, and in a tank a depth of water.
        if node.section == "JUNCTIONS":
            level *= self.pressure_factor
        return ["IF", "NODE", name, control.keyword(6, "relation", ("ABOVE", "BELOW")), level]

    def _clause(self, line: Line, is_action: bool) -> Row:
        """One line of a rule."""
        if line.starts(0, "RULE"):
            return ["RULE", *line.words[1:]]
        if line.starts(0, "PRIO"):
            return ["PRIORITY", line.value(1, "priority")]
        opening = line.keyword(0, "start of a clause", ("IF", "AND", "OR", "THEN", "ELSE"))
        if line.starts(1, "SYSTEM"):
            return [opening, *self._about_system(line)]
        return [opening, *self._about_node_or_link(line, is_action)]

    def _about_system(self, line: Line) -> Row:
        attribute = line.keyword(2, "property of the system", ("TIME", "CLOCKTIME", "DEMAND"))
        start = ["SYSTEM", attribute, line.word(3, "relation")]
        if attribute == "DEMAND":
            return [*start, line.value(4, "demand") * self.flow_factor]
        if attribute == "TIME":
            return [*start, clock(line.seconds(4))]
        return [*start, *time_of_day(line.seconds(4))]

    def _about_node_or_link(self, line: Line, is_action: bool) -> Row:
        value: str | float = line.word(5, "value")
        _, kind, name, attribute, relation = line.words[:5]
        stem = line.starts(1, *_RULE_OBJECTS)
        kind = kind.upper() if stem is None else _RULE_OBJECTS[stem]
        attribute = attribute.upper()
        if kind in ("LINK", "PIPE", "PUMP", "VALVE") and (is_action or attribute == "SETTING"):
            value = self._status_or_setting(self.network.link(line, 2), line, 5)
            attribute = "STATUS" if isinstance(value, str) else "SETTING"
        elif attribute == "PRESSURE":
            value = line.value(5, "value") * self.pressure_factor
        elif attribute in ("FLOW", "DEMAND"):
            value = line.value(5, "value") * self.flow_factor
        elif attribute == "GRADE":
            attribute = "HEAD"
        return [kind, name, attribute, relation, value]
