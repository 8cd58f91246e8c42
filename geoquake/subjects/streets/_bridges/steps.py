"""The damage to bridges as a function on GeoDataFrames."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geoquake._ledger import Ledger, ensure_ledger
from geoquake._settings import parse_settings
from geoquake.errors import InputError
from geoquake.io._layers.layer import column_or_nan, load, plane_for, require
from geoquake.subjects.streets._bridges.bridges import BridgeLayer, Bridges
from geoquake.subjects.streets._bridges.damage import measures_needed, p_damage, result_columns
from geoquake.subjects.streets._columns import BRIDGES

_MEASURES = ("pga_gal", "pgv_cms", "jma_intensity")


def bridge_damage(
    bridges: gpd.GeoDataFrame, shaking: pd.DataFrame, *, interpolate: bool = True, ledger: Ledger | None = None
) -> gpd.GeoDataFrame:
    """Each bridge's probabilities of damage.

    A bridge with a fragility curve of its own is assessed by that, and any other by the year of its design code, with
    `geoquake.models.bridges.tokyo_2022`. To find the roads that bridges close, run a `~geoquake.Study`.

    Parameters
    ----------
    bridges
        Points, lines or polygons, with the columns of ``[bridges]``. The year is ``design_year`` or else
        ``year_built``, and a bridge with neither is taken to be of the oldest code. A curve is ``median_pgv_cms`` or
        ``median_pga_gal``, with ``beta``.
    shaking
        On the same index, as `geoquake.hazard.shaking_at` gives it. It needs ``jma_intensity`` for the bridges with no
        curve, and ``pgv_cms`` or ``pga_gal`` for those with one.
    interpolate
        By default the rates of damage rise smoothly, from JMA intensity 5.75 to 6.25. If false, they rise in one step
        at 6.0.
    ledger
        Collects the assumptions and warnings, and holds any replaced models. Without one, warnings are raised through
        Python.

    Returns
    -------
    geopandas.GeoDataFrame
        The bridges on the same index, with the columns of a result's layer ``bridges``. ``p_major`` is the probability
        of falling or of being closed by major damage. ``p_minor_or_worse`` is that of any damage, and is null for a
        bridge with its own curve. ``status`` says why a bridge has no result.

    Examples
    --------
    >>> import geopandas as gpd, geoquake as gq
    >>> places = gpd.points_from_xy([139.70, 139.71], [35.7, 35.7], crs="EPSG:6668")
    >>> bridges = gpd.GeoDataFrame({"year_built": [1970, 1995]}, geometry=places)
    >>> shaking = gq.hazard.shaking_at(bridges, gq.Shaking(pgv_cms=100, jma_intensity=6.3))
    >>> bridge_damage(bridges, shaking)["p_major"].tolist()
    [0.082, 0.0]
    """
    ledger = ensure_ledger(ledger)
    settings = parse_settings(BridgeLayer, {"data": bridges, "interpolate": interpolate}, "bridge_damage")
    layer = load(bridges, BRIDGES, ledger)
    if not isinstance(shaking, pd.DataFrame):
        raise InputError(
            f"bridge_damage: shaking should be a table, as hazard.shaking_at gives it, not {type(shaking).__name__}."
        )
    if not shaking.index.equals(layer.frame.index):
        raise InputError("shaking must be on the same index as the bridges.")
    require(shaking, "shaking", *measures_needed(layer.values))

    plane = plane_for(layer)
    listed = Bridges.of(layer, {}, plane, settings.reach_m, ledger)
    assert listed is not None  # `load` refuses a layer with no rows.
    is_usable = layer.status == "ok"
    # As in a study, a row that is left out has no shaking, and so no result.
    motion = {name: np.where(is_usable, column_or_nan(shaking, name), np.nan) for name in _MEASURES}
    damage = p_damage(listed.values, motion, settings.interpolate, ledger)
    status = np.where(is_usable & np.isnan(damage["p_major"]), "no shaking data", layer.status)
    columns = result_columns(shaking.reset_index(drop=True), damage, status)
    return listed.to_frame(columns, plane, layer.frame.crs)
