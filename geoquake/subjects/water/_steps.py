"""Damage to water pipes as a function on a GeoDataFrame."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd

from geoquake._ledger import Ledger, ensure_ledger
from geoquake._settings import parse_settings
from geoquake.errors import InputError
from geoquake.geo._coordinates.grid import Grid, Places, in_japan
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._given import Shaking
from geoquake.hazard._ground import Ground
from geoquake.hazard._liquefaction import Liquefaction
from geoquake.hazard._steps import open_for_step
from geoquake.io._layers.layer import load, plane_for
from geoquake.subjects._core.run import ShakingField
from geoquake.subjects._core.sections import GridSettings
from geoquake.subjects.water._columns import PIPES
from geoquake.subjects.water._layers import pipe_columns
from geoquake.subjects.water._pipes import Pipes, in_no_zone
from geoquake.subjects.water._ranking import Ranking
from geoquake.subjects.water._settings import WaterSettings
from geoquake.subjects.water._system import GroundAt, WaterSystem


def pipe_damage(
    pipes: Any,
    source: Earthquake | Shaking,
    ground: Ground | None = None,
    *,
    liquefaction: Liquefaction | None = None,
    stations: Any = None,
    cell_m: float = 250,
    model: str = "jwwa_1998",
    measure: str = "pgv",
    default_material: str | None = None,
    default_diameter_mm: float | None = None,
    default_ground_type: str = "alluvial_plain",
    spacing_m: float = 25,
    weights: Mapping[str, float] | None = None,
    ledger: Ledger | None = None,
) -> gpd.GeoDataFrame:
    """The expected repairs to each water pipe, and its rank for replacement.

    Shaking and ground change along a pipe, so this takes the earthquake and the maps, and samples them all along each
    one. The result is the ``pipes`` layer of a study that has the same inputs. The people without water and the chance
    of being cut off need a `~geoquake.Study`.

    Parameters
    ----------
    pipes
        Lines with a ``material`` and a ``diameter_mm``: a GeoDataFrame, a path, or a dict of the keys of ``[pipes]``,
        as for an EPANET file and its CRS.
    source
        An `~geoquake.Earthquake`, or `~geoquake.Shaking` that is already known.
    ground
        The ground, which amplifies an earthquake's motion and gives the pipes their ground type. By default Vs30 is
        250 m/s everywhere.
    liquefaction
        How to assess liquefaction. By default the ground is taken not to liquefy.
    stations
        Recordings that correct an earthquake's predicted motion: a path, a GeoDataFrame or `~geoquake.Stations`.
    cell_m
        The size of the cells from whose centres the distance to an earthquake is measured, in m; 250 by default.
    model
        ``"jwwa_1998"`` (the default), of the Japan Waterworks Association, or ``"ala_2001"``, of the American Lifelines
        Alliance.
    measure
        The shaking that ``"jwwa_1998"`` goes by: ``"pgv"`` (the default) or ``"pga"``.
    default_material, default_diameter_mm
        The material, and the diameter in mm, of pipes that have none. By default such a pipe is an error.
    default_ground_type
        The ground where nothing else gives it: ``"alluvial_plain"`` (the default), ``"terrace"``, ``"valley"``,
        ``"disturbed_hill"`` or ``"stiff"``.
    spacing_m
        The distance between sampling points along a pipe, in m; 25 by default. They are closer where the ground
        changes.
    weights
        Of the retrofit score, as under ``[water.weights]``. There are no buildings or streets here, so it has three
        parts: ``vulnerability``, ``age`` and ``importance``.
    ledger
        Collects the assumptions and warnings, and holds any replaced models. Without one, warnings are raised through
        Python.

    Returns
    -------
    geopandas.GeoDataFrame
        The pipes, on the same index, with ``repair_rate_per_km``, ``repairs``, ``p_damage`` (the chance of at least one
        repair), the mean shaking along each, ``retrofit_score`` and ``retrofit_rank``. ``estimated`` lists the
        attributes that were filled in, and ``status`` says why a pipe has no result. `sample_pipe_damage` takes it as
        it is.

    Examples
    --------
    >>> import geopandas as gpd, shapely, geoquake as gq
    >>> lines = [shapely.LineString([(0, y), (2000, y)]) for y in (0, 50)]
    >>> pipes = gpd.GeoDataFrame({"material": ["CIP", "DIP"], "diameter_mm": 150}, geometry=lines, crs="EPSG:6677")
    >>> pipe_damage(pipes, gq.Shaking(pgv_cms=100))["repairs"].round(1).tolist()
    [2.0, 0.6]
    """
    ledger = ensure_ledger(ledger)
    keys = {
        "model": model,
        "measure": measure,
        "default_material": default_material,
        "default_diameter_mm": default_diameter_mm,
        "default_ground_type": default_ground_type,
        "spacing_m": spacing_m,
        "weights": {} if weights is None else weights,
    }
    settings = parse_settings(WaterSettings, keys, "pipe_damage")
    cell_m = parse_settings(GridSettings, {"cell_m": cell_m}, "pipe_damage").cell_m
    if not isinstance(source, Earthquake | Shaking):
        raise InputError(
            f"pipe_damage: source should be an Earthquake or a Shaking, not a {type(source).__name__}. Shaking is "
            "sampled all along each pipe, so give a map of it as Shaking(pgv_cms=...)."
        )
    site_model, event = open_for_step(source, ground, liquefaction, stations, ledger)

    # 1. The sampling points along the pipes, and the ground there.
    layer = load(pipes, PIPES, ledger)
    plane = plane_for(layer)
    sampled = Pipes.of(layer, plane, settings, site_model, cell_m, in_no_zone, ledger)
    lon, lat = plane.lonlat(sampled.points.x, sampled.points.y)
    grid = Grid.for_plane(plane, cell_m, in_japan(lon, lat))
    sites = site_model.at(Places.on_grid(lon, lat, grid), ledger)
    all_points = slice(0, len(lon))
    system = WaterSystem(settings).with_pipes(sampled, None, GroundAt(sites.site, all_points), ledger)

    # 2. The shaking at those points, and the repairs that it brings.
    shaking = sites.field(event, ledger)
    field = ShakingField.of(shaking, {"pipes": all_points}, event)
    at_points, _ = system.repairs(field.columns, ledger)
    columns = pipe_columns(Ranking.of(sampled, None), system, system.per_pipe(at_points), shaking, ledger)
    return layer.with_results(columns)
