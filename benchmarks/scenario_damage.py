"""Workloads A and B against OpenQuake 3.26.2: python benchmarks/scenario_damage.py A|B ENVIRONMENT

ENVIRONMENT is a virtual environment with OpenQuake, set up as docs/performance.md says.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pandas as pd
from _assets import GEOQUAKE, write_inputs
from _timing import measure, side_by_side

TOTALS = """
from openquake.commonlib.datastore import read
damage = read(-1)["damages-rlzs"][:][:, 0]
print(*(damage[state].sum(dtype=float) for state in damage.dtype.names))
"""

if __name__ == "__main__":
    (count, fields), environment = {"A": (1_000_000, 0), "B": (100_000, 100)}[sys.argv[1]], Path(sys.argv[2])
    if "0.0.0.0" in next(environment.glob("lib/*/site-packages/openquake/baselib/parallel.py")).read_text():
        sys.exit("This OpenQuake listens on every interface. Change 0.0.0.0 to 127.0.0.1 in its baselib/parallel.py.")
    with tempfile.TemporaryDirectory() as name:
        folder, python = Path(name), environment / "bin/python"
        os.environ |= {"CI": "true", "HOME": name, "OQ_DATADIR": f"{name}/oqdata"}
        oq = [environment / "bin/oq", "engine"]
        measure(*oq, "--upgrade-db", "-y", python=python)
        write_inputs(folder, 100, fields)
        measure(*oq, "--run", folder / "job.ini", python=python)
        write_inputs(folder, count, fields)
        theirs = measure(*oq, "--run", folder / "job.ini", python=python)
        (ours,) = side_by_side({"geoquake": ["-c", GEOQUAKE, folder, fields]}, repeats=3).values()
        printed = subprocess.run([python, "-I", "-c", TOTALS], capture_output=True, text=True, check=True).stdout
        totals = pd.read_csv(folder / "totals.csv", index_col=0).set_axis(["geoquake"], axis="columns")
    totals["OpenQuake"] = list(map(float, printed.split()))
    print(f"OpenQuake: {theirs}\n{totals.round()}")
    print(f"largest difference: {(totals['geoquake'] / totals['OpenQuake'] - 1).abs().max():.2%}")
    print(f"ratio: {theirs.seconds / ours.seconds:.1f} (target: at least 25)")
