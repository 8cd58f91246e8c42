"""The earthquakes of the public data folder as studies, and the curves that the fit starts from."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtri

import geoquake as gq
from geoquake._online.rapid import conditions_at
from geoquake.models import fragility, intensity

# The catalogue leaves these blank, and its caveats give them. Kobe's are all deaths less Hyogo's 919 related ones, and
# Chuetsu's those that the caveat lists. Of Iwate's, most were by landslide. The rest had no related death on record.
DIRECT_DEATHS = {
    "1995-kobe": 6434 - 919,
    "2001-geiyo": 2,
    "2003-miyagi-oki": 0,
    "2004-chuetsu": 9 + 1 + 4,
    "2005-miyagi-oki": 0,
    "2008-iwate-miyagi": 17,
    "2018-osaka": 6,
    "2026-kumamoto": 36,
}
REACH_KM = 200
# For the southern islands, which the terrain does not cover: the middle of the stations' values.
FALLBACK_VS30 = 350

# Kobe's surveys were mostly of shaking near this, in cm/s, and its wooden curves are about this wide.
KOBE_PGV = 100
KOBE_WOOD_ZETA = 0.4
# The Cabinet Office's intensities of median collapse for wood of 1981 to 2001, as two classes, and for wood since.
CABINET_OFFICE_SINCE_1981 = (6.95 + 7.15) / 2
CABINET_OFFICE_SINCE_2002 = 7.35
# A stand-in, in ln PGV. It makes falling down about a quarter as frequent as total collapse in strong shaking.
FALL_DOWN_STEP = 0.5


def catalogue(japan: Path) -> pd.DataFrame:
    """The earthquakes with a count of total collapse."""
    events = pd.read_csv(japan / "earthquakes/events.csv", parse_dates=["time_jst"]).dropna(subset="total_collapse")
    return events.assign(direct_deaths=events["direct_deaths"].fillna(events["id"].map(DIRECT_DEATHS)))


def terrain(japan: Path) -> dict[str, object]:
    """The ``[ground]`` section."""
    maps = {"landform": japan / "ground/landform_50m.tif", "elevation": japan / "ground/elevation_250m.tif"}
    return {"terrain": maps, "fallback_vs30": FALLBACK_VS30}


def study_of(event: pd.Series, japan: Path, census: pd.DataFrame) -> gq.Study:
    """From the census, the terrain, the stations and any fault, as a user would make it."""
    source = {name: event[name] for name in ("lon", "lat", "depth_km", "kind")}
    source |= {"magnitude": event["MJ"], "scale": "jma"} if np.isnan(event["Mw"]) else {"magnitude": event["Mw"]}
    faults = pd.read_csv(japan / "earthquakes/faults.csv").query("id == @event.id")
    source["fault"] = faults.drop(columns=["id", "note", "source"]).to_dict("records")
    stations = japan / f"earthquakes/stations/{event['id']}.csv"
    if event["id"] == "1995-kobe":
        # JMA had no station in the belt of intensity 7.
        source["rupture"] = japan.parent / "shakemap/kobe-1995/rupture.json"
        stations = japan.parent / "shakemap/kobe-1995/stationlist.json"
    quake = gq.Earthquake(**source)
    return gq.Study(
        earthquake=quake,
        stations=stations,
        ground=terrain(japan),
        zones=census[quake.distance_km(census["lon"], census["lat"]) <= REACH_KM],
        building_counts={"from_census": True},
        conditions=conditions_at(event["time_jst"]),
    )


def starting_tables() -> dict[str, pd.DataFrame]:
    """Published curves and neutral factors, so that no earthquake reaches its own estimate by way of the start.

    Each of Murao & Yamazaki's classes keeps its damage at 100 cm/s, on one width for all. Wood since the code of 2000
    is as much stronger than that of 1981 as the Cabinet Office has it.
    """
    curves = gq.models.catalogue()["fragility.murao_yamazaki_2000"].table()[["structure", "from_year"]]
    at_kobe = fragility.murao_yamazaki_2000(KOBE_PGV, curves["structure"], curves["from_year"]).p_collapse
    curves["lambda_collapse"] = np.log(KOBE_PGV) - KOBE_WOOD_ZETA * ndtri(at_kobe)

    # The relation of intensity to PGV is fitted only up to about here, so its slope is taken at Kobe's shaking.
    low, high = intensity.fujimoto_midorikawa_2005(KOBE_PGV * np.exp([-0.01, 0.01]))
    step = (CABINET_OFFICE_SINCE_2002 - CABINET_OFFICE_SINCE_1981) * 0.02 / (high - low)
    newest = curves[curves["structure"] == "wood"].tail(1)
    since_2000 = newest.assign(from_year=2001, lambda_collapse=newest["lambda_collapse"] + step)
    curves = pd.concat([curves, since_2000]).sort_values(["structure", "from_year"], ascending=[False, True])

    tables = {name: gq.models.catalogue()[name].table() for name in ("casualties.geoquake_2026", "record.errors")}
    rates = {
        "deaths_in_fallen": 0.068,
        "deaths_by_objects": 1e-5,
        "injured_in_collapsed": 0.1,
        "injured_by_objects": 1e-3,
    }
    for table, values in zip(tables.values(), (rates, {"damaging_pgv": 0}), strict=True):
        table["value"] = table["name"].map(values).fillna(table["value"])
    return tables | {
        "fragility.geoquake_2026": curves.assign(
            lambda_half=curves["lambda_collapse"] - 0.5,
            lambda_fall=curves["lambda_collapse"] + FALL_DOWN_STEP,
            zeta=KOBE_WOOD_ZETA,
        ),
        "fragility.short_period_factor": pd.DataFrame({"name": ["short_period", "slab_magnitude"], "value": [0, 0.6]}),
        "fragility.north_east_factor": pd.DataFrame({"name": ["factor"], "value": [1.0]}),
    }
