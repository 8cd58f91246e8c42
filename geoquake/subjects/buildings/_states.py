"""Damage states of assets in the user's own classes, with no attributes estimated."""

from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
from pydantic import Field
from scipy.special import ndtr, ndtri

from geoquake._arrays import FloatArray, cases_of, floats, ints, take
from geoquake._ledger import Ledger, counted, ensure_ledger
from geoquake._settings import Positive, Settings, parse_settings
from geoquake.errors import InputError
from geoquake.geo._coordinates.grid import Places
from geoquake.hazard._earthquake import Earthquake
from geoquake.hazard._given import Shaking
from geoquake.hazard._ground import Ground, GroundMaps
from geoquake.hazard._hazard import Event, SiteModel
from geoquake.models._lookup import rows_of
from geoquake.subjects.buildings._assets import read_assets, read_curves


class DamageStates(NamedTuple):
    """``assets`` has the expected number in each state, on the input's index. ``totals`` has a row for each field."""

    assets: pd.DataFrame
    totals: pd.DataFrame


class _Drawing(Settings):
    measure: Literal["pgv_cms", "pga_gal"]
    realisations: int = Field(ge=0, le=100_000)
    truncation: Positive
    seed: int = Field(ge=0)


def _in_states(log_motion: FloatArray, log_median: FloatArray, beta: FloatArray) -> FloatArray:
    # Curves with different deviations cross in their tails.
    reached = np.minimum.accumulate(ndtr((log_motion - log_median) / beta), axis=0)
    return floats(0 - np.diff(reached, axis=0, prepend=1, append=0))


def damage_states(
    assets: Any,
    source: Earthquake | Shaking,
    curves: Any,
    ground: Ground | None = None,
    *,
    measure: Literal["pgv_cms", "pga_gal"] = "pgv_cms",
    realisations: int = 0,
    truncation: float = 3.0,
    seed: int = 1,
    ledger: Ledger | None = None,
) -> DamageStates:
    """Damage of any classes of asset, with any number of states, from lognormal curves.

    ``assets`` is a file or a frame with positions, ``class`` (or ``taxonomy``) and perhaps ``number``. ``curves`` has
    ``class``, ``state``, ``median`` and ``beta``, with the states from light to heavy. With ``realisations``, each
    position's motion scatters on its own, by the deviation of the model's PGV, cut at ``truncation`` deviations.
    """
    ledger = ensure_ledger(ledger)
    keys = {"measure": measure, "realisations": realisations, "truncation": truncation, "seed": seed}
    drawing, (medians, betas) = parse_settings(_Drawing, keys, "damage_states"), read_curves(curves, ledger)
    table = read_assets(assets, ledger)
    kind = rows_of({"class": medians.index}, "class", table["class"].array)
    spot, spots = pd.factorize(floats(table["lon"]) + 1j * floats(table["lat"]), sort=True, use_na_sentinel=False)
    land = SiteModel(GroundMaps.open(parse_settings(Ground, ground, "ground"), ledger))
    field = land.at(Places.exact(spots.real, spots.imag), ledger).field(Event.open(source, None, ledger), ledger)
    if realisations and "sigma_log10_pgv" not in field:
        raise InputError("Realisations need an earthquake: given shaking has no scatter.")
    case, cases = cases_of(ints(spot), len(spots), kind + 1, len(medians) + 1)
    place, line = np.divmod(cases, len(medians) + 1)
    log_median, beta = (
        floats([take(floats(one[state]), line - 1) for state in one]) for one in (np.log(medians), betas)
    )
    with np.errstate(divide="ignore"):
        log_motion = np.log(floats(field[drawing.measure]))[place]
    number, known = floats(table["number"]), ~np.isnan(log_motion) & (line > 0)
    count = np.bincount(case, np.nan_to_num(number), len(cases))[known]
    sigma = np.log(10) * floats(field["sigma_log10_pgv"])[place] if realisations else 0
    rng, tail, mean, totals = np.random.default_rng(seed), ndtr(-drawing.truncation), np.zeros(1), []
    for _ in range(max(realisations, 1)):
        shares = _in_states(
            log_motion + sigma * ndtri(rng.uniform(tail, 1 - tail, len(spots)))[place], log_median, beta
        )
        mean = mean + shares / max(realisations, 1)
        totals.append(shares[:, known] @ count if known.any() else np.full(len(shares), np.nan))
    why = np.select([np.isnan(spots)[place], line == 0, ~known], [1, 2, 3], 0)[case]
    why[(why == 0) & np.isnan(number)] = 4
    if left_out := np.count_nonzero(why):
        ledger.warn(f"{counted(left_out, 'row')} of the assets could not be assessed, and are in no total.")
    states = ["none", *medians]
    each = pd.DataFrame((mean[:, case] * number).T, table.index, states, copy=False)
    reasons = pd.Index(["ok", "no geometry", "no class", "no shaking data", "no number"]).array
    return DamageStates(each.assign(status=reasons.take(why)), pd.DataFrame(totals, columns=states))
