"""Every measure of shaking at a set of places, from an earthquake or from given motion."""

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, floats, take, texts
from geoquake._ledger import Ledger
from geoquake.errors import InputError
from geoquake.geo._coordinates.grid import Places
from geoquake.hazard._earthquake import Earthquake, bedrock_motion
from geoquake.hazard._given import Shaking, given_magnitude, given_motion
from geoquake.hazard._ground import SiteConditions
from geoquake.hazard._source_facts import INTRASLAB, MAGNITUDE, SOURCE_FACTS
from geoquake.hazard._stations import Correction
from geoquake.io._maps.maps import Map
from geoquake.models import intensity

MEASURES = ("pga_gal", "pgv_cms", "jma_intensity", "mmi")


def _complete(given: dict[str, FloatArray], ledger: Ledger) -> dict[str, FloatArray]:
    """All four measures, each from the given one that says most about it."""
    use, found = ledger.use, dict(given)
    if "pgv_cms" not in found:
        if "jma_intensity" not in found and "mmi" in found:
            found["pgv_cms"] = use(intensity.worden_2012_inverse)(mmi=found["mmi"], measure="pgv")
        else:
            if "jma_intensity" not in found:
                found["jma_intensity"] = use(intensity.tong_yamazaki_1996)(pga_gal=found["pga_gal"])
            found["pgv_cms"] = use(intensity.fujimoto_midorikawa_2005_inverse)(jma_intensity=found["jma_intensity"])
    if "jma_intensity" not in found:
        found["jma_intensity"] = use(intensity.fujimoto_midorikawa_2005)(pgv_cms=found["pgv_cms"])
    if "pga_gal" not in found:
        if set(given) == {"mmi"}:
            found["pga_gal"] = use(intensity.worden_2012_inverse)(mmi=found["mmi"], measure="pga")
        else:
            found["pga_gal"] = use(intensity.tong_yamazaki_1996_inverse)(jma_intensity=found["jma_intensity"])
    if "mmi" not in found:
        if set(given) == {"pga_gal"}:
            found["mmi"] = use(intensity.worden_2012)(motion=found["pga_gal"], measure="pga")
        else:
            found["mmi"] = use(intensity.worden_2012)(motion=found["pgv_cms"], measure="pgv")
    return found


def _table(motion: dict[str, FloatArray], places: Places, why_not: str) -> pd.DataFrame:
    """One row per place. A place that lacks any measure has none, and a status that says why."""
    missing = np.isnan(sum(motion[measure] for measure in MEASURES))
    table = pd.DataFrame({measure: np.where(missing, np.nan, motion[measure]) for measure in MEASURES})
    table["status"] = pd.Categorical.from_codes(np.where(places.cell < 0, 2, missing), ["ok", why_not, "no geometry"])
    return table


def earthquake_field(
    quake: Earthquake, places: Places, site: SiteConditions, correction: Correction | None, ledger: Ledger
) -> pd.DataFrame:
    """Bedrock motion at each cell's centre, amplified by the ground under each place itself."""
    bedrock = bedrock_motion(quake, places.cell_lon, places.cell_lat, ledger)
    surface = site.amplify(take(bedrock.pga_gal, places.cell), take(bedrock.pgv_cms, places.cell), ledger)
    sigma = bedrock.sigma
    if correction is not None:
        (on_pgv, remaining), (on_pga, _) = (
            fit.at(places.cell_lon, places.cell_lat) for fit in (correction.pgv, correction.pga)
        )
        surface["pgv_cms"] *= take(10**on_pgv, places.cell)
        surface["pga_gal"] *= take(10**on_pga, places.cell)
        sigma = sigma * np.sqrt(remaining)
    surface["jma_intensity"] = ledger.use(getattr(intensity, quake.intensity_model))(pgv_cms=surface["pgv_cms"])
    table = _table(_complete(surface, ledger), places, "no ground data")
    table["distance_km"], table["vs30"] = take(bedrock.distance_km, places.cell), surface["vs30"]
    table["sigma_log10_pgv"] = np.where(table["status"] == "ok", take(sigma, places.cell), np.nan)
    if bedrock.near_source is not None:
        table["near_source"] = take(bedrock.near_source, places.cell, False)
    table[MAGNITUDE] = quake._magnitude_on("moment", ledger.fork())
    table[INTRASLAB] = quake.kind == "intraslab"
    return table


def given_field(shaking: Shaking, maps: dict[str, Map], places: Places, ledger: Ledger) -> pd.DataFrame:
    """The given motion at each place itself."""
    given = given_motion(maps, places.lon, places.lat, ledger)
    if derived := [measure for measure in MEASURES if measure not in given]:
        ledger.assume(f"Shaking is given as {', '.join(given)}. From that, {', '.join(derived)} is estimated.")
    table = _table(_complete(given, ledger), places, "no shaking data")
    sigma = shaking.sigma_log10_pgv
    if sigma is None and any(found.holds_scatter for found in maps.values()):
        sigma = 0.0
    if sigma is not None:
        table["sigma_log10_pgv"] = np.where(table["status"] == "ok", sigma, np.nan)
    magnitude = given_magnitude(shaking, maps)
    if magnitude is not None:
        table[MAGNITUDE] = magnitude
        table[INTRASLAB] = shaking.kind == "intraslab"
    elif shaking.kind == "intraslab":
        raise InputError('[shaking] kind = "intraslab" needs the magnitude beside it.')
    return table


def presented(field: pd.DataFrame, with_source: bool = False) -> pd.DataFrame:
    """A field as users see it, with the JMA class, classes as plain text, and the status last."""
    hidden = ["status"] if with_source else ["status", *SOURCE_FACTS]
    table = field[[*field.columns.drop(hidden, errors="ignore"), "status"]]
    for name in table.select_dtypes("category"):
        table = table.assign(**{name: texts(table[name].array)})
    level, levels = pd.factorize(floats(field["jma_intensity"]), use_na_sentinel=False)
    table.insert(3, "jma_class", pd.Series(intensity.jma_class(levels), dtype="str").array.take(level))
    return table
