"""Workloads C and D, a city of Tokyo's size: python benchmarks/tokyo.py

The baseline of C reads the inputs and writes the layers of the result, with pyogrio and Arrow, and does nothing else.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from _timing import measure
from _tokyo import tokyo

READ_AND_WRITE = """
import pathlib, sys, time, pyogrio
inputs, result, copy = map(pathlib.Path, sys.argv[1:])
start = time.perf_counter()
for path in inputs.glob("*.gpkg"):
    pyogrio.read_dataframe(path, use_arrow=True)
seconds = time.perf_counter() - start
for name, _ in pyogrio.list_layers(result):
    layer, start = pyogrio.read_dataframe(result, layer=name, use_arrow=True), time.perf_counter()
    pyogrio.write_dataframe(layer, copy, layer=name, use_arrow=True)
    seconds += time.perf_counter() - start
print(seconds)
"""
AGAIN = """
import sys, time, geoquake as gq
study = gq.Study.from_file(sys.argv[1])
for magnitude in (7.3, 7.0):
    start = time.perf_counter()
    study.run(study.earthquake.replace(magnitude=magnitude))
    print(time.perf_counter() - start)
"""


def printed(*arguments: object) -> list[float]:
    """The numbers that a Python program prints."""
    return list(map(float, subprocess.check_output([sys.executable, "-c", *map(str, arguments)]).split()))


if __name__ == "__main__":
    inputs = tokyo()
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder, "result.gpkg")
        run = measure("-m", "geoquake", "run", inputs / "study.toml", "-o", result)
        (baseline,) = printed(READ_AND_WRITE, inputs, result, Path(folder, "copy.gpkg"))
    print(
        f"C: {run}, against {baseline:.1f} s. Ratio: {run.seconds / baseline:.2f} (target: at most 3, under 6,000 MB)"
    )
    first, second = printed(AGAIN, inputs / "study.toml")
    print(f"D: {second:.2f} s after {first:.1f} s. Ratio: 1/{first / second:.1f} (target: at most 1/20)")
