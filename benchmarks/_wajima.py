"""The Wajima fire of 1 January 2024, forecast from its start and set beside its real outline."""

from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely
from _pages import ROOT, markdown_table
from matplotlib import pyplot
from matplotlib.lines import Line2D

import geoquake as gq

CRS = 6675
# Assumed. Reports put the first building south of Asaichi Street, and have the fire run east.
IGNITION = shapely.Point(-23_600, 154_940)
# To show how much hangs on it.
EAST_OF_IT = shapely.Point(IGNITION.x + 50, IGNITION.y)
# From the first report at 17:23 until the fire was under control at 07:30.
HOURS = 14
# The middle of 6-upper, which the station in Kawai-machi recorded.
SHAKING = gq.Shaking(jma_intensity=6.25)
# Reported as weak and from the south-south-west. Its speed is assumed.
CONDITIONS = {"year": 2024, "wind_ms": 2, "wind_from_deg": 202.5}
LIKELY = 0.5
POSSIBLE = 0.1


def forecast(buildings: gpd.GeoDataFrame, ignition: shapely.Point) -> gq.Result:
    """An ordinary study with one known fire, and no brigades."""
    fires = gpd.GeoDataFrame(geometry=[ignition], crs=CRS)
    return gq.Study(buildings=buildings, conditions=CONDITIONS, fire={"ignitions": fires, "hours": HOURS}).run(SHAKING)


def last_outline(result: gq.Result) -> shapely.Geometry:
    """Around the buildings that are likely to have burned in the end."""
    outlines = result.fire_outlines
    return outlines[(outlines["p_at_least"] == LIKELY) & (outlines["hour"] == HOURS)].union_all()


def scores(is_forecast: "pd.Series[bool]", burned: "pd.Series[bool]") -> list[object]:
    """The buildings that are forecast to burn, those of them that did, and the overlap."""
    both = (is_forecast & burned).sum()
    return [is_forecast.sum(), both, f"{both / (is_forecast | burned).sum():.2f}"]


def draw(results: dict[str, gq.Result], real: shapely.Geometry) -> None:
    """When each building is forecast to catch, if that is likely, under the real outline."""
    figure, axes = pyplot.subplots(1, len(results), figsize=(12, 4.2), layout="constrained")
    west, south, east, north = real.bounds
    for ax, (title, result) in zip(axes, results.items(), strict=True):
        buildings = result.buildings
        buildings.plot(ax=ax, color="#d9d9d9")
        buildings[buildings["p_burn"] >= POSSIBLE].plot(ax=ax, color="#8c96c6")
        buildings[buildings["p_burn"] >= LIKELY].plot("burn_time_h", ax=ax, cmap="YlOrRd_r", vmin=0, vmax=HOURS * 1.2)
        gpd.GeoSeries([real.boundary]).plot(ax=ax, color="#08519c", linewidth=1.5)
        result.ignitions.plot(ax=ax, color="k", marker="*", markersize=130)
        ax.set(xlim=(west - 80, east + 130), ylim=(south - 170, north + 40), title=title, xticks=[], yticks=[])
        ax.set(xlabel="", ylabel="")
    bar = figure.colorbar(axes[0].collections[2], ax=axes, shrink=0.7, label="Hours until it catches")
    bar.ax.set_ylim(0, HOURS)
    marks = {
        "Real outline (GSI)": Line2D([], [], color="#08519c"),
        "Assumed start": Line2D([], [], color="k", marker="*", linestyle="", markersize=11),
        "Chance of 10 to 50 %": Line2D([], [], color="#8c96c6", marker="s", linestyle=""),
    }
    axes[0].legend(marks.values(), marks.keys(), loc="lower left")
    figure.supxlabel("Footprints © OpenStreetMap contributors", fontsize=8)
    figure.savefig(ROOT / "docs/images/wajima.png", dpi=90)


def check(japan: Path) -> str:
    """A Markdown table of the overlap, and the sentences that go with it. Draws wajima.png."""
    folder = japan / "earthquakes/wajima-2024"
    buildings = gpd.read_parquet(folder / "buildings.parquet").to_crs(CRS)
    burned = buildings.pop("in_fire_outline")
    real = gpd.read_file(folder / "fire_outline.geojson").to_crs(CRS).union_all()

    old_wood = buildings.assign(structure="wood", fire_resistance="bare_wood")
    results = {
        "Footprints alone": forecast(buildings, IGNITION),
        "The same, started 50 m east": forecast(buildings, EAST_OF_IT),
        "All taken as bare wood": forecast(old_wood, IGNITION),
        "The same, started 50 m east ": forecast(old_wood, EAST_OF_IT),
    }
    draw(dict(list(results.items())[:3]), real)
    rows = []
    for title, result in results.items():
        p_burn = result.buildings["p_burn"]
        outline = last_outline(result)
        by_area = outline.intersection(real).area / outline.union(real).area
        possible = scores(p_burn >= POSSIBLE, burned)[-1]
        rows.append([title.strip(), *scores(p_burn >= LIKELY, burned), f"{by_area:.2f}", possible])

    start = gpd.GeoSeries([IGNITION], crs=CRS).to_crs(6668)[0]
    head = ["Forecast", "Likely to burn", "Of those, burned", "Overlap", "By area", "Overlap at a chance of 10 %"]
    return (
        f"{markdown_table(head, rows)}\n\n"
        f"{burned.sum()} footprints lie within the real outline. "
        f"The start is assumed at {start.x:.4f} E, {start.y:.4f} N."
    )
