"""The nodes and links of an EPANET file, and which way each link lets water through."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Self

from geoquake.errors import InputError
from geoquake.io.formats._epanet.file import EpanetFile, Line, is_number, shortened

VALVES = ("PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV")
# How a control or a rule says that it is about a node.
NODE_WORDS = ("NODE", "JUNC", "TANK")
_PIPE_STATES = ("OPEN", "CLOSED", "CV")
# A setting of zero stops these: a pump's speed, a valve's flow, and a valve's opening.
_STOPPED_AT_ZERO = ("PUMP", "FCV", "PCV")
# What EPANET 2.3 takes, in the file's own units, where the line of a pipe ends early.
DEFAULT_LENGTH = 330.0
DEFAULT_DIAMETER = 10.0


@dataclass
class Link:
    """A pipe, pump or valve, in the file's own units."""

    line: Line
    kind: str
    """PIPE, CV, PUMP or one of `VALVES`."""
    state: str
    """At the start: OPEN, CLOSED, or ACTIVE for a valve that works to its setting."""
    later_states: set[str] = field(default_factory=set)
    """Those that a control, a rule or a pattern can put it in."""
    length: float = 0.0
    diameter: float = 0.0

    @property
    def name(self) -> str:
        """Its id."""
        return self.line.words[0]

    @property
    def ends(self) -> list[str]:
        """The ids of its first and second node. Forward is from the first to the second."""
        return self.line.words[1:3]

    @property
    def flow(self) -> str:
        """Whether water can ever pass in ``both`` directions, ``forward`` only, or the link stays ``closed``."""
        states = {self.state, *self.later_states}
        if states == {"CLOSED"}:
            return "closed"
        # These two valves shut against backflow, unless they are held open.
        regulates = self.kind in ("PRV", "PSV") and "OPEN" not in states
        return "forward" if regulates or self.kind in ("CV", "PUMP") else "both"

    def state_in(self, line: Line, position: int) -> str:
        """The state that a status or a setting in some line puts this link in."""
        if not is_number(line.word(position, "status or setting")):
            return line.keyword(position, "status", ("OPEN", "CLOSED", "ACTIVE"))
        if line.value(position, "setting") == 0 and self.kind in (*_STOPPED_AT_ZERO, "PIPE"):
            return "CLOSED"
        return "ACTIVE" if self.kind in VALVES else "OPEN"


def _pipe(line: Line) -> Link:
    """From the words: id, two nodes, length, diameter, roughness, minor loss and status."""
    length = line.value(3, "length", DEFAULT_LENGTH)
    diameter = line.value(4, "diameter", DEFAULT_DIAMETER)
    if length < 0 or diameter <= 0:
        raise line.fault("a pipe's length and diameter must be above zero. Correct them.")
    # The status may stand in the place of the minor loss.
    position = 6 if len(line.words) == 7 and not is_number(line.words[6]) else 7
    state = line.keyword(position, "status", _PIPE_STATES) if len(line.words) > position else "OPEN"
    if state == "CV":
        return Link(line, "CV", "OPEN", length=length, diameter=diameter)
    return Link(line, "PIPE", state, length=length, diameter=diameter)


def _pump(line: Line, running_patterns: set[str]) -> Link:
    """From the words: id, two nodes, and pairs of a keyword and its value."""
    pump = Link(line, "PUMP", "OPEN")
    for position in range(3, len(line.words) - 1, 2):
        if line.starts(position, "SPEE"):
            pump.state = pump.state_in(line, position + 1)
        elif line.starts(position, "PATT") and line.words[position + 1] in running_patterns:
            pump.later_states.add("OPEN")
    return pump


def _valve(line: Line) -> Link:
    """From the words: id, two nodes, diameter, type and setting."""
    valve = Link(line, line.keyword(4, "type of valve", VALVES), "ACTIVE")
    if valve.kind in _STOPPED_AT_ZERO and len(line.words) > 5:
        valve.state = valve.state_in(line, 5)
    return valve


def _by_id(lines: list[Line], what: str) -> dict[str, Line]:
    by_id: dict[str, Line] = {}
    for line in lines:
        first = by_id.setdefault(line.words[0], line)
        if first is not line:
            raise line.fault(f'line {first.number} has a {what} "{line.words[0]}" too. Rename one of them.')
    return by_id


def _running_patterns(file: EpanetFile) -> set[str]:
    """The patterns that are above zero at some time, and so start a pump that follows them."""
    running = set()
    for line in file.lines("PATTERNS"):
        name, *factors = line.words
        if any(is_number(factor) and float(factor) > 0 for factor in factors):
            running.add(name)
    return running


def _leading_number(name: str) -> int:
    """The number that an id starts with; 0 if there is none."""
    digits = re.match(r"[0-9]{1,18}", name)
    return int(digits[0]) if digits else 0


@dataclass(frozen=True)
class Network:
    """The line of each node and each link, by id."""

    file: EpanetFile
    nodes: dict[str, Line]
    links: dict[str, Link]

    @classmethod
    def of(cls, file: EpanetFile) -> Self:
        """The network in a file, with each link in the states that its status, controls and rules give it."""
        if not file.lines("PIPES"):
            raise InputError(f"{file.origin} has no pipes. An EPANET input file lists them under [PIPES].")
        nodes = _by_id(file.lines("JUNCTIONS", "RESERVOIRS", "TANKS"), "node")
        for line in _by_id(file.lines("PIPES", "PUMPS", "VALVES"), "link").values():
            for end in (line.word(1, "first node"), line.word(2, "second node")):
                if end not in nodes:
                    raise line.fault(
                        f'there is no node "{shortened(end)}". Add it under [JUNCTIONS], or correct its id.'
                    )
        running = _running_patterns(file)
        links = [_pipe(line) for line in file.lines("PIPES")]
        links += [_pump(line, running) for line in file.lines("PUMPS")]
        links += [_valve(line) for line in file.lines("VALVES")]
        network = cls(file, nodes, {link.name: link for link in links})
        _apply_status(network)
        _apply_controls(network)
        return network

    def link(self, line: Line, position: int) -> Link:
        """The link that a line names."""
        name = line.word(position, "link")
        if name not in self.links:
            raise line.fault(f'there is no link "{shortened(name)}". Correct its id, or remove the line.')
        return self.links[name]

    def named_in_status(self, line: Line) -> list[Link]:
        """One link, or all from one id to another: by number if both start with one, and else as text."""
        line.word(1, "status or setting")
        if len(line.words) == 2:
            return [self.link(line, 0)]
        first, last = line.words[:2]
        low = _leading_number(first)
        high = _leading_number(last)
        # A check valve has no status to set.
        links = [link for link in self.links.values() if link.kind != "CV"]
        if low > 0 and high > 0:
            in_range = [link for link in links if low <= _leading_number(link.name) <= high]
        else:
            in_range = [link for link in links if first <= link.name <= last]
        if not in_range:
            raise line.fault(f'no link has an id from "{first}" to "{last}". Write a link and its status.')
        return in_range

    def inflows(self) -> list[str]:
        """The junctions whose demand is negative, which is how EPANET feeds in a well or a neighbour's water."""
        demands = {line.words[0]: line.value(2, "demand", 0.0) for line in self.file.lines("JUNCTIONS")}
        # Those under [DEMANDS] replace the one beside the junction.
        listed: dict[str, float] = defaultdict(float)
        for line in self.file.lines("DEMANDS"):
            listed[line.words[0]] += line.value(1, "demand")
        return [name for name, demand in demands.items() if listed.get(name, demand) < 0]


def _apply_status(network: Network) -> None:
    for line in network.file.lines("STATUS"):
        for link in network.named_in_status(line):
            # In this section, though not in a control, a number means nothing to a pipe.
            if link.kind != "PIPE" or not is_number(line.words[-1]):
                link.state = link.state_in(line, len(line.words) - 1)


def _apply_controls(network: Network) -> None:
    for line in network.file.controls():
        # wntr writes controls on the leaks of nodes, which open and close no link.
        if line.starts(0, *NODE_WORDS):
            continue
        link = network.link(line, 1)
        acts_at_start = line.starts(4, "TIME") and line.seconds(5) == 0
        if acts_at_start:
            link.state = link.state_in(line, 2)
        else:
            link.later_states.add(link.state_in(line, 2))
    for line, is_action in network.file.rule_clauses():
        if is_action and not line.starts(1, *NODE_WORDS):
            link = network.link(line, 2)
            link.later_states.add(link.state_in(line, 5))
