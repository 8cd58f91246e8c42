"""PL of 11,000 synthetic boreholes at 20 accelerations: python benchmarks/boreholes.py"""

import time

import numpy as np
import pandas as pd

import geoquake as gq

HOLES, TESTS = 11_000, 20

if __name__ == "__main__":
    rng, hole = np.random.default_rng(0), np.repeat(np.arange(HOLES), TESTS)
    table = pd.DataFrame(
        {
            "borehole_id": hole,
            "lon": rng.uniform(139.6, 139.9, HOLES)[hole],
            "lat": rng.uniform(35.5, 35.8, HOLES)[hole],
            "groundwater_depth_m": rng.uniform(0, 4, HOLES)[hole],
            "depth_m": np.tile(np.arange(1, TESTS + 1), HOLES),
            "n_value": rng.integers(0, 30, len(hole)),
            "soil": rng.choice(["sand", "silty_sand", "clay"], len(hole)),
        }
    )
    start = time.perf_counter()
    holes = gq.Boreholes(table)
    read = time.perf_counter()
    pl = holes.pl(np.linspace(50, 1000, 20))
    print(f"reading {read - start:.2f} s; PL for {pl.shape} in {time.perf_counter() - read:.2f} s")
