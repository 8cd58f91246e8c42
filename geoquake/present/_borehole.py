"""A picture of one borehole."""

import pandas as pd
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geoquake.present._styles import NOT_ASSESSED

_SOIL_COLOURS = {
    "fill": "#d9cfc0",
    "gravel": "#e6a756",
    "coarse_sand": "#f2cf63",
    "sand": "#f9e784",
    "silty_sand": "#dfe69a",
    "sandy_silt": "#b5dcc0",
    "silt": "#a6d3e3",
    "clay": "#86b4dc",
    "loam": "#cf9f80",
    "peat": "#a58fb8",
    "rock": "#a8a39d",
}
_INK = "#333333"
_RED = "#d7301f"
_BLUE = "#91bfdb"
# PL counts the layers down to this depth.
_DEPTH_M = 20
_HIGHEST_N = 50
_HIGHEST_FL = 2
# The usual limits of PL for a high and a very high risk of liquefaction.
_PL_LEVELS = (5, 15)


def _middles(layers: pd.DataFrame) -> pd.Series:
    return (layers["top_m"] + layers["bottom_m"]) / 2


def _draw_strata(ax: Axes, layers: pd.DataFrame) -> None:
    """One band for each run of layers of the same soil."""
    soils = layers["soil"].fillna("unknown")
    starts_stratum = soils != soils.shift()
    for _, stratum in layers.groupby(starts_stratum.cumsum()):
        soil = soils[stratum.index[0]]
        top = stratum["top_m"].min()
        bottom = stratum["bottom_m"].max()
        ax.axhspan(top, bottom, facecolor=_SOIL_COLOURS.get(soil, NOT_ASSESSED), edgecolor="#555555", lw=0.5)
        ax.text(0.5, (top + bottom) / 2, soil.replace("_", " "), ha="center", va="center", fontsize=8)
    ax.set(xticks=[], ylabel="Depth (m); groundwater dashed", title="Soil")


def _draw_n_values(ax: Axes, layers: pd.DataFrame) -> None:
    n_values = layers["n_value"].clip(upper=_HIGHEST_N)
    ax.plot(n_values, _middles(layers), "o-", color=_INK, ms=4, lw=1, clip_on=False)
    ax.set(xlim=(0, _HIGHEST_N), title=f"N, to {_HIGHEST_N}")


def _draw_fl(ax: Axes, layers: pd.DataFrame, pga_gal: float) -> None:
    """Each layer's factor of safety. It liquefies at 1 or less."""
    thickness = layers["bottom_m"] - layers["top_m"]
    colours = [_RED if fl <= 1 else _BLUE for fl in layers["fl"]]
    ax.barh(_middles(layers), layers["fl"].clip(upper=_HIGHEST_FL), thickness, color=colours, edgecolor="white", lw=0.5)
    ax.axvline(1, color=_INK, lw=0.8)
    ax.set(xlim=(0, _HIGHEST_FL), title=f"FL at {pga_gal:g} gal")


def _draw_pl(ax: Axes, curve: pd.Series, pga_gal: float, pl: float) -> None:
    ax.plot(curve.index, curve, color=_INK)
    ax.plot([pga_gal], [pl], "o", color=_RED)
    for level in _PL_LEVELS:
        ax.axhline(level, color=NOT_ASSESSED, lw=0.8)
    ax.set(xlabel="Surface PGA (gal)", title="PL", ylim=(0, None), xlim=(0, curve.index[-1]))


def draw_log(hole: pd.Series, layers: pd.DataFrame, curve: pd.Series, pga_gal: float, pl: float) -> Figure:
    """A borehole's soils, N values and FL by depth, and how its PL grows with the shaking.

    Parameters
    ----------
    hole
        Its row among the sites, named by its id.
    layers
        Its layers, with their ``fl`` at ``pga_gal``.
    curve
        Its PL, by the peak acceleration at the surface in gal.
    pga_gal, pl
        The acceleration that is drawn, and the PL there.
    """
    figure, axes = pyplot.subplots(1, 4, figsize=(11, 6), width_ratios=(1, 1.3, 1.3, 2), layout="constrained")
    soil_ax, n_ax, fl_ax, pl_ax = axes
    shallow = layers[layers["top_m"] < _DEPTH_M]
    shallow = shallow.assign(bottom_m=shallow["bottom_m"].clip(upper=_DEPTH_M))

    _draw_strata(soil_ax, shallow)
    _draw_n_values(n_ax, shallow)
    _draw_fl(fl_ax, shallow, pga_gal)
    for ax in (soil_ax, n_ax, fl_ax):
        ax.set(ylim=(_DEPTH_M, 0), yticks=range(0, _DEPTH_M + 1, 2))
        ax.axhline(hole["groundwater_depth_m"], color="#0868ac", ls="--", lw=1)
    _draw_pl(pl_ax, curve, pga_gal, pl)

    finding = f"PL {pl:.1f}" if hole["status"] == "ok" else hole["status"]
    figure.suptitle(f"{hole.name}: {finding}", parse_math=False)
    return figure
