"""Fire against Wajima and against Tokyo's estimates, and its time: python benchmarks/validate_fire.py

It rewrites those tables and pictures of docs/validating-fire.md. Nothing is fitted to any of this. It takes about
10 minutes.
"""

import time
from pathlib import Path
from typing import Any, NamedTuple

import _wajima
import pandas as pd
from _pages import ROOT, markdown_table, write_part
from _record import terrain
from _record_checks import count
from _timing import DATA
from _tokyo_check import OFFICIAL_CONDITIONS, OFFICIAL_FIRE, QUAKE, YEAR, per_hectare
from matplotlib import pyplot

import geoquake as gq

PAGE = "docs/validating-fire.md"
MANY_TRIALS = 16
WORKS = 100


class Step(NamedTuple):
    """A step of prevention in Tokyo's estimate of 2022, p. 411, with its results for the whole metropolis."""

    name: str
    shares: dict[str, float]
    outbreaks: int
    burned: int


NOW = Step("As now", OFFICIAL_FIRE, 623, 118_734)
STEPS = (
    Step("Step 1", {"breakers_share": 0.25, "first_aid_share": 0.6}, 372, 39_573),
    Step("Step 2", {"breakers_share": 0.5, "first_aid_share": 0.9}, 160, 14_067),
)


class Timed(NamedTuple):
    """What is kept of a run, and the seconds from its files to its result."""

    totals: dict[str, float]
    zones: pd.DataFrame
    seconds: float


def timed(study: gq.Study) -> Timed:
    """One run."""
    start = time.perf_counter()
    result = study.run()
    return Timed(result.totals, result.zones, time.perf_counter() - start)


def wards(japan: Path, **sections: Any) -> gq.Study:
    """All 23 wards under the approximation of Tokyo's earthquake."""
    return gq.Study(
        earthquake=QUAKE,
        buildings=japan / "tokyo23/buildings",
        zones=japan / "tokyo23/chocho.gpkg",
        ground=terrain(japan),
        **sections,
    )


def prevention_table(study: gq.Study, now: dict[str, float]) -> str:
    """Tokyo's steps as what-ifs. The figures in brackets are shares of those before any step."""
    rows = [[NOW.name, NOW.outbreaks, count(now["outbreaks"]), f"{NOW.burned:,}", count(now["burned"])]]
    for step in STEPS:
        after = study.what_if(**step.shares).totals
        shares = ", ".join(f"{share:.0%}" for share in step.shares.values())
        rows.append(
            [
                f"{step.name}: {shares}",
                f"{step.outbreaks} ({step.outbreaks / NOW.outbreaks:.0%})",
                f"{count(after['outbreaks'])} ({after['outbreaks'] / now['outbreaks']:.0%})",
                f"{step.burned:,} ({step.burned / NOW.burned:.0%})",
                f"{count(after['burned'])} ({after['burned'] / now['burned']:.0%})",
            ]
        )
    return markdown_table(["Breakers, first aid", "Outbreaks: Tokyo", "geoquake", "Burned: Tokyo", "geoquake"], rows)


def method_table(runs: dict[str, Timed], japan: Path) -> str:
    """Each run's total, its rank correlation with the risk survey, and its time over that of the first."""

    def correlations(zones: pd.DataFrame, column: str) -> list[str]:
        table = per_hectare(zones, [column], japan)
        overall = table.corr(method="spearman").loc[column, "fire"]
        by_ward = table.groupby("ward").corr(method="spearman").groupby(level=1).median().loc[column, "fire"]
        return [f"{overall:.3f}", f"{by_ward:.3f}"]

    baseline = next(iter(runs.values()))
    rows = [["The number of buildings alone", "", *correlations(baseline.zones, "buildings"), ""]]
    for title, run in runs.items():
        took = f"{run.seconds:.0f} s ({run.seconds / baseline.seconds:.2f} times)"
        rows.append([title, count(run.totals["burned"]), *correlations(run.zones, "burned"), took])
    return markdown_table(["Method", "Burned", "Rank correlation", "In the median ward", "Time"], rows)


def draw(runs: dict[str, Timed]) -> None:
    """Burned buildings per hectare."""
    figure, axes = pyplot.subplots(1, len(runs), figsize=(11, 4), layout="constrained")
    for ax, (title, run) in zip(axes, runs.items(), strict=True):
        shown = run.zones.assign(shown=run.zones["burned"] / (run.zones["AREA"] / 1e4))
        shown.plot("shown", ax=ax, cmap="OrRd", vmin=0, vmax=20, linewidth=0, antialiased=False)
        ax.set_title(title, fontsize=10)
        ax.set_axis_off()
    figure.colorbar(axes[0].collections[0], ax=axes, shrink=0.7, extend="max", label="Burned per hectare")
    figure.savefig(ROOT / "docs/images/tokyo-fire.png", dpi=90)


def check_tokyo(japan: Path) -> str:
    """Two Markdown tables. Draws tokyo-fire.png."""
    runs = {"Clusters": timed(wards(japan, conditions={"year": YEAR}, fire={"method": "clusters"}))}
    study = wards(japan, conditions=OFFICIAL_CONDITIONS, fire=OFFICIAL_FIRE)
    runs["Spread, 8 m/s"] = timed(study)
    prevention = prevention_table(study, runs["Spread, 8 m/s"].totals)
    # A study holds its prepared city, so each is let go before the next is read.
    study = study.replace(fire=OFFICIAL_FIRE | {"trials": MANY_TRIALS})
    runs[f"The same with {MANY_TRIALS} trials a square"] = timed(study)
    study = study.replace(fire=OFFICIAL_FIRE, streets=japan / "tokyo23/streets.parquet")
    runs["Spread, 8 m/s, in a study with the streets"] = timed(study)
    study = wards(japan, conditions={"year": YEAR})
    runs["Spread with the defaults: calm"] = timed(study)
    draw({title: runs[title] for title in ("Clusters", "Spread with the defaults: calm", "Spread, 8 m/s")})
    return f"{prevention}\n\n{method_table(runs, japan)}"


def check_nerima(japan: Path) -> str:
    """The sampling error of the default trials, and what 100 fire-proofed buildings save by three choices."""
    study = gq.Study(
        earthquake={"magnitude": 7.3, "lon": 139.667, "lat": 35.75, "depth_km": 20},
        buildings=japan / "nerima/buildings.gpkg",
        zones=japan / "nerima/chocho.gpkg",
        conditions={"wind_ms": 8},
    )
    usual = study.run()
    finer = study.replace(fire={"trials": 200}).run()
    at_risk = finer.buildings["p_burn"] > 0.01
    errors = {
        "The total": abs(usual.totals["burned"] / finer.totals["burned"] - 1),
        "The median zone": (usual.zones["burned"] / finer.zones["burned"] - 1).abs().median(),
        "The median building with a chance over 1 %": (
            (usual.buildings["p_burn"] / finer.buildings["p_burn"] - 1)[at_risk].abs().median()
        ),
    }
    differences = [[name, f"{error:.0%}"] for name, error in errors.items()]
    sampling = markdown_table(["", "Difference from 200 trials a square"], differences)

    start = time.perf_counter()
    chosen = study.prioritise("burned", WORKS, cost_each=1).totals["programme_benefit"]
    seconds = time.perf_counter() - start
    likeliest = study.what_if(fireproof=usual.buildings.nlargest(WORKS, "p_burn")).totals["burned_change"]
    at_random = study.what_if(fireproof=usual.buildings.sample(WORKS, random_state=0)).totals["burned_change"]
    rows = [
        [f"The goal `burned`, in {seconds:.0f} s", count(chosen)],
        ["Those likeliest to burn", count(-likeliest)],
        ["At random", count(-at_random)],
    ]
    head = [f"{WORKS} buildings made fire-proof", f"Saved, of {count(usual.totals['burned'])}"]
    return f"{sampling}\n\n{markdown_table(head, rows)}"


if __name__ == "__main__":
    # Wajima comes first, which also compiles the loops before anything is timed.
    for name, check in (("wajima", _wajima.check), ("nerima", check_nerima), ("tokyo", check_tokyo)):
        text = check(DATA / "japan")
        print(text, flush=True)
        write_part(PAGE, name, text)
