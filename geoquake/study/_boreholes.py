"""Boreholes on their own, outside a study."""

from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import FloatArray, floats
from geoquake._ledger import Ledger, ensure_ledger
from geoquake._settings import parse_settings, suggestion
from geoquake.errors import InputError
from geoquake.hazard._borehole_points import borehole_layer
from geoquake.hazard._boreholes import BoreholeSettings, Logs
from geoquake.hazard._steps import values_at

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LAYER_COLUMNS = (
    "borehole_id", "top_m", "bottom_m", "soil_name", "soil", "n_value", "fines_pct", "d50_mm", "unit_weight_kn_m3",
    "judged_at_m", "total_stress_kpa", "effective_stress_kpa", "critical_pga_gal",
)  # fmt: skip
_MOST_IDS_SUGGESTED = 50
# A plot's curve of PL runs at least to this acceleration, in this many points.
_CURVE_END_GAL = 800
_CURVE_POINTS = 41


class Boreholes:
    """Borehole logs, and their liquefaction at any acceleration.

    Each layer gets FL, its factor of safety against liquefaction by the Japan Road Association's method: it liquefies
    below 1. Each borehole gets PL, Iwasaki's liquefaction potential index from 0 to 100, which sums over the top 20 m
    how far FL falls below 1.

    Parameters
    ----------
    source
        The path of XML logs in a file, folder or zip; or a CSV or DataFrame with a row per layer or test. A table has
        ``borehole_id``, ``lon``, ``lat``, ``groundwater_depth_m``, ``n_value``, ``depth_m`` (or ``top_m`` and
        ``bottom_m``), and ``soil`` (or ``fines_pct``).
    ledger
        Collects the assumptions and warnings. Without one, warnings are raised through Python.
    **settings
        The other keys of ``[boreholes]``, such as ``edition``, ``motion_type`` and ``groundwater_depth_m``.

    Examples
    --------
    >>> import pandas as pd
    >>> log = pd.DataFrame({"depth_m": [1, 3, 5, 7], "n_value": 5, "soil": "細砂"})
    >>> holes = Boreholes(log.assign(borehole_id="B1", lon=139.8, lat=35.7, groundwater_depth_m=1), ledger=Ledger())
    >>> round(float(holes.pl(holes.pga_at_pl(15)).iloc[0]), 6)
    15.0
    """

    def __init__(self, source: Any, *, ledger: Ledger | None = None, **settings: Any) -> None:
        self._ledger = ensure_ledger(ledger)
        parsed = parse_settings(BoreholeSettings, source, "boreholes").replace(**settings)
        self._logs = Logs.open(parsed, self._ledger)
        self._ids = pd.Index(self._logs.holes["borehole_id"])

    def __len__(self) -> int:
        return len(self._ids)

    @property
    def sites(self) -> gpd.GeoDataFrame:
        """The boreholes as points.

        Returns
        -------
        geopandas.GeoDataFrame
            A row per borehole, by its id. ``not_assessed_m`` is how much of its top 20 m is below the water and has no
            log, soil or N value. ``status`` says why a borehole is not assessed at all.
        """
        return borehole_layer(self._logs, {}).set_index("borehole_id")

    @property
    def soil_names(self) -> pd.DataFrame:
        """Every name of a soil in the logs, and how it was understood.

        Returns
        -------
        pandas.DataFrame
            A row per ``soil_name``, with its class (``soil``), the ``basis`` of that class, how many ``boreholes`` have
            it, and its ``thickness_m`` in all. Names with no class come first.
        """
        return self._logs.soil_names.copy()

    def _pga_by_hole(self, pga_gal: ArrayLike) -> FloatArray:
        if isinstance(pga_gal, pd.Series):
            return floats(pga_gal.reindex(self._ids))
        return np.full(len(self), float(floats(pga_gal)))

    def fl(self, pga_gal: float | pd.Series) -> pd.DataFrame:
        """The factor of safety against liquefaction (FL) of every layer.

        Parameters
        ----------
        pga_gal
            The peak acceleration at the surface, in gal: one number, or a Series by borehole id.

        Returns
        -------
        pandas.DataFrame
            A row per layer, with its depths, soil, stresses and ``fl``, and in ``critical_pga_gal`` the acceleration at
            which FL is 1. FL is null in a layer that cannot liquefy or could not be judged, and ``status`` says which.
        """
        layers = self._logs.layers
        pga_by_layer = self._pga_by_hole(pga_gal)[layers["hole"]]
        fl = layers["critical_pga_gal"] / pga_by_layer
        return layers[list(_LAYER_COLUMNS)].assign(fl=fl, status=layers["status"])

    def _pl_at_one(self, pga_gal: ArrayLike) -> pd.Series:
        one_column = self._pga_by_hole(pga_gal)[:, np.newaxis]
        pl = self._logs.pl(one_column, self._ledger)
        return pd.Series(pl[:, 0], self._ids, name="pl")

    def _pl_at_several(self, pga_gal: ArrayLike) -> pd.DataFrame:
        levels = pd.Index(floats(pga_gal), name="pga_gal")
        return pd.DataFrame(self._logs.pl(levels, self._ledger), self._ids, levels)

    def pl(self, pga_gal: ArrayLike) -> pd.Series | pd.DataFrame:
        """The liquefaction potential index (PL) of every borehole.

        Parameters
        ----------
        pga_gal
            The peak acceleration at the surface, in gal: one number, a Series by borehole id, or a list of numbers.

        Returns
        -------
        pandas.Series or pandas.DataFrame
            PL by borehole id; null for one that is not assessed. For a list, a column per acceleration.
        """
        if isinstance(pga_gal, pd.Series) or np.ndim(pga_gal) == 0:
            return self._pl_at_one(pga_gal)
        return self._pl_at_several(pga_gal)

    def pga_at_pl(self, pl: float) -> pd.Series:
        """The acceleration at which each borehole reaches some PL.

        Parameters
        ----------
        pl
            The liquefaction potential index, from 0 to 100.

        Returns
        -------
        pandas.Series
            The peak acceleration at the surface, in gal, by borehole id. It is infinite for a borehole that never
            reaches that PL, and null for one that is not assessed.
        """
        return pd.Series(self._logs.pga_at_pl(pl, self._ledger), self._ids, name="pga_gal")

    def thresholds(self, base_map: Any) -> pd.DataFrame:
        """The accelerations from which each class of a map liquefies, as ``[liquefaction] thresholds`` takes them.

        A class's thresholds are those at which half of its boreholes reach PL 5 and PL 15. The settings ``quantile``,
        ``partial_pl`` and ``total_pl`` change these three figures.

        Parameters
        ----------
        base_map
            A map of classes: a path, a GeoDataFrame, a dict of `Layer` keys, or a `Composite`.

        Returns
        -------
        pandas.DataFrame
            A row per ``class`` that holds a borehole, with ``partial_pga_gal``, ``total_pga_gal`` and the number of
            ``boreholes`` behind them. The columns that end in ``_low`` and ``_high`` are the quartiles.
        """
        classes = values_at(self.sites, base_map, "base_map", ledger=self._ledger)
        return self._logs.thresholds(classes, self._ledger)

    def plot(self, borehole_id: str | None = None, pga_gal: float = 300.0) -> "Figure":
        """Draw one borehole: its log, its N values, its FL at one acceleration, and its PL at every acceleration.

        Parameters
        ----------
        borehole_id
            Which borehole; by default the first.
        pga_gal
            The peak acceleration at the surface for which FL is drawn, in gal; 300 by default.

        Returns
        -------
        matplotlib.figure.Figure
            Four panels, side by side.
        """
        # Imported here, so that only a plot loads matplotlib.
        from geoquake.present._borehole import draw_log

        borehole_id = self._ids[0] if borehole_id is None else str(borehole_id)
        if borehole_id not in self._ids:
            hint = suggestion(borehole_id, self._ids[:_MOST_IDS_SUGGESTED])
            raise InputError(f'There is no borehole "{borehole_id}". {hint}')
        position = self._ids.tolist().index(borehole_id)

        all_layers = self.fl(pga_gal)
        layers = all_layers[all_layers["borehole_id"] == borehole_id]
        levels = np.linspace(0, max(_CURVE_END_GAL, pga_gal), _CURVE_POINTS)
        curve = self._pl_at_several(levels).iloc[position]
        pl = self._pl_at_one(pga_gal).iloc[position]
        return draw_log(self.sites.iloc[position], layers, curve, pga_gal, pl)

    def __repr__(self) -> str:
        return f"<geoquake.Boreholes: {len(self):,} logs with {len(self._logs.layers):,} layers>"
