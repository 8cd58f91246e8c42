"""Writing the demo's files."""

import os
from pathlib import Path

import geopandas as gpd
import numpy as np

from geoquake.demo import _land, _subsoil, _town, _water
from geoquake.demo._files import packaged, write_study, write_table
from geoquake.demo._wellington import write_wellington
from geoquake.errors import OutputError
from geoquake.io._geopackage.result import write_geopackage

_DISTRICT_SEED = 1923
_BOREHOLE_SEED = 1964
# What `geoquake demo` writes when it runs the study.
_RESULTS = ("result.gpkg", "overview.png")


def district() -> dict[str, gpd.GeoDataFrame]:
    """The demo's layers, the same every time."""
    rng = np.random.default_rng(_DISTRICT_SEED)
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
    layers = {}
    for name, plan in plans.items():
        columns = dict(plan.drop(columns="geometry"))
        layers[name] = _land.bent(columns, plan.geometry.to_numpy())
    return layers | {"sites": _land.sites(), "ground": _land.ground(), "sand": _subsoil.sand()}


def _check_nothing_is_lost(study: Path) -> None:
    """Refuse a folder that has a study file or a result of the user's own."""
    if study.exists():
        if study.read_bytes() != packaged(study.name):
            raise OutputError(
                f"{study} is not the demo's own, or was edited. Run it with `geoquake run`, or choose another folder."
            )
        return
    for name in _RESULTS:
        result = study.with_name(name)
        if result.exists():
            raise OutputError(f"{result} is not the demo's own, and would be replaced. Choose another folder.")


def write_demo(folder: str | os.PathLike[str]) -> Path:
    """Write a synthetic district, and a study of it that is ready to run.

    The district has buildings, zones, streets, highways, bridges, a water network, evacuation sites and ground. It is
    the same every time. Beside ``study.toml`` come four more studies: ``census.toml``, which estimates the buildings
    from the zones' people; ``bulletin.toml``, which does so for a synthetic bulletin; ``fire.toml``, which follows two
    known fires in a wind; and ``wellington.toml``, a synthetic insured portfolio. Edits to those four are kept.

    Parameters
    ----------
    folder
        Where to write the files. It is made if it does not exist.

    Returns
    -------
    pathlib.Path
        The path of ``study.toml``.

    Raises
    ------
    geoquake.OutputError
        If the folder has a ``study.toml`` that is not the demo's own, or has none but holds a ``result.gpkg`` or an
        ``overview.png``.

    Examples
    --------
    >>> import geoquake as gq
    >>> gq.write_demo("demo").name  # doctest: +SKIP
    'study.toml'
    """
    folder = Path(folder)
    study = folder / "study.toml"
    _check_nothing_is_lost(study)
    write_geopackage(folder / "synthetic-district.gpkg", district())
    write_table(folder, "boreholes", _subsoil.boreholes(np.random.default_rng(_BOREHOLE_SEED)))
    write_table(folder, "liquefaction-rules", _subsoil.RULES)
    write_wellington(folder)
    write_geopackage(folder / "synthetic-terrain.gpkg", {"terrain": _land.terrain()})
    write_study(folder / "census.toml")
    write_study(folder / "synthetic-bulletin.json")
    write_study(folder / "bulletin.toml")
    write_table(folder, "fires", _land.fires())
    write_study(folder / "fire.toml")
    write_study(study)
    return study
