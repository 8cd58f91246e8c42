"""A synthetic insured portfolio for Wellington and the towns around it."""

from pathlib import Path

import numpy as np
import pandas as pd

from geoquake.demo._files import write_study, write_table

_SEED = 1985
_PROPERTIES = 900
# Values are in millions. The first three towns have a roll of their properties, and the others only these totals.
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


def _roll() -> pd.DataFrame:
    """A valuation roll: one row for each property in the first three towns."""
    rng = np.random.default_rng(_SEED)
    town = rng.choice(3, _PROPERTIES, p=[0.6, 0.25, 0.15])
    land_value = rng.lognormal(12, 0.7, _PROPERTIES).round(-3)
    building_value = rng.lognormal(12.3, 1, _PROPERTIES).round(-3)
    age_code = rng.choice(list("12345678X"), _PROPERTIES)
    material_code = rng.choice(["CI", "BX", "WI", "XX"], _PROPERTIES, p=[0.55, 0.15, 0.2, 0.1])
    wellington_microzone = rng.choice(["1", "2", "3"], _PROPERTIES)
    is_government = rng.random(_PROPERTIES) < 0.08
    return pd.DataFrame(
        {
            "town": _TOWNS["town"].to_numpy()[town],
            "Capital Value": land_value + building_value,
            "Land Value": land_value,
            "Age": age_code,
            "Const Material": material_code,
            "Mzone": np.select([town == 0, town == 1], [wellington_microzone, "4"], ""),
            "government": np.where(is_government, "yes", "no"),
        }
    )


def _towns() -> pd.DataFrame:
    return _TOWNS.assign(housing_value=_TOWNS["housing_value"] * 1e6, building_value=_TOWNS["building_value"] * 1e6)


def _seismicity() -> pd.DataFrame:
    """One area source that covers all the towns."""
    area = "POLYGON ((172 -43.5, 177.5 -43.5, 177.5 -39, 172 -39, 172 -43.5))"
    source = {"wkt": [area], "rate_per_year": 6, "b": 1.1, "min_magnitude": 5, "max_magnitude": 8.5, "depth_km": 15}
    return pd.DataFrame(source)


def write_wellington(folder: Path) -> Path:
    """Write the roll, the towns and their study file, and return the study's path. Every value is invented."""
    write_table(folder, "roll", _roll())
    write_table(folder, "towns", _towns())
    write_table(folder, "seismicity", _seismicity())
    study = folder / "wellington.toml"
    write_study(study)
    return study
