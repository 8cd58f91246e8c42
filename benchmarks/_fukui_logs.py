"""Vs30 from the N values of borehole logs, as a check that owes nothing to any map of landforms."""

import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

import geoquake as gq
from geoquake.geo._coordinates.projection import centres
from geoquake.io.formats._boreholes.table import read_boreholes

COHESIVE = ("sandy_silt", "silt", "clay", "loam", "peat")
DEPTH_M = 30
BASE_N = 50
SHORTEST_M = 10


def shear_velocity(n_value: np.ndarray, cohesive: np.ndarray) -> np.ndarray:
    """Vs in m/s after the Japan Road Association (2002), with N held within the range of each equation."""
    in_clay = 100 * np.cbrt(np.clip(n_value, 1, 25))
    in_sand = 80 * np.cbrt(np.clip(n_value, 1, 50))
    return np.where(cohesive, in_clay, in_sand)


def vs30_of_log(layers: pd.DataFrame) -> float:
    """Each test stands for the depths nearer to it than to any other, so the last one is carried down to 30 m.

    That is fair only if the log has reached firm ground. One that stops short of 30 m gives NaN unless it is 10 m
    long and ends on an N of 50 or more.
    """
    tests = layers.dropna(subset=["depth_m", "n_value"]).sort_values("depth_m")
    if len(tests) < 3:
        return np.nan
    length_m = layers["bottom_m"].max()
    on_base = length_m >= SHORTEST_M and tests["n_value"].iloc[-1] >= BASE_N
    if length_m < DEPTH_M and not on_base:
        return np.nan
    depth = tests["depth_m"].to_numpy()
    edges = np.minimum([0, *(depth[1:] + depth[:-1]) / 2, np.inf], DEPTH_M)
    velocity = shear_velocity(tests["n_value"].to_numpy(), tests["soil"].isin(COHESIVE).to_numpy())
    return float(DEPTH_M / np.sum(np.diff(edges) / velocity))


def read_logs(archive: Path) -> tuple[pd.DataFrame, int]:
    """The position, length and Vs30 of each log that can be read, and the number that cannot."""
    rows = []
    refused = 0
    with zipfile.ZipFile(archive) as logs, tempfile.TemporaryDirectory() as folder:
        for name in sorted(logs.namelist()):
            try:
                log = read_boreholes(gq.Layer(path=logs.extract(name, folder)), gq.Ledger())
            except gq.InputError:
                refused += 1
                continue
            lon, lat = centres(log.geometry[:1])
            rows.append((lon[0], lat[0], log.values["bottom_m"].max(), vs30_of_log(log.values)))
    return pd.DataFrame(rows, columns=["lon", "lat", "length_m", "vs30"]), refused
