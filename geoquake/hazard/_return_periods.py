"""How often a site reaches an intensity, from sources with Gutenberg-Richter magnitudes."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from pydantic import Field
from scipy.special import ndtr

from geoquake._arrays import floats, group_count, ratio
from geoquake._ledger import Ledger, ensure_ledger
from geoquake._settings import Latitude, Longitude, Number, Settings, parse_settings
from geoquake.errors import InputError
from geoquake.geo._coordinates.distance import to_outline_km
from geoquake.geo._coordinates.projection import centres
from geoquake.geo._overlay.sampling import lattice
from geoquake.hazard._isoseismals import Kind, MmiModel, predicted_mmi
from geoquake.io._columns.schema import Schema, numbers
from geoquake.io._layers.layer import load, plane_for
from geoquake.io._layers.source import Layer

_SOURCES = Schema(
    "return_periods.sources",
    ("polygon", "point"),
    (
        numbers("rate_per_year", "rate", 0, 1e6),
        numbers("b", "b_value", 0.1, 3),
        numbers("min_magnitude", "mmin", 0, 10),
        numbers("max_magnitude", "mmax", 3, 10),
        numbers("depth_km", "depth", 0, 800),
    ),
)
_STEP, _POINTS_PER_SOURCE = 0.1, 2500


class ReturnPeriodSettings(Settings):
    """The ``[return_periods]`` section: a site, and the points or areas that earthquakes come from.

    Attributes
    ----------
    sources
        Each has ``rate_per_year`` of earthquakes from ``min_magnitude`` to ``max_magnitude``, ``b`` and ``depth_km``.
    model, kind, rake_deg
        As for a portfolio's earthquake.
    scatter
        Whether the model's scatter counts. Birss uses the mean alone.
    """

    lon: Longitude
    lat: Latitude
    sources: Layer
    intensities: tuple[Number, ...] = Field(default=(6, 7, 8, 9, 10), min_length=1)
    model: MmiModel = "dowrick_rhoades_2005"
    kind: Kind = "crustal"
    rake_deg: Number = 0.0
    scatter: bool = True


def intensity_rates(settings: ReturnPeriodSettings, ledger: Ledger) -> pd.DataFrame:
    layer = load(settings.sources, _SOURCES, ledger)
    values, plane = layer.values, plane_for(layer)
    if (
        bad := values.isna().any(axis="columns")
        | ~(values["max_magnitude"] > values["min_magnitude"])
        | (layer.status != "ok")
    ).any():
        raise InputError(
            f"{layer.raw.origin}, row {layer.raw.rows[bad][0]}: a source needs a position and {', '.join(values)}, "
            f"with "
            "max_magnitude above min_magnitude."
        )
    shapes, site = layer.on(plane), floats([[settings.lon, settings.lat, 0]])
    is_area = shapely.get_dimensions(shapes) == 2
    owner, x, y = lattice(
        np.where(is_area, shapes, np.array(None)), np.maximum(np.sqrt(shapely.area(shapes) / _POINTS_PER_SOURCE), 1)
    )
    owner, (x, y) = np.append(owner, np.flatnonzero(~is_area)), np.hstack([(x, y), centres(shapes[~is_area])])
    total, b, low, high, depth = floats(values).T
    distance = np.hypot(to_outline_km(*plane.lonlat(x, y), site), depth[owner])
    # Bins are centred on round tenths, and cut to each source's own range.
    edges = (np.arange(np.floor(low.min() / _STEP), np.ceil(high.max() / _STEP) + 2) - 0.5) * _STEP
    above = 10 ** (-b * (np.clip(edges[:, np.newaxis], low, high) - low))
    rates = (-np.diff(above, axis=0) * total / (1 - above[-1]) / group_count(owner, len(total)))[:, owner]
    magnitudes = edges[:-1] + _STEP / 2
    used = rates.any(axis=1)
    mean, sigma = predicted_mmi(settings, magnitudes[used, np.newaxis], distance, depth[owner], True, ledger)
    rows = []
    for level in settings.intensities:
        by_magnitude = (rates[used] * (ndtr((mean - level) / sigma) if settings.scatter else mean >= level)).sum(axis=1)
        likeliest = round(magnitudes[used][by_magnitude.argmax()], 1) if by_magnitude.any() else np.nan
        rows.append((level, by_magnitude.sum(), float(ratio(1, by_magnitude.sum(), np.inf)), likeliest))
    ledger.assume("For return periods, each earthquake is a point, and the site is on average ground.")
    return pd.DataFrame(rows, columns=["mmi", "rate_per_year", "return_period_years", "likeliest_magnitude"])


def return_periods(
    lon: float, lat: float, sources: Any, *, ledger: Ledger | None = None, **settings: Any
) -> pd.DataFrame:
    """For each intensity, how often a site reaches it, and the magnitude that most often brings it.

    The arguments are the keys of ``[return_periods]``.
    """
    keys = {"lon": lon, "lat": lat, "sources": sources, **settings}
    return intensity_rates(parse_settings(ReturnPeriodSettings, keys, "return_periods"), ensure_ledger(ledger))
