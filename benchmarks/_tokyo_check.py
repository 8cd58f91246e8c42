"""All 23 wards against Tokyo's own estimates, to which nothing is fitted."""

from pathlib import Path

import pandas as pd
from _pages import ROOT, markdown_table
from _record import terrain
from _record_checks import count
from matplotlib import pyplot

import geoquake as gq

# An approximation of the earthquake beneath the southern wards in Tokyo's estimate of 2022.
QUAKE = gq.Earthquake(
    magnitude=7.3,
    lon=139.74,
    lat=35.60,
    depth_km=49,
    kind="intraslab",
    fault=gq.Fault(lon=139.74, lat=35.48, strike_deg=0, dip_deg=90, length_km=28, width_km=28, top_depth_km=35),
)
# That estimate's buildings collapsed by shaking, in the whole metropolis. It counts the stock of 2020.
OFFICIAL_COLLAPSED = 80_530
YEAR = 2020
# The wind and the prevention that it assumes.
OFFICIAL_CONDITIONS = {"year": YEAR, "wind_ms": 8, "wind_from_deg": 337.5}
OFFICIAL_FIRE = {"breakers_share": 0.083, "first_aid_share": 0.366}


def per_hectare(zones: pd.DataFrame, columns: list[str], japan: Path) -> pd.DataFrame:
    """By Chocho-moku, with the community risk survey's collapse and fire."""
    land = zones[zones["buildings"] > 0]
    sums = land.groupby([land["GST_NAME"].rename("ward"), (land["GST_NAME"] + land["MOJI"]).rename("fullName")])
    sums = sums[[*columns, "AREA"]].sum()
    survey = pd.read_csv(japan / "tokyo-risk/community_risk_8th.csv", index_col="fullName")
    survey = survey[["collapsedBuildingsPerHectare", "fireDamagedBuildingsPerHectare"]].set_axis(
        ["collapse", "fire"], axis=1
    )
    return sums[columns].div(sums["AREA"] / 1e4, axis="index").join(survey, how="inner")


def draw(zones: pd.DataFrame) -> None:
    """The ground, and collapse by both methods."""
    hectares = zones["AREA"] / 1e4
    panels = {
        "PGV (cm/s)": (zones["pgv_cms"].where(zones["buildings"] > 0), "viridis", None),
        "Collapsed per hectare: best estimate": (zones["collapsed"] / hectares, "OrRd", 10),
        "Collapsed per hectare: official method": (zones["collapsed_official"] / hectares, "OrRd", 10),
    }
    figure, axes = pyplot.subplots(1, 3, figsize=(11, 4), layout="constrained")
    for ax, (title, (values, colours, most)) in zip(axes, panels.items(), strict=True):
        bar = {"orientation": "horizontal", "shrink": 0.7, "pad": 0.01}
        zones.assign(shown=values).plot(
            "shown", ax=ax, cmap=colours, vmax=most, linewidth=0, antialiased=False, legend=True, legend_kwds=bar
        )
        ax.set_title(title, fontsize=10)
        ax.set_axis_off()
    figure.savefig(ROOT / "docs/images/tokyo.png", dpi=90)


def check(japan: Path) -> str:
    """Two Markdown tables: the totals, and the rank correlations. Draws tokyo.png."""
    study = gq.Study(
        earthquake=QUAKE,
        buildings=japan / "tokyo23/buildings",
        zones=japan / "tokyo23/chocho.gpkg",
        ground=terrain(japan),
        conditions=OFFICIAL_CONDITIONS,
        fire=OFFICIAL_FIRE,
    )
    slope = {"vs30": japan / "ground/vs30_trial_250m.tif"}
    on_slope = study.replace(ground=slope, fire={"method": "none"}).run().zones["collapsed"]
    result = study.run()
    totals = result.totals
    draw(result.zones)

    def ranged(name: str) -> str:
        return f"{count(totals[name])} ({count(totals[f'{name}_low'])} to {count(totals[f'{name}_high'])})"

    official = totals["collapsed_official"]
    figures = [
        [
            "Collapsed",
            f"{OFFICIAL_COLLAPSED:,}",
            f"{count(official)} ({official / OFFICIAL_COLLAPSED:.2f} times)",
            ranged("collapsed"),
        ],
        ["Deaths", "About 6,000, of them 2,482 by fire", count(totals["deaths_official"]), ranged("deaths")],
    ]
    wood = (result.buildings["structure"] == "wood").mean()
    stock = (
        f"Of {totals['buildings']:,.0f} buildings, {wood:.0%} are taken for wood and {totals['homes']:,.0f} for homes."
    )

    compared = {
        "Collapse, best estimate": ("collapsed", "collapse"),
        "Collapse, official method": ("collapsed_official", "collapse"),
        "The best estimate on Vs30 from a regression on slope": ("on_slope", "collapse"),
        "Buildings alone, against collapse": ("buildings", "collapse"),
    }
    table = per_hectare(
        result.zones.assign(on_slope=on_slope),
        ["collapsed", "collapsed_official", "on_slope", "buildings"],
        japan,
    )
    overall = table.corr(method="spearman")
    by_ward = table.groupby("ward").corr(method="spearman").groupby(level=1).median()
    ranks = [[title, f"{overall.loc[pair]:.3f}", f"{by_ward.loc[pair]:.3f}"] for title, pair in compared.items()]
    return "\n\n".join(
        [
            markdown_table(["", "Tokyo's estimate", "Official method", "Best estimate"], figures),
            stock,
            markdown_table([f"Rank correlation, {len(table):,} Chocho-moku", "All wards", "Median ward"], ranks),
        ]
    )
