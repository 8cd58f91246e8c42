"""The fit of Vs30 to the terrain, and its checks. `refit` rewrites the coefficients and redraws their picture."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import scipy
from _fukui_logs import DEPTH_M, read_logs
from matplotlib.figure import Figure

import geoquake as gq
from geoquake.geo._coordinates.projection import EARTH_RADIUS_M, unit_vectors
from geoquake.hazard._relief import Rings
from geoquake.hazard._terrain import Terrain, TerrainMaps
from geoquake.io._maps.terrain import GSI_CODES
from geoquake.models import _catalogue, terrain

ROOT = Path(__file__).parent.parent
TABLES = ROOT / "geoquake" / "models" / "tables"
BLOCK_DEGREES = 2
"""Stations are left out a block of this side at a time, since neighbours share their geology."""
PRIOR_STATIONS = 5
"""A landform's mean is drawn towards that of its kind, lowland or not, as if by this many stations."""
VALLEY_GROUPS = (
    "flood_plain",
    "back_marsh",
    "shallow_valley",
    "former_channel",
    "former_water",
    "natural_levee",
    "water",
)
MEASURES = ("elevation_m", "local_relief_m", "wide_relief_m")

Form = Callable[[pd.DataFrame, pd.DataFrame], np.ndarray]
"""Fits to its first table, and gives log10 Vs30 at the places of its second."""


def _is_lowland(group: np.ndarray) -> np.ndarray:
    return terrain.gsi_classes(group).lowland == 1


def described(places: pd.DataFrame, maps: TerrainMaps) -> pd.DataFrame:
    """The places that have a Vs30 and an elevation, with all that any form needs to know of their terrain."""
    lon = places["lon"].to_numpy()
    lat = places["lat"].to_numpy()
    ledger = gq.Ledger()
    group = maps.landform.at(lon, lat, ledger)
    lowland = _is_lowland(group)
    relief = maps.relief(lon, lat, ledger)
    without_landform = {f"bare_{name}": values for name, values in relief.arguments(np.zeros_like(lowland)).items()}

    # The trial's slope: the mean gradient from a cell to its neighbours on land.
    neighbours = Rings.of(250, {250: 8}).measure(lon, lat, partial(maps.elevation.at, ledger=ledger), np.asarray)
    rise = pd.DataFrame(neighbours - relief.elevation_m[:, None])
    slope = rise.abs().mean(axis="columns").fillna(0).to_numpy() / 250

    # A valley within a terrace is a lowland with terrace at 3 or more of 16 points within 500 m.
    around = Rings.of(250, {250: 8, 500: 8}).read(lon, lat, partial(maps.landform.at, ledger=ledger))
    in_terrace = pd.Series(group).isin(VALLEY_GROUPS).to_numpy() & ((around == "terrace").sum(axis=1) >= 3)

    table = places.assign(
        log_vs30=np.log10(places["vs30"]),
        group=group,
        lowland=lowland,
        slope=slope,
        terrace_valley=in_terrace,
        **relief.arguments(lowland),
        **without_landform,
    )
    return table.dropna(subset=["log_vs30", "elevation_m"]).reset_index(drop=True)


def other_stations(shakemap: Path, fitted: pd.DataFrame) -> pd.DataFrame:
    """The instruments of two more USGS lists that are over 500 m from every station of the fit."""
    rows = []
    for event in ("kobe-1995", "kumamoto-2016"):
        listed = json.loads((shakemap / event / "stationlist.json").read_text(encoding="utf-8"))
        for station in listed["features"]:
            facts = station["properties"]
            if facts["station_type"] == "seismic":
                rows.append((*station["geometry"]["coordinates"][:2], facts["vs30"]))
    table = pd.DataFrame(rows, columns=["lon", "lat", "vs30"]).drop_duplicates(["lon", "lat"])
    known = scipy.spatial.KDTree(unit_vectors(fitted["lon"], fitted["lat"]))
    distance_m = known.query(unit_vectors(table["lon"], table["lat"]))[0] * EARTH_RADIUS_M
    # A round 600 m/s recurs in the lists, and is taken for their default.
    return table[(distance_m > 500) & (table["vs30"] != 600)]


def fit_relief(stations: pd.DataFrame) -> pd.DataFrame:
    """The table of `vs30_from_relief` by least squares, with its error still to be measured."""
    terms = pd.DataFrame({"intercept": 1.0, **terrain.relief_terms(*(stations[name] for name in MEASURES))})
    fitted = np.linalg.lstsq(terms, stations["log_vs30"], rcond=None)[0]
    return pd.DataFrame([fitted], columns=terms.columns).assign(max_vs30=stations["vs30"].max(), sigma_log10=np.nan)


def fit_landform(stations: pd.DataFrame) -> pd.DataFrame:
    """The table of `vs30_from_landform`, with its error still to be measured."""
    mapped = stations.dropna(subset="group")
    groups = np.array(list(GSI_CODES), dtype=object)
    of_kind = mapped.groupby("lowland")["log_vs30"].mean()
    prior = of_kind.reindex(_is_lowland(groups)).to_numpy()
    own = mapped.groupby("group")["log_vs30"].agg(["sum", "count"]).reindex(groups, fill_value=0)
    log_vs30 = (own["sum"] + PRIOR_STATIONS * prior) / (own["count"] + PRIOR_STATIONS)
    # The stations' map is of natural landforms, on which polders are former water. So is whatever stands in water.
    log_vs30[["polder", "water"]] = log_vs30["former_water"]
    table = pd.DataFrame({"vs30": 10**log_vs30, "sigma_log10": np.nan, "stations": own["count"]})
    return table.rename_axis("group").reset_index()


def by_both(stations: pd.DataFrame, places: pd.DataFrame) -> np.ndarray:
    """geoquake's estimate from landform and elevation."""
    measures = (places[name] for name in MEASURES)
    return np.log10(terrain.vs30_from_relief(*measures, table=fit_relief(stations)).vs30)


def by_elevation(stations: pd.DataFrame, places: pd.DataFrame) -> np.ndarray:
    """The same coefficients, for a user who gives no landform."""
    measures = (places[f"bare_{name}"] for name in MEASURES)
    return np.log10(terrain.vs30_from_relief(*measures, table=fit_relief(stations)).vs30)


def by_landform(stations: pd.DataFrame, places: pd.DataFrame) -> np.ndarray:
    """geoquake's estimate from the landform alone; NaN where it is unmapped."""
    return np.log10(terrain.vs30_from_landform(places["group"], table=fit_landform(stations)).vs30)


def by_trial(stations: pd.DataFrame, places: pd.DataFrame) -> np.ndarray:
    """The plain regression on landform group, log elevation and log slope."""
    groups = stations["group"].fillna("unmapped").unique()

    def terms(table: pd.DataFrame) -> np.ndarray:
        elevation = np.log10(1 + table["bare_elevation_m"])
        slope = np.log10(table["slope"] + 0.001)
        # The groups' terms are centred, so that a group with no station in the fit takes their mean.
        members = [(table["group"].fillna("unmapped") == name).astype(float) for name in groups]
        return np.column_stack([np.ones(len(table)), elevation, slope, *(members - np.mean(members, axis=0))])

    return terms(places) @ np.linalg.lstsq(terms(stations), stations["log_vs30"], rcond=None)[0]


def by_default(stations: pd.DataFrame, places: pd.DataFrame) -> np.ndarray:
    """What a study with no ground assumes."""
    return np.full(len(places), np.log10(250))


FORMS: dict[str, Form] = {
    "Landform and elevation": by_both,
    "Elevation alone": by_elevation,
    "Landform alone": by_landform,
    "Regression on slope": by_trial,
    "250 m/s": by_default,
}


def left_out(form: Form, stations: pd.DataFrame) -> np.ndarray:
    """Each station's log10 Vs30 as estimated without any station of its block."""
    block = stations.groupby([stations["lon"] // BLOCK_DEGREES, stations["lat"] // BLOCK_DEGREES]).ngroup()
    estimate = np.full(len(stations), np.nan)
    for number in block.unique():
        held = (block == number).to_numpy()
        estimate[held] = form(stations[~held], stations[held])
    return estimate


def _rms(errors: pd.Series) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def write_tables(stations: pd.DataFrame, estimates: pd.DataFrame) -> None:
    """Save the coefficients of all stations, with the errors at those left out."""
    errors = estimates.sub(stations["log_vs30"], axis="index")
    relief = fit_relief(stations).assign(sigma_log10=_rms(errors["Landform and elevation"]))
    relief.round(4).to_csv(TABLES / "terrain.vs30_from_relief.csv", index=False, lineterminator="\n")

    landform = fit_landform(stations)
    # Of a group with no station, no more is known than of any ground in Japan.
    sigma = np.where(landform["stations"] > 0, _rms(errors["Landform alone"].dropna()), stations["log_vs30"].std())
    landform = landform.assign(vs30=landform["vs30"].round().astype(int), sigma_log10=sigma.round(3))
    landform.to_csv(TABLES / "terrain.vs30_from_landform.csv", index=False, lineterminator="\n")

    # Whatever is fitted next in this process must stand on the new ground.
    _catalogue.forget_tables()


def _row(title: str, places: pd.DataFrame, estimates: pd.DataFrame) -> str:
    """RMS and mean error of each form that has an estimate at every one of the places."""
    errors = estimates.loc[places.index].sub(places["log_vs30"], axis="index")
    cells = ["" if error.isna().any() else f"{_rms(error):.3f} ({error.mean():+.2f})" for _, error in errors.items()]
    return f"| {title} | {len(places)} | {' | '.join(cells)} |"


def draw(stations: pd.DataFrame, at_stations: pd.DataFrame, logs: pd.DataFrame, at_logs: pd.DataFrame) -> None:
    """Save the picture of estimated against observed Vs30."""
    figure = Figure(figsize=(10, 4.9), layout="constrained")
    panels = (
        ("Stations, each block left out of the fit", "Vs30 in the station list (m/s)", stations, at_stations),
        ("Fukui boreholes, not in the fit", "Vs30 from N values (m/s)", logs, at_logs),
    )
    ticks = [100, 150, 200, 300, 500, 800]
    for axes, (title, observed, places, estimates) in zip(figure.subplots(1, 2), panels, strict=True):
        kinds = {
            "No landform": (places["group"].isna(), "0.7"),
            "Terrace, fan or mountain": (places["group"].notna() & ~places["lowland"], "tab:orange"),
            "Lowland": (places["lowland"] & ~places["terrace_valley"], "tab:blue"),
            "Valley within a terrace": (places["terrace_valley"], "black"),
        }
        estimated = 10 ** estimates["Landform and elevation"]
        for label, (here, colour) in kinds.items():
            axes.scatter(places["vs30"][here], estimated[here], s=11, color=colour, linewidths=0, label=label)
        axes.axline((100, 100), (800, 800), color="0.3", linewidth=0.8)
        axes.set(xscale="log", yscale="log", xlim=(90, 900), ylim=(90, 900), aspect="equal")
        axes.set(title=title, xlabel=observed, ylabel="Estimated Vs30 (m/s)")
        axes.set_xticks(ticks, ticks)
        axes.set_yticks(ticks, ticks)
        axes.minorticks_off()
    figure.axes[0].legend(loc="lower right", frameon=False)
    figure.savefig(ROOT / "docs" / "images" / "terrain.png", dpi=100)


def refit(japan: Path) -> str:
    """Fit Vs30 to the terrain, rewrite its tables and its picture, and measure it.

    Parameters
    ----------
    japan
        The folder that holds ``ground/`` and ``fukui-boreholes/``, and has ``shakemap/`` beside it.

    Returns
    -------
    A Markdown table of the errors in log10 Vs30, and a paragraph on the boreholes.
    """
    ground = japan / "ground"
    files = Terrain(landform=ground / "landform_50m.tif", elevation=ground / "elevation_250m.tif")
    maps = TerrainMaps.open(files, gq.Ledger())
    stations = described(pd.read_csv(ground / "station_vs30.csv").drop_duplicates("code"), maps)
    at_stations = pd.DataFrame({name: left_out(form, stations) for name, form in FORMS.items()})
    write_tables(stations, at_stations)

    others = described(other_stations(japan.parent / "shakemap", stations), maps)
    at_others = pd.DataFrame({name: form(stations, others) for name, form in FORMS.items()})

    read, refused = read_logs(japan / "fukui-boreholes" / "logs.zip")
    logs = described(read, maps)
    at_logs = pd.DataFrame({name: form(stations, logs) for name, form in FORMS.items()})
    draw(stations, at_stations, logs, at_logs)

    ranks = at_logs.drop(columns="250 m/s").corrwith(logs["log_vs30"], method="spearman")
    lines = [
        f"| RMS (and mean) error in log10 Vs30 | Places | {' | '.join(FORMS)} |",
        "|---" * (len(FORMS) + 2) + "|",
        _row("All stations, left out", stations, at_stations),
        _row("Those with a landform", stations[stations["group"].notna()], at_stations),
        _row("Lowlands", stations[stations["lowland"]], at_stations),
        _row("Terraces", stations[stations["group"] == "terrace"], at_stations),
        _row("Valleys within terraces", stations[stations["terrace_valley"]], at_stations),
        _row("Other stations, used for no fit or choice", others, at_others),
        _row("Fukui logs", logs, at_logs),
        _row("Those 30 m long", logs[logs["length_m"] >= DEPTH_M], at_logs),
        _row("Those in a mapped lowland", logs[logs["lowland"]], at_logs),
        "",
        f"Of {len(read) + refused} Fukui logs, {refused} could not be read and {len(read) - len(logs)} are too short "
        f"or have too few tests. The rank correlation with the rest is {ranks['Landform and elevation']:.2f}, and "
        f"{ranks['Regression on slope']:.2f} for the regression on slope.",
    ]
    return "\n".join(lines)
