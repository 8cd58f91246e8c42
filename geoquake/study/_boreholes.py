"""Boreholes on their own, outside a study."""

from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geoquake._arrays import floats
from geoquake._ledger import Ledger, ensure_ledger
from geoquake._settings import parse_settings, suggestion
from geoquake.errors import InputError
from geoquake.hazard._boreholes import BoreholeSettings, Logs
from geoquake.hazard._steps import values_at

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LAYER_COLUMNS = (
    "borehole_id", "top_m", "bottom_m", "soil_name", "soil", "n_value", "fines_pct", "d50_mm", "unit_weight_kn_m3",
    "judged_at_m", "total_stress_kpa", "effective_stress_kpa", "critical_pga_gal", "status",
)  # fmt: skip


def borehole_layer(logs: Logs, columns: dict[str, Any], crs: Any = None) -> gpd.GeoDataFrame:
    points = logs.layer.frame.geometry.iloc[logs.first].where(logs.layer.status[logs.first] == "ok")
    table = logs.holes.drop(columns="status").assign(
        **{**columns, "status": columns.get("status", logs.holes["status"])}
    )
    return gpd.GeoDataFrame(table, geometry=points.to_crs(crs or points.crs).array)


class Boreholes:
    """Borehole logs, and their liquefaction at any acceleration.

    ``source`` is a CSV or DataFrame with a row per layer or test, or the XML logs in a file, folder or zip. The other
    keywords are the keys of ``[boreholes]``.

    >>> import pandas as pd
    >>> log = pd.DataFrame({"depth_m": [1, 3, 5, 7], "n_value": 5, "soil": "細砂"})
    >>> holes = Boreholes(log.assign(borehole_id="B1", lon=139.8, lat=35.7, groundwater_depth_m=1), ledger=Ledger())
    >>> round(float(holes.pl(holes.pga_at_pl(15)).iloc[0]), 6)
    15.0
    """

    def __init__(self, source: Any, *, ledger: Ledger | None = None, **settings: Any) -> None:
        self._ledger = ensure_ledger(ledger)
        spec = parse_settings(BoreholeSettings, source, "boreholes").replace(**settings)
        self._logs = Logs.open(spec, self._ledger)
        self._index = pd.Index(self._logs.holes["borehole_id"])

    def __len__(self) -> int:
        return len(self._index)

    @property
    def sites(self) -> gpd.GeoDataFrame:
        """A row per borehole, by its id. ``not_assessed_m`` is how much of the wet top 20 m could not be judged."""
        return borehole_layer(self._logs, {}).set_index("borehole_id")

    @property
    def soil_names(self) -> pd.DataFrame:
        """Every soil name in the logs, with the ``soil`` that it was read as, on what ``basis``, and its thickness."""
        return self._logs.soil_names.copy()

    def _per_hole(self, pga_gal: ArrayLike) -> np.typing.NDArray[np.float64]:
        if isinstance(pga_gal, pd.Series):
            return floats(pga_gal.reindex(self._index))
        return np.full(len(self), float(floats(pga_gal)))

    def fl(self, pga_gal: float | pd.Series) -> pd.DataFrame:
        """A row per layer with its ``fl``, at one surface acceleration or a Series of them by borehole.

        FL is null in a layer that cannot liquefy or could not be judged, and ``status`` says which.
        """
        layers = self._logs.layers
        fl = layers["critical_pga_gal"] / self._per_hole(pga_gal)[layers["hole"]]
        return layers[list(_LAYER_COLUMNS[:-1])].assign(fl=fl, status=layers["status"])

    def pl(self, pga_gal: ArrayLike) -> pd.Series | pd.DataFrame:
        """PL of each borehole: at one acceleration, at a Series of them by borehole, or at each of a list."""
        if isinstance(pga_gal, pd.Series) or np.ndim(pga_gal) == 0:
            values = self._logs.pl(self._per_hole(pga_gal)[:, np.newaxis], self._ledger)
            return pd.Series(values[:, 0], self._index, name="pl")
        levels = pd.Index(floats(pga_gal), name="pga_gal")
        return pd.DataFrame(self._logs.pl(levels, self._ledger), self._index, levels)

    def pga_at_pl(self, pl: float) -> pd.Series:
        """The acceleration in gal at which each borehole reaches a PL; infinite for one that never does."""
        return pd.Series(self._logs.pga_at_pl(pl, self._ledger), self._index, name="pga_gal")

    def thresholds(self, base_map: Any) -> pd.DataFrame:
        """Thresholds for each class of a map or `Composite`, as ``[liquefaction] thresholds`` takes them.

        Beside each are the number of boreholes behind it and their quartiles.
        """
        classes = values_at(self.sites, base_map, "base_map", ledger=self._ledger)
        return self._logs.thresholds(classes, self._ledger)

    def plot(self, borehole_id: str | None = None, pga_gal: float = 300.0) -> "Figure":
        """One borehole's log with its N values, its FL at an acceleration, and its PL at every acceleration."""
        from geoquake.present._borehole import draw_log

        borehole_id = self._index[0] if borehole_id is None else str(borehole_id)
        if borehole_id not in self._index:
            raise InputError(f'There is no borehole "{borehole_id}". {suggestion(borehole_id, self._index[:50])}')
        layers, curve = self.fl(pga_gal), pd.DataFrame(self.pl(np.linspace(0, max(800, pga_gal), 41)))
        own = layers[layers["borehole_id"] == borehole_id]
        return draw_log(
            self.sites.loc[borehole_id], own, curve.loc[borehole_id], pga_gal, self.pl(pga_gal)[borehole_id]
        )

    def __repr__(self) -> str:
        return f"<geoquake.Boreholes: {len(self):,} logs with {len(self._logs.layers):,} layers>"
