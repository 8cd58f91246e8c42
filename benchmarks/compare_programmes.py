"""The chosen programme against two fixed orders on Nerima: python benchmarks/compare_programmes.py

Prints the table of docs/uncertainty.md and redraws its picture. The data has no ages, so synthetic ones are drawn.
"""

from pathlib import Path

import geopandas as gpd
import numpy as np
from _timing import DATA
from matplotlib.figure import Figure

import geoquake as gq

STRATEGIES = ("best", "oldest_first", "narrowest_first")

if __name__ == "__main__":
    nerima = DATA / "japan/nerima"
    buildings, years = gpd.read_file(nerima / "buildings.gpkg"), np.arange(1900, 2026)
    chances = np.diff(gq.models.stock.share_built_before(np.append(years, 2101), wood=True), prepend=0)[1:]
    buildings["year_built"] = np.random.default_rng(0).choice(years, len(buildings), p=chances / chances.sum())
    study = gq.Study(
        earthquake=gq.Earthquake(magnitude=7.3, lon=139.74, lat=35.60, depth_km=49, kind="intraslab"),
        buildings=buildings,
        zones=nerima / "chocho.gpkg",
        streets=nerima / "streets.osm",
        uncertainty={"realisations": 320},
    )
    figure = Figure(figsize=(13, 4.4), layout="constrained")
    *charts, on_map = figure.subplots(1, 3)
    print("| Goal | Without | Fewer: chosen | Oldest first | Narrowest first |\n" + "|---" * 5 + "|")
    for ax, (goal, cost) in zip(charts, (("deaths", 20_000), ("residents_cut_off", 500_000)), strict=True):
        results = [study.prioritise(goal, 3e9, cost_per_m2=cost, strategy=name, price_year=2025) for name in STRATEGIES]
        figures = [results[0].totals["programme_before"], *(result.totals["programme_benefit"] for result in results)]
        print(f"| `{goal}` | {' | '.join(f'{value:,.1f}' for value in figures)} |")
        for result in results:
            result.plot("benefit", ax=ax)
        ax.legend([name.replace("_", " ").replace("best", "chosen") for name in STRATEGIES], frameon=False)
    results[0].plot("programme", ax=on_map)
    figure.savefig(Path(__file__).parent.parent / "docs/images/programmes.png", dpi=80)
