"""How often a site reaches an intensity, from sources with Gutenberg-Richter magnitudes."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from pydantic import Field
from scipy.special import ndtr

from geoquake._arrays import FloatArray, IntArray, ObjectArray, floats, group_count, ratio
from geoquake._ledger import Ledger, ensure_ledger
from geoquake._settings import Latitude, Longitude, Number, Settings, parse_settings
from geoquake.errors import InputError
from geoquake.geo._coordinates.distance import to_outline_km
from geoquake.geo._coordinates.projection import centres
from geoquake.geo._overlay.sampling import Samples, lattice
from geoquake.hazard import _messages as messages
from geoquake.hazard._isoseismals import Kind, MmiModel, predicted_mmi
from geoquake.io._columns.schema import Schema, numbers
from geoquake.io._layers.layer import Loaded, load, plane_for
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
_MAGNITUDE_STEP = 0.1
_EPICENTRES_PER_AREA = 2500
_LEAST_SPACING_M = 1


class ReturnPeriodSettings(Settings):
    """The ``[return_periods]`` section: a site, and the points or areas that earthquakes come from.

    Parameters
    ----------
    lon, lat
        The site, in degrees.
    sources
        Points or polygons. Each has the ``rate_per_year`` of its earthquakes from ``min_magnitude`` to
        ``max_magnitude``, their Gutenberg-Richter ``b`` value, and their ``depth_km``.
    intensities
        The Modified Mercalli intensities (MMI) to give return periods for; 6, 7, 8, 9 and 10 by default.
    model
        The equation for MMI: ``"dowrick_rhoades_2005"`` (the default) or ``"allen_2012"``.
    kind
        ``"crustal"`` (the default), ``"interface"``, ``"intraslab"`` or ``"volcanic"``. Only Dowrick & Rhoades use it.
    rake_deg
        The direction of slip, in degrees: 0 (the default) for strike-slip, 90 for reverse and -90 for normal faulting.
        Only Dowrick & Rhoades use it.
    scatter
        Whether the scatter of MMI about the equation counts. True by default; Birss (1985) uses the mean alone.
    """

    lon: Longitude
    lat: Latitude
    sources: Layer
    intensities: tuple[Number, ...] = Field(default=(6, 7, 8, 9, 10), min_length=1)
    model: MmiModel = "dowrick_rhoades_2005"
    kind: Kind = "crustal"
    rake_deg: Number = 0.0
    scatter: bool = True


def _check_sources(layer: Loaded) -> None:
    values = layer.values
    has_blank = values.isna().any(axis="columns")
    has_range = values["max_magnitude"] > values["min_magnitude"]
    unusable = has_blank | ~has_range | (layer.status != "ok")
    if unusable.any():
        raise InputError(
            f"{layer.raw.origin}, row {layer.raw.rows[unusable][0]}: a source needs a position and "
            f"{', '.join(values.columns)}, with max_magnitude above min_magnitude."
        )


def _epicentres(shapes: ObjectArray) -> Samples:
    """Points that stand for the sources, which are in metres: a lattice in each area, and each point itself."""
    is_area = shapely.get_dimensions(shapes) == 2
    areas = shapes.copy()
    areas[~is_area] = None
    spacing_m = np.sqrt(shapely.area(shapes) / _EPICENTRES_PER_AREA)
    in_areas = lattice(areas, np.maximum(spacing_m, _LEAST_SPACING_M))
    point_x, point_y = centres(shapes[~is_area])
    return Samples(
        owner=np.append(in_areas.owner, np.flatnonzero(~is_area)),
        x=np.append(in_areas.x, point_x),
        y=np.append(in_areas.y, point_y),
    )


def _rates_by_magnitude(sources: pd.DataFrame, source_of_epicentre: IntArray) -> tuple[FloatArray, FloatArray]:
    """The magnitude of each bin that has earthquakes, and their yearly rates: a row per bin, a column per epicentre."""
    lowest = floats(sources["min_magnitude"])
    highest = floats(sources["max_magnitude"])

    # Bins are centred on round tenths, and cut to each source's own range.
    first_bin = np.floor(lowest.min() / _MAGNITUDE_STEP)
    last_bin = np.ceil(highest.max() / _MAGNITUDE_STEP)
    edges = (np.arange(first_bin, last_bin + 2) - 0.5) * _MAGNITUDE_STEP
    magnitudes = edges[:-1] + _MAGNITUDE_STEP / 2
    edges_by_source = np.clip(edges[:, np.newaxis], lowest, highest)

    # Gutenberg and Richter's law, scaled so that a source's whole rate falls within its range.
    share_above = 10 ** (-floats(sources["b"]) * (edges_by_source - lowest))
    share_in_bin = -np.diff(share_above, axis=0)
    share_in_range = 1 - share_above[-1]
    source_rates = share_in_bin * floats(sources["rate_per_year"]) / share_in_range

    epicentres_per_source = group_count(source_of_epicentre, len(sources))
    rates = (source_rates / epicentres_per_source)[:, source_of_epicentre]
    occurs = rates.any(axis=1)
    return magnitudes[occurs], rates[occurs]


def intensity_rates(settings: ReturnPeriodSettings, ledger: Ledger) -> pd.DataFrame:
    """The table that `return_periods` gives, from the settings."""
    layer = load(settings.sources, _SOURCES, ledger)
    plane = plane_for(layer)
    _check_sources(layer)

    epicentres = _epicentres(layer.on(plane))
    lon, lat = plane.lonlat(epicentres.x, epicentres.y)
    site = floats([[settings.lon, settings.lat, 0]])
    depth_km = floats(layer.values["depth_km"])[epicentres.owner]
    distance_km = np.hypot(to_outline_km(lon, lat, site), depth_km)

    magnitudes, rates = _rates_by_magnitude(layer.values, epicentres.owner)
    mean, sigma = predicted_mmi(settings, magnitudes[:, np.newaxis], distance_km, depth_km, ledger, is_point=True)
    rows = []
    for level in settings.intensities:
        p_reached = ndtr((mean - level) / sigma) if settings.scatter else mean >= level
        rate_by_magnitude = (rates * p_reached).sum(axis=1)
        rate = rate_by_magnitude.sum()
        period_years = float(ratio(1, rate, undefined=np.inf))
        likeliest_magnitude = np.nan
        if rate_by_magnitude.any():
            likeliest_magnitude = round(magnitudes[rate_by_magnitude.argmax()], 1)
        rows.append((level, rate, period_years, likeliest_magnitude))
    ledger.assume(messages.RETURN_PERIODS_OF_POINTS())
    return pd.DataFrame(rows, columns=["mmi", "rate_per_year", "return_period_years", "likeliest_magnitude"])


def return_periods(
    lon: float, lat: float, sources: Any, *, ledger: Ledger | None = None, **settings: Any
) -> pd.DataFrame:
    """How often a site reaches each Modified Mercalli intensity, and the magnitude that most often brings it.

    Each earthquake is a point, and the site is on average ground. A source's magnitudes follow the Gutenberg-Richter
    law between its limits, and its epicentres are spread evenly over its area.

    Parameters
    ----------
    lon, lat
        The site, in degrees.
    sources
        Points or polygons, as a path or a GeoDataFrame. Each has the ``rate_per_year`` of its earthquakes from
        ``min_magnitude`` to ``max_magnitude``, their ``b`` value, and their ``depth_km``.
    ledger
        Collects the assumptions and warnings. Without one, warnings are raised through Python.
    **settings
        The other keys of ``[return_periods]``: ``intensities`` (6 to 10 by default), ``model``, ``kind``, ``rake_deg``
        and ``scatter``.

    Returns
    -------
    pandas.DataFrame
        A row per intensity, with ``mmi``, ``rate_per_year``, ``return_period_years`` and ``likeliest_magnitude``. An
        intensity that is never reached has an infinite period and no magnitude.

    Examples
    --------
    Every earthquake of a source right under the site brings it MMI 5 or more:

    >>> import geopandas as gpd
    >>> under_site = gpd.points_from_xy([174.8], [-41.3], crs="EPSG:4326")
    >>> columns = {"rate_per_year": [0.01], "b": 1.0, "min_magnitude": 6, "max_magnitude": 8, "depth_km": 10}
    >>> table = return_periods(174.8, -41.3, gpd.GeoDataFrame(columns, geometry=under_site), intensities=[5])
    >>> round(table["return_period_years"].item())
    100
    """
    keys = {"lon": lon, "lat": lat, "sources": sources, **settings}
    parsed = parse_settings(ReturnPeriodSettings, keys, "return_periods")
    return intensity_rates(parsed, ensure_ledger(ledger))
