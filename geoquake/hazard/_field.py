"""Fields of shaking: tables with a row per place and every measure, from an earthquake or from given motion."""

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, floats, take, texts
from geoquake._ledger import Ledger
from geoquake._notes import Listed
from geoquake.errors import InputError
from geoquake.geo._coordinates.grid import Places
from geoquake.hazard import _messages as messages
from geoquake.hazard._bedrock import bedrock_motion
from geoquake.hazard._earthquake import Earthquake, magnitude_on
from geoquake.hazard._given import Shaking, given_magnitude, given_motion
from geoquake.hazard._ground import SiteConditions
from geoquake.hazard._source_facts import INTRASLAB, MAGNITUDE, SOURCE_FACTS
from geoquake.hazard._stations import Correction
from geoquake.io._maps.maps import Map
from geoquake.models import intensity

MEASURES = ("pga_gal", "pgv_cms", "jma_intensity", "mmi")


def _all_measures(given: dict[str, FloatArray], ledger: Ledger) -> dict[str, FloatArray]:
    """All four measures. Each one that is not given is estimated from the given one that says most about it."""
    use = ledger.use
    motion = dict(given)
    only_pga = set(given) == {"pga_gal"}
    only_mmi = set(given) == {"mmi"}

    # 1. PGA alone says little about PGV, and reaches it by way of JMA intensity.
    if only_pga:
        motion["jma_intensity"] = use(intensity.tong_yamazaki_1996)(pga_gal=motion["pga_gal"])

    # 2. PGV and JMA intensity, each from the other if it can be.
    if "pgv_cms" not in motion:
        if "jma_intensity" in motion:
            motion["pgv_cms"] = use(intensity.fujimoto_midorikawa_2005_inverse)(jma_intensity=motion["jma_intensity"])
        else:
            motion["pgv_cms"] = use(intensity.worden_2012_inverse)(mmi=motion["mmi"], measure="pgv")
    if "jma_intensity" not in motion:
        motion["jma_intensity"] = use(intensity.fujimoto_midorikawa_2005)(pgv_cms=motion["pgv_cms"])

    # 3. PGA and MMI. Where one of them is all that is given, the other follows from it directly.
    if only_mmi:
        motion["pga_gal"] = use(intensity.worden_2012_inverse)(mmi=motion["mmi"], measure="pga")
    elif "pga_gal" not in motion:
        motion["pga_gal"] = use(intensity.tong_yamazaki_1996_inverse)(jma_intensity=motion["jma_intensity"])
    if only_pga:
        motion["mmi"] = use(intensity.worden_2012)(motion=motion["pga_gal"], measure="pga")
    elif "mmi" not in motion:
        motion["mmi"] = use(intensity.worden_2012)(motion=motion["pgv_cms"], measure="pgv")
    return motion


def _as_field(motion: dict[str, FloatArray], places: Places, status_if_missing: str) -> pd.DataFrame:
    """One row per place. A place that lacks any measure has none, and a status that says why."""
    missing = np.zeros(len(places.cell), dtype=bool)
    for measure in MEASURES:
        missing |= np.isnan(motion[measure])
    field = pd.DataFrame({measure: np.where(missing, np.nan, motion[measure]) for measure in MEASURES})

    statuses = ["ok", status_if_missing, "no geometry"]
    codes = missing.astype(np.int8)
    codes[places.cell < 0] = statuses.index("no geometry")
    field["status"] = pd.Categorical.from_codes(codes, pd.Index(statuses))
    return field


def earthquake_field(
    quake: Earthquake, places: Places, site: SiteConditions, correction: Correction | None, ledger: Ledger
) -> pd.DataFrame:
    """The field of an earthquake: bedrock motion at each cell's centre, amplified by the ground under each place.

    A ``correction`` from stations scales the motion in each cell, and lessens its scatter.
    """
    cell = places.cell
    bedrock = bedrock_motion(quake, places.cell_lon, places.cell_lat, ledger)
    surface = site.amplify(take(bedrock.pga_gal, cell), take(bedrock.pgv_cms, cell), ledger)
    sigma = bedrock.sigma
    if correction is not None:
        pgv_residual, variance_left = correction.pgv.at(places.cell_lon, places.cell_lat)
        pga_residual = pgv_residual
        if correction.pga is not correction.pgv:
            pga_residual, _ = correction.pga.at(places.cell_lon, places.cell_lat)
        surface["pgv_cms"] *= take(10**pgv_residual, cell)
        surface["pga_gal"] *= take(10**pga_residual, cell)
        sigma = sigma * np.sqrt(variance_left)
    intensity_of = ledger.use(getattr(intensity, quake.intensity_model))
    surface["jma_intensity"] = intensity_of(pgv_cms=surface["pgv_cms"])

    field = _as_field(_all_measures(surface, ledger), places, "no ground data")
    field["distance_km"] = take(bedrock.distance_km, cell)
    field["vs30"] = surface["vs30"]
    field["sigma_log10_pgv"] = np.where(field["status"] == "ok", take(sigma, cell), np.nan)
    if bedrock.near_source is not None:
        field["near_source"] = take(bedrock.near_source, cell, False)
    # A later step may never use this magnitude, so its conversion is kept out of the assumptions.
    field[MAGNITUDE] = magnitude_on(quake, "moment", ledger.fork())
    field[INTRASLAB] = quake.kind == "intraslab"
    return field


def given_field(shaking: Shaking, maps: dict[str, Map], places: Places, ledger: Ledger) -> pd.DataFrame:
    """The field of given shaking. Its ``maps`` are read at each place itself, not at the centre of its cell."""
    given = given_motion(maps, places.lon, places.lat, ledger)
    estimated = tuple(measure for measure in MEASURES if measure not in given)
    if estimated:
        ledger.assume(messages.MEASURES_ESTIMATED(given=Listed(tuple(given)), estimated=Listed(estimated)))
    field = _as_field(_all_measures(given, ledger), places, "no shaking data")

    sigma = shaking.sigma_log10_pgv
    if sigma is None and any(motion_map.holds_scatter for motion_map in maps.values()):
        sigma = 0.0
    if sigma is not None:
        field["sigma_log10_pgv"] = np.where(field["status"] == "ok", sigma, np.nan)

    magnitude = given_magnitude(shaking, maps)
    if magnitude is not None:
        field[MAGNITUDE] = magnitude
        field[INTRASLAB] = shaking.kind == "intraslab"
    elif shaking.kind == "intraslab":
        raise InputError('[shaking] kind = "intraslab" needs the magnitude beside it.')
    return field


def presented(field: pd.DataFrame, with_source: bool = False) -> pd.DataFrame:
    """A field as users see it: with the JMA class, classes as plain text, and the status last.

    The columns that describe the earthquake are dropped, unless ``with_source`` is set.
    """
    columns = field.columns.drop("status")
    if not with_source:
        columns = columns.drop(list(SOURCE_FACTS), errors="ignore")
    table = field[[*columns, "status"]]
    for name in table.select_dtypes("category").columns:
        table = table.assign(**{name: texts(table[name].array)})

    # Many places share an intensity, so each distinct one is classified once.
    codes, distinct = pd.factorize(floats(field["jma_intensity"]), use_na_sentinel=False)
    classes = pd.Series(intensity.jma_class(distinct), dtype="str").array
    after_intensity = MEASURES.index("jma_intensity") + 1
    table.insert(after_intensity, "jma_class", classes.take(codes))
    return table
