"""Every figure of a result, whatever it is called, and a synthetic town that has a little of everything."""

import numpy as np
import pandas as pd
import shapely

from builders import houses, layer, lines

TOTALS = "totals"
# These tell of the run, and hold no results but the totals.
RECORDS = ("summary", "how_read")


def figures(result):
    """Each total and each numeric column, by (layer, name). Numbers that only name a row are left out."""
    found = {(TOTALS, name): np.array([value]) for name, value in result.totals.items()}
    for table, frame in result.layers.items():
        if table not in RECORDS:
            for name, column in frame.select_dtypes("number").items():
                if not name.endswith("_id") and not name.startswith("next_link_"):
                    found[table, name] = column.to_numpy(dtype=float, na_value=np.nan)
    return found


def differ(one, other):
    """For each value, whether two figures differ by more than rounding."""
    return ~np.isclose(one, other, rtol=1e-7, atol=1e-12, equal_nan=True)


def assert_same_figures(found, expected):
    assert found.keys() == expected.keys(), found.keys() ^ expected.keys()
    unlike = [key for key in expected if differ(found[key], expected[key]).any()]
    assert not unlike, unlike


def village(x=0, name="a"):
    """Four blocks beside a wide street, with two zones, a highway on a bridge, and pipes under the streets."""
    rng = np.random.default_rng(0)
    paths = [[(x + at, 0), (x + at, 100)] for at in (0, 50, 100)] + [[(x, at), (x + 100, at)] for at in (0, 50, 100)]
    lots = [(x + east, north) for east in (14, 25, 42, 58, 75, 92) for north in (8, 42, 58, 92)]
    buildings = houses(
        lots,
        structure=rng.choice(["wood", "wood", "wood", "rc"], len(lots)),
        fire_resistance="bare_wood",
        year_built=rng.integers(1935, 1990, len(lots)),
        storeys=rng.choice([2, 2, 4], len(lots)),
        business=rng.choice(["restaurant", None], len(lots)),
        residents=rng.choice([0.4, 2, 5], len(lots)),
        households=1,
        value=1e7,
    )
    halves = [shapely.box(x - 9, -30, x + 50, 130), shapely.box(x + 50, -30, x + 130, 130)]
    streets = lines(*paths, width_m=[15, 4, 4.5, 4, 3, 5])
    return {
        "buildings": buildings,
        "zones": layer(halves, zone_id=[f"{name}1", f"{name}2"], municipality=name, population=30, households=12),
        "streets": streets,
        "highways": lines([(x, -6), (x + 100, -6)], width_m=12, lanes=2, capacity=2000, traffic=1900),
        "bridges": layer([shapely.Point(x + 25, -2)], bridge_id=name, median_pgv_cms=200, beta=0.6),
        "pipes": streets[["geometry"]].assign(material="CIP", diameter_mm=100),
    }


def joined(*villages):
    return {name: pd.concat([one[name] for one in villages], ignore_index=True) for name in villages[0]}
