"""An EPANET network with one state of damage, written through wntr."""

import math
import tempfile
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from geoquake._ledger import Ledger, ensure_ledger
from geoquake.errors import InputError
from geoquake.io._files.atomic import replacing
from geoquake.io.formats._epanet import messages
from geoquake.io.formats._epanet.dialect import M_PER_PSI, Dialect, wntr_id
from geoquake.io.formats._epanet.file import EpanetFile
from geoquake.io.formats._epanet.network import Network

# Stand-ins: a leak opens this share of the pipe's section, with the usual discharge coefficient of an orifice, and a
# junction gets its whole demand from this pressure up.
_LEAK_SHARE = 0.05
_DISCHARGE = 0.75
_REQUIRED_M = 15.0
_GRAVITY_MS2 = 9.81
# The flow through an orifice goes as this power of the pressure.
_ORIFICE_EXPONENT = 0.5
_LARGEST_EXPONENT = 10
_MAX_ID_BYTES = 31
# A damaged network may never balance. EPANET then goes on, after this many more trials.
_EXTRA_TRIALS = 10
# The pressures are the same without these.
_DISPENSABLE = (
    "TITLE", "ENERGY", "QUALITY", "SOURCES", "REACTIONS", "MIXING", "REPORT", "LABELS", "BACKDROP", "TAGS",
)  # fmt: skip


def _wntr() -> Any:
    try:
        import wntr
    except ImportError:
        raise InputError(
            'Writing an EPANET file needs wntr. Install geoquake with its extra: pip install ".[water]".'
        ) from None
    return wntr


def _loaded(sections: list[str]) -> Any:
    """The wntr model of some sections; None if wntr cannot read them, or write them again."""
    wntr = _wntr()
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "network.inp")
        # wntr fails without units, and a later line replaces these.
        path.write_text("".join(["[OPTIONS]\nUNITS GPM\n", *sections]), encoding="utf-8")
        try:
            model = wntr.network.WaterNetworkModel(str(path))
            wntr.network.write_inpfile(model, str(path), units="LPS")
        # wntr raises whatever its failing line happens to, in words that mean nothing to the user.
        except Exception:
            return None
    return model


def _model(dialect: Dialect) -> Any:
    """The wntr model of the network, without any section that wntr cannot take and the pressures do not need."""
    sections = dialect.sections()
    model = _loaded(list(sections.values()))
    if model is not None:
        return model
    # The sections are added one by one, to find those at fault.
    kept: list[str] = []
    for name, text in sections.items():
        grown = _loaded([*kept, text])
        if grown is not None:
            kept.append(text)
            model = grown
        elif name in _DISPENSABLE:
            dialect.left_out(f"[{name}]")
        else:
            raise InputError(
                f"{dialect.file.origin}: the damaged network cannot be written, since wntr cannot take its [{name}]. "
                "Check the values there, and that every curve, pattern, node and link named there exists."
            )
    return model


def _add_leaks(model: Any, damage: pd.DataFrame, in_us_units: bool, ledger: Ledger) -> None:
    """Each leak as an emitter at the ends of its pipe, whose flow goes as a power of the pressure."""
    exponent = model.options.hydraulic.emitter_exponent
    if not 0 < exponent <= _LARGEST_EXPONENT:
        raise InputError(f"The network's Emitter Exponent is {exponent:g}. Correct it under [OPTIONS]: 0.5 is usual.")
    if in_us_units:
        for _, junction in model.junctions():
            # wntr has turned these from psi to metres as if the exponent were a half.
            if junction.emitter_coefficient:
                junction.emitter_coefficient *= M_PER_PSI ** (_ORIFICE_EXPONENT - exponent)
    if exponent != _ORIFICE_EXPONENT and len(damage):
        ledger.warn(messages.EMITTER_EXPONENT(exponent=exponent, pressure_m=_REQUIRED_M))
    # With this, an emitter of any exponent has the flow of an orifice at the required pressure.
    exponent_correction = _REQUIRED_M ** (_ORIFICE_EXPONENT - exponent)
    for name, leaks in zip(damage["pipe_id"], damage["leaks"], strict=True):
        pipe = model.get_link(wntr_id(name))
        ends = [node for node in (pipe.start_node, pipe.end_node) if node.node_type == "Junction"]
        opening_m2 = leaks * _LEAK_SHARE * math.pi * pipe.diameter**2 / 4
        coefficient = _DISCHARGE * opening_m2 * math.sqrt(2 * _GRAVITY_MS2) * exponent_correction
        for node in ends:
            node.emitter_coefficient = (node.emitter_coefficient or 0) + coefficient / len(ends)


def _check_ids(network: Network, ledger: Ledger) -> None:
    origin = network.file.origin
    for names in (network.nodes, network.links):
        if len(set(map(wntr_id, names))) < len(names):
            raise InputError(f"{origin} has two ids that differ only by a space and an underscore. Rename one.")
        if any(wntr_id(name) != name for name in names):
            ledger.warn(messages.IDS_WITH_SPACES(file=origin))
        if any(len(name.encode()) > _MAX_ID_BYTES for name in names):
            ledger.warn(messages.IDS_TOO_LONG(file=origin, limit=_MAX_ID_BYTES))


def _set_options(model: Any) -> None:
    """Let demand fall with pressure, as it does in a damaged network, and let a run go on if it does not balance."""
    hydraulic = model.options.hydraulic
    if hydraulic.demand_model not in ("PDD", "PDA"):
        hydraulic.demand_model = "PDA"
        hydraulic.required_pressure = _REQUIRED_M
    hydraulic.unbalanced = "CONTINUE"
    hydraulic.unbalanced_value = _EXTRA_TRIALS


def write_damaged(source: Path, target: Path, damage: pd.DataFrame, encoding: str | None = None) -> Any:
    """Write the network with each broken pipe closed and each leak an emitter, and return its wntr model.

    Parameters
    ----------
    source, encoding
        The sound network.
    target
        Where the damaged one goes.
    damage
        The ``leaks`` and ``breaks`` of each ``pipe_id``; null for a pipe that was not assessed, which stays sound.
    """
    ledger = ensure_ledger(None)
    network = Network.of(EpanetFile.open(source, source.name, encoding))
    pipe_ids = {line.words[0] for line in network.file.lines("PIPES")}
    absent = set(damage["pipe_id"].astype(str)) - pipe_ids
    if absent:
        raise InputError(f'{source.name} has no pipe "{min(absent)}", so it is not the network of this result.')
    _check_ids(network, ledger)
    assessed = damage.dropna(subset=["leaks", "breaks"])
    is_broken = assessed["breaks"] > 0
    broken_ids = set(assessed["pipe_id"][is_broken])
    leaking = assessed[~is_broken & (assessed["leaks"] > 0)]
    dialect = Dialect(network, broken_ids, ledger)
    model = _model(dialect)
    _add_leaks(model, leaking, dialect.in_us_units, ledger)
    _set_options(model)
    model.name = target.name
    with replacing(target, [source]) as draft, warnings.catch_warnings(action="ignore"):
        # In metric units, in which an emitter's coefficient needs no converting whatever its exponent.
        _wntr().network.write_inpfile(model, str(draft), units="LPS")
    return model
