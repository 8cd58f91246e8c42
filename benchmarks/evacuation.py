"""Workload E, both kinds of route on 380,000 links with the graph built: python benchmarks/evacuation.py"""

import resource
import time

import geopandas as gpd
import numpy as np
import pandas as pd
from _tokyo import tokyo

import geoquake as gq

if __name__ == "__main__":
    links = gq.inventory.street_links(gpd.read_file(tokyo() / "streets.gpkg", use_arrow=True))
    links["p_passable"] = np.where(links["width_m"] >= 12, 1, np.random.default_rng(0).uniform(0.7, 1, len(links)))
    seconds, found = {}, {}
    for engine in ("scipy", "networkx"):
        times = []
        for _ in range(5):
            start = time.perf_counter()
            found[engine] = gq.assess.evacuation(links, engine=engine)
            times.append(time.perf_counter() - start)
        seconds[engine] = np.median(times)
        print(
            f"{engine}: {seconds[engine]:.2f} s, {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**10:,.0f} "
            f"MB so far"
        )
    pd.testing.assert_frame_equal(found["scipy"], found["networkx"])
    print(f"same answers; ratio: {seconds['networkx'] / seconds['scipy']:.1f} (target: at least 20)")
