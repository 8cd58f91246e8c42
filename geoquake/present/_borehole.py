"""A picture of one borehole."""

import pandas as pd
from matplotlib import pyplot
from matplotlib.figure import Figure

from geoquake.present._styles import NOT_ASSESSED

_COLOURS = {
    "fill": "#d9cfc0", "gravel": "#e6a756", "coarse_sand": "#f2cf63", "sand": "#f9e784", "silty_sand": "#dfe69a",
    "sandy_silt": "#b5dcc0", "silt": "#a6d3e3", "clay": "#86b4dc", "loam": "#cf9f80", "peat": "#a58fb8",
    "rock": "#a8a39d",
}  # fmt: skip
_DEPTH_M = 20


def draw_log(hole: pd.Series, layers: pd.DataFrame, curve: pd.Series, pga_gal: float, pl: float) -> Figure:
    figure, (log, blows, safety, growth) = pyplot.subplots(
        1, 4, figsize=(11, 6), width_ratios=(1, 1.3, 1.3, 2), layout="constrained"
    )
    layers = layers[layers["top_m"] < _DEPTH_M].assign(bottom_m=layers["bottom_m"].clip(upper=_DEPTH_M))
    names = layers["soil"].fillna("unknown")
    for _, stratum in layers.groupby((names != names.shift()).cumsum()):
        name, top, bottom = names[stratum.index[0]], stratum["top_m"].min(), stratum["bottom_m"].max()
        log.axhspan(top, bottom, facecolor=_COLOURS.get(name, NOT_ASSESSED), edgecolor="#555555", lw=0.5)
        log.text(0.5, (top + bottom) / 2, name.replace("_", " "), ha="center", va="center", fontsize=8)
    middle, thickness = (layers["top_m"] + layers["bottom_m"]) / 2, layers["bottom_m"] - layers["top_m"]
    blows.plot(layers["n_value"].clip(upper=50), middle, "o-", color="#333333", ms=4, lw=1, clip_on=False)
    colours = ["#d7301f" if fl <= 1 else "#91bfdb" for fl in layers["fl"]]
    safety.barh(middle, layers["fl"].clip(upper=2), thickness, color=colours, edgecolor="white", lw=0.5)
    safety.axvline(1, color="#333333", lw=0.8)
    for ax in (log, blows, safety):
        ax.set(ylim=(_DEPTH_M, 0), yticks=range(0, _DEPTH_M + 1, 2))
        ax.axhline(hole["groundwater_depth_m"], color="#0868ac", ls="--", lw=1)
    log.set(xticks=[], ylabel="Depth (m); groundwater dashed", title="Soil")
    blows.set(xlim=(0, 50), title="N, to 50")
    safety.set(xlim=(0, 2), title=f"FL at {pga_gal:g} gal")
    growth.plot(curve.index, curve, color="#333333")
    growth.plot([pga_gal], [pl], "o", color="#d7301f")
    for level in (5, 15):
        growth.axhline(level, color=NOT_ASSESSED, lw=0.8)
    growth.set(xlabel="Surface PGA (gal)", title="PL", ylim=(0, None), xlim=(0, curve.index[-1]))
    finding = f"PL {pl:.1f}" if hole["status"] == "ok" else hole["status"]
    figure.suptitle(f"{hole.name}: {finding}", parse_math=False)
    return figure
