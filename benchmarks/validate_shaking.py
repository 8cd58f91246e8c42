"""Predicted against recorded motion in three earthquakes: python benchmarks/validate_shaking.py [DATA_FOLDER]

Prints the table of docs/validation.md and redraws its picture.
"""

import sys
from pathlib import Path

import numpy as np
from _timing import DATA
from matplotlib.figure import Figure

import geoquake as gq

ROOT = Path(__file__).parent.parent


def events(data: Path) -> dict[str, tuple[gq.Earthquake, gq.Stations]]:
    """Each earthquake with its recordings."""
    found = {
        title: (
            gq.Earthquake(rupture=data / "shakemap" / folder / "rupture.json"),
            gq.Stations(path=data / "shakemap" / folder / "stationlist.json"),
        )
        for title, folder in (("Kumamoto 2016", "kumamoto-2016"), ("Kobe 1995", "kobe-1995"))
    }
    bulletin, time = data / "japan/jma-intensity/i2001.dat", "2001-03-24 15:27"
    geiyo = gq.Earthquake.from_jma(bulletin, time, kind="intraslab"), gq.Stations(path=bulletin, event=time)
    return found | {"Geiyo 2001": geiyo}


def run(quake: gq.Earthquake, stations: gq.Stations) -> gq.Result:
    """The earthquake conditioned on its recordings."""
    return gq.Study(earthquake=quake, stations=stations, grid={"cell_m": 10000}).run()


def main(data: Path) -> None:
    """Print the table and save the picture."""
    figure = Figure(figsize=(12, 4.3), layout="constrained")
    print("| Earthquake | Peak | Stations | Mean | RMS | RMS, left out | With half the range | With twice the range |")
    print("|---" * 8 + "|")
    for ax, (title, (quake, stations)) in zip(figure.subplots(1, 3), events(data).items(), strict=True):
        result = run(quake, stations)
        others = [run(quake, stations.replace(range_km=stations.range_km * factor)) for factor in (0.5, 2)]
        for peak in ("pgv", "pga"):
            residual = result.stations[f"residual_{peak}"]
            errors = [result.totals[f"rms_{peak}"], *(one.totals[f"rms_left_out_{peak}"] for one in (result, *others))]
            cells = [title, peak.upper(), residual.count(), f"{residual.mean():+.3f}", *(f"{e:.3f}" for e in errors)]
            print(f"| {' | '.join(map(str, cells))} |")
        used = result.stations.dropna(subset="residual_pgv")
        ax.loglog(used.pgv_cms, used.predicted_pgv_cms, "o", color="#999999", mfc="none", ms=4, label="predicted")
        ax.loglog(
            used.pgv_cms,
            used.pgv_cms / 10**used.left_out_pgv,
            ".",
            color="#d7301f",
            ms=5,
            label="conditioned on the other stations",
        )
        ends = np.array([0.3, 200])
        ax.plot(ends, ends, "k-", ends, 2 * ends, "k:", ends, ends / 2, "k:", lw=0.7)
        source = "PGV implied by intensity" if used.estimated.any() else "Recorded PGV"
        ax.set(title=title, xlim=ends, ylim=ends, xlabel=f"{source} (cm/s)", ylabel="geoquake's PGV (cm/s)", aspect=1)
    figure.axes[0].legend(loc="upper left", frameon=False)
    figure.savefig(ROOT / "docs/images/recordings.png", dpi=80)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else DATA)
