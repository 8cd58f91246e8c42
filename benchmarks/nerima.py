"""The whole Nerima run against a process that only reads and writes the same three layers.

python benchmarks/nerima.py [FOLDER with buildings.gpkg, chocho.gpkg and streets.osm]
"""

import sys
import tempfile
from pathlib import Path

from _timing import DATA, side_by_side

STUDY = """
earthquake = {{ magnitude = 7.3, lon = 139.74, lat = 35.60, depth_km = 49, kind = "intraslab" }}
buildings.path = '{0}/buildings.gpkg'
zones.path = '{0}/chocho.gpkg'
streets.path = '{0}/streets.osm'
"""
READ_AND_WRITE = """
import pathlib, sys, pyogrio
data, output = map(pathlib.Path, sys.argv[1:])
output.unlink(missing_ok=True)
for name, keys in (("buildings.gpkg", {}), ("chocho.gpkg", {}), ("streets.osm", {"layer": "lines"})):
    frame = pyogrio.read_dataframe(data / name, use_arrow=True, **keys)
    pyogrio.write_dataframe(frame, output, layer=name.partition(".")[0], use_arrow=True)
"""

if __name__ == "__main__":
    data = Path(sys.argv[1]).resolve() if len(sys.argv) > 1 else DATA / "japan" / "nerima"
    with tempfile.TemporaryDirectory() as folder:
        study = Path(folder, "study.toml")
        study.write_text(STUDY.format(data.as_posix()), encoding="utf-8")
        commands = {
            "geoquake run": ["-m", "geoquake", "run", study],
            "read and write only": ["-c", READ_AND_WRITE, data, Path(folder, "copy.gpkg")],
        }
        run, baseline = side_by_side(commands, repeats=5).values()
    print(f"ratio: {run.seconds / baseline.seconds:.1f} (target: at most 5)")
