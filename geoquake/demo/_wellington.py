"""A synthetic insured portfolio for Wellington and the towns around it."""

from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd

from geoquake.io._files.atomic import replacing

_TOWNS = pd.DataFrame(
    [
        ("Wellington", 174.78, -41.29, 3000, 1500, None),
        ("Lower Hutt", 174.91, -41.21, 1500, 600, None),
        ("Whanganui", 175.05, -39.93, 500, 200, None),
        ("Palmerston North", 175.61, -40.36, 900, 400, "Whanganui"),
        ("Masterton", 175.66, -40.95, 300, 100, "Whanganui"),
        ("Napier", 176.92, -39.49, 800, 300, "Whanganui"),
        ("New Plymouth", 174.08, -39.06, 600, 250, "Whanganui"),
        ("Nelson", 173.28, -41.27, 600, 200, "Whanganui"),
        ("Blenheim", 173.96, -41.51, 250, 80, "Whanganui"),
    ],
    columns=["town", "lon", "lat", "housing_value", "building_value", "model_town"],
)


def write_wellington(folder: Path) -> Path:
    """Write the roll, the towns and their study file, and return the study's path. Every value is invented."""
    rng, count = np.random.default_rng(1985), 900
    town = rng.choice(3, count, p=[0.6, 0.25, 0.15])
    land = rng.lognormal(12, 0.7, count).round(-3)
    roll = {
        "town": _TOWNS["town"].to_numpy()[town],
        "Capital Value": land + rng.lognormal(12.3, 1, count).round(-3),
        "Land Value": land,
        "Age": rng.choice([*"12345678X"], count),
        "Const Material": rng.choice(["CI", "BX", "WI", "XX"], count, p=[0.55, 0.15, 0.2, 0.1]),
        "Mzone": np.select([town == 0, town == 1], [rng.choice(["1", "2", "3"], count), "4"], ""),
        "government": np.where(rng.random(count) < 0.08, "yes", "no"),
    }
    towns = _TOWNS.assign(housing_value=_TOWNS["housing_value"] * 1e6, building_value=_TOWNS["building_value"] * 1e6)
    area = "POLYGON ((172 -43.5, 177.5 -43.5, 177.5 -39, 172 -39, 172 -43.5))"
    source = {"wkt": [area], "rate_per_year": 6, "b": 1.1, "min_magnitude": 5, "max_magnitude": 8.5, "depth_km": 15}
    for name, table in {"roll": pd.DataFrame(roll), "towns": towns, "seismicity": pd.DataFrame(source)}.items():
        with replacing(folder / f"synthetic-{name}.csv") as draft:
            table.to_csv(draft, index=False)
    study = folder / "wellington.toml"
    if not study.exists():
        with replacing(study) as draft:
            draft.write_bytes((files("geoquake.demo") / study.name).read_bytes())
    return study
