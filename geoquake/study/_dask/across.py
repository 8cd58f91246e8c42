"""What only the whole run can settle: which buildings go together, and what their separate results add up to."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from geoquake._arrays import FloatArray, floats, ints, ratio, take
from geoquake._ledger import Fact, Ledger, as_users
from geoquake._notes.messages import rows_not_assessed
from geoquake.geo._overlay.joins import components
from geoquake.io._layers.pieces import Piece
from geoquake.models import catalogue
from geoquake.study._dask.by_town import Batch
from geoquake.study._dask.job import Job, Work
from geoquake.study._draft import OUT_OF_RANGE
from geoquake.subjects.fire._fuel import log_of_not

Facts = Mapping[str, dict[str, Any]]
_NUMBER = re.compile(r"(\d(?:[\d,]*\d)?(?:\.\d+)?)")
_COUNTS = re.compile(r" (?:non-wooden |later |taller |more |fewer )?(?:building|row|zone|point)|\) unless|, have a")
_PLURAL = re.compile(r"(\d(?: non-wooden| later| taller)? (?:building|row|zone|point))s?\b")


def batches(job: Job, located: Facts, size: int) -> list[Batch]:
    """Groups of about ``size`` buildings that cut no municipality, and no zones that share a census count."""
    ties = pd.DataFrame(
        [(name, *tie) for name, facts in located.items() for tie in facts["ties"]],
        columns=["partition", "town", "zone", "count"],
    )
    zones, housing = job.around.zones, job.around.housing
    pool = take(np.empty(0) if zones is None else zones.table["pool"], ints(ties["zone"]), -1)
    stray = (ties["town"] == "") & (ties["zone"] < 0)
    # Buildings in no town and no zone share one mean of residents, if any has them.
    apart = not any(facts["has_residents"] for facts in located.values())
    nowhere = np.where(
        stray, "partition " + (ties["partition"] if apart else ""), "pool " + pd.Series(pool).astype(str)
    )
    town = np.where(ties["town"] == "", nowhere, "town " + ties["town"])
    if housing is not None and len(housing.table) == 1:
        town[ties["town"] == ""] = f"town {housing.table.index[0]}"
    node = ints(pd.factorize(np.append(town, np.where(pool < 0, town, nowhere)))[0])
    group = components(node.max() + 1, node[: len(ties)], node[len(ties) :])[node[: len(ties)]]
    counts = ties["count"].groupby(group).sum()
    number = ((counts.cumsum() - counts / 2) // size)[group].to_numpy()
    return [
        Batch(
            f"{count:05}",
            sorted(set(own["partition"])),
            sorted(set(own["town"]) - {""}),
            sorted(set(own["zone"]) - {-1}),
            sorted(set(own["partition"][stray])),
        )
        for count, (_, own) in enumerate(ties.groupby(number))
    ]


def neighbours(located: Facts, leap_m: float) -> dict[str, tuple[list[float], list[str]]]:
    """For each partition, the box that fire from it can reach, and the other partitions with buildings there."""
    names = np.array([name for name, facts in located.items() if "box" in facts], dtype=object)
    boxes = floats([located[name]["box"] for name in names])
    reach = boxes + np.array([-1, -1, 1, 1]) * (leap_m + 0.01)
    own, other = shapely.STRtree(shapely.box(*boxes.T)).query(shapely.box(*reach.T))
    near = {
        name: (reach[at].tolist(), sorted(names[other[(own == at) & (other != at)]])) for at, name in enumerate(names)
    }
    return {name: near.get(name, ([], [])) for name in located}


def join_clusters(work: Work, clustered: Facts, near: Mapping[str, tuple[Any, list[str]]]) -> None:
    """Give the clusters that cross borders one number, and one chance of fire."""
    firsts = np.cumsum([1, *(facts["labels"] for facts in clustered.values())])
    first, pairs = dict(zip(clustered, firsts, strict=False)), [np.empty((2, 0), dtype=np.int64)]
    for name, facts in clustered.items():
        label, side, row = ints(facts["links"]).reshape(-1, 3).T
        for at in np.unique(side):
            other = near[name][1][at]
            there = work.array(f"clusters/{other}", "label")[row[side == at]]
            pairs.append(np.array([first[name] + label[side == at], first[other] + there]))
    numbers, ends = np.unique(np.hstack(pairs), return_inverse=True)
    whole = components(len(numbers), *ends.reshape(2, -1))
    spans = dict(
        zip(
            clustered,
            map(slice, np.searchsorted(numbers, firsts[:-1]), np.searchsorted(numbers, firsts[1:])),
            strict=True,
        )
    )
    joined = {"number": pd.Series(numbers).groupby(whole).transform("min").to_numpy()}
    for fact in ("log", "unknown"):
        parts = [work.array(f"clusters/{name}", fact)[numbers[span] - first[name]] for name, span in spans.items()]
        joined[fact] = np.bincount(whole, np.concatenate(parts))[whole]
    for name, span in spans.items():
        own = {fact: values[span] for fact, values in joined.items()}
        work.save_arrays(f"joined/{name}", **own, label=numbers[span] - first[name], first=first[name])


def added_up(work: Work, units: str) -> pd.DataFrame:
    """One row per ``key`` of the cells or the zones, from the sums of every partition."""
    parts = work.stacked(f"sums/{units}")
    if "p_fire" in parts:
        parts = parts.assign(p_fire=np.where(parts["p_fire"].isna(), np.nan, log_of_not(parts["p_fire"])))
    sums = parts.groupby("key").sum(min_count=1)
    if "p_fire" in sums:
        fires = work.stacked(f"crossing/{units}")
        if len(fires):
            # A cluster that several partitions share has been counted by each of them.
            again = fires[fires.duplicated(["key", "cluster_id"])]
            surplus = pd.Series(log_of_not(again["p_burn"]), again["key"]).groupby(level=0).sum()
            sums["p_fire"] -= surplus.reindex(sums.index, fill_value=0)
        sums["p_fire"] = -np.expm1(sums["p_fire"])
    if "death_ratio" in sums:
        sums["death_ratio"] = ratio(sums["deaths"], sums["occupants"])
    return sums


def common_types(all_facts: Facts) -> dict[str, str]:
    """For every column that any task had, an Arrow type that holds it in all of them."""
    seen: dict[str, set[str]] = {}
    for facts in all_facts.values():
        for name, kind in facts["columns"].items():
            seen.setdefault(name, set()).update({kind} - {"null"})

    def common(kinds: set[str]) -> str:
        if len(kinds) == 1 and not any(word in min(kinds) for word in ("string", "<", "(", "tz=")):
            return min(kinds)
        return "double" if kinds and all(re.match("u?int|float|double", kind) for kind in kinds) else "large_string"

    return {name: common(kinds) for name, kinds in seen.items()}


def _figure(values: FloatArray, written: list[str], is_count: bool) -> str:
    if is_count:
        return f"{values.sum():,.0f}"
    return " to ".join(dict.fromkeys(written[at] for at in (values.argmin(), values.argmax())))


def merged_notes(notes: Iterable[str]) -> list[str]:
    """Notes that differ only in their figures, as one: counts are added, and other figures become a range."""
    alike: dict[tuple[str, ...], list[list[str]]] = {}
    for note in notes:
        parts = _NUMBER.split(_PLURAL.sub(r"\1s", note))
        # A figure within a word, as in a file's name, tells notes apart.
        within = [
            re.search(r"[\w-]$", "".join(parts[:at])) or re.match(r"[\w.]\w", parts[at + 1])
            for at in range(1, len(parts), 2)
        ]
        key = (*parts[0::2], *(figure for figure, inner in zip(parts[1::2], within, strict=True) if inner))
        alike.setdefault(key, []).append(parts)
    merged = []
    for same in alike.values():
        parts = list(same[0])
        for at in range(1, len(parts), 2):
            written = [one[at] for one in same]
            values = floats([figure.replace(",", "") for figure in written])
            parts[at] = _figure(values, written, bool(_COUNTS.match(parts[at + 1])))
        merged.append(
            re.sub(r"(?<![\d,])(1(?: non-wooden| later| taller)? (?:building|row|zone|point))s", r"\1", "".join(parts))
        )
    return merged


def note_unusable(located: Facts, pieces: list[Piece], path: Path, ledger: Ledger) -> None:
    """Warn of the rows that have no usable geometry, in the words of a run in memory."""
    rows = pd.DataFrame(
        [row for facts in located.values() for row in facts["unusable"]],
        columns=["status", "count", "piece", "position", "label"],
    )
    for status, alike in rows.sort_values(["piece", "position"]).groupby("status"):
        first = alike.iloc[0]
        count = int(alike["count"].sum())
        ledger.record(Fact("buildings", path.name, "left_out", rows=count, note=status))
        label = f"{pieces[first['piece']].path.name} {first['label']}" if path.is_dir() else first["label"]
        ledger.warn(rows_not_assessed(path.name, status, count, label))


def note_how_read(all_facts: list[dict[str, Any]], path: Path, ledger: Ledger) -> None:
    """Record how the buildings were understood, with the rows of all pieces added up."""
    found = [Fact(*row) for facts in all_facts for row in facts.get("how_read", ())]
    for facts in all_facts:
        estimated = facts.get("estimated", {}).items()
        found += [Fact("buildings", "", "estimated", taken_as=name, rows=rows) for name, rows in estimated]
    crs = next(fact.note for fact in found if fact.kind == "file")
    rows: dict[Fact, int | None] = {}
    for fact in (fact for fact in found if fact.kind != "doubt"):
        # Files of one layer may differ in their CRS, and are still one entry.
        note = crs if fact.kind == "file" else fact.note
        subject = fact._replace(file=path.name, rows=None, note=note)
        rows[subject] = None if fact.rows is None else (rows.get(subject) or 0) + fact.rows
    for fact, count in rows.items():
        ledger.record(fact._replace(rows=count))


def note_all(all_facts: Iterable[dict[str, Any]], ledger: Ledger) -> None:
    every, known = list(all_facts), catalogue()
    for text in merged_notes(text for facts in every for text in facts["assumptions"]):
        ledger.assume(text)
    doubts = {str(fact.note): fact for facts in every for fact in (Fact(*row) for row in facts["doubts"])}
    for text, fact in doubts.items():
        ledger.doubt(fact.layer, fact.file, text)
    warnings = [text for facts in every for text in facts["warnings"] if text not in doubts]
    # The summary joins those of a model's range, with any that the cells and zones give.
    ranges = [text for text in warnings if OUT_OF_RANGE.fullmatch(text)]
    for text in merged_notes(text for text in warnings if not OUT_OF_RANGE.fullmatch(text)) + ranges:
        ledger.warn(text)
    for name, (standing, citation) in {name: info for facts in every for name, info in facts["models"].items()}.items():
        ledger.models[name] = as_users(known[name], citation) if standing == "user" else known[name]
