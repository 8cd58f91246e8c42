"""Every measure of shaking at a set of places, from an earthquake or from given motion."""

import numpy as np
import pandas as pd

from geoquake._arrays import FloatArray, floats, take, texts
from geoquake._ledger import Ledger
from geoquake.geo._grid import Places
from geoquake.hazard._earthquake import Earthquake, bedrock_motion
from geoquake.hazard._given import Shaking, given_motion
from geoquake.hazard._ground import Site
from geoquake.hazard._stations import Correction
from geoquake.io._maps import Map
from geoquake.models import intensity

MEASURES = ("pga_gal", "pgv_cms", "jma_intensity", "mmi")


def _complete(given: dict[str, FloatArray], ledger: Ledger) -> dict[str, FloatArray]:
    """All four measures, each from the given one that says most about it."""
    use, found = ledger._use, dict(given)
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
    quake: Earthquake, places: Places, site: Site, correction: Correction | None, ledger: Ledger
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
    surface["jma_intensity"] = ledger._use(getattr(intensity, quake.intensity_model))(pgv_cms=surface["pgv_cms"])
    table = _table(_complete(surface, ledger), places, "no ground data")
    table["distance_km"], table["vs30"] = take(bedrock.distance_km, places.cell), surface["vs30"]
    table["sigma_log10_pgv"] = np.where(table["status"] == "ok", take(sigma, places.cell), np.nan)
    if bedrock.near_source is not None:
        table["near_source"] = take(bedrock.near_source, places.cell, False)
    return table


def given_field(shaking: Shaking, maps: dict[str, Map], places: Places, ledger: Ledger) -> pd.DataFrame:
    """The given motion at each place itself."""
    given = given_motion(shaking, maps, places.lon, places.lat, ledger)
    if derived := [measure for measure in MEASURES if measure not in given]:
        ledger._assume(f"Shaking is given as {', '.join(given)}. From that, {', '.join(derived)} is estimated.")
    return _table(_complete(given, ledger), places, "no shaking data")


def presented(field: pd.DataFrame) -> pd.DataFrame:
    """A field as users see it, with the JMA class, classes as plain text, and the status last."""
    table = field[[*field.columns.drop("status"), "status"]]
    for name in table.select_dtypes("category"):
        table = table.assign(**{name: texts(table[name].array)})
    level, levels = pd.factorize(floats(field["jma_intensity"]), use_na_sentinel=False)
    table.insert(3, "jma_class", pd.Series(intensity.jma_class(levels), dtype="str").array.take(level))
    return table
