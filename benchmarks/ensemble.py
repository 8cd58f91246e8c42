"""Nerima with 1,000 realisations against its single run, as whole processes: python benchmarks/ensemble.py"""

import tempfile
from pathlib import Path

from _timing import DATA, side_by_side
from nerima import STUDY

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        commands = {}
        for name, more in (("one run", ""), ("1,000 realisations", "uncertainty.realisations = 1000")):
            study = Path(folder, f"{len(more)}.toml")
            study.write_text(STUDY.format((DATA / "japan/nerima").as_posix()) + more, encoding="utf-8")
            commands[name] = ["-m", "geoquake", "run", study]
        single, ensemble = side_by_side(commands, repeats=3).values()
    print(f"ratio: {ensemble.seconds / single.seconds:.1f} (target: at most 5)")
