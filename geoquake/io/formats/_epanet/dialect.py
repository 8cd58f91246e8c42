"""An EPANET file of any version, reworded in the narrower dialect that wntr reads rightly.

wntr knows whole keywords only, times in hours only, pressures in metres or psi only, and nothing that came with
EPANET 2.3. Some of the rest it refuses, and some it misreads without a word.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from geoquake._ledger import Ledger
from geoquake.io.formats._epanet.file import SECTIONS, US_FLOW_UNITS, Line, is_number
from geoquake.io.formats._epanet.network import Link, Network

_Row = list[Any]
# EPANET's own factors.
M_PER_PSI = 0.3048 / 0.4333
_M_PER = {"METERS": 1.0, "FEET": 0.3048, "PSI": M_PER_PSI, "KPA": M_PER_PSI / 6.895, "BAR": M_PER_PSI / 0.068948}
_SHUT_LOSS = 1e8
_DEFAULT_ROUGHNESS = 130.0

# Each option by the letters that EPANET looks for. Its value follows its words.
_NUMBER_OPTIONS = {
    "VISC": "VISCOSITY", "DIFF": "DIFFUSIVITY", "SPEC": "SPECIFIC GRAVITY", "TRIAL": "TRIALS", "ACCU": "ACCURACY",
    "TOLER": "TOLERANCE", "EMIT": "EMITTER EXPONENT", "CHECKFREQ": "CHECKFREQ", "MAXCHECK": "MAXCHECK",
    "DAMPLIMIT": "DAMPLIMIT", "HEADERROR": "HEADERROR", "FLOWCHANGE": "FLOWCHANGE", "MINI": "MINIMUM PRESSURE",
    "REQ": "REQUIRED PRESSURE", "DEMAND": "DEMAND MULTIPLIER", "PRESSURE": "PRESSURE EXPONENT",
}  # fmt: skip
# Dealt with elsewhere, or of no use to a damaged network: saved hydraulics would be those of the sound one.
_SPENT_OPTIONS = ("UNIT", "UNBA", "HYDR", "MAP", "VERI", "SEGM")
_TIMES = {"DURA": "DURATION", "HYDR": "HYDRAULIC", "QUAL": "QUALITY", "RULE": "RULE", "PATT": "PATTERN"}
_TIMES["REPO"] = "REPORT"
_PUMP_WORDS = {"HEAD": "HEAD", "POWER": "POWER", "SPEE": "SPEED", "PATT": "PATTERN"}
_SHORT_WORDS = {"GLOB": "GLOBAL", "EFFI": "EFFIC", "PATT": "PATTERN", "DEMAN": "DEMAND", "LIMIT": "LIMITING"}
_SHORT_WORDS |= {"ROUG": "ROUGHNESS"}
_RULE_OBJECTS = {"JUNC": "JUNCTION", "RESER": "RESERVOIR"}


def wntr_id(name: str) -> str:
    """wntr knows no quotes, and ends a word at any kind of space."""
    return re.sub(r"\s", "_", name)


def _clock(seconds: int) -> str:
    return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _time_of_day(seconds: int) -> _Row:
    half, within = divmod(seconds % 86_400, 43_200)
    return [_clock(within if within >= 3600 else within + 43_200), "PM" if half else "AM"]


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
        self.flow_factor = 1000.0 if self.file.flow_units == "CMS" else 1.0
        self.pressure_factor = self._pressure_factor()
        self.curves: dict[str, list[tuple[float, float]]] = defaultdict(list)
        for line in self.file.lines("CURVES"):
            self.curves[line.words[0]].append((line.value(1, "x"), line.value(2, "y")))

    def sections(self) -> dict[str, str]:
        """The text of each section, in an order in which each needs only those before it."""
        rows: dict[str, Any] = {name: [line.words for line in self.file.lines(name)] for name in SECTIONS}
        # EPANET itself passes over [ROUGHNESS].
        del rows["ROUGHNESS"]
        if any(line.value(1, "leak area") or line.value(2, "expansion", 0.0) for line in self.file.lines("LEAKAGE")):
            self.left_out("[LEAKAGE]")
        del rows["LEAKAGE"]
        rows |= self._nodes()
        rows |= self._map()
        rows["OPTIONS"] = list(self._options())
        rows["TIMES"] = list(self._times())
        rows["PIPES"] = [self._pipe(link) for link in self._links("PIPES")]
        rows["PUMPS"] = [self._pump(link) for link in self._links("PUMPS")]
        rows["VALVES"] = [self._valve(link) for link in self._links("VALVES")]
        rows["CURVES"] = list(self._curves(rows["PUMPS"]))
        rows["STATUS"] = list(self._status())
        rows["CONTROLS"] = list(self._controls())
        rows["RULES"] = [self._clause(line, acts) for line, acts in self.file.rule_clauses()]
        for name in ("ENERGY", "REACTIONS"):
            rows[name] = [self._spelt_out(line) for line in self.file.lines(name)]
        return {
            name: f"[{name}]\n" + "".join(" ".join(wntr_id(str(word)) for word in row) + "\n" for row in found)
            for name, found in rows.items()
        }

    def left_out(self, what: str) -> None:
        self.ledger.warn(f"{self.file.origin}: the damaged network is written without {what}, which wntr cannot hold.")

    def _pressure_factor(self) -> float:
        usual = "PSI" if self.in_us_units else "METERS"
        units = usual
        for line in self.file.lines("OPTIONS"):
            if line.starts(0, "PRESSURE") and len(line.words) > 1 and not line.starts(1, "EXP"):
                units = line.keyword(1, "unit of pressure", _M_PER)
        if units != usual:
            self.ledger.warn(
                f"{self.file.origin}: pressures are read in {units}, and emitters in {usual}, as EPANET 2.3 does. "
                "Earlier versions differ."
            )
        return _M_PER[units] / _M_PER[usual]

    def _options(self) -> Iterator[_Row]:
        yield ["UNITS", self.file.flow_units.replace("CMS", "LPS")]
        patterns = {line.words[0] for line in self.file.lines("PATTERNS")}
        factors = {"FLOWCHANGE": self.flow_factor, "MINI": self.pressure_factor, "REQ": self.pressure_factor}
        for line in self.file.lines("OPTIONS"):
            if len(line.words) < 2 or line.starts(0, *_SPENT_OPTIONS):
                continue
            stem = line.starts(0, *_NUMBER_OPTIONS, "HEADL", "QUAL", "PATT", "BACK")
            if stem == "HEADL":
                yield ["HEADLOSS", line.keyword(1, "formula", ("H-W", "D-W", "C-M"))]
            elif stem == "QUAL":
                # EPANET takes the unit of a chemical as a mere label.
                is_known_unit = line.starts(1, "TRACE") or line.starts(2, "MG", "UG")
                yield ["QUALITY", *line.words[1 : 3 if is_known_unit else 2]]
            elif stem == "PATT":
                if line.words[1] in patterns:
                    yield ["PATTERN", line.words[1]]
                elif "1" in patterns:
                    # Demands are then constant, where wntr would fall back on pattern 1.
                    self.left_out(f'the default pattern "{line.words[1]}" that does not exist')
            elif stem == "DEMAND" and line.starts(1, "MODEL"):
                yield ["DEMAND", "MODEL", line.keyword(2, "demand model", ("DDA", "PDA", "PDD"))]
            elif stem is None or (stem == "BACK" and line.starts(2, "NO")):
                self.left_out(f'the option "{" ".join(line.words)[:60]}"')
            elif stem != "BACK" and (stem != "PRESSURE" or line.starts(1, "EXP")):
                name = _NUMBER_OPTIONS[stem].split()
                yield [*name, line.value(len(name), "value") * factors.get(stem, 1)]

    def _times(self) -> Iterator[_Row]:
        for line in self.file.lines("TIMES"):
            if line.starts(0, "STAT"):
                statistic = line.keyword(len(line.words) - 1, "statistic", ("NO", "AVERAGE", "MIN", "MAX", "RANGE"))
                whole = {"NO": "NONE", "AVERAGE": "AVERAGED", "MIN": "MINIMUM", "MAX": "MAXIMUM"}
                yield ["STATISTIC", whole.get(statistic, statistic)]
            elif not line.starts(0, "MINI"):
                stem = line.keyword(0, "time option", (*_TIMES, "STAR"))
                has_unit = line.words[-1].isalpha()
                seconds = line.seconds(max(len(line.words) - 1 - has_unit, 1))
                if stem == "STAR":
                    yield ["START", "CLOCKTIME", *_time_of_day(seconds)]
                elif stem == "DURA":
                    yield ["DURATION", _clock(seconds)]
                else:
                    yield [_TIMES[stem], "START" if line.starts(1, "STAR") else "TIMESTEP", _clock(seconds)]

    def _nodes(self) -> dict[str, list[_Row]]:
        rows: dict[str, list[_Row]] = {name: [] for name in ("JUNCTIONS", "RESERVOIRS", "TANKS", "DEMANDS", "EMITTERS")}
        for line in self.file.lines("JUNCTIONS"):
            demand = line.value(2, "demand", 0.0) * self.flow_factor
            rows["JUNCTIONS"].append([line.words[0], line.value(1, "elevation", 0.0), demand, *line.words[3:4]])
        # EPANET tells a reservoir from a tank by its line, whichever section that is in.
        for line in self.file.lines("RESERVOIRS", "TANKS"):
            elevation = line.value(1, "elevation")
            if len(line.words) <= 3:
                rows["RESERVOIRS"].append(line.words)
            elif line.value(5, "diameter") == 0 and line.words[7:8] in ([], ["*"]):
                rows["RESERVOIRS"].append([line.words[0], elevation + line.value(2, "level")])
            else:
                rows["TANKS"].append(line.words[:9])
        junctions = {row[0] for row in rows["JUNCTIONS"]}
        for line in self.file.lines("DEMANDS", "EMITTERS"):
            name = line.words[0]
            if name not in self.network.nodes:
                raise line.fault(f'there is no node "{name[:40]}". Correct its id, or remove the line.')
            if name in junctions:
                category = [f";{line.comment.strip()}"] if line.comment.strip() else []
                flow = line.value(1, "flow") * self.flow_factor
                rows[line.section].append([name, flow, *line.words[2:3], *category])
        return rows

    def _map(self) -> dict[str, list[_Row]]:
        """Without the entries for nodes and links that are gone, which EPANET passes over."""
        nodes = self.network.nodes
        links = self.network.links
        tags = [
            [kind, *line.words[1:3]]
            for kind, known in (("NODE", nodes), ("LINK", links))
            for line in self.file.lines("TAGS")
            if line.starts(0, kind) and len(line.words) > 2 and line.words[1] in known
        ]
        return {
            "COORDINATES": [line.words[:3] for line in self.file.lines("COORDINATES") if line.words[0] in nodes],
            "VERTICES": [line.words[:3] for line in self.file.lines("VERTICES") if line.words[0] in links],
            "TAGS": tags,
        }

    def _links(self, section: str) -> list[Link]:
        return [link for link in self.network.links.values() if link.line.section == section]

    def _pipe(self, pipe: Link) -> _Row:
        line = pipe.line
        roughness = line.value(5, "roughness", _DEFAULT_ROUGHNESS)
        loss = 0.0 if line.starts(6, "OPEN", "CLOSED", "CV") else line.value(6, "minor loss", 0.0)
        state = "CV" if pipe.kind == "CV" else "OPEN"
        if pipe.name in self.closed or pipe.state == "CLOSED":
            state = "CLOSED"
        return [*line.words[:3], pipe.length, pipe.diameter, roughness, loss, state]

    def _pump(self, pump: Link) -> _Row:
        line = pump.line
        row: _Row = line.words[:3]
        if not is_number(line.word(3, "head curve or power")):
            for position in range(3, len(line.words) - 1, 2):
                row += [
                    _PUMP_WORDS[line.keyword(position, "property of a pump", _PUMP_WORDS)],
                    line.words[position + 1],
                ]
            return row
        # As in EPANET 1: a power; a head and a flow; or a shutoff head and two such pairs.
        if len(line.words) == 4:
            return [*row, "POWER", line.words[3]]
        heads = (3,) if len(line.words) == 5 else (4, 6)
        points = [(line.value(position + 1, "flow"), line.value(position, "head")) for position in heads]
        name = f"pump-line-{line.number}"
        self.curves[name] = points if len(points) == 1 else [(0.0, line.value(3, "head")), *points]
        return [*row, "HEAD", name]

    def _valve(self, valve: Link) -> _Row:
        line = valve.line
        setting = line.word(5, "curve") if valve.kind == "GPV" else self._setting(valve, line.value(5, "setting", 0.0))
        kind = "TCV" if valve.kind == "PCV" else valve.kind
        return [*line.words[:3], line.value(3, "diameter"), kind, setting, line.value(6, "minor loss", 0.0)]

    def _setting(self, link: Link, value: float) -> float:
        if link.kind == "FCV":
            return value * self.flow_factor
        if link.kind in ("PRV", "PSV", "PBV"):
            return value * self.pressure_factor
        if link.kind != "PCV":
            return value
        # A valve that is some percent open is a throttle, whose loss grows as the square of the flow that it lacks.
        curve = self.curves.get(link.line.words[7], []) if len(link.line.words) > 7 else []
        opening, flow = zip((0, 0), *curve, (100, 100), strict=True)
        share = float(np.interp(value, opening, flow)) / 100
        return min(link.line.value(6, "minor loss", 0.0) / share**2, _SHUT_LOSS) if share > 1e-6 else _SHUT_LOSS

    def _curves(self, pumps: list[_Row]) -> Iterator[_Row]:
        by_flow = {row[position + 1] for row in pumps for position in range(3, len(row), 2) if row[position] == "HEAD"}
        by_flow |= {valve.line.words[5] for valve in self._links("VALVES") if valve.kind == "GPV"}
        by_flow |= {line.words[-1] for line in self.file.lines("ENERGY") if line.starts(2, "EFFI")}
        for name, points in self.curves.items():
            for x, y in points:
                yield [name, x * self.flow_factor if name in by_flow else x, y]

    def _order(self, link: Link, line: Line, position: int) -> str | float:
        """The status or the setting that a line gives a link."""
        if link.name in self.closed:
            return "CLOSED"
        if link.kind in ("PIPE", "CV") or not is_number(line.word(position, "status or setting")):
            return link.state_in(line, position)
        return self._setting(link, line.value(position, "setting"))

    def _status(self) -> Iterator[_Row]:
        for line in self.file.lines("STATUS"):
            for link in self.network.named_in_status(line):
                # A pipe has its status in its own line.
                if link.line.section != "PIPES":
                    yield [link.name, self._order(link, line, len(line.words) - 1)]

    def _controls(self) -> Iterator[_Row]:
        for line in self.file.controls():
            if line.starts(0, "NODE", "JUNC", "TANK"):
                yield line.words
                continue
            link = self.network.link(line, 1)
            if link.name in self.closed:
                continue
            action = ["LINK", link.name, self._order(link, line, 2)]
            if line.starts(4, "TIME"):
                yield [*action, "AT", "TIME", _clock(line.seconds(5))]
            elif line.starts(4, "CLOCKTIME"):
                yield [*action, "AT", "CLOCKTIME", *_time_of_day(line.seconds(5))]
            else:
                node = self.network.nodes.get(line.word(5, "node"))
                if node is None:
                    raise line.fault(f'there is no node "{line.words[5][:40]}". Correct its id, or remove the line.')
                level = line.value(7, "level") * (self.pressure_factor if node.section == "JUNCTIONS" else 1)
                yield [*action, "IF", "NODE", node.words[0], line.keyword(6, "relation", ("ABOVE", "BELOW")), level]

    def _clause(self, line: Line, acts: bool) -> _Row:
        """One line of a rule."""
        if line.starts(0, "RULE"):
            return ["RULE", *line.words[1:]]
        if line.starts(0, "PRIO"):
            return ["PRIORITY", line.value(1, "priority")]
        opening = line.keyword(0, "start of a clause", ("IF", "AND", "OR", "THEN", "ELSE"))
        if line.starts(1, "SYSTEM"):
            subject = line.keyword(2, "property of the system", ("TIME", "CLOCKTIME", "DEMAND"))
            start = [opening, "SYSTEM", subject, line.word(3, "relation")]
            if subject == "DEMAND":
                return [*start, line.value(4, "demand") * self.flow_factor]
            return [*start, _clock(line.seconds(4))] if subject == "TIME" else [*start, *_time_of_day(line.seconds(4))]
        value: str | float = line.word(5, "value")
        kind = _RULE_OBJECTS.get(line.starts(1, *_RULE_OBJECTS) or "", line.words[1].upper())
        subject = line.words[3].upper()
        if kind in ("LINK", "PIPE", "PUMP", "VALVE") and (acts or subject == "SETTING"):
            value = self._order(self.network.link(line, 2), line, 5)
            subject = "STATUS" if isinstance(value, str) else "SETTING"
        elif subject in ("PRESSURE", "FLOW", "DEMAND"):
            value = line.value(5, "value") * (self.pressure_factor if subject == "PRESSURE" else self.flow_factor)
        return [opening, kind, line.words[2], "HEAD" if subject == "GRADE" else subject, line.words[4], value]

    @staticmethod
    def _spelt_out(line: Line) -> _Row:
        """A line of [ENERGY] or [REACTIONS], with its keywords whole."""
        row: _Row = list(line.words)
        # Any other word may be an id.
        second_keyword = {"GLOB": 1, "PUMP": 2}.get(line.starts(0, "GLOB", "PUMP") or "", 0)
        for position in (0, second_keyword):
            stem = line.starts(position, *_SHORT_WORDS)
            if stem is not None:
                row[position] = _SHORT_WORDS[stem]
        return row
