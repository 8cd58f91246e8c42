"""Classes and colours for result columns."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from geoquake._arrays import IntArray, ints
from geoquake.errors import InputError
from geoquake.models.intensity import JMA_BOUNDS, JMA_CLASSES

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
_BLACK, _GREEN = "#3b3b3b", "#1a7f37"


@dataclass(frozen=True)
class Classes:
    """Each row's class (-1 for no result), and each class's label and colour. Later classes are drawn on top."""

    index: IntArray
    labels: list[str]
    colours: list[str]
    filters: list[str]
    """Each class as a QGIS expression."""


def _quoted(text: object, mark: str) -> str:
    plain = str(text).replace("\\", "\\\\") if mark == "'" else str(text)
    return mark + plain.replace(mark, 2 * mark) + mark


def _graded(
    values: pd.Series, bounds: tuple[float, ...], labels: Sequence[str], colours: Sequence[str], falling: bool = False
) -> Classes:
    """With ``falling``, the low values are the dangerous ones."""
    numbers, field = values.to_numpy(dtype=float, na_value=np.nan), _quoted(values.name, '"')
    edges, index = [repr(float(bound)) for bound in bounds], np.digitize(numbers, bounds)
    inner = (f"{field} >= {low} AND {field} < {high}" for low, high in pairwise(edges))
    filters, step = [f"{field} < {edges[0]}", *inner, f"{field} >= {edges[-1]}"], -1 if falling else 1
    index = np.where(np.isnan(numbers), -1, len(bounds) - index if falling else index)
    return Classes(ints(index), list(labels)[::step], list(colours), filters[::step])


def _named(values: pd.Series, kinds: Sequence[str], colours: Sequence[str]) -> Classes:
    filters = [" = ".join([_quoted(values.name, '"'), _quoted(kind, "'")]) for kind in kinds]
    index = pd.Index(kinds, dtype="string").get_indexer(values.astype("string"))
    return Classes(ints(index), [kind or "none" for kind in kinds], list(colours), filters)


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
        return _graded(values, tuple(JMA_BOUNDS), JMA_CLASSES, _JMA_COLOURS)
    if name == "jma_class":
        return _named(values, JMA_CLASSES, _JMA_COLOURS)
    if name == "liquefaction":
        return _named(values, ["none", "partial", "total"], ["#deebf7", "#fdae61", "#d73027"])
    if name == "repair_rate_per_km":
        # The two classes of Ogawa & Sekine's Fig. 4, in their colours.
        return _graded(values, (0.15, 0.25), _labels((0.15, 0.25)), ["#91bfdb", "#8e44ad", "#e31a1c"])
    if name in ("retrofit_rank", "rank"):
        tenths = (max(round(values.count() / 10), 1) + 1, max(round(values.count() * 0.3), 2) + 1)
        return _graded(values, tenths, _labels(tenths), _spread(3), falling=True)
    if name.endswith("_change"):
        largest = values.abs().max()
        bounds: tuple[float, ...] = tuple(
            float(f"{step * (largest if largest > 0 else 1):.1g}") for step in (-0.3, -0.03, 0.03, 0.3)
        )
        return _graded(values, bounds, _labels(bounds), ["#2166ac", "#92c5de", "#eeeeee", "#f4a582", "#b2182b"])
    if name in _FIXED:
        return _graded(values, _FIXED[name], _labels(_FIXED[name]), _spread(len(_FIXED[name]) + 1))
    if values.dtype.kind not in "fiu":
        kinds = sorted(values.dropna().astype("string").unique())
        if len(kinds) > _MAX_CATEGORIES:
            raise InputError(f'"{name}" has {len(kinds):,} different values, too many to tell apart on a map.')
        palette = colormaps["tab10" if len(kinds) <= 7 else "tab20"]
        return _named(values, kinds, [_GREEN if kind == "ok" else to_hex(palette(k)) for k, kind in enumerate(kinds)])
    if name.startswith(("p_reach", "p_passable")):
        bounds = tuple(round(1 - chance, 2) for chance in reversed(_LARGER_CHANCES))
        return _graded(values, bounds, _labels(bounds, 100, " %"), _SAFE_TO_DANGEROUS, falling=True)
    if name.startswith(("p_", "evacuation_difficulty")):
        bounds = _CHANCES if name.startswith("p_") else _LARGER_CHANCES
        return _graded(values, bounds, _labels(bounds, 100, " %"), _SAFE_TO_DANGEROUS)
    known = values.replace(np.inf, np.nan).dropna()
    low, high = (known.min(), known.quantile(0.99)) if len(known) else (0, 1)
    bounds = tuple(MaxNLocator(6).tick_values(float(low), float(high))[1:-1]) if high > low else ()
    bounds = bounds or (float(high),)
    return _graded(values, bounds, _labels(bounds), _ramp("YlOrRd", len(bounds) + 1))


def _special(layer: str, column: str) -> Iterator[tuple[str, str, str, list[Any]]]:
    """Classes that take the place of a row's graded one: label, colour, and a column with its values."""
    if layer == "streets" and column in ("p_blocked", "p_passable"):
        yield "too narrow to begin with", _BLACK, "too_narrow", [True]
    if layer in ("streets", "highways", "bridges") and column != "reported":
        yield "reported open", _GREEN, "reported", ["open"]
        yield "reported closed", "#c51bc7", "reported", ["closed"]
    if layer == "crossings" and column.startswith("p_reach"):
        yield "no way out to begin with", _BLACK, "access", ["too_narrow", "disconnected"]
        yield "destination", _GREEN, "is_destination", [True]


def classes_of(layer: str, frame: pd.DataFrame, column: str) -> Classes:
    """A layer's classes, in which no row is twice."""
    found = classify(frame[column])
    for label, colour, field, values in _special(layer, column):
        listed = ", ".join("TRUE" if value is True else f"'{value}'" for value in values)
        test = f'coalesce("{field}" IN ({listed}), FALSE)'
        found = Classes(
            ints(np.where(frame[field].isin(values), len(found.labels), found.index)),
            [*found.labels, label],
            [*found.colours, colour],
            [*(f"{earlier} AND NOT {test}" for earlier in found.filters), test],
        )
    return found


def usual_column(layer: str, frame: pd.DataFrame) -> str:
    losses = (name for name in frame if str(name).startswith("loss_"))
    return next(str(name) for name in (USUAL_COLUMN.get(layer), *losses, "status", frame.columns[0]) if name in frame)
