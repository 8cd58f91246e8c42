"""Writing the demo's files."""

import os
from importlib.resources import files
from pathlib import Path

import geopandas as gpd
import numpy as np

from geoquake.demo import _land, _subsoil, _town, _water
from geoquake.demo._wellington import write_wellington
from geoquake.errors import OutputError
from geoquake.io._files.atomic import replacing
from geoquake.io._geopackage.result import write_geopackage

_DATA = "synthetic-district.gpkg"


def district() -> dict[str, gpd.GeoDataFrame]:
    """The demo's layers, the same every time."""
    rng = np.random.default_rng(1923)
    streets = _town.streets(rng)
    buildings = _town.buildings(streets, rng)
    plans = {
        "buildings": buildings,
        "zones": _town.zones(buildings),
        "streets": streets,
        "highways": _town.highways(),
        "bridges": _town.bridges(),
        "pipes": _water.pipes(streets, rng),
        "sources": _water.sources(),
    }
    layers = {
        name: _land.bent(dict(plan.drop(columns="geometry")), plan.geometry.to_numpy()) for name, plan in plans.items()
    }
    return layers | {"sites": _land.sites(), "ground": _land.ground(), "sand": _subsoil.sand()}


def write_demo(folder: str | os.PathLike[str]) -> Path:
    """Write the synthetic district and its study file, and return the study's path. Nobody's own work is replaced."""
    folder = Path(folder)
    study, text = folder / "study.toml", (files("geoquake.demo") / "study.toml").read_bytes()
    if study.exists() and study.read_bytes() != text:
        raise OutputError(
            f"{study} is not the demo's own, or was edited. Run it with `geoquake run`, or choose another folder."
        )
    if not study.exists() and (taken := [name for name in ("result.gpkg", "overview.png") if (folder / name).exists()]):
        raise OutputError(f"{folder / taken[0]} is not the demo's own, and would be replaced. Choose another folder.")
    write_geopackage(folder / _DATA, district())
    tables = {"boreholes": _subsoil.boreholes(np.random.default_rng(1964)), "liquefaction-rules": _subsoil.RULES}
    for name, table in tables.items():
        with replacing(folder / f"synthetic-{name}.csv") as draft:
            table.to_csv(draft, index=False)
    write_wellington(folder)
    write_geopackage(folder / "synthetic-terrain.gpkg", {"terrain": _land.terrain()})
    # Like the study of Wellington, this is written once, so that edits to it survive.
    if not (folder / "census.toml").exists():
        with replacing(folder / "census.toml") as draft:
            draft.write_bytes((files("geoquake.demo") / "census.toml").read_bytes())
    with replacing(study) as draft:
        draft.write_bytes(text)
    return study
