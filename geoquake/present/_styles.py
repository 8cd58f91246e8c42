"""Classes and colours for result columns."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from geoquake._arrays import IntArray, ints
from geoquake.errors import InputError
from geoquake.models.intensity import _JMA_BOUNDS, JMA_CLASSES

NOT_ASSESSED = "#b4b4b4"
_JMA_COLOURS = (
    "#ffffff",
    "#f2f2ff",
    "#00aaff",
    "#0041ff",
    "#fae696",
    "#ffe600",
    "#ff9900",
    "#ff2800",
    "#a50021",
    "#b40068",
)
_SAFE_TO_DANGEROUS = ("#4575b4", "#91bfdb", "#fed976", "#fd8d3c", "#e31a1c", "#800026")
_CHANCES = (0.01, 0.03, 0.1, 0.3, 0.6)
_LARGER_CHANCES = (0.05, 0.1, 0.25, 0.5, 0.75)
_MAX_CATEGORIES = 20
_FIXED: dict[str, tuple[float, ...]] = {
    "pl": (5, 15),
    "blocked_width_pct": (1, 5, 10, 25),
    "residual_pgv": (-0.3, -0.1, 0.1, 0.3),
}

USUAL_COLUMN = {
    "shaking": "jma_intensity",
    "buildings": "p_collapse",
    "zones": "collapsed",
    "streets": "p_blocked",
    "crossings": "p_reach_shortest",
    "sites": "status",
    "programme": "rank",
    "pipes": "repair_rate_per_km",
    "water_nodes": "p_cut_off",
    "highways": "blocked_width_pct",
    "bridges": "p_major",
    "reports": "state",
    "clusters": "p_burn",
    "units": "collapsed",
    "stations": "residual_pgv",
    "boreholes": "pl",
}
TITLES = {
    "jma_intensity": "JMA intensity",
    "pgv_cms": "PGV (cm/s)",
    "pga_gal": "PGA (gal)",
    "mmi": "Modified Mercalli intensity",
    "liquefaction": "Liquefaction",
    "p_liquefaction": "Liquefied share of the ground",
    "pl": "Liquefaction potential index PL",
    "residual_pgv": "log10 of recorded over predicted PGV",
    "p_collapse": "Probability of total collapse",
    "p_half_or_worse": "Probability of half collapse or worse",
    "collapsed": "Totally collapsed buildings",
    "half_collapsed": "Half-collapsed buildings",
    "p_burn": "Probability of burning",
    "burned": "Burned buildings",
    "deaths": "Deaths",
    "injured": "Injured people",
    "evacuees": "Evacuees",
    "debris_t": "Debris (t)",
    "blocked_width_pct": "Roadway blocked by debris (%)",
    "p_major": "Probability that the bridge falls",
    "repair_rate_per_km": "Pipe repairs per km",
    "p_cut_off": "Probability of being cut off from water",
    "retrofit_rank": "Retrofit rank",
    "people_without_water": "People without water the next day",
    "contents_loss": "Household contents lost",
    "repair_cost": "Repair of buildings",
    "property_loss": "All property lost",
    "rank": "Rank in the programme",
    "p_reach_any": "Probability of getting out, any route",
    "p_blocked": "Probability of blockage by debris",
    "p_passable": "Probability of being passable",
    "p_reach_shortest": "Probability of getting out, shortest route",
    "p_reach_best": "Probability of getting out, best route",
    "evacuation_difficulty": "Evacuation difficulty",
}


@dataclass(frozen=True)
class Classes:
    """Each row's class (-1 for no result), and each class's label and colour. Later classes are drawn on top."""

    index: IntArray
    labels: list[str]
    colours: list[str]


def _between(values: pd.Series, bounds: tuple[float, ...]) -> IntArray:
    numbers = values.to_numpy(dtype=float, na_value=np.nan)
    return ints(np.where(np.isnan(numbers), -1, np.digitize(numbers, bounds)))


def _labels(bounds: tuple[float, ...], scale: float = 1, unit: str = "") -> list[str]:
    edges = [f"{bound * scale:,.10g}" for bound in bounds]
    return [
        f"under {edges[0]}{unit}",
        *(f"{low} to {high}{unit}" for low, high in pairwise(edges)),
        f"{edges[-1]}{unit} or more",
    ]


def _ramp(name: str, count: int) -> list[str]:
    return [to_hex(colour) for colour in colormaps[name](np.linspace(0.12, 1, count))]


def _spread(count: int) -> list[str]:
    """Colours from safe to dangerous."""
    return [_SAFE_TO_DANGEROUS[step] for step in np.linspace(0, 4, count).round().astype(int)]


def classify(values: pd.Series) -> Classes:
    """Fixed classes for intensities and probabilities, so that two scenarios can be compared."""
    name = str(values.name)
    if name == "jma_intensity":
        return Classes(_between(values, _JMA_BOUNDS), list(JMA_CLASSES), list(_JMA_COLOURS))
    if name == "jma_class":
        return Classes(ints(pd.Index(JMA_CLASSES).get_indexer(values)), list(JMA_CLASSES), list(_JMA_COLOURS))
    if name == "liquefaction":
        degrees = ["none", "partial", "total"]
        return Classes(ints(pd.Index(degrees).get_indexer(values)), degrees, ["#deebf7", "#fdae61", "#d73027"])
    if name == "repair_rate_per_km":
        # The two classes of Ogawa & Sekine's Fig. 4, in their colours.
        return Classes(_between(values, (0.15, 0.25)), _labels((0.15, 0.25)), ["#91bfdb", "#8e44ad", "#e31a1c"])
    if name in ("retrofit_rank", "rank"):
        tenths = (max(round(values.count() / 10), 1) + 1, max(round(values.count() * 0.3), 2) + 1)
        index = _between(values, tenths)
        return Classes(ints(np.where(index < 0, -1, 2 - index)), _labels(tenths)[::-1], _spread(3))
    if name.endswith("_change"):
        largest = values.abs().max()
        bounds: tuple[float, ...] = tuple(
            float(f"{step * (largest if largest > 0 else 1):.1g}") for step in (-0.3, -0.03, 0.03, 0.3)
        )
        return Classes(
            _between(values, bounds), _labels(bounds), ["#2166ac", "#92c5de", "#eeeeee", "#f4a582", "#b2182b"]
        )
    if name in _FIXED:
        return Classes(_between(values, _FIXED[name]), _labels(_FIXED[name]), _spread(len(_FIXED[name]) + 1))
    if values.dtype.kind not in "fiu":
        index, kinds = pd.factorize(values.astype("string"), sort=True)
        if len(kinds) > _MAX_CATEGORIES:
            raise InputError(f'"{name}" has {len(kinds):,} different values, too many to tell apart on a map.')
        palette = colormaps["tab10" if len(kinds) <= 7 else "tab20"]
        return Classes(ints(index), [kind or "none" for kind in kinds], [to_hex(palette(k)) for k in range(len(kinds))])
    if name.startswith(("p_reach", "p_passable")):
        bounds = tuple(round(1 - chance, 2) for chance in reversed(_LARGER_CHANCES))
        index = _between(values, bounds)
        return Classes(
            ints(np.where(index < 0, -1, len(bounds) - index)),
            _labels(bounds, 100, " %")[::-1],
            list(_SAFE_TO_DANGEROUS),
        )
    if name.startswith(("p_", "evacuation_difficulty")):
        bounds = _CHANCES if name.startswith("p_") else _LARGER_CHANCES
        return Classes(_between(values, bounds), _labels(bounds, 100, " %"), list(_SAFE_TO_DANGEROUS))
    known = values.replace(np.inf, np.nan).dropna()
    low, high = (known.min(), known.quantile(0.99)) if len(known) else (0, 1)
    bounds = tuple(MaxNLocator(6).tick_values(float(low), float(high))[1:-1]) if high > low else ()
    bounds = bounds or (float(high),)
    return Classes(_between(values, bounds), _labels(bounds), _ramp("YlOrRd", len(bounds) + 1))


def title_of(column: str, layer: pd.DataFrame) -> str:
    """A column's title, with its prices if it is money."""
    prices = "prices" if column.startswith("loss_") else f"{column.partition('_')[0]}_prices"
    title = TITLES.get(column, column)
    if prices in layer and "ratio" not in column:
        stand_in = "curves" in layer and layer["curves"].iloc[0] == "stand-in"
        return f"{title} ({layer[prices].iloc[0]}{'; stand-in curves' * stand_in})"
    return title
