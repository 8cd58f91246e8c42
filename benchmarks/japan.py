"""Workload F, 60 million buildings against 6 million on Dask: python benchmarks/japan.py [METHOD [FOLDER]]

The five wards' real footprints and zones are tiled over central Japan, each tile with municipalities of its own and
synthetic housing statistics. METHOD is that of fire: spread, the default, or clusters. FOLDER needs about 50 GB, and
keeps the inputs for next time.
"""

import shutil
import sys
import tempfile
import threading
import time
from pathlib import Path

import pandas as pd
import psutil
from _timing import measure
from _tokyo import five_wards, shifted

STUDY = """
earthquake = { magnitude = 8.2, lon = 138.5, lat = 35.0, depth_km = 25, kind = "interface" }
ground.vs30 = 250
buildings.path = "buildings"
zones.path = "zones.parquet"
housing.path = "housing.csv"
"""


def japan(folder: Path, millions: int, method: str) -> Path:
    """The study file of that many buildings, or up to one tile more."""
    folder = folder / f"{millions}-million"
    if not (folder / "study.toml").exists():
        (folder / "buildings").mkdir(parents=True, exist_ok=True)
        (houses, areas), zones = five_wards(), []
        ward = pd.factorize(areas["KEY_CODE"].str[:5])[0]
        for tile in range(-(-millions * 10**6 // len(houses))):
            step = (tile % 12 * 0.22 - 3, tile // 12 * 0.09 - 0.9)
            shifted(houses, *step).to_parquet(folder / f"buildings/{tile:03}.parquet")
            codes = (10_000 + 5 * tile + ward).astype(str) + areas["KEY_CODE"].str[5:]
            zones.append(shifted(areas, *step).assign(KEY_CODE=codes))
        pd.concat(zones, ignore_index=True).to_parquet(folder / "zones.parquet")
        towns = range(10_000, 10_000 + 5 * len(zones))
        pd.DataFrame({"municipality": towns, "non_wood_share": 0.45}).to_csv(folder / "housing.csv", index=False)
    (folder / "study.toml").write_text(f'{STUDY}fire.method = "{method}"\n')
    return folder / "study.toml"


def run(study: Path, workers: int) -> float:
    """The seconds of one whole process. Prints them, with the peak memory of any worker."""
    peak, done = [0], threading.Event()

    def watch() -> None:
        while not done.wait(0.5):
            try:
                found = [worker for driver in psutil.Process().children() for worker in driver.children()]
                peak[0] = max([peak[0], *(worker.memory_info().rss for worker in found)])
            except psutil.NoSuchProcess:
                time.sleep(0.2)

    threading.Thread(target=watch, daemon=True).start()
    cost = measure("-m", "geoquake", "run", study, "--workers", workers)
    done.set()
    shutil.rmtree(study.with_name("result.parquet"))
    print(f"{study.parent.name}, {workers} workers: {cost}; {peak[0] / 2**20:,.0f} MB in any worker", flush=True)
    return cost.seconds


if __name__ == "__main__":
    method = sys.argv[1] if len(sys.argv) > 1 else "spread"
    folder = Path(sys.argv[2]) if len(sys.argv) > 2 else Path(tempfile.gettempdir(), "geoquake-benchmark-japan")
    small, large = japan(folder, 6, method), japan(folder, 60, method)
    alone, tenth, whole = run(small, 1), run(small, 2), run(large, 2)
    print(f"2 workers against 1: {alone / tenth:.2f} times as fast (target: 1.7)")
    print(f"60 million against 6: {whole / tenth:.1f} times as long (target: at most 11, under 3,000 MB a worker)")
