"""Running a process and measuring it."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


class Cost(NamedTuple):
    """Wall time and peak resident memory."""

    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:,.0f} MB"


def measure(*arguments: object, python: Path | str = sys.executable) -> Cost:
    """The cost of one Python process, from start to exit."""
    log = tempfile.TemporaryFile()  # noqa: SIM115
    start = time.perf_counter()
    process = subprocess.Popen([python, *map(str, arguments)], stdout=subprocess.DEVNULL, stderr=log)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        log.seek(0)
        sys.exit(f"{log.read().decode(errors='replace')[-3000:]}\nfailed: python {' '.join(map(str, arguments))}")
    return Cost(time.perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))


def side_by_side(commands: Mapping[str, Sequence[object]], repeats: int) -> dict[str, Cost]:
    """Median costs of commands that take turns, so that a busy moment hits them alike. Prints them too."""
    runs = [{name: measure(*command) for name, command in commands.items()} for _ in range(repeats)]
    costs = {name: Cost(*map(statistics.median, zip(*(run[name] for run in runs), strict=True))) for name in commands}
    for name, cost in costs.items():
        print(f"{name}: {cost}")
    return costs
